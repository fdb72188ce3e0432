"""Meetings of more than two: groups, after Schawe and Hernández (2022), and Hegselmann and Krause's rounds.

They take the place of the time step itself, so their rules are in ``model/engine/gatherings.py``.
"""

from collections.abc import Iterable, Iterator

from agents.declarations import Count, Variation


class Groups(Variation):
    """More than two agents meet, and move towards their mean if all their opinions are close."""

    rank, reads, settles = 27, (), False

    group_size = Count(2, 2, 100, help="how many agents meet")

    def is_on(self) -> bool:
        return bool(self.group_size > 2)

    def objection(self) -> str | None:
        if self.selection == "node":
            return "A group grows by the weights of ties, and selection 'node' has none. Leave one out."
        if self.selection == "everyone":
            return "Under selection 'everyone' all meet at once, so group_size has no meaning. Leave one out."
        return None


class Rounds(Variation):
    """All move at once, each to the mean of those it listens to."""

    rank, reads = 28, ()

    def is_on(self) -> bool:
        return bool(self.selection == "everyone")

    def idle(self) -> Iterator[tuple[str, str]]:
        if self.is_on() and self.media == 0 and str(self.weight_rule) in ("paper", "engagement"):
            for name in ("compromise", "compromise_distribution"):
                yield name, "in a round an agent moves all the way to a mean"


def gathering_among(active: Iterable[Variation]) -> str:
    """``"group"`` or ``"round"`` if one of these variations has more than two meet, and otherwise empty."""
    kinds = set(map(type, active))
    return "round" if Rounds in kinds else "group" if Groups in kinds else ""
