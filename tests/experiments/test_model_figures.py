"""Pictures of one model, and the manual's pages whose examples draw."""

import runpy
from copy import deepcopy

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import adaptive_dw
from adaptive_dw import AdaptiveDWModel, InputError, animate, draw_network, plot_trajectories
from tests.conftest import ROOT


def paths(model, **options):
    """An array of (agent, moment, time or opinion)."""
    return np.array(plot_trajectories(model, Figure().subplots(), **options).collections[0].get_segments())


def test_trajectories_are_the_runs_own_whether_or_not_it_has_been_run():
    model, witness = AdaptiveDWModel(rng=1), AdaptiveDWModel(rng=1)
    before = paths(model)
    assert model.interactions == 0
    for time, opinions in zip(before[0, :, 0], before[:, :, 1].T, strict=True):
        witness.advance(time - witness.interactions)
        assert opinions.tolist() == witness.opinions.tolist()
    assert witness.status == "converged"
    model.run_model()
    assert paths(model).tolist() == before.tolist()


def test_an_edited_run_is_not_passed_off_as_the_unedited_one():
    model = AdaptiveDWModel(rng=1)
    model.advance(50)
    model.node_agents[0].opinion = 0.5
    with pytest.raises(InputError, match="changed during its run"):
        paths(model)
    ahead, drawn = deepcopy(model), paths(model, interactions=100)
    ahead.advance(100)
    assert drawn[0, [0, -1], 0].tolist() == [50, 150]
    assert drawn[:, -1, 1].tolist() == ahead.opinions.tolist()


def test_a_network_shows_opinions_zealots_and_who_follows_whom():
    graph, places = nx.DiGraph([("b", "a"), ("b", "c"), ("c", "b")]), {"a": (0, 0), "b": (1, 0), "c": (1, 1)}
    model = AdaptiveDWModel(
        graph, directed=True, zealots=["c"], initial_opinions={"a": 0.1, "b": 0.2, "c": 0.3}
    )
    ties, arrows, agents, zealots = draw_network(model, Figure().subplots(), layout=places).collections
    assert len(ties.get_segments()) == 2
    assert (arrows.U.tolist(), arrows.V.tolist()) == ([-1], [0])
    assert (sorted(agents.get_array()), zealots.get_offsets().tolist()) == ([0.1, 0.2], [[1, 1]])
    with pytest.raises(InputError, match="no position for the agent"):
        draw_network(model, layout={"a": (0, 0)})


def test_an_animation_moves(tmp_path):
    model = AdaptiveDWModel(rng=1)
    with Image.open(animate(model, tmp_path / "talk" / "run.gif", frames=4, dpi=40)) as picture:
        assert (picture.format, picture.n_frames, model.interactions) == ("GIF", 4, 0)
    with pytest.raises(InputError, match="GIF"):
        animate(model, tmp_path / "run.mp4")


@pytest.mark.usefixtures("in_process")
@pytest.mark.parametrize(("page", "count"), [("recipes.md", 13), ("variations.md", 14), ("figures.md", 1)])
def test_a_pages_examples_draw_its_pictures(page, count, tmp_path, monkeypatch):
    whole = adaptive_dw.run_sweep
    monkeypatch.setattr(
        adaptive_dw, "run_sweep", lambda **keys: whole(**keys | {"repeats": keys.get("repeats", 0) // 50 + 1})
    )
    monkeypatch.chdir(tmp_path)
    pictures = runpy.run_path(str(ROOT / "studies" / "manual" / "illustrate.py"))["pictures"]
    drawn = [path.exists() and figure.axes[0].has_data() for path, figure in pictures(ROOT / "docs" / page)]
    assert drawn == [True] * count
