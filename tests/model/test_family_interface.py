"""Setting the family up and changing it: agents' traits, the start, refusals and notices."""

import math
import random
import warnings

import mesa
import networkx as nx
import numpy as np
import pytest
from scipy import stats

from model import AdaptiveDWModel, InputError
from model.errors import NoEffectWarning
from tests.model.test_family import BASELINE, random_combination


def test_agents_traits_act_in_mid_run_and_the_status_follows():
    model = AdaptiveDWModel("complete:2", initial_opinions=[0.2, 0.5], rng=1)
    low, high = model.node_agents
    assert (model.status, low.confidence_bound, low.compromise, low.is_zealot) == (
        "converged",
        0.2,
        0.3,
        False,
    )
    low.confidence_bound, low.compromise = 0.35, 0.5
    assert (model.status, model.advance(1), model.opinions.tolist()) == ("running", 1, [0.35, 0.5])
    high.is_zealot = True
    model.confidence_bound = 0.1
    assert (low.confidence_bound, high.confidence_bound) == (0.35, 0)
    model.run_model()
    assert (model.status, high.opinion, low.opinion) == ("converged", 0.5, pytest.approx(0.5, abs=0.01))
    high.is_zealot = False
    assert high.confidence_bound == 0.1
    for name, value in [
        ("confidence_bound", 1.1),
        ("compromise", math.nan),
        ("is_zealot", 0.5),
        ("is_zealot", "no"),
    ]:
        with pytest.raises(InputError, match=name):
            setattr(low, name, value)


def test_an_agents_new_bound_replaces_the_trust_of_its_ties():
    model = AdaptiveDWModel("complete:3", bound_decay=0.5, initial_opinions=[0, 0.5, 1], duration=50, rng=1)
    model.run_model()
    model.node_agents[0].confidence_bound = 0.6
    bounds = model.end_bounds()
    assert bounds[:2, 0].tolist() == [0.6, 0.6] and bounds[:, 1].max() < 0.2
    model.bound_decay = 1  # trust stops adapting, and stays where it is
    assert np.array_equal(model.end_bounds(), bounds)


def in_init(base):
    class Open(base):
        def __init__(self, model, index):
            super().__init__(model, index)
            self.confidence_bound = 1

    return Open


@pytest.mark.parametrize(
    "subclass",
    [
        in_init,
        lambda base: type("Open", (base,), {"confidence_bound": 1}),
        lambda base: type("Open", (base,), {"confidence_bound": property(lambda agent: 1)}),
    ],
)
def test_a_subclass_with_bounds_of_its_own_converges_by_them(subclass):
    model = AdaptiveDWModel("complete:10", 0.01, agent_class=subclass(AdaptiveDWModel.agent_class), rng=1)
    model.run_model()
    assert (model.status, model.major_clusters) == ("converged", 1)
    assert np.ptp(model.opinions) < 0.01


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("uniform:0.2:0.6", stats.uniform(0.2, 0.4)),
        ("normal:0.1:0.3", stats.truncnorm(-1 / 3, 3, 0.1, 0.3)),
        ("beta:2:5", stats.beta(2, 5)),
        ("camps:1:0.05", stats.norm(0.5, 0.05)),
    ],
)
def test_starting_values_follow_their_law(text, law):
    model = AdaptiveDWModel("cycle:3000:2", initial_opinions=text, rng=1)
    assert stats.kstest(model.opinions, law.cdf).pvalue > 0.001
    if "camps" not in text:
        model = AdaptiveDWModel("cycle:3000:2", bound_distribution=text, rng=1)
        assert stats.kstest(model.values["confidence_bound"], law.cdf).pvalue > 0.001
        assert abs(np.corrcoef(model.opinions, model.values["confidence_bound"])[0, 1]) < 0.06


def test_starting_groups_have_exact_sizes():
    def start(network, text):
        return AdaptiveDWModel(network, initial_opinions=text, rng=1).opinions.tolist()

    assert sorted(start("complete:10", "two:0.1:0.9:0.3")) == [0.1] * 7 + [0.9] * 3
    assert sorted(start("complete:10", "camps:2:0")) == [0.25] * 5 + [0.75] * 5
    assert start("sbm:10:0.9:0.1", "communities:0") == [0.25] * 5 + [0.75] * 5
    assert start(nx.barbell_graph(5, 0), "communities:0") == [0.25] * 5 + [0.75] * 5
    assert start("karate", "uniform") == start("karate", None)
    assert start("complete:3", lambda network, rng: np.arange(network.node_count) / 2) == [0, 0.5, 1]


def test_agents_values_can_be_given_as_opinions_are(tmp_path):
    graph = nx.path_graph("abc")
    bounds = {"a": 0.1, "b": 0.2, "c": 0.9}
    nx.set_node_attributes(graph, bounds, "open")
    (tmp_path / "c.csv").write_text("name,bound\nc,0.9\na,0.1\nb,0.2\n")
    for source in ([0.1, 0.2, 0.9], np.array([0.1, 0.2, 0.9]), bounds, "attribute:open", tmp_path / "c.csv"):
        assert AdaptiveDWModel(graph, bound_distribution=source).agents.get("confidence_bound") == [
            0.1,
            0.2,
            0.9,
        ]
        with pytest.raises(InputError, match=r"compromise_distribution gives 'c' the value 0\.9"):
            AdaptiveDWModel(graph, compromise_distribution=source)


def test_zealots_are_placed_as_asked_and_a_baseline_starts_alike():
    def zealots(**settings):
        model = AdaptiveDWModel("karate", rng=1, **settings)
        return {agent.label: agent.opinion for agent in model.agents if agent.is_zealot}

    assert zealots(zealots=0.06, zealot_placement="hubs") == {0: 1, 33: 1}
    assert zealots(zealots=[5, "7"], zealot_opinion=0) == {5: 0, 7: 0}
    assert zealots(zealots=[5], zealot_opinion=None) == {5: AdaptiveDWModel(rng=1).opinions[5]}
    assert len(zealots(zealots=0.25)) == 8
    assert zealots(zealots=0.25) == zealots(zealots=0.25, bound_distribution="beta:2:2", **BASELINE)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"noise": 0.1}, "With noise .* needs a duration"),
        ({"media": 0.1}, "With media .* needs a duration"),
        ({"repulsion_bound": 0.5, "tolerance": 0}, "With repulsion_bound .* needs a duration"),
        ({"duration": 1000, "max_interactions": 10}, "past max_interactions"),
        ({"zealot": 0.1}, "Did you mean 'zealots'"),
        ({"mu": 0.1, "compromise": 0.3}, "two names for one thing"),
        ({"initial_opinion": "beta:2:2"}, "Did you mean 'initial_opinions'"),
        ({"zealots": 5}, "divide it by N"),
        ({"zealots": ["nobody"]}, "no node with the label 'nobody'"),
        ({"zealot_placement": "hub"}, "Did you mean 'hubs'"),
        ({"bound_distribution": "uniform:0.4:0.1"}, "LOW ≤ HIGH"),
        ({"bound_distribution": "two:0,1:0,3:0,5"}, "with a point"),
        ({"bound_distribution": "camps:2:0.1"}, "for opinions"),
        ({"bound_distribution": "gauss:0.2:0.1"}, "normal:MEAN:SD"),
        ({"bound_distribution": 0.3}, "bound_distribution must be"),
        ({"compromise_distribution": "uniform:0.1:0.9"}, r"\(0, 0.5\]"),
        ({"media_opinion": [0.1, 2]}, "media_opinion must be"),
        ({"directed": True}, "(?i)direct"),
        ({"opinion_scale": "1:5"}, "from a file or an attribute"),
        ({"seed": 1, "rng": 1}, "two names"),
    ],
)
def test_what_has_no_meaning_is_refused_with_the_remedy(settings, message):
    with pytest.raises(InputError, match=message):
        AdaptiveDWModel(**settings)


def test_a_value_that_nothing_reads_is_reported():
    with pytest.warns(NoEffectWarning, match="confidence_bound has no effect"):
        model = AdaptiveDWModel(confidence_bound=0.3, bound_distribution="beta:2:2")
    with pytest.raises(InputError, match=r"agent\.confidence_bound"):
        model.confidence_bound = 0.4
    with pytest.warns(NoEffectWarning, match=r"0\.01 of 34 agents rounds to none"):
        AdaptiveDWModel(zealots=0.01)
    with pytest.warns(NoEffectWarning, match="there are no zealots"):
        AdaptiveDWModel(zealot_opinion=0)
    with pytest.warns(NoEffectWarning, match="selection='similar'"):
        AdaptiveDWModel(bias=1)
    with warnings.catch_warnings(action="error"):
        AdaptiveDWModel(engagement=0.3, zealots=0.1, initial_weight=0.5, **BASELINE)


def test_parameters_change_in_mid_run_or_are_refused():
    model = AdaptiveDWModel(rng=1)
    model.run_model()
    for name, value in [
        ("noise", 0.5),
        ("zealots", 0.5),
        ("selection", "node"),
        ("initial_weight", 1),
        ("opinion_seed", 1),
    ]:
        with pytest.raises(InputError, match=name):
            setattr(model, name, value)
    before, model.duration, model.noise = model.opinions.copy(), model.interactions + 1000, 1
    assert (model.advance(10**4), model.status) == (1000, "finished")
    assert np.all(model.opinions != before)


def test_a_duration_is_kept_even_when_only_noise_is_left():
    model = AdaptiveDWModel(confidence_bound=0, decay=0, noise=0.1, duration=5000, rng=1)
    model.run_model()
    assert (model.status, model.interactions, model.weights.max()) == ("finished", 5000, 0)
    assert AdaptiveDWModel(confidence_bound=0, duration=10).advance(100) == 10


def test_final_is_true_only_when_the_clusters_cannot_change():
    graph = nx.Graph([(0, 1), (2, 3), (0, 3)])
    model = AdaptiveDWModel(graph, 0.1, 0.5, initial_opinions=[0, 0.009, 0.096, 0.105], rng=1)
    assert (model.status, model.major_clusters, model.final) == ("converged", 2, False)
    seen = set()
    for seed in range(150):
        model = AdaptiveDWModel(**random_combination(3 * seed + 1) | {"max_interactions": 10**6})
        model.advance(random.Random(seed).choice([20, 100, 1000]))
        final, labels = model.final, model.cluster_labels()
        if not final and {(False, True), (False, False)} <= seen:
            continue
        model.tolerance = 0
        model.advance(2000)
        seen.add((final, np.array_equal(labels, model.cluster_labels())))
    assert seen == {(True, True), (False, True), (False, False)}
    assert not AdaptiveDWModel(confidence_bound=0, noise=0.1, duration=0).final


def test_batch_run_takes_the_family():
    table = {"zealots": [0, 0.1], "noise": 0.05, "duration": 500, "interactions_per_step": [None], "seed": 3}
    rows = mesa.batch_run(AdaptiveDWModel, table, display_progress=False)
    for row in rows:
        model = AdaptiveDWModel(zealots=row["zealots"], noise=0.05, duration=500, rng=3)
        model.run_model()
        assert {name: row[name] for name in model.measures()} == model.measures()
    assert [row["status"] for row in rows] == ["finished"] * 2
