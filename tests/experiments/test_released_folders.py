"""Folders that the releases wrote, with a user's network, opinions and code."""

import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

from experiments import (
    load_density,
    load_history,
    load_opinions,
    load_paired,
    load_results,
    load_summary,
    merge_results,
    run_sweep,
)
from experiments.storage.store import FORMAT_VERSION, Store
from model import InputError
from tests.conftest import run_python
from tests.experiments.support import contents, read_table

pytestmark = pytest.mark.usefixtures("in_process")

RELEASED = Path(__file__).parent / "released"
FIRST = "--network ties.csv --initial-opinions views.csv --c 0.2,0.4"
FIRST += " --weight-rule sticky.py:sticky,engagement"


@pytest.fixture
def old(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASED, tmp_path / "study"))
    (folder := tmp_path / "out").mkdir()
    execute(folder, (RELEASED / "sweep.sql").read_text(encoding="utf-8"))
    for name in ("results.csv", "summary.csv"):
        shutil.copy(RELEASED / name, folder)
    return folder


def execute(folder, script):
    with closing(sqlite3.connect(folder / "sweep.sqlite")) as db:
        db.executescript(script)


def assert_holds(table, name):
    expected = read_table(RELEASED / name)
    pd.testing.assert_frame_equal(table[expected.columns], expected, rtol=1e-12)


def test_it_opens_whole_and_reading_changes_nothing(old, command, tmp_path):
    before = contents(old)
    results = load_results(old)
    assert_holds(results, "results.csv")
    assert_holds(load_summary(old), "summary.csv")
    assert results[["mean_opinion", "final"]].isna().all(axis=None)
    assert set(load_paired(old).query("network == 'ties.csv' and measure == 'entropy'")["n"]) == {3}
    assert "32 runs in all.\n0 still to do" in command("run", "--out", old, "--dry-run")[1]
    for rows in (results["weight_rule"].str.startswith("sticky"), results["network"].str.startswith("all-")):
        run = results["run_id"][rows].iloc[0]
        assert command("replay", old, run, "--code", "sticky.py", "--out", tmp_path / "replay")[0] == 0
    assert contents(old) == before


def test_it_resumes_what_it_was_asked_without_its_data_files(old, command):
    execute(old, "DELETE FROM runs WHERE repeat > 0")
    for name in ("ties.csv", "views.csv", "all-pairs-with-zeros.csv"):
        Path(name).unlink()
    assert "--code FILE.py:sticky" in command("run", "--out", old)[2]
    assert command("run", "--out", old, "--code", "sticky.py:sticky")[0] == 0
    assert_holds(read_table(old / "results.csv"), "results.csv")
    assert not list(old.glob("*earlier*"))


def test_it_extends_as_the_release_would_and_then_watches_the_rules_other_file(old, command):
    status, output, errors = command("run", *FIRST.split(), "--repeats", 5, "--out", old)
    assert (status, "18 already done" in output, "checked from now on" in errors) == (0, True, True)
    results = load_results(old)
    assert_holds(results, "grown.csv")
    is_new = (results["network"] == "ties.csv") & (results["repeat"] >= 3)
    assert results["opinion_sd"].notna().equals(is_new)

    Path("sticky_settings.py").write_text("KEEP = 0.25\n")
    status, _, errors = command("run", *FIRST.split(), "--repeats", 6, "--out", old)
    assert status == 2 and "code of its rule sticky" in errors


def test_a_file_that_is_now_read_otherwise_cannot_extend_it(old, command):
    before = contents(old)
    status, _, errors = command("run", "--network", "all-pairs-with-zeros.csv", "--c", 0.3, "--out", old)
    assert status == 2 and "read it in another way" in errors and "replay" in errors
    assert contents(old) == before


def test_a_column_added_to_its_table_is_kept(old, command):
    edited = read_table(old / "results.csv").assign(note="check").to_csv(index=False).encode()
    (old / "results.csv").write_bytes(edited)
    assert "results.earlier-1.csv" in command("run", "--out", old)[2]
    assert (old / "results.earlier-1.csv").read_bytes() == edited


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
def test_a_migration_survives_kill_9_at_every_statement(old, tmp_path):
    script = """
        import itertools, os, pathlib, shutil, signal, sqlite3
        from experiments.storage.store import FORMAT_VERSION, Store

        connect = sqlite3.connect

        def doomed(*arguments, **options):
            db, statements = connect(*arguments, **options), itertools.count()
            db.execute("PRAGMA cache_size = 1")  # so that half-done work reaches the file
            db.set_trace_callback(lambda _: next(statements) == last and os.kill(os.getpid(), signal.SIGKILL))
            return db

        sqlite3.connect = doomed
        for last in itertools.count():
            folder = pathlib.Path(shutil.copytree("out", f"killed-{last}"))
            if not (child := os.fork()):
                Store(folder, create=True)
                os._exit(0)
            if not os.WIFSIGNALED(os.waitpid(child, 0)[1]):
                print(last)
                break
    """
    statements = int(run_python(script, tmp_path))
    assert statements > 30
    assert len(list(tmp_path.glob("killed-*/sweep.sqlite-journal"))) > 20

    def dump(folder, create):
        with Store(folder, create=create) as store:
            runs = store.db.execute("SELECT * FROM runs").fetchall()
            return store.version, store.cells(), sorted(store.asked(), key=str), runs

    _, *expected = dump(old, create=False)
    for last in range(statements + 1):
        folder = tmp_path / f"killed-{last}"
        assert dump(folder, create=False) == (FORMAT_VERSION if last == statements else 1, *expected)
        dump(folder, create=True)
        assert dump(folder, create=False) == (FORMAT_VERSION, *expected)


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        (f"PRAGMA user_version = {FORMAT_VERSION + 1}", "Upgrade"),
        ("UPDATE facts SET value = '2' WHERE name = 'stream_version'", "random stream"),
    ],
)
def test_a_folder_from_a_newer_version_is_refused(old, statement, message):
    execute(old, statement)
    with pytest.raises(InputError, match=message):
        run_sweep(out=old, c=0.3)


def test_it_can_be_done_afresh_and_merged(old, command, tmp_path):
    before = contents(old)
    status, output, _ = command("run", old, "--out", tmp_path / "new", "--code", "sticky.py", "--sample", 8)
    assert status == 0 and "none differs" in output
    merged = merge_results([old, tmp_path / "new"], tmp_path / "both")
    assert_holds(merged, "results.csv")
    assert merged["mean_opinion"].count() == load_summary(tmp_path / "both")["mean_opinion_n"].sum() == 8
    assert contents(old) == before


@pytest.fixture
def second(tmp_path, monkeypatch):
    """The folder of version 1.1."""
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(RELEASED / "1.1"))
    (folder := tmp_path / "out").mkdir()
    execute(folder, (RELEASED / "1.1/sweep.sql").read_text(encoding="utf-8"))
    return folder


def test_the_second_release_opens_whole_and_its_removed_runs_stay_away(second, command, tmp_path):
    before, opinions, history = contents(second), load_opinions(second), load_history(second)
    assert_holds(load_results(second), "1.1/results.csv")
    assert_holds(load_summary(second), "1.1/summary.csv")
    assert opinions["run_id"].nunique() == history["run_id"].nunique() == 5
    assert "Compared 10 runs" in command("run", second, "--out", tmp_path / "new")[1]
    assert not (tmp_path / "new/differences.csv").exists()
    assert contents(second) == before

    grown = run_sweep(out=second, repeats=4)
    assert_holds(grown.query("repeat < 3").reset_index(drop=True), "1.1/results.csv")
    assert grown.query("repeat == 3")["run_id"].nunique() == 4
    pd.testing.assert_frame_equal(load_opinions(second, opinions), opinions)


@pytest.mark.parametrize(
    "tear",
    [
        "DELETE FROM kept WHERE repeat = 2",
        "DELETE FROM kept WHERE repeat = 2 AND part IN ('density', 'opinions', 'labels')",
        "DELETE FROM attachments WHERE kind = 'labels'",
    ],
)
def test_resuming_mends_the_half_runs_of_the_second_release(second, command, tear):
    whole = [load(second) for load in (load_opinions, load_history, load_density)]
    execute(second, tear)
    assert command("run", "--out", second)[0] == 0
    for load, table in zip((load_opinions, load_history, load_density), whole, strict=True):
        pd.testing.assert_frame_equal(load(second), table, check_like=True)
