"""Clusters and the exact stopping time where a variation says how far apart two agents are.

A tie is receptive while the distance between its agents is below its reach, and a cluster is narrow when no
two of its members are as far apart as the tolerance. Nothing is assumed of a distance, so no leash can say
how far a node may go: the witness of ``stopping.py`` is read again whenever one of its nodes has met.
"""

from typing import Any

import numpy as np

from agents.rules import is_receptive
from model.clustering.clusters import UNSEEN, Search
from model.clustering.stopping import Witness, join
from model.compiling.jit import cold_kernel, kernel

__all__ = ["has_converged_by_distance", "label_by_distance"]


@cold_kernel
def _explore(search: Search, bounds: Any, root: int, start: int) -> int:
    """Put the cluster of an unseen ``root`` into the queue from ``start`` on. Returns where it ends."""
    parent, queue = search.parent, search.queue
    starts, neighbours, stops = search.adjacency
    parent[root], queue[start] = root, root
    done, stop = start, start + 1
    while done < stop:
        node = queue[done]
        done += 1
        for place in range(starts[node], stops[node]):
            other = neighbours[place]
            if parent[other] == UNSEEN and is_receptive(_gap(bounds, node, other), bounds.reach_at(place)):
                parent[other], queue[stop] = node, other
                stop += 1
    return stop


@kernel
def _gap(bounds: Any, one: int, other: int) -> float:
    return bounds.gap_between_nodes(np.int64(one), np.int64(other))


@kernel
def label_by_distance(search: Search, bounds: Any, labels: np.ndarray) -> None:
    """Number each node's cluster from 0, in the order of the clusters' first nodes."""
    search.parent[:] = UNSEEN
    cluster = 0
    for root in range(len(labels)):
        if search.parent[root] == UNSEEN:
            for place in range(_explore(search, bounds, root, 0)):
                labels[search.queue[place]] = cluster
            cluster += 1


@cold_kernel
def has_converged_by_distance(witness: Witness, bounds: Any, tolerance: float) -> bool:
    """Keep the witness or find another; the run has converged when there is none."""
    for node in witness.path[: witness.length[0]]:
        witness.leashes[node]["reach"] = np.inf
    if tolerance == 0:
        return False
    if not _still_holds(witness, bounds, tolerance):
        one, other = bounds.restless_tie()
        if one >= 0:
            witness.path[0], witness.path[1], witness.length[0] = one, other, 2
        elif not _find_path(witness, bounds, tolerance):
            witness.length[0] = 0
            return True
    for node in witness.path[: witness.length[0]]:
        witness.leashes[node]["reach"] = -1.0
    return False


@kernel
def _still_holds(witness: Witness, bounds: Any, tolerance: float) -> bool:
    path, last = witness.path, witness.length[0] - 1
    for place in range(last):
        one, other = path[place], path[place + 1]
        if not is_receptive(_gap(bounds, one, other), bounds.reach_between(one, other)):
            return False
    return last > 0 and _gap(bounds, path[0], path[last]) >= tolerance


@cold_kernel
def _find_path(witness: Witness, bounds: Any, tolerance: float) -> bool:
    """Join two far-apart members of a cluster. Two looks at each nearly always find them, if they exist."""
    search = witness.search
    queue, stop = search.queue, 0
    search.parent[:] = UNSEEN
    for root in range(len(queue)):
        if search.parent[root] == UNSEEN:
            start, stop = stop, _explore(search, bounds, root, stop)
            outlier, _ = _furthest(bounds, root, queue[start + 1 : stop])
            if _joins_furthest(witness, bounds, outlier, queue[start:stop], tolerance):
                return True
    for place in range(len(queue) - 1, -1, -1):  # only every pair can prove that there are none
        if _joins_furthest(witness, bounds, int(np.int64(queue[place])), queue[place + 1 : stop], tolerance):
            return True
        if search.parent[queue[place]] == queue[place]:  # a root, so the cluster before it ends here
            stop = place
    return False


@cold_kernel
def _joins_furthest(witness: Witness, bounds: Any, node: int, members: np.ndarray, tolerance: float) -> bool:
    other, gap = _furthest(bounds, node, members)
    if gap >= tolerance:
        join(witness, node, other)
    return gap >= tolerance


@cold_kernel
def _furthest(bounds: Any, node: int, members: np.ndarray) -> tuple[int, float]:
    furthest, widest = node, 0.0
    for member in members:
        gap = 0.0 if member == node else _gap(bounds, node, member)
        if gap > widest:
            furthest, widest = int(np.int64(member)), gap
    return furthest, widest
