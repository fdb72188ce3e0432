"""The store's tables, and opening a file of any version.

It keeps SQLite's default rollback journal, because write-ahead logging fails on the network file systems
that clusters use.
"""

import sqlite3
from itertools import chain
from pathlib import Path

from model.errors import InputError

FORMAT_VERSION = 3

_SINCE_VERSION_1 = (
    # What the folder's runs have in common, as JSON: kind is sweep, network, rule, column, kind, part,
    # idle or file.
    "facts (kind TEXT, name TEXT, value TEXT NOT NULL, PRIMARY KEY (kind, name))",
    # Copies of a user's networks and per-agent values, so that a run can be replayed anywhere.
    "attachments (kind TEXT, name TEXT, content BLOB NOT NULL, PRIMARY KEY (kind, name))",
    """invocations (
        id INTEGER PRIMARY KEY, started TEXT, definition TEXT, versions TEXT, workers INTEGER,
        runs INTEGER DEFAULT 0, wall_seconds REAL DEFAULT 0
    )""",
    # Each measure adds a column when it is first stored. A bit of parts says that the run has that part.
    """runs (
        cell TEXT, repeat INTEGER, graph INTEGER, network_seed INTEGER, opinion_seed INTEGER,
        interaction_seed INTEGER, status TEXT, cpu_seconds REAL, invocation INTEGER,
        parts INTEGER NOT NULL DEFAULT 0, PRIMARY KEY (cell, repeat)
    ) WITHOUT ROWID""",
    "failures (cell TEXT, repeat INTEGER, message TEXT, PRIMARY KEY (cell, repeat)) WITHOUT ROWID",
)
_SINCE_VERSION_2 = (
    "cells (cell TEXT PRIMARY KEY, network TEXT, setting TEXT, baseline TEXT) WITHOUT ROWID",
    # What the folder was asked to do: every repeat below one number, and those in a JSON list.
    "asked (cell TEXT, extras TEXT, below INTEGER, also TEXT, PRIMARY KEY (cell, extras)) WITHOUT ROWID",
    "points (point INTEGER, cell TEXT, PRIMARY KEY (point, cell)) WITHOUT ROWID",
    # Final opinions and histories, as compressed NumPy arrays.
    "kept (cell TEXT, repeat INTEGER, part TEXT, content BLOB NOT NULL, PRIMARY KEY (cell, repeat, part))",
)
_SINCE_VERSION_3 = (
    # Runs that were asked for and then taken out, so that asking for more repeats does not bring them back.
    "removed (cell TEXT, repeat INTEGER, PRIMARY KEY (cell, repeat)) WITHOUT ROWID",
    # How a cell's repeats are dealt to shards.
    "deals (cell TEXT PRIMARY KEY, shards INTEGER, first INTEGER, stride INTEGER) WITHOUT ROWID",
)
_TABLES = (_SINCE_VERSION_1, _SINCE_VERSION_2, _SINCE_VERSION_3)


class Empty(InputError):
    """The file was made by a command that was killed before it stored anything."""


def format_of(db: sqlite3.Connection, path: Path) -> int:
    """The file's version, or 0 if it holds nothing yet."""
    try:
        (version,) = db.execute("PRAGMA user_version").fetchone()
        (tables,) = db.execute("SELECT count(*) FROM sqlite_master").fetchone()
    except sqlite3.OperationalError:
        raise
    except sqlite3.DatabaseError as error:
        raise InputError(f"{path} is damaged ({error}). Restore it, or use another folder.") from None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, and this program reads up to {FORMAT_VERSION}. "
            "Upgrade adaptive-dw to open it."
        )
    if version < 1 and tables:
        raise InputError(f"{path} is another program's database. Use another folder.")
    return version


def create_tables(db: sqlite3.Connection, since: int) -> None:
    """Bring an older file, or an empty one, to this layout, in the transaction that the caller has begun."""
    if since == 1:
        db.execute("DROP TABLE cells")
        db.execute("ALTER TABLE runs ADD COLUMN parts INTEGER NOT NULL DEFAULT 0")
    for table in chain(*_TABLES[since:]):
        db.execute(f"CREATE TABLE {table}")
    db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


def create_stand_ins(db: sqlite3.Connection, since: int) -> None:
    """Give an older file this layout in memory alone: temporary names hide the file's own."""
    if since == 1:
        db.execute("CREATE TEMP VIEW runs AS SELECT *, 0 AS parts FROM main.runs")
    for table in chain(*_TABLES[since:]):
        db.execute(f"CREATE TEMP TABLE {table}")
