"""What ``interact`` reports of a group or a round."""

import math
from typing import NamedTuple

import numpy as np

from model.engine.gatherings import Room
from model.run import Run

__all__ = ["Gathering", "gathering_in"]


class Gathering(NamedTuple):
    """What happened in a group or a round. The opinions are its members', and the weights its ties'."""

    members: np.ndarray  # a group's nodes in the order in which they joined, or every node
    edges: np.ndarray  # the rows of the ties that it used
    opinions_before: np.ndarray
    opinions_after: np.ndarray
    weights_before: np.ndarray
    weights_after: np.ndarray
    receptive: np.ndarray  # for each of those ties, whether it counted as a compromise
    gap: float  # a group's largest opinion less its smallest; NaN for a round
    compromised: bool  # whether anyone was receptive


def gathering_in(room: Room, run: Run) -> Gathering:
    """The one that has just been held."""
    members, ties, scheduler = room.members[: room.sizes[0]], room.ties[: room.sizes[1]], run.scheduler
    nodes, edges = members["node"].copy(), ties["end"].astype(np.int64) >> 1
    if run.settings.gathering == "round":
        gap, weights = math.nan, scheduler.edge_weights()[edges]
    else:  # a few ties, so spare it a copy of all the weights
        picks = (scheduler.pick_of(tie, *run.edges[tie]) for tie in edges)
        gap, weights = float(ties["gap"][0]), np.array([scheduler.weights_of(pick)[0] for pick in picks])
    opinions = members["before"].copy(), run.opinions[nodes]
    receptive = ties["compromised"].copy()
    return Gathering(
        nodes, edges, *opinions, ties["weight"].copy(), weights, receptive, gap, bool(receptive.any())
    )
