"""Forks, meetings by hand, the log, contact lists and snapshots."""

import math
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from adaptive_dw import AdaptiveDWModel, InputError, OpinionAgent, Parameter, Variation
from model.state import log
from tests.model.literal import state

KINDS = [{}, {"selection": "node"}, {"zealots": 0.1, "bound_decay": 0.9}, {"selection": "similar", "bias": 1}]
NAMED = nx.Graph([("Ann", "Bo"), ("Bo", "Cy"), ("Cy", "Di")])
VIEWS = {"Ann": 0.1, "Bo": 0.2, "Cy": 0.6, "Di": 0.7}


def make(**settings):
    return AdaptiveDWModel(**{"network": "florentine", "c": 0.3, "duration": 300, "rng": 1} | settings)


@pytest.mark.parametrize("kind", [*KINDS, {"rewiring": 0.3}, {"noise": 0.1}])
def test_a_fork_goes_on_as_the_run_would_or_with_a_seed_in_its_own_way(kind):
    model, whole = make(**kind), make(**kind)
    model.advance(100)
    before = state(model)
    same, one, again, other = model.fork(), model.fork(seed=1), model.fork(seed=1), model.fork(seed=2)
    assert state(one)[:5] == before[:5]
    for each in (whole, same, one, again, other):
        each.run_model()
    assert state(model) == before
    assert state(same) == state(whole) != state(one) == state(again) != state(other)
    assert (one.interaction_seed, state(one.restarted())) == (1, state(make(**kind)))


def test_a_fork_with_the_runs_own_seed_does_not_repeat_its_past():
    model = make(reinforcement=0, decay=1, interaction_seed=5, log_meetings=True)
    model.advance(150)
    twin = model.fork(seed=5)
    twin.run_model()
    firsts = twin.meetings()["first"].tolist()
    assert firsts[:150] != firsts[150:]


def test_agents_who_draw_from_mesas_generators_differ_between_forks():
    class Moody(OpinionAgent):
        def interact(self, other):
            self.opinion, other.opinion = self.random.random(), self.model.rng.random()

    model = make(agent_class=Moody, network="complete:2")
    firsts, seconds = zip(*(model.fork(seed).interact().opinions_after for seed in (1, 2, 1)), strict=True)
    assert firsts[0] == firsts[2] != firsts[1] and seconds[0] == seconds[2] != seconds[1]


def test_meet_follows_both_rules_counts_and_draws_nothing():
    model = AdaptiveDWModel(NAMED, initial_opinions=VIEWS, log_meetings=True, rng=1)
    stream = model.scheduler.stream.copy()
    assert (model.meet("Bo", "Ann").compromised, model.meet("Bo", "Cy").compromised) == (True, False)
    assert model.opinions.tolist() == [0.1 + 0.3 * (0.2 - 0.1), 0.2 + 0.3 * (0.1 - 0.2), 0.6, 0.7]
    assert (model.weights.tolist(), model.interactions, model.compromises) == (
        [0.1 + 0.1 * 0.9, 0.05, 0.1],
        2,
        1,
    )
    assert model.meetings().to_numpy().tolist() == [
        [1, "Bo", "Ann", True, 0.1, 0.1],
        [2, "Bo", "Cy", False, 0.6 - model.opinions[1], 0.1],
    ]
    assert np.array_equal(stream, model.scheduler.stream)
    for pair, message in [
        (("Ann", "Di"), "'Ann' and 'Di' have no tie"),
        (("Ann", "Bob"), "Did you mean 'Bo'"),
    ]:
        with pytest.raises(InputError, match=message):
            model.meet(*pair)
    model.max_interactions = 2
    with pytest.raises(InputError, match="all its 2 interactions"):
        model.meet("Ann", "Bo")


@pytest.mark.parametrize("selection", ["edge", "node"])
def test_meet_revives_a_run_whose_weights_were_all_zero(selection):
    model = AdaptiveDWModel(
        NAMED, 0, decay=0, tolerance=0, initial_opinions=VIEWS, selection=selection, rng=1
    )
    model.run_model()
    setattr(model, "weights" if selection == "edge" else "activities", [0] * (3 + (selection == "node")))
    model.meet("Bo", "Cy")
    model.c = 0.2
    assert model.status == "stalled"
    model.meet("Ann", "Bo")
    assert (model.status, model.scheduler.probabilities().tolist()) == ("running", [1, 0, 0])
    assert {model.interact().edge for _ in range(20)} == {0}


@pytest.mark.parametrize("kind", [*KINDS, {"noise": 0.1}, {"rewiring": 0.3}])
def test_the_log_changes_nothing_and_tells_what_each_interaction_told(kind):
    logged, stepped = make(**kind, log_meetings=True), make(**kind)
    logged.advance(40)
    logged.step()
    logged.run_model()
    rows, labels = [], stepped.network.labels
    while event := stepped.interact():
        if hasattr(event, "edge"):
            gap, weight = abs(np.subtract(*event.opinions_before)), math.prod(event.weights_before)
            names = labels[event.first], labels[event.second]
            rows.append([stepped.interactions, *names, event.compromised, gap, weight])
    assert state(logged) == state(stepped)
    assert list(logged.meetings()) == ["interactions", "first", "second", "compromised", "gap", "weight"]
    assert logged.meetings().to_numpy().tolist() == rows


def test_a_full_log_stops_the_run_and_loses_nothing(monkeypatch):
    monkeypatch.setattr(log, "MOST_ROWS", 100)
    model, whole = make(log_meetings=True), make()
    for call in (model.run_model, model.interact):
        with pytest.raises(InputError, match="log is full"):
            call()
    model.log_meetings = False
    model.run_model()
    whole.run_model()
    assert (len(model.meetings()), state(model)) == (100, state(whole))
    with pytest.raises(InputError, match="log_meetings=True"):
        whole.meetings()


@pytest.mark.parametrize("kind", KINDS[:3])
def test_a_log_replays_to_the_same_state_from_a_table_or_a_shuffled_file(kind, tmp_path):
    model = make(**kind, log_meetings=True)
    model.run_model()
    model.meetings().sample(frac=1, random_state=1).to_csv(tmp_path / "log.csv", index=False, sep=";")
    for contacts in (model.meetings(), tmp_path / "log.csv"):
        replayed = make(**kind, contacts=contacts, duration=None, interaction_seed=9, log_meetings=True)
        replayed.advance(77)
        replayed.interact()
        replayed = replayed.fork()
        replayed.run_model()
        assert (replayed.status, replayed.opinions.tolist()) == ("finished", model.opinions.tolist())
        assert replayed.meetings().equals(model.meetings())


@pytest.mark.parametrize(
    "text",
    [
        "40 3 4\n20 2 1\n20 2 3\n",
        "40\t3\t4\t1A\t1B\n20\t2\t1\t1A\t1A\n20\t2\t3\t1A\t1A\n",
        "3 4 1 1400\n2 1 1 200\n2 3 1 200\n",
        "Source,Target,Time\n3,4,10:05\n2,1,9:30\n2,3,9:30\n",
        "date;time;a;b\n2024-03-02;08:00;3;4\n2024-03-01;09:30;2;1\n2024-03-01;09:30;2;3\n",
        "t;i;j\n10,5;3;4\n9,5;2;1\n9,5;2;3\n",
        "2 1\n2 3\n3 4\n",
    ],
)
def test_a_contact_list_is_replayed_in_the_order_of_its_times(text, tmp_path):
    (tmp_path / "contacts.txt").write_text(text)
    model = AdaptiveDWModel(
        nx.path_graph([1, 2, 3, 4]), contacts=tmp_path / "contacts.txt", log_meetings=True
    )
    model.run_model()
    assert model.meetings()[["first", "second"]].to_numpy().tolist() == [[2, 1], [2, 3], [3, 4]]


def test_contacts_go_on_past_convergence_zero_weights_and_meetings_by_hand():
    pairs = [("Bo", "Cy")] * 3 + [("Ann", "Bo")]
    model = AdaptiveDWModel(NAMED, decay=0, tolerance=1, initial_opinions=VIEWS, contacts=pairs)
    model.meet("Cy", "Di")
    model.run_model()
    assert (model.status, model.interactions, model.compromises, model.weights[1]) == ("finished", 5, 2, 0)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"contacts": [("Ann", "Bo"), ("Di", "Ann")]}, "'Di' meet 'Ann' in line 2, but they have no tie"),
        ({"contacts": [("Ann", "Bob")]}, "names 'Bob' in line 1.*Did you mean 'Bo'"),
        ({"contacts": ["Ann", "Bo"]}, "must hold pairs"),
        ({"contacts": pd.DataFrame({"t": [1, "soon"], "i": "Ann", "j": "Bo"})}, "'soon' for the time"),
        ({"contacts": [("Ann", "Bo")], "noise": 0.1, "duration": 5}, "Both contacts and Noise"),
        ({"contacts": [("Ann", "Bo")], "selection": "similar"}, "Both contacts and Feed"),
        ({"snapshots": [10, -1]}, "snapshots must be times"),
        ({"log_meetings": "please"}, "log_meetings must be True or False"),
    ],
)
def test_what_cannot_be_done_is_refused_by_name(settings, message):
    with pytest.raises(InputError, match=message):
        AdaptiveDWModel(NAMED, **settings)


def test_a_contact_whose_tie_was_cut_is_named_and_can_be_mended():
    model = AdaptiveDWModel(NAMED, contacts=[("Ann", "Bo"), ("Cy", "Di")], changes=[(1, "cut", "Cy", "Di")])
    with pytest.raises(InputError, match="'Cy' and 'Di' have no tie for contact number 2"):
        model.run_model()
    model.add_tie("Cy", "Di")
    assert (model.advance(9), model.status) == (1, "finished")


@pytest.mark.parametrize("kind", [{}, {"rewiring": 0.5}, {"changes": [(50, "opinion", "Medici", 1)]}])
def test_snapshots_are_the_states_at_their_times_however_the_run_is_cut(kind):
    model, cuts = make(**kind, snapshots=[50, 0, 51, 1e6, 299]), random.Random(1)
    assert list(model.snapshots) == [0]
    while model.running:
        cuts.choice([model.step, lambda: model.advance(70)])()
    twin = make(**kind)
    assert list(model.snapshots) == [0, 50, 51, 299, 10**6]
    for time, kept in model.snapshots.items():
        twin.advance(time - twin.interactions)
        now = twin.interactions, twin.opinions, twin.weights, twin.edges
        assert all(map(np.array_equal, kept, now))


def test_the_sampler_stops_with_the_run():
    model = make()
    assert [(time, model.interactions) for time in model.advance_through(range(0, 10**9, 200))] == [
        (0, 0),
        (200, 200),
        (400, 300),
    ]


def test_a_variation_older_than_an_argument_keeps_its_name():
    class Busy(Variation):
        contacts = Parameter(0.5)

        def weigh(self, meeting, weight):
            return self.contacts

    model = make(variations=Busy, contacts=0.25, duration=1)
    model.run_model()
    assert model.weights.max() == model.restarted().contacts == 0.25
