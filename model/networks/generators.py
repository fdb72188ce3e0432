"""Generated networks, each as sorted edges with i < j, in time and memory O(N + m).

People publish seeds, and NumPy keeps only its bit generators' raw output fixed between releases. So every
random choice here is made from the raw bits of PCG64, never by a ``Generator`` method.
"""

import math
from array import array
from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from model.networks.names import NetworkName

__all__ = ["generate"]

Edges = NDArray[np.int32]
Uniforms = Callable[[int], NDArray[np.float64]]

CHUNK = 2**18
NETWORK_STREAM = 0x6E6574
"""Keeps the graph independent of the opinions when a user gives both the same seed."""


def generate(name: NetworkName, seed: int | None) -> Edges:
    """Build the edges of a generated network. Without a seed, a random one differs each time."""
    if not name.is_random:
        return complete(name.nodes) if name.kind == "complete" else cycle(*name.arguments)
    bits = np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(NETWORK_STREAM,)))

    def uniforms(count: int) -> NDArray[np.float64]:
        return (bits.random_raw(count) >> np.uint64(11)) * 2.0**-53

    return RANDOM[name.kind](uniforms, *name.arguments)


def complete(nodes: int) -> Edges:
    """Every pair is an edge."""
    edges = np.empty((nodes * (nodes - 1) // 2, 2), np.int32)
    everyone = np.arange(nodes, dtype=np.int32)
    start = 0
    for node in range(nodes - 1):
        row = edges[start : start + nodes - 1 - node]
        row[:, 0], row[:, 1] = node, everyone[node + 1 :]
        start += len(row)
    return edges


def cycle(nodes: int, degree: int) -> Edges:
    """A ring in which each node is joined to the ``degree / 2`` nearest on each side."""
    return _sorted_edges(nodes, *_ring(nodes, degree))


def erdos_renyi(uniforms: Uniforms, nodes: int, probability: float) -> Edges:
    """G(N, p): each pair is an edge with the same probability, independently."""
    rows = np.arange(nodes, dtype=np.int64)
    row_starts = rows * (2 * nodes - rows - 1) // 2
    chunks = [np.empty((0, 2), np.int32)]
    for pairs in _successes(uniforms, nodes * (nodes - 1) // 2, probability):
        first = np.searchsorted(row_starts, pairs, side="right") - 1
        chunk = np.empty((len(pairs), 2), np.int32)
        chunk[:, 0], chunk[:, 1] = first, pairs - row_starts[first] + first + 1
        chunks.append(chunk)
    return np.concatenate(chunks)


def two_communities(uniforms: Uniforms, nodes: int, inside: float, across: float) -> Edges:
    """A stochastic block model. The first ``nodes // 2`` nodes form one community, and the rest the other."""
    left, right = nodes // 2, nodes - nodes // 2
    blocks = [erdos_renyi(uniforms, left, inside), erdos_renyi(uniforms, right, inside) + left]
    for pairs in _successes(uniforms, left * right, across):
        blocks.append(np.column_stack((pairs // right, left + pairs % right)).astype(np.int32))
    return _sorted_edges(nodes, *np.concatenate(blocks).T)


def small_world(uniforms: Uniforms, nodes: int, degree: int, probability: float) -> Edges:
    """Watts and Strogatz (1998): each edge of a ring may move its far end to a random non-neighbour."""
    near, far = _ring(nodes, degree)
    chosen = list(_successes(uniforms, len(near), probability))
    draws = _one_by_one(uniforms)
    degrees = [degree] * nodes
    moved = bytearray(len(near))
    shortcuts: set[int] = set()

    def joined(low: int, high: int) -> bool:
        start, reach = (low, high - low) if 2 * (high - low) <= nodes else (high, nodes - high + low)
        on_ring = 2 * reach <= degree and not moved[(reach - 1) * nodes + start]
        return on_ring or low * nodes + high in shortcuts

    for edge in chain.from_iterable(chunk.tolist() for chunk in chosen):
        node = other = edge % nodes
        if degrees[node] == nodes - 1:
            continue
        while other == node or joined(min(node, other), max(node, other)):
            other = int(next(draws) * nodes)
        shortcuts.add(min(node, other) * nodes + max(node, other))
        moved[edge] = True
        degrees[far[edge]] -= 1
        degrees[other] += 1
        far[edge] = other
    return _sorted_edges(nodes, near, far)


def scale_free(uniforms: Uniforms, nodes: int, links: int) -> Edges:
    """Barabási and Albert (1999), grown from a star: a newcomer joins ``links`` nodes, chosen by degree."""
    draws = _one_by_one(uniforms)
    # A node stands here once for each of its edges, so a uniform pick is a pick by degree.
    ends = array("i", chain.from_iterable((0, leaf) for leaf in range(1, links + 1)))
    for newcomer in range(links + 1, nodes):
        size = len(ends)
        targets: set[int] = set()
        while len(targets) < links:
            targets.add(ends[int(next(draws) * size)])
        for target in sorted(targets):
            ends.append(target)
            ends.append(newcomer)
    return _sorted_edges(nodes, *np.asarray(ends, np.int32).reshape(-1, 2).T)


RANDOM: dict[str, Callable[..., Edges]] = {
    "er": erdos_renyi,
    "sbm": two_communities,
    "small-world": small_world,
    "scale-free": scale_free,
}


def _successes(uniforms: Uniforms, trials: int, probability: float) -> Iterator[NDArray[np.int64]]:
    """Which of many independent trials succeed, found by drawing the geometric gaps between successes."""
    if probability == 0:
        return
    log_failure = math.log1p(-probability) if probability < 1 else -math.inf
    last = -1
    while last < trials - 1:
        expected = (trials - 1 - last) * probability
        # What a later block of the same graph draws depends on this count, so it must never change.
        count = min(CHUNK, int(expected + 4 * math.sqrt(expected)) + 8)
        with np.errstate(over="ignore"):
            failures = np.minimum(np.log1p(-uniforms(count)) / log_failure, trials)
        positions = last + np.cumsum(failures.astype(np.int64) + 1)
        yield positions[positions < trials]
        last = int(positions[-1])


def _one_by_one(uniforms: Uniforms) -> Iterator[float]:
    while True:
        yield from uniforms(1024).tolist()


def _ring(nodes: int, degree: int) -> tuple[Edges, Edges]:
    """Both ends of the ring's edges: all those that reach one place on, then two places, and so on."""
    near = np.tile(np.arange(nodes, dtype=np.int32), degree // 2)
    reach = np.repeat(np.arange(1, degree // 2 + 1, dtype=np.int32), nodes)
    return near, (near + reach) % nodes


def _sorted_edges(nodes: int, first: Edges, second: Edges) -> Edges:
    keys = np.minimum(first, second).astype(np.int64)
    keys *= nodes
    keys += np.maximum(first, second)
    keys.sort()
    edges = np.empty((len(keys), 2), np.int32)
    edges[:, 0] = keys // nodes
    edges[:, 1] = keys % nodes
    return edges
