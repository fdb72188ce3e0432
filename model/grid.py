"""The network as Mesa's own kind of space, so that Mesa's tools can draw it and walk it."""

import inspect
from typing import Any

import networkx as nx
from mesa.discrete_space import Network

from model.errors import InputError

__all__ = ["Grid"]


class Grid(Network):
    """One cell for each agent, at the coordinate ``agent.index``. It only mirrors the model."""

    def __init__(self, model: Any) -> None:
        graph = nx.empty_graph(len(model.opinions))
        graph.add_edges_from(model.edges.tolist())
        nx.set_node_attributes(graph, dict(enumerate(model.network.labels)), "label")
        options: dict[str, Any] = {"random": model.random}
        if "layout" in inspect.signature(Network.__init__).parameters:  # Mesa 3.5 draws what it lays out here
            options["layout"] = nx.circular_layout if len(graph) > 400 else nx.spring_layout(graph, seed=0)
        super().__init__(graph, **options)
        for agent in model.node_agents:
            self[agent.index].add_agent(agent)
        self._mirrored = model.network, model.run_state.moves

    def follow(self, model: Any) -> None:
        """Catch up with the ties that have moved."""
        if self._mirrored[0] is model.network and self._mirrored[1] == model.run_state.moves:
            return
        now, then = set(map(tuple, model.edges.tolist())), {tuple(sorted(edge)) for edge in self.G.edges}
        for i, j in sorted(then - now):
            self.G.remove_edge(i, j)
            self[i].disconnect(self[j])
            self[j].disconnect(self[i])
        for i, j in sorted(now - then):
            self.G.add_edge(i, j)
            self[i].connect(self[j], j)
            self[j].connect(self[i], i)
        self._mirrored = model.network, model.run_state.moves

    def add_connection(self, *cells: Any, **named: Any) -> None:
        raise InputError("The grid only mirrors the model. Use model.add_tie and model.cut_tie.")

    remove_connection = add_cell = remove_cell = add_connection
