"""``explain``, against a run that is followed one interaction at a time with NetworkX."""

import math
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from adaptive_dw import AdaptiveDWModel, InputError, Variation, explain
from model.compiling.jit import POLICY

HARSH = {"compromise": 0.5, "decay": 0.2, "reinforcement": 0.3, "tolerance": 0.05, "max_interactions": 200}


@pytest.fixture(autouse=True)
def never_compiled(monkeypatch):
    """These runs are short, and of many kinds."""
    monkeypatch.setattr(POLICY, "patience", math.inf)


def is_narrow(model, ties):
    graph = nx.Graph(model.edges[ties].tolist())
    return all(
        np.ptp(model.opinions[list(part)]) < model.tolerance for part in nx.connected_components(graph)
    )


def followed(model):
    """Each interaction's kind; and for each tie, the times when it faded and those of its compromises."""
    kinds, faded, compromises = [], {}, {}
    starts = dict(zip(map(tuple, model.edges.tolist()), model.weights, strict=True))
    while model.running:
        start = [starts.get(pair, model.initial_weight) for pair in map(tuple, model.edges.tolist())]
        receptive = model.receptive_edges()
        waits = is_narrow(model, receptive & (model.weights >= start)) and not is_narrow(model, receptive)
        waits = waits and (receptive.all() or not model.rewiring)
        met = model.interact()
        kinds.append("disagreement" if not met.compromised else "waiting" if waits else "progress")
        pair = min(met.first, met.second), max(met.first, met.second)
        if met.weights_before[0] >= starts.get(pair, model.initial_weight) > met.weights_after[0]:
            faded.setdefault(pair, []).append(model.interactions)
        if met.compromised:
            compromises.setdefault(pair, []).append(model.interactions)
    return pd.Series(kinds), faded, compromises


def finished(*arguments, **keywords):
    model = AdaptiveDWModel(*arguments, **keywords)
    model.advance(10**6)
    return model


def waiting_path(**keywords):
    """Bo and Cy cannot hear each other until Ann and Di have drawn them in. But first they meet."""
    graph = nx.Graph([("Ann", "Bo"), ("Bo", "Cy"), ("Cy", "Di")])
    opinions = {"Ann": 0.4, "Bo": 0.2, "Cy": 0.7, "Di": 0.5}
    settings = {"confidence_bound": 0.35, "compromise": 0.5, "decay": 0.05, "rng": 1}
    return AdaptiveDWModel(graph, initial_opinions=opinions, **settings | keywords)


C = {"confidence_bound": 0.4}
VARIED = {
    "plain": C,
    "bounds": {"bound_distribution": "uniform:0.3:0.5"},
    "weights": C | {"weight_distribution": "uniform"},
    "changes": C | {"changes": [(30, "confidence_bound", 0.6), (40, "tie", 0, 4), (50, "cut", 0, 1)]},
    "rewiring": {"confidence_bound": 0.5, "rewiring": 0.1},
}


@pytest.mark.parametrize("varied", VARIED)
def test_the_shares_and_the_times_are_those_of_the_run_itself(varied):
    waits = 0
    for seed in range(6):
        model = AdaptiveDWModel("cycle:7:2", **HARSH, **VARIED[varied], rng=seed)
        kinds, faded, compromises = followed(model)
        found = explain(model)
        for kind in ("disagreement", "waiting", "progress"):
            assert getattr(found, f"{kind}_share") == pytest.approx((kinds == kind).mean())
        assert found.waiting_share == pytest.approx(explain(model, looks=40).waiting_share, abs=0.08)
        for bridge in found.bridges.itertuples():
            pair, waits = (bridge.first, bridge.second), waits + 1
            assert bridge.faded == max(time for time in faded[pair] if time <= bridge.awaited)
            later = [time for time in compromises.get(pair, ()) if time > bridge.awaited]
            assert bridge.woke == later[0] if later else bridge.woke is pd.NA
            assert 0 <= bridge.share <= found.waiting_share
    assert waits


def test_it_names_the_tie_and_tells_its_story_before_during_and_after_the_run():
    model = waiting_path(log_meetings=True)
    beforehand = explain(model)
    assert model.interactions == 0
    model.advance(20)
    assert "has had 20 interactions so far" in (during := str(explain(model))) and "not woken" in during
    model.run_model()
    found, log = explain(model), model.meetings()
    assert (
        str(found) == str(beforehand) == str(explain(model.fork())) == str(pickle.loads(pickle.dumps(found)))
    )
    assert len(log) == model.interactions
    faded, woke = log[log["first"].isin(["Bo", "Cy"]) & log["second"].isin(["Bo", "Cy"])]["interactions"][:2]
    assert found.bridges[["first", "second", "faded", "woke"]].to_numpy().tolist() == [
        ["Bo", "Cy", faded, woke]
    ]
    for words in ("between Bo and Cy", f"faded at t = {faded},", "only 0.005", f"woke at t = {woke:,}."):
        assert words in str(found)


def test_a_tie_to_those_who_already_agree_is_not_blamed_unless_only_the_chain_is_too_wide():
    def blamed(*opinions):
        model = AdaptiveDWModel(nx.path_graph(4), initial_opinions=opinions, max_interactions=5, rng=1)
        model.weights = [1, 1e-9, 1e-9]
        bridges = explain(model).bridges
        assert bridges["faded"].isna().all()
        return bridges["first"].tolist()

    assert blamed(0.5, 0.5, 0.501, 0.6) == [2]
    assert blamed(0.5, 0.5, 0.506, 0.512) == [1, 2]


def test_a_baseline_never_waits_and_a_run_of_no_time_has_no_shares():
    model = finished("karate", reinforcement=0, decay=1, max_interactions=500, rng=1)
    found = explain(model, looks=10)
    assert (found.waiting_share, len(found.bridges)) == (0, 0)
    assert found.disagreement_share == pytest.approx(1 - model.compromise_share)
    assert str(explain(AdaptiveDWModel("complete:1"))) == "The run converged after 0 interactions."


def test_a_run_that_was_let_go_on_past_its_limit_is_explained_whole():
    model = waiting_path(max_interactions=20)
    model.run_model()
    assert "bailed out after 20" in str(explain(model))
    model.max_interactions = 10**6
    model.run_model()
    assert str(explain(model)) == str(explain(waiting_path()))


@pytest.mark.parametrize(
    "edit",
    [
        lambda model: setattr(model.node_agents[0], "opinion", 0.31),
        lambda model: setattr(model, "decay", 0.5) or setattr(model, "reinforcement", 0.2),
        lambda model: setattr(model, "tolerance", 0.5),
        lambda model: model.add_tie("Ann", "Di"),
        lambda model: model.meet("Bo", "Cy") and None,
        lambda model: model.fork(seed=1),
    ],
)
def test_a_run_that_its_seeds_do_not_give_is_refused(edit):
    model = waiting_path()
    model.advance(10)
    model = edit(model) or model
    model.advance(30)
    with pytest.raises(InputError, match=r"edited by hand or forked.*changes="):
        explain(model)


class Pause(Variation):
    settles = True

    def instead(self):
        return self.random() < 0.5


@pytest.mark.parametrize(
    ("keywords", "reason"),
    [
        ({"duration": 10}, "no duration"),
        ({"tolerance": 0, "max_interactions": 10}, "tolerance above 0"),
        ({"contacts": [(0, 1)]}, "meetings are given"),
        ({"selection": "node"}, "selection 'edge'"),
        ({"selection": "similar", "bias": 1}, "selection 'edge'"),
        ({"selection": "everyone"}, "selection 'edge'"),
        ({"variations": [Pause]}, "not meetings"),
        (
            {"weight_distribution": "uniform", "changes": [(5, "cut", 0, 1)], "max_interactions": 10},
            "unequal",
        ),
    ],
)
def test_a_run_in_which_waiting_has_no_meaning_is_refused(keywords, reason):
    with pytest.raises(InputError, match=reason):
        explain(AdaptiveDWModel("karate", rng=1, **keywords))


def test_what_a_step_or_an_event_would_do_is_not_passed_over():
    class Nudged(AdaptiveDWModel):
        def step(self):
            super().step()
            self.opinions[0] = 0.5

    models = [Nudged(max_interactions=20, rng=1)]
    if hasattr(planned := AdaptiveDWModel(max_interactions=20, rng=1), "schedule_event"):

        def nudge():
            planned.opinions[0] = 0.5

        planned.schedule_event(nudge, at=10)
        models.append(planned)
    for model in models:
        with pytest.raises(InputError, match="takes no steps"):
            explain(model)
        model.run_model()
        with pytest.raises(InputError, match="its seeds give another run"):
            explain(model)


def test_bad_arguments_are_refused():
    with pytest.raises(InputError, match="not a str"):
        explain("karate")
    with pytest.raises(InputError, match="looks"):
        explain(waiting_path(), looks=0)
