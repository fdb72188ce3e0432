"""A run's starting point: its seeds, its opinions and its weights."""

from typing import Any

import numpy as np

from model.errors import InputError
from model.networks import Network
from model.networks.opinions import resolve_opinions
from model.parameters import SEED_LIMIT, check_count

__all__ = ["choose_seeds", "interaction_sequence", "starting_opinions", "starting_weights"]

# Each use has a branch of its own, so that equal seeds never give related numbers.
_OPINIONS, _WEIGHTS, _INTERACTIONS = 1, 2, 3

_PARETO_SHAPE = 2.0


def choose_seeds(rng: np.random.Generator, **given: Any) -> list[int]:
    """Keep each seed that is given and derive the others. Giving one does not change the others."""
    derived = (rng.random(len(given)) * SEED_LIMIT).astype(np.int64).tolist()
    return [
        fallback if seed is None else check_count(name, seed, maximum=2**128 - 1)
        for (name, seed), fallback in zip(given.items(), derived, strict=True)
    ]


def interaction_sequence(seed: int) -> np.random.SeedSequence:
    return np.random.SeedSequence(seed, spawn_key=(_INTERACTIONS,))


def starting_opinions(source: Any, network: Network, seed: int) -> np.ndarray:
    """The user's opinions, or uniform ones."""
    if source is None:
        return _uniform(seed, _OPINIONS, network.node_count)
    return np.array(resolve_opinions(source, network), dtype=np.float64)


def starting_weights(distribution: str, network: Network, selection: str, seed: int) -> np.ndarray:
    """Unequal weights for the edges, or activities for the nodes, divided by the largest into (0, 1]."""
    kind, _, shape = distribution.partition(":")
    if kind == "network":
        weights = _own_weights(network, selection)
    else:
        count = network.edge_count if selection == "edge" else network.node_count
        # Inverse transforms of a number strictly between 0 and 1.
        tail = np.maximum(_uniform(seed, _WEIGHTS, count), 2.0**-54)
        if kind == "uniform":
            weights = tail
        elif kind == "exponential":
            weights = -np.log(tail)
        else:
            weights = tail ** (-1 / float(shape or _PARETO_SHAPE))
    return np.maximum(weights / weights.max(initial=0), np.finfo(float).smallest_subnormal)


def _own_weights(network: Network, selection: str) -> np.ndarray:
    if selection != "edge":
        raise InputError(
            "weight_distribution 'network' gives weights to edges, so it needs selection 'edge'."
        )
    if network.edge_weights is None:
        raise InputError(
            f"weight_distribution 'network' needs edge weights, and {network.name} has none. "
            "Use a file with a weight for each edge, or another distribution."
        )
    bad = np.flatnonzero(~(np.isfinite(network.edge_weights) & (network.edge_weights > 0)))
    if len(bad):
        one, other = (network.labels[node] for node in network.edges[bad[0]])
        raise InputError(
            f"weight_distribution 'network' needs positive weights, but the edge from {one!r} to {other!r} "
            f"has {network.edge_weights[bad[0]]:g}. Mend or remove that edge."
        )
    return network.edge_weights


def _uniform(seed: int, branch: int, count: int) -> np.ndarray:
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(branch,)))).random(
        count
    )
