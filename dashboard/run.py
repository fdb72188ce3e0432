"""One model on the page, with the history that its charts show."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dashboard.budget import Pacer, expired
from dashboard.narration import explain
from dashboard.settings import Change
from model import AdaptiveDWModel
from model.parameters import BASELINE

HISTORY_GROWTH = 0.05
"""A row is kept whenever t has grown by this share: even spacing on the charts' logarithmic axis."""


class Run:
    """Plays a model and the changes planned for it. Its history does not depend on the speed of play."""

    def __init__(
        self, model: AdaptiveDWModel, changes: Sequence[Change] = (), *, baseline: bool = False
    ) -> None:
        self.model = model
        self.baseline = baseline
        self.rows: list[dict[str, Any]] = []
        self.trajectories: list[np.ndarray] = []
        self.explanation: dict[str, Any] | None = None
        self._planned = list(changes)
        self._pacer = Pacer()
        self._record()

    @property
    def next_stop(self) -> int:
        """The time of the next row, change or look at the clock, whichever comes first."""
        planned = [change.time for change in self._planned[:1]]
        return min(self._next_row, self.model.interactions + self._pacer.size, *planned)

    def advance_to(self, time: int) -> None:
        """Play until ``time``, which must not be past ``next_stop``."""
        self.explanation = None
        self._pacer.advance(self.model, time - self.model.interactions)
        self._settle()

    def step(self) -> None:
        """Do one interaction and put it into words."""
        if not self.model.running:
            self.explanation = None
            return
        chances = self.model.scheduler.probabilities()
        interaction = self.model.interact()
        if interaction is not None:
            self.explanation = explain(self.model, interaction, chances[interaction.edge], self.baseline)
        self._settle()

    def change(self, changes: Sequence[Change]) -> None:
        """Apply ``changes`` now, in place of any that a link had planned."""
        self._planned = list(changes)
        self._settle()

    def _settle(self) -> None:
        model = self.model
        while self._planned and self._planned[0].time <= model.interactions and model.running:
            _, name, value = self._planned.pop(0)
            if not (self.baseline and name in BASELINE):
                setattr(model, name, value)
        if model.interactions >= self._next_row or not model.running:
            self._record()

    def _record(self) -> None:
        time = self.model.interactions
        self.rows.append(self.model.measures())
        self.trajectories.append(np.round(self.model.opinions * 65535).astype("<u2"))
        self._next_row = time + max(1, int(HISTORY_GROWTH * (time + self.model.network.node_count)))


def clock(runs: Sequence[Run]) -> int:
    """The time that all unfinished runs are at."""
    return max(run.model.interactions for run in runs)


def play(runs: Sequence[Run], interactions: int, deadline: float) -> None:
    """Advance ``runs`` together, by ``interactions`` or until the deadline, but always by something."""
    goal = clock(runs) + interactions
    while (going := [run for run in runs if run.model.running]) and clock(runs) < goal:
        stop = min(goal, *(run.next_stop for run in going))
        for run in going:
            run.advance_to(stop)
        if expired(deadline):
            return
