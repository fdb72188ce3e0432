"""A fit's one figure."""

from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.figures.style import COLOURS, GREY, figure_style
from experiments.fitting.common.estimates import Chart, Estimate, number

_PALE = "#BBBBBB"


def draw_fit(estimates: Mapping[str, Estimate], chart: Chart) -> Figure:
    from matplotlib import pyplot

    with figure_style():
        figure, (left, right) = pyplot.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
        _draw_intervals(left, estimates)
        _draw_chart(right, chart)
    return figure


def _draw_intervals(axes: Axes, estimates: Mapping[str, Estimate]) -> None:
    """Each row has its own scale: the range that was searched."""
    for row, one in enumerate(estimates.values()):
        unknown = one.unknown
        axes.plot([0, 1], [row, row], color=_PALE, linewidth=0.6)
        ends = unknown.share_at(one.low), unknown.share_at(one.high)
        colour = COLOURS[0] if one.identified else _PALE
        axes.plot(ends, [row, row], color=colour, linewidth=5, solid_capstyle="butt")
        if one.identified:
            axes.plot(unknown.share_at(one.best), row, "o", color="black")
        middle = min(max(sum(ends) / 2, 0.15), 0.85)
        text = one.span if one.identified else "not determined"
        axes.annotate(text, (middle, row), (0, 6), textcoords="offset points", ha="center", fontsize=8)
        axes.text(-0.02, row, number(unknown.low), ha="right", va="center", fontsize=7, color=GREY)
        axes.text(1.02, row, number(unknown.high), ha="left", va="center", fontsize=7, color=GREY)
    axes.set(xlim=(-0.12, 1.14), ylim=(len(estimates) - 0.5, -0.7), xticks=[])
    axes.set_title("95% intervals, within the ranges that were searched")
    axes.set_yticks(range(len(estimates)), list(estimates))
    axes.tick_params(length=0)
    axes.grid(False)
    axes.spines[:].set_visible(False)


def _draw_chart(axes: Axes, chart: Chart) -> None:
    styles: dict[str, dict] = {
        "data": {"color": "black", "marker": "o", "linestyle": "none", "zorder": 3},
        "model": {"color": COLOURS[0]},
    }
    for label, curve in chart.curves.items():
        axes.plot(chart.x, curve, label=label, **styles.get(label, {"color": COLOURS[1], "linestyle": "--"}))
    if chart.band is not None:
        label = "95% of its runs"
        axes.fill_between(chart.x, *chart.band, color=COLOURS[0], alpha=0.2, linewidth=0, label=label)
    axes.set(title=chart.title, xlabel=chart.x_label, ylabel=chart.y_label)
    axes.set_ylim(top=1.2 * axes.get_ylim()[1])  # room for the legend
    axes.legend(
        loc="upper center",
        ncols=3 if chart.band is None else 2,
        fontsize=8,
        columnspacing=1,
        handlelength=1.5,
    )
