"""The compiled loop for a run with variations: ``AdaptiveDWModel.interact``, many times over."""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from agents.rules import RuleParameters
from model.engine.jit import cold_kernel, entry, kernel
from model.engine.random_stream import load_stream, save_stream
from model.engine.stopping import Witness, has_converged, strays
from model.engine.ties import NO_END
from model.user_code.rules import Rule
from model.varied.meetings import (
    COMPROMISES,
    DOUBT,
    INTERACTIONS,
    KEPT_END,
    Renewal,
    State,
    meeting_at,
    move_tie,
    response,
)
from model.varied.program import Program

__all__ = ["Watch", "compiled_loop", "compiled_move"]


class Watch(NamedTuple):
    """The reaches that the witness's leashes rest on.

    Our variations never narrow a receptive tie, so for them the leashes are enough. A user's may.
    """

    places: np.ndarray  # node → its place on the witness's path
    reaches: np.ndarray  # place → the reach of the tie to the next place


@cold_kernel
def _judge(run: Any, witness: Witness, watch: Watch, tolerance: float) -> bool:
    """Whether the run has converged. If not, the witness and the watch are left valid."""
    run.state.notes[DOUBT] = 0
    if has_converged(witness, run.state.opinions, run, tolerance):
        return True
    for place in range(witness.length[0] if len(watch.places) else 0):
        node = witness.path[place]
        watch.places[node] = place
        if place + 1 < witness.length[0]:
            watch.reaches[place] = run.reach_between(node, witness.path[place + 1])
    return False


@kernel
def _narrowed(run: Any, witness: Witness, watch: Watch, node: Any) -> bool:
    """Whether a tie of the witness at this node reaches less far than it did."""
    if witness.leashes[node].reach < math.inf:
        here = watch.places[node]
        for place in range(max(here - 1, 0), min(here + 1, witness.length[0] - 1)):
            if run.reach_between(witness.path[place], witness.path[place + 1]) < watch.reaches[place]:
                return True
    return False


@kernel
def _at(p: RuleParameters, bound: float, compromise: float) -> RuleParameters:
    return RuleParameters(bound, compromise, p.reinforcement, p.decay, p.engagement)


@kernel
def _in_range(value: float) -> bool:
    return 0 <= value <= 1


@cache
def _mover(scheduler: Any) -> Callable[..., None]:
    retie = scheduler.kernels.retie

    def move(state: State, picker: Any, renewal: Renewal, listens: int, weight: float) -> None:
        edge, keeper, dropped, newcomer = move_tie(state, renewal, listens)
        retie(picker, edge, keeper, dropped, newcomer, weight)

    move.__qualname__ += scheduler.name
    return kernel(move)


@cache
def compiled_move(scheduler: Any) -> Any:
    """Move the tie that a hook has asked for, and tell the scheduler."""
    return entry(_mover(scheduler))


@lru_cache(maxsize=64)
def compiled_loop(
    program: Program, scheduler: Any, opinion_rule: Rule, weight_rule: Rule
) -> Callable[..., bool]:
    """The loop for one catalogue, scheduler and pair of rules."""
    draw, weight_of, reweigh, is_stalled, edge_of, _ = scheduler.kernels
    new_opinion, new_weight, move = opinion_rule.kernel, weight_rule.kernel, _mover(scheduler)
    # Constants to the compiler, which drops the branches that they rule out.
    custom = opinion_rule.is_custom or weight_rule.is_custom
    watchful, listens = bool(program.catalogue.user_variations), program.columns["listens"].offset

    def loop(
        run: Any,
        picker: Any,
        witness: Witness,
        watch: Watch,
        renewal: Renewal,
        p: RuleParameters,
        initial_weight: float,
        tolerance: float,
        may_interrupt: bool,
        until: int,
    ) -> bool:
        """Go on to the time ``until``. False if a rule's value was refused, and its meeting left undone."""
        state = run.state
        opinions, notes, doubt = state.opinions, state.notes, True
        while not (doubt and _judge(run, witness, watch, tolerance)) and notes[INTERACTIONS] < until:
            before = load_stream(state.words)
            if may_interrupt and (run.call_instead() or is_stalled(picker)):
                notes[INTERACTIONS] += 1
                doubt = notes[DOUBT] != 0
                continue
            if is_stalled(picker):
                break
            stream, first, second, holders = draw(picker, load_stream(state.words))
            save_stream(state.words, stream)
            edge = edge_of(picker, state.ties, first, second, holders[0])
            meeting = meeting_at(run, 2 * edge + (first > second), np.int64(first), np.int64(second))  # type: ignore[arg-type]
            one, other = meeting.ends
            i: Any = np.uint64(first)
            j: Any = np.uint64(second)
            x_i, x_j = opinions[i], opinions[j]

            at_tie = _at(p, max(one.bound, other.bound), p.compromise)
            z_first = new_weight(weight_of(picker, holders[0]), meeting.gap, at_tie)
            z_last = (
                new_weight(weight_of(picker, holders[-1]), meeting.gap, at_tie) if len(holders) > 1 else 0.0
            )
            y_i = new_opinion(x_i, x_j, _at(p, one.bound, one.agent.compromise)) if one.listens else x_i
            y_j = new_opinion(x_j, x_i, _at(p, other.bound, other.agent.compromise)) if other.listens else x_j
            if custom and not (
                _in_range(y_i) and _in_range(y_j) and _in_range(z_first) and _in_range(z_last)
            ):
                save_stream(state.words, before)
                return False

            z_first = run.call_weigh(meeting, z_first)
            z_last = run.call_weigh(meeting, z_last) if len(holders) > 1 else 0.0
            opinions[i], opinions[j] = response(run, one, y_i), response(run, other, y_j)
            reweigh(picker, holders[0], z_first)
            if len(holders) > 1:
                reweigh(picker, holders[-1], z_last)
            run.call_after(meeting)
            if notes[KEPT_END] != NO_END:
                move(state, picker, renewal, listens, initial_weight)
            notes[INTERACTIONS] += 1
            notes[COMPROMISES] += meeting.compromised

            doubt = strays(witness, i, opinions[i]) or strays(witness, j, opinions[j])
            if watchful and not doubt:
                doubt = (
                    notes[DOUBT] != 0
                    or _narrowed(run, witness, watch, i)
                    or _narrowed(run, witness, watch, j)
                )
        return True

    variant = f"{program.name} {scheduler.name} {opinion_rule.fingerprint} {weight_rule.fingerprint}"
    return entry(loop, variant, cached=program.cacheable and opinion_rule.cacheable and weight_rule.cacheable)
