"""Turn whatever a source holds into a simple network, and say what that changed."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from agents.errors import InputError
from network_files.basics.choices import Preview
from network_files.basics.graph import WEIGHTS_FILLED, WEIGHTS_IGNORED, SimpleGraph, counted
from network_files.basics.limits import check_size

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["RawGraph", "as_weight", "attribute_columns", "from_networkx", "no_directions", "simplify"]


@dataclass
class RawGraph:
    """A graph as its source gives it, with any loops, repeats and directions."""

    labels: Sequence[Hashable]
    pairs: ArrayLike
    """Positions in ``labels``, two for each edge."""
    weights: ArrayLike | None = None
    """NaN marks an edge that has none."""
    directed: bool = False
    """Whether the source insists on its directions, so that forgetting them deserves a note."""
    attributes: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    mutual: ArrayLike = False
    """For all edges or for each: whether it runs both ways, rather than from its first end to its second."""
    why_mutual: str = "it declares its edges undirected"
    preview: Preview | None = None
    part: str = ""
    """The file of an archive, or the sheet of a workbook, that held it."""


def simplify(raw: RawGraph, name: str, format: str, directed: bool = False) -> SimpleGraph:
    """Drop loops, merge repeated edges by adding their weights, and forget directions unless ``directed``."""
    count = len(raw.labels)
    if count == 0:
        raise InputError("The network has no nodes. Give one with at least one node.")
    pairs = np.asarray(raw.pairs, np.int64).reshape(-1, 2)
    check_size("The network", count, len(pairs))
    proper = pairs[:, 0] != pairs[:, 1]
    keys = (np.minimum(*pairs.T) * count + np.maximum(*pairs.T))[proper]
    order = None if raw.weights is None else np.argsort(keys, kind="stable")
    keys = np.sort(keys) if order is None else keys[order]
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    edges = np.empty((len(firsts), 2), np.int32)
    edges[:, 0], edges[:, 1] = np.divmod(keys[firsts], count)

    notes = list(raw.notes)
    follows = None
    if directed:
        mutual = np.asarray(raw.mutual, bool)
        if mutual.size and mutual.all():
            raise no_directions("It", raw.why_mutual)
        follows = _directions(pairs[proper], np.broadcast_to(mutual, len(pairs))[proper], keys[firsts], count)
        notes.append(f"{np.count_nonzero(follows):,} of {counted(len(edges), 'tie')} run one way.")
    elif raw.directed and len(keys):
        notes.append("Edge directions are ignored.")
    if len(keys) < len(pairs):
        notes.append(f"Dropped {counted(len(pairs) - len(keys), 'self-loop')}.")
    if len(edges) < len(keys):
        notes.append(f"Merged {counted(len(keys) - len(edges), 'duplicate edge')} (repeated or reversed).")
    weights = None
    if order is not None:
        weights = _merged_weights(np.asarray(raw.weights, np.float64)[proper][order], firsts, notes)
    labels = raw.labels if isinstance(raw.labels, range) else tuple(raw.labels)
    return SimpleGraph(
        name, labels, edges, weights, tuple(notes), format, raw.attributes, follows, raw.preview
    )


def no_directions(what: str, reason: str) -> InputError:
    """The refusal of ``directed=True``."""
    return InputError(f"{what} has no directions to keep: {reason}. Leave out the option directed.")


def _directions(
    pairs: NDArray[np.int64], mutual: NDArray[np.bool_], keys: NDArray[np.int64], count: int
) -> NDArray[np.int8]:
    edge = np.searchsorted(keys, np.minimum(*pairs.T) * count + np.maximum(*pairs.T))
    rising = pairs[:, 0] < pairs[:, 1]
    first_follows, second_follows = np.zeros((2, len(keys)), np.int8)
    first_follows[edge[rising | mutual]] = 1
    second_follows[edge[~rising | mutual]] = 1
    return first_follows - second_follows


def _merged_weights(
    weights: NDArray[np.float64], firsts: NDArray[np.intp], notes: list[str]
) -> NDArray[np.float64] | None:
    missing = ~np.isfinite(weights)
    if missing.all():
        return None
    with np.errstate(over="ignore"):
        merged = np.add.reduceat(np.where(missing, 1.0, weights), firsts)
    if (merged != 1).any():
        notes.append(WEIGHTS_IGNORED)
        if missing.any():
            notes.append(f"{WEIGHTS_FILLED} {counted(int(missing.sum()), 'edge')} without a numeric weight.")
    return merged


def as_weight(value: Any) -> float:
    """A number, or text that spells one with a decimal point or comma; otherwise NaN."""
    try:
        return float(value.replace(",", ".") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def attribute_columns(records: Sequence[Mapping[Any, Any]]) -> dict[str, tuple[Any, ...]]:
    """Regroup one record a node into one column an attribute, keeping only text and numbers."""
    columns: dict[str, list[Any]] = {}
    for node, record in enumerate(records):
        for key, value in record.items():
            if isinstance(value, str | Real):
                if str(key) not in columns:
                    check_size("The table of node attributes", 0, (len(columns) + 1) * len(records) / 4)
                    columns[str(key)] = [None] * len(records)
                columns[str(key)][node] = value
    return {key: tuple(values) for key, values in columns.items()}


def from_networkx(graph: "nx.Graph") -> RawGraph:
    """Take any kind of networkx graph, keeping its node order."""
    position = {label: index for index, label in enumerate(graph)}
    pairs: list[int] = []
    weights = []
    for first, second, weight in graph.edges(data="weight", default=math.nan):
        pairs += position[first], position[second]
        weights.append(as_weight(weight))
    attributes = attribute_columns([record for _, record in graph.nodes(data=True)])
    directed = graph.is_directed()
    return RawGraph(
        list(position), pairs, weights, directed, attributes, [], not directed, "it is no DiGraph"
    )
