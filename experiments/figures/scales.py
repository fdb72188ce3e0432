"""Axes that suit their values: numbers, powers of ten, names, counts and the time of a run."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator, NullLocator

from experiments.figures.labels import is_number, short_names, text_of

_STEPS = [1, 2, 5, 10]
_LONGEST_NAME = 28


class Scale:
    """Where each of a column's values, given in order, lies on an axis."""

    def __init__(self, values: Sequence[Any]) -> None:
        self.values = list(values)
        self.numeric = all(map(is_number, values))
        self.places = np.array(values if self.numeric else range(len(values)), float)
        steps = np.diff(self.places)
        growing = len(values) > 2 and steps[-1] > 5 * steps[0] and (np.diff(steps) > 0).all()
        self.log = bool(growing and self.places[0] > 0 and self.places[-1] >= 30 * self.places[0])

    def __call__(self, values: Any, shift: float = 0.0) -> np.ndarray:
        """``shift`` is in units of the least distance between two values."""
        place = dict(zip(self.values, self._even(), strict=True))
        moved = np.array([place[value] for value in values], float) + shift * self._spacing()
        return np.exp(moved) if self.log else moved

    def edges(self) -> np.ndarray:
        """The borders of a cell round each value."""
        even = self._even()
        half = np.diff(even) / 2 if len(even) > 1 else np.array([self._spacing() / 2])
        edges = np.concatenate([even[:1] - half[0], even[:-1] + half[: len(even) - 1], even[-1:] + half[-1]])
        return np.exp(edges) if self.log else edges

    def names(self) -> list[str]:
        short = short_names(self.values)
        texts = [short.get(value) or text_of(value) for value in self.values]
        return [text if len(text) <= _LONGEST_NAME else f"…{text[1 - _LONGEST_NAME :]}" for text in texts]

    def is_slanted(self, inches: float) -> bool:
        """Whether the names are too long to stand side by side."""
        return not self.numeric and (max(map(len, self.names())) + 1) * len(self.values) > inches * 14

    def apply(self, axes: Axes, which: str, cells: bool = False, inches: float = 5.0) -> None:
        """Set an axis's scale, limits and ticks. ``cells`` leaves no margin round an image."""
        axis: Axis = getattr(axes, f"{which}axis")
        if self.log:
            axes.set(**{f"{which}scale": "log"})
            axis.set_minor_locator(NullLocator())
        if not self.numeric or len(self.values) <= (6 if self.log else 3) or self._is_short_grid(inches):
            slanted = which == "x" and self.is_slanted(inches)
            slant: dict[str, Any] = (
                {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if slanted else {}
            )
            axis.set_ticks(self.places, self.names(), parse_math=False, **slant)
        elif not self.log:
            axis.set_major_locator(MaxNLocator(5 if inches < 3 else 8, steps=_STEPS))
        margin = max(0.5, np.ptp(self._even()) / 25 / self._spacing())
        ends = [*self(self.values[:1], -margin), *self(self.values[-1:], margin)]
        axes.set(**{f"{which}lim": self.edges()[[0, -1]] if cells else ends})

    def _is_short_grid(self, inches: float) -> bool:
        """Whether the values are evenly spaced, and few enough for each to have its tick."""
        steps, letters = np.diff(self.places), sum(len(name) + 1 for name in self.names())
        return len(steps) < 7 and np.allclose(steps, steps[0]) and letters <= inches * 12

    def _even(self) -> np.ndarray:
        return np.log(self.places) if self.log else self.places

    def _spacing(self) -> float:
        return float(np.diff(self._even()).min()) if len(self.values) > 1 else 0.1


class CountLocator(MaxNLocator):
    """Whole numbers, with 1 among them: one cluster is consensus."""

    def __init__(self) -> None:
        super().__init__(5, steps=_STEPS, integer=True, min_n_ticks=1)

    def tick_values(self, vmin: float, vmax: float) -> Any:
        ticks = np.asarray(super().tick_values(vmin, vmax))
        clear = np.abs(ticks - 1) >= (vmax - vmin) / 12
        return np.union1d(ticks[clear & (ticks >= 0)], [1])


def fit_measure(axes: Axes, count: bool) -> None:
    """Settle the vertical axis, once everything is drawn."""
    low, high = axes.get_ylim()
    if count:
        low, high = min(low, 1), max(high, 2 if low > 0.5 else 1)
        axes.set_ylim(min(low, 1 - (high - low) / 20), max(high, 1 + (high - low) / 20))
    elif not high - low > 1e-6:  # flat curves, whose rounding errors Matplotlib would magnify
        axes.set_ylim(round(low, 3) - 0.5, round(low, 3) + 0.5)
    axes.yaxis.set_major_locator(CountLocator() if count else MaxNLocator(5, steps=_STEPS, min_n_ticks=3))


def fit_time(axes: Axes, times: np.ndarray, start: float = 10, margin: float = 1.0) -> None:
    """Linear for evenly spaced times; otherwise logarithmic from about ``start`` on."""
    end = max(times[-1], 1)
    if len(times) < 3 or times[len(times) // 2] > end / 4:
        axes.set_xlim(times[0], max(times[0] + 1, end + (end - times[0]) * (margin - 1) / 10))
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=_STEPS, integer=True))
        axes.ticklabel_format(axis="x", scilimits=(0, 5), useMathText=True)
        return
    start = 10 ** max(int(np.log10(min(start, end / 10))), 0)
    axes.set_xscale("symlog", linthresh=start, linscale=0.5)
    axes.set_xticks([0, *(10**power for power in range(19) if start <= 10**power <= end * margin)])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlim(0, end * margin)
