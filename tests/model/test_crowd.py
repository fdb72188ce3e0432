"""The crowd's code at small sizes, against a literal complete graph; and what a real crowd refuses."""

import math
import pickle
from collections import Counter
from fractions import Fraction
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from adaptive_dw import (
    BASELINE,
    AdaptiveDWModel,
    AgentValue,
    InputError,
    TieValue,
    Variation,
    explain,
    export_state,
)
from model import load_network
from model.networks import describe_network, parse_network_name
from model.networks.crowd import Crowd
from tests.conftest import needs_the_compiler
from tests.model.literal_family import DEFAULTS, Literal

UNEQUAL = {"bound_distribution": "uniform:0:0.4", "compromise_distribution": "uniform:0.2:0.5"}
SETTLING = [{}, {"confidence_bound": 0.08}, UNEQUAL, {"zealots": 0.2, "zealot_placement": "hubs"}]


def crowd(agents, **settings):
    return AdaptiveDWModel(Crowd(agents), **BASELINE | settings)


def literal_like(model):
    traits = (model.values[name].tolist() for name in ("confidence_bound", "compromise"))
    return Literal(
        combinations(range(len(model.opinions)), 2),
        model.opinions.tolist(),
        *traits,
        np.flatnonzero(model.values["is_zealot"]).tolist(),
        **{name: value for name, value in model.settings.items() if name in DEFAULTS},
    )


def tie_between(literal, *nodes):
    return next(tie for tie in literal.ties if tie.nodes == nodes)


class Tiring(Variation):
    """Each meeting makes an agent a little less open, so ties shut while no opinion moves."""

    energy = AgentValue(1.0, 0, 1)

    def bound(self, agent, tie, bound):
        return bound * agent.energy

    def after(self, meeting):
        for agent in meeting.agents:
            agent.energy *= 0.95


@pytest.mark.parametrize("settings", [*SETTLING, {"variations": Tiring}], ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_a_run_is_the_literal_one_and_stops_at_its_first_converged_time(settings, seed):
    settings = {"tolerance": 0.03, "max_interactions": 1500, "rng": seed} | settings
    model, logged = crowd(12, **settings), crowd(12, log_meetings=True, **settings)
    literal, energy = literal_like(model), [1.0] * 12
    model.advance(10**6)
    logged.advance(10**6)
    for i, j, compromised in logged.meetings()[["first", "second", "compromised"]].to_numpy().tolist():
        assert not literal.converged()
        assert literal.meet(tie_between(literal, i, j)) == compromised
        for node in (i, j) if "variations" in settings else ():
            energy[node] *= 0.95
            for tie in literal.ties_of(node):
                tie.bound[node] = 0.2 * energy[node]
    assert model.status == ("converged" if literal.converged() else "bailed_out")
    assert model.opinions.tolist() == literal.x
    assert model.measures() == logged.measures()


@pytest.mark.parametrize(
    "settings",
    [{}, UNEQUAL, {"noise": 0.1, "media": 0.1, "repulsion_bound": 0.5, "zealots": 0.1}],
    ids=str,
)
def test_single_steps_are_literal_and_equal_the_loop(settings):
    stepped, looped = (crowd(15, duration=300, rng=1, **settings) for _ in range(2))
    literal = literal_like(stepped)
    while event := stepped.interact():
        if getattr(event, "cause", None) == "Noise":
            literal.think_afresh(event.agent, event.opinion_after)
        elif hasattr(event, "cause"):
            literal.hear(event.agent, 1)
        else:
            literal.meet(tie_between(literal, event.first, event.second))
    looped.advance(7)
    looped = pickle.loads(pickle.dumps(looped)).fork()
    looped.run_model()
    assert stepped.opinions.tolist() == looped.opinions.tolist() == literal.x
    assert stepped.measures() == looped.measures()


class Choosy(Variation):
    """Only agents of different parity meet, and a coin may spoil a compromise."""

    def accepts(self, meeting):
        return (meeting.agents[0].index + meeting.agents[1].index) % 2 == 1

    def is_compromise(self, meeting, compromised):
        return compromised and self.random() < 0.5


def test_a_variation_may_choose_who_meets_and_who_listens():
    stepped, looped = (crowd(9, variations=Choosy, duration=200, rng=2) for _ in range(2))
    literal, spoilt = literal_like(stepped), 0
    while event := stepped.interact():
        tie = tie_between(literal, event.first, event.second)
        assert (event.first + event.second) % 2 == 1
        spoilt += literal.is_effective(tie) and not event.compromised
        assert not event.compromised or literal.meet(tie)
    looped.run_model()
    assert spoilt and stepped.opinions.tolist() == looped.opinions.tolist() == literal.x


def test_a_soft_bound_is_heard_with_the_logistic_chance():
    settings = {"initial_opinions": [0.35, 0.65], "compromise": 1e-9, "softness": 0.1, "duration": 1500}
    stepped, looped = (crowd(2, rng=0, **settings) for _ in range(2))
    while stepped.interact():
        pass
    looped.run_model()
    assert stats.binomtest(looped.compromises, 1500, 1 / (1 + math.e)).pvalue > 0.01
    assert stepped.measures() == looped.measures()


def literal_round(opinions, bounds):
    """In exact fractions, but for the comparison of a gap with its bound."""
    heard = [
        [Fraction(other) for other in opinions if abs(own - other) < bound] or [Fraction(own)]
        for own, bound in zip(opinions, bounds, strict=True)
    ]
    return [float(sum(voices) / len(voices)) for voices in heard]


@pytest.mark.parametrize(
    "settings", [*SETTLING[:2], {"bound_distribution": "uniform:0:0.4"}, SETTLING[3]], ids=str
)
def test_rounds_are_literal_and_end_as_on_the_listed_graph(settings):
    settings = {"selection": "everyone", "max_interactions": 40, "rng": 3} | settings
    stepped, looped = crowd(20, **settings), crowd(20, **settings)
    listed, literal = AdaptiveDWModel("complete:20", **BASELINE | settings), literal_like(stepped)
    while event := stepped.interact():
        assert not literal.converged()
        expected = literal_round(event.opinions_before.tolist(), literal.bounds)
        np.testing.assert_allclose(event.opinions_after, expected, rtol=4e-16)
        literal.x = stepped.opinions.tolist()
    looped.run_model()
    listed.run_model()
    assert (stepped.status == "converged") == literal.converged()
    assert stepped.measures() == looped.measures()
    assert (looped.interactions, looped.compromises) == (listed.interactions, listed.compromises)
    np.testing.assert_allclose(looped.opinions, listed.opinions, atol=1e-12)


def test_equally_spaced_opinions_freeze_as_the_exact_table_says(shared):
    table = pd.read_csv(shared / "reference" / "hk-equally-spaced.csv", dtype={"cluster_sizes": str})
    assert len(table) == 39
    for row in table.itertuples():
        start = {"initial_opinions": np.arange(row.n) / 64, "confidence_bound": (1 + 1e-9) / 64}
        model = crowd(row.n, selection="everyone", tolerance=1e-13, **start)
        model.advance(1000)
        assert (model.status, model.interactions) == ("converged", row.freezing_time)
        assert " ".join(map(str, model.cluster_sizes())) == row.cluster_sizes


def test_noise_and_media_take_the_place_of_a_round_as_on_the_listed_graph():
    settings = {"selection": "everyone", "noise": 0.4, "media": 0.4, "duration": 30, "rng": 0}
    model, listed = crowd(12, **settings), AdaptiveDWModel("complete:12", **BASELINE | settings)
    model.run_model()
    listed.run_model()
    assert 0 < model.compromises == listed.compromises < 30
    np.testing.assert_allclose(model.opinions, listed.opinions, atol=1e-12)


def test_rounds_that_change_nothing_take_no_time():
    """The open mind in the middle stays there for good, so the run never converges."""
    model = crowd(3, selection="everyone", initial_opinions=[0.1, 0.4, 0.9], bound_distribution=[0.1, 1, 0.1])
    model.run_model()
    assert (model.status, model.interactions, model.compromises) == ("bailed_out", 10**8, 10**8)
    assert model.opinions.tolist() == pytest.approx([0.1, 0.5, 0.9])


def test_long_sums_lose_no_digits():
    """Plain running sums would put an error of about 10⁻¹³ into the mean of the last two."""
    opinions = np.append(np.linspace(0.3, 0.4, 5000), [0.9, 0.91])
    model = crowd(len(opinions), selection="everyone", initial_opinions=opinions)
    model.advance(1)
    np.testing.assert_allclose(model.opinions[[0, -1]], [0.35, 0.905], rtol=4e-16)


def test_all_pairs_are_equally_likely():
    scheduler = crowd(6, rng=0).scheduler
    counts = Counter(scheduler.pick()[1:3] for _ in range(6000))
    assert set(counts) == set(combinations(range(6), 2))
    assert stats.chisquare(list(counts.values())).pvalue > 0.01


# Tenths make equal opinions, and gaps that only rounding tells from a bound.
NUMBERS = st.integers(0, 10).map(lambda tenths: tenths / 10) | st.floats(0, 1)
BOUNDS = st.sampled_from([0.0, 0.1, 0.2, 0.3]) | st.floats(0, 0.3)


@pytest.mark.filterwarnings("ignore::model.errors.RoundingWarning")
@given(st.lists(st.tuples(NUMBERS, BOUNDS), min_size=2, max_size=12), st.booleans(), BOUNDS)
def test_clusters_and_measures_are_those_of_the_listed_graph(agents, are_equal, tolerance):
    opinions, bounds = zip(*agents, strict=True)
    settings = {"confidence_bound": bounds[0]} if are_equal else {"bound_distribution": bounds}
    settings |= {"initial_opinions": opinions, "tolerance": tolerance, "initial_weight": 1}
    model = crowd(len(agents), **settings)
    listed = AdaptiveDWModel(f"complete:{len(agents)}", **BASELINE | settings)
    assert model.cluster_labels().tolist() == listed.cluster_labels().tolist()
    assert model.edge_gap == pytest.approx(listed.edge_gap, abs=1e-15)
    assert model.measures() | {"edge_gap": 0} == listed.measures() | {"edge_gap": 0}
    literal = literal_like(model)
    assert model.effective_edges == sum(map(literal.is_effective, literal.ties))
    assert (model.status == "converged") == literal.converged()


def test_a_witness_is_found_where_the_outline_has_none():
    """A chain of short steps, in bins whose lowest and highest agents are too far apart to meet."""
    chain = 0.5 + 1e-4 * np.arange(150)
    model = crowd(150, confidence_bound=1.5e-4, initial_opinions=chain)
    assert model.status == "running"
    model.opinions[75] = 0
    assert model.status == "converged"


def test_the_largest_listed_size_has_not_moved():
    assert not parse_network_name("complete:10000").is_crowd
    assert load_network("complete:10001").is_crowd


@needs_the_compiler
def test_a_real_crowd_compiled_starts_as_in_python_and_stops_on_time():
    """With c = 1 there is one cluster, whose width never grows."""
    stepped, model = (AdaptiveDWModel("complete:10001", 1, rng=0, **BASELINE) for _ in range(2))
    for _ in range(200):
        stepped.interact()
    model.compile()
    model.advance(200)
    assert model.opinions.tolist() == stepped.opinions.tolist()
    model.advance(10**8)
    stepped.advance(model.interactions - 201)
    assert np.ptp(model.opinions) < model.tolerance <= np.ptp(stepped.opinions)


def test_ten_million_agents_are_described_without_their_ties():
    facts = describe_network(load_network("complete:1e7", largest_component=True))
    assert facts["edges"] == facts["largest_component_edges"] == 49_999_995_000_000
    assert (facts["nodes"], facts["density"], facts["components"]) == (10**7, 1, 1)


@pytest.mark.filterwarnings("error")
def test_many_different_opinions_are_not_taken_for_a_scale():
    opinions = np.append(np.random.default_rng(0).random(10_000), [0.1, 0.3])
    AdaptiveDWModel("complete:10002", initial_opinions=opinions, duration=1, **BASELINE)
    with pytest.warns(UserWarning, match="rounding decides"):
        AdaptiveDWModel("complete:10002", initial_opinions=opinions.round(1), duration=1, **BASELINE)


@pytest.fixture(scope="module")
def large():
    return AdaptiveDWModel("complete:100001", duration=10**9, rng=0, **BASELINE)


def test_a_large_crowd_makes_only_the_agents_that_are_asked_for():
    changes = [(2, "opinion", "100000", 0.5), (2, "zealot", 7, True)]
    model = AdaptiveDWModel("complete:100001", duration=4, changes=changes, snapshots=[2], **BASELINE)
    model.interact()
    assert model.meet(7, "9")[:3] == (-1, 7, 9)
    model.advance(2)
    assert model.snapshots[2].opinions[-1] == 0.5 and model.snapshots[2].edges is None
    assert model.node_agents[7].is_zealot and model.values["is_zealot"].sum() == 1
    assert len(model.node_agents.made) <= 5
    with pytest.raises(InputError, match="labels are 0 to 100000"):
        model.index_of("07")


class Remembering(Variation):
    memory = TieValue(0.0)


class Gossiping(Variation):
    def after(self, meeting):
        for other in self.neighbours_of(meeting.agents[0]):
            other.opinion = 0.5


class Numbering(Variation):
    def bound(self, agent, tie, bound):
        return bound * (tie.index % 2)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"reinforcement": 0.1}, "weights cannot adapt"),
        ({"weight_rule": "engagement"}, "with no weight_rule"),
        ({"weight_distribution": "uniform"}, "weight_distribution, which gives each tie a weight"),
        ({"selection": "node"}, "selection='node'"),
        ({"selection": "similar"}, "selection='similar'"),
        ({"rewiring": 0.5}, "rewiring, which moves ties"),
        ({"bound_decay": 0.5}, "bound_decay, which keeps the value trust"),
        ({"variations": Remembering}, "Remembering, which keeps the value memory"),
        ({"variations": Gossiping}, "uses neighbours_of in after"),
        ({"variations": Numbering}, "uses tie in bound"),
        ({"group_size": 3, "duration": 9}, "group_size, which grows a group"),
        ({"selection": "everyone", "softness": 0.1, "duration": 9}, "softness, which in a round"),
        ({"selection": "everyone", "variations": Tiring}, "calls after for every tie"),
        ({"contacts": [(0, 1)]}, "contacts"),
        ({"initial_opinions": "communities:0.1"}, "communities"),
        ({"changes": "500:decay:0.5"}, "weights cannot adapt"),
        ({"changes": "500:cut:1:2"}, "added or cut"),
        ({"agent_reporters": True}, "Mesa agent for everyone"),
    ],
    ids=str,
)
def test_settings_that_need_ties_are_refused_at_the_start(settings, message):
    with pytest.raises(InputError, match=f"complete:100001 is .*crowd.*{message}"):
        AdaptiveDWModel("complete:100001", **BASELINE | settings)


@pytest.mark.parametrize(
    "request_",
    [
        *("model.edges", "model.weights", "model.grid", "model.agents", "list(model.node_agents)"),
        *(
            "model.effective_graph()",
            "model.receptive_edges()",
            "model.end_bounds()",
            "model.values['trust']",
        ),
        *("model.add_tie(0, 1)", "model.cut_tie(0, 1)", "model.weights = [1]", "model.decay = 0.5"),
        *("model.rewiring = 1", "model.network = 'cycle:100001:2'", "model.network.to_networkx()"),
        *("model.scheduler.probabilities()", "export_state(model, 'never.csv')", "explain(model)"),
    ],
)
def test_requests_for_ties_are_refused_and_change_nothing(large, request_):
    settings, before = large.settings, large.interactions
    with pytest.raises(InputError, match=r"complete:100001 is .*crowd"):
        exec(request_, {"model": large, "export_state": export_state, "explain": explain})
    assert large.settings == settings and large.advance(3) == 3 and large.interactions == before + 3
