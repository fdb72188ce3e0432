"""Go through a log of meetings, taking its outcomes as given. The equations are ``agents/rules.py``'s."""

import math

import numpy as np

from model.compiling.jit import entry

# Weights stop here, where the model's would soon underflow, so that the likelihood stays finite.
_SMALLEST_WEIGHT = 1e-280


@entry
def replay_weights(
    ties: np.ndarray,
    compromised: np.ndarray,
    unused_ties: int,
    initial_weight: float,
    reinforcement: float,
    decay: float,
    state: np.ndarray,
    gradient: np.ndarray,
) -> float:
    """The log of the chance that these ties are drawn in this order, each with probability z / Σz.

    ``state`` ends with a row for each tie that was used: its weight, and that weight's derivatives by
    log z₀, log γ and log δ. ``gradient`` gets the same three derivatives of the result.
    """
    for tie in range(len(state)):
        state[tie, 0], state[tie, 1], state[tie, 2], state[tie, 3] = initial_weight, initial_weight, 0.0, 0.0
    gradient[0] = gradient[1] = gradient[2] = 0.0
    total = total_by_start = total_by_gain = total_by_loss = 0.0
    log_chance, chance, largest_total = 0.0, 1.0, math.inf
    for meeting in range(len(ties)):
        if total < 1e-4 * largest_total:  # a sum that has shrunk this far is losing its digits
            total = total_by_start = unused_ties * initial_weight
            total_by_gain = total_by_loss = 0.0
            for tie in range(len(state)):
                total += state[tie, 0]
                total_by_start += state[tie, 1]
                total_by_gain += state[tie, 2]
                total_by_loss += state[tie, 3]
            largest_total = total

        tie = ties[meeting]
        weight, by_start, by_gain, by_loss = state[tie, 0], state[tie, 1], state[tie, 2], state[tie, 3]
        per_weight, per_total = 1.0 / weight, 1.0 / total
        chance *= weight * per_total
        if chance < 1e-15:  # one logarithm serves several meetings
            log_chance, chance = log_chance + math.log(chance), 1.0
        gradient[0] += by_start * per_weight - total_by_start * per_total
        gradient[1] += by_gain * per_weight - total_by_gain * per_total
        gradient[2] += by_loss * per_weight - total_by_loss * per_total

        if compromised[meeting]:
            kept, gain = 1.0 - reinforcement, reinforcement * (1.0 - weight)
            after = weight + gain, kept * by_start, kept * by_gain + gain, kept * by_loss
        else:
            after = decay * weight, decay * by_start, decay * by_gain, decay * (by_loss + weight)
        if after[0] < _SMALLEST_WEIGHT:
            after = _SMALLEST_WEIGHT, 0.0, 0.0, 0.0
        elif after[1] + after[2] + after[3] < 1e-30 * after[0]:  # processors are slow with tinier numbers
            after = after[0], 0.0, 0.0, 0.0
        state[tie, 0], state[tie, 1], state[tie, 2], state[tie, 3] = after
        total += after[0] - weight
        total_by_start += after[1] - by_start
        total_by_gain += after[2] - by_gain
        total_by_loss += after[3] - by_loss
        largest_total = max(largest_total, total)
    return log_chance + math.log(chance)


@entry
def replay_opinions(
    pairs: np.ndarray, compromised: np.ndarray, compromise: float, state: np.ndarray, gaps: np.ndarray
) -> None:
    """Move the opinions through the log, and note the gap before each meeting.

    ``state`` and ``gaps`` each have two rows: the values, and their derivatives by μ.
    """
    for meeting in range(len(pairs)):
        i, j = pairs[meeting, 0], pairs[meeting, 1]
        difference, slope = state[0, j] - state[0, i], state[1, j] - state[1, i]
        gaps[0, meeting], gaps[1, meeting] = abs(difference), slope if difference > 0 else -slope
        if compromised[meeting]:
            state[0, i] += compromise * difference
            state[0, j] -= compromise * difference
            state[1, i] += difference + compromise * slope
            state[1, j] -= difference + compromise * slope
