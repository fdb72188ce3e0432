"""Each kind of figure's numbers, as a tidy table, with the sentences that say what they are.

``runs`` has a column for each role, which ``keys`` lists; ``beside`` marks the baseline's runs.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from experiments.figures.labels import OPINION
from experiments.figures.table import Table
from experiments.figures.views import View
from experiments.storage.paired import independent_units
from experiments.storage.summary import wilson_interval
from model.errors import InputError

OPINION_BINS = 100
_RUNS_AT_A_TIME = 100  # a run's kept rows can be thousands


def means(table: Table, view: View, runs: pd.DataFrame, keys: list[str]) -> tuple[pd.DataFrame, str]:
    """n, dropped, mean, low and high at each point."""
    runs = runs.assign(dropped=runs["value"].isna())
    if view.paired:  # the pairs of one repeat share their opinions, so only repeats are independent
        units = runs.groupby([*keys, *independent_units(runs)], sort=False, as_index=False)
        runs = units.agg(value=("value", "mean"), dropped=("dropped", "sum"))
    found = runs.groupby(keys, sort=False, as_index=False).agg(
        n=("value", "count"), dropped=("dropped", "sum"), mean=("value", "mean"), sd=("value", "std")
    )
    margin, bars = found["sd"], " and standard deviation"
    if view.paired:
        n = found["n"].where(found["n"] > 1).astype(float)
        margin, bars = stats.t.ppf(0.975, n - 1) * margin / np.sqrt(n), " and 95% confidence interval"
    low, high = found["mean"] - margin, found["mean"] + margin
    is_share = table.is_share(view.measure)
    if is_share and view.paired:
        low, high = low.clip(lower=-1), high.clip(upper=1)
    elif is_share:
        (low, high), bars = wilson_interval(found["mean"], found["n"]), " and 95% Wilson interval"
    bars *= view.kind == "line" and view.joined
    units_are = "Pairs (same graph and opinions)" if view.paired else "Runs"
    what = "Share of runs" if is_share and not view.paired else "Mean"
    text = f"{what}{bars}. {units_are} at each point: {_range(found['n'])}."
    if found["dropped"].any():
        lost = found["dropped"].sum() if view.paired else runs.loc[runs["dropped"], "run_id"].nunique()
        lost //= len(view.against) if view.paired and view.against else 1
        mark = "A dot marks a cell that" if view.kind == "heatmap" else "An open marker"
        text += (
            f" Left out: {lost:,} that bailed out or stalled, or lack this measure."
            f" {mark} lacks some of its runs."
        ) + " Hatching means no data." * bool((found["n"] == 0).any())
    return found.assign(low=low, high=high), text


def final_opinions(table: Table, view: View, runs: pd.DataFrame, keys: list[str]) -> tuple[pd.DataFrame, str]:
    """The share of the agents that end in each bin of opinion, averaged over a point's runs."""
    shares = {}
    for run, rows in _kept(table, "opinions", runs):
        shares[run] = np.histogram(rows[OPINION], OPINION_BINS, (0, 1))[0] / len(rows)
    centres = (np.arange(OPINION_BINS) + 0.5) / OPINION_BINS
    parts, sizes = [], []
    for key, group in runs[runs["run_id"].isin(list(shares))].groupby(keys, sort=False):
        share = np.mean([shares[run] for run in group["run_id"]], axis=0)
        parts.append(pd.DataFrame(dict(zip(keys, key, strict=True)) | {OPINION: centres, "share": share}))
        sizes.append(len(group))
    text = f"The share of agents that end at each opinion. Runs in each column: {_range(sizes)}."
    return pd.concat(parts), text + _unfinished(runs)


def histories(table: Table, view: View, runs: pd.DataFrame, keys: list[str]) -> tuple[pd.DataFrame, str]:
    """At each time x: a measure's mean, low and high across runs, or the share at each opinion."""
    parts, end = [], runs["interactions"].max()
    for key, group in runs.groupby(keys, sort=False):
        part = (
            _density(table, group, end) if view.measure == OPINION else _band(table, view.measure, group, end)
        )
        parts.append(part.assign(**dict(zip(keys, key, strict=True))))
    found = pd.concat(parts)
    if view.measure == OPINION:
        what = "The share of agents at each opinion"
    elif found["n"].any():
        is_share = table.is_share(view.measure)
        what = "Share of runs, and 95% Wilson interval" if is_share else "Mean, and the middle 80% of runs"
    else:
        raise InputError(
            f"A history has no {view.measure} to draw. Choose a measure of the state, or opinion."
        )
    text = f"{what}. Runs: {_range(found['n'])}. One that has converged keeps its last state."
    if view.measure != OPINION and found["dropped"].any():
        text += " A run is left out wherever it lacks this measure."
    return found, text + _unfinished(runs)


def _band(table: Table, measure: str, runs: pd.DataFrame, end: int) -> pd.DataFrame:
    paths = []
    for _, rows in _kept(table, "history", runs):
        values = rows[measure].to_numpy(float) if measure in rows and measure != "interactions" else np.nan
        paths.append(pd.Series(values, index=rows["interactions"].to_numpy()))
    times = _times(max(paths, key=lambda path: path.index[-1]).index.to_numpy(), runs, end)
    by_time = pd.DataFrame(np.array([path.reindex(times, method="ffill") for path in paths]))
    mean, n = by_time.mean(), by_time.count()
    low, high = wilson_interval(mean, n) if table.is_share(measure) else map(by_time.quantile, (0.1, 0.9))
    return pd.DataFrame(
        {"x": times, "mean": mean, "low": low, "high": high, "n": n, "dropped": len(paths) - n}
    )


def _density(table: Table, runs: pd.DataFrame, end: int) -> pd.DataFrame:
    total, count = pd.DataFrame(), 0
    for _run, rows in _kept(table, "density", runs.sort_values("interactions", ascending=False)):
        shares = rows.pivot(index="interactions", columns=OPINION, values="share")
        if not count:
            total = pd.DataFrame(0.0, _times(shares.index.to_numpy(), runs, end), shares.columns)
        total, count = total + shares.reindex(total.index, method="ffill"), count + 1
    return (total / count).rename_axis("x").stack().rename("share").reset_index().assign(n=count)


def _times(longest: np.ndarray, runs: pd.DataFrame, end: int) -> np.ndarray:
    """The longest run's times and the figure's end, but none after a run was stopped while still changing."""
    ends = runs.loc[~runs["counted"], "interactions"].tolist()
    if "duration" in runs:
        ends += pd.to_numeric(runs["duration"], errors="coerce").dropna().tolist()
    times = np.union1d(longest, [end])
    return times[times <= min(ends, default=end)]


def _kept(table: Table, what: str, runs: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each run's kept rows, in the order of ``runs``."""
    ids, found = runs["run_id"].unique().tolist(), False
    for start in range(0, len(ids), _RUNS_AT_A_TIME):
        some = ids[start : start + _RUNS_AT_A_TIME]
        by_run = dict(iter(table.kept(what, some).groupby("run_id", observed=True)))
        found |= bool(by_run)
        yield from ((run, by_run[run]) for run in some if run in by_run)
    if not found:
        keep = "opinions" if what == "opinions" else "history"
        raise InputError(f"Some of these runs were made without --keep {keep}. Run the sweep again with it.")


def _unfinished(runs: pd.DataFrame) -> str:
    count = runs.loc[~runs["counted"], "run_id"].nunique()
    return f" Bailed out or stalled, and shown as they stood: {count:,}." if count else ""


def _range(counts: "pd.Series | list[int]") -> str:
    least, most = min(counts), max(counts)
    return f"{least:,}" if least == most else f"{least:,} to {most:,}"


SUMMARIES = {"line": means, "heatmap": means, "bifurcation": final_opinions, "history": histories}
