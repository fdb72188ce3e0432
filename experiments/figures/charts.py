"""Decide which figures a table of results supports, and work out their points."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import pandas as pd

from experiments.figures.style import MEASURE_LABELS, SYMBOLS
from experiments.planning.setting import Setting
from experiments.storage.paired import SETTING_COLUMNS, baseline_keys, measure_of, paired_differences

MOST_PANELS_A_SIDE = 5

# What is neither an axis, a curve nor a panel: each combination of these gets figures of its own.
_VARIANT = (
    "weight_rule",
    "opinion_rule",
    "selection",
    "weight_distribution",
    "tolerance",
    "max_interactions",
)


@dataclass(frozen=True)
class Chart:
    """One figure. Each table has a row for each point: its parameters, n, dropped, mean, low and high."""

    network: str
    measure: str
    paired: bool
    detail: str  # what is held fixed
    compromises: list[float]  # all of the network's, so that a value has one colour in every figure
    points: pd.DataFrame
    baseline: pd.DataFrame
    rows: str = "reinforcement"
    columns: str = "decay"


def charts_of(results: pd.DataFrame) -> Iterator[Chart]:
    """Every figure of every network."""
    for network, runs in results.groupby("network"):
        compromises = sorted(runs["compromise"].unique())
        varied = [name for name in _VARIANT if runs[name].nunique() > 1]
        for measure in MEASURE_LABELS:
            means = _means(runs, measure)
            baselines = means[means["baseline"]]
            unshown = set(baselines.index)
            for paired, points in (
                (False, means[~means["baseline"]]),
                (True, paired_differences(runs, measure)),
            ):
                for page, rows, columns, detail in _pages(points, varied):
                    beside = baselines[:0] if paired else _baselines_of(page, baselines)
                    unshown -= set(beside.index)
                    yield Chart(
                        str(network), measure, paired, detail, compromises, page, beside, rows, columns
                    )
            for _, alone in baselines.loc[sorted(unshown)].groupby([*_VARIANT, "engagement"]):
                detail = ", ".join(["baseline only", *_variant_words(alone, varied)])
                yield Chart(str(network), measure, False, detail, compromises, alone[:0], alone)


def _means(runs: pd.DataFrame, measure: str) -> pd.DataFrame:
    groups = runs.assign(value=measure_of(runs, measure)).groupby([*SETTING_COLUMNS, "baseline"])["value"]
    table = groups.agg(n="count", runs="size", mean="mean", sd="std").reset_index()
    low, high = table["mean"] - table["sd"], table["mean"] + table["sd"]
    return table.assign(dropped=table["runs"] - table["n"], low=low, high=high)


def _baselines_of(page: pd.DataFrame, baselines: pd.DataFrame) -> pd.DataFrame:
    axes = ["confidence_bound", "compromise"]
    wanted = baseline_keys(page).drop(columns=axes).iloc[0]
    return baselines[(baseline_keys(baselines).drop(columns=axes) == wanted).all(axis=1)]


def _pages(points: pd.DataFrame, varied: list[str]) -> Iterator[tuple[pd.DataFrame, str, str, str]]:
    """Split points into grids of panels: (points, the rows' parameter, the columns', what is fixed)."""
    for _, variant in points.groupby(list(_VARIANT)):
        first = variant.iloc[0]
        feed = first["weight_rule"] == "engagement" and first["opinion_rule"] == "paper"
        columns, spare = ("engagement", "decay") if feed else ("decay", "engagement")
        for _, table in variant.groupby(spare):
            words = _variant_words(table, varied)
            for rows, fixed, value in _views(table):
                view = table[table[fixed] == value]
                unused = fixed == "initial_weight" and first["weight_distribution"] != "equal"
                held = [] if unused else [f"{SYMBOLS[fixed]} = {value:g}"]
                parts = list(_parts(view, rows, columns))
                for number, part in enumerate(parts, 1):
                    counter = [f"part {number} of {len(parts)}"] if len(parts) > 1 else []
                    yield part, rows, columns, ", ".join([*held, *words, *counter])


def _views(table: pd.DataFrame) -> list[tuple[str, str, float]]:
    """Each view as (the rows' parameter, the fixed parameter, its value)."""
    weights, gains = sorted(table["initial_weight"].unique()), sorted(table["reinforcement"].unique())
    by_gain = [("reinforcement", "initial_weight", weight) for weight in weights]
    # Those hold every point already, so the view across z₀ is drawn once, at the smallest γ as in the paper.
    by_weight = [("initial_weight", "reinforcement", gains[0])]
    if len(weights) == 1:
        return by_gain
    return by_weight if len(gains) == 1 else by_gain + by_weight


def _parts(view: pd.DataFrame, rows: str, columns: str) -> Iterator[pd.DataFrame]:
    def batches(name: str) -> list[list[float]]:
        values = sorted(view[name].unique())
        return [values[at : at + MOST_PANELS_A_SIDE] for at in range(0, len(values), MOST_PANELS_A_SIDE)]

    for some_rows, some_columns in product(batches(rows), batches(columns)):
        part = view[view[rows].isin(some_rows) & view[columns].isin(some_columns)]
        if len(part):
            yield part


def _variant_words(table: pd.DataFrame, varied: list[str]) -> list[str]:
    """Name the settings that are not the paper's, or that differ between the network's figures."""
    first: Any = table.iloc[0]
    words = []
    for name in _VARIANT:
        value = first[name]
        if isinstance(value, str):
            if value != Setting._field_defaults[name]:
                words.append(f"{name.replace('_', ' ')} {value}")
        elif name in varied:
            words.append(f"{name.replace('_', ' ')} {value:g}")
    if "@" in first["weight_rule"] + first["opinion_rule"]:  # a user's rule may read the engagement
        words.append(f"{SYMBOLS['engagement']} = {first['engagement']:g}")
    return words
