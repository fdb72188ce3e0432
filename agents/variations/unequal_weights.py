"""Unequal initial weights."""

import math
from collections.abc import Iterator
from typing import Any

from agents.declarations import Choice, Variation
from agents.errors import InputError

_PARETO_SHAPE = 2.0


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

    def starting_weights(self, weights: Any, network: Any, rng: Any) -> Any:
        return draw_weights(self.weight_distribution, len(weights), network, rng)


def draw_weights(distribution: str, count: int, network: Any, rng: Any) -> Any:
    """Unequal weights for the ties, or activities for the agents, divided by the largest into (0, 1]."""
    import numpy as np  # not at the top: a command line reads this module to print its help

    kind, _, shape = distribution.partition(":")
    if kind == "network":
        weights = _own_weights(network)
    else:
        # Inverse transforms of a number strictly between 0 and 1.
        tail = np.maximum(rng.random(count), 2.0**-54)
        if kind == "uniform":
            weights = tail
        elif kind == "exponential":
            weights = -np.log(tail)
        else:
            weights = tail ** (-1 / float(shape or _PARETO_SHAPE))
    return np.maximum(weights / weights.max(initial=0), np.finfo(float).smallest_subnormal)


def _own_weights(network: Any) -> Any:
    if network.edge_weights is None:
        raise InputError(
            f"weight_distribution 'network' needs edge weights, and {network.name} has none. "
            "Use a file with a weight for each edge, or another distribution."
        )
    (bad,) = (~((network.edge_weights > 0) & (network.edge_weights < math.inf))).nonzero()
    if len(bad):
        one, other = (network.labels[node] for node in network.edges[bad[0]])
        raise InputError(
            f"weight_distribution 'network' needs positive weights, but the edge from {one!r} to {other!r} "
            f"has {network.edge_weights[bad[0]]:g}. Mend or remove that edge."
        )
    return network.edge_weights
