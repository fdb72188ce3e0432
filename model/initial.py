"""A run's starting point: its seeds, its opinions and its weights."""

import zlib
from typing import Any

import numpy as np

from agents.distributions import Law, parse_distribution
from agents.variations.unequal_weights import draw_weights
from model.errors import InputError
from model.networks import Network
from model.networks.opinions import bound_for_steps, explain_opinions
from model.parameters import SEED_LIMIT, check_count

__all__ = [
    "branch_for",
    "choose_seeds",
    "draw_values",
    "interaction_sequence",
    "starting_opinions",
    "starting_weights",
    "steps_notes",
    "weights_branch",
]

# Each use has a branch of its own, so that equal seeds never give related numbers.
_OPINIONS, _WEIGHTS, _INTERACTIONS, _VARIATIONS = 1, 2, 3, 4


def choose_seeds(rng: np.random.Generator, **given: Any) -> list[int]:
    """Keep each seed that is given and derive the others. Giving one does not change the others."""
    derived = (rng.random(len(given)) * SEED_LIMIT).astype(np.int64).tolist()
    return [
        fallback if seed is None else check_count(name, seed, maximum=2**128 - 1)
        for (name, seed), fallback in zip(given.items(), derived, strict=True)
    ]


def interaction_sequence(seed: int, time: int = 0) -> np.random.SeedSequence:
    """The random numbers that choose who meets, from the start or from a later time on."""
    return np.random.SeedSequence(seed, spawn_key=(_INTERACTIONS, time) if time else (_INTERACTIONS,))


def branch_for(seed: int, name: str) -> np.random.Generator:
    """The random numbers that start one variation or value. Adding another never changes them."""
    return _generator(seed, _VARIATIONS, zlib.crc32(name.encode()))


def starting_opinions(
    source: Any, network: Network, seed: int, notes: list[str] | None = None, **reading: Any
) -> np.ndarray:
    """Uniform opinions, or the user's. ``reading`` settles a file or an attribute; ``notes`` learns how.

    An agent whom ``missing_opinions`` drops gets NaN. One that it draws for gets its uniform opinion.
    """
    name = "initial_opinions"
    given = [option for option, value in reading.items() if value is not None]
    law = parse_distribution(source) if isinstance(source, str) else None
    if given and (law or source is None):
        raise InputError(
            f"{given[0]} is for opinions from a file or an attribute. Give {name} too, or leave it out."
        )
    if source is None:
        return _uniform(seed, _OPINIONS, network.node_count)
    if law:
        return _draw(law, network.node_count, _generator(seed, _OPINIONS), 0.0, 1.0, network)
    if isinstance(source, str) and source == "equal":
        raise InputError(f"{name} 'equal' does not say which opinion. For 0.5, write uniform:0.5:0.5.")
    if callable(source):
        source = source(network, _generator(seed, _OPINIONS))
    found = explain_opinions(source, network, **reading)
    if notes is not None:
        notes += found.notes
    if reading.get("missing_opinions") == "draw":
        return np.where(np.isnan(found.values), _uniform(seed, _OPINIONS, network.node_count), found.values)
    return np.array(found.values, dtype=np.float64)


def steps_notes(opinions: np.ndarray, bound: Any) -> list[str]:
    """A note if the answers on a scale are too far apart for anyone to listen."""
    why, wider = bound_for_steps(opinions, bound)
    return [why + f" At confidence_bound={wider} neighbouring answers do." * bool(wider)] * bool(why)


def draw_values(
    source: Any,
    name: str,
    count: int,
    rng: np.random.Generator,
    low: float,
    high: float,
    network: Network | None = None,
    above_low: bool = False,
) -> np.ndarray:
    """``count`` values from ``low`` to ``high``: drawn from a law, or given for a network's agents."""
    law = (
        parse_distribution(source, name, low, high, above_low=above_low) if isinstance(source, str) else None
    )
    if law:
        return _draw(law, count, rng, np.nextafter(low, high) if above_low else low, high, network)
    assert network is not None
    values = explain_opinions(
        source(network, rng) if callable(source) else source, network, argument=name
    ).values
    for node in np.flatnonzero((values < low) | (values > high) | (above_low & (values == low))).tolist():
        raise InputError(
            f"{name} gives {network.labels[node]!r} the value {values[node]:g}, but each must lie in "
            f"{'(' if above_low else '['}{low:g}, {high:g}]."
        )
    return np.array(values, dtype=np.float64)


def _draw(
    law: Law, count: int, rng: np.random.Generator, low: float, high: float, network: Network | None
) -> np.ndarray:
    first, last = law.numbers[0], law.numbers[-1]
    if law.kind == "uniform":
        return np.clip(first + (last - first) * rng.random(count), low, last)
    if law.kind == "two":
        return np.where(_ranks(rng, count) < round(last * count), law.numbers[1], first)
    if law.kind == "beta":  # on [0, 1], and stretched only where the range does not hold that
        from scipy.special import betaincinv

        shares = betaincinv(first, last, rng.random(count))
        return np.clip(shares if low <= 0 and high >= 1 else low + (high - low) * shares, low, high)
    if law.kind == "normal":
        return _bells(np.full(count, first), last, rng, low, high)
    if law.kind == "camps":
        groups, number = _ranks(rng, count) % int(first), int(first)
    else:
        assert network is not None
        groups = _communities(network, rng)
        number = groups.max() + 1
    return _bells((groups + 0.5) / number, last, rng, low, high)


def _ranks(rng: np.random.Generator, count: int) -> np.ndarray:
    """A random order, from uniform numbers alone: NumPy may change its other methods between versions."""
    return rng.random(count).argsort()


def _bells(centres: np.ndarray, sd: float, rng: np.random.Generator, low: float, high: float) -> np.ndarray:
    """Normal numbers that lie in range. The law is that of drawing again until they do, in one draw."""
    from scipy.special import ndtr, ndtri

    if sd == 0:
        return centres
    below, above = ndtr((low - centres) / sd), ndtr((high - centres) / sd)
    return np.clip(centres + sd * ndtri(below + (above - below) * rng.random(len(centres))), low, high)


def _communities(network: Network, rng: np.random.Generator) -> np.ndarray:
    """Each node's community, numbered by first node: a block model's own two, or else Louvain's."""
    import networkx as nx

    network.require_edges("it has no communities to find")
    count = network.node_count
    if network.format == "generated" and network.name.startswith("sbm:"):
        return (np.arange(count) >= count // 2).astype(np.int64)
    graph = nx.empty_graph(count)
    graph.add_edges_from(network.edges.tolist())
    groups = np.empty(count, np.int64)
    found = nx.community.louvain_communities(graph, seed=int(rng.random() * SEED_LIMIT))
    for number, members in enumerate(sorted(found, key=min)):
        groups[list(members)] = number
    return groups


def weights_branch(seed: int) -> np.random.Generator:
    """The random numbers for the starting weights."""
    return _generator(seed, _WEIGHTS)


def starting_weights(distribution: str, network: Network, selection: str, seed: int) -> np.ndarray:
    """The weights that a run with this ``weight_distribution`` and ``opinion_seed`` starts from."""
    count = network.node_count if selection == "node" else network.edge_count
    return draw_weights(distribution, count, network, weights_branch(seed))


def _uniform(seed: int, branch: int, count: int) -> np.ndarray:
    return _generator(seed, branch).random(count)


def _generator(seed: int, *branch: int) -> np.random.Generator:
    return np.random.Generator(np.random.PCG64(np.random.SeedSequence(seed, spawn_key=branch)))
