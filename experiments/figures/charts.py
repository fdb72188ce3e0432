"""Work out each figure's points and its caption. A ``Chart`` is small, and needs no table to be drawn."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from experiments.figures import points
from experiments.figures.labels import OPINION, Labels, in_order, is_number, text_of
from experiments.figures.table import Table, spread
from experiments.figures.views import Request, View, varied, views_of
from experiments.planning.setting import FRESH
from model.catalogue import catalogue
from model.errors import InputError

# Beyond the first number of values, a role's column is cut into the second number of intervals.
_ROOM = {"axis": (120, 12), "by": (12, 4), "row": (8, 3), "column": (8, 3)}
_MOST_JOINED = 12


@dataclass(frozen=True)
class Chart:
    """One figure. ``points`` is tidy, with a column for each of the view's roles: x, by, row and column."""

    view: View
    labels: Labels
    network: str
    detail: str
    """What is held fixed."""
    points: pd.DataFrame
    levels: dict[str, list[Any]]
    """Each role's values in all of the view's figures, so that a value has one colour throughout."""
    caption: str
    unshown: str = ""
    """The part of the caption that names what varies but is not shown."""

    @property
    def title(self) -> str:
        return self.subject + f" ({self.detail})" * bool(self.detail)

    @property
    def subject(self) -> str:
        view = self.view
        subject = self.labels.label(view.measure) + ", adaptive − baseline," * view.paired
        if view.measure == OPINION:
            subject = "Where opinions end" if view.kind == "bifurcation" else "Density of opinions"
        subject += " over time" * (view.kind == "history")
        return f"{subject} on {self.labels.text(self.network)}"


def charts_of(
    table: Table | pd.DataFrame, request: Request | None = None, one_axes: bool = False
) -> list[Chart]:
    """Every figure that the request asks for, network by network."""
    table = table if isinstance(table, Table) else Table(table)
    views = views_of(table, request or Request(), one_axes)
    charts = [chart for view in views for chart in _pages(table.where(dict(view.only)), view)]
    if not charts:
        raise InputError(f"None of these runs has a {views[0].measure}{' and a baseline' * views[0].paired}.")
    order = in_order([chart.network for chart in charts])
    return sorted(charts, key=lambda chart: order.index(chart.network))


def _pages(table: Table, view: View) -> Iterator[Chart]:
    roles, runs = view.roles, table.runs
    needed = ["cell", "run_id", "repeat", "beside", "counted", "baseline", "interactions", *table.settings]
    needed += ["point", FRESH, *table.labels.having("field"), *roles.values()]
    runs = runs[[name for name in dict.fromkeys(needed) if name in runs]]
    if "baseline" in roles.values():
        runs = runs[runs["beside"] | ~runs["baseline"] | ~runs["beside"].any()].assign(beside=False)
    elif view.paired or view.is_image or view.against:
        runs = runs[~runs["beside"]]
    if view.kind in ("line", "heatmap"):
        values = table.values(view.measure, view.paired)
        runs = runs[runs.index.isin(values.index)]
        runs = runs.assign(value=values.reindex(runs.index).to_numpy())
    # Only a parameter is blank because any value would do; a run that lacks a field has no place.
    lacking = runs[[name for name in roles.values() if name not in table.settings]].isna().any(axis=1)
    notes = [f"{lacking.sum():,} runs have no value on an axis, and are left out."] * bool(lacking.any())
    runs, levels = runs[~lacking], {}
    for role, name in roles.items():
        runs = runs.assign(**{role: _fitted(runs[name], role, view, table.labels)})
        levels[role] = in_order(runs[role])
        if len(levels[role]) < runs[name].nunique():
            notes.append(f"{table.labels.label(name)} is cut into {len(levels[role])} intervals.")
    for name in view.pages:
        runs = spread(runs, name, in_order(runs[name]))
    pages = runs.groupby(list(view.pages), sort=False) if view.pages else [((), runs)]
    for _, page in sorted(pages, key=lambda item: [text_of(value) for value in item[0]]):
        if len(page):
            yield _chart(table, view, page, levels, notes)


def _fitted(values: pd.Series, role: str, view: View, labels: Labels) -> pd.Series:
    """The values, or intervals of them if there are too many for their role."""
    on_axis = role == "x" or (role == "by" and view.kind == "heatmap")
    most, parts = _ROOM["axis" if on_axis else role]
    distinct = in_order(values)
    if len(distinct) <= most or (on_axis and not view.is_image):
        return values
    if not all(map(is_number, distinct)):
        raise InputError(
            f"{values.name} has {len(distinct):,} values, which are too many for that role. "
            "Put it on the x axis, or pick some with --where."
        )
    edges = np.linspace(distinct[0], distinct[-1], parts * (4 if view.kind == "bifurcation" else 1) + 1)
    names = (edges[:-1] + edges[1:]) / 2
    if not on_axis:
        names = np.array([f"{low:.3g} to {high:.3g}" for low, high in pairwise(edges)])
    part = np.digitize(values.astype(float), edges[1:-1])
    return pd.Series(names[part], index=values.index).where(values.notna())


def _chart(table: Table, view: View, runs: pd.DataFrame, levels: dict, notes: list[str]) -> Chart:
    labels, own = table.labels, runs[~runs["beside"]]
    own = own if len(own) else runs
    networks = in_order(own["network"])
    averaged, along = _unshown(table, view, own)
    joined = not view.against and not (along and own["x"].nunique() > _MOST_JOINED if view.x else False)
    view = replace(view, joined=joined or view.is_image)
    if view.against:
        runs = pd.concat([runs.assign(column=name, x=runs[name]) for name in view.against]).dropna(subset="x")
        levels = {"column": list(view.against)}
    for role in view.roles:
        if role == "x" and not view.joined:  # which x a baseline would stand at is not known
            runs = runs.dropna(subset="x")
        else:
            runs = spread(runs, role, in_order(own[role]) or levels[role])
    keys = [role for role in ("row", "column", "by", "x") if role in runs] + ["beside"]
    found, meaning = points.SUMMARIES[view.kind](table, view, runs, keys + ["cell"] * bool(view.against))
    if view.against:
        unshown = "A dot is one parameter set, so the other parameters differ from dot to dot."
    else:
        unshown = ""
    for words, names in (
        ("Averaged over", averaged),
        ("Not shown, but changing from point to point:", along),
    ):
        if names:
            unshown += f" {words} {', '.join(labels.listing(name, own[name]) for name in names)}."
    network = str(networks[0]) if len(networks) == 1 else f"{len(networks)} networks"
    caption = " ".join([meaning, *notes, unshown.strip()]).strip()
    return Chart(view, labels, network, _detail(table, view, own), found, levels, caption, unshown.strip())


def _unshown(table: Table, view: View, runs: pd.DataFrame) -> tuple[list[str], list[str]]:
    """What varies without a role: within a point, so that it is averaged over, or only between points."""
    shown = [*view.roles.values(), *view.against]
    cells = runs.drop_duplicates(["cell", *view.roles])
    groups = cells.groupby([*view.roles] or np.zeros(len(cells)), dropna=False)
    averaged: list[str] = []
    along: list[str] = []
    for name in varied(table, cells, whole=shown):
        if view.against:
            along += [name] * (name not in shown)
        elif name not in shown:
            (averaged if groups[name].nunique().max() > 1 else along).append(name)
    return averaged, along


def _detail(table: Table, view: View, runs: pd.DataFrame) -> str:
    """The page's own values, and each fixed parameter that is not at its default."""
    labels, named = table.labels, [*view.pages, *dict(view.only)]
    alone = bool(runs["baseline"].all())
    words = ["baseline only"] * alone
    cells = runs.drop_duplicates("cell")
    for name in dict.fromkeys([*named, *table.settings]):
        values = in_order(cells[name])
        if name == "network" or name in view.roles.values() or len(values) != 1:
            continue
        declared = catalogue().parameters.get(name)
        usual = values[0] in (labels.columns[name].default, "none", "")
        # Where a run gives up is told by the caption, if any run did.
        quiet = (alone and name in catalogue().baseline) or (
            view.as_in_paper and declared and declared.stopping
        )
        swept = table.results[name].nunique() > 1 and not (declared and declared.stopping)
        if name in named or not (quiet or (usual and not (swept and table.runs[name].nunique() > 1))):
            words.append(labels.equation(name, values[0]))
    return ", ".join(words)
