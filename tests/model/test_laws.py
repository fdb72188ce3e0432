"""Exact laws, the paper's theorems, and an independent implementation's statistics."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from model import AdaptiveDWModel
from tests.conftest import needs_the_compiler
from tests.model import literal

SETTINGS = st.fixed_dictionaries(
    {
        "network": st.sampled_from(["karate", "complete:12", "er:30:0.1", "cycle:20:4"]),
        "confidence_bound": st.floats(0, 1),
        "compromise": st.floats(0, 0.5, exclude_min=True),
        "initial_weight": st.floats(0, 1, exclude_min=True),
        "reinforcement": st.floats(0, 1),
        "decay": st.floats(0, 1),
        "selection": st.sampled_from(["edge", "node"]),
        "rng": st.integers(0, 1000),
    }
)


@needs_the_compiler
@given(SETTINGS)
def test_the_mean_is_conserved_the_range_shrinks_and_weights_stay_in_bounds(settings):
    model = AdaptiveDWModel(**settings, tolerance=0)
    mean = model.opinions.mean()
    for interactions in (1, 1, 10, 100, 3000):
        low, high = model.opinions.min(), model.opinions.max()
        model.advance(interactions)
        assert model.opinions.mean() == pytest.approx(mean, abs=1e-12)
        assert low <= model.opinions.min() <= model.opinions.max() <= high
        assert 0 <= model.weights.min() <= model.weights.max() <= 1


def test_each_interaction_is_the_papers_equations():
    c, mu, gamma, delta = 0.3, 0.2, 0.4, 0.6
    model = AdaptiveDWModel("karate", c, mu, 0.25, gamma, delta, rng=1)
    x, z, outcomes = model.opinions.tolist(), [0.25] * 78, []
    for t in range(1, 301):
        model.step()
        edge = model.last_interaction.edge
        i, j = model.edges[edge]
        outcomes.append(abs(x[i] - x[j]) < c)
        if outcomes[-1]:
            x[i], x[j] = x[i] + mu * (x[j] - x[i]), x[j] + mu * (x[i] - x[j])
        z[edge] = z[edge] + gamma * (1 - z[edge]) if outcomes[-1] else delta * z[edge]
        assert (model.interactions, model.opinions.tolist(), model.weights.tolist()) == (t, x, z)
    assert 0 < model.compromises == sum(outcomes) < 300


def test_a_gap_of_exactly_c_is_a_disagreement():
    model = AdaptiveDWModel("complete:2", 0.25, tolerance=0, initial_opinions=[0.25, 0.5])
    model.advance(1)
    assert (model.opinions.tolist(), model.weights.tolist()) == ([0.25, 0.5], [0.05])


@needs_the_compiler
@pytest.mark.parametrize(("n", "mu"), [(5, 0.5), (10, 0.1), (20, 0.3)])
def test_squared_deviations_shrink_by_the_exact_factor(n, mu):
    start, steps, ratios = np.linspace(0, 0.99, n), 2 * n, []
    for seed in range(1500):
        model = AdaptiveDWModel(
            f"complete:{n}", 1, mu, 1, 0, 1, tolerance=0, initial_opinions=start, rng=seed
        )
        model.advance(steps)
        ratios.append(model.opinions.var() / start.var())
    error = np.std(ratios) / np.sqrt(len(ratios))
    assert np.mean(ratios) == pytest.approx((1 - 4 * mu * (1 - mu) / (n - 1)) ** steps, abs=4 * error)


def test_the_initial_weight_has_no_effect_on_the_baseline():
    runs = [AdaptiveDWModel(initial_weight=z0, reinforcement=0, decay=1, rng=3) for z0 in (1, 0.37, 1e-310)]
    assert len({(model.advance(10**6), model.opinions.tobytes()) for model in runs}) == 1


@needs_the_compiler
@pytest.mark.parametrize("network", ["karate", "er:40:0.2", "complete:30"])
@pytest.mark.parametrize("seed", range(3))
def test_weights_go_to_one_within_clusters_and_to_zero_between_them(network, seed):
    model = AdaptiveDWModel(network, 0.2, tolerance=0, rng=seed)
    model.advance(500_000)
    settled, earlier = model.receptive_edges(), model.weights
    for _ in range(10):
        model.advance(200_000)
        assert np.array_equal(model.receptive_edges(), settled)
    labels = model.cluster_labels()[model.edges]
    within = labels[:, 0] == labels[:, 1]
    assert np.array_equal(within, settled)
    assert model.weights[within].min() > 1 - 1e-9
    assert model.weights[~within].max() < 2e-3
    assert model.weights[~within].sum() < earlier[~within].sum() / 2


@needs_the_compiler
@pytest.mark.parametrize("seed", range(10))
def test_final_clusters_on_a_complete_graph_never_change(seed):
    model = AdaptiveDWModel("complete:50", 0.12, rng=seed)
    model.run_model()
    final, model.tolerance = model.cluster_labels(), 0
    assert final.max() > 0
    for _ in range(30):
        assert model.advance(2000) == 2000
        assert np.array_equal(model.cluster_labels(), final)


@needs_the_compiler
@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ({}, {"delta": 0.3}),
        ({"weight_distribution": "pareto:1"}, {"delta": 0.3}),
        ({"weight_rule": "engagement", "engagement": 0.7}, {"eta": 0.7}),
        ({"selection": "node"}, {"delta": 0.3, "by_node": True}),
        (
            {"selection": "node", "weight_distribution": "exponential", "reinforcement": 0, "decay": 1},
            {"delta": 1, "gamma": 0, "by_node": True},
        ),
    ],
)
def test_every_variant_has_the_distribution_of_its_literal_version(ours, theirs):
    settings = {"confidence_bound": 0.35, "reinforcement": 0.2, "decay": 0.3, "tolerance": 0, **ours}
    samples, references = [], []
    for seed in range(1200):
        model = AdaptiveDWModel("florentine", **settings, opinion_seed=1, interaction_seed=seed)
        adapting = "activities" if "selection" in ours else "weights"
        start = model.edges.tolist(), model.opinions.tolist(), getattr(model, adapting).tolist()
        x, z = literal.run(*start, 60, seed, **{"c": 0.35, "mu": 0.3, "gamma": 0.2, **theirs})
        references.append(x + z)
        model.advance(60)
        samples.append([*model.opinions, *getattr(model, adapting)])
    assert literal.z_scores(samples, references).max() < 4


@needs_the_compiler
@pytest.mark.parametrize("row", range(12))
def test_the_reference_table_agrees(row, shared, real_networks):
    table = pd.read_csv(shared / "reference" / "statistics.csv")
    assert len(table) == 12
    reference = table.iloc[row]
    settings = reference.iloc[:6].to_dict()
    results = []
    for seed in range(min(reference["runs"] // 2, 600)):
        model = AdaptiveDWModel(**settings, rng=1000 * row + seed)
        model.advance(10**8)
        results.append(model.measures())
    ours = pd.DataFrame(results).assign(log10_interactions=lambda runs: np.log10(runs["interactions"]))
    for measure in ("major_clusters", "minor_clusters", "entropy", "log10_interactions"):
        variance = ours[measure].var() / len(ours) + reference[f"{measure}_sd"] ** 2 / reference["runs"]
        assert abs(ours[measure].mean() - reference[f"{measure}_mean"]) <= 3.5 * np.sqrt(variance), measure
