"""Adaptive node weights: pick an agent by its activity, then one of its neighbours by theirs.

Both agents' activities then follow the weight rule. With fixed activities this is the node-weighted model of
Li and Porter.

Invariant: an agent's weight in the urn is its activity if it has an active neighbour, and 0 otherwise. An
agent with activity 0 is never picked in either role, so only a meeting that was not drawn can revive it.
"""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from model.compiling.jit import cold_kernel, kernel
from model.scheduling.base import Kernels, Scheduler
from model.scheduling.urn import Urn, draw_slot, is_empty, new_urn, set_weight, weights_by_item
from model.state.adjacency import Adjacency, around
from model.state.random_stream import Stream, uniform
from model.state.ties import Ties, end_between, find_end

__all__ = ["NodeScheduler"]

# Rejection finds an active neighbour at once in most draws; after this many misses, summing is cheaper.
_GUESSES = 16


class Activities(NamedTuple):
    urn: Urn
    adjacency: Adjacency
    activity: np.ndarray
    active_neighbours: np.ndarray  # node → how many it has


@kernel
def _draw(state: Activities, stream: Stream) -> tuple[Stream, int, int, tuple[np.uint64, np.uint64]]:
    stream, slot = draw_slot(state.urn, stream)
    first = state.urn.slots[slot]["first"]
    stream, second = _draw_neighbour(
        state, state.adjacency.neighbours[around(state.adjacency, first)], stream
    )
    return stream, first, second, (np.uint64(first), np.uint64(second))


@kernel
def _draw_neighbour(state: Activities, neighbours: np.ndarray, stream: Stream) -> tuple[Stream, int]:
    ceiling = state.urn.gauge[0]["ceiling"]
    for _ in range(_GUESSES):
        stream, chance = uniform(stream)
        dart = chance * len(neighbours)
        guess = neighbours[int(dart)]
        if dart - int(dart) < state.activity[guess] / ceiling:
            return stream, guess
    stream, chance = uniform(stream)
    return stream, _sum_and_search(state.activity, neighbours, chance)


@cold_kernel
def _sum_and_search(activity: np.ndarray, neighbours: np.ndarray, chance: float) -> int:
    total = 0.0
    for node in neighbours:
        total += activity[node]
    running = 0.0
    for node in neighbours:
        running += activity[node]
        if chance < running / total:  # a share, since chance × total would round badly near underflow
            break
    return node


@kernel
def _activity_of(state: Activities, node: int) -> float:
    return state.activity[node]


@kernel
def _set_activity(state: Activities, node: int, activity: float) -> None:
    was_active = state.activity[node] > 0
    state.activity[node] = activity
    if state.active_neighbours[node] > 0:
        set_weight(state.urn, np.uint64(state.urn.slot_of[node]), activity)
    if was_active != (activity > 0):
        _tell_neighbours(state, node, -1 if was_active else 1)


@cold_kernel
def _tell_neighbours(state: Activities, node: int, change: int) -> None:
    for neighbour in state.adjacency.neighbours[around(state.adjacency, node)]:
        state.active_neighbours[neighbour] += change
        if state.active_neighbours[neighbour] == max(change, 0):  # it has lost its last, or gained its first
            share = state.activity[neighbour] if change > 0 else 0.0
            set_weight(state.urn, np.uint64(state.urn.slot_of[neighbour]), share)


@kernel
def _is_stalled(state: Activities) -> bool:
    return is_empty(state.urn)


@kernel
def _edge_of(state: Activities, ties: Ties, first: int, second: int, holder: int) -> int:
    return end_between(ties, first, second) >> 1


@kernel
def _retie(state: Activities, edge: int, keeper: int, dropped: int, newcomer: int, weight: float) -> None:
    """A tie has no weight here, but it decides who has an active neighbour."""
    for node, neighbour, change in (
        (keeper, dropped, -1),
        (dropped, keeper, -1),
        (keeper, newcomer, 1),
        (newcomer, keeper, 1),
    ):
        state.active_neighbours[node] += change * (state.activity[neighbour] > 0)
    for node in (newcomer, keeper, dropped):
        share = state.activity[node] if state.active_neighbours[node] > 0 else 0.0
        set_weight(state.urn, np.uint64(state.urn.slot_of[node]), share)


@kernel
def _holders_of(state: Activities, edge: int, first: int, second: int) -> tuple[np.uint64, np.uint64]:
    return np.uint64(first), np.uint64(second)


class NodeScheduler(Scheduler):
    """Picks an agent by its activity, then a neighbour by theirs."""

    name = "node"
    kernels = Kernels(_draw, _activity_of, _set_activity, _is_stalled, _edge_of, _retie, _holders_of)
    state: Activities

    def load(self, weights: np.ndarray | float, may_grow: bool) -> None:
        nodes = np.arange(len(self.adjacency.starts) - 1, dtype=np.int32)
        activity = np.full(len(nodes), weights, dtype=np.float64)
        active_neighbours = self._sum_over_neighbours(activity > 0).astype(np.int64)
        pairs = np.column_stack([nodes, nodes])
        pairs.flags.writeable = False  # like a network's edges, so that one compiled version serves both
        urn = new_urn(pairs, activity * (active_neighbours > 0), may_grow)
        self.state = Activities(urn, self.adjacency, activity, active_neighbours)

    def follow(self, ties: Ties) -> None:
        super().follow(ties)
        if hasattr(self, "state"):
            self.state = self.state._replace(adjacency=ties.adjacency)

    def edge_weights(self) -> np.ndarray:
        return self.state.activity[self.edges].prod(axis=1)

    def mean_weight(self) -> float:
        return float(self.state.activity.mean())

    def probabilities(self) -> np.ndarray:
        if self.stalled:
            return np.zeros(len(self.edges))
        activity, as_first = self.state.activity, weights_by_item(self.state.urn)
        as_first /= as_first.sum()
        around = self._sum_over_neighbours(activity)
        around[around == 0] = 1
        i, j = self.edges.T
        return as_first[i] * (activity[j] / around[i]) + as_first[j] * (activity[i] / around[j])

    def _sum_over_neighbours(self, values: np.ndarray) -> np.ndarray:
        i, j = self.edges.T
        return np.bincount(i, values[j], len(values)) + np.bincount(j, values[i], len(values))

    def _edge_between(self, first: int, second: int, holders: tuple[int, ...]) -> int:
        if self.ties is not None:
            return int(find_end(self.ties, int(first), int(second))) >> 1
        return bisect_left(self.edges, sorted((first, second)), key=np.ndarray.tolist)  # type: ignore[call-overload]
