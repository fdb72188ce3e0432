"""What a tab has chosen. Every value from a link or a control passes through ``Settings.changed``."""

import re
import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from agents.declarations import Parameter, Variation
from agents.distributions import parse_distribution
from dashboard.plans import limits
from dashboard.plans.edits import EDITS, Change
from dashboard.plans.sketch import BARS
from dashboard.words.typed import as_typed, read_typed
from model.catalogue import Catalogue, catalogue
from model.changes import settings_over_time
from model.errors import InputError, did_you_mean
from model.networks import parse_network_name
from model.parameters import SEED_LIMIT, check_count

UPLOAD = "upload"
OWN_RULE = "own"
BASELINE = "baseline"
VIEWS = ("watch", "compare", "experiment")

VERSION_1: dict[str, Any] = {
    "network": "er:120:0.08",
    "confidence_bound": 0.2,
    "compromise": 0.3,
    "initial_weight": 0.1,
    "reinforcement": 0.1,
    "decay": 0.5,
    "engagement": 0.1,
    "tolerance": 0.01,
    "max_interactions": 10**8,
    "weight_distribution": "equal",
    "selection": "edge",
    "weight_rule": "paper",
    "opinion_rule": "paper",
    "opinions": "uniform",
    "seed": 1,
    "view": "watch",
    "repeats": 10,
}
"""The keys of a version 1 link, and what it means by leaving each out. This must never change."""
VERSION_1_AXIS = ("confidence_bound", "0.05:0.5")


@dataclass(frozen=True)
class Settings:
    """A run's plan: how it starts, and the changes made on the way. Views, links and Undo all read this.

    The fields are the page's own. The model's parameters are in ``given``, and ``settings[name]`` reads both.
    """

    network: str = VERSION_1["network"]
    opinions: str = VERSION_1["opinions"]
    seed: int = VERSION_1["seed"]
    view: str = VERSION_1["view"]
    repeats: int = VERSION_1["repeats"]
    axis: str = VERSION_1_AXIS[0]
    span: str = ""
    """The experiment's range as ``LOW:HIGH``. Left empty, it is one that suits the axis."""
    against: str = BASELINE
    """The other side: the baseline, or the name of a variation to leave out."""
    variations: str = ""
    """Those of the server's own variations that are in use, joined by commas."""
    lesson: str | None = None
    changes: tuple[Change, ...] = ()
    given: Mapping[str, Any] = field(default_factory=dict)
    """The parameters that differ from their defaults."""
    offered: Catalogue = field(default_factory=catalogue, compare=False, repr=False)

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name) if name in CHECKS else self.given.get(name, self.default(name))

    def default(self, name: str) -> Any:
        if name in VERSION_1:
            return VERSION_1[name]
        return getattr(Settings, name) if name in CHECKS else self.offered.defaults[name]

    @property
    def names(self) -> list[str]:
        """Every setting, in the order of a link."""
        return list(dict.fromkeys([*VERSION_1, *self.offered.parameters, *CHECKS]))

    @property
    def known(self) -> Catalogue:
        """The catalogue of the variations that are in use."""
        used = [code for code in self.offered.user_code if code.object.__name__ in self.variations.split(",")]
        return self.offered if len(used) == len(self.offered.user_code) else catalogue(used)

    @property
    def parameters(self) -> dict[str, Any]:
        """Those of the variations in use. One of ours has no say if the server's own has taken its name."""
        known = self.known
        hidden = known.our_parameters - self.offered.our_parameters
        return {name: known.defaults[name] if name in hidden else self[name] for name in known.parameters}

    @property
    def edits(self) -> tuple[Change, ...]:
        return tuple(change for change in self.changes if change.is_edit)

    def plain(self, name: str) -> Any:
        """A value as a link or a control holds it."""
        return self[name] if name in CHECKS else self.offered.parameters[name].plain(self[name])

    def check(self, name: str, value: Any) -> Any:
        if name not in CHECKS and name not in self.offered.parameters:
            raise InputError(f"There is no setting called {name!r}.{did_you_mean(name, self.names)}")
        try:
            if name in CHECKS:
                return CHECKS[name](self, value)
            return _check_parameter(self.offered.parameters[name], value)
        except InputError as error:
            raise InputError(as_typed(str(error), value)) from None

    def changed(self, values: Mapping[str, Any]) -> "Settings":
        """These settings with ``values`` checked and put in. A user's parameter brings its variation."""
        checked = {name: self.check(name, value) for name, value in values.items()}
        own = {name: checked.pop(name) for name in CHECKS if name in checked}
        if own.get("axis", self.axis) != self.axis:
            own.setdefault("span", "")
        given = {
            name: value for name, value in {**self.given, **checked}.items() if value != self.default(name)
        }
        owners = [self.offered.owners[name] for name in [*checked, own.get("axis")] if name]
        if "variations" not in own and (users := set(owners) & set(self.offered.user_variations)):
            own["variations"] = _check_variations(
                self, ",".join([self.variations, *(v.__name__ for v in users)])
            )
        if own.get("span"):
            _check_ends(self.offered.parameters[own.get("axis", self.axis)], own["span"])
        return replace(self, given=given, **own)

    def stages(self) -> list[dict[str, Any]]:
        """The parameters at the start, and after each change to them."""
        return settings_over_time(self.parameters, self.changes)

    @property
    def played(self) -> "Settings":
        """These settings with only the changes that the view makes. The others stay in the link.

        An experiment makes none, since each of its runs has other agents. No view changes a parameter later
        than the run's limit.
        """
        limit = self["max_interactions"] if self["duration"] is None else self["duration"]
        made = [change for change in self.changes if change.is_edit or change.time <= limit]
        return replace(self, changes=() if self.view == "experiment" else tuple(made))


def offer(variations: Any) -> Catalogue:
    """The catalogue with a user's variations, unless one of them takes a name that a link needs."""
    offered = catalogue(variations)
    for parameter in offered.parameters.values():
        if taken := {parameter.name.lower(), parameter.alias.lower()} & {*CHECKS, *EDITS, *_KEPT_NAMES}:
            raise InputError(f"The page uses the name {taken.pop()!r} itself. Rename that parameter.")
    return offered


def optional_variations(offered: Catalogue) -> list[type[Variation]]:
    """Those that can be added and removed, which leaves out the paper's model itself."""
    always = {type(variation) for variation in offered.active({})} - set(offered.user_variations)
    return [variation for variation in offered.variations if variation not in always]


def is_live(settings: Settings, name: str) -> bool:
    """Whether the page changes this setting in mid-run. Any other change restarts the run."""
    found = settings.known.parameters.get(name)
    return found is not None and found.live and not found.stopping and found.kind != "rule"


def fresh_seed() -> int:
    """A seed that is short enough to read out to a class."""
    return 1 + secrets.randbelow(99_999)


def _check_parameter(parameter: Parameter, value: Any) -> Any:
    """Python takes files and code for some parameters. From a browser, text never is either."""
    value = read_typed(value, whole=parameter.kind == "count")
    if parameter.kind == "rule":
        return _choice(parameter.name, (*parameter.choices, OWN_RULE), value)
    if parameter.is_data(value):
        raise InputError(
            f"{parameter.name} must be one of {', '.join(parameter.choices)}, not {str(value)[:80]!r}."
        )
    if parameter.optional and str(value).lower() in ("", "none"):
        return None
    if parameter.kind == "count" and parameter.stopping:
        check_count(parameter.name, value, maximum=limits.MAX_INTERACTIONS)
    return parameter.check(value)


def _check_network(_: Settings, value: Any) -> str:
    """Accept only our own names, so that no text from a browser is ever taken for a path."""
    if value == UPLOAD:
        return UPLOAD
    parts = [read_typed(part, whole=i == 1) for i, part in enumerate(str(value).split(":")[:9])]
    name = parse_network_name(":".join(map(str, parts))) if isinstance(value, str) else None
    if name is None:
        raise InputError(
            f"{str(value)[:80]!r} is not the name of a network. Choose one from the list, or upload a file."
        )
    limits.check_size(name.canonical, name.nodes, name.expected_edges)
    return name.canonical


def _check_opinions(_: Settings, value: Any) -> str:
    text = str(read_typed(value))
    if text in ("uniform", UPLOAD) or re.fullmatch(rf"sketch:(?!0+$)[0-9]{{{BARS}}}", text):
        return text
    if law := parse_distribution(text):
        return str(law)
    raise InputError(f"opinions must be uniform, a sketch or a law such as camps:2:0.1, not {text[:80]!r}.")


def _check_span(_: Settings, value: Any) -> str:
    ends = [read_typed(end) for end in re.split(r":| to ", str(value), maxsplit=2)]
    if ends == [""]:
        return ""
    if len(ends) != 2 or not all(isinstance(end, int | float) and abs(end) < 1e18 for end in ends):
        raise InputError(f"span must be two numbers, as in 0.1:0.4, not {str(value)[:80]!r}.")
    return ":".join(f"{end:.12g}" for end in sorted(ends))


def _check_ends(axis: Parameter, span: str) -> None:
    """Refuse a range by one of its own ends, and not later by a value between them that nobody typed."""
    for end in span.split(":") if axis.kind in ("number", "numbers", "share", "count") else ():
        try:
            _check_parameter(axis, round(float(end)) if axis.kind == "count" else end)
        except InputError as error:
            raise InputError(
                f"The experiment's range goes too far. {axis.label}{str(error).removeprefix(axis.name)}"
            ) from None


def _check_variations(settings: Settings, value: Any) -> str:
    offered = [variation.__name__ for variation in settings.offered.user_variations]
    wanted = {name.lower() for name in str(value).split(",") if name}
    if missing := wanted - {name.lower() for name in offered}:
        raise InputError(
            f"This server has no variation {missing.pop()[:80]!r}. Start it with --variation FILE.py:NAME."
        )
    return ",".join(name for name in offered if name.lower() in wanted)


def _check_axis(settings: Settings, value: Any) -> str:
    name = settings.offered.aliases.get(str(value), str(value))
    names = {one.lower(): one for one in settings.offered.parameters}
    if name.lower() not in names:
        raise InputError(f"An experiment cannot vary {name[:80]!r}.{did_you_mean(name[:80], list(names))}")
    return names[name.lower()]


def _check_against(settings: Settings, value: Any) -> str:
    names = [variation.__name__ for variation in optional_variations(settings.offered)]
    return _choice("against", (BASELINE, *names), value)


def _choice(name: str, choices: tuple[str, ...], value: Any) -> str:
    for choice in choices:
        if isinstance(value, str) and value.lower() == choice.lower():
            return choice
    raise InputError(f"{name} must be one of {', '.join(choices)}, not {str(value)[:80]!r}.")


CHECKS: dict[str, Callable[[Settings, Any], Any]] = {
    "network": _check_network,
    "opinions": _check_opinions,
    "seed": lambda _, value: check_count("seed", read_typed(value, whole=True), maximum=SEED_LIMIT - 1),
    "view": lambda _, value: _choice("view", VIEWS, value),
    "repeats": lambda _, value: check_count("repeats", read_typed(value), 1, limits.MAX_REPEATS),
    "axis": _check_axis,
    "span": _check_span,
    "against": _check_against,
    "variations": _check_variations,
    "lesson": lambda _, value: str(value)[:40].lower() if value else None,
}
_KEPT_NAMES = ("v", "changes", "link", "about", "compact")
