"""The model's equations. The readable path calls these functions and the fast loop compiles them.

A rule of your own has one of the same two signatures: see docs/extending.md.
"""

from typing import NamedTuple

__all__ = ["RuleParameters", "engagement_weight", "is_receptive", "paper_opinion", "paper_weight"]


class RuleParameters(NamedTuple):
    """What a rule may read, as its argument ``p``."""

    confidence_bound: float  # c
    compromise: float  # μ
    reinforcement: float  # γ
    decay: float  # δ
    engagement: float  # η


def is_receptive(gap: float, confidence_bound: float) -> bool:
    """Two agents listen to each other when |xᵢ − xⱼ| < c, strictly."""
    return gap < confidence_bound


def paper_opinion(own: float, other: float, p: RuleParameters) -> float:
    """xᵢ ← xᵢ + μ(xⱼ − xᵢ) if the two are receptive; otherwise xᵢ stays.

    >>> paper_opinion(0.25, 0.75, RuleParameters(0.6, 0.25, 0.1, 0.5, 0.1))
    0.375
    """
    if is_receptive(abs(own - other), p.confidence_bound):
        return own + p.compromise * (other - own)
    return own


def paper_weight(weight: float, gap: float, p: RuleParameters) -> float:
    """z ← z + γ(1 − z) after a compromise; z ← δz after a disagreement."""
    if is_receptive(gap, p.confidence_bound):
        return weight + p.reinforcement * (1.0 - weight)
    return p.decay * weight


def engagement_weight(weight: float, gap: float, p: RuleParameters) -> float:
    """A feed rewards any reaction: z ← z + γ(1 − z) after a compromise, z + η(1 − z) after a disagreement."""
    rate = p.reinforcement if is_receptive(gap, p.confidence_bound) else p.engagement
    return weight + rate * (1.0 - weight)
