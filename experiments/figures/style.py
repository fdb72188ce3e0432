"""One look for every figure. Build and save a figure inside ``with figure_style():``."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from PIL import Image

__all__ = ["COLOURS", "drawing_on", "figure_style", "save_figure", "series_style"]

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
"""Okabe and Ito's palette, which people with any common colour blindness can tell apart."""

MARKERS = "os^DvPh"
GREY = "#555555"
OPINION_COLOURS = "viridis"

# So that the same data gives the same file.
_UNDATED = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}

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
    "svg.fonttype": "none",  # text stays text, to be edited and searched
    "svg.hashsalt": "adaptive-dw",
    "hatch.linewidth": 0.5,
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


@contextmanager
def drawing_on(axes: Axes | None, size: tuple[float, float] = (6, 4)) -> Iterator[Axes]:
    """The caller's axes as they are, or new ones in our style, which pyplot and a notebook will show."""
    if axes is not None:
        yield axes
        return
    from matplotlib import pyplot

    with figure_style():
        yield pyplot.subplots(figsize=size, layout="constrained")[1]


def save_figure(figure: Figure, stem: Path, formats: Sequence[str] = ("png", "pdf")) -> tuple[Path, ...]:
    """Write ``stem`` in each format, and return the paths."""
    stem.parent.mkdir(parents=True, exist_ok=True)
    paths = tuple(stem.with_name(f"{stem.name}.{suffix}") for suffix in formats)
    for path in paths:
        with ignoring_missing_glyphs():
            figure.savefig(path, metadata=_UNDATED.get(path.suffix))
    return paths


def save_for_docs(figure: Figure, path: Path, dpi: int = 100) -> None:
    """Write a small PNG: a palette makes it about a third of the size."""
    content = io.BytesIO()
    figure.savefig(content, dpi=dpi)
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.open(content).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)


@contextmanager
def ignoring_missing_glyphs() -> Iterator[None]:
    """A file's name in a script that the font lacks would give a warning a letter, for every figure."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield
