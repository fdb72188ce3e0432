"""The study's graphs, and the properties of a graph that might predict the effect of adaptivity."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
from scipy.linalg import eigvalsh
from scipy.sparse import coo_array, csgraph

from adaptive_dw import Network, load_network

LOW_DEGREE = 10


def uneven(nodes: int, mean_degree: int) -> Callable[[int], Any]:
    """Chung and Lu's random graphs, with expected degrees that are drawn from an exponential distribution."""

    def generate(seed: int) -> Any:
        rng = np.random.default_rng(seed)
        wanted = rng.exponential(mean_degree, nodes)
        return _graph_of(rng.random((nodes, nodes)) < np.outer(wanted, wanted) / wanted.sum())

    generate.__name__ = f"uneven_{nodes}_{mean_degree}"
    return generate


def fringed(seed: int) -> Any:
    """``er:800:0.06``, and 40 more agents with two ties each."""
    rng = np.random.default_rng(seed)
    tied = np.zeros((840, 840), bool)
    tied[:800, :800] = rng.random((800, 800)) < 0.06
    for newcomer in range(800, 840):
        tied[rng.choice(800, 2, replace=False), newcomer] = True
    return _graph_of(tied)


def _graph_of(tied: np.ndarray) -> Any:
    upper = np.triu(tied, 1)
    return coo_array(upper | upper.T, dtype=float)


def core_of(name: str) -> Network:
    """What is left when agents with fewer than ten ties are dropped, again and again."""
    return _named(nx.k_core(nx.Graph(load_network(name).edges.tolist()), LOW_DEGREE), f"{name}_core")


def sample_of(name: str) -> Network:
    """The control for ``core_of``: as many agents are dropped, but at random."""
    graph = nx.Graph(load_network(name).edges.tolist())
    kept = np.random.default_rng(0).choice(len(graph), core_of(name).node_count, replace=False)
    return _named(graph.subgraph(kept.tolist()), f"{name}_sample")


def _named(graph: nx.Graph, name: str) -> Network:
    return replace(load_network(graph), name=name)


def properties_of(source: Any, bounds: list[float]) -> dict[float, dict[str, float]]:
    """For each c, the candidates, on the scales on which lines are fitted. A random graph is drawn thrice."""
    drawn = [load_network(source(seed) if callable(source) else source, seed=seed) for seed in range(3)]
    networks = list({network.fingerprint: network for network in drawn}.values())
    found = [_properties(network, bounds) for network in networks]
    return {
        c: {name: float(np.mean([one[c][name] for one in found])) for name in found[0][c]} for c in bounds
    }


def _properties(network: Network, bounds: list[float]) -> dict[float, dict[str, float]]:
    """Agents with no tie take no part in a run, and are left out."""
    ties = np.zeros((network.node_count, network.node_count))
    ties[tuple(network.edges.T)] = ties[tuple(network.edges.T[::-1])] = 1
    degrees = ties.sum(axis=1)[ties.any(axis=1)]
    parts = csgraph.connected_components(ties)[1]
    largest = parts == np.bincount(parts).argmax()
    laplacian = csgraph.laplacian(ties[largest][:, largest])
    shared = {
        "mean degree": np.log10(degrees.mean()),
        "edge density": np.log10(degrees.mean() / (len(degrees) - 1)),
        "least degree": np.log10(degrees.min()),
        "tenth percentile of degree": np.log10(np.quantile(degrees, 0.1)),
        "harmonic mean degree": -np.log10((1 / degrees).mean()),
        "number with few ties": np.log10(1 + (degrees < LOW_DEGREE).sum()),
        "spread of degrees": degrees.std() / degrees.mean(),
        "clustering": (ties @ ties * ties).sum() / (degrees * (degrees - 1)).sum(),
        "algebraic connectivity": np.log10(eigvalsh(laplacian, subset_by_index=(1, 1))[0]),
    }
    # Two uniform opinions are out of reach with chance (1 − c)², so this is about the number of agents who
    # start with no neighbour within reach.
    return {c: shared | {"number of loners": np.log10(1 + ((1 - c) ** (2 * degrees)).sum())} for c in bounds}
