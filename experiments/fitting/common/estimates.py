"""One parameter's estimate, the rule that says whether the data determine it, and a figure's data."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from experiments.fitting.common.unknowns import Unknown

LEVEL = 0.95
SIGNIFICANCE = 0.01
"""A claim, such as that ties adapt, needs each simpler account to be rejected at this level."""

_WIDEST = 0.5
_NEAR_AN_END = 0.01


class Estimate(NamedTuple):
    """``doubted`` withdraws an estimate, however narrow its interval, for a reason that a sentence gives."""

    unknown: Unknown
    best: float
    low: float
    high: float
    doubted: bool = False

    @property
    def identified(self) -> bool:
        """Whether the interval is under half of the range, and is not cut short by the range."""
        width = self.unknown.share_at(self.high) - self.unknown.share_at(self.low)
        return bool(width < _WIDEST and not self.doubted and not self.is_cut_short)

    @property
    def is_cut_short(self) -> bool:
        """Whether the interval reaches an end of the range, beyond which the parameter could lie."""
        unknown, parameter = self.unknown, self.unknown.parameter
        at_bottom = unknown.share_at(self.low) < _NEAR_AN_END and unknown.low > parameter.low
        at_top = unknown.share_at(self.high) > 1 - _NEAR_AN_END and unknown.high < parameter.high
        return bool(at_bottom or at_top)

    @property
    def span(self) -> str:
        """The interval, with digits enough to tell its ends apart."""
        digits = next((n for n in range(3, 12) if number(self.low, n) != number(self.high, n)), 3)
        return f"{number(self.low, digits)} to {number(self.high, digits)}"

    def withdrawn(self) -> "Estimate":
        """For a model that does not describe the data: its interval then rules nothing out."""
        return self._replace(low=self.unknown.low, high=self.unknown.high, doubted=True)


class Chart(NamedTuple):
    """Curves over one axis, by their labels, and perhaps a band round the one called ``model``."""

    title: str
    x_label: str
    y_label: str
    x: np.ndarray
    curves: Mapping[str, np.ndarray]
    band: np.ndarray | None = None


def number(value: float, digits: int = 3) -> str:
    return f"{value:,.0f}" if abs(value) >= 10**digits else f"{value:.{digits}g}"


def p_value(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.2g}"


def about_undetermined(estimates: Mapping[str, Estimate]) -> list[str]:
    """Sentences on the parameters that have no estimate, other than those that were doubted."""
    names = [name for name, one in estimates.items() if not (one.identified or one.doubted)]
    listed = " or ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
    return [f"The data do not determine {listed}."] * bool(names) + [
        f"The interval of {name} reaches an end of the range that was searched, "
        f"{number(one.unknown.low)} to {number(one.unknown.high)}, so try a wider one."
        for name, one in estimates.items()
        if name in names and one.is_cut_short
    ]
