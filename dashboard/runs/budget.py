"""Share the processor between tabs: each request computes for a few milliseconds and then answers."""

import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import cache

from model import AdaptiveDWModel

FRAME_SECONDS = 0.04
_FIRST_SLICE = 64
_LONGEST_SLICE_BEFORE_A_CHANGE = 4096

_busy: set[object] = set()


@contextmanager
def frame_deadline() -> Iterator[float]:
    """The time by which to answer. Tabs that compute at the same moment divide one frame between them."""
    token = object()
    _busy.add(token)
    try:
        yield time.perf_counter() + FRAME_SECONDS / len(_busy)
    finally:
        _busy.discard(token)


def expired(deadline: float) -> bool:
    return time.perf_counter() >= deadline


@cache
def _clock() -> Callable[[], float]:
    """Processor time, since waiting behind other tabs says nothing about the size of a slice.

    On Windows that moves in steps of 16 ms, whatever resolution it claims, and only the wall clock will do.
    """
    first = time.thread_time()
    while (second := time.thread_time()) == first:
        pass
    return time.thread_time if second - first < FRAME_SECONDS / 40 else time.perf_counter


def work_clock() -> float:
    return _clock()()


class Pacer:
    """Cuts a run into slices of a few milliseconds, whether its rule is compiled or far slower."""

    def __init__(self) -> None:
        self.size = _FIRST_SLICE
        self._loop: Hashable = None

    def advance(self, model: AdaptiveDWModel, at_most: int) -> None:
        """Do one slice, of no more than ``at_most`` interactions."""
        in_rounds = model.selection == "everyone"  # one of them passes over every tie
        # A change may bring a loop that is not compiled yet, and that is a thousand times slower.
        if self._loop != model.loop_key:
            self._loop, self.size = model.loop_key, 1 if in_rounds else _FIRST_SLICE
        if model.changes:
            self.size = min(self.size, _LONGEST_SLICE_BEFORE_A_CHANGE)
        if at_most < min(self.size, _FIRST_SLICE) and not in_rounds:  # timing would cost more than it takes
            model.advance(at_most)
            return
        started = work_clock()
        done = model.advance(min(self.size, at_most))
        seconds = work_clock() - started
        if seconds > FRAME_SECONDS / 2:
            self.size = max(1, self.size // 2)
        elif done == self.size and seconds < FRAME_SECONDS / 16:
            self.size *= 2
