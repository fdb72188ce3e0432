"""One model on the page, with the history that its charts show and the way back to any earlier time."""

import copy
import math
import time as clocks
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from dashboard.plans.edits import Change, labelled
from dashboard.runs.budget import Pacer, expired
from dashboard.words.steps import explain
from model import AdaptiveDWModel
from model.explaining.waiting import awaited_ties, starts_unequal, why_it_cannot_wait
from model.measures import count_major, entropy_of

HISTORY_GROWTH = 0.05
"""A row is kept whenever t has grown by this share: even spacing on the charts' logarithmic axis."""
BRIEF_UNTIL = 10_000
"""Before this time rows come thick and fast, so they hold only what is charted. A replay gives the rest."""
SNAPSHOT_SECONDS = 1.0
"""Going back replays the run, from a copy of the model if getting there took longer than this."""
SNAPSHOT_TIES = 100_000
"""A run keeps at most four copies, and at most this many ties in them all."""
WATCHED_TIES = 2_000
"""With more ties than this, which no lesson has, the rows do not note whether the run is waiting."""


class Run:
    """Plays a model, which makes its planned changes. The history does not depend on the speed of play.

    A run is a function of its plan, so its history stays true when it goes back, until the plan changes.
    """

    def __init__(self, build: Callable[[], AdaptiveDWModel], changes: Sequence[Change], key: str) -> None:
        self.key = key
        self.changes = tuple(changes)
        self.rows: list[dict[str, Any]] = []
        self.trajectories: list[np.ndarray] = []
        self._was_waiting: list[bool] = []
        self.rows_kept: list[int] = []
        """How many rows outlived each change of plan."""
        self.got_at: dict[int, int] = {}
        """For each planned time that was reached, when the run got its changes: sooner if it had ended."""
        self.last_step: Any = None
        self.explanation: dict[str, Any] | None = None
        self.furthest = 0
        self._build = build
        self._ended_at = math.inf
        self._snapshots: list[tuple[int, AdaptiveDWModel]] = []
        """Copies of the model, each with the number of changes that it has had."""
        self._unsaved_seconds = 0.0
        self._pacer = Pacer()
        self.model = build()
        self.first_network = self.model.network
        """The network before any edit."""
        self._plan_from(0, self.model)
        self._take_note()

    @property
    def baseline(self) -> bool:
        return self.key == "baseline"

    @property
    def made(self) -> int:
        """How many of the changes the run has had."""
        return len(self.changes) - len(self.model.changes)

    @property
    def next_change(self) -> float:
        return self.model.changes[0].time if self.model.changes else math.inf

    @property
    def next_stop(self) -> int:
        """The time of the next row, change or look at the clock, whichever comes first."""
        return int(min(self._next_row, self.model.interactions + self._pacer.size, self.next_change))

    @property
    def time_spent_waiting(self) -> float:
        """Roughly what share of the time so far the run was waiting, judged at its rows."""
        now = self.model.interactions
        times = np.minimum([*(row["interactions"] for row in self.rows), now], now)
        return float(np.diff(times) @ self._was_waiting) / max(now, 1)

    def history(self) -> list[dict[str, Any]]:
        """Every measure at each recorded time, ending with the present."""
        past = [row for row in self.rows if row["interactions"] < self.model.interactions]
        early = [row["interactions"] for row in past if row["interactions"] < BRIEF_UNTIL]
        again = self._build()
        self._plan_from(0, again)
        replayed = [again.measures() for _ in again.advance_through(early)]
        # A row may have been kept before a later change was planned, which its clusters need not outlast.
        last = max((self.got_at.get(change.time, math.inf) for change in self.changes), default=0)
        later = [row | {"final": row["final"] and row["interactions"] >= last} for row in past[len(early) :]]
        return [*replayed, *later, self.model.measures()]

    def advance_to(self, time: int) -> None:
        """Play until ``time``, which must not be past ``next_stop``."""
        self.last_step = self.explanation = None
        started = clocks.perf_counter()
        self._pacer.advance(self.model, time - self.model.interactions)
        self._unsaved_seconds += clocks.perf_counter() - started
        self._take_note()
        if self._unsaved_seconds > SNAPSHOT_SECONDS:
            self._take_snapshot()

    def step(self, *, briefly: bool = False) -> None:
        """Do one interaction and put it into words, before any change alters what the words describe."""
        self.last_step = self.explanation = None
        if self.model.running:
            pending, self.model.changes = self.model.changes, ()
            try:
                self.last_step, self.explanation = explain(self.model, briefly=briefly)
            finally:
                self.model.changes = pending
            self._take_note()

    def go_back(self, time: int) -> None:
        """Return to ``time`` or before it, from where ``play`` leads there."""
        if self.model.interactions > time:
            self._return_to(time)

    def replan(self, changes: Sequence[Change]) -> None:
        """Follow ``changes`` instead, going back if the run has passed the time at which they differ."""
        old, made = self.changes, self.made
        same = next(
            (i for i, (one, other) in enumerate(zip(old, changes, strict=False)) if one != other),
            min(len(old), len(changes)),
        )
        self.changes = tuple(changes)
        if differing := [plan[same].time for plan in (old, changes) if same < len(plan)]:
            later = [time for planned, time in self.got_at.items() if planned >= min(differing)]
            parting = int(min(*differing, *later, self._ended_at))
            self._forget_from(parting)
            self.got_at = {planned: time for planned, time in self.got_at.items() if planned < min(differing)}
            # A slider that is moved again at one moment overwrites its own change, which needs no replay.
            overwritten = {change[:2] for change in changes[same:] if not change.is_edit}
            if self.model.interactions <= parting and all(one[:2] in overwritten for one in old[same:made]):
                self._plan_from(min(made, same), self.model)
            else:
                self._return_to(parting)
        self.rows_kept.append(len(self.rows))
        self.last_step = self.explanation = None
        self._take_note()

    @property
    def _next_row(self) -> int:
        time = self.rows[-1]["interactions"]
        return time + max(1, int(HISTORY_GROWTH * (time + len(self.model.opinions))))

    def _plan_from(self, made: int, model: AdaptiveDWModel) -> None:
        model.changes = tuple(labelled(self.changes[made:], self.first_network.labels))

    def _forget_from(self, time: int) -> None:
        kept = sum(row["interactions"] < time for row in self.rows)
        del self.rows[kept:], self.trajectories[kept:], self._was_waiting[kept:]
        self._snapshots = [(made, model) for made, model in self._snapshots if model.interactions < time]
        self.furthest, self._ended_at = min(self.furthest, time), math.inf

    def _return_to(self, time: int) -> None:
        earlier = [(made, model) for made, model in self._snapshots if model.interactions <= time]
        made, self.model = copy.deepcopy(earlier[-1]) if earlier else (0, self._build())
        self._plan_from(made, self.model)
        self._unsaved_seconds = 0.0
        self.last_step = self.explanation = None

    def _take_snapshot(self) -> None:
        self._unsaved_seconds = 0.0
        room = min(4, SNAPSHOT_TIES // (len(self.model.edges) + 1))
        latest = max((model.interactions for _, model in self._snapshots), default=0)
        # Each is at least twice as late as the one before, as the timeline is spaced.
        if room and self.model.interactions >= 2 * latest:
            self._snapshots = [*self._snapshots, (self.made, copy.deepcopy(self.model))][-room:]

    def _take_note(self) -> None:
        """Keep a row if one is due: at the start and the end, as time grows, and just after a change."""
        model, now = self.model, self.model.interactions
        self.got_at |= {made.change.time: made.time for made in model.changes_made}
        self.furthest = max(self.furthest, now)
        if not model.running:
            self._ended_at = now
        if self.rows and now <= self.rows[-1]["interactions"]:
            return
        if not self.rows or now >= self._next_row or now in (self._ended_at, self.got_at.get(now)):
            is_brief = 0 < now < BRIEF_UNTIL
            self.rows.append(charted(model, model.cluster_labels()) if is_brief else model.measures())
            self.trajectories.append(np.rint(model.opinions * 65535).astype("<u2"))
            is_watched = len(model.edges) <= WATCHED_TIES and not self.baseline
            self._was_waiting.append(
                is_watched and len(awaited_by(model, model.weights, model.receptive_edges())) > 0
            )


def awaited_by(model: AdaptiveDWModel, weights: np.ndarray, receptive: np.ndarray) -> np.ndarray:
    """The rows of the dormant ties that the run is waiting for, given its weights and its receptive ties."""
    has_faded = weights < model.run_state.settings["initial_weight"]
    if not has_faded.any() or starts_unequal(model) or why_it_cannot_wait(model):
        return np.zeros(0, np.int64)
    return awaited_ties(model, has_faded, receptive)


def charted(model: AdaptiveDWModel, labels: np.ndarray) -> dict[str, Any]:
    """The measures that the page's charts show, from the clusters' ``labels``."""
    sizes = np.bincount(labels)
    major = count_major(sizes)
    return {
        "interactions": model.interactions,
        "major_clusters": major,
        "minor_clusters": len(sizes) - major,
        "entropy": entropy_of(sizes),
    }


def clock(runs: Sequence[Run]) -> int:
    """The time that is shown. Only a run that has ended, or had ended before an edit, is behind it."""
    return max(run.model.interactions for run in runs)


def play(runs: Sequence[Run], goal: int, deadline: float) -> bool:
    """Advance ``runs`` together until ``goal`` or the deadline, but always by something. True on arrival."""
    moved = False
    while going := [run for run in runs if run.model.running and run.model.interactions < goal]:
        if moved and expired(deadline):
            return False
        stop = min(goal, *(run.next_stop for run in going))
        for run in going:
            if run.model.interactions < stop:
                run.advance_to(stop)
        moved = True
    return True
