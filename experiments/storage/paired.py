"""Adaptive runs against the baseline runs that share their graph and initial opinions."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats

from experiments.planning.setting import PAPER_RULE, Setting
from model.parameters import BASELINE

__all__ = ["SETTING_COLUMNS", "baseline_keys", "measure_of", "pair_with_baseline", "paired_differences"]

SETTING_COLUMNS = ("network", *Setting._fields)
_SHARED = [name for name in SETTING_COLUMNS if name not in (*BASELINE, "initial_weight", "engagement")]


def measure_of(results: pd.DataFrame, measure: str) -> pd.Series:
    """A column of the results, or ``log10_interactions``; NaN for a run that did not converge."""
    if measure == "log10_interactions":
        values = np.log10(results["interactions"].astype(float).clip(lower=1))
    else:
        values = results[measure].astype(float)
    return values.where(results["status"] == "converged")


def baseline_keys(results: pd.DataFrame) -> pd.DataFrame:
    """The columns in which a run and its baseline agree, apart from the repeat."""
    # Only a user's own opinion rule can feel the engagement once adaptation is off.
    felt = results["engagement"].where(results["opinion_rule"] != PAPER_RULE, 0.0)
    return results[_SHARED].assign(felt_engagement=felt)


def pair_with_baseline(results: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Each adaptive run whose baseline was run, with ``value``, ``baseline_value`` and their ``difference``.

    The difference is NaN unless both runs converged.
    """
    keys = baseline_keys(results).assign(repeat=results["repeat"])
    table = results.assign(felt_engagement=keys["felt_engagement"], value=measure_of(results, measure))
    baselines = table.loc[table["baseline"], [*keys.columns, "value"]].rename(
        columns={"value": "baseline_value"}
    )
    pairs = table[~table["baseline"]].merge(baselines, on=list(keys.columns), validate="many_to_one")
    return pairs.drop(columns="felt_engagement").assign(difference=pairs["value"] - pairs["baseline_value"])


def paired_differences(
    results: pd.DataFrame, measure: str, by: Sequence[str] = SETTING_COLUMNS, confidence: float = 0.95
) -> pd.DataFrame:
    """The mean of adaptive − baseline in each group, with a Student's t confidence interval.

    Columns: those in ``by``; ``n``, the repeats that were used; ``dropped``, the pairs left out because a run
    did not converge; ``mean``, ``sd``, ``low`` and ``high``. The interval is NaN when n < 2.

    Where a group pools parameter sets, the pairs of one repeat share their opinions and are not independent,
    so they are averaged first. Where repeats share graphs, the interval is about those graphs.
    """
    pairs = pair_with_baseline(results, measure)
    pairs["dropped"] = pairs["difference"].isna()
    unit = list(dict.fromkeys([*by, "network", "repeat"]))
    repeats = pairs.groupby(unit, as_index=False).agg(
        difference=("difference", "mean"), dropped=("dropped", "sum")
    )
    table = repeats.groupby(list(by), as_index=False).agg(
        n=("difference", "count"),
        dropped=("dropped", "sum"),
        mean=("difference", "mean"),
        sd=("difference", "std"),
    )
    n = table["n"].where(table["n"] > 1).astype(float)
    margin = stats.t.ppf((1 + confidence) / 2, n - 1) * table["sd"] / np.sqrt(n)
    return table.assign(low=table["mean"] - margin, high=table["mean"] + margin)
