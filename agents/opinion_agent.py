"""One person in the network."""

from collections.abc import Hashable
from numbers import Real
from typing import Any

import mesa

__all__ = ["OpinionAgent"]


class OpinionAgent(mesa.Agent):
    """A node with an opinion in [0, 1], which lives in cell ``index`` of the model's ``opinions`` array.

    To change how agents meet, override ``interact`` and name the subclass as the model's ``agent_class``.
    """

    def __init__(self, model: Any, index: int) -> None:
        super().__init__(model)
        self.index = index

    @property
    def label(self) -> Hashable:
        """The node's name in the network."""
        return self.model.network.labels[self.index]

    @property
    def opinion(self) -> float:
        """The agent's opinion. Setting it takes effect at once, on the stopping rule too."""
        return float(self.model.opinions[self.index])

    @opinion.setter
    def opinion(self, value: float) -> None:
        if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
            raise ValueError(f"The opinion of {self.label!r} must be a number in [0, 1], not {value!r}.")
        self.model.opinions[self.index] = value

    def interact(self, other: "OpinionAgent") -> None:
        """Meet ``other``: both apply the opinion rule, and both start from the old opinions."""
        rule, p = self.model.opinion_rule, self.model.rule_parameters
        mine, theirs = self.opinion, other.opinion
        self.opinion, other.opinion = rule(mine, theirs, p), rule(theirs, mine, p)
