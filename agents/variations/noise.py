"""Noise, after Pineda, Toral and Hernández-García (2009)."""

from agents.declarations import Parameter, Variation


class Noise(Variation):
    """Agents sometimes think afresh."""

    rank, reads, settles = 20, (), False
    keeps_reach = True

    noise = Parameter(0.0, help="the chance that, instead of a meeting, someone takes a random opinion")

    def is_on(self) -> bool:
        return bool(self.noise > 0)

    def instead(self) -> bool:
        if self.random() >= self.noise:
            return False
        agent = self.anyone()
        agent.opinion = self.random()
        return True
