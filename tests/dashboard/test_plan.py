"""One plan behind the screen, the link, the saved Python and Undo: no work is lost, and no label is false."""

import csv
import io
import random

import pytest

from dashboard import live_view
from dashboard.sessions import undo
from dashboard.sessions.session import Session
from model import AdaptiveDWModel, InputError
from tests.dashboard.asking import (
    answer,
    ask,
    assert_reproduced,
    download,
    edit,
    finish,
    link_of,
    opened,
    play_to,
    state,
)

STARTS = [
    "",
    "&view=compare",
    "&rewiring=0.3&view=compare&against=Rewiring",
    "&zealots=0.1&view=compare&against=Zealots",
    "&gamma=0&delta=1&media_opinion=0.9&duration=400",
]
VALUES = [
    *({"confidence_bound": c} for c in (0.05, 0.2, 0.5)),
    *({"view": view} for view in ("watch", "compare", "watch", "compare", "experiment")),
    *({"decay": 0.9}, {"rewiring": 0.4}, {"media": 0.2}, {"initial_weight": 0.5}, {"seed": 4}),
    {"opinions": "sketch:" + "19" * 10},
]


def about(session):
    return ask(session, "play", count=0).content["settings"]["about"]


def on_screen(session):
    return link_of(session), [state(run.model) for run in session.runs]


def random_request(session, chance):
    kind = chance.choice(
        ["play"] * 4 + ["edit"] * 4 + ["set"] * 4 + ["seek", "step", "undo", "undo", "restart"]
    )
    if session.sweep and kind not in ("undo", "restart"):
        return "set", {"values": {"view": chance.choice(["watch", "compare"])}}
    name, agents = chance.choice(["opinion", "zealot", "tie"]), chance.sample(range(5), 2)
    return kind, {
        "count": chance.choice([1, 30, 100, 600, 600]),
        "time": int(chance.random() * max(run.furthest for run in session.runs)),
        "values": chance.choice(VALUES),
        "name": name,
        "agents": agents[: 1 + (name == "tie")],
        "opinion": chance.choice([0, 0.5, 0.9]),
    }


@pytest.mark.parametrize("seed", range(20))
def test_whatever_is_done_the_screen_the_link_and_the_python_agree_and_all_can_be_undone(seed, monkeypatch):
    monkeypatch.setattr("dashboard.runs.budget.FRAME_SECONDS", 1e6)  # no frame is cut short by the clock
    monkeypatch.setattr("dashboard.runs.run.SNAPSHOT_SECONDS", seed % 2 * 1e9)
    chance = random.Random(seed)
    session = opened(
        f"network=er:12:0.4&c=0.3&tol=0.1&max_interactions=600&seed=3{STARTS[seed % len(STARTS)]}"
    )
    start, left_behind, seen, histories = link_of(session), [], {}, [[], []]
    for _ in range(16):
        before, (kind, request) = on_screen(session), random_request(session, chance)
        content = ask(session, kind, seen=seen, **request).content
        link, states = now = on_screen(session)
        if kind == "undo":
            assert now == (left_behind.pop() if left_behind else before)
        elif link != before[0]:
            left_behind.append(before)
        for history, frame in zip(histories, content.get("runs", ()), strict=False):
            history[frame["first_row"] :] = frame["rows"]
        seen = {"version": content["version"], "rows": list(map(len, histories))}

        visitor = opened(link)
        ask(visitor, "seek", time=session.stage.clock)
        assert on_screen(visitor) == (link, states)
        for history, run, again in zip(
            histories, session.runs, visitor.runs if "runs" in content else (), strict=False
        ):
            assert history == [{name: row[name] for name in history[0]} for row in run.rows]
            assert run.rows[: len(again.rows)] == again.rows
    if not session.sweep:
        assert_reproduced(session)
    while left_behind:
        ask(session, "undo")
        assert on_screen(session) == left_behind.pop()
    assert (link_of(session), about(session)["can_undo"]) == (start, False)


def test_a_side_that_has_settled_gets_the_edits_of_one_moment_together():
    changes = "1915:opinion:33:0.74,1915:zealot:33:1,2042:c:0.28"
    session = opened(f"?v=2&network=karate&c=0.3&seed=7&view=compare&changes={changes}")
    notices = " ".join(" ".join(ask(session, "play", count=500).content.get("notices", ())) for _ in range(5))
    assert notices.count("“Baseline: fixed ties” had ended at 1,705") == 1
    assert_reproduced(session)
    assert [run.model.opinions[33] for run in session.runs] == [0.74, 0.74]
    assert session.runs[1].model.interactions == 5381


def test_another_view_shows_the_same_run():
    session = opened("network=karate&seed=4")
    play_to(session, 100)
    ask(session, "set", values={"confidence_bound": 0.4})
    edit(session, "opinion", 3, opinion=1)
    link, (watched,) = on_screen(session)
    assert ask(session, "set", values={"view": "compare"}).content["settings"]["confidence_bound"] == 0.4
    assert state(session.runs[0].model) == watched
    assert "kept for Watch" in ask(session, "set", values={"view": "experiment"}).content["notices"][0]
    assert not any(side.settings.changes for point in session.sweep.points for side in point)
    ask(session, "set", values={"view": "watch"})
    assert link_of(session) == link


def test_undo_takes_back_the_last_thing_and_says_what_and_the_timeline_marks_the_rest():
    session = opened("network=karate&seed=4")
    edit(session, "tie", 0, 1)
    play_to(session, 50)
    ask(session, "set", values={"confidence_bound": 0.4})
    cut, moved = "cutting the tie between agent 0 and 1", "setting “Confidence bound” to 0.4"
    assert about(session)["marks"] == [(0, cut), (50, moved)]
    assert ask(session, "undo").content["notices"] == [f"Undid {moved}."]
    finish(session)
    assert link_of(session).endswith("changes=0:cut:0:1")
    assert session.runs[0].model.confidence_bound == 0.2


def test_a_change_joins_a_comparison_of_which_one_side_has_ended():
    session = opened("network=karate&c=0.3&seed=7&view=compare&changes=9:opinion:1:0.5")
    while all(run.model.running for run in session.runs):
        ask(session, "play", count=20)
    now = session.stage.clock
    ask(session, "set", values={"confidence_bound": 0.6})
    assert link_of(session).endswith(f"changes=9:opinion:1:0.5,{now}:c:0.6")
    assert [run.model.confidence_bound for run in session.runs] == [0.6, 0.6]
    assert_reproduced(session)


@pytest.mark.parametrize("values", [None, {"opinions": "sketch:" + "19" * 10}, {"initial_weight": 0.5}])
def test_a_restart_with_the_same_agents_keeps_the_edits(values):
    session = opened("network=karate&seed=4&changes=30:cut:0:1")
    play_to(session, 50)
    ask(session, "set" if values else "restart", values=values)
    assert (session.stage.clock, link_of(session).partition("changes=")[2]) == (0, "30:cut:0:1")


def test_an_edit_can_follow_a_change_that_came_early():
    session = opened("network=complete:10&c=1&seed=1&changes=90000:opinion:0:0")
    while not session.runs[0].made:
        ask(session, "step")
    came = session.stage.clock
    play_to(session, came + 5)
    before = session.runs[0].model.opinions.tolist()
    edit(session, "opinion", 9, opinion=1)
    assert session.runs[0].model.opinions.tolist() == [*before[:9], 1]
    assert link_of(session).endswith(f"changes={came}:opinion:0:0.0,{came + 5}:opinion:9:1.0")


def test_an_experiment_and_its_results_outlast_whatever_is_done_to_one_of_its_runs():
    session = opened("view=experiment&network=karate&repeats=1&seed=8")
    results, link = finish(session)["sweep"], link_of(session)
    for way_back in ({"type": "to_experiment"}, {"type": "set", "values": {"view": "experiment"}}):
        ask(session, "open_run", run=9)
        ask(session, "set", values={"confidence_bound": 0.33})
        ask(session, "set", values={"view": "compare"})
        reloaded = Session()
        ask(reloaded, "open", link=link_of(session), entry=about(session)["entry"])
        assert session.answer(way_back).content["sweep"] == results
        assert reloaded.answer(way_back).content["settings"]["link"] == link
    ask(session, "restart", reseed=True)
    assert ask(session, "undo").content["sweep"] == results
    assert ask(session, "restart").content["sweep"]["rows"] == []


def test_back_and_forward_bring_uploads_with_them_until_those_take_too_much_room(monkeypatch):
    session, steps = opened("network=karate"), []
    for text in (b"a b\nb c\n", b"x y\ny z\nz w\n"):
        ask(session, "upload_network", text, filename="ties.txt")
        edit(session, "opinion", 0, opinion=1)
        steps.append(({"link": link_of(session), "entry": about(session)["entry"]}, on_screen(session)))
    for address, screen in (*steps, steps[0]):
        ask(session, "return", **address)
        assert on_screen(session) == screen
    ask(session, "return", **steps[1][0])
    monkeypatch.setattr(undo, "MOST_UPLOADED", 7)
    edit(session, "opinion", 1, opinion=1)
    assert "Upload it again" in ask(session, "return", **steps[0][0]).content["notices"][0]


def test_a_held_key_is_one_step_and_leaving_the_guide_is_none():
    session = opened("lesson=start-3")
    ask(session, "set", values={"confidence_bound": 0.9})
    ask(session, "follow", link="network=karate&seed=1")
    assert not about(session)["can_undo"]
    for repeats, bound in enumerate((0.21, 0.22, 0.23)):
        ask(session, "set", values={"confidence_bound": bound}, repeats_key=bool(repeats))
    assert ask(session, "undo").content["settings"]["confidence_bound"] == 0.2


def test_a_share_of_zealots_that_rounds_to_none_is_said_in_every_tab():
    for _ in range(2):
        content = ask(
            Session(), "open", link="network=karate&zealots=0.01&view=compare&against=Zealots"
        ).content
        assert content["notices"] == ["Zealots has no effect here: 0.01 of 34 agents rounds to none."]
        assert content["settings"]["about"]["sides"] == ["Zealots: no effect", "Without zealots"]
        assert "rounds to none" in content["settings"]["about"]["idle"]["zealots"]


def test_the_side_without_zealots_has_none_made_by_hand():
    session = opened("network=karate&zealots=0.01&view=compare&against=Zealots")
    edit(session, "zealot", 3)
    assert [sum(agent.is_zealot for agent in run.model.agents) for run in session.runs] == [1, 0]
    assert about(session)["sides"] == ["With zealots", "Without zealots"]
    assert_reproduced(session)


def test_a_side_that_stalled_is_named():
    session = opened("network=karate&c=0&delta=0&duration=500&view=compare")
    assert finish(session)["race"].startswith("“Adaptive ties” stalled after 78 interactions. The mean")


def test_a_baseline_is_called_one_and_has_its_own_values():
    session = opened("view=experiment&network=karate&axis=delta&repeats=1&max_interactions=500")
    dots = finish(session)["sweep"]["rows"]
    rows = list(csv.DictReader(io.StringIO(download(session, "history"))))
    assert {row["decay"] for row in rows if row["model"] == "baseline"} == {"1.0"}
    assert [row["plotted_at"] for row in rows[1::2]] == [row["decay"] for row in rows[::2]]
    assert [dot["has_value"] for dot in dots[:2]] == [True, False]
    ask(session, "open_run", run=3)
    assert {row["model"] for row in csv.DictReader(io.StringIO(download(session, "history")))} == {"baseline"}
    ask(session, "set", values={"view": "compare"})
    assert about(session)["sides"] == ["As set: also fixed ties", "Baseline: fixed ties"]


def test_camps_with_one_opinion_are_given_their_reason():
    session = opened("network=karate&c=0.3&seed=39")
    verdict = finish(session)["runs"][0]["verdict"]
    assert "near 0.31, 0.84 and 0.84" in verdict
    assert "because no tie joins them" in verdict


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ("network=karate&directed=1", "Switch directions off."),
        ("view=experiment&span=0:5", "must be a number in [0, 1], not 5. The link's span"),
        ("seed=1e12", "not 1e12."),
        ("c=1,5", "not 1,5."),
        ("duration=-1", "from 0 to 10000000000, not -1."),
        ("zealot_opinion=2", "or left empty, not 2."),
        ("network=karate&changes=0:cut:0:9", "no tie to cut"),
        ("duration=100&changes=900:c:0.3", "after the run's limit"),
    ],
)
def test_a_message_has_the_pages_words_and_the_number_that_was_typed(link, words):
    assert words in answer(Session(), "open", link=link).content["notices"][0]


def test_a_notebook_takes_the_models_changes():
    changes = [
        (0, "c", 0.4),
        (20, "zealot", "Medici", True),
        (30, "cut", "Medici", "Albizzi"),
        (50, "mu", 0.1),
    ]
    session = live_view("florentine", rng=2, changes=changes).session
    model = AdaptiveDWModel("florentine", rng=2, changes=changes)
    model.run_model()
    assert_reproduced(session)
    assert state(session.runs[0].model) == state(model)
    with pytest.raises(InputError, match="must stay the same"):
        live_view(changes="5:tol:0")
