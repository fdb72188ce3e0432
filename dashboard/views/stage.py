"""What one tab has on its screen, from one start to the next: its runs or its experiment."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from agents.declarations import Parameter
from dashboard.inputs.sources import Sources
from dashboard.lessons import card_of
from dashboard.plans.axes import choices_of, span_of
from dashboard.plans.edits import Change
from dashboard.plans.settings import Settings
from dashboard.plans.switches import Side, rivals, sides, switched_on
from dashboard.runs.compiling import require
from dashboard.runs.run import Run, clock
from dashboard.runs.sweep import Sweep, final_groups
from dashboard.views.controls import sentence
from dashboard.views.frames import Reply, Scene
from dashboard.views.links import write_link
from dashboard.words.endings import race

Gate = Callable[[Iterable[Settings], Sources], None]
"""Raises unless the code for these runs is compiled."""


class Stage:
    def __init__(self, settings: Settings, sources: Sources, gate: Gate = require) -> None:
        if settings.against not in dict(rivals(settings)):
            settings = replace(settings, against=Settings.against)
        self.settings, self.sources = settings, sources
        self.supplied = sources.supplied(settings)
        self.sweep = Sweep(settings, sources) if settings.view == "experiment" else None
        self.sides = self.sweep.points[0] if self.sweep else self._sides(settings)
        self._admit(
            [side for point in self.sweep.points for side in point] if self.sweep else self.sides, gate
        )
        if self.sweep:
            self.sweep.try_each_choice()
        played = self.sides[:1] if self.sweep else self.sides
        self.runs = [
            Run(partial(sources.build, one.settings), one.settings.changes, one.key) for one in played
        ]
        self.card = card_of(settings.lesson)
        names = self.card.names if self.card else ()
        by_activity = self.runs[0].model.activities is not None
        self._scene = Scene(
            self.runs[0].first_network, settings.network, by_activity=by_activity, names=names
        )

    @property
    def clock(self) -> int:
        return clock(self.runs)

    @property
    def current(self) -> Settings:
        """The values that the controls show."""
        return self.settings.at(self.clock)

    @property
    def has_ended(self) -> bool:
        return self.sweep is None and not any(run.model.running for run in self.runs)

    def can_follow(self, changes: Sequence[Change]) -> bool:
        """Whether these changes fit the run that is under way, and leave its length as it is."""
        return self.sources.supplied(replace(self.settings, changes=tuple(changes))) == self.supplied

    def replan(self, changes: Sequence[Change]) -> None:
        """Keep the run, with other changes on its way."""
        settings = replace(self.settings, changes=tuple(changes))
        planned = self._sides(settings)
        self._admit(planned, require)
        for run, side in zip(self.runs, planned, strict=True):
            run.replan(side.settings.changes)
        self.settings, self.sides = settings, planned

    def result(self) -> dict[str, Any] | None:
        return self.card.result(self.settings, self.runs, self.sweep) if self.card else None

    def outcomes(self) -> list[dict[str, Any]]:
        """A row for each side, once all have ended."""
        if not self.has_ended:
            return []
        shared = {"edited": bool(self.settings.changes), "link": write_link(self.settings)}
        return [
            {"model": side.key, "network": self.settings.network, "seed": self.settings.seed}
            | {name: side.settings.plain(name) for name in self.sources.parameters(side.settings)}
            | run.model.measures()
            | {"clusters": [group for group in final_groups(run.model) if group[1] > 0.01], **shared}
            for side, run in zip(self.sides, self.runs, strict=True)
        ]

    def pack_scene(self, reply: Reply) -> dict[str, Any]:
        return self._scene.pack(reply)

    def pack_settings(self) -> dict[str, Any]:
        """Each control's value, and under ``about`` what else decides how the controls look."""
        current, sources = self.current, self.sources
        idle = {name: f"No effect now: {why}" for name, why in current.known.idle(current.parameters).items()}
        idle |= dict.fromkeys(sources.fixed, "This was given in Python")
        axis: Parameter = current.offered.parameters[current.axis]
        hidden = [axis.name, *["span"] * bool(choices_of(axis))] if self.sweep else []
        about = {
            "idle": {name: sentence(why, current) for name, why in idle.items()},
            "hidden": hidden,
            "supplied": self.supplied | {"span": span_of(current)},
            "on": list(switched_on(self.settings)),
            "rivals": rivals(self.settings),
            "sides": [side.title for side in self.sides],
            "altered": self.card is not None and self.card.is_altered(self.settings),
            "upload": sources.upload and sources.upload.network.name,
            "opinions_source": sources.opinions and (sources.opinions.source or "Your own"),
        }
        values = {name: current.plain(name) for name in current.names}
        return values | {"link": write_link(self.settings), "about": about}

    def pack_frames(self, reply: Reply, rows_seen: Sequence[int], plans_seen: int) -> dict[str, Any]:
        """The present state, and the history that a browser lacks or that a newer plan has replaced."""
        if self.sweep is not None:
            return {"sweep": self.sweep.pack(rows_seen[0]), "result": self.result()}
        models = [run.model for run in self.runs]
        return {
            "runs": [
                self._scene.pack_frame(reply, run, min([seen, *run.rows_kept[plans_seen:]]))
                for run, seen in zip(self.runs, rows_seen, strict=False)
            ],
            "clock": self.clock,
            "furthest": max(run.furthest for run in self.runs),
            "race": race(models, [side.title for side in self.sides]) if len(models) == 2 else None,
            "result": self.result(),
        }

    def _sides(self, settings: Settings) -> list[Side]:
        return sides(settings.changed(self.supplied), self.settings)

    def _admit(self, runs: Sequence[Side], gate: Gate) -> None:
        """Refuse what has no meaning before anything is compiled for it."""
        for side in runs:
            for stage in side.settings.stages():
                side.settings.known.check_together(stage)
        gate([side.settings for side in runs], self.sources)
