"""A round in a crowd, which is a step of the Hegselmann–Krause model.

Each agent takes the mean of its stretch of the ranking, and the sum of a stretch is the difference of two
running sums. Those grow to millions, so each carries its rounding error along, and no digit is lost.
"""

from typing import NamedTuple

import numpy as np

from model.compiling.jit import entry
from model.crowd.ranking import Ranking
from model.state.counters import COMPROMISES, INTERACTIONS

__all__ = ["Outcome", "hold_round", "take_means"]


class Outcome(NamedTuple):
    compromised: bool  # whether anyone was receptive
    moved: bool


def hold_round(ranking: Ranking, opinions: np.ndarray, counters: np.ndarray) -> Outcome:
    """Move the ``opinions``, of which this is the ranking, and count the round."""
    sums = np.empty((len(opinions) + 1, 2))
    stretches = ranking.first, ranking.last
    return Outcome(
        *map(bool, take_means(ranking.opinions, ranking.order, *stretches, sums, opinions, counters))
    )


@entry
def take_means(
    ranked: np.ndarray,
    order: np.ndarray,
    first: np.ndarray,
    last: np.ndarray,
    sums: np.ndarray,
    opinions: np.ndarray,
    counters: np.ndarray,
) -> tuple[bool, bool]:
    total = error = sums[0, 0] = sums[0, 1] = 0.0
    for place in range(len(ranked)):
        before, total = total, total + ranked[place]
        added = total - before
        error += (before - (total - added)) + (ranked[place] - added)  # Knuth's exact error of a sum
        sums[place + 1, 0], sums[place + 1, 1] = total, error

    compromised = moved = False
    for place in range(len(ranked)):
        low, high = np.uint32(first[place]), np.uint32(last[place])
        stop = np.uint32(last[place] + 1)
        mean = ((sums[stop, 0] - sums[low, 0]) + (sums[stop, 1] - sums[low, 1])) / (stop - low)
        mean = min(max(mean, ranked[low]), ranked[high])  # so equal opinions stay just as they are
        opinions[np.uint64(order[place])] = mean
        compromised, moved = compromised | bool(high > low), moved | (mean != ranked[place])
    counters[INTERACTIONS] += 1
    counters[COMPROMISES] += compromised
    return compromised, moved
