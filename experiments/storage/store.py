"""The SQLite file that holds a sweep's finished runs and where they came from.

It keeps SQLite's default rollback journal, because write-ahead logging fails on the network file systems
that clusters use.
"""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Self

from experiments.planning.setting import RUN_COLUMNS, Setting
from model.errors import InputError

FORMAT_VERSION = 1
STORE_NAME = "sweep.sqlite"
BATCH_ROWS = 1000

_SCHEMA = f"""
BEGIN;
-- What every run in the folder has in common, as JSON: kind is sweep, network or rule.
CREATE TABLE facts (kind TEXT, name TEXT, value TEXT NOT NULL, PRIMARY KEY (kind, name));
-- Copies of a user's network and initial opinions, so that a run can be replayed anywhere.
CREATE TABLE attachments (kind TEXT, name TEXT, content BLOB NOT NULL, PRIMARY KEY (kind, name));
CREATE TABLE invocations (
    id INTEGER PRIMARY KEY, started TEXT, definition TEXT, versions TEXT, workers INTEGER,
    runs INTEGER DEFAULT 0, wall_seconds REAL DEFAULT 0
);
CREATE TABLE cells (
    cell TEXT PRIMARY KEY, network TEXT, confidence_bound REAL, compromise REAL, initial_weight REAL,
    reinforcement REAL, decay REAL, engagement REAL, weight_distribution TEXT, weight_rule TEXT,
    opinion_rule TEXT, selection TEXT, tolerance REAL, max_interactions INTEGER
) WITHOUT ROWID;
CREATE TABLE runs (
    cell TEXT, repeat INTEGER, graph INTEGER, network_seed INTEGER, opinion_seed INTEGER,
    interaction_seed INTEGER, status TEXT, interactions INTEGER, major_clusters INTEGER,
    minor_clusters INTEGER, entropy REAL, effective_edges INTEGER, mean_weight REAL, compromise_share REAL,
    cpu_seconds REAL, invocation INTEGER, PRIMARY KEY (cell, repeat)
) WITHOUT ROWID;
CREATE TABLE failures (cell TEXT, repeat INTEGER, message TEXT, PRIMARY KEY (cell, repeat)) WITHOUT ROWID;
PRAGMA user_version = {FORMAT_VERSION};
COMMIT;
"""
_CELL_FIELDS = ", ".join(("network", *Setting._fields))
_RUN_FIELDS = ", ".join((*RUN_COLUMNS, "cpu_seconds"))


class Store:
    """An open store. Writes become durable together, at ``commit``."""

    class Empty(InputError):
        """The file was made by a command that was killed before it stored anything."""

    def __init__(self, folder: Path, *, create: bool = False) -> None:
        self.folder = folder
        path = folder / STORE_NAME
        if not create and not path.is_file():
            raise InputError(f"{folder} holds no sweep. Give the folder that 'run --out' wrote to.")
        self._db = sqlite3.connect(path, timeout=120)
        try:
            self._check_format(path, create)
        except BaseException:
            self._db.close()
            raise

    def _check_format(self, path: Path, create: bool) -> None:
        try:
            (version,) = self._db.execute("PRAGMA user_version").fetchone()
            (tables,) = self._db.execute("SELECT count(*) FROM sqlite_master").fetchone()
        except sqlite3.OperationalError:
            raise
        except sqlite3.DatabaseError as error:
            raise InputError(f"{path} is damaged ({error}). Restore it, or use another folder.") from None
        if version > FORMAT_VERSION:
            raise InputError(
                f"{path} has format {version}, and this program reads up to {FORMAT_VERSION}. "
                "Upgrade adaptive-dw to open it."
            )
        if version < 1:
            if tables:
                raise InputError(f"{path} is another program's database. Use another folder.")
            if not create:
                raise Store.Empty(f"{self.folder} holds no runs yet. Run the sweep again.")
            self._db.executescript(_SCHEMA)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._db.close()

    def commit(self) -> None:
        """Make everything written so far durable."""
        self._db.commit()

    def facts(self, kind: str) -> dict[str, Any]:
        """The recorded facts of one kind, by name."""
        rows = self._db.execute("SELECT name, value FROM facts WHERE kind = ? ORDER BY name", (kind,))
        return {name: json.loads(value) for name, value in rows}

    def set_fact(self, kind: str, name: str, value: Any) -> None:
        """Record a fact, replacing the one of that name."""
        self._db.execute("REPLACE INTO facts VALUES (?, ?, ?)", (kind, name, json.dumps(value)))

    def attachment(self, kind: str, name: str) -> bytes | None:
        """A stored copy of an input, if there is one."""
        query = "SELECT content FROM attachments WHERE kind = ? AND name = ?"
        return next((content for (content,) in self._db.execute(query, (kind, name)).fetchall()), None)

    def attach(self, kind: str, name: str, content: bytes) -> None:
        """Keep a copy of an input."""
        self._db.execute("REPLACE INTO attachments VALUES (?, ?, ?)", (kind, name, content))

    def begin_invocation(self, started: str, definition: Any, versions: dict[str, Any]) -> int:
        """Record that a command began, and return its number. Earlier failures are now to be tried again."""
        self._db.execute("DELETE FROM failures")
        cursor = self._db.execute(
            "INSERT INTO invocations (started, definition, versions) VALUES (?, ?, ?)",
            (started, json.dumps(definition), json.dumps(versions)),
        )
        return cursor.lastrowid or 0

    def update_invocation(self, number: int, workers: int, runs: int, wall_seconds: float) -> None:
        """Record how far a command has come."""
        self._db.execute(
            "UPDATE invocations SET workers = ?, runs = ?, wall_seconds = ? WHERE id = ?",
            (workers, runs, wall_seconds, number),
        )

    def invocations(self) -> list[dict[str, Any]]:
        """Every command that worked on this folder, oldest first."""
        cursor = self._db.execute("SELECT * FROM invocations ORDER BY id")
        names = [column[0] for column in cursor.description]
        records = [dict(zip(names, row, strict=True)) for row in cursor]
        return [r | {name: json.loads(r[name]) for name in ("definition", "versions")} for r in records]

    def add_cells(self, cells: Iterable[tuple[str, str, Setting]]) -> None:
        """Record parameter sets as (id, network, setting)."""
        self._db.executemany(
            f"INSERT OR IGNORE INTO cells (cell, {_CELL_FIELDS}) VALUES (?, ?{', ?' * len(Setting._fields)})",
            ((cell, network, *setting) for cell, network, setting in cells),
        )

    def cells(self) -> Iterator[tuple[str, str, Setting]]:
        """Every parameter set as (id, network, setting), in the order of the tables."""
        query = f"SELECT cell, {_CELL_FIELDS} FROM cells ORDER BY {_CELL_FIELDS}"
        return ((row[0], row[1], Setting(*row[2:])) for row in self._db.execute(query))

    def cell(self, cell: str) -> tuple[str, Setting] | None:
        """The network and setting that an id names."""
        row = self._db.execute(f"SELECT {_CELL_FIELDS} FROM cells WHERE cell = ?", (cell,)).fetchone()
        return row and (row[0], Setting(*row[1:]))

    def add_runs(self, rows: list[tuple], invocation: int) -> None:
        """Add rows of (cell id, *RUN_COLUMNS, CPU seconds)."""
        self._db.executemany(
            f"INSERT OR IGNORE INTO runs (cell, {_RUN_FIELDS}, invocation) "
            f"VALUES (?, ?, ?{', ?' * len(RUN_COLUMNS)})",
            ((*row, invocation) for row in rows),
        )

    def all_runs(self) -> Iterator[list[tuple]]:
        """Every row of (cell id, *RUN_COLUMNS, CPU seconds), in batches."""
        cursor = self._db.execute(f"SELECT cell, {_RUN_FIELDS} FROM runs ORDER BY cell, repeat")
        return iter(lambda: cursor.fetchmany(20 * BATCH_ROWS), [])

    def has_runs_with(self, field: str, value: Any) -> bool:
        """Whether any finished run has this value in one of the fields of ``Setting``."""
        index = Setting._fields.index(field)
        return any(setting[index] == value and self.effort(cell)[1] for cell, _, setting in self.cells())

    def runs(self, cell: str) -> Iterator[list[tuple]]:
        """One cell's rows of (*RUN_COLUMNS, CPU seconds) by repeat, in batches."""
        cursor = self._db.execute(f"SELECT {_RUN_FIELDS} FROM runs WHERE cell = ? ORDER BY repeat", (cell,))
        return iter(lambda: cursor.fetchmany(BATCH_ROWS), [])

    def run(self, cell: str, repeat: int) -> tuple | None:
        """One row of (*RUN_COLUMNS, CPU seconds)."""
        query = f"SELECT {_RUN_FIELDS} FROM runs WHERE cell = ? AND repeat = ?"
        return self._db.execute(query, (cell, repeat)).fetchone()

    def finished(self, cell: str) -> Iterator[int]:
        """A cell's finished repeats, in order."""
        query = "SELECT repeat FROM runs WHERE cell = ? ORDER BY repeat"
        return (repeat for (repeat,) in self._db.execute(query, (cell,)))

    def effort(self, cell: str) -> tuple[float, int]:
        """The CPU seconds and the number of a cell's finished runs."""
        query = "SELECT total(cpu_seconds), count(*) FROM runs WHERE cell = ?"
        return self._db.execute(query, (cell,)).fetchone()

    def status_counts(self) -> dict[str, int]:
        """How many stored runs ended in each way."""
        return dict(self._db.execute("SELECT status, count(*) FROM runs GROUP BY status"))

    def add_failures(self, failures: Iterable[tuple[str, int, str]]) -> None:
        """Record runs that gave no result, as (cell id, repeat, message)."""
        self._db.executemany("REPLACE INTO failures VALUES (?, ?, ?)", failures)

    def failures(self) -> Iterator[tuple[str, int, str]]:
        """The runs that failed in the latest command."""
        return self._db.execute("SELECT cell, repeat, message FROM failures ORDER BY cell, repeat")
