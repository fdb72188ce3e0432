"""The numbers and the figure of docs/why.md, by the rules in ``rules.py``.

python -m studies.why.verdicts DIR [--out FOLDER]
"""

import argparse
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from adaptive_dw import load_results
from experiments.figures.style import figure_style, save_for_docs
from studies import MANUAL
from studies.why import rules, run
from studies.why.figure import draw
from studies.why.graphs import properties_of

CASE = ["network", "c"]
ARM = [*CASE, "arm"]
# Each graph that has agents with few ties, and its like without them.
CUTS = {name + cut: f"{name}_core" for name in ("caltech", "reed") for cut in ("", "_sample")}
CUTS["fringed"] = "er:800:0.06"


def loaded(folder: Path) -> pd.DataFrame:
    """A sweep's runs, each with the name of its arm."""
    runs = load_results(folder).rename(columns={"confidence_bound": "c"})
    runs["network"] = runs["network"].str.partition("@")[0]
    runs["bailed_out"] = runs["status"] != "converged"
    runs["arm"] = np.where(runs["baseline"], "baseline", "adaptive")
    for name, remedy in run.REMEDIES.items() if folder.name == "remedies" else ():
        runs.loc[(runs[list(remedy)] == pd.Series(remedy)).all(axis=1), "arm"] = name
    if folder.name == "grid":
        runs.loc[runs["revival"], "arm"] = "revived"
    return runs


def paired(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs that are no baseline, with the log₁₀ of their ratio and of the one that waste predicts."""
    start = [name for name in (*CASE, "compromise", "repeat", "opinion_seed", "network_seed") if name in runs]
    is_baseline = runs["arm"] == "baseline"
    if runs.loc[is_baseline, "bailed_out"].any():
        raise ValueError("A baseline run bailed out, so its ratios would be no lower bounds.")
    pairs = runs[~is_baseline].merge(runs[is_baseline], on=start, suffixes=("", "_0"), validate="m:1")
    if len(pairs) != (~is_baseline).sum():
        raise ValueError("Some runs have no baseline. Finish the study first.")
    return pairs.sort_values("repeat").assign(
        ratio=lambda pairs: np.log10(pairs["interactions"] / pairs["interactions_0"]),
        predicted=lambda pairs: np.log10(pairs["compromise_share_0"]),
    )


def summary(pairs: pd.DataFrame) -> pd.DataFrame:
    """A row for each case and arm."""
    rows = [
        dict(zip(ARM, key, strict=True))
        | dict(zip(("ratio", "low", "high"), rules.estimate(group["ratio"]), strict=True))
        | {"pairs": len(group), "bailouts": group["bailed_out"].sum(), "predicted": group["predicted"].mean()}
        | {"own share of compromises": np.log10(group["compromise_share"]).mean()}
        for key, group in pairs.groupby(ARM)
    ]
    return pd.DataFrame(rows)


def times(found: Any) -> str:
    mean, low, high = 10 ** np.array(found, float)
    return f"{mean:.3g} ({low:.3g} to {high:.3g})"


def plain(found: Any) -> str:
    return "{:z.2f} ({:z.2f} to {:z.2f})".format(*found)


def table(rows: Any) -> str:
    return pd.DataFrame(rows).to_string(index=False, float_format="{:.3f}".format, na_rep="")


def on_remedies(pairs: pd.DataFrame) -> Iterator[str]:
    rows, effects = [], []
    for (network, c), case in pairs.groupby(CASE):
        arms = dict(list(case.groupby("arm")))
        adaptive = arms.pop("adaptive")
        found, waits = rules.estimate(adaptive["ratio"]), adaptive["waiting"].dropna()
        rows.append({"network": network, "c": c, "pairs": len(adaptive), "adaptive": times(found)})
        rows[-1] |= {"bailouts": adaptive["bailed_out"].sum()}
        rows[-1] |= {"waiting": plain(rules.estimate(waits)) if len(waits) else ""}
        for arm, runs in arms.items():
            rows[-1][arm] = times(rules.estimate(runs["ratio"]))
            if found.low > 0:
                ratios = adaptive["ratio"].to_numpy(), runs["ratio"].to_numpy()
                effect = rules.effect_of_remedy(*ratios, runs["bailed_out"].sum())
                effects.append({"network": network, "c": c, "arm": arm, "effect": effect})
    yield table(rows)
    by_arm = pd.DataFrame(effects).pivot(index=CASE, columns="arm", values="effect")
    yield by_arm.to_string()
    for arm, column in by_arm.items():
        counts = ", ".join(f"{effect} {count}" for effect, count in column.value_counts().items())
        yield f"Does '{arm}' remove the slow-down? {rules.verdict_on_remedy(column)}: {counts}."


def on_the_grid(pairs: pd.DataFrame) -> Iterator[str]:
    """Settings share a repeat's start, so each repeat's mean over them is one observation."""
    for split in ("network", "c", "decay", "compromise", ["initial_weight", "reinforcement"]):
        rows = []
        for value, group in pairs.groupby(split):
            means = group.groupby(["arm", "network", "repeat"])["ratio"].mean()
            if split != "network":
                means = means.groupby(["arm", "repeat"]).mean()
            adaptive, revived = means["adaptive"].to_numpy(), means["revived"].to_numpy()
            bailouts = group.groupby("arm")["bailed_out"].sum()
            is_slowed = rules.estimate(adaptive).low > 0
            effect = rules.effect_of_remedy(adaptive, revived, bailouts["revived"]) if is_slowed else ""
            rows.append({str(split): value, "adaptive": times(rules.estimate(adaptive))})
            rows[-1] |= {"bailouts": bailouts["adaptive"], "revived": times(rules.estimate(revived))}
            rows[-1] |= {"revival": effect}
        yield table(rows)


def on_waste(pairs: pd.DataFrame) -> Iterator[str]:
    cases = summary(pairs)
    sped_up = cases[(cases["arm"] == "adaptive") & (cases["high"] < 0)]
    for name, chosen in [
        ("adaptive, sped up", sped_up),
        *cases[cases["arm"].str.contains("revived")].groupby("arm"),
    ]:
        misses = chosen["ratio"] - chosen["predicted"]
        if chosen is sped_up:
            shown = 10 ** chosen[["ratio", "low", "high", "predicted", "own share of compromises"]]
            shown["compromises ÷ baseline's"] = 10**misses * shown["own share of compromises"]
            yield table(chosen[CASE].join(shown))
        yield (
            f"Does the waste give the ratio ({name})? {rules.verdict_on_waste(misses)}: "
            f"{(misses.abs() < rules.NEGLIGIBLE).sum()} of {len(misses)} cases are within a factor of 1.25. "
            f"The ratio is {times(rules.estimate(misses))} times the predicted one."
        )


def described(pairs: pd.DataFrame) -> pd.DataFrame:
    """The adaptive cases with their graphs' properties, and whether each is for training or a test."""
    roles = [(source, "training") for source in run.TRAINING]
    roles += [(source, "test") for source in (*run.PAPERS, *run.other_graphs())]
    rows = [
        {
            "network": getattr(source, "__name__", None) or getattr(source, "name", source),
            "c": c,
            "role": role,
        }
        | found
        for source, role in roles
        for c, found in properties_of(source, run.BOUNDS).items()
    ]
    return pd.DataFrame(rows).merge(summary(pairs.query("arm == 'adaptive'")), how="left", on=CASE)


def errors_of(cases: pd.DataFrame) -> pd.DataFrame:
    """Each candidate's mean error as a factor, the chosen one first."""
    training, tests = cases.query("role == 'training'"), cases.query("role == 'test'")
    facebook = tests[tests["network"].isin(["caltech", "reed", "swarthmore", "smith"])]
    errors = {
        name: {
            "training": rules.error_in_training(training, name),
            "test": rules.errors_of_line(training, tests, name).mean(),
            "Facebook": rules.errors_of_line(training, facebook, name).mean(),
        }
        for name in cases.loc[:, "mean degree":"number of loners"]
    }
    return 10 ** pd.DataFrame(errors).T.sort_values("training")


def on_properties(cases: pd.DataFrame, errors: pd.DataFrame) -> Iterator[str]:
    training, tests = cases.query("role == 'training'"), cases.query("role == 'test'")
    shown = cases[[*CASE, "role", "pairs", "bailouts"]].join(10 ** cases[["ratio", "low", "high"]])
    yield table(shown.assign(degree=10 ** cases["mean degree"], loners=10 ** cases["number of loners"] - 1))
    yield errors.round(2).to_string()
    chosen = errors.index[0]
    for rival in ("mean degree", "edge density"):
        gain = rules.gain_over(training, tests, chosen, rival)
        yield (
            f"On {tests['network'].nunique()} new graphs, is {chosen} better than {rival}? "
            f"{'yes' if gain.low > 0 else 'not clearly'}: it errs less by a factor of {times(gain)}."
        )
    # Added after the results were known, since a line errs badly far outside the range that it was fitted to.
    papers = tests[tests["network"].isin(run.PAPERS)].copy()
    for name in errors.index:
        papers[name] = papers[name].clip(training[name].min(), training[name].max())
    for rival in ("mean degree", "edge density"):
        gain = times(rules.gain_over(training, papers, chosen, rival))
        yield f"On the paper's networks alone, with no line extended, it errs less than {rival} by {gain}."


def on_few_ties(pairs: pd.DataFrame) -> Iterator[str]:
    ratios = dict(list(pairs.query("arm == 'adaptive'").groupby(CASE)["ratio"]))
    rows = []
    for (one, other), c in product(CUTS.items(), run.BOUNDS):
        if (one, c) in ratios and (other, c) in ratios:
            samples = ratios[one, c], ratios[other, c]
            rows.append({"with few ties": one, "without": other, "c": c})
            rows[-1] |= {"quotient": times(rules.difference(*samples)), "a cause": rules.is_a_cause(*samples)}
    yield table(rows)


def on_the_literal_model(pairs: pd.DataFrame, literal: pd.DataFrame) -> Iterator[str]:
    ours, rows = dict(list(pairs.groupby(ARM))), []
    for key, theirs in literal.groupby(ARM):
        for name in ("ratio", "waiting", "predicted") if key[-1] == "adaptive" else ("ratio",):
            if len(mine := ours[key][name].dropna()):
                shown = plain if name == "waiting" else times
                rows.append(dict(zip(ARM, key, strict=True)) | {"of": name})
                rows[-1] |= {
                    "ours": shown(rules.estimate(mine)),
                    "literal": shown(rules.estimate(theirs[name])),
                }
                rows[-1] |= {"agrees": rules.is_confirmed(mine, theirs[name])}
    yield table(rows)
    agreeing = sum(row["agrees"] for row in rows)
    yield f"{agreeing} of {len(rows)} agree. {literal['bailed_out'].sum()} literal runs bailed out."
    yield from on_few_ties(literal)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("--out", type=Path, metavar="FOLDER", help="default: beside this script, and in docs")
    arguments = parser.parse_args()
    runs = {name: loaded(arguments.folder / name) for name in ("plain", "remedies", "graphs", "grid")}
    papers = paired(pd.concat([runs["plain"], runs["remedies"]]))
    pairs = pd.concat([papers, paired(runs["graphs"])])
    cases = described(pairs)
    errors = errors_of(cases)
    everything = pd.concat(runs.values())
    bailouts = (
        everything.groupby("arm")["bailed_out"].agg(["size", "sum"]).set_axis(["runs", "bailouts"], axis=1)
    )
    parts = {
        "Runs": [bailouts.to_string()],
        "Remedies": on_remedies(papers),
        "Revival at the corners of the paper's grid": on_the_grid(paired(runs["grid"])),
        "Waste": on_waste(pairs),
        "Properties of graphs": on_properties(cases, errors),
        "Agents with few ties": on_few_ties(pairs),
        "The literal model": on_the_literal_model(
            pairs, paired(pd.read_csv(arguments.folder / "literal.csv"))
        ),
    }
    text = "\n\n".join(piece for title, part in parts.items() for piece in (f"# {title}", *part))
    print(text := "\n".join(line.rstrip() for line in text.splitlines()))
    with figure_style():
        figure = draw(summary(papers), cases, errors.index[0])
        save_for_docs(figure, (arguments.out or MANUAL / "images") / "why.png")
    ((arguments.out or Path(__file__).parent) / "verdicts.txt").write_text(f"{text}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
