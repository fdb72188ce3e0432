"""One person in the network."""

from collections.abc import Hashable
from numbers import Real
from typing import Any, ClassVar

import mesa
import numpy as np

from agents.declarations import AgentValue
from agents.errors import InputError

__all__ = ["OpinionAgent"]


class OpinionAgent(mesa.Agent):
    """A node with an opinion in [0, 1], which lives in cell ``index`` of the model's ``opinions`` array.

    Its traits, and the values that variations declare for it, live in ``model.values`` in the same way.
    Setting any of them takes effect at once, on the stopping rule too. To change how agents meet, write a
    variation, or override ``interact`` and name the subclass as the model's ``agent_class``.
    """

    traits_of_its_own: ClassVar[tuple[str, ...]] = ()
    """The traits that a subclass states as a class attribute or a property."""

    def __init__(self, model: Any, index: int) -> None:
        super().__init__(model)
        self.index = index

    def interact(self, other: "OpinionAgent") -> None:
        """Meet ``other``: both apply the opinion rule, and both start from the old opinions."""
        new_opinion = self.model.opinion_after
        self.opinion, other.opinion = new_opinion(self, other), new_opinion(other, self)

    @property
    def label(self) -> Hashable:
        """The node's name in the network."""
        return self.model.network.labels[self.index]

    @property
    def opinion(self) -> float:
        return float(self.model.opinions[self.index])

    @opinion.setter
    def opinion(self, value: float) -> None:
        if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
            raise InputError(f"The opinion of {self.label!r} must be a number in [0, 1], not {value!r}.")
        self.model.opinions[self.index] = value

    @property
    def confidence_bound(self) -> float:
        """The agent's own c: the model's, unless it was given one. A zealot's is 0."""
        return 0.0 if self.is_zealot else _value_of(self, "confidence_bound")

    @confidence_bound.setter
    def confidence_bound(self, value: float) -> None:
        self.model.run_state.set_value_of("confidence_bound", self.index, value)

    @property
    def compromise(self) -> float:
        """The agent's own μ: the model's, unless it was given one."""
        return _value_of(self, "compromise")

    @compromise.setter
    def compromise(self, value: float) -> None:
        self.model.run_state.set_value_of("compromise", self.index, value)

    @property
    def is_zealot(self) -> bool:
        """Whether the agent keeps its opinion, whatever it hears."""
        return bool(_value_of(self, "is_zealot"))

    @is_zealot.setter
    def is_zealot(self, value: bool) -> None:
        if not isinstance(value, Real | np.bool_) or value not in (0, 1):
            raise InputError(f"is_zealot must be True or False, not {value!r}.")
        self.model.run_state.set_value_of("is_zealot", self.index, float(value))

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        stated = {name: getattr(cls, name) for name in ("confidence_bound", "compromise", "is_zealot")}
        cls.traits_of_its_own = tuple(
            name
            for name, trait in stated.items()
            if trait is not vars(OpinionAgent)[name] and not callable(trait)
        )

    def __getattr__(self, name: str) -> Any:
        if name == "cell" and "index" in vars(self):
            return self.model.cell_of(self)
        if self._is_declared(name):
            return _value_of(self, name)
        return object.__getattribute__(self, name)

    def __setattr__(self, name: str, value: Any) -> None:
        if self._is_declared(name):
            self.model.run_state.set_value_of(name, self.index, value)
        elif name == "cell" and self.model.is_a_cell(value):
            raise InputError("An agent is its node, and cannot move. Use model.add_tie and model.cut_tie.")
        else:
            super().__setattr__(name, value)

    def _is_declared(self, name: str) -> bool:
        """Whether a variation gives agents a value of this name."""
        if "index" not in self.__dict__ or hasattr(type(self), name):
            return False
        return isinstance(self.model.run_state.settings.catalogue.values.get(name), AgentValue)


def _value_of(agent: OpinionAgent, name: str) -> float:
    return agent.model.run_state.value_of(name, agent.index)
