"""The methods of the model that read its state and change nothing."""

from collections.abc import Callable
from functools import wraps
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from agents.rules import is_receptive
from model.engine.tie_statistics import TieStatistics, clusters_hold, tie_statistics
from model.errors import RuleError
from model.measures import MEASURES

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["Measured"]

Method = TypeVar("Method", bound=Callable[..., Any])


def _once_a_reading(method: Method) -> Method:
    """The measures of one row share their work."""

    @wraps(method)
    def remembered(self: Any) -> Any:
        if self._reading is None:
            return method(self)
        if method not in self._reading:
            self._reading[method] = method(self)
        return self._reading[method]

    return remembered  # type: ignore[return-value]


class Measured:
    _reading: dict[Any, Any] | None = None

    def measures(self: Any) -> dict[str, Any]:
        """Every measure, now: the model's own, and those of its variations."""
        outer, self._reading = self._reading, {}
        try:
            return {name: self._measure(name) for name in self._measure_names}
        finally:
            self._reading = outer

    def _measure(self: Any, name: str) -> Any:
        measure = self._catalogue.measures[name]
        if name in MEASURES:
            return measure(self)
        try:
            value = measure(self)
        except Exception as error:
            raise RuleError(f"The measure {name} raised {type(error).__name__}: {error}. Mend it.") from error
        value = value.item() if isinstance(value, np.generic) else value
        if not isinstance(value, Real | str):
            raise RuleError(f"The measure {name} must return one number, not a {type(value).__name__}.")
        return value

    def __getattr__(self, name: str) -> Any:
        """Each measure is also an attribute."""
        if name in getattr(self.__dict__.get("_catalogue"), "measures", ()) and not hasattr(type(self), name):
            return self._measure(name)
        return object.__getattribute__(self, name)

    @_once_a_reading
    def cluster_labels(self: Any) -> np.ndarray:
        """Each node's cluster, numbered from 0 in the order of the clusters' first nodes."""
        return self._engine.labels()

    @_once_a_reading
    def cluster_sizes(self) -> np.ndarray:
        """The number of nodes in each cluster."""
        return np.bincount(self.cluster_labels())

    def clusters_are_final(self: Any) -> bool:
        """The measure ``final``. Nothing can be proved of a user's own way of meeting."""
        ours = not self.opinion_rule.is_custom and self._meets_as_written()
        return (
            ours
            and self._engine.only_compromises()
            and clusters_hold(self.edges, self.opinions, self._reaches(), self.cluster_labels())
        )

    @_once_a_reading
    def tie_statistics(self: Any) -> TieStatistics:
        return tie_statistics(self.edges, self.opinions, self._reaches())

    @_once_a_reading
    def _reaches(self: Any) -> np.ndarray:
        return self._engine.reaches()

    def end_bounds(self: Any) -> np.ndarray:
        """The confidence bound at each end of each tie, in the shape of ``edges``."""
        return self._engine.end_bounds()

    def degrees(self: Any) -> np.ndarray:
        """Each node's number of ties, whatever their directions."""
        return np.bincount(self.edges.ravel(), minlength=len(self.opinions))

    def receptive_edges(self: Any) -> np.ndarray:
        """For each edge, whether either end is receptive to the other."""
        ends = self.opinions.take(self.edges)
        return np.asarray(is_receptive(np.abs(ends[:, 0] - ends[:, 1]), self._reaches()))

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
