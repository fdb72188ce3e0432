"""Homophilic rewiring with a tolerance of its own, after Kan, Feng and Porter (2023)."""

from adaptive_dw import Parameter, Variation


class Homophily(Variation):
    """One of two who are too far apart drops the other, and looks for someone more like itself."""

    discord = Parameter(0.3, symbol="β", help="a tie breaks if its gap is wider than this")

    def after(self, meeting):
        if meeting.gap <= self.discord:
            return
        end = meeting.ends[0] if self.random() < 0.5 else meeting.ends[1]
        for _ in range(100):  # there may be no stranger left
            candidate = self.anyone()
            likeness = 1 - abs(end.agent.opinion - candidate.opinion)
            if self.random() < likeness and self.reconnect(end, candidate):
                return

    def at_rest(self, meeting):
        return meeting.gap <= self.discord
