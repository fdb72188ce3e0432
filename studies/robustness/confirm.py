"""Rerun each surprise of the robustness study on fresh seeds, in the product and in literal.py.

python -m studies.robustness.confirm DIR [--out FOLDER] [--workers N]
"""

import argparse
from pathlib import Path
from typing import Any

import pandas as pd

from adaptive_dw import BASELINE, catalogue, load_results, run_sweep
from studies.robustness import literal, study

FRESH_SEED = 1
BUDGET = 10**9
"""A rerun has the study's number of pairs, or as many as take this many interactions."""
_ALWAYS_NEEDED = (
    "confidence_bound",
    "compromise",
    "initial_weight",
    "reinforcement",
    "decay",
    "max_interactions",
)


def in_the_product(network: str, settings: dict[str, Any], pairs: int, workers: int | None) -> pd.DataFrame:
    keys = {name: [value] for name, value in settings.items()}
    return run_sweep(network=network, **keys, repeats=pairs, seed=FRESH_SEED, workers=workers, progress=False)


def in_the_literal_model(network: str, settings: dict[str, Any], pairs: int) -> pd.DataFrame:
    settings = {name: catalogue().defaults[name] for name in _ALWAYS_NEEDED} | settings
    return pd.DataFrame(
        literal.run(network, settings | BASELINE if baseline else settings, repeat, 2 * repeat + baseline)
        | {"repeat": repeat, "baseline": baseline}
        for repeat in range(pairs)
        for baseline in (False, True)
    )


def main(folder: Path, out: Path, workers: int | None) -> None:
    results = load_results(folder)
    cells, runs_of = study.verdicts(results), study.labelled(results).groupby(study.CELL)
    rows = []
    print("| Question | World | Network | c | The study | Fresh seeds | Literal model | Confirmed |")
    print("|---" * 8 + "|")
    for cell in cells[study.is_surprise(cells)].itertuples(index=False):
        where = {name: getattr(cell, name) for name in study.CELL}
        first = runs_of.get_group(tuple(where.values()))
        settings = study.settings_of(first)
        pairs = min(cell.pairs, int(cell.pairs * BUDGET / first["interactions"].sum()))
        reruns = {
            "fresh seeds": in_the_product(cell.network, settings, pairs, workers),
            "literal model": in_the_literal_model(cell.network, settings, pairs),
        }
        again = pd.DataFrame(
            where | {"rerun": name} | study.judge(cell.question, cell.expected, *study.sides(runs))
            for name, runs in reruns.items()
        )
        rows.append(again.assign(confirmed=(again["verdict"] == cell.verdict).all()))
        effects = [study.in_full(one) for one in (cell, *again.itertuples())]
        answer = "yes" if rows[-1]["confirmed"].all() else "no"
        print("|", " | ".join(map(str, [*where.values(), *effects, answer])), "|", flush=True)
    if rows:
        out.mkdir(parents=True, exist_ok=True)
        pd.concat(rows).to_csv(out / "surprises.csv", index=False, float_format="%.4f")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="DIR", help="the results of the robustness preset")
    parser.add_argument(
        "--out", type=Path, default=study.HERE, metavar="FOLDER", help="default: beside this script"
    )
    parser.add_argument("--workers", type=int, metavar="N", help="default: every core")
    main(**vars(parser.parse_args()))
