"""The state of a run on a crowd. Agents have their values as in any run, and one tie stands for all ties."""

from functools import cached_property
from typing import Any

import numpy as np

from model.clustering.clusters import new_search
from model.clustering.stopping import new_witness
from model.crowd.admission import admit
from model.crowd.scheduler import NO_ROW, CrowdScheduler
from model.networks import Network
from model.networks.crowd import Crowd
from model.nodes import Nodes
from model.run import Run
from model.scheduling.base import Scheduler
from model.settings import Settings
from model.state.adjacency import Adjacency
from model.state.tables import AGENT, Tables
from model.state.ties import new_ties

__all__ = ["CrowdRun"]

_ONE_TIE = np.array([[0, 1]], np.int32)


class _NumberedNodes(Nodes):
    """A crowd's labels are its numbers, so they need no table."""

    def __init__(self, crowd: Crowd) -> None:
        self._name, self._count = crowd.name, crowd.node_count

    def find(self, label: Any) -> int | None:
        try:
            node = int(label)
        except (TypeError, ValueError, OverflowError):
            return None
        return node if 0 <= node < self._count and label in (node, str(node)) else None

    def lack(self, label: Any) -> str:
        return f"{self._name} has no node with the label {label!r}. Its labels are 0 to {self._count - 1}."


class CrowdRun(Run):
    network: Crowd
    scheduler: CrowdScheduler

    @property
    def edges(self) -> np.ndarray:
        return self.network.edges  # which refuses

    @cached_property
    def nodes(self) -> Nodes:
        return _NumberedNodes(self.network)

    def row_of(self, i: int, j: int) -> int | None:
        return None if i == j else NO_ROW

    def take_up(self, settings: Settings, name: str) -> None:
        admit(self.network, settings.catalogue, settings)
        super().take_up(settings, name)

    def _scheduler_class(self, settings: Settings, acting: tuple[int, ...]) -> type[Scheduler]:
        return CrowdScheduler

    def _lay_ties(self, with_tables: bool) -> None:
        admit(self.network, self.settings.catalogue, self.settings)
        self._has_own_ties, self.can_move_ties = True, False
        self.ties = new_ties(_ONE_TIE, 2, movable=False)
        # The stopping rule can mend its witness as usual, but has no graph in which to search for another.
        no_graph = Adjacency(np.zeros(1, np.int64), np.zeros(0, np.uint32), np.zeros(0, np.int64))
        self.witness = new_witness(new_search(no_graph), self.network.node_count)
        self.scheduler = CrowdScheduler(self.network, self.stream, self.opinions, self.witness.leashes)
        self._fit_ties(with_tables)

    def _fit_ties(self, with_tables: bool) -> None:
        if with_tables and self.tables is None:
            stand_in = Network(self.network.name, self.network.labels, _ONE_TIE)
            declared = self.settings.catalogue.values
            self.tables = Tables.at_the_start(declared, self.settings, stand_in, self.opinion_seed)
            self.tables.renewal.sources[:] = -1  # no end of a tie copies a value from its agent
            self.scheduler.fetch_too(self.tables.arrays[AGENT])
        super()._fit_ties(with_tables)
