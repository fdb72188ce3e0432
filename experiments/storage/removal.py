"""Take runs out of a folder, so that it is no longer asked for them either."""

import math
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from experiments.planning.extras import BURN_IN, Extras
from experiments.planning.inputs import MEASURE, input_key
from experiments.planning.notation import expand_fields, read_numbers, split_words
from experiments.planning.seeds import split_run_id
from experiments.planning.setting import VARIATIONS, parameters_of
from experiments.planning.sweep import spelt_out
from experiments.planning.values import NUMERIC, several, swept_values
from experiments.storage.folder import locked
from experiments.storage.layout import Layout
from experiments.storage.runs import forget_part
from experiments.storage.store import INPUT, Store
from experiments.storage.tables import write_tables
from model.catalogue import catalogue
from model.errors import InputError, did_you_mean
from model.networks import parse_network_name


def remove_runs(
    folder: Path, run_ids: Collection[str], where: Mapping[str, Any], dry_run: bool = False
) -> tuple[int, list[str]]:
    """Remove the runs that have one of the ids, if any are given, and match in every column of ``where``.

    Returns how many finished runs that is, and what else to tell the user.
    """
    if not (run_ids or where):
        raise InputError(
            "Say which runs to remove: give run ids, or values such as --network karate or --c 0.2."
        )
    notices: list[str] = []
    with Store(folder) as store:
        chosen = _choose(store, run_ids, spelt_out(where), notices)
        number = sum(store.effort(cell)[1] if some is None else len(some) for cell, some in chosen.items())
    if not chosen:
        raise InputError(f"No run in {folder} matches. Take the values from its results.csv.")
    if dry_run:
        return number, notices
    with locked(folder), Store(folder, create=True) as store:
        _delete(store, chosen)
        notices += _rewrite(store)
    return number, notices


def remove_extras(folder: Path, names: Collection[str], dry_run: bool = False) -> list[str]:
    """Drop a user's measures, what was kept, or the averages (burn_in), and leave the runs."""
    with Store(folder) as store:
        known = [name for name in store.facts("part") if "+" not in name]
    for name in set(names) - set(known):
        raise InputError(
            f"{folder} holds no {name}. What can be dropped from it: {', '.join(known) or 'nothing'}."
        )
    if dry_run:
        return []
    with locked(folder), Store(folder, create=True) as store:
        asked = list(store.asked())
        store.db.execute("DELETE FROM asked")
        for cell, repeats, (measures, keep, burn_in) in asked:
            measures, keep = (tuple(name for name in some if name not in names) for some in (measures, keep))
            store.ask([(cell, repeats)], Extras(measures, keep, None if BURN_IN in names else burn_in))
        for name in names:
            forget_part(store, name)
            for kind, fact in ((INPUT, input_key(MEASURE, name)), ("column", name), ("sweep", name)):
                if kind != "sweep" or name == BURN_IN:
                    store.set_fact(kind, fact, None)
            for part in store.facts("part"):
                if name in part.split("+"):
                    store.set_fact("part", part, None)
        return _rewrite(store)


def _rewrite(store: Store) -> list[str]:
    store.commit()
    store.db.execute("VACUUM")  # gives the space back
    notices = write_tables(store)
    store.commit()
    return notices


def _choose(
    store: Store, run_ids: Collection[str], where: dict[str, Any], notices: list[str]
) -> dict[str, set[int] | None]:
    """The repeats to remove of each cell; None for all."""
    layout, named = Layout(store), dict[str, set[int]]()
    for text in run_ids:
        name, repeat = split_run_id(text)
        if store.run(name, repeat) is None:
            raise InputError(
                f"{store.folder} has no finished run {text!r}. Copy a run_id from its results.csv."
            )
        named.setdefault(name, set()).add(repeat)
    wanted = {name: _wanted(layout, name, given, notices) for name, given in where.items()}
    of_runs = [name for name in wanted if name in layout.run_columns]
    query = f"SELECT {store.fields(['repeat', *of_runs])} FROM runs WHERE cell = ?"
    chosen: dict[str, set[int] | None] = {}
    for cell, values in layout.entries():
        row = dict(zip(layout.cell_columns, values, strict=True))
        if not all(_matches(name, row[name], wanted[name]) for name in wanted.keys() & row.keys()):
            continue
        if not (run_ids or of_runs):
            chosen[cell.id] = None
        elif repeats := {
            repeat
            for runs in store.batches(query, cell.id)
            for repeat, *found in runs
            if (not run_ids or repeat in named.get(cell.id, ()))
            and all(_matches(name, value, wanted[name]) for name, value in zip(of_runs, found, strict=True))
        }:
            chosen[cell.id] = repeats
    return chosen


def _wanted(layout: Layout, name: str, given: Any, notices: list[str]) -> list[Any]:
    if name not in layout.columns:
        raise InputError(f"The results have no column {name!r}.{did_you_mean(name, layout.columns)}")
    parameter = parameters_of(catalogue()).get(name)
    if parameter and parameter.kind in NUMERIC:
        return swept_values(parameter, given, notices)
    wanted: list[Any] = []
    if parameter:
        with suppress(InputError):  # a name such as mine@0123abcd is no value that a sweep takes
            wanted += [
                value for value in swept_values(parameter, given, notices) if isinstance(value, str | bool)
            ]
    for item in several(name, given):
        if not isinstance(item, str):
            wanted.append(item)
        elif name == "network":
            texts = expand_fields(name, item, notices)
            wanted += [found.canonical if (found := parse_network_name(text)) else text for text in texts]
            wanted.append(Path(item).name)
        else:
            words = read_numbers(name, item, notices) if item[:1].isdigit() else split_words(item)
            wanted += [{"true": True, "false": False}.get(str(word).lower(), word) for word in words]
    return wanted


def _matches(name: str, value: Any, wanted: Sequence[Any]) -> bool:
    """Code and files match by their identity, or by their name alone."""
    if isinstance(value, str):
        identities = value.split() if name == VARIATIONS else [value]
        names = {*identities, *(identity.rpartition("@")[0] for identity in identities if "@" in identity)}
        return any(str(one).rpartition(".py:")[2] in names for one in wanted)
    if isinstance(value, float):
        return any(isinstance(one, int | float) and math.isclose(one, value, rel_tol=1e-11) for one in wanted)
    return value in wanted


def _delete(store: Store, chosen: Mapping[str, set[int] | None]) -> None:
    db, asked = store.db, [entry for entry in store.asked() if chosen.get(entry[0])]
    for cell, repeats in chosen.items():
        db.execute("DELETE FROM asked WHERE cell = ?", (cell,))
        for table in ("runs", "kept", "failures"):
            if repeats is None:
                db.execute(f"DELETE FROM {table} WHERE cell = ?", (cell,))
            else:
                db.executemany(
                    f"DELETE FROM {table} WHERE cell = ? AND repeat = ?", ((cell, k) for k in repeats)
                )
    for cell, wanted, extras in asked:
        if rest := [repeat for repeat in wanted if repeat not in (chosen[cell] or ())]:
            store.ask([(cell, rest)], extras)
    db.execute("DELETE FROM cells WHERE cell NOT IN (SELECT cell FROM asked UNION SELECT cell FROM runs)")
    db.execute("DELETE FROM points WHERE cell NOT IN (SELECT cell FROM cells)")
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
        store.set_fact("sweep", "seed", None)
