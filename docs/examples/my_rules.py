"""Two rules of one's own, which docs/extending.md walks through."""


def backfire(own, other, p):
    """Compromise with the like-minded, and recoil from anyone more than 2c away."""
    gap = abs(own - other)
    if gap < p.confidence_bound:
        return own + p.compromise * (other - own)
    if gap > 2 * p.confidence_bound:
        return min(max(own - 0.1 * p.compromise * (other - own), 0.0), 1.0)
    return own


def forgiving(weight, gap, p):
    """The paper's weight rule, except that no tie falls below 0.01."""
    if gap < p.confidence_bound:
        return weight + p.reinforcement * (1 - weight)
    return max(p.decay * weight, 0.01)
