"""Errors whose message is written for the user, and is shown without a traceback."""

import difflib
from collections.abc import Iterable

__all__ = ["InputError", "NoEffectWarning", "RoundingWarning", "RuleError", "did_you_mean"]


class InputError(ValueError):
    """Something the user gave is wrong. The message names the cause and the remedy."""


class RuleError(InputError):
    """A user's rule or variation cannot be loaded, failed, or gave a value out of range."""


class NoEffectWarning(UserWarning):
    """A value was given that nothing in this run reads."""


class RoundingWarning(UserWarning):
    """Some opinions lie exactly c apart, so rounding decides whether they listen to each other."""


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A question that names the nearest of ``known``, with a space before it, or nothing."""
    spellings = {one.lower(): one for one in known}
    near = difflib.get_close_matches(str(name).lower(), spellings, n=1, cutoff=0.5)
    return f" Did you mean {spellings[near[0]]!r}?" if near else ""
