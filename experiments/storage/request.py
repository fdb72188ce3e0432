"""From what a command says, and what its folder holds, to the plans to carry out."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from experiments.planning.plan import Plan, make_plan
from experiments.planning.shards import Shard, read_shard
from experiments.planning.sweep import (
    DEFAULT_PRESET,
    define_sweep,
    defines_a_table,
    presets,
    read_toml,
    spelt_out,
)
from experiments.planning.values import whole_number
from experiments.storage.folder import inputs_for, stored
from experiments.storage.reloading import check_stream
from experiments.storage.resuming import ADJUSTMENTS, plans_afresh, recall_plans
from experiments.storage.share import Share
from experiments.storage.store import Store
from model.errors import InputError


def plans_for(
    source: Any,
    values: Mapping[str, Any],
    folder: Path | None,
    sample: int | None = None,
    fetch: bool = True,
    moved: Sequence[str] = (),
    shard: Any = None,
) -> tuple[list[Plan], int]:
    """The plans, and the number of runs that are done and in none of them.

    A command that names no sweep, network or parameter means the folder's own sweep, if it has one.
    """
    changes, shard = spelt_out(values), read_shard(shard)
    sample = None if sample is None else whole_number("sample", sample, 1)
    if _is_a_folder(source):
        return _afresh(Path(source).expanduser(), changes, folder, sample, moved, shard), 0
    with stored(folder) as store:
        if store and source is None and not defines_a_table(changes) and store.invocations():
            others = [name for name in changes if name not in ADJUSTMENTS]
            if store.cells() and not others:
                plans, done = recall_plans(store, changes, sample, moved)
                return [replace(plan, shard=shard or plan.shard) for plan in plans], done
            if not _began_as_default(store):
                raise InputError(
                    f"{others[0]} cannot be applied to all that {folder} holds. Leave it out to resume the "
                    "folder's sweep, or name a preset, a file, a network or a parameter with it."
                    if store.cells()
                    else _emptied(store)
                )
        inputs, held = inputs_for(store), Share.held_by(store if shard else None)
    if moved:
        raise InputError("--code says where a folder's own code is now, so give it with --out alone.")
    plan = make_plan(define_sweep(source, values), sample, fetch, inputs)
    return [_sharded(plan, shard, held) if shard else plan], 0


def _is_a_folder(source: Any) -> bool:
    """A preset's name stays that, so a folder of the same name is given as ./NAME."""
    is_path = isinstance(source, str | os.PathLike) and source not in presets()
    return is_path and os.path.isdir(os.path.expanduser(source))  # noqa: PTH111, PTH112  (Path's can raise)


def _afresh(
    origin: Path,
    changes: Mapping[str, Any],
    folder: Path | None,
    sample: int | None,
    moved: Sequence[str],
    shard: Shard | None,
) -> list[Plan]:
    if changes:
        raise InputError(
            f"The sweep of {origin} is done afresh just as it was, so leave {next(iter(changes))} out. "
            "It can be added to the new folder afterwards."
        )
    if folder and folder.resolve() == origin.resolve():
        raise InputError(
            f"To do the sweep of {origin} afresh, name a new folder. To resume it, give --out alone."
        )
    with Store(origin, untouched=True) as store:
        if not store.cells():
            raise InputError(_emptied(store))
        check_stream(store)
        return plans_afresh(store, sample, moved, shard)


def _sharded(plan: Plan, shard: Shard, held: Share) -> Plan:
    cells = dict(zip(plan.asked, plan.cells, strict=True))
    share = replace(held, removed={}).dealing(
        ((name, cell.network.label) for name, cell in cells.items()), shard
    )
    own = [cell._replace(repeats=share.of(name, cell.repeats)) for name, cell in cells.items()]
    return replace(plan, cells=own, shard=shard, deals=share.deals)


def _emptied(store: Store) -> str:
    return f"All runs were removed from {store.folder}. Name a sweep to run, or use 'remove --undo'."


def _began_as_default(store: Store) -> bool:
    """Such as 'run --no-baseline --out DIR', which the same command must resume."""
    first = next(iter(store.invocations()), {}).get("definition", {}).get("block", [{}])[0]
    preset = read_toml(presets()[DEFAULT_PRESET])
    return all(first.get(key) == value for key, value in preset.items() if isinstance(value, list))
