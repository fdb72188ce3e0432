"""What a hook may call on ``self``. Each function runs compiled, or as it stands in Python.

One that hands out an agent or a tie from outside the meeting raises ``DOUBT``, since the hook may change it.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from model.compiling.jit import cold_kernel
from model.engine.earlier import agent_before, tie_before
from model.engine.meetings import End
from model.scheduling.base import Kernels
from model.state.adjacency import Adjacency, around
from model.state.counters import DOUBT, INTERACTIONS, KEPT_END, LAST_AGENT, NEWCOMER
from model.state.random_stream import next_number
from model.state.ties import NO_END, end_between, node_at

__all__ = ["services_with"]


def random(context: Any) -> float:
    """A uniform number in [0, 1), from the run's seed."""
    return float(next_number(context.state.stream))


def normal(context: Any) -> float:
    """A number from the standard normal distribution."""
    return math.sqrt(-2 * math.log(1 - context.random())) * math.cos(2 * math.pi * context.random())


def time(context: Any) -> int:
    """The number of interactions before this one."""
    return int(context.state.counters[INTERACTIONS])


def agent_count(context: Any) -> int:
    return len(context.state.opinions)


def anyone(context: Any) -> Any:
    """A uniformly drawn agent."""
    state = context.state
    node = int(context.random() * len(state.opinions))
    state.counters[LAST_AGENT] = node
    if state.leashes[np.uint64(node)]["reach"] < math.inf:
        state.counters[DOUBT] = 1
    return context.view_of_agent(node)


def agent_at(context: Any, index: int) -> Any:
    """The agent with this index, from 0 to N − 1."""
    if not 0 <= index < len(context.state.opinions):
        raise IndexError("agent_at needs an index from 0 to agent_count() - 1")
    context.state.counters[DOUBT] = 1
    return context.view_of_agent(int(index))


def neighbours_of(context: Any, agent: Any) -> Any:
    """The agents that it is tied to, in the order of ``ties_of``."""
    adjacency = context.state.ties.adjacency
    context.state.counters[DOUBT] = 1
    return context.views_of_agents(adjacency.neighbours[around(adjacency, agent.index)])


def ties_of(context: Any, agent: Any) -> Any:
    """Its ties, each seen from its own end."""
    ties = context.state.ties
    context.state.counters[DOUBT] = 1
    return context.views_of_ties(ties.ends[around(ties.adjacency, agent.index)])


def agent_across(context: Any, tie: Any) -> Any:
    """The agent at the far end of a tie, as seen from this end."""
    return context.view_of_agent(node_at(context.state.ties, tie.index ^ 1))


def rewire(context: Any, end: End) -> bool:
    """Once this meeting is over, ``end`` keeps its tie, and a uniformly drawn stranger gets the other end."""
    state = context.state
    stranger = _draw_stranger(state.ties.adjacency, state.marks, state.stream, end.agent.index)
    if stranger >= 0:
        state.counters[KEPT_END], state.counters[NEWCOMER] = end.tie.index, stranger
    return stranger >= 0


@cold_kernel
def _draw_stranger(adjacency: Adjacency, marks: np.ndarray, stream: np.ndarray, node: int) -> int:
    """Anyone to whom the node is not tied, or −1 if there is nobody."""
    neighbours = adjacency.neighbours[around(adjacency, node)]
    if len(neighbours) >= len(marks) - 1:
        return -1
    for neighbour in neighbours:
        marks[neighbour] = True
    stranger = node
    while stranger == node or marks[stranger]:
        stranger = int(next_number(stream) * len(marks))
    for neighbour in neighbours:
        marks[neighbour] = False
    return stranger


def reconnect(context: Any, end: End, agent: Any) -> bool:
    """Like ``rewire``, to an agent of your choice. False, and nothing happens, if it is no stranger."""
    keeper = end.agent.index
    if agent.index == keeper or end_between(context.state.ties, keeper, agent.index) != NO_END:
        return False
    context.state.counters[KEPT_END], context.state.counters[NEWCOMER] = end.tie.index, agent.index
    return True


def services_with(scheduler: Kernels) -> dict[str, Callable[..., Any]]:
    """Every service by name. Those on weights depend on the scheduler, which holds them."""
    holders_of, weight_in, reweigh = scheduler.holders_of, scheduler.weight_of, scheduler.reweigh

    def weight_of(context: Any, tie: Any) -> float:
        """A tie's weight; under node selection, the product of its agents' activities."""
        ties, weights, end = context.state.ties, context.state.weights, tie.index
        holders = holders_of(weights, end >> 1, node_at(ties, end), node_at(ties, end ^ 1))
        weight = float(weight_in(weights, holders[0]))
        return weight * float(weight_in(weights, holders[-1])) if len(holders) > 1 else weight

    def set_weight_of(context: Any, tie: Any, weight: float) -> None:
        ties, weights, end = context.state.ties, context.state.weights, tie.index
        holders = holders_of(weights, end >> 1, node_at(ties, end), node_at(ties, end ^ 1))
        if len(holders) > 1:
            raise ValueError("under selection 'node' ties have no weights of their own to set")
        if not 0 <= weight <= 1:
            raise ValueError("a weight must stay a number from 0 to 1")
        reweigh(weights, holders[0], abs(float(weight)))

    functions = (
        random,
        normal,
        time,
        agent_count,
        anyone,
        agent_at,
        neighbours_of,
        ties_of,
        agent_across,
        agent_before,
        tie_before,
        rewire,
        reconnect,
    )
    return {function.__name__: function for function in (*functions, weight_of, set_weight_of)}
