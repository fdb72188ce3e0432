"""A run that waits at a dormant tie: its sentence, its lit tie, the sparse race's reason and the puzzle."""

import re

import pytest
from playwright.sync_api import expect

from adaptive_dw import explain
from dashboard.inputs.sources import Sources
from dashboard.lessons import CARDS
from tests.dashboard.asking import ask, edit, finish, link_of, opened, play_to, refusal
from tests.dashboard.browsing import part, place_of, press
from tests.dashboard.harness import wait_for
from tests.dashboard.test_learning import drag

VILLAGES = "network=sbm:24:0.35:0.007&opinions=communities:0.15&seed=346&c=0.55&mu=0.15&delta=0.001"
COUNT_GREEN = """canvas => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const isGreen = (i) => data[i + 1] > data[i] + 60 && data[i + 1] > data[i + 2] + 30;
    return data.filter((_, i) => i % 4 === 0 && isGreen(i)).length;
}"""


def test_a_waiting_run_says_so_with_the_chance_of_its_tie_and_its_baseline_does_not():
    session = opened(f"{VILLAGES}&view=compare")
    assert play_to(session, 50).content["runs"][0]["awaited"] == []
    adaptive, baseline = play_to(session, 4000).content["runs"]
    assert (adaptive["awaited"], baseline["awaited"]) == ([[7, 15]], [])
    said = re.search(r"waiting: .* between 7 and 15, .* one meeting in ([\d,]+)\.", adaptive["now"])
    model = session.runs[0].model
    chance = model.scheduler.probabilities()[model.edges.tolist().index([7, 15])]
    assert int(said[1].replace(",", "")) == pytest.approx(1 / chance, rel=0.15)
    assert ask(session, "seek", time=50).content["runs"][0]["awaited"] == []


def test_a_run_that_stops_in_a_wait_says_so_and_one_with_a_duration_cannot_wait():
    (run,) = finish(opened(f"{VILLAGES}&max_interactions=4000".replace("0.001", "0")))["runs"]
    assert re.match(r"Not settled: .* waiting: .* can never meet again\.$", run["verdict"])
    (run,) = finish(opened(f"{VILLAGES}&duration=4000"))["runs"]
    assert not run["awaited"] and "waiting" not in run["verdict"]


def test_the_sparse_race_ends_with_the_share_that_explain_finds():
    for seed in range(3):
        words = finish(opened(f"lesson=sparse&seed={seed}"))["result"]["words"]
        share = re.search(r"spent (little or none|nearly all|about (\d+)%) of its time waiting", words)
        said = int(share[2]) if share[2] else 100 * (share[1] == "nearly all")
        found = explain(Sources().build(CARDS["sparse"].start(seed)), looks=100)
        assert said == pytest.approx(100 * found.waiting_share, abs=10)


def result_of(time, *agents):
    session = opened("lesson=wait")
    play_to(session, time)
    edit(session, "tie", *agents)
    return play_to(session, time + 30_001).content["result"], session


def test_only_a_tie_between_the_villages_that_does_not_fade_ends_the_wait():
    assert "Left alone, it took 502,731" in finish(opened("lesson=wait"))["result"]["words"]
    for agents in ((0, 12), (7, 23), (11, 15)):
        result, session = result_of(4000, *agents)
        assert result["solved"] and finish(opened(link_of(session)))["result"] == result
    model = Sources().build(CARDS["wait"].start(0))
    strangers = next((0, other) for other in range(1, 12) if [0, other] not in model.edges.tolist())
    result, session = result_of(4000, *strangers)
    assert result["over"] and not result["solved"] and "Who still has to meet?" in result["words"]
    assert "With one new tie" in refusal(session, "edit", name="tie", agents=[0, 12])
    assert "With one new tie" in refusal(opened("lesson=wait"), "edit", name="tie", agents=[7, 15])
    result, _ = result_of(0, int(model.opinions.argmin()), int(model.opinions.argmax()))
    assert not result["solved"] and "hear each other" in result["words"]


@pytest.mark.browser
def test_the_dormant_tie_lights_up_and_a_new_tie_ends_the_wait(tab):
    page = tab("?lesson=wait")
    place_of(page, 7)
    assert part(page, "network").evaluate(COUNT_GREEN) == 0
    press(page, "Play")
    expect(part(page, "now")).to_contain_text("the dormant tie between 7 and 15")
    expect(page.locator(".dw-answer")).to_contain_text("Now it is waiting.")
    press(page, "Pause")
    wait_for(lambda: part(page, "network").evaluate(COUNT_GREEN) > 50, "the lit tie")
    drag(page, place_of(page, 0), place_of(page, 12))
    expect(page).to_have_url(re.compile(r":tie:0:12$"))
    press(page, "To the end")
    expect(page.locator(".dw-answer")).to_contain_text("Solved! All agreed")
    wait_for(lambda: part(page, "network").evaluate(COUNT_GREEN) == 0, "the light to go out")
