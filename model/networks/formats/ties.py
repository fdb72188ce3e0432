"""Which values stand for a tie: a 0 in a table of all pairs does not, nor a code for a missing answer."""

from dataclasses import replace

import numpy as np

from model.errors import InputError
from model.networks.choices import Candidate, ChoiceNeeded
from model.networks.formats.column_names import names_tie, names_time
from model.networks.formats.layout import Layout
from model.networks.formats.profiles import FLAGS, Profile
from model.networks.network import counted
from model.networks.simplify import RawGraph, as_weight, simplify

__all__ = ["check_codes", "select_ties", "tie_column"]

NO_TIE_CODES = {9, 10, 99, 999, -9, -99}
CERTAIN_TIE_CODE = 11
ALL_PAIRS, MOST_PAIRS = 0.9, 0.6


def select_ties(raw: RawGraph, ties: str | None) -> RawGraph:
    """Apply the option ``ties``. Every node stays."""
    if ties in (None, "all"):
        return raw
    values = np.asarray([] if raw.weights is None else raw.weights, np.float64)
    if np.isnan(values).all():
        raise InputError("its edges have no values for the option ties to choose by. Leave that option out.")
    codes = None if ties == "nonzero" else [as_weight(code) for code in str(ties).split(",")]
    kept = np.nan_to_num(values) != 0 if codes is None else np.isin(values, codes)
    reason = "0 or missing" if codes is None else f"not one of {ties}"
    note = f"Left out {counted(int((~kept).sum()), 'listed pair')} whose value is {reason}."
    return replace(
        raw,
        pairs=np.asarray(raw.pairs).reshape(-1, 2)[kept],
        weights=values[kept] if codes is None else None,  # a code is no strength
        mutual=np.asarray(raw.mutual)[kept] if np.ndim(raw.mutual) else raw.mutual,
        notes=raw.notes if kept.all() else [*raw.notes, note],
    )


def check_codes(raw: RawGraph, ties: str | None) -> None:
    """Ask about a matrix of 0 and 1 with RSiena's codes: 9 is missing, 10 is never a tie, and 11 always."""
    values = np.asarray(raw.weights)
    present = set(np.unique(values).tolist())
    codes = present & {*NO_TIE_CODES, CERTAIN_TIE_CODE}
    if ties is not None or not codes or not present - NO_TIE_CODES or not present - codes <= set(range(1, 7)):
        return
    ends = np.asarray(raw.pairs)[np.isin(values, list(NO_TIE_CODES))]
    fills_row = np.bincount(ends.ravel(), minlength=1).max() >= len(raw.labels) - 1 > 3
    if present - codes <= {1, 2} or fills_row:
        kept, left = (",".join(f"{v:g}" for v in sorted(some)) for some in (present - NO_TIE_CODES, codes))
        raise ChoiceNeeded(
            f"the matrix holds values ({left}) that may be codes, as in RSiena, where 9 is missing, "
            "10 is no tie and 11 is a tie.",
            [Candidate("codes", {"ties": kept}), Candidate("strengths of ties", {"ties": "nonzero"})],
        )


def tie_column(raw: RawGraph, layout: Layout) -> int | None:
    """In a table of all pairs, the column whose zeros say which of them have no tie."""
    ends = layout.chosen[:2]
    columns = [
        column
        for column in layout.profiles
        if column.index not in ends and _may_mark_ties(column, layout.table.is_short)
    ]
    if layout.names:
        columns = [column for column in columns if column.index == layout.weight] or columns
    if not columns:
        return None
    share = _share_of_pairs(raw)
    if share >= ALL_PAIRS and len(columns) == 1 and layout.weight in (None, columns[0].index):
        return columns[0].index
    if share < ALL_PAIRS:
        is_dense = share >= MOST_PAIRS and len(raw.labels) > 7
        columns = [column for column in columns if column.is_flag and (is_dense or names_tie(column.name))]
    if not columns:
        return None
    candidates = [
        Candidate(
            f"the pairs that the column {layout.title(column.index)} marks",
            {"columns": replace(layout, chosen=(*ends, column.index)).option(), "ties": "nonzero"},
        )
        for column in columns[:4]
    ]
    raise ChoiceNeeded(
        f"from line {layout.line} on it seems to list pairs without a tie as well.",
        [*candidates, Candidate("a tie on every row", {"ties": "all"})],
        layout.preview(dict(zip(ends, ("source", "target"), strict=True))),
    )


def _may_mark_ties(column: Profile, is_whole: bool) -> bool:
    if names_time(column.name) or column.is_row_number:
        return False
    if column.is_flag:
        values = {FLAGS.get(cell.lower(), 0.0) for cell in set(column.cells)}
        return 0 in values and (len(values) == 2 or names_tie(column.name) or not is_whole)
    return 1 < column.numbers.count(0) < len(column.numbers)


def _share_of_pairs(raw: RawGraph) -> float:
    """How nearly the rows list every pair: of all nodes, within each class, or between two kinds of node."""
    pairs = np.asarray(raw.pairs).reshape(-1, 2)
    network = simplify(replace(raw, weights=None), "", "")
    if len(pairs) < 6 or network.edge_count < network.node_count:
        return 0.0
    components = network.components()
    first, second = np.unique(pairs[:, 0]), np.unique(pairs[:, 1])
    if len(first) + len(second) == network.node_count:
        sides = (np.bincount(components[side], minlength=network.node_count) for side in (first, second))
        return network.edge_count / np.multiply(*sides).sum()
    sizes = np.bincount(components)
    return network.edge_count / (sizes * (sizes - 1) // 2).sum()
