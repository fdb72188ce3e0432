"""The page's words and picture for a soft bound, a group and a round."""

import math

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.dashboard.asking import ask, assert_reproduced, finish, opened
from tests.dashboard.browsing import part, picture, press, redrawn
from tests.dashboard.harness import ROOT


def step(session):
    """The explanation of one more step, its words by heading, and what happened."""
    explanation = ask(session, "step").content["runs"][0]["explanation"]
    return explanation, dict(explanation["parts"]), session.runs[0].last_step


def test_a_group_is_explained_with_its_own_numbers():
    session, verdicts = opened("network=karate&group_size=4&c=0.5&seed=1"), set()
    for _ in range(20):
        explanation, words, group = step(session)
        gap = np.ptp(group.opinions_before)
        verdict = "Close enough" if gap < 0.5 else "Too far apart"
        assert f"= {gap:.3f}" in words[verdict] and ("They move" in words) == (gap < 0.5)
        assert len(explanation["ties"]) == 3
        assert {agent for tie in explanation["ties"] for agent in tie} == set(explanation["agents"])
        verdicts.add(verdict)
    assert len(verdicts) == 2
    assert_reproduced(session)


def test_a_round_is_explained_and_counted_as_a_round():
    session = opened("network=karate&selection=everyone&c=0.3&seed=1")
    model = session.runs[0].model
    close = [tie for tie in model.edges.tolist() if np.ptp(model.opinions[tie]) < 0.3]
    explanation, words, _ = step(session)
    assert (explanation["ties"], words["All meet at once"]) == (close, "Every tie is used.")
    assert words["The used ties adapt"] == f"Stronger: {len(close)}. Weaker: {78 - len(close)}."
    _, words, second = step(session)
    assert f"{len(second.edges)} of 78" in words["All meet at once"]
    finish(session)
    assert (
        f"{session.runs[0].model.interactions} rounds" in ask(session, "play").content["runs"][0]["verdict"]
    )
    assert_reproduced(session)


def test_a_soft_bound_gives_its_chance():
    session = opened("network=karate&softness=0.1&seed=1")
    for _ in range(10):
        _, words, meeting = step(session)
        chance = 1 / (1 + math.exp((np.ptp(meeting.opinions_before) - 0.2) / 0.1))
        assert f"{chance:.0%}" in words["Someone listens" if meeting.compromised else "Nobody listens"]


@pytest.mark.parametrize(
    ("name", "heading"),
    [("two_topics.py:TwoTopics", "Nobody listens"), ("fading.py:Fading", "Your variation picks")],
)
def test_the_words_leave_to_a_variation_what_it_decides(name, heading):
    link = f"network=karate&c=0.1&seed=1&variations={name.partition(':')[2]}"
    session = opened(link, variations=[str(ROOT / "docs" / "examples" / name)])
    assert heading in step(session)[1]


@pytest.mark.parametrize("line", ["softness = Parameter(0.5)", "softness = 0.5"])
def test_a_variations_own_softness_never_switches_ours_on(line, tmp_path):
    source = f"from adaptive_dw import Parameter, Variation\nclass Older(Variation):\n    {line}\n"
    (tmp_path / "older.py").write_text(source)
    for link in ("network=karate", "network=karate&variations=Older"):
        session = opened(link, variations=[f"{tmp_path / 'older.py'}:Older"])
        assert not session.runs[0].model.run_state.settings.is_soft


def test_the_page_draws_a_group_and_a_round(tab):
    for query, heading, unit in [
        ("group_size=4", "A group forms", "interaction"),
        ("selection=everyone", "All meet at once", "round"),
    ]:
        page = tab(f"?network=karate&c=0.4&{query}")
        before = picture(page)
        press(page, "Step")
        expect(page.get_by_text(heading)).to_be_visible()
        expect(part(page, "unit")).to_have_text(unit)
        redrawn(page, before)
