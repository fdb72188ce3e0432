"""The published variations: against a literal version, reference statistics, and exact laws."""

import copy
import csv
import json
import math
import pickle
import random

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from model import AdaptiveDWModel, load_network
from model.adaptive_dw import Interruption
from tests.conftest import needs_the_compiler
from tests.model import literal
from tests.model.literal_family import Literal

BASELINE = {"reinforcement": 0, "decay": 1}


def random_combination(seed):
    rng = random.Random(seed)
    settings = {"confidence_bound": rng.choice([0.15, 0.3, 0.6]), "tolerance": rng.choice([0.01, 0.05])}
    settings |= rng.choice([{}, BASELINE, {"decay": 0.9}, {"decay": 0.0}])
    for extra in (
        {"bound_distribution": rng.choice(["uniform:0:0.6", "two:0.1:0.4:0.5"]), "confidence_bound": 0.2},
        {"compromise_distribution": "uniform:0.1:0.5"},
        {
            "zealots": 0.15,
            "zealot_opinion": rng.choice([1, None]),
            "zealot_placement": rng.choice(["hubs", "random"]),
        },
        {"bound_reinforcement": rng.choice([0, 0.1]), "bound_decay": rng.choice([0.5, 0.95])},
        {"rewiring": rng.choice([0.2, 1])},
        {"directed": True},
        {"weight_distribution": "uniform"},
        rng.choice([{"selection": "node"}, {"selection": "similar", "bias": rng.choice([0, 1.5])}]),
    ):
        settings |= extra if rng.random() < 0.45 else {}
    if "selection" not in settings and rng.random() < 0.2:
        settings["weight_rule"] = "engagement"
    if seed % 3 == 0:
        settings |= {"duration": 400, "tolerance": 0.01}
        for extra in ({"noise": 0.1}, {"media": 0.2, "media_opinion": [0.1, 0.8]}, {"repulsion_bound": 0.4}):
            settings |= extra if rng.random() < 0.6 else {}
    else:
        settings["max_interactions"] = 600
    graph = nx.gnp_random_graph(rng.randint(4, 12), rng.choice([0.2, 0.4]), seed=seed, directed=True)
    return {"network": graph, "rng": seed, **settings}


def whole_state(model):
    return (
        *literal.state(model),
        model.edges.tobytes(),
        *(array.tobytes() for array in model.values.values()),
    )


def replay_interruption(event, twin):
    if event.cause == "Noise":
        twin.think_afresh(event.agent, event.opinion_after)
    elif event.cause == "Media":
        outcomes = []
        for channel in twin.media_opinion:
            twin.hear(event.agent, channel)
            outcomes.append(twin.x[event.agent])
            twin.x[event.agent] = event.opinion_before
        assert event.opinion_after in outcomes
        twin.x[event.agent] = event.opinion_after
    else:
        assert twin.draw_tie(random.Random(0)) is None


def replay_meeting(event, model, twin):
    tie = twin.ties[event.edge]
    assert {event.first, event.second} == set(tie.nodes)
    assert twin.meet(tie) == event.compromised
    now = set(model.edges[event.edge].tolist())
    if now != set(tie.nodes):
        (keeper,), (newcomer,) = now & set(tie.nodes), now - set(tie.nodes)
        assert twin.rewiring > 0 and not event.compromised
        assert keeper in twin.keepers(tie) and newcomer in twin.strangers(keeper)
        twin.move(tie, keeper, newcomer)
    elif twin.rewiring == 1 and not event.compromised:
        assert not all(map(twin.strangers, twin.keepers(tie)))


@pytest.mark.parametrize("seed", range(90))
def test_any_combination_follows_the_literal_rule_at_both_speeds_and_stops_on_time(seed):
    arguments = random_combination(seed)
    model, fast = AdaptiveDWModel(**arguments), AdaptiveDWModel(**arguments)
    twin = Literal.like(model)
    while event := model.interact():
        assert twin.duration or not twin.converged()
        if isinstance(event, Interruption):
            replay_interruption(event, twin)
        else:
            replay_meeting(event, model, twin)
        assert model.opinions.tolist() == twin.x
    assert (model.status == "converged") == (not twin.duration and twin.converged())
    assert (model.status == "finished") == (model.interactions == twin.duration)
    if model.status == "stalled":
        assert twin.draw_tie(random.Random(0)) is None
    if model.activities is None:
        assert model.weights.tolist() == [tie.weight for tie in twin.ties]
    else:
        assert model.activities.tolist() == twin.activity
    rows = zip(twin.ties, model.edges.tolist(), strict=True)
    assert model.end_bounds().tolist() == [[tie.bound[node] for node in row] for tie, row in rows]
    labels = model.cluster_labels()
    assert [set(np.flatnonzero(labels == k)) for k in range(labels.max() + 1)] == twin.clusters()

    cuts = random.Random(seed)
    while fast.advance(cuts.choice([1, 7, 150])):
        fast = cuts.choice([fast, fast, copy.deepcopy(fast), pickle.loads(pickle.dumps(fast))])
    assert whole_state(fast) == whole_state(model)


def test_the_random_combinations_reach_every_ending():
    endings = []
    for seed in range(90):
        model = AdaptiveDWModel(**random_combination(seed))
        model.advance(10**4)
        endings.append((model.status, model.interactions > 20))
    assert endings.count(("converged", True)) >= 15
    assert {status for status, _ in endings} == {"converged", "finished", "stalled", "bailed_out"}


def statistics_of(model):
    model.advance(10**8)
    names = ("interactions", "mean_opinion", "opinion_sd", "edge_gap", "mean_weight")
    found = {name: getattr(model, name) for name in names}
    return found | {"log10_interactions": math.log10(found["interactions"])}


@needs_the_compiler
@pytest.mark.parametrize("number", range(11))
def test_each_row_of_the_reference_agrees_within_sampling_error(shared, number):
    with (shared / "reference" / "family.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 11
    row, runs = rows[number], 300
    ours = [
        statistics_of(AdaptiveDWModel(row["network"], **json.loads(row["arguments"]), rng=seed))
        for seed in range(runs)
    ]
    for name in ("mean_opinion", "opinion_sd", "edge_gap", "mean_weight", "log10_interactions"):
        values = np.array([run[name] for run in ours])
        error = math.sqrt(values.var(ddof=1) / runs + float(row[f"{name}_sd"]) ** 2 / int(row["runs"]))
        assert abs(values.mean() - float(row[f"{name}_mean"])) < 3.7 * error + 1e-5, name  # five decimals


def test_the_feed_draws_ties_with_the_stated_chances():
    graph = nx.Graph([(0, 1), (0, 2), (0, 3), (2, 3)])
    graph.add_node(4)
    x, z = [0.5, 0.5, 0.6, 0.9, 0.1], [1e-4, 0.5, 1, 0.2]
    model = AdaptiveDWModel(graph, initial_opinions=x, selection="similar", bias=0.7, rng=1)
    model.weights = z
    pull = [w * max(abs(x[i] - x[j]), 1e-5) ** -0.7 for w, (i, j) in zip(z, graph.edges, strict=True)]
    total = [sum(p for p, edge in zip(pull, graph.edges, strict=True) if node in edge) for node in range(4)]
    expected = (
        np.array([p / total[i] + p / total[j] for p, (i, j) in zip(pull, graph.edges, strict=True)]) / 4
    )
    assert model.scheduler.probabilities() == pytest.approx(expected)
    counts = np.bincount([model.scheduler.pick().edge for _ in range(5000)])
    assert stats.chisquare(counts, expected * 5000).pvalue > 0.001


def test_a_moved_tie_goes_to_any_stranger_and_either_end_keeps_it():
    graph = nx.empty_graph(5)
    graph.add_edge(0, 1)
    moved = []
    for seed in range(300):
        model = AdaptiveDWModel(graph, 0, rewiring=1, rng=seed)
        model.advance(1)
        moved.append(tuple(model.edges[0]))
    pairs, counts = np.unique(moved, axis=0, return_counts=True)
    assert pairs.tolist() == [[keeper, stranger] for keeper in (0, 1) for stranger in (2, 3, 4)]
    assert stats.chisquare(counts).pvalue > 0.001


@pytest.mark.parametrize("selection", ["edge", "node", "similar"])
@pytest.mark.parametrize("network", ["er:40:0.1", "er:12:0.9", "scale-free:30:1"])
def test_rewiring_keeps_a_simple_graph_and_the_mean(network, selection):
    model = AdaptiveDWModel(
        network, 0.02, rewiring=1, bound_decay=0.9, selection=selection, duration=10**5, **BASELINE, rng=1
    )
    count, mean = len(model.edges), model.mean_opinion
    model.run_model()
    assert len(np.unique(model.edges, axis=0)) == count == model.current_network().edge_count
    assert np.all(model.edges[:, 0] < model.edges[:, 1])
    assert not np.array_equal(model.current_network().edges, model.network.edges)
    assert model.mean_opinion == pytest.approx(mean, abs=1e-12)
    assert model.scheduler.probabilities().sum() == pytest.approx(1)


def test_followers_end_at_their_hubs_opinion():
    graph = nx.DiGraph((follower, "hub") for follower in range(6))
    opinions = {"hub": 0.5} | {follower: 0.35 + 0.06 * follower for follower in range(6)}
    for network, directed in ((graph, {"directed": True}), (load_network(graph, directed=True), {})):
        model = AdaptiveDWModel(network, initial_opinions=opinions, tolerance=1e-9, rng=1, **directed)
        model.run_model()
        assert model.opinions == pytest.approx(0.5, abs=1e-9)
        assert model.opinions[model.index_of("hub")] == 0.5
    assert AdaptiveDWModel(load_network(graph, directed=True), directed=False).follows is None


@pytest.mark.parametrize("selection", ["edge", "node"])
def test_agents_who_are_all_alike_give_the_papers_run(selection):
    plain, varied = (
        AdaptiveDWModel("er:60:0.1", selection=selection, max_interactions=10**5, rng=3) for _ in range(2)
    )
    varied.advance(500)
    varied.node_agents[0].confidence_bound = 0.2
    plain.run_model()
    varied.run_model()
    assert (plain.is_varied, varied.is_varied) == (False, True)
    assert (literal.state(varied), varied.measures()) == (literal.state(plain), plain.measures())
