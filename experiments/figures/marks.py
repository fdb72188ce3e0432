"""Draw one panel's points on Matplotlib axes: curves, bands, cells or a density."""

from typing import Any, cast

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import CenteredNorm, LogNorm, Normalize
from matplotlib.figure import FigureBase
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from experiments.figures.charts import Chart
from experiments.figures.labels import OPINION, in_order
from experiments.figures.scales import CountLocator, Scale, fit_measure, fit_time
from experiments.figures.style import GREY, series_style

_FAINTEST_SHARE = 1e-3
_NO_DATA: dict[str, Any] = {"facecolor": "none", "hatch": "/////", "linewidth": 0, "zorder": 0}


def x_label(chart: Chart) -> str:
    return chart.labels.label(chart.view.x) if chart.view.x else "Interactions t"


def y_label(chart: Chart) -> str:
    view = chart.view
    return chart.labels.label(view.by) if view.kind == "heatmap" and view.by else _measure_label(chart)


def _measure_label(chart: Chart) -> str:
    return chart.labels.label(chart.view.measure) + "\n(adaptive − baseline)" * chart.view.paired


def draw_panel(axes: Axes, chart: Chart, points: pd.DataFrame, inches: float = 5.0) -> None:
    """Draw the points and set the axes, except a measure's, which ``finish`` does for all that share it."""
    view = chart.view
    if view.kind == "history":
        times = np.unique(chart.points["x"])
        if len(points):
            _draw_history(axes, chart, points)
        fit_time(axes, times)
    else:
        scale = Scale(in_order((points if view.against else chart.points)["x"]))
        if view.kind == "line":
            _draw_lines(axes, chart, points, scale)
        else:
            _draw_cells(axes, chart, points, scale)
        scale.apply(axes, "x", view.is_image, inches)
    if points.empty or points.get("mean", points.get("share")).isna().all():
        box = {"facecolor": "white", "edgecolor": "none"}
        axes.text(0.5, 0.5, "no data", transform=axes.transAxes, ha="center", color=GREY, bbox=box)


def finish(axes: Axes, chart: Chart) -> None:
    if chart.view.is_image:
        return
    if chart.points["mean"].isna().all():
        axes.set_yticks([])
    else:
        fit_measure(axes, chart.labels.is_count(chart.view.measure) and not chart.view.paired)


def _curves(chart: Chart, points: pd.DataFrame) -> list[tuple[int, pd.DataFrame, dict[str, Any]]]:
    """Each curve's number, points and style. A baseline that every curve shares is drawn once, in black."""
    levels = chart.levels.get("by", [None])
    curves = []
    for beside, part in points.groupby("beside"):
        for index, level in enumerate(levels):
            curve = part if level is None else part[part["by"] == level]
            if len(curve):
                style = series_style(index, len(levels))
                if beside and not chart.view.as_in_paper:
                    style |= {"linestyle": "--", "marker": "_" * (curve["x"].nunique() == 1), "linewidth": 1}
                    if _has_one_baseline(chart):
                        curves.append((index, curve, style | {"color": "black"}))
                        break
                curves.append((index, curve, style))
    return curves


def _has_one_baseline(chart: Chart) -> bool:
    baselines = chart.points[chart.points["beside"]]
    keys = [role for role in ("row", "column", "x") if role in baselines]
    return "by" not in baselines or baselines.groupby(keys)["mean"].nunique(dropna=False).max() == 1


def _draw_lines(axes: Axes, chart: Chart, points: pd.DataFrame, scale: Scale) -> None:
    if chart.view.paired:
        axes.axhline(0, color=GREY, linewidth=0.7)
    count = len(chart.levels.get("by", [None]))
    room = float(np.clip(0.04 * len(scale.values), 0.12, 0.3)) if scale.numeric else 0.3
    for index, curve, style in _curves(chart, points):
        curve = curve.iloc[np.argsort(scale(curve["x"]))]
        shift = room * (index - (count - 1) / 2) / count  # side by side, so that no bar hides another
        dashed = "linestyle" in style
        shift += 0.12 / count * (dashed and not scale.numeric)
        x, mean = scale(curve["x"], shift), curve["mean"].to_numpy()
        low, high = curve["low"].to_numpy(), curve["high"].to_numpy()
        if not chart.view.joined:
            style |= {"linestyle": "", "marker": "x" if dashed else style["marker"], "markersize": 2.5}
            style["alpha"] = 0.6
        elif not scale.numeric:
            style |= {"linestyle": "", "marker": "_", "markersize": 8} if dashed else {"linestyle": ""}
        if dashed and chart.view.joined and scale.numeric and len(x) > 1:
            axes.fill_between(x, low, high, color=style["color"], alpha=0.08, linewidth=0)
        elif chart.view.joined:
            axes.vlines(x, low, high, color=style["color"], linewidth=0.8, alpha=0.3 if dashed else 1)
        axes.plot(x, mean, **style)
        if (lacking := curve["dropped"].to_numpy() > 0).any():
            style |= {"linestyle": "", "marker": "o" if dashed else style["marker"], "markersize": 5}
            axes.plot(x[lacking], mean[lacking], markerfacecolor="white", **style)
            empty, half = curve["x"][np.isnan(mean)], room / 2 / count
            for left, right in zip(scale(empty, shift - half), scale(empty, shift + half), strict=True):
                axes.axvspan(left, right, edgecolor=style["color"], alpha=0.5, **_NO_DATA)


def _draw_history(axes: Axes, chart: Chart, points: pd.DataFrame) -> None:
    if chart.view.is_image:
        shares = points.pivot(index=OPINION, columns="x", values="share")
        times = shares.columns.to_numpy(float)
        edges = np.concatenate([times[:1], (times[:-1] + times[1:]) / 2, times[-1:]])
        _paint(axes, chart, edges, np.linspace(0, 1, len(shares) + 1), shares.to_numpy())
        return
    for _, curve, style in _curves(chart, points):
        alpha = 0.08 if "linestyle" in style else 0.18
        axes.fill_between(
            curve["x"], curve["low"], curve["high"], color=style["color"], alpha=alpha, linewidth=0
        )
        style["marker"] = ""
        axes.plot(curve["x"], curve["mean"], **style)


def _draw_cells(axes: Axes, chart: Chart, points: pd.DataFrame, scale: Scale) -> None:
    heatmap = chart.view.kind == "heatmap"
    down, value = ("by", "mean") if heatmap else (OPINION, "share")
    upright = Scale(in_order(chart.points[down]))
    cells = points.pivot(index=down, columns="x", values=value).reindex(upright.values, columns=scale.values)
    _paint(axes, chart, scale.edges(), upright.edges(), cells.to_numpy(float))
    upright.apply(axes, "y", cells=True, inches=2)
    if heatmap:
        partial = points[(points["dropped"] > 0) & (points["n"] > 0)]
        axes.plot(scale(partial["x"]), upright(partial["by"]), "o", color="white", markeredgecolor="black")


def _paint(axes: Axes, chart: Chart, x: np.ndarray, y: np.ndarray, values: np.ndarray) -> None:
    """Colour the cells over a hatched ground, which shows wherever there is no data."""
    axes.add_artist(Rectangle((0, 0), 1, 1, transform=axes.transAxes, edgecolor="#BBBBBB", **_NO_DATA))
    colours = _colours(chart)
    if chart.view.measure == OPINION:
        values = np.maximum(values, _FAINTEST_SHARE)
    axes.pcolormesh(
        x, y, values, cmap=colours.cmap, norm=cast(Normalize, colours.norm), rasterized=values.size > 1000
    )
    axes.grid(False)


def _colours(chart: Chart) -> ScalarMappable:
    if chart.view.measure == OPINION:
        shades = mpl.colormaps["magma_r"](np.linspace(0, 1, 256))
        shades[0] = 1
        return ScalarMappable(LogNorm(_FAINTEST_SHARE, 1), mpl.colors.ListedColormap(shades))
    means = chart.points["mean"].dropna()
    low, high = (means.min(), means.max()) if len(means) else (0.0, 1.0)
    if chart.view.paired:
        return ScalarMappable(CenteredNorm(halfrange=max(-low, high) or 1), "RdBu_r")
    if chart.labels.is_count(chart.view.measure):
        low, high = min(low, 1), max(high, 1)
    return ScalarMappable(Normalize(low, high if high - low > 1e-6 else low + 1), "viridis")


def add_colour_bar(figure: FigureBase, chart: Chart, **place: Any) -> None:
    view = chart.view
    label = "Share of agents" if view.measure == OPINION else _measure_label(chart)
    ticks = CountLocator() if chart.labels.is_count(view.measure) and not view.paired else None
    bar = figure.colorbar(_colours(chart), ticks=ticks, **place)
    bar.set_label(label, parse_math=False)
    bar.outline.set_linewidth(0.5)  # type: ignore[operator]


def legend_of(chart: Chart) -> list[Line2D]:
    """A handle for each curve, and one for the dashes."""
    view, handles = chart.view, []
    if view.is_image:
        return []
    levels = chart.levels.get("by", [])
    marker: dict[str, Any] = {"marker": ""} if view.kind == "history" else {}
    for index, level in enumerate(levels):
        style = series_style(index, len(levels)) | marker
        handles.append(Line2D([], [], label=chart.labels.equation(str(view.by), level), **style))
    if chart.points["beside"].any() and not view.as_in_paper:
        handles += [] if levels else [Line2D([], [], label="Adaptive", **series_style(0, 1) | marker)]
        dashes = chart.view.joined and (view.kind == "history" or Scale(in_order(chart.points["x"])).numeric)
        look: dict[str, Any] = (
            {"linestyle": "--"} if dashes else {"linestyle": "", "marker": "_x"[not chart.view.joined]}
        )
        handles.append(Line2D([], [], label="Baseline", color="black", linewidth=1, markersize=7, **look))
    for handle in handles:  # a dollar sign in a file's name is not mathematics
        handle.set_label(str(handle.get_label()).replace("$", r"\$"))
    return handles
