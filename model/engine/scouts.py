"""On a large network an interaction mostly waits for memory, so fetch what it will need a few darts early.

A *scout* is a copy of the random stream that runs ahead of it. Weights may change before its darts are really
thrown, which then fall a slot or two away. A scout only gives hints, so that costs time and nothing else.
"""

import numpy as np

from model.compiling.hints import keep_small, prefetch
from model.compiling.jit import cold_kernel, kernel
from model.scheduling.urn import Urn, dart_at, dart_at_top_tier
from model.state.random_stream import Stream, position, random_bits

__all__ = ["STRETCH", "TOO_MANY_TO_CACHE", "fetch_edges", "fetch_nodes", "fetch_stretch"]

TOO_MANY_TO_CACHE = 40_000
"""Up to so many edges, or nodes, stay near the processor, and scouting for them would be a loss."""

STRETCH = 128
"""The darts that ``fetch_stretch`` prepares for."""

# In darts. An edge must have arrived before its nodes can be asked for.
_EDGES_AHEAD, _NODES_AHEAD = 8, 4


@kernel
def fetch_edges(scout: Stream, stream: Stream, urn: Urn) -> Stream:
    """Fetch the edges under the next few darts, with their neighbours in the urn. Returns the scout."""
    scout = _caught_up(scout, stream)
    while position(scout) < position(stream) + _EDGES_AHEAD:
        scout, bits = random_bits(scout)
        slot, _ = dart_at(urn, bits)
        prefetch(urn.slots, slot - np.uint64(2))
        prefetch(urn.slots, slot + np.uint64(2))
        prefetch(urn.item_in, slot)
    return scout


@kernel
def fetch_nodes(
    scout: Stream, stream: Stream, urn: Urn, opinions: np.ndarray, tautness: np.ndarray
) -> Stream:
    """Fetch the ends of edges that ``fetch_edges`` has brought. Returns the scout."""
    scout = _caught_up(scout, stream)
    while position(scout) < position(stream) + _NODES_AHEAD:
        scout, bits = random_bits(scout)
        edge = urn.slots[dart_at(urn, bits)[0]]
        for node in (np.uint64(edge["first"]), np.uint64(edge["second"])):
            prefetch(opinions, node)
            prefetch(tautness, node)
    return scout


@cold_kernel
def fetch_stretch(scout: Stream, stream: Stream, slots: np.ndarray, area: int) -> Stream:
    """Fetch the edges of tier 0 for a stretch of the fast lane. Returns the scout."""
    keep_small()
    scout = _caught_up(scout, stream)
    for _ in range(position(stream) + STRETCH + _EDGES_AHEAD - position(scout)):
        scout, bits = random_bits(scout)
        prefetch(slots, dart_at_top_tier(bits, area)[0])
    return scout


@kernel
def _caught_up(scout: Stream, stream: Stream) -> Stream:
    return stream if position(scout) < position(stream) else scout
