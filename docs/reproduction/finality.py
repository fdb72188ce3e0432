"""How many of the paper's converged runs are not final, and whether running them on changes a verdict.

python docs/reproduction/finality.py PAPER_DIR [--minutes 3] > docs/reproduction/finality.txt

A run is made again from its seeds and goes on until it is final, its clusters are narrower than 10⁻⁵, or it
has taken ten times as long (and 10⁶ interactions more). Networks share the CPU minutes equally, and within
one the runs are taken in random order, from each c and from baseline and adaptive runs in turn.
"""

import argparse
import time
from collections import deque
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from adaptive_dw import AdaptiveDWModel, check_claims, load_results
from experiments.claims.runs import paper_runs

CLUSTERS = ["major_clusters", "minor_clusters", "entropy"]
ARGUMENTS = [
    *("network", "confidence_bound", "compromise", "initial_weight", "reinforcement", "decay"),
    *("max_interactions", "network_seed", "opinion_seed", "interaction_seed"),
]
STRATUM = ["network", "confidence_bound", "baseline"]
GUESSES = 3


def run_on(row: pd.Series) -> dict[str, Any]:
    """How much each measure of the clusters changes, and whether they are final by then."""
    model = AdaptiveDWModel(**row[ARGUMENTS].to_dict())
    model.advance(row["max_interactions"])
    if model.interactions != row["interactions"]:
        raise SystemExit(f"Run {row['run_id']} did not replay. Is this a folder of the paper preset?")
    model.tolerance, model.max_interactions = 1e-5, 10 * model.interactions + 10**6
    while model.advance(max(model.interactions // 4, 1000)) and not model.measures()["final"]:
        pass
    now = model.measures()
    return {name: now[name] - row[name] for name in CLUSTERS} | {"final": now["final"]}


def run_some_on(unsure: pd.DataFrame, seconds: float) -> pd.DataFrame:
    """``run_on`` for as many runs as the CPU time allows."""
    shuffled = unsure.sample(frac=1, random_state=0)
    ordered = shuffled.iloc[shuffled.groupby(STRATUM).cumcount().argsort(kind="stable")]
    queues = {network: deque(runs.index) for network, runs in ordered.groupby("network")}
    spent, found = dict.fromkeys(queues, 0.0), {}
    while any(queues.values()) and sum(spent.values()) < seconds:
        network = min((name for name in queues if queues[name]), key=spent.__getitem__)
        index, start = queues[network].popleft(), time.process_time()
        found[index] = run_on(unsure.loc[index])
        spent[network] += time.process_time() - start
    return pd.DataFrame(list(found.values()), list(found), [*CLUSTERS, "final"]).astype(float)


def guessed(unsure: pd.DataFrame, changes: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Each run's own change, or that of a random one like it. Failing that, of any on its network."""
    rng, parts = np.random.default_rng(seed), [changes]
    for (network, *_), runs in unsure.groupby(STRATUM):
        alike = runs.index.intersection(changes.index)
        if alike.empty:
            alike = changes.index[unsure.loc[changes.index, "network"] == network]
        if len(alike):
            rest = runs.index.difference(changes.index)
            parts.append(changes.loc[rng.choice(alike, len(rest))].set_axis(rest))
    return pd.concat(parts)


def verdicts(runs: pd.DataFrame, changes: pd.DataFrame) -> pd.Series:
    """Each claim's verdict with these changes made. The convergence time stays the first one."""
    changed = runs[CLUSTERS] + changes[CLUSTERS].reindex(runs.index, fill_value=0)
    changed = changed.clip(lower=0).assign(major_clusters=changed["major_clusters"].clip(lower=1))
    checks = check_claims(
        runs.assign(**changed.where(runs.index.to_series().isin(changes.index), runs[CLUSTERS], axis=0))
    )
    return checks.groupby("claim", sort=False)["verdict"].first()


def table(converged: pd.DataFrame, changes: pd.DataFrame) -> str:
    """In Markdown, by network."""
    changes = changes.reindex(converged.index)
    counts = pd.DataFrame(
        {
            "Converged": 1,
            "Not final": ~converged["final"].astype(bool),
            "Run on": changes["final"].notna(),
            "Then final": changes["final"] == 1,
            "Clusters changed": (changes[CLUSTERS].abs() > 1e-9).any(axis=1),
            "Major clusters changed": changes["major_clusters"].abs() > 0,
        }
    )
    totals = counts.groupby(converged["network"], sort=False).sum()
    totals.loc["all"] = totals.sum()
    lines = [f"| Network | {' | '.join(totals)} |", "|---" * (totals.shape[1] + 1) + "|"]
    for network, row in totals.iterrows():
        texts = [f"{count:,}" for count in row]
        texts[1] += f" ({row['Not final'] / row['Converged']:.1%})"
        lines.append(f"| `{network}` | {' | '.join(texts)} |".replace("`all`", "All"))
    return "\n".join(lines)


def main(paper: Path, minutes: float) -> None:
    runs = paper_runs(load_results(paper)).reset_index(drop=True)
    converged = runs[runs["status"] == "converged"]
    if "final" not in runs or converged["final"].isna().any():
        raise SystemExit(
            "These runs were stored without the measure final. Run the preset into a new folder."
        )
    unsure = converged[~converged["final"].astype(bool)]
    changes = run_some_on(unsure, 60 * minutes)
    print(table(converged, changes), end="\n\n")
    before = verdicts(runs, changes[:0])
    trials = {f"With the {len(changes):,} runs that were run on": changes}
    if rest := len(unsure) - len(changes):
        words = f"With a change drawn from like runs for the other {rest:,} too, draw"
        trials |= {f"{words} {seed + 1}": guessed(unsure, changes, seed) for seed in range(GUESSES)}
    for name, trial in trials.items():
        after = verdicts(runs, trial)
        moved = before.index[before != after]
        print(f"{name}: {len(moved)} of {len(before)} verdicts change.")
        for claim in moved:
            print(f"  {claim}: from {before[claim]!r} to {after[claim]!r}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("paper", type=Path, help="the results of the paper preset")
    parser.add_argument("--minutes", type=float, default=3, help="CPU minutes for running on (default: 3)")
    main(**vars(parser.parse_args()))
