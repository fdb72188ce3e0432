"""One run from start to end: the opinions, and for a replay the clusters and the weights too."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from experiments.figures.following import checked, follow
from experiments.figures.labels import text_of
from experiments.figures.network import zealots_of
from experiments.figures.scales import fit_measure, fit_time
from experiments.figures.style import OPINION_COLOURS, drawing_on

if TYPE_CHECKING:
    from model import AdaptiveDWModel

__all__ = ["plot_trajectories"]

_MOMENTS, _MOST_AGENTS = 240, 1000


def plot_trajectories(
    model: "AdaptiveDWModel", ax: Axes | None = None, *, interactions: float | None = None
) -> Axes:
    """Draw each agent's opinion over time, in the colour of its first, and return the axes.

    It shows the run so far; for a model that has not begun, the whole run; and with ``interactions``, the
    next so many. All this happens on a copy. Zealots are black, and at most 1,000 agents are drawn.
    """
    times, opinions, drawn = paths_of(model, _MOMENTS, interactions)
    with drawing_on(ax) as axes:
        draw_paths(axes, model, times, opinions, drawn)
        axes.set_xlabel("Interactions t")
    return axes


def paths_of(
    model: "AdaptiveDWModel", moments: int, interactions: float | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The times, a row of opinions for each, and the agents that the columns belong to."""
    drawn = _spaced(len(checked(model).opinions), _MOST_AGENTS)
    rows = [(now.interactions, now.opinions[drawn]) for now in follow(model, moments, interactions)]
    return np.array([time for time, _ in rows], float), np.array([row for _, row in rows]), drawn


def _spaced(nodes: int, most: int) -> np.ndarray:
    return np.linspace(0, nodes - 1, min(nodes, most)).astype(int)


def draw_paths(
    axes: Axes,
    model: "AdaptiveDWModel",
    times: np.ndarray,
    opinions: np.ndarray,
    drawn: np.ndarray,
    by_present: bool = False,
) -> None:
    """``opinions`` may end before ``times`` does. ``by_present`` colours a path by where it has got to."""
    agents, everyone, past = len(drawn), len(model.opinions), times[: len(opinions)]
    curves = np.stack([np.broadcast_to(past, opinions.T.shape), opinions.T], axis=-1)
    colours = opinions[-1 if by_present else 0]
    lines = LineCollection(list(curves), array=colours, cmap=OPINION_COLOURS, clim=(0, 1), linewidth=0.6)
    lines.set_alpha(0.8 if agents <= 200 else 0.4)
    axes.add_collection(lines)
    axes.add_collection(LineCollection(list(curves[zealots_of(model)[drawn]]), color="black", linewidth=1.2))
    axes.scatter(np.full(agents, past[-1]), opinions[-1], s=6, color="black", zorder=3)
    some = f" ({agents:,} of {everyone:,} agents)" * (agents < everyone)
    axes.set(ylim=(-0.02, 1.02), ylabel=f"Opinion{some}")
    # Little happens before most agents have had a turn, so a logarithmic part starts about then.
    fit_time(axes, times, everyone / 2, margin=1.3)


def _settings_of(model: "AdaptiveDWModel") -> str:
    """Each parameter that has an effect and either a symbol or a value of its own."""
    declared, idle = model.catalogue, model.catalogue.idle(model.settings)
    words = []
    for name, value in model.settings.items():
        one = declared.parameters[name]
        plain = "given" if one.kind == "distribution" and one.is_data(value) else one.plain(value)
        if name not in idle and (
            plain != declared.defaults[name] or (one.symbol != name and not one.stopping)
        ):
            words.append(f"{one.symbol.replace('_', ' ')} = {textwrap.shorten(text_of(plain), 40)}")
    return ", ".join(words)


def draw_trajectory(model: "AdaptiveDWModel", history: pd.DataFrame, opinions: np.ndarray) -> Figure:
    """``opinions`` has a row for each row of ``history``, and a column for each of evenly spaced agents."""
    figure = Figure(figsize=(7, 6.5), layout="constrained")
    paths, clusters, weights = figure.subplots(3, sharex=True, height_ratios=(3, 1, 1))
    times, measures = history["interactions"].to_numpy(float), model.catalogue.measures
    ending = (
        f"{model.network.name}: {model.status.replace('_', ' ')} after {model.interactions:,} interactions"
    )
    figure.suptitle(
        f"{textwrap.fill(ending, 75)}\n{textwrap.fill(_settings_of(model), 75)}", parse_math=False
    )
    draw_paths(paths, model, times, opinions, _spaced(len(model.opinions), opinions.shape[1]))

    for name, dashes in (("major_clusters", "-"), ("minor_clusters", "--")):
        clusters.plot(times, history[name], dashes, label=measures[name].label, drawstyle="steps-post")
    clusters.set_ylabel("Clusters")
    fit_measure(clusters, count=True)
    weights.plot(times, history["mean_weight"], label=measures["mean_weight"].label)
    weights.plot(
        times,
        history["effective_edges"] / max(model.network.edge_count, 1),
        "--",
        label="Share of edges receptive",
    )
    weights.set(ylim=(-0.05, 1.05), ylabel="Edges", xlabel="Interactions t")
    for axes in (clusters, weights):
        axes.legend(
            loc="lower left", bbox_to_anchor=(0, 1), ncols=2, fontsize=8, borderaxespad=0, borderpad=0.1
        )
    return figure
