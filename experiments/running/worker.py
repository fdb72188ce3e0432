"""Run a task through ``mesa.batch_run``. Local processes and Dask workers both come here."""

import gc
import threading
import time
import warnings
from collections.abc import Mapping
from typing import Any

from mesa import batch_run

from experiments.planning.seeds import start_of
from experiments.running.building import build_model, measures_of
from experiments.running.observing import Observer
from experiments.running.tasks import Outcome, Slice, Task
from experiments.storage.runs import Row
from model import AdaptiveDWModel, InputError
from model.compiling.jit import seconds_lost

HAND_BACK_SECONDS = 2.0
"""A task that takes longer than planned reports what it has, so that a kill cannot cost much."""

_warnings_lock = threading.Lock()  # a Dask worker may run tasks in several threads


def run_task(task: Task, parcels: Mapping[str, bytes]) -> Outcome:
    """Run the task's slices, and return every result, failure and warning."""
    outcome = Outcome()
    deadline = time.monotonic() + HAND_BACK_SECONDS
    waiting = task.slices[::-1]
    while waiting:
        piece = waiting.pop()
        try:
            rows = _run_slice(piece, parcels, deadline, outcome)
            outcome.rows += rows
            if len(rows) < len(piece.repeats):
                waiting.append(piece._replace(repeats=piece.repeats[len(rows) :]))
        except (Exception, SystemExit) as error:
            if len(piece.repeats) == 1:
                outcome.failures.append((piece.cell, piece.repeats[0], _describe(error)))
            else:  # batch_run drops all its results when one run raises, so find that run
                waiting += [piece._replace(repeats=[repeat]) for repeat in reversed(piece.repeats)]
        if time.monotonic() > deadline:
            break
    outcome.unstarted = waiting[::-1]
    return outcome


def _run_slice(piece: Slice, parcels: Mapping[str, bytes], deadline: float, outcome: Outcome) -> list[Row]:
    """The rows of the first repeat, and of the others that start before the deadline."""
    observer = Observer(piece, measures_of(piece, parcels), outcome.labels)
    rows: list[Row] = []
    starts: list[float] = []
    ends: list[float] = []

    # batch_run builds only Cartesian products, and a repeat's graph and seeds go together. So it sweeps
    # the repeat, and this stands in for the model's class. Mesa 3.5 adds an rng, which no seed needs.
    def build(repeat: int, rng: None = None) -> AdaptiveDWModel:
        if rows:
            ends.append(_clock())
            if time.monotonic() > deadline:
                # batch_run cannot stop early without losing its results, so give it runs that end at once.
                return AdaptiveDWModel("complete:1", rng=0)
        starts.append(_clock())
        last.clear()
        gc.collect(1)  # a Mesa model is a reference cycle, and the last one may hold large arrays
        if rows:
            model = build_model(piece, repeat, parcels)
        else:
            model = _first_model(piece, repeat, parcels, outcome.notices)
        last[:] = [model]
        nodes, edges = model.network.node_count, model.network.edge_count
        values = {
            "graph": start_of(piece.source, piece.setting, repeat)[0],
            "nodes": nodes,
            "edges": edges,
            "mean_degree": 2 * edges / nodes,
        }
        rows.append(Row(piece.cell, repeat, values, {}, 0.0))
        observer.follow(model, rows[-1])
        if len(rows) == 1:
            columns.extend(model.datacollector.model_reporters)
        return model

    columns: list[str] = []
    last: list[AdaptiveDWModel] = []
    table = {"repeat": list(piece.repeats)}
    records = batch_run(build, table, number_processes=1, display_progress=False)  # type: ignore[arg-type]
    ends.append(_clock())
    outcome.notices.update(*(model.reasons_for_slowness() for model in last))
    for row, record in zip(rows, records, strict=False):
        row.values.update((name, _plain(record[name])) for name in columns)
    return [
        row._replace(seconds=max(end - start, 0)) for row, start, end in zip(rows, starts, ends, strict=False)
    ]


def _first_model(
    piece: Slice, repeat: int, parcels: Mapping[str, bytes], notices: set[str]
) -> AdaptiveDWModel:
    """On a cluster, the warnings that come with a model would go unseen."""
    with _warnings_lock, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        model = build_model(piece, repeat, parcels)
    notices.update(str(warning.message) for warning in caught if issubclass(warning.category, UserWarning))
    return model


def _clock() -> float:
    """Processor time, less what only the first runs of a process pay, so that it foretells the others'."""
    return time.thread_time() - seconds_lost()


def _plain(value: Any) -> Any:
    """SQLite would store a NumPy scalar as bytes."""
    return value.item() if hasattr(value, "item") else value


def _describe(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
