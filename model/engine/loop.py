"""The compiled loop: ``AdaptiveDWModel.interact``, many times over.

One loop is compiled for each scheduler and pair of rules, so a variant costs the others nothing. The paper's
model has a loop of its own, which does the same interactions and may lean on the paper's equations.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from agents.rules import RuleParameters, is_receptive, paper_opinion, paper_weight
from model.engine import fast_lane, scouts
from model.engine.jit import entry, kernel
from model.engine.random_stream import load_stream, position, random_bits, save_stream
from model.engine.slack import let_go, slack_used, take_hold
from model.engine.stopping import Witness, has_converged, strays
from model.scheduling.scheduler import Scheduler
from model.scheduling.urn import Urn, dart_at, is_empty, is_top_heavy, set_weight_in_any_tier, share_in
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
    custom = opinion_rule.is_custom or weight_rule.is_custom  # to the compiler, a constant
    if not custom and (scheduler.name, opinion_rule.name, weight_rule.name) == ("edge", "paper", "paper"):
        return _papers_loop

    kernels = scheduler.kernels
    draw, weight_of, reweigh, is_stalled = (
        kernels.draw,
        kernels.weight_of,
        kernels.reweigh,
        kernels.is_stalled,
    )
    new_opinion, new_weight = opinion_rule.kernel, weight_rule.kernel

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
    variant = f"{scheduler.name} {opinion_rule.fingerprint} {weight_rule.fingerprint}"
    return entry(run, variant, cached=cached)


def _papers_loop(urn: Urn, words: np.ndarray, opinions: np.ndarray, *others: Any) -> int:
    return int(_run_papers_model(np.zeros(len(opinions)), urn, words, opinions, *others))


@entry
def _run_papers_model(
    tautness: np.ndarray,
    urn: Urn,
    words: np.ndarray,
    opinions: np.ndarray,
    tally: np.ndarray,
    witness: Witness,
    p: RuleParameters,
    tolerance: float,
    limit: int,
) -> int:
    """Take the fast lane as far as it goes, do the interaction that stopped it, and so on."""
    stream, ending, done, compromises = load_stream(words), GOING, 0, 0
    slack = take_hold(tautness, witness, opinions, p)
    many_edges = len(urn.slots) > scouts.TOO_MANY_TO_CACHE
    many_nodes = len(opinions) > scouts.TOO_MANY_TO_CACHE
    edge_scout = node_scout = stream
    while done < limit and not is_empty(urn):
        stopped, least_slack = True, 0.0
        if is_top_heavy(urn):
            darts, start = limit - done, position(stream)
            if many_edges:
                edge_scout = scouts.fetch_stretch(edge_scout, stream, urn.slots, urn.gauge[0].area)
                darts = min(darts, scouts.STRETCH)
            stream, slack, taken, agreed = fast_lane.take(urn, stream, opinions, tautness, p, slack, darts)
            done, compromises = done + taken, compromises + agreed
            # A lane that did something may have used up the slack, and then that comes first.
            stopped = position(stream) - start < darts and (slack > 0 or taken == 0)
            least_slack = p.confidence_bound / 2  # with less, the lane would turn down too many gaps

        while stopped:
            if many_edges:
                edge_scout = scouts.fetch_edges(edge_scout, stream, urn)
            if many_nodes:
                node_scout = scouts.fetch_nodes(node_scout, stream, urn, opinions, tautness)
            stream, bits = random_bits(stream)
            slot, depth = dart_at(urn, bits)
            if depth < share_in(urn, slot):
                used, compromised = _meet(urn, slot, opinions, tautness, p)
                slack, done, compromises = slack - used, done + 1, compromises + compromised
                stopped = False

        if not slack > least_slack:
            let_go(tautness, witness)
            if has_converged(witness, opinions, p.confidence_bound, tolerance):
                ending = CONVERGED
                break
            slack = take_hold(tautness, witness, opinions, p)
    save_stream(words, stream)
    tally[INTERACTIONS] += done
    tally[COMPROMISES] += compromises
    return ending


@kernel
def _meet(
    urn: Urn, slot: np.uint64, opinions: np.ndarray, tautness: np.ndarray, p: RuleParameters
) -> tuple[float, bool]:
    """One interaction over a slot's edge. Returns the slack that it used, and whether they compromised."""
    edge = urn.slots[slot]
    i, j = edge.first, edge.second
    x_i, x_j = opinions[i], opinions[j]
    gap = abs(x_i - x_j)
    opinions[i], opinions[j] = paper_opinion(x_i, x_j, p), paper_opinion(x_j, x_i, p)
    set_weight_in_any_tier(urn, slot, paper_weight(edge.weight, gap, p))
    compromised = is_receptive(gap, p.confidence_bound)
    return slack_used(tautness, i, j, gap if compromised else 0.0), compromised
