"""Editing a run by hand, taking that back, and going back and forth in time."""

import numpy as np
import pytest

from dashboard.plans import limits
from model import AdaptiveDWModel
from tests.dashboard.asking import (
    array,
    ask,
    assert_reproduced,
    download,
    edit,
    finish,
    link_of,
    opened,
    play_to,
    refusal,
    state,
)


def test_edits_do_what_the_same_lines_of_python_do():
    session, model = opened("network=florentine&c=0.4&seed=2"), AdaptiveDWModel("florentine", 0.4, rng=2)
    labels, (a, b) = model.network.labels, model.edges[0].tolist()
    edit(session, "opinion", 3, opinion=0.9)
    model.node_agents[3].opinion = 0.9
    play_to(session, 20)
    model.advance(20)
    edit(session, "zealot", 3)
    edit(session, "tie", a, b)
    reply = edit(session, "tie", 14, 0)
    model.node_agents[3].is_zealot = True
    model.cut_tie(labels[a], labels[b])
    model.add_tie(labels[14], labels[0])
    (frame,) = reply.content["runs"]
    assert np.flatnonzero(array(reply, frame["zealots"])).tolist() == [3]
    assert array(reply, frame["drawn"]).tolist() == model.edges.ravel().tolist()
    assert link_of(session).endswith(f"changes=0:opinion:3:0.9,20:zealot:3:1,20:cut:{a}:{b},20:tie:14:0")
    assert_reproduced(session)
    model.run_model()
    assert state(session.runs[0].model) == state(model)


@pytest.mark.parametrize("snapshots", [False, True])
def test_scrubbing_gives_the_exact_state_of_that_time(snapshots, monkeypatch):
    monkeypatch.setattr("dashboard.runs.run.SNAPSHOT_SECONDS", 0 if snapshots else 1e9)
    session = opened("network=karate&seed=4&tol=0&max_interactions=5000&changes=300:c:0.4,900:opinion:2:1")
    finish(session)
    history = download(session, "history")
    for time in (4000, 0, 899, 900, 17, 5000):
        content = ask(session, "seek", time=time).content
        model = AdaptiveDWModel("karate", tolerance=0, rng=4)
        model.advance(min(time, 300))
        model.confidence_bound = 0.4 if time >= 300 else 0.2
        model.advance(min(time, 900) - model.interactions)
        if time >= 900:
            model.node_agents[2].opinion = 1
        model.advance(time - model.interactions)
        assert state(session.runs[0].model) == state(model)
        assert (content["furthest"], content["settings"]["confidence_bound"]) == (
            5000,
            model.confidence_bound,
        )
    assert download(session, "history") == history


def test_a_change_in_the_past_replaces_the_future():
    session = opened("network=karate&seed=4&changes=300:c:0.4")
    play_to(session, 400)
    ask(session, "seek", time=100)
    assert edit(session, "opinion", 0, opinion=0).content["furthest"] == 100
    assert link_of(session).endswith("changes=100:opinion:0:0.0")


def test_undo_takes_back_each_thing_in_turn():
    session = opened("network=karate&seed=4")
    states = [state(session.runs[0].model)]
    ask(session, "set", values={"opinions": "sketch:" + "9" * 5 + "0" * 15})
    for move in [("opinion", 1), ("tie", 0, 1), ("zealot", 5)]:
        states.append(state(session.runs[0].model))
        edit(session, *move, opinion=0.3)
        play_to(session, session.runs[0].model.interactions + 10)
    for before in reversed(states):
        content = ask(session, "undo").content
        assert state(session.runs[0].model) == before
    assert not content["settings"]["about"]["can_undo"]


def test_an_edit_revives_a_run_that_had_settled():
    session = opened("network=complete:10&c=1")
    finish(session)
    assert edit(session, "opinion", 0, opinion=0).content["runs"][0]["verdict"] is None
    assert_reproduced(session)


def test_a_sketch_is_the_histogram_of_the_starting_opinions():
    session = opened("network=cycle:1000:2&max_interactions=99&opinions=sketch:00900000000000003060")
    counts = np.histogram(session.runs[0].model.opinions, 20, (0, 1))[0]
    assert counts == pytest.approx([1000 * int(digit) / 18 for digit in "00900000000000003060"], abs=1.5)
    assert_reproduced(session)


def test_edits_have_a_limit_and_are_not_dropped_in_silence():
    session = opened("network=complete:120")
    for nudge in (0.1, 0.2, 0.3):
        edit(session, "opinion", 0, opinion=nudge)
    for agent in range(1, limits.MAX_CHANGES):
        edit(session, "opinion", agent, opinion=0.5)
    assert "at most 100 edits" in refusal(session, "edit", name="zealot", agents=[1])
    ask(session, "set", values={"initial_weight": 0.5})
    assert session.runs[0].model.opinions[:3].tolist() == [0.3, 0.5, 0.5]
    assert "without your 100 edits" in ask(session, "restart", reseed=True).content["notices"][0]
    assert "no agent number 120" in refusal(session, "edit", name="zealot", agents=[120])
    assert "from 0 to 1" in refusal(session, "edit", name="opinion", agents=[0], opinion=2)


def test_a_tie_drawn_in_a_sampled_picture_is_shown():
    session = opened("network=cycle:3000:4&tol=0")
    edit(session, "tie", 0, 1)
    reply = edit(session, "tie", 5, 2000)
    drawn = array(reply, reply.content["runs"][0]["drawn"]).reshape(-1, 2).tolist()
    assert [5, 2000] in drawn
    assert [0, 1] not in drawn
    assert len(drawn) == len(array(reply, reply.content["runs"][0]["weights"])) <= 5001
