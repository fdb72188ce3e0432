"""The run stops at the first time that the rule holds, and not an interaction later."""

import networkx as nx
import numpy as np
import pytest

from model import AdaptiveDWModel
from tests.model import literal

VARIANTS = [{}, {}, {"selection": "node"}, {"weight_rule": "engagement"}, {"weight_distribution": "pareto"}]


def small_case(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(4, 16))
    graph = [
        nx.gnp_random_graph(n, 2.5 / n, seed=seed),
        nx.cycle_graph(n),
        nx.random_labeled_tree(n, seed=seed),
        nx.gnp_random_graph(n, 0.7, seed=seed),
    ][seed % 4]
    return {
        "network": graph,
        "confidence_bound": rng.choice([0.1, 0.2, 0.3, 0.5]),
        "compromise": rng.choice([0.1, 0.3, 0.5]),
        "decay": rng.choice([0.5, 0.9, 1]),
        "tolerance": rng.choice([0.01, 0.05, 0.15, 0.4]),
        "max_interactions": 600,
        "rng": seed,
        **VARIANTS[seed % 5],
    }


def truth_at_each_time(case):
    """Whether the rule holds, from scratch, at each time of the same run with stopping switched off."""
    model = AdaptiveDWModel(**{**case, "tolerance": 0})
    edges, bound = model.edges.tolist(), case["confidence_bound"]
    while True:
        yield literal.converged(len(model.opinions), edges, model.opinions.tolist(), bound, case["tolerance"])
        if not model.advance(1):
            return


@pytest.mark.parametrize("block", range(4))
def test_convergence_time_equals_a_check_after_every_interaction(block):
    converged = 0
    for seed in range(100 * block, 100 * block + 100):
        case = small_case(seed)
        first = next((t for t, holds in enumerate(truth_at_each_time(case)) if holds), None)
        model = AdaptiveDWModel(**case)
        model.advance(10**6)
        expected = ("bailed_out", 600) if first is None else ("converged", first)
        assert (model.status, model.interactions) == expected, seed
        converged += first is not None
    assert converged > 60


def test_the_first_time_counts_even_when_the_condition_comes_and_goes():
    relapses = 0
    for seed in range(1000, 1060):
        case = {**small_case(seed), "network": nx.cycle_graph(12), "tolerance": 0.15, "max_interactions": 150}
        truth = list(truth_at_each_time(case))
        if True in truth and not all(truth[truth.index(True) :]):
            relapses += 1
            assert AdaptiveDWModel(**case).advance(150) == truth.index(True)
    assert relapses >= 3


@pytest.mark.parametrize("network", ["complete:60", "er:80:0.3", "cycle:60:6", "lesmis"])
def test_the_shortcuts_for_dense_graphs_stop_at_the_same_time(network):
    case = {"network": network, "confidence_bound": 0.25, "compromise": 0.5, "decay": 0.9, "rng": 4}
    model = AdaptiveDWModel(**case)
    end = model.advance(10**7)
    assert model.status == "converged"
    assert literal.model_converged(model)
    earlier = AdaptiveDWModel(**case)
    earlier.advance(end - 150)
    while earlier.interactions < end:
        assert not literal.model_converged(earlier)
        earlier.advance(1)


@pytest.mark.parametrize(("gap", "status"), [(0.25, "running"), (np.nextafter(0.25, 0), "converged")])
def test_a_cluster_must_be_strictly_narrower_than_the_tolerance(gap, status):
    model = AdaptiveDWModel("complete:2", confidence_bound=1, tolerance=0.25, initial_opinions=[0, gap])
    assert model.status == status


def test_setting_opinions_ends_a_run_and_reopens_it():
    model = AdaptiveDWModel("karate", confidence_bound=0.5, rng=1)
    model.advance(50)
    for agent in model.agents:
        agent.opinion = 0.5
    assert (model.status, model.running, model.advance(10)) == ("converged", False, 0)
    model.node_agents[3].opinion = 0.7
    assert (model.status, model.running) == ("running", True)
    assert model.advance(10**6) > 0
    assert literal.model_converged(model)


def test_random_meddling_never_fools_the_stopping_rule():
    rng = np.random.default_rng(0)
    model = AdaptiveDWModel("cycle:10:2", confidence_bound=0.3, tolerance=0.1, decay=1, rng=0)
    seen = set()
    for _ in range(1500):
        match rng.integers(6):
            case 0:
                model.opinions[rng.integers(10)] = rng.random()
            case 1:
                model.confidence_bound = rng.choice([0.05, 0.3, 0.6])
            case 2:
                model.tolerance = rng.choice([0, 0.02, 0.2])
            case _:
                model.advance(rng.integers(30))
        assert (model.status == "converged") == literal.model_converged(model)
        seen.add(model.status)
    assert seen == {"running", "converged"}
