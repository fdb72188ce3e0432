"""A parameter set's counts, means and standard deviations, gathered a batch of runs at a time."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from experiments.planning.setting import CELL_COLUMNS, MEASURES, RUN_COLUMNS

_AVERAGED = (*MEASURES, "log10_interactions")
SUMMARY_COLUMNS = (
    *CELL_COLUMNS,
    *("runs", "n", "bailouts", "stalled"),
    *(f"{name}_{statistic}" for name in _AVERAGED for statistic in ("mean", "sd")),
)


@dataclass
class _Moments:
    count: int = 0
    mean: float = 0.0
    squares: float = 0.0  # of the deviations from the mean

    def add(self, values: Sequence[float]) -> None:
        """Merge in a batch by the pairwise update, which a large mean cannot spoil."""
        if values:
            mean = math.fsum(values) / len(values)
            shift, share = mean - self.mean, len(values) / (self.count + len(values))
            self.squares += math.dist(values, [mean] * len(values)) ** 2 + shift**2 * self.count * share
            self.mean += shift * share
            self.count += len(values)

    def mean_and_deviation(self) -> tuple[float | None, float | None]:
        deviation = math.sqrt(self.squares / (self.count - 1)) if self.count > 1 else None
        return (self.mean if self.count else None), deviation


class Tally:
    """Counts every run, and averages only those that converged."""

    def __init__(self) -> None:
        self._statuses: Counter[str] = Counter()
        self._moments = {name: _Moments() for name in _AVERAGED}

    @property
    def runs(self) -> int:
        return self._statuses.total()

    def add(self, runs: Sequence[tuple]) -> None:
        """Take in rows that begin with ``RUN_COLUMNS``."""
        status = RUN_COLUMNS.index("status")
        self._statuses.update(run[status] for run in runs)
        converged = [run for run in runs if run[status] == "converged"]
        columns: dict[str, Sequence] = dict(zip(RUN_COLUMNS, zip(*converged, strict=True), strict=False))
        if columns:
            columns["log10_interactions"] = [math.log10(max(time, 1)) for time in columns["interactions"]]
            for name, moments in self._moments.items():
                moments.add([value for value in columns[name] if value is not None])

    def row(self) -> list:
        """The values of ``SUMMARY_COLUMNS`` that follow ``CELL_COLUMNS``."""
        counts = [self._statuses[status] for status in ("converged", "bailed_out", "stalled")]
        averages = [value for moments in self._moments.values() for value in moments.mean_and_deviation()]
        return [self.runs, *counts, *averages]
