"""A variation of one's own, which docs/extending.md walks through."""

from adaptive_dw import AgentValue, Parameter, Variation, measure


class Fatigue(Variation):
    """Agents tire of disagreement, listen less, and recover."""

    tiring = Parameter(0.2, symbol="τ", help="the share of its energy that a disagreement costs an agent")
    recovery = Parameter(0.05, symbol="ρ", help="the chance of a full recovery after a meeting")
    energy = AgentValue(1.0, low=0, high=1)

    def bound(self, agent, tie, bound):
        return bound * agent.energy

    def after(self, meeting):
        for agent in meeting.agents:
            if not meeting.compromised:
                agent.energy *= 1 - self.tiring
            if self.random() < self.recovery:
                agent.energy = 1.0

    def at_rest(self, meeting):  # not while two who are only tired would listen after a recovery
        return meeting.compromised or self.recovery == 0 or meeting.gap >= self.confidence_bound

    @measure
    def mean_energy(model):
        return model.values["energy"].mean()
