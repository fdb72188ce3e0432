"""One tab's state, and its answer to each request from the browser."""

import logging
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from dashboard.inputs import uploads
from dashboard.inputs.notebook import first_settings, read_arguments
from dashboard.inputs.sources import Sources
from dashboard.lessons import GUIDE
from dashboard.plans.edits import Change, requested_edit
from dashboard.plans.limits import MAX_INTERACTIONS
from dashboard.plans.settings import UPLOAD, Settings, fresh_seed
from dashboard.runs import compiling
from dashboard.runs.budget import expired, frame_deadline
from dashboard.runs.run import Run, play
from dashboard.runs.sweep import Sweep
from dashboard.sessions import replanning
from dashboard.sessions.following import follow, without_needs
from dashboard.sessions.undo import Trail
from dashboard.views import downloads
from dashboard.views.controls import describe_page
from dashboard.views.frames import Reply
from dashboard.views.links import link_values, worded
from dashboard.views.stage import Stage
from model import InputError
from model.networks import ChoiceNeeded
from model.parameters import check_count

logger = logging.getLogger(__name__)

Request = dict[str, Any]
_MOST_STEPS = 200


class Session:
    """A request that fails changes nothing: the new stage is built before the old one is let go."""

    def __init__(self, rules: dict[str, Any] | None = None, variations: Any = ()) -> None:
        self._first = first_settings(rules or {}, variations), Sources(rules or {})
        self._stage: Stage | None = None
        self.starts = 0
        """How many runs have begun."""
        self._revisions = 0
        self._trail = Trail()
        self._way_back: tuple[Settings, Stage] | None = None
        """A run that was opened from an experiment, and that experiment."""
        self._lock = threading.Lock()

    @classmethod
    def from_python(cls, network: Any = None, **arguments: Any) -> "Session":
        """Start from the model's own arguments, and the page's ``view``."""
        session = cls()
        session._first = settings, sources = read_arguments(network, arguments)
        session._show(Stage(settings, sources, compiling.compile_here))
        return session

    @property
    def stage(self) -> Stage:
        if self._stage is None:
            raise InputError("This tab has no run yet. Reload the page.")
        return self._stage

    @property
    def settings(self) -> Settings:
        return self._stage.settings if self._stage else self._first[0]

    @property
    def sources(self) -> Sources:
        return self._stage.sources if self._stage else self._first[1]

    @property
    def runs(self) -> list[Run]:
        return self._stage.runs if self._stage else []

    @property
    def sweep(self) -> Sweep | None:
        return self._stage.sweep if self._stage else None

    @property
    def lesson(self) -> str | None:
        return self.settings.lesson

    def outcomes(self) -> list[dict[str, Any]]:
        """A row for each side of the run, once all have ended."""
        with self._lock:
            return self._stage.outcomes() if self._stage else []

    def answer(self, request: Request, buffers: Sequence[Any] = ()) -> Reply:
        """Do what ``request`` asks, and reply with whatever its sender has not seen yet."""
        reply = Reply()
        # After a reconnection, the old socket's thread may still be here.
        with self._lock:
            try:
                _ACTIONS[request["type"]](self, {**request, "buffers": buffers}, reply)
            except compiling.Compiling as words:
                return Reply({"compiling": str(words)})
            except ChoiceNeeded as choice:
                reply.content |= uploads.question(choice)
            except InputError as error:
                reply.content["error"] = worded(error, self.settings)
            except Exception:
                logger.exception("A request from the page failed")
                reply.content["error"] = "That did not work. The server's terminal has the details."
            if self._stage:
                self._report(reply, request.get("seen") or {})
        return reply

    def start(self, settings: Settings, sources: Sources | None = None) -> None:
        """Begin again at t = 0."""
        self._show(Stage(settings, sources or self.sources))

    def _show(self, stage: Stage) -> None:
        self._stage = stage
        self.starts += 1
        self._trail.match(stage)
        if self._way_back and self._way_back[0] != stage.settings:
            self._way_back = None

    def _open(self, request: Request, reply: Reply) -> None:
        reply.content["page"] = describe_page(self.settings, self.sources.rules)
        link = str(request.get("link") or "")
        if not link_values(link):
            link = f"lesson={GUIDE[0].key}" if request.get("first") else ""
        try:
            if link or not self._stage:
                self._follow({"link": link}, reply)
        except InputError as error:
            reply.content["error"] = f"This link cannot be opened. {error}"
            self._follow({"link": ""}, reply)

    def _follow(self, request: Request, reply: Reply) -> None:
        link = str(request["link"])
        if not link_values(link):
            settings, sources = self._first
            stage = Stage(settings, replace(sources, upload=self.sources.upload))
        else:
            # The upload stays on the menu, but what belongs to one network must not reach a lesson's.
            sources = replace(self.sources, opinions=None, fixed={})
            stage, reply.content["notices"] = follow(
                link, self.settings.offered, lambda settings: Stage(settings, sources)
            )
        self._trail = Trail()
        self._show(stage)

    def _set(self, request: Request, reply: Reply) -> None:
        stage, values = self.stage, dict(request["values"])
        if values.pop("lesson", True) is None and stage.card and not values:
            return self._leave()
        if values == {"view": "experiment"} and self._way_back and self._way_back[0] == stage.settings:
            return self._show(self._way_back[1])
        wanted = stage.current.changed(values)
        if (changes := replanning.with_values(stage, {name: wanted[name] for name in values})) is not None:
            return self._replan(changes, stage.clock, reply)
        keeps_edits = set(values) <= {"view", "against"} and stage.settings.edits
        return self._restart_with(stage.settings.changed(values) if keeps_edits else wanted, reply)

    def _restart_with(self, wanted: Settings, reply: Reply, sources: Sources | None = None) -> None:
        old = self.stage
        settings, sources, notices = replanning.carried_over(old, wanted, sources)
        self.start(settings, sources)
        if replanning.leaves_network(old, settings, sources):
            self._trail = Trail()
        elif settings.opinions != old.settings.opinions:
            self._trail.add_opinions(old.settings.opinions)
        if self.sweep and (why := self.sweep.idle):
            label = settings.offered.parameters[settings.axis].label
            notices.append(worded(f"{label} has no effect here: {why}.", settings))
        reply.content["notices"] = notices

    def _leave(self) -> None:
        stage = self.stage
        left = stage.card.left(stage.settings) if stage.card else stage.settings
        if left == replace(stage.settings, lesson=None):
            stage.settings, stage.card = left, None
            self._revisions += 1
        else:
            self.start(left)

    def _vary(self, request: Request, reply: Reply) -> None:
        self._restart_with(replanning.switched(self.stage.current, request["name"], on=request["on"]), reply)

    def _restart(self, request: Request, reply: Reply) -> None:
        current = self.stage.current
        self._restart_with(replace(current, seed=fresh_seed()) if request.get("reseed") else current, reply)

    def _play(self, request: Request, reply: Reply) -> None:
        """Do ``count`` interactions, or runs of an experiment, or as many as one frame has time for."""
        stage, wanted = self.stage, check_count("count", request.get("count", MAX_INTERACTIONS))
        with frame_deadline() as deadline:
            if stage.sweep is not None:
                stage.sweep.advance(wanted, deadline)
            else:
                play(stage.runs, stage.clock + wanted, deadline)

    def _step(self, request: Request, reply: Reply) -> None:
        """One interaction, or with ``until_shown`` as many as lead to the case that the lesson asks about."""
        stage = self.stage
        with frame_deadline() as deadline:
            for step in range(_MOST_STEPS if request.get("until_shown") else 1):
                for run in stage.runs:
                    run.step(briefly=stage.card in GUIDE)
                if stage.result() or (step > 20 and expired(deadline)):
                    return

    def _seek(self, request: Request, reply: Reply) -> None:
        time = check_count("time", request["time"], maximum=MAX_INTERACTIONS)
        for run in self.stage.runs:
            run.go_back(time)
        self._go_to(time, reply)

    def _go_to(self, time: int, reply: Reply) -> None:
        with frame_deadline() as deadline:
            if self.sweep is None and not play(self.stage.runs, time, deadline):
                reply.content["seeking"] = time

    def _replan(self, changes: Sequence[Change], time: int, reply: Reply) -> None:
        self.stage.replan(changes)
        self._trail.match(self.stage)
        self._revisions += 1
        self._go_to(time, reply)

    def _edit(self, request: Request, reply: Reply) -> None:
        stage, now = self.stage, self.stage.clock
        if stage.sweep is not None:
            raise InputError("An experiment's runs cannot be edited. Click a dot to open one of them.")
        edit = requested_edit(request, stage.runs[0].model, now)
        self._replan(replanning.with_edit(stage, edit), now, reply)

    def _undo(self, request: Request, reply: Reply) -> None:
        stage = self.stage
        if not self._trail:
            return
        if (opinions := self._trail.last_opinions) is not None:
            restored = Stage(replace(stage.current, opinions=opinions), stage.sources)
            self._trail.drop_last()
            self._show(restored)
            return
        changes = list(stage.settings.changes)
        edit = changes.pop(max(index for index, change in enumerate(changes) if change.is_edit))
        self._replan(changes, min(edit.time, stage.clock), reply)

    def _open_run(self, request: Request, reply: Reply) -> None:
        experiment = self.stage
        if experiment.sweep is None:
            raise InputError("There is no experiment to open a run from.")
        run = check_count("run", request["run"], maximum=len(experiment.sweep.rows) - 1)
        settings = experiment.sweep.settings_of(run)
        if experiment.sweep.rows[run]["status"] != "bailed_out":
            settings = settings.changed({"max_interactions": experiment.settings["max_interactions"]})
        self.start(replace(settings, view="watch"))
        self._way_back = self.settings, experiment

    def _upload_network(self, request: Request, reply: Reply) -> None:
        upload = uploads.read_network(request)
        network = upload.network
        settings = without_needs(self.stage.current, weights=network.edge_weights is not None)
        settings = settings.changed({"network": UPLOAD, "directed": network.follows is not None})
        self._restart_with(settings, reply, replace(self.sources, upload=upload, opinions=None))
        reply.content |= uploads.summary(network, weights_used=settings["weight_distribution"] == "network")

    def _upload_opinions(self, request: Request, reply: Reply) -> None:
        opinions, notes = uploads.read_opinions(request, self.stage.runs[0].first_network)
        wanted = replace(self.stage.current, opinions=UPLOAD)
        self._restart_with(wanted, reply, replace(self.sources, opinions=opinions))
        reply.content["notices"] = [f"The starting opinions now come from {opinions.source}.", *notes]

    def _download(self, request: Request, reply: Reply) -> None:
        data = downloads.contents(self.stage, request["what"])
        reply.content["file"] = reply.attach(memoryview(data), "u1")

    def _report(self, reply: Reply, seen: dict[str, Any]) -> None:
        stage, content = self.stage, reply.content
        now = stage.clock
        made = sum(change.time <= now for change in stage.settings.changes)
        content["version"] = version = [self.starts, len(stage.runs[0].rows_kept), made, self._revisions]
        starts, plans, *_ = seen.get("version") or (None, 0)
        if starts != self.starts:
            content["scene"] = stage.pack_scene(reply)
        if seen.get("version") != version:
            content["settings"] = settings = stage.pack_settings()
            came = self._way_back is not None and self._way_back[0] == stage.settings
            settings["about"] |= {"can_undo": bool(self._trail), "from_experiment": came}
        if stage.card:
            content["solution"] = stage.card.solution()
        content |= stage.pack_frames(reply, seen["rows"] if starts == self.starts else (0, 0), plans)


_ACTIONS: dict[str, Callable[[Session, Request, Reply], None]] = {
    name: getattr(Session, f"_{name}")
    for name in (
        *("open", "follow", "set", "vary", "restart", "play", "step", "seek", "edit", "undo", "open_run"),
        *("upload_network", "upload_opinions", "download"),
    )
}


def warm_up(rules: dict[str, Any], variations: Any = ()) -> None:
    """Compile, or load, what a tab starts with and the lessons use. The rest waits until it is chosen."""
    settings = first_settings(rules, variations)
    Stage(Settings(offered=settings.offered), Sources(), compiling.compile_here)
    Stage(settings, Sources(rules), compiling.compile_here)
