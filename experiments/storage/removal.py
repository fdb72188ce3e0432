"""Take runs out of a folder, so that it is no longer asked for them either, and undo that.

What goes is first copied into a store of its own, so undoing is merging that store back.
"""

import shutil
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from experiments.planning.extras import BURN_IN, PART_NAMES
from experiments.planning.inputs import MEASURE, input_key
from experiments.planning.repeats import without
from experiments.planning.setting import VARIATIONS
from experiments.planning.sweep import spelt_out
from experiments.storage.choosing import choose, count_runs, describe_choice
from experiments.storage.conflicts import disagreement
from experiments.storage.copying import Chosen, copy_description, copy_runs
from experiments.storage.folder import locked
from experiments.storage.runs import forget_part, kept_for
from experiments.storage.store import INPUT, STORE_NAME, Store
from experiments.storage.tables import write_tables
from model.errors import InputError

LAST_REMOVAL = "last-removal"


class Removal(NamedTuple):
    """How many finished runs go, and what to tell the user: first which runs those are."""

    runs: int
    notices: list[str]


def remove_runs(
    folder: Path, run_ids: Collection[str], where: Mapping[str, Any], dry_run: bool = False
) -> Removal:
    """Remove the runs that have one of the ids, if any are given, and match in every column of ``where``."""
    columns = spelt_out(where)
    if len(columns) < len(where):  # leaving a condition out would remove more than was meant
        blank = next(name for name, value in where.items() if not spelt_out({name: value}))
        raise InputError(f"{blank} is None. Give the value of the runs to remove, or leave {blank} out.")
    if not (run_ids or columns):
        raise InputError(
            "Say which runs to remove: give run ids, or values such as --network karate or --c 0.2."
        )
    notices: list[str] = []
    with Store(folder) as store:
        chosen = choose(store, run_ids, columns, notices)
        removal = Removal(count_runs(store, chosen), describe_choice(store, chosen) + notices)
    if not dry_run:
        with locked(folder), Store(folder, create=True) as store:
            _set_aside(store, chosen)
            _delete(store, chosen)
            removal.notices.extend(_rewrite(store))
    return removal


def remove_extras(folder: Path, names: Collection[str], dry_run: bool = False) -> list[str]:
    """Drop a user's measures, what was kept, or the averages (burn_in), and leave the runs."""
    with Store(folder) as store:
        parts = [name for name in store.facts("part") if "+" not in name]
    words = {part: word for word, part in PART_NAMES.items() if word not in parts}
    known = {words.get(part, part): part for part in parts}
    for name in set(names) - set(known):
        raise InputError(
            f"{folder} holds no {name}. What can be dropped from it: {', '.join(known) or 'nothing'}."
        )
    names = [known[name] for name in names]
    if dry_run:
        return []
    with locked(folder), Store(folder, create=True) as store:
        _set_aside(store, kept={part for name in names for part in kept_for(store, name)})
        for cell, repeats, extras in list(store.asked()):
            store.unask(cell, extras)
            store.ask([(cell, repeats)], extras.without(names))
        for name in names:
            forget_part(store, name)
            for kind, fact in ((INPUT, input_key(MEASURE, name)), ("column", name), ("sweep", name)):
                if kind != "sweep" or name == BURN_IN:
                    store.set_fact(kind, fact, None)
            for part in store.facts("part"):
                if name in part.split("+"):
                    store.set_fact("part", part, None)
        return _rewrite(store)


def undo_removal(folder: Path, dry_run: bool = False) -> Removal:
    """Put back what the last removal took. Runs that were added since then stay."""
    aside = folder / LAST_REMOVAL
    with Store(folder) as store:
        if not (aside / STORE_NAME).is_file():
            raise InputError(f"{folder} has no removal to undo. Only the last one can be undone, and once.")
        with Store(aside) as removed:
            if conflict := disagreement(removed, store):
                raise InputError(
                    f"What was removed no longer fits into {folder}: {conflict}. Nothing was changed. "
                    f"{aside} opens as a result folder of its own."
                )
            if dry_run:
                absent = {
                    cell.id: set(removed.finished(cell.id)) - set(store.finished(cell.id))
                    for cell in removed.cells()
                }
                return Removal(count_runs(removed, absent), [])
    with locked(folder), Store(folder, create=True) as store:
        with Store(aside) as removed:
            store.begin()
            copy_description(removed, store)
            number = copy_runs(removed, store)
        store.commit()
        (aside / STORE_NAME).unlink()
        with suppress(OSError):  # the user has put something there
            aside.rmdir()
        notices = write_tables(store)
        store.commit()
    return Removal(number, notices)


def _set_aside(store: Store, chosen: Chosen | None = None, kept: Collection[str] | None = None) -> None:
    draft, aside = store.folder / f".{LAST_REMOVAL}.part", store.folder / LAST_REMOVAL
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir()
    try:
        with Store(draft, create=True) as copy:
            copy.begin()
            copy_description(store, copy)
            copy_runs(store, copy, chosen, kept)
            copy.commit()
        aside.mkdir(exist_ok=True)
        (draft / STORE_NAME).replace(aside / STORE_NAME)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _rewrite(store: Store) -> list[str]:
    store.commit()
    notices = write_tables(store)
    store.commit()
    store.db.execute("VACUUM")  # gives the space back
    return notices


def _delete(store: Store, chosen: Chosen) -> None:
    """A cell that has nothing left goes whole. Of any other, the removed repeats are remembered."""
    db = store.db
    for cell, repeats in chosen.items():
        runs = [(cell, repeat) for repeat in repeats or ()]
        for table in ("runs", "kept", "failures"):
            db.executemany(f"DELETE FROM {table} WHERE cell = ? AND repeat = ?", runs)
        store.mark_removed(runs)
    removed = store.removed()
    wanted = {cell for cell, asked, _ in store.asked() if without(asked, removed.get(cell, ()))}
    for cell, repeats in chosen.items():
        if repeats is None or not (cell in wanted or store.effort(cell)[1]):
            for table in ("runs", "kept", "failures", "asked", "removed", "points", "cells"):
                db.execute(f"DELETE FROM {table} WHERE cell = ?", (cell,))
            store.set_fact("idle", cell, None)
    if not store.points():
        db.execute("DELETE FROM attachments WHERE kind = 'design'")
    _forget_unused(store)


def _forget_unused(store: Store) -> None:
    """So that an edited file or rule can take the place of the one whose runs are gone."""
    cells = store.cells()
    used = {input_key("network", cell.network) for cell in cells}
    for setting in {cell.setting for cell in cells}:
        for name, value in setting.items():
            used.update(input_key(name, one) for one in (value.split() if name == VARIATIONS else [value]))
    for label in store.facts("network"):
        if input_key("network", label) not in used:
            store.set_fact("network", label, None)
            store.db.execute("DELETE FROM attachments WHERE name = ? AND kind != 'design'", (label,))
    for key, record in store.facts(INPUT).items():
        if key not in used and record["argument"] != MEASURE:
            store.set_fact(INPUT, key, None)
            store.db.execute("DELETE FROM attachments WHERE kind = 'values' AND name = ?", (key,))
    if not cells:
        store.db.execute("DELETE FROM deals")
        for name in ("seed", "shard"):
            store.set_fact("sweep", name, None)
