"""Who meets in a crowd: any two agents, all pairs being equally likely."""

from typing import Any, NamedTuple

import numpy as np

from model.compiling.hints import prefetch
from model.compiling.jit import kernel
from model.networks.crowd import Crowd
from model.scheduling.base import Kernels, Scheduler
from model.state.random_stream import Stream, full_product, load_stream, position, random_bits, save_stream
from model.state.ties import Ties

__all__ = ["AHEAD", "NO_ROW", "CrowdScheduler", "draw_two"]

NO_ROW = -1
"""The ``edge`` of a meeting in a crowd, whose ties have no rows."""


AHEAD = 16
"""A meeting mostly waits for memory. So a *scout*, a copy of the random stream, runs so many numbers ahead of
it, and fetches the agents whom they would draw. It changes the speed, and never the run."""


class Pairs(NamedTuple):
    weight: float  # of every tie, for good
    scout: np.ndarray
    opinions: np.ndarray  # these three are the run's own arrays, for the scout to fetch from
    leashes: np.ndarray
    values: np.ndarray


@kernel
def draw_two(agents: int, stream: Stream) -> tuple[Stream, np.uint64, np.uint64]:
    """One random number picks an agent, and what is left of it picks one of the others."""
    stream, bits = random_bits(stream)
    one, rest = full_product(bits, np.uint64(agents))
    other, _ = full_product(rest, np.uint64(agents - 1))
    return stream, one, other + np.uint64(other >= one)


@kernel
def _draw(pairs: Pairs, stream: Stream) -> tuple[Stream, np.uint64, np.uint64, tuple[np.uint64]]:
    _fetch_ahead(pairs, stream)
    stream, one, other = draw_two(len(pairs.opinions), stream)
    return stream, min(one, other), max(one, other), (np.uint64(0),)  # in the order of a listed tie's ends


@kernel
def _fetch_ahead(pairs: Pairs, stream: Stream) -> None:
    scout = load_stream(pairs.scout)
    if not 0 < position(scout) - position(stream) <= AHEAD:
        scout = stream
    while position(scout) - position(stream) < AHEAD:
        scout, one, other = draw_two(len(pairs.opinions), scout)
        for agent in (one, other):
            prefetch(pairs.opinions, agent)
            prefetch(pairs.leashes, agent)
            prefetch(pairs.values, agent * np.uint64(pairs.values.shape[1]))
    save_stream(pairs.scout, scout)


@kernel
def _weight_of(pairs: Pairs, holder: int) -> float:
    return pairs.weight


@kernel
def _keep_weight(pairs: Pairs, holder: int, weight: float) -> None:
    """Only the baseline is admitted, so the weight is the one that it had."""


@kernel
def _is_stalled(pairs: Pairs) -> bool:
    return False


@kernel
def _edge_of(pairs: Pairs, ties: Ties, first: int, second: int, holder: int) -> int:
    return 0


def _retie(pairs: Pairs, *tie: Any) -> None:
    raise TypeError("No tie of a crowd moves.")


@kernel
def _holders_of(pairs: Pairs, edge: int, first: int, second: int) -> tuple[np.uint64]:
    return (np.uint64(0),)


class CrowdScheduler(Scheduler):
    """Picks a pair uniformly."""

    name, lists_ties = "crowd", False
    kernels = Kernels(_draw, _weight_of, _keep_weight, _is_stalled, _edge_of, _retie, _holders_of)
    state: Pairs

    def __init__(self, crowd: Crowd, stream: np.ndarray, opinions: np.ndarray, leashes: np.ndarray) -> None:
        self._crowd, self.stream = crowd, stream
        self.state = Pairs(1.0, stream.copy(), opinions, leashes, np.zeros((0, 0)))

    def fetch_too(self, values: np.ndarray) -> None:
        """The agents have a table of values from now on."""
        self.state = self.state._replace(values=values)

    def load(self, weights: np.ndarray | float, may_grow: bool) -> None:
        self.state = self.state._replace(weight=float(weights))

    def edge_weights(self) -> np.ndarray:
        raise self._crowd.refusal(f"it has no array of weights: each is {self.state.weight:g}")

    def mean_weight(self) -> float:
        return self.state.weight

    def probabilities(self) -> np.ndarray:
        raise self._crowd.refusal("it has no array of probabilities: all pairs are equally likely")

    def _edge_between(self, first: int, second: int, holders: tuple[int, ...]) -> int:
        return NO_ROW
