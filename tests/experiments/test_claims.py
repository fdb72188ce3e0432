"""The verdict rule and its intervals, on made-up tables whose truth is known."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from experiments.claims.catalogue.terms import ADAPTATION, LEVEL, SMALL_MU_BEYOND_BASELINE
from experiments.claims.method.claim import Claim, against, peak
from experiments.claims.method.estimates import Interval
from experiments.claims.method.findings import examine
from experiments.claims.method.rule import (
    BAILOUTS,
    CONSENSUS,
    LESS,
    MAJOR,
    MORE,
    SIMILAR,
    TIME,
    TIME_SPREAD,
    Beyond,
    Matches,
    Outcome,
    Verdict,
    verdict,
)
from experiments.claims.method.runs import arrange, paper_runs

FOR, AGAINST, OPEN = Outcome
BOUNDS = (0.1, 0.2, 0.3, 0.4)
PAPER_MODEL = {
    "weight_distribution": "equal",
    "weight_rule": "paper",
    "opinion_rule": "paper",
    "selection": "edge",
    "tolerance": 0.01,
}


def made_up(network="complete:100", repeats=20, graphs=None, c=BOUNDS, mu=(0.3,), delta=(0.5,)):
    """Runs that all converge at 10,000 interactions, into three major clusters."""
    weights = [(1.0, 0.0, 1.0), *((0.1, 0.1, each) for each in delta)]
    rows = [(*cell, *weight, k) for *cell, weight, k in product(c, mu, weights, range(repeats))]
    names = ["confidence_bound", "compromise", "initial_weight", "reinforcement", "decay", "repeat"]
    table = pd.DataFrame(rows, columns=names)
    return table.assign(
        network=network,
        baseline=table.decay == 1,
        graph=table.repeat % graphs if graphs else 0,
        status="converged",
        interactions=1e4,
        max_interactions=10**8,
        major_clusters=3,
        minor_clusters=0,
        entropy=1.0,
        **PAPER_MODEL,
    )


def timed(table, effect=0.0, noise=0.05, seed=0):
    """Add ``effect`` to the adaptive runs' log time, and noise to all."""
    shift = effect * ~table.baseline + noise * np.random.default_rng(seed).normal(size=len(table))
    return table.assign(interactions=table.interactions * 10**shift)


def bail(table, rows, at=10**8):
    table.loc[rows, ["status", "interactions"]] = "bailed_out", at
    return table


def find(table, measure=TIME, contrasts=ADAPTATION, expected=LESS, each="c", **scope):
    scope = {"network": table.network.iloc[0], "c": BOUNDS, **scope}
    return examine(Claim("", "", measure, contrasts, expected, scope, each), arrange(paper_runs(table)))


def log_times(table):
    return np.log10(table.interactions.to_numpy())


@pytest.mark.parametrize(
    ("effects", "noise", "expected"),
    [
        ((-0.3, -0.3, -0.3, -0.3), 0.05, Verdict.HOLDS),
        ((-0.3, -0.3, 0.3, 0.3), 0.05, Verdict.IN_PART),
        ((0.3, 0.3, 0.3, 0.3), 0.05, Verdict.FAILS),
        ((0.0, 0.0, 0.0, 0.0), 0.01, Verdict.FAILS),
        ((-0.03, -0.03, -0.03, -0.03), 0.8, Verdict.TOO_LITTLE),
    ],
)
def test_each_verdict_can_come_out(effects, noise, expected):
    table = made_up()
    effect = table.confidence_bound.map(dict(zip(BOUNDS, effects, strict=True)))
    assert find(timed(table, effect, noise)).verdict == expected


@pytest.mark.parametrize(
    ("counts", "plain", "hedged"),
    [
        ((2, 0, 2), Verdict.HOLDS, Verdict.HOLDS),
        ((2, 0, 3), Verdict.TOO_LITTLE, Verdict.TOO_LITTLE),
        ((3, 1, 0), Verdict.IN_PART, Verdict.HOLDS),
        ((2, 1, 0), Verdict.IN_PART, Verdict.IN_PART),
        ((1, 2, 0), Verdict.IN_PART, Verdict.IN_PART),
        ((1, 3, 0), Verdict.FAILS, Verdict.FAILS),
        ((0, 0, 0), Verdict.TOO_LITTLE, Verdict.TOO_LITTLE),
    ],
)
def test_the_rule_at_its_thresholds(counts, plain, hedged):
    outcomes = [outcome for outcome, count in zip(Outcome, counts, strict=True) for _ in range(count)]
    assert (verdict(outcomes, hedged=False), verdict(outcomes, hedged=True)) == (plain, hedged)


@pytest.mark.parametrize(
    ("expected", "low", "high", "outcome"),
    [
        (MORE, 0.01, 0.02, FOR),
        (MORE, -0.5, 0.09, AGAINST),
        (MORE, -0.5, 0.11, OPEN),
        (LESS, -0.11, 0.5, OPEN),
        (LESS, -0.09, 0.5, AGAINST),
        (SIMILAR, -0.19, 0.19, FOR),
        (SIMILAR, -0.21, 0.19, OPEN),
        (SIMILAR, -0.5, -0.21, AGAINST),
        (SIMILAR, 0.21, 0.5, AGAINST),
        (Matches(6.4), 4, 6, FOR),
        (Matches(6.5), 4, 6, AGAINST),
        (Matches(6.5), -2, 12, OPEN),
    ],
)
def test_an_interval_decides_a_check(expected, low, high, outcome):
    assert expected.judge(Interval((low + high) / 2, low, high), negligible=0.1) == outcome


def test_too_few_repeats_or_networks_decide_nothing():
    assert find(timed(made_up(repeats=4), -1)).counts == (0, 0, 4)
    finding = find(timed(made_up(), -1), each="network", network=("complete:100", "reed", "smith"))
    assert (finding.counts, finding.verdict) == ((1, 0, 2), Verdict.TOO_LITTLE)
    assert finding.sets_run == 8


def test_a_difference_of_means_has_the_paired_t_interval():
    table = timed(made_up(c=[0.1], delta=(0.1, 0.5, 0.9)), -0.1)
    table["interactions"] *= 10 ** (table.repeat / 7)  # shared by a repeat's runs, so it must cancel
    baseline, *adaptive = log_times(table).reshape(4, 20)
    expected = stats.ttest_rel(np.mean(adaptive, axis=0), baseline).confidence_interval()
    assert find(table, c=0.1).effect[1:] == pytest.approx(expected)


def test_runs_on_one_graph_count_once():
    table = timed(made_up("er:100:0.1", 100, graphs=5, c=[0.1]))
    table["interactions"] *= 10 ** ((table.graph - 2.5) * ~table.baseline / 5)
    baseline, adaptive = log_times(table).reshape(2, 20, 5).mean(axis=1)
    finding = find(table, c=0.1)
    assert finding.effect[1:] == pytest.approx(stats.ttest_rel(adaptive, baseline).confidence_interval())
    assert finding.counts == (0, 0, 1)
    assert find(table.assign(graph=table.repeat), c=0.1).counts == (1, 0, 0)


def test_two_networks_have_welchs_interval():
    first, second = timed(made_up(c=[0.1])), timed(made_up("reed", 10, c=[0.1]), noise=0.2, seed=1)
    samples = [log_times(table[~table.baseline]) for table in (first, second)]
    finding = find(pd.concat([first, second]), TIME, against("network", "complete:100", "reed"), c=0.1)
    assert finding.effect[1:] == pytest.approx(
        stats.ttest_ind(*samples, equal_var=False).confidence_interval()
    )


def test_a_run_whose_partner_is_missing_is_left_out():
    table = timed(made_up(c=[0.1]), -0.1)
    unpaired = table[~(table.baseline & (table.repeat >= 12))]
    assert find(unpaired, c=0.1).effect == pytest.approx(find(table[table.repeat < 12], c=0.1).effect)


def test_the_interval_of_a_spread_covers_the_truth():
    table = made_up(c=[0.1], mu=(0.1, 0.3, 0.5), repeats=10)
    table["interactions"] *= 10**table.compromise  # a difference between parameter sets is not spread
    noise = np.where(table.baseline, 0.1, 0.3)
    effects = [find(timed(table, 0, noise, seed), TIME_SPREAD, c=0.1).effect for seed in range(100)]
    runs = log_times(timed(table, 0, noise)).reshape(3, 2, 10)
    baseline, adaptive = np.sqrt(runs.var(axis=2, ddof=1).mean(axis=0))
    assert effects[0].value == pytest.approx(adaptive - baseline)
    assert 88 <= sum(effect.low < 0.2 < effect.high for effect in effects) < 100


def test_a_peak_must_beat_every_rival():
    table = timed(made_up(c=[k / 10 for k in range(1, 10)]))
    table["interactions"] *= 10 ** -abs(table.confidence_bound - 0.3)
    assert find(table, TIME, peak(0.3), MORE, "").verdict == Verdict.HOLDS
    wrong = find(table, TIME, peak(0.2), MORE, "")
    assert wrong.verdict == Verdict.FAILS
    assert wrong.effect.value == pytest.approx(-0.1, abs=0.04)
    assert find(table[table.confidence_bound < 0.9], TIME, peak(0.3), MORE, "").verdict == Verdict.TOO_LITTLE


def test_a_difference_of_differences():
    table = made_up(mu=(0.1, 0.3, 0.5))
    table["major_clusters"] -= (table.compromise == 0.1) * np.where(table.baseline, 1, 3)
    assert find(table, MAJOR, SMALL_MU_BEYOND_BASELINE).effect.value == pytest.approx(-2)


def test_bailouts_count_as_slow_and_are_not_dropped():
    table = timed(made_up(c=[0.1]), -0.2)
    table = bail(table, ~table.baseline & (table.repeat < 10))
    assert find(table, expected=MORE, c=0.1).verdict == Verdict.HOLDS
    assert find(table, BAILOUTS, LEVEL, Matches(50), c=0.1).effect.value == pytest.approx(50)


def test_a_gain_that_a_bailouts_true_time_could_undo_is_open():
    table = timed(made_up(c=[0.1]).assign(interactions=5e7), -0.5, noise=0.01)
    assert find(table, c=0.1).counts == (1, 0, 0)
    assert find(bail(table, ~table.baseline & (table.repeat < 4)), c=0.1).counts == (0, 0, 1)


def test_clusters_of_unconverged_runs_cannot_decide_a_check():
    table = made_up(c=[0.1])
    rows = ~table.baseline & (table.repeat < 10)
    table.loc[rows, "major_clusters"] = 1
    assert find(table, MAJOR, c=0.1).counts == (1, 0, 0)
    assert find(bail(table, rows), MAJOR, c=0.1).counts == (0, 0, 1)


def test_a_few_runs_that_agree_do_not_prove_a_share():
    tables = (made_up(repeats=repeats).assign(major_clusters=1) for repeats in (10, 30))
    few, many = (find(table, CONSENSUS, LEVEL, Beyond(1, 90)) for table in tables)
    assert (few.counts, many.counts) == ((0, 0, 4), (4, 0, 0))
    assert few.effect.low < few.effect.high == 100


@pytest.mark.parametrize(
    "other",
    [
        {"tolerance": 0.001},
        {"selection": "node"},
        {"weight_rule": "engagement"},
        {"opinion_rule": "mine@12345678"},
        {"weight_distribution": "uniform"},
        {"max_interactions": 100, "status": "bailed_out", "interactions": 100},
    ],
)
def test_other_models_and_shorter_copies_change_nothing(other):
    table = timed(made_up(), -0.3)
    mixed = pd.concat([table, timed(made_up(), 2).assign(**other)], ignore_index=True)
    assert find(mixed).effect == find(table).effect


def test_a_set_with_an_early_bailout_is_left_out_whole():
    table = timed(made_up(), -0.3)
    rows = (table.confidence_bound == 0.1) & table.baseline & (table.repeat == 0)
    assert find(bail(table, rows, at=10**5)).counts == (3, 0, 1)


def test_a_run_that_outlasts_the_papers_limit_is_a_bailout():
    table = made_up().assign(max_interactions=10**10, interactions=1e9)
    assert find(table, BAILOUTS, LEVEL).effect.value == 100
    assert find(table.assign(network="cycle:1000:10"), BAILOUTS, LEVEL).effect.value == 0
