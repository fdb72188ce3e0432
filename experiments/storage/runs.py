"""Add finished runs to the store. A measure gets its column when its first value arrives."""

import io
import math
import zlib
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from experiments.planning.extras import AVERAGE, BURN_IN, WEIGHTS_OF, Extras
from experiments.storage.columns import RUN_KEYS, our_columns
from experiments.storage.store import Store, quoted
from model.errors import InputError

BOOKKEEPING = ("cell", "cpu_seconds", "invocation", "parts")
_MOST_PARTS = 62  # the bits of one integer; the next is for a part that no run has yet
_KINDS = ("flag", "number", "text")  # a column that has held two of these counts as the later


class Row(NamedTuple):
    """A finished run. ``kept`` holds the content of each part, as ``encode`` gives it."""

    cell: str
    repeat: int
    values: dict[str, Any]
    kept: dict[str, bytes]
    seconds: float


def encode(array: Any) -> bytes:
    """A NumPy array as compressed bytes, without pickles."""
    import numpy as np

    stream = io.BytesIO()
    np.save(stream, array, allow_pickle=False)
    return zlib.compress(stream.getbuffer(), 1)


def decode(content: bytes) -> Any:
    import numpy as np

    return np.load(io.BytesIO(zlib.decompress(content)), allow_pickle=False)


def parts_mask(store: Store, extras: Extras, stale: Iterable[str] = ()) -> int:
    """The bits that a run with all of these extras has. None has a ``stale`` part."""
    bits = {name: bit for name, bit in store.facts("part").items() if not {*name.split("+")} & {*stale}}
    return sum({1 << bits.get(name, _MOST_PARTS) for name in extras.parts})


def number_parts(store: Store, names: Iterable[str]) -> dict[str, int]:
    """Give each new part a bit, and return the bits of all."""
    bits = store.facts("part")
    for name in names:
        if name not in bits:
            bits[name] = min(set(range(len(bits) + 1)) - set(bits.values()))
            if bits[name] >= _MOST_PARTS:
                raise InputError(
                    f"A folder holds at most {_MOST_PARTS} measures of your own, counting their "
                    "histories and averages, and each set of snapshots. Use another folder."
                )
            store.set_fact("part", name, bits[name])
    return bits


def kept_for(store: Store, name: str) -> list[str]:
    """The names in the table ``kept`` of all that rests on one part."""
    parts = [part for part in store.facts("part") if name in part.split("+")]
    return [*parts, *(WEIGHTS_OF + part for part in parts), *["density"] * ("history" in parts)]


def forget_part(store: Store, name: str) -> None:
    """Blank a user's measure, or the averages over time, and everything that rests on it."""
    for part, bit in store.facts("part").items():
        if name in part.split("+"):
            store.db.execute("UPDATE runs SET parts = parts & ?", (~(1 << bit),))
    store.db.executemany("DELETE FROM kept WHERE part = ?", ((part,) for part in kept_for(store, name)))
    own = store.facts("column")
    for column in store.run_columns():
        is_average = column.endswith(AVERAGE) and column not in own
        if column in (name, name + AVERAGE) or (name == BURN_IN and is_average):
            store.db.execute(f"UPDATE runs SET {quoted(column)} = NULL")
            store.set_fact("kind", column, None)


def differences(now: Mapping[str, Any], stored: Mapping[str, Any]) -> list[str]:
    """How a run's measures differ from those stored for it. One that was stored blank cannot differ."""
    return [
        f"{name} is {value}, not {stored[name]}"
        for name, value in now.items()
        if stored.get(name) is not None and not is_same(value, stored[name])
    ]


def is_same(now: Any, stored: Any) -> bool:
    if isinstance(now, float) and not isinstance(stored, str):
        # Sums and logarithms may differ in the last bit between machines.
        return math.isclose(now, stored, rel_tol=1e-12, abs_tol=1e-15)
    return bool(now == stored)


def wider_kind(*kinds: str) -> str:
    """The kind of a column that holds values of all these kinds."""
    return max(kinds, key=_KINDS.index)


class RunWriter:
    """Stores one command's runs. A run that is there already gains the parts that it lacked."""

    def __init__(self, store: Store, invocation: int, parts: int) -> None:
        self._store, self._invocation, self._parts = store, invocation, parts
        self._columns, self._kinds = set(store.run_columns()), store.facts("kind")

    def add(self, rows: Sequence[Row]) -> list[tuple[str, int, str]]:
        """Returns, as failures, the runs that were done again and ended otherwise. They are not stored."""
        failures = [failure for row in rows if (failure := self._parts and self._mismatch(row))]
        refused = {failure[:2] for failure in failures}
        rows = [row for row in rows if row[:2] not in refused]
        for names, alike in groupby(rows, key=lambda row: tuple(row.values)):
            self._insert(names, list(alike))
        kept = ((*row[:2], *part) for row in rows for part in row.kept.items())
        self._store.db.executemany("REPLACE INTO kept VALUES (?, ?, ?, ?)", kept)
        return failures

    def _mismatch(self, row: Row) -> tuple[str, int, str] | None:
        ours = {
            name: value for name, value in row.values.items() if name in our_columns() and name != BURN_IN
        }
        found = differences(ours, self._store.run(row.cell, row.repeat) or {})
        if not found:
            return None
        return (
            *row[:2],
            f"Done again, it differs from the stored row ({found[0]}). Your code may draw random numbers of "
            "its own, or a measure may change the model. Mend that, or remove the run.",
        )

    def _insert(self, names: tuple[str, ...], rows: list[Row]) -> None:
        for name in names:
            if name not in self._columns:
                self._store.db.execute(f"ALTER TABLE runs ADD COLUMN {quoted(name)}")
                self._columns.add(name)
            if name not in our_columns() and name not in RUN_KEYS:
                self._note_kind(name, (row.values[name] for row in rows))
        columns = [quoted(name) for name in names]
        self._store.db.executemany(
            f"INSERT INTO runs (cell, repeat, cpu_seconds, invocation, parts, {', '.join(columns)}) "
            f"VALUES (?, ?, ?, ?, ?{', ?' * len(names)}) ON CONFLICT (cell, repeat) DO UPDATE SET "
            f"parts = parts | excluded.parts, {', '.join(f'{name} = excluded.{name}' for name in columns)}",
            ((*row[:2], row.seconds, self._invocation, self._parts, *row.values.values()) for row in rows),
        )

    def _note_kind(self, name: str, values: Iterable[Any]) -> None:
        """SQLite keeps no difference between True and 1, and a summary must know what it can average."""
        kinds = {
            {bool: "flag", str: "text"}.get(type(value), "number") for value in values if value is not None
        }
        kind = wider_kind(*kinds, self._kinds.get(name, "flag"))
        if kinds and kind != self._kinds.get(name):
            self._kinds[name] = kind
            self._store.set_fact("kind", name, kind)
