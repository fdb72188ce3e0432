"""Turn a sweep into its table of runs. Only parameter sets are held in memory, never runs."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from experiments.planning.inputs import Inputs, NetworkInput
from experiments.planning.setting import BUILT_IN_RULES, Setting
from experiments.planning.sweep import Sweep
from model.parameters import check_count


class Cell(NamedTuple):
    """One parameter set on one network, and the repeats that are wanted of it."""

    network: NetworkInput
    setting: Setting
    repeats: Sequence[int]


@dataclass(frozen=True)
class Plan:
    """What to run. ``definition`` is the sweep with every default filled in, as the store records it."""

    seed: int
    cells: list[Cell]
    inputs: Inputs
    definition: dict[str, Any]

    @property
    def runs(self) -> int:
        """The number of rows in the table."""
        return sum(len(cell.repeats) for cell in self.cells)


def make_plan(sweep: Sweep, sample: int | None = None, fetch: bool = True) -> Plan:
    """Load the sweep's inputs and list its cells; with ``sample``, only that many runs drawn at random."""
    if sample is not None:
        sample = check_count("sample", sample, minimum=1)
    inputs = Inputs(fetch)
    repeats: dict[tuple[str, Setting], int] = {}
    described = []
    for block in sweep.blocks:
        rules = {
            name: [inputs.add_rule(name, spec) for spec in block.values[name]] for name in BUILT_IN_RULES
        }
        labels = [inputs.add_network(spec, block).label for spec in block.networks]
        settings = block.settings(rules)
        for label in labels:
            for setting in settings:
                repeats[label, setting] = max(block.repeats, repeats.get((label, setting), 0))
        described.append(
            {"network": labels, **block.values, **rules, "repeats": block.repeats, "baseline": block.baseline}
        )
    cells = [
        Cell(inputs.networks[label], setting, range(n)) for (label, setting), n in sorted(repeats.items())
    ]
    if sample is not None:
        cells = _sample(cells, sample, sweep.seed)
    return Plan(sweep.seed, cells, inputs, {"seed": sweep.seed, "sample": sample, "block": described})


def _sample(cells: list[Cell], size: int, seed: int) -> list[Cell]:
    """A simple random sample of the table's rows."""
    total = sum(len(cell.repeats) for cell in cells)
    if size >= total:
        return cells
    rows = sorted(random.Random(seed).sample(range(total), size), reverse=True)
    chosen, start = [], 0
    for cell in cells:
        repeats = []
        while rows and rows[-1] < start + len(cell.repeats):
            repeats.append(rows.pop() - start)
        if repeats:
            chosen.append(cell._replace(repeats=repeats))
        start += len(cell.repeats)
    return chosen
