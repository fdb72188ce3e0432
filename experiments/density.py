"""Does mean degree or edge density decide adaptivity's effect on the convergence time?

    python batch.py run density --out DIR
    python -m experiments.density DIR

The second command prints three tables and writes ``DIR/figures/density.png`` and ``.pdf``.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from scipy import stats

from experiments.api import load_results
from experiments.figures.style import GREY, figure_style, save_figure, series_style
from experiments.storage.paired import pair_with_baseline
from model import InputError
from model.networks import parse_network_name

__all__ = ["draw", "effects", "slopes", "sparsest", "turning_points"]

FAMILIES = {"er": "Erdős–Rényi", "cycle": "Cycle-like", "sbm": "Two communities"}
AXES = {"degree": "Mean degree", "density": "Edge density"}
Z_95 = stats.norm.ppf(0.975)


def effects(results: pd.DataFrame) -> pd.DataFrame:
    """For each graph and c, the mean of log₁₀(adaptive time ÷ baseline time) and its standard error.

    A run that bailed out counts at its limit: dropping it would hide the very slow-down that is in question.
    """
    timed = results.assign(status="converged")
    pairs = pair_with_baseline(timed, "log10_interactions")
    pairs["bailouts"] = pairs["run_id"].isin(results.loc[results["status"] != "converged", "run_id"])
    cells = pairs.groupby(["network", "confidence_bound"], as_index=False).agg(
        n=("difference", "count"),
        repeats=("repeat", "nunique"),
        effect=("difference", "mean"),
        error=("difference", "sem"),
        bailouts=("bailouts", "sum"),
    )
    names = [parse_network_name(network) for network in cells["network"]]
    known = [name for name in names if name and name.kind in FAMILIES]
    if not known or len(known) < len(names) or (cells["n"] != cells["repeats"]).any() or cells["n"].min() < 2:
        raise InputError(
            "This study needs er, cycle or sbm networks with a baseline, one adaptive parameter set for "
            "each c, and two repeats or more. Run the density preset into a folder of its own."
        )
    cells["family"], cells["nodes"] = [name.kind for name in known], [name.nodes for name in known]
    cells["degree"] = [round(2 * name.expected_edges / name.nodes) for name in known]
    return cells.assign(density=cells["degree"] / (cells["nodes"] - 1)).drop(columns="repeats")


def slopes(cells: pd.DataFrame) -> pd.DataFrame:
    """For each family and c, the effect of doubling one quantity while the other is held, with a 95% margin.

    These are least-squares slopes over the graphs, whose independent errors add in squares.
    ``*_alone`` is the share of the variance between graphs that a parabola in that one logarithm explains.
    """
    rows = []
    for (family, bound), group in cells.groupby(["family", "confidence_bound"]):
        logs, effect = np.log2(group[list(AXES)].to_numpy()), group["effect"].to_numpy()
        weights = np.linalg.pinv(np.column_stack([logs, np.ones(len(group))]))
        row = {"family": family, "confidence_bound": bound}
        for index, axis in enumerate(AXES):
            fitted = np.polynomial.Polynomial.fit(logs[:, index], effect, 2)(logs[:, index])
            row[axis] = weights[index] @ effect
            row[f"{axis}_margin"] = Z_95 * np.linalg.norm(weights[index] * group["error"])
            row[f"{axis}_alone"] = 1 - (effect - fitted).var() / effect.var()
        rows.append(row)
    return pd.DataFrame(rows)


def turning_points(cells: pd.DataFrame, draws: int = 4000) -> pd.DataFrame:
    """The mean degree at which a slow-down turns into a speed-up, and the power of N that it grows with.

    The power is 0 if degree alone decides, and 1 if density does. Its 95% interval comes from redrawing every
    effect within its error. A family and c are left out unless each size turns in 95% of those draws.
    """
    rng, rows = np.random.default_rng(0), []
    for (family, bound), group in cells.sort_values("degree").groupby(["family", "confidence_bound"]):
        sizes, turns = sorted(set(group["nodes"])), []
        for _, curve in group.groupby("nodes"):
            redrawn = rng.normal(curve["effect"], curve["error"], (draws, len(curve)))
            logs = np.log(curve["degree"].to_numpy())
            turns.append([_first_zero(logs, effect) for effect in (curve["effect"].to_numpy(), *redrawn)])
        found = np.isfinite(np.sum(turns, axis=0))
        if len(sizes) > 1 and found[0] and found.mean() >= 0.95:
            powers = np.polyfit(np.log(sizes), np.array(turns)[:, found], 1)[0]
            low, high = np.quantile(powers[1:], [0.025, 0.975])
            degrees = {f"N={size}": np.exp(turn[0]) for size, turn in zip(sizes, turns, strict=True)}
            rows.append({"family": family, "confidence_bound": bound, **degrees})
            rows[-1] |= {"power": powers[0], "low": low, "high": high}
    return pd.DataFrame(rows)


def _first_zero(x: np.ndarray, y: np.ndarray) -> float:
    """Where a line through the points first falls from above 0 to below; NaN if it never does."""
    falls = np.flatnonzero((y[:-1] > 0) & (y[1:] <= 0))
    if not len(falls):
        return np.nan
    at = falls[0]
    return x[at] + (x[at + 1] - x[at]) * y[at] / (y[at] - y[at + 1])


def sparsest(cells: pd.DataFrame) -> pd.DataFrame:
    """How many times as long as the baseline each size takes, at the least mean degree."""
    least = cells[cells["degree"] == cells["degree"].min()]
    ratios = 10 ** least.pivot(
        index=["family", "confidence_bound", "degree"], columns="nodes", values="effect"
    )
    return ratios.rename(columns="times at N={}".format).rename_axis(columns=None).reset_index()


def draw(cells: pd.DataFrame) -> Figure:
    """The same points twice, a curve for each size. The quantity that decides makes the curves coincide."""
    bounds, sizes = sorted(set(cells["confidence_bound"])), sorted(set(cells["nodes"]))
    families = [family for family in FAMILIES if family in set(cells["family"])]
    figure = Figure(figsize=(5.2 * len(bounds), 2.2 * len(families) + 0.8), layout="constrained")
    for part, bound in zip(figure.subfigures(1, len(bounds), squeeze=False)[0], bounds, strict=True):
        part.suptitle(f"c = {bound:g}", fontweight="bold")
        grid = part.subplots(len(families), 2, sharex="col", sharey="row", squeeze=False)
        for row, family in zip(grid, families, strict=True):
            chosen = cells[(cells["family"] == family) & (cells["confidence_bound"] == bound)]
            row[0].set_ylabel(f"{FAMILIES[family]}\nlog₁₀ adaptive ÷ baseline time")
            for panel, axis in zip(row, AXES, strict=True):
                panel.axhline(0, color=GREY, linewidth=0.8)
                for size, curve in chosen.sort_values(axis).groupby("nodes"):
                    margin = stats.t.ppf(0.975, curve["n"] - 1) * curve["error"]
                    style = series_style(sizes.index(size), len(sizes))
                    panel.errorbar(curve[axis], curve["effect"], margin, label=f"{size} nodes", **style)
                ticks = sorted(set(cells["degree"])) if axis == "degree" else [0.01, 0.03, 0.1, 0.3]
                panel.set_xscale("log")
                panel.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
                panel.xaxis.set_minor_locator(NullLocator())
        for panel, label in zip(grid[-1], AXES.values(), strict=True):
            panel.set_xlabel(label)
    title = "Above 0 adaptivity slows convergence; below 0 it speeds it up. Bars are 95% intervals."
    figure.legend(
        *panel.get_legend_handles_labels(), loc="outside lower center", ncols=len(sizes), title=title
    )
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, metavar="DIR")
    folder = parser.parse_args().folder
    try:
        results = load_results(folder)
        cells = effects(results)
    except InputError as error:
        parser.exit(2, f"{error}\n")
    for table in (turning_points(cells), slopes(cells), sparsest(cells)):
        print("No turning point." if table.empty else table.round(2).to_string(index=False), end="\n\n")
    lost = cells[cells["bailouts"] > 0]
    where = f", at mean degrees up to {lost['degree'].max()}" * bool(len(lost))
    baselines = (results["baseline"] & (results["status"] != "converged")).sum()
    print(f"{lost['bailouts'].sum():,} of {cells['n'].sum():,} adaptive runs bailed out{where}.")
    print(f"{baselines:,} baseline runs bailed out.")
    with figure_style():
        print("Wrote", *save_figure(draw(cells), folder / "figures" / "density"))


if __name__ == "__main__":
    main()
