"""A run as a moving picture: the network beside the opinions so far."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from agents.parameters import Parameter, check_count
from experiments.figures.following import checked, follow
from experiments.figures.network import Layout, draw_network, positions
from experiments.figures.style import figure_style
from experiments.figures.trajectory import draw_paths, paths_of
from experiments.storage.folder import writable
from model.errors import InputError

if TYPE_CHECKING:
    from model import AdaptiveDWModel

__all__ = ["animate"]

_SECONDS = Parameter(6.0, 0, 600, above_low=True)
_SECONDS.name = "seconds"
_PAUSE_AT_THE_END = 1500  # ms


def animate(
    model: "AdaptiveDWModel",
    path: str | os.PathLike[str],
    *,
    interactions: float | None = None,
    frames: int = 60,
    seconds: float = 6.0,
    layout: Layout = None,
    dpi: int = 100,
) -> Path:
    """Write the run to a GIF file, and return its path. The model stays as it is.

    It shows what ``plot_trajectories`` would, beside what ``draw_network`` would at each moment.
    """
    path = Path(path).expanduser()
    if path.suffix.lower() != ".gif":
        raise InputError(f"animate writes a GIF. End the name in .gif, not {path.name!r}.")
    frames, seconds = check_count("frames", frames, 2, 2000), _SECONDS.check(seconds)
    writable(path.parent, "Name another file.")
    pictures, places, ties = [], None, checked(model).edges[:0]
    times, opinions, drawn = paths_of(model, frames, interactions)
    with figure_style():
        figure = Figure(figsize=(8, 3.6), dpi=check_count("dpi", dpi, 20, 600))
        canvas = FigureCanvasAgg(figure)
        left, right = figure.add_axes((0.01, 0.03, 0.44, 0.94)), figure.add_axes((0.53, 0.14, 0.45, 0.76))
        for frame, now in enumerate(follow(model, frames, interactions), 1):
            if places is None or not np.array_equal(ties, now.edges) or str(layout) == "opinion":
                places, ties = positions(now, layout, places), now.edges.copy()
            left.clear()
            right.clear()
            draw_network(now, left, layout=places, colorbar=False)
            draw_paths(right, now, times, opinions[:frame], drawn, by_present=True)
            right.set_title(f"t = {now.interactions:,}", loc="left", size=11)
            right.set_xlabel("Interactions t")
            canvas.draw()
            pictures.append(
                Image.fromarray(np.asarray(canvas.buffer_rgba()))
                .convert("RGB")
                .quantize(128, Image.Quantize.MAXCOVERAGE)
            )
    each = max(20, round(1000 * seconds / len(pictures)))  # browsers slow down anything quicker
    durations = [each] * (len(pictures) - 1) + [_PAUSE_AT_THE_END]
    pictures[0].save(
        path, save_all=True, append_images=pictures[1:], duration=durations if pictures[1:] else each, loop=0
    )
    return path
