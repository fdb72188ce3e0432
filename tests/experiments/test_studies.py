"""Quick forms of the checks against published tables, and the statistics of the studies."""

import runpy

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from adaptive_dw import AdaptiveDWModel, load_results, load_summary, run_sweep
from experiments.claims.method.runs import paper_runs
from studies.robustness import confirm, literal, study
from tests.conftest import ROOT


def script(name):
    return runpy.run_path(str(ROOT / "studies" / name))


def test_noise_gives_lorenzs_stationary_densities(shared):
    outside = script("variations/outside.py")
    rows = [row for _, row in pd.read_csv(shared / "reference" / "noise-lorenz.csv").iterrows()]
    for row in rows:
        ours = outside["stationary_density"](row, agents=1000, sweeps=600)
        distances = sorted(
            (outside["total_variation"](ours, outside["published_density"](one)), one is row) for one in rows
        )
        assert distances[0][0] < 0.07 and distances[0][1] and distances[1][0] > 0.15


def test_a_feed_gives_pansanellas_times_and_clusters(shared):
    outside = script("variations/outside.py")
    for _, row in pd.read_csv(shared / "reference" / "bias-pansanella.csv").query("bias < 1").iterrows():
        found = outside["compare_bias"](row, runs=6, patience=100)
        assert min(found["sweeps_p"], found["clusters_p"]) > 0.002, found


def timed(times, limit=np.inf):
    return pd.DataFrame(
        {
            "interactions": np.minimum(times, limit),
            "status": np.where(times < limit, "converged", "bailed_out"),
        }
    )


@pytest.mark.parametrize("limit", [np.inf, 30, 3])
def test_the_interval_of_a_time_ratio_holds_the_true_median_however_many_runs_bail_out(limit):
    rng, covered = np.random.default_rng(0), []
    for _ in range(200):
        adaptive, baseline = 10 ** rng.normal([[1], [0]], 0.5, (2, 30))
        value, low, high = study.time_ratio(timed(adaptive, limit), timed(baseline, limit))
        assert np.isnan(value) or value == pytest.approx(np.median(np.log10(adaptive / baseline)))
        covered.append(low <= 1 <= high)
    assert np.mean(covered) >= 0.92
    assert np.isfinite([low, high]).all() == (limit > 3) or limit == 30


def test_runs_that_all_bail_out_give_no_verdict():
    quick, never = timed(np.arange(1, 31)), timed(np.full(30, 99), 50)
    verdicts = [
        study.judge("speed", 1, *sides)["verdict"]
        for sides in ((never, never), (never, quick), (quick, never), (quick, quick))
    ]
    assert verdicts == ["open", "as expected", "reversed", "no effect"]


@pytest.mark.parametrize(
    "variation",
    [
        {"bound_distribution": "uniform:0.02:0.4"},
        {"compromise_distribution": "uniform:0.01:0.1"},
        {"zealots": 0.1},
        {"bound_reinforcement": 0.1, "bound_decay": 0.5},
        {"rewiring": 0.9},
        {"selection": "similar", "bias": 0.5},
        {"noise": 0.1, "duration": 3000},
        {"media": 0.2, "media_opinion": "0.1+0.9", "duration": 3000},
        {"repulsion_bound": 0.4, "duration": 3000},
        {"group_size": 3, "duration": 500},
        {"selection": "everyone", "duration": 15},
    ],
    ids=lambda variation: next(iter(variation)),
)
def test_the_studys_literal_model_agrees_with_the_product(variation):
    network, ours = "er:40:0.25", []
    settings = {"confidence_bound": 0.2, "compromise": 0.3, "initial_weight": 0.1, "reinforcement": 0.1}
    settings |= {"decay": 0.1} | ({} if "duration" in variation else {"max_interactions": 30_000}) | variation
    for seed in range(100):
        model = AdaptiveDWModel(network, **settings, rng=seed)
        model.advance(30_000)
        ours.append(model.measures())
    theirs = pd.DataFrame(literal.run(network, settings, seed, seed) for seed in range(100))
    for name in ("interactions", "opinion_sd", "mean_opinion"):
        assert stats.mannwhitneyu(pd.DataFrame(ours)[name], theirs[name], method="asymptotic").pvalue > 0.001


@pytest.mark.usefixtures("in_process")
def test_the_study_finds_a_surprise_and_reruns_it(tmp_path):
    """On a complete graph adaptation is faster, which the study expects only of its own dense one."""
    run_sweep(out=tmp_path, network="complete:100", c=0.1, decay=0.1, repeats=40)
    confirm.main(tmp_path, tmp_path, workers=1)
    reruns = pd.read_csv(tmp_path / "surprises.csv")
    assert reruns["rerun"].tolist() == ["fresh seeds", "literal model"]
    assert reruns["confirmed"].all() and (reruns["high"] < 0).all()
    assert study.verdicts(load_results(tmp_path))["value"].round(4).item() not in set(reruns["value"])


def test_a_summary_is_the_same_only_to_six_digits_and_with_every_set(small):
    differences, summary = script("reproduction/same_summary.py")["differences"], load_summary(small)
    published = summary.map(lambda value: float(f"{value:.6g}") if isinstance(value, float) else value)
    assert differences(summary, published) == []
    published.loc[0, "entropy_mean"] *= 1.0001
    assert [text.split(" in ")[0] for text in differences(summary[:-1], published)] == [
        "Parameter sets that are missing: 1.",
        "entropy_mean differs",
    ]


@pytest.mark.usefixtures("in_process")
def test_running_on_changes_no_final_run_and_some_others():
    runs = run_sweep(network="er:100:0.1", c=[0.1, 0.2], repeats=200, baseline=False)
    run_on = script("reproduction/finality.py")["run_on"]
    changes = pd.DataFrame(map(run_on, runs.to_dict("records")), runs.index)
    moved = changes["entropy"].abs() > 1e-9
    assert runs["final"].any() and moved.any() and not (moved & runs["final"]).any()


@pytest.mark.usefixtures("in_process")
def test_claims_leave_out_every_run_of_a_variation(tmp_path):
    run_sweep(out=tmp_path, zealots=[0, 0.1], duration=[None, 10], repeats=1)
    kept = paper_runs(load_results(tmp_path))
    assert len(kept) == 2 and (kept["zealots"] == 0).all() and kept["duration"].isna().all()
