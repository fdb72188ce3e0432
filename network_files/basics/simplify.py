"""Turn whatever a source holds into a simple network, and say what that changed."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from agents.errors import InputError
from network_files.basics.choices import Preview
from network_files.basics.graph import (
    DIRECTIONS_IGNORED,
    WEIGHTS_FILLED,
    WEIGHTS_IGNORED,
    SimpleGraph,
    counted,
)
from network_files.basics.limits import check_size
from network_files.basics.scales import is_missing
from network_files.basics.text import listed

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
    edge_attributes: Mapping[str, Any] = field(default_factory=dict)
    """For each attribute, a value for each edge."""

    def with_edges(self, kept: NDArray[np.bool_]) -> "RawGraph":
        """The same nodes, with some of the edges."""
        return replace(
            self,
            pairs=np.reshape(self.pairs, (-1, 2))[kept],
            weights=None if self.weights is None else np.asarray(self.weights)[kept],
            mutual=np.asarray(self.mutual)[kept] if np.ndim(self.mutual) else self.mutual,
            edge_attributes={key: _array(values)[kept] for key, values in self.edge_attributes.items()},
        )


def simplify(raw: RawGraph, name: str, format: str, directed: bool = False) -> SimpleGraph:
    """Drop loops, merge repeated edges by adding their weights, and forget directions unless ``directed``."""
    count = len(raw.labels)
    if count == 0:
        raise InputError("The network has no nodes. Give one with at least one node.")
    pairs = np.asarray(raw.pairs, np.int64).reshape(-1, 2)
    check_size("The network", count, len(pairs))
    proper = pairs[:, 0] != pairs[:, 1]
    keys = (np.minimum(*pairs.T) * count + np.maximum(*pairs.T))[proper]
    order = None if raw.weights is None and not raw.edge_attributes else np.argsort(keys, kind="stable")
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
        notes.append(DIRECTIONS_IGNORED)
    if len(keys) < len(pairs):
        notes.append(f"Dropped {counted(len(pairs) - len(keys), 'self-loop')}.")
    if len(edges) < len(keys):
        notes.append(f"Merged {counted(len(keys) - len(edges), 'duplicate edge')} (repeated or reversed).")
    weights = None
    if order is not None and raw.weights is not None:
        weights = _merged_weights(np.asarray(raw.weights, np.float64)[proper][order], firsts, notes)
    kept = {} if order is None else _merged_attributes(raw, np.flatnonzero(proper)[order], firsts, notes)
    labels = raw.labels if isinstance(raw.labels, range) else tuple(raw.labels)
    return SimpleGraph(
        name, labels, edges, weights, tuple(notes), format, raw.attributes, follows, raw.preview, kept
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


def _merged_attributes(
    raw: RawGraph, rows: NDArray[np.intp], firsts: NDArray[np.intp], notes: list[str]
) -> dict[str, NDArray[Any]]:
    """A repeated edge has its first row's values. ``source_x`` is the value at the edge's first node."""
    columns = {key: _array(values)[rows] for key, values in raw.edge_attributes.items()}
    is_turned = np.greater(*np.reshape(raw.pairs, (-1, 2))[rows].T) if columns else False
    merged, unsteady = {}, []
    for key, values in columns.items():
        end, _, name = key.partition("_")
        if (twin := {"source": f"target_{name}", "target": f"source_{name}"}.get(end)) in columns:
            values = np.where(is_turned, columns[twin], values)
        first = values[firsts]
        unsteady += [key] * bool((np.repeat(first, np.diff(firsts, append=len(rows))) != values).any())
        if first.dtype == object:
            cells = first.tolist()
            numbers = {cell: as_weight(cell) for cell in set(cells) if not is_missing(cell)}
            if not numbers:
                continue
            if any(map(math.isnan, numbers.values())):
                first = _array([cell if cell in numbers else None for cell in cells])
            else:
                first = np.array([numbers.get(cell, math.nan) for cell in cells])
        merged[key] = first
    if merged:
        notes.append(f"Kept {listed(list(merged))} as attributes of the ties.")
    if unsteady := [key for key in unsteady if key in merged]:
        notes.append(f"A tie that is listed more than once has its first {listed(unsteady)}.")
    return merged


def _array(values: Any) -> NDArray[Any]:
    return values if isinstance(values, np.ndarray) else np.array(values, object)


def as_weight(value: Any) -> float:
    """A number, or text that spells one with a decimal point or comma; otherwise NaN."""
    try:
        return float(value.replace(",", ".").replace("−", "-") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def attribute_columns(records: Sequence[Mapping[Any, Any]]) -> dict[str, tuple[Any, ...]]:
    """Regroup one record a node, or an edge, into one column an attribute, keeping only text and numbers."""
    columns: dict[str, list[Any]] = {}
    for node, record in enumerate(records):
        for key, value in record.items():
            if isinstance(value, str | Real):
                if str(key) not in columns:
                    check_size("The table of attributes", 0, (len(columns) + 1) * len(records) / 4)
                    columns[str(key)] = [None] * len(records)
                columns[str(key)][node] = value
    return {key: tuple(values) for key, values in columns.items()}


def from_networkx(graph: "nx.Graph") -> RawGraph:
    """Take any kind of networkx graph, keeping its node order."""
    position = {label: index for index, label in enumerate(graph)}
    pairs: list[int] = []
    records = []
    for first, second, record in graph.edges(data=True):
        pairs += position[first], position[second]
        records.append(record)
    weights = [as_weight(record.get("weight", math.nan)) for record in records]
    others = (
        attribute_columns(records) if any(len(record) > ("weight" in record) for record in records) else {}
    )
    others.pop("weight", None)
    attributes = attribute_columns([record for _, record in graph.nodes(data=True)])
    directed = graph.is_directed()
    return RawGraph(
        list(position),
        pairs,
        weights,
        directed,
        attributes,
        [],
        not directed,
        "it is no DiGraph",
        edge_attributes=others,
    )
