"""Friends and foes, after Altafini and Ceragioli (2018). The network's file needs a column named sign."""

from adaptive_dw import TieValue, Variation, measure


class SignedTies(Variation):
    """Friends compromise. Foes never do, and move apart if their opinions are close."""

    excludes = {"Rewiring": "a new tie would have no sign"}  # noqa: RUF012
    sign = TieValue("attribute:sign", low=-1, high=1)

    def bound(self, agent, tie, bound):  # so a tie between foes weakens, and joins no cluster
        return bound if tie.sign > 0 else 0.0

    def move(self, end, opinion):
        if end.tie.sign < 0 and end.gap < end.agent.confidence_bound:
            away = end.agent.compromise * (end.agent.opinion - end.other.opinion)
            return min(max(opinion + away, 0.0), 1.0)
        return opinion

    @measure
    def mean_sign(model):
        """1 if every meeting is now between friends, and −1 if between foes."""
        return (model.values["sign"] * model.scheduler.probabilities()).sum()
