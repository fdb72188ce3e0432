"""The compiled loop: ``AdaptiveDWModel.interact``, many times over.

One loop is compiled for each scheduler and pair of rules, so a variant costs the others nothing.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from agents.rules import RuleParameters, is_receptive
from model.engine import fast_lane
from model.engine.jit import entry, kernel
from model.engine.random_stream import load_stream, save_stream
from model.engine.stopping import Witness, has_converged, strays
from model.scheduling.scheduler import Scheduler
from model.user_code.rules import Rule

__all__ = ["COMPROMISES", "CONVERGED", "GOING", "INTERACTIONS", "REFUSED", "compiled_loop"]

INTERACTIONS, COMPROMISES = range(2)
"""The cells of a run's tally."""

GOING, CONVERGED, REFUSED = range(3)
"""How a call ended. REFUSED: a rule gave a value outside [0, 1], and that interaction was left undone."""


@kernel
def _in_range(value: float) -> bool:
    return 0 <= value <= 1


@lru_cache(maxsize=64)
def compiled_loop(scheduler: type[Scheduler], opinion_rule: Rule, weight_rule: Rule) -> Callable[..., Any]:
    """The loop for one variant of the model."""
    kernels = scheduler.kernels
    draw, weight_of, reweigh, is_stalled = (
        kernels.draw,
        kernels.weight_of,
        kernels.reweigh,
        kernels.is_stalled,
    )
    new_opinion, new_weight = opinion_rule.kernel, weight_rule.kernel
    # Constants to the compiler, which drops the branches that they rule out.
    custom = opinion_rule.is_custom or weight_rule.is_custom
    papers_model = (scheduler.name, opinion_rule.identity, weight_rule.identity) == ("edge", "paper", "paper")

    def run(
        state: Any,
        words: np.ndarray,
        opinions: np.ndarray,
        tally: np.ndarray,
        witness: Witness,
        p: RuleParameters,
        tolerance: float,
        limit: int,
    ) -> int:
        """Do up to ``limit`` interactions, and say how that ended."""
        stream, ending, done, compromises = load_stream(words), GOING, 0, 0
        while done < limit and not is_stalled(state):
            if papers_model and fast_lane.is_open(state, done, compromises):
                stream, skipped = fast_lane.take(state, stream, opinions, witness, p, limit - done - 1)
                done, compromises = done + skipped, compromises + skipped
            following, i, j, holders = draw(state, stream)
            x_i, x_j = opinions[i], opinions[j]
            gap = abs(x_i - x_j)
            x_i, x_j = new_opinion(x_i, x_j, p), new_opinion(x_j, x_i, p)
            z_first = new_weight(weight_of(state, holders[0]), gap, p)
            z_last = new_weight(weight_of(state, holders[-1]), gap, p) if len(holders) > 1 else z_first
            if custom and not (
                _in_range(x_i) and _in_range(x_j) and _in_range(z_first) and _in_range(z_last)
            ):
                ending = REFUSED
                break

            stream, opinions[i], opinions[j] = following, x_i, x_j
            reweigh(state, holders[0], z_first)
            if len(holders) > 1:
                reweigh(state, holders[-1], z_last)
            done += 1
            compromises += is_receptive(gap, p.confidence_bound)

            leash_broken = strays(witness, i, x_i) or strays(witness, j, x_j)
            if leash_broken and has_converged(witness, opinions, p.confidence_bound, tolerance):
                ending = CONVERGED
                break
        save_stream(words, stream)
        # Counted here, because Ctrl-C strikes between a call's return and the caller's next line.
        tally[INTERACTIONS] += done
        tally[COMPROMISES] += compromises
        return ending

    cached = opinion_rule.cacheable and weight_rule.cacheable
    return entry(run, f"{scheduler.name} {opinion_rule.identity} {weight_rule.identity}", cached=cached)
