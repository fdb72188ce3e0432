"""The model's ``changes``, as something to sweep. A table shows one run's changes as one line of text."""

from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import Any

from agents.declarations import Parameter
from agents.parameters import read_number
from experiments.planning.notation import Typed, expand_braces, split_words
from model.catalogue import Catalogue
from model.changes import EDITS, Change, changes_text, read_changes
from model.errors import InputError

CHANGES, NO_CHANGES = "changes", "none"
_SUFFIXES = ("", "_2", "_3", "_4")  # of the changes whose time and value get columns of their own
CHANGE_FIELDS = {f"{field}{suffix}" for field in ("time", "value") for suffix in _SUFFIXES}


class SweptChanges(Parameter):
    kind = CHANGES
    choices = ("TIME:NAME:VALUE;...",)

    def __init__(self, declared: Catalogue) -> None:
        super().__init__(
            NO_CHANGES, help="what happens when, as in {1000,2000}:c:0.4", live=False, optional=True
        )
        self._declared = declared
        self.__set_name__(type(self), CHANGES)

    def check(self, value: Any) -> str:
        changes = read_changes(value, self._declared)
        if any(change.name == "duration" for change in changes):
            raise InputError("In a sweep the duration cannot change in mid-run. Give it as a parameter.")
        return changes_text(changes, self._declared) or NO_CHANGES


def listed_changes(given: Any, notices: list[str]) -> list[Any]:
    """Each run's changes. A list of tuples is one run's; in any other list, each item is."""
    if isinstance(given, str):
        texts = split_words(given) if isinstance(given, Typed) else [given]
        return [one for text in texts for one in expand_braces(CHANGES, text, notices)]
    if not isinstance(given, Iterable) or isinstance(given, dict):
        return [given]
    items = list(given)
    if _is_one_change(items):
        return [[items]]
    if all(map(_is_one_change, items)):
        return [items]
    return [one for item in items for one in listed_changes(item, notices)]


def _is_one_change(item: Any) -> bool:
    is_tuple = isinstance(item, tuple | list) and len(item) > 1
    return is_tuple and not isinstance(item[0], str | list | tuple | None) and isinstance(item[1], str)


@lru_cache(maxsize=4096)
def known_changes(text: str, declared: Catalogue) -> tuple[Change, ...]:
    """The changes in a checked text, but for those of a user's variation that ``declared`` lacks."""
    names = {*EDITS, *declared.parameters, *declared.aliases}
    return read_changes([entry for entry in _entries(text) if entry.split(":")[1] in names], declared)


def without_changes_to(names: Collection[str], text: str, declared: Catalogue) -> str:
    left_out = {declared.parameters[name].alias for name in names if name in declared.parameters}
    return ";".join(entry for entry in _entries(text) if entry.split(":")[1] not in left_out) or NO_CHANGES


def change_fields(text: str) -> dict[str, Any]:
    """When and how much, as columns.

    >>> change_fields("100:c:0.4;200:cut:1:2")
    {'changes_time': 100, 'changes_value': 0.4, 'changes_time_2': 200}
    """
    fields = {}
    for suffix, entry in zip(_SUFFIXES, _entries(text), strict=False):
        time, name, *_, value = entry.split(":")
        fields[f"{CHANGES}_time{suffix}"] = int(time)
        if name not in ("tie", "cut") and not isinstance(number := read_number(value), str):
            fields[f"{CHANGES}_value{suffix}"] = number
    return fields


def outline_of(text: str) -> str:
    """A text without what its fields hold, so that changes of one kind have one outline."""
    shown = _entries(text)[: len(_SUFFIXES)]
    outlines = [entry.split(":")[1 : -1 if len(change_fields(entry)) > 1 else None] for entry in shown]
    return repr((outlines, _entries(text)[len(shown) :]))


def _entries(text: str) -> list[str]:
    return [] if text == NO_CHANGES else text.split(";")
