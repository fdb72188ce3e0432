"""The parts of the study of dormant ties: its two variations, its graphs and its rules."""

import math

import numpy as np
import pandas as pd
import pytest

from adaptive_dw import AdaptiveDWModel, Variation, explain
from model.compiling.jit import POLICY
from studies.why import rules, verdicts
from studies.why.graphs import fringed, properties_of
from studies.why.remedies import Floor, Revival

HARSH = {"confidence_bound": 0.3, "decay": 0.1, "max_interactions": 400, "rng": 1}


class PlainRevival(Variation):
    def after(self, meeting):
        for agent in meeting.agents:
            for other, tie in zip(self.neighbours_of(agent), self.ties_of(agent), strict=True):
                is_near = abs(agent.opinion - other.opinion) < self.confidence_bound
                if is_near and self.weight_of(tie) < self.initial_weight:
                    self.set_weight_of(tie, self.initial_weight)


def test_the_remedies_leave_no_tie_dormant_and_revivals_shortcut_changes_nothing(monkeypatch):
    monkeypatch.setattr(POLICY, "patience", math.inf)
    untreated, plain, quick, floored = models = [
        AdaptiveDWModel("er:30:0.25", **HARSH, **remedy)
        for remedy in (
            {},
            {"variations": [PlainRevival]},
            {"variations": [Revival], "revival": True},
            {"variations": [Floor], "floor": 0.1},
        )
    ]
    dormant = np.zeros(len(models), int)
    while all(model.advance(5) for model in models):
        dormant += [(model.receptive_edges() & (model.weights < 0.1)).sum() for model in models]
    assert dormant[0] > 0 and not dormant[1:].any()
    assert np.array_equal(quick.weights, plain.weights) and np.array_equal(quick.opinions, plain.opinions)
    assert not np.array_equal(quick.weights, untreated.weights)
    assert floored.weights.min() == 0.1 > quick.weights.min()
    assert explain(quick, looks=20).waiting_share == 0


def test_the_properties_of_a_ring_and_the_degrees_of_the_fringe():
    found = properties_of("cycle:20:4", [0.1])[0.1]
    assert 10 ** found["number of loners"] == pytest.approx(1 + 20 * 0.81**4)
    assert 10 ** found["harmonic mean degree"] == pytest.approx(4)
    assert found["clustering"] == pytest.approx(0.5)
    gap = 4 - 2 * math.cos(math.pi / 10) - 2 * math.cos(math.pi / 5)
    assert 10 ** found["algebraic connectivity"] == pytest.approx(gap)
    assert fringed(0).sum(axis=0)[800:].tolist() == [2] * 40


@pytest.mark.parametrize(
    ("left", "bailouts", "effect"),
    [
        (0, 0, "removes"),
        (0, 1, "unknown"),
        (0.4, 0, "more than halves"),
        (0.7, 0, "shrinks"),
        (1, 0, "no clear effect"),
    ],
)
def test_a_remedy_is_judged_by_what_is_left_of_the_slow_down(left, bailouts, effect):
    noise = np.tile([-0.05, 0.05], 10)
    assert rules.effect_of_remedy(1 + noise, left - noise, bailouts) == effect


def test_a_bailout_counts_at_its_limit_and_a_baselines_stops_the_study():
    runs = pd.DataFrame(
        {"arm": ["baseline", "adaptive"], "interactions": [10, 1000], "bailed_out": [False, True]}
    )
    runs = runs.assign(network="karate", c=0.1, repeat=0, compromise_share=0.5)
    assert verdicts.paired(runs)["ratio"].tolist() == [2]
    with pytest.raises(ValueError, match="bailed out"):
        verdicts.paired(runs.assign(bailed_out=True))
