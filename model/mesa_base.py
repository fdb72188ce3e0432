"""The fit to Mesa 3.3 and 3.5. Everything that depends on Mesa's private names is in this file."""

import copy
import math
import operator
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from numbers import Integral
from typing import Any, Self

import mesa
import numpy as np

from agents import OpinionAgent
from model.crowd.agents import AgentsOnDemand
from model.errors import InputError
from model.parameters import check_count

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
    datacollector: Any
    time: float  # from Mesa 3.4 on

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

    def _new_agents(self) -> Any:
        raise NotImplementedError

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

    def _count_steps(self, count: int) -> None:
        """Move Mesa's clock on over quiet steps whose interactions were done in one go."""
        self.steps += count
        if _MESA >= (3, 4):
            self.time += count
        if schedule := getattr(self, "_default_schedule", None):
            schedule.stop()
            schedule.schedule = type(schedule.schedule)(interval=1.0, start=self.time + 1)
            schedule.start()

    def __copy__(self) -> Self:
        """A shallow copy would share its arrays, and its ``step`` would move the original."""
        return copy.deepcopy(self)
