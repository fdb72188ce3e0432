"""Two cures for the wait at dormant ties, written as any user's variations."""

from typing import Any

from adaptive_dw import AgentValue, Flag, Parameter, Variation

ROUNDING = 1e-12


class Floor(Variation):
    """No tie becomes lighter than a floor."""

    floor = Parameter(0.0, baseline=0.0, help="the least weight of a tie")

    def is_on(self) -> bool:
        return bool(self.floor > 0)

    def weigh(self, meeting: Any, weight: float) -> float:
        return max(weight, self.floor)


class Revival(Variation):
    """A faded tie weighs z₀ again as soon as its ends come within reach.

    Looking at every tie of both agents after every compromise gives the same run, many times more slowly. So
    each agent has a leeway, and those at the ends of a faded tie never have more between them than their
    distance from reach. It is meant for the paper's model, in which all agents share one bound.
    """

    revival = Flag(False, baseline=False, help="let a dormant tie weigh z₀")
    leeway = AgentValue(1.0, help="how far the agent can move before a faded tie may come within reach")

    def is_on(self) -> bool:
        return bool(self.revival)

    def after(self, meeting: Any) -> None:
        first, second = meeting.agents
        if not meeting.compromised:
            self.share_leeway(first, second)
            return
        for agent in meeting.agents:
            agent.leeway = max(agent.leeway - self.compromise * meeting.gap - ROUNDING, 0.0)
        for agent in meeting.agents:
            if agent.leeway == 0:
                self.look_around(agent)

    def look_around(self, agent: Any) -> None:
        agent.leeway = 1.0
        neighbours, ties = self.neighbours_of(agent), self.ties_of(agent)
        for place in range(len(ties)):
            if self.weight_of(ties[place]) < self.initial_weight:
                if abs(agent.opinion - neighbours[place].opinion) < self.confidence_bound:
                    self.set_weight_of(ties[place], self.initial_weight)
                else:
                    self.share_leeway(agent, neighbours[place])

    def share_leeway(self, one: Any, other: Any) -> None:
        half = (abs(one.opinion - other.opinion) - self.confidence_bound) / 2
        one.leeway, other.leeway = min(one.leeway, half), min(other.leeway, half)
