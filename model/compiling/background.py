"""Compile in a child process, so that a server never keeps anyone waiting for the compiler.

Numba holds the interpreter while it compiles. The child leaves its code on the disk, from where this process
loads it in a moment. Until then the entry runs in Python.
"""

import atexit
import logging
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Any

from model.compiling.jit import POLICY, Entry

__all__ = ["compile_in_background"]

logger = logging.getLogger("adaptive_dw.compiling")

_PATIENCE = 0.25  # nobody waits for the child, so less time in Python makes compiling worth it


class _Background:
    """One thread hands the entries to one child, in turn. Both end when there are none left."""

    def __init__(self) -> None:
        self._asked: set[tuple[Entry, tuple[Any, ...]]] = set()
        self._waiting: deque[tuple[Entry, tuple[Any, ...]]] = deque()
        self._lock = threading.Lock()
        self._is_busy = self._is_closed = False
        self._child: subprocess.Popen[bytes] | None = None
        atexit.register(self._close)

    def __call__(self, entry: Entry, signature: tuple[Any, ...]) -> None:
        with self._lock:
            if (entry, signature) not in self._asked:
                self._asked.add((entry, signature))
                self._waiting.append((entry, signature))
                if not self._is_busy:
                    self._is_busy = True
                    threading.Thread(target=self._work, name="compiling", daemon=True).start()

    def _work(self) -> None:
        while True:
            with self._lock:
                if not self._waiting or self._is_closed:
                    self._end_child()
                    self._is_busy = False
                    return
                entry, signature = self._waiting.popleft()
            try:
                self._ask_child(entry, signature)
            except Exception as error:
                self._end_child()
                if self._is_closed:
                    continue
                logger.warning(f"Compiling in a child process failed ({error}), so it is done in this one.")
            try:
                entry.compile(signature)  # if the child met a fault, this meets the same one, and reports it
            except Exception:
                logger.exception("Compiling failed, so this part of the model goes on in Python.")

    def _ask_child(self, entry: Entry, signature: tuple[Any, ...]) -> None:
        # The signature names classes that exist only once the recipe has been followed.
        job = pickle.dumps((entry.recipe, pickle.dumps(signature)))
        child = self._child = self._child or _new_child()
        assert child.stdin and child.stdout
        child.stdin.write(job)
        child.stdin.flush()
        if not child.stdout.read(1):
            raise ChildProcessError("it ended")

    def _end_child(self) -> None:
        child, self._child = self._child, None
        if child:
            child.kill()
            with suppress(OSError, ValueError), child:
                pass

    def _close(self) -> None:
        self._is_closed = True
        if child := self._child:
            child.kill()
            child.wait()


def compile_in_background() -> None:
    """From now on this process runs in Python whatever is not compiled yet, while a child compiles it."""
    if not POLICY.elsewhere:
        POLICY.elsewhere = _Background()
        POLICY.patience *= _PATIENCE


def _new_child() -> subprocess.Popen[bytes]:
    # -P keeps a user's own model.py, in the folder where the server was started, from hiding ours.
    folders = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(folders)},
    )


def _serve() -> None:
    """The child: compile each entry that arrives, and answer with one byte, until the parent is gone."""
    if hasattr(os, "nice"):
        os.nice(5)
    answers, sys.stdout = sys.stdout.buffer, sys.stderr  # a user's file may print
    with suppress(EOFError):
        while True:
            (make, *arguments), signature = pickle.load(sys.stdin.buffer)
            make(*arguments).compile(pickle.loads(signature))
            answers.write(b".")
            answers.flush()


if __name__ == "__main__":
    _serve()
