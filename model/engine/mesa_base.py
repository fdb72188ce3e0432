"""The fit to Mesa 3.3 and 3.5: agents made on demand, copies, checked attributes and cheap collection."""

import copy
import operator
from collections.abc import Callable, Iterable
from functools import cached_property
from numbers import Integral
from typing import Any, Generic, Self, TypeVar

import mesa
import numpy as np

from agents import OpinionAgent
from model.errors import InputError
from model.networks import Network
from model.parameters import check_count

__all__ = ["Checked", "NetworkModel", "RowCollector"]

Value = TypeVar("Value")


class Checked(Generic[Value]):
    """An attribute that passes through ``check(name, value)`` whenever it is set."""

    def __init__(self, check: Callable[[str, Any], Value]) -> None:
        self._check = check

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, model: Any, owner: type | None = None) -> Value:
        return self if model is None else model.__dict__[self._name]  # type: ignore[return-value]

    def __set__(self, model: Any, value: Any) -> None:
        model.__dict__[self._name] = self._check(self._name, value)


class RowCollector(mesa.DataCollector):
    """A DataCollector whose columns share their work: all come from one call of the model's ``record``."""

    def __init__(self, columns: Iterable[str]) -> None:
        self._row: dict[str, Any] = {}
        super().__init__({column: [operator.getitem, [self._row, column]] for column in columns})

    def collect(self, model: Any) -> None:
        self._row.update(model.record())
        super().collect(model)


class NetworkModel(mesa.Model):
    """A Mesa model with one agent for each node, made when first asked for: a compiled run needs none."""

    agent_class: type[OpinionAgent] = OpinionAgent
    network: Network

    def __init__(self, rng: Any) -> None:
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
    def node_agents(self) -> list[OpinionAgent]:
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
        return all((kind.interact, kind.opinion) == _STANDARD_AGENT for kind in kinds) and not any(
            "interact" in agent.__dict__ for agent in made
        )

    def __copy__(self) -> Self:
        """A shallow copy would share its arrays, and its ``step`` would move the original."""
        return copy.deepcopy(self)


_STANDARD_AGENT = (OpinionAgent.interact, OpinionAgent.opinion)
