"""A run's ties. Tie e has the *ends* 2e and 2e + 1, at the two nodes in row e of ``edges``.

A run takes no more than it needs: the network's own arrays, which all runs share; or lists of its own that
also name the ends; or those lists in a pool with room for ties to move.

Invariants: each row of ``edges`` has its smaller node first; a node's list lies in its own stretch of the
pool, ``starts[node]`` up to ``limits[node]``; the pool is free from ``starts[-1]`` on.
"""

from typing import NamedTuple

import numpy as np

from model.compiling.jit import cold_kernel, entry, kernel
from model.state.adjacency import Adjacency, adjacency_of, around

__all__ = ["NO_END", "Ties", "end_between", "find_end", "move_end", "new_ties", "node_at", "shared_ties"]

NO_END = -1


class Ties(NamedTuple):
    edges: np.ndarray
    adjacency: Adjacency
    ends: np.ndarray  # place in the adjacency → the end that belongs to the list's own node
    limits: np.ndarray
    last_found: np.ndarray  # node → the end that ``end_between`` gave last, since it is asked again and again


_NO_ENDS, _NO_NODES = np.zeros(0, np.uint32), np.zeros(0, np.int64)


def shared_ties(edges: np.ndarray, node_count: int) -> Ties:
    """Ties that cost a run nothing to set up. They know their neighbours, but not their ``ends``."""
    return Ties(edges, adjacency_of(edges, node_count), _NO_ENDS, _NO_NODES, _NO_NODES)


def new_ties(edges: np.ndarray, node_count: int, movable: bool = True) -> Ties:
    # A pool for moves has enough room for every list to double before all are laid out anew.
    pool = 4 * edges.size + 4 * node_count if movable else edges.size
    adjacency = Adjacency(
        np.zeros(node_count + 1, np.int64), np.zeros(pool, np.uint32), np.zeros(node_count, np.int64)
    )
    limits, last_found = np.zeros((2, node_count), np.int64)
    ties = Ties(np.array(edges, np.int32), adjacency, np.zeros(pool, np.uint32), limits, last_found)
    _lay_out_from_python(ties)
    return ties


@kernel
def node_at(ties: Ties, end: int) -> int:
    return np.int64(ties.edges[np.uint64(end >> 1), np.uint64(end & 1)])  # type: ignore[return-value]


@kernel
def end_between(ties: Ties, one: int, other: int) -> int:
    """``one``'s end of its tie to ``other``, or ``NO_END``."""
    end = ties.last_found[one]
    if len(ties.edges) and node_at(ties, end) == one and node_at(ties, end ^ 1) == other:
        return end
    for place in range(ties.adjacency.starts[one], ties.adjacency.stops[one]):
        if ties.adjacency.neighbours[place] == other:
            ties.last_found[one] = ties.ends[place]
            return ties.last_found[one]
    return NO_END


find_end = entry(end_between)


@kernel
def move_end(ties: Ties, kept: int, newcomer: int) -> int:
    """Tie the node at the end ``kept`` to ``newcomer`` instead. Returns that node's end afterwards."""
    keeper, edge = node_at(ties, kept), kept >> 1
    _unlist(ties, keeper, kept)
    _unlist(ties, node_at(ties, kept ^ 1), kept ^ 1)
    ties.edges[edge, 0], ties.edges[edge, 1] = min(keeper, newcomer), max(keeper, newcomer)
    end = 2 * edge + (keeper > newcomer)
    if _make_room(ties, newcomer):
        _list(ties, keeper, newcomer, end)
        _list(ties, newcomer, keeper, end ^ 1)
    else:
        _lay_out(ties)
    return end


@kernel
def _list(ties: Ties, node: int, neighbour: int, end: int) -> None:
    place = ties.adjacency.stops[node]
    ties.adjacency.neighbours[place], ties.ends[place] = neighbour, end
    ties.adjacency.stops[node] += 1


@kernel
def _unlist(ties: Ties, node: int, end: int) -> None:
    starts, neighbours, stops = ties.adjacency
    place, last = starts[node], stops[node] - 1
    while ties.ends[place] != end:
        place += 1
    neighbours[place], ties.ends[place], stops[node] = neighbours[last], ties.ends[last], last


@kernel
def _make_room(ties: Ties, node: int) -> bool:
    """Move a full list to a stretch twice its size. False if the pool has none left."""
    starts, neighbours, stops = ties.adjacency
    if stops[node] < ties.limits[node]:
        return True
    old, free, size = around(ties.adjacency, node).start, starts[-1], stops[node] - starts[node]
    if free + 2 * size + 2 > len(neighbours):
        return False
    for offset in range(size):
        neighbours[free + offset], ties.ends[free + offset] = (
            neighbours[old + offset],
            ties.ends[old + offset],
        )
    starts[node], stops[node], ties.limits[node] = free, free + size, free + 2 * size + 2
    starts[-1] = ties.limits[node]
    return True


@cold_kernel
def _lay_out(ties: Ties) -> None:
    """List every end afresh, in the order of the edges and with no gaps."""
    starts, _, stops = ties.adjacency
    stops[:] = 0
    for end in range(ties.edges.size):
        stops[node_at(ties, end)] += 1
    starts[0] = 0
    for node in range(len(stops)):
        starts[node + 1] = ties.limits[node] = starts[node] + stops[node]
        stops[node] = starts[node]
    for end in range(ties.edges.size):
        _list(ties, node_at(ties, end), node_at(ties, end ^ 1), end)


_lay_out_from_python = entry(_lay_out)
