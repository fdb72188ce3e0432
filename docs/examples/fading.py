"""Ties that fade with time, exactly, and without a pass over all of them in each interaction."""

import math

from adaptive_dw import Parameter, TieValue, Variation, measure


class Fading(Variation):
    """Every weight shrinks by the factor exp(−fading) in each interaction."""

    excludes = {"Rewiring": "a moved tie would count as old"}  # noqa: RUF012
    fading = Parameter(0.001, live=False, baseline=0.0, help="how quickly ties fade")
    updated_at = TieValue(0.0)

    def accepts(self, meeting):
        # A stored weight is from its last draw. To accept the share that is left is to draw by the true one.
        tie = meeting.tie
        left = math.exp(-self.fading * (self.time() - tie.updated_at))
        self.set_weight_of(tie, left * self.weight_of(tie))
        tie.updated_at = self.time()
        return self.random() < left

    @measure
    def faded_weight(model):
        """The mean weight as it is now."""
        age = model.interactions - model.values["updated_at"]
        return (model.weights * math.e ** (-model.fading * age)).mean()
