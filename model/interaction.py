"""The parts of one interaction, for ``AdaptiveDWModel.interact``. The loop calls the same hooks."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from agents import OpinionAgent
from agents.rules import is_receptive
from model.engine.earlier import remember
from model.engine.loop import ALL_TURNED_DOWN, tie_mover
from model.engine.meetings import Meeting, bound_at, meeting_at, meeting_with
from model.engine.verdicts import bound_for_rules
from model.errors import InputError
from model.run import Run
from model.scheduling.base import Pick
from model.scheduling.by_hook import most_tries
from model.state.counters import COMPROMISES, INTERACTIONS, KEPT_END, LAST_AGENT, REPLAYED, RUNNING_HOOK
from model.state.log import write_row
from model.state.ties import NO_END
from model.stepping import Engine

__all__ = [
    "Interaction",
    "Interruption",
    "MeetingUnderWay",
    "end_of",
    "interrupt",
    "next_pair",
    "opinion_after",
    "pair_of",
    "pass_time",
    "undivided",
]


class Interaction(NamedTuple):
    """What happened in one interaction. The weights are the edge's, or the two agents' activities."""

    edge: int
    first: int
    second: int
    opinions_before: tuple[float, float]
    opinions_after: tuple[float, float]
    weights_before: tuple[float, ...]
    weights_after: tuple[float, ...]
    compromised: bool


class Interruption(NamedTuple):
    """What took a meeting's place. ``cause`` is a variation's name, or empty if nobody could meet."""

    cause: str
    agent: int  # −1 if it drew none
    opinion_before: float
    opinion_after: float


@contextmanager
def undivided(run: Run) -> Iterator[None]:
    """Keep the ties as they are. If the meeting fails, take its draw back, so no run slips past a fault."""
    if run.is_logging:
        run.make_room_in_the_log(1)
    stream, run.is_in_a_meeting = run.scheduler.stream.copy(), True
    try:
        yield
    except Exception:
        run.scheduler.stream[:] = stream
        raise
    finally:
        run.is_in_a_meeting = False


def interrupt(engine: Engine) -> Interruption | None:
    """Let something such as noise take the meeting's place. If it does, it counts as an interaction."""
    if not engine.has_hook("instead"):
        return None
    run = engine.run
    before, run.counters[LAST_AGENT] = run.opinions.copy(), -1
    number, agent = engine.guarded(engine.context.call_instead), run.counters.item(LAST_AGENT)
    if not (number or run.scheduler.stalled):
        return None
    run.counters[INTERACTIONS] += 1
    cause = engine.program.hooks[number - 1].variation.__name__ if number else ""
    opinions = (before.item(agent), run.opinions.item(agent)) if agent >= 0 else (math.nan, math.nan)
    return Interruption(cause, agent, *opinions)


def pass_time(run: Run) -> Interruption:
    """An interaction in which nobody could meet."""
    run.counters[INTERACTIONS] += 1
    return Interruption("", -1, math.nan, math.nan)


def next_pair(engine: Engine) -> Pick | None:
    """The two who meet next: the scheduler's draw, or the next of the given contacts.

    None if the hooks, while they turned ties down, have set the last weight to 0.
    """
    run = engine.run
    if run.contacts is None:
        return (
            engine.guarded(_accepted_pair, engine) if engine.has_hook("accepts") else engine.scheduler.pick()
        )
    number = run.counters.item(REPLAYED)
    i, j = run.contacts[number].tolist()
    return pair_of(run, i, j, f"for contact number {number + 1:,}")


def _accepted_pair(engine: Engine) -> Pick | None:
    context, scheduler = engine.context, engine.scheduler
    for _ in range(most_tries(len(engine.run.opinions))):
        pair = scheduler.pick()
        if context.call_accepts(meeting_at(context, end_of(pair), pair.first, pair.second)):
            return scheduler.pick_of(*pair[:3])  # a hook may have moved weights
        if scheduler.stalled:
            return None
    engine.run.counters[RUNNING_HOOK] = [hook.name for hook in engine.program.hooks].index("accepts")
    raise ValueError(ALL_TURNED_DOWN)


def end_of(pair: Pick) -> int:
    """The first agent's end of their tie."""
    return 2 * pair.edge + (pair.first > pair.second)


def pair_of(run: Run, i: int, j: int, purpose: str) -> Pick:
    if (tie := run.row_of(i, j)) is None:
        one, other = run.network.labels[i], run.network.labels[j]
        raise InputError(f"{one!r} and {other!r} have no tie {purpose}. Give them one with model.add_tie.")
    return run.scheduler.pick_of(tie, i, j)


class MeetingUnderWay:
    """Its gap, its bounds and who is receptive are those from its start, whatever has happened since."""

    def __init__(self, engine: Engine, pair: Pick, gap: float) -> None:
        self._engine, self._run, self.pair, self.gap = engine, engine.run, pair, gap
        self.end = end_of(pair)
        self.bounds = _bounds_at(engine, self.end, pair.first, pair.second)
        self.compromised = bool(is_receptive(gap, max(self.bounds)))
        self.weights = engine.scheduler.weights_of(pair)
        self.for_hooks: Meeting | None = None
        if self._run.acting or self._run.settings.is_soft:
            meeting = _meeting_for_hooks(engine, self.end, pair.first, pair.second, gap, self.bounds)
            if engine.program.open_meeting:
                meeting = engine.guarded(engine.program.open_meeting, engine.context, meeting)
            self.for_hooks, self.gap, self.compromised = meeting, meeting.gap, bool(meeting.compromised)

    def weight_after(self, weight: float) -> float:
        """The weight rule, with the larger of the two bounds, and then any hooks."""
        engine, run = self._engine, self._run
        p = run.rule_parameters._replace(
            confidence_bound=bound_for_rules(max(self.bounds), self.gap, self.compromised)
        )
        weight = run.settings["weight_rule"](weight, self.gap, p)
        if engine.has_hook("weigh"):
            weight = engine.guarded(engine.context.call_weigh, self.for_hooks, weight)
        return weight

    def finish(self, weights: tuple[float, ...], is_a_contact: bool) -> None:
        """Store the new weights, do what follows a meeting, and count it."""
        engine, run, (tie, i, j, _) = self._engine, self._run, self.pair
        pair = run.scheduler.pick_of(tie, i, j) if run.acting else self.pair  # a hook may have moved weights
        engine.scheduler.reweigh(pair, weights)
        if engine.has_hook("after"):
            engine.guarded(engine.context.call_after, self.for_hooks)
        if run.counters[KEPT_END] != NO_END:
            move = tie_mover(run.scheduler.kernels, engine.program.columns["listens"].offset)
            engine.guarded(move, engine.context.state, run.settings["initial_weight"])
        run.counters[INTERACTIONS] += 1
        run.counters[COMPROMISES] += self.compromised
        run.counters[REPLAYED] += is_a_contact
        if run.is_logging:
            write_row(
                run.log,
                run.counters,
                run.interactions,
                i,
                j,
                self.compromised,
                self.gap,
                math.prod(self.weights),
            )


def opinion_after(
    engine: Engine, agent: OpinionAgent, other: OpinionAgent, under_way: MeetingUnderWay | None
) -> float:
    """The opinion rule with the agent's own c and μ, and then any hooks. The two need not be meeting."""
    run, i, j, own, theirs = engine.run, agent.index, other.index, agent.opinion, other.opinion
    rule, p = run.settings["opinion_rule"], run.rule_parameters
    if under_way and {i, j} != {under_way.pair.first, under_way.pair.second}:
        under_way = None
    if not (run.tables or (under_way and under_way.for_hooks)):
        return rule(own, theirs, p)
    if run.value_of("is_zealot", i):
        return own
    p = p._replace(
        confidence_bound=run.value_of("confidence_bound", i), compromise=run.value_of("compromise", i)
    )
    if under_way:
        side = int(i != under_way.pair.first)
        end, bounds = under_way.end ^ side, under_way.bounds[:: -1 if side else 1]
    elif (tie := run.row_of(i, j)) is not None:
        end = 2 * tie + (i > j)
        bounds = _bounds_at(engine, end, i, j)
    else:
        return rule(own, theirs, p)
    if run.tables and not run.tables.column("listens")[end >> 1, end & 1]:
        return own
    if not (engine.program.overrules_gaps or engine.has_hook("move")):
        return rule(own, theirs, p._replace(confidence_bound=bounds[0]))

    if under_way and under_way.for_hooks and engine.program.overrules_gaps:
        own_end = under_way.for_hooks.ends[side]
    else:
        meeting = _meeting_for_hooks(engine, end, i, j, abs(own - theirs), bounds)
        own_end = meeting.ends[0]
        if not run.is_in_a_meeting:
            remember(engine.context.state, meeting)
    bound = bound_for_rules(own_end.bound, abs(own - theirs), own_end.receptive)
    proposed = rule(own, theirs, p._replace(confidence_bound=bound))
    return engine.guarded(engine.context.call_move, own_end, proposed)


def _meeting_for_hooks(
    engine: Engine, end: int, i: int, j: int, gap: float, bounds: tuple[float, ...]
) -> Meeting:
    if engine.has_hook("distance"):
        gap = engine.guarded(engine.context.gap_between_nodes, i, j)
    return meeting_with(engine.context, end, i, j, gap, *bounds)


def _bounds_at(engine: Engine, end: int, i: int, j: int) -> tuple[float, ...]:
    if not engine.run.tables:
        return (engine.run.settings["confidence_bound"],) * 2
    context = engine.context
    return engine.guarded(lambda: (bound_at(context, end, i), bound_at(context, end ^ 1, j)))
