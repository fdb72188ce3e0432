"""Unequal bounds and compromise, after Lorenz (2010)."""

from collections.abc import Iterator
from typing import Any

from agents.declarations import Distribution, Variation


class UnequalBounds(Variation):
    """Some agents are more open-minded than others."""

    rank, reads = 10, ()

    bound_distribution = Distribution(label="Spread of bounds", help="each agent's own confidence bound")

    def is_on(self) -> bool:
        return not (isinstance(self.bound_distribution, str) and self.bound_distribution == "equal")

    def idle(self) -> Iterator[tuple[str, str]]:
        if self.is_on():
            yield "confidence_bound", "each agent has its own, from bound_distribution"

    def start(self, model: Any, rng: Any) -> None:
        model.values["confidence_bound"] = model.draw("bound_distribution", rng)


class UnequalCompromise(Variation):
    """Some agents give way more than others."""

    rank, reads = 11, ()

    compromise_distribution = Distribution(
        0, 0.5, above_low=True, label="Spread of compromise", help="each agent's own compromise"
    )

    def is_on(self) -> bool:
        return not (isinstance(self.compromise_distribution, str) and self.compromise_distribution == "equal")

    def idle(self) -> Iterator[tuple[str, str]]:
        if self.is_on() and str(self.weight_rule) in ("paper", "engagement"):
            yield "compromise", "each agent has its own, from compromise_distribution"

    def start(self, model: Any, rng: Any) -> None:
        model.values["compromise"] = model.draw("compromise_distribution", rng)
