"""Adjacency matrices: telling one from an edge list, and turning its entries into edges."""

import math
import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike, NDArray

from model.errors import InputError
from model.networks.formats.column_names import named_ends, plain_name
from model.networks.formats.labels import distinct_labels, typed_labels, unguarded
from model.networks.formats.layout import MISSING
from model.networks.formats.tables import Row, Table, is_number
from model.networks.formats.text import shown
from model.networks.limits import check_size
from model.networks.network import counted
from model.networks.options import ReadOptions
from model.networks.simplify import RawGraph, as_weight

__all__ = ["from_entries", "from_numbered_entries", "read_matrix"]

MARKS = dict.fromkeys(MISSING, 0.0) | {"x": 1.0, "true": 1.0, "false": 0.0}
CORNER = 30
"""How many rows and columns are looked at to tell a matrix from an edge list."""


def from_entries(
    labels: Sequence[Hashable], rows: ArrayLike, columns: ArrayLike, values: ArrayLike
) -> RawGraph:
    """The graph of a square matrix's non-zero entries. A symmetric matrix gives each edge once."""
    weights = np.asarray(values, np.float64)
    kept = np.nan_to_num(weights) != 0
    i, j, weights = np.asarray(rows, np.int64)[kept], np.asarray(columns, np.int64)[kept], weights[kept]
    keys, mirrored = i * len(labels) + j, j * len(labels) + i
    order, mirrored_order = np.argsort(keys), np.argsort(mirrored)
    symmetric = (keys[order] == mirrored[mirrored_order]).all() and (
        weights[order] == weights[mirrored_order]
    ).all()
    if symmetric:
        i, j, weights = i[i <= j], j[i <= j], weights[i <= j]
    triangular = (i <= j).all() or (i >= j).all()
    raw = RawGraph(labels, np.column_stack((i, j)), weights, directed=not triangular)
    if not kept.all():
        raw.notes.append(
            f"Left out {counted(int((~kept).sum()), 'listed pair')} whose value is 0 or missing."
        )
    return raw


def from_numbered_entries(
    shape: Sequence[int], rows: ArrayLike, columns: ArrayLike, values: ArrayLike
) -> RawGraph:
    """The graph of a matrix without labels, whose nodes are numbered from 1."""
    height, width = shape
    nodes = height if height == width else height + width
    check_size("it", nodes)
    raw = from_entries(range(1, nodes + 1), rows, np.asarray(columns, np.int64) + nodes - width, values)
    if height != width:
        raw.notes.append(
            f"The matrix is {height:,} by {width:,}, so its rows and columns are different nodes."
        )
    return raw


@dataclass(frozen=True)
class Frame:
    """The labels around a matrix."""

    size: int
    names: list[str] | None = None
    """The header's labels, without a corner cell."""
    row_labels: bool = False


def read_matrix(table: Table, options: ReadOptions) -> RawGraph | None:
    """Read the table as an adjacency matrix, or return None if it is not one."""
    forced = options.format == "matrix"
    rows = [cells for _, cells in table.sample]
    ends = named_ends(rows[0])
    if not forced and ends and all(len(rows[0][end]) > 1 for end in ends) and not _labelled_alike(rows):
        return None
    width = max(len(_trimmed(cells)) for cells in rows)
    height = sum(1 for _ in islice(table.rows(), max(map(len, rows)) + 3))
    for frame in _frames(rows, width, height, options.header):
        if forced or _is_matrix(frame, rows, table.sample[0][0]):
            return _read(table, frame)
    if forced and options.header is not False and not is_number(rows[-1][0]) and len(rows) > 1:
        return _read(table, Frame(width - 1, _trimmed(rows[0])[1 - width :], True))
    if forced or _is_part_of_matrix(rows, width):
        count, last = 0, 0
        for count, (last, _) in enumerate(table.rows(), 1):  # noqa: B007
            pass
        raise InputError(
            f"it looks like a matrix, but ends on line {last} with {counted(count, 'row')} of {width} columns. "
            "An adjacency matrix is square: check that the file is whole. Give format=edgelist for an edge list, "
            "or format=matrix for labelled rows and columns that are different nodes."
        )
    return None


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max(i for i, cell in enumerate(cells) if cell) + 1]


def _key(label: str) -> str:
    """A label as R may have changed it in a header: 1 becomes X1 or V1, and a space becomes a dot."""
    return re.sub(r"^[xv](?=\d)", "", plain_name(label)) or label


def _labelled_alike(rows: list[list[str]]) -> bool:
    labels = {_key(cells[0]) for cells in rows[1:]}
    return len(labels) == len(rows) - 1 > 1 and labels <= set(map(_key, rows[0]))


def _frames(rows: list[list[str]], width: int, height: int, header: bool | str | None) -> Iterable[Frame]:
    """The ways in which a table of this size could be a square matrix with labels around it."""
    first = _trimmed(rows[0])
    size = height - 1
    has_names = not all(_is_entry(cell) for cell in first)
    if header is not False and size and len(first) in (size, size + 1) and width <= size + 1:
        if _labelled_alike(rows) and {_key(cells[0]) for cells in rows[1:]} <= set(map(_key, first[-size:])):
            yield Frame(size, first[-size:], True)
        elif width == size == len(set(first)):
            yield Frame(size, first, False)
        elif width == size + 1 and has_names and [row[0] for row in rows[1:4]] in (list("123"), list("012")):
            yield Frame(size, first[-size:], True)
    if not header and width == height + 1 and len({cells[0] for cells in rows}) == len(rows):
        yield Frame(height, None, True)
    if not header and not has_names and height in (width, max(map(len, rows))):
        yield Frame(height)


def _is_entry(cell: str) -> bool:
    return is_number(cell) or cell.lower() in MARKS


def _is_matrix(frame: Frame, rows: list[list[str]], line: int) -> bool:
    size = min(frame.size, CORNER)
    body = [cells[frame.row_labels :][:size] for cells in rows[frame.names is not None :][:size]]
    if frame.names and frame.row_labels and _labelled_alike(rows) and (size > 3 or not is_number(rows[1][0])):
        return sum(_is_entry(cell) for cells in body for cell in cells) > 0.7 * sum(map(len, body))
    if size < 2 or not all(len(cells) == size and all(map(_is_entry, cells)) for cells in body):
        return False
    values = np.array([[MARKS.get(cell.lower(), as_weight(cell)) for cell in cells] for cells in body])
    hollow, symmetric = not values.diagonal().any(), (values == values.T).all()
    labelled_by_numbers = frame.row_labels and frame.names is None and is_number(rows[0][0])
    if labelled_by_numbers or (frame.names and not frame.row_labels and is_number(frame.names[0])):
        return size > 2 and hollow and (symmetric or size > 3)
    if np.isin(values, (0, 1)).all() or (hollow and symmetric):
        return True
    if not np.isfinite(values).all() or size == 2:
        return False
    if (values[:, :2] != np.round(values[:, :2])).any() or (
        size > 4 and (symmetric or (values == 0).mean() > 0.2)
    ):
        return True
    if hollow and size > 3:
        return True
    if hollow or (size > 4 and frame.names is None):
        raise InputError(
            f"from line {line} on it is a square of numbers, which could be a matrix or {frame.size} edges with "
            "extra columns. Say which with the option format=matrix or format=edgelist."
        )
    return False


def _is_part_of_matrix(rows: list[list[str]], width: int) -> bool:
    if width < 4 or len(rows) < 2:
        return False
    cells = [cell for row in rows[1:CORNER] for cell in row[1:CORNER]]
    if not all(map(_is_entry, cells)):
        return False
    if _labelled_alike(rows) and (width > 5 or not is_number(rows[1][0])):
        return True
    binary = {MARKS.get(cell.lower(), as_weight(cell)) for cell in cells} <= {0, 1}
    zero_pairs = sum(as_weight(row[0]) == 0 == as_weight(row[1]) for row in rows if len(row) > 1)
    return (binary and len(rows) > 2) or (zero_pairs > 1 and width > 5)


def _read(table: Table, frame: Frame) -> RawGraph:
    row_names, columns, values = [], [], []
    body = list(table.sample[frame.names is not None :])
    is_triangle = len({len(cells) for _, cells in body}) > len(body) / 2 + 1
    for row in islice(table.rows(), frame.names is not None, None):
        entries = _entries(row, frame, is_triangle)
        row_names.append(unguarded(row[1][0]))
        columns.append(np.flatnonzero(entries))
        values.append(entries[columns[-1]])
    i = np.repeat(np.arange(len(columns)), [len(found) for found in columns])
    j = np.concatenate(columns)
    notes = list(table.notes)
    names = [unguarded(name) for name in frame.names or []]
    if frame.row_labels and names:
        keys, column_keys = row_names, names
        if set(keys) != set(column_keys):
            keys, column_keys = list(map(_key, row_names)), list(map(_key, names))
        if keys == column_keys:
            names = row_names
        elif set(keys) == set(column_keys) and len(set(keys)) == len(keys) == len(names):
            place = {key: index for index, key in enumerate(keys)}
            names, j = row_names, np.array([place[key] for key in column_keys])[j]
        elif len(row_names) != len(names) or not all(map(str.isdecimal, row_names)):
            if set(row_names) & set(names):
                raise InputError(
                    f"the labels on line {table.sample[0][0]} differ from those of the rows, as with "
                    f"{shown(min(set(row_names) ^ set(names), default=names[0]))}. Give both the same nodes."
                )
            names, j = row_names + names, j + len(row_names)
            notes.append("The matrix's rows and columns have different labels, so they are different nodes.")
    elif frame.row_labels:
        names = row_names
    labels: Sequence[Hashable] = range(frame.size)
    if names:
        labels = typed_labels(distinct_labels(names, range(1, len(names) + 1), notes))
    raw = from_entries(labels, i, j, np.concatenate(values))
    raw.notes[:0] = notes
    return raw


def _entries(row: Row, frame: Frame, is_triangle: bool) -> NDArray[np.float64]:
    line, cells = row[0], row[1][frame.row_labels :]
    if any(cells[frame.size :]) or (len(cells) < frame.size and not is_triangle):
        raise InputError(
            f"line {line} has {len(cells)} of the matrix's values, not {frame.size}. Correct it."
        )
    entries = np.zeros(frame.size)
    for index, cell in enumerate(cells):
        if cell != "0" and cell:
            entries[index] = value = MARKS.get(cell.lower(), as_weight(cell))
            if math.isnan(value):
                raise InputError(
                    f"line {line} has {shown(cell)} where the matrix needs a number. Correct it."
                )
    return entries
