"""Rerun an instance of each disagreement with the paper in the product and in literal.py, on fresh seeds.

python -m studies.reproduction.crosscheck > studies/reproduction/crosscheck.txt      (some CPU-minutes)
"""

from functools import cache

import numpy as np
import pandas as pd
from scipy import stats

from experiments.claims.method.claim import describe
from experiments.claims.method.runs import Cell
from model import AdaptiveDWModel
from studies.reproduction import literal

RING = "cycle:1000:10"
HARSH, MIDDLE, MILD = (0.1, 0.1, 0.1), (0.1, 0.5, 0.5), (0.1, 0.1, 0.9)  # z₀, γ, δ
PRODUCT_RUNS = 8
"""How many runs the product makes for each literal one."""

# The claims, the measure, the literal runs a side, and the two sides. A side with no weights is the baseline.
# fmt: off
CASES = [
    ("sparse-slower", "time", 60, Cell("netscience", 0.1, 0.3, *MIDDLE), Cell("netscience", 0.1, 0.3)),
    ("sparse-mild-faster", "time", 12, Cell("caltech", 0.3, 0.3, *MILD), Cell("caltech", 0.3, 0.3)),
    ("sparse-mild-faster", "time", 12, Cell("caltech", 0.5, 0.5, *MILD), Cell("caltech", 0.5, 0.5)),
    ("cycle-10-time-peak", "time", 7, Cell(RING, 0.2, 0.5, *MILD), Cell(RING, 0.3, 0.5, *MILD)),
    ("sparse-decay, cycle-consensus", "time", 7, Cell(RING, 0.3, 0.5, *HARSH), Cell(RING, 0.3, 0.5, *MILD)),
    ("cycle-10-harsh-spread", "spread", 7, Cell(RING, 0.7, 0.5, *HARSH), Cell(RING, 0.7, 0.5)),
    ("er-dense-spread", "spread", 40, Cell("er:1000:0.1", 0.1, 0.3, *MIDDLE), Cell("er:1000:0.1", 0.1, 0.3)),
    ("complete-mu-baseline", "major", 150, Cell("complete:100", 0.1, 0.1), Cell("complete:100", 0.1, 0.5)),
    ("mu-needs-adaptation", "major", 150,
        Cell("complete:100", 0.1, 0.1, *MIDDLE), Cell("complete:100", 0.1, 0.5, *MIDDLE)),
    ("cycle-degree-clusters, cycle-degree-entropy", "entropy", 24,
        Cell("cycle:1000:50", 0.2, 0.3, *MIDDLE), Cell("cycle:1000:200", 0.2, 0.3, *MIDDLE)),
    ("netscience-cluster-peak", "major", 60, Cell("netscience", 0.2, 0.3), Cell("netscience", 0.1, 0.3)),
    ("netscience-fragmentation", "entropy", 40,
        Cell("netscience", 0.2, 0.1, *MILD), Cell("netscience", 0.2, 0.1)),
    ("facebook-mu-entropy", "entropy", 12,
        Cell("caltech", 0.5, 0.1, *MILD), Cell("caltech", 0.5, 0.5, *MILD)),
]
# fmt: on


def seeds(cell: Cell, count: int) -> list[int]:
    """Seeds that no two sides share."""
    key = [*cell.network.encode(), *(round(10 * value) for value in cell[1:])]
    return np.random.SeedSequence(key).generate_state(count).tolist()


def product_model(cell: Cell, seed: int, limit: int = 10**9) -> AdaptiveDWModel:
    """A model of the product, run to its end."""
    names = ("network", "confidence_bound", "compromise", "initial_weight", "reinforcement", "decay")
    model = AdaptiveDWModel(**dict(zip(names, cell, strict=True)), max_interactions=limit, rng=seed)
    model.advance(limit)
    return model


@cache
def product_runs(cell: Cell, count: int) -> pd.DataFrame:
    """The product's runs, with the literal model's columns."""
    runs = pd.DataFrame(product_model(cell, seed).measures() for seed in seeds(cell, count))
    return runs.assign(time=np.log10(runs["interactions"]), major=runs["major_clusters"])


@cache
def literal_runs(cell: Cell, count: int, freeze: bool = False) -> pd.DataFrame:
    """The literal model's runs, each on a graph of its own where graphs are random."""
    shared = None if cell.network.startswith("er:") else literal.make_graph(cell.network, 0)
    return pd.DataFrame(
        literal.run(shared or literal.make_graph(cell.network, seed), cell[1:], seed + 1, 10**9, freeze)
        for seed in seeds(cell, count)
    )


def difference(first: pd.DataFrame, second: pd.DataFrame, measure: str) -> str:
    """First − second with a 95% interval: Welch's for means, a bootstrap for the SD of log time."""
    if measure == "spread":
        samples = first["time"], second["time"]
        value = samples[0].std() - samples[1].std()
        low, high = stats.bootstrap(
            samples,
            lambda a, b, axis: a.std(axis, ddof=1) - b.std(axis, ddof=1),
            method="percentile",
            random_state=0,
        ).confidence_interval
    else:
        value = first[measure].mean() - second[measure].mean()
        low, high = stats.ttest_ind(first[measure], second[measure], equal_var=False).confidence_interval()
    return f"{value:+.3f} [{low:+.3f}, {high:+.3f}]"


def agreement(cell: Cell, count: int) -> list[float]:
    """Print both implementations' means, and return the p-values of their rank tests."""
    ours, theirs = product_runs(cell, PRODUCT_RUNS * count), literal_runs(cell, count)
    tests = {name: stats.mannwhitneyu(ours[name].round(9), theirs[name].round(9)).pvalue for name in theirs}
    means = (
        f"{name} {ours[name].mean():.3f} / {theirs[name].mean():.3f} (p {tests[name]:.2f})" for name in tests
    )
    print(f"  {describe(cell._asdict())}\n    {', '.join(means)}")
    return list(tests.values())


def main() -> None:
    """Print the comparison."""
    print("Means are product / literal, with a rank test's p. Time is log10; spread is the SD of that.")
    p_values = {}
    for claims, measure, count, *sides in CASES:
        print(f"\n{claims}: {PRODUCT_RUNS * count} product and {count} literal runs a side")
        p_values |= {cell: agreement(cell, count) for cell in sides}
        ours = difference(*(product_runs(cell, PRODUCT_RUNS * count) for cell in sides), measure)
        theirs = difference(*(literal_runs(cell, count) for cell in sides), measure)
        print(f"  {measure}, first − second: product {ours}, literal {theirs}")
        if claims == "cycle-10-time-peak":
            frozen = difference(*(literal_runs(cell, count, freeze=True) for cell in sides), measure)
            print(f"  literal, with clusters frozen once narrower than c: {frozen}")
    tests = np.ravel(list(p_values.values()))
    print(
        f"\n{(tests < 0.05).sum()} of {len(tests)} rank tests have p < 0.05; the least is {tests.min():.3f}."
    )


if __name__ == "__main__":
    main()
