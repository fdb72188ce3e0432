"""The paper's model, faster than ``loop.py`` runs it. It does the same interactions on the same arrays.

It serves a run in which all agents are alike, ties are drawn by weight, and no hook or user's rule acts.
"""

import numpy as np

from agents.rules import RuleParameters, is_receptive, paper_opinion, paper_weight
from model.clustering.bounds import SharedBound
from model.clustering.stopping import Witness, has_converged
from model.compiling.jit import LOOP_PATIENCE, entry, kernel
from model.engine import fast_lane, scouts
from model.engine.slack import let_go, slack_used, take_hold
from model.scheduling.urn import Urn, dart_at, is_empty, is_top_heavy, set_weight_in_any_tier, share_in
from model.state.counters import COMPROMISES, CONVERGED, GOING, INTERACTIONS
from model.state.random_stream import load_stream, position, random_bits, save_stream

__all__ = ["papers_loop"]


def _run_papers_model(
    tautness: np.ndarray,
    urn: Urn,
    words: np.ndarray,
    opinions: np.ndarray,
    counters: np.ndarray,
    witness: Witness,
    bounds: SharedBound,
    p: RuleParameters,
    tolerance: float,
    limit: int,
) -> int:
    """Take the fast lane as far as it goes, do the interaction that stopped it, and so on.

    ``tautness`` is working space, one zero for each node.
    """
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
                edge_scout = scouts.fetch_stretch(edge_scout, stream, urn.slots, urn.gauge[0]["area"])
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
            if has_converged(witness, opinions, bounds, tolerance):
                ending = CONVERGED
                break
            slack = take_hold(tautness, witness, opinions, p)
    save_stream(words, stream)
    # Counted here, because Ctrl-C strikes between a call's return and the caller's next line.
    counters[INTERACTIONS] += done
    counters[COMPROMISES] += compromises
    return ending


papers_loop = entry(_run_papers_model, patience=LOOP_PATIENCE)


@kernel
def _meet(
    urn: Urn, slot: np.uint64, opinions: np.ndarray, tautness: np.ndarray, p: RuleParameters
) -> tuple[float, bool]:
    """One interaction over a slot's edge. Returns the slack that it used, and whether they compromised."""
    edge = urn.slots[slot]
    i, j = edge["first"], edge["second"]
    x_i, x_j = opinions[i], opinions[j]
    gap = abs(x_i - x_j)
    opinions[i], opinions[j] = paper_opinion(x_i, x_j, p), paper_opinion(x_j, x_i, p)
    set_weight_in_any_tier(urn, slot, paper_weight(edge["weight"], gap, p))
    compromised = is_receptive(gap, p.confidence_bound)
    return slack_used(tautness, i, j, gap if compromised else 0.0), compromised
