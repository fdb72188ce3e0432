"""Draw one chart: a grid of panels, each with a curve against c for every μ."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from experiments.figures.charts import Chart
from experiments.figures.style import GREY, MEASURE_LABELS, SYMBOLS, series_style

# In inches. Fixed margins keep panels the same size in every figure, and are quicker than a layout engine.
_PANEL_WIDTH, _PANEL_HEIGHT, _LEAST_WIDTH = 1.85, 1.6, 6.0
_LEFT, _RIGHT, _TOP, _BOTTOM, _LINE = 0.8, 0.15, 0.65, 0.62, 0.2


def title_of(chart: Chart) -> str:
    """What the chart shows, and on which network."""
    return f"{MEASURE_LABELS[chart.measure]}{', adaptive − baseline,' * chart.paired} on {chart.network}"


def caption_of(chart: Chart) -> str:
    """What the points and bars mean, and which runs they leave out."""
    points = pd.concat([chart.points, chart.baseline])
    least, most = points["n"].min(), points["n"].max()
    n = f"{least}" if least == most else f"{least} to {most}"
    if chart.paired:
        text = f"Mean and 95% confidence interval. Pairs (same graph and opinions) at each point: {n}."
    else:
        text = f"Mean and standard deviation. Converged runs at each point: {n}."
    if dropped := points["dropped"].sum():
        text += (
            f" Left out: {dropped:,} that bailed out or stalled. An open marker lacks some"
            " of its runs; a cross at the top has none."
        )
    return text


def draw_chart(chart: Chart) -> Figure:
    """Call this inside ``figure_style``."""
    rows = sorted(chart.points[chart.rows].unique()) or [None]
    columns = sorted(chart.points[chart.columns].unique())
    beside = len(chart.baseline) > 0
    figure, grid = _frame(chart, len(rows), len(columns) + beside)
    bounds = np.union1d(chart.points["confidence_bound"], chart.baseline["confidence_bound"])
    spacing = float(np.diff(bounds).min()) if len(bounds) > 1 else 0.1
    for row, line in zip(rows, grid, strict=True):
        for column, axes in zip(columns, line, strict=False):
            here = (chart.points[chart.rows] == row) & (chart.points[chart.columns] == column)
            axes.set_title(
                f"{SYMBOLS[chart.rows]} = {row:g}, {SYMBOLS[chart.columns]} = {column:g}", y=1, pad=4
            )
            _draw_panel(axes, chart, chart.points[here], spacing)
        if beside:  # in every row, so that the eye can travel straight across
            line[-1].set_title("Baseline", y=1, pad=4)
            line[-1].set_facecolor("#F4F4F4")
            _draw_panel(line[-1], chart, chart.baseline, spacing)
    shared = grid[0, 0]
    margin = max(spacing / 2, np.ptp(bounds) / 25)
    shared.set_xlim(bounds[0] - margin, bounds[-1] + margin)
    if len(bounds) <= 3:
        shared.set_xticks(bounds)
    else:
        shared.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    low, high = shared.get_ylim()
    if not high - low > 1e-6:  # flat curves, whose rounding errors Matplotlib would magnify
        shared.set_ylim(round(low, 3) - 0.5, round(low, 3) + 0.5)
    shared.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    return figure


def _frame(chart: Chart, rows: int, columns: int) -> tuple[Figure, np.ndarray]:
    width = max(_LEFT + columns * _PANEL_WIDTH + _RIGHT, _LEAST_WIDTH)
    heading = textwrap.wrap(title_of(chart) + (f" ({chart.detail})" if chart.detail else ""), int(width * 11))
    caption = textwrap.wrap(caption_of(chart), int((width - _LEFT) * 17))
    per_line = int(width / 1.1)
    legend_lines = -(-len(chart.compromises) // per_line)
    top, bottom = _TOP + _LINE * (len(heading) + legend_lines - 1.5), _BOTTOM + 0.14 * len(caption)
    height = top + max(rows * _PANEL_HEIGHT, 2.0) + bottom
    figure = Figure(figsize=(width, height))
    margins = {
        "left": _LEFT / width,
        "right": 1 - _RIGHT / width,
        "top": 1 - top / height,
        "bottom": bottom / height,
    }
    grid = figure.subplots(
        rows,
        columns,
        sharex=True,
        sharey=True,
        squeeze=False,
        gridspec_kw=margins | {"wspace": 0.1, "hspace": 0.25},
    )
    centre, middle = (margins["left"] + margins["right"]) / 2, (margins["top"] + margins["bottom"]) / 2
    label = MEASURE_LABELS[chart.measure] + "\n(adaptive − baseline)" * chart.paired
    title = figure.text(0.5, 1 - 0.08 / height, "\n".join(heading), ha="center", va="top", size=10.5)
    title.set_parse_math(False)  # a dollar sign in a file's name is not mathematics
    figure.text(0.22 / width, middle, label, rotation=90, ha="center", va="center")
    figure.text(centre, (bottom - 0.42) / height, "Confidence bound c", ha="center")
    figure.text(centre, 0.06 / height, "\n".join(caption), ha="center", va="bottom", size=7, color=GREY)
    count = len(chart.compromises)
    handles = [
        Line2D([], [], label=f"μ = {value:g}", **series_style(index, count))
        for index, value in enumerate(chart.compromises)
    ]
    anchor = (centre, 1 - (top - 0.18) / height)
    figure.legend(handles=handles, loc="lower center", bbox_to_anchor=anchor, ncols=per_line, borderaxespad=0)
    return figure, grid


def _draw_panel(axes: Axes, chart: Chart, points: pd.DataFrame, spacing: float) -> None:
    if points.empty:
        axes.text(0.5, 0.5, "no runs", transform=axes.transAxes, ha="center", va="center", color=GREY)
    if chart.paired:
        axes.axhline(0, color=GREY, linewidth=0.7)
    count = len(chart.compromises)
    for index, compromise in enumerate(chart.compromises):
        curve = points[points["compromise"] == compromise].sort_values("confidence_bound")
        if curve.empty:
            continue
        style = series_style(index, count)
        # Side by side, so that no bar hides another.
        x = curve["confidence_bound"].to_numpy() + spacing * 0.3 * (index - (count - 1) / 2) / count
        mean, lacking = curve["mean"].to_numpy(), curve["dropped"].to_numpy() > 0
        axes.vlines(x, curve["low"].to_numpy(), curve["high"].to_numpy(), color=style["color"], linewidth=0.8)
        axes.plot(x, mean, **style)
        if lacking.any():
            axes.plot(x[lacking], mean[lacking], linestyle="", markersize=5, markerfacecolor="white", **style)
            empty = x[np.isnan(mean)]
            top = axes.get_xaxis_transform()
            axes.plot(
                empty, np.full(len(empty), 0.96), "x", color=style["color"], markersize=5, transform=top
            )
