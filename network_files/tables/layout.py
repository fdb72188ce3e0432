"""Where a table begins, and whether it has a header."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from agents.errors import InputError
from network_files.basics.choices import Column, Preview
from network_files.basics.options import ReadOptions
from network_files.basics.scales import MISSING
from network_files.basics.text import shown
from network_files.tables.column_names import (
    is_heading,
    named_ends,
    named_weight,
    names_key,
    names_nomination,
    numbered_ends,
    stem,
)
from network_files.tables.edge_labels import node_number
from network_files.tables.profiles import Profile
from network_files.tables.rows import SPACES, Row, cell_at
from network_files.tables.table import Table, is_number

__all__ = ["Layout", "below_title", "chosen_columns", "find_column", "find_layout", "repeatable"]

MAX_TITLE_ROWS = 10
UNIT = re.compile(r"\(.*\)|\[.*\]|<.*>|-")
GEODA_TITLE = re.compile(r"0 \d+ [^\W\d]\S* \S+")
MAX_COLUMNS_TRIED = 50
PREVIEW_ROWS = 5
Cells = list[list[str]]


@dataclass(frozen=True)
class Layout:
    """A table's header and, once they are known, the columns that matter. Columns count from 0."""

    table: Table
    header: list[str] | None
    """The first row, if it is a header, with a blank name over a column of row names."""
    commented_header: list[str] | None
    body: Cells
    """A sample of the rows below the header."""
    chosen: tuple[int, ...] = ()
    """An edge's ends and perhaps its weight; or a node and its neighbours."""
    groups: tuple[int, ...] = ()
    """The columns within whose values the nodes are numbered."""
    is_one_group: bool = False

    @property
    def names(self) -> list[str] | None:
        return self.header or self.commented_header

    @property
    def line(self) -> int:
        return self.table.sample[0][0]

    @property
    def weight(self) -> int | None:
        return self.chosen[2] if len(self.chosen) > 2 else None

    @cached_property
    def first_row(self) -> int:
        """How many rows are above the edges: the header, and any row of units."""
        return (
            0 if self.header is None else 1 + _opens_with_units(self.body[:200], self.chosen[:2], self.weight)
        )

    @cached_property
    def profiles(self) -> list[Profile]:
        names = self.names or []
        width = min(max(map(len, [names, *self.body])), MAX_COLUMNS_TRIED)
        headings = [*names, *[""] * width]
        for i in range(1, width):
            headings[i] = headings[i] or headings[i - 1]  # as under a merged cell
        return [Profile(i, headings[i], [cell_at(row, i) for row in self.body]) for i in range(width)]

    def with_ends(self, ends: tuple[int, ...]) -> "Layout":
        """With these two columns as the ends, and the weight where a heading or custom puts it."""
        after = max(ends) + 1
        weight = (
            named_weight(self.names)
            if self.names
            else after
            if _is_numeric(_column(self.body[:200], after))
            else None
        )
        return replace(self, chosen=ends if weight is None or weight in ends else (*ends, weight))

    def data_rows(self) -> list[Row]:
        """The rows below the header, without its repeats or a row of units."""
        repeated = repeatable(self.header)
        rows = [row for row in islice(self.table.rows(), bool(self.header), None) if row[1] != repeated]
        return rows[bool(self.header and rows) and are_units(rows[0][1]) :]

    def group_of(self, cells: list[str]) -> str:
        return "-".join(cell_at(cells, index) for index in self.groups)

    def full_name(self, name: str, cells: list[str]) -> str:
        """A name in a row, with the row's group before it if there are several: ``4b-12``."""
        if not name or not self.groups or self.is_one_group:
            return name
        return f"{self.group_of(cells)}-{name if (number := node_number(name)) is None else number}"

    def option(self) -> str:
        """The value of the option ``columns`` that makes this choice."""
        return ",".join(str(index + 1) for index in self.chosen)

    def title(self, index: int) -> str:
        """A column's heading in quotes, or else its number."""
        return shown(name) if (name := cell_at(self.names or [], index)) else str(index + 1)

    def preview(self, roles: Mapping[int, str] | None = None) -> Preview:
        rows = [self.names or [], *self.body[:PREVIEW_ROWS]]
        width = min(max(map(len, rows)), MAX_COLUMNS_TRIED)
        names, *cells = (tuple(cell[:200] for cell in [*row, *[""] * width][:width]) for row in rows)
        columns = (Column(i + 1, name, (roles or {}).get(i, "ignored")) for i, name in enumerate(names))
        return Preview(tuple(columns), tuple(cells), self.header is not None)


def below_title(table: Table, options: ReadOptions) -> Table:
    """Drop the lines above a table's header or first row."""
    if not table.sample:
        raise InputError("it is empty, or holds only comments. Check that it is the right file.")
    return table.without_first(_title_rows(table, options)).without_margins()


def _title_rows(table: Table, options: ReadOptions) -> int:
    lines = [line for line, _ in table.sample]
    rows = [[cell for cell in cells if cell] for _, cells in table.sample]
    width = Counter(map(len, rows[len(rows) // 2 :])).most_common(1)[0][0]
    top = range(min(MAX_TITLE_ROWS, len(rows) - 1))
    if width == 3 and table.delimiter == SPACES and GEODA_TITLE.fullmatch(" ".join(rows[0])):
        return 1
    for index in top if options.header is not False else ():
        fits = len(rows[index]) in (width, width - 1) or (
            table.delimiter != SPACES
            and (named_ends(rows[index]) or _has_series(rows[index], rows[index + 1 :]))
        )
        if fits and _is_clear_header(rows[index], rows[:index], rows[index + 1 :]):
            return index
    count = 0
    for index in top:
        row, below = rows[index], rows[index + 1 :]
        if len(row) == 1 < width:
            count = index + 1
            continue
        if is_number(row[0]) or set(row[:2]) & _nodes(below):
            break
        is_prose = table.delimiter == SPACES and len(row) not in (width, width - 1)
        stands_apart = lines[index + 1] > lines[index] + 1 and lines[-1] - lines[index + 1] < 1.5 * len(below)
        if is_prose and (stands_apart or all(map(is_number, rows[-1]))):
            count = index + 1
    return count


def _is_clear_header(row: list[str], above: Cells, below: Cells) -> bool:
    """Whether a row heads a table so plainly that what is above it must be a title."""
    nodes = _nodes(below)
    if len(row) < 2 or nodes & _nodes(above) or any(is_number(cells[0]) for cells in above):
        return False
    if ends := named_ends(row):
        return not nodes & {row[end] for end in ends} and (len(row[ends[0]]) > 1 or not above)
    is_text = not any(map(is_number, row)) and not nodes & set(row[:2])
    return is_text and (
        all(map(is_heading, row[:2])) or _has_series(row, below) or _is_text_over_numbers(row, below)
    )


def _has_series(row: list[str], below: Cells) -> bool:
    """True for headings such as Friend 1 and Friend 2, or NodeXL's Vertex 1 and Vertex 2."""
    ends = numbered_ends(row)
    if ends and is_heading(stem(row[ends[0]])):
        return _numbers_its_columns(row, {cell for cells in below for cell in cells})
    return sum(map(names_nomination, row[:MAX_COLUMNS_TRIED])) > 1


def _nodes(rows: Cells) -> set[str]:
    return {cell for row in rows for cell in row[:2]}


def find_layout(table: Table, options: ReadOptions) -> Layout:
    """Find the header, and the columns if the user chose them."""
    first, *body = (cells for _, cells in table.sample)
    by_name = options.columns is not None and not all(map(str.isdecimal, _wanted(options.columns)))
    commented = _commented_header(table)
    has_header = options.header
    if has_header is None:
        has_header = (by_name and not commented) or _is_header(first, body)
        is_lone_row_of_names = not body and sum(bool(cell) and not is_number(cell) for cell in first) > 2
        if is_lone_row_of_names and options.columns is None and options.format is None:
            raise InputError(
                f"line {table.sample[0][0]} looks like a header with no edges below it. "
                "Get the whole file or, if that line is an edge, give header=no."
            )
    header = first if has_header else None
    if not has_header:
        body = [first, *body]
    elif body and all(len(row) == len(first) + 1 for row in body) and _are_row_names(body):
        header = ["", *first]
    rows = table.spread()[bool(has_header) :]
    layout = Layout(table, header, commented, [row for row in rows if row != repeatable(header)])
    if options.columns is None:
        return layout
    chosen = tuple(chosen_columns(options.columns, layout.names, max(map(len, [first, *rows]))))
    is_complete = len(chosen) > 2 or options.format == "adjlist" or not layout.names
    return replace(layout, chosen=chosen) if is_complete else layout.with_ends(chosen)


def repeatable(header: list[str] | None) -> list[str] | None:
    """The header, which files joined end to end repeat; unless a row such as ``0,1`` could equal it."""
    return header if header and any(len(name) > 1 for name in header) else None


def are_units(cells: list[str]) -> bool:
    """True for a row such as ``-, (years), (kg)``."""
    return all(map(UNIT.fullmatch, filter(None, cells)))


def _opens_with_units(body: Cells, ends: tuple[int, ...], weight: int | None) -> bool:
    """True for a first row such as ``(id), (id), (kg)`` or ``name, name, hours``."""
    if len(body) < 2 or any(map(is_number, body[0])):
        return False
    top, below = body[:1], body[1:]
    names, nodes = ({cell for end in ends for cell in _column(rows, end)} for rows in (top, below))
    if not names or names & nodes:
        return False
    are_bracketed = all(map(UNIT.fullmatch, names)) and not any(map(UNIT.fullmatch, nodes))
    names_weight_unit = (
        weight is not None
        and any(cell.lower() not in MISSING for cell in _column(top, weight))
        and _is_numeric(_column(below, weight))
    )
    # Two different names may be an edge, so both signs are asked of them.
    return (are_bracketed or names_weight_unit) if len(names) == 1 else (are_bracketed and names_weight_unit)


def _wanted(columns: str) -> list[str]:
    return [name.strip() for name in columns.split(",")]


def find_column(name: str, header: list[str] | None, width: int, option: str = "") -> int:
    """The position of the column that the user named, or numbered from 1, in ``option``."""
    names = [cell.casefold() for cell in header or []]
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= width:
        return int(name) - 1
    if name.strip().casefold() in names:
        return names.index(name.strip().casefold())
    known = f", or one of {', '.join(map(shown, header[:20]))}" if header and any(header) else ""
    advice = f"In {option}, give" if option else "Give"
    raise InputError(f"it has no column {name!r}. {advice} a number from 1 to {width}{known}.")


def chosen_columns(columns: str, header: list[str] | None, width: int) -> list[int]:
    """The positions of the columns in the option ``columns``."""
    positions = [find_column(name, header, width, "columns") for name in _wanted(columns)]
    if positions[0] == positions[1]:
        raise InputError(f"the option columns names one column twice: {columns!r}. Give two different ones.")
    return positions


def _commented_header(table: Table) -> list[str] | None:
    if not table.comments:
        return None
    names = re.split(r"\s*[,;\t|]\s*", table.comments[-1])
    names = names if len(names) > 1 else names[0].split()
    fits = len(names) == len(table.sample[0][1])
    return names if fits and (named_ends(names) or numbered_ends(names)) else None


def _column(rows: Cells, index: int) -> list[str]:
    return [row[index] for row in rows if index < len(row) and row[index]]


def _is_numeric(cells: list[str]) -> bool:
    present = [cell for cell in cells if cell.lower() not in MISSING]
    return bool(present) and all(map(is_number, present))


def _are_row_names(rows: Cells) -> bool:
    names = _column(rows, 0)
    return len(set(names)) == len(rows) and all(map(str.isdecimal, names))


def _shape(cell: str) -> tuple[bool, ...]:
    return cell[0].isupper(), cell.isupper(), any(map(str.isdigit, cell)), "@" in cell, "/" in cell


def _is_header(first: list[str], body: Cells) -> bool:
    seen = {cell for row in body for cell in row}
    if ends := named_ends(first):
        seen = {cell for row in body if row != first for cell in row}  # joined files repeat their header
        names = {first[end] for end in ends}
        if all(len(name) > 1 for name in names) and not names <= seen:
            return True
        if body and not names & seen and not any(len(cell) == 1 and cell.isalpha() for cell in seen):
            return True
    if not body or len(first) < 2:
        return False
    ranks = "".join(first[1:]).lower()
    if (
        is_heading(first[0])
        and first[0] not in seen
        and ranks[:2] in ("12", "ab")
        and len(ranks) == len(first) - 1
    ):
        return True  # Student, 1, 2, 3
    if not seen & set(first) - {""} and _asks_questions(first, body):
        return True
    if (
        first[0] in ("", "Unnamed: 0")
        and len(first) > 2
        and (_are_row_names(body) or _is_text_over_numbers(first, body))
    ):
        return True
    if seen & set(first[:2]) or not all(first[:2]):
        return False
    nodes = _column(body, 0) + _column(body, 1)
    if all(map(is_number, first[:2])):  # pandas numbers the columns that have no names
        return first == [str(i) for i in range(len(first))] and not any(map(is_number, nodes))
    if any(map(is_number, first[:2])):  # a title such as "Friends, 2024"
        return _is_numeric(nodes)
    return (
        _is_text_over_numbers(first, body)
        or all(map(is_heading, first[:2]))
        or (names_key(first[0]) and len(body) > 2)
        or _numbers_its_columns(first, seen)
        or (len(body) > 2 and _looks_unlike(first[:2], nodes))
    )


def _asks_questions(first: list[str], body: Cells) -> bool:
    """True for a survey's headings, which come nowhere else while the names below do."""
    if any(map(is_number, first)) or min(map(len, first[1:])) < 2:
        return False
    uses = Counter(cell for row in body for cell in set(row) if cell)
    recur = sum(any(uses[cell] > 1 for cell in row) for row in body) > max(3, 0.8 * len(body))
    return first[-1].endswith("?") or (
        len(first) > 2 and (recur or all(is_heading(stem(cell)) for cell in first))
    )


def _is_text_over_numbers(first: list[str], body: Cells) -> bool:
    shift = int(all(len(row) == len(first) + 1 for row in body) and _are_row_names(body))
    texts = [i for i, name in enumerate(first) if not is_number(name) and name.lower() not in MISSING]
    return bool(texts and shift) or any(_is_unlike_values(first[i], _column(body, i)) for i in texts)


def _is_unlike_values(top: str, below: list[str]) -> bool:
    """True for a word above numbers, dates, or yes and no."""
    if _is_numeric(below):
        return True
    return len(below) > 3 and Profile(0, "", below).is_no_node and not Profile(0, "", [top]).is_no_node


def _numbers_its_columns(first: list[str], seen: set[str]) -> bool:
    """True for ``node1, node2``, unless the nodes below are called ``node3`` and so on."""
    ends = numbered_ends(first)
    if ends is None:
        return False
    name = first[ends[0]]
    kin = re.compile(re.escape(name[:-1]) + r"(?:\d+|.)")
    has_kin = any(map(kin.fullmatch, seen))
    return (len(name) > 4 or not name.isalpha()) and not has_kin


def _looks_unlike(names: list[str], nodes: list[str]) -> bool:
    """True for plain words above nodes that all share another look, such as capitals or digits."""
    shapes = set(map(_shape, nodes))
    are_words = all(len(name) > 2 and not any(_shape(name)[2:]) for name in names)
    return are_words and len(shapes) == 1 and not shapes & set(map(_shape, names))
