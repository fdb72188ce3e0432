"""What happens round the variations' hooks. Each function here runs compiled, or as it stands in Python.

``run`` is the ``self`` that hooks get: every parameter, the ``state``, the functions of ``SERVICES`` and
``ANSWERS``, and for each hook a ``call_…`` that passes through every variation that is on.
``model.varied.program`` makes it.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from agents.rules import is_receptive
from model.engine.jit import cold_kernel, kernel
from model.engine.ties import NO_END, Ties, end_between, move_end, node_at

INTERACTIONS, COMPROMISES, BLAME, LAST_AGENT, DOUBT, KEPT_END, NEWCOMER, MOVES, RESTLESS = range(9)
"""The cells of ``State.notes``. BLAME: the hook that is running. DOUBT: the stopping rule must look again."""

ONE_WAY = 1
"""The bit of ``run.switches`` that says that some end may not listen. Bit n + 1: variation n is on."""


class State(NamedTuple):
    opinions: np.ndarray
    agent_values: np.ndarray
    tie_values: np.ndarray
    end_values: np.ndarray
    ties: Ties
    words: np.ndarray  # the random stream
    notes: np.ndarray
    leashes: np.ndarray
    marks: np.ndarray  # scratch space, all False between uses


class Renewal(NamedTuple):
    """What the values of a moved tie become. NaN keeps the old one."""

    ties: np.ndarray
    ends: np.ndarray
    sources: np.ndarray  # end value → the column of its agent that it copies, or −1


class End(NamedTuple):
    """A meeting as one of its two agents lives it. ``gap`` and ``bound`` are from before it."""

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
def bound_at(run: Any, end: int) -> float:
    return _bound_of(run, run.agent_at(node_at(run.state.ties, end)), run.tie_at(end))


@kernel
def _bound_of(run: Any, agent: Any, tie: Any) -> float:
    bound = run.call_bound(agent, tie, agent.confidence_bound)
    return bound if _listens(run, agent, tie) else 0.0


@kernel
def _listens(run: Any, agent: Any, tie: Any) -> bool:
    # Most runs then never read a tie's row, which is seldom in the processor's nearest cache.
    return (agent.is_zealot == 0) & (not run.switches & ONE_WAY or tie.listens != 0)


@kernel
def meeting_at(run: Any, end: int, i: int, j: int) -> Meeting:
    """The meeting that would now take place between the node i, at ``end``, and j at the other end."""
    first, second = run.agent_at(i), run.agent_at(j)
    bounds = _bound_of(run, first, run.tie_at(end)), _bound_of(run, second, run.tie_at(end ^ 1))
    return meeting_with(run, end, i, j, abs(first.opinion - second.opinion), *bounds)


@kernel
def meeting_with(run: Any, end: int, i: int, j: int, gap: float, bound: float, other_bound: float) -> Meeting:
    first, second, near, far = run.agent_at(i), run.agent_at(j), run.tie_at(end), run.tie_at(end ^ 1)
    one = End(first, second, near, gap, bound, is_receptive(gap, bound), _listens(run, first, near))
    other = End(
        second, first, far, gap, other_bound, is_receptive(gap, other_bound), _listens(run, second, far)
    )
    return Meeting((first, second), (one, other), near, gap, one.receptive | other.receptive)


@kernel
def response(run: Any, end: End, proposed: float) -> float:
    """An agent's new opinion, given the one that the opinion rule proposes."""
    return run.call_move(end, proposed) if end.listens else end.agent.opinion


@cold_kernel
def move_tie(state: State, renewal: Renewal, listens: int) -> tuple[int, int, int, int]:
    """Do what ``reconnect`` asked for. Returns the edge, and the keeper, the dropped and the newcomer."""
    ties, kept, newcomer = state.ties, state.notes[KEPT_END], state.notes[NEWCOMER]
    keeper, dropped = node_at(ties, kept), node_at(ties, kept ^ 1)
    directions = state.end_values[kept, listens], state.end_values[kept ^ 1, listens]
    end = move_end(ties, kept, newcomer)
    for column in range(len(renewal.ties)):
        if not math.isnan(renewal.ties[column]):
            state.tie_values[end >> 1, column] = renewal.ties[column]
    for side in (end, end ^ 1):
        for column in range(len(renewal.ends)):
            if renewal.sources[column] >= 0:
                state.end_values[side, column] = state.agent_values[
                    node_at(ties, side), renewal.sources[column]
                ]
            elif not math.isnan(renewal.ends[column]):
                state.end_values[side, column] = renewal.ends[column]
    state.end_values[end, listens], state.end_values[end ^ 1, listens] = directions
    state.notes[KEPT_END] = NO_END
    state.notes[MOVES] += 1
    return end >> 1, keeper, dropped, newcomer


# What a hook may call on ``self``, besides ``random``.


def normal(run: Any) -> float:
    """A number from the standard normal distribution."""
    return math.sqrt(-2 * math.log(1 - run.random())) * math.cos(2 * math.pi * run.random())


def time(run: Any) -> int:
    """The number of interactions before this one."""
    return int(run.state.notes[INTERACTIONS])


def anyone(run: Any) -> Any:
    """A uniformly drawn agent."""
    node = int(run.random() * len(run.state.opinions))
    run.state.notes[LAST_AGENT] = node
    if run.state.leashes[node]["reach"] < math.inf:
        run.state.notes[DOUBT] = 1
    return run.agent_at(node)


def rewire(run: Any, end: End) -> bool:
    """Once this meeting is over, ``end`` keeps its tie, and a uniformly drawn stranger gets the other end."""
    marks, keeper = run.state.marks, end.agent.index
    starts, neighbours, stops = run.state.ties.adjacency
    if stops[keeper] - starts[keeper] >= len(marks) - 1:
        return False
    for place in range(starts[keeper], stops[keeper]):
        marks[neighbours[place]] = True
    stranger = keeper
    while stranger == keeper or marks[stranger]:
        stranger = int(run.random() * len(marks))
    for place in range(starts[keeper], stops[keeper]):
        marks[neighbours[place]] = False
    run.state.notes[KEPT_END], run.state.notes[NEWCOMER] = end.tie.index, stranger
    return True


def reconnect(run: Any, end: End, agent: Any) -> bool:
    """Like ``rewire``, to an agent of your choice. False, and nothing happens, if it is no stranger."""
    keeper = end.agent.index
    if agent.index == keeper or end_between(run.state.ties, keeper, agent.index) != NO_END:
        return False
    run.state.notes[KEPT_END], run.state.notes[NEWCOMER] = end.tie.index, agent.index
    return True


SERVICES = (normal, time, anyone, rewire, reconnect)


# The run's answers to ``model.engine.judges``.


def reach_at(run: Any, place: int) -> float:
    end: Any = np.int64(run.state.ties.ends[place])
    return max(bound_at(run, end), bound_at(run, end ^ 1))


def reach_between(run: Any, one: int, other: int) -> float:
    end = end_between(run.state.ties, one, other)
    return -1.0 if end == NO_END else max(bound_at(run, end), bound_at(run, end ^ 1))


def longest_reach(run: Any) -> float:
    return math.inf


def restless_tie(run: Any) -> tuple[int, int]:
    """Look on from the tie that was found last, so that all the looks of a run add up to few passes."""
    ties, notes = run.state.ties, run.state.notes
    for _ in range(len(ties.edges) if run.has_at_rest() else 0):
        end = 2 * notes[RESTLESS]
        i, j = node_at(ties, end), node_at(ties, end ^ 1)
        if not run.call_at_rest(meeting_at(run, end, i, j)):
            return i, j
        notes[RESTLESS] = (notes[RESTLESS] + 1) % len(ties.edges)
    return -1, -1


ANSWERS = (reach_at, reach_between, longest_reach, restless_tie)
