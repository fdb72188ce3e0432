"""One figure of a sweep, on Matplotlib axes."""

import os
import textwrap
import warnings
from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from experiments.figures import marks
from experiments.figures.charts import charts_of
from experiments.figures.style import GREY, drawing_on
from experiments.figures.table import Table
from experiments.figures.views import Request
from model.errors import InputError

__all__ = ["plot_sweep"]


def plot_sweep(
    results: pd.DataFrame | str | os.PathLike[str],
    x: str | None = None,
    y: str | None = None,
    by: str | None = None,
    *,
    kind: str = "line",
    paired: bool = False,
    where: Mapping[str, Any] | None = None,
    footnote: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw the measure ``y`` against ``x``, with a curve for each value of ``by``, and return the axes.

    ``results`` is a sweep's folder, or what ``run_sweep`` or a ``load_`` function returns. ``kind`` is line,
    heatmap, bifurcation or history. What is left out is chosen from what was swept, and ``by="none"`` draws
    one curve. ``paired`` draws adaptive − baseline. ``where`` picks runs, as in ``{"decay": 0.1}``, and keeps
    their baselines. The footnote names whatever varies but is not shown; without it, a warning does.
    """
    if not isinstance(results, pd.DataFrame | str | os.PathLike):
        raise InputError(f"plot_sweep takes a table of results or a folder, not a {type(results).__name__}.")
    if not all(isinstance(name, str | None) for name in (x, y, by)):
        raise InputError("x, y and by each take one column's name. Call plot_sweep once for each axes.")
    table = Table(results).where(where or {})
    chart = charts_of(table, Request(kind, x, [y] if y else None, by, paired=paired), one_axes=True)[0]
    with drawing_on(ax) as axes:
        inches = axes.bbox.width / axes.figure.dpi
        marks.draw_panel(axes, chart, chart.points, inches)
        marks.finish(axes, chart)
        axes.set_xlabel(marks.x_label(chart), parse_math=False)
        axes.set_ylabel(marks.y_label(chart), parse_math=False)
        if chart.view.is_image:
            marks.add_colour_bar(axes.figure, chart, ax=axes)
        if handles := marks.legend_of(chart):
            axes.legend(handles=handles, fontsize=8, frameon=True, edgecolor="none")
        if footnote:
            detail = f" ({chart.detail})" * bool(chart.detail)
            about = f"On {chart.labels.text(chart.network)}{detail}. {chart.caption}"
            axes.annotate(
                textwrap.fill(about, max(30, int(inches * 17))),
                (0.5, 0),
                (0, -5),
                axes.xaxis.label,
                "offset points",
                ha="center",
                va="top",
                size=7,
                color=GREY,
                parse_math=False,
            )
        elif chart.unshown:
            warnings.warn(chart.unshown, stacklevel=2)
    return axes
