"""Quick forms of the checks against published tables, and the statistics of the studies in docs/."""

import runpy

import numpy as np
import pandas as pd
import pytest

from adaptive_dw import load_results, load_summary, run_sweep
from experiments.claims.runs import paper_runs
from tests.conftest import ROOT


def script(name):
    return runpy.run_path(str(ROOT / "docs" / name))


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
    time_ratio, rng, covered = script("robustness/study.py")["time_ratio"], np.random.default_rng(0), []
    for _ in range(200):
        adaptive, baseline = 10 ** rng.normal([[1], [0]], 0.5, (2, 30))
        value, low, high = time_ratio(timed(adaptive, limit), timed(baseline, limit))
        assert np.isnan(value) or value == pytest.approx(np.median(np.log10(adaptive / baseline)))
        covered.append(low <= 1 <= high)
    assert np.mean(covered) >= 0.92
    assert np.isfinite([low, high]).all() == (limit > 3) or limit == 30


def test_runs_that_all_bail_out_give_no_verdict():
    judge, quick, never = (
        script("robustness/study.py")["judge"],
        timed(np.arange(1, 31)),
        timed(np.full(30, 99), 50),
    )
    verdicts = [
        judge("speed", 1, *sides)["verdict"]
        for sides in ((never, never), (never, quick), (quick, never), (quick, quick))
    ]
    assert verdicts == ["open", "as expected", "reversed", "no effect"]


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
    runs = run_sweep(network="er:100:0.05", c=0.2, repeats=40, baseline=False)
    changes = script("reproduction/finality.py")["run_some_on"](runs, np.inf).reindex(runs.index)
    moved = changes["entropy"].abs() > 1e-9
    assert runs["final"].any() and moved.any() and not (moved & runs["final"]).any()


@pytest.mark.usefixtures("in_process")
def test_claims_leave_out_every_run_of_a_variation(tmp_path):
    run_sweep(out=tmp_path, zealots=[0, 0.1], duration=[None, 10], repeats=1)
    kept = paper_runs(load_results(tmp_path))
    assert len(kept) == 2 and (kept["zealots"] == 0).all() and kept["duration"].isna().all()
