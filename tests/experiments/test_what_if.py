"""Planned changes, snapshots, logs of meetings and contact lists, in sweeps."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from experiments import (
    load_history,
    load_meetings,
    load_paired,
    load_results,
    load_snapshots,
    merge_results,
    remove_runs,
    run_sweep,
)
from experiments.figures.charts import charts_of
from experiments.planning.notation import Typed
from experiments.planning.plan import make_plan
from experiments.planning.sweep import define_sweep
from experiments.storage.paired import paired_differences
from model import InputError
from tests.experiments.support import assert_rows_are_the_models, model_of

pytestmark = pytest.mark.usefixtures("in_process")


def planned(**sweep):
    return make_plan(define_sweep(None, {"baseline": False} | sweep))


@pytest.mark.parametrize(
    ("given", "texts"),
    [
        ((5, "c", 0.4), ["5:c:0.4"]),
        ([(9, "zealot", 3, True), (5, "confidence_bound", 0.4)], ["5:c:0.4;9:zealot:3:1"]),
        ([[(5, "c", 0.4)], [], "6:c:0.4"], ["5:c:0.4", "6:c:0.4", "none"]),
        ([None, "5:c:0.4"], ["5:c:0.4", "none"]),
        ("{1e1,20}:c:{0.3:0.4:0.1}", ["10:c:0.3", "10:c:0.4", "20:c:0.3", "20:c:0.4"]),
        ([Typed("none,{5,6}:c:0.4;7:cut:0:1")], ["5:c:0.4;7:cut:0:1", "6:c:0.4;7:cut:0:1", "none"]),
    ],
)
def test_the_ways_to_list_changes(given, texts):
    assert sorted(cell.setting.changes for cell in planned(changes=given).cells) == texts


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ("5:zealot:Ann:1", "no such node"),
        ("5:noise:0.1", "needs a duration"),
        ("5:duration:10", "duration"),
        ("5:c:4", "confidence_bound must be"),
    ],
)
def test_a_change_that_cannot_be_made_is_refused_before_anything_runs(changes, message):
    with pytest.raises(InputError, match=message):
        planned(changes=changes)


def test_a_change_that_can_never_act_gets_a_notice(command):
    errors = command("run", "--changes", "{50,500}:c:0.4", "--duration", 100, "--dry-run")[2]
    assert "500:c:0.4 has no effect" in errors and " 50:c" not in errors


def test_a_parameter_that_a_change_wakes_is_swept():
    cells = planned(changes=["none", "5:media:0.1"], media_opinion=[0.2, 0.8], duration=10).cells
    found = {(cell.setting.changes, cell.setting.media_opinion) for cell in cells}
    assert found == {("none", 1), ("5:media:0.1", 0.2), ("5:media:0.1", 0.8)}


def test_runs_agree_until_their_change_and_are_stored_and_replayed(tmp_path, command):
    changes = ["none", "{100,200}:c:0.6;300:opinion:Medici:1"]
    sweep = {"network": "florentine", "duration": 400, "repeats": 2, "keep": "history"}
    results = run_sweep(sweep, tmp_path / "out", changes=changes)
    assert_rows_are_the_models(results)
    history = load_history(tmp_path / "out").query("repeat == 0 and baseline")
    kinds = history.groupby("interactions")["opinion_sd"].nunique()
    assert (kinds.loc[:100].max(), kinds.loc[160], kinds.loc[400]) == (1, 2, 3)
    plain = run_sweep(sweep | {"keep": ()}).set_index("run_id")["entropy"]
    assert results.set_index("run_id")["entropy"][plain.index].equals(plain)

    assert command("replay", tmp_path / "out", results["run_id"].iloc[-1])[0] == 0
    assert "none differs" in command("run", tmp_path / "out", "--out", tmp_path / "again")[1]
    assert remove_runs(tmp_path / "out", changes="none") == 4
    (chart,) = charts_of(load_results(tmp_path / "out"), one_axes=True)[:1]
    assert (chart.view.x, sorted(set(chart.points["x"]))) == ("changes_time", [100, 200])


def test_a_baseline_gets_every_change_but_those_of_the_weights(tmp_path):
    results = run_sweep(out=tmp_path, changes="50:c:0.5;60:delta:{0.1,0.9}", duration=100, repeats=3)
    assert set(results.query("baseline")["changes"]) == {"50:c:0.5"}
    assert set(results.query("baseline")["mean_weight"]) == {1}
    stored = load_paired(tmp_path).query("measure == 'opinion_sd'")
    assert paired_differences(results, "opinion_sd")["mean"].tolist() == pytest.approx(
        stored["mean"].tolist()
    )
    assert stored["n"].tolist() == [3, 3]


def test_snapshots_and_meetings_are_the_models_own(tmp_path, command):
    sweep = {"network": ["florentine", "er:12:0.4"], "c": 0.3, "rewiring": [0, 0.5], "repeats": 1}
    flags = "--snapshots", "0,20", "--snapshots", "1e6", "--keep", "meetings"
    results = run_sweep(
        sweep, tmp_path, baseline=False, max_interactions=200, snapshots=[20, 7], keep="opinions"
    )
    assert command("run", "--out", tmp_path, *flags)[0] == 0
    assert command("remove", tmp_path, "--drop", "opinions")[0] == 0
    pd.testing.assert_frame_equal(load_results(tmp_path), results)
    for row in results.to_dict("records"):
        (model := model_of(row, snapshots=[0, 7, 20, 10**6], log_meetings=True)).run_model()
        log, labels = model.meetings(), np.array(list(model.network.labels))
        pd.testing.assert_frame_equal(load_meetings(tmp_path, row["run_id"])[log.columns], log)
        opinions, weights = (load_snapshots(tmp_path, row["run_id"], of) for of in ("opinions", "weights"))
        assert opinions["time"].unique().tolist() == list(model.snapshots)
        for time, taken in model.snapshots.items():
            agents, ties = (table[table["time"] == time] for table in (opinions, weights))
            assert dict(agents[["node", "opinion"]].values) == dict(zip(labels, taken.opinions, strict=True))
            assert {*agents["interactions"], *ties["interactions"]} == {taken.interactions}
            assert ties[["first", "second"]].to_numpy().tolist() == labels[taken.edges].tolist()
            assert ties["weight"].tolist() == taken.weights.tolist()


def test_they_are_merged_redone_dropped_and_brought_back(tmp_path, command):
    def meetings(model):
        return model.interactions

    sweep = {"network": "florentine", "design": {"c": [0.3, 0.5]}, "duration": 30, "repeats": 2}
    sweep |= {"snapshots": "0:30:10", "keep": "meetings"}
    run_sweep(sweep, whole := tmp_path / "whole", measures=[meetings])
    for k in (1, 2):
        run_sweep(sweep, tmp_path / str(k), shard=(k, 2))
    merge_results([tmp_path / "2", tmp_path / "1"], merged := tmp_path / "merged")
    assert "none differs" in command("run", merged, "--out", tmp_path / "again")[1]
    for what, load in (("snapshots", load_snapshots), ("meetings", load_meetings)):
        command("remove", merged, "--drop", what)
        assert "Finished 0 runs" in command("run", "--out", merged)[1]
        with pytest.raises(InputError, match=f"has no {what}. Add them with"):
            load(merged)
        command("remove", merged, "--undo")
        for folder in (merged, tmp_path / "again"):
            pd.testing.assert_frame_equal(load(folder), load(whole))
    with pytest.raises(InputError, match="snapshots needs a folder"):
        run_sweep(snapshots=[5])


def test_contacts_are_swept_and_stored(tmp_path, command):
    pairs = [("Ada", "Bo"), ("Bo", "Cy"), ("Ada", "Bo")]
    (path := tmp_path / "day.csv").write_text("time,first,second\n9,Ada,Bo\n8,Cy,Bo\n")
    sweep = {"network": nx.Graph(pairs), "c": 1, "repeats": 1, "baseline": False, "keep": "meetings"}
    results = run_sweep(sweep, out := tmp_path / "out", contacts=[path, pairs, None])
    assert results["status"].tolist() == ["converged", "finished", "finished"]
    for row, expected in ((1, ["BoCy", "AdaBo"]), (2, ["AdaBo", "BoCy", "AdaBo"])):
        ends = load_meetings(out, results["run_id"][row])[["first", "second"]].to_numpy()
        assert ["".join(sorted(pair)) for pair in ends] == expected

    again = run_sweep(sweep | {"keep": ()}, contacts=load_meetings(out, results[:1]))
    assert again["opinion_sd"].item() == results["opinion_sd"][0]
    path.write_text("time,first,second\n9,Ada,Bo\n")
    with pytest.raises(InputError, match=r"day\.csv gave other values"):
        run_sweep(sweep, out, contacts=path)
    path.unlink()
    assert len(run_sweep(out=out, repeats=2)) == 6
    assert command("remove", out, "--contacts", "day.csv")[1].startswith("Removed 2 runs")
    for given, message in (({"contacts": [("Ada", "Cy")]}, "no tie"), ({"network": "er:9:1"}, "at random")):
        with pytest.raises(InputError, match=message):
            run_sweep(sweep | {"contacts": pairs} | given, tmp_path / "other")
