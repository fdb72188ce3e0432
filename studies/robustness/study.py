"""The verdicts and the figure of docs/robustness.md, from the results of the robustness preset.

python -m studies.robustness.study DIR [--out FOLDER]

Run confirm.py first: the figure shows which surprises it has confirmed.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from scipy import stats

from adaptive_dw import catalogue, load_results
from experiments.figures.style import figure_style, save_for_docs
from studies import MANUAL

HERE = Path(__file__).parent
NETWORKS = {"er:1000:0.1": "Dense", "er:200:0.03": "Sparse", "netscience": "NetScience"}
NEGLIGIBLE = {"speed": 0.05, "opinion_sd": 0.01, "mean_opinion": 0.01}

# Each world: its name, its one setting or a weak and a strong one, and the sign expected after a fixed time.
WORLDS: list[tuple[str, str, list[Any], int]] = [
    ("Unequal bounds", "bound_distribution", ["uniform:0.08:0.12", "uniform:0.02:0.18"], 0),
    ("Unequal compromise", "compromise_distribution", ["uniform:0.25:0.35", "uniform:0.1:0.5"], 0),
    ("Noise", "noise", [0.01, 0.1], 1),
    ("Media", "media", [0.02, 0.2], 1),
    ("Repulsion", "repulsion_bound", [0.7, 0.4], -1),
    ("Zealots", "zealots", [0.02, 0.1], -1),
    ("Adaptive trust", "bound_reinforcement", [0.01, 0.1], 0),
    ("Rewiring", "rewiring", [0.1, 0.9], 0),
    ("Feed", "bias", [0.1, 0.5], 0),
    ("Groups", "group_size", [3, 4], 1),
    ("Rounds", "selection", ["everyone"], 1),
]
SETTINGS = {
    name + strength: (column, value, sign)
    for name, column, values, sign in WORLDS
    for strength, value in zip([", weak", ", strong"] if len(values) > 1 else [""], values, strict=True)
}
CONTROL = "The paper's model"
ORDER = [CONTROL, *SETTINGS]
CELL = ["question", "world", "network", "c"]
UNCONFIRMED = "a surprise, not confirmed"
FILLS = {
    "as expected": "#9CCBE8",
    "reversed": "#F2A66B",
    UNCONFIRMED: "#FCE6D4",
    "no effect": "#E4E4E4",
    "open": "white",
}


def labelled(results: pd.DataFrame) -> pd.DataFrame:
    """The runs, each with its world, its question and the sign that is expected of its effect."""
    runs = results.assign(world=CONTROL, expected=0)
    for world, (column, value, sign) in SETTINGS.items():
        if column in runs:
            runs.loc[runs[column] == value, ["world", "expected"]] = world, sign
    timed = runs["duration"].isna() if "duration" in runs else pd.Series(True, runs.index)
    runs["question"] = np.select(
        [timed, runs["world"].str.startswith("Zealots")], ["speed", "mean_opinion"], "opinion_sd"
    )
    runs.loc[timed, "expected"] = np.where(runs.loc[timed, "network"] == "er:1000:0.1", -1, 1)
    return runs.assign(c=runs["confidence_bound"].mask(timed, 0.1))  # unequal bounds have the mean 0.1


def time_ratio(adaptive: pd.DataFrame, baseline: pd.DataFrame) -> tuple[float, float, float]:
    """The median log₁₀ ratio of paired times (NaN if bailouts hide it), with its interval."""
    ratio = np.log10(adaptive["interactions"].to_numpy(float) / baseline["interactions"].to_numpy(float))
    least = np.sort(np.where(baseline["status"] == "converged", ratio, -np.inf))
    most = np.sort(np.where(adaptive["status"] == "converged", ratio, np.inf))
    outside = int(stats.binom.ppf(0.025, len(ratio), 0.5))  # fewer lie below the median once in 40 at most
    if not outside:
        return np.nan, -np.inf, np.inf
    median = np.quantile(least, 0.5, method="lower")
    known = median == np.quantile(most, 0.5, method="lower")
    with np.errstate(invalid="ignore"):
        value = np.median(least) if known and np.median(least) == np.median(most) else np.nan
    return float(value), least[outside - 1], most[-outside]


def mean_difference(adaptive: pd.Series, baseline: pd.Series) -> tuple[float, float, float]:
    differences = adaptive.to_numpy() - baseline.to_numpy()
    margin = stats.t.ppf(0.975, len(differences) - 1) * stats.sem(differences)
    return differences.mean(), differences.mean() - margin, differences.mean() + margin


def judge(question: str, expected: int, adaptive: pd.DataFrame, baseline: pd.DataFrame) -> dict[str, Any]:
    """The effect in one cell, whose two tables have their pairs in the same order, and its verdict."""
    if question == "speed":
        value, low, high = time_ratio(adaptive, baseline)
    else:
        value, low, high = mean_difference(adaptive[question], baseline[question])
    side = int(low > 0) - int(high < 0)
    if not expected:  # the paper's own model after a fixed time
        verdict = "control"
    elif max(-low, high) < NEGLIGIBLE[question]:
        verdict = "no effect"
    elif not side:
        verdict = "open"
    else:
        verdict = "as expected" if side == expected else "reversed"
    unended = [
        int((runs["status"] != "converged").sum()) * (question == "speed") for runs in (adaptive, baseline)
    ]
    counts = {"pairs": len(adaptive), "adaptive_bailouts": unended[0], "baseline_bailouts": unended[1]}
    return counts | {"value": value, "low": low, "high": high, "verdict": verdict}


def sides(runs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One cell's adaptive runs and their baselines, in the same order."""
    runs = runs[runs.duplicated("repeat", keep=False)].sort_values("repeat")
    return runs[~runs["baseline"]], runs[runs["baseline"]]


def verdicts(results: pd.DataFrame) -> pd.DataFrame:
    """A row for each question, world, network and c."""
    rows = []
    for key, runs in labelled(results).groupby([*CELL, "expected"]):
        adaptive, baseline = sides(runs)
        if len(adaptive) > 1:
            found = judge(key[0], key[-1], adaptive, baseline)
            rows.append(dict(zip([*CELL, "expected"], key, strict=True)) | found)
    table = pd.DataFrame(rows)
    return table.sort_values("world", key=lambda names: names.map(ORDER.index), kind="stable")


def is_surprise(cells: pd.DataFrame) -> pd.Series:
    return (cells["verdict"] == "reversed") | (
        (cells["verdict"] == "no effect") & (cells["question"] == "speed")
    )


def settings_of(runs: pd.DataFrame) -> dict[str, Any]:
    """The keywords of a cell's adaptive runs, apart from those at their defaults."""
    row, declared = runs[~runs["baseline"]].iloc[0], catalogue()
    given = {
        name: one.check(row[name]) for name, one in declared.parameters.items() if pd.notna(row.get(name))
    }
    idle = declared.idle(given)
    return {
        name: declared.parameters[name].plain(value)
        for name, value in given.items()
        if name not in idle and value != declared.defaults[name]
    }


def brief(cell: Any) -> str:
    """The effect in a few characters."""
    if cell.question != "speed":
        return f"{cell.value:+.2f}".replace("-", "−") if abs(cell.value) >= 0.005 else "0.00"
    if not np.isnan(cell.value):
        return f"×{_ratio(cell.value)}"
    return f"> ×{_ratio(cell.low)}" if cell.low > 0 else f"< ×{_ratio(cell.high)}" if cell.high < 0 else "?"


def _ratio(logarithm: float) -> str:
    digits = 3 if 0 < logarithm < 0.04 else 2  # 1.03 must not read as 1
    return "∞" if logarithm == np.inf else f"{float(f'{10**logarithm:.{digits}g}'):g}"


def in_full(cell: Any) -> str:
    """The effect with its interval, and the bailouts of the adaptive and the baseline runs."""
    if cell.question != "speed":
        return f"{cell.value:+.3f} [{cell.low:+.3f}, {cell.high:+.3f}]".replace("-", "−")
    median = "?" if np.isnan(cell.value) else _ratio(cell.value)
    lost = f" ({cell.adaptive_bailouts}/{cell.baseline_bailouts})" * bool(
        cell.adaptive_bailouts + cell.baseline_bailouts
    )
    return f"{median} [{_ratio(cell.low)}, {_ratio(cell.high)}]{lost}"


def _marked(cell: Any) -> str:
    return f"**{in_full(cell)}**" if cell.verdict == "reversed" else in_full(cell)


def speed_table(cells: pd.DataFrame) -> str:
    """Each median with its interval and, in parentheses, the bailouts. Bold is reversed."""
    lines = [f"| World | {' | '.join(NETWORKS.values())} |", "|---" * (len(NETWORKS) + 1) + "|"]
    for world, group in cells[cells["question"] == "speed"].groupby("world", sort=False):
        texts = {cell.network: _marked(cell) for cell in group.itertuples()}
        lines.append(f"| {world} | {' | '.join(texts.get(network, '') for network in NETWORKS)} |")
    return "\n".join(lines)


def draw(cells: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(11, 6.4), layout="constrained")
    panels = figure.subplot_mosaic(
        [["speed", "opinion_sd"], ["speed", "mean_opinion"]], width_ratios=(3, 4.6), height_ratios=(10, 2)
    )
    titles = {
        "speed": "Time to converge, adaptive ÷ baseline\nExpected: below 1 if dense, above 1 if not",
        "opinion_sd": "Polarisation (SD of opinions), adaptive − baseline\n"
        "Expected: less under repulsion, and otherwise more",
        "mean_opinion": "Capture by zealots (mean opinion), adaptive − baseline\nExpected: less",
    }
    for question, group in cells.groupby("question"):
        _draw_grid(panels[question], group)
        panels[question].set_title(titles[question], size=10)
    handles = [
        Patch(facecolor=fill, edgecolor="#888888", label=name.capitalize()) for name, fill in FILLS.items()
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
    return figure


def _draw_grid(axes: Axes, cells: pd.DataFrame) -> None:
    worlds, bounds = list(cells["world"].unique()), sorted(set(cells["c"]))
    columns = [(network, c) for network in NETWORKS for c in bounds]
    for cell in cells.itertuples():
        x, y = columns.index((cell.network, cell.c)), worlds.index(cell.world)
        fill = FILLS.get(cell.verdict, "white")
        axes.add_patch(
            Rectangle(
                (x - 0.47, y - 0.44),
                0.94,
                0.88,
                facecolor=fill,
                edgecolor="#BBBBBB",
                linewidth=0.5 * (cell.verdict != "control"),
            )
        )
        axes.text(
            x, y, brief(cell), ha="center", va="center", weight="bold" if cell.verdict == "reversed" else None
        )
    axes.set_xticks(range(len(columns)), [f"{NETWORKS[network]}\nc = {c}" for network, c in columns])
    judged = set(cells.loc[cells["verdict"] != "control", "world"])
    axes.set_yticks(
        range(len(worlds)), [name + "\n(no verdict)" * (name not in judged) for name in worlds], size=9
    )
    axes.set(xlim=(-0.5, len(columns) - 0.5), ylim=(len(worlds) - 0.5, -0.5), frame_on=False)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.grid(False)


def with_reruns(cells: pd.DataFrame, path: Path) -> pd.DataFrame:
    """The cells, with each surprise marked unless confirm.py has confirmed it."""
    confirmed = set()
    if path.exists():
        confirmed = set(pd.read_csv(path).query("confirmed")[CELL].itertuples(index=False, name=None))
    doubtful = is_surprise(cells) & ~cells[CELL].apply(tuple, axis=1).isin(confirmed)
    return cells.assign(verdict=cells["verdict"].mask(doubtful, UNCONFIRMED))


def main(folder: Path, out: Path | None = None) -> None:
    tables, pictures = out or HERE, out or MANUAL / "robustness"
    results = load_results(folder, timing=True)
    cells = verdicts(results)
    with figure_style():
        save_for_docs(draw(with_reruns(cells, tables / "surprises.csv")), pictures / "verdicts.png")
    cells.to_csv(tables / "verdicts.csv", index=False, float_format="%.4f")
    print(speed_table(cells), pd.crosstab(cells["question"], cells["verdict"]).to_string(), sep="\n\n")
    print(f"\n{len(results):,} runs took {results['cpu_seconds'].sum() / 60:.1f} CPU minutes.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("--out", type=Path, metavar="FOLDER", help="default: where the manual looks for them")
    main(**vars(parser.parse_args()))
