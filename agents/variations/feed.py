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
    same_in_python = True  # both take the power of two floats from the system's library

    bias = Parameter(0.0, 0, 10, help="how strongly selection 'similar' prefers the like-minded")

    def is_on(self) -> bool:
        return bool(self.selection == "similar")

    def idle(self) -> Iterator[tuple[str, str]]:
        if not self.is_on():
            yield "bias", "it is read only under selection='similar'"

    def choose_tie(self) -> Any:
        agent = self.anyone()
        ties, others, sums = self.ties_of(agent), self.neighbours_of(agent), self.workspace
        total, greatest_appeal = 0.0, appeal(0.0, self.bias)
        for place in range(len(ties)):
            gap = abs(agent.opinion - others[place].opinion)
            pull = self.weight_of(ties[place])
            if pull > 0 and self.bias > 0:
                pull *= appeal(gap, self.bias) if gap > LEAST_GAP else greatest_appeal
            total += pull
            sums[place] = total
        if not total > 0:  # an agent whose ties all have weight 0 has, in effect, none
            return None
        chance, place = self.random(), 0
        while chance >= sums[place] / total:  # a share, since chance × total may underflow
            place += 1
        return ties[place]

    def chances_of_ties(self, edges: Any, opinions: Any, weights: Any) -> Any:
        import numpy as np  # not at the top: a command line reads this module to print its help

        pulls = weights * [
            appeal(gap, self.bias) for gap in np.abs(np.diff(opinions[edges])).ravel().tolist()
        ]
        totals = np.bincount(edges.ravel(), pulls.repeat(2), len(opinions))
        shares = pulls[:, None] / np.where(totals > 0, totals, 1)[edges]
        return shares.sum(axis=1) / max(np.count_nonzero(totals), 1)
