"""Our runs beside two researchers' published tables, which are read from a folder and never copied here.

python -m studies.variations.outside REFERENCE_DIR [--out FOLDER]

noise-lorenz.csv has the columns confidence_bound, noise and bin_0 to bin_100; bias-pansanella.csv has
confidence_bound, bias, and a _mean and an _sd for sweeps and for clusters. A sweep is N interactions.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats

from adaptive_dw import BASELINE, AdaptiveDWModel
from experiments.figures.style import figure_style, save_for_docs, series_style
from studies import MANUAL

PICTURES = MANUAL / "variations"
BINS, THEIR_RUNS = 101, 10


def stationary_density(
    row: pd.Series, agents: int = 2000, sweeps: int = 1000, burn_in: int = 200
) -> np.ndarray:
    """The share of agents in each bin, averaged over the sweeps after the burn-in."""
    settings = row[["confidence_bound", "noise"]].to_dict() | BASELINE
    model = AdaptiveDWModel(
        f"complete:{agents}", compromise=0.5, duration=agents * (burn_in + sweeps), rng=0, **settings
    )
    model.advance(agents * burn_in)
    counts = np.zeros(BINS)
    while model.advance(agents):
        counts += np.histogram(model.opinions, BINS, (0, 1))[0]
    return counts / counts.sum()


def published_density(row: pd.Series) -> np.ndarray:
    return row.filter(like="bin_").to_numpy(float)


def total_variation(first: np.ndarray, second: np.ndarray) -> float:
    return float(np.abs(first - second).sum() / 2)


def cluster_sizes(opinions: np.ndarray) -> np.ndarray:
    """The sizes of the groups that gaps of over 0.01 part."""
    ordered = np.sort(opinions)
    return np.bincount(np.cumsum(np.diff(ordered, prepend=ordered[0]) > 0.01))


def biased_run(row: pd.Series, seed: int, patience: int = 1000) -> dict[str, float]:
    """The last sweep that moves an opinion by over 10⁻⁵, and N² / Σ size²."""
    settings = row[["confidence_bound", "bias"]].to_dict() | BASELINE
    model = AdaptiveDWModel(
        "er:250:0.1", compromise=0.5, selection="similar", duration=10**8, rng=seed, **settings
    )
    agents, sweep, last, before = len(model.opinions), 0, 0, model.opinions.copy()
    while sweep < last + patience and model.advance(agents):
        sweep += 1
        last = sweep if np.abs(model.opinions - before).max() > 1e-5 else last
        before[:] = model.opinions
    return {"sweeps": last, "clusters": agents**2 / (cluster_sizes(before) ** 2).sum()}


def compare_bias(row: pd.Series, runs: int, patience: int = 1000) -> dict[str, float]:
    """Our means and deviations, and the p of Welch's test against theirs."""
    ours = pd.DataFrame(biased_run(row, seed, patience) for seed in range(runs))
    found = row[["confidence_bound", "bias"]].to_dict() | {"runs": runs}
    for name, values in ours.items():
        mean, sd = values.mean(), values.std()
        test = stats.ttest_ind_from_stats(
            mean, sd, runs, row[f"{name}_mean"], row[f"{name}_sd"], THEIR_RUNS, equal_var=False
        )
        found |= {f"{name}_mean": mean, f"{name}_sd": sd, f"{name}_p": test.pvalue}
    return found


def noise(published: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(9, 2.6), layout="constrained")
    centres = (np.arange(BINS) + 0.5) / BINS
    for axes, (_, row) in zip(
        figure.subplots(1, len(published), sharey=True), published.iterrows(), strict=True
    ):
        ours, theirs = stationary_density(row), published_density(row)
        title = f"c = {row['confidence_bound']:g}, noise = {row['noise']:.2f}"
        print(f"{title}: total variation {total_variation(ours, theirs):.3f}")
        axes.plot(centres, theirs, color="black", label="Lorenz")
        axes.plot(
            centres, ours, linestyle="", markersize=2.5, label="Ours", **series_style(1, 2) | {"marker": "o"}
        )
        axes.set(title=title, xlabel="Opinion", ylim=(0, 0.042))
    figure.axes[0].set_ylabel("Share of agents")
    figure.axes[0].legend()
    return figure


def bias(published: pd.DataFrame) -> Figure:
    ours = pd.DataFrame(compare_bias(row, 20 if row["bias"] < 1 else 6) for _, row in published.iterrows())
    print(ours.round(3).to_string(index=False))
    figure = Figure(figsize=(9, 2.8), layout="constrained")
    labels = {"sweeps": "Sweeps until nothing moves", "clusters": "Effective number of clusters"}
    for axes, (name, label) in zip(figure.subplots(1, 2), labels.items(), strict=True):
        for table, who, shift, fill in (
            (published, "Pansanella", -0.02, "white"),
            (ours, "Ours", 0.02, None),
        ):
            for index, (c, rows) in enumerate(table.groupby("confidence_bound")):
                style = series_style(index, 2) | {"markerfacecolor": fill, "markersize": 5, "linestyle": ""}
                axes.errorbar(
                    rows["bias"] + shift,
                    rows[f"{name}_mean"],
                    rows[f"{name}_sd"],
                    label=f"{who}, c = {c:g}",
                    **style,
                )
        axes.set(
            xlabel="Bias (bars are standard deviations)", ylabel=label, xticks=published["bias"].unique()
        )
    figure.axes[0].set_yscale("log")
    figure.axes[0].legend()
    return figure


def main(reference: Path, out: Path) -> None:
    with figure_style():
        save_for_docs(noise(pd.read_csv(reference / "noise-lorenz.csv")), out / "check-noise.png")
        save_for_docs(bias(pd.read_csv(reference / "bias-pansanella.csv")), out / "check-bias.png")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("reference", type=Path, metavar="REFERENCE_DIR")
    parser.add_argument(
        "--out", type=Path, default=PICTURES, metavar="FOLDER", help="default: docs/variations"
    )
    main(**vars(parser.parse_args()))
