"""A feed: pick any agent that has a tie, then one of its ties in proportion to weight times appeal."""

import math
from typing import Any, NamedTuple

import numpy as np

from agents.variations.feed import appeal
from model.engine.jit import kernel
from model.engine.random_stream import Stream, uniform
from model.engine.ties import Ties
from model.scheduling.scheduler import Kernels, Scheduler

__all__ = ["FeedScheduler"]

kernel(appeal)


class Feed(NamedTuple):
    ties: Ties
    opinions: np.ndarray
    bias: np.ndarray  # one number
    weights: np.ndarray
    positive: np.ndarray  # one number: how many weights are above 0
    sums: np.ndarray  # scratch space for the running total over one agent's ties


@kernel
def _draw(feed: Feed, stream: Stream) -> tuple[Stream, int, int, tuple[np.uint64]]:
    starts, neighbours, stops = feed.ties.adjacency
    total, bias = 0.0, feed.bias[0]
    while not total > 0:  # an agent whose ties all have weight 0 has, in effect, none
        stream, chance = uniform(stream)
        agent = int(chance * len(stops))
        start, total = starts[agent], 0.0
        for place in range(start, stops[agent]):
            weight = feed.weights[feed.ties.ends[place] >> 1]
            if weight > 0 and bias > 0:
                gap = abs(feed.opinions[agent] - feed.opinions[neighbours[place]])
                weight *= appeal(gap if gap <= 1 else 1.0, bias)  # so that not even NaN can hang the draw
            total += weight
            feed.sums[place - start] = total
    stream, chance = uniform(stream)
    place = start
    while chance >= feed.sums[place - start] / total:  # a share, since chance × total may underflow
        place += 1
    return stream, agent, neighbours[place], (np.uint64(feed.ties.ends[place] >> 1),)


@kernel
def _weight_of(feed: Feed, edge: int) -> float:
    return feed.weights[edge]


@kernel
def _reweigh(feed: Feed, edge: int, weight: float) -> None:
    feed.positive[0] += int(weight > 0) - int(feed.weights[edge] > 0)
    feed.weights[edge] = weight


@kernel
def _is_stalled(feed: Feed) -> bool:
    return feed.positive[0] == 0


@kernel
def _edge_of(feed: Feed, ties: Ties, first: int, second: int, holder: int) -> int:
    return int(np.int64(holder))


@kernel
def _retie(feed: Feed, edge: int, keeper: int, dropped: int, newcomer: int, weight: float) -> None:
    _reweigh(feed, edge, weight)


class FeedScheduler(Scheduler):
    """Shows each agent mostly the like-minded. A draw looks at all of one agent's ties."""

    name = "similar"
    kernels = Kernels(_draw, _weight_of, _reweigh, _is_stalled, _edge_of, _retie)
    state: Feed

    def __init__(self, ties: Ties, stream: np.ndarray, opinions: np.ndarray) -> None:
        super().__init__(ties.edges, ties.adjacency, stream)
        self.ties, self._opinions, self.bias = ties, opinions, np.zeros(1)

    def take_up(self, settings: dict[str, Any]) -> None:
        self.bias[0] = settings["bias"]

    def load(self, weights: np.ndarray | float, may_grow: bool) -> None:
        loaded = np.full(len(self.edges), weights, dtype=np.float64)
        positive, sums = np.array([np.count_nonzero(loaded)], np.int64), np.zeros(len(self._opinions))
        assert self.ties is not None
        self.state = Feed(self.ties, self._opinions, self.bias, loaded, positive, sums)

    def edge_weights(self) -> np.ndarray:
        return self.state.weights.copy()

    def mean_weight(self) -> float:
        return float(self.state.weights.mean()) if len(self.edges) else math.nan

    def probabilities(self) -> np.ndarray:
        gaps = np.abs(np.diff(self._opinions[self.edges])).ravel().tolist()
        pulls = self.state.weights * [appeal(gap, self.bias[0]) for gap in gaps]
        totals = np.bincount(self.edges.ravel(), pulls.repeat(2), len(self._opinions))
        shares = pulls[:, None] / np.where(totals > 0, totals, 1)[self.edges]
        return shares.sum(axis=1) / max(np.count_nonzero(totals), 1)

    def _edge_between(self, first: int, second: int, holders: tuple[int, ...]) -> int:
        return int(holders[0])
