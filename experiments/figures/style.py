"""One look for every figure. Build and save a figure inside ``with figure_style():``."""

import warnings
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from model.parameters import PARAMETERS

__all__ = ["COLOURS", "MEASURE_LABELS", "SYMBOLS", "figure_style", "save_figure", "series_style"]

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
"""Okabe and Ito's palette, which people with any common colour blindness can tell apart."""

MARKERS = "os^DvPh"
GREY = "#555555"

MEASURE_LABELS = {
    "major_clusters": "Major clusters",
    "minor_clusters": "Minor clusters",
    "entropy": "Shannon entropy",
    "log10_interactions": "log₁₀ convergence time",
}
SYMBOLS = {name: parameter.symbol for name, parameter in PARAMETERS.items()}

_STYLE: dict[Any, Any] = {
    "font.family": "DejaVu Sans",  # ships with Matplotlib, and has the Greek letters and subscripts
    "font.size": 9,
    "text.usetex": False,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.7,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "grid.color": "#E3E3E3",
    "grid.linewidth": 0.5,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "savefig.dpi": 200,
    "savefig.facecolor": "white",
}


def figure_style() -> AbstractContextManager:
    """Apply the style without changing the caller's own settings."""
    return mpl.rc_context(_STYLE)


def series_style(index: int, count: int) -> dict[str, Any]:
    """The colour and marker of one of ``count`` curves. The marker tells them apart in greyscale too."""
    colour = COLOURS[index] if count <= len(COLOURS) else mpl.colormaps["viridis"](0.9 * index / (count - 1))
    return {"color": colour, "marker": MARKERS[index % len(MARKERS)]}


def save_figure(figure: Figure, stem: Path) -> tuple[Path, Path]:
    """Write ``stem`` as PNG and PDF, and return both paths."""
    stem.parent.mkdir(parents=True, exist_ok=True)
    png, pdf = (stem.with_name(stem.name + suffix) for suffix in (".png", ".pdf"))
    with warnings.catch_warnings():
        # A file's name in a script that the font lacks would give a warning a letter, for every figure.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(png)
        figure.savefig(pdf, metadata={"CreationDate": None})  # so that the same data gives the same file
    return png, pdf
