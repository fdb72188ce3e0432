"""Opinions and weights, kept at chosen times."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from model.errors import InputError
from model.parameters import check_count
from model.run import Run

__all__ = ["Snapshot", "Snapshots", "check_times"]


class Snapshot(NamedTuple):
    """``interactions`` is the time that was asked for, unless the run ended before it."""

    interactions: int
    opinions: np.ndarray
    weights: Any  # an array, as are the edges; a crowd has None for both
    edges: Any


def check_times(times: Any) -> tuple[int, ...]:
    """The times in rising order, each once."""
    if times is None:
        return ()
    if not isinstance(times, Iterable) or isinstance(times, str | Mapping):
        times = [times]
    try:
        return tuple(sorted({check_count("snapshots", time) for time in times}))
    except InputError:
        raise InputError(f"snapshots must be times, as in [0, 1000, 1e4], not {times!r}.") from None


class Snapshots:
    """Those that have been taken, and the times still to come."""

    def __init__(self, times: Any) -> None:
        self._to_come = list(reversed(check_times(times)))
        self._taken: dict[int, Snapshot] = {}

    @property
    def next_time(self) -> int | None:
        return self._to_come[-1] if self._to_come else None

    def take_if_due(self, run: Run) -> None:
        while self._to_come and self._to_come[-1] <= run.interactions:
            self._taken[self._to_come.pop()] = _snapshot_of(run)

    def by_time(self, run: Run, has_ended: bool) -> dict[int, Snapshot]:
        """A run that has ended stays as it is, so its last state stands for any later time."""
        if not (has_ended and self._to_come):
            return dict(self._taken)
        return self._taken | dict.fromkeys(reversed(self._to_come), _snapshot_of(run))


def _snapshot_of(run: Run) -> Snapshot:
    if run.network.is_crowd:
        return Snapshot(run.interactions, run.opinions.copy(), None, None)
    edges = run.edges.copy() if run.can_move_ties else run.edges
    return Snapshot(run.interactions, run.opinions.copy(), run.scheduler.edge_weights(), edges)
