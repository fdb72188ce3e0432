"""The order in which things were done by hand, so that Undo takes back the last."""

from dashboard.plans.limits import MAX_CHANGES
from dashboard.views.stage import Stage


class Trail:
    """An edit is kept in the run's own settings. Only starting opinions that were replaced are kept here."""

    def __init__(self) -> None:
        self._steps: list[str | None] = []

    def __bool__(self) -> bool:
        return bool(self._steps)

    @property
    def last_opinions(self) -> str | None:
        """The starting opinions that the last step replaced, or None if that step was an edit."""
        return self._steps[-1]

    def add_opinions(self, replaced: str) -> None:
        self._steps = [*self._steps, replaced][-2 * MAX_CHANGES :]

    def drop_last(self) -> None:
        self._steps.pop()

    def match(self, stage: Stage) -> None:
        """Hold one step for each of the student's own edits on ``stage``."""
        edits = max(0, len(stage.settings.edits) - len(stage.card.changes if stage.card else ()))
        while self._steps.count(None) > edits:
            del self._steps[max(index for index, step in enumerate(self._steps) if step is None)]
        self._steps += [None] * (edits - self._steps.count(None))
