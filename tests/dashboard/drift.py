"""A user's variation, for the page's tests."""

from agents.declarations import Parameter, Variation, measure


class Drift(Variation):
    """A steady wind blows on every meeting."""

    wind = Parameter(0.01, -0.1, 0.1, symbol="w", help="how far each meeting blows an opinion")

    def move(self, end, opinion):
        return min(max(opinion + self.wind, 0.0), 1.0)

    @measure
    def blown_over(model):
        """The share of agents above 0.9."""
        return float((model.opinions > 0.9).mean())
