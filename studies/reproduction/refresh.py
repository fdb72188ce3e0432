"""Rewrite this folder's tables, and the figures of docs/reproduction.md.

python -m studies.reproduction.refresh PAPER_DIR LITERATURE_DIR
"""

import argparse
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments import load_results, load_summary
from experiments.claims import check_claims, command
from experiments.claims.catalogue.terms import ADAPTATION, DENSE, SMALL_ER, SMALL_MU, SPARSE, THIN_RING
from experiments.claims.method.claim import GRID, Claim
from experiments.claims.method.findings import Runs, examine
from experiments.claims.method.rule import LESS, MAJOR, TIME
from experiments.claims.method.runs import arrange, paper_runs
from experiments.figures.style import GREY, figure_style, series_style
from studies import MANUAL

HERE = Path(__file__).parent
GZIP = {"method": "gzip", "mtime": 0}  # so that the same data gives the same file


def draw_checks(axes: Axes, runs: Runs, claim: Claim, places: np.ndarray, **style: Any) -> None:
    """The effect and interval of each of a claim's checks."""
    missing = (np.nan,) * 3
    checks = examine(claim, runs).checks
    value, low, high = np.transpose([each.weakest.interval if each.weakest else missing for each in checks])
    axes.errorbar(places, value, [value - low, high - value], **style)
    axes.axhline(0, color=GREY, linewidth=0.8, zorder=1)


def adaptation(runs: Runs) -> Figure:
    """How much adaptation changes the convergence time on every network."""
    figure = Figure(figsize=(10, 6), layout="constrained")
    grid = figure.subplots(3, 5, sharex=True, sharey=True)
    for axes, network in zip(grid.flat, (*DENSE, SMALL_ER, *SPARSE), strict=True):
        for index, delta in enumerate(GRID["delta"]):
            claim = Claim("", "", TIME, ADAPTATION, LESS, {"network": network, "delta": delta}, each="c")
            places = np.array(GRID["c"]) + 0.012 * (index - 1)
            draw_checks(axes, runs, claim, places, label=f"δ = {delta}", **series_style(index, 3))
        axes.set_title(network + " (dense)" * (network in DENSE) + " (sparse)" * (network in SPARSE))
    grid[0, 0].legend()
    figure.supxlabel("Confidence bound c")
    figure.supylabel("log₁₀ convergence time, adaptive − baseline")
    return figure


def peaks(results: pd.DataFrame) -> Figure:
    """Where the time and the number of major clusters peak on the two sparsest networks."""
    figure = Figure(figsize=(10, 2.8), layout="constrained")
    panels = [(network, measure) for network in (THIN_RING, "netscience") for measure in ("time", "major")]
    for axes, (network, measure) in zip(figure.subplots(1, 4), panels, strict=True):
        table = results[results["network"] == network]
        values = table["major_clusters"] if measure == "major" else table["interactions"].transform("log10")
        means = values.groupby([table["confidence_bound"], table["decay"]]).mean().unstack()
        for index, delta in enumerate(means):
            style = {"color": "black", "linestyle": "--"} if delta == 1 else series_style(index, 3)
            axes.plot(means[delta], label="Baseline" if delta == 1 else f"δ = {delta}", **style)
        label = "Major clusters" if measure == "major" else "log₁₀ convergence time"
        axes.set(title=network, xlabel="Confidence bound c", ylabel=label, xticks=means.index[::2])
    figure.axes[1].legend()
    return figure


def compromise(runs: Runs) -> Figure:
    """What a small μ does to the number of major clusters, with and without adaptation."""
    networks = (*DENSE, SMALL_ER, *SPARSE)
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    axes = figure.subplots()
    for index, model in enumerate(("adaptive", "baseline")):
        scope = {"network": networks, "model": model, "c": (0.1, 0.2)}
        claim = Claim("", "", MAJOR, SMALL_MU, LESS, scope, each="network")
        style = series_style(index, 2) | {"linestyle": "none", "label": model.capitalize()}
        draw_checks(axes, runs, claim, np.arange(len(networks)) + 0.2 * index - 0.1, **style)
    axes.set_xticks(range(len(networks)), networks, rotation=30, ha="right")
    axes.set_ylabel("Major clusters at c ≤ 0.2,\nμ = 0.1 − larger μ")
    axes.legend()
    return figure


def thresholds(results: pd.DataFrame) -> Figure:
    """The baseline's two changes of state on complete graphs."""
    one_major = results["major_clusters"] == 1
    panels = [
        ("One major cluster", one_major, 0.27),
        ("One cluster and no other", one_major & (results["minor_clusters"] == 0), 0.5),
    ]
    figure = Figure(figsize=(8, 2.6), layout="constrained")
    for axes, (title, happened, known) in zip(figure.subplots(1, 2, sharey=True), panels, strict=True):
        shares = 100 * happened.groupby([results["confidence_bound"], results["network"]]).mean().unstack()
        for index, network in enumerate(shares):
            axes.plot(shares[network], label=network, **series_style(index, 2))
        axes.axvline(known, color=GREY, linestyle=":")
        axes.set(title=title, xlabel="Confidence bound c")
    figure.axes[0].set_ylabel("% of runs")
    figure.axes[0].legend()
    return figure


def main(paper: Path, literature: Path) -> None:
    """Write everything but the cross-check."""
    results = load_results(paper)
    load_summary(paper).to_csv(HERE / "summary.csv.gz", index=False, float_format="%.6g", compression=GZIP)
    check_claims(results).to_csv(HERE / "checks.csv", index=False, float_format="%.3g")
    with (HERE / "claims.txt").open("w", encoding="utf-8") as stream, redirect_stdout(stream):
        command(paper)
    results = paper_runs(results)
    runs = arrange(results)
    with figure_style():
        for name, figure in {
            "adaptation": adaptation(runs),
            "peaks": peaks(results),
            "compromise": compromise(runs),
            "thresholds": thresholds(load_results(literature)),
        }.items():
            figure.savefig(MANUAL / "reproduction" / f"{name}.png", dpi=110)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paper", type=Path, help="the results of the paper preset")
    parser.add_argument("literature", type=Path, help="the results of the literature preset")
    main(**vars(parser.parse_args()))
