"""From what a command says, and what its folder holds, to the plans to carry out."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from experiments.planning.plan import Plan, make_plan
from experiments.planning.sweep import (
    DEFAULT_PRESET,
    define_sweep,
    defines_a_table,
    presets,
    read_toml,
    spelt_out,
)
from experiments.storage.folder import inputs_for, stored
from experiments.storage.recall import ADJUSTMENTS, recall_plans
from experiments.storage.store import Store
from model.errors import InputError


def plans_for(
    source: Any,
    values: Mapping[str, Any],
    folder: Path | None,
    sample: int | None = None,
    fetch: bool = True,
    moved: Sequence[str] = (),
) -> tuple[list[Plan], int]:
    """The plans, and the number of runs that are done and in none of them.

    A command that names no sweep, network or parameter means the folder's own sweep, if it has one.
    """
    changes = spelt_out(values)
    with stored(folder) as store:
        if store and source is None and not defines_a_table(changes) and store.cells():
            others = [name for name in changes if name not in ADJUSTMENTS]
            if not others:
                return recall_plans(store, changes, sample, moved)
            if not _began_as_default(store):
                raise InputError(
                    f"{others[0]} cannot be applied to all that {folder} holds. Leave it out to resume the "
                    "folder's sweep, or name a preset, a file, a network or a parameter with it."
                )
        inputs = inputs_for(store)
    if moved:
        raise InputError("--code says where a folder's own code is now, so give it with --out alone.")
    return [make_plan(define_sweep(source, values), sample, fetch, inputs)], 0


def _began_as_default(store: Store) -> bool:
    """Such as 'run --no-baseline --out DIR', which the same command must resume."""
    first = next(iter(store.invocations()), {}).get("definition", {}).get("block", [{}])[0]
    preset = read_toml(presets()[DEFAULT_PRESET])
    return all(first.get(key) == value for key, value in preset.items() if isinstance(value, list))
