"""Workers on a Dask cluster. Networks, opinions and rules travel with the tasks, so no files are shared."""

import pickle
import sys
import time
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any
from uuid import uuid4

from experiments.running.tasks import Death, Outcome, PoolError, Task
from model.errors import InputError
from model.version import STREAM_VERSION, __version__

CONNECT_SECONDS = 5
_ROLL_CALL_SECONDS = 1.0
_TASKS_PER_THREAD = 2  # one running and one waiting, so that no worker waits for the network


def _remote_function() -> Callable[..., bytes]:
    """A nested function is sent as code, so the scheduler itself does not need this program."""
    expected = (__version__, STREAM_VERSION)

    def run(task: bytes, *contents: bytes) -> bytes:
        from model import version

        if (found := (version.__version__, version.STREAM_VERSION)) != expected:
            raise RuntimeError(f"it has adaptive-dw {found[0]} with random stream {found[1]}")
        from experiments.running.tasks import check_mesa
        from experiments.running.worker import run_task

        check_mesa()
        opened = pickle.loads(task)
        return pickle.dumps(run_task(opened, dict(zip(sorted(opened.parcels), contents, strict=True))))

    return run


class ClusterPool:
    """The workers of a scheduler, given by address, as a cluster or as a client. They may come and go."""

    def __init__(self, scheduler: Any, parcels: Mapping[str, bytes]) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("A scheduler needs Dask: pip install 'dask[distributed]'.") from None
        self._borrowed = isinstance(scheduler, Client)
        try:
            if not str(scheduler).strip():  # Dask would start a cluster of its own
                raise ValueError("the address is empty")
            self._client = (
                scheduler
                if self._borrowed
                else Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
            )
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"Cannot reach a Dask scheduler at {scheduler!r} ({error}). Check that it is running, and "
                "give its address as tcp://HOST:PORT."
            ) from None
        self._parcels, self._uploads = parcels, dict[str, Any]()
        self._run = _remote_function()
        self._out: dict[Any, Task] = {}
        self._held: Task | None = None
        self._done: SimpleQueue = SimpleQueue()
        self._threads: dict[str, int] = self._client.nthreads()
        self._last_roll_call = time.monotonic()
        if problem := self._other_python():
            self.close()
            raise InputError(problem)

    def _other_python(self) -> str | None:
        """Functions travel as bytecode, which another minor version of Python misreads or crashes on."""
        ours = "{}.{}".format(*sys.version_info)
        with suppress(Exception):  # a lost scheduler is reported by whatever needs it next
            versions: Any = self._client.get_versions()
            for address, facts in versions["workers"].items():
                if (theirs := ".".join(facts["host"]["python"].split(".")[:2])) != ours:
                    return (
                        f"The worker at {address} runs Python {theirs}, and this command {ours}. Start the "
                        "workers and the sweep with the same version."
                    )
        return None

    @property
    def size(self) -> int:
        return sum(self._threads.values())

    @property
    def has_room(self) -> bool:
        # Dask blames every task on a worker that dies, so a suspect runs with the cluster to itself.
        if self._held or any(task.suspect for task in self._out.values()):
            return False
        return len(self._out) < _TASKS_PER_THREAD * max(self.size, 1)  # an adaptive cluster grows on demand

    def submit(self, task: Task) -> None:
        if task.suspect and self._out:
            self._held = task
            return
        try:
            uploads = [self._upload(key) for key in sorted(task.parcels)]
            future = self._client.submit(self._run, pickle.dumps(task), *uploads, key=f"runs-{uuid4().hex}")
        except Exception as error:
            raise _lost() from error
        self._out[future] = task
        future.add_done_callback(self._done.put)

    def _upload(self, key: str) -> Any:
        # As a task, which the scheduler can redo. Scattered data would die with the worker that held it.
        if key not in self._uploads:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._uploads[key] = self._client.submit(
                    bytes, self._parcels[key], key=f"input-{uuid4().hex}"
                )
        return self._uploads[key]

    def wait(self, seconds: float) -> Outcome | Death | None:
        if self._held and not self._out:
            task, self._held = self._held, None
            self.submit(task)
        if notices := self._roll_call():
            return Outcome(notices=notices)
        try:
            future = self._done.get(timeout=seconds)
        except Empty:
            return None
        return self._result(future)

    def _result(self, future: Any) -> Outcome | Death | None:
        from distributed import KilledWorker

        try:
            outcome = pickle.loads(future.result(timeout=CONNECT_SECONDS))
        except TimeoutError:  # its worker died holding the result, and Dask is running it again
            future.add_done_callback(self._done.put)
            return None
        except KilledWorker:
            if problem := self._other_python():
                raise PoolError(problem) from None
            return Death(self._out.pop(future), "on the cluster")
        except BaseException as error:
            if isinstance(error, KeyboardInterrupt):
                raise
            if future.status != "error":
                raise _lost() from error
            raise PoolError(
                self._other_python()
                or f"A worker cannot run the model ({error}). Install adaptive-dw {__version__} on every "
                "worker."
            ) from None
        del self._out[future]
        future.release()
        return outcome

    def _roll_call(self) -> set[str]:
        if time.monotonic() - self._last_roll_call < _ROLL_CALL_SECONDS:
            return set()
        if self._client.status != "running":
            raise _lost()
        try:
            before, self._threads = self._threads, self._client.nthreads()
        except Exception as error:
            raise _lost() from error
        self._last_roll_call = time.monotonic()
        if self._threads.keys() - before.keys() and (problem := self._other_python()):
            raise PoolError(problem)
        gone = before.keys() - self._threads.keys()
        return {f"The worker at {address} has gone. Dask gives its runs to the others." for address in gone}

    def close(self) -> None:
        with suppress(Exception):  # the scheduler may be gone
            if self._borrowed:
                self._client.cancel([*self._out, *self._uploads.values()])
            else:
                self._client.close(timeout=CONNECT_SECONDS)
        self._out, self._uploads = {}, {}


def _lost() -> PoolError:
    return PoolError("Lost the connection to the Dask scheduler. Start it again.")
