"""Opinions on two topics, after Fortunato, Latora, Pluchino and Rapisarda (2005)."""

import math

from adaptive_dw import AgentValue, Variation, measure


class TwoTopics(Variation):
    """Agents listen if they are close on both topics together, and then compromise on both."""

    settles = True  # only a receptive agent moves
    second_opinion = AgentValue("uniform", low=0, high=1)

    def distance(self, agent, other, gap):
        second_gap = agent.second_opinion - other.second_opinion
        return math.sqrt(gap * gap + second_gap * second_gap)

    def move(self, end, opinion):
        if end.receptive:
            pull = self.agent_before(end.other).second_opinion - end.agent.second_opinion
            end.agent.second_opinion += end.agent.compromise * pull
        return opinion

    @measure
    def second_opinion_sd(model):
        return model.values["second_opinion"].std()
