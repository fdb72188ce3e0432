"""Which parameters are fitted, and within what ranges; and which are held."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from agents.declarations import Parameter
from agents.parameters import is_number
from experiments.planning.notation import Typed
from experiments.planning.values import NUMERIC, swept_values
from model.errors import InputError, did_you_mean

WEIGHT_PARAMETERS = ("initial_weight", "reinforcement", "decay")
BOUND, COMPROMISE, SOFTNESS = "confidence_bound", "compromise", "softness"


class Unknown(NamedTuple):
    """A parameter that is fitted between ``low`` and ``high``, evenly or else by factors."""

    parameter: Parameter
    low: float
    high: float
    by_factors: bool = False

    @classmethod
    def anywhere(cls, parameter: Parameter) -> "Unknown":
        return cls(parameter, parameter.low, parameter.high)

    def value_at(self, share: Any) -> Any:
        """The value that lies this share of the way through the range."""
        if self.by_factors:
            return self.low * (self.high / self.low) ** share
        return self.low + share * (self.high - self.low)

    def share_at(self, value: Any) -> Any:
        if self.by_factors:
            return np.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def usable(self, value: float) -> Any:
        """The nearest value that the model takes."""
        if self.parameter.kind == "count":
            return round(value)
        is_excluded = self.parameter.above_low and value <= self.parameter.low
        return float(self.value_at(1e-9) if is_excluded else value)


def split_given(
    given: Mapping[str, Any], parameters: Mapping[str, Parameter]
) -> tuple[dict[str, Unknown], dict[str, Any]]:
    """The parameters that were given a range, and those that were given a value, by their full names."""
    aliases = {one.alias: name for name, one in parameters.items()}
    unknowns: dict[str, Unknown] = {}
    held: dict[str, Any] = {}
    for key, value in given.items():
        if (name := key if key in parameters else aliases.get(key)) is None:
            raise InputError(
                f"fit has no argument or parameter {key!r}.{did_you_mean(key, list(parameters))} "
                "A parameter of your own needs its variation in variations=[...]."
            )
        if name in unknowns or name in held:
            raise InputError(f"{name} is given twice, once as {key!r}. Keep one.")
        parameter = parameters[name]
        if (ends := _range_in(parameter, value)) is not None:
            unknowns[name] = _checked_range(parameter, ends)
            continue
        values = swept_values(parameter, value, []) if isinstance(value, Typed) else [parameter.check(value)]
        if len(values) > 1:
            raise InputError(f"{name} takes one value to hold it, or LOW:HIGH to fit it, not {value}.")
        held[name] = values[0]
    return unknowns, held


def _range_in(parameter: Parameter, value: Any) -> list[Any] | None:
    """A list is a range too, unless the parameter itself takes lists."""
    if parameter.kind not in NUMERIC:
        return None
    if isinstance(value, str) and ":" in value:
        try:
            return [float(end) for end in value.split(":")]
        except ValueError:
            return [value]
    is_range = isinstance(value, tuple) or (isinstance(value, list) and parameter.kind in ("number", "count"))
    return list(value) if is_range else None


def _checked_range(parameter: Parameter, ends: list[Any]) -> Unknown:
    are_numbers = len(ends) == 2 and all(is_number(end) and math.isfinite(end) for end in ends)
    if not (are_numbers and parameter.low <= ends[0] < ends[1] <= parameter.high):
        raise InputError(
            f"A range for {parameter.name} is two rising numbers within {parameter.interval}, written "
            f"(LOW, HIGH) or LOW:HIGH, not {':'.join(map(str, ends))}."
        )
    low, high = map(float, ends)
    return Unknown(parameter, low, high, by_factors=parameter.kind == "count" and 0 < 10 * low <= high)
