"""What ``run --dry-run`` prints: the runs of a sweep, what is left of them, and the disk space they need."""

import sys
from collections import Counter
from pathlib import Path

from experiments.planning.plan import Plan
from experiments.planning.wording import count, size
from experiments.running.backlog import Backlog
from experiments.storage.conflicts import check_names, edited_parts
from experiments.storage.folder import check_folder
from experiments.storage.runs import parts_mask
from experiments.storage.space import disk_space, shortage
from experiments.storage.store import Store
from model.networks import dataset_is_local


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
    print(f"{count(runs.total() + done, 'run')} in {f'shard {plans[0].shard}' if plans[0].shard else 'all'}.")
    if runs:
        print(f"Those listed need about {size(sum(map(disk_space, plans)))} of disk space.")
    if problem := out and shortage(plans, out):
        print(problem, file=sys.stderr)
    if started:
        print(f"{left:,} still to do in {out}.")
