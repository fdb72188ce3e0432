"""Each lesson's answer, and each number in its explanation, over many seeds of the lesson's own set-up."""

from dataclasses import replace
from functools import partial
from itertools import combinations, product

import numpy as np
import pytest

from dashboard.inputs.sources import Sources
from dashboard.lessons import CARDS, GUIDE, LESSONS, PUZZLES, STORIES
from dashboard.plans.edits import Change
from dashboard.runs.run import Run
from model.parameters import BASELINE
from tests.dashboard.asking import answer as reply_to
from tests.dashboard.asking import ask, edit, finish, link_of, opened, play_to, refusal

ONE_INTERACTION, CONSENSUS, TIES, DENSE, SPARSE, ENTROPY = LESSONS
BRIDGE, ROOM, SPLIT, _ = PUZZLES


def finished(lesson, seeds, *, baseline=False, **changes):
    changes |= BASELINE if baseline else {}
    models = [Sources().build(lesson.start(seed).changed(changes)) for seed in range(seeds)]
    for model in models:
        model.advance(model.max_interactions)
    return models


def measured(name, *arguments, **keywords):
    return np.array([model.measures()[name] for model in finished(*arguments, **keywords)])


def answer(lesson):
    return lesson.choices[lesson.answer]


def test_beyond_the_bound_only_the_tie_changes():
    assert answer(ONE_INTERACTION) == "Only their tie: it weakens"
    saw_both = 0
    for seed in range(100):
        model = Sources().build(ONE_INTERACTION.start(seed))
        steps = [step for step in (model.interact() for _ in range(12)) if step]
        for step in steps:
            before, after = np.ptp(step.opinions_before), np.ptp(step.opinions_after)
            if before > 0.3:
                assert step.opinions_after == step.opinions_before
                assert step.weights_after[0] == model.decay * step.weights_before[0] < step.weights_before[0]
            else:
                assert after == pytest.approx((1 - 2 * model.compromise) * before)
                assert step.weights_after > step.weights_before
        saw_both += len({step.compromised for step in steps}) == 2
    assert saw_both >= 90


@pytest.mark.parametrize("baseline", [False, True])
def test_consensus_is_usual_from_0_35(baseline):
    assert answer(CONSENSUS) == "0.35"
    bounds = (0.1, 0.2, 0.3, 0.35, 0.4, 0.5)
    clusters = {
        c: measured("major_clusters", CONSENSUS, 200, baseline=baseline, confidence_bound=c) for c in bounds
    }
    assert round(clusters[0.1].mean()) == 5
    assert np.isin(clusters[0.2], (2, 3)).mean() > 0.9
    assert 0.2 < (clusters[0.3] == 1).mean() < 0.45
    assert all((clusters[c] == 1).mean() > 0.55 for c in (0.35, 0.4, 0.5))


def test_ties_end_near_1_inside_clusters_and_near_0_between():
    assert answer(TIES) == "Near 0 or near 1"
    for model in finished(TIES, 100):
        inside = np.equal(*model.cluster_labels()[model.edges].T)
        assert (model.weights[inside] > 0.95).mean() > 0.95
        assert (model.weights[~inside] < 0.05).mean() > 0.95
        assert model.weights.min() > 0


@pytest.mark.parametrize(("lesson", "winner"), [(DENSE, "Adaptive ties"), (SPARSE, "The baseline")])
def test_the_winner_of_the_race_wins_over_8_runs_of_10(lesson, winner):
    assert answer(lesson) == winner
    baseline = measured("interactions", lesson, 400, baseline=True)
    # An adaptive run that outlasts every baseline has lost, however much longer it would take.
    adaptive = measured("interactions", lesson, 400, max_interactions=int(baseline.max()) + 1)
    wins = adaptive < baseline if winner == "Adaptive ties" else baseline < adaptive
    assert wins.mean() > 0.8


def test_gentle_decay_turns_the_sparse_race_round():
    baseline = measured("interactions", SPARSE, 100, baseline=True)
    assert (measured("interactions", SPARSE, 100, decay=0.9) < baseline).mean() > 0.9


def test_an_engagement_feed_keeps_the_clusters_and_loses_the_echo_chambers():
    """An exercise in docs/teaching.md."""
    feed = finished(TIES, 100, weight_rule="engagement")
    assert min(model.weights.min() for model in feed) > 0.8
    clusters = np.mean([model.measures()["major_clusters"] for model in feed])
    assert round(clusters) == round(measured("major_clusters", TIES, 100).mean()) == 3


def test_the_dense_baseline_spends_most_meetings_on_pairs_who_cannot_agree():
    baseline = measured("compromise_share", DENSE, 50, baseline=True)
    assert baseline.max() < 0.5
    assert (measured("compromise_share", DENSE, 50) > baseline).all()


def test_the_two_races_differ_only_in_their_network():
    assert replace(DENSE.start(1), network=SPARSE.settings["network"], lesson=SPARSE.key) == SPARSE.start(1)
    assert (
        round(np.mean([2 * len(model.edges) / 200 for model in finished(SPARSE, 20, max_interactions=0)]))
        == 8
    )


@pytest.mark.parametrize("baseline", [False, True])
def test_major_clusters_rise_while_entropy_falls(baseline):
    assert answer(ENTROPY) == "It rises"
    runs = [finished(ENTROPY, 20, baseline=baseline, confidence_bound=c) for c in (0.05, 0.1, 0.15, 0.2)]
    major, minor, entropy = (
        np.array([[model.measures()[name] for model in models] for models in runs])
        for name in ("major_clusters", "minor_clusters", "entropy")
    )
    assert (np.diff(major.mean(axis=1)) > 0).all()
    assert (np.diff(entropy.mean(axis=1)) < 0).all()
    assert major[0].max() < major[-1].min()
    assert entropy[0].min() > entropy[-1].max()
    assert (minor[0] > 20 * major[0]).all()


def test_the_first_lesson_always_shows_the_case_that_it_asks_about():
    for seed in range(30):
        content = ask(opened(f"lesson=meeting&seed={seed}"), "step", until_shown=True).content
        assert content["runs"][0]["explanation"]["parts"][1][0] == "Too far apart"
        assert content["result"]["shown"] == ONE_INTERACTION.answer


def test_a_lesson_is_judged_by_the_very_run():
    assert finish(opened("lesson=dense&seed=16"))["result"] == {"shown": 1, "words": "Here the baseline won."}
    for lesson in (CONSENSUS, TIES, DENSE, SPARSE):
        assert finish(opened(f"lesson={lesson.key}&seed=1"))["result"]["shown"] == lesson.answer
    altered = finish(opened("lesson=weights&seed=1&gamma=0&delta=1"))
    assert (altered["result"]["shown"], altered["settings"]["about"]["altered"]) == (0, True)


@pytest.mark.parametrize("way_out", [{"lesson": None}, {"network": "karate"}])
def test_a_lesson_takes_its_limits_with_it_and_leaves_the_students_changes(way_out):
    session = opened("lesson=weights")
    ask(session, "set", values={"confidence_bound": 0.4})
    assert opened(link_of(session)).settings == session.settings
    settings = ask(session, "set", values=way_out).content["settings"]
    assert (settings["lesson"], settings["duration"], settings["confidence_bound"]) == (None, None, 0.4)
    session = opened("lesson=weights&duration=500")
    assert ask(session, "set", values=way_out).content["settings"]["duration"] == 500


@pytest.mark.parametrize("key", CARDS)
def test_each_card_has_a_link_and_controls_that_act(key):
    session, card = opened(f"lesson={key}"), CARDS[key]
    settings = ask(session, "play", count=0).content["settings"]
    assert not settings["about"]["altered"]
    assert not set(card.controls) & set(settings["about"]["idle"])
    assert card.against in ("", *settings["about"]["on"])
    assert opened(settings["link"]).settings == session.settings


def test_the_guided_town_splits_and_a_larger_bound_unites_it():
    for step in (GUIDE[0], *GUIDE[3:]):
        assert finish(opened(f"lesson={step.key}"))["runs"][0]["verdict"].startswith("Fragmentation: 2 camps")
    assert "onsensus" in finish(opened("lesson=start-4&c=0.4"))["runs"][0]["verdict"]
    steps = [
        ask(opened(f"lesson={step.key}"), "step").content["runs"][0]["explanation"] for step in GUIDE[1:3]
    ]
    assert [step["parts"][0][0] for step in steps] == ["Close enough", "Too far apart"]


def test_the_stories_show_what_they_tell():
    zealots, broadcaster, unfriending, feed, noise, repulsion, trust = STORIES

    def share_near(opinion, story, **changes):
        return np.median([(abs(m.opinions - opinion) < 0.06).mean() for m in finished(story, 9, **changes)])

    def usual(name, story, **changes):
        return np.median(measured(name, story, 9, **changes))

    assert share_near(0.5, zealots, zealots=0) > 0.9 < share_near(0.75, zealots)
    assert share_near(1, zealots, zealot_opinion=1) < 0.6
    assert share_near(0.7, broadcaster) > share_near(0.7, broadcaster, media=0.8) > 0.4
    assert all(model.receptive_edges().all() for model in finished(unfriending, 3))
    assert usual("major_clusters", unfriending, rewiring=0) > 1
    assert usual("largest_cluster", feed, selection="edge") > 0.95
    assert usual("interactions", feed, max_interactions=60_000) > 10 * usual(
        "interactions", feed, selection="edge"
    )
    assert share_near(0.25, noise) > 1.5 * share_near(0.25, noise, noise=0.6)
    assert usual("opinion_sd", repulsion) > 0.45
    assert usual("largest_cluster", trust) > usual("largest_cluster", trust, bound_reinforcement=0)


def solves(puzzle, *moves, time=0):
    """Whether the puzzle's own judge accepts these moves."""
    run = Run(partial(Sources().build, puzzle.start(0)), [], "adaptive")
    run.changes = [Change(time, name, (agent, detail)) for name, agent, detail in moves]
    run.model.changes = run.changes
    run.model.advance(10**6)
    return puzzle.judge([run], None)["solved"]


def test_a_bridge_joins_moderates_and_early():
    opinions = Sources().build(BRIDGE.start(0)).opinions
    order = opinions.argsort().tolist()
    low, high = order[11::-1], order[12:]  # each village, from its most moderate agent outwards
    moderate = [("tie", a, b) for a in low[:3] for b in high[:3]]
    assert all(solves(BRIDGE, tie) for tie in moderate)
    assert np.mean([solves(BRIDGE, *ties) for ties in combinations(moderate, 3)]) > 0.95
    assert not solves(BRIDGE, *moderate[::4], time=1000)
    far = [("tie", a, b) for a in low for b in high if opinions[b] - opinions[a] >= 0.35]
    assert len(far) > 120
    assert not any(solves(BRIDGE, tie) for tie in far)
    shuffled = np.random.default_rng(0).permutation
    guesses = [
        zip(["tie"] * 3, shuffled(low).tolist(), shuffled(high).tolist(), strict=False) for _ in range(100)
    ]
    assert np.mean([solves(BRIDGE, *ties) for ties in guesses]) < 0.25


def test_only_the_go_betweens_keep_the_groups_apart():
    model = Sources().build(SPLIT.start(0))
    across = [(a, b) for a, b in model.edges.tolist() if a < 12 <= b]
    (close,) = [(a, b) for a, b in across if np.ptp(model.opinions[[a, b]]) < model.confidence_bound]
    tried = [(agent, opinion) for agent in range(24) for opinion in (0, 0.25, 0.5, 0.75, 1)]
    solvers = [(agent, opinion) for agent, opinion in tried if solves(SPLIT, ("opinion", agent, opinion))]
    assert {agent for agent, _ in solvers} == set(close)
    assert set(product(close, (0, 1))) <= set(solvers)
    assert not solves(SPLIT)


def test_the_room_is_won_by_a_moderate_and_counts_the_zealots_that_stand():
    assert not solves(ROOM)
    assert not solves(ROOM, *(("zealot", extremist, 1) for extremist in (11, 6, 22)))
    session = opened("lesson=room")
    for agent in (11, 6, 22, 11, 6):
        edit(session, "zealot", agent)
    play_to(session, 5)
    edit(session, "zealot", 22)
    ask(session, "seek", time=0)
    edit(session, "zealot", 14)
    older = "lesson=room&changes=0:zealot:6:1,0:zealot:6:0,0:zealot:14:1"
    for each in (session, opened(link_of(session)), opened(older)):
        assert "30 of 30 ended above 0.6, with 1 zealot." in finish(each)["result"]["words"]


def test_a_puzzle_keeps_to_its_rules():
    session = opened("lesson=bridge")
    assert "at most three new ties" in refusal(session, "edit", name="opinion", agents=[0], opinion=0.5)
    for other in (12, 13, 14):
        edit(session, "tie", 0, other)
    assert "at most three new ties" in refusal(session, "edit", name="tie", agents=[0, 15])
    play_to(session, 10)
    content = ask(session, "set", values={"confidence_bound": 1}).content
    assert (content["result"], content["settings"]["lesson"]) == (None, None)
    for cheat in ("c=1", "seed=1", "changes=5:c:1", "changes=0:zealot:1:1"):
        content = reply_to(opened(), "follow", link=f"lesson=bridge&{cheat}").content
        assert content["result"] is None
        assert "ordinary run" in content["notices"][0]
