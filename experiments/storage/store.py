"""The SQLite file that holds a sweep's finished runs, what was asked of it, and where its runs came from."""

import json
import os
import re
import shutil
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple, Self
from urllib.parse import quote

from experiments.planning.extras import Extras
from experiments.planning.repeats import split_at_first_gap, union
from experiments.planning.setting import Setting
from experiments.planning.shards import Deal, Shard, read_shard
from experiments.storage import schema, version_1, version_2
from experiments.storage.schema import FORMAT_VERSION
from model.errors import InputError

__all__ = ["FORMAT_VERSION", "INPUT", "STORE_NAME", "Store", "StoredCell"]

STORE_NAME = "sweep.sqlite"
INPUT = "rule"
"""The kind of fact that describes a user's code or values. In version 1 these were all rules."""
BATCH_ROWS = 1000


class StoredCell(NamedTuple):
    """A parameter set on a network. ``baseline`` is the id of the cell that it pairs with, or its own."""

    id: str
    network: str
    setting: Setting
    baseline: str


def quoted(name: str) -> str:
    """A measure's name as a column in SQL."""
    return '"' + name.replace('"', '""') + '"'


def no_locks(folder: Path) -> InputError:
    return InputError(
        f"The file system of {folder} has no file locks, which keep a sweep's store whole. Work in a folder "
        "on a local disk, such as $TMPDIR, and copy it; or ask for the file system to be mounted with locks."
    )


class Store:
    """An open store. Writes become durable together, at ``commit``. Only ``create`` allows them.

    Opening a store whose writer was killed mends the file. With ``untouched``, a copy is mended instead.
    """

    Empty = schema.Empty

    def __init__(self, folder: Path, *, create: bool = False, untouched: bool = False) -> None:
        self.folder = folder
        path = folder / STORE_NAME
        if not create and not path.is_file():
            raise InputError(f"{folder} holds no sweep. Give the folder that 'run --out' wrote to.")
        with ExitStack() as held:
            try:
                self.db = _untouched(path, held) if untouched else _connect(path, held)
                self.version = schema.format_of(self.db, path)
            except sqlite3.OperationalError as error:
                if re.fullmatch("SQLITE_IOERR_.*LOCK", getattr(error, "sqlite_errorname", "")):
                    raise no_locks(folder) from None
                raise
            if self.version == 0 and not create:
                raise Store.Empty(f"{folder} holds no runs yet. Run the sweep again.")
            if self.version < FORMAT_VERSION:
                self._upgrade(for_good=create)
            self._held = held.pop_all()

    def _upgrade(self, for_good: bool) -> None:
        """One transaction, so a kill at any point leaves either the old file or the new."""
        if not for_good:
            self.db.execute("PRAGMA temp_store = MEMORY")
        self.db.execute("BEGIN IMMEDIATE" if for_good else "BEGIN")
        cells = version_1.read_cells(self.db) if self.version == 1 else []
        (schema.create_tables if for_good else schema.create_stand_ins)(self.db, since=self.version)
        if self.version == 1:
            self.add_cells(cells)
            self.ask(version_1.read_asked(self.db), Extras())
        if self.version == 2:
            self.mark_removed(list(version_2.read_removed(self.db)))
        if for_good:
            torn = ((cell, repeat) for cell, repeats in self.torn.items() for repeat in repeats)
            self.db.executemany("UPDATE runs SET parts = 0 WHERE cell = ? AND repeat = ?", torn)
            self.torn = {}
        self.db.commit()

    @cached_property
    def torn(self) -> dict[str, set[int]]:
        """The repeats, by cell, that claim parts which they lack. Upgrading the file corrects them."""
        return version_2.read_torn(self.db) if self.version == 2 else {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._held.close()

    def begin(self) -> None:
        """Start a transaction now. Otherwise one starts with the first change to a row."""
        self.db.execute("BEGIN")

    def commit(self) -> None:
        """Make everything written so far durable."""
        self.db.commit()

    def facts(self, kind: str) -> dict[str, Any]:
        """The recorded facts of one kind, by name."""
        rows = self.db.execute("SELECT name, value FROM facts WHERE kind = ? ORDER BY name", (kind,))
        return {name: json.loads(value) for name, value in rows}

    def set_fact(self, kind: str, name: str, value: Any) -> None:
        """Record a fact, replacing the one of that name. None removes it."""
        self.db.execute("DELETE FROM facts WHERE kind = ? AND name = ?", (kind, name))
        if value is not None:
            self.db.execute("INSERT INTO facts VALUES (?, ?, ?)", (kind, name, json.dumps(value)))

    def attachment(self, kind: str, name: str) -> bytes | None:
        """A stored copy of an input, if there is one."""
        query = "SELECT content FROM attachments WHERE kind = ? AND name = ?"
        return next((content for (content,) in self.db.execute(query, (kind, name)).fetchall()), None)

    def attach(self, kind: str, name: str, content: bytes) -> None:
        """Keep a copy of an input."""
        self.db.execute("REPLACE INTO attachments VALUES (?, ?, ?)", (kind, name, content))

    def begin_invocation(self, started: str, definition: Any, versions: dict[str, Any]) -> int:
        """Record that a command began, and return its number."""
        cursor = self.db.execute(
            "INSERT INTO invocations (started, definition, versions) VALUES (?, ?, ?)",
            (started, json.dumps(definition, default=str), json.dumps(versions)),
        )
        return cursor.lastrowid or 0

    def update_invocation(self, number: int, workers: int, runs: int, wall_seconds: float) -> None:
        """Record how far a command has come."""
        self.db.execute(
            "UPDATE invocations SET workers = ?, runs = ?, wall_seconds = ? WHERE id = ?",
            (workers, runs, wall_seconds, number),
        )

    def invocations(self) -> list[dict[str, Any]]:
        """Every command that worked on this folder, oldest first."""
        cursor = self.db.execute("SELECT * FROM invocations ORDER BY id")
        names = [column[0] for column in cursor.description]
        records = [dict(zip(names, row, strict=True)) for row in cursor]
        return [r | {name: json.loads(r[name]) for name in ("definition", "versions")} for r in records]

    def add_cells(self, cells: Iterable[tuple[str, str, Setting, str]]) -> None:
        """Record parameter sets, each as the fields of ``StoredCell``."""
        rows = ((cell, label, json.dumps(setting._asdict()), pair) for cell, label, setting, pair in cells)
        self.db.executemany("INSERT OR IGNORE INTO cells VALUES (?, ?, ?, ?)", rows)

    def cells(self) -> list[StoredCell]:
        """Every parameter set, in the order of the tables."""
        rows = self.db.execute("SELECT * FROM cells").fetchall()
        settings = {text: Setting(**json.loads(text)) for text in {row[2] for row in rows}}
        orders = {text: setting.order for text, setting in settings.items()}
        rows.sort(key=lambda row: (row[1], orders[row[2]]))
        return [StoredCell(cell, label, settings[text], pair) for cell, label, text, pair in rows]

    def cell(self, cell: str) -> StoredCell | None:
        """The parameter set that an id names."""
        row = self.db.execute("SELECT * FROM cells WHERE cell = ?", (cell,)).fetchone()
        return row and StoredCell(cell, row[1], Setting(**json.loads(row[2])), row[3])

    def cells_with_runs(self) -> list[StoredCell]:
        query = "SELECT cell FROM cells WHERE EXISTS (SELECT 1 FROM runs WHERE runs.cell = cells.cell)"
        started = {cell for (cell,) in self.db.execute(query)}
        return [cell for cell in self.cells() if cell.id in started]

    def ask(self, wanted: Iterable[tuple[str, Sequence[int]]], extras: Extras) -> None:
        """Add to what the folder is to hold: some repeats of each cell, with these extras."""
        text = _extras_text(extras)
        query = "SELECT below, also FROM asked WHERE cell = ? AND extras = ?"
        for cell, repeats in wanted:
            below, also = self.db.execute(query, (cell, text)).fetchone() or (0, "[]")
            below, also = split_at_first_gap(union(union(range(below), json.loads(also)), repeats))
            self.db.execute("REPLACE INTO asked VALUES (?, ?, ?, ?)", (cell, text, below, json.dumps(also)))

    def unask(self, cell: str, extras: Extras) -> None:
        self.db.execute("DELETE FROM asked WHERE cell = ? AND extras = ?", (cell, _extras_text(extras)))

    def asked(self) -> Iterator[tuple[str, Sequence[int], Extras]]:
        """All that the sweep asks for, as (cell id, repeats, extras). ``Share`` picks this folder's."""
        burn_in = self.facts("sweep").get("burn_in")
        for cell, text, below, also in self.db.execute("SELECT * FROM asked").fetchall():
            measures, keep, averages, *times = json.loads(text)
            extras = Extras(tuple(measures), tuple(keep), burn_in if averages else None, tuple(times))
            yield cell, union(range(below), json.loads(also)), extras

    def mark_removed(self, runs: Iterable[tuple[str, int]]) -> None:
        self.db.executemany("INSERT OR IGNORE INTO removed VALUES (?, ?)", runs)

    def removed(self) -> dict[str, set[int]]:
        """The repeats that were taken out of each cell."""
        found: dict[str, set[int]] = {}
        for cell, repeat in self.db.execute("SELECT * FROM removed"):
            found.setdefault(cell, set()).add(repeat)
        return found

    @property
    def shard(self) -> Shard | None:
        return read_shard(self.facts("sweep").get("shard"))

    def add_deals(self, deals: Mapping[str, Deal]) -> None:
        self.db.executemany(
            "REPLACE INTO deals VALUES (?, ?, ?, ?)", ((cell, *one) for cell, one in deals.items())
        )

    def deals(self) -> dict[str, Deal]:
        """How each cell's repeats were dealt to shards, if they were."""
        return {cell: Deal(*fields) for cell, *fields in self.db.execute("SELECT * FROM deals")}

    def add_points(self, points: Iterable[tuple[int, str]]) -> None:
        """Record which cells answer each point of the design."""
        self.db.executemany("INSERT OR IGNORE INTO points VALUES (?, ?)", points)

    def points(self) -> list[tuple[int, str]]:
        return self.db.execute("SELECT point, cell FROM points").fetchall()

    def run_columns(self) -> list[str]:
        """The columns that the table of runs has so far."""
        return [column[0] for column in self.db.execute("SELECT * FROM runs LIMIT 0").description]

    def fields(self, columns: Iterable[str], table: str = "runs") -> str:
        """Columns for a SELECT. A measure that no run has is blank."""
        stored = set(self.run_columns())
        return ", ".join(f"{table}.{quoted(name)}" if name in stored else "NULL" for name in columns)

    def batches(self, query: str, *values: Any, scale: int = 1) -> Iterator[list[tuple]]:
        """The rows of a query, a few at a time."""
        cursor = self.db.execute(query, values)
        return iter(lambda: cursor.fetchmany(scale * BATCH_ROWS), [])

    def run(self, cell: str, repeat: int) -> dict[str, Any] | None:
        """All that is stored in one run's row."""
        cursor = self.db.execute("SELECT * FROM runs WHERE cell = ? AND repeat = ?", (cell, repeat))
        row = cursor.fetchone()
        return row and {column[0]: value for column, value in zip(cursor.description, row, strict=True)}

    def finished(self, cell: str, parts: int = 0) -> Iterator[int]:
        """A cell's finished repeats that have all of these parts, in order."""
        query = "SELECT repeat FROM runs WHERE cell = ? AND parts & ? = ? ORDER BY repeat"
        torn = self.torn.get(cell, ()) if parts else ()
        return (repeat for (repeat,) in self.db.execute(query, (cell, parts, parts)) if repeat not in torn)

    def effort(self, cell: str) -> tuple[float, int]:
        """The CPU seconds and the number of a cell's finished runs."""
        query = "SELECT total(cpu_seconds), count(*) FROM runs WHERE cell = ?"
        return self.db.execute(query, (cell,)).fetchone()

    def kept(self, cell: str, repeat: int) -> dict[str, bytes]:
        """What was kept of one run, by part."""
        query = "SELECT part, content FROM kept WHERE cell = ? AND repeat = ? ORDER BY part"
        return dict(self.db.execute(query, (cell, repeat)))

    def add_failures(self, failures: Iterable[tuple[str, int, str]]) -> None:
        """Record runs that gave no result, as (cell id, repeat, message)."""
        self.db.executemany("REPLACE INTO failures VALUES (?, ?, ?)", failures)

    def clear_failures(self) -> None:
        """Earlier failures are now to be tried again."""
        self.db.execute("DELETE FROM failures")

    def failures(self) -> Iterator[tuple[str, int, str]]:
        """The runs that failed in the latest command."""
        return self.db.execute("SELECT cell, repeat, message FROM failures ORDER BY cell, repeat")


def _extras_text(extras: Extras) -> str:
    return json.dumps([extras.measures, extras.keep, extras.burn_in is not None, *extras.snapshots])


def _connect(address: Path | str, held: ExitStack) -> sqlite3.Connection:
    return held.enter_context(closing(sqlite3.connect(address, timeout=120, uri=isinstance(address, str))))


def _untouched(path: Path, held: ExitStack) -> sqlite3.Connection:
    place = path.absolute().as_posix()
    db = _connect(f"file://{'/' * (place[0] != '/')}{quote(os.fsencode(place))}?mode=ro", held)
    try:
        db.execute("PRAGMA user_version")
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorname == "SQLITE_READONLY_ROLLBACK":
            folder = Path(held.enter_context(TemporaryDirectory(prefix="adaptive-dw-")))
            for name in (path.name, f"{path.name}-journal"):
                shutil.copyfile(path.with_name(name), folder / name)
            return _connect(folder / path.name, held)
    return db
