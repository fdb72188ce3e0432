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
from dashboard.plans.edits import requested_edit
from dashboard.plans.limits import MAX_INTERACTIONS
from dashboard.plans.settings import UPLOAD, Settings, fresh_seed
from dashboard.runs.budget import expired, frame_deadline
from dashboard.runs.notices import listening
from dashboard.runs.run import Run, play
from dashboard.runs.sweep import Sweep
from dashboard.sessions import replanning
from dashboard.sessions.following import follow, unplayed, without_needs
from dashboard.sessions.screen import Screen
from dashboard.sessions.undo import History, Moment, Origin, same_files
from dashboard.views import downloads
from dashboard.views.controls import describe_page
from dashboard.views.frames import Reply
from dashboard.views.links import labels_of, link_values, read_link, worded, write_link
from dashboard.views.stage import Stage
from dashboard.words.deeds import setting_words
from model import InputError
from model.networks import ChoiceNeeded
from model.parameters import check_count

logger = logging.getLogger(__name__)

Request = dict[str, Any]
_MOST_STEPS = 200


class Session:
    """A request that fails changes nothing: the new stage is built before the old one is let go.

    A request that changes the plan returns words for what it did, and is a step that can be undone.
    """

    def __init__(self, rules: dict[str, Any] | None = None, variations: Any = ()) -> None:
        self._first = first_settings(rules or {}, variations), Sources(rules or {})
        self._screen = Screen()
        self._history = History()
        self._deed: str | None = None
        self._origin: Origin | None = None
        self._lock = threading.Lock()

    @classmethod
    def from_python(cls, network: Any = None, **arguments: Any) -> "Session":
        """Start from the model's own arguments, and the page's ``view``."""
        session = cls()
        session._first = settings, sources = read_arguments(network, arguments)
        session._screen.show(Stage(settings, sources))
        return session

    @property
    def stage(self) -> Stage:
        return self._screen.stage

    @property
    def starts(self) -> int:
        """How many runs have begun."""
        return self._screen.starts

    @property
    def settings(self) -> Settings:
        return self.stage.settings if self._screen.shown else self._first[0]

    @property
    def sources(self) -> Sources:
        return self.stage.sources if self._screen.shown else self._first[1]

    @property
    def runs(self) -> list[Run]:
        return self.stage.runs if self._screen.shown else []

    @property
    def sweep(self) -> Sweep | None:
        return self.stage.sweep if self._screen.shown else None

    @property
    def lesson(self) -> str | None:
        return self.settings.lesson

    def outcomes(self) -> list[dict[str, Any]]:
        """A row for each side of the run, once all have ended."""
        with self._lock:
            return self.stage.outcomes() if self._screen.shown else []

    def answer(self, request: Request, buffers: Sequence[Any] = ()) -> Reply:
        """Do what ``request`` asks, and reply with whatever its sender has not seen yet."""
        reply = Reply()
        # After a reconnection, the old socket's thread may still be here.
        with self._lock, listening() as warnings:
            try:
                self._do({**request, "buffers": buffers}, reply)
            except ChoiceNeeded as choice:
                reply.content |= uploads.question(choice)
            except InputError as error:
                reply.content["error"] = worded(error, self.settings)
            except Exception:
                logger.exception("A request from the page failed")
                reply.content["error"] = "That did not work. The server's terminal has the details."
            if self._screen.shown:
                self._report(reply, request.get("seen") or {}, warnings)
        return reply

    def start(self, settings: Settings, sources: Sources | None = None) -> None:
        """Begin again at t = 0."""
        self._screen.show(self._screen.prepare(settings, sources or self.sources))

    def _do(self, request: Request, reply: Reply) -> None:
        before, step = self._moment() if self._screen.shown else None, self._history.step
        deed = _ACTIONS[request["type"]](self, request, reply)
        if self.sweep:
            self._origin = None
        if before is None or self._history.step != step or request["type"] == "return":
            return
        if before.settings != self.settings or not same_files(before.sources, self.sources):
            # A key that is held down makes one step, however often it repeats.
            if not (request.get("repeats_key") and before.deed):
                self._history.add(before)
            self._deed = deed

    def _moment(self) -> Moment:
        return Moment(self.settings, self.sources, self.stage.clock, self._origin, self._deed)

    def _open(self, request: Request, reply: Reply) -> None:
        reply.content["page"] = describe_page(self.settings, self.sources.rules)
        link, is_new = str(request.get("link") or ""), self._screen.shown is None
        if not link_values(link):
            link = f"lesson={GUIDE[0].key}" if request.get("first") else ""
        try:
            if link or is_new:
                self._follow({"link": link}, reply)
        except InputError as error:
            reply.content["error"] = f"This link cannot be opened. {error}"
            self._follow({"link": ""}, reply)
        if is_new and (entry := request.get("entry")):
            self._history = History(_step_of(entry))
            self._recall(entry)

    def _recall(self, entry: dict[str, Any]) -> None:
        """Take up what the browser has kept with an address, of a step that this session does not know."""
        self._deed = str(entry.get("deed") or "")[:200] or None
        if entry.get("experiment") and not self.sweep:
            experiment = read_link(str(entry["experiment"]), self.settings.offered)[0]
            if experiment.view == "experiment" and UPLOAD not in (experiment.network, experiment.opinions):
                self._origin = Origin(experiment, self.sources, self.settings)

    def _follow(self, request: Request, reply: Reply) -> str | None:
        link, old = str(request["link"]), self._screen.shown
        if not link_values(link):
            settings, sources = self._first
            stage = self._screen.prepare(settings, replace(sources, upload=self.sources.upload))
        else:
            # The upload stays on the menu, but what belongs to one network must not reach a lesson's.
            sources = replace(self.sources, fixed={})
            stage, reply.content["notices"] = follow(
                link, self.settings.offered, lambda settings: self._screen.prepare(settings, sources)
            )
        self._screen.show(stage)
        self._origin = None
        # Leaving what nobody has worked on, such as the guided start, brings no Undo onto the screen.
        if old is None or old.card in GUIDE or not (self._deed or old.own_changes):
            return None
        return f"opening “{stage.card.title}”" if stage.card else "opening another run"

    def _set(self, request: Request, reply: Reply) -> str:
        stage, values = self.stage, dict(request["values"])
        if values.pop("lesson", True) is None and stage.card and not values:
            return self._leave()
        if values == {"view": "experiment"} and self._origin and self._origin.is_still(stage.settings):
            return self._to_experiment(request, reply)
        wanted = stage.current.changed(values)
        if values.keys() <= {"view", "against"}:
            self._restart_with(stage.settings.changed(values), reply)
            reply.content["notices"] += unplayed(self.stage) if self.sweep else []
            self._screen.go_to(max(map(stage.time_of, stage.past), default=0), reply)
        elif plan := replanning.with_values(stage, {name: wanted[name] for name in values}):
            self._change(plan, reply)
        else:
            others = tuple(change for change in wanted.changes if change.name not in values)
            self._restart_with(replace(wanted, changes=others), reply)
        return setting_words({name: wanted.plain(name) for name in values}, labels_of(wanted.offered))

    def _change(self, plan: Settings, reply: Reply) -> None:
        notices = replanning.replaced_future(self.stage)
        self._screen.take_up(plan, self.sources, self.stage.clock, reply)
        reply.content["notices"] = notices

    def _restart_with(self, wanted: Settings, reply: Reply, sources: Sources | None = None) -> None:
        settings, sources, notices = replanning.carried_over(self.stage, wanted, sources)
        self.start(settings, sources)
        if self.sweep and (why := self.sweep.idle):
            label = settings.offered.parameters[settings.axis].label
            notices.append(worded(f"{label} has no effect here: {why}.", settings))
        reply.content["notices"] = notices

    def _leave(self) -> str:
        stage, card = self.stage, self.stage.card
        assert card is not None
        left = card.left(stage.settings)
        if left == replace(stage.settings, lesson=None):
            self._screen.close_card()
        else:
            self.start(left)
        return f"leaving “{card.title}”"

    def _vary(self, request: Request, reply: Reply) -> str:
        self._restart_with(replanning.switched(self.stage.current, request["name"], on=request["on"]), reply)
        return f"{'adding' if request['on'] else 'removing'} a variation"

    def _restart(self, request: Request, reply: Reply) -> str:
        current = self.stage.current
        if request.get("reseed"):
            self._restart_with(replace(current, seed=fresh_seed()), reply)
            return "taking a new seed"
        self._screen.forget_results()
        self._restart_with(current, reply)
        return "restarting with the present settings"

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
        self._screen.go_to(check_count("time", request["time"], maximum=MAX_INTERACTIONS), reply)

    def _edit(self, request: Request, reply: Reply) -> str:
        stage = self.stage
        if stage.sweep is not None:
            raise InputError("An experiment's runs cannot be edited. Click a dot to open one of them.")
        edit = requested_edit(request, stage.runs[0].model, stage.clock)
        self._change(replanning.with_edit(stage, edit), reply)
        return stage.words_for(edit)

    def _undo(self, request: Request, reply: Reply) -> None:
        stage, step = self.stage, self._history.step - 1
        if self._deed and (earlier := self._history.at(step)):
            self._return_to(earlier, step, reply)
        elif self._deed:
            reply.content["go_back"] = True  # the step is from before a reload, so only the browser has it
        elif stage.own_changes and not stage.sweep:  # they came with the link
            *changes, last = stage.settings.changes
            plan, time = (
                replace(stage.settings, changes=tuple(changes)),
                min(stage.time_of(last), stage.clock),
            )
            self._screen.take_up(plan, stage.sources, time, reply)
            reply.content["notices"] = [f"Undid {stage.words_for(last)}."]

    def _return(self, request: Request, reply: Reply) -> None:
        """The browser's Back or Forward has led to ``link``, and ``entry`` is what it kept with that."""
        entry, link = request["entry"], str(request["link"])
        step = _step_of(entry)
        moment = self._history.at(step)
        if moment and link_values(write_link(moment.settings)) == link_values(link):
            return self._return_to(moment, step, reply)
        leaving = self._moment()
        self._follow({"link": link}, reply)
        self._recall(entry)
        return self._arrive(leaving, step, reply)

    def _return_to(self, moment: Moment, step: int, reply: Reply) -> None:
        leaving = self._moment()
        self._screen.take_up(moment.settings, moment.sources, moment.time, reply)
        self._origin, self._deed = moment.origin, moment.deed
        self._arrive(leaving, step, reply)

    def _arrive(self, leaving: Moment, step: int, reply: Reply) -> None:
        neighbours = {-1: ("Undid", leaving.deed), 1: ("Redid", self._deed)}
        verb, deed = neighbours.get(step - self._history.step, ("", None))
        reply.content["notices"] = [*[f"{verb} {deed}."] * bool(deed), *reply.content.get("notices", ())]
        self._history.move(leaving, step)

    def _open_run(self, request: Request, reply: Reply) -> str:
        experiment = self.stage
        if experiment.sweep is None:
            raise InputError("There is no experiment to open a run from.")
        run = check_count("run", request["run"], maximum=len(experiment.sweep.rows) - 1)
        settings = experiment.sweep.settings_of(run)
        if experiment.sweep.rows[run]["status"] != "bailed_out":
            settings = settings.changed({"max_interactions": experiment.settings["max_interactions"]})
        self.start(replace(settings, view="watch"))
        self._origin = Origin(experiment.settings, experiment.sources, self.settings)
        return "opening a run of the experiment"

    def _to_experiment(self, request: Request, reply: Reply) -> str:
        if self._origin is None:
            raise InputError("This run was not opened from an experiment.")
        self.start(self._origin.experiment, self._origin.sources)
        return "going back to the experiment"

    def _upload_network(self, request: Request, reply: Reply) -> str | None:
        """Show what the dialog's draft means and, unless it is a ``preview``, use it in one step."""
        wanted = self.stage.current
        upload, opinions, reply.content["understood"] = uploads.read_draft(request, wanted, self.sources)
        if request.get("preview") or not (upload or opinions):
            return None
        if upload:
            wanted = without_needs(wanted, weights=upload.network.edge_weights is not None)
            wanted = wanted.changed({"network": UPLOAD, "directed": upload.network.follows is not None})
        if opinions:
            bound = {"confidence_bound": request["bound"]} if request.get("bound") else {}
            wanted = replace(wanted.changed(bound), opinions=UPLOAD)
        self._restart_with(
            wanted, reply, replace(self.sources, upload=upload or self.sources.upload, opinions=opinions)
        )
        return f"reading {upload.network.name}" if upload else "reading the opinions"

    _upload_opinions = _upload_network

    def _download(self, request: Request, reply: Reply) -> None:
        data = downloads.contents(self.stage, request["what"])
        reply.content["file"] = reply.attach(memoryview(data), "u1")

    def _report(self, reply: Reply, seen: dict[str, Any], warnings: list[str]) -> None:
        stage, content = self.stage, reply.content
        self._screen.report(reply, seen)
        if "settings" in content:
            origin = self._origin and write_link(self._origin.experiment)
            content["settings"]["about"] |= {
                "can_undo": bool(self._deed or (stage.own_changes and not stage.sweep)),
                "from_experiment": bool(origin),
                "entry": {"step": self._history.step, "deed": self._deed, "experiment": origin},
            }
        if news := stage.news(warnings):
            content["notices"] = [*content.get("notices", ()), *news]


def _step_of(entry: dict[str, Any]) -> int:
    return check_count("step", entry.get("step"))


_ACTIONS: dict[str, Callable[[Session, Request, Reply], str | None]] = {
    name: getattr(Session, f"_{name}")
    for name in (
        *("open", "follow", "set", "vary", "restart", "play", "step", "seek", "edit", "undo", "return"),
        *("open_run", "to_experiment", "upload_network", "upload_opinions", "download"),
    )
}


def warm_up(rules: dict[str, Any], variations: Any = ()) -> None:
    """Compile, or load, what a tab starts with and the lessons use."""
    settings = first_settings(rules, variations)
    Sources().build(Settings(offered=settings.offered)).compile()
    Sources(rules).build(settings).compile()
