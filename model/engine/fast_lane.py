"""A shortcut through the uneventful stretches that make up most of a long run of the paper's model.

Late in a run nearly every interaction is a compromise over a strong tie, which changes no tier. The lane does
only those, so it has little to decide. It stops *before* anything else, which ``papers_loop.py`` then does
with the same random number: taking the lane or not never changes a run.

The lane spells out the paper's equations, so no other rule may enter it. It takes only gaps below the
*slack* (see ``slack.py``), which is at most c: one comparison serves the bound and the stopping rule.
"""

from typing import NamedTuple

import numpy as np

from agents.rules import RuleParameters, is_receptive
from model.compiling.hints import keep_small
from model.compiling.jit import cold_kernel, kernel
from model.engine.slack import slack_used
from model.scheduling.urn import NEARLY_FULL, Urn, dart_at_top_tier, is_shallow, share_in
from model.state.random_stream import Stream, random_bits

__all__ = ["take"]

# While weights still grow, the lane looks this often whether they have settled.
_DARTS_BETWEEN_LOOKS = 512


class Lane(NamedTuple):
    """All that the lane needs of a run."""

    slots: np.ndarray
    area: int
    top_slots: np.uint64
    opinions: np.ndarray
    tautness: np.ndarray
    p: RuleParameters


@kernel
def take(
    urn: Urn,
    stream: Stream,
    opinions: np.ndarray,
    tautness: np.ndarray,
    p: RuleParameters,
    slack: float,
    darts: int,
) -> tuple[Stream, float, int, int]:
    """Throw up to so many darts. Return the stream, the slack, the interactions and the compromises."""
    lane = Lane(urn.slots, urn.gauge[0]["area"], np.uint64(urn.starts[1]), opinions, tautness, p)
    done = compromises = 0
    weight = urn.slots[0]["weight"]
    if share_in(urn, np.uint64(0)) >= NEARLY_FULL and _reinforced(weight, p) == weight:
        if p.decay == 1:
            stream, slack, done, compromises = _take_baseline(lane, stream, slack, darts)
        else:
            stream, slack, done = _take_settled(lane, stream, slack, darts)
            compromises = done
    darts = min(darts - done, _DARTS_BETWEEN_LOOKS)
    if darts > 0 and urn.gauge[0]["ceiling"] == 1:
        stream, slack, more = _take_growing(lane, stream, slack, darts)
        done, compromises = done + more, compromises + more
    return stream, slack, done, compromises


@cold_kernel
def _take_growing(lane: Lane, stream: Stream, slack: float, darts: int) -> tuple[Stream, float, int]:
    """Compromises over any ties of tier 0. The urn's ceiling must be 1."""
    keep_small()
    misses = 0
    for thrown in range(darts):
        following, bits = random_bits(stream)
        slot, depth = dart_at_top_tier(bits, lane.area)
        if slot >= lane.top_slots:
            return stream, slack, thrown - misses
        edge = lane.slots[slot]
        i, j, weight = edge["first"], edge["second"], edge["weight"]
        pull = lane.opinions[j] - lane.opinions[i]
        if not abs(pull) < slack:
            return stream, slack, thrown - misses
        if depth < weight:
            slack -= _compromise(lane, i, j, pull)
            edge["weight"] = _reinforced(weight, lane.p)
        else:
            misses += 1
        stream = following
    return stream, slack, darts - misses


@cold_kernel
def _take_settled(lane: Lane, stream: Stream, slack: float, darts: int) -> tuple[Stream, float, int]:
    """Compromises over ties as strong as the one in slot 0, which can grow no more."""
    keep_small()
    settled = _weight_bits(lane, np.uint64(0))
    for done in range(darts):
        following, bits = random_bits(stream)
        slot, _ = dart_at_top_tier(bits, lane.area)
        if slot >= lane.top_slots or not is_shallow(bits, lane.area) or _weight_bits(lane, slot) != settled:
            return stream, slack, done
        i, j = lane.slots[slot]["first"], lane.slots[slot]["second"]
        pull = lane.opinions[j] - lane.opinions[i]
        if not abs(pull) < slack:
            return stream, slack, done
        slack -= _compromise(lane, i, j, pull)
        stream = following
    return stream, slack, darts


@cold_kernel
def _take_baseline(lane: Lane, stream: Stream, slack: float, darts: int) -> tuple[Stream, float, int, int]:
    """As ``_take_settled``, for δ = 1. Disagreements never get rare, so each is a compromise of no length."""
    keep_small()
    settled, compromises = _weight_bits(lane, np.uint64(0)), 0
    for done in range(darts):
        following, bits = random_bits(stream)
        slot, _ = dart_at_top_tier(bits, lane.area)
        if slot >= lane.top_slots or not is_shallow(bits, lane.area) or _weight_bits(lane, slot) != settled:
            return stream, slack, done, compromises
        i, j = lane.slots[slot]["first"], lane.slots[slot]["second"]
        pull = lane.opinions[j] - lane.opinions[i]
        receptive = is_receptive(abs(pull), lane.p.confidence_bound)
        pull = pull if receptive else 0.0
        if not abs(pull) < slack:
            return stream, slack, done, compromises
        slack -= _compromise(lane, i, j, pull)
        stream, compromises = following, compromises + receptive
    return stream, slack, darts, compromises


@kernel
def _compromise(lane: Lane, i: int, j: int, pull: float) -> float:
    """xᵢ ← xᵢ + μ(xⱼ − xᵢ), and the same for j. Returns the slack that this uses up."""
    x_i, x_j, step = lane.opinions[i], lane.opinions[j], lane.p.compromise * pull
    lane.opinions[i], lane.opinions[j] = x_i + step, x_j - step
    return slack_used(lane.tautness, i, j, abs(pull))


@kernel
def _reinforced(weight: float, p: RuleParameters) -> float:
    """z ← z + γ(1 − z)"""
    return weight + p.reinforcement * (1.0 - weight)


@kernel
def _weight_bits(lane: Lane, slot: np.uint64) -> np.int64:
    """Whole numbers are quicker to compare."""
    return np.float64(lane.slots[slot]["weight"]).view(np.int64)
