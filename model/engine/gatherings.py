"""The time step in which more than two meet: a group, or a round. It serves ``interact`` and ``advance``.

Either one first works out, from the old state, which ties it uses and where each member goes, and writes that
into a ``Room``. Then the ties adapt, the members move, and each tie has its ``after``.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from agents.rules import RuleParameters
from model.clustering.stopping import Witness
from model.compiling.jit import LOOP_PATIENCE, Entry, cold_kernel, kernel
from model.engine.loop import Watch, judge_for, picker, rule_parameters, tie_mover
from model.engine.meetings import Meeting, bound_at, meeting_with
from model.engine.program import Features, Program, program_with
from model.engine.verdicts import bound_for_rules, softened, with_verdicts
from model.state.counters import COMPROMISES, CONVERGED, GOING, INTERACTIONS, KEPT_END, REFUSED
from model.state.random_stream import load_stream, next_number, save_stream
from model.state.ties import NO_END, node_at
from model.user_code.rules import Rule

__all__ = ["JUST_ONE", "Room", "gathering_loop", "new_room", "weight_rule_arguments"]

JUST_ONE = -1

USED_TIE = np.dtype(
    [
        ("gap", np.float64),
        ("weight", np.float64),  # from before the meeting
        ("bound", np.float64),
        ("other_bound", np.float64),
        ("end", np.uint32),
        ("receptive", np.bool_),
        ("other_receptive", np.bool_),
        ("compromised", np.bool_),
    ],
    align=True,
)

MEMBER = np.dtype(
    [("node", np.int64), ("before", np.float64), ("after", np.float64), ("heard", np.int64)], align=True
)


class Room(NamedTuple):
    """The latest group or round."""

    members: np.ndarray  # as many places as a group may have, or one for each node
    ties: np.ndarray
    sizes: np.ndarray  # how many members it had, and how many ties
    places: np.ndarray  # node → its place among the members while a group forms, and otherwise −1


def new_room(member_count: int, tie_count: int, node_count: int) -> Room:
    members, ties = np.zeros(member_count, MEMBER), np.zeros(tie_count, USED_TIE)
    return Room(members, ties, np.zeros(2, np.int64), np.full(node_count, -1, np.int64))


@lru_cache(maxsize=64)
def gathering_loop(features: Features, weight_rule: Rule, may_converge: bool) -> Entry:
    program = program_with(features)
    plan = _group_planner(program) if features.gathering == "group" else _round_planner(program)
    carry_out, judge = _carrier(program, weight_rule), judge_for(program)
    is_stalled, interrupts = features.scheduler.kernels.is_stalled, program.has("instead")

    def loop(
        context: Any, witness: Witness, watch: Watch, room: Room, tolerance: float, until: int, first: int
    ) -> int:
        """Go on to the time ``until``, and say how that ended.

        Given ``JUST_ONE`` in its place, hold one gathering and do nothing else. A group then starts from
        the tie with the end ``first``, unless that is ``NO_END``.
        """
        state, is_single = context.state, until == JUST_ONE
        while True:
            stream_before = load_stream(state.stream)
            if not is_single:
                if may_converge and judge(context, witness, watch, tolerance):
                    return CONVERGED
                if state.counters[INTERACTIONS] >= until:
                    return GOING
                if interrupts and (context.call_instead() or is_stalled(state.weights)):
                    state.counters[INTERACTIONS] += 1
                    continue
                if is_stalled(state.weights):
                    return GOING
            if not (plan(context, room, first) and carry_out(context, room)):
                save_stream(state.stream, stream_before)
                return REFUSED
            if is_single:
                return GOING

    return program.entry(
        loop,
        f"{weight_rule.fingerprint} {may_converge}",
        cached=program.cacheable and weight_rule.cacheable,
        patience=LOOP_PATIENCE,
        recipe=(gathering_loop, features, weight_rule, may_converge),
        users_code_compiles=lambda types: weight_rule.compiled and program.compiles(types),
    )


def _round_planner(program: Program) -> Callable[..., bool]:
    """Each tie is used with probability z / max z. An agent takes the mean of itself and those it hears."""
    note, is_soft = _note_taker(program), program.features.is_soft

    def plan(context: Any, room: Room, first: int) -> bool:
        state, members, used = context.state, room.members, 0
        weights, heaviest = state.weights.of_ties, 0.0
        for tie in range(len(weights)):
            heaviest = max(heaviest, weights[tie])
        for node in range(len(members)):
            _seat(members[node], node, state.opinions[node])
        for tie in range(len(weights)):
            if weights[tie] == heaviest or next_number(state.stream) < weights[tie] / heaviest:
                one, other = members[node_at(state.ties, 2 * tie)], members[node_at(state.ties, 2 * tie + 1)]
                chance = next_number(state.stream) if is_soft else 0.0
                row = room.ties[used]
                note(context, row, 2 * tie, abs(one["before"] - other["before"]), chance)
                _hear(one, other["before"], row["receptive"])
                _hear(other, one["before"], row["other_receptive"])
                used += 1
        for node in range(len(members)):
            members[node]["after"] /= 1 + members[node]["heard"]
        room.sizes[0], room.sizes[1] = len(members), used
        return True

    return kernel(plan)


def _group_planner(program: Program) -> Callable[..., bool]:
    """A group grows from one tie. Each receptive member moves the fraction 2μ of the way to its mean."""
    pick, recruit, note = picker(program, replays=False), _recruiter(program), _note_taker(program)
    is_soft = program.features.is_soft

    def plan(context: Any, room: Room, first: int) -> bool:
        state, members, places = context.state, room.members, room.places
        end = first
        if first == NO_END:
            stream, end, _, _, _ = pick(context, load_stream(state.stream), None)
            save_stream(state.stream, stream)
        if end == NO_END:
            return False
        size, node = 0, node_at(state.ties, end)
        while True:
            _seat(members[size], node, state.opinions[node])
            places[node] = size
            size += 1
            if size > 1:
                end = recruit(context, room, size) if size < len(members) else NO_END
            if end == NO_END:
                break
            room.ties[size - 1]["end"], node = end, node_at(state.ties, end ^ 1)

        lowest, highest, total = math.inf, -math.inf, 0.0
        for place in range(size):
            opinion = members[place]["before"]
            lowest, highest, total = min(lowest, opinion), max(highest, opinion), total + opinion
        chance, compromised = next_number(state.stream) if is_soft else 0.0, False
        for place in range(size - 1):
            row = room.ties[place]
            end = int(np.int64(row["end"]))
            note(context, row, end, highest - lowest, chance)
            members[places[node_at(state.ties, end)]]["heard"] += row["receptive"]
            members[place + 1]["heard"] += row["other_receptive"]
            compromised |= row["compromised"]

        for place in range(size - 1):
            room.ties[place]["compromised"] = compromised
        for place in range(size):
            member = members[place]
            places[member["node"]] = -1
            if member["heard"]:
                share = 2 * context.view_of_agent(member["node"]).compromise
                member["after"] = min(
                    max(member["before"] + share * (total / size - member["before"]), 0.0), 1.0
                )
        room.sizes[0], room.sizes[1] = size, size - 1
        return True

    return kernel(plan)


def _recruiter(program: Program) -> Callable[..., int]:
    """Draws by weight a tie with just one end in the group. Gives that end, or ``NO_END``."""
    weight_at = _weight_reader(program)

    def recruit(context: Any, room: Room, size: int) -> int:
        state = context.state
        starts, neighbours, stops = state.ties.adjacency
        end_count = 0
        for member in room.members[:size]:
            end_count += stops[member["node"]] - starts[member["node"]]

        for _ in range(end_count // 8):  # among many ties, guessing is quicker than summing, and as exact
            dart, seat = int(next_number(state.stream) * end_count), 0
            while dart >= stops[room.members[seat]["node"]] - starts[room.members[seat]["node"]]:
                dart -= stops[room.members[seat]["node"]] - starts[room.members[seat]["node"]]
                seat += 1
            place = starts[room.members[seat]["node"]] + dart
            end = np.int64(state.ties.ends[place])
            if room.places[neighbours[place]] < 0 and next_number(state.stream) < weight_at(state, end):
                return int(end)

        chance, total = next_number(state.stream), 0.0
        for is_searching in (False, True):  # once for the total, and once to find the tie
            running = 0.0
            for member in room.members[:size]:
                for place in range(starts[member["node"]], stops[member["node"]]):
                    if room.places[neighbours[place]] < 0:
                        end = np.int64(state.ties.ends[place])
                        running += weight_at(state, end)
                        if is_searching and total > 0 and chance < running / total:
                            return int(end)
            total = running
        return NO_END

    return cold_kernel(recruit)


def _weight_reader(program: Program) -> Callable[..., float]:
    scheduler = program.features.scheduler.kernels
    holders_of, weight_of = scheduler.holders_of, scheduler.weight_of

    def weight_at(state: Any, end: int) -> float:
        return float(weight_of(state.weights, holders_of(state.weights, end >> 1, 0, 0)[0]))

    return kernel(weight_at)


def _note_taker(program: Program) -> Callable[..., None]:
    """Judges a used tie at this gap, and fills in its row. ``chance`` is the number of a soft bound."""
    weight_at, is_soft = _weight_reader(program), program.features.is_soft

    def note(context: Any, row: Any, end: int, gap: float, chance: float) -> None:
        i, j = node_at(context.state.ties, end), node_at(context.state.ties, end ^ 1)
        bound, other_bound = bound_at(context, end, i), bound_at(context, end ^ 1, j)
        meeting = meeting_with(context, end, i, j, gap, bound, other_bound)
        if is_soft:
            meeting = softened(meeting, chance, context.softness)
        row["end"], row["gap"], row["weight"] = end, gap, weight_at(context.state, end)
        row["bound"], row["other_bound"], row["compromised"] = bound, other_bound, meeting.compromised
        row["receptive"], row["other_receptive"] = meeting.ends[0].receptive, meeting.ends[1].receptive

    return kernel(note)


@kernel
def _seat(member: Any, node: int, opinion: float) -> None:
    member["node"], member["before"], member["after"], member["heard"] = node, opinion, opinion, 0


@kernel
def _hear(member: Any, opinion: float, receptive: bool) -> None:
    member["after"] += opinion if receptive else 0.0
    member["heard"] += receptive


def _carrier(program: Program, weight_rule: Rule) -> Callable[..., bool]:
    """Does what the room holds. False, with nothing changed, if a user's weight rule fails on some tie."""
    scheduler = program.features.scheduler.kernels
    holders_of, reweigh = scheduler.holders_of, scheduler.reweigh
    move = tie_mover(scheduler, program.columns["listens"].offset)
    new_weight, checks_rule = weight_rule.in_a_loop, weight_rule.is_custom
    weighs, follows_up = program.has("weigh"), program.has("after")
    moves_ties = program.may_use("rewire", "reconnect")

    def carry_out(context: Any, room: Room) -> bool:
        state, used, compromised = context.state, room.ties[: room.sizes[1]], False
        if checks_rule:
            for row in used:
                if not 0 <= new_weight(*weight_rule_arguments(context, row)) <= 1:
                    return False
        for row in used:
            weight = new_weight(*weight_rule_arguments(context, row))
            if weighs:
                weight = context.call_weigh(_meeting_of(context, row), weight)
            reweigh(state.weights, holders_of(state.weights, np.int64(row["end"]) >> 1, 0, 0)[0], weight)
            compromised |= row["compromised"]
        for member in room.members[: room.sizes[0]]:
            if member["heard"]:
                state.opinions[member["node"]] = member["after"]
        if follows_up:
            for row in used:
                context.call_after(_meeting_of(context, row))
                if moves_ties and state.counters[KEPT_END] != NO_END:
                    move(state, context.initial_weight)
        state.counters[INTERACTIONS] += 1
        state.counters[COMPROMISES] += compromised
        return True

    return kernel(carry_out)


@kernel
def weight_rule_arguments(context: Any, row: Any) -> tuple[float, float, RuleParameters]:
    gap = float(row["gap"])
    bound = bound_for_rules(float(max(row["bound"], row["other_bound"])), gap, row["compromised"])
    return float(row["weight"]), gap, rule_parameters(context, bound, context.compromise)


@kernel
def _meeting_of(context: Any, row: Any) -> Meeting:
    """A used tie as the hooks see it. In a group its gap, and whether it compromised, are the group's."""
    end = int(np.int64(row["end"]))
    i, j = node_at(context.state.ties, end), node_at(context.state.ties, end ^ 1)
    meeting = meeting_with(
        context, end, i, j, float(row["gap"]), float(row["bound"]), float(row["other_bound"])
    )
    return with_verdicts(
        meeting, bool(row["receptive"]), bool(row["other_receptive"]), bool(row["compromised"])
    )
