"""Carry out a plan: hand tasks to a pool, store what comes back, and write the tables."""

import platform
import sqlite3
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from experiments.planning.plan import Plan
from experiments.planning.seeds import run_id
from experiments.planning.values import whole_number
from experiments.planning.wording import count, duration
from experiments.running.backlog import Backlog
from experiments.running.pool import LocalPool, available_cores
from experiments.running.progress import Forecast, Progress
from experiments.running.tasks import Death, Outcome, Pool, PoolError, check_mesa
from experiments.storage.folder import claim, trouble
from experiments.storage.runs import RunWriter, parts_mask
from experiments.storage.space import shortage
from experiments.storage.store import Store
from experiments.storage.summary import status_counts
from experiments.storage.tables import FAILURES, RESULTS, write_tables
from model.errors import InputError
from model.version import STREAM_VERSION, __version__

COMMIT_SECONDS = 1.0
_FAILURES_SHOWN = 3
_MOST_WORKERS = 1024


@dataclass
class Report:
    """How a command ended."""

    folder: Path
    planned: int
    reused: int = 0
    finished: int = 0
    failed: int = 0
    deaths: int = 0
    seconds: float = 0.0
    first_failure: str = ""
    stopped_by: str = ""  # why the sweep could not go on
    interrupted: bool = False
    statuses: Counter[str] = field(default_factory=Counter)  # as ``status_counts`` gives them

    @property
    def summary(self) -> str:
        """What was done."""
        reused = f" ({self.reused:,} already done)" if self.reused else ""
        text = f"Finished {count(self.finished, 'run')} in {duration(self.seconds)}{reused}."
        if self.statuses:
            text += f" {self.folder / RESULTS} has {count(self.statuses.total(), 'row')}."
        for status, verb in (("bailed_out", "bailed out"), ("stalled", "stalled")):
            if self.statuses[status]:
                text += f" {self.statuses[status]:,} {verb} (flagged, and left out of the means)."
        return text

    @property
    def problems(self) -> list[str]:
        """What went wrong, and what to do about it."""
        problems = []
        if self.failed:
            problems.append(
                f"{count(self.failed, 'run')} failed; see {self.folder / FAILURES}. "
                f"The first: {self.first_failure}"
            )
        if self.deaths:
            problems.append(f"{count(self.deaths, 'worker')} died. No other run's result was affected.")
        if self.stopped_by or self.interrupted:
            cause = self.stopped_by or "Interrupted."
            problems.append(f"{cause} The runs stored so far are safe, and the same command resumes.")
        return problems


def check_workers(workers: int | None, scheduler: object) -> int:
    """The number of local processes to use."""
    if workers is not None and scheduler is not None:
        raise InputError("Give workers or a scheduler, not both: a cluster brings its own workers.")
    return available_cores() if workers is None else whole_number("workers", workers, 1, _MOST_WORKERS)


def execute(
    plan: Plan | Sequence[Plan],
    folder: Path,
    workers: int | None = None,
    scheduler: object = None,
    quiet: bool = False,
    done: int = 0,
) -> Report:
    """Run what the folder lacks of one plan or several, besides ``done`` runs that are known to be there.

    Bad input raises; anything that goes wrong later is in the report.
    """
    started = time.monotonic()
    plans = [plan] if isinstance(plan, Plan) else plan
    report = Report(folder, done + sum(one.runs for one in plans), reused=done)
    size = check_workers(workers, scheduler)
    check_mesa()
    if problem := shortage(plans, folder):
        raise InputError(problem)
    try:
        for one in plans:
            with closing(_pool(one, size, scheduler)) as pool, claim(folder, one) as store:
                if one is plans[0]:
                    store.clear_failures()
                _Session(one, store, pool, report, quiet, started).run()
            if report.interrupted or report.stopped_by:
                break
    except (OSError, sqlite3.OperationalError) as error:
        reason = getattr(error, "strerror", None) or error
        report.stopped_by = f"Cannot write to {folder} ({reason}). {trouble(error)}"
    report.seconds = time.monotonic() - started
    return report


def _pool(plan: Plan, size: int, scheduler: object) -> Pool:
    if scheduler is None:
        return LocalPool(size, plan.inputs.parcels)
    from experiments.running.cluster import ClusterPool

    return ClusterPool(scheduler, plan.inputs.parcels)


class _Session:
    """One command's work on a folder that it has claimed."""

    def __init__(
        self, plan: Plan, store: Store, pool: Pool, report: Report, quiet: bool, started: float
    ) -> None:
        self._store, self._pool, self._report, self._started = store, pool, report, started
        parts = parts_mask(store, plan.extras)
        self._backlog = Backlog(plan, store, parts)
        report.reused += plan.runs - self._backlog.unfinished
        self._earlier = report.finished  # under other plans of this command
        now = datetime.now(UTC).isoformat(timespec="seconds")
        shard = {"shard": str(plan.shard)} if plan.shard else {}
        self._invocation = store.begin_invocation(now, plan.definition | shard, _versions())
        self._writer = RunWriter(store, self._invocation, parts)
        self._workers = pool.size
        self._stored = 0
        self._is_writing = False
        self._commit()
        self._progress = Progress(store.folder, report.planned, self._done, quiet)
        for network in plan.inputs.networks.values():
            for note in network.notes:
                self._progress.say(f"{network.label}: {note}")
        for notice in plan.inputs.notices:
            self._progress.say(notice, always=True)
        where = f" in shard {plan.shard}" if plan.shard else ""
        self._progress.say(
            f"{count(report.planned, 'run')} planned{where}, {report.planned - self._done:,} to do."
        )
        self._forecast = Forecast(self._backlog.estimate)

    @property
    def _done(self) -> int:
        return self._report.reused + self._report.finished + self._report.failed

    def run(self) -> None:
        report = self._report
        try:
            self._work()
        except KeyboardInterrupt:
            report.interrupted = True
        except PoolError as error:
            report.stopped_by = str(error)
        finally:
            self._pool.close()
            self._progress.close()
        if self._is_writing:  # Ctrl-C came between a run's row and what is kept of it
            self._store.db.rollback()
            report.finished = self._stored
        self._commit()
        for notice in write_tables(self._store):
            self._progress.say(notice, always=True)
        report.statuses = status_counts(self._store)
        with suppress(sqlite3.OperationalError):  # only the timing is at stake
            self._commit()
        report.seconds = time.monotonic() - self._started
        for line in (report.summary, *report.problems):
            self._progress.log(line)

    def _work(self) -> None:
        last_commit = time.monotonic()
        self._dispatch()
        while self._backlog.unfinished:
            event = self._pool.wait(COMMIT_SECONDS / 2)
            if isinstance(event, Death):
                event = self._mourn(event)
            if event is not None:
                self._backlog.record(event)
            seconds_left = self._forecast.update(self._pool.size, event.cpu_seconds if event else 0)
            self._dispatch()  # before any writing, so that no worker waits for the disk
            if event is not None:
                self._keep(event)
            if self._stored != self._report.finished and time.monotonic() - last_commit >= COMMIT_SECONDS:
                self._commit()
                last_commit = time.monotonic()
            self._progress.update(self._done, seconds_left)

    def _dispatch(self) -> None:
        self._workers = max(self._workers, self._pool.size)
        if not self._pool.size:
            self._progress.say("Waiting for workers to join the cluster.")
        while self._pool.has_room and (task := self._backlog.next_task(max(self._pool.size, 1))):
            self._pool.submit(task)

    def _mourn(self, death: Death) -> Outcome | None:
        self._report.deaths += 1
        self._progress.say(f"A worker died ({death.cause}). Its runs will be tried again, one at a time.")
        if death.task is None:
            return None
        if not death.task.suspect:
            self._backlog.retry(death.task)
            return None
        (piece,) = death.task.slices
        return Outcome(failures=[(piece.cell, piece.repeats[0], f"Its worker died twice ({death.cause}).")])

    def _keep(self, outcome: Outcome) -> None:
        report = self._report
        self._is_writing = True
        differing = self._writer.add(outcome.rows)
        self._store.add_failures([*outcome.failures, *differing])
        for digest, labels in outcome.labels.items():
            self._store.attach("labels", digest, labels)
        report.finished += len(outcome.rows) - len(differing)
        self._is_writing = False
        for cell, repeat, message in (*outcome.failures, *differing):
            report.failed += 1
            report.first_failure = report.first_failure or message
            if report.failed <= _FAILURES_SHOWN:
                self._progress.say(f"Run {run_id(cell, repeat)} failed: {message}")
        for notice in sorted(outcome.notices):
            self._progress.say(notice)

    def _commit(self) -> None:
        self._stored = self._report.finished
        seconds = time.monotonic() - self._started
        self._store.update_invocation(self._invocation, self._workers, self._stored - self._earlier, seconds)
        self._store.commit()


def _versions() -> dict[str, object]:
    libraries = {name: version(name) for name in ("mesa", "numba", "numpy", "networkx")}
    ours = {"adaptive-dw": __version__, "random_stream": STREAM_VERSION}
    return ours | {"python": platform.python_version()} | libraries
