"""Sweeps from Python, as pandas DataFrames."""

import os
import sys
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from experiments.storage import removal
from experiments.storage.frames import (
    load_density,
    load_history,
    load_opinions,
    load_paired,
    load_results,
    load_summary,
    run_ids_of,
)
from model.errors import InputError

__all__ = [
    "SweepError",
    "load_density",
    "load_history",
    "load_opinions",
    "load_paired",
    "load_results",
    "load_summary",
    "remove_runs",
    "run_sweep",
]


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
    returned. Given no sweep, network or parameter, an ``out`` that holds a sweep finishes what it was asked
    to do. ``scheduler`` is a Dask scheduler's address, cluster or client.

    Raises ``model.InputError`` before anything runs, and ``SweepError`` afterwards if a run is missing.
    """
    from experiments.running.runner import execute
    from experiments.storage.request import plans_for

    out = None if out is None else Path(out).expanduser()
    plans, done = plans_for(sweep, values, out, sample)
    if out is None and plans[0].extras.keep:
        raise InputError(
            "keep needs a folder. Give out= too, and read it with load_opinions or load_history."
        )
    with TemporaryDirectory(prefix="adaptive-dw-") if out is None else nullcontext(out) as folder:
        report = execute(plans, Path(folder), workers, scheduler, not progress, done)
        if report.interrupted:
            raise KeyboardInterrupt
        results = load_results(folder) if report.finished or report.reused else None
    if report.failed or report.stopped_by or results is None:
        raise SweepError(" ".join(report.problems), results)
    for problem in report.problems:
        print(problem, file=sys.stderr)
    return results


def remove_runs(folder: str | os.PathLike[str], runs: Any = None, **where: Any) -> int:
    """Take runs out of a folder for good, and return their number.

    ``runs`` are run ids, or rows of ``load_results``. ``where`` gives columns' values, as in
    ``remove_runs(DIR, network="karate", decay=[0.1, 0.5])``. A run must match all that is given.
    """
    ids = [] if runs is None else list(run_ids_of(runs))
    if runs is not None and not ids:
        return 0
    number, notices = removal.remove_runs(Path(folder).expanduser(), ids, where)
    for notice in notices:
        print(notice, file=sys.stderr)
    return number
