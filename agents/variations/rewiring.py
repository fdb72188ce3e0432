"""Rewiring, after Kozma and Barrat (2008)."""

from typing import Any

from agents.declarations import Parameter, Variation


class Rewiring(Variation):
    """After a disagreement, one of the two may drop the other and befriend a stranger."""

    rank, reads = 24, ("initial_weight",)
    keeps_reach = keeps_clusters = True  # only a tie that is not receptive moves

    rewiring = Parameter(0.0, help="the chance that a disagreement moves the tie to a stranger")

    def is_on(self) -> bool:
        return bool(self.rewiring > 0)

    def after(self, meeting: Any) -> None:
        if not meeting.compromised and self.random() < self.rewiring:
            one, other = meeting.ends
            one_keeps = self.random() < 0.5 if one.tie.listens == other.tie.listens else one.tie.listens > 0
            self.rewire(one if one_keeps else other)

    def at_rest(self, meeting: Any) -> bool:
        return meeting.compromised
