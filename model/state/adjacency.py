"""Each node's neighbours, as flat arrays that compiled code can walk."""

from typing import NamedTuple
from weakref import finalize

import numpy as np

from model.compiling.jit import entry, kernel

__all__ = ["Adjacency", "adjacency_of", "around"]


class Adjacency(NamedTuple):
    """The neighbours of node i are ``neighbours[starts[i]:stops[i]]``."""

    starts: np.ndarray
    neighbours: np.ndarray
    stops: np.ndarray


_KNOWN: dict[tuple[int, int], Adjacency] = {}


def adjacency_of(edges: np.ndarray, node_count: int) -> Adjacency:
    """The adjacency of a network's edges, built once and shared by every run for as long as they exist."""
    key = (id(edges), node_count)
    if key not in _KNOWN:
        starts = np.zeros(node_count + 1, np.int64)
        adjacency = Adjacency(starts, np.empty(edges.size, np.uint32), starts[1:])
        _fill(adjacency, edges)
        _KNOWN[key] = adjacency
        finalize(edges, _KNOWN.pop, key, None)
    return _KNOWN[key]


@kernel
def around(adjacency: Adjacency, node: int) -> slice:
    """Where a node's neighbours are. (A kernel cannot return the view itself.)"""
    return slice(adjacency.starts[node], adjacency.stops[node])


@entry
def _fill(adjacency: Adjacency, edges: np.ndarray) -> None:
    starts, neighbours, _ = adjacency
    for edge in range(len(edges)):
        starts[edges[edge, 0]] += 1
        starts[edges[edge, 1]] += 1
    for node in range(1, len(starts)):
        starts[node] += starts[node - 1]
    # Each entry now marks the end of its node's list. Filling backwards walks it to the start.
    for edge in range(len(edges) - 1, -1, -1):
        for side in range(2):
            node = edges[edge, side]
            starts[node] -= 1
            neighbours[starts[node]] = edges[edge, 1 - side]
