"""Lay one chart out as a figure: a grid of panels with a title, a legend and a footnote."""

import math
import textwrap
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from experiments.figures import marks
from experiments.figures.charts import Chart
from experiments.figures.labels import in_order
from experiments.figures.scales import Scale
from experiments.figures.style import GREY

# In inches. Fixed margins keep panels the same size in every figure, and are quicker than a layout engine.
_PANEL_WIDTH, _PANEL_HEIGHT, _LEAST_WIDTH, _LEAST_HEIGHT = 1.85, 1.6, 6.0, 2.6
_LEFT, _RIGHT, _BOTTOM, _LINE, _LETTER, _COLOUR_BAR = 0.85, 0.15, 0.55, 0.2, 0.068, 1.0


class Panel(NamedTuple):
    title: str
    points: pd.DataFrame
    x_label: str = ""


def panels_of(chart: Chart) -> list[list[Panel]]:
    """The panels, row by row."""
    view, points, labels = chart.view, chart.points, chart.labels
    if view.against:
        panels = [Panel("", points[points["column"] == name], labels.label(name)) for name in view.against]
        across = len(panels) if len(panels) < 4 else math.ceil(math.sqrt(len(panels)))
        return [panels[at : at + across] for at in range(0, len(panels), across)]

    def split(part: pd.DataFrame, role: str) -> list[tuple[list[str], pd.DataFrame]]:
        if role not in view.roles:
            return [([], part)]
        name = view.roles[role]
        return [([labels.equation(name, one)], part[part[role] == one]) for one in in_order(points[role])]

    grid = []
    for row_words, row in split(points, "row"):
        apart = row["beside"] & view.as_in_paper
        grid.append(
            [Panel(", ".join(row_words + words), part) for words, part in split(row[~apart], "column")]
        )
        if view.as_in_paper and points["beside"].any():  # in every row, so that the eye can travel across
            grid[-1].append(Panel("Baseline", row[apart].drop_duplicates(["by", "x"])))
    return grid


def draw_chart(chart: Chart, title: bool = True, footnote: bool = True) -> Figure:
    """Call this inside ``figure_style``."""
    grid = panels_of(chart)
    figure, inches = _frame(chart, grid, title, footnote)
    places = iter(list(figure.axes))
    for row in grid:
        for panel, axes in zip(row, places, strict=False):
            words = textwrap.fill(panel.title, int(inches / _LETTER))
            axes.set_title(words, y=1, pad=4, parse_math=False)
            axes.set_xlabel(panel.x_label, parse_math=False)
            if chart.view.as_in_paper and panel.title == "Baseline":
                axes.set_facecolor("#F4F4F4")
            marks.draw_panel(axes, chart, panel.points, inches)
    for axes in places:
        axes.remove()
    marks.finish(figure.axes[0], chart)
    if chart.view.is_image:
        width, (bottom, top) = figure.get_figwidth(), (figure.subplotpars.bottom, figure.subplotpars.top)
        bar = figure.add_axes((1 - _COLOUR_BAR / width, bottom, 0.12 / width, top - bottom))
        marks.add_colour_bar(figure, chart, cax=bar)
    return figure


def _room_for_names(values: pd.Series, inches: float) -> float:
    """How much height the names on an x axis need beyond that of one line."""
    scale = Scale(in_order(values))
    return max(map(len, scale.names())) * _LETTER * 0.6 if scale.is_slanted(inches) else 0.0


def _frame(chart: Chart, grid: list[list[Panel]], title: bool, footnote: bool) -> tuple[Figure, float]:
    """The empty axes with all the text round them, and the width of a panel."""
    view, rows, columns = chart.view, len(grid), len(grid[0])
    panels = [panel for row in grid for panel in row]
    left, right = _LEFT, _RIGHT + _COLOUR_BAR * view.is_image
    if view.kind == "heatmap":
        left += max(0, max(map(len, Scale(in_order(chart.points["by"])).names())) - 6) * _LETTER
    across = Scale(in_order(chart.points["x"]))
    names_width = 0.0 if across.numeric or view.against else 0.17 * len(across.values)
    panel_width = max(_PANEL_WIDTH * (1.4 if view.is_image else 1), names_width)
    width = max(left + columns * panel_width + right, _LEAST_WIDTH)
    inches = (width - left - right) / columns / (1.1 if columns > 1 else 1)

    letters = int(width * 11)
    parts = [chart.title] if len(chart.title) <= letters else [chart.subject, chart.detail]
    heading = [line for part in parts for line in textwrap.wrap(part, letters)] if title else []
    caption = textwrap.wrap(chart.caption, int((width - 0.4) * 17)) if footnote else []
    handles = marks.legend_of(chart)
    longest = max((len(str(handle.get_label())) for handle in handles), default=1)
    per_line = max(1, int((width - left) / (0.6 + longest * _LETTER)))
    above = 0.16 * max(len(textwrap.wrap(panel.title, int(inches / _LETTER))) for panel in panels)
    own_axes = [panel.points["x"] for panel in panels] if view.against else [chart.points["x"]]
    below = _BOTTOM + max(_room_for_names(values, inches) for values in own_axes)
    between = above + 0.17 + (below - 0.1) * bool(view.against)
    top = 0.17 + _LINE * (len(heading) + -(-len(handles) // per_line)) + above
    bottom = below + 0.05 + 0.125 * len(caption)
    panel_height = max(_PANEL_HEIGHT * (1.2 if view.is_image else 0.82), _LEAST_HEIGHT / rows - between / 2)
    height = top + rows * panel_height + (rows - 1) * between + bottom

    figure = Figure(figsize=(width, height))
    edges = left / width, bottom / height, 1 - right / width, 1 - top / height
    figure.subplots_adjust(*edges, wspace=0.13 if view.is_image else 0.1, hspace=between / panel_height)
    figure.subplots(rows, columns, sharex=not view.against, sharey=True)
    centre, middle = (edges[0] + edges[2]) / 2, (edges[1] + edges[3]) / 2

    def write(x: float, y: float, text: str, **style: object) -> None:
        figure.text(x, y, text, ha="center", parse_math=False, **style)  # type: ignore[arg-type]

    write(0.5, 1 - 0.08 / height, "\n".join(heading), va="top", size=10.5)
    write(0.22 / width, middle, marks.y_label(chart), rotation=90, va="center")
    write(centre, (bottom - below + 0.12) / height, "" if view.against else marks.x_label(chart))
    write(0.5, 0.06 / height, "\n".join(caption), va="bottom", size=7, color=GREY)
    if handles:
        anchor = (centre, edges[3] + (above + 0.02) / height)
        figure.legend(
            handles=handles, loc="lower center", bbox_to_anchor=anchor, ncols=per_line, borderaxespad=0
        )
    return figure, inches
