"""The model as the paper's text has it, sharing no code with the product: graphs, draws and clusters too.

Two shortcuts make runs of 10⁷ interactions affordable. Weights are added up a block at a time, each block
afresh whenever one of its weights changes. And the search for clusters, always from scratch, is made each
time that t has grown by 1%, so a time is up to 1% late, or later if the condition came and went in between.
"""

import os
from pathlib import Path

import networkx as nx
import numpy as np
from numba import njit
from scipy.io import loadmat, mmread

FACEBOOK = {"caltech": "Caltech36", "reed": "Reed98", "swarthmore": "Swarthmore42", "smith": "Smith60"}


def make_graph(name: str, seed: int) -> tuple[int, np.ndarray]:
    """The number of nodes and the edges. Real networks come from the folder in ADAPTIVE_DW_DATA."""
    kind, *numbers = name.split(":")
    if kind == "complete":
        graph = nx.complete_graph(int(numbers[0]))
    elif kind == "er":
        graph = nx.fast_gnp_random_graph(int(numbers[0]), float(numbers[1]), seed)
    elif kind == "cycle":
        graph = nx.circulant_graph(int(numbers[0]), range(1, int(numbers[1]) // 2 + 1))
    else:
        folder = Path(os.environ["ADAPTIVE_DW_DATA"])
        if kind == "netscience":
            whole = nx.Graph(mmread(folder / "ca-netscience.mtx"))
        else:
            whole = nx.Graph(loadmat(folder / f"{FACEBOOK[kind]}.mat")["A"])
        graph = nx.convert_node_labels_to_integers(
            whole.subgraph(max(nx.connected_components(whole), key=len))
        )
    return len(graph), np.array(graph.edges)


@njit
def pick(weights: np.ndarray) -> int:
    target = np.random.random() * weights.sum()
    for index, weight in enumerate(weights):
        target -= weight
        if target < 0:
            return index
    return int(weights.argmax())  # reached only by rounding


@njit
def clusters_of(edges: np.ndarray, x: np.ndarray, c: float) -> np.ndarray:
    """Each node's cluster, named by its lowest node: receptive edges pass names on until none changes."""
    names = np.arange(len(x))
    changed = True
    while changed:
        changed = False
        for k in range(len(edges)):
            i, j = edges[k, 0], edges[k, 1]
            if names[i] != names[j] and abs(x[i] - x[j]) < c:
                names[i] = names[j] = min(names[i], names[j])
                changed = True
    return names


@njit
def widest(names: np.ndarray, x: np.ndarray) -> float:
    low, high = np.ones(len(x)), np.zeros(len(x))
    for node, name in enumerate(names):
        low[name], high[name] = min(low[name], x[node]), max(high[name], x[node])
    return (high - low).max()


@njit
def _simulate(
    edges: np.ndarray, x: np.ndarray, setting: tuple, limit: int, seed: int, freeze: bool
) -> tuple[int, np.ndarray]:
    c, mu, z0, gamma, delta = setting
    np.random.seed(seed)
    z = np.full(len(edges), z0)
    size = int(len(edges) ** 0.5)
    sums = np.array([z[start : start + size].sum() for start in range(0, len(z), size)])
    names, frozen, next_search = np.arange(len(x)), False, 0
    for t in range(limit):
        if t >= next_search:
            next_search = t + t // 100
            if not frozen:
                names = clusters_of(edges, x, c)
                frozen = freeze and widest(names, x) < c
            if widest(names, x) < 0.01:
                return t, names
        block = pick(sums)
        members = z[block * size : (block + 1) * size]
        k = block * size + pick(members)
        i, j = edges[k, 0], edges[k, 1]
        if abs(x[i] - x[j]) < c:
            x[i], x[j] = x[i] + mu * (x[j] - x[i]), x[j] + mu * (x[i] - x[j])
            z[k] = z[k] + gamma * (1 - z[k])
        else:
            z[k] = delta * z[k]
        sums[block] = members.sum()
    return limit, clusters_of(edges, x, c)


def run(
    graph: tuple[int, np.ndarray], setting: tuple, seed: int, limit: int = 10**8, freeze: bool = False
) -> dict[str, float]:
    """One run with ``setting`` = (c, μ, z₀, γ, δ), from fresh opinions.

    ``freeze`` departs from the text: clusters are no longer searched for once each is narrower than c.
    """
    nodes, edges = graph
    opinions = np.random.default_rng(seed).random(nodes)
    time, names = _simulate(edges, opinions, tuple(map(float, setting)), limit, seed, freeze)
    sizes = np.unique(names, return_counts=True)[1]
    return {
        "time": float(np.log10(time)),
        "major": int((100 * sizes > nodes).sum()),
        "entropy": float(-(sizes / nodes * np.log(sizes / nodes)).sum()),
    }
