"""Compare the runs that were done afresh with those of the folder that they were taken from."""

import csv
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from experiments.planning.plan import Plan
from experiments.planning.repeats import has, union
from experiments.planning.seeds import run_id
from experiments.planning.wording import count
from experiments.storage.layout import Layout
from experiments.storage.runs import BOOKKEEPING, decode, is_same
from experiments.storage.store import Store
from experiments.storage.tables import RESULTS, cell_text, replacing

DIFFERENCES = "differences.csv"


class Difference(NamedTuple):
    """``place`` is where the original value stands: in the store or in the table."""

    run_id: str
    column: str
    original: Any
    afresh: Any
    place: str


class Comparison(NamedTuple):
    differing: int
    text: str


def compare(plans: Sequence[Plan], folder: Path) -> Comparison | None:
    """Write the differences from the plans' origin into the folder. None if they have no origin."""
    if (origin := plans[0].origin) is None:
        return None
    asked: dict[str, Sequence[int]] = {}
    for cell, repeats in (item for plan in plans for item in plan.asked.items()):
        asked[cell] = union(asked.get(cell, ()), repeats)
    with Store(origin, untouched=True) as old, Store(folder) as new:
        compared, absent = 0, 0
        for cell, repeats in asked.items():
            theirs = set(old.finished(cell))
            ours = [repeat in theirs for repeat in new.finished(cell) if has(repeats, repeat)]
            compared, absent = compared + sum(ours), absent + ours.count(False)
        notes = [f"It had not finished {count(absent, 'other run')}."] * bool(absent)
        if removed := sum(map(len, old.removed().values())):
            notes.append(f"{count(removed, 'repeat')} had been removed from its parameter sets.")
        found = chain(_in_store(old, new, asked), _in_table(old, new, asked, notes))
        differing, first = _write(folder / DIFFERENCES, found)
    if first:
        text = (
            f"Runs that differ from {origin}: {differing:,} of {compared:,}; see {folder / DIFFERENCES}. In "
            f"{first.run_id}, {first.column} is {first.afresh}, and {first.place} has {first.original}."
        )
    else:
        text = f"Compared {count(compared, 'run')} with {origin}" + (": none differs." if compared else ".")
    return Comparison(differing, " ".join([text, *notes]))


def _write(path: Path, differences: Iterable[Difference]) -> tuple[int, Difference | None]:
    """Returns the number of runs that differ, and the first difference. With none there is no file."""
    runs, first = set[str](), None
    with replacing(path) as stream:
        writer = csv.writer(stream)
        writer.writerow(Difference._fields)
        for difference in differences:
            writer.writerow(map(cell_text, difference))
            runs.add(difference.run_id)
            first = first or difference
    if not first:
        path.unlink()
    return len(runs), first


def _in_store(old: Store, new: Store, asked: Mapping[str, Sequence[int]]) -> Iterator[Difference]:
    """A value that the original lacks cannot differ: an earlier version did not measure it."""
    for cell, repeats in asked.items():
        for repeat in new.finished(cell):
            if not (has(repeats, repeat) and (original := old.run(cell, repeat))):
                continue
            name, afresh, kept = run_id(cell, repeat), new.run(cell, repeat) or {}, new.kept(cell, repeat)
            for column, value in original.items():
                if value is not None and column not in BOOKKEEPING and not is_same(afresh.get(column), value):
                    yield Difference(name, column, value, afresh.get(column), "its store")
            for part, content in old.kept(cell, repeat).items():
                if part in kept and not _is_same_part(part, content, kept[part]):
                    yield Difference(name, f"the kept {part}", "other values", "as stored here", "its store")


def _is_same_part(part: str, one: bytes, other: bytes) -> bool:
    """Two machines may compress one array into different bytes."""
    if one == other or part == "labels":
        return one == other
    old, new = decode(one), decode(other)
    shared = [name for name in old.dtype.names or () if name in (new.dtype.names or ())]
    pairs = [(old[name], new[name]) for name in shared] or [(old, new)]
    return old.shape == new.shape and all(
        np.allclose(a, b, rtol=1e-12, atol=1e-15, equal_nan=True) for a, b in pairs
    )


def _in_table(
    old: Store, new: Store, asked: Mapping[str, Sequence[int]], notes: list[str]
) -> Iterator[Difference]:
    """The table is what people read, and it may have been edited. Only edits are news here."""
    layout, place, listed = Layout(old), f"its {RESULTS}", set[str]()
    cells = {cell.id: cell for cell in layout.cells}
    for row in _rows_of(old.folder / RESULTS, notes):
        listed.add(name := row["run_id"])
        cell, _, number = name.rpartition("-")
        repeat = int(number) if number.isdecimal() and len(number) < 12 else -1
        if cell not in cells or not (stored := old.run(cell, repeat)):
            yield Difference(name, "the row", "a run that its store lacks", "absent", place)
        elif has(asked.get(cell, ()), repeat) and (afresh := new.run(cell, repeat)):
            shared = dict(zip(layout.cell_columns, layout.values(cells[cell]), strict=True))
            for column, value in (shared | afresh).items():
                shown = None if column in ("point", *BOOKKEEPING) else row.get(column)
                if shown and not (_shows(shown, value) or _shows(shown, stored.get(column))):
                    yield Difference(name, column, shown, value, place)
    unlisted = sum(run_id(cell, repeat) not in listed for cell in cells for repeat in old.finished(cell))
    if listed and unlisted:
        notes.append(f"Its {RESULTS} leaves out {count(unlisted, 'run')} that its store holds.")


def _rows_of(path: Path, notes: list[str]) -> Iterator[dict[str, str]]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as stream:
            rows = csv.DictReader(stream)
            if "run_id" not in (rows.fieldnames or ()):
                raise csv.Error("it has no column run_id between commas")
            yield from (row for row in rows if row["run_id"])
    except (OSError, UnicodeError, csv.Error) as error:
        reason = getattr(error, "strerror", None) or error
        notes.append(f"Only its store was compared, since its {RESULTS} cannot be read ({reason}).")


def _shows(text: str, value: Any) -> bool:
    """Whether a cell of a table, which a spreadsheet may have saved with fewer digits, holds a value."""
    if value is None or isinstance(value, str):
        return text in (value, cell_text(value), "nan" if value is None else value)
    try:
        number = float({"true": "1", "false": "0"}.get(text.lower(), text))
    except ValueError:
        return False
    return number == value or (
        isinstance(value, float) and math.isclose(number, value, rel_tol=1e-8, abs_tol=1e-9)
    )
