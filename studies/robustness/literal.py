"""The study's variations as docs/variations.md words them, sharing no code with the product.

It covers one variation at a time, on an undirected graph. As in ../reproduction/literal.py, clusters are
searched for from scratch each time that t has grown by 1%, so a convergence time may be a little late.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit

from studies.reproduction.literal import make_graph


class Rules(NamedTuple):
    initial_weight: float
    reinforcement: float
    decay: float
    noise: float = 0
    media: float = 0
    repulsion_bound: float = 1
    bound_reinforcement: float = 0
    bound_decay: float = 1
    rewiring: float = 0
    bias: float = 0
    group_size: float = 2
    in_rounds: float = 0


class World(NamedTuple):
    """``x``, ``c`` and ``mu`` are each agent's, and a zealot has c = 0. ``b`` has a bound for each end."""

    x: np.ndarray
    c: np.ndarray
    mu: np.ndarray
    channels: np.ndarray
    ties: np.ndarray
    b: np.ndarray
    tie_between: np.ndarray
    sums: np.ndarray
    """Tie k weighs ``sums[len(ties) + k]``, and an earlier entry n is the sum of entries 2n and 2n + 1."""


@njit
def _weigh(sums: np.ndarray, k: int, weight: float) -> None:
    n = len(sums) // 2 + k
    sums[n] = weight
    while n > 1:
        n //= 2
        sums[n] = sums[2 * n] + sums[2 * n + 1]


@njit
def _draw_by_weight(sums: np.ndarray) -> int:
    n = 1
    while n < len(sums) // 2:
        n = 2 * n + (np.random.random() >= sums[2 * n] / sums[n])
    return n - len(sums) // 2


@njit
def _draw_by_feed(world: World, bias: float) -> int:
    x, total, chosen = world.x, 0.0, -1
    while chosen < 0:
        agent = np.random.randint(len(x))
        for other, k in enumerate(world.tie_between[agent]):
            if k >= 0:
                pull = world.sums[len(world.ties) + k] * max(abs(x[agent] - x[other]), 1e-5) ** -bias
                total += pull
                if pull > 0 and np.random.random() < pull / total:
                    chosen = k
    return chosen


@njit
def _meet(world: World, rules: Rules, k: int) -> bool:
    """Returns whether it was a compromise."""
    x, b, agreed = world.x, world.b, False
    old = x[world.ties[k, 0]], x[world.ties[k, 1]]
    gap = abs(old[0] - old[1])
    for end in range(2):
        agent = world.ties[k, end]
        step = world.mu[agent] * (old[1 - end] - old[end])
        if gap < b[k, end]:
            x[agent], agreed = old[end] + step, True
            b[k, end] += rules.bound_reinforcement * (1 - b[k, end])
        else:
            b[k, end] *= rules.bound_decay
            if gap > rules.repulsion_bound and world.c[agent] > 0:
                x[agent] = min(max(old[end] - step, 0), 1)
    _adapt(world, rules, k, agreed)
    return agreed


@njit
def _adapt(world: World, rules: Rules, k: int, agreed: bool) -> None:
    z = world.sums[len(world.ties) + k]
    _weigh(world.sums, k, z + rules.reinforcement * (1 - z) if agreed else rules.decay * z)


@njit
def _meet_as_a_group(world: World, rules: Rules, first: int) -> None:
    members, drawn = [np.int64(world.ties[first, 0]), np.int64(world.ties[first, 1])], [first]
    while len(members) < rules.group_size:
        total, chosen, newcomer = 0.0, -1, -1
        for member in members:
            for other, k in enumerate(world.tie_between[member]):
                z = world.sums[len(world.ties) + k] if k >= 0 else 0.0
                if z > 0 and other not in members:
                    total += z
                    if np.random.random() < z / total:
                        chosen, newcomer = k, other
        if chosen < 0:
            break
        members.append(newcomer)
        drawn.append(chosen)
    old, agreed = world.x[np.array(members)], False
    for member in members:
        if old.max() - old.min() < world.c[member]:
            world.x[member] += 2 * world.mu[member] * (old.mean() - world.x[member])
            agreed = True
    for k in drawn:
        _adapt(world, rules, k, agreed)


@njit
def _hold_a_round(world: World, rules: Rules) -> None:
    x, weights = world.x, world.sums[len(world.ties) :]
    totals, counts = x.copy(), np.ones(len(x))
    for k in np.flatnonzero(np.random.random(len(weights)) < weights / weights.max()):
        gap = abs(x[world.ties[k, 0]] - x[world.ties[k, 1]])
        for end in range(2):
            if gap < world.b[k, end]:
                totals[world.ties[k, end]] += x[world.ties[k, 1 - end]]
                counts[world.ties[k, end]] += 1
        _adapt(world, rules, k, gap < max(world.b[k, 0], world.b[k, 1]))
    x[:] = totals / counts


@njit
def _rewire(world: World, k: int, weight: float) -> None:
    end, between = np.random.randint(2), world.tie_between
    keeper, dropped = world.ties[k, end], world.ties[k, 1 - end]
    newcomer = keeper
    while newcomer == keeper or between[keeper, newcomer] >= 0:  # nobody in the study knows everyone
        newcomer = np.random.randint(len(world.x))
    between[keeper, dropped] = between[dropped, keeper] = -1
    between[keeper, newcomer] = between[newcomer, keeper] = k
    world.ties[k, 1 - end] = newcomer
    world.b[k, end], world.b[k, 1 - end] = world.c[keeper], world.c[newcomer]
    _weigh(world.sums, k, weight)


@njit
def _converged(world: World, every_tie: bool) -> bool:
    """Each agent learns the least and the greatest opinion in its cluster, from its receptive ties."""
    low, high, changed = world.x.copy(), world.x.copy(), True
    while changed:
        changed = False
        for k in range(len(world.ties)):
            i, j = world.ties[k, 0], world.ties[k, 1]
            if abs(world.x[i] - world.x[j]) >= max(world.b[k, 0], world.b[k, 1]):
                if every_tie:
                    return False
            elif low[i] != low[j] or high[i] != high[j]:
                low[i] = low[j] = min(low[i], low[j])
                high[i] = high[j] = max(high[i], high[j])
                changed = True
                if high[i] - low[i] >= 0.01:
                    return False
    return True


@njit
def _simulate(world: World, rules: Rules, limit: int, may_stop: bool, seed: int) -> tuple[int, bool]:
    np.random.seed(seed)
    x, next_search = world.x, 0
    for k in range(len(world.ties)):
        _weigh(world.sums, k, rules.initial_weight)
    for t in range(limit):
        if may_stop and t >= next_search:
            next_search = t + t // 100
            if _converged(world, rules.rewiring > 0):
                return t, True
        if np.random.random() < rules.noise:
            x[np.random.randint(len(x))] = np.random.random()
        elif np.random.random() < rules.media:
            agent, heard = np.random.randint(len(x)), world.channels[np.random.randint(len(world.channels))]
            if abs(heard - x[agent]) < world.c[agent]:
                x[agent] += world.mu[agent] * (heard - x[agent])
        elif world.sums[1] > 0 and rules.in_rounds:
            _hold_a_round(world, rules)
        elif world.sums[1] > 0 and rules.group_size > 2:
            _meet_as_a_group(world, rules, _draw_by_weight(world.sums))
        elif world.sums[1] > 0:
            k = _draw_by_feed(world, rules.bias) if rules.bias else _draw_by_weight(world.sums)
            if not _meet(world, rules, k) and np.random.random() < rules.rewiring:
                _rewire(world, k, rules.initial_weight)
    return limit, False


def run(network: str, settings: dict[str, Any], start_seed: int, seed: int) -> dict[str, Any]:
    """One run, with the product's keywords. The graph, opinions and agents follow from ``start_seed``."""
    (nodes, ties), rng = make_graph(network, start_seed), np.random.default_rng(start_seed)

    def each_agents(name: str, law: str) -> np.ndarray:
        ends = settings[law].split(":")[1:] if law in settings else [settings[name]] * 2
        return rng.uniform(*map(float, ends), nodes)

    x, mu = rng.random(nodes), each_agents("compromise", "compromise_distribution")
    c = each_agents("confidence_bound", "bound_distribution")
    zealots = rng.permutation(nodes)[: round(settings.get("zealots", 0) * nodes)]
    x[zealots], c[zealots] = 1, 0
    between = np.full((nodes, nodes), -1)
    between[ties[:, 0], ties[:, 1]] = between[ties[:, 1], ties[:, 0]] = range(len(ties))
    channels = np.array(settings.get("media_opinion", "1").split("+"), float)
    world = World(x, c, mu, channels, ties.copy(), c[ties], between, np.zeros(2 * len(ties)))
    numbers = Rules._field_defaults | settings | {"in_rounds": settings.get("selection") == "everyone"}
    rules = Rules(*(float(numbers[name]) for name in Rules._fields))
    limit = int(settings.get("duration") or settings["max_interactions"])
    time, converged = _simulate(world, rules, limit, "duration" not in settings, seed)
    status = "finished" if "duration" in settings else "converged" if converged else "bailed_out"
    return {"interactions": time, "status": status, "opinion_sd": x.std(), "mean_opinion": x.mean()}
