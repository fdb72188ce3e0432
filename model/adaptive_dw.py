"""The adaptive edge-weighted Deffuant–Weisbuch model. ``AdaptiveDWModel.interact`` is one time step of it."""

import copy
import inspect
import math
import warnings
from collections.abc import Hashable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, Self

import mesa
import numpy as np

from agents import OpinionAgent, RuleParameters
from agents.declarations import AgentValue
from model import editing, interaction
from model.agent_classes import agent_reporters_from, are_standard, interact_as_written, read_own_traits
from model.catalogue import Catalogue, catalogue
from model.changes import Change, Made, Timetable, read_changes
from model.clustering.tie_statistics import TieStatistics
from model.compiling.jit import compiling_at_once
from model.crowd.admission import admit_changes
from model.crowd.agents import MOST_MESA_AGENTS, AgentsOnDemand
from model.crowd.run import CrowdRun
from model.errors import InputError, NoEffectWarning
from model.gatherings import Gathering
from model.initial import choose_seeds, draw_values, starting_opinions
from model.interaction import Interaction, Interruption, MeetingUnderWay
from model.measures import take_measure
from model.meetings import logged_meetings
from model.mesa_base import NetworkModel, RowCollector
from model.moment import Moment
from model.networks import Network, load_network
from model.opinion_checks import check_range, warn_if_rounding_decides
from model.parameters import SEEDS, check_count
from model.run import Run
from model.scheduling.base import Pick, Scheduler
from model.settings import Settings, with_declared_keywords
from model.snapshots import Snapshot, Snapshots
from model.starting import LOG_MEETINGS, start_run, with_full_names
from model.subclasses import fallback, names_set_anywhere, parameters_kept_by, stated_by_property
from model.values import Values

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

    from model.grid import Grid

__all__ = ["AdaptiveDWModel", "Gathering", "Interaction", "Interruption"]

# run_model records at times that grow by this factor: ten rows a decade.
_HISTORY_SPACING = 10**0.1

# Arguments and read-only views. A program may keep something of its own under these names, but nothing acts.
_NOT_SETTABLE = frozenset(
    {"agent_reporters", "contacts", "initial_opinions", "snapshots", "variations", "baseline", "repeats"}
    | {"missing_opinions", "opinion_column", "opinion_rows", "opinion_scale"}
    | {"catalogue", "changes_made", "follows", "grid", "scenario", "settings", "values"}
)


@with_declared_keywords
class AdaptiveDWModel(NetworkModel):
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

    run_state: Run
    """The owner of the run's state. The model's other attributes read it, or ask it to change."""

    _meeting: MeetingUnderWay | None = None
    _is_on_the_clock = _has_given_opinions = False
    _grid: "Grid | None" = None
    _moment: Moment | None = None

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
        missing_opinions: str | None = None,
        log_meetings: bool = False,
        contacts: Any = None,
        snapshots: Any = None,
        changes: Any = None,
        **kwargs: Any,
    ) -> None:
        # Were seed in the signature, Mesa 3.5's batch_run would overwrite it, and rename its rng column.
        NetworkModel.__init__(self, rng, kwargs.pop("seed", None))
        seeds = choose_seeds(
            self.rng, network_seed=network_seed, opinion_seed=opinion_seed, interaction_seed=interaction_seed
        )
        self.network_seed, self.opinion_seed, self.interaction_seed = seeds
        self.interactions_per_step = interactions_per_step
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
        options = {
            "opinion_scale": opinion_scale,
            "opinion_column": opinion_column,
            "opinion_rows": opinion_rows,
            "missing_opinions": missing_opinions,
            "log_meetings": log_meetings,
            "contacts": contacts,
            "snapshots": snapshots,
            "changes": changes,
        }
        options = {name: value for name, value in options.items() if value is not None and value is not False}
        if callable(network):
            network = network(self.network_seed)
        if isinstance(network, Network) and network.follows is not None:
            given.setdefault("directed", True)
        declared = catalogue(variations)
        # A user's variation may be older than one of the options, and have a parameter of its name.
        given |= {name: options.pop(name) for name in options.keys() & declared.parameters.keys()}
        given = with_full_names(given, declared, _DEFAULTS)
        options["changes"] = read_changes(options.get("changes"), declared)
        settings = Settings.given(declared, given, _KEYWORDS, options["changes"])

        # Each parameter is also an attribute, which only __setattr__ writes again.
        self._own_names = parameters_kept_by(self._class, declared, given)
        self.__dict__.update(settings.as_dict(without=self._own_names))

        start = start_run(network, settings, seeds, initial_opinions, options)
        self.run_state, self._engine = start.engine.run, start.engine
        self._notes, self._measure_names = start.notes, start.measure_names
        self._arguments: dict[str, Any] = given | start.arguments | dict(zip(SEEDS, seeds, strict=True))
        self._arguments |= {
            "interactions_per_step": interactions_per_step,
            "variations": declared,
            "agent_class": agent_class,
            "agent_reporters": agent_reporters,
        }
        self._snapshots, self._timetable = Snapshots(options.get("snapshots")), Timetable()
        self.last_interaction: Interaction | Gathering | Interruption | None = None
        self.run_state.start_variations(self)
        self._ready = True
        if start.changes:
            self._plan(start.changes)
        self._adopt(agent_class, agent_reporters)
        self._has_given_opinions = initial_opinions is not None
        if self._has_given_opinions:
            warn_if_rounding_decides(self.run_state)
        self._do_what_is_due()
        if not self.running:  # batch_run will take no step, and still wants a row
            self._collect()

    # The time step.

    def interact(self) -> Any:
        """The paper's time step. Returns an ``Interaction``, a ``Gathering``, an ``Interruption`` or None."""
        self._make_due_changes()  # the run may have been brought to an end by hand
        if not self.running:
            return None
        with interaction.undivided(self.run_state):
            event: Any = interaction.interrupt(self._engine)  # noise, say, in place of a meeting
            if not event and self.run_state.settings.gathering:
                event = self._gather()
            elif not event:
                pair = interaction.next_pair(self._engine)
                event = self._meet(pair, is_drawn=True) if pair else interaction.pass_time(self.run_state)
        self.last_interaction = event
        self._do_what_is_due()
        return event

    def meet(self, one: Hashable, other: Hashable) -> Any:
        """One interaction over the tie between two agents, named by label, in place of a draw.

        With a ``group_size``, the group grows from that tie.
        """
        run = self.run_state
        if run.settings.gathering == "round":
            raise InputError("Under selection 'everyone' no two meet alone. model.interact() does one round.")
        pair = interaction.pair_of(run, self.index_of(one), self.index_of(other), "to meet over")
        if run.is_in_a_meeting:
            raise InputError(
                "meet cannot be called in the middle of a meeting. Call it between interactions."
            )
        if self.interactions >= self._last_time:
            raise InputError(
                f"The run has had all its {self._last_time:,} interactions, so nobody can meet. "
                "Raise its duration or max_interactions first."
            )
        with interaction.undivided(run):
            event = self._gather(pair) if run.settings.gathering else self._meet(pair, is_drawn=False)
        self.last_interaction = event
        self._do_what_is_due()
        return event

    def _gather(self, pair: Pick | None = None) -> Gathering:
        """A group or a round, in which no two agents ``interact``."""
        if not (
            getattr(self.opinion_after, "__func__", None) is _STANDARD_OPINION
            and interact_as_written(self.agent_class, self._agents_so_far())
            and self.run_state.scheduler.is_standard()
        ):
            raise InputError(
                "Your own interact, opinion, opinion_after or scheduler is for two agents, so a "
                f"{self.run_state.settings.gathering} would pass it by. Leave one out."
            )
        event = self._engine.gather(interaction.end_of(pair)) if pair else self._engine.gather()
        if self.agent_class.traits_of_its_own:
            read_own_traits(self.agent_class, [self.node_agents[node] for node in event.members])
        return event

    def _meet(self, pair: Pick, is_drawn: bool) -> Interaction:
        """Two agents compare opinions and may compromise, and their tie adapts."""
        first, second = self.node_agents[pair.first], self.node_agents[pair.second]
        before = first.opinion, second.opinion
        if not (0 <= before[0] <= 1 and 0 <= before[1] <= 1):
            check_range(self.run_state)
        meeting = self._meeting = MeetingUnderWay(self._engine, pair, gap=abs(before[0] - before[1]))
        try:
            weights = tuple(meeting.weight_after(weight) for weight in meeting.weights)
            first.interact(second)
        finally:
            self._meeting = None
        meeting.finish(weights, is_a_contact=is_drawn and self.run_state.contacts is not None)

        read_own_traits(self.agent_class, (first, second))
        after = first.opinion, second.opinion
        return Interaction(*pair[:3], before, after, meeting.weights, weights, meeting.compromised)

    def opinion_after(self, agent: OpinionAgent, other: OpinionAgent) -> float:
        """``agent``'s opinion after meeting ``other``: the opinion rule, with the agent's own c and μ."""
        return interaction.opinion_after(self._engine, agent, other, self._meeting)

    # Running.

    def step(self) -> None:
        """Do ``interactions_per_step`` interactions, then record the measures."""
        check_range(self.run_state)
        if not self.running:
            return
        if self.interactions_per_step == 1:
            self.interact()
        elif self._agents_step:
            self._advance(self.interactions_per_step or self._last_time)
        else:
            self._advance_on_the_clock(self.interactions_per_step or self._last_time)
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
        if self._events and not self._is_on_the_clock:
            self._warn_of_waiting_events("advance leaves Mesa's clock alone, so it will come late or never")
        return self._advance(check_count("n", n))

    def _advance_on_the_clock(self, n: int) -> int:
        """For ``step`` and ``run_model``, which move Mesa's clock themselves."""
        self._is_on_the_clock = True
        try:
            return self.advance(n)
        finally:
            self._is_on_the_clock = False

    def _steps_behind(self) -> float:
        return (
            self.interactions / self.interactions_per_step - self.steps if self.interactions_per_step else 0
        )

    def _steps_left(self) -> float:
        return math.ceil((self._last_time - self.interactions) / (self.interactions_per_step or 1))

    def _advance(self, n: int) -> int:
        check_range(self.run_state)
        self._make_due_changes()
        start, in_a_loop = self.interactions, n > 0 and self._loop_may_stand_in()
        while (left := min(start + n, self._last_time) - self.interactions) > 0 and self.running:
            self.last_interaction = None
            # Where the loop refuses an interaction, Python meets the same one, and says what is wrong.
            if not (in_a_loop and self._engine.advance(min(left, self._next_due_time - self.interactions))):
                self.interact()
            self._do_what_is_due()
        return self.interactions - start

    @property
    def _next_due_time(self) -> int:
        """When a loop must next hand back, for ``_do_what_is_due``."""
        return int(min(self._snapshots.next_time or self._last_time, self._timetable.next_time))

    def _do_what_is_due(self) -> None:
        """Called at the start, and whenever time has moved on."""
        self._make_due_changes()
        self._snapshots.take_if_due(self.run_state)

    def _make_due_changes(self) -> None:
        while self._timetable.is_due(self):
            settings = self.run_state.settings
            self._timetable.make_next(self, settings.catalogue, settings.as_dict())

    def _plan(self, changes: Any) -> None:
        settings = self.run_state.settings
        changes = read_changes(changes, settings.catalogue)
        for name in self._own_names.intersection(change.name for change in changes):
            raise InputError(
                f"{type(self).__name__} keeps {name} for itself. Pass {name}= to super().__init__."
            )
        if isinstance(self.run_state, CrowdRun):
            admit_changes(self.run_state.network, settings.catalogue, settings, changes)
        self._timetable.plan(changes, self, settings.catalogue, settings.as_dict())

    def advance_through(self, times: Iterable[int]) -> Iterator[int]:
        """Run on to each of these rising times in turn, and yield it there.

        If the run ends on the way, the time that it was heading for is the last. ``times`` may be endless.
        """
        for time in times:
            self.advance(max(time - self.interactions, 0))
            yield time
            if not self.running:
                return

    def run_model(self) -> None:
        """Run to the end, recording the start, the end, and ten times a decade in between.

        Mesa's clock moves on as if by ``step``, and scheduled events fire at their times.
        """
        if self._takes_real_steps:
            super().run_model()
            return
        if self.datacollector.model_vars.get("interactions", [])[-1:] != [self.interactions]:
            self._collect()
        while self.running:
            wanted = max(1, int(self.interactions * (_HISTORY_SPACING - 1)))
            size = self.interactions_per_step or wanted
            if quiet := min(math.ceil(wanted / size), self._quiet_steps()):
                self._count_steps(-(-self._advance_on_the_clock(int(quiet) * size) // size))
                self._collect()
            else:
                self.step()
        self._warn_of_waiting_events("the run has ended before that")

    def restarted(self) -> Self:
        """A new model at t = 0, with the arguments and seeds that this one was made with."""
        return type(self)(**self._arguments)

    def fork(self, seed: int | None = None) -> Self:
        """A copy at the same time t. It goes on as this run would or, with a ``seed``, in its own way."""
        if self.run_state.is_in_a_meeting:
            raise InputError("A run cannot be forked in a meeting. Fork it between interactions.")
        seed = None if seed is None else check_count("seed", seed, maximum=2**128 - 1)
        network = self.run_state.network  # which never changes, so the two can share it
        twin = copy.deepcopy(self, {id(part): part for part in (network, vars(network).get("edges"))})
        if seed is not None:
            twin._reset_generators(seed)
            twin._reseed(seed)
        return twin

    def _draw_meetings_from(self, rng: np.random.Generator | None) -> None:
        if rng is None:
            self.run_state.rewind_stream()
        else:  # the seed that the same generator would have given a new model
            self._reseed(choose_seeds(rng, **dict.fromkeys(SEEDS))[-1])

    def _reseed(self, seed: int) -> None:
        """From now on draw who meets, and the hooks' numbers, from this seed."""
        self.run_state.reseed(seed)
        self.__dict__["interaction_seed"] = seed
        if not self.interactions:
            self._arguments["interaction_seed"] = seed

    def compile(self) -> None:
        """Load or compile all the code that this run needs, now and not when it has proved worth it."""
        with compiling_at_once():
            self._engine.prepare(with_loop=self._loop_may_stand_in())
            self.measures()

    def reasons_for_slowness(self) -> list[str]:
        """The words of each ``SlowRuleWarning`` that the code of this run has had so far."""
        run = self.run_state
        parts = [run.settings["opinion_rule"], run.settings["weight_rule"]]
        parts += [self._engine.program] if run.acting else []
        return [part.complaint for part in parts if part.complaint]

    @property
    def loop_key(self) -> Hashable:
        """Equal for models that run the same compiled code."""
        return self._engine.loop

    @property
    def status(self) -> str:
        """``running``, ``converged``, ``finished``, ``stalled`` or ``bailed_out``, as things are now."""
        self._take_up_stated_parameters()
        run, end_time = self.run_state, self.run_state.end_time
        if end_time is not None and run.interactions >= end_time:
            return "finished"
        if end_time is None and self._engine.has_converged():
            return "converged"
        if run.contacts is None and run.scheduler.stalled and not self._engine.has_hook("instead"):
            return "stalled"
        return "bailed_out" if run.interactions >= self._last_time else "running"

    @property
    def running(self) -> bool:
        """Whether the run goes on. As in any Mesa model, setting it to False halts the run."""
        return not self._halted and (self.status == "running" or bool(self._timetable.pending))

    @running.setter
    def running(self, value: bool) -> None:
        self._halted = not value

    @property
    def interactions(self) -> int:
        """The time t: every interaction so far, whatever its outcome."""
        return self.run_state.interactions

    @property
    def compromises(self) -> int:
        """How many of the interactions were between receptive agents."""
        return self.run_state.compromises

    @property
    def _last_time(self) -> int:
        end_time = self.run_state.end_time
        return self.run_state.settings["max_interactions"] if end_time is None else end_time

    # The parameters. Setting one checks it and acts at once, or is refused.

    @fallback
    def catalogue(self) -> Catalogue:
        """The declarations of this model's parameters, values and measures."""
        return self.run_state.settings.catalogue

    @fallback
    def settings(self) -> dict[str, Any]:
        """A copy of every parameter's present value."""
        return self.run_state.settings.as_dict()

    @property
    def rule_parameters(self) -> RuleParameters:
        return RuleParameters(*(getattr(self, name) for name in RuleParameters._fields))

    @fallback
    def notes(self) -> tuple[str, ...]:
        """What was assumed in reading the network and the opinions, such as which column holds them."""
        return tuple(self._notes)

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "interactions_per_step":
            value = None if value is None else check_count(name, value, 1)
        elif name[0] != "_" and "_ready" in self.__dict__ and name not in _PLAIN_ATTRIBUTES:
            if name in self.run_state.settings and name not in self._own_names:
                value = self._change(name, value)
            elif name in SEEDS and value != getattr(self, name):
                raise InputError(f"{name} has done its work by now. Give it when you make the model.")
            elif name not in names_set_anywhere(self._class) and self._act_on(name, value):
                return
        object.__setattr__(self, name, value)

    def _act_on(self, name: str, value: Any) -> bool:
        """Do what setting this name asks for. False if it is to be kept as an ordinary attribute."""
        declared = self.run_state.settings.catalogue
        if name in declared.aliases:
            setattr(self, declared.aliases[name], value)
        elif name == "log_meetings":
            self.run_state.is_logging = LOG_MEETINGS.check(value)
        elif name == "changes":
            self._plan(value)
            self._make_due_changes()
        elif name in ("rng", "seed"):
            self.reset_rng(np.random.default_rng() if value is None else value)
            return name == "rng"
        else:
            if name == "random":
                self._draw_meetings_from(np.random.default_rng(copy.copy(value).getrandbits(128)))
            is_too_late = (
                name == "agent_class" and "node_agents" in vars(self) and value is not self.agent_class
            )
            if name in _NOT_SETTABLE or name in declared.measures or name in declared.values or is_too_late:
                remedy = f"Set model.values[{name!r}]" if name in declared.values else "Make a new model"
                message = f"Setting model.{name} has no effect on the run. {remedy}, or use another name."
                warnings.warn(message, NoEffectWarning, stacklevel=3)
            return False
        return True

    def _change(self, name: str, value: Any) -> Any:
        run = self.run_state
        settings = run.settings.changed(name, value)
        if settings is not run.settings:
            run.take_up(settings, name)
            settings.warn_if_idle([name], self._timetable.pending)
            if name == "confidence_bound" and self._has_given_opinions and not run.interactions:
                warn_if_rounding_decides(run)
        return settings[name]

    # The state, and the ways of changing it by hand.

    @property
    def opinions(self) -> np.ndarray:
        """The live opinions in node order. Copy the array to keep a moment's state."""
        return self.run_state.opinions

    @opinions.setter
    def opinions(self, source: Any) -> None:
        self.run_state.opinions[:] = starting_opinions(source, self.network, self.opinion_seed)
        self._has_given_opinions = True
        warn_if_rounding_decides(self.run_state)

    @property
    def weights(self) -> np.ndarray:
        """A read-only copy of the weights in edge order; under node selection, products of two activities."""
        return _frozen(self.run_state.scheduler.edge_weights())

    @weights.setter
    def weights(self, values: Any) -> None:
        editing.set_weights(self.run_state, "weights", values)

    @property
    def activities(self) -> np.ndarray | None:
        """A read-only copy of the agents' activities under node selection; otherwise None."""
        run = self.run_state
        return _frozen(run.scheduler.state.activity.copy()) if run.settings["selection"] == "node" else None

    @activities.setter
    def activities(self, values: Any) -> None:
        editing.set_weights(self.run_state, "activities", values)

    @property
    def scheduler(self) -> Scheduler:
        """Picks who meets, and holds the weights."""
        return self._engine.scheduler

    @scheduler.setter
    def scheduler(self, scheduler: Scheduler) -> None:
        self.run_state.use_scheduler(scheduler)

    @fallback
    def values(self) -> Values:
        """The arrays of what agents and ties carry, by name, such as ``values["is_zealot"]``."""
        return Values(self.run_state)

    @property
    def is_varied(self) -> bool:
        """Whether agents or ties differ, or a variation's hook acts."""
        return self.run_state.tables is not None

    def draw(self, name: str, rng: np.random.Generator) -> np.ndarray:
        """A value for each agent, from the ``Distribution`` parameter of this name."""
        settings = self.run_state.settings
        given, found = settings[name], settings.catalogue.parameters[name]
        if isinstance(given, str) and given == "equal":
            raise InputError(f"{name} is 'equal', which gives nothing to draw from. Give it a distribution.")
        count = len(self.opinions)
        return draw_values(given, name, count, rng, found.low, found.high, self.network, found.above_low)

    @property
    def edges(self) -> np.ndarray:
        """The two nodes of each tie, the smaller first, shape (m, 2). A tie that moves keeps its row."""
        return self.run_state.edges

    @fallback
    def follows(self) -> np.ndarray | None:
        """For each tie: 1 if its first node follows its second, −1 for the reverse, 0 for both; else None."""
        return self.run_state.follows

    @property
    def network(self) -> Network:
        """The network that the model was last given. ``current_network()`` also has the ties that moved."""
        return self.run_state.network if "run_state" in vars(self) else self._network

    @network.setter
    def network(self, source: Any) -> None:
        if "run_state" not in vars(self):  # a subclass that keeps its argument before it calls __init__
            self._network = source
            return
        directed = self.run_state.settings["directed"]
        editing.set_network(self.run_state, load_network(source, seed=self.network_seed, directed=directed))

    def current_network(self) -> Network:
        """The network with its ties as they are now."""
        run = self.run_state
        return run.network_with(run.edges, run.follows) if run.moves else run.network

    def add_tie(self, one: Hashable, other: Hashable) -> None:
        """Tie two agents, named by label, with weight z₀. On a directed network ``one`` follows ``other``."""
        editing.add_tie(self.run_state, one, other)

    def cut_tie(self, one: Hashable, other: Hashable) -> None:
        """Remove the tie between two agents, named by label."""
        editing.cut_tie(self.run_state, one, other)

    def index_of(self, label: Hashable) -> int:
        """The number of the node with this label. Its text will do: ``"3"`` finds 3."""
        return self.run_state.nodes.index_of(label)

    # What the run has kept.

    def meetings(self) -> "pd.DataFrame":
        """The log: a row for each meeting, with the gap and the weight from before it, and t after it."""
        return logged_meetings(self.run_state)

    @fallback
    def log_meetings(self) -> bool:
        """Whether meetings are logged. It can be switched on and off in mid-run."""
        return self.run_state.is_logging

    @fallback
    def changes(self) -> tuple[Change, ...]:
        """The planned changes that are still to come. Setting this replaces them."""
        return self._timetable.pending

    @fallback
    def changes_made(self) -> tuple[Made, ...]:
        """Each planned change that the run has had, with the time at which it got it."""
        return self._timetable.made

    @fallback
    def snapshots(self) -> dict[int, Snapshot]:
        """The opinions and weights at each time that was asked for and has come, by that time."""
        return self._snapshots.by_time(self.run_state, has_ended=self.status != "running")

    # The measures, which read the state and change nothing.

    def record(self) -> dict[str, Any]:
        """One row of the DataCollector."""
        return self.measures() | {name: getattr(self, name) for name in SEEDS}

    def measures(self) -> dict[str, Any]:
        """Every measure, now: the model's own, and those of its variations."""
        check_range(self.run_state)
        self._take_up_stated_parameters()
        declared = self.run_state.settings.catalogue.measures
        outer, self._moment = self._moment, Moment(self._engine)
        try:
            return {name: take_measure(declared[name], self) for name in self._measure_names}
        finally:
            self._moment = outer

    def __getattr__(self, name: str) -> Any:
        """Each measure is also an attribute, and so is each parameter's short name."""
        run = self.__dict__.get("run_state")
        if run and name in run.settings.catalogue.aliases and name not in names_set_anywhere(self._class):
            return run.settings[run.settings.catalogue.aliases[name]]
        if run and name in run.settings.catalogue.measures and not hasattr(type(self), name):
            return take_measure(run.settings.catalogue.measures[name], self)
        return object.__getattribute__(self, name)

    def _now(self) -> Moment:
        if self._moment is None:
            self._take_up_stated_parameters()
        return self._moment or Moment(self._engine)

    def cluster_labels(self) -> np.ndarray:
        """Each node's cluster, numbered from 0 in the order of the clusters' first nodes."""
        return self._now().labels

    def cluster_sizes(self) -> np.ndarray:
        """The number of nodes in each cluster."""
        now = self._now()
        if now.sizes is None:
            now.sizes = np.bincount(self.cluster_labels())
        return now.sizes

    def clusters_are_final(self) -> bool:
        """The measure ``final``. Nothing can be proved of a user's own way of meeting."""
        ours = not self.run_state.settings["opinion_rule"].is_custom and self._meets_as_written()
        return (
            ours
            and not self._timetable.pending
            and self._engine.only_compromises()
            and self._now().clusters_hold()
        )

    def tie_statistics(self) -> TieStatistics:
        return self._now().tie_statistics

    def end_bounds(self) -> np.ndarray:
        """The confidence bound at each end of each tie, in the shape of ``edges``."""
        return self._engine.end_bounds()

    def degrees(self) -> np.ndarray:
        """Each node's number of ties, whatever their directions."""
        return self._now().degrees()

    def receptive_edges(self) -> np.ndarray:
        """For each edge, whether either end is receptive to the other."""
        return self._now().receptive_ties()

    def effective_graph(self) -> "nx.Graph":
        """Every node, by label and with its ``opinion``, and the receptive edges with their ``weight``."""
        return self._now().effective_graph()

    # Mesa's space, and what a user's subclasses change.

    @fallback
    def grid(self) -> "Grid":
        """The network as a ``mesa.discrete_space.Network``, built when first asked for."""
        return self._mirror()

    def cell_of(self, agent: OpinionAgent) -> Any:
        return self._mirror().cell_at(agent.index)

    def is_a_cell(self, value: Any) -> bool:
        return self._grid is not None and value in self._grid.all_cells

    def _mirror(self) -> "Grid":
        from model.grid import Grid

        if self._grid is None:
            self.network.require_edges("it has no grid")
            self._grid = Grid(self.run_state, self.node_agents, self.random)
        self._grid.follow()
        return self._grid

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_grid": None}

    def _new_agents(self) -> Any:
        count = len(self.run_state.opinions)
        if self.network.is_crowd and count > MOST_MESA_AGENTS:
            return AgentsOnDemand(self)
        return [self.agent_class(self, index) for index in range(count)]

    def _adopt(self, agent_class: Any, reporters: Any) -> None:
        """Take on a user's class of agents, and make them at once, since making them may set opinions."""
        if agent_class is not None:
            self.agent_class = agent_class
        if not (isinstance(self.agent_class, type) and issubclass(self.agent_class, OpinionAgent)):
            raise InputError(f"agent_class must be a subclass of OpinionAgent, not {self.agent_class!r}.")
        declared = self.run_state.settings.catalogue.values
        known = [name for name, value in declared.items() if isinstance(value, AgentValue)]
        if self.agent_class is not OpinionAgent:
            self._make_agents()
            read_own_traits(self.agent_class, self.node_agents)
        reporters = agent_reporters_from(reporters, known if self.agent_class is OpinionAgent else None)
        if reporters and self.network.is_crowd:
            self._make_agents()  # if it is too large for that, say so now
        self.datacollector = RowCollector((*self._measure_names, *SEEDS), reporters)

    def _take_up_stated_parameters(self) -> None:
        """A subclass may compute one of the rules' parameters in a property. The run must know it too."""
        if type(self) is not AdaptiveDWModel and stated_by_property(self._class) & _STATED:
            stated = self.rule_parameters._asdict() | {name: getattr(self, name) for name in _LIMITS}
            for name, value in stated.items():
                if value != self.run_state.settings[name]:
                    self._change(name, value)

    @property
    def _class(self) -> Any:
        return type(self)

    @property
    def _agents_step(self) -> bool:
        """Whether agents have a ``step`` for ours to call. A model with a step of its own calls it there."""
        return self.agent_class.step is not mesa.Agent.step and type(self).step is AdaptiveDWModel.step

    @property
    def _takes_real_steps(self) -> bool:
        """Whether a step does more than interact and record, so that none may be skipped."""
        return type(self).step is not AdaptiveDWModel.step or self._agents_step

    def _meets_as_written(self) -> bool:
        return (
            getattr(self.interact, "__func__", None) is _STANDARD_INTERACT
            and getattr(self.opinion_after, "__func__", None) is _STANDARD_OPINION
            and are_standard(self.agent_class, self._agents_so_far())
        )

    def _loop_may_stand_in(self) -> bool:
        """A loop does the standard interaction, so any override rules it out."""
        return self._meets_as_written() and self.run_state.scheduler.is_standard()


_STANDARD_INTERACT, _STANDARD_OPINION = AdaptiveDWModel.interact, AdaptiveDWModel.opinion_after
_DEFAULTS = {name: one.default for name, one in inspect.signature(AdaptiveDWModel).parameters.items()}
_KEYWORDS = ("seed", *_DEFAULTS)
_PLAIN_ATTRIBUTES = frozenset({"datacollector", "last_interaction", "running", "steps", "time"})
_LIMITS = ("tolerance", "max_interactions")
_STATED = {*RuleParameters._fields, *_LIMITS, "rule_parameters"}


def _frozen(array: np.ndarray) -> np.ndarray:
    """Writing to a copy would be lost in silence; this makes it an error."""
    array.flags.writeable = False
    return array
