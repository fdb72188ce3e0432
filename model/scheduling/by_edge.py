"""The paper's scheduler: one interaction draws one edge, with probability z / Σz."""

import math

import numpy as np

from model.compiling.jit import kernel
from model.scheduling.base import Kernels, Scheduler
from model.scheduling.urn import Urn, draw_slot, is_empty, new_urn, set_weight, weights_by_item
from model.state.random_stream import Stream
from model.state.ties import Ties

__all__ = ["EdgeScheduler"]


@kernel
def _draw(urn: Urn, stream: Stream) -> tuple[Stream, int, int, tuple[np.uint64]]:
    stream, slot = draw_slot(urn, stream)
    return stream, urn.slots[slot]["first"], urn.slots[slot]["second"], (slot,)


@kernel
def _weight_of(urn: Urn, slot: int) -> float:
    return urn.slots[slot]["weight"]


@kernel
def _edge_of(urn: Urn, ties: Ties, first: int, second: int, slot: int) -> int:
    return int(np.int64(urn.item_in[slot]))


@kernel
def _retie(urn: Urn, edge: int, keeper: int, dropped: int, newcomer: int, weight: float) -> None:
    slot = np.uint64(urn.slot_of[edge])
    urn.slots[slot]["first"], urn.slots[slot]["second"] = min(keeper, newcomer), max(keeper, newcomer)
    set_weight(urn, slot, weight)


@kernel
def _holders_of(urn: Urn, edge: int, first: int, second: int) -> tuple[np.uint64]:
    return (np.uint64(urn.slot_of[edge]),)


class EdgeScheduler(Scheduler):
    """Picks an edge by its weight."""

    name = "edge"
    kernels = Kernels(_draw, _weight_of, set_weight, is_empty, _edge_of, _retie, _holders_of)
    state: Urn

    def load(self, weights: np.ndarray | float, may_grow: bool) -> None:
        pairs = self.edges.view()
        pairs.flags.writeable = False  # as a network's own are, so that one compiled version serves
        self.state = new_urn(pairs, weights, may_grow)

    def edge_weights(self) -> np.ndarray:
        return weights_by_item(self.state)

    def mean_weight(self) -> float:
        return float(self.state.slots["weight"].mean()) if len(self.edges) else math.nan

    def probabilities(self) -> np.ndarray:
        weights = self.edge_weights()
        return weights if self.stalled else weights / weights.sum()

    def _edge_between(self, first: int, second: int, holders: tuple[int, ...]) -> int:
        return int(self.state.item_in[holders[0]])
