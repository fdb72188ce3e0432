"""The log of meetings: one row for each, written by ``interact`` and by the loop alike."""

import numpy as np

from model.compiling.jit import kernel
from model.state.counters import LOGGED

__all__ = ["MOST_ROWS", "new_log", "with_room", "write_row"]

ROW = np.dtype(
    [
        ("interactions", np.int64),
        ("gap", np.float64),
        ("weight", np.float64),
        ("first", np.int32),
        ("second", np.int32),
        ("compromised", np.bool_),
    ],
    align=True,
)

MOST_ROWS = 20_000_000
"""They take 800 MB, and the table that is made of them takes as much again."""


def new_log() -> np.ndarray:
    return np.zeros(0, ROW)


def with_room(log: np.ndarray, used: int, more: int) -> np.ndarray:
    """The log, or a longer copy, with room for more rows."""
    if used + more <= len(log):
        return log
    longer = np.zeros(min(max(used + more, 4 * len(log)), MOST_ROWS), ROW)
    longer.view(np.uint8)[: used * ROW.itemsize] = log[:used].view(np.uint8)  # far quicker than by field
    return longer


@kernel
def write_row(
    log: np.ndarray,
    counters: np.ndarray,
    time: int,
    i: int,
    j: int,
    compromised: bool,
    gap: float,
    weight: float,
) -> None:
    """Note a meeting. The time is that after it, and the gap and the weight are from before it."""
    row = log[np.uint64(counters[LOGGED])]
    row["interactions"], row["first"], row["second"] = time, i, j
    row["compromised"], row["gap"], row["weight"] = compromised, gap, weight
    counters[LOGGED] += 1
