"""A folder's tables as pandas DataFrames. They read the store, so they are up to date even in mid-sweep."""

import json
import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from experiments.planning.extras import BINS, MEETINGS, SNAPSHOTS, WEIGHTS_OF
from experiments.planning.seeds import run_id, split_run_id
from experiments.storage.columns import as_attrs
from experiments.storage.layout import Layout
from experiments.storage.runs import decode
from experiments.storage.store import Store
from experiments.storage.summary import paired_columns, paired_rows, summary_columns, summary_rows
from model.errors import InputError

Folder = str | os.PathLike[str]
Named = Callable[[np.ndarray], np.ndarray]
"""Gives the labels of nodes, from their numbers."""
_ENDS = ("first", "second")


def load_results(folder: Folder, *, timing: bool = False) -> pd.DataFrame:
    """One row for each finished run, as in ``results.csv``; ``timing`` adds ``cpu_seconds``."""
    with _opened(folder) as store:
        layout = Layout(store)
        columns = ["cell", *layout.run_columns, *["cpu_seconds"] * timing]
        # In pieces, so that only a few rows at a time exist as Python objects.
        batches = store.batches(f"SELECT {store.fields(columns)} FROM runs ORDER BY cell, repeat", scale=20)
        pieces = [_typed(pd.DataFrame(rows, columns=columns), layout, flags=False) for rows in batches]
        cells = [(cell.id, *values) for cell, values in layout.entries()]
    runs = pd.concat(pieces) if pieces else pd.DataFrame([], columns=columns)
    heads = _typed(pd.DataFrame(cells, columns=["cell", *layout.cell_columns]), layout)
    table = heads.merge(runs, on="cell")
    table.insert(0, "run_id", table.pop("cell").astype(str) + "-" + table["repeat"].astype(str))
    return _labelled(_typed(table, layout), layout)


def load_summary(folder: Folder) -> pd.DataFrame:
    """One row for each network and parameter set, as in ``summary.csv``."""
    with _opened(folder) as store:
        layout = Layout(store)
        table = pd.DataFrame(list(summary_rows(store, layout)), columns=summary_columns(layout))
    return _labelled(_typed(table, layout), layout)


def load_paired(folder: Folder) -> pd.DataFrame:
    """The mean of adaptive − baseline for each parameter set and measure, as in ``paired.csv``."""
    with _opened(folder) as store:
        layout = Layout(store)
        rows = [[*shared, *row] for shared, rows in paired_rows(store, layout) for row in rows]
    return _labelled(_typed(pd.DataFrame(rows, columns=paired_columns(layout)), layout), layout)


def load_opinions(folder: Folder, runs: Any = None) -> pd.DataFrame:
    """One row for each agent of each run: its ``node``, final ``opinion`` and ``cluster``.

    ``runs`` picks some: run ids, or rows of ``load_results``. The sweep needs ``keep="opinions"``.
    """

    def read(kept: dict[str, bytes], named: Named) -> dict[str, Any]:
        agents = decode(kept["opinions"])
        return {
            "node": named(np.arange(len(agents))),
            "opinion": agents["opinion"],
            "cluster": agents["cluster"],
        }

    return _tidy(folder, runs, "opinions", read)


def load_meetings(folder: Folder, runs: Any = None) -> pd.DataFrame:
    """One row for each meeting of each run, as ``model.meetings()`` has it. It needs ``keep="meetings"``."""

    def read(kept: dict[str, bytes], named: Named) -> dict[str, Any]:
        log = decode(kept[MEETINGS])
        return {name: named(log[name]) if name in _ENDS else log[name] for name in log.dtype.names}

    return _tidy(folder, runs, "meetings", read)


def load_snapshots(folder: Folder, runs: Any = None, of: str = "opinions") -> pd.DataFrame:
    """For each run and each ``time`` of ``snapshots=``, one row for each ``node`` with its ``opinion``.

    With ``of="weights"``, one for each tie, with ``first``, ``second`` and ``weight``. ``interactions`` is
    the time too, unless the run had ended before it.
    """
    if of not in ("opinions", "weights"):
        raise InputError(f"Snapshots are of 'opinions' or of 'weights', not of {of!r}.")

    def read(kept: dict[str, bytes], named: Named) -> dict[str, Any]:
        by_time = {}  # a run may have been given several sets of times
        for part in (part for part in kept if part.startswith(SNAPSHOTS)):
            if of == "weights" and WEIGHTS_OF + part not in kept:
                raise InputError(
                    "A run on a network too large to list its ties keeps no weights. Leave it out of runs=."
                )
            ties = decode(kept[WEIGHTS_OF + part]) if of == "weights" else None
            for time, interactions, opinions in decode(kept[part]):
                if ties is None:
                    rows = {"node": named(np.arange(len(opinions))), "opinion": opinions}
                else:
                    own = ties[ties["time"].searchsorted(time) : ties["time"].searchsorted(time, "right")]
                    rows = {end: named(own[end]) for end in _ENDS} | {"weight": own["weight"]}
                length = len(next(iter(rows.values())))
                by_time[time] = {
                    "time": np.full(length, time),
                    "interactions": np.full(length, interactions),
                } | rows
        pieces = [by_time[time] for time in sorted(by_time)]
        return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}

    return _tidy(folder, runs, "snapshots", read)


def load_history(folder: Folder, runs: Any = None) -> pd.DataFrame:
    """One row for each recorded time of each run, with every measure. The sweep needs ``keep="history"``."""

    def read(kept: dict[str, bytes], _: Named) -> dict[str, Any]:
        history = decode(kept["history"])
        own = {
            part.partition("+")[2]: decode(content)
            for part, content in kept.items()
            if part.startswith("history+")
        }
        return {name: history[name] for name in history.dtype.names} | own

    return _tidy(folder, runs, "history", read)


def load_density(folder: Folder, runs: Any = None) -> pd.DataFrame:
    """The ``share`` of agents in each bin of ``opinion``, at the times of ``load_history``."""

    def read(kept: dict[str, bytes], _: Named) -> dict[str, Any]:
        times, counts = decode(kept["history"])["interactions"], decode(kept["density"])
        return {
            "interactions": np.repeat(times, BINS),
            "opinion": np.tile((np.arange(BINS) + 0.5) / BINS, len(times)),
            "share": (counts / counts.sum(axis=1, keepdims=True)).ravel(),
        }

    return _tidy(folder, runs, "history", read)


def _opened(folder: Folder) -> Store:
    return Store(Path(folder).expanduser())


def _typed(table: pd.DataFrame, layout: Layout, flags: bool = True) -> pd.DataFrame:
    """Give columns the types that reading the CSV file gives: SQLite has no NaN and no truth values."""
    for name in table.columns:
        column, values = layout.columns.get(name), table[name]
        if values.empty:
            continue
        if values.dtype == object and not (column and column.kind == "text") and values.isna().all():
            table[name] = values.astype(float)
        elif flags and column and column.kind == "flag" and column.role == "measure" and values.notna().any():
            table[name] = values.astype("boolean" if values.isna().any() else bool)
    return table


def _labelled(table: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    table.attrs = as_attrs(layout.columns.values())
    return table


class _Naming:
    def __init__(self, store: Store) -> None:
        self._store, self._labels = store, dict[bytes, np.ndarray]()

    def __call__(self, digest: bytes | None, numbers: np.ndarray) -> np.ndarray:
        if not digest:
            return numbers.astype(np.int64)
        if digest not in self._labels:
            names = json.loads(self._store.attachment("labels", digest.decode()) or "")
            self._labels[digest] = np.array(
                names, int if all(type(name) is int for name in names) else object
            )
        return self._labels[digest][numbers]


def _tidy(
    folder: Folder, runs: Any, part: str, read: Callable[[dict[str, bytes], Named], dict]
) -> pd.DataFrame:
    chosen = None if runs is None else set(map(split_run_id, run_ids_of(runs)))
    query = "SELECT DISTINCT repeat FROM kept WHERE cell = ? AND part GLOB ? ORDER BY repeat"
    pattern = {"meetings": MEETINGS, "snapshots": f"{SNAPSHOTS}+*"}.get(part, part)
    keys, pieces = [], []
    with _opened(folder) as store:
        layout, naming = Layout(store), _Naming(store)
        for cell, values in layout.entries():
            for (repeat,) in store.db.execute(query, (cell.id, pattern)).fetchall():
                if chosen is None or (cell.id, repeat) in chosen:
                    keys.append((run_id(cell.id, repeat), *values, repeat))
                    kept = store.kept(cell.id, repeat)
                    pieces.append(read(kept, partial(naming, kept.get("labels"))))
    if lacking := (chosen or set()) - {split_run_id(key[0]) for key in keys}:
        raise InputError(
            f"{folder} has no {part} for the run {run_id(*min(lacking))}. {_how_to_keep(folder, part)}"
        )
    if not keys:
        problem = f"{folder} has no {part}. {_how_to_keep(folder, part)}"
        raise InputError(problem if chosen is None else "runs is empty. Give at least one run id.")
    heads = _typed(pd.DataFrame(keys, columns=["run_id", *layout.cell_columns, "repeat"]), layout)
    texts = [name for name in heads.columns if not pd.api.types.is_numeric_dtype(heads[name])]
    lengths = [len(next(iter(piece.values()))) for piece in pieces]
    table = heads.astype(dict.fromkeys(texts, "category")).iloc[np.repeat(np.arange(len(keys)), lengths)]
    columns = {
        name: np.concatenate(
            [piece.get(name, np.full(n, np.nan)) for piece, n in zip(pieces, lengths, strict=True)]
        )
        for name in dict.fromkeys(name for piece in pieces for name in piece)
    }
    table = table.rename(
        columns={name: f"{name}_parameter" for name in columns}
    )  # a user's may be called gap
    return _labelled(table.reset_index(drop=True).assign(**columns), layout)


def run_ids_of(runs: Any) -> list[str]:
    """From one id, several, or rows of a table."""
    if isinstance(runs, pd.DataFrame | pd.Series | Mapping) and "run_id" in runs:
        runs = runs["run_id"]
    is_several = isinstance(runs, Iterable) and not isinstance(runs, str | pd.DataFrame)
    ids = list(runs) if is_several else [runs]
    if not all(isinstance(one, str) for one in ids):
        raise InputError(
            "runs takes run ids, or rows that have the column run_id. With a mask, give the rows that it "
            "picks, as in results[results['status'] == 'bailed_out']."
        )
    return list(dict.fromkeys(ids))


def _how_to_keep(folder: Folder, part: str) -> str:
    if part == "snapshots":
        return f"Add them with 'run --out {folder} --snapshots 0,1000', or with snapshots= in run_sweep."
    return f"Add them with 'run --out {folder} --keep {part}', or with keep={part!r} in run_sweep."
