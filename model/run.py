"""The one owner of a run's state: its settings, opinions, ties, weights, values, random stream and counters.

Everything that changes any of them goes through here. The ``Engine`` in ``stepping.py`` moves a run on.
"""

from collections.abc import Callable
from functools import cache, cached_property
from numbers import Real
from typing import Any

import numpy as np

from agents.declarations import Value, Variation
from agents.rules import RuleParameters
from model.clustering.clusters import new_search
from model.clustering.stopping import Witness, new_witness
from model.engine.hooks import hooks_of
from model.errors import InputError, RuleError
from model.initial import branch_for, interaction_sequence, weights_branch
from model.networks import Network
from model.nodes import Nodes, row_between
from model.scheduling.base import Scheduler
from model.scheduling.by_edge import EdgeScheduler
from model.scheduling.by_hook import HookScheduler
from model.scheduling.by_node import NodeScheduler
from model.scheduling.by_round import RoundScheduler
from model.settings import Settings
from model.state import log as logs
from model.state.counters import (
    COMPROMISES,
    INTERACTIONS,
    LOGGED,
    MOVES,
    REPLAYED,
    RESTLESS_TIE,
    new_counters,
)
from model.state.random_stream import new_stream
from model.state.tables import AGENT, FROM_THE_MODEL, Tables
from model.state.ties import NO_END, find_end, new_ties, shared_ties

__all__ = ["Run"]

_TRAITS = (*FROM_THE_MODEL, "is_zealot")


class Run:
    """A run takes only what it needs. It has no ``tables`` until agents or ties differ, or a hook acts."""

    def __init__(
        self,
        settings: Settings,
        network: Network,
        opinions: np.ndarray,
        opinion_seed: int,
        interaction_seed: int,
        contacts: np.ndarray | None = None,
    ) -> None:
        self.settings, self.network, self.opinions = settings, network, opinions
        self.opinion_seed = opinion_seed
        self.stream = new_stream(interaction_sequence(interaction_seed))
        self._seeding = interaction_seed, 0
        self.counters = new_counters()
        self.contacts = contacts
        """The pairs of nodes that meet in turn, in place of draws."""
        self.log, self._is_logging = logs.new_log(), False
        self.tables: Tables | None = None
        self.traits_differ = False
        """Whether any agent may be a zealot, or have a c or a μ that is not the model's."""
        self.is_starting = self.is_in_a_meeting = False
        self.fault = ""
        """Why the run cannot go on. A hook that fails leaves its interaction half done."""
        self.revision = 0
        """Rises with each change of the settings, or of which arrays the run has."""
        self.acting = _acting_under(settings, ())
        """The places in the catalogue of the variations whose hooks act."""
        self._lay_ties(with_tables=any(map(_needs_tables, _classes(settings))))
        self.load_weights(self._starting_weights())

    # The counters.

    @property
    def interactions(self) -> int:
        return self.counters.item(INTERACTIONS)

    @property
    def compromises(self) -> int:
        return self.counters.item(COMPROMISES)

    @property
    def moves(self) -> int:
        """How many times a tie has moved."""
        return self.counters.item(MOVES)

    @property
    def end_time(self) -> int | None:
        """When the run finishes, if that is fixed. Then the stopping rule is off."""
        duration = self.settings["duration"]
        if self.contacts is None:
            return duration
        last_contact = self.interactions + len(self.contacts) - self.counters.item(REPLAYED)
        return last_contact if duration is None else min(duration, last_contact)

    def reseed(self, seed: int) -> None:
        """The new stream depends on the time too, so it is never one that the run has already used."""
        self._seeding = seed, self.interactions
        self.rewind_stream()

    def rewind_stream(self) -> None:
        """Go back to the random numbers that the last seed began with."""
        self.stream[:] = new_stream(interaction_sequence(*self._seeding))

    # The settings.

    @property
    def rule_parameters(self) -> RuleParameters:
        return RuleParameters._make(map(self.settings.__getitem__, RuleParameters._fields))

    def take_up(self, settings: Settings, name: str) -> None:
        """Go on with settings in which the parameter of this name is new."""
        acting = _acting_under(settings, self.acting)
        scheduler = self._scheduler_class(settings, acting)
        if self.tables and name in FROM_THE_MODEL:
            followers = ~self.tables.has_own[name]
            if not followers.any():
                raise InputError(f"Every agent has a {name} of its own. Set agent.{name} instead.")
            if settings[name] != self.settings[name]:
                self.tables.assign(name, followers, settings[name], self.ties, own=False)
        changes_scheduler = scheduler is not self._scheduler_class(self.settings, self.acting)
        self.settings, self.acting = settings, acting
        self._fit_ties(with_tables=any(map(_needs_tables, _classes(settings))))
        if changes_scheduler:
            weights = self.scheduler.edge_weights()
            self._make_scheduler()
            self.load_weights(weights)

    # The values that agents and ties carry.

    def start_variations(self, model: Any) -> None:
        """Let each variation prepare the opinions and values, and check what it leaves."""
        if not self.tables:
            return
        self.is_starting = True
        for variation in self.settings.active:
            if type(variation).start is not Variation.start:
                self._start(variation, model, self.tables)
        self.is_starting = False
        self.revision += 1

    def _start(self, variation: Variation, model: Any, tables: Tables) -> None:
        name, before = type(variation).__name__, tables.arrays[AGENT].copy()
        _blaming(f"{name}.start", variation.start, model, branch_for(self.opinion_seed, name))
        if not np.all((self.opinions >= 0) & (self.opinions <= 1)):
            raise RuleError(f"{name}.start left an opinion outside [0, 1]. Mend it.")
        tables = self.tables or tables  # it may have added a tie
        for value, column in tables.columns.items():
            cells = tables.column(value)
            changed = cells != before[:, column.offset] if column.table == AGENT else slice(None)
            try:
                tables.assign(value, changed, cells[changed], self.ties)
            except InputError as error:
                raise InputError(f"After {name}.start, {error}") from None
            self.traits_differ |= value in _TRAITS and cells[changed].size > 0

    def value_of(self, name: str, node: int) -> float:
        """One of an agent's values."""
        if self.tables:
            return self.tables.arrays[AGENT].item(node, self.tables.columns[name].offset)
        if name in self.settings:
            return self.settings[name]
        start = self.settings.catalogue.values[name].start
        return float(self.own_tables().column(name)[node] if isinstance(start, str) else start)

    def set_value_of(self, name: str, node: int, value: Any) -> None:
        declared = self.settings.catalogue.values[name]
        if not (isinstance(value, Real) and declared.low <= float(value) <= declared.high):
            raise InputError(
                f"The {name} of {self.network.labels[node]!r} must be a number in "
                f"[{declared.low:g}, {declared.high:g}], not {value!r}."
            )
        tables = self.own_tables()
        if name in FROM_THE_MODEL:
            tables.has_own[name][node] = True
        if value != tables.column(name)[node]:
            tables.assign(name, node, float(value), self.ties)
        self._note_a_new(name)

    def set_values(self, name: str, values: np.ndarray) -> None:
        self.own_tables().assign(name, slice(None), values, self.ties)
        self._note_a_new(name)

    def _note_a_new(self, value: str) -> None:
        if value == "listens" or (value in _TRAITS and not self.traits_differ):
            self.traits_differ |= value in _TRAITS
            self.revision += 1

    def own_tables(self) -> Tables:
        """The tables, made now if all have been alike so far."""
        if self.tables is None:
            self._fit_ties(with_tables=True)
        assert self.tables
        return self.tables

    # The weights.

    def load_weights(self, weights: np.ndarray | float) -> None:
        """Replace them all: one for each tie or, under node selection, for each agent."""
        self.scheduler.load(weights, may_grow=self.settings["reinforcement"] > 0)

    def _starting_weights(self) -> np.ndarray | float:
        weights = self.settings["initial_weight"]
        for variation in self.settings.active:
            if "starting_weights" in variation.model_methods():
                name = f"{type(variation).__name__}.starting_weights"
                by_node = self.settings["selection"] == "node"
                shape = (self.network.node_count if by_node else self.network.edge_count,)
                arguments = np.full(shape, weights), self.network, weights_branch(self.opinion_seed)
                weights = np.asarray(_blaming(name, variation.starting_weights, *arguments))
                is_in_range = weights.dtype.kind in "fiu" and np.all((weights >= 0) & (weights <= 1))
                if weights.shape != shape or not is_in_range:
                    raise RuleError(f"{name} must return {shape[0]} numbers in [0, 1]. Mend it.")
                weights = np.abs(weights, dtype=np.float64)
        return weights

    def _scheduler_class(self, settings: Settings, acting: tuple[int, ...]) -> type[Scheduler]:
        hooks = [hook for place in acting for hook in hooks_of(settings.catalogue, place)]
        choosers = [hook.variation.__name__ for hook in hooks if hook.name == "choose_tie"]
        _check_pairs_for(settings, logs=self.is_logging, replays=self.contacts is not None)
        if settings.gathering == "round":
            return RoundScheduler
        deciders = choosers + ["selection='node'"] * (settings["selection"] == "node")
        if self.contacts is not None:
            others = [hook.variation.__name__ for hook in hooks if hook.name in ("instead", "accepts")]
            deciders = ["contacts", *choosers, *others]
        if len(deciders) > 1:
            raise InputError(f"Both {deciders[0]} and {deciders[1]} decide who meets. Leave one out.")
        return (
            HookScheduler if choosers else NodeScheduler if settings["selection"] == "node" else EdgeScheduler
        )

    def _make_scheduler(self) -> None:
        kind = self._scheduler_class(self.settings, self.acting)
        self.scheduler = kind(self.ties.edges, self.ties.adjacency, self.stream)
        if self._has_own_ties:
            self.scheduler.follow(self.ties)

    # The ties.

    @property
    def edges(self) -> np.ndarray:
        """The two nodes of each tie, read-only."""
        if not self._has_own_ties:
            return self.ties.edges
        edges = self.ties.edges.view()
        edges.flags.writeable = False
        return edges

    @property
    def follows(self) -> np.ndarray | None:
        """For each tie: 1 if its first node follows its second, −1 for the reverse, 0 for both."""
        if not self.settings["directed"]:
            return None
        listens = self.own_tables().column("listens") != 0
        return listens[:, 0].astype(np.int8) - listens[:, 1]

    @cached_property
    def nodes(self) -> Nodes:
        return Nodes(self.network)

    def row_of(self, i: int, j: int) -> int | None:
        """The tie between two nodes, if they have one."""
        if not self.moves:
            return row_between(self.ties.edges, i, j)
        end = find_end(self.ties, i, j)
        return None if end == NO_END else int(end) >> 1

    def network_with(self, edges: np.ndarray, follows: np.ndarray | None) -> Network:
        """The same agents with these ties."""
        order = np.lexsort(edges.T[::-1])
        return self.network.with_edges(edges[order], None if follows is None else follows[order])

    def replace_ties(self, network: Network) -> None:
        """Ties that stay keep their weights and values. The others start anew."""
        if self.is_in_a_meeting:
            raise InputError(
                "Ties cannot change in the middle of a meeting. Change them between interactions."
            )
        scale = np.array([network.node_count, 1])
        _, then, now = np.intersect1d(self.edges @ scale, network.edges @ scale, return_indices=True)
        if isinstance(self.scheduler, NodeScheduler):
            weights = self.scheduler.state.activity
        else:
            weights = np.full(network.edge_count, self.settings["initial_weight"])
            weights[now] = self.scheduler.edge_weights()[then]
        old_tables, self.tables, self.network = self.tables, None, network
        self.counters[RESTLESS_TIE] = 0
        self._lay_ties(with_tables=old_tables is not None)
        self.load_weights(weights)
        if old_tables:
            self.own_tables().take_over(old_tables, then, now, self.ties)
        if network.follows is not None:
            self.set_values("listens", np.column_stack([network.follows >= 0, network.follows <= 0]))

    def _lay_ties(self, with_tables: bool) -> None:
        """Start again from ``network``, with a scheduler that has no weights yet."""
        self._has_own_ties = self.can_move_ties = False
        vars(self).pop("scheduler", None)
        if not (with_tables or self.contacts is not None or self.settings.gathering == "group"):
            self.ties = shared_ties(self.network.edges, self.network.node_count)
            self.witness: Witness = new_witness(new_search(self.ties.adjacency))
        self._fit_ties(with_tables)
        self._make_scheduler()

    def _fit_ties(self, with_tables: bool) -> None:
        """Take up tables, lists of ends, and room for ties to move, once the run needs them."""
        catalogue, network = self.settings.catalogue, self.network
        if with_tables and self.tables is None:
            self.tables = Tables.at_the_start(catalogue.values, self.settings, network, self.opinion_seed)
        hooks = [hook for place in self.acting for hook in hooks_of(catalogue, place)]
        self.traits_differ |= any(hook.scan.may_set(*_TRAITS) for hook in hooks)
        must_move = any(hook.scan.may_use("rewire", "reconnect") for hook in hooks)
        must_own = self.tables is not None or self.contacts is not None or self.settings.gathering == "group"
        if (must_own and not self._has_own_ties) or (must_move and not self.can_move_ties):
            self.ties = new_ties(network.edges, network.node_count, movable=must_move)
            self._has_own_ties, self.can_move_ties = True, must_move
            self.witness = new_witness(new_search(self.ties.adjacency))
            if "scheduler" in vars(self):
                self.scheduler.follow(self.ties)
        self.revision += 1

    def use_scheduler(self, scheduler: Scheduler) -> None:
        self.scheduler = scheduler
        self.revision += 1

    # The log.

    def take_log(self) -> np.ndarray:
        """Empty the log, and return its rows. They are valid until the next meeting."""
        rows, self.counters[LOGGED] = self.log[: self.counters[LOGGED]], 0
        return rows

    @property
    def is_logging(self) -> bool:
        return self._is_logging

    @is_logging.setter
    def is_logging(self, value: bool) -> None:
        _check_pairs_for(self.settings, logs=value, replays=False)
        self._is_logging = value

    def make_room_in_the_log(self, wanted: int) -> int:
        """Returns how many more rows it can take, up to those wanted."""
        used = self.counters.item(LOGGED)
        if used >= logs.MOST_ROWS:
            raise InputError(
                f"The log is full: it holds the first {used:,} meetings. Set model.log_meetings = False to "
                "go on without it, or give a duration."
            )
        self.log = logs.with_room(self.log, used, min(wanted, max(used, 4096)))
        return min(wanted, len(self.log) - used)


def _check_pairs_for(settings: Settings, logs: bool, replays: bool) -> None:
    """A table of meetings has two agents in each row."""
    if settings.gathering and (logs or replays):
        raise InputError(
            f"{'contacts' if replays else 'log_meetings'} is for meetings of two, and with "
            f"{'group_size' if settings.gathering == 'group' else 'selection=everyone'} more meet. "
            "Leave one out."
        )


def _acting_under(settings: Settings, before: tuple[int, ...]) -> tuple[int, ...]:
    """The places of the variations whose hooks act. One with values of its own stays on, to keep them."""
    kinds = set(_classes(settings))
    return tuple(
        place
        for place, variation in enumerate(settings.catalogue.variations)
        if (variation in kinds or (place in before and variation.declared(Value)))
        and hooks_of(settings.catalogue, place)
    )


def _classes(settings: Settings) -> list[Any]:
    return [type(variation) for variation in settings.active]


@cache
def _needs_tables(variation: Any) -> bool:
    return bool(variation.hooks() or variation.declared(Value) or variation.start is not Variation.start)


def _blaming(name: str, method: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return method(*arguments)
    except InputError:
        raise
    except Exception as error:
        raise RuleError(f"{name} raised {type(error).__name__}: {error}. Mend it.") from error
