"""Seeds, counts, and the first release's view of the parameters. ``model.catalogue`` has them all."""

from typing import Any

from agents.parameters import Parameter, check_count
from model.catalogue import catalogue

__all__ = [
    "BASELINE",
    "FIRST_RELEASE",
    "PARAMETERS",
    "SEEDS",
    "SEED_LIMIT",
    "SELECTIONS",
    "WEIGHT_DISTRIBUTIONS",
    "Parameter",
    "check_count",
    "check_parameter",
    "check_selection",
    "check_weight_distribution",
]

SEEDS = ("network_seed", "opinion_seed", "interaction_seed")

SEED_LIMIT = 2**32
"""Derived seeds stay below this: ten digits, which a spreadsheet shows and saves in full."""

_ALL = catalogue().parameters
_FIRST = (
    "confidence_bound",
    "compromise",
    "initial_weight",
    "reinforcement",
    "decay",
    "engagement",
    "tolerance",
)

FIRST_RELEASE = frozenset(
    (*_FIRST, "max_interactions", "weight_distribution", "weight_rule", "opinion_rule", "selection")
)
BASELINE = catalogue().baseline
PARAMETERS = {name: _ALL[name] for name in _FIRST}
SELECTIONS, check_selection = _ALL["selection"].choices, _ALL["selection"].check
WEIGHT_DISTRIBUTIONS, check_weight_distribution = (
    _ALL["weight_distribution"].choices,
    _ALL["weight_distribution"].check,
)


def check_parameter(name: str, value: Any) -> Any:
    """Check a parameter by name."""
    return catalogue().parameter(name).check(value)
