"""What the search for clusters and the stopping rule must know of the ties.

The *reach* of a tie is the larger of its two ends' bounds: it is receptive while its gap is below that.
"""

from typing import NamedTuple, Protocol

from model.compiling.methods import with_compiled_methods

__all__ = ["Bounds", "SharedBound"]


class Bounds(Protocol):
    def reach_at(self, place: int) -> float:
        """The reach of the tie at this place of the adjacency."""

    def reach_between(self, one: int, other: int) -> float:
        """The reach of the tie between two nodes that were neighbours; negative if they no longer are."""

    def longest_reach(self) -> float:
        """No tie reaches further than this."""

    def restless_tie(self) -> tuple[int, int]:
        """The nodes of a tie that keeps the run going however narrow the clusters are, or −1, −1."""


@with_compiled_methods
class SharedBound(NamedTuple):
    """The bounds of the paper's model. Where agents or ties differ, the hooks' ``self`` answers instead."""

    confidence_bound: float

    def reach_at(self, place: int) -> float:
        return self.confidence_bound

    def reach_between(self, one: int, other: int) -> float:
        return self.confidence_bound

    def longest_reach(self) -> float:
        return self.confidence_bound

    def restless_tie(self) -> tuple[int, int]:
        return -1, -1
