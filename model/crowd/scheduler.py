"""Who meets in a crowd: any two agents, all pairs being equally likely."""

from typing import Any, NamedTuple

import numpy as np

from model.compiling.jit import kernel
from model.networks.crowd import Crowd
from model.scheduling.base import Kernels, Scheduler
from model.state.random_stream import Stream, full_product, random_bits
from model.state.ties import Ties

__all__ = ["NO_ROW", "CrowdScheduler", "draw_two"]

NO_ROW = -1
"""The ``edge`` of a meeting in a crowd, whose ties have no rows."""


class Pairs(NamedTuple):
    agents: int
    weight: float  # of every tie, for good


@kernel
def draw_two(agents: int, stream: Stream) -> tuple[Stream, np.uint64, np.uint64]:
    """One random number picks an agent, and what is left of it picks one of the others."""
    stream, bits = random_bits(stream)
    one, rest = full_product(bits, np.uint64(agents))
    other, _ = full_product(rest, np.uint64(agents - 1))
    return stream, one, other + np.uint64(other >= one)


@kernel
def _draw(pairs: Pairs, stream: Stream) -> tuple[Stream, np.uint64, np.uint64, tuple[np.uint64]]:
    stream, one, other = draw_two(pairs.agents, stream)
    return stream, min(one, other), max(one, other), (np.uint64(0),)  # in the order of a listed tie's ends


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

    def __init__(self, crowd: Crowd, stream: np.ndarray) -> None:
        self._crowd, self.stream = crowd, stream

    def load(self, weights: np.ndarray | float, may_grow: bool) -> None:
        self.state = Pairs(self._crowd.node_count, float(weights))

    def edge_weights(self) -> np.ndarray:
        raise self._crowd.refusal(f"it has no array of weights: each is {self.state.weight:g}")

    def mean_weight(self) -> float:
        return self.state.weight

    def probabilities(self) -> np.ndarray:
        raise self._crowd.refusal("it has no array of probabilities: all pairs are equally likely")

    def _edge_between(self, first: int, second: int, holders: tuple[int, ...]) -> int:
        return NO_ROW
