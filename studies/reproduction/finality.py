"""How many of the paper's converged runs are not final, and whether running them on changes a verdict.

python -m studies.reproduction.finality PAPER_DIR

A run is made again from its seeds and goes on until it is final, its clusters are narrower than 10⁻⁵, or it
has taken ten times as long (and 10⁶ interactions more). This needs about 15 CPU-minutes.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import pandas as pd

from adaptive_dw import AdaptiveDWModel, check_claims, load_results
from experiments.claims.method.runs import paper_runs

CLUSTERS = ["major_clusters", "minor_clusters", "entropy"]
ARGUMENTS = [
    *("network", "confidence_bound", "compromise", "initial_weight", "reinforcement", "decay"),
    *("max_interactions", "network_seed", "opinion_seed", "interaction_seed"),
]


def run_on(row: dict[str, Any]) -> dict[str, Any]:
    """How much each measure of the clusters changes, and whether they are final by then."""
    model = AdaptiveDWModel(**{name: row[name] for name in ARGUMENTS})
    model.advance(row["max_interactions"])
    if model.interactions != row["interactions"]:
        raise SystemExit(f"Run {row['run_id']} did not replay. Is this a folder of the paper preset?")
    model.tolerance, model.max_interactions = 1e-5, 10 * model.interactions + 10**6
    while model.advance(max(model.interactions // 4, 1000)) and not model.measures()["final"]:
        pass
    now = model.measures()
    return {name: now[name] - row[name] for name in CLUSTERS} | {"final": now["final"]}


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
            "Still not": changes["final"] == 0,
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


def main(paper: Path) -> None:
    runs = paper_runs(load_results(paper)).reset_index(drop=True)
    converged = runs[runs["status"] == "converged"]
    if "final" not in runs or converged["final"].isna().any():
        raise SystemExit(
            "These runs were stored without the measure final. Run the preset into a new folder."
        )
    unsure = converged[~converged["final"].astype(bool)]
    with ProcessPoolExecutor() as pool:
        found = list(pool.map(run_on, unsure.to_dict("records"), chunksize=10))
    changes = pd.DataFrame(found, unsure.index, [*CLUSTERS, "final"]).astype(float)
    print(table(converged, changes), end="\n\n")
    before, after = verdicts(runs, changes[:0]), verdicts(runs, changes)
    moved = before.index[before != after]
    print(f"{len(moved)} of {len(before)} verdicts change.")
    for claim in moved:
        print(f"  {claim}: from {before[claim]!r} to {after[claim]!r}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("paper", type=Path, help="the results of the paper preset")
    main(**vars(parser.parse_args()))
