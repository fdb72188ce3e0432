"""What the model is measured against, and how the benchmarks print."""

import time
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from model import AdaptiveDWModel
from model.compiling.jit import entry
from model.state.random_stream import full_product, load_stream, new_stream, random_bits

ROOT = Path(__file__).resolve().parent.parent

clock = time.thread_time
"""Processor time, which other work on the machine disturbs less than it does wall time."""

# The yardsticks that run in Python would need days for a whole run, so they are timed for this long.
PATIENCE = 0.5


def _bare(
    edges: np.ndarray, x: np.ndarray, words: np.ndarray, c: float, mu: float, interactions: int
) -> None:
    stream = load_stream(words)
    for _ in range(interactions):
        stream, bits = random_bits(stream)
        edge, _ = full_product(bits, np.uint64(len(edges)))
        i, j = np.uint32(edges[edge, 0]), np.uint32(edges[edge, 1])
        gap = x[j] - x[i]
        if abs(gap) < c:
            x[i] += mu * gap
            x[j] -= mu * gap


_compiled_bare = entry(_bare, cached=False, patience=0)


def bare_seconds(model: AdaptiveDWModel, interactions: int) -> float:
    """A compiled loop from an unstarted model's state: a uniform edge and the opinion update, no more."""
    words = new_stream(np.random.SeedSequence(model.interaction_seed))
    arguments = model.edges, model.opinions.copy(), words, model.confidence_bound, model.compromise
    _compiled_bare(*arguments, 0)
    start = clock()
    _compiled_bare(*arguments, interactions)
    return clock() - start


def sum_and_search_cost(model: AdaptiveDWModel) -> float:
    """Seconds per interaction in plain NumPy, summing all weights for each draw. It has no stopping rule."""
    x, z, rng = model.opinions.copy(), model.weights.copy(), np.random.default_rng(0)
    c, mu, gamma, delta, _ = model.rule_parameters
    done, start = 0, clock()
    while clock() - start < PATIENCE:
        sums = np.cumsum(z)
        edge = np.searchsorted(sums, rng.random() * sums[-1], side="right")
        i, j = model.edges[edge]
        if abs(x[i] - x[j]) < c:
            x[i], x[j] = x[i] + mu * (x[j] - x[i]), x[j] + mu * (x[i] - x[j])
            z[edge] += gamma * (1 - z[edge])
        else:
            z[edge] *= delta
        done += 1
    return (clock() - start) / done


def ndlib_cost(model: AdaptiveDWModel, bias: float = 0) -> float:
    """Seconds per interaction in NDlib's Deffuant model, without its set-up. It has no weights."""
    from ndlib.models.ModelConfig import Configuration
    from ndlib.models.opinions import AlgorithmicBiasModel

    theirs, settings = AlgorithmicBiasModel(model.network.to_networkx(), seed=0), Configuration()
    settings.add_model_parameter("epsilon", model.confidence_bound)
    settings.add_model_parameter("gamma", bias)
    theirs.set_initial_status(settings)
    theirs.iteration(node_status=False)  # the first only reports the initial state
    done, start = 0, clock()
    while clock() - start < PATIENCE:
        theirs.iteration(node_status=False)
        done += model.network.node_count
    return (clock() - start) / done


def print_row(cells: Iterable[object], *, header: bool = False) -> None:
    """One row of a Markdown table."""
    cells = list(cells)
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    if header:
        print("|" + "---|" * len(cells))
