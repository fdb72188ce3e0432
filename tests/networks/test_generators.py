"""Generated networks, against networkx and against their exact laws."""

from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from model import InputError
from model.networks import generators, load_network, parse_network_name

SIGNIFICANCE = 1e-3


def edge_set(graph):
    edges = graph.edges if isinstance(graph, nx.Graph) else graph.edges.tolist()
    return frozenset(tuple(sorted(edge)) for edge in edges)


def samples(name, count):
    return [edge_set(load_network(name, seed=seed)) for seed in range(count)]


@pytest.mark.parametrize(
    ("name", "graph"),
    [
        ("complete:1", nx.empty_graph(1)),
        ("complete:7", nx.complete_graph(7)),
        ("cycle:11:4", nx.circulant_graph(11, [1, 2])),
        ("cycle:5:4", nx.complete_graph(5)),
        ("er:6:1", nx.complete_graph(6)),
        ("er:6:0", nx.empty_graph(6)),
        ("er:6:1e-320", nx.empty_graph(6)),
        ("sbm:7:0:1", nx.complete_bipartite_graph(3, 4)),
        ("sbm:6:1:0", nx.disjoint_union(nx.complete_graph(3), nx.complete_graph(3))),
        ("small-world:9:4:0", nx.circulant_graph(9, [1, 2])),
        ("small-world:5:4:1", nx.complete_graph(5)),
        ("scale-free:4:3", nx.star_graph(3)),
    ],
)
def test_graphs_that_leave_nothing_to_chance(name, graph):
    network = load_network(name, seed=1)
    assert (network.node_count, edge_set(network)) == (len(graph), edge_set(graph))


@pytest.mark.parametrize(
    ("name", "fingerprint"),
    [
        ("er:100:0.1", "cb0fa1585bd2a5ea"),
        ("er:100000:0.0001", "4e343d1a1fa5d22f"),
        ("sbm:101:0.2:0.02", "61fef2e1761e4c97"),
        ("small-world:100:6:0.3", "1c6ae2b7ef0ef09b"),
        ("scale-free:100:3", "156421e16b59d081"),
    ],
)
def test_a_published_seed_keeps_its_graph(name, fingerprint):
    network = load_network(name, seed=2024)
    assert network.fingerprint == fingerprint
    keys = network.edges.astype(np.int64) @ [network.node_count, 1]
    assert (np.diff(keys) > 0).all()
    assert (network.edges[:, 0] < network.edges[:, 1]).all()
    assert network.edge_count == pytest.approx(parse_network_name(name).expected_edges, rel=0.15)


@pytest.mark.parametrize(
    ("name", "inside", "across"), [("er:4:0.4", 0.4, 0.4), ("sbm:4:0.7:0.35", 0.7, 0.35)]
)
def test_every_graph_on_four_nodes_has_its_exact_probability(name, inside, across):
    chances = {(i, j): inside if i // 2 == j // 2 else across for i, j in combinations(range(4), 2)}
    graphs = [frozenset(edges) for size in range(7) for edges in combinations(chances, size)]
    law = [np.prod([p if pair in graph else 1 - p for pair, p in chances.items()]) for graph in graphs]
    seen = Counter(samples(name, 4000))
    assert stats.chisquare([seen[graph] for graph in graphs], 4000 * np.array(law)).pvalue > SIGNIFICANCE


@pytest.mark.parametrize(
    ("name", "theirs"),
    [
        ("small-world:5:2:0.4", lambda seed: nx.watts_strogatz_graph(5, 2, 0.4, seed)),
        ("small-world:6:4:0.5", lambda seed: nx.watts_strogatz_graph(6, 4, 0.5, seed)),
        ("scale-free:5:2", lambda seed: nx.barabasi_albert_graph(5, 2, seed)),
    ],
)
def test_whole_graphs_are_as_likely_as_in_networkx(name, theirs):
    ours, others = Counter(samples(name, 2500)), Counter(edge_set(theirs(seed)) for seed in range(2500))
    common = [graph for graph, count in (ours + others).items() if count >= 20]
    table = np.array([[seen[graph] for graph in common] for seen in (ours, others)])
    rare = 2500 - table.sum(axis=1, keepdims=True)
    assert len(common) > 10
    assert stats.chi2_contingency(np.hstack([table, rare]) if rare.all() else table).pvalue > SIGNIFICANCE


def test_chunks_leave_no_seam(monkeypatch):
    name = parse_network_name("er:200:0.1")
    whole = generators.generate(name, 5)
    monkeypatch.setattr(generators, "CHUNK", 7)
    assert np.array_equal(generators.generate(name, 5), whole)


def test_names_have_one_spelling():
    assert parse_network_name(" Small_World:1e2:06:.10").canonical == "small-world:100:6:0.1"
    assert parse_network_name("caltech").is_dataset
    assert parse_network_name("C:\\data\\karate.gml") is parse_network_name("karate.gml") is None


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("er:100", "needs N and p"),
        ("er:100:1.5", "p must be a probability"),
        ("er:100:nan", "p must be a probability"),
        ("complete:0", "N must be a whole number"),
        ("complete:2.5", "N must be a whole number"),
        ("cycle:10:3", "k must be even"),
        ("cycle:10:10", "less than N"),
        ("scale-free:3:3", "m must be less than N"),
        ("er:1000000:1", "499,999,500,000 edges; the limit"),
        ("complete:10000001", "10,000,001 nodes; the limit"),
        ("er:1e9:0", "nodes; the limit"),
        ("small-world:5000:4998:1", "too long"),
        ("karatee", "Did you mean karate"),
    ],
)
def test_bad_names(name, message):
    with pytest.raises(InputError, match=message):
        load_network(name)


@pytest.mark.parametrize("name", ["complete:1.000", "er:10.000:0.1", "cycle:1,000:2"])
def test_a_thousands_mark_is_not_taken_for_a_decimal_point(name):
    with pytest.raises(InputError, match="cannot be built"):
        load_network(name)
