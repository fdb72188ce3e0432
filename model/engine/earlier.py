"""The two agents and the tie of a meeting as they were before it, for ``agent_before`` and ``tie_before``.

Each end has one row: its node, its number, the opinion, and the values of the agent, the tie and the end.
"""

from typing import Any

import numpy as np

from model.compiling.jit import kernel
from model.engine.meetings import Meeting, State

__all__ = ["agent_before", "new_earlier", "remember", "tie_before"]

_NODE, _END, _OPINION, _VALUES = range(4)


def new_earlier(value_count: int) -> np.ndarray:
    return np.full((2, _VALUES + value_count), -1.0)


@kernel
def remember(state: State, meeting: Meeting) -> None:
    for side in range(2):
        row, end = state.earlier[side], meeting.ends[side]
        row[_NODE], row[_END], row[_OPINION] = end.agent.index, end.tie.index, end.agent.opinion
        column = _copy(state.agent_values, end.agent.index, row, _VALUES)
        column = _copy(state.tie_values, end.tie.index >> 1, row, column)
        _copy(state.end_values, end.tie.index, row, column)


@kernel
def _copy(table: np.ndarray, index: int, row: np.ndarray, start: int) -> int:
    for offset in range(table.shape[1]):
        row[start + offset] = table[min(index, len(table) - 1), offset]  # one row may stand for all
    return start + table.shape[1]


def agent_before(context: Any, agent: Any) -> Any:
    """One of the meeting's two agents, with the opinion and the values that it came with."""
    earlier = context.state.earlier
    row = earlier[0 if earlier[0, _NODE] == agent.index else 1]
    if row[_NODE] != agent.index:
        raise ValueError("agent_before knows only the two agents of a meeting of two")
    return context.view_of_earlier_agent(row[_OPINION:], row[_VALUES:], agent.index)


def tie_before(context: Any, tie: Any) -> Any:
    """The meeting's tie, from the same end, with the values that it had before."""
    state = context.state
    row = state.earlier[0 if state.earlier[0, _END] == tie.index else 1]
    if row[_END] != tie.index:
        raise ValueError("tie_before knows only the tie of a meeting of two")
    start = _VALUES + state.agent_values.shape[1]
    return context.view_of_earlier_tie(row[start:], row[start + state.tie_values.shape[1] :], tie.index)
