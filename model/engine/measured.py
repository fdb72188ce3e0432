"""What the paper measures in a state: its clusters, their entropy and the effective graph."""

from typing import TYPE_CHECKING, Any

import numpy as np

from agents.rules import is_receptive
from model.engine.clusters import label_clusters
from model.engine.jit import entry

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["MEASURES", "Measured", "count_major", "entropy_of"]

MEASURES = (
    "interactions",
    "status",
    "major_clusters",
    "minor_clusters",
    "entropy",
    "effective_edges",
    "mean_weight",
    "compromise_share",
)


def count_major(sizes: np.ndarray) -> int:
    """How many clusters hold strictly more than 1% of the nodes.

    >>> count_major(np.array([97, 2, 1]))
    2
    """
    return int(np.count_nonzero(sizes * 100 > sizes.sum()))


def entropy_of(sizes: np.ndarray) -> float:
    """−Σ p ln p over all clusters' shares p of the nodes."""
    shares = sizes / sizes.sum()
    return abs(float((shares * np.log(shares)).sum()))


class Measured:
    """The methods of the model that read its state and change nothing."""

    def measures(self: Any) -> dict[str, Any]:
        """All of ``MEASURES``, now. The share of compromises is 0 before the first interaction."""
        sizes = self.cluster_sizes()
        major = count_major(sizes)
        return {
            "interactions": self.interactions,
            "status": self.status,
            "major_clusters": major,
            "minor_clusters": len(sizes) - major,
            "entropy": entropy_of(sizes),
            "effective_edges": _count_receptive(self.edges, self.opinions, self.confidence_bound),
            "mean_weight": self.scheduler.mean_weight(),
            "compromise_share": self.compromises / max(self.interactions, 1),
        }

    @property
    def major_clusters(self) -> int:
        return count_major(self.cluster_sizes())

    @property
    def minor_clusters(self) -> int:
        sizes = self.cluster_sizes()
        return len(sizes) - count_major(sizes)

    @property
    def entropy(self) -> float:
        return entropy_of(self.cluster_sizes())

    def cluster_labels(self: Any) -> np.ndarray:
        """Each node's cluster, numbered from 0 in the order of the clusters' first nodes."""
        return label_clusters(self._search, self.opinions, self.confidence_bound)

    def cluster_sizes(self) -> np.ndarray:
        """The number of nodes in each cluster."""
        return np.bincount(self.cluster_labels())

    def receptive_edges(self: Any) -> np.ndarray:
        """For each edge, whether its ends are closer than the confidence bound."""
        ends = self.opinions[self.edges]
        return np.asarray(is_receptive(np.abs(ends[:, 0] - ends[:, 1]), self.confidence_bound))

    def effective_graph(self: Any) -> "nx.Graph":
        """Every node, by label and with its ``opinion``, and the receptive edges with their ``weight``."""
        import networkx as nx

        labels, kept = self.network.labels, self.receptive_edges()
        graph = nx.Graph()
        graph.add_nodes_from(
            (label, {"opinion": x}) for label, x in zip(labels, self.opinions.tolist(), strict=True)
        )
        edges = zip(self.edges[kept].tolist(), self.weights[kept].tolist(), strict=True)
        graph.add_weighted_edges_from((labels[i], labels[j], weight) for (i, j), weight in edges)
        return graph


@entry
def _count_receptive(edges: np.ndarray, opinions: np.ndarray, confidence_bound: float) -> int:
    count = 0
    for edge in range(len(edges)):
        gap = abs(opinions[np.uint32(edges[edge, 0])] - opinions[np.uint32(edges[edge, 1])])
        count += is_receptive(gap, confidence_bound)
    return count
