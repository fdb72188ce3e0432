"""The model's parameters: names, ranges and defaults, stated once for the model, the flags and the page.

This module imports nothing heavy, so that a command line can print its help at once.
"""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from model.errors import InputError

__all__ = [
    "BASELINE",
    "PARAMETERS",
    "SEED_LIMIT",
    "SELECTIONS",
    "WEIGHT_DISTRIBUTIONS",
    "Parameter",
    "check_count",
    "check_parameter",
    "check_selection",
    "check_weight_distribution",
]

LARGEST_COUNT = 2**63 - 1

SEED_LIMIT = 2**32
"""Derived seeds stay below this: ten digits, which a spreadsheet shows and saves in full."""

BASELINE: dict[str, Any] = {"reinforcement": 0.0, "decay": 1.0, "weight_rule": "paper"}
"""The settings that switch adaptation off, leaving the Deffuant–Weisbuch model."""

SELECTIONS = ("edge", "node")
WEIGHT_DISTRIBUTIONS = ("equal", "uniform", "exponential", "pareto", "network")


@dataclass(frozen=True)
class Parameter:
    """A real-valued parameter and the interval that it must lie in."""

    name: str
    symbol: str
    alias: str
    default: float
    help: str
    high: float = 1.0
    zero_allowed: bool = True

    @property
    def interval(self) -> str:
        """The range as mathematics writes it, such as ``(0, 0.5]``."""
        end = "∞)" if math.isinf(self.high) else f"{self.high:g}]"
        return f"{'[' if self.zero_allowed else '('}0, {end}"

    def check(self, value: Any) -> float:
        """Return ``value`` as a float, or raise an ``InputError`` that names the parameter."""
        if _is_number(value) and 0 <= value <= min(self.high, 1e308) and (value > 0 or self.zero_allowed):
            return abs(float(value))  # -0.0 would be a second spelling of zero
        raise InputError(f"{self.name} must be a number in {self.interval}, not {value!r}.")


PARAMETERS = {
    parameter.name: parameter
    for parameter in (
        Parameter("confidence_bound", "c", "c", 0.2, "agents compromise when closer than this"),
        Parameter("compromise", "μ", "mu", 0.3, "the share of the gap that each agent moves", 0.5, False),
        Parameter("initial_weight", "z₀", "z0", 0.1, "the weight that every tie starts with", 1.0, False),
        Parameter("reinforcement", "γ", "gamma", 0.1, "how far a compromise moves a weight towards 1"),
        Parameter("decay", "δ", "delta", 0.5, "the share of a weight that survives a disagreement"),
        Parameter("engagement", "η", "eta", 0.1, "how far a disagreement moves a weight towards 1 in a feed"),
        Parameter("tolerance", "tol", "tol", 0.01, "stop when every cluster is narrower than this", math.inf),
    )
}


def check_parameter(name: str, value: Any) -> float:
    """Check one of ``PARAMETERS`` by name."""
    return PARAMETERS[name].check(value)


def check_count(name: str, value: Any, minimum: int = 0, maximum: int = LARGEST_COUNT) -> int:
    """Return a whole number such as ``100`` or ``1e8`` as an int, or raise an ``InputError`` naming it."""
    whole = _is_number(value) and (isinstance(value, Integral) or float(value).is_integer())
    if whole and minimum <= int(value) <= maximum:
        return int(value)
    raise InputError(f"{name} must be a whole number from {minimum} to {maximum}, not {value!r}.")


def check_selection(value: Any) -> str:
    """Check the name of a scheduler."""
    if isinstance(value, str) and value in SELECTIONS:
        return value
    raise InputError(f"selection must be {' or '.join(map(repr, SELECTIONS))}, not {value!r}.")


def check_weight_distribution(value: Any) -> str:
    """Check one of ``WEIGHT_DISTRIBUTIONS``, or ``pareto:SHAPE``, and return its standard spelling."""
    if isinstance(value, str):
        if value in WEIGHT_DISTRIBUTIONS:
            return value
        kind, _, shape = value.partition(":")
        if kind == "pareto" and shape.replace(".", "", 1).isdecimal() and 0.1 <= float(shape) <= 100:
            return f"pareto:{float(shape):g}"
    raise InputError(
        f"weight_distribution must be one of {', '.join(WEIGHT_DISTRIBUTIONS)}, "
        f"or pareto:SHAPE with a shape from 0.1 to 100, not {value!r}."
    )


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)
