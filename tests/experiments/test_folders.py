"""Living with a folder: resuming it, taking runs out, editing its tables and sharing it."""

import errno
import shutil
from pathlib import Path

import pandas as pd
import pytest

from experiments import load_opinions, load_results, remove_runs, run_sweep
from experiments.storage.runs import RunWriter
from experiments.storage.store import Store
from tests.conftest import ROOT
from tests.experiments.support import contents, read_table, started

pytestmark = pytest.mark.usefixtures("in_process")


@pytest.fixture
def folder(small, tmp_path):
    return shutil.copytree(small, tmp_path / "copy")


def test_naming_only_the_folder_finishes_all_that_it_was_asked(tmp_path, command, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    commands = ["--c 0.3 --repeats 3", "--network er:20:0.3 --c 0.1,0.4 --graphs 2 --sample 5"]
    for flags in commands:
        command("run", *flags.split(), "--seed", 4, "--out", tmp_path / "whole")
        with monkeypatch.context() as patch:
            patch.setattr("tests.experiments.support.InlinePool.wait", interrupt)
            assert command("run", *flags.split(), "--seed", 4, "--out", tmp_path / "cut")[0] == 130
    assert "11 still to do" in command("run", "--out", tmp_path / "cut", "--dry-run")[1]
    assert command("run", "--out", tmp_path / "cut")[1].startswith("Finished 11 runs")
    pd.testing.assert_frame_equal(run_sweep(out=tmp_path / "cut"), load_results(tmp_path / "whole"))
    for flag, message in (("--seed=5", "seed is 4"), ("--no-baseline", "cannot be applied")):
        assert message in command("run", "--out", tmp_path / "cut", flag)[2]


def test_the_default_sweep_with_a_flag_resumes_by_the_same_command(tmp_path, command):
    flags = "run", "--no-baseline", "--sample", 3, "--out", tmp_path
    assert [command(*flags)[1].split()[1] for _ in range(2)] == ["3", "0"]


def test_removed_runs_stay_away_and_the_others_stay_as_they_were(folder, command):
    table = load_results(folder)
    before = contents(folder)
    assert command("remove", folder, "--c", 0.2, "--dry-run")[1].startswith("Would remove 80 runs")
    for flags in ([], ["--c", 0.9], ["--where", "entropie=1"], ["r0-1"], ["--drop", "history"]):
        assert command("remove", folder, *flags)[0] == 2
    assert contents(folder) == before

    assert command("remove", folder, "--network", "ER:40:.2", "--c", 0.2)[1].startswith("Removed 40 runs")
    assert command("remove", folder, "--where", "repeat=1", "baseline=true")[0] == 0
    assert remove_runs(folder, table[-2:]) == 2
    rest = table[:-2].query(
        "not (network != 'karate' and confidence_bound == 0.2 or repeat == 1 and baseline)"
    )
    pd.testing.assert_frame_equal(run_sweep(out=folder), rest.reset_index(drop=True))
    assert len(read_table(folder / "results.csv")) == len(rest)


def test_an_edited_network_may_take_the_place_of_one_that_was_removed(tmp_path, command):
    (path := tmp_path / "ties.txt").write_text("1 2\n2 3\n3 1\n")
    flags = "run", "--network", path, "--repeats", 1, "--out", tmp_path / "out"
    command(*flags)
    path.write_text("1 2\n2 3\n")
    assert command(*flags)[0] == 2
    command("remove", tmp_path / "out", "--network", path)
    assert command(*flags)[0] == 0
    assert set(load_results(tmp_path / "out")["edges"]) == {2}


def test_a_table_that_someone_has_edited_is_kept(folder, command):
    command("run", "--out", folder, "--repeats", 5)
    assert not list(folder.glob("*earlier*"))
    for number in (1, 2):
        edited = read_table(folder / "summary.csv").assign(mine=number).to_csv().encode()
        (folder / "summary.csv").write_bytes(edited)
        assert f"summary.earlier-{number}.csv" in command("run", "--out", folder, "--quiet")[2]
        assert (folder / f"summary.earlier-{number}.csv").read_bytes() == edited
    assert (folder / "summary.csv").read_bytes().startswith(b"network,")


def test_a_shared_folder_shows_no_home_path(tmp_path, command, monkeypatch):
    (home := tmp_path / "zoe-private").mkdir()
    monkeypatch.setenv("HOME", str(home))
    (home / "Zoë.txt").write_text("1 2\n2 3\n3 1\n")
    (home / "mine.py").write_text("def one(model):\n    return 1\n")
    out = tmp_path / "out"
    assert command("run", "--network", home / "Zoë.txt", "--measure", home / "mine.py", "--out", out)[0] == 0
    assert not any(b"zoe-private" in content for content in contents(out).values())
    assert set(read_table(out / "results.csv")["network"]) == {"Zoë.txt"}
    assert command("run", "--out", out, "--repeats", 11)[0] == 0


def test_a_file_without_edges_is_refused(tmp_path, command):
    (path := tmp_path / "people.gml").write_text("graph [ node [ id 1 ] node [ id 2 ] ]")
    status, _, errors = command("run", "--network", path, "--out", tmp_path / "out")
    assert status == 2 and "no edges" in errors


def test_a_folder_that_cannot_be_written_gets_a_remedy(folder, command, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(Path, "touch", refuse)  # permissions would not stop a test that runs as root
    status, _, errors = command("replay", folder, load_results(folder)["run_id"][0])
    assert status == 2 and "Read-only" in errors and "--out FOLDER" in errors


def test_edited_equations_are_not_mixed_with_the_papers(folder, tmp_path):
    copy = tmp_path / "checkout"
    for name in ("agents", "network_files", "model", "experiments"):
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("*.nb?"))
    shutil.copy(ROOT / "batch.py", copy)
    rules = copy / "agents/rules.py"
    text = rules.read_text(encoding="utf-8")
    rules.write_text(text.replace("p.decay * weight", "p.decay * p.decay * weight"), encoding="utf-8")
    for flags, message in (
        (["--c", 0.2, "--seed", 7], "code of its rule paper"),
        (["--repeats", 5], "rules.py"),
    ):
        with started(copy / "batch.py", "run", *flags, "--out", folder) as process:
            assert message in process.communicate(timeout=120)[1]
        assert process.returncode == 2


def test_a_sweep_too_large_for_the_disk_is_refused_and_fewer_repeats_take_its_place(
    tmp_path, command, monkeypatch
):
    def interrupt(*_):
        raise KeyboardInterrupt

    out, usage = tmp_path / "out", shutil.disk_usage(tmp_path)
    flags = "run", "--c", "0.4,0.5", "--out", out, "--repeats"
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=10**9))
    status, _, errors = command(*flags, "1e9")
    assert (status, "1.8 TB" in errors, out.exists()) == (2, True, False)

    command(*flags, 2)
    with monkeypatch.context() as patch:  # as on a larger disk
        patch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=10**15))
        patch.setattr("tests.experiments.support.InlinePool.wait", interrupt)
        assert command(*flags, "1e9")[0] == 130
    assert remove_runs(out, c=0.4, repeat=0) == 2
    assert "fewer --repeats" in command("run", "--out", out)[2]
    assert "no longer asks for 1,999,999,996 unfinished" in command("run", "--c", 0.5, *flags[3:], 1)[2]
    assert command("run", "--out", out, "--repeats", 3)[0] == 0
    assert len(run_sweep(out=out)) == 10


@pytest.mark.parametrize(("owner", "step"), [(RunWriter, "_insert"), (Store, "add_failures")])
def test_ctrl_c_between_a_row_and_its_kept_data_stores_neither(tmp_path, command, monkeypatch, owner, step):
    def then_interrupt(*arguments, original=getattr(owner, step)):  # noqa: B008
        original(*arguments)
        raise KeyboardInterrupt

    flags = "run", "--network", "florentine", "--repeats", 2, "--keep", "opinions", "--out", tmp_path
    with monkeypatch.context() as patch:
        patch.setattr(owner, step, then_interrupt)
        assert command(*flags)[0] == 130
    assert load_results(tmp_path).empty
    assert command(*flags)[0] == 0
    assert load_opinions(tmp_path)["run_id"].nunique() == 4


@pytest.mark.parametrize("call", ["lockf", "flock"])
def test_a_file_system_without_locks_is_named(tmp_path, command, monkeypatch, call):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(pytest.importorskip("fcntl"), call, refuse)
    status, _, errors = command("run", "--out", tmp_path)
    assert status == 2 and "no file locks" in errors and "disk space" not in errors


def test_the_mesa_whose_batch_run_is_wrong_is_refused(tmp_path, command, monkeypatch):
    monkeypatch.setattr("importlib.metadata.version", lambda _: "3.4.2")
    status, _, errors = command("run", "--out", tmp_path)
    assert status == 2 and "Mesa 3.4.2" in errors
