"""The model on Mesa's stock page, for ``page.py`` to measure: SolaraViz, drawing with Matplotlib."""

import os
from typing import Any

import networkx as nx
from matplotlib import colormaps
from mesa.space import NetworkGrid
from mesa.visualization import SolaraViz, make_space_component
from mesa.visualization.components import AgentPortrayalStyle

from dashboard.serving.hosting import configure_solara
from model import AdaptiveDWModel

configure_solara()


class ModelWithSpace(AdaptiveDWModel):
    def __init__(self) -> None:
        super().__init__(os.environ["STOCK_NETWORK"], tolerance=0, interactions_per_step=200, rng=1)
        self.grid = NetworkGrid(self.network.to_networkx())
        for agent in self.agents:
            self.grid.place_agent(agent, agent.label)


def portray(agent: Any) -> AgentPortrayalStyle:
    return AgentPortrayalStyle(color=colormaps["plasma"](agent.opinion), size=12)


model = ModelWithSpace()
if os.environ["STOCK_LAYOUT"] == "fixed":
    layout = nx.spring_layout(model.grid.G, seed=0, iterations=10)
    space = make_space_component(portray, layout_alg=lambda graph, seed: layout)
else:  # as it comes, the stock page lays the network out again for every frame
    space = make_space_component(portray)
page = SolaraViz(model, components=[space], play_interval=20)
