"""A simple network, held as arrays."""

import hashlib
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from network_files.basics.graph import WEIGHTS_FILLED, WEIGHTS_IGNORED, SimpleGraph, counted
from network_files.basics.scales import is_missing

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["Network", "counted", "describe_network"]


@dataclass(frozen=True, eq=False, repr=False)
class Network(SimpleGraph):
    """Nodes ``0 … N − 1`` and the edges between them. Get one from ``load_network``.

    It is not iterable, so that ``mesa.batch_run`` takes it for one value.
    """

    is_crowd: ClassVar[bool] = False
    """Whether it is a complete graph that is too large for a list of edges. See ``crowd.py``."""

    @classmethod
    def of(cls, graph: SimpleGraph) -> "Network":
        """The network that a reader found."""
        return cls(**{each.name: getattr(graph, each.name) for each in fields(graph)})

    def __post_init__(self) -> None:
        # One cached network serves many models, so none of them may change it.
        for array in (self.edges, self.edge_weights, self.follows, *self.edge_attributes.values()):
            if array is not None:
                array.setflags(write=False)

    def __getstate__(self) -> dict[str, Any]:
        # The digest of a user's code covers the networks that it holds, and must stay as it was in 1.1.
        return {key: value for key, value in vars(self).items() if key != "edge_attributes" or value}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update({"edge_attributes": {}} | state)
        self.__post_init__()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Network):
            return NotImplemented
        return self.fingerprint == other.fingerprint and (
            self.labels == other.labels or list(self.labels) == list(other.labels)
        )

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        return (
            f"Network({self.name!r}, {counted(self.node_count, 'node')}, {counted(self.edge_count, 'edge')})"
        )

    @cached_property
    def fingerprint(self) -> str:
        """A digest of the node count, the edges, their weights and directions. Labels play no part."""
        digest = hashlib.sha256(f"{self.node_count} {self.edge_count} ".encode())
        digest.update(np.ascontiguousarray(self.edges.ravel(), "<i4").data)
        if self.edge_weights is not None:
            digest.update(np.ascontiguousarray(self.edge_weights, "<f8").data)
        if self.follows is not None:
            digest.update(b"follows" + self.follows.astype(np.int8).tobytes())
        return digest.hexdigest()[:16]

    def require_edges(self, what_fails: str) -> None:
        """Only a crowd refuses. ``what_fails`` finishes the sentence "It has no list of ties, so …"."""

    def notes_for(self, *, weights_used: bool) -> tuple[str, ...]:
        """The notes that apply to a run that does, or does not, start from the network's own weights."""
        idle = (WEIGHTS_IGNORED,) if weights_used else (WEIGHTS_FILLED,)
        return tuple(note for note in self.notes if not note.startswith(idle))

    def undirected(self) -> "Network":
        """The same network with every tie running both ways."""
        return self if self.follows is None else replace(self, follows=None)

    def largest_component(self) -> "Network":
        """The largest connected component (the first, in a tie), with its nodes in the same order."""
        components = self.components()
        kept = components == np.bincount(components).argmax()
        return self.keeping(kept, f"Kept the largest component: {kept.sum():,} of {self.node_count:,} nodes.")

    def keeping(self, kept: NDArray[np.bool_], *notes: str) -> "Network":
        """The nodes that ``kept`` marks, in the same order, and the edges among them."""
        if kept.all():
            return self
        nodes = np.flatnonzero(kept).tolist()
        kept_edges = kept[self.edges].all(axis=1)
        return replace(
            self,
            labels=tuple(self.labels[node] for node in nodes),
            edges=(np.cumsum(kept, dtype=np.int32) - 1)[self.edges[kept_edges]],
            edge_weights=None if self.edge_weights is None else self.edge_weights[kept_edges],
            follows=None if self.follows is None else self.follows[kept_edges],
            notes=(*self.notes, *notes),
            edge_attributes={key: values[kept_edges] for key, values in self.edge_attributes.items()},
            attributes={
                key: tuple(values[node] for node in nodes) for key, values in self.attributes.items()
            },
        )

    def with_edges(self, edges: NDArray[Any], follows: NDArray[Any] | None) -> "Network":
        """The same nodes with these sorted edges, and no weights. An edge that stays keeps its attributes."""
        attributes = {}
        for key, values in self.edge_attributes.items():
            scale = np.array([self.node_count, 1])
            _, then, now = np.intersect1d(self.edges @ scale, edges @ scale, return_indices=True)
            attributes[key] = np.full(len(edges), None if values.dtype == object else np.nan)
            attributes[key][now] = values[then]
        return replace(
            self,
            edges=np.ascontiguousarray(edges, np.int32),
            edge_weights=None,
            follows=None if follows is None else follows.astype(np.int8),
            edge_attributes=attributes,
        )

    def to_networkx(self) -> "nx.Graph":
        """A new networkx graph with the same labels, attributes, weights and directions.

        The two arcs of a directed network's mutual tie share its weight, since loading adds them up.
        """
        import networkx as nx

        graph = nx.Graph(name=self.name) if self.follows is None else nx.DiGraph(name=self.name)
        graph.add_nodes_from((label, {}) for label in self.labels)
        for key, values in self.attributes.items():
            for label, value in zip(self.labels, values, strict=True):
                if value is not None:
                    graph.nodes[label][key] = value
        others = {key: values.tolist() for key, values in self.edge_attributes.items()}
        ways = [1] * self.edge_count if self.follows is None else self.follows.tolist()
        for edge, ((i, j), way) in enumerate(zip(self.edges.tolist(), ways, strict=True)):
            arcs = {1: [(i, j)], -1: [(j, i)], 0: [(i, j), (j, i)]}[way]
            data = {} if self.edge_weights is None else {"weight": float(self.edge_weights[edge]) / len(arcs)}
            data |= {key: values[edge] for key, values in others.items() if not is_missing(values[edge])}
            graph.add_edges_from((self.labels[a], self.labels[b], data) for a, b in arcs)
        return graph


def describe_network(network: Network) -> dict[str, Any]:
    """How a network was understood, as values that JSON can hold."""
    nodes, edges = network.node_count, network.edge_count
    components = network.components()
    sizes = np.bincount(components)
    largest = edges if len(sizes) == 1 else int((components[network.edges[:, 0]] == sizes.argmax()).sum())
    return {
        "name": network.name,
        "format": network.format,
        "nodes": nodes,
        "edges": edges,
        "density": 2 * edges / (nodes * (nodes - 1)) if nodes > 1 else 0.0,
        "mean_degree": 2 * edges / nodes,
        "components": len(sizes),
        "isolated_nodes": int((sizes == 1).sum()),
        "largest_component_nodes": int(sizes.max()),
        "largest_component_edges": largest,
        "weighted": network.edge_weights is not None,
        "one_way_edges": None if network.follows is None else int(np.count_nonzero(network.follows)),
        "first_labels": [str(label) for label in network.labels[:5]],
        "node_attributes": list(network.attributes),
        "edge_attributes": list(network.edge_attributes),
        "fingerprint": network.fingerprint,
        "notes": list(network.notes),
    }
