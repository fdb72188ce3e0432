"""The model as a Mesa user meets it: arguments, corners, measures and batch_run."""

import gc
import hashlib
import math
import statistics
import warnings
import weakref

import mesa
import networkx as nx
import numpy as np
import pandas as pd
import pytest

from model import STREAM_VERSION, AdaptiveDWModel, InputError
from tests.conftest import needs_the_compiler
from tests.model import literal

NOT_NUMBERS = [math.nan, math.inf, "0.2", None, True, [0.2], 1j]
BAD = {
    "confidence_bound": [-0.1, 1.1, *NOT_NUMBERS],
    "compromise": [0, 0.51, *NOT_NUMBERS],
    "initial_weight": [0, 1.1, *NOT_NUMBERS],
    "reinforcement": [-0.1, 1.1, *NOT_NUMBERS],
    "decay": [-0.1, 1.1, 10**400, *NOT_NUMBERS],
    "engagement": [-0.1, 1.1, *NOT_NUMBERS],
    "tolerance": [-1e-9, *NOT_NUMBERS],
    "max_interactions": [-1, 1.5, 2**63, *NOT_NUMBERS],
    "interactions_per_step": [0, -1, 1.5, "1", True, math.nan],
    "network_seed": [-1, 0.5, "1", math.nan],
    "opinion_seed": [-1, 0.5, "1", True],
    "interaction_seed": [-1, 0.5, "1", math.inf],
    "rng": [-1, 0.5, "1", True, math.nan],
    "selection": ["agent", None, 1],
    "weight_distribution": ["normal", "pareto:0", None, "network"],
    "weight_rule": ["feed", None, 3],
    "opinion_rule": ["engagement", None],
    "agent_class": [int, "OpinionAgent"],
    "initial_opinions": [[0.5], [1.5] * 15, [math.nan] * 15, 0.5],
    "network": [None, 3.5, "complete:x"],
}


@pytest.mark.parametrize("name", BAD)
def test_bad_arguments_are_refused_by_name(name):
    for value in BAD[name]:
        with pytest.raises(InputError, match=f"(?i){name}"):
            AdaptiveDWModel(**{"network": "florentine", name: value})


def test_bad_changes_in_mid_run_are_refused_and_change_nothing():
    model = AdaptiveDWModel(rng=1)
    before = literal.state(model)
    for name, value in [("decay", 2), ("weights", [0.5]), ("weights", [2] * 78), ("activities", [1] * 34)]:
        with pytest.raises(InputError, match=name):
            setattr(model, name, value)
    with pytest.raises(InputError, match="n must"):
        model.advance(-1)
    with pytest.raises(ValueError, match="opinion"):
        model.node_agents[0].opinion = math.nan
    with pytest.raises(ValueError, match="read-only"):
        model.weights[0] = 1
    assert (literal.state(model), model.decay) == (before, 0.5)


def test_numpy_numbers_are_numbers():
    model = AdaptiveDWModel(confidence_bound=np.float32(0.5), max_interactions=1e3, rng=np.int64(4))
    assert model.opinion_seed == AdaptiveDWModel(rng=4).opinion_seed
    assert model.max_interactions == 1000


def test_recorded_seeds_reproduce_a_run_and_each_has_one_job():
    model = AdaptiveDWModel("er:30:0.2")
    seeds = {name: getattr(model, name) for name in ("network_seed", "opinion_seed", "interaction_seed")}
    twin = AdaptiveDWModel("er:30:0.2", **seeds)
    for name, same in zip(seeds, [(False, True), (True, False), (True, True)], strict=True):
        other = AdaptiveDWModel("er:30:0.2", **{**seeds, name: seeds[name] + 1})
        assert (
            np.array_equal(other.edges, twin.edges),
            np.array_equal(other.opinions, twin.opinions),
        ) == same
    model.advance(500)
    twin.advance(500)
    assert literal.state(model) == literal.state(twin)


@pytest.mark.parametrize(
    ("settings", "interactions", "digest"),
    [
        ({}, 1603, "88d8295284fa"),
        ({"network": "er:100:0.1", "confidence_bound": 0.1, "decay": 0.1}, 13708, "83181241e983"),
        ({"network": "cycle:50:4", "reinforcement": 0, "decay": 1}, 5912, "d9bb85d0719f"),
        ({"initial_weight": 1e-12, "reinforcement": 1e-9, "decay": 1e-3}, 1000000, "c99342f9c21a"),
        ({"weight_distribution": "uniform", "weight_rule": "engagement"}, 4902, "8290a476e069"),
        ({"selection": "node", "decay": 0.9}, 1000000, "4a0d668d53e7"),
    ],
)
def test_published_seeds_keep_their_results(settings, interactions, digest):
    """If this fails, seeds mean something new: undo the change, or raise STREAM_VERSION."""
    model = AdaptiveDWModel(**settings, max_interactions=10**6, rng=2024)
    model.run_model()
    found = hashlib.sha256(model.opinions.tobytes() + model.weights.tobytes()).hexdigest()[:12]
    assert (STREAM_VERSION, model.interactions, found) == (1, interactions, digest)


@pytest.mark.parametrize(
    ("settings", "status", "interactions"),
    [
        ({"confidence_bound": 0}, "converged", 0),
        ({"network": nx.empty_graph(5)}, "converged", 0),
        ({"network": nx.empty_graph(5), "tolerance": 0}, "stalled", 0),
        ({"network": nx.empty_graph(5), "tolerance": 0, "selection": "node"}, "stalled", 0),
        ({"network": "complete:1", "weight_distribution": "pareto"}, "converged", 0),
        ({"initial_opinions": [0.4] * 34}, "converged", 0),
        ({"max_interactions": 0}, "bailed_out", 0),
        ({"tolerance": 0, "max_interactions": 777}, "bailed_out", 777),
        ({"confidence_bound": 0, "decay": 0, "tolerance": 0}, "stalled", 78),
        # Halving takes 1 to the smallest double in 1,074 steps, and that to 0 in one more.
        ({"confidence_bound": 0, "initial_weight": 1, "tolerance": 0}, "stalled", 78 * 1075),
        (
            {"network": "complete:2", "confidence_bound": 1, "compromise": 0.5, "max_interactions": 1},
            "converged",
            1,
        ),
        ({"network": "complete:2", "confidence_bound": 1, "initial_opinions": [0, 1]}, "converged", 0),
    ],
)
def test_corners_end_cleanly(settings, status, interactions):
    with warnings.catch_warnings(action="error"):
        model = AdaptiveDWModel(**settings, rng=1)
        model.run_model()
        model.step()
        assert (model.advance(5), model.interact()) == (0, None)
        assert model.scheduler.probabilities().sum() == pytest.approx(0 if model.scheduler.stalled else 1)
    history = model.datacollector.get_model_vars_dataframe()
    assert (model.status, model.interactions, model.running) == (status, interactions, False)
    assert history.iloc[-1][["status", "interactions"]].tolist() == [status, interactions]
    assert history["interactions"].is_unique


def test_with_full_reinforcement_and_decay_a_used_tie_is_one_or_zero():
    model = AdaptiveDWModel(reinforcement=1, decay=0, tolerance=0, rng=1)
    model.advance(10**5)
    assert set(model.weights) == {0, 1}


def test_a_run_stalls_when_the_last_active_pair_is_gone():
    model = AdaptiveDWModel(nx.path_graph(3), 0, decay=0, tolerance=0, selection="node", rng=1)
    assert (model.advance(10), model.status, sorted(model.activities)) == (1, "stalled", [0, 0, 0.1])


@pytest.mark.parametrize("network", ["er:300:0.01", "er:150:0.3", "complete:120", "karate"])
def test_measures_match_networkx(network):
    model = AdaptiveDWModel(network, 0.1, rng=2)
    for interactions in (0, 500, 20_000):
        model.advance(interactions)
        x, n = model.opinions.tolist(), len(model.opinions)
        groups = literal.clusters(n, model.edges.tolist(), x, 0.1)
        sizes = [len(group) for group in groups]
        receptive = {(i, j) for i, j in model.edges.tolist() if abs(x[i] - x[j]) < 0.1}
        assert model.measures() == {
            "interactions": model.interactions,
            "status": model.status,
            "major_clusters": sum(size > n / 100 for size in sizes),
            "minor_clusters": sum(size <= n / 100 for size in sizes),
            "entropy": pytest.approx(literal.entropy(sizes)),
            "effective_edges": len(receptive),
            "mean_weight": pytest.approx(model.weights.mean()),
            "compromise_share": model.compromises / max(model.interactions, 1),
            "mean_opinion": pytest.approx(statistics.fmean(x)),
            "opinion_sd": pytest.approx(statistics.pstdev(x)),
            "edge_gap": pytest.approx(statistics.fmean(abs(x[i] - x[j]) for i, j in model.edges.tolist())),
            "largest_cluster": max(sizes) / n,
            "effective_clusters": n * n / sum(size * size for size in sizes),
            "final": literal.final(model.edges.tolist(), x, groups, 0.1),
        }
        assert [set(np.flatnonzero(model.cluster_labels() == k)) for k in range(len(groups))] == groups
        assert (set(model.effective_graph().edges), len(model.effective_graph())) == (receptive, n)


def test_exactly_one_percent_is_a_minor_cluster():
    model = AdaptiveDWModel("complete:200", initial_opinions=[0] * 2 + [0.5] * 3 + [1] * 195)
    assert (model.major_clusters, model.minor_clusters) == (2, 1)
    assert model.entropy == pytest.approx(literal.entropy([2, 3, 195]))


def test_agents_are_mesa_agents_with_labels():
    graph = nx.MultiDiGraph([("a", "b"), ("b", "a"), ("b", "b"), ("b", "c")])
    graph.add_node("alone")
    opinions = {"a": 0.1, "b": 0.2, "c": 0.9, "alone": 1}
    model = AdaptiveDWModel(graph, initial_opinions=opinions)
    assert {agent.label: agent.opinion for agent in model.agents} == opinions
    assert model.agents.get("unique_id") == [1, 2, 3, 4]
    assert all(isinstance(agent, mesa.Agent) for agent in model.agents)
    assert list(model.effective_graph().edges(data="weight")) == [("a", "b", 0.1)]


def test_a_dropped_model_is_freed():
    model = AdaptiveDWModel()
    model.step()
    opinions = weakref.ref(model.opinions)
    del model
    gc.collect()
    assert opinions() is None


@needs_the_compiler
def test_the_history_of_a_long_run_is_short_and_log_spaced():
    model = AdaptiveDWModel(tolerance=0, max_interactions=10**7, rng=1)
    model.run_model()
    times = model.datacollector.get_model_vars_dataframe()["interactions"].to_numpy()
    assert (times[0], times[-1]) == (0, 10**7)
    assert len(times) < 80
    assert np.all(times[11:] / times[10:-1] < 1.3)


@pytest.mark.parametrize("period", [-1, 1])
@pytest.mark.parametrize(("per_step", "max_steps"), [(None, 1000), (1, 10**5), (50, 1000), (1, 7)])
def test_batch_runs_last_row_is_the_final_state(per_step, max_steps, period):
    table = {"network": "florentine", "confidence_bound": [0, 0.2, 1], "interactions_per_step": [per_step]}
    table |= {"decay": 0.9, "opinion_seed": [1, 2], "interaction_seed": 3}
    with warnings.catch_warnings(action="error"):
        rows = mesa.batch_run(
            AdaptiveDWModel, table, max_steps=max_steps, data_collection_period=period, display_progress=False
        )
    last_rows = pd.DataFrame(rows).groupby("RunId").tail(1).to_dict("records")
    assert len(last_rows) == 6
    for row in last_rows:
        model = AdaptiveDWModel(**{name: row[name] for name in table if name != "interactions_per_step"})
        # Mesa 3.3 takes one step more than max_steps.
        model.advance(10**8 if max_steps > 7 else max(row["interactions"], 7))
        assert {name: row[name] for name in model.measures()} == model.measures()


@pytest.mark.parametrize(
    ("distribution", "cdf"),
    [
        ("uniform", lambda ratio: ratio / 2),
        ("exponential", lambda ratio: 1 - 2.0**-ratio),
        ("pareto", lambda ratio: np.maximum(1 - 0.5 / ratio**2, 0)),
        ("pareto:1", lambda ratio: np.maximum(1 - 0.5 / ratio, 0)),
    ],
)
def test_unequal_weights_follow_their_law(distribution, cdf):
    """Scaling hides the unit, so each law is stated for the ratio of a weight to the median."""
    weights = np.sort(AdaptiveDWModel("complete:300", weight_distribution=distribution, rng=1).weights)
    assert 0 < weights[0] < weights[-1] == 1
    assert np.abs(cdf(weights / np.median(weights)) - np.linspace(0, 1, len(weights))).max() < 0.015


def test_weights_come_from_the_network():
    graph = nx.Graph([("a", "b", {"weight": 2}), ("b", "c", {"weight": 8})])
    assert AdaptiveDWModel(graph, weight_distribution="network").weights.tolist() == [0.25, 1]
    graph.add_edge("c", "d", weight=-1)
    with pytest.raises(InputError, match="'c' to 'd'"):
        AdaptiveDWModel(graph, weight_distribution="network")


def test_the_variants_reduce_to_the_papers_model():
    def finish(network="karate", **settings):
        model = AdaptiveDWModel(network, **settings, rng=5)
        model.run_model()
        return literal.state(model)

    assert finish(weight_rule="engagement", engagement=0) == finish(decay=1)
    even = nx.Graph((i, j, {"weight": 3}) for i, j in nx.karate_club_graph().edges)
    assert finish(even, weight_distribution="network") == finish(even, initial_weight=1)
    regular = AdaptiveDWModel("cycle:20:4", selection="node")
    assert regular.scheduler.probabilities() == pytest.approx(np.full(40, 1 / 40))
