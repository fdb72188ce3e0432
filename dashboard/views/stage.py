"""What one tab has on its screen, from one start to the next: its runs or its experiment."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from agents.declarations import Parameter
from dashboard.inputs.sources import Sources
from dashboard.lessons import card_of
from dashboard.plans.axes import choices_of, span_of
from dashboard.plans.edits import Change
from dashboard.plans.settings import Settings
from dashboard.plans.switches import Side, rivals, sides, switched_on, title_of
from dashboard.runs.notices import listening
from dashboard.runs.run import Run, clock
from dashboard.runs.sweep import Sweep, final_groups
from dashboard.views.controls import sentence
from dashboard.views.frames import Reply, Scene
from dashboard.views.links import MOST_NOTICES, labels_of, worded, write_link
from dashboard.words.deeds import edit_words, setting_words
from dashboard.words.endings import race


class Stage:
    """``settings`` is the plan. Everything else here follows from it and from the time."""

    def __init__(self, settings: Settings, sources: Sources, sweep: Sweep | None = None) -> None:
        """``sweep`` is this plan's experiment, if that has been begun before."""
        if settings.against not in dict(rivals(settings.played)):
            settings = replace(settings, against=Settings.against)
        self.settings, self.sources = settings, sources
        self.supplied = sources.supplied(settings.played)
        self.sweep = (sweep or Sweep(settings.played, sources)) if settings.view == "experiment" else None
        self.sides = self.sweep.points[0] if self.sweep else self._sides(settings)
        for point in self.sweep.points if self.sweep else [self.sides]:
            _check_together(point)
        played = self.sides[:1] if self.sweep else self.sides
        with listening() as self.warnings:
            if self.sweep:
                self.sweep.try_each_choice()
            self.runs = [
                Run(partial(sources.build, one.settings), one.settings.changes, one.key) for one in played
            ]
        self._told: set[str] = set()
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
    def past(self) -> list[Change]:
        """The changes that lie behind the screen: by their time, or because every side has had them."""
        now, pending = self.clock, min(run.next_change for run in self.runs)
        return [change for change in self.runs[0].changes if change.time <= now or change.time < pending]

    @property
    def current(self) -> Settings:
        """The plan that starts with the values that the controls show, and has all the other changes."""
        moved = [change for change in self.past if not change.is_edit]
        others = tuple(change for change in self.settings.changes if change not in moved)
        return replace(self.settings.changed({one.name: one.value for one in moved}), changes=others)

    @property
    def own_changes(self) -> tuple[Change, ...]:
        """Those that are not part of a card's set-up."""
        return self.card.own(self.settings.changes) if self.card else self.settings.changes

    @property
    def has_ended(self) -> bool:
        return self.sweep is None and not any(run.model.running for run in self.runs)

    @property
    def titles(self) -> list[str]:
        """What each side is called."""
        titles, first, last = [side.title for side in self.sides], self.sides[0], self.sides[-1]
        for owner in (self.settings.offered.owners[name] for name in self._found_idle):
            is_compared = first is not last and owner.__name__ == self.settings.against
            if is_compared and first.settings.changes == last.settings.changes:
                titles[0] = f"{title_of(owner)}: no effect"
        return titles

    def time_of(self, change: Change) -> int:
        """When the last side gets ``change``. That is before its own time if all have ended by then."""
        having = [run for run in self.runs if change in run.changes]
        return max((run.got_at.get(change.time, change.time) for run in having), default=change.time)

    def words_for(self, change: Change) -> str:
        if change.is_edit:
            return edit_words(change, self._scene.labels)
        offered = self.settings.offered
        value = offered.parameters[change.name].plain(change.value)
        return setting_words({change.name: value}, labels_of(offered))

    def can_follow(self, settings: Settings) -> bool:
        """Whether ``settings`` start the very models that are under way, and differ only in their changes."""
        if self.sweep or replace(settings, changes=()) != replace(self.settings, changes=()):
            return False
        if settings.against not in dict(rivals(settings.played)):
            return False
        starts = [
            [self.sources.parameters(one.settings) for one in both]
            for both in (self.sides, self._sides(settings))
        ]
        return starts[0] == starts[1]

    def replan(self, settings: Settings) -> None:
        """Keep the runs, with other changes on their way."""
        planned = self._sides(settings)
        _check_together(planned)
        for run, side in zip(self.runs, planned, strict=True):
            run.replan(side.settings.changes)
            run.key = side.key
        self.settings, self.sides = settings, planned

    def news(self, warnings: Iterable[str]) -> list[str]:
        """What the models have warned of, and changes that came early. Each is told once."""
        notices = [worded(warning, self.settings) for warning in (*self.warnings, *warnings)]
        for run, title in zip(self.runs, self.titles, strict=False):
            who = f"“{title}”" if title else "The run"
            notices += [
                f"{who} had ended at {time:,}, so it got the change planned for {planned:,} then."
                for planned, time in run.got_at.items()
                if time < planned
            ][:1]
        fresh = [notice for notice in dict.fromkeys(notices) if notice not in self._told]
        self._told.update(fresh)
        return fresh[:MOST_NOTICES]

    def result(self) -> dict[str, Any] | None:
        return self.card.result(self.settings, self.runs, self.sweep) if self.card else None

    def outcomes(self) -> list[dict[str, Any]]:
        """A row for each side, once all have ended."""
        if not self.has_ended:
            return []
        keys = ["adaptive", *(side.key for side in self.sides[1:])]  # the board pairs its dots by these
        shared = {"edited": bool(self.settings.changes), "link": write_link(self.settings)}
        return [
            {"model": key, "title": title, "network": self.settings.network, "seed": self.settings.seed}
            | {name: side.settings.plain(name) for name in self.sources.parameters(side.settings)}
            | run.model.measures()
            | {"clusters": [group for group in final_groups(run.model) if group[1] > 0.01], **shared}
            for key, title, side, run in zip(keys, self.titles, self.sides, self.runs, strict=True)
        ]

    def pack_scene(self, reply: Reply) -> dict[str, Any]:
        return self._scene.pack(reply)

    def pack_settings(self) -> dict[str, Any]:
        """Each control's value, and under ``about`` what else decides how the controls look."""
        current, sources = self.current, self.sources
        reasons = self._found_idle | current.known.idle(current.parameters)
        idle = {name: f"No effect now: {why}" for name, why in reasons.items()}
        marked = [change for change in self.own_changes if change in self.runs[0].changes]
        idle |= dict.fromkeys(sources.fixed, "This was given in Python")
        axis: Parameter = current.offered.parameters[current.axis]
        hidden = [axis.name, *["span"] * bool(choices_of(axis))] if self.sweep else []
        about = {
            "idle": {name: sentence(why, current) for name, why in idle.items()},
            "hidden": hidden,
            "supplied": self.supplied | {"span": span_of(current)},
            "on": list(switched_on(self.settings)),
            "rivals": rivals(self.settings.played),
            "sides": self.titles,
            "marks": [(self.time_of(change), self.words_for(change)) for change in marked],
            "altered": self.card is not None and self.card.is_altered(self.settings),
            "upload": sources.upload and sources.upload.network.name,
            "opinions_source": (opinions := sources.opinions_for(current)) and opinions.title,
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
            "race": race(models, self.titles) if len(models) == 2 else None,
            "result": self.result(),
        }

    @property
    def _found_idle(self) -> dict[str, str]:
        """Starting values that turned out to do nothing, such as a share of zealots that rounds to none."""
        parameters = self.settings.offered.parameters
        parts = (warning.partition(" has no effect here: ") for warning in self.warnings)
        return {name: why for name, _, why in parts if name in parameters and not parameters[name].live}

    def _sides(self, settings: Settings) -> list[Side]:
        return sides(settings.changed(self.sources.supplied(settings.played)).played)


def _check_together(sides: Sequence[Side]) -> None:
    """Refuse what has no meaning before any run has been changed or begun."""
    for side in sides:
        for stage in side.settings.stages():
            side.settings.known.check_together(stage)
