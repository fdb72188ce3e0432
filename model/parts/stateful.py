"""The model's state, and every way of changing it by hand: opinions, weights, agents' values and ties."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, cached_property
from numbers import Real
from typing import Any

import numpy as np

from agents.declarations import Value, Variation
from model.engine.plain import PlainEngine
from model.engine.random_stream import new_stream
from model.errors import InputError, did_you_mean
from model.initial import draw_values, interaction_sequence, starting_opinions, starting_weights
from model.networks import Network, load_network
from model.parts.fallback import fallback
from model.scheduling.by_edge import EdgeScheduler
from model.scheduling.by_node import NodeScheduler
from model.scheduling.by_similarity import FeedScheduler
from model.varied.engine import SHARED, VariedEngine
from model.varied.values import Values

__all__ = ["Stateful"]


class Stateful:
    """A model starts with the plain engine if it can, and changes to the varied one when it must."""

    _engine: Any
    _network: Network
    _opinions: np.ndarray
    _in_meeting = False

    def _start(self: Any) -> None:
        self._build_engine(new_stream(interaction_sequence(self.interaction_seed)), _need_more(self._active))
        weights: np.ndarray | float = self.initial_weight
        if self.weight_distribution != "equal":
            weights = starting_weights(
                self.weight_distribution, self.network, self.selection, self.opinion_seed
            )
        self.scheduler.load(weights, may_grow=self.reinforcement > 0)
        if self.is_varied:
            self._engine.start(self._active)

    def _build_engine(self: Any, stream: np.ndarray, varied: bool) -> None:
        """An engine and an empty scheduler for the present network."""
        feed = self.selection == "similar"
        engine = self._engine = VariedEngine(self, stream) if varied or feed else PlainEngine(self)
        if feed:
            self.scheduler = FeedScheduler(self._engine.state.ties, stream, self._opinions)
        else:
            kind = EdgeScheduler if self.selection == "edge" else NodeScheduler
            self.scheduler = kind(engine.edges, engine.adjacency, stream)
        if self.is_varied:
            self._connect()

    def _connect(self: Any) -> None:
        self.scheduler.follow(self._engine.state.ties)
        self.scheduler.take_up(self._settings)
        self._engine.switch(self._active)

    def _vary(self: Any) -> VariedEngine:
        if not self.is_varied:
            tally, self._engine = self._engine.tally, VariedEngine(self, self.scheduler.stream)
            self._engine.tally[: len(tally)] = tally
            self._connect()
        return self._engine

    def _take_up(self: Any, name: str, settings: dict[str, Any], active: list[Variation]) -> None:
        """Act on a parameter that has changed."""
        if self.is_varied and name in SHARED:
            followers = ~self._engine.has_own[name]
            if not followers.any():
                raise InputError(f"Every agent has a {name} of its own. Set agent.{name} instead.")
            if settings[name] != self._settings[name]:
                self._engine.assign(name, followers, settings[name], own=False)
        self._settings, self._active = settings, active
        if self.is_varied:
            self._connect()
        elif _need_more(active):
            self._vary()

    @contextmanager
    def _undivided(self: Any) -> Iterator[None]:
        """A meeting, during which the ties must stay as they are."""
        self._in_meeting = True
        try:
            with self.scheduler.rewinding_on_error():
                yield
        finally:
            self._in_meeting = False

    @property
    def is_varied(self) -> bool:
        """Whether agents or ties differ, or a variation acts. If not, the paper's own loop runs."""
        return isinstance(self._engine, VariedEngine)

    @fallback
    def values(self) -> Values:
        """The arrays of what agents and ties carry, by name, such as ``values["is_zealot"]``."""
        return Values(self)

    def _value_of(self: Any, agent: Any, name: str) -> float:
        if self.is_varied:
            return float(self._engine.column(name)[agent.index])
        return float(self._settings.get(name, 0.0))

    def _set_value(self: Any, agent: Any, name: str, value: Any) -> None:
        found = self._catalogue.values[name]
        if not (isinstance(value, Real) and found.low <= float(value) <= found.high):
            raise InputError(
                f"The {name} of {agent.label!r} must be a number in [{found.low:g}, {found.high:g}], "
                f"not {value!r}."
            )
        engine = self._vary()
        if name in SHARED:
            engine.has_own[name][agent.index] = True
        if value != engine.column(name)[agent.index]:
            engine.assign(name, agent.index, float(value))

    def draw(self: Any, name: str, rng: np.random.Generator) -> np.ndarray:
        """A value for each agent, from the ``Distribution`` parameter of this name."""
        given, found = self._settings[name], self._catalogue.parameters[name]
        if isinstance(given, str) and given == "equal":
            raise InputError(f"{name} is 'equal', which gives nothing to draw from. Give it a distribution.")
        count = len(self._opinions)
        return draw_values(given, name, count, rng, found.low, found.high, self.network, found.above_low)

    @property
    def opinions(self) -> np.ndarray:
        """The live opinions in node order. Copy the array to keep a moment's state."""
        return self._opinions

    @opinions.setter
    def opinions(self: Any, source: Any) -> None:
        self._opinions[:] = starting_opinions(source, self.network, self.opinion_seed)

    @property
    def weights(self: Any) -> np.ndarray:
        """A read-only copy of the weights in edge order; under node selection, products of two activities."""
        return _frozen(self.scheduler.edge_weights())

    @weights.setter
    def weights(self: Any, values: Any) -> None:
        if self.selection == "node":
            raise InputError(
                "Edges have no weights of their own under selection 'node'. Set activities instead."
            )
        self._reload("weights", values, len(self.edges))

    @property
    def activities(self: Any) -> np.ndarray | None:
        """A read-only copy of the agents' activities under node selection; otherwise None."""
        return _frozen(self.scheduler.state.activity.copy()) if self.selection == "node" else None

    @activities.setter
    def activities(self: Any, values: Any) -> None:
        if self.selection != "node":
            raise InputError("Agents have activities only under selection 'node'. Set weights instead.")
        self._reload("activities", values, self.network.node_count)

    def _reload(self: Any, name: str, values: Any, count: int) -> None:
        array = np.asarray(values)
        if (
            array.dtype.kind not in "fiu"
            or array.shape != (count,)
            or not np.all((array >= 0) & (array <= 1))
        ):
            raise InputError(f"{name} must be {count} numbers in [0, 1].")
        self.scheduler.load(np.abs(array, dtype=np.float64), may_grow=self.reinforcement > 0)

    @property
    def edges(self) -> np.ndarray:
        """The two nodes of each tie, the smaller first, shape (m, 2). A tie that moves keeps its row."""
        return self._engine.edges

    @fallback
    def follows(self: Any) -> np.ndarray | None:
        """For each tie: 1 if its first node follows its second, −1 for the reverse, 0 for both; else None."""
        return self._directions()

    def _directions(self: Any) -> np.ndarray | None:
        if not self._settings["directed"]:
            return None
        listens = self._engine.column("listens") != 0
        return listens[:, 0].astype(np.int8) - listens[:, 1]

    @property
    def network(self) -> Network:
        """The network that the model was last given. ``current_network()`` also has the ties that moved."""
        return self._network

    @network.setter
    def network(self: Any, source: Any) -> None:
        if "_engine" not in vars(self):  # a subclass that keeps its argument before it calls __init__
            self._network = source
            return
        network = load_network(source, seed=self.network_seed, directed=self._settings["directed"])
        if list(network.labels) != list(self._network.labels):
            raise InputError(
                "A model can change its ties but not its agents, and this network has other nodes, or has "
                "them in another order. Make a new model with it."
            )
        if network is not self._network or self._engine.moves:
            self._replace_ties(network if self._settings["directed"] else network.undirected())

    def current_network(self: Any) -> Network:
        """The network with its ties as they are now."""
        if not self._engine.moves:
            return self._network
        return self._network_of(self.edges, self._directions())

    def add_tie(self: Any, one: Hashable, other: Hashable) -> None:
        """Tie two agents, named by label, with weight z₀. On a directed network ``one`` follows ``other``."""
        i, j = self.index_of(one), self.index_of(other)
        if i == j:
            raise InputError(f"A tie needs two agents, but both ends are {one!r}.")
        edges, follows, way = self.edges, self._directions(), 1 if i < j else -1
        if (row := self._row_of(i, j)) is None:
            edges = np.vstack([edges, sorted((i, j))])
            follows = None if follows is None else np.append(follows, way)
        elif follows is not None and follows[row] == -way:
            follows[row] = 0
        else:
            raise InputError(f"{one!r} and {other!r} are tied already.")
        self._replace_ties(self._network_of(edges, follows))

    def cut_tie(self: Any, one: Hashable, other: Hashable) -> None:
        """Remove the tie between two agents, named by label."""
        if (row := self._row_of(self.index_of(one), self.index_of(other))) is None:
            raise InputError(f"{one!r} and {other!r} have no tie to cut.")
        follows = self._directions()
        follows = None if follows is None else np.delete(follows, row)
        self._replace_ties(self._network_of(np.delete(self.edges, row, axis=0), follows))

    def index_of(self, label: Hashable) -> int:
        """The number of the node with this label. Its text will do: ``"3"`` finds 3."""
        for key in (label, str(label)):
            if isinstance(key, Hashable) and key in self._indices:
                return self._indices[key]
        near = did_you_mean(str(label), [key for key in self._indices if isinstance(key, str)][:10_000])
        raise InputError(f"{self._network.name} has no node with the label {label!r}.{near}")

    @cached_property
    def _indices(self) -> dict[Hashable, int]:
        numbered = list(enumerate(self._network.labels))
        return {str(label): node for node, label in numbered} | {label: node for node, label in numbered}

    def _row_of(self, i: int, j: int) -> int | None:
        rows = np.flatnonzero((self.edges[:, 0] == min(i, j)) & (self.edges[:, 1] == max(i, j)))
        return int(rows[0]) if len(rows) else None

    def _network_of(self, edges: np.ndarray, follows: np.ndarray | None) -> Network:
        order = np.lexsort(edges.T[::-1])
        return replace(
            self._network,
            edges=np.ascontiguousarray(edges[order], np.int32),
            edge_weights=None,
            follows=None if follows is None else follows[order].astype(np.int8),
        )

    def _replace_ties(self: Any, network: Network) -> None:
        """Ties that stay keep their weights and values. The others start anew."""
        if self._in_meeting:
            raise InputError(
                "Ties cannot change in the middle of a meeting. Change them between interactions."
            )
        old, varied, scale = self._engine, self.is_varied, np.array([network.node_count, 1])
        _, then, now = np.intersect1d(old.edges @ scale, network.edges @ scale, return_indices=True)
        weights = self.activities
        if weights is None:
            weights = np.full(network.edge_count, self.initial_weight)
            weights[now] = self.weights[then]
        self._network = network
        self._build_engine(self.scheduler.stream, varied)
        self.scheduler.load(weights, may_grow=self.reinforcement > 0)
        self._engine.tally[:2] = old.tally[:2]
        if varied:
            self._engine.take_over(old, then, now)
            self._engine.switch(self._active)
        if network.follows is not None:
            listens = np.column_stack([network.follows >= 0, network.follows <= 0])
            self._engine.assign("listens", slice(None), listens)


def _need_more(active: list[Any]) -> bool:
    """Whether any of these has what the plain engine lacks."""
    return any(_needs_more(variation.__class__) for variation in active)


@cache
def _needs_more(variation: Any) -> bool:
    return bool(variation.hooks() or variation.declared(Value) or variation.start is not Variation.start)


def _frozen(array: np.ndarray) -> np.ndarray:
    """Writing to a copy would be lost in silence; this makes it an error."""
    array.flags.writeable = False
    return array
