"""The model on Mesa's own page: ``solara run docs/examples/mesa_page.py --no-check-version``."""

from matplotlib import colormaps
from matplotlib.colors import to_hex
from mesa.visualization import Slider, SolaraViz, SpaceRenderer, make_plot_component
from mesa.visualization.components import AgentPortrayalStyle

from adaptive_dw import AdaptiveDWModel


def portray(agent):
    return AgentPortrayalStyle(color=to_hex(colormaps["coolwarm"](agent.opinion)), size=120)


settings = {"seed": 1, "interactions_per_step": 100}
model = AdaptiveDWModel("karate", **settings)
renderer = SpaceRenderer(model, backend="matplotlib")
renderer.draw_structure()
if hasattr(renderer, "setup_agents"):  # Mesa 3.4 and later
    renderer.setup_agents(portray).draw_agents()
else:
    renderer.draw_agents(portray)

page = SolaraViz(
    model,
    renderer,
    components=[make_plot_component("major_clusters")],
    model_params={"confidence_bound": Slider("Confidence bound", 0.2, 0, 1, 0.05), **settings},
    name="Adaptive Deffuant–Weisbuch",
)
