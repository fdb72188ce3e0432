"""Algorithmic bias, after Sîrbu, Pedreschi, Giannotti and Kertész (2019). ``by_similarity`` does the draw."""

from collections.abc import Iterator

from agents.declarations import Parameter, Variation


def appeal(gap: float, bias: float) -> float:
    """A feed shows a tie in proportion to z · max(gap, 10⁻⁵)^−bias."""
    return max(gap, 1e-5) ** -bias


class Feed(Variation):
    """A feed picks an agent, and mostly shows it the like-minded."""

    rank, reads = 25, ()

    bias = Parameter(0.0, 0, 10, help="how strongly selection 'similar' prefers the like-minded")

    def is_on(self) -> bool:
        return bool(self.selection == "similar")

    def idle(self) -> Iterator[tuple[str, str]]:
        if not self.is_on():
            yield "bias", "it is read only under selection='similar'"
