"""What can be seen of a run at one moment. Each thing is worked out once, for all the measures."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from agents.rules import is_receptive
from model.clustering.tie_statistics import TieStatistics, clusters_hold, statistics_of_gaps, tie_statistics
from model.crowd.engine import CrowdEngine
from model.stepping import Engine

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["Moment"]


class Moment:
    """It is of no use once the run has moved on or been changed."""

    sizes: np.ndarray | None = None
    """The clusters' sizes, once the model has counted them."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._run = engine, engine.run

    @cached_property
    def _ranking(self) -> Any:
        """A crowd has no ties to go through, and is measured by the order of its opinions."""
        return self._engine.ranking() if isinstance(self._engine, CrowdEngine) else None

    @cached_property
    def _reaches(self) -> Any:
        return self._engine.reaches()

    @cached_property
    def labels(self) -> np.ndarray:
        return self._ranking.labels() if self._ranking else self._engine.labels()

    @cached_property
    def tie_statistics(self) -> TieStatistics:
        if self._ranking:
            return self._ranking.tie_statistics()
        if self._engine.has_hook("distance"):
            return statistics_of_gaps(self._engine.gaps(), self._reaches)
        return tie_statistics(self._run.edges, self._run.opinions, self._reaches)

    def clusters_hold(self) -> bool:
        """Whether no compromise can change the clusters."""
        if self._ranking:
            return self._ranking.clusters_hold()
        return clusters_hold(self._run.edges, self._run.opinions, self._reaches, self.labels)

    def degrees(self) -> np.ndarray:
        count = len(self._run.opinions)
        if self._run.network.is_crowd:
            return np.full(count, count - 1)
        return np.bincount(self._run.edges.ravel(), minlength=count)

    def receptive_ties(self) -> np.ndarray:
        gaps: Any = self._engine.gaps()
        return np.asarray(is_receptive(gaps, self._reaches))

    def effective_graph(self) -> "nx.Graph":
        import networkx as nx

        run, kept = self._run, self.receptive_ties()
        labels, weights = run.network.labels, run.scheduler.edge_weights()
        graph = nx.Graph()
        graph.add_nodes_from(
            (label, {"opinion": x}) for label, x in zip(labels, run.opinions.tolist(), strict=True)
        )
        ties = zip(run.edges[kept].tolist(), weights[kept].tolist(), strict=True)
        graph.add_weighted_edges_from((labels[i], labels[j], weight) for (i, j), weight in ties)
        return graph
