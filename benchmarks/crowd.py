"""A million agents with no list of ties: meetings of two against a bare loop, and rounds against NumPy."""

import gc
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import median

import numpy as np

from adaptive_dw import BASELINE, AdaptiveDWModel
from benchmarks.yardsticks import clock, print_row
from model.compiling.jit import entry
from model.crowd.scheduler import draw_two
from model.state.random_stream import load_stream, new_stream

AGENTS, INTERACTIONS, REPEATS = 10**6, 2 * 10**8, 3


def _bare(x: np.ndarray, words: np.ndarray, c: float, mu: float, interactions: int) -> None:
    """A uniform pair and the opinion update, with no stopping rule."""
    stream = load_stream(words)
    for _ in range(interactions):
        stream, i, j = draw_two(len(x), stream)
        gap = x[j] - x[i]
        if abs(gap) < c:
            x[i] += mu * gap
            x[j] -= mu * gap


bare_loop = entry(_bare, cached=False)


def rounds_in_numpy(opinions: np.ndarray, c: float, tolerance: float) -> int:
    """Sort once, since rounds keep the order, and take means from prefix sums. Returns the rounds needed."""
    x, rounds = np.sort(opinions), 0
    while True:
        breaks = np.flatnonzero(np.diff(x) >= c)
        if np.all(x[np.append(breaks, -1)] - x[np.append(0, breaks + 1)] < tolerance):
            return rounds
        sums = np.append(0, np.cumsum(x))
        low, high = np.searchsorted(x, x - c, "right"), np.searchsorted(x, x + c, "left")
        x, rounds = (sums[high] - sums[low]) / (high - low), rounds + 1


def pairs(c: float, seed: int) -> tuple[int, float, float]:
    """The interactions, our seconds and the yardstick's. Ours include the set-up and the last measures."""
    start = clock()
    model = AdaptiveDWModel(f"complete:{AGENTS}", c, 0.5, max_interactions=INTERACTIONS, rng=seed, **BASELINE)
    first = model.opinions.copy()
    model.advance(INTERACTIONS)
    model.measures()
    middle = clock()
    bare_loop(first, new_stream(np.random.SeedSequence(seed)), c, 0.5, model.interactions)
    return model.interactions, middle - start, clock() - middle


def rounds(c: float, seed: int) -> tuple[int, float, float]:
    """Likewise, to convergence."""
    start = clock()
    model = AdaptiveDWModel(f"complete:{AGENTS}", c, selection="everyone", rng=seed, **BASELINE)
    first = model.opinions.copy()
    model.advance(model.max_interactions)
    model.measures()
    middle = clock()
    if rounds_in_numpy(first, c, model.tolerance) != model.interactions:
        raise AssertionError(f"At c = {c} the yardstick needs another number of rounds than the model.")
    return model.interactions, middle - start, clock() - middle


CASES = [(pairs, 0.2), (pairs, 0.3), (rounds, 0.3), (rounds, 0.1)]


def measure(case: int) -> list[str]:
    race, c = CASES[case]
    results = []
    for seed in range(REPEATS + 1):
        gc.collect()  # a Mesa model is a reference cycle, and the last one holds large arrays
        results.append(race(c, seed))
    times, ours, theirs = zip(*results[1:], strict=True)  # the first race compiled both sides
    ratio = median(one / other for one, other in zip(ours, theirs, strict=True))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    seconds = f"{median(ours):.2f}", f"{median(theirs):.2f}"
    return [
        race.__name__.capitalize(),
        str(c),
        f"{median(times):,}",
        *seconds,
        f"{ratio:.2f}",
        f"{peak / 1e6:,.0f}",
    ]


def main() -> None:
    print_row(
        ["Meetings", "c", "t", "Ours, s", "Yardstick, s", "Ours ÷ yardstick", "Peak memory, MB"], header=True
    )
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        for row in pool.map(measure, range(len(CASES))):
            print_row(row)


if __name__ == "__main__":
    main()
