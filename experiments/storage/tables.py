"""The files that are written from the store: results, summary, failures and provenance."""

import csv
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import TextIO

from experiments.planning.seeds import run_id
from experiments.planning.setting import CELL_COLUMNS, RESULT_COLUMNS, Setting
from experiments.storage.store import FORMAT_VERSION, Store
from experiments.storage.summary import SUMMARY_COLUMNS, Tally
from model.export import spreadsheet_text

RESULTS, SUMMARY, FAILURES, PROVENANCE = "results.csv", "summary.csv", "failures.csv", "provenance.json"


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """Write a text file that readers see either whole or as it was before."""
    draft = path.with_name(f".{path.name}.part")
    try:
        with draft.open("w", encoding="utf-8", errors="replace", newline="") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def cell_values(network: str, setting: Setting) -> tuple:
    """The values of ``CELL_COLUMNS``."""
    return (network, *setting, setting.is_baseline)


def write_tables(store: Store) -> None:
    """Bring every file in the folder up to date with the store, holding a few rows in memory at a time."""
    with replacing(store.folder / RESULTS) as results, replacing(store.folder / SUMMARY) as summary:
        result_writer, summary_writer = csv.writer(results), csv.writer(summary)
        result_writer.writerow(RESULT_COLUMNS)
        summary_writer.writerow(SUMMARY_COLUMNS)
        for cell, network, setting in store.cells():
            shared, tally = _as_text(cell_values(network, setting)), Tally()
            for runs in store.runs(cell):
                result_writer.writerows([run_id(cell, run[0]), *shared, *run[:-1]] for run in runs)
                tally.add(runs)
            if tally.runs:
                summary_writer.writerow([*shared, *tally.row()])
    _write_failures(store)
    with replacing(store.folder / PROVENANCE) as stream:
        json.dump(provenance(store), stream, indent=1)


def provenance(store: Store) -> dict:
    """Everything that the store knows about where its runs came from."""
    return {
        "format_version": FORMAT_VERSION,
        **store.facts("sweep"),
        "networks": store.facts("network"),
        "rules": store.facts("rule"),
        "invocations": store.invocations(),
    }


def _write_failures(store: Store) -> None:
    path = store.folder / FAILURES
    if next(store.failures(), None) is None:
        path.unlink(missing_ok=True)
        return
    with replacing(path) as stream:
        writer = csv.writer(stream)
        writer.writerow(("run_id", *CELL_COLUMNS, "repeat", "error"))
        for cell, repeat, message in store.failures():
            if found := store.cell(cell):
                writer.writerow(_as_text((run_id(cell, repeat), *cell_values(*found), repeat, message)))


def _as_text(values: Iterable) -> list[str]:
    return [_text(value) for value in values]


@lru_cache(maxsize=1024, typed=True)
def _text(value: object) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    return spreadsheet_text(value) if isinstance(value, str) else str(value)
