"""The passes over all ties that lie behind the measures.

``reaches`` has the larger bound of each tie, or one bound for all of them.
"""

import math
from typing import NamedTuple

import numpy as np

from agents.rules import is_receptive
from model.compiling.jit import entry, kernel

__all__ = ["TieStatistics", "clusters_hold", "statistics_of_gaps", "tie_statistics"]


class TieStatistics(NamedTuple):
    receptive: int
    mean_gap: float


def tie_statistics(edges: np.ndarray, opinions: np.ndarray, reaches: np.ndarray) -> TieStatistics:
    receptive, total = _count_and_sum(edges, opinions, reaches)
    return TieStatistics(int(receptive), float(total) / len(edges) if len(edges) else math.nan)


def statistics_of_gaps(gaps: np.ndarray, reaches: np.ndarray) -> TieStatistics:
    """The same from each tie's gap, where that is not the difference of two opinions."""
    return TieStatistics(int((gaps < reaches).sum()), float(gaps.mean()) if len(gaps) else math.nan)


def clusters_hold(edges: np.ndarray, opinions: np.ndarray, reaches: np.ndarray, labels: np.ndarray) -> bool:
    """Whether no tie can join or leave the effective graph in a way that changes the clusters.

    Compromise keeps a cluster's opinions within their present range. So a receptive tie lasts if it reaches
    across that whole range, and a tie between two clusters stays shut if it does not reach from range to
    range.
    """
    lows, highs = np.empty(len(labels)), np.empty(len(labels))
    return bool(_clusters_hold(edges, opinions, reaches, labels, lows, highs))


@entry
def _count_and_sum(edges: np.ndarray, opinions: np.ndarray, reaches: np.ndarray) -> tuple[int, float]:
    stride = np.uint64(len(reaches) > 1)
    count, total, other_total = 0, 0.0, 0.0
    for edge in range(len(edges)):
        gap = abs(opinions[np.uint32(edges[edge, 0])] - opinions[np.uint32(edges[edge, 1])])
        count += is_receptive(gap, reaches[np.uint64(edge) * stride])
        total, other_total = other_total, total + gap  # two sums in turn, so that neither waits for the other
    return count, total + other_total


@entry
def _clusters_hold(
    edges: np.ndarray,
    opinions: np.ndarray,
    reaches: np.ndarray,
    labels: np.ndarray,
    lows: np.ndarray,
    highs: np.ndarray,
) -> bool:
    count = _find_ranges(opinions, labels, lows, highs)
    # Most runs end in a few narrow clusters far apart, and then the ties need no look.
    if (
        len(reaches) == 1
        and count * count < len(edges)
        and _all_narrow_and_apart(lows, highs, count, reaches[0])
    ):
        return True
    for edge in range(len(edges)):
        i, j = np.uint32(edges[edge, 0]), np.uint32(edges[edge, 1])
        one, other, reach = labels[i], labels[j], reaches[edge if len(reaches) > 1 else 0]
        if one != other:
            if is_receptive(_distance(lows, highs, one, other), reach):
                return False
        elif highs[one] - lows[one] >= reach and is_receptive(abs(opinions[i] - opinions[j]), reach):
            return False
    return True


@kernel
def _find_ranges(opinions: np.ndarray, labels: np.ndarray, lows: np.ndarray, highs: np.ndarray) -> int:
    """Fill in each cluster's lowest and highest opinion. Returns the number of clusters."""
    lows[:], highs[:], count = np.inf, -np.inf, 0
    for node in range(len(opinions)):
        cluster = labels[node]
        lows[cluster], highs[cluster] = (
            min(lows[cluster], opinions[node]),
            max(highs[cluster], opinions[node]),
        )
        count = max(count, cluster + 1)
    return count


@kernel
def _all_narrow_and_apart(lows: np.ndarray, highs: np.ndarray, count: int, reach: float) -> bool:
    for one in range(count):
        if highs[one] - lows[one] >= reach:
            return False
        for other in range(one):
            if is_receptive(_distance(lows, highs, one, other), reach):
                return False
    return True


@kernel
def _distance(lows: np.ndarray, highs: np.ndarray, one: int, other: int) -> float:
    """From one cluster's range to another's."""
    return max(lows[one] - highs[other], lows[other] - highs[one], 0.0)
