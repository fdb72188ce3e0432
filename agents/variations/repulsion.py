"""Repulsion, after Jager and Amblard (2005)."""

from typing import Any

from agents.declarations import Parameter, Variation


class Repulsion(Variation):
    """Distant opinions push each other further apart."""

    rank, reads, settles = 22, (), False
    keeps_reach = True

    repulsion_bound = Parameter(1.0, help="agents who disagree by more than this move apart")

    def is_on(self) -> bool:
        return bool(self.repulsion_bound < 1)

    def move(self, end: Any, opinion: float) -> float:
        step = end.agent.compromise * (end.other.opinion - end.agent.opinion)
        repelled = (not end.receptive) & (end.gap > self.repulsion_bound)
        return min(max(opinion - step, 0.0), 1.0) if repelled else opinion
