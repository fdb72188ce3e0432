"""What each column of a table holds, and how far two columns hold the same names."""

import math
import re
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import islice, pairwise

from network_files.basics.scales import MISSING
from network_files.basics.simplify import as_weight
from network_files.tables.column_names import names_measure, names_row_number, names_time
from network_files.tables.node_names import Roster
from network_files.tables.table import is_number

__all__ = ["FLAGS", "Profile", "listed_names", "rises", "sharing"]

YES, NO = "1 true t yes y x ja oui si sí sim wahr vrai ✓ ✔ √", "0 false f no n nein nee non não falsch faux"
FLAGS = dict.fromkeys(YES.split(), 1.0) | dict.fromkeys(NO.split(), 0.0)
DENIAL = re.compile(r"(?:not?|non)[ _-]", re.I)
MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:[a-z]{0,4}(?:ary|ber)|ch|il|e|y|ust|t)?\.?"
DATE = re.compile(
    r"(?:\d{4}-\d\d(?:-\d\d)?|\d{1,4}([-/._])\w{1,3}\1(?:\d\d|\d{4})|\d\d?:\d\d|\d\d?/(?:19|20)\d\d"
    rf"|\d{{4}}[ -]?Q[1-4]|(?:[a-z]{{3}},? )?(?:\d\d? )?{MONTH}[ -]\d{{1,4}},?)(?:[ T:].*)?"
    rf"|{MONTH}|(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|\d{4}-?W\d\d|(?:day|week) ?\d+|[0-3]?\d/[0-3]?\d",
    re.I,
)
YEAR, MM, DD = r"(?:19|20)\d\d", "(?:0[1-9]|1[0-2])", r"(?:0?[1-9]|[12]\d|3[01])"
PACKED_DATE = re.compile(rf"{YEAR}{MM}(?:[0-3]\d(?:\d\d){{0,3}})?|[012]\d{MM}[0-3]\d|{DD}[0-3]\d{YEAR}")
"""A date written as one number: 20240301, 202403, 240301 or 01032024."""
BLANKS = MISSING | {"present", "ongoing", "current", "now", "inf", "-inf"}
"""With the words for a spell that has not ended."""
LIST_MARKS = (r"[;|\n]", r",(?: and )?| and | & ", "[/+]", r"\s+")


class Profile:
    """One column of a sample of rows."""

    def __init__(self, index: int, name: str, cells: Sequence[str]) -> None:
        self.index, self.name = index, name
        self.cells = ["" if cell.lower() in BLANKS else cell for cell in cells]
        self.present = list(filter(None, self.cells))
        self.values = set(self.present)
        # The first cell may be a unit.
        is_numeric = all(map(is_number, set(self.present[1:] or self.present)))
        self.numbers = [as_weight(cell) for cell in self.present if is_number(cell)] if is_numeric else []
        if self.numbers and all(map(float.is_integer, self.numbers)):  # 3 and 3.0 are one node
            plain = {
                cell: f"{as_weight(cell):.0f}"
                for cell in self.values
                if is_number(cell) and not cell.isdigit()
            }
            self.cells = [plain.get(cell, cell) for cell in self.cells]
            self.values = set(self.cells) - {""}

    @cached_property
    def is_key(self) -> bool:
        """Whether it names each row's own subject. Someone may have answered a survey twice."""
        return len(self.values) >= 0.85 * len(self.cells)

    @cached_property
    def roster(self) -> Roster:
        return Roster(self.values)

    @cached_property
    def has_fractions(self) -> bool:
        grouped = any("," in cell[-4:-3] for cell in self.values)  # 1,000
        return not grouped and not all(map(float.is_integer, self.numbers))

    @cached_property
    def flags(self) -> dict[str, float]:
        """What its words stand for, if they are a yes and a no, such as ``friend`` and ``not friend``."""
        words = {cell.lower() for cell in self.values}
        denied = {word: float(not DENIAL.match(word)) for word in words} if len(words) == 2 else {}
        return denied if len(set(denied.values())) == 2 else FLAGS

    @cached_property
    def is_flag(self) -> bool:
        return bool(self.values) and all(cell.lower() in self.flags for cell in self.values)

    @cached_property
    def counts_rows(self) -> bool:
        top = self.numbers[:200]
        return top[:1] in ([0], [1]) and len(top) > 1 and all(b - a == 1 for a, b in pairwise(top))

    @cached_property
    def is_row_number(self) -> bool:
        return self.index == 0 and (self.name == "" or (names_row_number(self.name) and self.counts_rows))

    @cached_property
    def is_no_node(self) -> bool:
        """Whether its heading or its values show it to be a time, a score or a flag."""
        is_worded_flag = self.is_flag and min(map(len, self.values)) > 1
        is_date = bool(self.values) and all(map(DATE.fullmatch, self.values))
        is_score = bool(self.numbers) and names_measure(self.name)
        return self.has_fractions or is_worded_flag or is_date or is_score or names_time(self.name)

    @cached_property
    def may_be_time(self) -> bool:
        """Whole numbers that look like years, dates, Unix times or a clock's ticks, as some ids do too."""
        if self.values and all(map(PACKED_DATE.fullmatch, self.values)):
            return True
        if len(self.values) < 2 or not self.numbers or self.has_fractions:
            return False
        low, high = min(self.numbers), max(self.numbers)
        steps = [int(b - a) for a, b in pairwise(self.numbers)]
        ticks = min(steps, default=-1) >= 0 and math.gcd(*steps) >= 5 and len(self.values) > 2
        are_sheet_days = min(steps, default=-1) >= 0 and 36_000 <= low <= high <= 55_000
        return (
            ticks
            or are_sheet_days
            or any(a <= low and high <= b for a, b in ((1900, 2100), (5e8, 2.2e9), (5e11, 2.2e12)))
        )


def rises(first: Profile, second: Profile) -> bool:
    """Whether two columns of numbers could be the start and the end of a spell."""
    rows = zip(first.cells, second.cells, strict=True)
    return bool(first.numbers and second.numbers) and not any(as_weight(a) > as_weight(b) for a, b in rows)


def sharing(first: Profile, second: Profile) -> float:
    """From 0 to 1, how surely two columns draw on one set of names.

    Small whole numbers coincide by chance, so they must cover much the same range, and count for less.
    """
    rows = [pair for pair in zip(first.cells, second.cells, strict=False) if pair[0] != pair[1]]
    is_paired = min(first.index, second.index) >= 0  # a column of the table, where loops prove nothing
    a, b = (
        ({row[end] for row in rows} - {""} for end in (0, 1)) if is_paired else (first.values, second.values)
    )
    if not a or not b:
        return 0.0
    if first.numbers and second.numbers:
        lows, highs = (sorted((end(first.numbers), end(second.numbers))) for end in (min, max))
        span = highs[1] - lows[0] + 1
        common = max(highs[0] - lows[1] + 1, 0) / span if math.isfinite(span) else 0
        if span < 50 * len(a | b) or (len(rows) > 1000 and span < 1e8):
            return 0.8 * max(common, len(a & b) / len(a | b)) * min(1, len(a | b) / 8, len(a) / 4, len(b) / 4)
    shared = len(a & b)
    return min(1, shared / 4) * min(1, 0.5 + shared / min(len(a), len(b)))


def _have_commas(names: Collection[str]) -> bool:
    """Whether names are written as ``Lee, Ann``. The first of them show it."""
    return 2 * sum("," in name for name in islice(names, 20)) > min(len(names), 20)


def listed_names(cell: str, known: Collection[str]) -> list[str]:
    """The names in a cell such as ``Ann, Bo`` or ``[1, 2]``. A name that is ``known`` is never split."""
    if cell in known or cell.isalnum():
        return [] if cell.lower() in MISSING else [cell]
    inner = cell[1:-1] if cell[:1] + cell[-1:] in ("[]", "{}", "()") else cell
    for mark in LIST_MARKS:
        parts = [part.strip("'\" ") for part in re.split(mark, inner)]
        if len(parts) == 1:
            continue
        is_sure = mark == LIST_MARKS[0] or (mark == LIST_MARKS[1] and not _have_commas(known))
        if is_sure or all(part in known or part.isdecimal() for part in parts):
            return [part for part in parts if part.lower() not in MISSING]
    return [] if inner.lower() in MISSING else [inner.strip("'\"") if inner != cell else cell]
