"""Sweeps from Python, as pandas DataFrames."""

import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from experiments.planning.plan import Plan
from experiments.planning.repeats import has
from experiments.planning.seeds import split_run_id
from experiments.planning.wording import count
from experiments.storage import merging, removal
from experiments.storage.frames import (
    Folder,
    load_density,
    load_history,
    load_meetings,
    load_opinions,
    load_paired,
    load_results,
    load_snapshots,
    load_summary,
    run_ids_of,
)
from model.errors import InputError

__all__ = [
    "SweepError",
    "load_density",
    "load_history",
    "load_meetings",
    "load_opinions",
    "load_paired",
    "load_results",
    "load_snapshots",
    "load_summary",
    "merge_results",
    "remove_runs",
    "restore_runs",
    "run_sweep",
]


class SweepError(RuntimeError):
    """Some runs failed, differ or are missing. ``results`` holds every run that did finish."""

    def __init__(self, message: str, results: pd.DataFrame | None = None) -> None:
        super().__init__(message)
        self.results = results


def run_sweep(
    sweep: Any = None,
    out: Folder | None = None,
    *,
    workers: int | None = None,
    scheduler: Any = None,
    sample: int | None = None,
    shard: str | tuple[int, int] | None = None,
    only_asked: bool | None = None,
    progress: bool = True,
    **values: Any,
) -> pd.DataFrame:
    """Run a sweep and return the rows of its ``results.csv``.

    ``sweep`` is a preset's name, a TOML file's path or a dict with that file's keys. ``values`` takes the
    same keys and overrides it, as in ``run_sweep(network="karate", confidence_bound=[0.1, 0.3])``. It may
    also be a result folder, whose sweep is then done afresh and compared with it.

    With ``out``, runs are kept in that folder, and a second call resumes. All of the folder's rows are
    returned, with a notice if some are from other calls; ``only_asked`` set to True leaves those out, and
    False leaves the notice out. Given no sweep, network or parameter, an ``out`` that holds a sweep finishes
    what it was asked to do. ``scheduler`` is a Dask scheduler's address, cluster or client, and
    ``shard="K/N"`` does one part of N.

    Raises ``InputError`` before anything runs, and ``SweepError`` afterwards if a run is missing or differs.
    """
    from experiments.running.runner import execute
    from experiments.storage.comparing import compare
    from experiments.storage.request import plans_for

    out = None if out is None else _folder(out)
    if not isinstance(only_asked, bool | None):
        raise InputError(f"only_asked must be True or False, not {only_asked!r}.")
    plans, done = plans_for(sweep, values, out, sample, shard=shard)
    if out is None and (plans[0].extras.keep or plans[0].extras.snapshots) and not plans[0].origin:
        key, loader = (
            ("keep", "load_opinions and its kin") if plans[0].extras.keep else ("snapshots", "load_snapshots")
        )
        raise InputError(f"{key} needs a folder. Give out= too, and read it with {loader}.")
    with TemporaryDirectory(prefix="adaptive-dw-") if out is None else nullcontext(out) as folder:
        report = execute(plans, Path(folder), workers, scheduler, not progress, done)
        if report.interrupted:
            raise KeyboardInterrupt
        is_missing = report.failed or report.stopped_by
        results = load_results(folder) if report.finished or report.reused or not is_missing else None
        comparison = None if report.stopped_by else compare(plans, Path(folder))
    # Resuming a folder asks for all of it.
    if results is not None and (
        sweep is not None or sample or "repeats" in values or not plans[0].is_recalled
    ):
        results = _rows_to_return(results, plans, only_asked)
    lines = report.problems + ([comparison.text] if comparison else [])
    if is_missing or results is None or (comparison and comparison.differing):
        raise SweepError(" ".join(lines), results)
    _say(lines)
    return results


def _rows_to_return(results: pd.DataFrame, plans: Sequence[Plan], only_asked: bool | None) -> pd.DataFrame:
    if only_asked is False or not any(plan.asked for plan in plans):
        return results
    runs = map(split_run_id, results["run_id"])
    mask = [any(has(plan.asked.get(cell, ()), repeat) for plan in plans) for cell, repeat in runs]
    asked = results.loc[mask]
    if "point" in asked and not plans[0].is_recalled:  # a run has a row for each point that it answers
        points = len(plans[0].design)
        asked = asked[~(asked["point"] >= points)] if points else asked.drop_duplicates("run_id")
    if only_asked:
        return asked.reset_index(drop=True)
    if others := len(results) - len(asked):
        _say(
            [
                f"Of these {len(results):,} rows, {others:,} are from other sweeps in the folder. For just "
                "the rows that this call asks for, give only_asked=True."
            ]
        )
    return results


def merge_results(folders: Iterable[Folder] | Folder, out: Folder) -> pd.DataFrame:
    """Join shards, or other folders that agree, into ``out``, and return its rows. They stay as they are.

    Raises ``InputError`` if they disagree, and ``SweepError`` after merging if runs are still missing.
    """
    listed = [folders] if isinstance(folders, str | os.PathLike) else folders
    merged = merging.merge([_folder(folder) for folder in listed], _folder(out))
    _say(merged.notices)
    if merged.lacking:
        raise SweepError(merged.lacking, load_results(out))
    return load_results(out)


def remove_runs(folder: Folder, runs: Any = None, *, dry_run: bool = False, **where: Any) -> int:
    """Take runs out of a folder, say which, and return their number. ``restore_runs`` undoes it.

    ``runs`` are run ids, or rows of ``load_results``. ``where`` gives columns' values, as in
    ``remove_runs(DIR, network="karate", decay=[0.1, 0.5])``. A run must match all that is given.
    ``dry_run`` only shows what would go.
    """
    ids = [] if runs is None else run_ids_of(runs)
    if runs is not None and not ids:
        return 0
    number, notices = removal.remove_runs(_folder(folder), ids, where, dry_run)
    _say([f"{'Would remove' if dry_run else 'Removed'} {count(number, 'run')} from {folder}.", *notices])
    return number


def restore_runs(folder: Folder) -> int:
    """Undo the folder's last removal, and return the number of runs that came back."""
    number, notices = removal.undo_removal(_folder(folder))
    _say(notices)
    return number


def _folder(given: Any) -> Path:
    if not (isinstance(given, str | os.PathLike) and str(given).strip()):
        raise InputError(f"A folder is given by its path, not by {given!r}. The current one is '.'.")
    return Path(given).expanduser()


def _say(lines: Iterable[str]) -> None:
    for line in lines:
        print(line, file=sys.stderr)
