"""Who is picked, and how often."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from model import AdaptiveDWModel
from model.compiling.jit import entry
from model.scheduling import urn
from model.state.random_stream import (
    full_product,
    load_stream,
    new_stream,
    random_bits,
    save_stream,
    uniform,
)
from tests.conftest import needs_the_compiler

DRAWS = 400_000


def _raw(words, bits, doubles):
    stream = load_stream(words)
    for k in range(len(bits)):
        stream, bits[k] = random_bits(stream)
    for k in range(len(doubles)):
        stream, doubles[k] = uniform(stream)
    save_stream(words, stream)


def _count(state, words, counts, draws):
    stream = load_stream(words)
    for _ in range(draws):
        stream, slot = urn.draw_slot(state, stream)
        counts[state.item_in[slot]] += 1


count_draws = entry(_count, cached=False)
product = entry(lambda a, b: full_product(a, b), cached=False)
set_weight = entry(urn.set_weight, "test")


def make_urn(weights, may_grow=True):
    pairs = np.arange(2 * len(weights), dtype=np.int32).reshape(-1, 2)
    pairs.flags.writeable = False
    return urn.new_urn(pairs, np.array(weights, dtype=float), may_grow)


def assert_frequencies(counts, weights):
    weights = np.array(weights, dtype=float) / max(weights)
    expected = weights / weights.sum() * counts.sum()
    assert not counts[expected < 1e-4].any()
    # Exact binomial tails, since some expected counts are small.
    tails = stats.binom(counts.sum(), expected / counts.sum())
    assert np.minimum(tails.cdf(counts), tails.sf(counts - 1)).min() > 1e-4 / len(weights)


def drawn(state):
    counts = np.zeros(len(state.slots), np.int64)
    count_draws(state, new_stream(np.random.SeedSequence(3)), counts, DRAWS)
    return counts


def test_the_generator_is_numpys_sfc64():
    seed = np.random.SeedSequence(11)
    bits, doubles, words = np.empty(500, np.uint64), np.empty(500), new_stream(seed)
    entry(_raw, cached=False)(words, bits, doubles)
    reference = np.random.SFC64(seed)
    assert np.array_equal(bits, reference.random_raw(500))
    assert np.array_equal(doubles, np.random.Generator(reference).random(500))
    assert np.array_equal(words, reference.state["state"]["state"])


@given(st.integers(0, 2**64 - 1), st.integers(0, 2**64 - 1))
def test_the_full_product_is_exact(a, b):
    assert product(np.uint64(a), np.uint64(b)) == divmod(a * b, 2**64)


@pytest.mark.parametrize("may_grow", [True, False])
@pytest.mark.parametrize(
    "weights",
    [
        [0.1] * 7,
        np.linspace(0.01, 1, 40),
        [1, 0.5, 0.5000001, 0.25, 0.26, 0, 0.999],
        [1, 0.3, 1e-2, 1e-3, 1e-4, 1e-12, 1e-100, 1e-320, 0],
        [3e-7, 1e-7, 5e-8, 2e-8, 1e-8, 1e-9],
        [1e-200, 3e-200, 7e-202, 1e-250],
        [5e-324, 1e-323, 1.5e-323, 3.5e-323, 0],
        [1.0] + [1e-4] * 3000,
    ],
)
def test_frequencies_are_weight_over_total(weights, may_grow):
    assert_frequencies(drawn(make_urn(weights, may_grow)), weights)


def test_the_frequency_check_notices_a_bias_of_three_percent():
    with pytest.raises(AssertionError):
        assert_frequencies(drawn(make_urn([0.5, 0.3, 0.206])), [0.5, 0.3, 0.2])


WEIGHTS = st.one_of(st.floats(0, 1), st.integers(0, 1080).map(lambda k: 0.5**k), st.just(0.0))


@needs_the_compiler
@given(
    st.lists(WEIGHTS, min_size=2, max_size=12),
    st.lists(st.tuples(st.integers(0, 11), WEIGHTS)),
    st.booleans(),
)
def test_the_urn_stays_right_through_any_changes(weights, changes, may_grow):
    state = make_urn(weights, may_grow)
    for item, weight in changes:
        item %= len(weights)
        weights[item] = weight
        set_weight(state, np.uint64(state.slot_of[item]), weight)
    assert urn.weights_by_item(state).tolist() == weights
    assert np.array_equal(state.slots["first"], 2 * state.item_in)
    widths = np.repeat(urn.WIDTHS, np.diff(state.starts))
    assert state.gauge["area"][0] == widths.sum()
    assert urn.is_empty(state) == (not any(weights))
    if any(weights):
        filled = state.slots["weight"] / state.gauge["ceiling"][0] * urn.WIDTHS[0]
        assert np.all(filled <= widths)
        assert filled.sum() >= widths.sum() / 4, "darts would miss too often"
        assert_frequencies(drawn(state), weights)


def picks(model, draws=30_000):
    return np.bincount([model.scheduler.pick().edge for _ in range(draws)], minlength=len(model.edges))


def test_the_scheduler_follows_the_weights_in_mid_run():
    model = AdaptiveDWModel("karate", decay=0.1, tolerance=0, rng=5)
    model.advance(600)
    assert model.weights.max() / model.weights.min() > 50
    assert model.scheduler.probabilities() == pytest.approx(model.weights / model.weights.sum())
    assert_frequencies(picks(model), model.weights)


@pytest.mark.parametrize(
    "activities",
    [
        [1, 0.2, 0.5, 0.05, 0.9, 0.3, 0.7],
        [1, 1e-9, 3e-9, 2e-9, 1e-9, 1e-9, 1],
        [1, 5e-324, 1e-323, 0, 0, 1, 1],
    ],
)
def test_node_selection_picks_an_agent_then_a_neighbour(activities):
    graph = nx.empty_graph(7)
    graph.add_edges_from([(0, 1), (0, 2), (0, 3), (1, 2), (3, 4), (4, 5)])
    model = AdaptiveDWModel(graph, selection="node", tolerance=0, rng=2)
    model.activities = activities
    around = {i: sum(activities[j] for j in graph[i]) for i in graph}
    chance = {
        (i, j): sum(activities[a] * (activities[b] / around[a]) for a, b in [(i, j), (j, i)] if around[a])
        for i, j in model.edges.tolist()
    }
    expected = np.array(list(chance.values()))
    assert model.scheduler.probabilities() == pytest.approx(expected / expected.sum())
    assert_frequencies(picks(model), expected)
