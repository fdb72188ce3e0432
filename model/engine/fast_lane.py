"""A shortcut through the uneventful stretches that make up most of a long run of the paper's model.

Late in a run nearly every interaction is a compromise over a strong tie, which changes no tier and breaks no
leash. This loop does only those, so it has little to decide. It stops *before* anything else, which the
general loop then does with the same random number: taking the lane or not never changes a run.
"""

import numpy as np

from agents.rules import RuleParameters, is_receptive, paper_opinion, paper_weight
from model.engine.jit import cold_kernel, kernel
from model.engine.random_stream import Stream, random_bits
from model.engine.stopping import Witness, strays
from model.scheduling.urn import Urn, dart_at_top_tier, is_top_heavy

__all__ = ["is_open", "take"]


@kernel
def is_open(urn: Urn, done: int, compromises: int) -> bool:
    """Whether the lane may be taken, and is likely to go far enough to be worth entering."""
    return is_top_heavy(urn) and done - compromises <= done >> 3


@cold_kernel
def take(
    urn: Urn, stream: Stream, opinions: np.ndarray, witness: Witness, p: RuleParameters, limit: int
) -> tuple[Stream, int]:
    """Do up to ``limit`` uneventful compromises. Return the stream and their number."""
    area, top_slots, done = urn.gauge[0].area, np.uint64(urn.starts[1]), 0
    while done < limit:
        following, bits = random_bits(stream)
        slot, depth = dart_at_top_tier(bits, area)
        if slot >= top_slots:
            break
        edge = urn.slots[slot]
        if depth < edge.weight:
            i, j = edge.first, edge.second
            x_i, x_j = opinions[i], opinions[j]
            gap = abs(x_i - x_j)
            if not is_receptive(gap, p.confidence_bound):
                break
            x_i, x_j = paper_opinion(x_i, x_j, p), paper_opinion(x_j, x_i, p)
            weight = paper_weight(edge.weight, gap, p)
            # The paper's weights never fall here, but a reader may well try editing its rule.
            if weight < edge.weight or strays(witness, i, x_i) or strays(witness, j, x_j):
                break
            opinions[i], opinions[j], edge.weight = x_i, x_j, weight
            done += 1
        stream = following
    return stream, done
