"""Sweeps and helpers that several test files share."""

import pickle
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress

import pandas as pd
import pytest

from experiments.planning.setting import SEEDS
from experiments.storage.columns import setting_columns
from tests.conftest import ROOT

SMALL = {
    "network": ["karate", "er:40:0.2"],
    "confidence_bound": [0.2, 0.4],
    "compromise": [0.2, 0.5],
    "reinforcement": [0.1, 0.9],
    "decay": [0.1, 0.9],
    "graphs": 2,
    "repeats": 4,
    "seed": 7,
}


class InlinePool:
    """Runs each task when asked to wait for it."""

    size = 1

    def __init__(self, size, parcels):
        self.parcels, self.task = parcels, None

    @property
    def has_room(self):
        return self.task is None

    def submit(self, task):
        self.task = pickle.loads(pickle.dumps(task))

    def wait(self, seconds):
        from experiments.running.worker import run_task

        task, self.task = self.task, None
        return run_task(task, self.parcels)

    def close(self):
        pass


def model_of(row, **arguments):
    """The model that a row's parameters and seeds give."""
    from model import AdaptiveDWModel

    names = [*setting_columns(pd.DataFrame([row])), *SEEDS]
    return AdaptiveDWModel(**{name: row[name] for name in names if not pd.isna(row[name])} | arguments)


def assert_rows_are_the_models(rows, **arguments):
    assert len(rows)
    for row in rows.to_dict("records"):
        (model := model_of(row, **arguments)).run_model()
        measures = model.measures()
        assert measures == pytest.approx({name: row[name] for name in measures}, abs=1e-12, nan_ok=True)


def read_table(path):
    return pd.read_csv(path)


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def stored_runs(folder):
    """How many runs are durable right now."""
    address = f"{(folder / 'sweep.sqlite').as_uri()}?mode=rw"
    with suppress(sqlite3.OperationalError), closing(sqlite3.connect(address, uri=True)) as db:
        return db.execute("SELECT count(*) FROM runs").fetchone()[0]
    return 0


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return value


@contextmanager
def started(*arguments, **options):
    """A Python process that is gone when the block ends."""
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, *map(str, arguments)], **streams | options) as process:
        try:
            yield process
        finally:
            process.kill()


def batch(*arguments, **options):
    return started(ROOT / "batch.py", *arguments, **options)
