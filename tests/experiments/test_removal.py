"""Removing takes exactly what was named, stays removed, and can be undone."""

import shutil
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from adaptive_dw import Parameter, Variation, plot_sweep
from experiments import (
    load_history,
    load_paired,
    load_results,
    load_summary,
    remove_runs,
    restore_runs,
    run_sweep,
)
from model import InputError
from tests.experiments.support import contents

pytestmark = pytest.mark.usefixtures("in_process")

ONE = {"c": 0.5, "repeats": 1, "baseline": False, "progress": False}


@pytest.fixture
def folder(small, tmp_path):
    return shutil.copytree(small, tmp_path / "copy")


def test_files_of_one_name_are_told_apart(tmp_path, command, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in (("a", "1 2\n2 3\n"), ("b", "1 2\n2 3\n3 1\n")):
        Path(name).mkdir()
        Path(name, "net.csv").write_text(text)
    run_sweep(out="out", network=["a/net.csv", "b/net.csv"], **ONE)
    for given, left in (("b/net.csv", 2), (tmp_path / "b/net.csv", 2), ("a/net.csv", 3), ("net.csv", 3)):
        assert command("remove", "out", "--network", given)[1].startswith("Removed 1 run")
        assert load_results("out")["edges"].tolist() == [left]
        assert command("remove", "out", "--undo")[1].startswith("Put 1 run back")
    assert "Its networks: b/net.csv, net.csv" in command("remove", "out", "--network", "c/net.csv")[2]
    monkeypatch.chdir("b")
    assert "could mean" in command("remove", "../out", "--network", "net.csv")[2]


def test_graphs_and_values_of_one_name_are_told_apart(tmp_path):
    starts = [[0.1, 0.2, 0.3], [0.3, 0.2, 0.1]]
    graphs = [nx.path_graph(3), nx.cycle_graph(3)]
    table = run_sweep(out=tmp_path, network=graphs, initial_opinions=starts, **ONE)
    for column in ("network", "initial_opinions"):
        for value in set(table[column]):
            assert remove_runs(tmp_path, dry_run=True, **{column: value}) == 2
    with pytest.raises(InputError, match="could mean"):
        remove_runs(tmp_path, initial_opinions="values")


class Shy(Variation):
    shyness = Parameter(0.0, help="unused")
    depth = Parameter(0.5, help="unused")

    def idle(self):
        if not self.shyness:
            yield "depth", "nobody is shy"


def test_a_placeholder_matches_nothing(tmp_path, capsys):
    run_sweep(out=tmp_path, bound_distribution=["equal", "uniform:0.4:0.6"], **ONE | {"c": 0.2})
    assert set(load_results(tmp_path)["confidence_bound"]) == {0.2}
    assert remove_runs(tmp_path, c=0.2) == 1
    assert load_results(tmp_path)["bound_distribution"].tolist() == ["uniform:0.4:0.6"]
    assert "placeholder" in capsys.readouterr().err
    run_sweep(out=tmp_path / "own", variations=[Shy], shyness=[0, 0.1], duration=0, **ONE)
    assert remove_runs(tmp_path / "own", depth=0.5) == 1
    assert load_results(tmp_path / "own")["shyness"].tolist() == [0]


def test_what_could_remove_too_much_is_refused(folder):
    table, before = load_results(folder), contents(folder)
    for runs in (table["repeat"] == 1, (table["repeat"] == 1).to_numpy(), [0, 1], 3, load_summary(folder)):
        with pytest.raises(InputError, match="With a mask"):
            remove_runs(folder, runs)
    with pytest.raises(InputError, match="network is None"):
        remove_runs(folder, network=None, c=0.2)
    assert contents(folder) == before


def test_more_repeats_bring_no_removed_run_back(tmp_path, command):
    table = run_sweep(out=tmp_path, c=0.5, repeats=3)
    gone = table["run_id"][[0, 2, 4]]
    remove_runs(tmp_path, gone)
    for call in ({"sample": 2}, {"repeats": 5}, {"keep": "opinions"}):
        assert not run_sweep(out=tmp_path, **call)["run_id"].isin(gone).any()
    assert len(load_results(tmp_path)) == 7
    assert "asks again for 3 removed runs" in command("run", "--c", 0.5, "--repeats", 5, "--out", tmp_path)[2]
    assert len(load_results(tmp_path)) == 10


def test_an_emptied_folder_opens_and_fills_again(folder, command):
    before = contents(folder)
    output = command("remove", folder, "--where", "status=converged,stalled,bailed_out")[1]
    assert "  karate: 80 runs of 20 parameter sets; confidence_bound 0.2, 0.4;" in output
    for load in (load_results, load_summary, load_paired):
        assert load(folder).empty and "network" in load(folder)
    with pytest.raises(InputError, match="no runs to plot"):
        plot_sweep(folder)
    for arguments in (["plot", folder], ["run", "--out", folder], ["run", folder, "--out", folder / "new"]):
        assert command(*arguments)[0] == 2
    assert command("claims", folder)[0] == 0
    assert restore_runs(folder) == 160
    assert all((folder / name).read_bytes() == before[name] for name in ("results.csv", "paired.csv"))
    with pytest.raises(InputError, match="no removal to undo"):
        restore_runs(folder)


def test_undoing_keeps_newer_runs_and_brings_back_what_was_dropped(tmp_path, command):
    sweep = {"out": tmp_path, "keep": "history", "measures": {"top": lambda model: model.opinions.max()}}
    run_sweep(**sweep, **ONE | {"repeats": 2})
    table, history = load_results(tmp_path), load_history(tmp_path)
    for what in ("history", "top"):
        command("remove", tmp_path, "--drop", what)
        assert command("remove", tmp_path, "--undo")[0] == 0
        pd.testing.assert_frame_equal(load_history(tmp_path), history)
        pd.testing.assert_frame_equal(run_sweep(out=tmp_path), table)
    remove_runs(tmp_path, repeat=0)
    run_sweep(**sweep, **ONE | {"c": 0.6})
    assert restore_runs(tmp_path) == 1
    assert load_history(tmp_path)["run_id"].nunique() == 3


def test_an_undo_that_would_mix_two_sweeps_is_refused(tmp_path):
    run_sweep(out=tmp_path, **ONE)
    remove_runs(tmp_path, network="karate")
    run_sweep(out=tmp_path, seed=1, **ONE)
    with pytest.raises(InputError, match="seed is 0, not 1"):
        restore_runs(tmp_path)
