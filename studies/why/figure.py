"""The figure of docs/why.md."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from experiments.figures.style import COLOURS, GREY
from studies.why.run import SPARSE

ARMS = {
    "adaptive": ("Adaptive", COLOURS[1], "o"),
    "revived": ("Dormant ties revived", COLOURS[0], "s"),
    "revived, not reinforced": ("Revived, and γ = 0", COLOURS[2], "^"),
}
FACEBOOK = ["caltech", "reed", "swarthmore", "smith"]
RATIO = "Time ÷ baseline's time"


def draw(remedies: pd.DataFrame, cases: pd.DataFrame, chosen: str) -> Figure:
    """Above, the remedies. Below, the ratio at c = 0.1 against mean degree and the chosen property."""
    figure = Figure(figsize=(8.5, 6.8), layout="constrained")
    above, below = figure.subfigures(2)
    panels = above.subplots(1, 2, sharex=True, sharey=True)
    for panel, (c, group) in zip(
        panels, remedies[remedies["network"].isin(SPARSE)].groupby("c"), strict=True
    ):
        _draw_remedies(panel, group)
        panel.set_title(f"c = {c:g}")
    above.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    panels = below.subplots(1, 2, sharey=True)
    for panel, name in zip(panels, ("mean degree", chosen), strict=True):
        _draw_property(panel, cases.query("c == 0.1"), name)
    panels[0].set_ylabel(f"{RATIO}, at c = 0.1")
    below.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def _draw_remedies(axes: Axes, cases: pd.DataFrame) -> None:
    rows = -np.arange(len(SPARSE))
    for shift, (arm, (label, colour, marker)) in zip((0.2, 0, -0.2), ARMS.items(), strict=True):
        found = cases[cases["arm"] == arm].set_index("network").loc[list(SPARSE)]
        margin = found["high"] - found["ratio"]
        axes.errorbar(found["ratio"], rows + shift, xerr=margin, fmt=marker, color=colour, label=label)
    axes.plot(
        found["predicted"], rows - 0.2, "k|", markersize=8, zorder=3, label="Baseline's share of compromises"
    )
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set_yticks(rows, list(SPARSE))
    axes.set_xlabel(RATIO)
    _mark_powers(axes.xaxis)


def _draw_property(axes: Axes, cases: pd.DataFrame, name: str) -> None:
    is_training, is_facebook = cases["role"] == "training", cases["network"].isin(FACEBOOK)
    for chosen, label, look in (
        (is_training, "Training graphs, and their line", {"color": "#999999", "marker": "o"}),
        (~is_training & ~is_facebook, "New graphs", {"color": "black", "marker": "D"}),
        (is_facebook, "Facebook networks", {"color": COLOURS[3], "marker": "*", "markersize": 10}),
    ):
        axes.plot(cases.loc[chosen, name], cases.loc[chosen, "ratio"], linestyle="", label=label, **look)
    line = np.polyfit(cases.loc[is_training, name], cases.loc[is_training, "ratio"], 1)
    span = cases.loc[is_training, name].agg(["min", "max"])
    axes.plot(span, np.polyval(line, span), color="#999999")
    axes.axhline(0, color=GREY, linewidth=0.8)
    is_a_count = name.startswith("number")
    axes.set_xlabel(name.capitalize() + " + 1" * is_a_count)
    _mark_powers(axes.xaxis)
    _mark_powers(axes.yaxis)


def _mark_powers(axis: Axis) -> None:
    """The data are logarithms."""
    low, high = axis.get_view_interval()
    ticks = [tick for tick in (0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000) if low <= np.log10(tick) <= high]
    axis.set_ticks(np.log10(ticks), [f"{tick:g}" for tick in ticks])
