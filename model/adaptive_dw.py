"""The adaptive edge-weighted Deffuant–Weisbuch model. ``AdaptiveDWModel.interact`` is one time step of it."""

from typing import Any, NamedTuple

import numpy as np

from agents import OpinionAgent, RuleParameters
from agents.rules import is_receptive
from model.engine import loop
from model.engine.adjacency import adjacency_of
from model.engine.clusters import new_search
from model.engine.measured import MEASURES, Measured
from model.engine.mesa_base import Checked, NetworkModel, RowCollector
from model.engine.random_stream import new_stream
from model.engine.stopping import StoppingRule
from model.errors import InputError
from model.initial import choose_seeds, interaction_sequence, starting_opinions, starting_weights
from model.networks import load_network
from model.parameters import check_count, check_parameter, check_selection, check_weight_distribution
from model.scheduling.by_edge import EdgeScheduler
from model.scheduling.by_node import NodeScheduler
from model.scheduling.scheduler import Scheduler
from model.user_code.rules import load_rule

__all__ = ["AdaptiveDWModel", "Interaction"]

_SEEDS = ("network_seed", "opinion_seed", "interaction_seed")

# Python sees Ctrl-C only between calls of the compiled loop.
_INTERACTIONS_PER_CALL = 2**18

# run_model records at times that grow by this factor: ten rows a decade.
_HISTORY_SPACING = 10**0.1


class Interaction(NamedTuple):
    """What happened in one interaction. The weights are the edge's, or the two agents' activities."""

    edge: int
    first: int
    second: int
    opinions_before: tuple[float, float]
    opinions_after: tuple[float, float]
    weights_before: tuple[float, ...]
    weights_after: tuple[float, ...]
    compromised: bool


class AdaptiveDWModel(Measured, NetworkModel):
    """Agents on a network compromise when their opinions are close; ties that bring agreement get used more.

    The model is that of Thompsky, Wu, Porter and Luo; docs/model.md describes every argument. With
    ``reinforcement=0, decay=1`` it is the baseline Deffuant–Weisbuch model. An interaction takes constant
    expected time. The run stops at the exact first time that every cluster is narrower than ``tolerance``.

    >>> model = AdaptiveDWModel("complete:50", confidence_bound=1, rng=1)
    >>> model.run_model()
    >>> model.status, model.major_clusters
    ('converged', 1)
    """

    confidence_bound = Checked(check_parameter)
    compromise = Checked(check_parameter)
    reinforcement = Checked(check_parameter)
    decay = Checked(check_parameter)
    engagement = Checked(check_parameter)
    tolerance = Checked(check_parameter)
    max_interactions = Checked(check_count)
    interactions_per_step = Checked(
        lambda name, value: None if value is None else check_count(name, value, 1)
    )
    opinion_rule = Checked(lambda _, value: load_rule(value, "opinion"))
    weight_rule = Checked(lambda _, value: load_rule(value, "weight"))

    def __init__(
        self,
        network: Any = "karate",
        confidence_bound: float = 0.2,
        compromise: float = 0.3,
        initial_weight: float = 0.1,
        reinforcement: float = 0.1,
        decay: float = 0.5,
        tolerance: float = 0.01,
        max_interactions: float = 10**8,
        interactions_per_step: int | None = 1,
        initial_opinions: Any = None,
        network_seed: int | None = None,
        opinion_seed: int | None = None,
        interaction_seed: int | None = None,
        rng: Any = None,
        *,
        weight_distribution: str = "equal",
        weight_rule: Any = "paper",
        engagement: float = 0.1,
        opinion_rule: Any = "paper",
        selection: str = "edge",
        agent_class: type[OpinionAgent] | None = None,
    ) -> None:
        super().__init__(rng)
        self.confidence_bound, self.compromise = confidence_bound, compromise
        self.reinforcement, self.decay, self.engagement = reinforcement, decay, engagement
        self.tolerance, self.max_interactions = tolerance, max_interactions
        self.interactions_per_step = interactions_per_step
        self.opinion_rule, self.weight_rule = opinion_rule, weight_rule
        self._initial_weight = check_parameter("initial_weight", initial_weight)
        self.weight_distribution = check_weight_distribution(weight_distribution)
        self.selection = check_selection(selection)
        self.network_seed, self.opinion_seed, self.interaction_seed = choose_seeds(
            self.rng, network_seed=network_seed, opinion_seed=opinion_seed, interaction_seed=interaction_seed
        )

        self.network = load_network(network, seed=self.network_seed)
        self._opinions = starting_opinions(initial_opinions, self.network, self.opinion_seed)
        self._search = new_search(adjacency_of(self.edges, self.network.node_count))
        self._stopping_rule = StoppingRule(self._search)
        self._tally = np.zeros(2, np.int64)
        self.scheduler = self._make_scheduler()
        self.last_interaction: Interaction | None = None
        self._adopt(agent_class)

        self.datacollector = RowCollector((*MEASURES, *_SEEDS))
        if not self.running:  # batch_run will take no step, and still wants a row
            self.datacollector.collect(self)

    def interact(self) -> Interaction | None:
        """One time step, as the paper tells it. Returns None, and does nothing, once the run is over."""
        if not self.running:
            return None
        with self.scheduler.rewinding_on_error():
            meeting = self.scheduler.pick()
            first, second = self.node_agents[meeting.first], self.node_agents[meeting.second]
            opinions = first.opinion, second.opinion
            gap = abs(first.opinion - second.opinion)
            weights = self.scheduler.weights_of(meeting)
            adapted = tuple(self.weight_rule(weight, gap, self.rule_parameters) for weight in weights)
            first.interact(second)
        self.scheduler.reweigh(meeting, adapted)

        compromised = is_receptive(gap, self.confidence_bound)
        self._tally += 1, compromised
        self.last_interaction = Interaction(
            *meeting[:3], opinions, (first.opinion, second.opinion), weights, adapted, compromised
        )
        return self.last_interaction

    def step(self) -> None:
        """Do ``interactions_per_step`` interactions, then record the measures."""
        if not self.running:
            return
        if self.interactions_per_step == 1:
            self.interact()
        else:
            self.advance(self.interactions_per_step or self.max_interactions)
        self.datacollector.collect(self)

    def advance(self, n: float = 1) -> int:
        """Do up to ``n`` interactions, compiled if possible, recording nothing. Returns how many it did."""
        start = self.interactions
        end = min(start + check_count("n", n), self.max_interactions)
        compiled = self._loop_may_stand_in()
        while self.interactions < end and self.running:
            if compiled:
                self._run_compiled(min(end - self.interactions, _INTERACTIONS_PER_CALL))
            else:
                self.interact()
        return self.interactions - start

    def run_model(self) -> None:
        """Run to the end, recording the start, the end, and ten times a decade in between."""
        if type(self).step is not AdaptiveDWModel.step:  # whatever a subclass does in a step must happen
            super().run_model()
            return
        if self.datacollector.model_vars.get("interactions", [])[-1:] != [self.interactions]:
            self.datacollector.collect(self)
        while self.advance(max(1, int(self.interactions * (_HISTORY_SPACING - 1)))):
            self.datacollector.collect(self)

    @property
    def status(self) -> str:
        """``running``, ``converged``, ``stalled`` or ``bailed_out``, judged from the state as it is now."""
        if self._stopping_rule.holds(self._opinions, self.confidence_bound, self.tolerance):
            return "converged"
        if self.scheduler.stalled:
            return "stalled"
        return "bailed_out" if self.interactions >= self.max_interactions else "running"

    @property
    def running(self) -> bool:
        """Whether the run goes on. As in any Mesa model, setting it to False halts the run."""
        return not self._halted and self.status == "running"

    @running.setter
    def running(self, value: bool) -> None:
        self._halted = not value

    @property
    def interactions(self) -> int:
        """The time t: every interaction so far, whatever its outcome."""
        return int(self._tally[loop.INTERACTIONS])

    @property
    def compromises(self) -> int:
        """How many of the interactions were between receptive agents."""
        return int(self._tally[loop.COMPROMISES])

    @property
    def initial_weight(self) -> float:
        return self._initial_weight

    @property
    def rule_parameters(self) -> RuleParameters:
        return RuleParameters(
            self.confidence_bound, self.compromise, self.reinforcement, self.decay, self.engagement
        )

    @property
    def edges(self) -> np.ndarray:
        """The two nodes of each edge, shape (m, 2)."""
        return self.network.edges

    @property
    def opinions(self) -> np.ndarray:
        """The live opinions in node order. Copy the array to keep a moment's state."""
        return self._opinions

    @opinions.setter
    def opinions(self, source: Any) -> None:
        self._opinions[:] = starting_opinions(source, self.network, self.opinion_seed)

    @property
    def weights(self) -> np.ndarray:
        """A read-only copy of the weights in edge order; under node selection, products of two activities."""
        return _frozen(self.scheduler.edge_weights())

    @weights.setter
    def weights(self, values: Any) -> None:
        if self.selection != "edge":
            raise InputError(
                "Edges have no weights of their own under selection 'node'. Set activities instead."
            )
        self._reload("weights", values, len(self.edges))

    @property
    def activities(self) -> np.ndarray | None:
        """A read-only copy of the agents' activities under node selection; otherwise None."""
        return _frozen(self.scheduler.state.activity.copy()) if self.selection == "node" else None

    @activities.setter
    def activities(self, values: Any) -> None:
        if self.selection != "node":
            raise InputError("Agents have activities only under selection 'node'. Set weights instead.")
        self._reload("activities", values, self.network.node_count)

    def record(self) -> dict[str, Any]:
        """One row of the DataCollector."""
        return self.measures() | {name: getattr(self, name) for name in _SEEDS}

    def _make_scheduler(self) -> Scheduler:
        stream = new_stream(interaction_sequence(self.interaction_seed))
        kind = EdgeScheduler if self.selection == "edge" else NodeScheduler
        scheduler = kind(self.edges, self._search.adjacency, stream)
        weights: np.ndarray | float = self.initial_weight
        if self.weight_distribution != "equal":
            weights = starting_weights(
                self.weight_distribution, self.network, self.selection, self.opinion_seed
            )
        scheduler.load(weights, may_grow=self.reinforcement > 0)
        return scheduler

    def _reload(self, name: str, values: Any, count: int) -> None:
        array = np.asarray(values)
        if (
            array.dtype.kind not in "fiu"
            or array.shape != (count,)
            or not np.all((array >= 0) & (array <= 1))
        ):
            raise InputError(f"{name} must be {count} numbers in [0, 1].")
        self.scheduler.load(np.abs(array, dtype=np.float64), may_grow=self.reinforcement > 0)

    def _loop_may_stand_in(self) -> bool:
        """The compiled loop copies the standard interaction, so any override rules it out."""
        return (
            getattr(self.interact, "__func__", None) is _STANDARD_INTERACT
            and self.scheduler.is_standard()
            and self._agents_are_standard()
            and self.opinion_rule.compiled
            and self.weight_rule.compiled
        )

    def _run_compiled(self, limit: int) -> None:
        scheduler, stopping = self.scheduler, self._stopping_rule
        run = loop.compiled_loop(type(scheduler), self.opinion_rule, self.weight_rule)
        self.last_interaction = None
        ending = run(
            scheduler.state,
            scheduler.stream,
            self._opinions,
            self._tally,
            stopping.witness,
            self.rule_parameters,
            self.tolerance,
            limit,
        )
        if ending == loop.CONVERGED:
            stopping.remember(self._opinions, self.confidence_bound, self.tolerance)
        elif ending == loop.REFUSED:
            self.interact()  # meets the same value, and says what is wrong with it


_STANDARD_INTERACT = AdaptiveDWModel.interact


def _frozen(array: np.ndarray) -> np.ndarray:
    """Writing to a copy would be lost in silence; this makes it an error."""
    array.flags.writeable = False
    return array
