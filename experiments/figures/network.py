"""A model's network as it is now."""

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from experiments.figures.following import checked
from experiments.figures.style import OPINION_COLOURS, drawing_on
from model.errors import InputError

if TYPE_CHECKING:
    from model import AdaptiveDWModel

__all__ = ["draw_network"]

Layout = str | Mapping[Hashable, Any] | np.ndarray | None
_MOST_NODES_ON_SPRINGS, _MOST_TIES = 1000, 10_000
_RECEPTIVE, _CLOSED = (0.2, 0.2, 0.2), (0.84, 0.37, 0.0)


def draw_network(
    model: "AdaptiveDWModel",
    ax: Axes | None = None,
    *,
    layout: Layout = None,
    labels: bool = False,
    colorbar: bool = True,
) -> Axes:
    """Draw the agents in the colours of their opinions, and return the axes.

    A tie is thicker for more weight, and orange where neither end is receptive. A zealot is a square, and an
    arrow points from a follower. ``layout`` is "spring" (the default up to 1,000 agents), "circle", "opinion"
    (left to right), or a position for each label.
    """
    places = positions(checked(model), layout)
    with drawing_on(ax, (5.5, 4.5)) as axes:
        _draw_ties(axes, model, places)
        size = float(
            np.clip(axes.bbox.width * axes.bbox.height / axes.figure.dpi**2 * 400 / len(places), 3, 110)
        )
        zealots = zealots_of(model)
        style: dict[str, Any] = {
            "cmap": OPINION_COLOURS,
            "vmin": 0,
            "vmax": 1,
            "zorder": 3,
            "linewidths": min(size / 40, 0.8),
        }
        (x, y), opinions = places.T, model.opinions
        dots = axes.scatter(x[~zealots], y[~zealots], size, opinions[~zealots], edgecolors="white", **style)
        if zealots.any():
            axes.scatter(x[zealots], y[zealots], size, opinions[zealots], marker="s", edgecolors="k", **style)
        for label, place in zip(model.network.labels if labels else (), places, strict=False):
            axes.annotate(str(label), place, (4, 4), textcoords="offset points", size=7, parse_math=False)
        if colorbar:
            axes.figure.colorbar(dots, ax=axes, label="Opinion", shrink=0.6)
        axes.set_axis_off()
    return axes


def zealots_of(model: "AdaptiveDWModel") -> np.ndarray:
    return model.values["is_zealot"] > 0 if model.is_varied else np.zeros(len(model.opinions), bool)


def positions(model: "AdaptiveDWModel", layout: Layout, start: np.ndarray | None = None) -> np.ndarray:
    """A place for each agent. Springs that are given a ``start`` move only a little from it."""
    model.network.require_edges("it cannot be drawn as a network, though plot_trajectories can draw its run")
    nodes = len(model.opinions)
    if layout is None:
        layout = "spring" if nodes <= _MOST_NODES_ON_SPRINGS else "opinion"
    if isinstance(layout, np.ndarray) and layout.shape == (nodes, 2):
        return layout
    if isinstance(layout, Mapping):
        if missing := [label for label in model.network.labels if label not in layout]:
            raise InputError(f"The layout has no position for the agent {missing[0]!r}.")
        return np.array([layout[label] for label in model.network.labels], float)
    if not isinstance(layout, str) or layout not in ("spring", "circle", "opinion"):
        raise InputError("layout must be 'spring', 'circle', 'opinion' or a position for each label.")
    if layout == "opinion":
        return np.column_stack([model.opinions, np.random.default_rng(0).random(nodes)])
    angles = np.linspace(0, 2 * np.pi, nodes, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    if layout == "circle":
        return circle
    graph = nx.empty_graph(nodes)
    graph.add_edges_from(model.edges.tolist())
    # A weak spring to a hidden centre keeps agents without ties from flying off.
    graph.add_edges_from((nodes, node, {"weight": 0.1}) for node in range(nodes))
    first = dict(enumerate(np.vstack([circle if start is None else start, [0, 0]])))
    placed = nx.spring_layout(graph, pos=first, iterations=60, seed=0)
    places = np.array([placed[node] for node in range(nodes)])
    return places if start is None else 0.6 * start + 0.4 * places


def _draw_ties(axes: Axes, model: "AdaptiveDWModel", places: np.ndarray) -> None:
    ties = np.arange(len(model.edges))
    if len(ties) > _MOST_TIES:
        ties = np.random.default_rng(0).choice(ties, _MOST_TIES, replace=False)
        note = f"{_MOST_TIES:,} of {len(model.edges):,} ties, drawn at random"
        axes.text(0.5, 0, note, transform=axes.transAxes, ha="center", va="top", size=7)
    ends, weights, receptive = places[model.edges[ties]], model.weights[ties], model.receptive_edges()[ties]
    faint = float(np.clip(6 / np.sqrt(len(ties) + 1), 0.05, 0.7))
    colours = np.column_stack([np.where(receptive[:, None], _RECEPTIVE, _CLOSED), np.full(len(ties), faint)])
    axes.add_collection(LineCollection(list(ends), colors=colours, linewidths=0.3 + 1.1 * weights))
    if model.is_varied:
        listens = model.values["listens"][ties] > 0
        one_way = listens[:, 0] != listens[:, 1]
        arcs = np.where(listens[:, :1, None], ends, ends[:, ::-1])[one_way]
        if len(arcs):
            step = arcs[:, 1] - arcs[:, 0]
            heads = step / np.maximum(np.hypot(*step.T), 1e-9)[:, None]
            style: dict[str, Any] = {"angles": "xy", "pivot": "mid", "units": "inches", "scale": 12}
            head: dict[str, Any] = {"width": 0.012, "headwidth": 5, "headlength": 7, "headaxislength": 6}
            axes.quiver(*(arcs[:, 0] + 0.6 * step).T, *heads.T, color=colours[one_way], **style, **head)
