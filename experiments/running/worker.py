"""Run a task through ``mesa.batch_run``. Local processes and Dask workers both come here."""

import gc
import threading
import time
import warnings
from collections.abc import Hashable, Mapping
from typing import Any

from mesa import batch_run

from experiments.planning.seeds import start_of
from experiments.running.building import build_model, measures_of
from experiments.running.observing import Observer
from experiments.running.tasks import Outcome, Slice, Task
from experiments.storage.runs import Row
from model import AdaptiveDWModel, InputError

HAND_BACK_SECONDS = 2.0
"""A task that takes longer than planned reports what it has, so that a kill cannot cost much."""

_prepared: dict[Hashable, set[str]] = {}  # the warnings that came with each loop that is ready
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
            ends.append(time.thread_time())
            if time.monotonic() > deadline:
                # batch_run cannot stop early without losing its results, so give it runs that end at once.
                return AdaptiveDWModel("complete:1", rng=0)
        starts.append(time.thread_time())
        gc.collect(1)  # a Mesa model is a reference cycle, and the last one may hold large arrays
        if rows:
            model = build_model(piece, repeat, parcels)
        else:
            model, compiling = _first_model(piece, repeat, parcels, outcome.notices)
            starts[-1] += compiling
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
    table = {"repeat": list(piece.repeats)}
    records = batch_run(build, table, number_processes=1, display_progress=False)  # type: ignore[arg-type]
    ends.append(time.thread_time())
    for row, record in zip(rows, records, strict=False):
        row.values.update((name, _plain(record[name])) for name in columns)
    return [row._replace(seconds=end - start) for row, start, end in zip(rows, starts, ends, strict=False)]


def _first_model(
    piece: Slice, repeat: int, parcels: Mapping[str, bytes], notices: set[str]
) -> tuple[AdaptiveDWModel, float]:
    """A model whose loop is ready, and the seconds spent on that. On a cluster, warnings would go unseen."""
    with _warnings_lock, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        start = time.thread_time()
        model = build_model(piece, repeat, parcels)
        if is_new := model.loop_key not in _prepared:
            model.compile()
        said = _prepared.setdefault(model.loop_key, set())
        said.update(str(warning.message) for warning in caught if issubclass(warning.category, UserWarning))
        notices |= said
    return model, (time.thread_time() - start) * is_new


def _plain(value: Any) -> Any:
    """SQLite would store a NumPy scalar as bytes."""
    return value.item() if hasattr(value, "item") else value


def _describe(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
