"""The evidence preset's results beside the published statements, and three exact laws.

python -m studies.variations.evidence DIR [--out FOLDER]
"""

import argparse
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats

from adaptive_dw import AdaptiveDWModel, load_opinions, load_results, plot_sweep
from experiments.figures.style import GREY, figure_style, save_for_docs, series_style
from studies import MANUAL
from studies.variations.outside import cluster_sizes

PICTURES = MANUAL / "variations"
BIFURCATIONS = {"A minor cluster": 0.5, "The centre splits": 0.267, "A new centre": 0.222}
UNITED = 0.8


def halfway(shares: pd.Series) -> float:
    """The c at which a line through the shares last crosses one half."""
    c, above = shares.index.to_numpy(), shares.to_numpy() - 0.5
    crossings = np.flatnonzero((above[:-1] > 0) != (above[1:] > 0))
    if not len(crossings):
        return np.nan
    at = crossings[-1]
    return c[at] + (c[at + 1] - c[at]) * above[at] / (above[at] - above[at + 1])


def bifurcations(folder: Path, runs: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    diagram, onsets = figure.subplots(1, 2)
    opinions, runs = load_opinions(folder, runs), runs.set_index("run_id")
    plot_sweep(opinions, "confidence_bound", kind="bifurcation", footnote=False, ax=diagram)
    central = opinions["opinion"].between(0.45, 0.55).groupby(opinions["run_id"].astype(str)).any()
    split = runs["largest_cluster"] <= UNITED
    happened = runs["minor_clusters"] > 0, split, split & central[runs.index]
    for index, ((name, known), seen) in enumerate(zip(BIFURCATIONS.items(), happened, strict=True)):
        shares, style = seen.groupby(runs["confidence_bound"]).mean(), series_style(index, 3)
        print(
            f"{name}: in half of the runs at c = {halfway(shares):.3f}, "
            f"in any up to {shares[shares > 0].index.max():g}; published onset {known}"
        )
        onsets.plot(100 * shares, label=name, **style)
        for axes in (diagram, onsets):
            axes.axvline(known, color=style["color"], linestyle=":")
    onsets.set(xlabel="Confidence bound c", ylabel="% of runs")
    figure.legend(
        loc="outside upper center", ncols=3, title="Dotted: the published onsets, for infinitely many agents"
    )
    return figure


def unequal_bounds(axes: Axes, opinions: pd.DataFrame) -> None:
    """Clusters are split at gaps, since the effective graph joins all that an open mind is receptive to."""
    names = {"two:0.1:0.24:1": "All at 0.24", "two:0.1:0.24:0.5": "Half at 0.10"}
    for place, (law, name) in enumerate(names.items()):
        runs = opinions[opinions["bound_distribution"] == law].groupby("run_id", observed=True)["opinion"]
        united = runs.apply(lambda values: cluster_sizes(values).max() / len(values)) > UNITED
        low, high = stats.binomtest(int(united.sum()), len(united)).proportion_ci()
        print(f"{name}: {united.sum()} of {len(united)} runs unite [{low:.0%}, {high:.0%}]")
        share = united.mean()
        axes.errorbar(
            place, 100 * share, [[100 * (share - low)], [100 * (high - share)]], **series_style(0, 1)
        )
    axes.set_xticks(
        [0, 1],
        [
            f"{name}\nLorenz: {words}"
            for name, words in zip(names.values(), ("almost never", "sometimes"), strict=True)
        ],
    )
    axes.set(xlim=(-0.6, 1.6), ylabel="% of runs with a cluster above 80%", title="Unequal bounds")


def rewiring(axes: Axes, runs: pd.DataFrame) -> None:
    united = runs.assign(united=runs["largest_cluster"] > UNITED).pivot(
        index="repeat", columns=["rewiring", "confidence_bound"], values="united"
    )
    draws = np.random.default_rng(0).choice(united.index, (500, len(united)))
    for index, chance in enumerate(sorted(set(runs["rewiring"]))):
        shares, fixed = united[chance].sort_index(axis=1), united[0].sort_index(axis=1)
        rises = [halfway(shares.loc[some].mean()) - halfway(fixed.loc[some].mean()) for some in draws]
        low, high = np.quantile(rises, [0.025, 0.975])
        print(
            f"Rewiring {chance:g}: half of the runs unite at c = {halfway(shares.mean()):.3f}, "
            f"a rise of {low:.3f} to {high:.3f} (bootstrap)"
        )
        axes.plot(100 * shares.mean(), label=f"rewiring = {chance:g}", **series_style(index, 3))
    axes.set(
        xlabel="Confidence bound c",
        ylabel="% of runs with a cluster above 80%",
        title="Kozma and Barrat: rewiring raises the c needed",
    )
    axes.legend()


def trust(runs: pd.DataFrame) -> Figure:
    """A run that bailed out counts at its limit, so a slow-down is if anything too small."""
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    runs = runs.assign(time=np.log10(runs["interactions"].astype(float)))
    labels = {
        "major_clusters": ("Major clusters", "fewer major clusters"),
        "time": ("log₁₀ convergence time", "slower convergence"),
    }
    groups = runs.groupby(["bound_reinforcement", "bound_decay"])
    fixed = groups.get_group((0, 1)).set_index(["confidence_bound", "repeat"])
    for axes, (name, (label, claim)) in zip(figure.subplots(1, 2), labels.items(), strict=True):
        for index, ((gain, kept), some) in enumerate(group for group in groups if group[0] != (0, 1)):
            change = (some.set_index(fixed.index.names)[name] - fixed[name]).groupby("confidence_bound")
            means, margins = change.mean(), stats.t.ppf(0.975, change.size() - 1) * change.sem()
            words = f"gained {gain:g}, kept {kept:g}"
            print(
                f"Trust {words}, {name}:",
                *(f"{mean:+.2f}±{margin:.2f}" for mean, margin in zip(means, margins, strict=True)),
            )
            axes.errorbar(
                means.index + 0.003 * (index - 2),
                means,
                margins,
                label=f"Trust {words}",
                **series_style(index, 5),
            )
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.set(
            xlabel="First bound c",
            ylabel=f"{label},\nadaptive − fixed bounds",
            title=f"Li, Luo and Porter: {claim}",
        )
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def exact_laws() -> Figure:
    """Each law's largest breach over time, in 20 runs."""
    hub = nx.DiGraph((follower, 0) for follower in range(1, 30))
    moving = {"network": "er:60:0.15", "rewiring": 0.3}
    laws = {
        "The mean is conserved\n(rewiring, trust and a feed)": (
            moving | {"bound_reinforcement": 0.1, "bound_decay": 0.9, "selection": "similar", "bias": 0.5},
            lambda model, first: abs(model.opinions.mean() - first.opinions.mean()),
        ),
        "Followers end at\ntheir hub's opinion": (
            {"network": hub, "directed": True, "confidence_bound": 1},
            lambda model, first: np.abs(model.opinions - first.opinions[first.index_of(0)]).max(),
        ),
        "Rewiring loses no tie,\nand makes no loop or double": (
            moving,
            lambda model, first: (
                len(first.edges) - len({(min(a, b), max(a, b)) for a, b in model.edges.tolist() if a != b})
            ),
        ),
    }
    figure = Figure(figsize=(9, 2.4), layout="constrained")
    times = np.arange(0, 20_001, 500)
    for axes, (title, (settings, breach)) in zip(
        figure.subplots(1, 3, sharey=True), laws.items(), strict=True
    ):
        worst = np.zeros(len(times))
        for seed in range(20):
            model, first = (AdaptiveDWModel(**settings, duration=times[-1], rng=seed) for _ in range(2))
            for at, time in enumerate(times):
                model.advance(time - model.interactions)
                worst[at] = max(worst[at], breach(model, first))
        print(f"{' '.join(title.split())}: off by {worst[-1]:.1g} at the end")
        axes.plot(times, worst, linewidth=2)
        axes.set_yscale("symlog", linthresh=1e-16)
        axes.minorticks_off()
        axes.set(
            title=title,
            xlabel="Interactions t",
            ylim=(-1e-16, 3),
            yticks=[0, 1e-12, 1e-8, 1e-4, 1],
            xticks=times[::20],
        )
    figure.axes[0].set_ylabel("Distance from the law")
    return figure


def main(folder: Path, out: Path) -> None:
    results = load_results(folder)
    on = dict(iter(results.groupby("network")))
    print(pd.crosstab(results["network"], results["status"]).to_string())
    with figure_style():
        consensus = Figure(figsize=(9, 3), layout="constrained")
        left, right = consensus.subplots(1, 2)
        unequal_bounds(left, load_opinions(folder, on["complete:1000"]))
        rewiring(right, on["er:500:0.02"])
        figures = {
            "consensus": consensus,
            "bifurcations": bifurcations(folder, on["complete:2000"]),
            "trust": trust(on["complete:100"]),
            "exact": exact_laws(),
        }
        for name, figure in figures.items():
            save_for_docs(figure, out / f"check-{name}.png")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="DIR", help="the results of the evidence preset")
    parser.add_argument(
        "--out", type=Path, default=PICTURES, metavar="FOLDER", help="default: docs/variations"
    )
    main(**vars(parser.parse_args()))
