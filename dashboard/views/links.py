"""Settings as the query of an address, so that a link reproduces a run."""

import re
from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

from dashboard.lessons import card_of
from dashboard.plans.edits import EDITS, Change, checked_edit
from dashboard.plans.limits import MAX_CHANGES
from dashboard.plans.settings import CHECKS, VERSION_1, Settings, fresh_seed, is_live
from dashboard.words.typed import in_page_words, read_typed
from model.catalogue import Catalogue, catalogue
from model.errors import InputError, did_you_mean
from model.parameters import check_count

LINK_VERSION = 2
"""A link that needs nothing newer says 1, so that an older server opens it, and refuses any other."""

ALWAYS_SHOWN = (*list(VERSION_1)[:6], "seed")
_NOT_OURS = re.compile(
    r"utm_\w+|\w*clid|mc_[ce]id|_+(ga|gl|hs\w+)|igshi?d?|[gw]braid|mkt_tok|si|ref|usp|authuser|compact"
)
"""The keys that mail programs and sites add to follow a click, and the one that only the browser reads."""
MOST_NOTICES = 6


def labels_of(offered: Catalogue) -> dict[str, str]:
    """What the page calls each setting."""
    own = {"opinions": "Starting opinions", "initial_opinions": "Starting opinions", "span": "From : to"}
    own |= {"repeats": "Runs at each", "axis": "Vary", "seed": "Seed", "view": "The view"}
    own |= {"against": "Compare with", "network": "Network"}
    return own | {name: parameter.label for name, parameter in offered.parameters.items()}


def write_link(settings: Settings) -> str:
    """The query for ``settings``. What it leaves out has its default, so defaults belong to the version."""
    used = {*CHECKS, *settings.known.parameters}
    names = [
        n for n in settings.names if n in ALWAYS_SHOWN or (n in used and settings[n] != settings.default(n))
    ]
    is_old = {*names, *(change.name for change in settings.changes)} <= set(VERSION_1)
    is_old &= settings.opinions in ("uniform", "upload") and settings["selection"] in ("edge", "node")
    query = {"v": 1 if is_old else LINK_VERSION} | {
        _key(settings, name): settings.plain(name) for name in names
    }
    if settings.changes:
        query["changes"] = ",".join(_write_change(settings, change) for change in settings.changes)
    return urlencode(query, safe=":,")


def read_link(query: str, offered: Catalogue | None = None) -> tuple[Settings, list[str]]:
    """The settings in ``query``, and a notice for each part of it that had to be left out."""
    values = link_values(query)
    version = values.pop("v", None)
    if version not in (None, *map(str, range(1, LINK_VERSION + 1))):
        raise InputError(
            f"It is a version {str(version)[:20]} link, and this page reads versions up to {LINK_VERSION}. "
            "Update adaptive-dw to open it."
        )
    settings, problems = Settings(seed=fresh_seed(), offered=offered or catalogue()), []
    try:
        card = card_of(values.get("lesson"))
    except InputError as error:
        card, problems = None, [f"{error} The link's lesson was left out."]
        del values["lesson"]
    # A link that the page wrote has a version, and says everything. A typed one builds on what is there.
    if version is None and card:
        settings = card.start(settings.seed, settings.offered)
    elif version is None:
        settings = replace(
            settings, variations=",".join(v.__name__ for v in settings.offered.user_variations)
        )
    changes = values.pop("changes", None)
    for key, text in sorted(values.items(), key=lambda item: item[0] in ("span", "variations")):
        try:
            settings = _with_value(settings, key, text)
        except InputError as error:
            problems.append(f"{error} The link's {key[:40]} was left out.")
    if changes is not None:
        settings = replace(settings, changes=_read_changes(settings, changes, problems))
    return settings, [worded(problem, settings) for problem in problems[:MOST_NOTICES]]


def link_values(query: str) -> dict[str, str]:
    """A query's keys and values, without what typing, mailing or ending a sentence may have added."""
    query = re.sub(r"&amp;|\?", "&", query.replace("%20", " ").strip().lstrip("/").rstrip(" .,;!)>"))
    pairs = [(key.strip().lower(), text) for key, text in parse_qsl(query, keep_blank_values=True)]
    return {key: text for key, text in pairs if not _NOT_OURS.fullmatch(key)}


def worded(message: Any, settings: Settings) -> str:
    return in_page_words(str(message), labels_of(settings.offered))


def _key(settings: Settings, name: str) -> str:
    return name if name in CHECKS else settings.offered.parameters[name].alias


def _name(settings: Settings, key: str) -> str:
    names = {each.lower(): name for name in settings.names for each in (name, _key(settings, name))}
    names |= {"initial_opinions": "opinions", "rng": "seed"}
    if (found := names.get(key.lower().replace("-", "_"))) is None:
        raise InputError(f"{key[:40]!r} means nothing here.{did_you_mean(key[:40], list(names))}")
    return found


def _with_value(settings: Settings, key: str, text: str) -> Settings:
    name = _name(settings, key)
    try:
        return settings.changed({name: text})
    except InputError:
        if text == text.lower():  # a label or an attribute may need its capitals, so they are tried first
            raise
        return settings.changed({name: text.lower()})


def _write_change(settings: Settings, change: Change) -> str:
    time, name, value = change
    if change.is_edit:
        return f"{time}:{name}:{value[0]}:{value[1]}"
    return f"{time}:{_key(settings, name)}:{settings.offered.parameters[name].plain(value)}"


def _read_changes(settings: Settings, text: str, problems: list[str]) -> tuple[Change, ...]:
    # A comma that no time and name follow is a decimal one.
    entries = [entry for entry in re.split(r";|,(?=[^,:]*:[^\W\d])", text) if entry]
    if len(entries) > MAX_CHANGES:
        problems.append(f"A link holds at most {MAX_CHANGES} changes. The later ones were left out.")
    changes = []
    for entry in entries[:MAX_CHANGES]:
        try:
            changes.append(_read_change(settings, *entry.split(":")))
        except InputError as error:
            problems.append(f"{error} The link's change {entry[:40]!r} was left out.")
    return tuple(sorted(changes, key=lambda change: change.time))


def _read_change(settings: Settings, when: str, key: str = "", *values: str) -> Change:
    is_edit = key.lower() in EDITS
    if len(values) != 1 + is_edit:
        raise InputError("A change is written as 500:c:0.3, and an edit as 500:opinion:7:0.9.")
    time = check_count("The time of a change", read_typed(when), minimum=0 if is_edit else 1)
    if is_edit:
        return checked_edit(time, key.lower(), *map(read_typed, values))
    name = _name(settings, key)
    if not is_live(settings, name):
        raise InputError(f"{name} must stay the same through a run.")
    return Change(time, name, settings.check(name, values[0]))
