"""Adaptive runs against the baseline runs that share their graph and initial opinions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from experiments.planning.changes import CHANGES
from experiments.planning.setting import ALWAYS_NAMED, DURATION, FRESH, Setting
from experiments.storage.columns import LOG_TIME, columns_of, our_columns, setting_columns
from experiments.storage.summary import counted_statuses

__all__ = [
    "SETTING_COLUMNS",
    "baseline_keys",
    "counted",
    "independent_units",
    "measure_of",
    "pair_with_baseline",
    "paired_differences",
]

SETTING_COLUMNS = ("network", *ALWAYS_NAMED)
"""The columns that every table has. ``setting_columns`` gives all of one table's."""


def counted(results: pd.DataFrame) -> pd.Series:
    """Whether each run counts in a mean: it converged, or its state is that at its duration."""
    has_duration = results[DURATION].notna() if DURATION in results else False
    status = results["status"]
    return status.isin(counted_statuses(False)) | (status.isin(counted_statuses(True)) & has_duration)


def measure_of(results: pd.DataFrame, measure: str) -> pd.Series:
    """A column of the results, or ``log10_interactions``; NaN for a run that does not count."""
    if measure == LOG_TIME:
        values = np.log10(results["interactions"].astype(float).clip(lower=1))
    else:
        values = results[measure].astype(float)
    return values.where(counted(results))


def baseline_keys(results: pd.DataFrame) -> pd.DataFrame:
    """For each row, the values that its baseline has in the columns that do not switch adaptation off."""
    columns = columns_of(results)
    names = [name for name in setting_columns(results) if name != "network" and not columns[name].adaptive]
    groups = results.groupby(names, dropna=False, sort=False, observed=True).ngroup().to_numpy()
    distinct = results[names].iloc[np.unique(groups, return_index=True)[1]]
    # A user's variation may read what the baseline otherwise ignores, so an exact match comes first.
    is_baseline = results["baseline"].to_numpy(bool) if "baseline" in results else np.zeros(len(groups), bool)
    matched = set(groups[is_baseline].tolist())
    rows = [
        row if at in matched else _without_idle(row) for at, row in enumerate(distinct.to_dict("records"))
    ]
    keys = pd.DataFrame(rows, columns=names).iloc[groups].set_axis(results.index)
    if FRESH in results and "point" in results:  # each point then has a baseline of its own
        keys["point"] = results["point"].where(results[FRESH].astype(bool))
    return pd.concat([results[["network"]], keys], axis=1)


def _without_idle(row: dict[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in row.items() if name in our_columns() and not pd.isna(value)}
    # The weights' own columns are not among these, so their defaults stand for an adaptive run.
    baseline = Setting(**given).baseline()
    return row | {name: getattr(baseline, name) for name in (*baseline.idle(), CHANGES) if name in given}


def independent_units(results: pd.DataFrame) -> list[str]:
    """The columns in which two runs must differ to have different initial opinions."""
    is_fresh = FRESH in results and "point" in results and results[FRESH].all()
    return ["network", "repeat", *["point"] * bool(is_fresh)]


def pair_with_baseline(results: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Each adaptive run whose baseline was run, with ``value``, ``baseline_value`` and their ``difference``.

    The difference is NaN unless both runs count.
    """
    keys = baseline_keys(results).assign(repeat=results["repeat"])
    pair = keys.groupby(list(keys.columns), dropna=False, sort=False, observed=True).ngroup().to_numpy()
    value, is_baseline = measure_of(results, measure).to_numpy(), results["baseline"].to_numpy(bool)
    of_baseline = np.full(len(results), np.nan)
    of_baseline[pair[is_baseline]] = value[is_baseline]
    table = results.assign(
        value=value, baseline_value=of_baseline[pair], difference=value - of_baseline[pair]
    )
    return table[~is_baseline & np.isin(pair, pair[is_baseline])].reset_index(drop=True)


def paired_differences(
    results: pd.DataFrame, measure: str, by: Sequence[str] | None = None, confidence: float = 0.95
) -> pd.DataFrame:
    """The mean of adaptive − baseline in each group, with a Student's t confidence interval.

    Columns: those in ``by``, by default all that name a parameter set; ``n``, the repeats that were used;
    ``dropped``, the pairs left out because a run does not count; ``mean``, ``sd``, ``low`` and ``high``.
    The interval is NaN when n < 2.

    Where a group pools parameter sets, the pairs of one repeat share their opinions and are not independent,
    so they are averaged first. Where repeats share graphs, the interval is about those graphs.
    """
    by = setting_columns(results) if by is None else by
    pairs = pair_with_baseline(results, measure)
    pairs["dropped"] = pairs["difference"].isna()
    unit = list(dict.fromkeys([*by, *independent_units(results)]))
    repeats = pairs.groupby(unit, as_index=False, dropna=False, observed=True).agg(
        difference=("difference", "mean"), dropped=("dropped", "sum")
    )
    table = repeats.groupby(list(by), as_index=False, dropna=False, observed=True).agg(
        n=("difference", "count"),
        dropped=("dropped", "sum"),
        mean=("difference", "mean"),
        sd=("difference", "std"),
    )
    n = table["n"].where(table["n"] > 1).astype(float)
    margin = stats.t.ppf((1 + confidence) / 2, n - 1) * table["sd"] / np.sqrt(n)
    return table.assign(low=table["mean"] - margin, high=table["mean"] + margin)
