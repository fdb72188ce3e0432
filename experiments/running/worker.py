"""Run a task through ``mesa.batch_run``. Local processes and Dask workers both come here."""

import gc
import pickle
import threading
import time
import warnings
from collections.abc import Mapping
from functools import cache, lru_cache
from itertools import pairwise
from typing import Any

from mesa import batch_run

from experiments.planning import seeds
from experiments.planning.setting import RUN_COLUMNS
from experiments.running.tasks import Outcome, Slice, Source, Task
from model import AdaptiveDWModel, InputError, Network, load_network
from model.networks.cache import NetworkCache
from model.user_code.rules import SlowRuleWarning

HAND_BACK_SECONDS = 2.0
"""A task that takes longer than planned reports what it has, so that a kill cannot cost much."""

# Every cell goes through all of its repeats' graphs, which may be more than the model's own cache keeps.
_networks = NetworkCache(max_bytes=2**27, max_entries=2048)
_warnings_lock = threading.Lock()  # a Dask worker may run tasks in several threads


def run_task(task: Task, parcels: Mapping[str, bytes]) -> Outcome:
    """Run the task's slices, and return every result, failure and warning."""
    warm_up()
    outcome = Outcome()
    deadline = time.monotonic() + HAND_BACK_SECONDS
    waiting = task.slices[::-1]
    while waiting:
        piece = waiting.pop()
        try:
            outcome.notices.update(*(_compile(parcels[key]) for key in piece.rules.values()))
            rows = _run_slice(piece, parcels, deadline)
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


@cache
def warm_up() -> None:
    """Load the compiled loop, so that its cost is not charged to whichever run comes first."""
    AdaptiveDWModel("complete:8", confidence_bound=1, interactions_per_step=None, rng=0).step()


def _run_slice(piece: Slice, parcels: Mapping[str, bytes], deadline: float) -> list[tuple]:
    """The rows of the first repeat, and of the others that start before the deadline."""
    source = piece.source
    clock: list[float] = []

    # batch_run builds only Cartesian products, and a repeat's graph and seeds go together. So it sweeps
    # the repeat, and this stands in for the model's class. Mesa 3.5 adds an rng, which no seed needs.
    def build(repeat: int, rng: None = None, **setting: Any) -> AdaptiveDWModel:
        if clock and time.monotonic() > deadline:
            # batch_run cannot stop early without losing its results, so give it runs that end at once.
            return AdaptiveDWModel("complete:1", rng=0)
        clock.append(time.thread_time())
        gc.collect(1)  # a Mesa model is a reference cycle, and the last one may hold large arrays
        graph_seed = seeds.network_seed(piece.seed, source.identity, source.graph(repeat))
        if source.parcel:
            network = _unpack(parcels[source.parcel])
        else:
            network = _networks.get((source, graph_seed), lambda: _generate(source, graph_seed))
        return AdaptiveDWModel(
            network,
            **setting | {name: _unpack(parcels[key]) for name, key in piece.rules.items()},
            interactions_per_step=None,
            initial_opinions=_unpack(parcels[source.opinions]) if source.opinions else None,
            network_seed=graph_seed,
            opinion_seed=seeds.opinion_seed(piece.seed, source.identity, repeat),
            interaction_seed=seeds.interaction_seed(piece.seed, source.identity, piece.setting, repeat),
        )

    table = piece.setting._asdict() | {"repeat": list(piece.repeats)}
    records = batch_run(build, table, number_processes=1, display_progress=False)  # type: ignore[arg-type]
    clock.append(time.thread_time())
    rows = []
    for record, (start, end) in zip(records, pairwise(clock), strict=False):
        record["graph"] = source.graph(record["repeat"])
        rows.append((piece.cell, *(_plain(record[name]) for name in RUN_COLUMNS), end - start))
    return rows


def _generate(source: Source, seed: int) -> Network:
    return load_network(source.identity, seed=seed, largest_component=source.largest_component)


@lru_cache(maxsize=32)
def _unpack(parcel: bytes) -> Any:
    """Open what the planner sent, once: a network, a rule or initial opinions."""
    return pickle.loads(parcel)


@lru_cache(maxsize=32)
def _compile(parcel: bytes) -> set[str]:
    """Compile a user's rule, and return the warnings, which on a cluster the user would never see."""
    with _warnings_lock, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SlowRuleWarning)
        compiled = _unpack(parcel).compiled
    return set() if compiled else {str(warning.message) for warning in caught}


def _plain(value: Any) -> Any:
    """SQLite would store a NumPy scalar as bytes."""
    return value.item() if hasattr(value, "item") else value


def _describe(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
