"""Worker processes on this machine.

``concurrent.futures`` gives up on every task when one process dies, and its workers outlive a killed
parent. These are plain subprocesses that talk over their standard streams and exit when their input
closes. They never import the caller's ``__main__``, so a script or notebook needs no guard.
"""

import gc
import logging
import os
import pickle
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Mapping
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any

from experiments.running.tasks import COMPILING, THREAD_LIMITS, Death, Outcome, PoolError, Task

_BOOT = (
    "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN);"  # Ctrl-C is for the parent to handle
    "from experiments.running.pool import serve; serve()"
)
_READY = "ready"
_FAILED_STARTS_ALLOWED = 3
_SILENT_SECONDS = 1.0


def available_cores() -> int:
    """The cores that this process may use, which under a job scheduler are fewer than the machine has."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _send(stream: IO[bytes], message: Any) -> None:
    pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()


class _Worker:
    """The parent's end of one process. A thread posts its messages, and then None when it has gone."""

    def __init__(self, events: SimpleQueue) -> None:
        self.task: Task | None = None
        self.ready = False
        self._sent: set[str] = set()
        path = os.pathsep.join(entry or os.curdir for entry in sys.path)
        self._process: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOT],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | THREAD_LIMITS | {"PYTHONPATH": path},
        )
        threading.Thread(target=self._listen, args=(events,), daemon=True).start()

    def _listen(self, events: SimpleQueue) -> None:
        with self._process.stdout as stream, suppress(Exception):  # however the stream ends, it is over
            while True:
                events.put((self, pickle.load(stream)))
        events.put((self, None))

    def give(self, task: Task, parcels: Mapping[str, bytes]) -> None:
        self.task = task
        new = task.parcels - self._sent
        self._sent |= new
        with suppress(OSError):  # the listener reports a dead process
            _send(self._process.stdin, (task, {key: parcels[key] for key in new}))

    def stop(self) -> int:
        self._process.kill()
        with suppress(OSError):
            self._process.stdin.close()
        return self._process.wait()


class LocalPool:
    """Up to ``size`` processes, started as tasks need them and replaced when they die."""

    def __init__(self, size: int, parcels: Mapping[str, bytes]) -> None:
        self.size = size
        self._parcels = parcels
        self._workers: list[_Worker] = []
        self._events: SimpleQueue = SimpleQueue()
        self._failed_starts = 0

    @property
    def has_room(self) -> bool:
        return sum(worker.task is not None for worker in self._workers) < self.size

    def submit(self, task: Task) -> None:
        worker = next((worker for worker in self._workers if worker.task is None), None)
        if worker is None:
            try:
                worker = _Worker(self._events)
            except OSError as error:
                raise PoolError(f"Cannot start a worker ({error}). Ask for fewer workers.") from None
            self._workers.append(worker)
        worker.give(task, self._parcels)

    def wait(self, seconds: float) -> Outcome | Death | None:
        try:
            worker, message = self._events.get(timeout=seconds)
        except Empty:
            return None
        if message is None:
            return self._bury(worker)
        if message == _READY:
            worker.ready, self._failed_starts = True, 0
            return None
        if message == COMPILING:
            return Outcome(notices={COMPILING})
        worker.task = None
        return message

    def _bury(self, worker: _Worker) -> Death:
        self._workers.remove(worker)
        status = worker.stop()
        cause = f"killed by signal {-status}" if status < 0 else f"exit status {status}"
        self._failed_starts += not worker.ready
        if self._failed_starts > max(_FAILED_STARTS_ALLOWED, self.size):
            raise PoolError(f"Workers die as they start ({cause}). Check the installation and free memory.")
        return Death(worker.task, cause)

    def close(self) -> None:
        for worker in self._workers:
            worker.stop()


def serve() -> None:
    """The life of a worker process."""
    # Move the pipes out of the way of a user's rule that prints or reads.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    inbox: SimpleQueue = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                inbox.put(pickle.load(requests))
        finally:
            os._exit(0)  # the parent has gone, perhaps in the middle of a long run

    threading.Thread(target=listen, daemon=True).start()
    try:
        _work(inbox, replies)
    except BrokenPipeError:
        os._exit(0)
    except BaseException:
        sys.excepthook(*sys.exc_info())
        os._exit(1)


def _work(inbox: SimpleQueue, replies: IO[bytes]) -> None:
    gc.disable()  # importing and loading code make many objects and little garbage
    from numba.core import event
    from tqdm import tqdm

    from experiments.running.worker import run_task
    from model.user_code.complaints import SlowRuleWarning

    class Announcer(event.Listener):
        """Numba calls this when it has found no cached code. A few moments of that are not worth a word."""

        began: float | None = None
        has_spoken = False

        def on_start(self, _: Any) -> None:
            self.began = self.began or time.monotonic()
            if not self.has_spoken and time.monotonic() - self.began > _SILENT_SECONDS:
                self.has_spoken = True
                _send(replies, COMPILING)

        def on_end(self, _: Any) -> None:
            pass

    # The parent tells the user these things, once for all workers.
    logging.getLogger("adaptive_dw.compiling").disabled = True
    warnings.simplefilter("ignore", SlowRuleWarning)
    event.register("numba:compile", Announcer())
    # Even batch_run's hidden progress bar would make a semaphore, which a killed process leaks.
    tqdm.set_lock(threading.RLock())
    gc.freeze()
    _send(replies, _READY)
    parcels: dict[str, bytes] = {}
    while True:
        task, new = inbox.get()
        parcels |= new
        _send(replies, run_task(task, parcels))
        gc.collect()
        gc.freeze()  # what is left is loaded code, which need not be searched after every task
        gc.enable()
