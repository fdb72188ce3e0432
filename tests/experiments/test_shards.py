"""Shards and their merge must give the rows and kept data of one unbroken sweep."""

import shutil
import sqlite3
import sys
from collections import Counter
from contextlib import closing

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from experiments import (
    SweepError,
    load_history,
    load_opinions,
    load_results,
    merge_results,
    remove_runs,
    run_sweep,
)
from experiments.planning.repeats import without
from experiments.planning.shards import deal
from model import InputError
from tests.conftest import run_python
from tests.experiments.support import batch, contents, stored_runs, wait_until

pytestmark = pytest.mark.usefixtures("in_process")

SWEEP = {"network": ["florentine", "er:12:0.5"], "c": [0.3, 0.5], "repeats": 2, "progress": False}
TABLES = ("results.csv", "summary.csv", "paired.csv")


def spread(model):
    return model.opinions.max() - model.opinions.min()


def agreed(model):
    return model.major_clusters == 1


def shards(tmp_path, total, numbers=None, **sweep):
    folders = [tmp_path / f"shard-{k}" for k in numbers or range(1, total + 1)]
    for folder in folders:
        run_sweep(out=folder, shard=f"{folder.name[6:]}/{total}", **SWEEP | sweep)
    return folders


def assert_same(folder, other, *loaders):
    assert [(folder / name).read_bytes() for name in TABLES] == [
        (other / name).read_bytes() for name in TABLES
    ]
    for load in loaders:
        pd.testing.assert_frame_equal(load(folder), load(other))


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.integers(1, 30), st.integers(1, 30), st.integers(1, 13))
def test_a_networks_runs_are_dealt_once_each_and_evenly(cells, repeats, total):
    deals = deal(((f"r{cell}", "karate") for cell in range(cells)), total).values()
    numbers = range(1, total + 1)
    for one in deals:
        shares = [list(one.share(range(repeats), number)) for number in numbers]
        assert shares == [[k for k in range(repeats) if one.shard_of(k) == number] for number in numbers]
        assert max(map(len, shares)) - min(map(len, shares)) <= 1
    sizes = Counter(one.shard_of(k) for one in deals for k in range(repeats))
    assert max(sizes.values()) - min(sizes[number] for number in numbers) <= 1


def test_no_shard_gets_just_one_value_of_an_axis():
    deals = deal(((f"r{cell}", "karate") for cell in range(400)), 2).values()
    assert 70 < sum(one.shard_of(0) == 1 for one in list(deals)[::2]) < 130


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.sets(st.integers(0, 25)), st.integers(1, 3), st.integers(0, 20), st.integers(0, 20))
def test_repeats_with_gaps_behave_as_the_list(removed, step, start, stop):
    ours, literal = without(range(1, 22, step), removed), [k for k in range(1, 22, step) if k not in removed]
    assert (list(ours), list(ours[start:stop])) == (literal, literal[start:stop])


def test_shards_merge_in_any_order_to_the_unbroken_sweep(tmp_path):
    extras = {"measures": [spread, agreed], "keep": ["opinions", "history"]}
    run_sweep(out=tmp_path / "whole", **SWEEP, **extras)
    first, second = shards(tmp_path, 3, [1, 2], **extras)
    shards(tmp_path, 3, [3], measures=[spread], keep="opinions")  # so that it numbers its parts otherwise
    (third,) = shards(tmp_path, 3, [3], **extras)
    before = [contents(folder) for folder in (first, second, third)]
    ids = [run for folder in (first, second, third) for run in load_results(folder)["run_id"]]
    assert len(ids) == len(set(ids)) == 16

    merge_results([third, first, second, first], tmp_path / "at-once")
    with pytest.raises(SweepError, match=r"lacks 1\d runs\. Missing shards: 1/3, 3/3"):
        merge_results(second, tmp_path / "in-turn")
    merge_results([tmp_path / "in-turn", first, third], tmp_path / "in-turn")
    for name in ("at-once", "in-turn"):
        assert_same(tmp_path / name, tmp_path / "whole", load_opinions, load_history)
    assert [contents(folder) for folder in (first, second, third)] == before
    assert len(run_sweep(out=tmp_path / "at-once")) == 16  # it would ask for the measures if it lacked one


def test_shards_grow_without_sharing_a_run(tmp_path):
    folders = shards(tmp_path, 3, repeats=1)
    shards(tmp_path, 3, repeats=1, c=[0.2, 0.3, 0.5])
    assert sum(len(run_sweep(out=folder, repeats=3)) for folder in folders) == 36
    whole = run_sweep(**SWEEP | {"c": [0.2, 0.3, 0.5], "repeats": 3})
    pd.testing.assert_frame_equal(merge_results(folders, tmp_path / "all"), whole)


def test_a_design_survives_more_shards_than_runs(tmp_path):
    sweep = {"network": "florentine", "c": None, "design": {"c": [0.5, 0.3, 0.5]}, "repeats": 1}
    folders = shards(tmp_path, 4, **sweep)
    pd.testing.assert_frame_equal(merge_results(folders, tmp_path / "all"), run_sweep(**SWEEP | sweep))


def test_a_merged_folder_can_do_what_a_shard_left_undone(tmp_path, command, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    (first,) = shards(tmp_path, 3, [1])
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("tests.experiments.support.InlinePool.wait", interrupt)
        shards(tmp_path, 3, [2])
    (tmp_path / "shard-3").mkdir()
    status, _, errors = command("merge", *tmp_path.glob("shard-*"), "--out", tmp_path / "all")
    assert status == 1 and "Missing shards: 3/3. Unfinished shards: 2/3." in errors
    pd.testing.assert_frame_equal(run_sweep(out=tmp_path / "all"), run_sweep(**SWEEP))
    remove_runs(first, load_results(first)[:1])
    with pytest.raises(SweepError, match="Missing shards: 2/3, 3/3"):
        merge_results(first, tmp_path / "fewer")


@pytest.mark.parametrize(
    ("total", "change", "message"),
    [
        (2, {"seed": 1}, "seed is 1, not 0"),
        (2, {"graphs": 1}, "another number of graphs"),
        (2, {"c": 0.3}, "other networks or values"),
        (3, {}, "another number of shards"),
        (2, {"measures": {"spread": agreed}}, "code of its measure spread"),
    ],
)
def test_shards_that_disagree_are_refused(tmp_path, total, change, message):
    sweep = {"repeats": 1, "baseline": False, "measures": [spread]}
    folders = shards(tmp_path, 2, [1], **sweep) + shards(tmp_path, total, [2], **sweep | change)
    with pytest.raises(InputError, match=message):
        merge_results(folders, tmp_path / "all")
    assert not (tmp_path / "all").exists()


def test_two_results_for_one_run_are_refused(small, tmp_path):
    other = shutil.copytree(small, tmp_path / "other")
    with closing(sqlite3.connect(other / "sweep.sqlite")) as db, db:
        db.execute("UPDATE runs SET interactions = 1 WHERE repeat = 3")
    merge_results(small, tmp_path / "all")
    before = contents(tmp_path / "all")
    for out, message in (("all", "another result for the run"), ("other", "never change")):
        with pytest.raises(InputError, match=message):
            merge_results(other, tmp_path / out)
    assert contents(tmp_path / "all") == before


def test_a_shards_folder_takes_no_other_shard(tmp_path, command):
    (folder,) = shards(tmp_path, 2, [1], repeats=1)
    for flags in (["--shard", "2/2"], ["--c", 0.3], ["--c", 0.3, "--shard", "1/3"]):
        assert "holds shard 1/2" in command("run", "--out", folder, *flags)[2]
    for text in ("0/2", "3/2", "2", "/2"):
        assert "counts from 1" in command("run", "--out", tmp_path / "new", "--shard", text)[2]


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
def test_real_shards_and_their_merge_survive_kill_9(tmp_path, command):
    flags = "run", "--network", "er:12:0.5", "--c", 0.5, "--repeats", 6, "--keep", "opinions", "--workers", 1
    (tmp_path / "nap.py").write_text(
        "import os, time\ndef nap(model):\n    time.sleep(0.6 * os.path.exists('slow'))\n    return 1\n"
    )
    flags += "--measure", tmp_path / "nap.py"
    (tmp_path / "slow").touch()
    with batch(*flags, "--shard", "1/2", "--out", "1", cwd=tmp_path) as process:
        wait_until(lambda: stored_runs(tmp_path / "1"))
        process.kill()
    assert stored_runs(tmp_path / "1") < 6
    for arguments in (("run", "--out", tmp_path / "1"), (*flags, "--shard", "2/2", "--out", tmp_path / "2")):
        assert command(*arguments)[0] == 0
    command(*flags, "--out", tmp_path / "whole")

    script = """
        import itertools, os, signal, sqlite3
        from pathlib import Path
        from experiments.storage.merging import merge

        connect, statements = sqlite3.connect, itertools.count()

        def doomed(*arguments, **options):
            db = connect(*arguments, **options)
            if not options.get("uri"):
                db.execute("PRAGMA cache_size = 1")  # so that half-done work reaches the file
            db.set_trace_callback(lambda _: next(statements) == last and os.kill(os.getpid(), signal.SIGKILL))
            return db

        def killed(work):
            if not (child := os.fork()):
                sqlite3.connect = doomed
                work()
                os._exit(0)
            return os.WIFSIGNALED(os.waitpid(child, 0)[1])

        def write():  # as a shard that is killed in the middle of a commit
            db = doomed("2/sweep.sqlite")
            db.executescript("BEGIN; DELETE FROM kept; UPDATE runs SET entropy = randomblob(9999); SELECT 1;")

        last = 3
        assert killed(write)
        print(Path("2/sweep.sqlite-journal").read_bytes().hex(), flush=True)
        for last in itertools.count(0, 31):
            if not killed(lambda: merge([Path("1"), Path("2")], Path(f"killed-{last}"))):
                break
    """
    journal = bytes.fromhex(run_python(script, tmp_path))
    before, outs = contents(tmp_path / "2"), list(tmp_path.glob("killed-*"))
    assert before["sweep.sqlite-journal"] == journal and journal[:8] != bytes(8)
    assert len(outs) > 5 and {stored_runs(out) for out in outs} == {0, 12}
    for out in [*outs, tmp_path / "killed-0"]:
        assert command("merge", tmp_path / "2", tmp_path / "1", "--out", out)[0] == 0
        assert_same(out, tmp_path / "whole", load_opinions)
    assert contents(tmp_path / "2") == before
