"""The main results again, in a literal model that shares no code with the product, with graphs of its own.

python -m studies.why.literal DIR

Convergence and waiting are looked for each time that t has grown by 1%, from scratch.
"""

import argparse
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from numba import njit

from studies.reproduction.literal import clusters_of, make_graph, pick, widest

MU, Z0, TOLERANCE, LIMIT = 0.3, 0.1, 0.01, 10**8
# γ, δ, whether dormant ties are revived, and the floor.
ARMS = {
    "baseline": (0.0, 1.0, False, 0.0),
    "adaptive": (0.1, 0.1, False, 0.0),
    "revived": (0.1, 0.1, True, 0.0),
    "floor at z0": (0.1, 0.1, False, 0.1),
    "revived, not reinforced": (0.0, 0.1, True, 0.0),
}
PLAIN = ["baseline", "adaptive"]
# The network, c, the number of runs of each arm, and the arms.
CASES = [
    ("netscience", 0.1, 40, list(ARMS)),
    ("er:200:0.03", 0.3, 60, list(ARMS)),
    ("caltech", 0.3, 12, [*PLAIN, "revived", "floor at z0"]),
    ("caltech_core", 0.3, 12, PLAIN),
    ("complete:200", 0.1, 60, PLAIN),
    ("er:1000:0.1", 0.1, 16, PLAIN),
    # These two were chosen after the other results were known.
    ("er:800:0.06", 0.1, 20, PLAIN),
    ("fringed", 0.1, 20, PLAIN),
]


@njit
def simulate(
    edges: np.ndarray, ties: np.ndarray, starts: np.ndarray, x: np.ndarray, c: float, arm: tuple, seed: int
) -> tuple[int, int, int]:
    """The time, the compromises, and those made in a wait. Node i has ``ties[starts[i]:starts[i + 1]]``."""
    gamma, delta, revives, floor = arm
    np.random.seed(seed)
    z, size = np.full(len(edges), Z0), int(len(edges) ** 0.5)
    sums = np.array([z[start : start + size].sum() for start in range(0, len(z), size)])
    compromises, waited, is_waiting, next_look = 0, 0, False, 0
    for t in range(LIMIT):
        if t >= next_look:
            next_look = t + t // 100
            if widest(clusters_of(edges, x, c), x) < TOLERANCE:
                return t, compromises, waited
            is_waiting = delta < 1 and widest(clusters_of(edges[z >= Z0], x, c), x) < TOLERANCE
        block = pick(sums)
        k = block * size + pick(z[block * size : (block + 1) * size])
        i, j = edges[k, 0], edges[k, 1]
        if abs(x[i] - x[j]) < c:
            x[i], x[j] = x[i] + MU * (x[j] - x[i]), x[j] + MU * (x[i] - x[j])
            z[k] += gamma * (1 - z[k])
            compromises, waited = compromises + 1, waited + is_waiting
            for node in (i, j):
                for tie in ties[starts[node] : starts[node + 1] if revives else 0]:
                    if z[tie] < Z0 and abs(x[edges[tie, 0]] - x[edges[tie, 1]]) < c:
                        z[tie] = Z0
                        sums[tie // size] = z[tie // size * size : (tie // size + 1) * size].sum()
        else:
            z[k] = max(delta * z[k], floor)
        sums[block] = z[block * size : (block + 1) * size].sum()
    return LIMIT, compromises, waited


def graph_of(name: str, seed: int) -> tuple[int, np.ndarray]:
    if name == "fringed":
        nodes, edges = make_graph("er:800:0.06", seed)
        rng = np.random.default_rng([seed, 1])
        fringe = [(old, nodes + new) for new in range(40) for old in rng.choice(nodes, 2, replace=False)]
        return nodes + 40, np.vstack([edges, fringe])
    nodes, edges = make_graph(name.removesuffix("_core"), seed)
    if name.endswith("_core"):
        core = nx.convert_node_labels_to_integers(nx.k_core(nx.Graph(edges.tolist()), 10))
        return len(core), np.array(core.edges)
    return nodes, edges


def runs_of(name: str, c: float, repeats: int, arms: list[str]) -> list[dict]:
    rows = []
    for repeat in range(repeats):
        if repeat == 0 or name.startswith(("er:", "fringed")):
            nodes, edges = graph_of(name, repeat)
        ends = np.argsort(edges.ravel(), kind="stable")
        starts = np.searchsorted(edges.ravel()[ends], np.arange(nodes + 1))
        for number, arm in enumerate(arms):
            x, seed = np.random.default_rng(repeat).random(nodes), 10 * repeat + number
            time, compromises, waited = simulate(edges, ends // 2, starts, x, c, ARMS[arm], seed)
            rows.append({"network": name, "c": c, "arm": arm, "repeat": repeat, "interactions": time})
            rows[-1] |= {"bailed_out": time == LIMIT, "compromise_share": compromises / time}
            rows[-1] |= {"waiting": waited / time}
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="DIR")
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    pd.DataFrame([row for case in CASES for row in runs_of(*case)]).to_csv(
        folder / "literal.csv", index=False
    )


if __name__ == "__main__":
    main()
