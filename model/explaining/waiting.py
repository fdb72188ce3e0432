"""Whether a run is waiting, and for which ties.

A tie is *dormant* when it is receptive, but lighter than it started: it faded while its ends disagreed, and
they have since come within reach. A run is *waiting* when it would have converged but for dormant ties.
"""

from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from model.scheduling.by_edge import EdgeScheduler
from model.stepping import Engine

if TYPE_CHECKING:
    from model.adaptive_dw import AdaptiveDWModel

__all__ = ["awaited_ties", "starts_unequal", "why_it_cannot_wait"]

_NONE = np.zeros(0, np.int64)
_TIES_IN_A_GLANCE = 1000


def why_it_cannot_wait(model: "AdaptiveDWModel") -> str | None:
    """What keeps waiting from having a meaning in this run, with the remedy."""
    run = model.run_state
    if run.network.is_crowd:
        return (
            f"{run.network.name} is a crowd, which keeps no list of ties to wait for. Use a smaller network"
        )
    if run.contacts is not None:
        return "its meetings are given, so no tie has to wait to be drawn. Leave out contacts"
    if run.end_time is not None or run.settings["tolerance"] == 0:
        return "it never stops for having converged. Give it a tolerance above 0, and no duration"
    if run.settings["selection"] != "edge" or type(run.scheduler) is not EdgeScheduler:
        return "its ties are not drawn by their weights alone. Use selection 'edge'"
    if not run.scheduler.is_standard():
        return "it has a scheduler of its own. Use the model's"
    if any("instead" in variation.hooks() for variation in run.settings.active):
        return "some of its interactions are not meetings. Leave out the variation that interrupts them"
    if any(variation.hooks().keys() & {"accepts", "distance"} for variation in run.settings.active):
        return "waiting is judged by weights and opinions alone. Leave out the hooks accepts and distance"
    return None


def starts_unequal(model: "AdaptiveDWModel") -> bool:
    """Whether a variation gives the ties other starting weights than z₀."""
    active = model.run_state.settings.active
    return any("starting_weights" in variation.model_methods() for variation in active)


def awaited_ties(model: "AdaptiveDWModel", has_faded: np.ndarray, receptive: np.ndarray) -> np.ndarray:
    """The rows of the dormant ties that the run is waiting for. There are none unless it is waiting.

    ``has_faded`` and ``receptive`` say of each tie whether it is lighter than it started, and within reach.
    """
    opinions, tolerance = model.opinions, model.run_state.settings["tolerance"]
    dormant, awake = np.flatnonzero(receptive & has_faded), np.flatnonzero(receptive & ~has_faded)
    # While opinions are on the move, a few ties are enough to show that the run is not waiting.
    some = opinions[model.edges[awake[:: 1 + len(awake) // _TIES_IN_A_GLANCE]]]
    if not len(dormant) or (np.abs(some[:, 0] - some[:, 1]) >= tolerance).any():
        return _NONE

    # The groups are the clusters that there would be without the dormant ties.
    groups, lowest, highest = _components(model.edges.take(awake, axis=0), opinions, opinions)
    if (highest - lowest).max() >= tolerance:
        return _NONE
    ends = groups[model.edges[dormant]]
    clusters, cluster_lowest, cluster_highest = _components(ends, lowest, highest)
    is_too_wide = cluster_highest - cluster_lowest >= tolerance
    bridges = (ends[:, 0] != ends[:, 1]) & is_too_wide[clusters[ends[:, 0]]]
    if not bridges.any() or (model.run_state.acting and not Engine(model.run_state).is_at_rest()):
        return _NONE

    # A tie to a group that already agrees holds nothing up, unless only a chain of such ties is too wide.
    to_blame = bridges & (highest[ends].max(axis=1) - lowest[ends].min(axis=1) >= tolerance)
    return dormant[to_blame if to_blame.any() else bridges]


def _components(
    pairs: np.ndarray, lows: np.ndarray, highs: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each item's component, and each component's least low and greatest high."""
    graph = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(len(lows), len(lows)))
    count, labels = connected_components(graph, directed=False)
    lowest, highest = np.full(count, np.inf), np.full(count, -np.inf)
    np.minimum.at(lowest, labels, lows)
    np.maximum.at(highest, labels, highs)
    return labels, lowest, highest
