"""What ``run --dry-run`` prints: the runs of a sweep, what is left of them, and the disk space they need."""

import math
import sys
from collections import Counter
from pathlib import Path

from experiments.planning.extras import STEPS
from experiments.planning.plan import Cell, Plan
from experiments.planning.setting import DURATION
from experiments.running.backlog import Backlog
from experiments.running.progress import count, size
from experiments.storage.conflicts import check_names, edited_parts
from experiments.storage.folder import check_folder
from experiments.storage.runs import parts_mask
from experiments.storage.store import Store
from model.networks import dataset_is_local

# In bytes, as measured on folders of the paper's model.
_RUN, _CELL, _OWN_MEASURE = 450, 3200, 30
_KEPT_PART, _AGENT, _MOMENT = 200, 8, 110


def describe(plans: list[Plan], done: int, out: Path | None) -> None:
    """Check the plans against the folder, without writing, and count their runs."""
    left, sets, runs = 0, Counter[str](), Counter[str]()
    for plan in plans:
        check_names(plan)
        if started := out is not None and check_folder(out, plan):
            with Store(out) as store:
                edited = edited_parts(store, plan.extras, plan.measures)
                plan.inputs.notices += edited.values()
                left += Backlog(plan, store, parts_mask(store, plan.extras, edited)).unfinished
        for notice in dict.fromkeys(plan.inputs.notices):
            print(notice, file=sys.stderr)
        for cell in plan.cells:
            sets[cell.network.label] += 1
            runs[cell.network.label] += len(cell.repeats)
    networks = {label: network for plan in plans for label, network in plan.inputs.networks.items()}
    for label, network in networks.items():
        note = "" if dataset_is_local(network.source.identity) else "  (to be downloaded)"
        amount = f"{count(sets[label], 'parameter set'):>20}  {count(runs[label], 'run'):>14}"
        print(f"{label:<{max(map(len, networks))}}  {amount}{note}")
    print(f"{count(runs.total() + done, 'run')} in all.")
    if runs:
        print(f"Those listed need about {size(sum(map(disk_space, plans)))} of disk space.")
    if started:
        print(f"{left:,} still to do in {out}.")


def disk_space(plan: Plan) -> float:
    """A rough count of the bytes in the folder once the plan is done."""
    return sum(_CELL + len(cell.repeats) * _run_space(plan, cell) for cell in plan.cells)


def _run_space(plan: Plan, cell: Cell) -> float:
    extras = plan.extras
    space: float = _RUN * (1 + (extras.burn_in is not None)) + _OWN_MEASURE * len(extras.measures)
    if "opinions" in extras.keep:
        space += _KEPT_PART + _AGENT * cell.network.nodes
    if "history" in extras.keep:
        end = min(cell.network.effort, cell.setting.max_interactions) + 1
        moments = STEPS if DURATION in cell.setting else 10 * math.log10(end)
        space += 2 * _KEPT_PART + moments * _MOMENT + len(extras.measures) * (_KEPT_PART + 8 * moments)
    return space
