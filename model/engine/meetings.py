"""A meeting as the hooks see it, and the bounds that it rests on.

``context`` is the hooks' ``self``, which ``program.py`` makes: every parameter, the run's ``state``, the
``services``, and for each hook a ``call_…`` that passes through every variation that is on.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from agents.rules import is_receptive
from model.clustering.bounds import SharedBound
from model.compiling.jit import cold_kernel, kernel
from model.state.counters import KEPT_END, MOVES, NEWCOMER, RESTLESS_TIE
from model.state.tables import Renewal
from model.state.ties import NO_END, Ties, end_between, move_end, node_at

__all__ = ["BOUNDS", "End", "Meeting", "State", "bound_at", "meeting_at", "meeting_with", "move_tie"]


class State(NamedTuple):
    """The arrays of a ``Run``, in the form that compiled code takes."""

    opinions: np.ndarray
    agent_values: np.ndarray
    tie_values: np.ndarray
    end_values: np.ndarray
    renewal: Renewal
    ties: Ties
    weights: Any  # the scheduler's state
    stream: np.ndarray
    counters: np.ndarray
    leashes: np.ndarray
    shared_bound: SharedBound  # all that the stopping rule needs while the agents are alike
    marks: np.ndarray  # working space, all False between uses
    earlier: np.ndarray  # see earlier.py


class End(NamedTuple):
    """A meeting from the side of one of its two agents. ``gap`` and ``bound`` are from before it."""

    agent: Any
    other: Any
    tie: Any
    gap: float
    bound: float
    receptive: bool
    listens: bool  # neither a zealot nor the followed end of a one-way tie


class Meeting(NamedTuple):
    agents: tuple[Any, Any]
    ends: tuple[End, End]
    tie: Any
    gap: float
    compromised: bool


@kernel
def bound_at(context: Any, end: int, node: int) -> float:
    """The confidence bound of a node at its end of a tie."""
    agent, tie = context.view_of_agent(node), context.view_of_tie(end)
    bound = context.call_bound(agent, tie, context.own_bound_of(agent))
    return bound if context.is_listening(agent, tie) else 0.0


def gap_of_opinions(context: Any, i: int, j: int) -> float:
    """A context's ``gap_between_nodes``, unless a variation has a ``distance``."""
    return abs(context.view_of_agent(i).opinion - context.view_of_agent(j).opinion)


def gap_by_distance(context: Any, i: int, j: int) -> float:
    """The hooks always get the smaller node first, so a pair has one distance."""
    one, other = context.view_of_agent(min(i, j)), context.view_of_agent(max(i, j))
    return context.call_distance(one, other, abs(one.opinion - other.opinion))


@kernel
def meeting_at(context: Any, end: int, i: int, j: int) -> Meeting:
    """The meeting that would now take place between the node i, at ``end``, and j at the other end."""
    gap = context.gap_between_nodes(i, j)
    return meeting_with(context, end, i, j, gap, bound_at(context, end, i), bound_at(context, end ^ 1, j))


@kernel
def meeting_with(
    context: Any, end: int, i: int, j: int, gap: float, bound: float, other_bound: float
) -> Meeting:
    first, second = context.view_of_agent(i), context.view_of_agent(j)
    near, far = context.view_of_tie(end), context.view_of_tie(end ^ 1)
    listens = context.is_listening(first, near), context.is_listening(second, far)
    one = End(first, second, near, gap, bound, is_receptive(gap, bound), listens[0])
    other = End(second, first, far, gap, other_bound, is_receptive(gap, other_bound), listens[1])
    return Meeting((first, second), (one, other), near, gap, one.receptive | other.receptive)


@cold_kernel
def move_tie(state: State, listens: int) -> tuple[int, int, int, int]:
    """Do what ``reconnect`` asked for. Returns the tie, and the keeper, the dropped and the newcomer.

    ``listens`` is the column of that value, which the tie keeps.
    """
    ties, renewal, counters = state.ties, state.renewal, state.counters
    kept, newcomer = counters[KEPT_END], counters[NEWCOMER]
    keeper, dropped = node_at(ties, kept), node_at(ties, kept ^ 1)
    directions = state.end_values[kept, listens], state.end_values[kept ^ 1, listens]
    end = move_end(ties, kept, newcomer)
    for column in range(len(renewal.ties)):
        if not math.isnan(renewal.ties[column]):
            state.tie_values[end >> 1, column] = renewal.ties[column]
    for side in (end, end ^ 1):
        for column in range(len(renewal.ends)):
            source = renewal.sources[column]
            if source >= 0:
                state.end_values[side, column] = state.agent_values[node_at(ties, side), source]
            elif not math.isnan(renewal.ends[column]):
                state.end_values[side, column] = renewal.ends[column]
    state.end_values[end, listens], state.end_values[end ^ 1, listens] = directions
    counters[KEPT_END] = NO_END
    counters[MOVES] += 1
    return end >> 1, keeper, dropped, newcomer


# The methods that make a context the ``Bounds`` of the clusters and of the stopping rule.


@kernel
def _reach_of(context: Any, end: int) -> float:
    ties = context.state.ties
    return max(bound_at(context, end, node_at(ties, end)), bound_at(context, end ^ 1, node_at(ties, end ^ 1)))


def reach_at(context: Any, place: int) -> float:
    return _reach_of(context, int(np.int64(context.state.ties.ends[place])))


def reach_between(context: Any, one: int, other: int) -> float:
    end = end_between(context.state.ties, one, other)
    return -1.0 if end == NO_END else _reach_of(context, end)


def reach_in_a_crowd(context: Any, one: int, other: int) -> float:
    """Takes the place of ``reach_between`` where any two agents have a tie, and all ties are alike."""
    return max(bound_at(context, 0, np.int64(one)), bound_at(context, 1, np.int64(other)))  # type: ignore[arg-type]


def longest_reach(context: Any) -> float:
    return math.inf


def restless_tie(context: Any) -> tuple[int, int]:
    """Look on from the tie that was found last, so that all the looks of a run add up to few passes."""
    ties, counters = context.state.ties, context.state.counters
    for _ in range(len(ties.edges)):
        end = 2 * counters[RESTLESS_TIE]
        i, j = node_at(ties, end), node_at(ties, end ^ 1)
        if not context.call_at_rest(meeting_at(context, end, i, j)):
            return i, j
        counters[RESTLESS_TIE] = (counters[RESTLESS_TIE] + 1) % len(ties.edges)
    return -1, -1


BOUNDS = (reach_at, reach_between, longest_reach, restless_tie)
