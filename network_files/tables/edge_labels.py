"""The names that a table's rows mention, as the labels of nodes."""

import re
import unicodedata
from dataclasses import replace
from decimal import Decimal
from itertools import takewhile
from typing import Any

import numpy as np

from agents.errors import InputError
from network_files.basics.choices import Candidate, ChoiceNeeded
from network_files.basics.labels import INTEGER, tidy_label
from network_files.basics.simplify import RawGraph
from network_files.basics.text import shown
from network_files.tables.table import is_number

__all__ = ["first_row_notes", "node_number", "with_final_labels"]

WHOLE_FLOAT = re.compile(r"-?(?:0|[1-9]\d{0,17})[.,]0+|-?\d(?:\.\d{1,20})?[eE]\+[01]\d")
"""How NumPy, R and spreadsheets may write a node's number: 3.0, 1e+05, 3.000000e+00."""
SCIENTIFIC = re.compile(r"^\d(?:[.,](\d+)[eE]\+?|E\+)(\d\d?)$", re.M)
SPREADSHEET_DIGITS = 15
TYPOGRAPHY = str.maketrans("’–", "'-")


def with_final_labels(raw: RawGraph, keep_order: bool = False) -> RawGraph:
    """Merge spellings of one name. Sort numbered nodes, so that the order of rows does not matter."""
    names = list(map(tidy_label, map(str, raw.labels)))
    _refuse_rounded(names)
    numbers = list(takewhile(lambda number: number is not None, map(node_number, names)))
    keys: list[Any] = numbers if len(numbers) == len(names) else names
    labels = list(dict.fromkeys(keys))
    if keys is names:
        raw.notes += _lookalike_notes(labels) + _missing_value_notes(labels)
    elif not keep_order:
        labels.sort()
    place = {label: index for index, label in enumerate(labels)}
    renumbered = np.array([place[key] for key in keys], np.int32)
    firsts = np.unique(renumbered, return_index=True)[1].tolist() if raw.attributes else []
    attributes = {key: tuple(column[i] for i in firsts) for key, column in raw.attributes.items()}
    return replace(
        raw, labels=labels, pairs=renumbered[np.asarray(raw.pairs, np.int32)], attributes=attributes
    )


def node_number(name: str) -> int | None:
    """The whole number that a name spells, if any."""
    if INTEGER.fullmatch(name):
        return int(name)
    value = Decimal(name.replace(",", ".")) if WHOLE_FLOAT.fullmatch(name) else None
    return int(value) if value is not None and value == int(value) else None


def _lookalike_notes(labels: list[str]) -> list[str]:
    seen: dict[str, str] = {}
    for label in labels:
        plain = label if label.isascii() else unicodedata.normalize("NFKC", label).translate(TYPOGRAPHY)
        other = seen.setdefault(plain.casefold().replace(" ", "").rstrip("."), label)
        if other != label:
            return [
                f"Names that are nearly the same stay different nodes: {shown(other)} and {shown(label)}."
            ]
    return []


def _missing_value_notes(labels: list[str]) -> list[str]:
    """R writes a missing end as NA, which would silently join everyone who named nobody."""
    return [
        f"{shown(label)} is taken as a node's name. If it marks a missing value, empty those cells."
        for label in ("NA", "NaN", "nan", "N/A", "#N/A", "NULL")
        if label in labels
    ]


def _refuse_rounded(names: list[str]) -> None:
    """A spreadsheet shows a long number as 1.23161E+18, and keeps only its first 15 digits."""
    text = "\n".join(names)
    short = (
        m[0]
        for m in SCIENTIFIC.finditer(text)
        if min(len(m[1] or ""), SPREADSHEET_DIGITS - 1) < int(m[2]) > 10
    )
    long = [name for name in names if len(name) > SPREADSHEET_DIGITS and name.isdecimal()]
    tails = "".join(name[SPREADSHEET_DIGITS:] for name in long)
    if example := next(short, None) or (len(tails) > 5 and not tails.strip("0") and long[0]):
        raise InputError(
            f"its ids, such as {shown(example)}, were rounded by a spreadsheet, so different nodes may have "
            "become one. Go back to the original file, and import the ids as text if you open it in one."
        )


def first_row_notes(line: int, raw: RawGraph) -> list[str]:
    """Two words that never come again are either a header in words unknown here, or an edge on its own."""
    ends = np.asarray(raw.pairs)
    if len(ends) < 4 or ends[0] == ends[1] or np.isin(ends[2:], ends[:2]).any():
        return []
    names = [str(raw.labels[end]) for end in ends[:2]]
    if any(map(is_number, names)):
        return []
    pair = f"{shown(names[0])} and {shown(names[1])}"
    lone_pairs = (np.bincount(ends)[ends].reshape(-1, 2) == 1).all(axis=1).sum()
    are_words = all(len(name) > 2 and not any(map(str.isdigit, name)) for name in names)
    if lone_pairs == 1 and are_words and len(ends) > 12:
        raise ChoiceNeeded(
            f"line {line} may be a header or an edge, since {pair} appear nowhere else.",
            [Candidate("a header", {"header": "yes"}), Candidate("an edge", {"header": "no"})],
        )
    return [f"Line {line} is taken as an edge, though {pair} appear nowhere else. If not, give header=yes."]
