"""The plans that a tab has left, in order, so that Undo and the browser's Back and Forward can return."""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple

from dashboard.inputs.sources import Sources
from dashboard.plans.settings import Settings

MOST_STEPS = 300
MOST_UPLOADED = 1_000_000
"""The uploads that are kept for Undo have at most this many agents and ties together."""


class Origin(NamedTuple):
    """The experiment that a run was opened from, and that run's settings when it was opened."""

    experiment: Settings
    sources: Sources
    opened: Settings

    def is_still(self, settings: Settings) -> bool:
        """Whether these settings ask for no other experiment: they differ only in what it sets itself."""
        own = {name: self.opened.plain(name) for name in (self.experiment.axis, "view", "against", "seed")}
        return replace(settings.changed(own), changes=()) == replace(self.opened, changes=())


@dataclass(frozen=True, eq=False)
class Moment:
    """A plan, the files that it reads, and the time that was on the screen."""

    settings: Settings
    sources: Sources
    time: int
    origin: Origin | None
    deed: str | None
    """What led to this plan, in words, if Undo is to take that back."""


class History:
    """Each new plan is a step, and the browser keeps a step's number with its address.

    After a reload the numbers go on, but the earlier steps are known only by their links.
    """

    def __init__(self, step: int = 0) -> None:
        self.step = step
        self._left: dict[int, Moment] = {}

    def at(self, step: int) -> Moment | None:
        return self._left.get(step)

    def move(self, leaving: Moment, step: int) -> None:
        """Go back or forward to ``step``."""
        self._left[self.step], self.step = leaving, step
        while len(self._left) > 1 and (len(self._left) > MOST_STEPS or self._uploaded() > MOST_UPLOADED):
            del self._left[max(self._left, key=lambda other: abs(other - step))]

    def add(self, leaving: Moment) -> None:
        """Take a new step, in place of any that lay ahead."""
        self._left = {step: moment for step, moment in self._left.items() if step < self.step}
        self.move(leaving, self.step + 1)

    def _uploaded(self) -> int:
        uploads = {id(one.sources.upload): one.sources.upload for one in self._left.values()}
        return sum(one.network.node_count + one.network.edge_count for one in uploads.values() if one)


def same_files(one: Sources, other: Sources) -> bool:
    """``==`` would compare arrays."""
    pairs = ((getattr(one, field.name), getattr(other, field.name)) for field in fields(Sources))
    return all(first is second or not (first or second) for first, second in pairs)
