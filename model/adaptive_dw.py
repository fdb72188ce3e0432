"""The adaptive edge-weighted Deffuant–Weisbuch model. ``AdaptiveDWModel.interact`` is one time step of it."""

import math
from collections.abc import Hashable
from typing import Any, NamedTuple, Self

import mesa

from agents import OpinionAgent, RuleParameters
from model.engine.loop import COMPROMISES, INTERACTIONS
from model.errors import InputError
from model.initial import choose_seeds, starting_opinions
from model.networks import Network, load_network
from model.parameters import check_count
from model.parts.configured import SEEDS, Configured, with_declared_keywords
from model.parts.fallback import fallback
from model.parts.measured import Measured
from model.parts.mesa_base import NetworkModel, RowCollector
from model.parts.stateful import Stateful
from model.varied.engine import Interruption

__all__ = ["AdaptiveDWModel", "Interaction", "Interruption"]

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


@with_declared_keywords
class AdaptiveDWModel(Stateful, Configured, Measured, NetworkModel):
    """Agents on a network compromise when their opinions are close; ties that bring agreement get used more.

    The model is that of Thompsky, Wu, Porter and Luo; docs/model.md describes every argument. With
    ``reinforcement=0, decay=1`` it is the baseline Deffuant–Weisbuch model. An interaction takes constant
    expected time. The run stops at the exact first time that every cluster is narrower than ``tolerance``.
    ``seed`` is another name for ``rng``, and ``variations`` adds your own, each with its keywords.

    >>> model = AdaptiveDWModel("complete:50", confidence_bound=1, rng=1)
    >>> model.run_model()
    >>> model.status, model.major_clusters
    ('converged', 1)
    """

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
        variations: Any = (),
        agent_class: type[OpinionAgent] | None = None,
        agent_reporters: Any = None,
        opinion_scale: Any = None,
        opinion_column: str | int | None = None,
        opinion_rows: str | None = None,
        **kwargs: Any,
    ) -> None:
        # Were seed in the signature, Mesa 3.5's batch_run would overwrite it, and rename its rng column.
        NetworkModel.__init__(self, rng, kwargs.pop("seed", None))
        given = {
            "confidence_bound": confidence_bound,
            "compromise": compromise,
            "initial_weight": initial_weight,
            "reinforcement": reinforcement,
            "decay": decay,
            "tolerance": tolerance,
            "max_interactions": max_interactions,
            **kwargs,
        }
        seeds = choose_seeds(
            self.rng, network_seed=network_seed, opinion_seed=opinion_seed, interaction_seed=interaction_seed
        )
        self.network_seed, self.opinion_seed, self.interaction_seed = seeds
        self.interactions_per_step = interactions_per_step
        if callable(network):
            network = network(self.network_seed)
        if isinstance(network, Network) and network.follows is not None:
            given.setdefault("directed", True)
        self._configure(variations, given)

        directed = self._settings["directed"]
        if directed or not isinstance(network, Network):
            network = load_network(network, seed=self.network_seed, directed=directed)
        self._network = network if directed else network.undirected()
        self._notes = list(network.notes_for(weights_used=self.weight_distribution == "network"))
        reading = {
            "opinion_scale": opinion_scale,
            "opinion_column": opinion_column,
            "opinion_rows": opinion_rows,
        }
        self._opinions = starting_opinions(
            initial_opinions, network, self.opinion_seed, self._notes, **reading
        )
        self._arguments: dict[str, Any] = given | dict(zip(SEEDS, seeds, strict=True))
        self._arguments |= {
            "network": self._network,
            "initial_opinions": None if initial_opinions is None else self._opinions.copy(),
            "interactions_per_step": interactions_per_step,
            "variations": self._catalogue,
            "agent_class": agent_class,
            "agent_reporters": agent_reporters,
        }
        self._measure_names = tuple(self._catalogue.measures_for(self._settings, self._active))
        self.last_interaction: Interaction | Interruption | None = None
        self._start()
        self._ready = True
        self._adopt(agent_class)

        self.datacollector = RowCollector((*self._measure_names, *SEEDS), self._reporters(agent_reporters))
        if not self.running:  # batch_run will take no step, and still wants a row
            self._collect()

    def interact(self) -> Any:
        """One time step, as the paper tells it: an ``Interaction``, an ``Interruption`` or None."""
        if not self.running:
            return None
        engine = self._engine  # what variations add to the step; without any, nothing
        with self._undivided():
            if interruption := engine.interrupt():  # noise, say, in place of a meeting
                return self._count(interruption)
            meeting = self.scheduler.pick()
            first, second = self.node_agents[meeting.first], self.node_agents[meeting.second]
            opinions = first.opinion, second.opinion
            gap = abs(first.opinion - second.opinion)
            compromised = engine.begin(meeting, gap)
            weights = self.scheduler.weights_of(meeting)
            adapted = tuple(engine.new_weight(weight, gap) for weight in weights)
            first.interact(second)
        self.scheduler.reweigh(meeting, adapted)
        engine.finish()

        self._read_own_traits(first, second)
        after = first.opinion, second.opinion
        return self._count(Interaction(*meeting[:3], opinions, after, weights, adapted, compromised))

    def opinion_after(self, agent: OpinionAgent, other: OpinionAgent) -> float:
        """``agent``'s opinion after meeting ``other``: the opinion rule, with the agent's own c and μ."""
        return self._engine.new_opinion(agent, other)

    def step(self) -> None:
        """Do ``interactions_per_step`` interactions, then record the measures."""
        if not self.running:
            return
        if self.interactions_per_step == 1:
            self.interact()
        elif self._agents_step:
            self._advance(self.interactions_per_step or self._last_time)
        else:
            self.advance(self.interactions_per_step or self._last_time)
        if self._agents_step:
            self.agents.do("step")
        self._collect()

    def advance(self, n: float = 1) -> int:
        """Do up to ``n`` interactions, compiled if possible, recording nothing. Returns how many it did."""
        if self._agents_step:
            raise InputError(
                f"advance takes no steps, so it would never call {self.agent_class.__name__}.step. "
                "Use step() or run_model(), with interactions_per_step."
            )
        return self._advance(check_count("n", n))

    def _advance(self, n: int) -> int:
        start = self.interactions
        end = min(start + n, self._last_time)
        compiled = n > 0 and self._loop_may_stand_in()
        while self.interactions < end and self.running:
            self.last_interaction = None
            limit = min(end - self.interactions, _INTERACTIONS_PER_CALL)
            # Where the loop refuses a rule's value, Python meets the same one, and says what is wrong.
            if not (compiled and self._engine.run(limit, self._tolerance)):
                self.interact()
        return self.interactions - start

    def run_model(self) -> None:
        """Run to the end, recording the start, the end, and ten times a decade in between.

        Mesa's clock moves on as if by ``step``, and scheduled events fire at their times.
        """
        if (
            type(self).step is not AdaptiveDWModel.step or self._agents_step
        ):  # whatever a step does must happen
            super().run_model()
            return
        if self.datacollector.model_vars.get("interactions", [])[-1:] != [self.interactions]:
            self._collect()
        while self.running:
            wanted = max(1, int(self.interactions * (_HISTORY_SPACING - 1)))
            size = self.interactions_per_step or wanted
            if quiet := min(math.ceil(wanted / size), self._quiet_steps()):
                self._count_steps(-(-self.advance(quiet * size) // size))
                self._collect()
            else:
                self.step()

    def restarted(self) -> Self:
        """A new model at t = 0, with the arguments and seeds that this one was made with."""
        return type(self)(**self._arguments)

    def compile(self) -> None:
        """Load or compile all the code that this run needs, now and not on the way."""
        if self._loop_may_stand_in():
            self._engine.prepare()
        self.measures()

    @property
    def loop_key(self) -> Hashable:
        """Equal for models that run the same compiled code."""
        return self.is_varied, self._catalogue, self.selection, self.opinion_rule, self.weight_rule

    @property
    def status(self) -> str:
        """``running``, ``converged``, ``finished``, ``stalled`` or ``bailed_out``, as things are now."""
        timed = self._settings["duration"] is not None
        if timed and self.interactions >= self._last_time:
            return "finished"
        if not timed and self._engine.has_converged(self.tolerance):
            return "converged"
        if self.scheduler.stalled and not self._engine.may_interrupt:
            return "stalled"
        return "bailed_out" if self.interactions >= self._last_time else "running"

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
        return int(self._engine.tally[INTERACTIONS])

    @property
    def compromises(self) -> int:
        """How many of the interactions were between receptive agents."""
        return int(self._engine.tally[COMPROMISES])

    @property
    def rule_parameters(self) -> RuleParameters:
        return RuleParameters(*(getattr(self, name) for name in RuleParameters._fields))

    @fallback
    def notes(self) -> tuple[str, ...]:
        """What was assumed in reading the network and the opinions, such as which column holds them."""
        return tuple(self._notes)

    def record(self) -> dict[str, Any]:
        """One row of the DataCollector."""
        return self.measures() | {name: getattr(self, name) for name in SEEDS}

    @property
    def _last_time(self) -> int:
        duration = self._settings["duration"]
        return self.max_interactions if duration is None else duration

    @property
    def _tolerance(self) -> float:
        return self.tolerance if self._settings["duration"] is None else 0.0

    @property
    def _agents_step(self) -> bool:
        """Whether agents have a ``step`` for ours to call. A model with a step of its own calls it there."""
        return self.agent_class.step is not mesa.Agent.step and type(self).step is AdaptiveDWModel.step

    def _count(self, event: Interaction | Interruption) -> Interaction | Interruption:
        self._engine.tally[:2] += 1, getattr(event, "compromised", False)
        self.last_interaction = event
        return event

    def _meets_as_written(self) -> bool:
        return (
            getattr(self.interact, "__func__", None) is _STANDARD_INTERACT
            and getattr(self.opinion_after, "__func__", None) is _STANDARD_OPINION
            and self._agents_are_standard()
        )

    def _loop_may_stand_in(self) -> bool:
        """The compiled loop copies the standard interaction, so any override rules it out."""
        return (
            self._meets_as_written()
            and self.scheduler.is_standard()
            and self.opinion_rule.compiled
            and self.weight_rule.compiled
            and self._engine.compiled
        )


_STANDARD_INTERACT, _STANDARD_OPINION = AdaptiveDWModel.interact, AdaptiveDWModel.opinion_after
