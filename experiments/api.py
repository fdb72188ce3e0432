"""Sweeps from Python, as pandas DataFrames."""

import os
import sys
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from experiments.planning.setting import CELL_COLUMNS, RUN_COLUMNS
from experiments.storage.store import Store
from experiments.storage.summary import SUMMARY_COLUMNS, Tally
from experiments.storage.tables import cell_values


class SweepError(RuntimeError):
    """Some runs failed, or the sweep had to stop. ``results`` holds every run that did finish."""

    def __init__(self, message: str, results: pd.DataFrame | None = None) -> None:
        super().__init__(message)
        self.results = results


def run_sweep(
    sweep: Any = None,
    out: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: Any = None,
    sample: int | None = None,
    progress: bool = True,
    **values: Any,
) -> pd.DataFrame:
    """Run a sweep and return the rows of its ``results.csv``.

    ``sweep`` is a preset's name, a TOML file's path or a dict with that file's keys. ``values`` takes the
    same keys and overrides it, as in ``run_sweep(network="karate", confidence_bound=[0.1, 0.3])``.
    With ``out``, runs are kept in that folder, a second call resumes, and all of the folder's rows are
    returned. ``scheduler`` is a Dask scheduler's address, cluster or client.

    Raises ``model.InputError`` before anything runs, and ``SweepError`` afterwards if a run is missing.
    """
    from experiments.planning.plan import make_plan
    from experiments.planning.sweep import define_sweep
    from experiments.running.runner import execute

    plan = make_plan(define_sweep(sweep, values), sample)
    with TemporaryDirectory(prefix="adaptive-dw-") if out is None else nullcontext(out) as folder:
        report = execute(plan, Path(folder).expanduser(), workers, scheduler, quiet=not progress)
        if report.interrupted:
            raise KeyboardInterrupt
        results = load_results(folder) if report.finished or report.reused else None
    if report.failed or report.stopped_by or results is None:
        raise SweepError(" ".join(report.problems), results)
    for problem in report.problems:
        print(problem, file=sys.stderr)
    return results


def load_results(folder: str | os.PathLike[str], *, timing: bool = False) -> pd.DataFrame:
    """One row for each finished run, as in ``results.csv``; ``timing`` adds ``cpu_seconds``.

    It reads the store, so it is up to date even while the sweep runs or after it was killed.
    """
    with Store(Path(folder).expanduser()) as store:
        columns = ["cell", *RUN_COLUMNS, "cpu_seconds"]
        # In pieces, so that only a few rows at a time exist as Python objects.
        pieces = [pd.DataFrame(rows, columns=columns) for rows in store.all_runs()]
        rows = [(cell, *cell_values(network, setting)) for cell, network, setting in store.cells()]
    runs = pd.concat(pieces) if pieces else pd.DataFrame([], columns=columns)
    table = pd.DataFrame(rows, columns=["cell", *CELL_COLUMNS]).merge(runs, on="cell")
    table.insert(0, "run_id", table.pop("cell").astype(str) + "-" + table["repeat"].astype(str))
    table = table.astype({"mean_weight": float, "compromise_share": float})  # SQLite turns NaN into NULL
    return table if timing else table.drop(columns="cpu_seconds")


def load_summary(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """One row for each network and parameter set, as in ``summary.csv``. Means cover converged runs only."""
    with Store(Path(folder).expanduser()) as store:
        rows = []
        for cell, network, setting in store.cells():
            tally = Tally()
            for runs in store.runs(cell):
                tally.add(runs)
            if tally.runs:
                rows.append((*cell_values(network, setting), *tally.row()))
    table = pd.DataFrame(rows, columns=list(SUMMARY_COLUMNS))
    return table.astype({name: float for name in SUMMARY_COLUMNS if name.endswith(("_mean", "_sd"))})
