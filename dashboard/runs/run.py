"""One model on the page, with the history that its charts show and the way back to any earlier time."""

import copy
import math
import time as clocks
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from dashboard.plans import edits
from dashboard.plans.edits import Change
from dashboard.runs.budget import Pacer, expired
from dashboard.words.steps import explain
from model import AdaptiveDWModel
from model.measures import count_major, entropy_of

HISTORY_GROWTH = 0.05
"""A row is kept whenever t has grown by this share: even spacing on the charts' logarithmic axis."""
BRIEF_UNTIL = 10_000
"""Before this time rows come thick and fast, so they hold only what is charted. A replay gives the rest."""
SNAPSHOT_SECONDS = 1.0
"""Going back replays the run, from a copy of the model if getting there took longer than this."""
SNAPSHOT_TIES = 100_000
"""A run keeps at most four copies, and at most this many ties in them all."""


class Place(NamedTuple):
    """A moment of a run: the time, and how many of its changes have been made."""

    time: int
    made: int


class Run:
    """Plays a model and the changes planned for it. Its history does not depend on the speed of play.

    A run is a function of its plan, so its history stays true when it goes back, until the plan changes.
    """

    def __init__(
        self, build: Callable[[], AdaptiveDWModel], changes: Sequence[Change], key: str, *, brief: bool = True
    ) -> None:
        self.key, self._brief = key, brief
        self.rows: list[dict[str, Any]] = []
        self.trajectories: list[np.ndarray] = []
        self.rows_kept: list[int] = []
        """How many rows outlived each change of plan."""
        self.acted: dict[int, bool] = {}
        """Whether each change that has been reached did anything."""
        self.last_step: Any = None
        self.explanation: dict[str, Any] | None = None
        self.furthest = 0
        self._build, self._plan = build, list(changes)
        self._places: list[Place] = []
        self._snapshots: list[tuple[Place, AdaptiveDWModel]] = []
        self._made = 0
        self._pacer = Pacer()
        self._return_to(0)
        self.first_network = self.model.network
        """The network before any edit."""
        for change in changes:
            edits.check_agents(change, len(self.model.opinions))
        self._settle()

    @property
    def baseline(self) -> bool:
        return self.key == "baseline"

    @property
    def next_stop(self) -> int:
        """The time of the next row, change or look at the clock, whichever comes first."""
        planned = [change.time for change in self._plan[self._made : self._made + 1]]
        return min(self._next_row, self.model.interactions + self._pacer.size, *planned)

    def history(self) -> list[dict[str, Any]]:
        """Every measure at each recorded time, ending with the present."""
        now, again = self.model.interactions, Run(self._build, self._plan, self.key, brief=False)
        play([again], min(now, BRIEF_UNTIL), math.inf)
        rows = [row for row in again.rows if row["interactions"] < BRIEF_UNTIL]
        rows += [row for row in self.rows if row["interactions"] >= BRIEF_UNTIL]
        return [*(row for row in rows if row["interactions"] < now), self.model.measures()]

    def advance_to(self, time: int) -> None:
        """Play until ``time``, which must not be past ``next_stop``."""
        self.last_step = self.explanation = None
        started = clocks.perf_counter()
        self._pacer.advance(self.model, time - self.model.interactions)
        self._unsaved_seconds += clocks.perf_counter() - started
        self._settle()
        if self._unsaved_seconds > SNAPSHOT_SECONDS:
            self._take_snapshot()

    def step(self, *, briefly: bool = False) -> None:
        """Do one interaction and put it into words."""
        self.last_step = self.explanation = None
        if self.model.running:
            self.last_step, self.explanation = explain(self.model, briefly=briefly)
            self._settle()

    def go_back(self, time: int) -> None:
        """Return to ``time`` or before it, from where ``play`` leads there."""
        if self.model.interactions > time:
            self._return_to(time)
            self._settle()

    def replan(self, changes: Sequence[Change]) -> None:
        """Follow ``changes`` instead, going back if one that has been made is not among them."""
        same = next(
            (i for i, (old, new) in enumerate(zip(self._plan, changes, strict=False)) if old != new),
            min(len(self._plan), len(changes)),
        )
        differing = [plan[same].time for plan in (self._plan, changes) if same < len(plan)]
        fork = min(differing, default=self.furthest)
        undone, instead = self._plan[same : self._made], changes[same:]
        # A slider that is moved again at the same moment overwrites its own change, which needs no replay.
        now = {(c.time, c.name) for c in instead if c.time == self.model.interactions and not c.is_edit}
        if all((change.time, change.name) in now for change in undone):
            self._made = min(self._made, same)
        self._plan = list(changes)
        self.acted = {index: acted for index, acted in self.acted.items() if index < same}
        kept = sum(place.time <= fork and place.made <= same for place in self._places) if fork else 0
        kept = kept if differing else len(self.rows)
        del self.rows[kept:], self.trajectories[kept:], self._places[kept:]
        self.rows_kept.append(kept)
        self._snapshots = [one for one in self._snapshots if one[0].time < fork and one[0].made <= same]
        if self._made > same or self.model.interactions > fork:
            self._return_to(fork)
        self.furthest = max(self.model.interactions, self._places[-1].time if kept else 0)
        self.last_step = self.explanation = None
        self._settle()

    @property
    def _next_row(self) -> int:
        time = self._places[-1].time
        return time + max(1, int(HISTORY_GROWTH * (time + len(self.model.opinions))))

    def _return_to(self, time: int) -> None:
        earlier = [snapshot for snapshot in self._snapshots if snapshot[0].time <= time]
        self.model: AdaptiveDWModel = copy.deepcopy(earlier[-1][1]) if earlier else self._build()
        self._made = earlier[-1][0].made if earlier else 0
        self._unsaved_seconds = 0.0
        self.last_step = self.explanation = None

    def _take_snapshot(self) -> None:
        self._unsaved_seconds = 0.0
        now, room = self.model.interactions, min(4, SNAPSHOT_TIES // (len(self.model.edges) + 1))
        # Each is at least twice as late as the one before, as the timeline is spaced.
        if room and now >= 2 * max((place.time for place, _ in self._snapshots), default=0):
            self._snapshots = [*self._snapshots, (Place(now, self._made), copy.deepcopy(self.model))][-room:]

    def _settle(self) -> None:
        """Make the changes that are due. A run that ends early gets its next one then, and may go on."""
        model = self.model
        while self._made < len(self._plan):
            change = self._plan[self._made]
            if change.time > model.interactions and model.running:
                break
            shows = change.is_edit and change.time > 0  # the chart draws it as a jump
            if shows or (change.time > 0 and not self._places):
                self._record()
            self.acted[self._made] = edits.apply(change, model)
            self._made += 1
            if shows:
                self._record()
        if not self._places or model.interactions >= self._next_row or not model.running:
            self._record()
        self.furthest = max(self.furthest, model.interactions)

    def _record(self) -> None:
        place = Place(self.model.interactions, self._made)
        if not self._places or place > self._places[-1]:
            self._places.append(place)
            is_brief = self._brief and 0 < place.time < BRIEF_UNTIL
            self.rows.append(
                charted(self.model, self.model.cluster_labels()) if is_brief else self.model.measures()
            )
            self.trajectories.append(np.rint(self.model.opinions * 65535).astype("<u2"))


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
