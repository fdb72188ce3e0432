"""What a plan and a folder must agree on, so that no table mixes runs that mean different things."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any, NamedTuple

from experiments.planning.extras import AVERAGE, BURN_IN, Extras
from experiments.planning.inputs import MEASURE, input_key, is_untyped_record
from experiments.planning.networks import READ_OTHERWISE
from experiments.planning.plan import Plan
from experiments.planning.setting import DIRECTED, DURATION, FRESH, OPINIONS, VARIATIONS, Setting
from experiments.storage.columns import LOG_TIME, Column, column_for, describe, is_users, our_columns
from experiments.storage.runs import BOOKKEEPING
from experiments.storage.store import INPUT, Store, StoredCell
from model.catalogue import NEW_IN_1_2, catalogue
from model.errors import InputError
from model.version import STREAM_VERSION

_MUST_AGREE = {
    "largest_component": "another choice of largest_component",
    "graphs": "another number of graphs",
    OPINIONS: "other initial opinions",
}
_MUST_AGREE_IF_KNOWN = {
    "fingerprint": READ_OTHERWISE.rstrip("."),
    DIRECTED: "has other directions",
    "node_digest": "has other labels or node attributes",
    "tie_digest": "has other attributes on its ties",
}
# Columns of the other tables, which carry every parameter's column too.
_RESERVED = (*BOOKKEEPING, LOG_TIME, "opinions", "history", "density", "labels")
_BESIDE_PARAMETERS = (
    *("runs", "n", "bailouts", "stalled", "finished", "measure", "dropped", "mean", "sd", "low", "high"),
    *("node", "opinion", "cluster", "share"),
)
_IDENTITY = re.compile(r"(.*)@[0-9a-f]{12,16}", re.S)


class _Meaning(NamedTuple):
    """What gives the runs of a plan or a store their meaning. Cells are (network, setting)."""

    sweep: dict[str, Any]
    networks: dict[str, dict]
    records: dict[str, dict]
    columns: list[tuple[str, str]]  # a user's, as (name, role)
    design: list[str]
    cells: list[tuple[str, Setting]]
    settled: list[tuple[str, Setting]]  # the cells whose code and files may no longer be edited


def _held(store: Store, settled: list[StoredCell]) -> _Meaning:
    return _Meaning(
        store.facts("sweep"),
        store.facts("network"),
        store.facts(INPUT),
        [(row[0], row[1]) for row in store.facts("column").values()],
        json.loads(store.attachment("design", "") or "[]"),
        [(cell.network, cell.setting) for cell in store.cells()],
        [(cell.network, cell.setting) for cell in settled],
    )


def _planned(plan: Plan) -> _Meaning:
    cells = [(cell.network.label, cell.setting) for cell in plan.cells]
    return _Meaning(
        {"seed": plan.seed, "stream_version": STREAM_VERSION},
        {label: network.facts for label, network in plan.inputs.networks.items()},
        plan.inputs.records,
        [(column.name, column.role) for column in own_columns(plan)],
        plan.design,
        cells,
        cells,
    )


def own_columns(plan: Plan) -> list[Column]:
    """The parameters and measures that the user's code declares."""
    declared = [item for one in plan.catalogues for item in (*one.parameters.items(), *one.measures.items())]
    columns = [column_for(name, one) for name, one in declared]
    found = [column for column in columns if is_users(column)]
    return list(
        dict.fromkeys(found + [column_for(name, code.object) for name, code in plan.measures.items()])
    )


def check_names(plan: Plan) -> None:
    """Refuse a column of the user's whose name is taken. To SQLite, upper and lower case are the same."""
    own = own_columns(plan)
    known = our_columns() | {column.name: column for column in own}
    taken = {name.lower() for name in (*our_columns(), *_RESERVED)} - NEW_IN_1_2
    taken |= {name for cell in plan.cells for name in NEW_IN_1_2 if name in cell.setting} - {
        column.name for column in own if column.role == "parameter"
    }
    declared = {name for one in plan.catalogues for name in one.measures}
    for column in own:
        name = column.name
        others = {other: one for other, one in known.items() if other != name}
        clashes = any(other.name.lower() == name.lower() and other[:2] != column[:2] for other in own)
        if (
            clashes
            or name.lower() in taken
            or describe(name, others).role != "other"
            or (name in declared and name in plan.measures)
            or (column.role == "parameter" and name in _BESIDE_PARAMETERS)
        ):
            raise InputError(f"The tables already have a column called {name}. Rename your {column.role}.")


def check_agreement(store: Store, plan: Plan) -> None:
    """Refuse a plan whose runs would not mean what the folder's do."""
    if store.facts("sweep").get("seed") is not None and store.shard != plan.shard:
        held = (
            f"shard {store.shard}. Give --shard {store.shard}"
            if store.shard
            else "a whole sweep. Leave --shard out"
        )
        raise InputError(f"{store.folder} holds {held}, or use another folder: each shard needs its own.")
    conflict = next(_conflicts(_held(store, store.cells_with_runs()), _planned(plan)), None)
    if plan.origin and not conflict:
        with Store(plan.origin, untouched=True) as origin:
            conflict = disagreement(store, origin)
    if conflict:
        raise InputError(
            f"{store.folder} holds a conflicting sweep: {conflict}. Nothing was changed. Use another folder, "
            "give what this one was made with, or take its runs out with the command 'remove'."
        )


def disagreement(store: Store, other: Store) -> str | None:
    """How a store's runs mean something else than another's, if they do."""
    one, two = (_held(each, each.cells()) for each in (store, other))
    return next(chain(_conflicts(one, two), _edited_records(one, two)), None)


def edited_parts(store: Store, extras: Extras, measures: Mapping[str, Any]) -> dict[str, str]:
    """The measures and averages that the folder holds in another form, each with what to say of it."""
    records, edited = store.facts(INPUT), {}
    for name, code in measures.items():
        record = records.get(input_key(MEASURE, name))
        if record and record["identity"] != code.identity and not is_untyped_record(record, code):
            edited[name] = (
                f"The code of {name} has changed, so its stored values are dropped and measured again."
            )
    burn_in = store.facts("sweep").get(BURN_IN)
    if None not in (burn_in, extras.burn_in) and burn_in != extras.burn_in:
        edited[BURN_IN] = (
            f"burn_in was {burn_in:g}, so the columns *{AVERAGE} are dropped and measured again."
        )
    return edited


def _conflicts(one: _Meaning, other: _Meaning) -> Iterator[str]:
    """How ``one``, which each sentence calls "it", differs from ``other``."""
    for key, words in (
        ("stream_version", "random stream is version"),
        ("seed", "seed is"),
        (BURN_IN, "burn_in is"),
    ):
        if key in one.sweep and key in other.sweep and one.sweep[key] != other.sweep[key]:
            yield f"its {words} {one.sweep[key]}, not {other.sweep[key]}"
    for label in sorted(one.networks.keys() & other.networks.keys()):
        stored, asked = one.networks[label], other.networks[label]
        for key, difference in _MUST_AGREE_IF_KNOWN.items():
            if stored.get(key) and asked.get(key) and stored[key] != asked[key]:
                yield f"its {label} {difference}"
        yield from (
            f"its {label} has {text}" for key, text in _MUST_AGREE.items() if stored[key] != asked[key]
        )
    if one.design and other.design and (FRESH in one.design[0]) != (FRESH in other.design[0]):
        yield f"its design was run {'with' if FRESH in one.design[0] else 'without'} {FRESH}"
    if any(old != new for old, new in zip(one.design, other.design, strict=False)):
        yield "its design has other points, and a design can grow only at its end"
    columns = {column[0].lower(): column for column in one.columns}
    for column in other.columns:
        if columns.get(column[0].lower(), column) != column:
            yield f"it has another column called {column[0]}"
    yield from _stopping_conflicts(one.cells, other.cells)
    yield from _edits(one, other)


def _edited_records(one: _Meaning, other: _Meaning) -> Iterator[str]:
    """Code whose name in the tables does not show an edit: a measure, or what an earlier version named."""
    for key in sorted(one.records.keys() & other.records.keys()):
        first, second = one.records[key], other.records[key]
        if not (_is_same_code(first, second) or _is_same_code(second, first)):
            yield f"the code of its {first['argument']} {first.get('column', first['name'])} was different"


def _is_same_code(older: dict, newer: dict) -> bool:
    """A record of version 1.0 does not say what its name covers, and one of 1.1 left out Numba's types."""
    name = older.get("covers", older["identity"])
    if name == newer.get("untyped") and older.get("other_sources") == newer["other_sources"]:
        return True
    return older["identity"] == newer["identity"] and ("covers" not in older or name == newer.get("covers"))


def _stopping_conflicts(*sides: list[tuple[str, Setting]]) -> Iterator[str]:
    """Several stopping rules in one folder must be asked for together, never mixed by accident."""
    names = [name for name, one in catalogue().parameters.items() if one.stopping and name != DURATION]
    old, new = defaultdict[tuple, set](set), defaultdict[tuple, set](set)
    for values, cells in zip((old, new), sides, strict=True):
        for label, setting in cells:
            for name in names if DURATION not in setting else ():
                values[label, name].add(getattr(setting, name))
    for label, name in sorted(old.keys() & new.keys()):
        one, other = old[label, name], new[label, name]
        if not (one <= other or other <= one):
            was, asked = (", ".join(f"{value:g}" for value in sorted(side)) for side in (one, other))
            yield f"its {name} on {label} is {was}, not {asked}"


def _edits(one: _Meaning, other: _Meaning) -> Iterator[str]:
    """Code or a file has been edited if the other has its name with another digest, and not with the old."""
    old, new = (_identities(side.settled, one.records | other.records) for side in (one, other))
    for key in sorted(old.keys() & new.keys()):
        argument, name, label = key
        # Sequences have no name to be the same by, and the tables tell them apart.
        if old[key] - new[key] and new[key] - old[key] and not (label and name == "values"):
            kind = "rule" if argument.endswith("_rule") else {VARIATIONS: "variation"}.get(argument, argument)
            yield (
                f"its {name} gave other values on {label}"
                if label
                else f"the code of its {kind} {name} was different"
            )


def _identities(cells: Iterable[tuple[str, Setting]], records: dict) -> dict[tuple[str, str, str], set[str]]:
    """The identities in use, by (argument, name, network). Only per-agent values depend on the network."""
    found = defaultdict[tuple[str, str, str], set[str]](set)
    texts = {
        (label, *item) for label, setting in cells for item in setting.items() if isinstance(item[1], str)
    }
    texts |= {(label, "network", label) for label, *_ in texts if input_key("network", label) in records}
    for label, argument, text in texts:
        for identity in text.split() if argument == VARIATIONS else [text]:
            match = _IDENTITY.fullmatch(identity)
            is_data = records.get(input_key(argument, identity), {}).get("data")
            found[argument, match[1] if match else identity, label if is_data else ""].add(identity)
    return found
