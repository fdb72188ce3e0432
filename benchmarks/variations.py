"""Each variation alone against a user's compiled weight rule, and the feed against NDlib's."""

import gc
from itertools import product
from typing import Any

import networkx as nx
import numpy as np

from benchmarks.yardsticks import ROOT, clock, ndlib_cost, print_row
from model import AdaptiveDWModel, Network, load_network

NETWORKS = ("cycle:1000:10", "er:1000:0.01")
EXAMPLES = ROOT / "docs" / "examples"
REFERENCE = {"weight_rule": f"{EXAMPLES / 'my_rules.py'}:forgiving"}
SETTLING: dict[str, dict[str, Any]] = {
    "A user's weight rule": REFERENCE,
    "The paper's model": {},
    "Engagement": {"weight_rule": "engagement"},
    "Node selection": {"selection": "node"},
    "Unequal bounds": {"bound_distribution": "uniform:0.1:0.3"},
    "Unequal compromise": {"compromise_distribution": "uniform:0.1:0.5"},
    "Zealots": {"zealots": 0.05},
    "Adaptive trust": {"bound_reinforcement": 0.1, "bound_decay": 0.9},
    "Rewiring": {"rewiring": 0.5},
    "Directed": {"directed": True},
    "The feed": {"selection": "similar", "bias": 1},
    "A user's variation": {"variations": [f"{EXAMPLES / 'fatigue.py'}:Fatigue"]},
}
RESTLESS: dict[str, dict[str, Any]] = {
    "Noise": {"noise": 0.01},
    "Media": {"media": 0.1},
    "Repulsion": {"repulsion_bound": 0.6},
}
OTHERS: dict[str, dict[str, Any]] = {
    "A soft bound": {"softness": 0.02},
    "Groups of three": {"group_size": 3},
    "The log of meetings": {"log_meetings": True},
}
INTERACTIONS = 2 * 10**6
RUNS = 3


def with_directions(network: Network) -> Network:
    """Each tie one way or the other, by turns."""
    edges = network.edges.tolist()
    graph = nx.empty_graph(network.node_count, nx.DiGraph)
    graph.add_edges_from(edge[:: (-1) ** row] for row, edge in enumerate(edges))
    return load_network(graph, directed=True)


def cost(network: Network, settings: dict[str, Any], seed: int) -> tuple[float, int]:
    model = AdaptiveDWModel(
        with_directions(network) if "directed" in settings else network, **settings, rng=seed
    )
    model.compile()
    gc.collect(1)
    start = clock()
    done = model.advance(INTERACTIONS)
    return clock() - start, done


def against_reference(network: Network, settings: dict[str, Any], **length: Any) -> str:
    """Seconds per interaction and the ratio, with the two timed in turn."""
    seconds, counts = (
        np.array(
            [[cost(network, each | length, seed) for each in (settings, REFERENCE)] for seed in range(RUNS)]
        )
        .sum(axis=0)
        .T
    )
    ours, reference = seconds / counts
    return f"{ours * 1e9:.1f} ns, {ours / reference:.1f}×"


def main() -> None:
    networks = [load_network(name, seed=0) for name in NETWORKS]
    kinds = [f"{name}, {kind}" for name in NETWORKS for kind in ("fixed duration", "stopping rule")]
    print_row(["Variation", *kinds], header=True)
    for name, settings in (SETTLING | RESTLESS | OTHERS).items():
        cells = [name]
        for network in networks:
            cells.append(against_reference(network, settings, duration=INTERACTIONS))
            cells.append(against_reference(network, settings) if name in SETTLING else "")
        print_row(cells)

    print()
    print_row(["The feed on", "Bias", "Ours, ns", "NDlib, ns", "NDlib ÷ ours"], header=True)
    for (name, network), bias in product(zip(NETWORKS, networks, strict=True), (1, 1.5)):
        as_ndlibs = SETTLING["The feed"] | {"bias": bias, "compromise": 0.5, "reinforcement": 0, "decay": 1}
        seconds, done = cost(network, as_ndlibs | {"duration": INTERACTIONS}, 0)
        ours, theirs = seconds / done, ndlib_cost(AdaptiveDWModel(network), as_ndlibs["bias"])
        print_row([name, str(bias), f"{ours * 1e9:.0f}", f"{theirs * 1e9:,.0f}", f"{theirs / ours:,.0f}"])


if __name__ == "__main__":
    main()
