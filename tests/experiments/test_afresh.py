"""A referee does a folder's sweep again, from the folder alone."""

import shutil
import sqlite3
from contextlib import closing

import pandas as pd
import pytest

from experiments import SweepError, load_opinions, load_results, merge_results, remove_runs, run_sweep
from experiments.storage.runs import encode
from tests.experiments.support import contents, read_table

pytestmark = pytest.mark.usefixtures("in_process")


@pytest.fixture
def study(tmp_path, command):
    """Two commands' runs, less one. The data files are gone, and the code has moved."""
    (data := tmp_path / "data").mkdir()
    (data / "ties.csv").write_text("from,to\nAda,Bo\nBo,Cy\nCy,Ada\nCy,Dee\n")
    (data / "views.csv").write_text("name,opinion\nAda,0.1\nBo,0.3\nCy,0.5\nDee,0.6\n")
    (data / "mine.py").write_text("def top(model):\n    return model.opinions.max()\n")
    folder = tmp_path / "study"
    own = {"network": data / "ties.csv", "initial_opinions": data / "views.csv", "c": 0.3}
    run_sweep(out=folder, **own, measures=[data / "mine.py"], keep="opinions", repeats=2, seed=3)
    run_sweep(out=folder, network="er:12:0.5", design={"c": [0.5, 0.3, 0.5]}, repeats=3, seed=3)
    remove_runs(folder, c=0.5, repeat=1)
    shutil.move(data / "mine.py", tmp_path)
    shutil.rmtree(data)
    return folder


def test_it_gives_the_same_folder_and_runs_no_recorded_code(study, tmp_path, command):
    before, new, code = contents(study), tmp_path / "new", ("--code", tmp_path / "mine.py")
    for flags, message in (((), "whose file is not here"), ((*code, "--seed", 1), "leave seed out")):
        status, _, errors = command("run", study, "--out", new, *flags)
        assert status == 2 and message in errors and not new.exists()
    assert "name a new folder" in command("run", study, "--out", study)[2]
    assert "9 runs in all" in command("run", study, *code, "--dry-run")[1]

    assert "Compared 4 runs" in command("run", study, "--out", new, *code, "--sample", 4)[1]
    assert load_results(new)["run_id"].nunique() == 4
    status, output, _ = command("run", study, "--out", new, *code)
    assert status == 0 and f"Compared 9 runs with {study}: none differs. 1 repeat had been removed" in output
    assert (new / "results.csv").read_bytes() == before["results.csv"]
    pd.testing.assert_frame_equal(load_opinions(new), load_opinions(study))
    assert contents(study) == before

    for k in (1, 2):
        assert command("run", study, "--out", tmp_path / str(k), *code, "--shard", f"{k}/2")[0] == 0
    merged = merge_results([tmp_path / "1", tmp_path / "2"], tmp_path / "merged")
    pd.testing.assert_frame_equal(merged, load_results(study))


def test_it_finds_a_changed_row_in_the_store_the_table_or_the_kept_data(study, tmp_path, command):
    table = read_table(study / "results.csv")
    first, second, third = table.query("network == 'ties.csv'")["run_id"][:3]
    with closing(sqlite3.connect(study / "sweep.sqlite")) as db, db:
        db.execute("UPDATE runs SET top = 0.9 WHERE cell || '-' || repeat = ?", (first,))
        changed = encode(load_opinions(study, second)[["opinion", "cluster"]].to_records(index=False)[::-1])
        query = "UPDATE kept SET content = ? WHERE part = 'opinions' AND cell || '-' || repeat = ?"
        db.execute(query, (changed, second))
    table.loc[table["run_id"] == third, "interactions"] += 1
    table.to_csv(study / "results.csv", index=False, float_format="%.10g")
    status, _, errors = command("run", study, "--out", tmp_path / "new", "--code", tmp_path / "mine.py")
    assert status == 1 and "3 of 9" in errors
    found = read_table(tmp_path / "new/differences.csv").set_index("run_id")["column"].to_dict()
    assert found == {first: "top", second: "the kept opinions", third: "interactions"}


def test_python_raises_with_the_new_rows(small, tmp_path):
    assert len(run_sweep(small, sample=3)) == 3
    copy = shutil.copytree(small, tmp_path / "copy")
    with closing(sqlite3.connect(copy / "sweep.sqlite")) as db, db:
        db.execute("UPDATE runs SET opinion_seed = 5")
        db.execute("DELETE FROM runs WHERE repeat > 0")  # a sample is of the runs that were finished
    with pytest.raises(SweepError, match=r"3 of 3.*opinion_seed") as caught:
        run_sweep(copy, sample=3)
    assert len(caught.value.results) == 3
