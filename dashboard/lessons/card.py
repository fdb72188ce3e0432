"""What the Learn tab shows on one card, whether a lesson, a story, a puzzle or a step of the guided start."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from dashboard.plans.edits import Change, takes_back
from dashboard.plans.settings import Settings
from dashboard.runs.run import Run
from dashboard.runs.sweep import Sweep
from model.catalogue import Catalogue, catalogue

Judge = Callable[[Sequence[Run], Sweep | None], dict[str, Any] | None]


def standing_moves(edits: Sequence[Change]) -> list[Change]:
    """The edits that count in a puzzle. A link may also hold some that were taken back at once."""
    moves: list[Change] = []
    for edit in edits:
        if undone := [move for move in moves if move.time == edit.time and takes_back(edit, move)]:
            moves.remove(undone[-1])
        elif (edit.name, edit.value[1]) != ("zealot", 0):
            moves.append(edit)
    return moves


@dataclass(frozen=True)
class Lesson:
    key: str
    title: str
    setup: str
    """Its paragraphs, one to a line."""
    settings: Mapping[str, Any]
    kind: str = "lesson"
    changes: tuple[Change, ...] = ()

    question: str = ""
    choices: tuple[str, ...] = ()
    answer: int = 0
    """The index of the choice that is right as a rule."""
    explanation: str = ""
    judge: Judge | None = None
    """Says what this very run showed: ``words``, and ``shown`` (a choice) or ``over`` and ``solved``."""
    steps: bool = False
    """Whether a prediction is answered by single steps, until the judge has seen its case."""

    speed: int = 0
    """Interactions a second; 0 suits the network."""
    plays: bool = False
    show: Mapping[str, bool] = field(default_factory=dict)
    """Switches of the Show menu, for as long as the card is open."""
    controls: tuple[str, ...] = ()
    tools: tuple[str, ...] = ()
    moves: tuple[str, ...] = ()
    budget: int = 0
    """The kinds of edit that a puzzle allows, and how many."""
    action: str = ""
    """The words on a button that takes one step."""
    against: str = ""
    """The variation that a story is about."""
    names: tuple[str, ...] = ()
    scale: tuple[str, ...] = ()
    """What the opinions 0, 0.5 and 1 mean."""
    source: str = ""

    def start(self, seed: int, offered: Catalogue | None = None) -> Settings:
        """A server's own rules and variations are left out, since the card's claims are about ours."""
        plain = Settings(seed=seed, lesson=self.key, changes=self.changes, offered=offered or catalogue())
        return plain.changed(self.settings)

    def is_altered(self, settings: Settings) -> bool:
        """Whether the student has changed the set-up. A puzzle's edits are no change, but its seed is."""
        if self.kind == "puzzle" and all(change.is_edit for change in settings.changes):
            settings = replace(settings, changes=self.changes)
        return settings != self.start(settings.seed, settings.offered)

    def own(self, changes: Sequence[Change]) -> tuple[Change, ...]:
        """``changes`` without those that set the card up."""
        given = len(self.changes)
        return tuple(changes[given:] if tuple(changes[:given]) == self.changes else changes)

    def allows(self, changes: Sequence[Change]) -> bool:
        """Whether these changes keep to a puzzle's set-up, tools and budget."""
        own = self.own(changes)
        return self.kind != "puzzle" or (
            len(changes) - len(own) == len(self.changes)
            and all(edit.name in self.moves for edit in own)
            and len(standing_moves(own)) <= self.budget
        )

    def left(self, settings: Settings) -> Settings:
        """``settings`` without the card, and without the limits that it set. The student's own stay."""
        start, parameters = self.start(settings.seed, settings.offered), settings.offered.parameters
        limits = [
            name
            for name in self.settings
            if name == "repeats" or getattr(parameters.get(name), "stopping", False)
        ]
        restored = {name: settings.default(name) for name in limits if settings[name] == start[name]}
        return settings.changed(restored | {"lesson": None})

    def result(self, settings: Settings, runs: Sequence[Run], sweep: Sweep | None) -> dict[str, Any] | None:
        if self.judge is None or settings.view != self.settings.get("view", "watch"):
            return None
        return self.judge(runs, sweep)

    def describe(self) -> dict[str, Any]:
        """What the browser needs, apart from the solution."""
        kept = ("settings", "changes", "judge", "names", "moves", "budget", "answer", "explanation")
        return {each.name: getattr(self, each.name) for each in fields(self) if each.name not in kept}

    def solution(self) -> dict[str, Any]:
        """This travels on its own, so that a teacher's server can hold it back while the class predicts."""
        return {"lesson": self.key, "answer": self.answer, "explanation": self.explanation}
