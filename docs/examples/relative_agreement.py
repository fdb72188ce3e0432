"""Relative agreement with extremists, after Deffuant, Amblard, Weisbuch and Faure (2002)."""

from adaptive_dw import Parameter, Variation


class RelativeAgreement(Variation):
    """An agent's bound is its uncertainty. The certain sway the uncertain, and make them more certain."""

    settles = True  # only a receptive agent moves
    extremists = Parameter(0.1, live=False, help="the share of agents that are sure of an extreme opinion")
    extreme_bound = Parameter(0.05, above_low=True, live=False, help="an extremist's uncertainty")

    def start(self, model, rng):
        order, each_side = model.opinions.argsort(), round(self.extremists * len(model.opinions) / 2)
        for side in (order, order[::-1]):
            model.values["confidence_bound"][side[:each_side]] = self.extreme_bound

    def bound(self, agent, tie, bound):  # their overlap must exceed the other's uncertainty
        return bound if 2 * bound > self.agent_across(tie).confidence_bound else 0.0

    def move(self, end, opinion):
        if not end.receptive:
            return opinion
        me, other = self.agent_before(end.agent), self.agent_before(end.other)
        u, v = me.confidence_bound, other.confidence_bound
        step = me.compromise * (min(u + v - end.gap, 2 * u, 2 * v) / v - 1)
        end.agent.confidence_bound = u + step * (v - u)
        return me.opinion + step * (other.opinion - me.opinion)
