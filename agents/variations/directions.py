"""Directed networks. The engine gives an end that does not listen the bound 0, and holds it still."""

from typing import Any

from agents.declarations import Flag, Variation


class Directions(Variation):
    """Only followers listen: the arc A → B means that A follows B."""

    rank, reads = 13, ()

    directed = Flag(live=False, help="keep the network's directions, so that only followers listen")

    def is_on(self) -> bool:
        return bool(self.directed)

    def start(self, model: Any, rng: Any) -> None:
        follows, listens = model.network.follows, model.values["listens"]
        listens[:, 0], listens[:, 1] = follows >= 0, follows <= 0
