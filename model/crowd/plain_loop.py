"""The baseline on a crowd of equal agents, faster than the general loop runs it, with the same interactions.

It reads nothing from memory but the two opinions, which its scout has fetched, and the witness's own leashes.
"""

import numpy as np

from agents.rules import RuleParameters, is_receptive
from model.clustering.bounds import SharedBound
from model.clustering.stopping import Witness, has_converged, strays
from model.compiling.hints import prefetch
from model.compiling.jit import LOOP_PATIENCE, entry, kernel
from model.crowd.scheduler import AHEAD, draw_two
from model.state.counters import COMPROMISES, CONVERGED, GOING, INTERACTIONS
from model.state.random_stream import Stream, load_stream, save_stream

__all__ = ["MARKS", "plain_loop"]

MARKS = 4096
"""Nodes share this many marks, by their remainders. One that is not marked is surely not on the witness."""


def _run_plain_crowd(
    marks: np.ndarray,
    words: np.ndarray,
    opinions: np.ndarray,
    counters: np.ndarray,
    witness: Witness,
    bounds: SharedBound,
    p: RuleParameters,
    tolerance: float,
    limit: int,
) -> int:
    """``marks`` is working space."""
    scout = stream = load_stream(words)
    done, compromises, ending = 0, 0, GOING
    for _ in range(AHEAD):
        scout = _fetch(scout, opinions)
    while True:
        if has_converged(witness, opinions, bounds, tolerance):
            ending = CONVERGED
        if ending == CONVERGED or done == limit:
            break
        marks[:] = False
        for node in witness.path[: witness.length[0]]:
            marks[node % MARKS] = True

        while done < limit:
            scout = _fetch(scout, opinions)
            stream, i, j = draw_two(len(opinions), stream)
            x_i, x_j = opinions[i], opinions[j]
            receptive = is_receptive(abs(x_j - x_i), p.confidence_bound)
            step = p.compromise * (x_j - x_i) * receptive  # a branch here would often be guessed wrongly
            opinions[i], opinions[j] = x_i + step, x_j - step
            done, compromises = done + 1, compromises + int(receptive)
            is_marked = marks[i % np.uint64(MARKS)] | marks[j % np.uint64(MARKS)]
            if is_marked and (strays(witness, i, opinions[i]) or strays(witness, j, opinions[j])):  # type: ignore[arg-type]
                break
    save_stream(words, stream)
    counters[INTERACTIONS] += done
    counters[COMPROMISES] += compromises
    return ending


plain_loop = entry(_run_plain_crowd, patience=LOOP_PATIENCE)


@kernel
def _fetch(scout: Stream, opinions: np.ndarray) -> Stream:
    scout, i, j = draw_two(len(opinions), scout)
    prefetch(opinions, i)
    prefetch(opinions, j)
    return scout
