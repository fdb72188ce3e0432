"""What a fit gives: a table, a few sentences, a figure and a model."""

import math
import textwrap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from experiments.fitting.common.estimates import Chart, Estimate, number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from model import AdaptiveDWModel

_LINE_WIDTH = 100


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The result of ``fit``. Print it."""

    estimates: Mapping[str, Estimate]
    held: Mapping[str, Any]
    """The parameters that were given one value."""
    sentences: list[str]
    notes: list[str]
    """What was assumed in reading the data and in fitting them."""
    adaptive: bool
    """Whether the data show that ties adapt. False does not show that they are fixed."""
    explains: bool
    """False if the model cannot have produced the data."""
    make_chart: Callable[[], Chart]
    make_model: Callable[..., "AdaptiveDWModel"]
    scores: Mapping[str, float] = field(default_factory=dict)
    """For waves, the error of each prediction; for meetings, the p-value of each simpler account."""
    unexplained: pd.DataFrame | None = None
    """With opinions and meetings, those meetings that the best hard bound gets wrong."""

    @property
    def table(self) -> pd.DataFrame:
        """A row for each fitted parameter. One that the data do not determine has no ``estimate``."""
        rows = [
            (one.best if one.identified else math.nan, one.low, one.high, one.identified)
            for one in self.estimates.values()
        ]
        names = pd.Index(list(self.estimates), name="parameter")
        return pd.DataFrame(rows, names, ["estimate", "low", "high", "identified"])

    def model(self, **changes: Any) -> "AdaptiveDWModel":
        """A new model with the best values, determined or not, that starts from the last known opinions."""
        return self.make_model(**changes)

    def plot(self) -> "Figure":
        """The intervals within their ranges, and the data beside what the fitted model expects."""
        from experiments.fitting.common.figure import draw_fit

        return draw_fit(self.estimates, self.make_chart())

    def __str__(self) -> str:
        rows = [("parameter", "estimate", "95% interval")] + [
            (name, number(one.best) if one.identified else "not determined", one.span)
            for name, one in self.estimates.items()
        ]
        width = max(len(row[0]) for row in rows) + 2
        table = "\n".join(f"{name:<{width}}{best:<16}{span}" for name, best, span in rows)
        shown = (f"{name} = {_short(value)}" for name, value in self.held.items())
        notes = [f"Held: {', '.join(shown)}."] * bool(self.held) + self.notes
        parts = [_wrapped([" ".join(self.sentences)]), table * bool(self.estimates), _wrapped(notes, "- ")]
        return "\n\n".join(filter(None, parts))

    __repr__ = __str__


def _short(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else textwrap.shorten(str(value), 40)


def _wrapped(paragraphs: Iterable[str], mark: str = "") -> str:
    indent = " " * len(mark)
    return "\n".join(
        textwrap.fill(text, _LINE_WIDTH, initial_indent=mark, subsequent_indent=indent) for text in paragraphs
    )
