"""The stage that a tab shows now, how the next one takes its place, and what the browser lacks of it."""

from dataclasses import replace
from typing import Any

from dashboard.inputs.sources import Sources
from dashboard.plans.settings import Settings
from dashboard.runs.budget import frame_deadline
from dashboard.runs.run import play
from dashboard.runs.sweep import Sweep
from dashboard.sessions.undo import same_files
from dashboard.views.frames import Reply
from dashboard.views.stage import Stage
from model import InputError

_KEPT_SWEEPS = 4


class Screen:
    def __init__(self) -> None:
        self.shown: Stage | None = None
        self.starts = 0
        """How many stages have been shown."""
        self._revisions = 0
        self._sweeps: list[Sweep] = []
        """The latest experiments, so that any way back to one finds its results."""

    @property
    def stage(self) -> Stage:
        if self.shown is None:
            raise InputError("This tab has no run yet. Reload the page.")
        return self.shown

    def prepare(self, settings: Settings, sources: Sources) -> Stage:
        """A stage for this plan, which is not shown yet."""
        plain = replace(settings, changes=(), lesson=None)
        begun = (
            sweep
            for sweep in self._sweeps
            if replace(sweep.settings, lesson=None) == plain and same_files(sweep.sources, sources)
        )
        return Stage(settings, sources, sweep=next(begun, None))

    def show(self, stage: Stage) -> None:
        self.shown = stage
        self.starts += 1
        if stage.sweep:
            self.forget_results()
            self._sweeps = [*self._sweeps, stage.sweep][-_KEPT_SWEEPS:]

    def forget_results(self) -> None:
        """The present experiment is to begin afresh when it is next prepared."""
        self._sweeps = [sweep for sweep in self._sweeps if sweep is not self.stage.sweep]

    def close_card(self) -> None:
        """Go on with the same run, outside its lesson."""
        self.stage.settings, self.stage.card = replace(self.stage.settings, lesson=None), None
        self._revisions += 1

    def take_up(self, settings: Settings, sources: Sources, time: int, reply: Reply) -> None:
        """Show this plan at this time, keeping the runs that are under way if they fit it."""
        if same_files(sources, self.stage.sources) and self.stage.can_follow(settings):
            self.stage.replan(settings)
            self._revisions += 1
        else:
            self.show(self.prepare(settings, sources))
        self.go_to(time, reply)

    def go_to(self, time: int, reply: Reply) -> None:
        """If the way is too long for one frame, the reply asks the browser to ask again."""
        if self.stage.sweep is None:
            for run in self.stage.runs:
                run.go_back(time)
            with frame_deadline() as deadline:
                if not play(self.stage.runs, time, deadline):
                    reply.content["seeking"] = time

    def report(self, reply: Reply, seen: dict[str, Any]) -> None:
        """Add to ``reply`` whatever is not among what the browser has ``seen``."""
        stage, content = self.stage, reply.content
        made = sum(run.made for run in stage.runs)
        content["version"] = version = [self.starts, len(stage.runs[0].rows_kept), made, self._revisions]
        starts, plans, *_ = seen.get("version") or (None, 0)
        if starts != self.starts:
            content["scene"] = stage.pack_scene(reply)
        if seen.get("version") != version:
            content["settings"] = stage.pack_settings()
        if stage.card:
            content["solution"] = stage.card.solution()
        content |= stage.pack_frames(reply, seen["rows"] if starts == self.starts else (0, 0), plans)
