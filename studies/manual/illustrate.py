"""Run a page's Python examples, and save what each draws as the picture that follows it.

python -m studies.manual.illustrate docs/recipes.md docs/variations.md docs/figures.md
"""

import argparse
import re
import sys
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import matplotlib
from matplotlib import pyplot
from matplotlib.figure import Figure

from adaptive_dw import draw_network, plot_trajectories
from experiments.figures.style import figure_style, save_for_docs

_EXAMPLE = re.compile(r"```python\n(.*?)```\n(?:\n!\[[^\]]*\]\(([^)]*)\))?", re.DOTALL)


def portrait(model: Any) -> Figure:
    """For an example that runs a model and draws nothing: its past beside its present."""
    figure = Figure(figsize=(8, 2.5), layout="constrained")
    past, present = figure.subplots(1, 2, width_ratios=(3, 2))
    plot_trajectories(model, past)
    draw_network(model, present)
    return figure


def pictures(page: Path) -> Iterator[tuple[Path, Figure]]:
    """Run the examples in order, in the current folder."""
    matplotlib.use("agg")
    namespace: dict[str, Any] = {"__name__": "example"}
    for code, picture in _EXAMPLE.findall(page.read_text(encoding="utf-8")):
        with figure_style():
            exec(code, namespace)
            if picture:
                yield (
                    page.parent / picture,
                    pyplot.gcf() if pyplot.get_fignums() else portrait(namespace["model"]),
                )
        pyplot.close("all")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("pages", type=lambda text: Path(text).resolve(), nargs="+", metavar="PAGE")
    for page in parser.parse_args().pages:
        with TemporaryDirectory() as folder, chdir(folder):
            for path, figure in pictures(page):
                save_for_docs(figure, path, dpi=90)
                print(path, file=sys.stderr)
