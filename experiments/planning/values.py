"""From what a user gave for a parameter to the checked values that a sweep runs."""

import os
import re
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from agents.declarations import Parameter
from agents.parameters import is_number
from experiments.planning.changes import CHANGES, known_changes, listed_changes
from experiments.planning.contacts import CONTACTS, listed_contacts
from experiments.planning.notation import (
    Typed,
    Written,
    expand_fields,
    read_count,
    read_numbers,
    read_range,
    split_words,
)
from model.catalogue import catalogue
from model.errors import InputError
from model.parameters import check_count

NUMERIC = ("number", "count", "numbers", "share")
TAKES_FILES = ("rule", "distribution")
_CODE = r".+?\.py(?::\w+)?"


def several(key: str, value: Any) -> list[Any]:
    """One value or a list of them, as a list. A graph or a table can be iterated, but is one value."""
    single = isinstance(value, str | bytes | Mapping) or any(
        hasattr(value, part) for part in ("node_count", "edges", "vs")
    )
    if single or not isinstance(value, Iterable) or getattr(value, "ndim", 1) != 1:
        return [value]
    if not (values := list(value)):
        raise InputError(f"{key} is an empty list. Give at least one value, or leave it out.")
    return values


def is_blank(value: Any) -> bool:
    """Whether a value is empty text, or one of the marks that Python, NumPy and pandas have for a gap."""
    if isinstance(value, str):
        return not value.strip()
    return (
        value is None
        or type(value).__name__ in ("NAType", "NaTType")
        or (isinstance(value, Real) and value != value)
    )


def whole_number(name: str, value: Any, *limits: int) -> int:
    """Check a count that may have been typed with marks for thousands."""
    return check_count(
        name, read_count(name, value) if isinstance(value, Typed | Written) else value, *limits
    )


def is_code(value: Any) -> bool:
    """Whether a value is a function, or names one in a file."""
    named = isinstance(value, str | os.PathLike) and re.fullmatch(_CODE, str(value), re.I | re.S)
    return (
        bool(named)
        or (callable(value) and not hasattr(value, "edges"))
        or hasattr(value, "released_identity")
    )


def is_values(parameter: Parameter, value: Any) -> bool:
    """Whether a distribution's checked value is a file, a sequence, a mapping or an attribute."""
    if parameter.kind != "distribution" or is_code(value):
        return False
    return parameter.is_data(value) or value.startswith("attribute:")


def is_contacts(parameter: Parameter, value: Any) -> bool:
    return parameter.kind == CONTACTS and value is not None


def is_labels(parameter: Parameter, value: Any) -> bool:
    """Whether a checked value names agents, where a share of them could stand."""
    return parameter.kind == "share" and isinstance(value, str)


def agents_named(parameter: Parameter, value: Any) -> set[str]:
    """The labels in a checked value."""
    if parameter.kind == CHANGES:
        return {str(agent) for change in known_changes(value, catalogue()) for agent in change.agents}
    return set(parameter.check(value)) if is_labels(parameter, value) else set()


def split_code(text: str, names: Iterable[str] = ()) -> list[str]:
    """A comma ends a value only after a whole one, so that a path may contain commas."""
    whole = "|".join((*names, _CODE, ".+"))
    return re.findall(rf"\s*({whole})\s*(?:,|$)", text) or [text]


def swept_values(parameter: Parameter, given: Any, notices: list[str]) -> list[Any]:
    """The values of a list, a range or fields in braces, each checked."""
    if parameter.kind == CHANGES:
        return [parameter.check(value) for value in listed_changes(given, notices)]
    if parameter.kind == CONTACTS:
        return [checked_value(parameter, value) for value in listed_contacts(given)]
    values = [value for item in _items(parameter, given) for value in _spelt_out(parameter, item, notices)]
    try:
        checked = [checked_value(parameter, value) for value in values]
    except InputError as error:
        if any(isinstance(item, Typed) and re.search(r"\b0,\d", item) for item in several("", given)):
            raise InputError(f"{error} Commas separate values, so write a decimal with a point.") from None
        raise
    # Twelve digits make the 0.30000000000000004 of a computed range the same run as 0.3.
    return [float(f"{value:.12g}") if isinstance(value, float) else value for value in checked]


def checked_value(parameter: Parameter, value: Any) -> Any:
    """One value. Code and data stay as they were given, to be loaded once the network is known."""
    if parameter.kind in TAKES_FILES and is_code(value):
        return value
    if parameter.kind == "count" and isinstance(value, Written):
        value = read_count(parameter.name, value)
    is_gap = parameter.optional and is_blank(value) and not isinstance(value, str)  # as in a column's values
    checked = parameter.check(None if is_gap else value)
    return checked if parameter.is_data(checked) else parameter.plain(checked)


def _items(parameter: Parameter, given: Any) -> list[Any]:
    if parameter.kind == "distribution" and getattr(given, "ndim", 1) == 2 and not hasattr(given, "columns"):
        return list(given)
    items = several(parameter.name, given)
    if parameter.kind == "distribution" and any(map(is_number, items)):
        return [given if hasattr(given, "__len__") else items]  # a value for each agent
    if parameter.kind == "share" and all(type(item) is str and _is_label(item) for item in items):
        return [items]
    return items


def _is_label(text: str) -> bool:
    return not re.match(r"$|[-\[\d.]", text)


def _spelt_out(parameter: Parameter, item: Any, notices: list[str]) -> list[Any]:
    if not isinstance(item, str):
        return [item]
    name, typed, text = parameter.name, isinstance(item, Typed), str(item)
    if parameter.kind in NUMERIC:
        if text.lstrip().startswith("["):  # one value with several parts
            return [text.strip() if parameter.kind == "share" else text.strip("[] ").replace(",", " ")]
        if typed and parameter.kind == "share" and all(map(_is_label, split_words(text))):
            return [split_words(text)]
        if typed:
            return read_numbers(name, text, notices, whole=parameter.kind == "count")
        return read_range(name, text) or [text]
    if parameter.kind == "rule":
        return split_code(text, parameter.choices) if typed else [text]
    if parameter.kind == "distribution" and (is_code(text) or os.path.exists(text)):  # noqa: PTH110
        return [text]
    words = split_words(text) if typed else [text]
    if len(words) > 1 and re.search(r":[^{},]*\d,\d", text):
        raise InputError(
            f"{name} {text} has a comma in a field. Write a decimal with a point, and several values of a "
            "field in braces, as in {0.1,0.2}."
        )
    return [value for word in words for value in expand_fields(name, word, notices)]
