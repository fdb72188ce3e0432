"""Each lesson's answer, and each number in its explanation, over many seeds of the lesson's own set-up."""

from dataclasses import replace

import numpy as np
import pytest

from dashboard.lessons import LESSONS
from dashboard.sources import Sources

ONE_INTERACTION, CONSENSUS, TIES, DENSE, SPARSE, ENTROPY = LESSONS


def finished(lesson, seeds, *, baseline=False, **changes):
    models = [
        Sources().build(replace(lesson.start(seed), **changes), baseline=baseline) for seed in range(seeds)
    ]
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
    assert replace(DENSE.start(1), network=SPARSE.settings["network"]) == SPARSE.start(1)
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
