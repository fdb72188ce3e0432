"""The family, and a user's own variation, in sweeps: planned, stored, paired and replayed."""

import runpy
import shutil
from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from experiments import load_paired, load_results, load_summary, run_sweep
from experiments.planning.setting import Setting
from experiments.storage.columns import columns_of
from experiments.storage.paired import paired_differences
from model import InputError
from model.catalogue import catalogue
from tests.conftest import ROOT
from tests.experiments.support import assert_rows_are_the_models, model_of

pytestmark = pytest.mark.usefixtures("in_process")

FATIGUE = ROOT / "docs/examples/fatigue.py"


def test_idle_parameters_of_the_first_release_keep_their_neutral_values():
    choices = [0.0, 0.3], [1.0, 0.4], ["equal", "uniform"], ["paper", "engagement", "a@1"], ["paper", "b@2"]
    for gamma, delta, weights, rule, opinion_rule in product(*choices):
        given = Setting(0.2, 0.3, 0.5, gamma, delta, 0.7, weights, rule, opinion_rule)
        expected = given._asdict()
        if (gamma, delta, rule) == (0, 1, "paper") or weights != "equal":
            expected["initial_weight"] = 1.0
        if opinion_rule == "paper":
            expected |= {"paper": {"engagement": 0.0}, "engagement": {"decay": 1.0}}.get(rule, {})
        assert given.canonical() == Setting(**expected)


def test_every_declared_parameter_is_a_flag_a_key_and_a_column(command, capsys):
    with pytest.raises(SystemExit):
        command("run", "--help")
    words = set(capsys.readouterr().out.split())
    assert {"--" + name.replace("_", "-") for name in catalogue().parameters} <= words
    table = run_sweep(**catalogue().defaults, repeats=1)
    assert {*catalogue().parameters, *catalogue().measures_for({})} <= set(table)
    assert table["run_id"].equals(run_sweep(network="karate", repeats=1)["run_id"])


def test_the_family_sweeps_pairs_and_replays(tmp_path, command):
    blocks = [
        {"zealots": [0.1, ["0", "33"]], "zealot_opinion": 0.2, "bound_distribution": "uniform:0.1:{0.3,0.5}"},
        {"noise": [0, 0.1], "media": 0.1, "media_opinion": [[0, 1]], "repulsion_bound": 0.7},
        {"rewiring": 0.2, "initial_weight": [0.1, 0.5], "bound_decay": 0.9, "bias": [0, 1]},
    ]
    table = run_sweep({"block": blocks}, tmp_path, duration=400, repeats=2)
    assert (len(table), set(table["status"])) == (2 * (8 + 4 + 4), {"finished"})
    assert_rows_are_the_models(table)
    assert (load_summary(tmp_path)["n"] == 2).all()
    stored, computed = (
        load_paired(tmp_path).query("measure == 'edge_gap'"),
        paired_differences(table, "edge_gap"),
    )
    assert len(stored) == 8 and sorted(stored["mean"]) == pytest.approx(sorted(computed["mean"]))
    assert command("replay", tmp_path, table.query("rewiring > 0")["run_id"].iloc[0])[0] == 0


def test_a_longer_duration_extends_the_same_run(tmp_path):
    for duration in (100, 300):
        table = run_sweep(out=tmp_path, noise=0.1, duration=duration, repeats=1, baseline=False)
    short, long = table.sort_values("duration").to_dict("records")
    (model := model_of(long)).advance(100)
    assert model.measures()["opinion_sd"] == short["opinion_sd"] != long["opinion_sd"]


def test_directions_and_values_for_each_agent_are_stored_as_inputs(tmp_path, command):
    (inputs := tmp_path / "inputs").mkdir()
    (inputs / "follows.csv").write_text("from,to\na,hub\nb,hub\nc,hub\n")
    (inputs / "views.csv").write_text("node,opinion\nhub,5\na,4\nb,3\nc,1\n")
    (bounds := inputs / "bounds.csv").write_text("node,bound\nhub,1\na,1\nb,1\nc,0.1\n")
    flags = ["--network", inputs / "follows.csv", "--directed", "no,yes", "--bound-distribution", bounds]
    flags += ["--initial-opinions", inputs / "views.csv", "--opinion-scale", "1:5", "--duration", 2000]
    flags += ["--no-baseline", "--out", out := tmp_path / "out"]
    assert command("run", *flags, "--repeats", 1)[0] == 0
    bounds.write_text("node,bound\nhub,1\na,1\nb,1\nc,0.2\n")
    assert "bounds.csv gave other values" in command("run", *flags)[2]

    shutil.rmtree(inputs)
    table = run_sweep(out=out, repeats=2)
    assert table.query("directed")["mean_opinion"].tolist() == pytest.approx([0.75] * 2)
    arguments = {"initial_opinions": [0.75, 1, 0.5, 0], "bound_distribution": [1, 1, 1, 0.1]}
    graph = nx.DiGraph([("a", "hub"), ("b", "hub"), ("c", "hub")])
    assert_rows_are_the_models(table, network=graph, **arguments)
    assert command("replay", out, table.query("directed")["run_id"].iloc[0])[0] == 0


def test_a_users_code_sees_labels_and_attributes_and_a_change_in_them_is_a_conflict(tmp_path):
    def officers(model):
        return model.opinions[np.array(model.network.attributes["club"]) == "Officer"].size

    graph = nx.karate_club_graph()
    assert set(run_sweep(out=tmp_path, network=graph, measures=[officers], repeats=1)["officers"]) == {17}
    graph.nodes[0]["club"] = "Officer"
    with pytest.raises(InputError, match="node attributes"):
        run_sweep(out=tmp_path, network=graph, measures=[officers])


def test_a_users_variation_is_swept_over_its_own_parameters(tmp_path, command):
    path, out = shutil.copy(FATIGUE, tmp_path / "fatigue.py"), tmp_path / "out"
    variation = runpy.run_path(str(FATIGUE))["Fatigue"]
    declared = catalogue(f"{FATIGUE}:Fatigue")  # the folder must record its own copy, not this twin
    name, other = (name for name in declared.parameters if name not in catalogue().parameters)
    flags = ["run", "--variation", f"{path}:Fatigue", "--duration", 300, "--repeats", 2, "--out", out]
    assert command(*flags, "--" + name.replace("_", "-"), "0.1,0.3")[0] == 0
    assert command("run", "--duration", 300, "--repeats", 2, "--out", out)[0] == 0

    path.rename(moved := tmp_path / "moved.py")
    table = load_results(out)
    own = table[table["variations"].notna()]
    assert (len(own), set(own[name]), set(own[other])) == (8, {0.1, 0.3}, {declared.defaults[other]})
    assert table.drop(own.index)[name].isna().all()
    assert_rows_are_the_models(own, variations=[variation])
    assert columns_of(table)[name].help == declared.parameters[name].help
    assert (
        len(paired_differences(table, "entropy")) == len(load_paired(out).query("measure == 'entropy'")) == 3
    )
    assert "--code FILE.py:Fatigue" in command("replay", out, own["run_id"].iloc[0])[2]
    assert command("replay", out, own["run_id"].iloc[0], "--variation", moved)[0] == 0

    (tmp_path / "sweep.toml").write_text(
        f"version = 2\nvariations = ['moved.py']\n{name} = 0.1\nduration = 300"
    )
    again = run_sweep(tmp_path / "sweep.toml", repeats=2)
    pd.testing.assert_frame_equal(again, own[own[name] == 0.1].reset_index(drop=True), check_dtype=False)
    path.write_text(moved.read_text().replace("self.random()", "self.random() / 2"))
    assert "code of its variation Fatigue" in command(*flags)[2]
