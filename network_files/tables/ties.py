"""Which values stand for a tie: a 0 in a table of all pairs does not, nor a code for a missing answer."""

from dataclasses import replace

import numpy as np

from agents.errors import InputError
from network_files.basics.choices import Candidate, ChoiceNeeded
from network_files.basics.graph import counted
from network_files.basics.simplify import RawGraph, as_weight, simplify
from network_files.tables.column_names import names_measure, names_tie, names_time, plain_name
from network_files.tables.layout import Layout
from network_files.tables.profiles import Profile

__all__ = ["check_codes", "lists_all_pairs", "select_ties", "tie_column"]

NO_TIE_CODES = {9, 10, 99, 999, -9, -99}
RSIENA_CODES = {9, 10, 11}
ALL_PAIRS, MOST_PAIRS = 0.9, 0.6


def select_ties(raw: RawGraph, ties: str | None) -> RawGraph:
    """Apply the option ``ties``. Every node stays."""
    values = np.asarray([] if raw.weights is None else raw.weights, np.float64)
    if ties is None and (zeros := int((values == 0).sum())):
        note = f"Kept {counted(zeros, 'edge')} of weight 0 as ties. If they are none, give ties=nonzero."
        return replace(raw, notes=[*raw.notes, note])
    if ties in (None, "all"):
        return raw
    if np.isnan(values).all():
        raise InputError("its edges have no values for the option ties to choose by. Leave that option out.")
    codes = None if ties == "nonzero" else [as_weight(code) for code in str(ties).split(",")]
    kept = np.nan_to_num(values) != 0 if codes is None else np.isin(values, codes)
    reason = "0 or missing" if codes is None else f"not one of {ties}"
    note = f"Left out {counted(int((~kept).sum()), 'listed pair')} whose value is {reason}."
    raw = replace(raw.with_edges(kept), notes=raw.notes if kept.all() else [*raw.notes, note])
    return raw if codes is None else replace(raw, weights=None)  # a code is no strength


def check_codes(
    raw: RawGraph, ties: str | None, is_sparse: bool = False, heading: str = "", **given: str
) -> None:
    """Ask about values that look like codes: RSiena's, or one that fills the row of someone who was absent.

    A list that ``is_sparse`` has weights more often than codes, so more is asked of it, and a 10 under the
    ``heading`` weight is a weight. The advice includes the options ``given``.
    """
    if ties is not None or raw.weights is None:
        return
    values, pairs = np.asarray(raw.weights), np.reshape(raw.pairs, (-1, 2))
    present = set(np.unique(values[~np.isnan(values)]).tolist()) - {0}
    if not 1 < len(present) < 10 or not all(map(float.is_integer, present)):
        return
    # From both ends, since only half of a symmetric matrix is kept.
    ends = pairs if np.all(raw.mutual) else pairs[:, :1]
    filling = {
        v for v in present - {1, 2} if np.bincount(ends[values == v].ravel()).max() >= len(raw.labels) - 1 > 3
    }
    absent = (present & NO_TIE_CODES) | (filling if present - filling - RSIENA_CODES == {1} else set())
    codes = absent | (present & RSIENA_CODES)
    rest = present - codes
    if not codes or not present - absent or not rest <= set(range(1, 7)):
        return
    is_weight = codes == {10} and names_measure(heading) and plain_name(heading) != "value"
    is_plain = rest == {1} and not is_weight and len(values) > 11 if is_sparse else rest <= {1, 2}
    if is_plain or absent & filling:
        kept, left = (",".join(f"{v:g}" for v in sorted(some)) for some in (present - absent, codes))
        raise ChoiceNeeded(
            f"it holds values ({left}) that may be codes, as in RSiena, where 9 is missing, "
            "10 is no tie and 11 is a tie.",
            [
                _sized(raw, "codes", given | {"ties": kept}),
                _sized(raw, "strengths of ties", given | {"ties": "nonzero"}),
            ],
        )
    if present == {1, 10} and len(values) > 11:
        raw.notes.append("Its values are 1 and 10. If 10 is RSiena's code for no tie, give ties=1.")


def _sized(raw: RawGraph, description: str, options: dict[str, str]) -> Candidate:
    network = simplify(select_ties(raw, options["ties"]), "", "")
    return Candidate(description, options, network.node_count, network.edge_count)


def lists_all_pairs(raw: RawGraph) -> bool:
    """Whether it lists pairs without a tie too, so that a value of 0 must mean none."""
    return _share_of_pairs(raw) >= ALL_PAIRS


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
    for column in () if columns else layout.profiles:
        is_coded = column.name and column.index not in layout.chosen and column.values == {"1", "2"}
        if is_coded and not names_time(column.name) and lists_all_pairs(raw):
            chosen = replace(layout, chosen=(*ends, column.index)).option()
            candidates = [
                Candidate(
                    f"the pairs with {code} in the column {layout.title(column.index)}",
                    {"columns": chosen, "ties": code},
                )
                for code in "12"
            ]
            raise _some_are_no_ties(layout, candidates)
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
    raise _some_are_no_ties(layout, candidates)


def _some_are_no_ties(layout: Layout, candidates: list[Candidate]) -> ChoiceNeeded:
    return ChoiceNeeded(
        f"from line {layout.line} on it seems to list pairs without a tie as well.",
        [*candidates, Candidate("a tie on every row", {"ties": "all"})],
        layout.preview(dict(zip(layout.chosen, ("source", "target"), strict=False))),
    )


def _may_mark_ties(column: Profile, is_whole: bool) -> bool:
    if names_time(column.name) or column.is_row_number:
        return False
    if column.is_flag:
        values = {column.flags.get(cell.lower(), 0.0) for cell in set(column.cells)}
        return 0 in values and (len(values) == 2 or names_tie(column.name) or not is_whole)
    return 1 < column.numbers.count(0) < len(column.numbers)


def _share_of_pairs(raw: RawGraph) -> float:
    """How nearly the rows list every pair: of all nodes, within each class, or between two kinds of node.

    Where only some answered, it is their rows that count.
    """
    pairs = np.asarray(raw.pairs, np.int64).reshape(-1, 2)
    network = simplify(RawGraph(range(len(raw.labels)), pairs), "", "")
    count = network.node_count
    if len(pairs) < 6 or network.edge_count < count:
        return 0.0
    components = network.components()
    first, second = (np.flatnonzero(np.bincount(ends)) for ends in pairs.T)
    if len(first) + len(second) == count:
        sides = (np.bincount(components[side], minlength=count) for side in (first, second))
        return network.edge_count / np.multiply(*sides).sum()
    sizes = np.bincount(components)
    keys = np.sort((pairs[:, 0] * count + pairs[:, 1])[pairs[:, 0] != pairs[:, 1]])
    answered = (1 + np.count_nonzero(np.diff(keys))) / (sizes[components[first]] - 1).sum()
    return max(network.edge_count / (sizes * (sizes - 1) // 2).sum(), answered)
