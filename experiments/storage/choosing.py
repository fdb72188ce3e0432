"""Find exactly the runs that a user's ids and values name. What could mean two things is refused."""

import os
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from numbers import Real
from pathlib import Path, PurePosixPath
from typing import Any

from experiments.planning.inputs import input_key
from experiments.planning.notation import expand_fields, read_numbers, split_words
from experiments.planning.seeds import split_run_id
from experiments.planning.setting import VARIATIONS, parameters_of
from experiments.planning.values import NUMERIC, several, swept_values
from experiments.planning.wording import count, listing
from experiments.storage.copying import Chosen
from experiments.storage.layout import Layout
from experiments.storage.store import INPUT, Store, StoredCell
from model.catalogue import catalogue
from model.errors import InputError, did_you_mean
from model.networks import parse_network_name

_MOST_NETWORKS_LISTED = 20


def choose(store: Store, run_ids: Collection[str], where: Mapping[str, Any], notices: list[str]) -> Chosen:
    """The runs that have one of the ids, if any are given, and match in every column of ``where``."""
    layout, named = Layout(store), dict[str, set[int]]()
    for text in run_ids:
        name, repeat = split_run_id(text)
        if store.run(name, repeat) is None:
            raise InputError(
                f"{store.folder} has no finished run {text!r}. Copy a run_id from its results.csv."
            )
        named.setdefault(name, set()).add(repeat)
    rows = [(cell, dict(zip(layout.cell_columns, values, strict=True))) for cell, values in layout.entries()]
    wanted = {name: _wanted(store, layout, rows, name, given, notices) for name, given in where.items()}
    of_runs = [name for name in wanted if name in layout.run_columns]
    query = f"SELECT {store.fields(['repeat', *of_runs])} FROM runs WHERE cell = ?"
    placeholders, spared = _Placeholders(store), Counter[str]()
    chosen: dict[str, set[int] | None] = {}
    for cell, row in rows:
        if not all(_matches(name, row[name], wanted[name]) for name in wanted.keys() & row.keys()):
            continue
        if run_ids and cell.id not in named:
            continue
        if idle := placeholders.among(cell, wanted):
            spared.update(idle)
        elif not (run_ids or of_runs):
            chosen[cell.id] = None
        elif repeats := {
            repeat
            for runs in store.batches(query, cell.id)
            for repeat, *found in runs
            if (not run_ids or repeat in named[cell.id])
            and all(_matches(name, value, wanted[name]) for name, value in zip(of_runs, found, strict=True))
        }:
            chosen[cell.id] = repeats
    notices += [
        f"Left in place: {count(number, 'parameter set')} in which {name} has no effect, so that its column "
        "holds only a placeholder."
        for name, number in spared.items()
    ]
    if not chosen:
        networks = listing(sorted({cell.network for cell in layout.cells}), _MOST_NETWORKS_LISTED) or "none"
        hint = f"Its networks: {networks}." if "network" in where else "Take the values from its results.csv."
        raise InputError(" ".join([f"No run in {store.folder} matches.", *notices, hint]))
    return chosen


def count_runs(store: Store, chosen: Chosen) -> int:
    """How many finished runs are chosen."""
    return sum(store.effort(cell)[1] if some is None else len(some) for cell, some in chosen.items())


def describe_choice(store: Store, chosen: Chosen) -> list[str]:
    """A line for each network, with the chosen runs' values of every parameter that the folder varies."""
    layout, by_network = Layout(store), dict[str, dict[str, dict]]()
    rows = {
        cell.id: dict(zip(layout.cell_columns, layout.values(cell), strict=True)) for cell in layout.cells
    }
    varied = [
        name
        for name in layout.cell_columns
        if layout.columns[name].role == "parameter" and len({row[name] for row in rows.values()}) > 1
    ]
    for cell, row in rows.items():
        if cell in chosen:
            by_network.setdefault(row["network"], {})[cell] = row
    lines = []
    for network, some in list(by_network.items())[:_MOST_NETWORKS_LISTED]:
        runs = count(count_runs(store, {cell: chosen[cell] for cell in some}), "run")
        values = (
            f"{name} {listing(list(dict.fromkeys(row[name] for row in some.values())))}" for name in varied
        )
        lines.append("; ".join([f"  {network}: {runs} of {count(len(some), 'parameter set')}", *values]))
    others = len(by_network) - len(lines)
    return lines + [f"  and {count(others, 'other network')}"] * bool(others)


class _Placeholders:
    """A parameter that has no effect in a cell shows a neutral value there, which nobody asked for."""

    def __init__(self, store: Store) -> None:
        self._recorded = store.facts("idle")

    def among(self, cell: StoredCell, names: Collection[str]) -> list[str]:
        if cell.id in self._recorded:  # with a user's variation, whose code is not run to find out
            return [name for name in names if name in self._recorded[cell.id]]
        parameters, setting = parameters_of(catalogue()), cell.setting
        if not any(name in parameters for name in names):
            return []
        idle, neutral = setting.idle(), setting.canonical()
        return [name for name in names if name in idle and getattr(setting, name) == getattr(neutral, name)]


def _wanted(
    store: Store,
    layout: Layout,
    rows: list[tuple[StoredCell, dict]],
    name: str,
    given: Any,
    notices: list[str],
) -> list[Any]:
    """The values of one column that the user means, as the column has them."""
    if name not in layout.columns:
        raise InputError(f"The results have no column {name!r}.{did_you_mean(name, layout.columns)}")
    parameter = parameters_of(catalogue()).get(name)
    if parameter and parameter.kind in NUMERIC:
        return swept_values(parameter, given, notices)
    items = [os.fspath(item) if isinstance(item, os.PathLike) else item for item in several(name, given)]
    texts = {row[name] for _, row in rows if isinstance(row.get(name), str)}
    present = {one for text in texts for one in _identities(name, text)}
    wanted: list[Any] = []
    for item in items:
        if not isinstance(item, str) or item in present:
            wanted.append(item)
        elif name == "network":
            spelt = expand_fields(name, item, notices)
            wanted += [found.canonical if (found := parse_network_name(text)) else text for text in spelt]
        else:
            is_numbers = re.match(r"-?\.?\d", item) and not present
            words = read_numbers(name, item, notices) if is_numbers else split_words(item)
            wanted += [{"true": True, "false": False}.get(str(word).lower(), word) for word in words]
            with suppress(InputError):  # a name such as mine@0123abcd is no value that a sweep takes
                wanted += swept_values(parameter, item, notices) if parameter else []
    if not present:
        return wanted
    records, networks = store.facts(INPUT), store.facts("network") if name == "network" else {}
    files = {
        one: networks.get(one, {}).get("path") or records.get(input_key(name, one), {}).get("file")
        for one in present
    }
    return [_identity(name, one, files) if isinstance(one, str) else one for one in wanted]


def _identity(column: str, text: str, files: Mapping[str, str | None]) -> str:
    """What the tables call a network, code or values, from that, from a path, or from the name alone."""
    path, _, function = text.rpartition(":") if ".py:" in text else (text, "", "")

    def is_called(identity: str, name: str) -> bool:
        return identity.rpartition("@")[0] == name

    named = {one: file for one, file in files.items() if not function or is_called(one, function)}
    for found in (
        {text} & files.keys() | {one for one, file in named.items() if file and _place(file) == _place(path)},
        {one for one, file in named.items() if file and _ends_with(file, path)},  # the files have moved
        {one for one, file in named.items() if (not file if function else is_called(one, text))},
    ):
        if len(found) > 1:
            choices = [f"{one} ({files[one]})" if files[one] else one for one in sorted(found)]
            raise InputError(
                f"{column} {text} could mean {' or '.join(choices)}. Give the whole name or the whole path."
            )
        if found:
            return found.pop()
    return text


def _place(path: str) -> str:
    return os.path.realpath(os.path.expanduser(path))  # noqa: PTH111  (Path.expanduser can raise)


def _ends_with(file: str, path: str) -> bool:
    parts = Path(path).parts
    return bool(parts) and PurePosixPath(file.replace("\\", "/")).parts[-len(parts) :] == parts


def _identities(column: str, text: str) -> list[str]:
    return text.split() if column == VARIATIONS else [text]


def _matches(column: str, value: Any, wanted: Sequence[Any]) -> bool:
    if isinstance(value, str):
        return any(isinstance(one, str) and one in _identities(column, value) for one in wanted)
    if isinstance(value, float):  # to the twelve digits that a sweep keeps of a list's values
        return any(isinstance(one, Real) and f"{float(one):.12g}" == f"{value:.12g}" for one in wanted)
    return any(value is one or (isinstance(one, Real) and value == one) for one in wanted)
