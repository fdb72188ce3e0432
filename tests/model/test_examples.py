"""The variations in docs/examples. Each is replayed in a literal version, and must give the same compiled."""

import itertools
import math
import random
from pathlib import Path

import networkx as nx
import numba
import numpy as np
import pytest
from scipy import stats

from model import AdaptiveDWModel
from tests.model.test_family import whole_state

EXAMPLES = Path(__file__).resolve().parents[2] / "docs" / "examples"
MU = 0.3


def example(name, network="er:14:0.35", **settings):
    (file,) = EXAMPLES.glob(f"{name}.py")
    title = name.title().replace("_", "")
    return AdaptiveDWModel(network, variations=[f"{file}:{title}"], **{"rng": 1} | settings)


def compile_loop(model):
    loop = model.loop_key
    loop.prepare(*model._engine._arguments_of(loop, 0))
    assert loop.is_compiled or numba.config.DISABLE_JIT


def meetings_of(model):
    """Its meetings one by one, in Python. In the end, compiled code must have come to the same state."""
    twin = model.fork()
    while event := model.interact():
        assert model.interactions < 5000
        yield event, event.first, event.second
    compile_loop(twin)
    twin.advance(10**6)
    assert whole_state(twin) == whole_state(model)


def clusters(model, is_tied):
    graph = nx.empty_graph(len(model.opinions))
    graph.add_edges_from((i, j) for i, j in model.edges.tolist() if is_tied(i, j))
    return list(nx.connected_components(graph))


def are_narrow(groups, gap, tolerance=0.01):
    return all(gap(i, j) < tolerance for group in groups for i, j in itertools.combinations(group, 2))


def check_weight(event, agreed):
    (z,) = event.weights_before
    assert (event.compromised, event.weights_after) == (agreed, (z + 0.1 * (1 - z) if agreed else 0.5 * z,))


def compromise(x, i, j, c):
    if agreed := abs(x[i] - x[j]) < c:
        x[i], x[j] = x[i] + MU * (x[j] - x[i]), x[j] + MU * (x[i] - x[j])
    return agreed


@pytest.mark.parametrize("seed", range(3))
def test_relative_agreement(seed):
    model = example("relative_agreement", "complete:10", confidence_bound=0.4, extremists=0.2, rng=seed)
    x = model.opinions.tolist()
    u = [0.05 if opinion in (min(x), max(x)) else 0.4 for opinion in x]

    def sway(i, j):
        """How far i moves j, as the paper's overlap of two segments gives it."""
        overlap = min(x[i] + u[i], x[j] + u[j]) - max(x[i] - u[i], x[j] - u[j])
        return max(MU * (overlap / u[i] - 1), 0)

    for event, i, j in meetings_of(model):
        on_i, on_j = sway(j, i), sway(i, j)
        check_weight(event, on_i + on_j > 0)
        for values in (x, u):
            pull = values[j] - values[i]
            values[i], values[j] = values[i] + on_i * pull, values[j] - on_j * pull
        assert [*model.opinions, *model.values["confidence_bound"]] == pytest.approx(x + u, abs=1e-9)
        groups = clusters(model, lambda i, j: sway(i, j) + sway(j, i) > 0)
        assert are_narrow(groups, lambda i, j: abs(x[i] - x[j])) == (model.status == "converged")
    assert model.status == "converged"


def test_attachment():
    model = example("attachment", confidence_bound=0.4, duration=300)
    x, first = model.opinions.tolist(), model.opinions.copy()
    for _, i, j in meetings_of(model):
        if compromise(x, i, j, 0.4):
            x[i], x[j] = (0.9 * x[node] + 0.1 * first[node] for node in (i, j))
    assert model.opinions.tolist() == pytest.approx(x, abs=1e-12)
    assert model.mean_shift == pytest.approx(abs(first - x).mean()) and model.mean_shift > 0.01


def test_signed_ties(tmp_path):
    rng = random.Random(1)
    signs = {pair: rng.choice([1, 1, -1]) for pair in itertools.combinations("abcdefgh", 2)}
    rows = [f"{other},{one},{sign}" for (one, other), sign in signs.items()]
    rng.shuffle(rows)
    (tmp_path / "ties.csv").write_text("\n".join(["source,target,sign", *rows]))
    model = example("signed_ties", tmp_path / "ties.csv", confidence_bound=0.4, duration=200)
    x, labels, recoils = model.opinions.tolist(), model.network.labels, 0

    def are_friends(i, j):
        return signs[tuple(sorted((labels[i], labels[j])))] > 0

    for event, i, j in meetings_of(model):
        check_weight(event, are_friends(i, j) and compromise(x, i, j, 0.4))
        if not are_friends(i, j) and abs(x[i] - x[j]) < 0.4:
            x[i], x[j] = np.clip([x[i] - MU * (x[j] - x[i]), x[j] - MU * (x[i] - x[j])], 0, 1)
            recoils += 1
        assert model.opinions.tolist() == pytest.approx(x, abs=1e-12)
    groups = clusters(model, lambda i, j: are_friends(i, j) and abs(x[i] - x[j]) < 0.4)
    assert recoils and model.cluster_sizes().tolist() == list(map(len, groups))


def moved_tie(model, event, graph):
    """Keep ``graph`` in step. Returns the keeper and the newcomer, if the tie has moved."""
    before, now = {event.first, event.second}, set(model.edges[event.edge].tolist())
    if before == now:
        return None
    (keeper,), (newcomer,) = now & before, now - before
    assert not graph.has_edge(keeper, newcomer) and model.weights[event.edge] == 0.1
    graph.remove_edge(*before)
    graph.add_edge(keeper, newcomer)
    return keeper, newcomer


@pytest.mark.parametrize("seed", range(3))
def test_homophily(seed):
    model = example("homophily", "er:20:0.15", discord=0.35, decay=0.9, rng=seed)
    x, graph = model.opinions.tolist(), nx.Graph(model.edges.tolist())

    def gap(i, j):
        return abs(x[i] - x[j])

    for event, i, j in meetings_of(model):
        assert (gap(i, j) > 0.35) == bool(moved_tie(model, event, graph))
        compromise(x, i, j, 0.2)
        at_rest = all(gap(*tie) <= 0.35 for tie in graph.edges)
        assert (at_rest and are_narrow(clusters(model, lambda i, j: gap(i, j) < 0.2), gap)) != model.running
    assert (model.status, model.opinions.tolist()) == ("converged", x) and model.run_state.moves


def test_homophily_finds_a_stranger_in_proportion_to_likeness():
    graph, start = nx.empty_graph(5), [0, 1, 0.1, 0.5, 0.8]
    graph.add_edge(0, 1)
    pairs = []
    for seed in range(300):
        model = example("homophily", graph, initial_opinions=start, rng=seed)
        model.meet(0, 1)
        pairs.append(tuple(model.edges[0]))
    counts = [pairs.count((keeper, stranger)) for keeper in (0, 1) for stranger in (2, 3, 4)]
    shares = np.array([[0.9, 0.5, 0.2], [0.1, 0.5, 0.8]])
    assert stats.chisquare(counts, (150 * shares / shares.sum(axis=1)[:, None]).ravel()).pvalue > 0.001


@pytest.mark.parametrize("seed", range(3))
def test_neighbourhoods(seed):
    model = example("neighbourhoods", "er:20:0.15", decay=0.9, max_interactions=1500, rng=seed)
    x, graph = model.opinions.tolist(), nx.Graph(model.edges.tolist())

    def gap(i, j):
        return abs(x[i] - x[j])

    def is_put_off(i, j):
        return abs(x[i] - (x[j] + sum(x[k] for k in graph[j]) / len(graph[j])) / 2) > 0.3

    for event, i, j in meetings_of(model):
        compromise(x, i, j, 0.2)
        put_off = {i: is_put_off(i, j), j: is_put_off(j, i)}
        move = moved_tie(model, event, graph)
        assert put_off[move[0]] if move else not all(put_off.values())
        at_rest = not any(is_put_off(i, j) or is_put_off(j, i) for i, j in graph.edges)
        has_settled = at_rest and are_narrow(clusters(model, lambda i, j: gap(i, j) < 0.2), gap)
        assert has_settled == (model.status == "converged")
    assert model.opinions.tolist() == x and model.run_state.moves


def test_fading_keeps_the_true_weights_and_draws_by_them():
    model = example("fading", "complete:5", fading=0.3, decay=0.9, initial_weight=1, duration=12)
    ranks, rng = [], random.Random(1)
    for seed in range(60):
        run, z = model.fork(seed), np.ones(10)
        for event, _, _ in meetings_of(run):
            assert event.weights_before == pytest.approx([z[event.edge]])
            # If the draw is by the true weights, this is uniform on [0, 1].
            lighter, as_heavy = z[z < z[event.edge]].sum(), z[z == z[event.edge]].sum()
            ranks.append((lighter + rng.random() * as_heavy) / z.sum())
            z[event.edge] += 0.1 * (1 - z[event.edge]) if event.compromised else -0.1 * z[event.edge]
            z *= math.exp(-0.3)
        assert (run.interactions, run.faded_weight) == (12, pytest.approx(z.mean()))
    assert stats.kstest(ranks, "uniform").pvalue > 0.001


@pytest.mark.parametrize(("network", "seed"), [("complete:14", 1), ("er:14:0.35", 2), ("cycle:10:2", 3)])
def test_two_topics(network, seed):
    model = example("two_topics", network, confidence_bound=0.4, tolerance=0.03, rng=seed)
    points = np.column_stack([model.opinions, model.values["second_opinion"]])

    def gap(i, j):
        return math.dist(points[i], points[j])

    for event, i, j in meetings_of(model):
        check_weight(event, gap(i, j) < 0.4)
        if event.compromised:
            points[[i, j]] += MU * (points[[j, i]] - points[[i, j]])
        groups = clusters(model, lambda i, j: gap(i, j) < 0.4)
        assert are_narrow(groups, gap, 0.03) == (model.status == "converged")
    assert np.column_stack([model.opinions, model.values["second_opinion"]]) == pytest.approx(points)
    gaps = np.array([gap(i, j) for i, j in model.edges])
    assert model.status == "converged" and model.cluster_sizes().tolist() == list(map(len, groups))
    assert model.receptive_edges().tolist() == (gaps < 0.4).tolist()
    assert (model.effective_edges, model.edge_gap) == ((gaps < 0.4).sum(), pytest.approx(gaps.mean()))
