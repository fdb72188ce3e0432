"""Who is receptive in a meeting, where more than the gap and the bounds decides that.

A soft bound comes first, and then any variation's ``is_compromise``. The rules, which compare a gap with a
bound themselves, are given a bound that leads them to the same verdict.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from agents.rules import is_receptive
from agents.variations.softness import chance_of_listening
from model.compiling.jit import kernel
from model.engine.earlier import remember
from model.engine.meetings import End, Meeting
from model.state.random_stream import next_number

__all__ = ["bound_for_rules", "meeting_opener", "softened", "with_verdicts"]

kernel(chance_of_listening)

_A_LITTLE = 1e-12


@cache
def meeting_opener(remembers: bool, is_soft: bool, asks: bool) -> Callable[[Any, Meeting], Meeting]:
    """Gives a meeting that is about to take place its last verdict. It may draw numbers, so call it once."""

    def opened(context: Any, meeting: Meeting) -> Meeting:
        if remembers:
            remember(context.state, meeting)
        if is_soft:
            meeting = softened(meeting, next_number(context.state.stream), context.softness)
        if asks:
            meeting = _as_the_hooks_say(context, meeting)
        return meeting

    return kernel(opened)


@kernel
def softened(meeting: Meeting, chance: float, softness: float) -> Meeting:
    one, other = meeting.ends
    first = one.listens & (chance < chance_of_listening(meeting.gap, one.bound, softness))
    second = other.listens & (chance < chance_of_listening(meeting.gap, other.bound, softness))
    return with_verdicts(meeting, first, second, first | second)


@kernel
def _as_the_hooks_say(context: Any, meeting: Meeting) -> Meeting:
    """If they overturn the verdict, theirs holds for each end that listens."""
    one, other = meeting.ends
    if not (one.listens or other.listens):
        return meeting
    said = context.call_is_compromise(meeting, meeting.compromised)
    if said == meeting.compromised:
        return meeting
    return with_verdicts(meeting, said & one.listens, said & other.listens, said)


@kernel
def with_verdicts(meeting: Meeting, first: bool, second: bool, compromised: bool) -> Meeting:
    one, other = meeting.ends
    ends = (
        End(one.agent, one.other, one.tie, one.gap, one.bound, first, one.listens),
        End(other.agent, other.other, other.tie, other.gap, other.bound, second, other.listens),
    )
    return Meeting(meeting.agents, ends, meeting.tie, meeting.gap, compromised)


@kernel
def bound_for_rules(bound: float, gap: float, receptive: bool) -> float:
    """The bound, moved just as far as it takes for ``is_receptive(gap, bound)`` to give this verdict."""
    if is_receptive(gap, bound) == receptive:
        return bound
    return gap + _A_LITTLE * (1.0 + gap) if receptive else gap
