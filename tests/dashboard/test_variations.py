"""Controls, links and the saved Python follow from the declarations, for our variations and a user's."""

import pytest

from dashboard.plans.settings import optional_variations
from dashboard.sessions.session import Session
from model import AdaptiveDWModel, InputError
from model.catalogue import catalogue
from tests.dashboard.asking import (
    array,
    ask,
    assert_reproduced,
    finish,
    link_of,
    opened,
    play_to,
    refusal,
    run_script,
    state,
)
from tests.dashboard.harness import ROOT

DRIFT = str(ROOT / "tests" / "dashboard" / "drift.py:Drift")
OURS = [one.__name__ for one in optional_variations(catalogue()) if one.__name__ != "Directions"]


def test_every_declared_parameter_has_one_control():
    page = ask(Session(variations=[DRIFT]), "open", link="v=1").content["page"]
    placed = [
        *page["first"],
        *(name for group in page["folds"] + page["variations"] for name in group["controls"]),
    ]
    assert sorted(placed) == sorted([*catalogue([DRIFT]).parameters, "seed"])
    assert page["controls"]["wind"]["range"] == (-0.1, 0.1, 0.001)
    assert page["controls"]["wind"]["help"] == "How far each meeting blows an opinion."


@pytest.mark.parametrize("name", OURS)
def test_a_variation_is_added_compared_with_its_absence_and_removed(name):
    session = opened("network=er:40:0.4&max_interactions=3000&seed=3")
    plain = link_of(session)
    assert ask(session, "vary", name=name, on=True).content["settings"]["about"]["on"] == [name]
    ask(session, "set", values={"view": "compare", "against": name})
    for _ in range(30):
        if session.runs[0].model.running:  # rounds are over sooner
            assert ask(session, "step").content["runs"][0]["explanation"]["parts"]
    assert_reproduced(session)
    varied, without = (run.model for run in session.runs)
    model = AdaptiveDWModel(
        "er:40:0.4", rng=3, **{"duration" if varied.duration else "max_interactions": 3000}
    )
    model.run_model()
    assert state(varied) != state(without) == state(model)
    ask(session, "vary", name=name, on=False)
    ask(session, "set", values={"view": "watch"})
    assert link_of(session) == plain


def test_the_page_supplies_a_duration_and_takes_it_away_again():
    session = opened("network=karate")
    play_to(session, 50)
    content = ask(session, "set", values={"media": 0.1, "media_opinion": "0,2+0,9"}).content
    assert (content["clock"], content["settings"]["about"]["supplied"]["duration"]) == (0, 200 * 34)
    assert content["runs"][0]["media"] == [0.2, 0.9]
    play_to(session, 50)
    assert ask(session, "set", values={"noise": 0.1}).content["clock"] == 50
    assert_reproduced(session)
    assert session.runs[0].model.status == "finished"
    settings = ask(session, "set", values={"media": 0, "noise": 0}).content["settings"]
    assert session.runs[0].model.duration is None
    assert settings["about"]["idle"]["media_opinion"] == "No effect now: media is 0."


def test_moving_ties_are_drawn_where_they_are_and_a_step_says_so():
    session = opened("network=karate&rewiring=1&c=0")
    reply = ask(session, "step")
    model, (frame,) = session.runs[0].model, reply.content["runs"]
    assert frame["explanation"]["parts"][3][0] == "The tie moves"
    assert (
        array(reply, frame["drawn"]).tolist()
        == model.edges.ravel().tolist()
        != model.network.edges.ravel().tolist()
    )


def test_a_users_variation_is_swept_linked_and_kept_out_of_lessons(monkeypatch):
    monkeypatch.chdir(ROOT / "tests" / "dashboard")
    session = opened("network=karate&WIND=-0,02&view=compare&against=drift&duration=300", variations=[DRIFT])
    play_to(session, 100)
    ask(session, "set", values={"wind": 0.05})
    assert link_of(session).endswith("wind=-0.02&against=Drift&variations=Drift&changes=100:wind:0.05")
    assert_reproduced(session)
    assert session.runs[0].model.mean_opinion > session.runs[1].model.mean_opinion + 0.1
    ask(session, "set", values={"view": "experiment", "axis": "wind", "repeats": 1})
    rows = finish(session)["sweep"]["rows"]
    assert rows[0]["measures"]["blown_over"] == 0 < rows[-2]["measures"]["blown_over"]
    assert [result["mean_opinion"] for result in run_script(session)["results"]] == [
        row["mean_opinion"] for row in session.sweep.rows
    ]
    for link in ("lesson=dense", "v=1&c=0.3"):
        ask(session, "follow", link=link)
        assert not session.runs[0].model.is_varied
    assert "--variation" in refusal(opened(), "set", values={"variations": "Drift"})


def test_a_parameter_cannot_take_a_name_of_the_pages(tmp_path):
    source = "from agents.declarations import *\n\nclass Clash(Variation):\n    view = Parameter(0.5)\n"
    (tmp_path / "clash.py").write_text(source)
    with pytest.raises(InputError, match="'view'"):
        Session(variations=[f"{tmp_path / 'clash.py'}:Clash"])
