"""Rewiring by the neighbours' opinions, after Krishnagopal and Porter (2024)."""

from adaptive_dw import Parameter, Variation


class Neighbourhoods(Variation):
    """An agent judges a friend by the company that it keeps, and drops one that seems too far away."""

    company = Parameter(0.5, help="how much a friend's neighbours count in how it seems")
    discord = Parameter(0.3, help="a tie breaks if a friend seems further away than this")

    def is_put_off(self, end):
        neighbours, total = self.neighbours_of(end.other), 0.0
        for neighbour in neighbours:
            total += neighbour.opinion
        seems = (1 - self.company) * end.other.opinion + self.company * total / len(neighbours)
        return abs(end.agent.opinion - seems) > self.discord

    def after(self, meeting):
        end = meeting.ends[0] if self.random() < 0.5 else meeting.ends[1]
        if self.is_put_off(end):
            self.rewire(end)

    def at_rest(self, meeting):
        return not (self.is_put_off(meeting.ends[0]) or self.is_put_off(meeting.ends[1]))
