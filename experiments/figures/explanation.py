"""Where a run's time went, and the ties that it waited for."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from experiments.figures.style import COLOURS, GREY, drawing_on

if TYPE_CHECKING:
    from model import AdaptiveDWModel
    from model.explaining.explanation import Explanation

__all__ = ["plot_explanation"]

_MOST_TIES = 8
_BAND = 2.5  # the height of the run's own row, in rows
_WAITING, _PROGRESS, _DISAGREEMENT = COLOURS[1], COLOURS[0], "#BBBBBB"


def plot_explanation(source: "Explanation | AdaptiveDWModel", ax: Axes | None = None) -> Axes:
    """Draw what ``explain`` found, or finds for this model, and return the axes.

    The top row shows how each moment's interactions were spent. Each of the worst ties has a row below it.
    """
    from model.explaining.explanation import Explanation, explain

    found = source if isinstance(source, Explanation) else explain(source)
    bridges = found.bridges.head(_MOST_TIES)
    with drawing_on(ax, (7, 2.2 + 0.25 * len(bridges))) as axes:
        _draw_shares(axes, found)
        for row, (waits, (_, bridge)) in enumerate(
            zip(found.waits.values(), bridges.iterrows(), strict=False)
        ):
            faded, woke, y = bridge["faded"], bridge["woke"], -1 - row
            start = bridge["awaited"] if pd.isna(faded) else faded
            axes.plot(
                [start, found.interactions if pd.isna(woke) else woke], [y, y], color=GREY, linewidth=0.8
            )
            spans = [(wait.start, wait.end - wait.start) for wait in waits]
            axes.broken_barh(spans, (y - 0.25, 0.5), color=_WAITING, linewidth=0.3, zorder=2.5)
            for time, fill in ((faded, "white"), (woke, "black")):
                if not pd.isna(time):
                    axes.plot(time, y, "o", color="black", markerfacecolor=fill, clip_on=False, zorder=3)
        ties = [" – ".join(_short(found.labels[node]) for node in pair) for pair in found.waits]
        whole = (
            "The run" if len(ties) <= _MOST_TIES else f"The run, and {_MOST_TIES}\nof its {len(ties):,} ties"
        )
        axes.set_yticks([_BAND / 2, *range(-1, -1 - len(bridges), -1)])
        axes.set_yticklabels([whole, *ties[:_MOST_TIES]], parse_math=False)
        axes.set(xlim=(0, max(found.interactions, 1)), xlabel="Interactions t")
        axes.set_ylim(-len(bridges) - 0.7 * bool(ties), _BAND)
        axes.xaxis.set_major_formatter(lambda time, _: f"{time:,.0f}" if time == int(time) else "")
        axes.locator_params(axis="x", nbins=6)
        axes.grid(False)
        _add_legend(axes, found)
    return axes


def _draw_shares(axes: Axes, found: "Explanation") -> None:
    if not found.stretches:
        return
    times = [0, *(stretch.end for stretch in found.stretches)]
    agreed = _BAND * np.array([stretch.compromises for stretch in found.stretches]) / np.diff(times)
    waits = np.array([bool(stretch.awaited) for stretch in found.stretches])
    for heights, colour in (
        (_BAND + 0 * agreed, _DISAGREEMENT),
        (agreed, _PROGRESS),
        (agreed * waits, _WAITING),
    ):
        axes.stairs(heights, times, fill=True, color=colour, linewidth=0)


def _add_legend(axes: Axes, found: "Explanation") -> None:
    shares = (
        ("Disagreements", found.disagreement_share, _DISAGREEMENT),
        ("Waiting", found.waiting_share, _WAITING),
        ("Progress", found.progress_share, _PROGRESS),
    )
    handles: list = [Patch(color=colour, label=f"{name} {share:.1%}") for name, share, colour in shares]
    for name, fill in (("Faded", "white"), ("Woke", "black")) * bool(found.waits):
        handles.append(
            Line2D([], [], linestyle="", marker="o", color="black", markerfacecolor=fill, label=name)
        )
    axes.legend(
        handles=handles, loc="lower left", bbox_to_anchor=(0, 1), ncols=5, handlelength=1, columnspacing=1.2
    )


def _short(label: object) -> str:
    text = str(label)
    return text if len(text) <= 16 else f"{text[:15]}…"
