"""The command line: flags, messages, exit statuses, ``inspect`` and ``replay``."""

import json
import re
import shutil

import networkx as nx
import pytest

from experiments import load_results
from experiments.cli.commands import COMMANDS
from model import load_network
from tests.conftest import ROOT
from tests.experiments.support import read_table, started

pytestmark = pytest.mark.usefixtures("in_process")

TWO_PARTS = "from;to;mood\nAda;=1+1;x\n=1+1;Cy;x\nCy;Ada;x\nAda;Ada;x\nDee;Eve;x\n"


def test_with_no_options_the_quick_preset_runs(command, tmp_path):
    status, output, _ = command("run", "--out", tmp_path)
    assert status == 0 and "1,500 rows" in output
    assert set(read_table(tmp_path / "results.csv")["status"]) == {"converged"}
    assert "0 still to do" in command("run", "--out", tmp_path, "--dry-run")[1]


def test_help_loads_no_slow_library():
    code = "import sys, batch; batch.main([]); print({'scipy', 'pandas', 'mesa'} & set(sys.modules))"
    with started("-c", code, cwd=ROOT) as process:
        output, _ = process.communicate(timeout=60)
    assert "replay" in output and output.endswith("set()\n")


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(command, capsys, name):
    with pytest.raises(SystemExit, match="0"):
        command(name, "--help")
    assert f" {name} [-h]" in capsys.readouterr().out


def test_a_dry_run_counts_and_neither_writes_nor_downloads(command, tmp_path, monkeypatch):
    monkeypatch.setattr("experiments.planning.networks.load_network", None)
    status, output, _ = command("run", "paper", "--dry-run", "--out", tmp_path / "out")
    assert status == 0 and "370,440 runs" in output
    assert not (tmp_path / "out").exists()


def test_flags_reach_the_table(command, tmp_path):
    flags = "--network karate complete:9 --c 0.2,0.3 --confidence-bound 0.4 --mu 0.5 --z0 0.7 --gamma 0.2"
    flags += " --delta 0.6 --tolerance 0.02 --max-interactions 1e1 --repeats 2 --no-baseline"
    status, output, _ = command("run", *flags.split(), "--out", tmp_path)
    table = read_table(tmp_path / "results.csv")
    assert (status, len(table), set(table["confidence_bound"])) == (0, 12, {0.2, 0.3, 0.4})
    fixed = ["compromise", "initial_weight", "reinforcement", "decay", "tolerance", "max_interactions"]
    assert table[fixed].drop_duplicates().to_numpy().tolist() == [[0.5, 0.7, 0.2, 0.6, 0.02, 10]]
    assert f"{(table['status'] == 'bailed_out').sum()} bailed out" in output


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run", "--out"),
        ("run papr --out OUT", "Did you mean 'paper'"),
        ("run --c 2 --out OUT", "confidence_bound"),
        ("run --c 0.1 0.2 --out OUT", "without spaces"),
        ("run --network karate,lesmis --out OUT", "not joined by commas"),
        ("run --c 0.1,,0.2 --out OUT", "confidence_bound"),
        ("run --c -0.5 --out OUT", "confidence_bound"),
        ("run --mu abc --out OUT", "compromise"),
        ("run --repeat 3 --out OUT", "Did you mean --repeats"),
        ("run --repeats 2.5 --out OUT", "repeats"),
        ("run --workers 0 --out OUT", "workers"),
        ("run --sample 0 --out OUT", "sample"),
        ("run --workers 2 --scheduler tcp://127.0.0.1:1 --out OUT", "not both"),
        ("run --network complete:1000000 --out OUT", "complete:1000000"),
        ("run --selection both --out OUT", "selection"),
        ("run --initial-opinions nowhere.csv --out OUT", "nowhere.csv"),
        ("plot OUT", "holds no sweep"),
        ("replay OUT r0-0", "holds no sweep"),
        ("inspect nowhere.txt", "nowhere.txt"),
        ("sweep", "invalid choice"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(command, tmp_path, arguments, message):
    out = tmp_path / "out"
    status, output, errors = command(*(out if word == "OUT" else word for word in arguments.split()))
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert message in errors
    assert not out.exists()


def test_inspect_shows_how_a_file_was_understood(command, tmp_path):
    (path := tmp_path / "net.csv").write_text(TWO_PARTS)
    facts = json.loads(command("inspect", path, "--json")[1])
    wanted = ("nodes", "edges", "components", "largest_component_nodes", "largest_component_edges")
    assert [facts[name] for name in wanted] == [5, 4, 2, 3, 3]
    assert json.loads(command("inspect", path, "--json", "--largest-component")[1])["nodes"] == 3
    assert json.loads(command("inspect", path, "--json", "--header", "no")[1])["nodes"] == 7
    text = command("inspect", path)[1]
    assert "mean degree" in text and "loop" in text and "mood" in text
    assert [column["role"] for column in facts["preview"]["columns"]] == ["source", "target", "attribute"]
    (people := tmp_path / "people.csv").write_text("id,view\nAda,-1\n=1+1,0\nCy,0\nDee,0\nEve,0\nFay,0.5\n")
    flags = "--nodes", people, "--initial-opinions", "attribute:view", "--opinion-scale", "-1:1"
    facts = json.loads(command("inspect", path, "--json", *flags)[1])
    assert [facts[name] for name in ("nodes", "lowest_opinion", "highest_opinion")] == [6, 0, 0.75]
    assert command("run", "--network", path, *flags, "--repeats", 1, "--out", tmp_path / "out")[0] == 0
    assert load_results(tmp_path / "out")["mean_opinion"].tolist() == pytest.approx([2.75 / 6] * 2)


def test_a_real_network_runs_and_replays(command, tmp_path, real_networks):
    assert command("run", "real", "--network", "netscience", "--sample", 1, "--out", tmp_path)[0] == 0
    assert json.loads((tmp_path / "provenance.json").read_text())["networks"]["netscience"]["edges"] == 914
    assert command("replay", tmp_path, load_results(tmp_path)["run_id"][0])[0] == 0


def test_replay_ends_in_the_stored_state(command, small, tmp_path):
    folder = shutil.copytree(small, tmp_path / "copy")
    row = load_results(folder).query("network == 'er:40:0.2' and repeat == 3").iloc[0]
    status, output, _ = command("replay", folder, row["run_id"])
    assert status == 0 and "matches" in output
    saved = folder / "replays" / row["run_id"]
    assert (saved / "trajectory.png").read_bytes().startswith(b"\x89PNG")
    assert read_table(saved / "history.csv")["interactions"].iloc[[0, -1]].tolist() == [
        0,
        row["interactions"],
    ]
    graph = nx.read_graphml(saved / "final_state.graphml")
    opinion = dict(graph.nodes(data="opinion"))
    graph.remove_edges_from(
        [(a, b) for a, b in graph.edges if abs(opinion[a] - opinion[b]) >= row["confidence_bound"]]
    )
    assert nx.number_connected_components(graph) == row["major_clusters"] + row["minor_clusters"]
    for unknown in ("nonsense", row["run_id"] + "9"):
        assert command("replay", folder, unknown)[0] == 2


def test_replay_says_so_when_the_stored_row_differs(command, small, tmp_path, monkeypatch):
    folder = shutil.copytree(small, tmp_path / "copy")
    monkeypatch.setattr("experiments.running.building._network", lambda *_: load_network("complete:34"))
    status, _, errors = command("replay", folder, load_results(folder)["run_id"][0])
    assert status == 1 and "differs" in errors


def test_a_users_files_run_and_the_folder_replays_without_them(command, tmp_path):
    inputs, out = tmp_path / "inputs", tmp_path / "out"
    inputs.mkdir()
    (inputs / "net.csv").write_text(TWO_PARTS)
    (inputs / "opinions.csv").write_text("name;opinion\nCy;0,9\nAda;0,1\n=1+1;0,2\n")
    (inputs / "my,rule.py").write_text("def keep(weight, gap, p):\n    return weight\n")
    flags = [
        "--network",
        inputs / "net.csv",
        "--largest-component",
        "--initial-opinions",
        inputs / "opinions.csv",
    ]
    status, _, errors = command("run", *flags, "--weight-rule", f"{inputs}/my,rule.py:keep", "--out", out)
    assert status == 0 and "loop" in errors
    table = load_results(out)
    assert (set(table["network"]), set(table["major_clusters"])) == ({"net.csv"}, {2})

    moved = inputs.rename(tmp_path / "moved")
    run_id = table.loc[~table["baseline"], "run_id"].iloc[0]
    status, _, errors = command("replay", out, run_id)
    assert status == 2 and "--weight-rule" in errors
    assert command("replay", out, run_id, "--weight-rule", moved / "my,rule.py")[0] == 0
    final = dict(nx.read_graphml(out / "replays" / run_id / "final_state.graphml").nodes(data="opinion"))
    assert final == pytest.approx({"Ada": 0.15, "=1+1": 0.15, "Cy": 0.9}, abs=0.01)


def test_the_manuals_examples_work(command, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    manual = (ROOT / "docs/experiments.md").read_text(encoding="utf-8")
    for example in re.findall(r"```python\n(.*?)```", manual, re.S)[:3]:
        exec(example, {})
    printed = capsys.readouterr().out
    assert all(word in printed for word in ("entropy", "S1_conf", "spread_average")) and "NaN" not in printed
    (tmp_path / "sweep.toml").write_text(re.findall(r"```toml\n(.*?)```", manual, re.S)[0])
    assert f"{9 * 140:,} runs in all" in command("run", tmp_path / "sweep.toml", "--dry-run")[1]
    sizes = re.findall(r"^\| `(\w+)` \|.*\| ([\d,]{5,}) \|$", manual, re.M)
    assert len(sizes) >= 6
    for preset, runs in sizes:
        assert f"\n{runs} runs in all" in command("run", preset, "--dry-run")[1]
