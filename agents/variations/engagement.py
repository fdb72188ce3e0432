"""An engagement feed. Its equation is ``engagement_weight`` in ``agents/rules.py``."""

from collections.abc import Iterator

from agents.declarations import Parameter, Variation


class Engagement(Variation):
    """A feed rewards any reaction, so a disagreement strengthens a tie too."""

    rank, reads = 2, ()

    engagement = Parameter(
        0.1,
        symbol="η",
        alias="eta",
        neutral=0.0,
        help="how far a disagreement moves a weight towards 1 in a feed",
    )

    def is_on(self) -> bool:
        return str(self.weight_rule) == "engagement"

    def idle(self) -> Iterator[tuple[str, str]]:
        if str(self.opinion_rule) != "paper":  # a user's rule may read any parameter
            return
        if self.is_on():
            yield "decay", "under weight_rule 'engagement' no weight decays"
        elif str(self.weight_rule) == "paper":
            yield "engagement", "it is read only by weight_rule 'engagement'"
