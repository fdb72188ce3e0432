"""A broadcaster, after NDlib's media model."""

from collections.abc import Iterator

from agents.declarations import Numbers, Parameter, Variation


class Media(Variation):
    """Everyone sometimes hears a broadcaster."""

    rank, reads, settles = 21, (), False
    keeps_reach = True

    media = Parameter(0.0, help="the chance that, instead of a meeting, someone hears a broadcaster")
    media_opinion = Numbers(1.0, help="the broadcaster's opinion, or one for each of several")

    def is_on(self) -> bool:
        return bool(self.media > 0)

    def idle(self) -> Iterator[tuple[str, str]]:
        if not self.is_on():
            yield "media_opinion", "media is 0"

    def instead(self) -> bool:
        if self.random() >= self.media:
            return False
        agent, channels = self.anyone(), self.media_opinion
        heard = channels[int(self.random() * len(channels))] if len(channels) > 1 else channels[0]
        if abs(heard - agent.opinion) < agent.confidence_bound:
            agent.opinion += agent.compromise * (heard - agent.opinion)
        return True
