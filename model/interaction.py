"""The parts of one interaction, for ``AdaptiveDWModel.interact``. The loop calls the same hooks."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from agents import OpinionAgent
from agents.rules import is_receptive
from model.engine.loop import tie_mover
from model.engine.meetings import Meeting, bound_at, meeting_with
from model.errors import InputError
from model.run import Run
from model.scheduling.base import Pick
from model.state.counters import COMPROMISES, INTERACTIONS, KEPT_END, LAST_AGENT, REPLAYED
from model.state.log import write_row
from model.state.ties import NO_END
from model.stepping import Engine

__all__ = [
    "Interaction",
    "Interruption",
    "MeetingUnderWay",
    "interrupt",
    "next_pair",
    "opinion_after",
    "pair_of",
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


def next_pair(engine: Engine) -> Pick:
    """The two who meet next: the scheduler's draw, or the next of the given contacts."""
    run = engine.run
    if run.contacts is None:
        return engine.scheduler.pick()
    number = run.counters.item(REPLAYED)
    i, j = run.contacts[number].tolist()
    return pair_of(run, i, j, f"for contact number {number + 1:,}")


def pair_of(run: Run, i: int, j: int, purpose: str) -> Pick:
    if (tie := run.row_of(i, j)) is None:
        one, other = run.network.labels[i], run.network.labels[j]
        raise InputError(f"{one!r} and {other!r} have no tie {purpose}. Give them one with model.add_tie.")
    return run.scheduler.pick_of(tie, i, j)


class MeetingUnderWay:
    """Its gap and its bounds are those from its start, whatever has happened since."""

    def __init__(self, engine: Engine, pair: Pick, gap: float) -> None:
        self._engine, self._run, self.pair, self.gap = engine, engine.run, pair, gap
        self.end = 2 * pair.edge + (pair.first > pair.second)
        self.bounds = _bounds_at(engine, self.end, pair.first, pair.second)
        self.compromised = bool(is_receptive(gap, max(self.bounds)))
        self.weights = engine.scheduler.weights_of(pair)
        self._for_hooks: Meeting | None = None
        if self._run.acting:
            self._for_hooks = meeting_with(
                engine.context, self.end, pair.first, pair.second, gap, *self.bounds
            )

    def weight_after(self, weight: float) -> float:
        """The weight rule, with the larger of the two bounds, and then any hooks."""
        engine, run = self._engine, self._run
        p = run.rule_parameters._replace(confidence_bound=max(self.bounds))
        weight = run.settings["weight_rule"](weight, self.gap, p)
        if engine.has_hook("weigh"):
            weight = engine.guarded(engine.context.call_weigh, self._for_hooks, weight)
        return weight

    def finish(self, weights: tuple[float, ...], is_a_contact: bool) -> None:
        """Store the new weights, do what follows a meeting, and count it."""
        engine, run, (tie, i, j, _) = self._engine, self._run, self.pair
        pair = run.scheduler.pick_of(tie, i, j) if run.acting else self.pair  # a hook may have moved weights
        engine.scheduler.reweigh(pair, weights)
        if engine.has_hook("after"):
            engine.guarded(engine.context.call_after, self._for_hooks)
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
    if not run.tables:
        return rule(own, theirs, p)
    if run.value_of("is_zealot", i):
        return own
    p = p._replace(
        confidence_bound=run.value_of("confidence_bound", i), compromise=run.value_of("compromise", i)
    )
    if under_way and {i, j} == {under_way.pair.first, under_way.pair.second}:
        is_first = i == under_way.pair.first
        end, bounds = under_way.end ^ (not is_first), under_way.bounds[:: 1 if is_first else -1]
    elif (tie := run.row_of(i, j)) is not None:
        end = 2 * tie + (i > j)
        bounds = _bounds_at(engine, end, i, j)
    else:
        return rule(own, theirs, p)
    if not run.tables.column("listens")[end >> 1, end & 1]:
        return own
    proposed = rule(own, theirs, p._replace(confidence_bound=bounds[0]))
    if not engine.has_hook("move"):
        return proposed
    meeting = meeting_with(engine.context, end, i, j, abs(own - theirs), *bounds)
    return engine.guarded(engine.context.call_move, meeting.ends[0], proposed)


def _bounds_at(engine: Engine, end: int, i: int, j: int) -> tuple[float, ...]:
    if not engine.run.tables:
        return (engine.run.settings["confidence_bound"],) * 2
    context = engine.context
    return engine.guarded(lambda: (bound_at(context, end, i), bound_at(context, end ^ 1, j)))
