"""Settings as the query of an address, so that a link reproduces a run."""

from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

from dashboard.limits import MAX_CHANGES
from dashboard.settings import CHECKS, LIVE, Change, Settings, fresh_seed
from model.errors import InputError
from model.parameters import PARAMETERS, check_count, check_parameter

LINK_VERSION = 1

_KEYS = {name: PARAMETERS[name].alias if name in PARAMETERS else name for name in CHECKS}
_NAMES = {key: name for name, key in _KEYS.items()} | {name: name for name in CHECKS}
_ALWAYS = ("network", "confidence_bound", "compromise", "initial_weight", "reinforcement", "decay", "seed")


def write_link(settings: Settings) -> str:
    """The query for ``settings``. What it leaves out has its default, so defaults belong to the version."""
    defaults = Settings()
    query: dict[str, Any] = {"v": LINK_VERSION}
    for name, key in _KEYS.items():
        if name in _ALWAYS or getattr(settings, name) != getattr(defaults, name):
            query[key] = getattr(settings, name)
    if settings.changes:
        query["changes"] = ",".join(f"{time}:{_KEYS[name]}:{value}" for time, name, value in settings.changes)
    return urlencode(query, safe=":,")


def read_link(query: str) -> tuple[Settings, list[str]]:
    """The settings in ``query``, and its keys that mean nothing here (mail programs add their own)."""
    values = dict(parse_qsl(query.removeprefix("?"), keep_blank_values=True))
    if (version := values.pop("v", "1")) != str(LINK_VERSION):
        raise InputError(
            f"It is a version {version[:20]} link, and this page reads version {LINK_VERSION}. "
            "Update adaptive-dw to open it."
        )
    changes = _read_changes(values.pop("changes", ""))
    known = {_NAMES[key]: _number_or_text(text) for key, text in values.items() if key in _NAMES}
    return replace(Settings(seed=fresh_seed()).changed(known), changes=changes), [
        key for key in values if key not in _NAMES
    ]


def _read_changes(text: str) -> tuple[Change, ...]:
    entries = [entry.split(":") for entry in text.split(",") if entry]
    if len(entries) > MAX_CHANGES or any(len(e) != 3 or _NAMES.get(e[1]) not in LIVE for e in entries):
        raise InputError(
            f"changes must be at most {MAX_CHANGES} entries such as 500:c:0.3, separated by commas, "
            f"for any of {', '.join(_KEYS[name] for name in LIVE)}."
        )
    changes = [
        Change(
            check_count("The time of a change", _number_or_text(time), minimum=1),
            _NAMES[key],
            check_parameter(_NAMES[key], _number_or_text(value)),
        )
        for time, key, value in entries
    ]
    return tuple(sorted(changes, key=lambda change: change.time))


def _number_or_text(text: str) -> int | float | str:
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text
