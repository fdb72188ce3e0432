"""The fit to Mesa 3.3 and 3.5. Everything that depends on Mesa's private names is in this file."""

import copy
import math
import operator
import warnings
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from numbers import Integral
from typing import Any, Self

import mesa
import numpy as np

from agents import OpinionAgent
from model.crowd.agents import AgentsOnDemand
from model.errors import InputError, NoEffectWarning
from model.parameters import check_count

__all__ = ["NetworkModel", "RowCollector"]

_MESA = tuple(int(part) for part in mesa.__version__.split(".")[:2])

_USE_CHANGES = "To act after so many interactions, use changes=."


class RowCollector(mesa.DataCollector):
    """A DataCollector whose columns share their work: all come from one call of the model's ``record``."""

    def __init__(self, columns: Iterable[str], agent_reporters: Mapping[str, Any]) -> None:
        self._row: dict[str, Any] = {}
        super().__init__(
            {column: [operator.getitem, [self._row, column]] for column in columns},
            # Mesa would wrap a name in a function that cannot be pickled, and that hides a misspelling.
            {
                name: operator.attrgetter(how) if isinstance(how, str) else how
                for name, how in agent_reporters.items()
            },
        )
        self._validated = True  # Mesa would try each of our reporters once more, in every run

    def collect(self, model: Any) -> None:
        self._row.update(model.record())
        super().collect(model)


class NetworkModel(mesa.Model):
    """A Mesa model with one agent for each node, made when first asked for: a compiled run needs none."""

    agent_class: type[OpinionAgent] = OpinionAgent
    datacollector: Any
    _rng: Any
    _events: tuple[Any, ...] = ()
    time: float  # from Mesa 3.4 on

    def __init__(self, rng: Any, seed: Any = None) -> None:
        if seed is not None:
            if rng is not None:
                raise InputError("seed and rng are two names for one thing. Give one of them.")
            rng = check_count("seed", seed, maximum=2**128 - 1)
        super().__init__(rng=None if rng is None else _checked_rng(rng))
        self._agents_made = 0

    # What the model that holds the run must supply.

    def _new_agents(self) -> Any:
        raise NotImplementedError

    def _draw_meetings_from(self, rng: np.random.Generator | None) -> None:
        """Seed the run's own stream from this generator; with None, take it back to its last seeding."""
        raise NotImplementedError

    def _steps_behind(self) -> float:
        """How many steps' worth of interactions have been done without moving the clock."""
        raise NotImplementedError

    def _steps_left(self) -> float:
        raise NotImplementedError

    # The random generators. Meetings have a stream of their own, which must follow them.

    def reset_rng(self, rng: Any = None) -> None:
        """Go on with new random numbers from this seed. With none, go back to those of the last seed."""
        self._reset_generators(None if rng is None else _checked_rng(rng, allow_sequence=True))
        self._draw_meetings_from(None if rng is None else self.rng)

    def reset_randomizer(self, seed: Any = None) -> None:
        """Another name for ``reset_rng``."""
        self.reset_rng(seed)

    def _reset_generators(self, rng: Any) -> None:
        """Mesa's own two, which a user's agents may draw from."""
        if rng is None:
            bits = getattr(np.random, self._rng["bit_generator"])()
            bits.state = self._rng
            generator = np.random.Generator(bits)
        else:
            generator = np.random.default_rng(rng)
            self._rng = generator.bit_generator.state
            self._seed = rng if isinstance(rng, int) else int(copy.deepcopy(generator).integers(2**31 - 1))
        self.__dict__["rng"] = generator
        self.random.seed(self._seed)

    # The agents.

    @cached_property
    def node_agents(self) -> list[OpinionAgent]:
        """The agents, in node order."""
        return self._new_agents()

    def _agents_so_far(self) -> Collection[OpinionAgent]:
        agents = self.__dict__.get("node_agents", ())
        return agents.made.values() if isinstance(agents, AgentsOnDemand) else agents

    @property
    def agents(self) -> Any:
        self._make_agents()
        return super().agents

    @property
    def agents_by_type(self) -> Any:
        self._make_agents()
        return super().agents_by_type

    @property
    def agent_types(self) -> list[type]:
        return list(self.agents_by_type)

    def _make_agents(self) -> None:
        if not self.__dict__.get("_making_agents"):  # an agent's __init__ may itself ask for the agents
            self._making_agents = True
            try:
                iter(self.node_agents)  # which a large crowd refuses
            finally:
                self._making_agents = False

    def register_agent(self, agent: mesa.Agent) -> None:
        super().register_agent(agent)
        # Mesa 3.3 numbers agents in a table on their class, which would keep every model alive for ever.
        getattr(mesa.Agent, "_ids", {}).pop(self, None)
        self._agents_made += 1
        agent.unique_id = self._agents_made

    def deregister_agent(self, agent: mesa.Agent) -> None:
        if isinstance(agent, OpinionAgent):
            raise InputError(
                f"The agent {agent.label!r} is a node of the network, and cannot be removed. "
                "To take it out of the run, cut its ties with model.cut_tie."
            )
        super().deregister_agent(agent)

    def remove_all_agents(self) -> None:
        self.deregister_agent(self.node_agents[0])

    # The record and the clock.

    def _collect(self) -> None:
        collector = self.datacollector
        collector.collect(self)
        if _MESA < (3, 4):  # its batch_run looks agents' rows up by their place, not by their step
            for records in (collector._agent_records, collector._agenttype_records):
                if self.steps in records:
                    rows = records.pop(self.steps)
                    records[len(records) if self.steps or self.running else -1] = rows

    def _quiet_steps(self) -> float:
        """How many steps can pass before an event is due that someone has scheduled."""
        if not (schedule := getattr(self, "_default_schedule", None)):
            return math.inf
        events = vars(self)["_event_list"].peek_ahead(2)
        times = [event.time for event in events if event is not schedule._current_event]
        return max(math.ceil(times[0] - self.time) - 1, 0) if times else math.inf

    def _wrapped_step(self, *arguments: Any, **named: Any) -> None:
        try:
            super()._wrapped_step(*arguments, **named)
        except BaseException:
            self._count_steps(0)  # after an error or Ctrl-C, Mesa 3.5 would never take another step
            raise

    def _count_steps(self, count: int) -> None:
        """Move Mesa's clock on over quiet steps whose interactions were done in one go."""
        self.steps += count
        if _MESA >= (3, 4):
            self.time += count
        if schedule := getattr(self, "_default_schedule", None):
            schedule.stop()
            schedule.schedule = type(schedule.schedule)(interval=1.0, start=self.time + 1)
            schedule.start()

    if hasattr(mesa.Model, "schedule_event"):  # from Mesa 3.5 on

        def schedule_event(self, function: Any, *, at: Any = None, after: Any = None, **options: Any) -> Any:
            """As in Mesa. The clock counts steps, and ``advance``, ``interact`` and ``meet`` take none."""
            if at is not None and (behind := self._steps_behind()) >= 1:
                cause = (
                    f"Mesa's clock stands at {self.time:g}, {behind:,.0f} steps behind the run, since "
                    "advance, interact and meet leave it alone."
                )
                if at - self.time > self._steps_left():
                    raise InputError(f"An event at {at:g} would never come. {cause} {_USE_CHANGES}")
                warnings.warn(
                    f"This event will come late. {cause} {_USE_CHANGES}", NoEffectWarning, stacklevel=2
                )
            event = super().schedule_event(function, at=at, after=after, **options)  # type: ignore[misc]
            self._events = (*self._events, event)
            return event

    def _warn_of_waiting_events(self, why: str) -> None:
        """Once for each event that ``schedule_event`` made, and that has not come."""
        times = [event.time for event in self._events if event.time > self.time and not event.CANCELED]
        self._events = ()
        if times:
            message = f"An event is scheduled at {min(times):g}, but {why}. {_USE_CHANGES}"
            warnings.warn(message, NoEffectWarning, stacklevel=3)

    def __copy__(self) -> Self:
        """A shallow copy would share its arrays, and its ``step`` would move the original."""
        return copy.deepcopy(self)


def _checked_rng(rng: Any, allow_sequence: bool = False) -> Any:
    if isinstance(rng, list | tuple | np.ndarray) and allow_sequence:
        return np.random.SeedSequence(rng)
    if isinstance(rng, Integral | float):
        return check_count("rng", rng, maximum=2**128 - 1)
    if not isinstance(rng, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence):
        raise InputError(f"rng must be None, a whole number or a NumPy random generator, not {rng!r}.")
    return rng
