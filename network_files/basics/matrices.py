"""The entries of an adjacency matrix, as edges."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from agents.errors import InputError
from network_files.basics.graph import counted
from network_files.basics.limits import check_size
from network_files.basics.simplify import RawGraph

__all__ = ["from_array", "from_entries", "from_numbered_entries"]


def from_array(matrix: Any, base: int, format: str | None = None) -> RawGraph:
    """An adjacency matrix, whose nodes count from ``base``; or a dense array of edges and weights."""
    from scipy import sparse

    if matrix.dtype.kind not in "biufc":
        raise InputError(
            "its values are not numbers. Give named nodes as a table of edges, such as a DataFrame."
        )
    height, width = matrix.shape
    if not sparse.issparse(matrix) and format != "matrix":
        rows = matrix.T if height == 2 and width > 3 else matrix  # PyTorch Geometric's edge_index
        if format == "edgelist" or (
            height != width and rows.shape[1] in (2, 3) and (rows[:, :2].real > 1).any()
        ):
            ends = rows[:, :2].real
            if ends.shape[1] < 2 or not (np.abs(ends) < 2**53).all() or (ends % 1).any():
                raise InputError(
                    "the values are neither a square matrix nor pairs of node numbers. Give one of these."
                )
            labels, pairs = np.unique(ends.astype(np.int64), return_inverse=True)
            weights = rows[:, 2].real if rows.shape[1] > 2 else None
            return RawGraph(
                labels.tolist(),
                pairs,
                weights,
                notes=[f"Each {'row' if rows is matrix else 'column'} is an edge."],
            )
    check_size("it", max(height, width))
    if sparse.issparse(matrix):
        entries = sparse.coo_array(matrix)
        i, j, values = entries.row, entries.col, entries.data
    else:
        i, j = np.nonzero(matrix)
        values = matrix[i, j]
    raw = from_numbered_entries(matrix.shape, i, j, values.real)
    raw.labels = range(base, len(raw.labels) + base)
    return raw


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
    raw.mutual, raw.why_mutual = bool(symmetric), "the matrix is symmetric"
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
