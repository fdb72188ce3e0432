"""Attachment to one's first opinion, after Friedkin and Johnsen (1990)."""

from adaptive_dw import AgentValue, Parameter, Variation, measure


class Attachment(Variation):
    """After each compromise, an agent slides part of the way back to where it began."""

    attachment = Parameter(0.1, symbol="λ", help="how far an agent returns to its first opinion")
    first_opinion = AgentValue(0.0, low=0, high=1)

    def start(self, model, rng):
        model.values["first_opinion"] = model.opinions

    def move(self, end, opinion):
        if not end.receptive:
            return opinion
        return opinion + self.attachment * (end.agent.first_opinion - opinion)

    @measure
    def mean_shift(model):
        """How far the agents are from their first opinions."""
        return abs(model.opinions - model.values["first_opinion"]).mean()
