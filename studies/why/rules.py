"""The study's measures and its rules for a verdict, which were fixed before its runs.

A *ratio* is the geometric mean of a run's time over that of the baseline run with the same graph and
opinions, with Student's 95% interval. A run that bails out counts at its limit, so a ratio with bailouts is a
lower bound. A *case* is a network and a c. It is *slowed* if its adaptive ratio's interval lies above 1, and
*sped up* if it lies below.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

NEGLIGIBLE = np.log10(1.25)
MOST = 0.75


class Estimate(NamedTuple):
    mean: float
    low: float
    high: float


def estimate(values: Any) -> Estimate:
    values = np.asarray(values, float)
    margin = stats.t.ppf(0.975, len(values) - 1) * stats.sem(values)
    return Estimate(values.mean(), values.mean() - margin, values.mean() + margin)


def difference(one: Any, other: Any, confidence: float = 0.95) -> Estimate:
    """Between the means of two independent samples, with Welch's interval."""
    low, high = stats.ttest_ind(one, other, equal_var=False).confidence_interval(confidence)
    return Estimate(np.mean(one) - np.mean(other), low, high)


def effect_of_remedy(adaptive: np.ndarray, remedied: np.ndarray, bailouts: int) -> str:
    """In a slowed case, from each pair's log₁₀ ratios and the remedy's bailouts."""
    if bailouts:
        return "unknown"
    if estimate(remedied).high < NEGLIGIBLE:
        return "removes"
    if estimate(remedied - adaptive).high >= 0:
        return "no clear effect"
    return "more than halves" if remedied.mean() <= adaptive.mean() / 2 else "shrinks"


def verdict_on_remedy(effects: Iterable[str]) -> str:
    """Does it remove the slow-down? ``effects`` are those in all the slowed cases."""
    found = pd.Series(list(effects))
    if (found == "removes").all():
        return "yes"
    return "in large part" if found.isin(["removes", "more than halves"]).mean() >= MOST else "no"


def verdict_on_waste(misses: Iterable[float]) -> str:
    """Does the waste give the size of the speed-up?

    Were no meeting wasted and nothing else changed, the ratio would be the baseline's share of compromises.
    ``misses`` are the log₁₀ of each case's ratio over that.
    """
    return "yes" if (np.abs(list(misses)) < NEGLIGIBLE).mean() >= MOST else "no"


def errors_of_line(training: pd.DataFrame, cases: pd.DataFrame, candidate: str) -> np.ndarray:
    """Fit the log₁₀ ratio with a line in one property for each c. Returns its error in each case."""
    lines = {c: np.polyfit(group[candidate], group["ratio"], 1) for c, group in training.groupby("c")}
    predicted = [np.polyval(lines[c], x) for c, x in zip(cases["c"], cases[candidate], strict=True)]
    return np.abs(cases["ratio"].to_numpy() - predicted)


def error_in_training(training: pd.DataFrame, candidate: str) -> float:
    """The mean error when each graph in turn is left out. The candidate with the least is chosen."""
    errors = [
        errors_of_line(training[training["network"] != name], left_out, candidate)
        for name, left_out in training.groupby("network")
    ]
    return float(np.concatenate(errors).mean())


def gain_over(training: pd.DataFrame, tests: pd.DataFrame, chosen: str, rival: str) -> Estimate:
    """How much less the chosen property errs on new graphs. It is better if the interval lies above 0."""
    gains = errors_of_line(training, tests, rival) - errors_of_line(training, tests, chosen)
    return estimate(pd.Series(gains).groupby(tests["network"].to_numpy()).mean())


def is_a_cause(with_few_ties: Any, without: Any) -> bool:
    """Whether agents with few ties raise the ratio, from the log₁₀ ratios on two graphs."""
    return bool(difference(with_few_ties, without).low > 0)


def is_confirmed(ours: Any, literal: Any) -> bool:
    """Whether the literal model agrees. There are some twenty comparisons, so the interval is 99%."""
    found = difference(ours, literal, 0.99)
    return bool(found.low <= 0 <= found.high)
