"""Version 1 of the store, which had a fixed column for each parameter. Its layout must never change.

Reading converts its cells into temporary tables, and so writes nothing. Only a command that has claimed the
folder migrates it. The table of runs is the same in both versions, but for one added column.
"""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from experiments.planning.seeds import cell_id
from experiments.planning.setting import SEEDS, Setting

PARAMETERS = (
    *("confidence_bound", "compromise", "initial_weight", "reinforcement", "decay", "engagement"),
    *("weight_distribution", "weight_rule", "opinion_rule", "selection", "tolerance", "max_interactions"),
)
MEASURES = (
    *("interactions", "major_clusters", "minor_clusters", "entropy", "effective_edges", "mean_weight"),
    "compromise_share",
)
_CELL = ("network", *PARAMETERS, "baseline")
_STATISTICS = (f"{name}_{what}" for name in (*MEASURES, "log10_interactions") for what in ("mean", "sd"))
HEADERS = {
    "results.csv": ("run_id", *_CELL, "repeat", "graph", *SEEDS, "status", *MEASURES),
    "summary.csv": (*_CELL, "runs", "n", "bailouts", "stalled", *_STATISTICS),
}


class _Asked(NamedTuple):
    label: str
    setting: Setting
    repeats: Sequence[int]


def read_cells(db: sqlite3.Connection) -> list[tuple[str, str, Setting, str]]:
    """Each cell as (id, network, setting, its baseline's id)."""
    rows = db.execute(f"SELECT cell, network, {', '.join(PARAMETERS)} FROM main.cells")
    cells = [(row[0], row[1], Setting(**dict(zip(PARAMETERS, row[2:], strict=True)))) for row in rows]
    baselines = {setting: setting.baseline() for setting in {setting for *_, setting in cells}}
    return [(cell, label, setting, cell_id(label, baselines[setting])) for cell, label, setting in cells]


def read_asked(db: sqlite3.Connection) -> Iterator[tuple[str, Sequence[int]]]:
    """The repeats that each command asked of each cell, worked out again from its definition."""
    from experiments.planning.plan import draw_sample

    for (text,) in db.execute("SELECT DISTINCT definition FROM invocations").fetchall():
        definition, repeats = json.loads(text), dict[tuple[str, Setting], int]()
        for block in definition["block"]:
            rows = product(*(block[name] for name in PARAMETERS))
            settings = {Setting(**dict(zip(PARAMETERS, row, strict=True))).canonical() for row in rows}
            settings |= {setting.baseline() for setting in settings if block["baseline"]}
            for key in product(block["network"], settings):
                repeats[key] = max(block["repeats"], repeats.get(key, 0))
        cells = [_Asked(*key, range(n)) for key, n in repeats.items()]
        if definition["sample"] is not None:
            cells.sort(key=lambda cell: (cell.label, cell.setting.order))
            cells = draw_sample(cells, definition["sample"], definition["seed"])
        yield from ((cell_id(cell.label, cell.setting), cell.repeats) for cell in cells)
