"""Rerun one stored row from its seeds, and save how it unfolded and how it ended."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.figures.explanation import plot_explanation
from experiments.figures.style import figure_style, save_figure
from experiments.figures.trajectory import draw_trajectory
from experiments.planning.seeds import split_run_id
from experiments.planning.values import several
from experiments.running.building import build_model
from experiments.running.tasks import Slice
from experiments.storage.folder import writable
from experiments.storage.reloading import Recall, check_stream
from experiments.storage.runs import differences
from experiments.storage.store import Store
from experiments.storage.tables import replacing
from model import AdaptiveDWModel, InputError, export_state
from model.explaining.explanation import explain

REPLAYS = "replays"
_SNAPSHOTS = 240
_MOST_AGENTS_DRAWN = 1000
_MOST_EDGES_IN_GRAPHML = 1_000_000


class Replay(NamedTuple):
    """The rerun's final measures, the files written, any differences from the stored row, and its story."""

    measures: dict[str, Any]
    files: list[Path]
    differences: list[str]
    explanation: str = ""


def replay_run(folder: Path, run_id: str, rules: Mapping[str, Any], out: Path | None = None) -> Replay:
    """``rules`` says where a user's code is now, by argument or as "code", if it has moved."""
    moved = {argument: several(argument, specs) for argument, specs in rules.items() if specs}
    with Store(folder) as store:
        row, model = _stored_run(store, run_id, moved)
    out = out or folder / REPLAYS / run_id.strip()
    writable(out, "Name another folder for the replay with --out FOLDER.")
    history, opinions = _follow(model, row["interactions"])
    final = model.measures()

    with figure_style():
        files = list(save_figure(draw_trajectory(model, history, opinions), out / "trajectory"))
    files.append(out / "history.csv")
    with replacing(files[-1]) as stream:
        history.to_csv(stream, index=False)
    files += _save_last_state(model, out)
    explanation = _explained(model, out, files)
    shown = ("status", "interactions", "major_clusters", "minor_clusters", "entropy")
    return Replay({name: final[name] for name in shown}, files, differences(final, row), explanation)


def _explained(model: AdaptiveDWModel, out: Path, files: list[Path]) -> str:
    """Say where the time went, or why that cannot be said. What is saved is added to ``files``."""
    try:
        explanation = explain(model)
    except InputError as error:
        return str(error)
    with figure_style():
        figure = Figure(figsize=(7, 4), layout="constrained")
        plot_explanation(explanation, figure.subplots())
        files += save_figure(figure, out / "explanation")
    return str(explanation)


def _save_last_state(model: AdaptiveDWModel, out: Path) -> list[Path]:
    """A crowd cannot be exported, so its agents are written without their ties."""
    if model.network.is_crowd:
        agents = pd.DataFrame({"opinion": model.opinions, "cluster": model.cluster_labels()})
        with replacing(out / "final_opinions.csv") as stream:
            agents.to_csv(stream, index_label="node")
        return [out / "final_opinions.csv"]
    suffixes = ("csv", "graphml")[: 1 + (len(model.edges) <= _MOST_EDGES_IN_GRAPHML)]
    return [export_state(model, out / f"final_state.{suffix}") for suffix in suffixes]


def _stored_run(
    store: Store, run_id: str, moved: Mapping[str, Sequence[str]]
) -> tuple[dict[str, Any], AdaptiveDWModel]:
    """The stored row, and its model at the start."""
    name, repeat = split_run_id(run_id)
    found, row = store.cell(name), store.run(name, repeat)
    if found is None or row is None:
        raise InputError(
            f"{store.folder} has no finished run {run_id!r}. Copy a run_id from its results.csv."
        )
    facts = store.facts("sweep")
    check_stream(store)
    # A function from a notebook has no file whose text could match: the stored row is then the only check.
    recall = Recall(store, moved, trusting=True)
    cell = recall.cell(found, [repeat])
    inputs = recall.inputs.parcels_of(found.network, found.setting)
    piece = Slice(name, facts["seed"], cell.network.source, found.setting, inputs, [repeat])
    return row, build_model(piece, repeat, recall.inputs.parcels)


def _follow(model: AdaptiveDWModel, end: int) -> tuple[pd.DataFrame, np.ndarray]:
    """Run to the end, noting the measures and some agents' opinions at times spaced evenly in log t."""
    nodes = len(model.opinions)
    drawn = np.linspace(0, nodes - 1, min(nodes, _MOST_AGENTS_DRAWN)).astype(int)
    times = {round(time) for time in np.geomspace(1, max(end, 1), _SNAPSHOTS)}
    history, opinions = [model.measures()], [model.opinions[drawn]]
    for _ in model.advance_through(sorted(times | {2**63 - 1})):
        if model.interactions > history[-1]["interactions"]:
            history.append(model.measures())
            opinions.append(model.opinions[drawn])
    return pd.DataFrame(history), np.array(opinions)
