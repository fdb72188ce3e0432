"""One tab's state, and its answer to each request from the browser."""

import logging
import threading
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from typing import Any

from dashboard import downloads, uploads
from dashboard.budget import frame_deadline
from dashboard.controls import describe_page
from dashboard.frames import Reply, Scene
from dashboard.lessons import LESSONS
from dashboard.limits import MAX_CHANGES, MAX_INTERACTIONS
from dashboard.links import read_link, write_link
from dashboard.run import Run, clock, play
from dashboard.settings import LIVE, OWN_RULE, UPLOAD, Change, Settings, fresh_seed
from dashboard.sources import RULE_SETTINGS, Sources, Upload
from dashboard.sweep import Sweep
from model import InputError, load_network, load_rule
from model.export import state_bytes
from model.parameters import check_count

logger = logging.getLogger(__name__)


class Session:
    """A request that fails changes nothing: the new run is built before the old one is let go."""

    def __init__(self, rules: dict[str, Any] | None = None) -> None:
        self.sources = Sources(rules or {})
        self.settings = Settings(seed=fresh_seed()).changed(dict.fromkeys(self.sources.rules, OWN_RULE))
        self.runs: list[Run] = []
        self.sweep: Sweep | None = None
        self._starts = self._edits = 0
        self._lock = threading.Lock()

    @classmethod
    def from_python(cls, network: Any = None, **values: Any) -> "Session":
        """Start from a notebook's arguments. Unlike a browser's, they may be paths, graphs and rules."""
        rules = {
            name: load_rule(values.pop(name), name.split("_")[0]) for name in RULE_SETTINGS if name in values
        }
        session = cls({name: rule for name, rule in rules.items() if rule.is_custom})
        values |= {name: rule.name for name, rule in rules.items() if not rule.is_custom}
        if uploads.is_name(network):
            values["network"] = network
        elif network is not None:
            session.sources = replace(session.sources, upload=Upload(load_network(network), None))
            values["network"] = UPLOAD
        session.start(session.settings.changed(values))
        return session

    def answer(self, request: dict[str, Any], buffers: Sequence[Any] = ()) -> Reply:
        """Do what ``request`` asks, and reply with whatever its sender has not seen yet."""
        reply = Reply()
        # After a reconnection, the old socket's thread may still be here.
        with self._lock:
            try:
                _ACTIONS[request["type"]](self, {**request, "buffers": buffers}, reply)
            except InputError as error:
                reply.content["error"] = str(error)
            except Exception:
                logger.exception("A request from the page failed")
                reply.content["error"] = "That did not work. The server's terminal has the details."
            if self.runs:
                self._report(reply, request.get("seen") or {})
        return reply

    def start(self, settings: Settings, sources: Sources | None = None) -> None:
        """Begin again at t = 0."""
        sources = sources or self.sources
        models = [sources.build(settings)]
        if settings.view == "compare":
            models.append(sources.build(settings, baseline=True))
        self.runs = [Run(model, settings.changes, baseline=model is not models[0]) for model in models]
        self.sweep = Sweep(settings, sources) if settings.view == "experiment" else None
        self.settings, self.sources = settings, sources
        self._scene = Scene(models[0].network, settings.network)
        self._starts += 1

    @property
    def current(self) -> Settings:
        """The values that the controls show."""
        return self.settings.at(clock(self.runs))

    def _open(self, request: dict[str, Any], reply: Reply) -> None:
        reply.content["page"] = describe_page(self.sources.rules)
        if request.get("link"):
            try:
                reply.content["notices"] = self._follow(request["link"])
            except InputError as error:
                reply.content["error"] = f"This link cannot be opened. {error}"
        if not self.runs:
            self.start(self.settings)

    def _follow(self, link: str) -> list[str]:
        settings, unknown = read_link(link)
        notices = [f"The link's {', '.join(unknown)[:200]} means nothing here, and was left out."] * bool(
            unknown
        )
        if UPLOAD in (settings.network, settings.opinions):
            notices.append(
                "This link was made with an uploaded file, which a link cannot carry. Upload it again."
            )
            settings = replace(settings, opinions="uniform", changes=())
            if settings.network == UPLOAD:
                settings = replace(_with_equal_weights(settings), network=Settings.network)
        self.start(settings)
        return notices

    def _set(self, request: dict[str, Any], reply: Reply) -> None:
        values, now = request["values"], clock(self.runs)
        wanted = self.current.changed(values)
        earlier = [
            c for c in self.settings.changes if c.time < now or (c.time == now and c.name not in values)
        ]
        under_way = now > 0 and all(run.model.running for run in self.runs)
        if under_way and set(values) <= set(LIVE) and len(earlier) + len(values) <= MAX_CHANGES:
            changes = [Change(now, name, getattr(wanted, name)) for name in values]
            self.settings = replace(self.settings, changes=(*earlier, *changes))
            for run in self.runs:
                run.change(changes)
            self._edits += 1
        elif wanted.network != self.settings.network:
            self.start(replace(wanted, opinions="uniform"), replace(self.sources, opinions=None))
        else:
            self.start(wanted)

    def _restart(self, request: dict[str, Any], reply: Reply) -> None:
        self.start(replace(self.current, seed=fresh_seed()) if request.get("reseed") else self.current)

    def _play(self, request: dict[str, Any], reply: Reply) -> None:
        """Do ``count`` interactions, or runs of an experiment, or as many as one frame has time for."""
        count = check_count("count", request.get("count", MAX_INTERACTIONS))
        with frame_deadline() as deadline:
            if self.sweep is not None:
                self.sweep.advance(count, deadline)
            else:
                play(self.runs, count, deadline)

    def _step(self, request: dict[str, Any], reply: Reply) -> None:
        for run in self.runs:
            run.step()

    def _lesson(self, request: dict[str, Any], reply: Reply) -> None:
        lesson = LESSONS[check_count("lesson", request["index"], maximum=len(LESSONS) - 1)]
        self.start(lesson.start(fresh_seed()), replace(self.sources, opinions=None))

    def _upload_network(self, request: dict[str, Any], reply: Reply) -> None:
        upload = uploads.read_network(request)
        settings = replace(self.current, network=UPLOAD, opinions="uniform")
        if upload.network.edge_weights is None:
            settings = _with_equal_weights(settings)
        self.start(settings, replace(self.sources, upload=upload, opinions=None))
        reply.content["notices"] = uploads.summary(upload.network)

    def _upload_opinions(self, request: dict[str, Any], reply: Reply) -> None:
        opinions = uploads.read_opinions(request, self.runs[0].model.network)
        self.start(replace(self.current, opinions=UPLOAD), replace(self.sources, opinions=opinions))
        reply.content["notices"] = [f"The initial opinions now come from {opinions.source}."]

    def _download(self, request: dict[str, Any], reply: Reply) -> None:
        if request["what"] == "python":
            data = downloads.python_lines(self.settings, self.sources).encode()
        elif request["what"] == "history":
            data = downloads.table(self.sweep.rows if self.sweep else downloads.history(self.runs))
        else:
            data = state_bytes(self.runs[0].model, request["what"])
        reply.content["file"] = reply.attach(memoryview(data), "u1")

    def _report(self, reply: Reply, seen: dict[str, Any]) -> None:
        now, content = clock(self.runs), reply.content
        version = [self._starts, self._edits, sum(change.time <= now for change in self.settings.changes)]
        content["version"] = version
        is_new = seen.get("version", [None])[0] != self._starts
        if is_new:
            content["scene"] = self._scene.pack(reply)
        if seen.get("version") != version:
            content["settings"] = asdict(self.current) | {
                "link": write_link(self.settings),
                "upload": self.sources.upload and self.sources.upload.network.name,
                "opinions_source": self.sources.opinions and self.sources.opinions.source,
            }
        rows = [0, 0] if is_new else seen["rows"]
        if self.sweep is not None:
            content["sweep"] = self.sweep.pack(rows[0])
        else:
            content["runs"] = [self._scene.pack_frame(reply, run, rows[i]) for i, run in enumerate(self.runs)]


def _with_equal_weights(settings: Settings) -> Settings:
    """For a network that has no weights of its own to start from."""
    if settings.weight_distribution != "network":
        return settings
    return replace(settings, weight_distribution="equal")


_ACTIONS: dict[str, Callable[[Session, dict[str, Any], Reply], None]] = {
    "open": Session._open,
    "set": Session._set,
    "restart": Session._restart,
    "play": Session._play,
    "step": Session._step,
    "lesson": Session._lesson,
    "upload_network": Session._upload_network,
    "upload_opinions": Session._upload_opinions,
    "download": Session._download,
}


def warm_up(rules: dict[str, Any]) -> None:
    """Compile, or load, every loop that a control can choose, so that no student waits for it."""
    session = Session(rules)
    for selection in ("edge", "node"):
        for weight_rule in dict.fromkeys((session.settings.weight_rule, "paper", "engagement")):
            session.start(replace(session.settings, selection=selection, weight_rule=weight_rule))
            for action in ("step", "play"):
                session.answer({"type": action, "count": 10})
