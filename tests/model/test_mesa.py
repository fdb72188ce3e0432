"""Mesa's conventions, on every version that we support, and changing a model's ties by hand."""

import copy
import warnings

import mesa
import networkx as nx
import numpy as np
import pytest

from agents import OpinionAgent
from model import AdaptiveDWModel, InputError
from model.errors import NoEffectWarning
from tests.model import literal


@pytest.mark.parametrize("per_step", [1, 7])
def test_run_model_moves_the_clock_as_steps_would(per_step):
    run, stepped = (AdaptiveDWModel("florentine", interactions_per_step=per_step, rng=1) for _ in range(2))
    run.run_model()
    while stepped.running:
        stepped.step()
    for model in (run, stepped):
        model.tolerance = 0
        model.step()
    assert run.steps == stepped.steps == getattr(run, "time", run.steps) > 10
    assert literal.state(run) == literal.state(stepped)


def test_scheduled_events_fire_at_their_times():
    """Mesa 3.3 has no events of its own, so there the same is done between steps."""
    model, twin = (AdaptiveDWModel(confidence_bound=0.1, max_interactions=10**5, rng=1) for _ in range(2))
    seen = []

    def open_minds():
        seen.append(model.interactions)
        model.confidence_bound = 0.5

    if hasattr(model, "schedule_event"):
        model.schedule_event(open_minds, at=137)
    else:
        for _ in range(137):
            model.step()
        open_minds()
    model.run_model()
    twin.advance(137)
    twin.confidence_bound = 0.5
    twin.run_model()
    assert (seen, literal.state(model), model.steps) == ([137], literal.state(twin), twin.interactions)


@pytest.mark.parametrize("per_step", [1, None])
def test_agent_reporters_keep_every_snapshot_under_its_step(per_step):
    model = AdaptiveDWModel(agent_reporters=True, interactions_per_step=per_step, rng=1)
    start = model.opinions.tolist()
    model.run_model()
    rows, table = (
        model.datacollector.get_model_vars_dataframe(),
        model.datacollector.get_agent_vars_dataframe(),
    )
    steps = table.index.get_level_values("Step").unique().tolist()
    assert steps == (rows["interactions"].tolist() if per_step else list(range(len(rows))))
    assert (table.loc[0, "opinion"].tolist(), table.loc[steps[-1], "opinion"].tolist()) == (
        start,
        model.opinions.tolist(),
    )
    with pytest.raises(InputError, match="Did you mean 'opinion'"):
        AdaptiveDWModel(agent_reporters=["opinoin"])


class WithItsOwnCollector(AdaptiveDWModel):
    def __init__(self, agent_reporters, **settings):
        super().__init__(**settings)
        self.datacollector = mesa.DataCollector({"status": "status"}, {"opinion": "opinion"})
        if not self.running:
            self._collect()


@pytest.mark.parametrize("kind", [AdaptiveDWModel, WithItsOwnCollector])
@pytest.mark.parametrize("per_step", [50, None])
def test_batch_run_returns_the_agents_final_rows(kind, per_step):
    table = {
        "confidence_bound": [0, 0.3],
        "agent_reporters": True,
        "interactions_per_step": [per_step],
        "seed": 5,
    }
    with warnings.catch_warnings(action="error"):
        rows = mesa.batch_run(kind, table, display_progress=False)
    for bound in (0, 0.3):
        model = AdaptiveDWModel(confidence_bound=bound, rng=5)
        model.run_model()
        assert [row["opinion"] for row in rows if row["confidence_bound"] == bound] == model.opinions.tolist()


def test_the_grid_is_built_on_demand_and_follows_the_ties():
    model = AdaptiveDWModel(rewiring=0.5, rng=1)
    model.advance(10)
    assert "node_agents" not in vars(model)
    grid = model.grid
    assert isinstance(grid, mesa.discrete_space.Network)
    model.advance(300)
    model.cut_tie(*model.edges[0].tolist())
    graph = model.current_network().to_networkx()
    for agent in model.agents:
        assert list(agent.cell.agents) == [agent]
        assert {cell.coordinate for cell in agent.cell.connections.values()} == set(graph[agent.label])
    assert model.grid is grid and nx.utils.edges_equal(grid.G.edges, graph.edges)
    assert copy.deepcopy(model).node_agents[3].cell.coordinate == 3
    with pytest.raises(InputError, match="add_tie"):
        grid.add_connection(grid[0], grid[20])
    with pytest.raises(InputError, match="cannot move"):
        model.node_agents[0].cell = grid[1]


class Drifter(OpinionAgent):
    def step(self):
        self.opinion *= 0.5


def test_an_agents_own_step_is_taken_once_a_step():
    class Stepping(AdaptiveDWModel):
        def step(self):
            super().step()
            self.agents.do("step")

    for kind in (AdaptiveDWModel, Stepping):
        settings = {"initial_opinions": [1, 0.5], "duration": 6, "interactions_per_step": 2}
        model = kind("complete:2", 0, agent_class=Drifter, **settings)
        model.run_model()
        assert model.opinions.tolist() == [1 / 8, 1 / 16]
    with pytest.raises(InputError, match=r"Drifter\.step"):
        AdaptiveDWModel(agent_class=Drifter).advance(5)


def test_an_agent_cannot_be_removed():
    model = AdaptiveDWModel()
    with pytest.raises(InputError, match="cut_tie"):
        model.node_agents[0].remove()
    assert len(model.agents) == 34


@pytest.mark.parametrize(
    "settings", [{}, {"selection": "node"}, {"selection": "similar"}, {"bound_reinforcement": 0.1}]
)
def test_new_ties_act_and_the_old_keep_what_they_learned(settings):
    graph = nx.Graph([("a", "b"), ("c", "d")])
    model = AdaptiveDWModel(graph, 0.5, initial_opinions=[0.1, 0.2, 0.4, 0.5], rng=1, **settings)
    model.run_model()
    weights, bounds, time = model.weights.tolist(), model.end_bounds().tolist(), model.interactions
    model.add_tie("c", "b")
    assert (model.status, model.interactions) == ("running", time)
    assert (model.weights.tolist()[::2], model.end_bounds().tolist()[::2]) == (weights, bounds)
    model.run_model()
    assert (model.status, model.major_clusters) == ("converged", 1)
    model.network = graph
    assert (model.major_clusters, len(model.weights)) == (2, 2)
    for act, message in [
        (lambda: model.add_tie("a", "b"), "tied already"),
        (lambda: model.cut_tie("a", "d"), "no tie"),
        (lambda: model.add_tie("a", "a"), "two agents"),
        (lambda: setattr(model, "network", "karate"), "other nodes"),
    ]:
        with pytest.raises(InputError, match=message):
            act()


def test_a_new_tie_of_a_directed_network_runs_one_way():
    model = AdaptiveDWModel(nx.DiGraph([(0, 1), (2, 1)]), directed=True)
    model.add_tie(2, 0)
    model.add_tie(1, 0)
    assert set(model.current_network().to_networkx().edges) == {(0, 1), (1, 0), (2, 1), (2, 0)}
    assert np.array_equal(model.end_bounds(), [[0.2, 0.2], [0, 0.2], [0, 0.2]])


def test_a_subclass_from_before_the_family_keeps_its_own_names():
    class Noisy(AdaptiveDWModel):
        def __init__(self, noise):
            super().__init__(rng=1)
            self.noise, self.zealots, self.grid, self.values, self.final = noise, {1, 2}, "mine", [], 3

    with pytest.warns(NoEffectWarning, match="attribute of its own"):
        model = Noisy(5)
    twin = AdaptiveDWModel(seed=1)
    model.run_model()
    twin.run_model()
    assert (model.noise, model.zealots, model.grid, model.final) == (5, {1, 2}, "mine", 3)
    assert model.measures() == twin.measures()
    assert literal.state(twin.restarted()) == literal.state(AdaptiveDWModel(rng=1))
