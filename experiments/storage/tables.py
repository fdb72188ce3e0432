"""The files written from the store: results, summary, paired differences, failures and provenance."""

import codecs
import csv
import hashlib
import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import count
from pathlib import Path, PurePath
from typing import Any, TextIO

from experiments.planning.inputs import without_home
from experiments.planning.seeds import run_id
from experiments.storage import version_1
from experiments.storage.layout import Layout
from experiments.storage.store import FORMAT_VERSION, INPUT, Store
from experiments.storage.summary import paired_columns, paired_rows, summary_columns, summary_rows
from model.export import spreadsheet_text

RESULTS, SUMMARY, PAIRED = "results.csv", "summary.csv", "paired.csv"
FAILURES, PROVENANCE = "failures.csv", "provenance.json"


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """Write a text file that readers see either whole or as it was before."""
    with _drafting(path) as (stream, draft):
        yield stream
        _close(stream)
        draft.replace(path)


@contextmanager
def _drafting(path: Path) -> Iterator[tuple[TextIO, Path]]:
    draft = path.with_name(f".{path.name}.part")
    try:
        with draft.open("w", encoding="utf-8", errors="replace", newline="") as stream:
            yield stream, draft
    finally:
        draft.unlink(missing_ok=True)


def _close(stream: Any) -> None:
    stream.flush()
    os.fsync(stream.fileno())
    stream.close()


def write_tables(store: Store) -> list[str]:
    """Bring every file up to date, holding a few rows in memory at a time. Returns what to tell the user."""
    layout = Layout(store)
    paired = (
        [*text, *row]
        for shared, rows in paired_rows(store, layout)
        for text in [_as_text(shared)]
        for row in rows
    )
    width = len(layout.cell_columns)
    summary = ([*_as_text(row[:width]), *row[width:]] for row in summary_rows(store, layout))
    notices = [
        _write(
            store, RESULTS, ["run_id", *layout.cell_columns, *layout.run_columns], _results(store, layout)
        ),
        _write(store, SUMMARY, summary_columns(layout), summary),
        _write(store, PAIRED, paired_columns(layout), paired),
    ]
    if next(store.failures(), None) is None:
        (store.folder / FAILURES).unlink(missing_ok=True)
    else:
        _write(store, FAILURES, ["run_id", *layout.cell_columns, "repeat", "error"], _failures(store, layout))
    with replacing(store.folder / PROVENANCE) as stream:
        json.dump(provenance(store), stream, indent=1)
    return [notice for notice in notices if notice]


def _results(store: Store, layout: Layout) -> Iterator[list[Any]]:
    query = f"SELECT {store.fields(layout.run_columns)} FROM runs WHERE cell = ? ORDER BY repeat"
    first = 1 + len(layout.cell_columns)
    kinds = [(at, layout.columns[name].kind) for at, name in enumerate(layout.run_columns, first)]
    worded = [(at, kind == "flag") for at, kind in kinds if kind in ("flag", "text")]
    for cell, values in layout.entries():
        shared = _as_text(values)
        for runs in store.batches(query, cell.id):
            for run in runs:
                row = [run_id(cell.id, run[0]), *shared, *run]
                for at, is_flag in worded:
                    row[at] = cell_text(bool(row[at]) if is_flag and row[at] is not None else row[at])
                yield row


def _failures(store: Store, layout: Layout) -> Iterator[list[str]]:
    for cell, repeat, message in store.failures():
        if found := store.cell(cell):
            yield _as_text((run_id(cell, repeat), *layout.values(found), repeat, message))


def _write(store: Store, name: str, header: list[str], rows: Iterable[list[Any]]) -> str | None:
    path = store.folder / name
    with _drafting(path) as (stream, draft):
        writer = csv.writer(stream)
        writer.writerow(header)
        writer.writerows(rows)
        _close(stream)
        digest, is_ascii = _digest(draft)
        if not is_ascii:
            _mark_as_utf8(draft)
            digest = _digest(draft)[0]
        notice = _set_aside(store, path, digest) if name != FAILURES and path.exists() else None
        draft.replace(path)
    store.set_fact("file", name, digest)
    return notice


def _digest(path: Path) -> tuple[str, bool]:
    """A file's digest, and whether it is all ASCII."""
    digest, is_ascii = hashlib.sha256(), True
    with path.open("rb") as stream:
        while block := stream.read(2**20):
            digest.update(block)
            is_ascii &= block.isascii()
    return digest.hexdigest(), is_ascii


def _mark_as_utf8(path: Path) -> None:
    """Excel garbles accents without the mark. Some other readers trip over it, so plain files go without."""
    with _drafting(path) as (stream, marked), path.open("rb") as original:
        stream.buffer.write(codecs.BOM_UTF8)
        shutil.copyfileobj(original, stream.buffer)
        _close(stream)
        original.close()
        marked.replace(path)


def _set_aside(store: Store, path: Path, new_digest: str) -> str | None:
    """Keep a table that is not as this program left it: someone may have added columns or notes."""
    written = store.facts("file").get(path.name)
    if _digest(path)[0] in (written, new_digest) or (written is None and _is_as_released(path)):
        return None
    copies = (path.with_name(f"{path.stem}.earlier-{number}.csv") for number in count(1))
    copy = path.rename(next(copy for copy in copies if not copy.exists()))
    return f"{path} held columns or values that the store does not, so that copy is kept as {copy.name}."


def _is_as_released(path: Path) -> bool:
    """Version 1 recorded no digest, so go by the columns."""
    header = list(version_1.HEADERS.get(path.name, ()))
    with path.open(encoding="utf-8", errors="replace", newline="") as stream:
        try:
            rows = csv.reader(stream)
            return next(rows, None) == header and all(len(row) == len(header) for row in rows)
        except csv.Error:
            return False


def provenance(store: Store) -> dict:
    """Where the runs came from. Files go by their names, since this is made to be shared."""
    inputs = store.facts(INPUT)
    rules = {key: record for key, record in inputs.items() if record["argument"].endswith("_rule")}
    return _shareable(
        {
            "format_version": FORMAT_VERSION,
            **store.facts("sweep"),
            "networks": store.facts("network"),
            "rules": rules,
            "inputs": {key: record for key, record in inputs.items() if key not in rules},
            "invocations": store.invocations(),
        }
    )


def _shareable(value: Any, key: str = "") -> Any:
    if isinstance(value, dict):
        return {without_home(name): _shareable(part, name) for name, part in value.items()}
    if isinstance(value, list):
        return [_shareable(part) for part in value]
    if isinstance(value, str) and key in ("path", "file", "nodes"):
        return PurePath(value.replace("\\", "/")).name
    return without_home(value) if isinstance(value, str) else value


def _as_text(values: Iterable) -> list[str]:
    return [cell_text(value) for value in values]


@lru_cache(maxsize=1024, typed=True)
def cell_text(value: object) -> str:
    """A value as the tables write it."""
    if isinstance(value, bool):
        return "true" if value else "false"
    return spreadsheet_text(value) if isinstance(value, str) else "" if value is None else str(value)
