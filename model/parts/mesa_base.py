"""The fit to Mesa 3.3 and 3.5: agents and a grid made on demand, the clock, copies and cheap collection."""

import copy
import math
import operator
from collections.abc import Iterable, Mapping
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, Self

import mesa
import numpy as np

from agents import OpinionAgent
from model.errors import InputError, did_you_mean
from model.parameters import check_count
from model.parts.fallback import fallback

if TYPE_CHECKING:
    from model.parts.grid import Grid

__all__ = ["NetworkModel", "RowCollector"]

_MESA = tuple(int(part) for part in mesa.__version__.split(".")[:2])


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
    _grid: "Grid | None" = None

    def __init__(self, rng: Any, seed: Any = None) -> None:
        if seed is not None:
            if rng is not None:
                raise InputError("seed and rng are two names for one thing. Give one of them.")
            rng = check_count("seed", seed, maximum=2**128 - 1)
        if isinstance(rng, Integral | float):
            rng = check_count("rng", rng, maximum=2**128 - 1)
        elif not (
            rng is None
            or isinstance(rng, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence)
        ):
            raise InputError(f"rng must be None, a whole number or a NumPy random generator, not {rng!r}.")
        super().__init__(rng=rng)
        self._agents_made = 0

    @cached_property
    def node_agents(self: Any) -> list[OpinionAgent]:
        """The agents, in node order."""
        return [self.agent_class(self, index) for index in range(self.network.node_count)]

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

    @fallback
    def grid(self) -> "Grid":
        """The network as a ``mesa.discrete_space.Network``, built when first asked for."""
        return self._mirror()

    def _mirror(self) -> "Grid":
        from model.parts.grid import Grid

        if self._grid is None:
            self._grid = Grid(self)
        self._grid.follow(self)
        return self._grid

    def deregister_agent(self, agent: mesa.Agent) -> None:
        if isinstance(agent, OpinionAgent):
            raise InputError(
                f"The agent {agent.label!r} is a node of the network, and cannot be removed. "
                "To take it out of the run, cut its ties with model.cut_tie."
            )
        super().deregister_agent(agent)

    def _reporters(self: Any, wanted: Any) -> dict[str, Any]:
        """Mesa's ``agent_reporters``, from a mapping, attributes' names, or True for the opinion."""
        if wanted is None or isinstance(wanted, bool):
            wanted = ["opinion"] * bool(wanted)
        if not isinstance(wanted, Iterable):
            raise InputError(
                f"agent_reporters must be True, names of attributes or a mapping, not {wanted!r}."
            )
        names = [wanted] if isinstance(wanted, str) else wanted
        reporters = dict(wanted) if isinstance(wanted, Mapping) else {name: name for name in names}
        for name in reporters.values():
            if (
                isinstance(name, str)
                and self.agent_class is OpinionAgent
                and not hasattr(self.node_agents[0], name)
            ):
                near = did_you_mean(name, [*dir(OpinionAgent), *self._catalogue.values])
                raise InputError(f"agent_reporters names {name!r}, which agents do not have.{near}")
        return reporters

    def _collect(self: Any) -> None:
        collector = self.datacollector
        collector.collect(self)
        if _MESA < (3, 4):  # its batch_run looks agents' rows up by their place, not by their step
            for records in (collector._agent_records, collector._agenttype_records):
                if self.steps in records:
                    rows = records.pop(self.steps)
                    records[len(records) if self.steps or self.running else -1] = rows

    def _quiet_steps(self: Any) -> float:
        """How many steps can pass before an event is due that someone has scheduled."""
        if not hasattr(self, "_default_schedule"):
            return math.inf
        step = self._default_schedule._current_event
        times = [event.time for event in self._event_list.peek_ahead(2) if event is not step]
        return max(math.ceil(times[0] - self.time) - 1, 0) if times else math.inf

    def _count_steps(self: Any, count: int) -> None:
        """Move Mesa's clock on over quiet steps whose interactions were done in one go."""
        self.steps += count
        if _MESA >= (3, 4):
            self.time += count
        if schedule := getattr(self, "_default_schedule", None):
            schedule.stop()
            schedule.schedule = type(schedule.schedule)(interval=1.0, start=self.time + 1)
            schedule.start()

    def register_agent(self, agent: mesa.Agent) -> None:
        super().register_agent(agent)
        # Mesa 3.3 numbers agents in a table on their class, which would keep every model alive for ever.
        getattr(mesa.Agent, "_ids", {}).pop(self, None)
        self._agents_made += 1
        agent.unique_id = self._agents_made

    def _adopt(self, agent_class: Any) -> None:
        """Take on a user's class of agents, and make them at once, since making them may set opinions."""
        if agent_class is not None:
            self.agent_class = agent_class
        if not (isinstance(self.agent_class, type) and issubclass(self.agent_class, OpinionAgent)):
            raise InputError(f"agent_class must be a subclass of OpinionAgent, not {self.agent_class!r}.")
        if self.agent_class is not OpinionAgent:
            self._make_agents()
            self._read_own_traits()

    def _read_own_traits(self, *agents: OpinionAgent) -> None:
        """A subclass may state a trait as a class attribute or a property. The engine must know it too."""
        for name in self.agent_class.traits_of_its_own:
            for agent in agents or self.node_agents:
                getattr(OpinionAgent, name).fset(agent, getattr(agent, name))

    def _make_agents(self) -> None:
        if not self.__dict__.get("_making_agents"):  # an agent's __init__ may itself ask for the agents
            self._making_agents = True
            try:
                _ = self.node_agents
            finally:
                self._making_agents = False

    def _agents_are_standard(self) -> bool:
        """Whether every agent interacts as ``OpinionAgent`` was written to, so that the loop may stand in."""
        made: Any = self.__dict__.get("node_agents", ())
        kinds: set[Any] = {self.agent_class, *map(type, made)}
        return all(
            (kind.interact, kind.opinion) == _STANDARD_AGENT and not kind.traits_of_its_own for kind in kinds
        ) and not any("interact" in agent.__dict__ for agent in made)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_grid": None}

    def __copy__(self) -> Self:
        """A shallow copy would share its arrays, and its ``step`` would move the original."""
        return copy.deepcopy(self)


_STANDARD_AGENT = (OpinionAgent.interact, OpinionAgent.opinion)
