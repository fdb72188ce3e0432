"""The errors of ``agents.errors``, under the name by which everything above the model knows them."""

from agents.errors import InputError, NoEffectWarning, RoundingWarning, RuleError, did_you_mean

__all__ = ["InputError", "NoEffectWarning", "RoundingWarning", "RuleError", "did_you_mean"]
