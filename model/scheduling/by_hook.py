"""A variation's ``choose_tie`` says who meets. The weights are one plain array, which it may read."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from model.compiling.jit import kernel
from model.scheduling.base import Kernels, Pick, Scheduler
from model.state.ties import NO_END, Ties

__all__ = ["HookScheduler", "choose_end", "most_tries"]


class Weights(NamedTuple):
    of_ties: np.ndarray
    positive: np.ndarray  # one number: how many are above 0


@kernel
def most_tries(node_count: int) -> int:
    """After so many draws in a row with no meeting, a variation is taken to be stuck."""
    return 10**6 + 100 * node_count


@kernel
def choose_end(context: Any) -> int:
    """Ask the hook until it names a tie. Returns the first agent's end of it, or ``NO_END``."""
    for _ in range(most_tries(len(context.state.opinions))):
        end = context.call_choose_tie()
        if end != NO_END:
            return end
    return NO_END


def _draw(weights: Weights, stream: Any) -> Any:
    raise TypeError("The hook draws, and not the scheduler.")


@kernel
def _weight_of(weights: Weights, tie: int) -> float:
    return weights.of_ties[tie]


@kernel
def _reweigh(weights: Weights, tie: int, weight: float) -> None:
    weights.positive[0] += int(weight > 0) - int(weights.of_ties[tie] > 0)
    weights.of_ties[tie] = weight


@kernel
def _is_stalled(weights: Weights) -> bool:
    return weights.positive[0] == 0


@kernel
def _tie_of(weights: Weights, ties: Ties, first: int, second: int, holder: int) -> int:
    return int(np.int64(holder))


@kernel
def _retie(weights: Weights, tie: int, keeper: int, dropped: int, newcomer: int, weight: float) -> None:
    _reweigh(weights, tie, weight)


@kernel
def _holders_of(weights: Weights, tie: int, first: int, second: int) -> tuple[np.uint64]:
    return (np.uint64(tie),)


class HookScheduler(Scheduler):
    """Holds the weights for a variation that chooses who meets, such as the feed."""

    name = "hook"
    kernels = Kernels(_draw, _weight_of, _reweigh, _is_stalled, _tie_of, _retie, _holders_of)
    state: Weights

    ask_for_an_end: Callable[[], int]
    ask_for_chances: Callable[[], np.ndarray]

    def load(self, weights: np.ndarray | float, may_grow: bool) -> None:
        loaded = np.full(len(self.edges), weights, dtype=np.float64)
        self.state = Weights(loaded, np.array([np.count_nonzero(loaded)], np.int64))

    def edge_weights(self) -> np.ndarray:
        return self.state.of_ties.copy()

    def mean_weight(self) -> float:
        return float(self.state.of_ties.mean()) if len(self.edges) else math.nan

    def probabilities(self) -> np.ndarray:
        return np.zeros(len(self.edges)) if self.stalled else self.ask_for_chances()

    def _draw(self) -> Pick:
        tie, side = divmod(self.ask_for_an_end(), 2)
        return self.pick_of(tie, int(self.edges[tie, side]), int(self.edges[tie, 1 - side]))

    def _edge_between(self, first: int, second: int, holders: tuple[int, ...]) -> int:
        return int(holders[0])
