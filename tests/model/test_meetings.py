"""Soft bounds, groups and rounds: against a literal version, reference tables and exact laws."""

import copy
import csv
import json
import math
import pickle
import random
from collections import Counter

import networkx as nx
import numba
import numpy as np
import pytest
from scipy import stats

from agents import OpinionAgent
from model import AdaptiveDWModel
from model.adaptive_dw import Interruption
from model.errors import InputError, NoEffectWarning, RuleError
from model.export import export_state, load_state
from tests.conftest import needs_the_compiler
from tests.model.literal_meetings import LiteralGatherings, chance_of_listening
from tests.model.test_family import BASELINE, replay_interruption, whole_state

GROUPS = {"group_size": 3, "duration": 300}
ROUNDS = {"selection": "everyone"}
SOFT = {"softness": 0.05, "duration": 300}


def rows_of(shared, name):
    with (shared / "reference" / name).open() as file:
        return list(csv.DictReader(file))


def random_combination(seed):
    rng = random.Random(seed)
    settings = {"confidence_bound": rng.choice([0.3, 0.6])} | rng.choice([{}, BASELINE, {"decay": 0.0}])
    extras = [
        {"bound_distribution": "uniform:0:0.7", "confidence_bound": 0.2},
        {"zealots": 0.2, "zealot_opinion": None},
        {"bound_reinforcement": 0.1, "bound_decay": 0.9},
        {"rewiring": 0.5},
        {"directed": True},
        {"weight_distribution": "uniform"},
        {"noise": 0.1, "duration": 25},
    ]
    if seed % 2:
        settings |= {"group_size": rng.choice([3, 4, 20]), "duration": 60}
        extras += [{"compromise_distribution": "uniform:0.1:0.5"}, {"selection": "similar", "bias": 1}]
    else:
        settings |= ROUNDS
    for extra in extras:
        settings |= extra if rng.random() < 0.35 else {}
    if "duration" not in settings:
        settings["max_interactions"] = 40
    graph = nx.gnp_random_graph(rng.randint(5, 10), rng.choice([0.15, 0.4]), seed=seed, directed=True)
    return {"network": graph, "rng": seed, **settings}


def check_growth(event, twin, size):
    """Each tie of a group brings one new member, and it stays small only if no tie leads out of it."""
    inside = set(event.members[:1].tolist())
    for row, newcomer in zip(event.edges, event.members[1:].tolist(), strict=True):
        assert set(twin.ties[row].nodes) - inside == {newcomer} and twin.ties[row].weight > 0
        inside.add(newcomer)
    leading_out = [tie for tie in twin.ties if len(inside & set(tie.nodes)) == 1 and tie.weight > 0]
    assert len(inside) == size or (len(inside) < size and not leading_out)


@pytest.mark.parametrize("seed", range(60))
def test_any_group_or_round_follows_the_literal_rule_and_stops_on_time(seed):
    arguments = random_combination(seed)
    model, whole = AdaptiveDWModel(**arguments), AdaptiveDWModel(**arguments)
    twin, compromises = LiteralGatherings.like(model), 0
    while event := model.interact():
        assert twin.duration or not twin.converged()
        if isinstance(event, Interruption):
            replay_interruption(event, twin)
            continue
        ties = [twin.ties[row] for row in event.edges]
        assert event.weights_before.tolist() == [tie.weight for tie in ties]
        if model.group_size > 2:
            check_growth(event, twin, model.group_size)
            agreed = twin.group(ties)
        else:
            heaviest = max(tie.weight for tie in twin.ties)
            assert all(tie in ties for tie in twin.ties if tie.weight == heaviest)
            assert all(tie.weight > 0 for tie in ties)
            agreed = twin.round(ties)
        compromises += agreed
        assert agreed == event.compromised
        for row, tie, receptive in zip(event.edges, ties, event.receptive, strict=True):
            if (now := set(model.edges[row].tolist())) != set(tie.nodes):
                (keeper,), (newcomer,) = now & set(tie.nodes), now - set(tie.nodes)
                assert not receptive and keeper in twin.keepers(tie) and newcomer in twin.strangers(keeper)
                twin.move(tie, keeper, newcomer)
        assert model.opinions.tolist() == pytest.approx(twin.x, abs=1e-14)
        assert model.weights.tolist() == [tie.weight for tie in twin.ties]
        assert event.weights_after.tolist() == [tie.weight for tie in ties]
        twin.x = model.opinions.tolist()
    assert model.compromises == compromises
    assert (model.status == "converged") == (not twin.duration and twin.converged())
    whole.advance(10**6)
    assert whole_state(whole) == whole_state(model)


@needs_the_compiler
@pytest.mark.parametrize("number", range(7))
def test_the_reference_statistics_are_met(shared, number):
    rows = rows_of(shared, "meetings.csv")
    assert len(rows) == 7
    row, found = rows[number], []
    for seed in range(150):
        model = AdaptiveDWModel(row["network"], rng=seed, **json.loads(row["arguments"]))
        if not seed:
            model.compile()
        model.advance(10**6)
        measures = [model.mean_opinion, model.opinion_sd, model.edge_gap, model.mean_weight]
        found.append([*measures, math.log10(model.interactions)])
    names = ("mean_opinion", "opinion_sd", "edge_gap", "mean_weight", "log10_interactions")
    for name, values in zip(names, np.transpose(found), strict=True):
        error = math.hypot(float(row[f"{name}_sd"]) / math.sqrt(int(row["runs"])), stats.sem(values))
        assert abs(values.mean() - float(row[f"{name}_mean"])) < 3.5 * error + 1e-5, name


def test_equally_spaced_opinions_freeze_as_in_exact_fractions(shared):
    rows = rows_of(shared, "hk-equally-spaced.csv")
    assert len(rows) == 39
    for row in rows:
        n = int(row["n"])
        start = {"initial_opinions": np.arange(n) / 64, "confidence_bound": (1 + 1e-9) / 64}
        model = AdaptiveDWModel(f"complete:{n}", tolerance=1e-13, **start, **ROUNDS, **BASELINE)
        model.advance(1000)
        labels = model.cluster_labels()
        positions = [64 * model.opinions[labels == label].mean() for label in range(labels.max() + 1)]
        assert (model.status, model.interactions) == ("converged", int(row["freezing_time"]))
        assert model.cluster_sizes().tolist() == list(map(int, row["cluster_sizes"].split()))
        assert positions == pytest.approx(list(map(float, row["cluster_positions"].split())), abs=1e-8)


@pytest.mark.parametrize(
    "settings",
    [SOFT, GROUPS | {"network": "complete:30"}, GROUPS | SOFT | {"zealots": 0.1}, ROUNDS | {"duration": 12}],
)
def test_python_and_compiled_code_give_the_same_bits(settings, monkeypatch):
    compiled, in_python, stepped = (
        AdaptiveDWModel(rng=4, confidence_bound=0.4, **settings) for _ in range(3)
    )
    compiled.compile()
    compiled.advance(300)
    assert compiled.loop_key.is_compiled or numba.config.DISABLE_JIT
    monkeypatch.setattr(in_python.loop_key, "_call", in_python.loop_key._in_python)
    in_python.advance(300)
    while stepped.interact():
        pass
    assert whole_state(compiled) == whole_state(in_python) == whole_state(stepped)


def test_one_number_decides_both_ends_of_a_soft_meeting():
    model = AdaptiveDWModel("complete:2", bound_distribution=[0.2, 0.4], softness=0.1, duration=10**6, rng=1)
    outcomes = Counter()
    for _ in range(800):
        model.opinions[:], model.weights = (0.1, 0.4), [0.5]
        event = model.interact()
        moved = tuple(model.opinions != (0.1, 0.4))
        assert (event.compromised, event.weights_after) == (any(moved), (0.55 if any(moved) else 0.25,))
        outcomes[moved] += 1
    low, high = (chance_of_listening(0.3, bound, 0.1) for bound in (0.2, 0.4))
    counts = [outcomes[True, True], outcomes[False, True], outcomes[False, False]]
    assert stats.chisquare(counts, np.array([low, high - low, 1 - high]) * 800).pvalue > 0.001
    assert not model.final


@pytest.mark.parametrize("kind", [{}, {"group_size": 3}, ROUNDS])
def test_under_a_soft_bound_zealots_and_the_followed_never_listen(kind):
    graph, start = nx.DiGraph([(1, 0), (2, 0), (3, 0)]), {0: 0.5, 1: 0.1, 2: 0.9, 3: 0.45}
    fixed = {"directed": True, "zealots": [3], "zealot_opinion": None, "initial_opinions": start}
    model = AdaptiveDWModel(graph, softness=1, duration=100, rng=1, **fixed, **kind, **BASELINE)
    model.advance(100)
    moved = {label for label in start if model.opinions[model.index_of(label)] != start[label]}
    assert moved == {1, 2}


def test_a_very_small_softness_is_the_hard_bound():
    model = AdaptiveDWModel(softness=1e-300, duration=200, log_meetings=True, rng=1)
    model.advance(200)
    log = model.meetings()
    assert log["compromised"].equals(log["gap"] < 0.2)


@pytest.mark.parametrize("leaves", [4, 40])  # few ties are summed, and among many it guesses
def test_a_group_grows_in_proportion_to_weight(leaves):
    model = AdaptiveDWModel(nx.star_graph(leaves), group_size=3, duration=10**6, rng=1, **BASELINE)
    model.weights = weights = np.resize([0.9, 0.05, 0.3, 0.6], leaves)
    thirds = np.bincount([(model.meet(0, 1).members[2] - 1) % 4 for _ in range(600)])
    shares = np.bincount(np.arange(1, leaves) % 4, weights[1:], 4)
    assert not thirds[shares == 0].any()
    assert stats.chisquare(thirds[shares > 0], 600 * shares[shares > 0] / shares.sum()).pvalue > 0.001


def test_a_round_uses_a_tie_by_its_share_of_the_heaviest_weight():
    model = AdaptiveDWModel("cycle:4:2", duration=10**6, rng=1, **ROUNDS, **BASELINE)
    model.weights = [0.4, 0.1, 0.3, 0]
    assert model.scheduler.probabilities() == pytest.approx([1, 0.25, 0.75, 0])
    uses = np.bincount(np.concatenate([model.interact().edges for _ in range(500)]), minlength=4)
    assert uses / 500 == pytest.approx([1, 0.25, 0.75, 0], abs=0.06)
    model.weights = np.zeros(4)
    assert (model.status, model.interact()) == ("stalled", None)


@pytest.mark.parametrize("settings", [SOFT, GROUPS, ROUNDS | {"duration": 20}])
def test_a_run_can_be_copied_exported_and_rewired_by_hand(settings, tmp_path):
    model = AdaptiveDWModel(rng=2, confidence_bound=0.4, **settings)
    model.advance(5)
    model.add_tie(0, 33)
    model.step()
    loaded = load_state(export_state(model, tmp_path / "state.csv"), confidence_bound=0.4, **settings)
    assert loaded.weights.tolist() == model.weights.tolist()
    twins = [model.fork(), copy.deepcopy(model), pickle.loads(pickle.dumps(model))]
    for each in (model, *twins):
        each.advance(10)
    assert all(whole_state(twin) == whole_state(model) for twin in twins)


def test_groups_and_softness_can_come_and_go_in_mid_run():
    changes = [(20, "group_size", 4), (40, "softness", 0.1), (60, "group_size", 2), (80, "softness", 0)]
    stepped, whole = (AdaptiveDWModel(duration=100, changes=changes, rng=1) for _ in range(2))
    sizes = [len(getattr(stepped.interact(), "members", "ab")) for _ in range(100)]
    assert sizes == [2] * 20 + [4] * 40 + [2] * 40
    whole.advance(100)
    assert whole_state(whole) == whole_state(stepped)


def test_a_weight_rule_sees_the_group_and_a_faulty_one_changes_nothing():
    def by_gap(weight, gap, p):
        return gap if gap < 0.6 else 2.0

    model = AdaptiveDWModel(weight_rule=by_gap, rng=3, **GROUPS)
    with pytest.raises(RuleError, match=r"by_gap returned 2\.0"):
        while event := model.interact():
            assert event.weights_after.tolist() == [np.ptp(event.opinions_before)] * 2
    before = whole_state(model)
    with pytest.raises(RuleError, match=r"by_gap returned 2\.0"):
        model.advance(10)
    assert whole_state(model) == before


class Polite(OpinionAgent):
    def interact(self, other):
        super().interact(other)


@pytest.mark.parametrize("kind", [GROUPS, ROUNDS | {"duration": 5}])
@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"repulsion_bound": 0.5}, "Repulsion cannot be combined .* its move is for a meeting of two"),
        ({"opinion_rule": lambda own, other, p: own}, "opinion_rule is for two agents"),
        ({"log_meetings": True}, "log_meetings is for meetings of two"),
        ({"contacts": [(0, 1)]}, "contacts is for meetings of two"),
        ({"agent_class": Polite}, "Your own interact"),
    ],
)
def test_what_needs_two_agents_is_refused(kind, more, words):
    with pytest.raises(InputError, match=words):
        AdaptiveDWModel(**kind, **more).advance(1)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"softness": 0.1}, "With softness a run never settles"),
        ({"group_size": 3}, "With group_size a run never settles"),
        ({"group_size": 1}, "group_size must be a whole number from 2"),
        (GROUPS | ROUNDS, "group_size has no meaning"),
        (GROUPS | {"selection": "node"}, "grows by the weights of ties"),
    ],
)
def test_settings_without_a_meaning_are_refused(settings, words):
    with pytest.raises(InputError, match=words):
        AdaptiveDWModel(**settings)


def test_a_refused_change_leaves_the_run_as_it_was():
    model = AdaptiveDWModel(log_meetings=True, duration=10)
    with pytest.raises(InputError, match="log_meetings"):
        model.group_size = 3
    assert model.group_size == 2 and model.advance(10) == len(model.meetings()) == 10
    with pytest.raises(InputError, match="log_meetings"):
        AdaptiveDWModel(**GROUPS).log_meetings = True
    with pytest.raises(InputError, match="no two meet alone"):
        AdaptiveDWModel(**ROUNDS).meet(0, 1)
    with pytest.warns(NoEffectWarning, match="compromise has no effect"):
        AdaptiveDWModel(compromise=0.5, **ROUNDS)
