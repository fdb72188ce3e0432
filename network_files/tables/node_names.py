"""Finding a network's nodes by what another table calls them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import Any

from agents.errors import InputError
from network_files.basics.labels import tidy_label
from network_files.basics.text import shown
from network_files.tables.column_names import is_heading, names_row_number, names_time, plain_name, stem

__all__ = ["NodeNames", "Roster", "is_no_one", "naming_column", "near_misses"]

NO_ONE = re.compile(
    r"0|-\d+|9{2,}|9+8|7{4,}|8{4,}|[-–—_?/x]+"
    r"|no[ -]?(?:one|body|answer)|absent|keiner?|niemand|nadie|personne",
    re.I,
)
MAX_NAMESAKES = 20


class NodeNames:
    """Finds the node that a cell names: exactly or, failing that, as a spreadsheet may have changed it."""

    def __init__(self, labels: Sequence[Any]) -> None:
        self.exact = {str(label): node for node, label in enumerate(labels)}
        self.loose: dict[str, int | None] = {}
        for label, node in self.exact.items():
            key = self._loosened(label)
            self.loose[key] = None if key in self.loose else node

    def find(self, cell: str) -> int | None:
        for text in (tidy_label(cell), cell):
            if text in self.exact:
                return self.exact[text]
        return self.loose.get(self._loosened(cell))

    @staticmethod
    def _loosened(label: str) -> str:
        text = " ".join(unicodedata.normalize("NFKC", label).replace("’", "'").split())
        number = re.fullmatch(r"0*(\d+)(?:[.,]0+)?", text)
        return number[1] if number else text


def naming_column(columns: dict[int, list[str]], heading: Callable[[int], str], names: NodeNames) -> int:
    """The column that names the most nodes. Numbers of rows, ranks and rounds can pass for nodes too."""
    found = {index: list(map(names.find, cells)) for index, cells in columns.items()}

    def merit(index: int) -> tuple[int, ...]:
        title = heading(index)
        is_titled = is_heading(stem(title)) and not names_time(title)
        counts_rows = names_row_number(title) and plain_name(title) != "id"
        is_index = counts_rows or (not title and any(map(heading, columns)))
        return len({*found[index], None}), is_titled, not is_index, -found[index].count(None)

    best, *others = sorted(columns, key=merit, reverse=True)
    for other in others[:1]:
        is_draw = merit(other) == merit(best) and merit(best)[1] and merit(best)[0] > max(3, len(names.exact))
        if is_draw and found[other] != found[best]:
            raise InputError(
                f"the columns {shown(heading(best))} and {shown(heading(other))} could both name the nodes. "
                "Remove the one that does not."
            )
    return best


class Roster:
    """A survey's respondents, found by a name typed by hand: in any case, or cut short."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = set(names)
        self.by_start: defaultdict[tuple[str, ...], list[tuple[list[str], str]]] = defaultdict(list)
        for name in sorted(self.names):
            words = _words(name)
            first, second = [*words, "", ""][:2]
            for start in {(first,), (first, second), (first, second[:1])}:
                if first and len(self.by_start[start]) < MAX_NAMESAKES:
                    self.by_start[start].append((words, name))

    def matches(self, typed: str) -> list[str]:
        """All who may be meant: ``emma`` and ``Emma S.`` both fit Emma Smith."""
        if typed in self.names:
            return [typed]
        words = _words(typed)
        starts = [tuple(words[:2]), *[(*words[:1], "")] * (len(words) > 1)]
        namesakes = [entry for start in starts for entry in self.by_start.get(start, ())]
        same = [name for own, name in namesakes if own == words]
        return same or [name for own, name in namesakes if all(map(_is_short_for, words[1:], own[1:]))]


def _words(name: str) -> list[str]:
    return unicodedata.normalize("NFKC", name).casefold().replace(".", " ").split()


def _is_short_for(typed: str, word: str) -> bool:
    return typed == word or (typed == word[0] and word[0].isalpha())


def near_misses(names: Sequence[Any], others: Iterable[Any]) -> str:
    """Sentences on the first of ``names`` that are one slip from another, each with a space before it."""
    texts = [other for other in others if isinstance(other, str)]
    found = (
        f" {shown(name)} is one letter from {shown(other)}."
        for name in names[:MAX_NAMESAKES]
        for other in texts
        if isinstance(name, str) and len(name) > 2 > abs(len(name) - len(other)) and _is_slip(name, other)
    )
    return "".join(islice(found, 5))


def _is_slip(one: str, other: str) -> bool:
    """Whether a letter was added, left out, changed, or swapped with the next. A digit is no slip."""
    a, b = one.casefold(), other.casefold()
    for _ in range(2):  # take off what they share, at the start and then at the end
        same = next((i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b)))
        a, b = a[same:][::-1], b[same:][::-1]
    is_small = max(len(a), len(b)) == 1 or (len(a) == 2 and a == b[::-1])
    return is_small and not any(map(str.isdigit, a + b))


def is_no_one(cell: str) -> bool:
    """Whether a cell holds one of the codes or words that surveys use for no answer."""
    return NO_ONE.fullmatch(cell) is not None
