"""Find a node by its label, and a tie by its nodes."""

from bisect import bisect_left
from collections.abc import Hashable
from typing import Any

import numpy as np

from model.errors import InputError, did_you_mean
from model.networks import Network

__all__ = ["Nodes", "row_between"]


class Nodes:
    """A label's text will do: ``"3"`` finds 3."""

    def __init__(self, network: Network) -> None:
        numbered = list(enumerate(network.labels))
        self._name = network.name
        self._indices: dict[Hashable, int] = {str(label): node for node, label in numbered}
        self._indices |= {label: node for node, label in numbered}

    def find(self, label: Any) -> int | None:
        # To a dict True is 1, and a mask would pass for the labels 0 and 1.
        for key in [str(label)] if isinstance(label, bool | np.bool_) else [label, str(label)]:
            if isinstance(key, Hashable) and key in self._indices:
                return self._indices[key]
        return None

    def index_of(self, label: Any) -> int:
        if (node := self.find(label)) is None:
            raise InputError(self.lack(label))
        return node

    def lack(self, label: Any) -> str:
        """The sentence that says that there is no such node."""
        near = did_you_mean(str(label), [key for key in self._indices if isinstance(key, str)][:10_000])
        return f"{self._name} has no node with the label {label!r}.{near}"


def row_between(edges: np.ndarray, i: int, j: int) -> int | None:
    """The tie between two nodes, in edges that are sorted as a network's are."""
    pair = sorted((i, j))
    row = bisect_left(edges, pair, key=np.ndarray.tolist)  # type: ignore[call-overload]
    return row if row < len(edges) and edges[row].tolist() == pair else None
