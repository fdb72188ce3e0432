"""The network as Mesa's own kind of space, so that Mesa's tools can draw it and walk it."""

import inspect
import warnings
from collections.abc import Sequence
from numbers import Integral
from random import Random
from typing import Any, NoReturn

import networkx as nx
from mesa.discrete_space import Cell, Network

from agents import OpinionAgent
from model.errors import InputError
from model.run import Run

__all__ = ["Grid"]


def _refuse(*arguments: Any, **named: Any) -> NoReturn:
    raise InputError("The grid only mirrors the model. Use model.add_tie and model.cut_tie.")


_CHANGES_OF_A_GRAPH = """add_edge add_edges_from add_node add_nodes_from add_weighted_edges_from clear
    clear_edges remove_edge remove_edges_from remove_node remove_nodes_from update""".split()  # noqa: SIM905


class _FixedCell(Cell):
    """A cell of the grid. Other agents may come and go, but its own stays, and so do its connections."""

    __slots__ = ()

    connect = disconnect = _refuse

    def add_agent(self, agent: Any) -> None:
        if isinstance(agent, OpinionAgent) and agent.index != self.coordinate:
            _refuse()
        super().add_agent(agent)

    def remove_agent(self, agent: Any) -> None:
        if isinstance(agent, OpinionAgent):
            _refuse()
        super().remove_agent(agent)


class Grid(Network):
    """One cell for each agent, at the coordinate ``agent.index``. ``grid[label]`` finds it by its label."""

    def __init__(self, run: Run, agents: Sequence[OpinionAgent], random: Random) -> None:
        graph = nx.empty_graph(len(agents))
        graph.add_edges_from(run.edges.tolist())
        nx.set_node_attributes(graph, dict(enumerate(run.network.labels)), "label")
        options: dict[str, Any] = {"random": random}
        if "layout" in inspect.signature(Network.__init__).parameters:  # Mesa 3.5 draws what it lays out here
            options["layout"] = nx.circular_layout if len(graph) > 400 else nx.spring_layout(graph, seed=0)
        super().__init__(graph, **options)
        vars(graph).update(dict.fromkeys(_CHANGES_OF_A_GRAPH, _refuse))  # as nx.freeze does, with our words
        self._run, self._mirrored = run, (run.network, run.moves)
        self._cells_by_index = list(self.all_cells)
        for cell in self._cells_by_index:
            cell.__class__ = _FixedCell  # only now, since Mesa has had to connect them
        for agent in agents:
            self.cell_at(agent.index).add_agent(agent)

    def cell_at(self, index: int) -> Cell:
        return self._cells_by_index[index]

    def __getitem__(self, key: Any) -> Cell:
        """The cell of the node with this label. A number that is no label is taken for an index."""
        node, is_an_index = (
            self._run.nodes.find(key),
            isinstance(key, Integral) and 0 <= int(key) < len(self.G),
        )
        if node is None and not is_an_index:
            raise KeyError(self._run.nodes.lack(key))
        if node is not None and is_an_index and node != key:
            warnings.warn(
                f"grid[{key}] is the node with the label {key}, and not the one with that index. For "
                "an agent's cell use agent.cell, and for an index grid.cell_at.",
                stacklevel=2,
            )
        return self.cell_at(key if node is None else node)

    def follow(self) -> None:
        """Catch up with the ties that have moved."""
        run = self._run
        if self._mirrored[0] is run.network and self._mirrored[1] == run.moves:
            return
        now, then = set(map(tuple, run.edges.tolist())), {tuple(sorted(edge)) for edge in self.G.edges}
        for i, j in sorted(then - now):
            nx.Graph.remove_edge(self.G, i, j)
            Cell.disconnect(self.cell_at(i), self.cell_at(j))
            Cell.disconnect(self.cell_at(j), self.cell_at(i))
        for i, j in sorted(now - then):
            nx.Graph.add_edge(self.G, i, j)
            Cell.connect(self.cell_at(i), self.cell_at(j), j)
            Cell.connect(self.cell_at(j), self.cell_at(i), i)
        self._mirrored = run.network, run.moves

    add_connection = remove_connection = add_cell = remove_cell = _refuse
