"""Check a change by hand to a run's ties or weights, and make it."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from model.errors import InputError
from model.networks import Network
from model.run import Run

__all__ = ["add_tie", "cut_tie", "set_network", "set_weights"]


def add_tie(run: Run, one: Hashable, other: Hashable) -> None:
    i, j = run.nodes.index_of(one), run.nodes.index_of(other)
    if i == j:
        raise InputError(f"A tie needs two agents, but both ends are {one!r}.")
    edges, follows, way = run.edges, run.follows, 1 if i < j else -1
    if (row := run.row_of(i, j)) is None:
        edges = np.vstack([edges, sorted((i, j))])
        follows = None if follows is None else np.append(follows, way)
    elif follows is not None and follows[row] == -way:
        follows[row] = 0
    else:
        raise InputError(f"{one!r} and {other!r} are tied already.")
    run.replace_ties(run.network_with(edges, follows))


def cut_tie(run: Run, one: Hashable, other: Hashable) -> None:
    if (row := run.row_of(run.nodes.index_of(one), run.nodes.index_of(other))) is None:
        raise InputError(f"{one!r} and {other!r} have no tie to cut.")
    follows = None if run.follows is None else np.delete(run.follows, row)
    run.replace_ties(run.network_with(np.delete(run.edges, row, axis=0), follows))


def set_network(run: Run, network: Network) -> None:
    if list(network.labels) != list(run.network.labels):
        raise InputError(
            "A model can change its ties but not its agents, and this network has other nodes, or has "
            "them in another order. Make a new model with it."
        )
    if network is not run.network or run.moves:
        run.replace_ties(network if run.settings["directed"] else network.undirected())


def set_weights(run: Run, name: str, values: Any) -> None:
    """``name`` is ``weights`` or ``activities``."""
    by_node = run.settings["selection"] == "node"
    if by_node and name == "weights":
        raise InputError("Edges have no weights of their own under selection 'node'. Set activities instead.")
    if not by_node and name == "activities":
        raise InputError("Agents have activities only under selection 'node'. Set weights instead.")
    array, count = np.asarray(values), len(run.opinions) if by_node else len(run.edges)
    if array.dtype.kind not in "fiu" or array.shape != (count,) or not np.all((array >= 0) & (array <= 1)):
        raise InputError(f"{name} must be {count} numbers in [0, 1].")
    run.load_weights(np.abs(array, dtype=np.float64))
