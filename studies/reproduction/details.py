"""The numbers of docs/reproduction.md that are in neither claims.txt nor crosscheck.txt.

python -m studies.reproduction.details [PAPER_DIR] [--literature DIR]

Most come from summary.csv.gz. The ring's slowest run and the older literature need their folders.
"""

import argparse
from pathlib import Path

import pandas as pd

from adaptive_dw import load_results

SUMMARY = Path(__file__).parent / "summary.csv.gz"
RING = "cycle:1000:10"


def the_ring(summary: pd.DataFrame) -> None:
    ring = summary[(summary["network"] == RING) & ~summary["baseline"]]
    sets = ring.set_index(["confidence_bound", "compromise", "initial_weight", "reinforcement", "decay"])
    for name in ("log10_interactions_mean", "interactions_mean"):
        slower = sets.loc[0.3, name] > sets.loc[0.2, name]
        print(
            f"The ring is slower at c = 0.3 than at 0.2 in {slower.sum()} of {len(slower)} sets, by {name}."
        )
    means = ring.groupby("confidence_bound")["compromise_share_mean"].mean()
    print(
        f"From c = 0.3, at least {means.loc[0.3:].min():.3%} of its interactions are compromises, on average."
    )


def slowest_on_the_ring(results: pd.DataFrame) -> None:
    for run in results[results["network"] == RING].nlargest(1, "interactions").itertuples():
        print(
            f"The ring's slowest run took {run.interactions:,} interactions, at c = {run.confidence_bound}."
        )


def bailouts(summary: pd.DataFrame) -> None:
    worst = summary.query("network == 'er:1000:0.01' and confidence_bound == reinforcement == decay == 0.1")
    groups = {"In all": summary, "On er:1000:0.01 with c = γ = δ = 0.1": worst}
    groups |= {
        f"On {network}": sets for network, sets in summary.groupby("network") if sets["bailouts"].any()
    }
    for name, sets in groups.items():
        lost, runs = sets["bailouts"].sum(), sets["runs"].sum()
        print(f"{name}, {lost} of {runs:,} runs bailed out: {lost / runs:.2%}.")


def thresholds(results: pd.DataFrame) -> None:
    runs = results[results["network"] == "complete:2000"]
    shares = pd.DataFrame(
        {"one major cluster": runs["major_clusters"] == 1, "no minor cluster": runs["minor_clusters"] == 0}
    )
    print("% of runs on complete:2000 with", 100 * shares.groupby(runs["confidence_bound"]).mean(), sep="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("paper", type=Path, nargs="?", help="the results of the paper preset")
    parser.add_argument("--literature", type=Path, metavar="DIR", help="the results of the literature preset")
    given, published = parser.parse_args(), pd.read_csv(SUMMARY)
    the_ring(published)
    if given.paper:
        slowest_on_the_ring(load_results(given.paper))
    bailouts(published)
    if given.literature:
        thresholds(load_results(given.literature))
