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
from model.networks.formats.rows import SPACES
from model.networks.formats.tables import Table, is_number
from model.networks.formats.text import shown
from model.networks.options import ReadOptions
from model.networks.scales import MISSING
from model.networks.simplify import as_weight

__all__ = ["MISSING", "Layout", "below_title", "chosen_columns", "find_layout"]

MAX_TITLE_ROWS = 10
ROW_NUMBER_NAMES = ("id", "index", "row", "edge", "edgeid", "no", "nr", "x", "1", "rowid")
NODE_TABLE_HEADERS = (["id", "label"], ["id", "name"], ["index", "name"], ["index", "pos"])
UNIT = re.compile(r"\(.*\)|\[.*\]|<.*>|-")
MAX_COLUMNS_TRIED = 12
Cells = list[list[str]]


@dataclass(frozen=True)
class Layout:
    """The columns of an edge list, counted from 0."""

    header: list[str] | None
    """The first row, if it is a header, with a blank name over a column of row names."""
    source: int
    target: int
    weight: int | None
    first_row: int
    """How many rows are above the edges: the header, and any row of units."""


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
        fits = len(rows[index]) in (width, width - 1) or (
            table.delimiter != SPACES and named_ends(rows[index])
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
    return is_text and (all(map(is_heading, row[:2])) or _is_text_over_numbers(row, below))


def _nodes(rows: Cells) -> set[str]:
    return {cell for row in rows for cell in row[:2]}


def find_layout(table: Table, options: ReadOptions) -> Layout:
    """Work out an edge list's columns from its first rows."""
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
    names = header or commented
    if options.columns is not None:
        source, target, *chosen = chosen_columns(options.columns, names, max(map(len, [first, *body])))
        weight = chosen[0] if chosen else named_weight(names or [])
    else:
        source, target = _ends(names, body, table.sample[0][0], options)
        after = max(source, target) + 1
        weight = named_weight(names) if names else after if _is_numeric(_column(body, after)) else None
        weight = None if weight in (source, target) else weight
    first_row = 0 if header is None else 1 + _opens_with_units(body, (source, target), weight)
    return Layout(header, source, target, weight, first_row)


def _opens_with_units(body: Cells, ends: tuple[int, int], weight: int | None) -> bool:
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
        seen = {cell for row in body if row != first for cell in row}  # joined files repeat their header
        names = {first[end] for end in ends}
        if all(len(name) > 1 for name in names) and not names <= seen:
            return True
        if body and not names & seen and not any(len(cell) == 1 and cell.isalpha() for cell in seen):
            return True
    if not body or len(first) < 2:
        return False
    if first[0] in ("", "Unnamed: 0") and len(first) > 2 and _are_row_names(body):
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
        or _numbers_its_columns(first, seen)
        or (len(body) > 2 and _looks_unlike(first[:2], nodes))
    )


def _is_text_over_numbers(first: list[str], body: Cells) -> bool:
    shift = int(all(len(row) == len(first) + 1 for row in body) and _are_row_names(body))
    texts = [i for i, name in enumerate(first) if not is_number(name) and name.lower() not in MISSING]
    return bool(texts and shift) or any(_is_numeric(_column(body, i)) for i in texts)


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


def _ends(names: list[str] | None, body: Cells, line: int, options: ReadOptions) -> tuple[int, int]:
    if names and (ends := named_ends(names)):
        return ends
    values = _node_columns([plain_name(name) for name in names or []], body, line)
    if len(values) < 2:
        return 0, 1
    first, second, *_ = values
    if values[first] & values[second]:
        return first, second
    i, j = numbered_ends(names or []) or (first, second)
    if {i, j} <= values.keys() and (i, j) != (first, second) and (i == second or values[i] & values[j]):
        return i, j
    # The first two columns share no node. That is right for a two-mode network, unless two others do share.
    for i, j in combinations(values, 2) if options.format is None else ():
        shared = values[i] & values[j]
        share_names = len(shared) > 1 and not any(map(is_number, shared))
        share_numbers = i == second and 2 * len(shared) > max(18, len(values[i] | values[j]))
        if share_names or share_numbers:
            if (i, j) == (1, 2) and _counts_rows(body):
                return i, j
            raise InputError(
                f"from line {line} on, columns {i + 1} and {j + 1} look more like an edge's ends than "
                f"{first + 1} and {second + 1}. Say which, such as with the option columns={i + 1},{j + 1}."
            )
    return first, second


def _node_columns(names: list[str], body: Cells, line: int) -> dict[int, set[str]]:
    """The values of each column that could hold nodes: not empty, not row numbers and not measurements."""
    width = min(max(map(len, body), default=0), MAX_COLUMNS_TRIED)
    values = {i: cells for i in range(width) if (cells := set(_column(body, i)))}
    if len(names) > 2 and (
        names[0] in ("", "unnamed0") or (names[0] in ROW_NUMBER_NAMES and _counts_rows(body))
    ):
        values.pop(0, None)
    leading = list(values.values())[:2]
    if len(leading) == 2 and leading[0] & leading[1]:
        return values
    kept = {
        i: cells
        for i, cells in values.items()
        if not _are_fractions(cells) and names[i : i + 1] != ["weight"]
    }
    if names[:2] in NODE_TABLE_HEADERS or len(kept) == 1 < len(values):
        raise InputError(
            f"from line {line} on it has one column of nodes, but an edge has two ends. "
            "Give the file of edges, or name the two ends with the option columns."
        )
    return kept or values


def _are_fractions(cells: set[str]) -> bool:
    return all(map(is_number, cells)) and any(as_weight(cell) % 1 for cell in cells if "," not in cell[-4:-3])
