"""One run from start to end: the opinions, the clusters and the weights."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from experiments.figures.style import MEASURE_LABELS, SYMBOLS

if TYPE_CHECKING:
    from model import AdaptiveDWModel


def draw_trajectory(model: "AdaptiveDWModel", history: pd.DataFrame, opinions: np.ndarray) -> Figure:
    """``opinions`` has a row for each row of ``history``, and a column for each agent to draw."""
    figure = Figure(figsize=(7, 6.5), layout="constrained")
    paths, clusters, weights = figure.subplots(3, sharex=True, height_ratios=(3, 1, 1))
    times = history["interactions"].to_numpy(float)
    shown = ("confidence_bound", "compromise", "initial_weight", "reinforcement", "decay")
    values = ", ".join(f"{SYMBOLS[name]} = {getattr(model, name):g}" for name in shown)
    ending = (
        f"{model.network.name}: {model.status.replace('_', ' ')} after {model.interactions:,} interactions"
    )
    figure.suptitle(f"{textwrap.fill(ending, 75)}\n{values}", parse_math=False)

    agents, everyone = opinions.shape[1], len(model.opinions)
    curves = [np.column_stack([times, path]) for path in opinions.T]
    lines = LineCollection(curves, array=opinions[0], cmap="viridis", clim=(0, 1), linewidth=0.6)
    lines.set_alpha(0.8 if agents <= 200 else 0.4)
    paths.add_collection(lines)
    paths.scatter(np.full(agents, times[-1]), opinions[-1], s=6, color="black", zorder=3)
    paths.set(
        ylim=(-0.02, 1.02), ylabel="Opinion" + f" ({agents:,} of {everyone:,} agents)" * (agents < everyone)
    )

    for name, dashes in (("major_clusters", "-"), ("minor_clusters", "--")):
        clusters.plot(times, history[name], dashes, label=MEASURE_LABELS[name], drawstyle="steps-post")
    clusters.set_ylabel("Clusters")
    clusters.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    weights.plot(times, history["mean_weight"], label="Mean weight")
    weights.plot(
        times, history["effective_edges"] / max(len(model.edges), 1), "--", label="Share of edges receptive"
    )
    weights.set(ylim=(-0.05, 1.05), ylabel="Edges", xlabel="Interactions t")
    for axes in (clusters, weights):
        axes.legend(
            loc="lower left", bbox_to_anchor=(0, 1), ncols=2, fontsize=8, borderaxespad=0, borderpad=0.1
        )
    # Little happens before most agents have had a turn, so the logarithmic part starts about then.
    start = 10 ** max(len(str(min(everyone, model.interactions))) - 2, 0)
    weights.set_xscale("symlog", linthresh=start, linscale=0.3)
    weights.set_xticks([0, *(10**power for power in range(19) if start <= 10**power <= times[-1] * 1.3)])
    weights.set_xlim(0, max(times[-1], 1) * 1.3)
    return figure
