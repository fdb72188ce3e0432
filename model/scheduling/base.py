"""What a scheduler is: it picks who meets, and holds the weights that the choice depends on."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache
from typing import Any, ClassVar, NamedTuple

import numpy as np

from model.compiling.jit import Entry
from model.state.adjacency import Adjacency
from model.state.random_stream import load_stream, save_stream
from model.state.ties import Ties

__all__ = ["Kernels", "Pick", "Scheduler"]


class Kernels(NamedTuple):
    """A scheduler's compiled side. Both speeds call these, so they cannot drift apart.

    A *holder* is the place of a weight that a meeting adapts: one for an edge, two for two agents.
    """

    draw: Callable[..., Any]  # (state, stream) → stream, first, second, holders
    weight_of: Callable[..., float]  # (state, holder)
    reweigh: Callable[..., None]  # (state, holder, weight)
    is_stalled: Callable[..., bool]  # (state): whether nobody can be picked
    edge_of: Callable[..., int]  # (state, ties, first, second, holder)
    retie: Callable[..., None]  # (state, edge, keeper, dropped, newcomer, weight), once the tie has moved
    holders_of: Callable[..., Any]  # (state, edge, first, second), for a tie that was not drawn


class Pick(NamedTuple):
    """Two nodes about to interact. The holders are valid until a weight changes."""

    edge: int
    first: int
    second: int
    holders: tuple[int, ...]


class Scheduler(ABC):
    """The Python side, shared by all schedulers."""

    name: ClassVar[str]
    kernels: ClassVar[Kernels]
    lists_ties: ClassVar[bool] = True
    """False in a crowd, where everyone is tied to everyone, and one row of values stands for all ties."""
    state: Any
    ties: Ties | None = None

    def __init__(self, edges: np.ndarray, adjacency: Adjacency, stream: np.ndarray) -> None:
        self.edges, self.adjacency, self.stream = edges, adjacency, stream

    def follow(self, ties: Ties) -> None:
        """From now on, draw from the run's own copy of the same ties."""
        self.edges, self.adjacency, self.ties = ties.edges, ties.adjacency, ties

    @classmethod
    def is_ours(cls) -> bool:
        """Whether its kernels are among the source that names compiled code on the disk."""
        return all(kernel.__module__.startswith("model.") for kernel in cls.kernels)

    def is_standard(self) -> bool:
        """Whether the methods that an interaction calls still do just what the kernels do."""
        return all(
            getattr(getattr(self, name), "__func__", None) is getattr(Scheduler, name)
            for name in ("pick", "weights_of", "reweigh")
        )

    @property
    def stalled(self) -> bool:
        """Whether nobody can be picked any more."""
        return bool(self.kernels.is_stalled(self.state))

    def pick(self) -> Pick:
        """Draw the next two agents to meet."""
        if self.stalled:
            raise RuntimeError("Every weight is 0, so there is nobody to pick.")
        return self._draw()

    def pick_of(self, edge: int, first: int, second: int) -> Pick:
        """The two nodes of a tie, as if they had been drawn."""
        holders = self.kernels.holders_of(self.state, edge, first, second)
        return Pick(edge, first, second, tuple(map(int, holders)))

    def _draw(self) -> Pick:
        first, second, holders = _entries(type(self))[0](self.state, self.stream)
        first, second, holders = int(first), int(second), tuple(map(int, holders))
        return Pick(self._edge_between(first, second, holders), first, second, holders)

    def weights_of(self, pick: Pick) -> tuple[float, ...]:
        """The weights that their meeting adapts."""
        return tuple(float(self.kernels.weight_of(self.state, holder)) for holder in pick.holders)

    def reweigh(self, pick: Pick, weights: tuple[float, ...]) -> None:
        """Replace the weights that ``weights_of`` gave."""
        for holder, weight in zip(pick.holders, weights, strict=True):
            _entries(type(self))[1](self.state, np.uint64(holder), weight)

    @abstractmethod
    def load(self, weights: np.ndarray | float, may_grow: bool) -> None:
        """Start from these weights: one for each holder, or one for all."""

    @abstractmethod
    def edge_weights(self) -> np.ndarray:
        """A weight for each edge, as a new array."""

    @abstractmethod
    def mean_weight(self) -> float:
        """The mean of the weights that adapt; NaN when there are none."""

    @abstractmethod
    def probabilities(self) -> np.ndarray:
        """Each edge's chance of being picked next; all 0 once the run has stalled."""

    @abstractmethod
    def _edge_between(self, first: int, second: int, holders: tuple[int, ...]) -> int: ...


@cache
def _entries(scheduler: type[Scheduler]) -> tuple[Entry, Entry]:
    draw, set_weight = scheduler.kernels.draw, scheduler.kernels.reweigh

    def pick(state: Any, words: np.ndarray) -> tuple[int, int, tuple[int, ...]]:
        stream, first, second, holders = draw(state, load_stream(words))
        save_stream(words, stream)
        return first, second, holders

    def reweigh(state: Any, holder: int, weight: float) -> None:
        set_weight(state, holder, weight)

    name, cached = scheduler.name if scheduler.is_ours() else str(id(scheduler)), scheduler.is_ours()
    return (
        Entry(pick, name, cached=cached, patience=1.0, recipe=(_entry, scheduler, 0)),
        Entry(reweigh, name, cached=cached, patience=1.0, recipe=(_entry, scheduler, 1)),
    )


def _entry(scheduler: type[Scheduler], number: int) -> Entry:
    return _entries(scheduler)[number]
