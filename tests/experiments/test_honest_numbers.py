"""What a sweep returns and draws must not suggest more, or other, than was run."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from experiments import load_history, load_paired, load_summary, run_sweep
from experiments.figures.charts import charts_of
from experiments.figures.table import Table
from experiments.figures.views import Request
from experiments.planning.notation import read_range
from experiments.running import runner
from experiments.storage.paired import paired_differences
from model import InputError
from tests.experiments.support import InlinePool, assert_rows_are_the_models

pytestmark = pytest.mark.usefixtures("in_process")


def agreed(model):
    return model.major_clusters == 1


def patchy(model):
    return model.opinions[0] if model.opinion_seed % 2 else float("nan")


@pytest.fixture(scope="module")
def measured(tmp_path_factory):
    folder = tmp_path_factory.mktemp("measured")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(runner, "LocalPool", InlinePool)
        sweep = {"network": "complete:20", "c": [0.05, 0.28, 0.9], "repeats": 8, "baseline": False}
        return folder, run_sweep(sweep, folder, measures=[agreed, patchy], keep="history")


def test_each_mean_has_its_own_n(measured):
    folder, results = measured
    summary, expected = load_summary(folder), results.groupby("confidence_bound")["patchy"].count()
    assert 0 < expected.min() < 8
    assert summary["patchy_n"].tolist() == expected.tolist()
    assert set(summary["n"]) == set(summary["entropy_n"]) == {8}


def test_a_run_that_lacks_a_measure_leaves_the_others_history(measured):
    folder, _ = measured
    (chart,) = charts_of(Table(folder).where({"c": 0.9}), Request("history", y=["patchy"]), one_axes=True)
    start = load_history(folder).query("confidence_bound == 0.9 and interactions == 0")["patchy"]
    assert chart.points["mean"].notna().all() and chart.points["mean"].iloc[0] == pytest.approx(start.mean())
    assert f"Runs: {start.count()}." in chart.caption and "left out" in chart.caption


def test_a_share_gets_a_wilson_interval(measured):
    folder, results = measured
    counts = results.groupby("confidence_bound")["agreed"].sum()
    assert counts.min() == 0 < counts.iloc[1] < counts.max() == 8
    expected = np.array([stats.binomtest(k, 8).proportion_ci(method="wilson") for k in counts])
    assert load_summary(folder)[["agreed_low", "agreed_high"]].to_numpy() == pytest.approx(
        expected, abs=1e-12
    )
    for table, name in ((results, "agreed"), (results.assign(one=results["major_clusters"] == 1), "one")):
        (chart,) = charts_of(table, Request(y=[name]), one_axes=True)
        assert chart.points[["low", "high"]].to_numpy() == pytest.approx(expected, abs=1e-12)
        assert "Wilson" in chart.caption
    (chart,) = charts_of(Table(folder).where({"c": 0.9}), Request("history", y=["agreed"]), one_axes=True)
    assert chart.points[["low", "high"]].iloc[-1].tolist() == pytest.approx(expected[-1])


@pytest.mark.parametrize("text", ["0.1:0.1:0.5", "20:50:200", "0:0.1:1", "0.1:0.05:0.5", "-1:0.5:1"])
def test_a_range_with_its_step_in_the_middle_is_refused(text):
    start, step, stop = text.split(":")
    with pytest.raises(InputError, match=f"write {start}:{stop}:{step}"):
        read_range("c", text)
    assert len(read_range("c", f"{start}:{stop}:{step}")) > 3


def test_a_range_gives_one_value_only_if_its_ends_are_one():
    assert read_range("c", "0.2:0.2:0.1") == [0.2] and read_range("c", "0:0.5:0.5") == [0, 0.5]
    for text in ("0.1:0.15:0.2", "10:50:x10"):
        with pytest.raises(InputError, match="passes its end"):
            read_range("c", text)


def test_rows_of_other_calls_are_announced_or_left_out(tmp_path, capsys):
    sweep = {"out": tmp_path, "network": "florentine", "baseline": False, "progress": False}
    run_sweep(design={"c": [0.4, 0.5, 0.4]}, repeats=3, fresh_starts=False, **sweep)
    run_sweep(out=tmp_path, progress=False)
    assert not capsys.readouterr().err
    assert len(run_sweep(c=0.4, repeats=2, **sweep)) == 9
    assert "Of these 9 rows, 7 are from other sweeps" in capsys.readouterr().err
    asked = run_sweep(c=0.4, repeats=2, only_asked=True, **sweep)
    pd.testing.assert_frame_equal(
        asked.drop(columns="point"), run_sweep(c=0.4, repeats=2, **sweep | {"out": None})
    )
    assert len(run_sweep(design={"c": [0.4, 0.5]}, repeats=1, only_asked=True, **sweep)) == 2


def test_each_point_of_a_design_may_start_afresh(tmp_path, capsys):
    sweep = {"network": "er:12:0.5", "design": {"c": [0.4, 0.4, 0.4], "decay": [0.5, 0.5, 0.9]}, "repeats": 1}
    seeds = ["network_seed", "opinion_seed"]
    assert run_sweep(sweep, progress=False)[seeds].nunique().tolist() == [1, 1]
    assert "All points of the design share" in capsys.readouterr().err
    fresh = run_sweep(sweep, tmp_path, fresh_starts=True, baseline=True)
    assert "its own random graphs" in capsys.readouterr().err
    assert fresh[seeds].nunique().tolist() == [3, 3] and fresh["fresh_starts"].all()
    assert (fresh.groupby("point")[seeds].nunique() == 1).all(axis=None)
    assert_rows_are_the_models(fresh)
    pairs = load_paired(tmp_path).query("measure == 'interactions'")
    pooled = paired_differences(fresh, "interactions", by=["network"])
    assert pooled[["n", "mean"]].iloc[0].tolist() == pytest.approx([3, pairs["mean"].mean()])
    assert run_sweep(sweep, fresh_starts=True, graphs=2)[seeds].nunique().tolist() == [2, 3]
    assert len(run_sweep(out=tmp_path, repeats=2)) == 12
    with pytest.raises(InputError, match="was run with fresh_starts"):
        run_sweep(sweep, tmp_path)


def test_a_blank_means_none_or_is_refused_by_name(command):
    for blank in (pd.NA, None, float("nan")):
        durations = pd.Series([5, blank], dtype=object)
        for sweep in ({"design": pd.DataFrame({"duration": durations})}, {"duration": durations}):
            assert set(run_sweep(sweep, c=0.9, repeats=1)["status"]) == {"finished", "converged"}
        for name, value in (("c", 0.3), ("network", "karate")):
            with pytest.raises(InputError, match=r"point 1: \w+ is blank"):
                run_sweep(design={name: [value, blank]})
    for flag in ("network", "design", "initial-opinions", "measure", "nodes", "out"):
        assert "is empty" in command("run", "--dry-run", f"--{flag}", "")[2]
