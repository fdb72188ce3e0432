"""Each parameter set's counts, means and quartiles, and its differences from its baseline.

Both are gathered a batch of runs at a time.
"""

import math
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist
from typing import Any

from experiments.planning.setting import DURATION
from experiments.storage.columns import LOG_TIME, SIZES
from experiments.storage.layout import Layout
from experiments.storage.store import Store, StoredCell

_QUARTILES = {"interactions_q1": 0.25, "interactions_median": 0.5, "interactions_q3": 0.75}
_CONFIDENCE = 0.95


def counted_statuses(has_duration: bool) -> tuple[str, ...]:
    """The runs that means cover. One that stalls can never change, so its state is that at its duration."""
    return ("converged", "finished", "stalled") if has_duration else ("converged", "finished")


def status_counts(store: Store) -> Counter[str]:
    """How many rows of the results ended in each way. One that stalled with a duration counts as finished."""
    query = (
        "SELECT status, instr(setting, ?) > 0, sum(n * coalesce(copies, 1)) FROM "
        "(SELECT cell, status, count(*) AS n FROM runs GROUP BY 1, 2) JOIN cells USING (cell) "
        "LEFT JOIN (SELECT cell, count(*) AS copies FROM points GROUP BY 1) USING (cell) GROUP BY 1, 2"
    )
    counts = Counter[str]()
    for status, has_duration, number in store.db.execute(query, (f'"{DURATION}":',)):
        counts["finished" if has_duration and status == "stalled" else status] += number
    return counts


@dataclass
class _Moments:
    count: int = 0
    mean: float = 0.0
    squares: float = 0.0  # of the deviations from the mean

    def add(self, values: Sequence[float]) -> None:
        """Merge in a batch by the pairwise update, which a large mean cannot spoil."""
        if values:
            try:
                mean = math.fsum(values) / len(values)
            except (ValueError, OverflowError):  # a user's measure may be infinite
                mean = math.nan
            shift, share = mean - self.mean, len(values) / (self.count + len(values))
            spread = math.dist(values, [mean] * len(values))
            self.squares += spread * spread + shift * shift * self.count * share
            self.mean += shift * share
            self.count += len(values)

    def mean_and_deviation(self) -> tuple[float | None, float | None]:
        deviation = math.sqrt(self.squares / (self.count - 1)) if self.count > 1 else None
        return (self.mean if self.count else None), deviation

    def interval_of_share(self) -> tuple[float | None, float | None]:
        return wilson_interval(min(max(self.mean, 0), 1), self.count) if self.count else (None, None)


def _log_time(interactions: int) -> float:
    return math.log10(max(interactions, 1))


def _quantile(ordered: Sequence[float], share: float) -> float:
    """By linear interpolation, as in NumPy, and infinite if it rests on a run that never converged."""
    place = share * (len(ordered) - 1)
    low, high = ordered[math.floor(place)], ordered[math.ceil(place)]
    return high if math.isinf(high) else low + (high - low) * (place % 1)


def summary_columns(layout: Layout) -> list[str]:
    averaged = (*layout.numeric, LOG_TIME, *SIZES)
    return [
        *(*layout.cell_columns, "runs", "n", "bailouts", "stalled", "finished"),
        *(f"{name}_{statistic}" for name in averaged for statistic in ("mean", "sd")),
        *_QUARTILES,
        *(f"{name}_{end}" for name in _shares(layout) for end in ("low", "high")),
        *(f"{name}_n" for name in averaged),
    ]


def _shares(layout: Layout) -> list[str]:
    """The measures that are true or false, so that their mean is a share of the runs."""
    return [name for name in layout.numeric if layout.columns[name].kind == "flag"]


def wilson_interval(share: Any, n: Any) -> tuple[Any, Any]:
    """The 95% Wilson score interval of a share of n, for numbers or for arrays."""
    weight = NormalDist().inv_cdf((1 + _CONFIDENCE) / 2) ** 2 / n
    root = (weight * share * (1 - share) + weight**2 / 4) ** 0.5
    # In this form, the ends at a share of 0 or 1 are exact.
    return share**2 / (share + weight / 2 + root), 1 - (1 - share) ** 2 / (1 - share + weight / 2 + root)


def summary_rows(store: Store, layout: Layout) -> Iterator[list[Any]]:
    """A row of ``summary_columns`` for each parameter set that has runs."""
    names, shares = [*layout.numeric, *SIZES], _shares(layout)
    query = f"SELECT status, {store.fields(names)} FROM runs WHERE cell = ? ORDER BY repeat"
    for cell, shared in layout.entries():
        statuses, times = Counter[str](), array("d")
        moments = {name: _Moments() for name in (*layout.numeric, LOG_TIME, *SIZES)}
        counted = counted_statuses(DURATION in cell.setting)
        for runs in store.batches(query, cell.id):
            statuses.update(run[0] for run in runs)
            if used := [run[1:] for run in runs if run[0] in counted]:
                columns: dict[str, Any] = dict(zip(names, zip(*used, strict=True), strict=True))
                times.extend(columns["interactions"])
                columns[LOG_TIME] = map(_log_time, columns["interactions"])
                for name, values in columns.items():
                    moments[name].add([value for value in values if value is not None])
        if statuses:
            ordered = sorted(times) + [math.inf] * (statuses.total() - len(times))
            yield [
                *(*shared, statuses.total(), len(times)),
                *(statuses[status] for status in ("bailed_out", "stalled", "finished")),
                *(value for one in moments.values() for value in one.mean_and_deviation()),
                *(None if DURATION in cell.setting else _quantile(ordered, q) for q in _QUARTILES.values()),
                *(end for name in shares for end in moments[name].interval_of_share()),
                *(one.count for one in moments.values()),
            ]


def paired_columns(layout: Layout) -> list[str]:
    return [*layout.cell_columns[:-1], "measure", "n", "dropped", "mean", "sd", "low", "high"]


def paired_rows(store: Store, layout: Layout) -> Iterator[tuple[list[Any], list[list[Any]]]]:
    """For each adaptive set whose baseline was run: its values, and the rest of a row for each measure."""
    query = (
        f"SELECT one.status, other.status, {store.fields(layout.numeric, 'one')}, "
        f"{store.fields(layout.numeric, 'other')} FROM runs AS one JOIN runs AS other USING (repeat) "
        "WHERE one.cell = ? AND other.cell = ? ORDER BY repeat"
    )
    for cell, shared in layout.entries():
        if cell.baseline != cell.id:
            yield (
                shared[:-1],
                _differences(cell, layout.numeric, store.batches(query, cell.id, cell.baseline)),
            )


def _differences(cell: StoredCell, names: list[str], batches: Iterator[list[tuple]]) -> list[list[Any]]:
    moments, total = {name: _Moments() for name in (*names, LOG_TIME)}, 0
    counted = counted_statuses(DURATION in cell.setting)
    for pairs in batches:
        total += len(pairs)
        if used := [pair[2:] for pair in pairs if pair[0] in counted and pair[1] in counted]:
            columns = list(zip(*used, strict=True))
            for name, own, other in zip(names, columns, columns[len(names) :], strict=False):
                both = zip(own, other, strict=True)
                moments[name].add([a - b for a, b in both if a is not None and b is not None])
                if name == "interactions":
                    moments[LOG_TIME].add(
                        [_log_time(a) - _log_time(b) for a, b in zip(own, other, strict=True)]
                    )
    return [[name, one.count, total - one.count, *_interval(one)] for name, one in moments.items() if total]


def _interval(moments: _Moments) -> list[float | None]:
    mean, deviation = moments.mean_and_deviation()
    if mean is None or deviation is None:
        return [mean, None, None, None]
    margin = _student(moments.count - 1) * deviation / math.sqrt(moments.count)
    return [mean, deviation, mean - margin, mean + margin]


@cache
def _student(freedom: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(freedom, (1 + _CONFIDENCE) / 2))
