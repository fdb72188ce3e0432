"""Changes that are planned for a run: what happens when, as tuples and as one line of text.

A change at time T acts after T interactions, and all changes of one time act together. A run that ends before
a change gets it then, with no time added, and goes on if it can. This module imports nothing heavy.
"""

import math
import re
import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple, Protocol
from urllib.parse import quote, unquote

from agents.parameters import Parameter, check_count, is_number, read_number
from model.catalogue import Catalogue, catalogue
from model.errors import InputError, NoEffectWarning, did_you_mean

__all__ = [
    "EDITS",
    "Change",
    "Made",
    "Timetable",
    "changes_text",
    "never_acting",
    "read_changes",
    "settings_over_time",
]

EDITS = ("opinion", "zealot", "tie", "cut")
_FORMS = {
    "opinion": "(500, 'opinion', 'Ann', 0.9) or 500:opinion:Ann:0.9",
    "zealot": "(500, 'zealot', 'Ann', True) or 500:zealot:Ann:1",
    "tie": "(500, 'tie', 'Ann', 'Bo') or 500:tie:Ann:Bo",
    "cut": "(500, 'cut', 'Ann', 'Bo') or 500:cut:Ann:Bo",
}
_FLAGS = {"true": 1, "1": 1, "1.0": 1, "false": 0, "0": 0, "0.0": 0}
_PARAMETER_FORM = "(500, 'confidence_bound', 0.4) or 500:c:0.4"


class Change(NamedTuple):
    """What is done after ``time`` interactions.

    ``name`` is a parameter's, or one of ``EDITS``. An edit's ``value`` is a pair: an agent, and then its
    opinion, 1 or 0 for being a zealot, or the tie's other agent.
    """

    time: int
    name: str
    value: Any

    @property
    def is_edit(self) -> bool:
        return self.name in EDITS

    @property
    def agents(self) -> tuple[Any, ...]:
        return self.value if self.name in ("tie", "cut") else self.value[:1] if self.is_edit else ()

    @property
    def flat(self) -> tuple[Any, ...]:
        """The tuple that one writes in ``changes=``."""
        return (self.time, self.name, *self.value) if self.is_edit else tuple(self)


class Made(NamedTuple):
    """A change, the time at which the run got it, and whether it could act."""

    change: Change
    time: int
    acted: bool


def read_changes(source: Any, variations: Any = ()) -> tuple[Change, ...]:
    """Check a list of tuples, or their text, and put them in order of time. This needs no network.

    ``variations`` are as the model takes them, or a catalogue.

    >>> [change.flat for change in read_changes("2000:zealot:Ann:1; 1000:c:0.4")]
    [(1000, 'confidence_bound', 0.4), (2000, 'zealot', 'Ann', 1)]
    """
    if source is None:
        return ()
    if isinstance(source, Mapping) or not isinstance(source, Iterable):
        raise InputError(f"changes must be a list, with each change written as {_PARAMETER_FORM}.")
    known, changes = catalogue(variations), []
    for entry in _entries(source) if isinstance(source, str) else source:
        try:
            changes.append(checked_change(_parts(entry) if isinstance(entry, str) else entry, known))
        except InputError as error:
            raise InputError(f"The change {entry!r} cannot be made. {error}") from None
    return tuple(sorted(changes, key=attrgetter("time")))


def changes_text(changes: Any, variations: Any = ()) -> str:
    """One line that ``read_changes`` takes back. It has no comma, so it can be one value in a list.

    >>> changes_text([(1000, "confidence_bound", 0.4), (2000, "tie", "Ann", "Lee, Bo")])
    '1000:c:0.4;2000:tie:Ann:Lee%2C Bo'
    """
    known = catalogue(variations)
    return ";".join(_entry(change, known) for change in read_changes(changes, known))


def checked_change(parts: Any, known: Catalogue) -> Change:
    """One change, from its time, its name and its values."""
    if isinstance(parts, Change):
        parts = parts.flat
    if not isinstance(parts, Sequence) or len(parts) < 2 or not isinstance(parts[1], str):
        raise InputError(f"changes must be a list, with each change written as {_PARAMETER_FORM}.")
    when, name, *values = parts
    time = check_count("The time of a change", when)
    if len(values) != 1 + (name in EDITS):
        raise InputError(f"Write it as {_FORMS.get(name, _PARAMETER_FORM)}.")
    if name in EDITS:
        return Change(time, name, _checked_edit(name, *values))
    parameter = _live_parameter(name, known)
    if parameter.kind == "rule" and not (isinstance(values[0], str) and values[0] in parameter.choices):
        raise InputError(
            f"A change can set {parameter.name} only to {' or '.join(parameter.choices)}. "
            f"For a rule of your own, advance to that time and set model.{parameter.name}."
        )
    return Change(time, parameter.name, parameter.check(values[0]))


def settings_over_time(settings: Mapping[str, Any], changes: Iterable[Change]) -> list[dict[str, Any]]:
    """The parameters at the start, and after each time at which any of them changes."""
    stages = [dict(settings)]
    for _, together in groupby((one for one in changes if one.name in settings), attrgetter("time")):
        stages.append(stages[-1] | {change.name: change.value for change in together})
    return stages


class Changeable(Protocol):
    """What a timetable uses of a model."""

    @property
    def interactions(self) -> int: ...
    @property
    def status(self) -> str: ...
    @property
    def node_agents(self) -> Any: ...
    def index_of(self, label: Hashable) -> int: ...
    def add_tie(self, one: Hashable, other: Hashable) -> None: ...
    def cut_tie(self, one: Hashable, other: Hashable) -> None: ...


class Timetable:
    """A run's changes: those that it has had, and those that are to come."""

    def __init__(self) -> None:
        self.made: tuple[Made, ...] = ()
        self.pending: tuple[Change, ...] = ()

    @property
    def next_time(self) -> float:
        return self.pending[0].time if self.pending else math.inf

    def plan(
        self, changes: tuple[Change, ...], model: Changeable, known: Catalogue, settings: Mapping[str, Any]
    ) -> None:
        """Replace the changes that are to come, or refuse now what would fail on the way."""
        for change in changes:
            if change.time < model.interactions:
                raise InputError(
                    f"The change {change.flat!r} is in the past, since the run is at {model.interactions:,}. "
                    "Times count from the start of the run."
                )
            if len({model.index_of(agent) for agent in change.agents}) < len(change.agents):
                raise InputError(f"The change {change.flat!r} needs two different agents.")
        stages = settings_over_time(settings, changes)
        for stage in stages[1:]:
            known.check_together(stage)
        for notice in never_acting(changes, known, stages):
            warnings.warn(notice, NoEffectWarning, stacklevel=4)
        self.pending = changes

    def is_due(self, model: Changeable) -> bool:
        return bool(self.pending) and (self.next_time <= model.interactions or model.status != "running")

    def make_next(self, model: Changeable, known: Catalogue, settings: Mapping[str, Any]) -> None:
        """Make all the changes of the next time."""
        together = [change for change in self.pending if change.time == self.next_time]
        self.pending = self.pending[len(together) :]
        acted = {place: _make(together[place], model) for place in _workable_order(together, known, settings)}
        now = model.interactions
        self.made += tuple(Made(one, now, acted.get(place, False)) for place, one in enumerate(together))


def _entries(text: str) -> list[str]:
    """A page's link has commas between its changes."""
    entries = [entry.strip() for entry in re.split(r";|,(?=[^,:;]*:[^\W\d])", text)]
    return [] if text.strip().lower() == "none" else [entry for entry in entries if entry]


def _parts(entry: str) -> list[Any]:
    parts: list[Any] = [unquote(part.strip()) for part in entry.split(":")]
    labels = {"tie": (2, 3), "cut": (2, 3), "opinion": (2,), "zealot": (2,)}.get("".join(parts[1:2]), ())
    return [part if place in labels else read_number(part) for place, part in enumerate(parts)]


def _entry(change: Change, known: Catalogue) -> str:
    if change.is_edit:
        name, values = change.name, change.value
    else:
        parameter = known.parameters[change.name]
        name, values = parameter.alias, [parameter.plain(change.value)]
    special = re.compile(r"[%:;,]|^\s|\s$|[^\S ]")
    escaped = [special.sub(lambda found: quote(found[0], safe=""), str(value)) for value in values]
    return ":".join([str(change.time), name, *escaped])


def _checked_edit(name: str, agent: Any, detail: Any) -> tuple[Any, Any]:
    if name == "opinion":
        if not (is_number(detail) and 0 <= detail <= 1):
            raise InputError(f"An opinion must be a number from 0 to 1, not {detail!r}.")
        return agent, float(detail)
    if name == "zealot":
        if (flag := _FLAGS.get(str(detail).lower())) is None:
            raise InputError(f"Being a zealot must be True or False, or 1 or 0, not {detail!r}.")
        return agent, flag
    if str(agent) == str(detail) and type(agent) is type(detail):
        raise InputError("A tie needs two different agents.")
    return agent, detail


def _live_parameter(name: str, known: Catalogue) -> Parameter:
    parameter = known.parameters.get(known.aliases.get(name, name))
    if parameter is None:
        live = [one.name for one in known.parameters.values() if one.live]
        raise InputError(
            f"{name!r} is neither a parameter nor one of {', '.join(EDITS)}."
            f"{did_you_mean(name, [*live, *EDITS])}"
        )
    if not parameter.live:
        raise InputError(f"{parameter.name} decides how a run starts, so it cannot change later.")
    return parameter


def never_acting(changes: Sequence[Change], known: Catalogue, stages: list[dict[str, Any]]) -> Iterator[str]:
    """What is wrong with each change that can never act. ``stages`` are the settings over time."""
    times = sorted({change.time for change in changes if not change.is_edit})
    final = stages[-1]
    limit = final["max_interactions"] if final["duration"] is None else final["duration"]
    for place, change in enumerate(changes):
        if change.time > limit or (change.time == limit and not change.is_edit):
            unless = ", unless the run settles before then" * (final["duration"] is None)
            yield (
                f"The change {_entry(change, known)} has no effect on any interaction{unless}: "
                f"the run ends at {limit:,}."
            )
        elif not change.is_edit:
            idle = [known.idle(stage).get(change.name) for stage in stages[times.index(change.time) + 1 :]]
            if all(idle):
                yield f"{change.name} has no effect here: {idle[0]}."
            elif _is_overruled(place, changes):
                yield f"The change {_entry(change, known)} has no effect: another at that time replaces it."


def _is_overruled(place: int, changes: Sequence[Change]) -> bool:
    change = changes[place]
    return not change.is_edit and any(later[:2] == change[:2] for later in changes[place + 1 :])


def _workable_order(together: Sequence[Change], known: Catalogue, settings: Mapping[str, Any]) -> list[int]:
    """Their given order, except that a parameter waits for any other that it needs."""
    left, order = [place for place in range(len(together)) if not _is_overruled(place, together)], []

    def obstacle(place: int) -> int:
        _, name, value = together[place]
        if name in EDITS:
            return 0
        try:
            known.check_together({**settings, name: value})
        except InputError:
            return 2
        return int(name in known.idle({**settings, name: value}))

    while left:
        order.append(place := min(left, key=obstacle))
        left.remove(place)
        settings = settings_over_time(settings, [together[place]])[-1]
    return order


def _make(change: Change, model: Changeable) -> bool:
    """Only the run's state can still stand in its way, as when a tie has moved before it was to be cut."""
    _, name, value = change
    try:
        if name == "opinion":
            model.node_agents[model.index_of(value[0])].opinion = value[1]
        elif name == "zealot":
            model.node_agents[model.index_of(value[0])].is_zealot = bool(value[1])
        elif change.is_edit:
            (model.add_tie if name == "tie" else model.cut_tie)(*value)
        else:
            setattr(model, name, value)
    except InputError as error:
        warnings.warn(f"The change at {change.time:,} had no effect. {error}", NoEffectWarning, stacklevel=5)
        return False
    return True
