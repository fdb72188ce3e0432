"""Claim a folder for a sweep: one process at a time, and never two sweeps that disagree."""

import errno
import json
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from tempfile import TemporaryFile
from uuid import uuid4

from filelock import FileLock, Timeout

from experiments.planning.inputs import Inputs
from experiments.planning.plan import Plan
from experiments.planning.repeats import has
from experiments.planning.seeds import cell_id
from experiments.planning.source import pack
from experiments.planning.wording import count
from experiments.storage.columns import our_columns
from experiments.storage.conflicts import check_agreement, check_names, edited_parts, own_columns
from experiments.storage.copying import copy_description
from experiments.storage.runs import forget_part, number_parts
from experiments.storage.share import lower_repeats
from experiments.storage.store import INPUT, STORE_NAME, Store, no_locks
from experiments.storage.tables import PAIRED, RESULTS, SUMMARY
from model.errors import InputError
from model.version import STREAM_VERSION

LOCK_NAME = ".lock"


def writable(folder: Path, remedy: str = "Use another folder.") -> None:
    """Make a folder, or say why nothing can be written there."""
    probe = folder / f".probe-{uuid4().hex}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. {remedy}") from None


def _check_locks(folder: Path) -> None:
    """SQLite needs these locks. Without them it would wait two minutes, or report an error of the disk."""
    if sys.platform != "win32":
        import fcntl

        with TemporaryFile(dir=folder) as probe:
            try:
                fcntl.lockf(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError:
                raise no_locks(folder) from None


def trouble(error: OSError | sqlite3.Error) -> str:
    """The remedy for an error in reading or writing a folder."""
    if getattr(error, "sqlite_errorname", "").startswith("SQLITE_BUSY"):
        return (
            "Close the program that has the store open. If there is none, the file system may have no file "
            "locks: use a folder on a local disk."
        )
    return "Free some disk space, or close the program that has its files open."


@contextmanager
def stored(folder: Path | None, untouched: bool = False) -> Iterator[Store | None]:
    """The folder's store for reading, or None if it holds no sweep yet."""
    store = None
    if folder is not None and (folder / STORE_NAME).is_file():
        with suppress(Store.Empty):
            store = Store(folder, untouched=untouched)
    with store or nullcontext():
        yield store


def inputs_for(store: Store | None) -> Inputs:
    """An empty ``Inputs`` that knows what the folder calls its own."""
    return Inputs(store.facts(INPUT), store.facts("network")) if store else Inputs()


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system releases this lock when its holder dies, so a killed sweep leaves nothing to clean up."""
    writable(folder)
    _check_locks(folder)
    lock = FileLock(folder / LOCK_NAME, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"{folder} is in use by another sweep. Wait for it to end, or use another folder."
        ) from None
    except (OSError, NotImplementedError) as error:
        if getattr(error, "errno", errno.ENOSYS) in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
            raise no_locks(folder) from None
        raise InputError(f"Cannot write to {folder}: {error}. Use another folder.") from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def claim(folder: Path, plan: Plan) -> Iterator[Store]:
    """Lock the folder and open its store, with the plan recorded. A refusal changes nothing."""
    check_folder(folder, plan)
    with locked(folder), Store(folder, create=True) as store:
        check_agreement(store, plan)  # again: another sweep may have come and gone before the lock
        _record(store, plan)
        yield store


def check_folder(folder: Path, plan: Plan) -> bool:
    """Refuse a folder that the plan cannot go into, without writing. Return whether it holds a sweep."""
    check_names(plan)
    check_place(folder)
    with stored(folder) as store:
        if store:
            check_agreement(store, plan)
        return store is not None


def check_place(folder: Path) -> None:
    """Refuse a file, or a folder whose tables are not ours."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a folder for the results.")
    if not (folder / STORE_NAME).exists():
        for name in (RESULTS, SUMMARY, PAIRED):
            if (folder / name).exists():
                raise InputError(
                    f"{folder} has a {name} but no {STORE_NAME}, so it would be overwritten. "
                    "Use another folder."
                )


def _record(store: Store, plan: Plan) -> None:
    if plan.origin:
        with Store(plan.origin, untouched=True) as origin:
            copy_description(origin, store)
    facts = store.facts("sweep")
    for name, notice in edited_parts(store, plan.extras, plan.measures).items():
        forget_part(store, name)
        store.set_fact("file", RESULTS, "outdated")  # so that the table with the old values is kept
        plan.inputs.notices.append(notice)
    number_parts(store, plan.extras.parts)
    store.set_fact("sweep", "seed", plan.seed)
    store.set_fact("sweep", "stream_version", STREAM_VERSION)
    store.set_fact("sweep", "shard", plan.shard and str(plan.shard))
    store.set_fact("sweep", "named", sorted({*facts.get("named", ()), *plan.named & our_columns().keys()}))
    if plan.extras.burn_in is not None:
        store.set_fact("sweep", "burn_in", plan.extras.burn_in)
    for column in own_columns(plan):
        store.set_fact("column", column.name, column)
    _record_inputs(store, plan.inputs)
    _record_cells(store, plan)
    _record_asked(store, plan)


def _record_cells(store: Store, plan: Plan) -> None:
    ids = [cell_id(cell.network.label, cell.setting) for cell in plan.cells]
    store.add_cells(
        (name, cell.network.label, cell.setting, cell_id(cell.network.label, cell.baseline or cell.setting))
        for name, cell in zip(ids, plan.cells, strict=True)
    )
    for name, cell in zip(ids, plan.cells, strict=True):
        if cell.setting in plan.placeholders:
            store.set_fact("idle", name, plan.placeholders[cell.setting])
    if len(plan.design) > len(json.loads(store.attachment("design", "") or "[]")):
        store.attach("design", "", json.dumps(plan.design).encode())
    points = ((point, cell_id(label, setting)) for point, label, setting in plan.points)
    store.add_points((point, cell) for point, cell in points if cell in plan.asked)


def _record_asked(store: Store, plan: Plan) -> None:
    store.add_deals(plan.deals)
    if plan.sets_repeats and (given_up := lower_repeats(store, plan.asked)):
        plan.inputs.notices.append(
            f"With fewer repeats, the folder no longer asks for {count(given_up, 'unfinished run')}. "
            "The finished ones stay."
        )
    store.ask(plan.asked.items(), plan.extras)
    if not plan.is_recalled:
        removed = store.removed().items()
        if back := [
            (cell, k) for cell, repeats in removed for k in repeats if has(plan.asked.get(cell, ()), k)
        ]:
            store.db.executemany("DELETE FROM removed WHERE cell = ? AND repeat = ?", back)
            plan.inputs.notices.append(
                f"This command asks again for {count(len(back), 'removed run')}. To add repeats without "
                "them, give only --out and --repeats."
            )


def _record_inputs(store: Store, inputs: Inputs) -> None:
    networks = store.facts("network")
    for (kind, name), value in inputs.attachments.items():
        # The copy must have the labels and attributes that a user's code is now the first to read.
        is_read = name in networks and {"node_digest", "tie_digest"} & (
            inputs.networks[name].facts.keys() - networks[name].keys()
        )
        if is_read or store.attachment(kind, name) is None:
            store.attach(kind, name, pack(value))
    for label, network in inputs.networks.items():
        store.set_fact("network", label, networks.get(label, {}) | network.facts)
    for key, record in inputs.records.items():
        store.set_fact(INPUT, key, record)
