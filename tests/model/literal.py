"""The model word for word, slowly, sharing no code with the product. The tests' independent reference."""

import math
import random

import networkx as nx
import numpy as np


def clusters(node_count, edges, opinions, c):
    graph = nx.empty_graph(node_count)
    graph.add_edges_from((i, j) for i, j in edges if abs(opinions[i] - opinions[j]) < c)
    return list(nx.connected_components(graph))


def converged(node_count, edges, opinions, c, tolerance):
    groups = [[opinions[node] for node in group] for group in clusters(node_count, edges, opinions, c)]
    return all(max(group) - min(group) < tolerance for group in groups)


def model_converged(model):
    opinions = model.opinions.tolist()
    return converged(len(opinions), model.edges.tolist(), opinions, model.confidence_bound, model.tolerance)


def final(edges, opinions, groups, c):
    spans = [
        (min(opinions[node] for node in group), max(opinions[node] for node in group)) for group in groups
    ]
    span_of = {node: span for group, span in zip(groups, spans, strict=True) for node in group}
    pairs = [sorted((span_of[i], span_of[j])) for i, j in edges if span_of[i] is not span_of[j]]
    return all(high - low < c for low, high in spans) and all(
        upper[0] - lower[1] >= c for lower, upper in pairs
    )


def entropy(sizes):
    return -sum(size / sum(sizes) * math.log(size / sum(sizes)) for size in sizes)


def run(edges, opinions, weights, steps, seed, *, c, mu, gamma, delta=None, eta=None, by_node=False):
    """Do ``steps`` interactions. ``weights`` are the edges', or the nodes' when ``by_node``."""
    rng, x, z = random.Random(seed), list(opinions), list(weights)
    around = [[a + b - node for a, b in edges if node in (a, b)] for node in range(len(x))]
    for _ in range(steps):
        if by_node:
            (i,) = rng.choices(range(len(x)), [z[node] if around[node] else 0 for node in range(len(x))])
            (j,) = rng.choices(around[i], [z[node] for node in around[i]])
            adapted = [i, j]
        else:
            adapted = rng.choices(range(len(edges)), z)
            i, j = edges[adapted[0]]
        agree = abs(x[i] - x[j]) < c
        if agree:
            x[i], x[j] = x[i] + mu * (x[j] - x[i]), x[j] + mu * (x[i] - x[j])
        for k in adapted:
            if agree:
                z[k] += gamma * (1 - z[k])
            else:
                z[k] = delta * z[k] if eta is None else z[k] + eta * (1 - z[k])
    return x, z


def state(model):
    """Everything that two identical runs share, comparable with ``==``."""
    arrays = model.opinions, model.weights, model.scheduler.stream
    return model.interactions, model.compromises, model.status, *(array.tobytes() for array in arrays)


def z_scores(ours, theirs):
    """How many standard errors apart two samples' means are, column by column."""
    ours, theirs = np.asarray(ours), np.asarray(theirs)
    error = np.sqrt(ours.var(axis=0, ddof=1) / len(ours) + theirs.var(axis=0, ddof=1) / len(theirs))
    return np.abs(ours.mean(axis=0) - theirs.mean(axis=0)) / (error + 1e-12)
