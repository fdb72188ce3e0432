"""From what a user asks for, and what was swept, to what goes on each axis, curve, panel and page."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from experiments.figures import KINDS
from experiments.figures.labels import OPINION, in_order, is_number
from experiments.figures.table import Table, spread
from experiments.planning.changes import CHANGES, outline_of
from experiments.planning.extras import AVERAGE
from experiments.storage.columns import LOG_TIME
from model.catalogue import catalogue
from model.errors import InputError, did_you_mean

MOST_CURVES, MOST_PANELS, MOST_NETWORKS, MOST_MEASURES = 7, 5, 16, 6
MOST_FIGURES = 64
"""A parameter gets figures of its own, one for each value, only while there are no more than this in all."""

NOTHING = "none"
_USUAL = ("major_clusters", "minor_clusters", "entropy", LOG_TIME)
_WITH_DURATION = ("major_clusters", "entropy", "opinion_sd", "edge_gap")
_OVER_TIME = ("major_clusters", "opinion_sd", OPINION)
_PAPERS = ("confidence_bound", "compromise", "reinforcement", "decay", "initial_weight")


@dataclass(frozen=True)
class Request:
    """The options of ``plot``. What is None is chosen from the sweep."""

    kind: str = "line"
    x: str | None = None
    y: Sequence[str] | None = None
    by: str | None = None
    panels: Sequence[str] | None = None
    paired: bool | None = None


@dataclass(frozen=True)
class View:
    """The column in each role. ``by`` has a curve for each value, or is a heatmap's vertical axis."""

    kind: str
    measure: str = ""
    x: str | None = None
    by: str | None = None
    row: str | None = None
    column: str | None = None
    pages: tuple[str, ...] = ()
    paired: bool = False
    only: tuple[tuple[str, float], ...] = ()
    """Values that the runs must have."""
    against: tuple[str, ...] = ()
    """For a table that is no grid: a panel for each of these parameters, with it as the x axis."""
    as_in_paper: bool = False
    joined: bool = True
    """Whether a line between two points has a meaning. If not, they are dots without bars."""

    @property
    def roles(self) -> dict[str, str]:
        return {role: name for role in ("x", "by", "row", "column") if (name := getattr(self, role))}

    @property
    def is_image(self) -> bool:
        return self.kind == "heatmap" or self.measure == OPINION


def views_of(table: Table, request: Request, one_axes: bool = False) -> list[View]:
    """Every figure to draw, before it is split into pages."""
    request = _checked(table, request)
    measures = list(request.y or _measures(table, request.kind))
    unasked = replace(request, paired=None) == Request()
    pairings = [request.paired] if request.paired is not None else [False, True][: 1 + unasked]
    if not table.runs["beside"].any():
        if request.paired:
            raise InputError(
                "A paired figure needs adaptive runs and their baselines. Add --baseline to run."
            )
        pairings = [False]
    views: list[View] = []
    for measure in measures:
        if not one_axes and replace(request, y=None, paired=None) == Request() and _is_the_papers(table):
            layouts = list(_paper_views(table))
        else:
            pages = 0 if one_axes else MOST_FIGURES // (len(measures) * len(pairings))
            layouts = [_arrange(table, request, View(request.kind, measure), pages)]
        views += [replace(view, measure=measure, paired=paired) for paired in pairings for view in layouts]
    return views


def _checked(table: Table, request: Request) -> Request:
    """The request in the columns' own names, if it has a meaning."""
    kind, labels = request.kind, table.labels
    if kind not in KINDS:
        raise InputError(f"kind must be {', '.join(KINDS)}, not {kind!r}.{did_you_mean(str(kind), KINDS)}")
    x = labels.resolve(request.x) if request.x else None
    by = labels.resolve(request.by) if request.by not in (None, NOTHING) else request.by
    y = [labels.resolve(name) for name in request.y or ()]
    panels = request.panels and [labels.resolve(name) for name in request.panels if name != NOTHING]
    if kind == "heatmap" and y and labels.role(y[0]) != "measure":  # as in --x c --y decay --by entropy
        if len(y) > 1 or by == NOTHING or (by and labels.role(by) != "measure"):
            raise InputError(
                "A heatmap takes two parameters and a measure: x=PARAMETER, by=PARAMETER, y=MEASURE."
            )
        by, y = y[0], [by] if by else []
    if kind == "bifurcation" and y not in ([], [OPINION]):
        raise InputError(f"A bifurcation diagram shows opinions. Leave y out, or draw {y[0]} as a line.")
    if kind == "history" and x not in (None, "interactions"):
        raise InputError(f"A history has time on its x axis. Give {x} as 'by' instead.")
    if kind in ("bifurcation", "history") and request.paired:
        raise InputError(f"Only a line or a heatmap can be paired. A {kind} shows the baseline beside.")
    if len(panels or ()) > 2:
        raise InputError("Panels take one or two columns: the first across, the second down.")
    named = [name for name in (x, by, *(panels or ())) if name and name != NOTHING]
    for name in named:
        if named.count(name) > 1:
            raise InputError(f"{name} is named twice. Give each column one role.")
        if name not in table.runs:
            raise InputError(f"{name} can only be y.")
        if table.runs[name].isna().all():
            raise InputError(f"{name} has no effect or no value in any of these runs.")
    return Request(kind, None if kind == "history" else x, y or None, by, panels, request.paired)


def _measures(table: Table, kind: str) -> list[str]:
    """The paper's measures, or those that suit runs of a fixed length; then the user's own."""
    if kind == "bifurcation":
        return [OPINION]
    if kind == "history":
        return list(_OVER_TIME)
    results = table.results
    fixed = "duration" in results and results["duration"].notna().all()
    own = [
        name
        for name in table.labels.having("measure")
        if name not in catalogue().measures
        and not name.endswith(AVERAGE)
        and pd.api.types.infer_dtype(results[name]) != "string"
    ]
    names = [*(_WITH_DURATION if fixed else _USUAL), *own][:MOST_MEASURES]
    return [name + AVERAGE if fixed and name + AVERAGE in results else name for name in names]


def varied(table: Table, runs: pd.DataFrame, whole: Sequence[str] = ()) -> dict[str, int]:
    """How many values each swept column has. Names of one kind count by their fields, unless ``whole``."""
    cells = runs.drop_duplicates("cell")
    counts: dict[str, int] = {}
    for name in table.settings:
        if cells[name].nunique() > 1:
            fields = [
                field
                for field in table.labels.having("field")
                if table.labels.origin(field) == name and cells[field].nunique() > 1
            ]
            kind_of = outline_of if name == CHANGES else lambda text: text.partition(":")[0]
            alike = cells[name].map(str).map(kind_of).nunique() == 1
            split = fields and alike and name not in whole
            counts |= {part: cells[part].nunique() for part in (fields if split else [name])}
    return counts


def _is_the_papers(table: Table) -> bool:
    """Whether c is the finest axis of a grid over the paper's parameters, or nothing at all was swept."""
    counts = varied(table, table.adaptive, whole=["network"])
    networks = counts.pop("network", 1)
    if not counts:
        return networks == 1 and table.adaptive[list(_PAPERS[:2])].notna().all(axis=None)
    most = dict(zip(_PAPERS, (math.inf, MOST_CURVES, *[MOST_PANELS] * 3), strict=True))
    fields = varied(table, table.adaptive)
    finest = max(n for name, n in fields.items() if name != "network") == counts.get(_PAPERS[0])
    small = all(n <= most.get(name, 0) for name, n in counts.items())
    return finest and small and networks <= MOST_NETWORKS and "point" not in table.runs


def _paper_views(table: Table) -> Iterator[View]:
    """A panel for each (γ, δ) at each z₀, and for each (z₀, δ) at the smallest γ."""
    bound, compromise, gain, decay, weight = _PAPERS
    gains, weights = in_order(table.adaptive[gain]), in_order(table.adaptive[weight])
    columns = decay if table.adaptive[decay].notna().any() else None
    view = View("line", "", bound, compromise, gain, columns, ("network",), as_in_paper=True)
    if table.adaptive["baseline"].all():
        yield replace(view, row=None, column=None)
    elif len(weights) <= 1 or len(gains) > 1:
        yield replace(view, pages=("network", weight) if weights else ("network",))
    if len(weights) > 1:
        yield replace(view, row=weight, only=((gain, gains[0]),))


def _arrange(table: Table, request: Request, view: View, most_pages: int) -> View:
    """Give the roles that the user left open to what was swept. With no pages there are no panels either."""
    runs, origin = table.adaptive.drop_duplicates("cell"), table.labels.origin
    by, panels = (None if request.by == NOTHING else request.by), list(request.panels or ())
    if view.measure == OPINION and by:  # an image has no curves
        if not most_pages or len(panels) > 1:
            raise InputError(f"An image of opinions has no curves and no room for a panel for each {by}.")
        panels.append(by)
        by = None
    taken = [name for name in (request.x, by, *panels) if name]
    counts = varied(table, runs, whole=taken)
    networks = runs["network"].nunique()
    if view.kind == "line" and not taken and most_pages and (against := _no_grid(table, runs, counts)):
        return replace(view, against=against, pages=("network",) * (networks <= MOST_NETWORKS))

    def take(most: float = math.inf, finest: bool = True) -> str | None:
        """A swept column that says something new: the finest number for an axis, and text first otherwise."""
        cells = runs
        for name in taken:
            cells = spread(cells, name, in_order(runs[name]))
        known = cells.groupby(taken).ngroups if taken else 1
        free = [
            name
            for name, count in counts.items()
            if count <= most and cells.groupby([*{*taken, name}]).ngroups > known
        ]
        rank = {name: (is_number(in_order(runs[name])[-1]) == finest, counts[name]) for name in free}
        best = max(free, key=lambda name: (*rank[name], origin(name) != "network"), default=None)
        taken.extend([best] if best else [])
        return best

    x = request.x
    if view.kind != "history" and not x:
        x = take() or next(name for name in table.settings[1:] if runs[name].notna().any())
    if view.kind == "heatmap" and not (by := by or take()):
        raise InputError("A heatmap needs two swept parameters. Draw this sweep as a line.")
    pages = []
    if most_pages and networks <= MOST_NETWORKS and "network" not in map(origin, taken):
        pages.append("network")
        taken.append("network")
    if not view.is_image and request.by is None:
        by = take(MOST_CURVES, finest=False)
    if most_pages and request.panels is None:
        if view.measure == OPINION and table.runs["beside"].any() and "baseline" not in taken:
            panels.insert(0, "baseline")
        while len(panels) < 2 and (name := take(MOST_PANELS, finest=False)):
            panels.append(name)
    figures = networks if pages else 1
    while request.panels is None and (name := take(most_pages // figures, finest=False)):
        pages.append(name)
        figures *= counts[name]
    places = dict(enumerate(panels))
    return replace(view, x=x, by=by, column=places.get(0), row=places.get(1), pages=tuple(pages))


def _no_grid(table: Table, cells: pd.DataFrame, counts: dict[str, int]) -> tuple[str, ...]:
    """The swept parameters, if few of their combinations were run, as in a design."""
    names = [name for name in counts if table.labels.origin(name) != "network"]
    sets = cells.groupby(names, dropna=False).ngroups if names else 1
    return tuple(names) if math.prod(counts[name] for name in names) > 4 * sets else ()
