"""Opinion clusters: the connected components of the edges whose ends are receptive to each other."""

from typing import NamedTuple

import numpy as np

from agents.rules import is_receptive
from model.clustering.bounds import Bounds
from model.compiling.jit import cold_kernel, kernel
from model.state.adjacency import Adjacency

__all__ = ["UNSEEN", "Search", "explore", "label_into", "new_search"]

UNSEEN = -1


class Search(NamedTuple):
    """The working space of a breadth-first search."""

    adjacency: Adjacency
    parent: np.ndarray  # node → the node it was reached from, itself for a root, or UNSEEN
    queue: np.ndarray


def new_search(adjacency: Adjacency) -> Search:
    node_count = len(adjacency.starts) - 1
    return Search(adjacency, np.empty(node_count, np.int32), np.empty(node_count, np.int32))


@cold_kernel
def explore(
    search: Search, opinions: np.ndarray, bounds: Bounds, root: int, wide_enough: float
) -> tuple[int, int, int]:
    """Put the cluster of an unseen ``root`` into the queue. Return its size, lowest node and highest node.

    The search may stop short once the part that it has found spans ``wide_enough``.
    """
    parent, queue = search.parent, search.queue
    starts, neighbours, stops = search.adjacency
    parent[root], queue[0] = root, root
    done, size, lowest, highest = 0, 1, root, root
    work, next_review = 0, len(opinions)
    while done < size:
        node = queue[done]
        done += 1
        own, start, stop = opinions[node], starts[node], stops[node]
        for place in range(np.uint64(start), np.uint64(stop)):
            other = neighbours[place]
            if (parent[other] == UNSEEN) & is_receptive(abs(own - opinions[other]), bounds.reach_at(place)):
                parent[other], queue[size] = node, other
                size += 1
                lowest = int(other) if opinions[other] < opinions[lowest] else lowest
                highest = int(other) if opinions[other] > opinions[highest] else highest
        # On a dense graph most edges need no look. Reviews cost a pass over the nodes, so they thin out.
        work += stop - start
        if work >= next_review:
            next_review *= 2
            low, high = opinions[lowest], opinions[highest]
            if high - low >= wide_enough or not _any_unseen_near(
                parent, opinions, bounds.longest_reach(), low, high
            ):
                break
    return size, lowest, highest


@kernel
def _any_unseen_near(parent: np.ndarray, opinions: np.ndarray, bound: float, low: float, high: float) -> bool:
    """Whether any node is left that could still join a cluster with opinions from ``low`` to ``high``."""
    for node in range(len(opinions)):
        gap = max(low - opinions[node], opinions[node] - high, 0.0)
        if (parent[node] == UNSEEN) & is_receptive(gap, bound):
            return True
    return False


@kernel
def label_into(search: Search, opinions: np.ndarray, bounds: Bounds, labels: np.ndarray) -> None:
    """Number each node's cluster from 0, in the order of the clusters' first nodes."""
    search.parent[:] = UNSEEN
    cluster = 0
    for root in range(len(opinions)):
        if search.parent[root] == UNSEEN:
            size, _, _ = explore(search, opinions, bounds, root, np.inf)
            for member in search.queue[:size]:
                labels[member] = cluster
            cluster += 1
