"""The passes over all ties that lie behind the measures.

``reaches`` has the larger bound of each tie, or one bound for all of them.
"""

import math
from typing import NamedTuple

import numpy as np

from agents.rules import is_receptive
from model.engine.jit import entry

__all__ = ["TieStatistics", "clusters_hold", "tie_statistics"]


class TieStatistics(NamedTuple):
    receptive: int
    mean_gap: float


def tie_statistics(edges: np.ndarray, opinions: np.ndarray, reaches: np.ndarray) -> TieStatistics:
    receptive, total = _count_and_sum(edges, opinions, reaches)
    return TieStatistics(receptive, total / len(edges) if len(edges) else math.nan)


def clusters_hold(edges: np.ndarray, opinions: np.ndarray, reaches: np.ndarray, labels: np.ndarray) -> bool:
    """Whether no tie can join or leave the effective graph in a way that changes the clusters.

    Compromise keeps a cluster's opinions within their present range. So a receptive tie lasts if it reaches
    across that whole range, and a tie between two clusters stays shut if it does not reach from range to
    range.
    """
    lows, highs = np.full(labels.max() + 1, np.inf), np.full(labels.max() + 1, -np.inf)
    np.minimum.at(lows, labels, opinions)
    np.maximum.at(highs, labels, opinions)
    if len(reaches) == 1 and np.all(highs - lows < reaches[0]):  # most runs need no look at their ties
        order = lows.argsort()
        if np.all(lows[order[1:]] - highs[order[:-1]] >= reaches[0]):
            return True
    return bool(_every_tie_holds(edges, opinions, reaches, labels, lows, highs))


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
def _every_tie_holds(
    edges: np.ndarray,
    opinions: np.ndarray,
    reaches: np.ndarray,
    labels: np.ndarray,
    lows: np.ndarray,
    highs: np.ndarray,
) -> bool:
    for edge in range(len(edges)):
        i, j = np.uint32(edges[edge, 0]), np.uint32(edges[edge, 1])
        one, other, reach = labels[i], labels[j], reaches[edge if len(reaches) > 1 else 0]
        if one != other:
            if is_receptive(max(lows[one] - highs[other], lows[other] - highs[one], 0.0), reach):
                return False
        elif highs[one] - lows[one] >= reach and is_receptive(abs(opinions[i] - opinions[j]), reach):
            return False
    return True
