"""One tab's state, and its answer to each request from the browser."""

import logging
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from agents.declarations import Parameter
from dashboard import compiling, downloads, uploads
from dashboard.axes import choices_of
from dashboard.budget import expired, frame_deadline
from dashboard.controls import describe_page
from dashboard.edits import Change, requested_edit
from dashboard.following import follow, without_needs
from dashboard.frames import Reply
from dashboard.lessons import GUIDE, STORIES
from dashboard.limits import MAX_CHANGES, MAX_INTERACTIONS
from dashboard.links import is_live, link_values, worded
from dashboard.notebook import first_settings, read_arguments
from dashboard.run import Run, play
from dashboard.settings import UPLOAD, Settings, fresh_seed, optional_variations
from dashboard.sources import Sources
from dashboard.stage import Stage
from dashboard.sweep import Sweep
from dashboard.switches import choices_that_start, without
from dashboard.words.endings import count
from model import InputError
from model.export import state_bytes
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
        self._undoable: list[str | None] = []
        """For each thing done by hand: the starting opinions that it replaced, or None for an edit."""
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
        edits = len(stage.settings.edits) - len(stage.card.changes if stage.card else ())
        while self._undoable.count(None) > max(edits, 0):
            self._undoable.remove(None)
        self._undoable += [None] * (edits - self._undoable.count(None))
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
        self._undoable = []
        self._show(stage)

    def _set(self, request: Request, reply: Reply) -> None:
        stage, values = self.stage, dict(request["values"])
        if values.pop("lesson", True) is None and stage.card and not values:
            return self._leave()
        if values == {"view": "experiment"} and self._way_back and self._way_back[0] == stage.settings:
            return self._show(self._way_back[1])
        wanted = stage.current.changed(values)
        if not self._change_in_mid_run({name: wanted[name] for name in values}, reply):
            keeps_edits = set(values) <= {"view", "against"} and stage.settings.edits
            self._restart_with(stage.settings.changed(values) if keeps_edits else wanted, reply)
        return None

    def _change_in_mid_run(self, values: dict[str, Any], reply: Reply) -> bool:
        stage, now = self.stage, self.stage.clock
        idle = stage.current.known.idle(stage.current.parameters)
        if not all(is_live(stage.settings, name) and name not in idle for name in values):
            return False
        earlier = [
            c for c in stage.settings.changes if c.time < now or (c.time == now and c.name not in values)
        ]
        changes = [*earlier, *(Change(now, name, value) for name, value in values.items())]
        under_way = now > 0 and all(run.model.running for run in stage.runs)
        in_puzzle = stage.card is not None and stage.card.kind == "puzzle"
        if not under_way or in_puzzle or len(changes) > MAX_CHANGES or not stage.can_follow(changes):
            return False
        self._replan(changes, now, reply)
        return True

    def _restart_with(self, wanted: Settings, reply: Reply, sources: Sources | None = None) -> None:
        """Start with ``wanted``, less whatever belonged to the old network, seed or lesson. Say what went."""
        old, card, notices = self.stage.settings, self.stage.card, []
        moved = wanted.network != old.network or (sources or self.sources).upload is not self.sources.upload
        if card and (moved or (card.kind == "puzzle" and card.is_altered(wanted))):
            wanted = card.left(wanted)
            notices += ["That changes the puzzle, so this is now an ordinary run."] * (card.kind == "puzzle")
        if moved and sources is None:
            sources = replace(self.sources, opinions=None)
            wanted = wanted if wanted.network == UPLOAD else without_needs(wanted)
        if moved and wanted.opinions == UPLOAD:
            wanted = replace(wanted, opinions="uniform")
        if moved or wanted.seed != old.seed or wanted.view == "experiment":
            wanted = replace(wanted, changes=card.changes if card and wanted.lesson and not moved else ())
        if (lost := len(old.edits) - len(wanted.edits)) > 0 and not (card and card.changes):
            notices.append(
                f"This is a new run, without your {count(lost, 'edit')}. Those belonged to the last."
            )
        self.start(wanted, sources)
        if moved:
            self._undoable = []
        elif wanted.opinions != old.opinions:
            self._undoable = [*self._undoable, old.opinions][-2 * MAX_CHANGES :]
        if self.sweep and (why := self.sweep.idle):
            label = wanted.offered.parameters[wanted.axis].label
            notices.append(worded(f"{label} has no effect here: {why}.", wanted))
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
        """Add a variation, with its story's values or else the first of its choices; or remove it."""
        current = self.stage.current
        name = current.check("against", request["name"])
        variation = next(one for one in optional_variations(current.offered) if one.__name__ == name)
        if not request["on"]:
            return self._restart_with(without(current, variation).settings, reply)
        own = variation.declared(Parameter)
        values = choices_that_start(current, variation)
        values |= {key: list(choices_of(one))[1] for key, one in own.items() if one.kind == "distribution"}
        for story in STORIES:
            values |= {
                key: value for key, value in story.settings.items() if key in own and story.against == name
            }
        if variation in current.offered.user_variations:
            values = {"variations": f"{current.variations},{name}"}
        return self._restart_with(current.changed(values), reply)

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
        self._revisions += 1
        self._go_to(time, reply)

    def _edit(self, request: Request, reply: Reply) -> None:
        stage, now = self.stage, self.stage.clock
        if stage.sweep is not None:
            raise InputError("An experiment's runs cannot be edited. Click a dot to open one of them.")
        edit = requested_edit(request, stage.runs[0].model, now)
        changes = [change for change in stage.settings.changes if change.time <= now]
        given = len(stage.card.changes) if stage.card else 0
        last = changes[-1] if len(changes) > given else None
        # Several nudges of one opinion at one moment count as one edit.
        nudged = (
            last
            and edit.name == "opinion"
            and (last.time, last.name, last.agents) == (now, "opinion", edit.agents)
        )
        changes = [*(changes[:-1] if nudged else changes), edit]
        if len(changes) > MAX_CHANGES:
            raise InputError(f"A run holds at most {MAX_CHANGES} edits and changes. Undo one, or restart.")
        if stage.card and not stage.card.allows([change for change in changes if change.is_edit]):
            raise InputError(f"{stage.card.question} Undo a move, or start afresh, to try another way.")
        self._replan(changes, now, reply)
        self._undoable += [None] * (not nudged)

    def _undo(self, request: Request, reply: Reply) -> None:
        stage = self.stage
        if not self._can_undo:
            return
        while self._undoable[-1] is None and not stage.settings.edits:
            self._undoable.pop()
        if (opinions := self._undoable[-1]) is not None:
            restored = Stage(replace(stage.current, opinions=opinions), stage.sources)
            self._undoable.pop()
            self._show(restored)
            return
        changes = list(stage.settings.changes)
        edit = changes.pop(max(index for index, change in enumerate(changes) if change.is_edit))
        self._replan(changes, min(edit.time, stage.clock), reply)
        self._undoable.pop()

    @property
    def _can_undo(self) -> bool:
        return any(self._undoable) or bool(self._undoable and self.settings.edits)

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
        stage = self.stage
        if request["what"] == "python":
            data = downloads.python_lines(stage).encode()
        elif request["what"] == "history":
            data = downloads.table(stage.sweep.rows if stage.sweep else downloads.history(stage.runs))
        else:
            data = state_bytes(stage.runs[0].model, request["what"])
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
            settings["about"] |= {"can_undo": self._can_undo, "from_experiment": came}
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
