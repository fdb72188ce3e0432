"""How much disk space a plan needs, and whether there is that much."""

import math
import shutil
from collections.abc import Sequence
from pathlib import Path

from experiments.planning.contacts import CONTACTS
from experiments.planning.extras import STEPS
from experiments.planning.plan import Cell, Plan
from experiments.planning.repeats import count_missing
from experiments.planning.seeds import cell_id
from experiments.planning.setting import DURATION
from experiments.planning.wording import size
from experiments.storage.folder import stored
from experiments.storage.runs import parts_mask
from experiments.storage.store import Store

# In bytes, as measured on folders of the paper's model.
_RUN, _CELL, _OWN_MEASURE = 450, 3200, 30
_KEPT_PART, _AGENT, _MOMENT = 200, 8, 110
_TIE, _MEETING = 4, 14


def disk_space(plan: Plan, store: Store | None = None) -> float:
    """A rough count of the bytes that the plan's runs take, less those that ``store`` has already."""
    space, parts = 0.0, parts_mask(store, plan.extras) if store else 0
    for cell in plan.cells:
        finished = store.finished(cell_id(cell.network.label, cell.setting), parts) if store else ()
        if runs := count_missing(cell.repeats, finished):
            space += _CELL + runs * _run_space(plan, cell)
    return space


def shortage(plans: Sequence[Plan], folder: Path) -> str | None:
    """What to say if the runs that the folder lacks cannot fit on its disk."""
    disk = shutil.disk_usage(next(place for place in (folder, *folder.absolute().parents) if place.exists()))
    if not disk.total or sum(map(disk_space, plans)) <= disk.free:  # some file systems tell no size
        return None
    with stored(folder) as store:
        needed = sum(disk_space(plan, store) for plan in plans)
    if needed <= disk.free:
        return None
    return (
        f"These runs need about {size(needed)} of disk space, and {folder} has {size(disk.free)} free. "
        "Give fewer --repeats, keep less of each run, or use another disk."
    )


def _run_space(plan: Plan, cell: Cell) -> float:
    extras = plan.extras
    space: float = _RUN * (1 + (extras.burn_in is not None)) + _OWN_MEASURE * len(extras.measures)
    if "opinions" in extras.keep:
        space += _KEPT_PART + _AGENT * cell.network.nodes
    end = cell.setting.get(DURATION, min(cell.network.effort, cell.setting.max_interactions)) + 1
    if "meetings" in extras.keep:
        space += _KEPT_PART + _MEETING * min(
            end, plan.inputs.lengths.get(cell.setting.get(CONTACTS, ""), end)
        )
    if extras.snapshots:
        space += 2 * _KEPT_PART + len(extras.snapshots) * (
            _AGENT * cell.network.nodes + _TIE * cell.network.edges
        )
    if "history" in extras.keep:
        moments = STEPS if DURATION in cell.setting else 10 * math.log10(end)
        space += 2 * _KEPT_PART + moments * _MOMENT + len(extras.measures) * (_KEPT_PART + 8 * moments)
    return space
