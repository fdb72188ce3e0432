"""What a reader gives: labels, arrays and notes."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from network_files.basics.choices import Preview

__all__ = ["SimpleGraph", "counted"]

WEIGHTS_IGNORED = "Edge weights are ignored, unless weight_distribution is 'network'."
DIRECTIONS_IGNORED = "Edge directions are ignored."
RELATIONS_FUSED = "It has several relations"
WEIGHTS_FILLED = "Gave weight 1 to"


@dataclass(frozen=True, eq=False, repr=False)
class SimpleGraph:
    """Nodes ``0 … N − 1`` and the edges between them, without loops or repeats."""

    name: str
    labels: Sequence[Hashable]
    """What the source calls each node, in node order."""
    edges: NDArray[np.int32]
    """Shape (m, 2), with i < j in each row and the rows sorted."""
    edge_weights: NDArray[np.float64] | None = None
    notes: tuple[str, ...] = ()
    """What was changed or assumed on the way from the source."""
    format: str = "generated"
    attributes: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    """Each node attribute's values in node order, with None where a node has none."""
    follows: NDArray[np.int8] | None = None
    """For each edge: 1 if i follows j, -1 if j follows i, 0 if both. None unless loaded as ``directed``."""
    preview: Preview | None = None
    """The first rows of the table that it was read from, and what each column was taken for."""
    edge_attributes: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """The ties' other values in edge order: numbers with NaN, or text with None, where a tie has none."""

    @property
    def node_count(self) -> int:
        return len(self.labels)

    @property
    def edge_count(self) -> int:
        return len(self.edges)

    def components(self) -> NDArray[np.int32]:
        """Number each node's connected component, in order of the components' first nodes."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        ends = (self.edges[:, 0], self.edges[:, 1])
        matrix = coo_array((np.ones(self.edge_count, bool), ends), shape=(self.node_count,) * 2)
        return connected_components(matrix, directed=False)[1]


def counted(count: int, noun: str) -> str:
    """``1 node``, ``1,200 nodes``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
