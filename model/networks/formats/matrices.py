"""The entries of an adjacency matrix, as edges."""

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from model.networks.limits import check_size
from model.networks.network import counted
from model.networks.simplify import RawGraph

__all__ = ["from_entries", "from_numbered_entries"]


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
