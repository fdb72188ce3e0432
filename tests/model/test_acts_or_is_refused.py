"""Whatever is set on a model, under a name of Mesa's or of the rest of the product, acts or says why not."""

import copy
import math
import random
import warnings

import mesa
import networkx as nx
import numpy as np
import pytest

from adaptive_dw import AdaptiveDWModel, InputError, NoEffectWarning, RoundingWarning, catalogue
from tests.model.literal import state

RESEEDINGS = [
    lambda model, seed: model.reset_rng(seed),
    lambda model, seed: model.reset_randomizer(seed),
    lambda model, seed: setattr(model, "rng", np.random.default_rng(seed)),
    lambda model, seed: setattr(model, "seed", seed),
    lambda model, seed: setattr(model, "random", random.Random(seed)),
]


def ended(model):
    model.advance(200)
    return state(model)


@pytest.mark.parametrize("reseed", RESEEDINGS)
@pytest.mark.parametrize("time", [0, 30])
def test_each_way_of_seeding_gives_a_future_of_its_own(reseed, time):
    model, ends = AdaptiveDWModel(rng=7), []
    model.advance(time)
    for seed in (1, 2, 1):
        twin = copy.deepcopy(model)
        reseed(twin, seed)
        ends.append(ended(twin))
    assert ends[0] == ends[2] != ends[1] != ended(model)


def test_a_seed_given_at_the_start_is_recorded_and_reset_rng_goes_back():
    model = AdaptiveDWModel(reinforcement=0, decay=1, log_meetings=True, rng=7)
    model.reset_rng(3)
    assert model.interaction_seed == AdaptiveDWModel(rng=3).interaction_seed
    assert ended(model) == ended(model.restarted())
    model.reset_rng()
    numbers = model.rng.random(), model.random.random()
    model.advance(200)
    model.reset_rng()
    firsts = model.meetings()["first"].tolist()
    assert (firsts[:200], numbers) == (firsts[200:], (model.rng.random(), model.random.random()))


@pytest.mark.parametrize(("alias", "name"), catalogue().aliases.items())
def test_short_names_work_everywhere(alias, name):
    more = {"weight_rule": "engagement"} if alias == "eta" else {}
    given, named = (AdaptiveDWModel(**{key: 0.35}, **more, rng=1) for key in (alias, name))
    assert (getattr(given, alias), getattr(given.restarted(), name)) == (0.35, 0.35)
    assert ended(given) == ended(named)
    if catalogue().parameters[name].live:
        setattr(given, alias, 0.25)
        assert given.settings[name] == getattr(given, name) == getattr(given, alias) == 0.25
    with pytest.raises(InputError, match=name):
        setattr(given, alias, -1)
    with pytest.raises(InputError, match="two names"):
        AdaptiveDWModel(**{alias: 0.35, name: float(str(catalogue().defaults[name]))})


def test_a_subclasss_own_names_stay_its_own():
    class Old(AdaptiveDWModel):
        def __init__(self):
            super().__init__(rng=1)
            self.mu, self.seed, self.rng, self.snapshots = "mine", 4, np.random.default_rng(4), []

        def later(self):
            self.c = 7

    with warnings.catch_warnings(action="error"):
        model = Old()
        model.later()
    assert (model.mu, model.c, model.snapshots) == ("mine", 7, [])
    assert ended(model) == ended(AdaptiveDWModel(rng=1))


def test_a_parameter_that_a_subclass_computes_acts():
    class Opening(AdaptiveDWModel):
        confidence_bound = property(lambda self: 0.1 if self.interactions < 100 else 0.5)

    model, twin = Opening(rng=1), AdaptiveDWModel(c=0.1, changes=[(100, "c", 0.5)], rng=1)
    model.advance(100)
    twin.advance(100)
    assert ended(model) == ended(twin)


@pytest.mark.parametrize("name", ["initial_opinions", "snapshots", "values", "entropy", "is_zealot", "grid"])
def test_a_name_that_cannot_act_says_so_and_keeps_the_value(name):
    model = AdaptiveDWModel(rng=1)
    with pytest.warns(NoEffectWarning, match=f"model.{name} has no effect"):
        setattr(model, name, [1])
    assert (getattr(model, name), ended(model)) == ([1], ended(AdaptiveDWModel(rng=1)))


def test_every_public_name_of_mesas_model_has_been_thought_about():
    acting = {"random", "reset_randomizer", "reset_rng", "rng", "run_model", "running", "step", "steps"}
    acting |= {"agent_types", "agents", "agents_by_type", "register_agent"}
    acting |= {"run_for", "run_until", "schedule_event", "schedule_recurring", "time"}
    refused = {"deregister_agent", "remove_all_agents", "scenario"}
    observing = {
        "agent_id_counter",
        "batch",
        "data_registry",
        "notify",
        "observables",
        "subscribers",
        "suppress",
    }
    names = {name for name in dir(mesa.Model()) if name[0] != "_" and "observe" not in name}
    assert {name for name in names if "subscriptions" not in name} <= acting | refused | observing
    with pytest.raises(InputError, match="cut_tie"):
        AdaptiveDWModel().remove_all_agents()


@pytest.mark.parametrize("mask", [np.arange(34) >= 30, [False] * 33 + [True], (np.arange(34) >= 30) * 1])
def test_a_mask_is_not_taken_for_labels(mask):
    with pytest.raises(InputError, match="not a True or False for each agent"):
        AdaptiveDWModel(zealots=mask)
    assert AdaptiveDWModel(zealots=[0, 1]).values["is_zealot"].sum() == 2
    with pytest.raises(InputError, match="no node with the label True"):
        AdaptiveDWModel().meet(0, True)


@pytest.mark.parametrize("wrong", [1.3, -0.1, math.nan])
@pytest.mark.parametrize("call", ["run_model", "step", "measures", "advance"])
def test_an_opinion_written_out_of_range_stops_the_run_until_it_is_mended(wrong, call):
    model = AdaptiveDWModel("complete:5", 1, rng=1)
    model.opinions[3] = wrong
    with pytest.raises(InputError, match="opinion of 3 has been set"):
        getattr(model, call)()
    model.opinions[3] = 1
    model.run_model()
    assert model.status == "converged"


def test_the_grid_is_found_by_label_and_refuses_changes():
    model = AdaptiveDWModel(nx.path_graph(["oak", "elm", "ash"]))
    grid = model.grid
    assert grid["elm"] is grid[1] is model.node_agents[1].cell
    for change in (
        lambda: grid.G.add_edge(0, 2),
        lambda: grid.G.remove_edge(0, 1),
        lambda: grid.G.remove_node(0),
        lambda: grid[0].connect(grid[2]),
        lambda: grid[0].disconnect(grid[1]),
        lambda: grid[0].remove_agent(model.node_agents[0]),
    ):
        with pytest.raises(InputError, match="add_tie"):
            change()
    model.add_tie("oak", "ash")
    copied = model.grid.G.copy()
    copied.remove_edge(0, 2)
    assert model.grid.G.has_edge(0, 2) and grid["ash"] in grid["oak"].connections.values()
    numbered = AdaptiveDWModel(nx.path_graph([1, 2, 3, 4]))
    with pytest.warns(UserWarning, match="with the label 1"):
        assert [agent.label for agent in numbered.grid[1].agents] == [1]
    assert [agent.label for agent in numbered.grid[4].agents] == [4]


def test_an_event_that_would_come_late_or_never_says_so():
    """Mesa 3.3 has no events, and then the model must not seem to."""
    model = AdaptiveDWModel(duration=500, rng=1)
    assert hasattr(model, "schedule_event") == hasattr(mesa.Model, "schedule_event")
    if hasattr(model, "schedule_event"):
        model.advance(250)
        with pytest.raises(InputError, match=r"would never come.*changes="):
            model.schedule_event(ended, at=300)
        with pytest.warns(NoEffectWarning, match="come late"):
            model.schedule_event(ended, at=100)
        with pytest.warns(NoEffectWarning, match="advance leaves"):
            model.advance(200)
        model.schedule_event(ended, after=80)
        with pytest.warns(NoEffectWarning, match="has ended before"):
            model.run_model()


@pytest.mark.parametrize(
    ("top", "bound", "warns"),
    [(10, 0.1, True), (5, 0.2, True), (10, 0.3, True), (10, 0.101, False), (4, 0.25, False), (6, 0.2, False)],
)
def test_a_scale_whose_steps_are_c_is_warned_of(top, bound, warns):
    graph = nx.complete_graph(top + 1)
    nx.set_node_attributes(graph, {node: node for node in graph}, "answer")
    with warnings.catch_warnings(record=True, action="always") as caught:
        AdaptiveDWModel(graph, bound, initial_opinions="attribute:answer", opinion_scale=f"0:{top}")
        later = AdaptiveDWModel(graph, 0.01, initial_opinions="attribute:answer", opinion_scale=f"0:{top}")
        later.c = bound
    assert [each.category for each in caught] == [RoundingWarning] * 2 * warns
    assert all(
        f"{bound * 0.99:.4g} so that they do not, or {bound * 1.01:.4g}" in str(w.message) for w in caught
    )
