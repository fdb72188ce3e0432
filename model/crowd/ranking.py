"""A crowd in the order of its opinions. That order holds all that a list of ties would tell.

Those to whom an agent is receptive stand in one stretch of *places* round its own. So a cluster is a stretch
too: it ends where nobody's stretch reaches across to the next place. Every gap is compared with its bound
exactly as a meeting compares it, so the answers are those of the complete graph, to the last bit.
"""

from functools import cached_property
from typing import Any

import numpy as np

from agents.rules import is_receptive
from model.clustering.tie_statistics import TieStatistics
from model.compiling.jit import entry, kernel

__all__ = ["Ranking", "outline_of"]

_BINS = 1024


class Ranking:
    """``bounds`` has one for each agent, or one for all. An earlier ``order`` spares sorting, if it holds."""

    def __init__(self, opinions: np.ndarray, bounds: np.ndarray, order: np.ndarray | None = None) -> None:
        self.order = opinions.argsort() if order is None else order
        """The agents, by rising opinion."""
        self.opinions = opinions.take(self.order)
        if order is not None and np.any(self.opinions[1:] < self.opinions[:-1]):
            self.order = opinions.argsort()
            self.opinions = opinions.take(self.order)
        self.bounds = bounds if len(bounds) == 1 else bounds.take(self.order)

    @cached_property
    def last(self) -> np.ndarray:
        """For each place, the last to which its agent is receptive; at least its own."""
        return _last_reached(self.opinions, self.bounds)

    @cached_property
    def first(self) -> np.ndarray:
        """Likewise, the first."""
        mirrored = _last_reached(-self.opinions[::-1], self.bounds[::-1].copy())
        return len(mirrored) - 1 - mirrored[::-1]

    @cached_property
    def _bridges(self) -> np.ndarray:
        """For each place: of the agents whose stretches hold it, the one whose stretch goes on furthest."""
        bridges = np.arange(len(self.order), dtype=np.int32)
        if len(self.bounds) > 1:
            _find_bridges(self.first, self.last, bridges)
        return bridges

    # The clusters, from the lowest to the highest.

    @cached_property
    def _stops(self) -> np.ndarray:
        """The last place of each cluster."""
        furthest = self.last if len(self.bounds) == 1 else self.last[self._bridges]
        return np.flatnonzero(furthest == np.arange(len(furthest), dtype=np.int32))

    @cached_property
    def _starts(self) -> np.ndarray:
        return np.append(0, self._stops[:-1] + 1)

    @cached_property
    def _widths(self) -> np.ndarray:
        return self.opinions[self._stops] - self.opinions[self._starts]

    def _for_each_member(self, values: np.ndarray) -> np.ndarray:
        return values.repeat(self._stops - self._starts + 1)

    def labels(self) -> np.ndarray:
        """Each agent's cluster, numbered from 0 in the order of the clusters' first agents."""
        numbers = np.minimum.reduceat(self.order, self._starts).argsort().argsort()
        labels = np.empty(len(self.order), np.int64)
        labels[self.order] = self._for_each_member(numbers)
        return labels

    def path_across(self, tolerance: float) -> np.ndarray | None:
        """Agents who link the two ends of the widest cluster. None if that is narrower than ``tolerance``."""
        widest = self._widths.argmax()
        if self._widths[widest] < tolerance:
            return None
        places = [int(self._starts[widest])]
        while places[-1] < self._stops[widest]:
            bridge = int(self._bridges[places[-1]])
            places += [bridge, int(self.last[bridge])]
        return self.order[list(dict.fromkeys(places))]

    # The measures that would pass over all ties.

    def tie_statistics(self) -> TieStatistics:
        count = len(self.order)
        pairs = count * (count - 1) // 2
        below = np.arange(1.0, count)  # the step between two places is part of the gap of each pair across it
        total_gap = (np.diff(self.opinions) * below * below[::-1]).sum()
        if len(self.bounds) == 1:
            receptive = self.last.sum(dtype=np.int64) - pairs  # which is also the sum of the places
        else:
            by_bound = self.bounds.argsort(kind="stable")
            receptive = _count_receptive(by_bound, self.first, self.last, np.zeros(count + 1, np.int32))
        return TieStatistics(int(receptive), float(total_gap) / pairs)

    def clusters_hold(self) -> bool:
        """As ``clustering.tie_statistics.clusters_hold``."""
        bounds = np.broadcast_to(self.bounds, self.opinions.shape)
        longest = np.maximum.reduceat(bounds, self._starts)
        distances = self.opinions[self._starts[1:]] - self.opinions[self._stops[:-1]]
        if _any_step_is_receptive(distances, longest):
            return False
        # A tie may shut if neither agent reaches across their cluster. If any such tie is receptive, so is
        # one between two who are next to each other among these agents.
        short = bounds <= self._for_each_member(self._widths)
        return not _any_step_is_receptive(np.diff(self.opinions[short]), bounds[short])


def _any_step_is_receptive(gaps: Any, bounds: Any) -> bool:
    """Each gap lies between two of the bounds."""
    return bool(np.any(is_receptive(gaps, np.maximum(bounds[1:], bounds[:-1]))))


def outline_of(opinions: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """A few agents who show the crowd's shape: in each narrow bin, the lowest, highest and most open."""
    chosen = np.full((_BINS + 1, 3), -1)
    _choose_outline(opinions, bounds, chosen, np.full(chosen.shape, -np.inf))
    return np.unique(chosen[chosen >= 0])


@entry
def _choose_outline(opinions: np.ndarray, bounds: np.ndarray, chosen: np.ndarray, best: np.ndarray) -> None:
    stride = int(len(bounds) > 1)
    for agent in range(len(opinions)):
        opinion = opinions[agent]
        row = np.uint64(opinion * _BINS if 0 <= opinion <= 1 else 0.0)
        for column, merit in enumerate((-opinion, opinion, bounds[agent * stride])):
            if merit > best[row, column]:
                best[row, column], chosen[row, column] = merit, agent


def _last_reached(opinions: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    last = np.empty(len(opinions), np.int32)
    _fill_last_reached(opinions, bounds, last)
    return last


@entry
def _fill_last_reached(opinions: np.ndarray, bounds: np.ndarray, last: np.ndarray) -> None:
    """An agent with the same bound as the one before it reaches at least as far, and seldom much further."""
    stride, count = int(len(bounds) > 1), len(opinions)
    reached, bound_before = 0, bounds[0]
    for place in range(count):
        own, bound = opinions[place], bounds[place * stride]
        if bound != bound_before:
            reached, bound_before = _bisect(opinions, place, bound), bound
        reached = max(reached, place)
        while reached + 1 < count and is_receptive(opinions[np.uint64(reached + 1)] - own, bound):
            reached += 1
        last[place] = reached


@kernel
def _bisect(opinions: np.ndarray, place: int, bound: float) -> int:
    reached, beyond = place, len(opinions)
    while beyond - reached > 1:
        middle = (reached + beyond) >> 1
        if is_receptive(opinions[np.uint64(middle)] - opinions[place], bound):
            reached = middle
        else:
            beyond = middle
    return reached


@entry
def _find_bridges(first: np.ndarray, last: np.ndarray, bridges: np.ndarray) -> None:
    for place in range(len(bridges)):
        if last[place] > last[bridges[first[place]]]:
            bridges[first[place]] = place
    for place in range(1, len(bridges)):
        if last[bridges[place - 1]] > last[bridges[place]]:
            bridges[place] = bridges[place - 1]


@entry
def _count_receptive(by_bound: np.ndarray, first: np.ndarray, last: np.ndarray, tree: np.ndarray) -> int:
    """Each tie is counted by its more open end: in turn, agents count those in reach who came before them.

    ``tree`` is a Fenwick tree, at first all 0, of the places that have had their turn.
    """
    total = 0
    for place in by_bound:
        total += _count_below(tree, int(last[place]) + 1) - _count_below(tree, int(first[place]))
        cell = place + 1
        while cell < len(tree):
            tree[cell] += 1
            cell += cell & -cell
    return total


@kernel
def _count_below(tree: np.ndarray, place: int) -> int:
    count, cell = 0, np.int64(place)
    while cell > 0:
        count += int(tree[cell])
        cell -= cell & -cell
    return count
