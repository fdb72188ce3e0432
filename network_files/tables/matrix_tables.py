"""Adjacency matrices in text or a spreadsheet: telling one from an edge list, and reading it."""

import math
import re
from collections import deque
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from agents.errors import InputError
from network_files.basics.choices import Candidate, ChoiceNeeded
from network_files.basics.labels import distinct_labels, tidy_label, typed_labels
from network_files.basics.matrices import from_entries
from network_files.basics.options import ReadOptions
from network_files.basics.scales import MISSING
from network_files.basics.simplify import RawGraph, as_weight, attribute_columns
from network_files.basics.text import shown
from network_files.tables.column_names import is_total, named_ends, names_attribute, plain_name
from network_files.tables.profiles import FLAGS
from network_files.tables.rows import Row
from network_files.tables.table import SAMPLE_ROWS, Table, is_number

__all__ = ["read_matrix"]

MARKS = dict.fromkeys(MISSING, 0.0) | FLAGS
NAMELIKE = frozenset(mark for mark in FLAGS if mark.isalpha() and mark not in ("x", "true", "false"))
"""Marks that show a table to be a matrix only together with its labels."""
GRID_HEADING = re.compile(r"(.+?)(?: \[(.+)\]| - (.+))")
MAX_SIDE = 20
"""A survey may have so many columns before the one that says who answers."""
CORNER = 30
"""How many rows and columns are looked at to tell a matrix from an edge list."""
TWO_MODE = Candidate("a matrix whose rows and columns may be different nodes", {"format": "matrix"})
EDGES = Candidate("a list of edges with further columns", {"format": "edgelist"})
Cells = list[list[str]]


@dataclass(frozen=True)
class Frame:
    """Where a matrix's values and labels are."""

    columns: Sequence[int]
    names: list[str] | None = None
    """The header's label for each of ``columns``."""
    label_column: int | None = None
    first_row: int = 0
    attributes: dict[int, str] = field(default_factory=dict)
    """The columns beside it, such as Age, with their headings."""


def read_matrix(table: Table, options: ReadOptions) -> RawGraph | None:
    """Read the table as an adjacency matrix, or return None if it is not one."""
    forced = options.format == "matrix"
    table = _with_blank_labels_filled(_without_question(table))
    rows, line = [cells for _, cells in table.sample], table.sample[0][0]
    if options.header is not False and (frame := _fully_labelled(rows, line, forced)):
        return _read(table, frame, forced)
    ends = named_ends(rows[0])
    if not forced and ends and all(len(rows[0][end]) > 1 for end in ends):
        return None
    width = max(len(_trimmed(cells)) for cells in rows)
    height = sum(1 for _ in islice(table.rows(), max(map(len, rows)) + 3))
    for frame in _square_frames(rows, width, height, options.header):
        if forced or _holds_matrix(frame, rows, line):
            return _read(table, frame, forced)
    if forced and options.header is not False and len(rows) > 1 and not all(map(is_number, rows[0])):
        names = _trimmed(rows[0])[1 - width :]
        if len(names) == width - 1:
            return _read(table, Frame(range(1, width), names, 0, 1), forced)
    if forced or _is_part_of_matrix(rows, width):
        count, (last, _) = deque(enumerate(table.rows(), 1), maxlen=1)[0]
        has_labels = len({row[0] for row in rows[1:]} - {""}) == len(rows) - 1
        raise ChoiceNeeded(
            f"it looks like a matrix, but ends on line {last} with {count:,} rows of {width:,} columns. "
            "Check that it is whole and square.",
            []
            if forced
            else [TWO_MODE] * has_labels + [EDGES] * all(map(is_number, (row[0] for row in rows[1:]))),
        )
    return None


def _without_question(table: Table) -> Table:
    """A form's grid heads its columns ``Who is your friend? [Ann]``. Keep the names."""
    header = table.sample[0][1]
    parts = [GRID_HEADING.fullmatch(cell[:500]) for cell in header]
    if len({part[1] for part in parts if part}) != 1 or sum(map(bool, parts)) < 3:
        return table
    names = [part[2] or part[3] if part else "" for part in parts]
    if len({cell for _, cells in table.sample[1:] for cell in cells} & set(names) - {""}) < 3:
        return table
    return replace(
        table, rows=lambda: chain([(table.sample[0][0], names)], islice(table.rows(), 1, None)), text=""
    )


def _with_blank_labels_filled(table: Table) -> Table:
    """In a square whose two sides agree, a blank label is that of the other side, or else its number."""
    header, *body = (cells for _, cells in table.sample)
    labels = [(top, row[0]) for top, row in zip(header[1:], body, strict=False)]
    is_square = len(labels) == min(len(header) - 1, SAMPLE_ROWS - 1) == len(body) > 2
    if not is_square or all(map(all, labels)) or any(a and b and _key(a) != _key(b) for a, b in labels):
        return table
    is_numeric = all(_is_entry(cell) for row in body[:CORNER] for cell in row[1:CORNER])
    if not is_numeric or 2 * sum(bool(top) for top, _ in labels) <= len(labels):
        return table
    names = [side or top or f"({number})" for number, (top, side) in enumerate(labels, 1)] + header[
        len(labels) + 1 :
    ]

    def rows() -> Iterator[Row]:
        for index, (line, cells) in enumerate(table.rows()):
            yield line, [cells[0] or "".join(names[index - 1 : index]), *cells[1:]] if index else ["", *names]

    return replace(table, rows=rows, text="")


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max(i for i, cell in enumerate(cells) if cell) + 1]


def _key(label: str) -> str:
    """A label as R may have changed it in a header: 1 becomes X1 or V1, and a space becomes a dot."""
    return re.sub(r"^[xv](?=\d)", "", plain_name(label)) or label


def _is_entry(cell: str) -> bool:
    return is_number(cell) or (cell.lower() in MARKS and cell.lower() not in NAMELIKE)


def _value(cell: str) -> float:
    return MARKS.get(cell.lower(), as_weight(cell))


def _fully_labelled(rows: Cells, line: int, forced: bool) -> Frame | None:
    """Find a header whose labels come again down one of the first columns, or the last."""
    for top in range(min(2, len(rows) - 1)):
        header, body = rows[top], rows[top + 1 :]
        width = max(map(len, body))
        header = [""] * (len(header) == width - 1) + header  # R's write.table has no corner cell
        for side in (0, width - 1, *range(1, min(width - 3, MAX_SIDE))):
            labels = [cells[side] for cells in body if side < len(cells) and cells[side]]
            blanks = len(body) - sum(label.lower() not in MISSING for label in labels)
            if blanks > 1 and all(map(_is_entry, labels)):
                continue  # a column of values, with blanks for zeros
            keys = set(map(_key, labels))
            is_inner = 0 < side < width - 1
            if is_inner and (len(keys) < max(3, len(labels)) or any(map(is_number, labels))):
                continue
            columns = [
                i for i, name in enumerate(header) if name and i != side and (i > side or not is_inner)
            ]
            shared = [i for i in columns if _key(header[i]) in keys]
            is_sound = len(shared) > 1 or (len(shared) == len(labels) == 1 and not header[0])
            if (
                not is_sound
                or 2 * len(shared) <= min(len(labels), 2 * len(columns) - 1)
                or 2 * len(keys) <= len(labels)
            ):
                continue
            cells = [row[i] for row in body[:CORNER] for i in shared[:CORNER] if i < len(row)]
            are_answers = (
                len(shared) > 3
                and not {*keys, _key(header[0])} & set(map(_key, filter(None, cells)))
                and len(set(cells)) < 8
            )
            if sum(map(_is_entry, cells)) < 0.7 * len(cells) and not are_answers:
                continue
            facts = {i: header[i] for i in columns if i not in shared and names_attribute(header[i])}
            facts = facts if len(shared) == len(labels) > 2 else {}
            columns = [i for i in columns if i in shared or (i not in facts and _holds_values(i, body))]
            if is_total(header[columns[-1]]) and _holds_sums(columns, body):
                del columns[-1]
            frame = Frame(columns, [header[i] for i in columns], side, top + 1, facts)
            if not all(map(is_number, labels)):
                return frame
            # Numbers as labels can be a coincidence, so more is asked of them.
            has_corner = side < len(header) and not is_number(header[side])
            is_exact = len(keys) == len(labels) and labels == [header[i] for i in columns[: len(labels)]]
            counts_up = labels[:3] in (
                list("012"),
                list("123"),
            )  # a symmetric matrix repeats its first row too
            if len(labels) > 3 and is_exact and (has_corner or counts_up):
                return frame
            is_square = len(keys) == len(labels) == len(shared) or len(shared) > 5
            if has_corner and is_square and (forced or _holds_matrix(frame, rows, line)):
                return frame
    return None


def _holds_values(index: int, body: Cells) -> bool:
    """False for a column of remarks beside the matrix."""
    return any(index >= len(row) or _is_entry(row[index]) for row in body)


def _holds_sums(columns: list[int], body: Cells) -> bool:
    """Whether the last column adds up the others, and so is not a node that happens to be called Total."""
    rows = [[_value(row[i]) for i in columns] for row in body[:5] if len(row) > columns[-1]]
    return all(math.isclose(sum(values), total, rel_tol=0.01) for *values, total in rows)


def _square_frames(rows: Cells, width: int, height: int, header: bool | str | None) -> Iterator[Frame]:
    """The ways in which a table of this size is square, with labels on one side or on none."""
    first = _trimmed(rows[0])
    has_names = not all(map(_is_entry, first))
    size = height - 1
    if header is not False and size and width == size == len(set(first)):
        yield Frame(range(size), first, None, 1)
    counts_rows = [row[0] for row in rows[1:4]] in (list("123"), list("012"))
    if header is not False and has_names and counts_rows and width == height and len(first) >= size:
        yield Frame(range(1, width), first[-size:], None, 1)
    if not header and first[0] and width == height + 1 and len({cells[0] for cells in rows}) == len(rows):
        yield Frame(range(1, width), None, 0)
    if not header and not has_names and height in (width, max(map(len, rows))):
        yield Frame(range(height))


def _holds_matrix(frame: Frame, rows: Cells, line: int) -> bool:
    """Judge by the values, since a few edges with extra columns also make a square of numbers."""
    body = rows[frame.first_row :][: min(len(frame.columns), CORNER)]
    size = len(body)
    cells = [row[i] if i < len(row) else "" for row in body for i in frame.columns[:size]]
    is_ragged = size < 5 and len({len(row) for row in body}) > 1
    if size < 2 or is_ragged or not all(map(_is_entry, cells)):
        return False
    values = np.array([_value(cell) for cell in cells]).reshape(size, size)
    hollow, symmetric = not values.diagonal().any(), (values == values.T).all()
    one_side = (frame.names is None) != (frame.label_column is None)
    by_numbers = one_side and is_number(frame.names[0] if frame.names else rows[0][0])
    if by_numbers and (size == 2 or not hollow):
        return False
    if np.isin(values, (0, 1)).all() or (hollow and symmetric):
        return True
    if size == 2 or not np.isfinite(values).all():
        return False
    if hollow and not by_numbers and (frame.names or frame.label_column is not None):
        return True
    is_sparse = size > 4 and (values == 0).mean() > 0.2
    if (values[:, :2] % 1).any() or is_sparse or (size > 3 and (hollow or symmetric)):
        return True
    if hollow or (size > 4 and frame.names is None):
        raise ChoiceNeeded(
            f"from line {line} on it is a square of numbers.",
            [Candidate("a matrix", {"format": "matrix"}), EDGES],
        )
    return False


def _is_part_of_matrix(rows: Cells, width: int) -> bool:
    """Whether the second column holds a matrix's values, and so cannot hold nodes."""
    body = [row[1:CORNER] for row in rows[1:CORNER] if len(row) > 1]
    cells = [cell for row in body for cell in row]
    if width < 4 or len(body) < 2 or sum(map(_is_entry, cells)) < 0.9 * len(cells):
        return False
    values = [_value(cell) for cell in cells]
    zero_pairs = sum(as_weight(row[0]) == 0 == _value(row[1]) for row in rows if len(row) > 1)
    has_labels = len({row[0] for row in rows}) == len(rows) and not is_number(rows[-1][0])
    zeros_in_second = sum(_value(row[0]) == 0 for row in body)
    if has_labels and zeros_in_second and values.count(0) > len(values) / 4:
        return True
    lists_nodes = len(rows) > 3 * width and is_number(rows[-1][0]) and as_weight(rows[-1][0]) > 1
    return (set(values) <= {0, 1} and not lists_nodes) or (zero_pairs > 1 and width > 5)


def _read(table: Table, frame: Frame, forced: bool) -> RawGraph:
    names = [tidy_label(name) for name in frame.names or []]
    widths = {len(cells) for _, cells in table.sample[frame.first_row :]}
    is_triangle = (
        len(widths)
        == len(table.sample) - frame.first_row
        == max(widths, default=0) - min(widths, default=0) + 1
    )
    row_names: list[str] = []
    columns, values, records = [], [], []
    line = 0
    for line, cells in islice(table.rows(), frame.first_row, None):
        if frame.label_column is not None:
            name = tidy_label("".join(cells[frame.label_column : frame.label_column + 1]))
            if names and name not in names[len(row_names) :][:1] and _is_aside(name, cells, names):
                continue
            row_names.append(name)
        records.append({key: cells[i] for i, key in frame.attributes.items() if any(cells[i : i + 1])})
        entries = _entries((line, cells), frame, is_triangle)
        columns.append(np.flatnonzero(entries))
        values.append(entries[columns[-1]])
    if not columns:
        raise InputError(f"the matrix has no rows below line {table.sample[0][0]}. Get the whole file.")
    notes = list(table.notes)
    i = np.repeat(np.arange(len(columns)), [len(found) for found in columns])
    j = np.concatenate(columns)
    if row_names and names:
        names, places = _align(row_names, names, line, forced, notes)
        j = np.array(places)[j]
    names = names or row_names
    labels: Sequence[Hashable] = range(len(frame.columns))
    if names:
        labels = typed_labels(distinct_labels(names, range(1, len(names) + 1), notes))
    raw = from_entries(labels, i, j, np.concatenate(values))
    raw.notes[:0] = notes
    raw.attributes = attribute_columns(records + [{}] * (len(labels) - len(records)))
    if is_triangle:
        raw.mutual, raw.why_mutual = True, "it holds only one triangle of a matrix"
    return raw


def _is_aside(name: str, cells: list[str], names: list[str]) -> bool:
    """True for a row of totals or units, or for the name of pandas's index."""
    return name not in names and (is_total(name) or not any(map(is_number, cells)))


def _align(
    rows: list[str], columns: list[str], line: int, forced: bool, notes: list[str]
) -> tuple[list[str], list[int]]:
    """Return all the nodes, rows first, and each column's place among them."""
    row_keys, column_keys = rows, columns
    if set(rows) != set(columns):
        row_keys, column_keys = list(map(_key, rows)), list(map(_key, columns))
    if row_keys == column_keys:
        return rows, list(range(len(rows)))
    if len(set(row_keys)) < len(rows) or len(set(column_keys)) < len(columns):
        row_keys, column_keys = rows, columns
    place = {key: index for index, key in enumerate(row_keys)}
    others = [name for name, key in zip(columns, column_keys, strict=True) if key not in place]
    if not forced and (others or len(rows) != len(columns)):
        known = set(column_keys)
        odd = others or [name for name, key in zip(rows, row_keys, strict=True) if key not in known] or rows
        raise ChoiceNeeded(
            f"the matrix ends on line {line}, and {shown(odd[0])} has not just one row and one column. Check "
            "that the file is whole.",
            [TWO_MODE],
        )
    if others:
        notes.append(f"The matrix has no row for {len(others):,} of its columns, which are further nodes.")
    extra = iter(range(len(rows), len(rows) + len(others)))
    return rows + others, [place[key] if key in place else next(extra) for key in column_keys]


def _entries(row: Row, frame: Frame, is_triangle: bool) -> NDArray[np.float64]:
    line, cells = row
    needed = frame.columns[-1] + 1 if frame.columns else 0
    is_long = frame.label_column is None and any(cells[needed:])
    if is_long or (len(cells) < needed and not is_triangle):
        raise InputError(
            f"line {line} has {len(cells):,} columns, but the matrix has {needed:,}. Correct it."
        )
    entries = np.zeros(len(frame.columns))
    for index, column in enumerate(frame.columns):
        if column < len(cells) and (cell := cells[column]) != "0":
            entries[index] = value = _value(cell)
            if math.isnan(value):
                raise InputError(
                    f"line {line} has {shown(cell)} where the matrix needs a number. Correct it."
                )
    return entries
