"""Rerun one stored row from its seeds, and save how it unfolded and how it ended."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from experiments.figures.style import figure_style, save_figure
from experiments.figures.trajectory import draw_trajectory
from experiments.planning.inputs import rule_key, unpack
from experiments.planning.seeds import split_run_id
from experiments.planning.setting import BUILT_IN_RULES, MEASURES, RUN_COLUMNS, SEEDS
from experiments.storage.store import Store
from experiments.storage.tables import replacing
from model import STREAM_VERSION, AdaptiveDWModel, InputError, export_state, load_network, load_rule

REPLAYS = "replays"
_SNAPSHOTS = 240
_MOST_AGENTS_DRAWN = 1000
_MOST_EDGES_IN_GRAPHML = 1_000_000


class Replay(NamedTuple):
    """The rerun's final measures, the files written, and any differences from the stored row."""

    measures: dict[str, Any]
    files: list[Path]
    differences: list[str]


def replay_run(folder: Path, run_id: str, rules: Mapping[str, str | None]) -> Replay:
    """``rules`` says where a user's rule is now, if it is not where the sweep found it."""
    with Store(folder) as store:
        row, arguments = _stored_run(store, run_id, rules)
    model = AdaptiveDWModel(**arguments)
    history, opinions = _follow(model, row["interactions"])
    final = model.measures()
    differences = [
        f"{name} is {final[name]}, not {row[name]}"
        for name in ("status", *MEASURES)
        if not _same(final[name], row[name])
    ]

    out = folder / REPLAYS / run_id.strip()
    with figure_style():
        files = list(save_figure(draw_trajectory(model, history, opinions), out / "trajectory"))
    files.append(out / "history.csv")
    with replacing(files[-1]) as stream:
        history.to_csv(stream, index=False)
    for suffix in ("csv", "graphml")[: 1 + (len(model.edges) <= _MOST_EDGES_IN_GRAPHML)]:
        files.append(out / f"final_state.{suffix}")
        export_state(model, files[-1])
    shown = ("status", "interactions", "major_clusters", "minor_clusters", "entropy")
    return Replay({name: final[name] for name in shown}, files, differences)


def _same(now: Any, stored: Any) -> bool:
    if isinstance(now, float):  # sums and logarithms may differ in the last bit between machines
        return bool(np.isclose(now, np.nan if stored is None else stored, rtol=1e-12, atol=0, equal_nan=True))
    return bool(now == stored)


def _stored_run(store: Store, run_id: str, rules: Mapping[str, str | None]) -> tuple[dict, dict]:
    """The stored row, and the model's arguments that made it."""
    cell, repeat = split_run_id(run_id)
    found = store.cell(cell)
    values = store.run(cell, repeat)
    if found is None or values is None:
        raise InputError(
            f"{store.folder} has no finished run {run_id!r}. Copy a run_id from its results.csv."
        )
    if (stream := store.facts("sweep")["stream_version"]) != STREAM_VERSION:
        raise InputError(
            f"This sweep used random stream {stream}, and this program has {STREAM_VERSION}. "
            "Replay it with the version of adaptive-dw that its provenance.json names."
        )
    label, setting = found
    row = dict(zip(RUN_COLUMNS, values, strict=False))
    arguments = setting._asdict() | {name: row[name] for name in SEEDS}
    arguments["network"] = _network(store, label, row["network_seed"])
    if opinions := store.attachment("opinions", label):
        arguments["initial_opinions"] = unpack(opinions, label)
    for name, built_in in BUILT_IN_RULES.items():
        if arguments[name] not in built_in:
            arguments[name] = _rule(store.facts("rule")[rule_key(name, arguments[name])], rules.get(name))
    return row, arguments


def _network(store: Store, label: str, seed: int) -> Any:
    if copy := store.attachment("network", label):
        return unpack(copy, label)
    facts = store.facts("network")[label]
    network = load_network(label, seed=seed, largest_component=facts["largest_component"])
    if facts["fingerprint"] not in (None, network.fingerprint):
        raise InputError(
            f"This computer's {label} differs from the sweep's. Use the file that the sweep used."
        )
    return network


def _rule(facts: dict[str, Any], given: str | None) -> Any:
    """Load the rule from a file. Code in a results folder is a record, and is never run."""
    flag = "--" + facts["argument"].replace("_", "-")
    remedy = f"Give the original with {flag} FILE.py:{facts['name']}; provenance.json has its source."
    if given is None:
        if not (facts["file"] and Path(facts["file"]).is_file()):
            raise InputError(f"The run used the rule {facts['identity']}, whose file is not here. {remedy}")
        given = f"{facts['file']}:{facts['name']}"
    rule = load_rule(given, facts["argument"].removesuffix("_rule"))
    # A function from a notebook has no file whose text could match: the stored row is then the only check.
    if facts["file"] and rule.identity != facts["identity"]:
        raise InputError(f"{given} has changed since the sweep ran. {remedy}")
    return rule


def _follow(model: AdaptiveDWModel, end: int) -> tuple[pd.DataFrame, np.ndarray]:
    """Run to the end, noting the measures and some agents' opinions at times spaced evenly in log t."""
    nodes = len(model.opinions)
    drawn = np.linspace(0, nodes - 1, min(nodes, _MOST_AGENTS_DRAWN)).astype(int)
    times = {round(time) for time in np.geomspace(1, max(end, 1), _SNAPSHOTS)}
    history, opinions = [model.measures()], [model.opinions[drawn]]
    for time in sorted(times | {model.max_interactions}):
        if model.advance(time - model.interactions):
            history.append(model.measures())
            opinions.append(model.opinions[drawn])
    return pd.DataFrame(history), np.array(opinions)
