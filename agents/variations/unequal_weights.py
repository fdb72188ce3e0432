"""Unequal initial weights. ``model.initial.starting_weights`` draws them."""

from collections.abc import Iterator
from typing import Any

from agents.declarations import Choice, Variation


class WeightLaw(Choice):
    """One of the choices, or ``pareto:SHAPE``."""

    @property
    def allowed(self) -> str:
        return f"one of {', '.join(self.choices)}, or pareto:SHAPE with a shape from 0.1 to 100"

    def _standard(self, value: Any) -> Any:
        kind, _, shape = str(value).partition(":")
        if kind == "pareto" and shape.replace(".", "", 1).isdecimal() and 0.1 <= float(shape) <= 100:
            return f"pareto:{float(shape):g}"
        return super()._standard(value)


class UnequalWeights(Variation):
    """Some ties start stronger than others."""

    rank, reads = 3, ()

    weight_distribution = WeightLaw(
        ("equal", "uniform", "exponential", "pareto", "network"),
        label="Starting weights",
        help="how the first weights are spread",
    )

    def is_on(self) -> bool:
        return bool(self.weight_distribution != "equal")

    def objection(self) -> str | None:
        if (self.weight_distribution, self.selection) == ("network", "node"):
            return (
                "weight_distribution 'network' gives weights to edges, so it cannot go with selection 'node'."
            )
        return None

    def idle(self) -> Iterator[tuple[str, str]]:
        if self.is_on():
            yield "initial_weight", "the weights come from weight_distribution"
