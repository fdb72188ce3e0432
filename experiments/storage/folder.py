"""Claim a folder for a sweep: one process at a time, and never two sweeps that disagree."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from experiments.planning.inputs import pack
from experiments.planning.plan import Plan
from experiments.planning.setting import STOPPING
from experiments.storage.store import STORE_NAME, Store
from experiments.storage.tables import RESULTS, SUMMARY
from model.errors import InputError
from model.version import STREAM_VERSION

LOCK_NAME = ".lock"

_MUST_AGREE = {
    "fingerprint": "other edges (the file has changed, or is read in another way)",
    "largest_component": "another choice of largest_component",
    "graphs": "another number of graphs",
    "initial_opinions": "other initial opinions",
}


@contextmanager
def claim(folder: Path, plan: Plan) -> Iterator[Store]:
    """Lock the folder and open its store, with the plan's inputs recorded. A refusal changes nothing."""
    check_folder(folder, plan)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # The system releases this lock when its holder dies, so a killed sweep leaves nothing to clean up.
        lock = FileLock(folder / LOCK_NAME, timeout=0)
        lock.acquire()
    except Timeout:
        raise InputError(
            f"{folder} is in use by another sweep. Wait for it to end, or use another folder."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Use another folder.") from None
    try:
        with Store(folder, create=True) as store:
            _check_store(store, plan)  # again: another sweep may have come and gone before the lock
            _record(store, plan)
            yield store
    finally:
        lock.release()


def check_folder(folder: Path, plan: Plan) -> bool:
    """Refuse a folder that the plan cannot go into, without writing. Return whether it holds a sweep."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a folder for the results.")
    if not (folder / STORE_NAME).exists():
        for name in (RESULTS, SUMMARY):
            if (folder / name).exists():
                raise InputError(
                    f"{folder} has a {name} but no {STORE_NAME}, so it would be overwritten. "
                    "Use another folder."
                )
        return False
    with suppress(Store.Empty), Store(folder) as store:
        _check_store(store, plan)
        return True
    return False


def _check_store(store: Store, plan: Plan) -> None:
    conflict = next(_conflicts(store, plan), None)
    if conflict:
        raise InputError(
            f"{store.folder} holds a conflicting sweep: {conflict}. Nothing was changed. "
            "Use another folder, or the values that this one was made with."
        )


def _conflicts(store: Store, plan: Plan) -> Iterator[str]:
    facts = store.facts("sweep")
    if facts.get("stream_version", STREAM_VERSION) != STREAM_VERSION:
        yield f"its random stream is version {facts['stream_version']}, not {STREAM_VERSION}"
    if facts.get("seed", plan.seed) != plan.seed:
        yield f"its seed is {facts['seed']}, not {plan.seed}"
    for label, stored in store.facts("network").items():
        if label not in plan.inputs.networks:
            continue
        asked = _network_facts(plan, label)
        for key, difference in _MUST_AGREE.items():
            unread = key == "fingerprint" and asked[key] is None  # a dry run opens no data set
            if stored[key] != asked[key] and not unread:
                yield f"its {label} has {difference}"
        # Several stopping rules in one folder must be asked for together, never mixed by accident.
        for key in STOPPING:
            if not (set(stored[key]) <= set(asked[key]) or set(asked[key]) <= set(stored[key])):
                old, new = (", ".join(f"{value:g}" for value in side[key]) for side in (stored, asked))
                yield f"its {key} on {label} is {old}, not {new}"
    stored_rules = store.facts("rule")
    new_names = {
        (rule["argument"], rule["name"]) for key, rule in plan.inputs.rules.items() if key not in stored_rules
    }
    for key, rule in stored_rules.items():
        edited = key not in plan.inputs.rules and (rule["argument"], rule["name"]) in new_names
        if edited and store.has_runs_with(rule["argument"], rule["identity"]):
            yield f"the code of its rule {rule['name']} was different"


def _network_facts(plan: Plan, label: str) -> dict[str, Any]:
    blocks = [block for block in plan.definition["block"] if label in block["network"]]
    stopping = {key: sorted({value for block in blocks for value in block[key]}) for key in STOPPING}
    return plan.inputs.networks[label].facts | stopping


def _record(store: Store, plan: Plan) -> None:
    store.set_fact("sweep", "seed", plan.seed)
    store.set_fact("sweep", "stream_version", STREAM_VERSION)
    stored = store.facts("network")
    for label, network in plan.inputs.networks.items():
        facts = _network_facts(plan, label)
        if label in stored:
            facts |= {key: sorted({*facts[key], *stored[label][key]}) for key in STOPPING}
        else:
            for kind, value in network.attachments.items():
                store.attach(kind, label, pack(value))
        store.set_fact("network", label, facts)
    for key, rule in plan.inputs.rules.items():
        store.set_fact("rule", key, rule)
