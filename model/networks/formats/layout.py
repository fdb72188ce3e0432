"""Where a table begins, whether it has a header, and which columns hold an edge's ends."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import combinations

from model.errors import InputError
from model.networks.formats.column_names import (
    is_heading,
    named_ends,
    named_weight,
    numbered_ends,
    plain_name,
)
from model.networks.formats.tables import SPACES, Table, is_number
from model.networks.formats.text import shown
from model.networks.options import ReadOptions

__all__ = ["MISSING", "Layout", "below_title", "chosen_columns", "find_layout"]

MISSING = frozenset(("", "na", "nan", "n/a", "#n/a", "null", "none", "-", "?", "."))
MAX_TITLE_ROWS = 10
ROW_NUMBER_NAMES = ("id", "index", "row", "edge", "edgeid", "no", "nr", "x", "1", "rowid")
Cells = list[list[str]]


@dataclass(frozen=True)
class Layout:
    """The columns of an edge list, counted from 0."""

    header: list[str] | None
    """The first row, if it is a header, with a blank name over a column of row names."""
    source: int
    target: int
    weight: int | None


def below_title(table: Table, options: ReadOptions) -> Table:
    """Drop the lines above a table's header or first row."""
    if not table.sample:
        raise InputError("it is empty, or holds only comments. Check that it is the right file.")
    if options.format != "adjlist":
        table = table.without_first(_title_rows(table, options))
    return table.without_margins()


def _title_rows(table: Table, options: ReadOptions) -> int:
    lines = [line for line, _ in table.sample]
    rows = [[cell for cell in cells if cell] for _, cells in table.sample]
    width = Counter(map(len, rows[len(rows) // 2 :])).most_common(1)[0][0]
    top = range(min(MAX_TITLE_ROWS, len(rows) - 1))
    for index in top if options.header is not False else ():
        ends = named_ends(rows[index])
        if ends and (table.delimiter != SPACES or len(rows[index]) in (width, width - 1)):
            others = {cell for row in rows[:index] + rows[index + 1 :] for cell in row}
            above = {row[0] for row in rows[:index]} | {row[1] for row in rows[:index] if len(row) > 1}
            if not others & {rows[index][end] for end in ends} and not above & _nodes(rows[index + 1 :]):
                return index
    count = 0
    for index in top:
        row, below = rows[index], rows[index + 1 :]
        is_prose = table.delimiter == SPACES and len(row) not in (width, width - 1)
        gap = lines[index + 1] > lines[index] + 1 and lines[-1] - lines[index + 1] < 1.5 * len(below)
        if len(row) == 1 and width > 1 and row[0] not in _nodes(below):
            count = index + 1
        elif is_number(row[0]) or set(row[:2]) & _nodes(below) or row[0] in {r[0] for r in below}:
            break
        elif (is_prose and (gap or all(map(is_number, rows[-1])))) or (gap and _heads(below, width)):
            count = index + 1
    return count


def _nodes(rows: Cells) -> set[str]:
    return {cell for row in rows for cell in row[:2]}


def _heads(rows: Cells, width: int) -> bool:
    """Whether the first of these rows is text above a column of numbers."""
    return len(rows) > 1 and width > 1 and is_number(rows[-1][-1]) and not is_number(rows[0][-1])


def find_layout(table: Table, options: ReadOptions) -> Layout:
    """Work out an edge list's columns from its first rows."""
    first, *body = (cells for _, cells in table.sample)
    by_name = options.columns is not None and not all(map(str.isdecimal, _wanted(options.columns)))
    commented = _commented_header(table)
    has_header = options.header
    if has_header is None:
        has_header = (by_name and not commented) or _is_header(first, body)
    header = first if has_header else None
    if not has_header:
        body = [first, *body]
    elif body and all(len(row) == len(first) + 1 for row in body) and _are_row_names(body):
        header = ["", *first]
    names = header or commented
    if options.columns is not None:
        source, target, *weight = chosen_columns(options.columns, names, max(map(len, [first, *body])))
        return Layout(header, source, target, weight[0] if weight else named_weight(names or []))
    source, target = _ends(names, body, table.sample[0][0], options)
    after = max(source, target) + 1
    weight_column = named_weight(names) if names else after if _is_numeric(_column(body, after)) else None
    return Layout(header, source, target, None if weight_column in (source, target) else weight_column)


def _wanted(columns: str) -> list[str]:
    return [name.strip() for name in columns.split(",")]


def chosen_columns(columns: str, header: list[str] | None, width: int) -> list[int]:
    """The positions of the columns that the user named, or numbered from 1."""
    names = [name.casefold() for name in header or []]
    positions = []
    for name in _wanted(columns):
        if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= width:
            positions.append(int(name) - 1)
        elif name.casefold() in names:
            positions.append(names.index(name.casefold()))
        else:
            known = f", or one of {', '.join(map(shown, header[:20]))}" if header else ""
            raise InputError(
                f"it has no column {name!r}. In columns, give a number from 1 to {width}{known}."
            )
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


def _counts_rows(rows: Cells) -> bool:
    return any(_column(rows, 0) == [str(start + i) for i in range(len(rows))] for start in (0, 1))


def _shape(cell: str) -> tuple[bool, ...]:
    return cell[0].isupper(), cell.isupper(), any(map(str.isdigit, cell)), "@" in cell, "/" in cell


def _is_header(first: list[str], body: Cells) -> bool:
    seen = {cell for row in body for cell in row}
    if ends := named_ends(first):
        names = {first[end] for end in ends}
        if all(len(name) > 1 for name in names) and not names <= seen:
            return True
        if body and not names & seen and not any(len(cell) == 1 and cell.isalpha() for cell in seen):
            return True
    if not body or len(first) < 2:
        return False
    if (not first[0] or first[0] == "Unnamed: 0") and len(first) > 2 and _are_row_names(body):
        return True
    if seen & set(first[:2]) or not all(first[:2]):
        return False
    nodes = _column(body, 0) + _column(body, 1)
    if any(map(is_number, first[:2])):  # pandas numbers the columns that have no names
        return first == [str(i) for i in range(len(first))] and not any(map(is_number, nodes))
    for index, name in enumerate(first):
        if not is_number(name) and name.lower() not in MISSING and _is_numeric(_column(body, index)):
            return True
    if ends := numbered_ends(first):
        stem = plain_name(first[ends[0]])[:-1]
        is_marked = len(stem) > 3 or not first[ends[0]].isalpha()
        if is_marked and not any(
            plain_name(cell).startswith(stem) and len(cell) <= len(first[ends[0]]) + 3 for cell in seen
        ):
            return True
    if all(map(is_heading, first[:2])):
        return True
    shapes = set(map(_shape, nodes))
    differs = len(shapes) == 1 and not shapes & set(map(_shape, first[:2]))
    return (
        differs
        and len(body) > 2
        and all(len(cell) > 2 and _shape(cell)[2:] == (False,) * 3 for cell in first[:2])
    )


def _ends(names: list[str] | None, body: Cells, line: int, options: ReadOptions) -> tuple[int, int]:
    if names and (ends := named_ends(names)):
        return ends
    plain = [plain_name(name) for name in names or []]
    if (
        plain[:2] in (["id", "label"], ["id", "name"], ["node", "opinion"])
        or (plain[:1] == ["index"] == plain[:1]
        and plain[1:2] in (["name"], ["pos"]))
    ):
        raise InputError(
            f"line {line} heads a table of nodes, not of edges. Give the file of edges, "
            "or name the two ends with the option columns."
        )
    filled = [i for i in range(max(map(len, body), default=0)) if _column(body, i)]
    if len(plain) > 2 and (
        plain[0] in ("", "unnamed0") or (plain[0] in ROW_NUMBER_NAMES and _counts_rows(body))
    ):
        filled = filled[1:]
    if len(filled) < 2:
        return (1, 2) if len(plain) > 2 and not plain[0] else (0, 1)
    values = {i: set(_column(body, i)) for i in filled[:12]}
    ends = filled[0], filled[1]
    if names and (pair := numbered_ends(names)) and (pair == ends or not values[ends[0]] & values[ends[1]]):
        if (
            ends[0] not in pair
            and ends[1] not in pair
            and not set(_column(body, pair[0])) & set(_column(body, pair[1]))
        ):
            return ends
        return pair
    if values[ends[0]] & values[ends[1]] or options.format == "edgelist":
        return ends
    # The first two columns share no node. That is right for a two-mode network, unless two others do share.
    for i, j in combinations(values, 2):
        shared = values[i] & values[j]
        is_text = not any(map(is_number, shared))
        if len(shared) > 1 and (
            is_text or (len(shared) > 9 and 2 * len(shared) > len(values[i] | values[j]) and i == ends[1])
        ):
            if (i, j) == (1, 2) and _counts_rows(body):
                return i, j
            raise InputError(
                f"from line {line} on, columns {i + 1} and {j + 1} look more like an edge's ends than columns "
                f"{ends[0] + 1} and {ends[1] + 1}. Say which with the option columns, such as columns={i + 1},{j + 1}."
            )
    return ends
