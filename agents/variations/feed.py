"""Algorithmic bias, after Sîrbu, Pedreschi, Giannotti and Kertész (2019)."""

from collections.abc import Iterator
from typing import Any

from agents.declarations import Parameter, Variation

LEAST_GAP = 1e-5


def appeal(gap: float, bias: float) -> float:
    """A feed shows a tie in proportion to z · max(gap, 10⁻⁵)^−bias."""
    return max(gap, LEAST_GAP) ** -bias


class Feed(Variation):
    """A feed picks an agent, and mostly shows it the like-minded."""

    rank, reads = 25, ()
    keeps_reach = keeps_clusters = True
    same_in_python = True  # for a power of two floats, both ask the system's library

    bias = Parameter(0.0, 0, 10, help="how strongly selection 'similar' prefers the like-minded")

    def is_on(self) -> bool:
        return bool(self.selection == "similar")

    def idle(self) -> Iterator[tuple[str, str]]:
        if not self.is_on():
            yield "bias", "it is read only under selection='similar'"

    def choose_tie(self) -> Any:
        agent, sums = self.anyone(), self.workspace
        # A whole power is three times as quick by multiplication, but may differ in the last bits. That can
        # matter only for a chance at the very border of two ties, and then the sums are made again.
        roughly = self.bias == int(self.bias)
        total = _add_up_pulls(self, agent, roughly)
        if not total > 0:  # an agent whose ties all have weight 0 has, in effect, none
            return None
        chance = self.random()
        place = _place_of(chance, sums, total)
        if roughly and _is_at_a_border(chance, sums, total, place):
            place = _place_of(chance, sums, _add_up_pulls(self, agent, False))
        return self.ties_of(agent)[place]

    def chances_of_ties(self, edges: Any, opinions: Any, weights: Any) -> Any:
        import numpy as np  # not at the top: a command line reads this module to print its help

        pulls = weights * [
            appeal(gap, self.bias) for gap in np.abs(np.diff(opinions[edges])).ravel().tolist()
        ]
        totals = np.bincount(edges.ravel(), pulls.repeat(2), len(opinions))
        shares = pulls[:, None] / np.where(totals > 0, totals, 1)[edges]
        return shares.sum(axis=1) / max(np.count_nonzero(totals), 1)


def _add_up_pulls(feed: Any, agent: Any, roughly: bool) -> float:
    """Leave the running sums of weight times appeal, over an agent's ties, in the workspace."""
    ties, others, total = feed.ties_of(agent), feed.neighbours_of(agent), 0.0
    for place in range(len(ties)):
        weight, gap = feed.weight_of(ties[place]), abs(agent.opinion - others[place].opinion)
        if roughly:
            total += weight / max(gap, LEAST_GAP) ** int(feed.bias)
        elif weight > 0:
            total += weight * appeal(gap, feed.bias)
        feed.workspace[place] = total
    return total


def _place_of(chance: float, sums: Any, total: float) -> int:
    place = 0
    while chance >= sums[place] / total:  # a share, since chance × total may underflow
        place += 1
    return place


def _is_at_a_border(chance: float, sums: Any, total: float, place: int) -> bool:
    below, above = sums[place - 1] if place else 0.0, sums[place]
    margin = 1e-8 * total
    return total < 1e-290 or not below + margin < chance * total < above - margin
