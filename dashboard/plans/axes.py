"""The values that a parameter takes on a slider, in a menu, and along an experiment's axis."""

import math
from typing import Any

import numpy as np

from agents.declarations import Parameter
from dashboard.plans.settings import VERSION_1_AXIS, Settings

_USUAL_TIMES = (1000, 10_000)


def slider_range(parameter: Parameter) -> tuple[float, float, float] | None:
    """Low, high and step, for a number with two ends. Any other has only a box."""
    low, high = parameter.low, parameter.high
    if choices_of(parameter) or not 0 < high - low <= 1e6:
        return None
    step = 10.0 ** math.floor(math.log10((high - low) / 50))
    step = max(1, step) if parameter.kind == "count" else step
    return low + step * parameter.above_low, high, step


def choices_of(parameter: Parameter) -> dict[Any, str]:
    """Each value on a parameter's menu, with its words. A number has none."""
    if parameter.kind == "flag":
        return {False: "No", True: "Yes"}
    if parameter.kind != "distribution":
        return {choice: choice.capitalize() for choice in parameter.choices}
    low, high = _ends(parameter)
    small, middle, large = (f"{low + share * (high - low):.3g}" for share in (0.1, 0.25, 0.4))
    return {
        "equal": "All equal",
        f"uniform:{small}:{large}": "Evenly spread",
        f"two:{small}:{large}:0.5": "Two kinds",
        f"normal:{middle}:{(high - low) / 10:.3g}": "A bell curve",
    }


def span_of(settings: Settings) -> str:
    """The experiment's range. Unless it is given, it reaches to twice the present value, or over all."""
    parameter, value = settings.offered.parameters[settings.axis], settings[settings.axis]
    if settings.span or settings.axis == VERSION_1_AXIS[0]:
        return settings.span or VERSION_1_AXIS[1]
    low, high = _USUAL_TIMES if parameter.kind == "count" and parameter.stopping else _ends(parameter)
    if isinstance(value, float) and parameter.default == low < value:
        high = min(high, 2 * value - low)
    return f"{low + (high - low) / 10 * parameter.above_low:.12g}:{high:.12g}"


def axis_values(settings: Settings) -> list[Any]:
    """Every choice, or about ten evenly spaced numbers: as many as makes them roundest."""
    parameter = settings.offered.parameters[settings.axis]
    if choices := choices_of(parameter):
        return list(choices)
    low, high = map(float, span_of(settings).split(":"))
    count = min(
        (10, 11, 9, 12, 13), key=lambda n: len(f"{(high - low) / (n - 1):.6e}".split("e")[0].rstrip("0"))
    )
    values = [float(f"{value:.10g}") for value in np.linspace(low, high, count)]
    return list(dict.fromkeys(round(value) if parameter.kind == "count" else value for value in values))


def _ends(parameter: Parameter) -> tuple[float, float]:
    """Its range, with an end that is open replaced by one on the scale of its default."""
    default = parameter.default if isinstance(parameter.default, int | float) else 0
    reach = 10 * (abs(default) or 1)
    low = parameter.low if parameter.low > -1e6 else min(parameter.high, 0) - reach
    return low, parameter.high if parameter.high < 1e6 else max(low, 0) + reach
