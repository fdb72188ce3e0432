"""Adaptive confidence bounds, after Li, Luo and Porter (arXiv 2303.07563)."""

from typing import Any

from agents.declarations import EndValue, Parameter, Variation


class Trust(Variation):
    """Agents grow more open to those they agreed with, and less open to the others."""

    rank, reads = 23, ()
    keeps_reach = keeps_clusters = True  # the receptive end, whose bound is the reach, only gains trust

    bound_reinforcement = Parameter(
        0.0, label="Trust gained", help="how far listening moves that tie's bound towards 1"
    )
    bound_decay = Parameter(
        1.0, label="Trust kept", help="the share of a tie's bound that survives a disagreement"
    )
    trust = EndValue("confidence_bound", 0, 1, help="the bound at this end of the tie")

    def is_on(self) -> bool:
        return bool(self.bound_reinforcement > 0 or self.bound_decay < 1)

    def bound(self, agent: Any, tie: Any, bound: float) -> float:
        return tie.trust

    def after(self, meeting: Any) -> None:
        for end in meeting.ends:
            b = end.tie.trust
            if end.listens:
                end.tie.trust = (
                    b + self.bound_reinforcement * (1.0 - b) if end.receptive else self.bound_decay * b
                )
