"""The general loop: ``AdaptiveDWModel.interact``, many times over.

One is made for each program and pair of rules. What it asks about them is a constant to the compiler, which
drops every branch that the run does not need.
"""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from agents.rules import RuleParameters
from model.clustering.by_distance import has_converged_by_distance
from model.clustering.stopping import Witness, has_converged, strays
from model.compiling.jit import LOOP_PATIENCE, Entry, cold_kernel, kernel
from model.engine.meetings import Meeting, meeting_at, move_tie
from model.engine.program import Features, Program, program_with
from model.engine.verdicts import bound_for_rules
from model.scheduling.base import Kernels
from model.scheduling.by_hook import choose_end, most_tries
from model.state.counters import (
    COMPROMISES,
    CONVERGED,
    DOUBT,
    GOING,
    INTERACTIONS,
    KEPT_END,
    REFUSED,
    REPLAYED,
    RUNNING_HOOK,
)
from model.state.log import write_row
from model.state.random_stream import Stream, load_stream, save_stream
from model.state.ties import NO_END, end_between, node_at
from model.user_code.rules import Rule

__all__ = [
    "ALL_TURNED_DOWN",
    "Duties",
    "Watch",
    "general_loop",
    "judge_for",
    "picker",
    "rule_parameters",
    "tie_mover",
]

_NOBODY_LEFT = -2

ALL_TURNED_DOWN = "a million ties in a row were turned down, so nobody can meet"


class Duties(NamedTuple):
    """What decides a loop, besides its program."""

    opinion_rule: Rule
    weight_rule: Rule
    may_converge: bool
    logs: bool
    replays: bool


class Watch(NamedTuple):
    """The reaches that the witness's leashes rest on, for hooks that may narrow a tie."""

    places: np.ndarray  # node → its place on the witness's path
    reaches: np.ndarray  # place → the reach of the tie to the next place


@lru_cache(maxsize=128)
def general_loop(features: Features, duties: Duties) -> Entry:
    program, scheduler = program_with(features), features.scheduler.kernels
    weight_of, reweigh, is_stalled = scheduler.weight_of, scheduler.reweigh, scheduler.is_stalled
    holders_of, pick = scheduler.holders_of, picker(program, duties.replays)
    move, judge = tie_mover(scheduler, program.columns["listens"].offset), judge_for(program)
    opinion_rule, weight_rule, may_converge, logs, replays = duties
    new_opinion, new_weight = opinion_rule.in_a_loop, weight_rule.in_a_loop
    traits_differ = features.traits_differ
    checks_rules = opinion_rule.is_custom or weight_rule.is_custom
    interrupts, has_hooks = program.has("instead"), bool(program.hooks)
    turns_down, overrules = program.has("accepts"), program.overrules_gaps
    opens, open_meeting = program.open_meeting is not None, program.open_meeting or _as_it_is
    hooks_draw = turns_down or opens or program.may_use("random", "normal", "anyone", "rewire")
    moves_ties, sets_weights = program.may_use("rewire", "reconnect"), program.may_use("set_weight_of")
    may_find_no_tie = replays or program.has("choose_tie")
    raises_doubt = turns_down or any(hook.may_change_others for hook in program.hooks)
    watches, always_doubts = _needs_a_watch(program), program.questions_look_around

    def loop(
        context: Any,
        witness: Witness,
        watch: Watch,
        contacts: np.ndarray,
        log: np.ndarray,
        tolerance: float,
        until: int,
    ) -> int:
        """Go on to the time ``until``, and say how that ended."""
        state = context.state
        opinions, weights, counters = state.opinions, state.weights, state.counters
        # These stay in registers. They are stored at the end, and earlier only where a hook needs them.
        stream, time, compromises = load_stream(state.stream), counters[INTERACTIONS], counters[COMPROMISES]
        ending, doubt = GOING, True
        while True:
            if has_hooks:
                counters[INTERACTIONS], counters[COMPROMISES] = time, compromises
            if hooks_draw:
                stream = load_stream(state.stream)
            if may_converge and (doubt or always_doubts) and judge(context, witness, watch, tolerance):
                ending = CONVERGED
                break
            if time >= until:
                break

            # Who meets, if anyone does.
            if interrupts and (context.call_instead() or is_stalled(weights)):
                time, doubt = time + 1, counters[DOUBT] != 0
                continue
            if not replays and is_stalled(weights):
                break
            stream_after, end, i, j, holders = pick(
                context, load_stream(state.stream) if hooks_draw else stream, contacts
            )
            if may_find_no_tie and end == NO_END:
                ending = REFUSED
                break
            if turns_down and end == _NOBODY_LEFT:
                time, doubt = time + 1, True
                continue
            meeting = meeting_at(context, end, i, j)
            if opens:
                save_stream(state.stream, stream_after)
                meeting = open_meeting(context, meeting)
                stream_after = load_stream(state.stream)
            one, other = meeting.ends

            # What the two rules propose.
            x_i, x_j, gap = one.agent.opinion, other.agent.opinion, meeting.gap
            reach, bound_i, bound_j = max(one.bound, other.bound), one.bound, other.bound
            if overrules:
                reach = bound_for_rules(reach, gap, meeting.compromised)
                bound_i = bound_for_rules(bound_i, abs(x_i - x_j), one.receptive)
                bound_j = bound_for_rules(bound_j, abs(x_i - x_j), other.receptive)
            p_tie = rule_parameters(context, reach, context.compromise)
            p_i = rule_parameters(
                context, bound_i, one.agent.compromise if traits_differ else context.compromise
            )
            p_j = rule_parameters(
                context, bound_j, other.agent.compromise if traits_differ else context.compromise
            )
            has_two_weights = len(holders) > 1
            z_before = float(weight_of(weights, holders[0]))
            other_z_before = float(weight_of(weights, holders[-1])) if has_two_weights else 1.0
            z = new_weight(z_before, gap, p_tie)
            other_z = new_weight(other_z_before, gap, p_tie) if has_two_weights else 1.0
            y_i = new_opinion(x_i, x_j, p_i) if one.listens else x_i
            y_j = new_opinion(x_j, x_i, p_j) if other.listens else x_j
            if checks_rules and not (0 <= y_i <= 1 and 0 <= y_j <= 1 and 0 <= z <= 1 and 0 <= other_z <= 1):
                ending = REFUSED
                break
            stream = stream_after
            if hooks_draw:
                save_stream(state.stream, stream)

            # What the hooks make of that.
            if has_hooks:
                z = context.call_weigh(meeting, z)
                other_z = context.call_weigh(meeting, other_z) if has_two_weights else 1.0
                y_i = context.call_move(one, y_i) if one.listens else one.agent.opinion
                y_j = context.call_move(other, y_j) if other.listens else other.agent.opinion
            opinions[np.uint64(i)], opinions[np.uint64(j)] = y_i, y_j
            if sets_weights:  # then the weight may be in another place by now
                holders = holders_of(weights, end >> 1, i, j)
            reweigh(weights, holders[0], z)
            if has_two_weights:
                reweigh(weights, holders[-1], other_z)
            if has_hooks:
                context.call_after(meeting)
            if moves_ties and counters[KEPT_END] != NO_END:
                move(state, context.initial_weight)

            time, compromises = time + 1, compromises + meeting.compromised
            if replays:
                counters[REPLAYED] += 1
            if logs:
                write_row(log, counters, time, i, j, meeting.compromised, gap, z_before * other_z_before)
            if may_converge:
                doubt = _strays(witness, opinions, i) or _strays(witness, opinions, j)
                if raises_doubt:
                    doubt = doubt or counters[DOUBT] != 0
                if watches and not doubt:
                    doubt = _narrowed(context, witness, watch, i) or _narrowed(context, witness, watch, j)

        # Stored here, because Ctrl-C strikes between a call's return and the caller's next line.
        save_stream(state.stream, stream)
        counters[INTERACTIONS], counters[COMPROMISES] = time, compromises
        return ending

    return program.entry(
        loop,
        f"{opinion_rule.fingerprint} {weight_rule.fingerprint} {duties[2:]}",
        cached=program.cacheable and opinion_rule.cacheable and weight_rule.cacheable,
        patience=LOOP_PATIENCE,
        recipe=(general_loop, features, duties),
        users_code_compiles=lambda types: (
            opinion_rule.compiled and weight_rule.compiled and program.compiles(types)
        ),
    )


@kernel
def rule_parameters(context: Any, bound: float, compromise: float) -> RuleParameters:
    return RuleParameters(bound, compromise, context.reinforcement, context.decay, context.engagement)


@kernel
def _as_it_is(context: Any, meeting: Meeting) -> Meeting:
    return meeting


@kernel
def _strays(witness: Witness, opinions: np.ndarray, node: Any) -> bool:
    return strays(witness, np.uint64(node), opinions[np.uint64(node)])  # type: ignore[arg-type]


def picker(program: Program, replays: bool) -> Callable[..., Any]:
    """Gives the stream, the first agent's end of the tie or else ``NO_END``, both agents, and the holders."""
    scheduler = program.features.scheduler.kernels
    draw, tie_of, holders_of = scheduler.draw, scheduler.edge_of, scheduler.holders_of
    needs_the_tie = bool(program.hooks or program.features.one_way or program.features.gathering)

    def drawn(context: Any, stream: Stream, contacts: np.ndarray) -> tuple[Any, ...]:
        state = context.state
        stream, first, second, holders = draw(state.weights, stream)
        tie = tie_of(state.weights, state.ties, first, second, holders[0]) if needs_the_tie else 0
        return stream, 2 * tie + (first > second), np.int64(first), np.int64(second), holders

    def chosen(context: Any, stream: Stream, contacts: np.ndarray) -> tuple[Any, ...]:
        state, end = context.state, choose_end(context)
        first, second = node_at(state.ties, max(end, 0)), node_at(state.ties, max(end, 0) ^ 1)
        holders = holders_of(state.weights, max(end, 0) >> 1, first, second)
        return load_stream(state.stream), end, first, second, holders

    def replayed(context: Any, stream: Stream, contacts: np.ndarray) -> tuple[Any, ...]:
        state = context.state
        first, second = contacts[state.counters[REPLAYED], 0], contacts[state.counters[REPLAYED], 1]
        end = end_between(state.ties, first, second)
        return stream, end, first, second, holders_of(state.weights, max(end, 0) >> 1, first, second)

    pick = kernel(replayed if replays else chosen if program.has("choose_tie") else drawn)
    return _until_accepted(program, pick) if program.has("accepts") else pick


def _until_accepted(program: Program, pick: Callable[..., Any]) -> Callable[..., Any]:
    """Picks until the hooks accept a tie. The end is ``_NOBODY_LEFT`` if they set the last weight to 0."""
    scheduler = program.features.scheduler.kernels
    holders_of, is_stalled = scheduler.holders_of, scheduler.is_stalled
    hooks = {number: hook for number, hook in enumerate(program.hooks) if hook.name == "accepts"}
    to_blame, changes_things = min(hooks), any(hook.scan.may_change_things for hook in hooks.values())

    def accepted(context: Any, stream: Stream, contacts: np.ndarray) -> tuple[Any, ...]:
        state = context.state
        for _ in range(most_tries(len(state.opinions))):
            stream, end, i, j, holders = pick(context, stream, contacts)
            if end == NO_END:
                return stream, end, i, j, holders
            save_stream(state.stream, stream)
            is_accepted = context.call_accepts(meeting_at(context, end, i, j))
            stream = load_stream(state.stream)
            if is_accepted:  # and a hook may have moved weights
                return stream, end, i, j, holders_of(state.weights, end >> 1, i, j)
            if changes_things:
                state.counters[DOUBT] = 1
            if is_stalled(state.weights):
                return stream, _NOBODY_LEFT, i, j, holders
        state.counters[RUNNING_HOOK] = to_blame
        raise ValueError(ALL_TURNED_DOWN)

    return kernel(accepted)


@cache
def tie_mover(scheduler: Kernels, listens: int) -> Callable[..., None]:
    """Moves the tie that a hook has asked for, and tells the scheduler."""
    retie = scheduler.retie

    def move(state: Any, weight: float) -> None:
        tie, keeper, dropped, newcomer = move_tie(state, listens)
        retie(state.weights, tie, keeper, dropped, newcomer, weight)

    return kernel(move)


def judge_for(program: Program) -> Callable[..., bool]:
    """Says whether the run has converged. If not, it leaves the witness and the watch valid."""
    if program.features.all_alike:
        return _judge_under_one_bound
    if program.has("distance"):
        return _judge_by_distance
    return _judge_and_watch if _needs_a_watch(program) else _judge


def _needs_a_watch(program: Program) -> bool:
    return program.may_narrow_ties and not (program.has("distance") or program.features.gathering)


@kernel
def _judge_by_distance(context: Any, witness: Witness, watch: Watch, tolerance: float) -> bool:
    converged = has_converged_by_distance(witness, context, tolerance)
    context.state.counters[DOUBT] = 0
    return converged


@kernel
def _judge_under_one_bound(context: Any, witness: Witness, watch: Watch, tolerance: float) -> bool:
    return has_converged(witness, context.state.opinions, context.state.shared_bound, tolerance)


@kernel
def _judge(context: Any, witness: Witness, watch: Watch, tolerance: float) -> bool:
    converged = has_converged(witness, context.state.opinions, context, tolerance)
    context.state.counters[DOUBT] = 0
    return converged


@cold_kernel
def _judge_and_watch(context: Any, witness: Witness, watch: Watch, tolerance: float) -> bool:
    if _judge(context, witness, watch, tolerance):
        return True
    for place in range(witness.length[0]):
        node = witness.path[place]
        watch.places[node] = place
        if place + 1 < witness.length[0]:
            watch.reaches[place] = context.reach_between(node, witness.path[place + 1])
    return False


@kernel
def _narrowed(context: Any, witness: Witness, watch: Watch, node: int) -> bool:
    """Whether a tie of the witness at this node reaches less far than it did."""
    if witness.leashes[np.uint64(node)]["reach"] < math.inf:
        here = watch.places[node]
        for place in range(max(here - 1, 0), min(here + 1, witness.length[0] - 1)):
            if context.reach_between(witness.path[place], witness.path[place + 1]) < watch.reaches[place]:
                return True
    return False
