"""How the project uses Numba: small ``kernel`` functions, joined behind an ``entry`` that Python calls.

All of them also run as they stand, with the same result to the last bit. An entry does so until its compiled
code is on the disk, or until it has spent so long in Python that compiling is worth the wait.
"""

import gc
import hashlib
import logging
import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from importlib import import_module
from types import FunctionType
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable

from agents import rules
from model.compiling.code_cache import CodeCache, source_digest
from model.compiling.pipeline import ColdKernelCompiler, KernelCompiler
from model.errors import InputError

__all__ = [
    "HOOK_OPTIONS",
    "KERNEL_OPTIONS",
    "LOOP_PATIENCE",
    "POLICY",
    "Entry",
    "cold_kernel",
    "compiling_at_once",
    "entry",
    "kernel",
    "seconds_lost",
]

Function = TypeVar("Function", bound=Callable[..., Any])

logger = logging.getLogger("adaptive_dw.compiling")

# Kernels allocate nothing, so Numba's runtime is left out, and reference counting with it.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
KERNEL_OPTIONS: Any = {"forceinline": True, "pipeline_class": KernelCompiler, **_OPTIONS}

HOOK_OPTIONS: Any = {
    **_OPTIONS,
    **{"forceinline": True, "no_cpython_wrapper": True, "error_model": "python", "boundscheck": True},
}

LOOP_PATIENCE = 2.0
"""The seconds that a loop may spend in Python before it is compiled. Smaller entries have less."""

_SECONDS_PER_CELL = 2e-6  # what Python takes to go through an array
_SECONDS_BETWEEN_LOOKS = 0.25  # another process may put the code on the disk at any time
_SECONDS_BETWEEN_NOTICES = 60


def kernel(function: Function) -> Function:
    """Let compiled code call ``function``, merged into its caller."""
    return register_jitable(**KERNEL_OPTIONS)(function)


def cold_kernel(function: Function) -> Function:
    """Let compiled code call ``function``, which is too large or too rarely needed to merge."""
    return register_jitable(**KERNEL_OPTIONS | {"pipeline_class": ColdKernelCompiler})(function)


@dataclass
class Policy:
    """What this process does about code that is not compiled yet."""

    patience: float = 1.0
    """Multiplies each entry's patience. With 0 nothing runs in Python, and with infinity nothing compiles."""
    elsewhere: Callable[["Entry", tuple[Any, ...]], None] | None = None
    """Has an entry compiled for a signature without waiting for it. See ``background.py``."""
    has_compiled_a_loop: bool = False
    last_notice: float = -math.inf


def _patience_asked_for() -> float:
    asked = os.environ.get("ADAPTIVE_DW_COMPILE") or "auto"
    patience = {"always": 0.0, "auto": 1.0, "never": math.inf}
    if asked not in patience:
        raise InputError(f"The variable ADAPTIVE_DW_COMPILE must be always, auto or never, not {asked!r}.")
    return patience[asked]


POLICY = Policy(_patience_asked_for())


class _ThisThread(threading.local):
    is_impatient = False
    seconds_lost = 0.0


_this_thread = _ThisThread()


def seconds_lost() -> float:
    """This thread's processor time in compiling, in loading, and in Python for want of compiled code."""
    return _this_thread.seconds_lost


@contextmanager
def compiling_at_once() -> Iterator[None]:
    """Take compiling to be worth it for every entry that this thread calls meanwhile."""
    before, _this_thread.is_impatient = _this_thread.is_impatient, True
    try:
        yield
    finally:
        _this_thread.is_impatient = before


class Entry:
    """A function for Python to call. Compiled, it runs without the GIL.

    The code is cached under the function's name and a digest of all our source that may be compiled in.
    ``variant`` must name all else that it depends on: what a closure holds, and any code of a user's. With a
    variant, ``recipe`` is a function and arguments that make this entry again in another process.
    ``users_code_compiles`` is asked before compiling; if it says no, the entry stays in Python.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        variant: str = "",
        *,
        cached: bool = True,
        patience: float = 0.3,
        recipe: tuple[Any, ...] | None = None,
        users_code_compiles: Callable[[tuple[Any, ...]], bool] = lambda signature: True,
        **options: Any,
    ) -> None:
        self._function, self._patience, self._is_shared = function, patience, not variant
        self._users_code_compiles, self._is_refused = users_code_compiles, False
        self._seconds_in_python, self._next_look = 0.0, -math.inf
        name = f"{function.__module__}.{function.__qualname__} {variant}"
        self.recipe = recipe or (None if variant else (_shared_entry, function.__module__, name))
        self._cache = CodeCache(f"{name} {source_digest()}") if cached else None
        if self._is_shared:
            _SHARED[name] = self

        named = FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
        # Machine code from several processes meets in one, where equal names would be taken for equal code.
        digest = hashlib.sha256(f"{name} {source_digest()}".encode()).hexdigest()[:12]
        named.__qualname__ = f"{function.__name__}_{digest}"
        self.dispatcher: Any = None
        self._call: Callable[..., Any] = self._in_python
        if not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
            self.dispatcher = self._call = numba.njit(named, nogil=True, **_OPTIONS | options)
            self.dispatcher._compile_for_args = self._choose  # Numba calls this when it has no code to call
            if self._cache:
                self.dispatcher._cache = self._cache

    def __call__(self, *arguments: Any) -> Any:
        return self._call(*arguments)

    @property
    def is_compiled(self) -> bool:
        return bool(self.dispatcher and self.dispatcher.overloads)

    @property
    def can_be_compiled_elsewhere(self) -> bool:
        return bool(self.recipe and self._cache and self._cache.has_a_folder())

    def prepare(self, *arguments: Any) -> None:
        """Have the code for such arguments compiled, whether or not that has proved worth it."""
        if self.dispatcher and not self._is_refused:
            self._obtain(tuple(map(numba.typeof, arguments)))

    def compile(self, signature: tuple[Any, ...]) -> Callable[..., Any] | None:
        """Load the code for these types, or else compile it, here and now. None if it cannot be compiled."""
        started = time.thread_time()
        try:
            if self._is_on_disk(signature):
                return self.dispatcher.compile(signature)
            with _without_collecting_garbage():
                self._is_refused = not self._users_code_compiles(signature)
                if self._is_refused:
                    return None
                with self._cache.lock(signature) if self._cache else nullcontext():
                    code = self.dispatcher.compile(signature)
            POLICY.has_compiled_a_loop |= self._patience >= LOOP_PATIENCE
            return code
        finally:
            _this_thread.seconds_lost += time.thread_time() - started

    def _choose(self, *arguments: Any) -> Callable[..., Any]:
        """What to call with these arguments, for which nothing has been compiled or loaded yet."""
        if self._is_refused or (POLICY.patience == math.inf and not _this_thread.is_impatient):
            return self._in_python
        is_worth_it, now = self._is_worth_compiling(arguments), time.monotonic()
        if now >= self._next_look or (is_worth_it and not POLICY.elsewhere):
            signature = tuple(map(numba.typeof, arguments))
            if self._is_on_disk(signature):
                return self.compile(signature) or self._in_python
            if is_worth_it:
                _say_what_takes_the_time()
                if code := self._obtain(signature):
                    return code
            self._next_look = now + _SECONDS_BETWEEN_LOOKS
        return self._in_python

    def _obtain(self, signature: tuple[Any, ...]) -> Callable[..., Any] | None:
        if POLICY.elsewhere and self.can_be_compiled_elsewhere and not self._is_on_disk(signature):
            POLICY.elsewhere(self, signature)
            return None
        return self.compile(signature)

    def _is_on_disk(self, signature: tuple[Any, ...]) -> bool:
        return bool(self._cache and self._cache.holds(signature))

    def _is_worth_compiling(self, arguments: tuple[Any, ...]) -> bool:
        if _this_thread.is_impatient:
            return True
        if self._is_shared and POLICY.has_compiled_a_loop:
            return True  # the work has proved to be long, and every run needs this
        expected = self._seconds_in_python + _largest_array(arguments) * _SECONDS_PER_CELL
        return expected >= self._patience * POLICY.patience

    def _in_python(self, *arguments: Any) -> Any:
        started = time.thread_time()
        is_loop = self._patience >= LOOP_PATIENCE
        try:
            # Whole numbers wrap round and a division by zero is infinite, as in compiled code.
            with np.errstate(all="ignore"), _finishing_despite_ctrl_c() if is_loop else nullcontext():
                return self._function(*arguments)
        finally:
            seconds = time.thread_time() - started
            self._seconds_in_python += seconds
            if self.dispatcher and not self._is_refused and POLICY.patience < math.inf:
                _this_thread.seconds_lost += seconds


entry = Entry

_SHARED: dict[str, Entry] = {}


def _shared_entry(module: str, name: str) -> Entry:
    import_module(module)
    return _SHARED[name]


def _largest_array(values: tuple[Any, ...]) -> int:
    largest = 0
    for value in values:
        if type(value) is np.ndarray:
            largest = max(largest, value.size)
        elif isinstance(value, tuple):
            largest = max(largest, _largest_array(value))
    return largest


def _say_what_takes_the_time() -> None:
    is_asked_for = POLICY.elsewhere or _this_thread.is_impatient or POLICY.patience == 0
    if not is_asked_for and time.monotonic() > POLICY.last_notice + _SECONDS_BETWEEN_NOTICES:
        POLICY.last_notice = time.monotonic()
        logger.warning("Compiling the model, since this is a long run. That takes a few seconds, only once.")


@contextmanager
def _without_collecting_garbage() -> Iterator[None]:
    """Numba makes millions of objects, and looking through them would take a fifth of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextmanager
def _finishing_despite_ctrl_c() -> Iterator[None]:
    """As in compiled code, Ctrl-C acts when the call is over, so it never leaves an interaction half done.

    Pressing it twice acts at once, for a hook that never returns.
    """
    is_ours = threading.current_thread() is threading.main_thread()
    if not (is_ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler):
        yield
        return
    presses = []

    def note(number: int, frame: Any) -> None:
        presses.append(number)
        if len(presses) > 1:
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        if signal.getsignal(signal.SIGINT) is note:  # a debugger may have put its own in
            signal.signal(signal.SIGINT, signal.default_int_handler)
    if presses:
        raise KeyboardInterrupt


for _rule in (rules.is_receptive, rules.paper_opinion, rules.paper_weight, rules.engagement_weight):
    kernel(_rule)
