"""What a sweep keeps: a user's measures, opinions, histories, averages, quartiles and paired differences."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from experiments import (
    SweepError,
    load_density,
    load_history,
    load_opinions,
    load_paired,
    load_results,
    load_summary,
    run_sweep,
)
from experiments.storage.columns import columns_of
from experiments.storage.paired import paired_differences
from model import InputError
from tests.experiments.support import model_of, read_table

pytestmark = pytest.mark.usefixtures("in_process")

MEASURES = '''
def spread(model):
    """From the lowest opinion to the highest."""
    return model.opinions.max() - model.opinions.min()

def side(model):
    return "=high" if model.opinions.mean() > 0.5 else "légère"

def united(model):
    return model.major_clusters == 1
'''


def test_adding_a_measure_reruns_only_the_runs_that_lack_it(tmp_path, command):
    (path := tmp_path / "mine.py").write_text(MEASURES, encoding="utf-8")
    out = tmp_path / "out"
    before = run_sweep(out=out, c=[0.2, 0.4], repeats=3)
    assert command("run", "--c", 0.2, "--repeats", 2, "--measure", f"{path}:spread", "--out", out)[0] == 0
    assert load_results(out)["spread"].count() == 4
    assert command("run", "--out", out)[1].startswith("Finished 0 runs")
    assert command("run", "--out", out, "--measure", f"{path}:spread")[1].startswith("Finished 8 runs")
    assert command("run", "--out", out, "--measure", f"{path}:side,{path}:united")[0] == 0

    table = load_results(out)
    pd.testing.assert_frame_equal(table[before.columns], before)
    for row in table.to_dict("records"):
        (model := model_of(row)).run_model()
        assert (row["spread"], row["united"]) == (np.ptp(model.opinions), model.major_clusters == 1)
    assert (table["united"].dtype, set(table["side"])) == (bool, {"=high", "légère"})
    assert (out / "results.csv").read_bytes().startswith(b"\xef\xbb\xbfrun_id")
    assert set(read_table(out / "results.csv")["side"]) == {"'=high", "légère"}
    assert {"spread_mean", "united_mean", "side_mean"} & set(load_summary(out)) == {
        "spread_mean",
        "united_mean",
    }
    assert columns_of(table[table["baseline"]])["spread"].help == "From the lowest opinion to the highest."
    assert columns_of(read_table(out / "results.csv"))["spread"].role == "measure"

    path.write_text(MEASURES.replace(" - model.opinions.min()", " + 1"), encoding="utf-8")
    assert command("remove", out, "--drop", "side,united")[0] == 0
    assert "has changed" in command("run", "--out", out, "--repeats", 4)[2]
    assert "measured again" in command("run", "--out", out, "--measure", f"{path}:spread")[2]
    assert (load_results(out)["spread"] > 1).all() and "side" not in load_results(out)
    assert read_table(out / "results.earlier-1.csv")["spread"].tolist() == pytest.approx(table["spread"])


@pytest.mark.parametrize(
    ("measures", "error", "message"),
    [
        ([lambda model: 1], InputError, "Name it as in"),
        ({"Entropy": lambda model: 1}, InputError, "already have a column"),
        ({"network_N": lambda model: 1}, InputError, "already have a column"),
        ({'a"; DROP': lambda model: 1}, InputError, "one word"),
        ({"mine": lambda: 1}, InputError, "one argument"),
        ({"mine": lambda model: model.opinions}, SweepError, "one number or word"),
        ({"mine": lambda model: 1 / 0}, SweepError, "mine raised ZeroDivisionError"),
    ],
)
def test_a_bad_measure_is_named(measures, error, message):
    with pytest.raises(error, match=message):
        run_sweep(network="karate", measures=measures, repeats=1)


def test_kept_opinions_and_histories_are_the_models(tmp_path):
    def top(model):
        return model.opinions.max()

    table = run_sweep(
        out=tmp_path,
        network=["florentine", "er:20:0.3"],
        keep=["opinions", "history"],
        measures=[top],
        repeats=2,
    )
    opinions, history, density = (load(tmp_path) for load in (load_opinions, load_history, load_density))
    for row in table.to_dict("records"):
        model = model_of(row)
        for moment in history[history["run_id"] == row["run_id"]].to_dict("records"):
            model.advance(moment["interactions"] - model.interactions)
            assert (moment["entropy"], moment["top"]) == (model.entropy, model.opinions.max())
        assert not model.running
        agents = opinions[opinions["run_id"] == row["run_id"]]
        assert dict(zip(agents["node"], agents["opinion"], strict=True)) == dict(
            zip(model.network.labels, model.opinions, strict=True)
        )
        last = density[(density["run_id"] == row["run_id"]) & (density["interactions"] == model.interactions)]
        assert (last["opinion"] * last["share"]).sum() == pytest.approx(model.opinions.mean(), abs=0.01)
    assert len(load_opinions(tmp_path, table[-1:])) == 15


def test_what_was_not_kept_says_how_to_keep_it(small):
    with pytest.raises(InputError, match="--keep history"):
        load_history(small)
    with pytest.raises(InputError, match="keep needs a folder"):
        run_sweep(keep="opinions")


def test_a_dry_run_estimates_the_disk_space(tmp_path, command):
    flags = "run", "--network", "er:1000:0.05", "--c", 0.4, "--keep", "opinions,history", "--out", tmp_path
    number, unit = re.search(r"about ([\d.]+) (.)B", command(*flags, "--dry-run")[1]).groups()
    assert command(*flags)[0] == 0
    used = sum(path.stat().st_size for path in tmp_path.iterdir())
    assert 0.5 < float(number) * {"k": 1e3, "M": 1e6}[unit] / used < 2


def test_averages_over_time_begin_after_the_burn_in(tmp_path):
    table = run_sweep(out=tmp_path, noise=0.2, duration=300, burn_in=200, repeats=2)
    for row in table.to_dict("records"):
        (model := model_of(row)).advance(200)
        values = [model.advance(1) and model.opinions.std() for _ in range(100)]
        assert (row["burn_in"], row["opinion_sd_average"]) == (200, pytest.approx(np.mean(values)))
    summary = load_summary(tmp_path)
    assert summary[["n", "finished", "bailouts"]].to_numpy().tolist() == [[2, 2, 0]] * 2
    assert summary["opinion_sd_average_mean"].notna().all() and summary["interactions_median"].isna().all()
    assert set(run_sweep(out=tmp_path, burn_in=0.5)["burn_in"]) == {150}


def test_quartiles_count_a_bailout_as_longer_than_the_limit(tmp_path):
    sweep = {"c": 0.5, "repeats": 21, "baseline": False}
    times = np.sort(run_sweep(sweep)["interactions"])
    run_sweep(sweep, tmp_path, max_interactions=times[12])
    (row,) = load_summary(tmp_path).to_dict("records")
    assert [row[f"interactions_{name}"] for name in ("q1", "median", "q3")] == [times[5], times[10], np.inf]


def test_paired_differences_are_students(small):
    results, paired = load_results(small), load_paired(small)
    pd.testing.assert_frame_equal(paired, read_table(small / "paired.csv"))
    rows = paired[paired["measure"] == "log10_interactions"]
    assert len(rows) == 2 * 16
    for row in rows.to_dict("records"):
        runs = results.query("network == @row['network'] and compromise == @row['compromise']")
        runs = runs[runs["confidence_bound"] == row["confidence_bound"]]
        own = runs[(runs["reinforcement"] == row["reinforcement"]) & (runs["decay"] == row["decay"])]
        test = stats.ttest_rel(
            *(np.log10(side["interactions"].to_numpy()) for side in (own, runs[runs["baseline"]]))
        )
        assert [row["low"], row["high"]] == pytest.approx(list(test.confidence_interval()))
    from_table = paired_differences(results, "log10_interactions")
    assert from_table["high"].tolist() == pytest.approx(rows["high"].tolist())
