"""Tell the user how a sweep is going: a bar on a terminal, and plain lines anywhere else."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from experiments.planning.wording import count, duration, size

__all__ = ["LOG_NAME", "Forecast", "Progress", "count", "duration", "size"]

LOG_NAME = "sweep.log"
_SECONDS_BETWEEN_LINES = 10


class Forecast:
    """Turns an estimate of the CPU seconds left into time on the clock, which on a busy machine is longer."""

    def __init__(self, estimate: Callable[[], float | None]) -> None:
        self._estimate = estimate
        self._cpu_left: float | None = None
        self._last_update: float | None = None
        self._next_estimate = 0.0
        self._cpu_seconds = self._worker_seconds = 2.0  # until more is known, each worker has a whole core

    def update(self, workers: int, cpu_seconds: float) -> float | None:
        """Note the work that has just come back, and return the seconds left if they can be told."""
        now = time.monotonic()
        if self._last_update is not None:
            self._cpu_seconds += cpu_seconds
            self._worker_seconds += workers * (now - self._last_update)
        if cpu_seconds or self._last_update is not None:  # the workers' start does not count
            self._last_update = now
        if now >= self._next_estimate:
            self._cpu_left = self._estimate()
            # An estimate visits every cell, so a large table gets one less often: 0.2% of a core at most.
            self._next_estimate = now + min(500 * (time.monotonic() - now), 60)
        if self._cpu_left is None or not workers:
            return None
        return self._cpu_left / workers * max(self._worker_seconds / self._cpu_seconds, 1)


class Progress:
    """Writes to standard error unless ``quiet``, and always to the folder's log."""

    def __init__(self, folder: Path, total: int, done: int, quiet: bool) -> None:
        self._log = folder / LOG_NAME
        self._total, self._at_start, self._quiet = total, done, quiet
        self._last_line = time.monotonic()
        self._said: set[str] = set()
        self._bar = None
        if not quiet and done < total and sys.stderr.isatty():
            from tqdm import tqdm

            # tqdm's own estimate assumes equal runs, and ours differ by a factor of a million.
            layout = "{percentage:3.0f}%|{bar}| {n:,}/{total:,} runs [{elapsed}{postfix}]"
            self._bar = tqdm(total=total, initial=done, bar_format=layout, dynamic_ncols=True, leave=False)

    def say(self, message: str, always: bool = False) -> None:
        """Report something, unless it has been reported before. A warning is ``always`` shown."""
        if message not in self._said:
            self._said.add(message)
            self._write(message, on_screen=always or not self._quiet)

    def update(self, done: int, seconds_left: float | None) -> None:
        """Show the number of finished runs and the time that the rest should take."""
        left = "estimating the time left" if seconds_left is None else f"about {duration(seconds_left)} left"
        if done == self._at_start:
            left = "starting, and compiling if this is the first time"
        if self._bar is not None:
            self._bar.n = done
            self._bar.set_postfix_str(left)
        if time.monotonic() - self._last_line >= _SECONDS_BETWEEN_LINES:
            self._last_line = time.monotonic()
            line = f"{done:,} of {self._total:,} runs ({done / self._total:.0%}), {left}"
            self._write(line, on_screen=not self._quiet and self._bar is None)

    def close(self) -> None:
        """Take the bar off the screen."""
        if self._bar is not None:
            self._bar.close()
            self._bar = None

    def log(self, line: str) -> None:
        """Add a line to the log. Neither a full disk nor a closed terminal is worth losing runs for."""
        with suppress(OSError), self._log.open("a", encoding="utf-8", errors="replace") as log:
            log.write(f"{time.strftime('%Y-%m-%d %H:%M:%S')} {line}\n")

    def _write(self, line: str, on_screen: bool) -> None:
        self.log(line)
        if on_screen:
            with suppress(OSError):
                (print if self._bar is None else self._bar.write)(line, file=sys.stderr)
