"""The exact first time at which every cluster is narrower than the tolerance.

A *witness* proves that this time has not come: a path of receptive edges whose ends differ by at least the
tolerance. Each node on it gets a *leash*, an interval round its opinion.

Invariant: while every node is within its leash, the path is still a witness. So an interaction costs two
comparisons, the path is read only when a leash is broken, and the graph is searched only when the path is.
"""

from typing import NamedTuple

import numpy as np

from agents.rules import is_receptive
from model.clustering.bounds import Bounds
from model.clustering.clusters import UNSEEN, Search, explore
from model.compiling.jit import cold_kernel, kernel

__all__ = ["Witness", "has_converged", "join", "new_witness", "strays"]

LEASH = np.dtype([("centre", np.float64), ("reach", np.float64)], align=True)

# Several times the rounding error of a difference between two opinions.
_ROUNDING = 1e-15


class Witness(NamedTuple):
    search: Search
    path: np.ndarray  # the nodes of the path are path[:length[0]]
    length: np.ndarray
    leashes: np.ndarray  # one for each node; off the path its reach is infinite


def new_witness(search: Search, node_count: int | None = None) -> Witness:
    """An empty one. Any witness is safe to start from, since ``has_converged`` reads its path again.

    A crowd finds its paths in another way, so it gives a ``search`` over no nodes, and its ``node_count``.
    """
    node_count = node_count or len(search.parent)
    leashes = np.zeros(node_count, LEASH)
    leashes["reach"] = np.inf
    return Witness(search, np.empty(node_count, np.int32), np.zeros(1, np.int64), leashes)


@kernel
def strays(witness: Witness, node: int, opinion: float) -> bool:
    """Whether a node that takes this opinion breaks its leash."""
    leash = witness.leashes[node]
    return abs(opinion - leash["centre"]) > leash["reach"]


@cold_kernel
def has_converged(witness: Witness, opinions: np.ndarray, bounds: Bounds, tolerance: float) -> bool:
    """Mend the witness or find another; the run has converged when there is none."""
    for node in witness.path[: witness.length[0]]:
        witness.leashes[node]["reach"] = np.inf
    if tolerance == 0:  # no cluster is narrower than that
        return False
    if not _keep_widest_stretch(witness, opinions, bounds, tolerance):
        one, other = bounds.restless_tie()
        if one >= 0:  # as good as a witness, until either of its nodes takes part in anything
            witness.path[0], witness.path[1], witness.length[0] = one, other, 2
            witness.leashes[one]["reach"] = witness.leashes[other]["reach"] = -1.0
            return False
        if not _find_path(witness, opinions, bounds, tolerance):
            return True
    _fit_leashes(witness, opinions, bounds, tolerance)
    return False


@kernel
def _keep_widest_stretch(witness: Witness, opinions: np.ndarray, bounds: Bounds, tolerance: float) -> bool:
    """Cut the path down to the unbroken stretch whose ends differ most. Is that still a witness?"""
    path = witness.path
    widest, begin, end, lowest, highest = -1.0, 0, -1, 0, 0
    for place in range(witness.length[0]):
        opinion = opinions[path[place]]
        if place > 0 and not is_receptive(
            abs(opinion - opinions[path[place - 1]]), bounds.reach_between(path[place - 1], path[place])
        ):
            lowest, highest = place, place
        lowest = place if opinion < opinions[path[lowest]] else lowest
        highest = place if opinion > opinions[path[highest]] else highest
        width = opinions[path[highest]] - opinions[path[lowest]]
        if width > widest:
            widest, begin, end = width, min(lowest, highest), max(lowest, highest)
    witness.length[0] = end - begin + 1 if widest >= tolerance else 0
    for place in range(witness.length[0]):
        path[place] = path[begin + place]
    return widest >= tolerance


@kernel
def _find_path(witness: Witness, opinions: np.ndarray, bounds: Bounds, tolerance: float) -> bool:
    """Search for a cluster as wide as the tolerance, and join its far-apart members: such a path lasts."""
    search = witness.search
    search.parent[:] = UNSEEN
    for root in range(len(search.parent)):
        if search.parent[root] == UNSEEN:
            _, lowest, highest = explore(search, opinions, bounds, root, tolerance)
            if opinions[highest] - opinions[lowest] >= tolerance:
                join(witness, lowest, highest)
                return True
    return False


@kernel
def join(witness: Witness, one: int, other: int) -> None:
    """Make the path that links two nodes in the search's tree: climb from both until they meet."""
    parent, path = witness.search.parent, witness.path
    left, right, length = one, other, 1
    for _ in range(_depth(parent, one) - _depth(parent, other)):
        left, length = parent[left], length + 1
    for _ in range(_depth(parent, other) - _depth(parent, one)):
        right, length = parent[right], length + 1
    while left != right:
        left, right, length = parent[left], parent[right], length + 2
    for node, place, direction in ((one, 0, 1), (other, length - 1, -1)):
        path[place] = node
        while node != left:
            node, place = parent[node], place + direction
            path[place] = node
    witness.length[0] = length


@kernel
def _depth(parent: np.ndarray, node: int) -> int:
    depth = 0
    while parent[node] != node:
        node, depth = parent[node], depth + 1
    return depth


@kernel
def _fit_leashes(witness: Witness, opinions: np.ndarray, bounds: Bounds, tolerance: float) -> None:
    """Each of the witness's conditions is about two nodes, which share its margin equally."""
    path, last = witness.path, witness.length[0] - 1
    for place in range(last):
        one, other = path[place], path[place + 1]
        reach = min(bounds.reach_between(one, other), 2.0)  # a leash must be finite to mark the path
        _share_margin(witness, opinions, one, other, reach - abs(opinions[one] - opinions[other]))
    one, other = path[0], path[last]
    _share_margin(witness, opinions, one, other, abs(opinions[one] - opinions[other]) - tolerance)


@kernel
def _share_margin(witness: Witness, opinions: np.ndarray, one: int, other: int, margin: float) -> None:
    for node in (one, other):
        leash = witness.leashes[node]
        leash["centre"], leash["reach"] = (
            opinions[node],
            min(leash["reach"], max(margin / 2 - _ROUNDING, 0.0)),
        )
