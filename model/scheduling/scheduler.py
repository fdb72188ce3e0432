"""What a scheduler is: it picks who meets, and holds the weights that the choice depends on."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, ClassVar, NamedTuple

import numpy as np

from model.engine.adjacency import Adjacency
from model.engine.jit import entry
from model.engine.random_stream import load_stream, save_stream
from model.engine.ties import Ties

__all__ = ["Kernels", "Meeting", "Scheduler"]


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


class Meeting(NamedTuple):
    """Two nodes about to interact. The holders are valid until a weight changes."""

    edge: int
    first: int
    second: int
    holders: tuple[int, ...]


class Scheduler(ABC):
    """The Python side, shared by all schedulers."""

    name: ClassVar[str]
    kernels: ClassVar[Kernels]
    state: Any
    ties: Ties | None = None

    def __init__(self, edges: np.ndarray, adjacency: Adjacency, stream: np.ndarray) -> None:
        self.edges, self.adjacency, self.stream = edges, adjacency, stream

    def follow(self, ties: Ties) -> None:
        """From now on, draw from this movable copy of the same ties."""
        self.edges, self.adjacency, self.ties = ties.edges, ties.adjacency, ties

    def take_up(self, settings: dict[str, Any]) -> None:  # noqa: B027
        """Note the model's parameters, which have changed."""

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

    def pick(self) -> Meeting:
        """Draw the next two agents to meet."""
        if self.stalled:
            raise RuntimeError("Every weight is 0, so there is nobody to pick.")
        first, second, holders = _entries(self.name, self.kernels)[0](self.state, self.stream)
        return Meeting(self._edge_between(first, second, holders), first, second, holders)

    @contextmanager
    def rewinding_on_error(self) -> Iterator[None]:
        """Take a pick back if its interaction fails, so that a run cannot slip past a faulty rule."""
        before = self.stream.copy()
        try:
            yield
        except Exception:
            self.stream[:] = before
            raise

    def weights_of(self, meeting: Meeting) -> tuple[float, ...]:
        """The weights that this meeting adapts."""
        return tuple(float(self.kernels.weight_of(self.state, holder)) for holder in meeting.holders)

    def reweigh(self, meeting: Meeting, weights: tuple[float, ...]) -> None:
        """Replace the weights that ``weights_of`` gave."""
        for holder, weight in zip(meeting.holders, weights, strict=True):
            _entries(self.name, self.kernels)[1](self.state, np.uint64(holder), weight)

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
def _entries(name: str, kernels: Kernels) -> tuple[Callable[..., Any], Callable[..., None]]:
    draw = kernels.draw

    def pick(state: Any, words: np.ndarray) -> tuple[int, int, tuple[int, ...]]:
        stream, first, second, holders = draw(state, load_stream(words))
        save_stream(words, stream)
        return first, second, holders

    return entry(pick, name), entry(kernels.reweigh, name)
