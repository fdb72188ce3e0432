"""Weigh the ways to read a table by the graphs that they give.

Each reading earns points: for ends that share a set of names, for headings that call them ends, and for
standing first, as ends mostly do. It loses points for columns that look like times, scores or flags, and for
giving loops. A reading that leads by ``MARGIN`` is taken; otherwise the user is asked.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

from model.networks.formats.column_names import (
    may_be_interval,
    named_ends,
    names_attribute,
    names_nomination,
    numbered_ends,
    stem,
)
from model.networks.formats.profiles import Profile, listed_names, sharing

__all__ = ["MARGIN", "Proposal", "describes_nodes", "is_no_one", "propose"]

MARGIN = 1.5
SHARED, FIRST, NAMED, NUMBERED, SERIES = 5.5, 3.5, 8.0, 3.0, 4.0
"""Points for: sharing all names; standing first; Source and Target; node1 and node2; Friend 1, 2, …"""
MIN_SHARING = 0.3
MAX_COLUMNS_PAIRED = 12
Cells = list[list[str]]


@dataclass(frozen=True)
class Proposal:
    """A way to read a table, and the points that speak for it."""

    format: str
    columns: tuple[int, ...]
    """The two ends; or a node and its neighbours; or none, for the whole row."""
    points: float
    is_named: bool = False


def propose(columns: list[Profile], names: list[str] | None, rows: Cells, lists: bool) -> list[Proposal]:
    """The readings worth a thought, best first. Without ``lists``, only those with one edge a row."""
    found = list(_edge_proposals(columns, names or []))
    if lists and len(rows) > 1:
        found += _survey_proposals(columns) if names else _line_proposals(columns, rows)
    found.sort(key=lambda proposal: -proposal.points)
    pairs = [[columns[i] for i in each.columns] if each.format == "edgelist" else None for each in found]
    return [
        proposal
        for place, (proposal, ends) in enumerate(zip(found[:6], pairs, strict=False))
        if not (ends and any(better and _describes(ends, better) for better in pairs[:place]))
    ]


def _edge_proposals(columns: list[Profile], names: list[str]) -> Iterator[Proposal]:
    filled = [column for column in columns if any(column.cells)]
    usable = [c for c in filled if not c.is_no_node and not (names and len(filled) > 2 and c.is_row_number)]
    leading = filled[:2]
    if len(usable) > 1 and not (
        len(leading) == 2 and leading[0].has_fractions and not names and sharing(*leading) > 0.5
    ):
        leading = usable[:2]
    points: defaultdict[tuple[int, int], float] = defaultdict(float)
    if len(leading) == 2:
        points[leading[0].index, leading[1].index] += FIRST
        if leading[0].may_be_time and len(usable) > 2 and sharing(*leading) < 0.1:
            points[usable[1].index, usable[2].index] += 1
    named = _named_pairs(columns, names)
    for first, second in combinations(usable[:MAX_COLUMNS_PAIRED], 2):
        if sharing(first, second) >= MIN_SHARING:
            points[first.index, second.index] += 0
    for (i, j), bonus in named.items():
        points[i, j] += bonus + (points.pop((j, i), 0) if j < i else 0)
    for (i, j), prior in points.items():
        yield Proposal("edgelist", (i, j), prior + _result_points(columns[i], columns[j]), (i, j) in named)


def _named_pairs(columns: list[Profile], names: list[str]) -> dict[tuple[int, int], float]:
    """Pairs of headings that speak of an edge's ends. Those of a spell's start and end say little."""
    found: dict[tuple[int, int], float] = {}
    left = names[: len(columns)]
    while ends := named_ends(left):
        first, second = (columns[end] for end in ends)
        is_ordered = bool(first.numbers) and bool(second.numbers)
        is_ordered &= all(
            float(a) <= float(b)
            for a, b in zip(first.cells, second.cells, strict=True)
            if a.isdecimal() and b.isdecimal()
        )
        is_weak = first.is_no_node or second.is_no_node or (is_ordered and may_be_interval(first.name))
        found[ends] = 1.5 if is_weak else NAMED if max(found.values(), default=0) < NAMED else NUMBERED
        left = ["" if index in ends else name for index, name in enumerate(left)]
    if (ends := numbered_ends(left)) and not names_nomination(left[ends[0]]):
        found[ends] = NUMBERED
    return found


def _result_points(first: Profile, second: Profile) -> float:
    """What the graph between two columns says for them."""
    pairs = [pair for pair in zip(first.cells, second.cells, strict=True) if all(pair)]
    if not pairs:
        return 0.0
    shared, loops = sharing(first, second), sum(a == b for a, b in pairs)
    points = SHARED * shared + 0.5 * (second.index == first.index + 1) - 8 * loops / len(pairs)
    uses = Counter(second.present)
    if not loops and shared >= MIN_SHARING:  # unrelated columns would have met by chance
        points += min(2, max(0, sum(uses[cell] for cell in first.present) / len(pairs) - 2))
    if len(pairs) > 3 and len(first.values | second.values) <= 2:
        points -= NAMED
    for column in (first, second):
        points -= 4 * column.is_no_node
        points -= column.may_be_time * (2.5 if shared < 0.1 else 1)
        points -= 1.5 * (column.counts_rows and shared < MIN_SHARING and len(column.values) > 2)
    points -= bool(first.numbers) != bool(second.numbers)
    return points - (len(second.values) == 1 and len(pairs) > 3)


def _describes(ends: list[Profile], better: list[Profile]) -> bool:
    """Whether two columns only say something about the nodes of a better pair, such as their classes."""
    if {column.index for column in ends} & {column.index for column in better}:
        return False
    said = {
        pair
        for end, node in zip(ends, better, strict=True)
        for pair in zip(node.cells, end.cells, strict=True)
    }
    return len(said) == len(dict(said)) < 1.5 * len(ends[0].cells)


def _mentions(subject: Profile, cells: list[list[str]]) -> tuple[Profile, float]:
    """All whom the rows name, as one column; and the share of rows that name someone twice, or themselves."""
    odd = sum(len({own, *row}) <= len(row) for own, row in zip(subject.cells, cells, strict=True))
    return Profile(-1, "", [name for row in cells for name in row] + [""] * (len(cells) + 1)), odd / len(
        cells
    )


def _survey_proposals(columns: list[Profile]) -> Iterator[Proposal]:
    """Under a header: one column says who answers, and some of the others whom they name."""
    for subject in [column for column in columns if not column.is_no_node and len(column.values) > 1][:6]:
        lists = {
            column.index: [listed_names(cell, subject.values) if cell else [] for cell in column.cells]
            for column in columns
            if column is not subject
            and (not column.is_no_node or (column.has_fractions and "," in "".join(column.values)))
        }
        groups: defaultdict[str, list[int]] = defaultdict(list)
        for index in (i for i in lists if not columns[i].is_row_number):
            groups[stem(columns[index].name)].append(index)
        found = []
        for name, group in groups.items():
            cells = [
                [each for index in group for each in lists[index][row]] for row in range(len(subject.cells))
            ]
            if subject.numbers:
                cells = [
                    [each for each in row if each in subject.values or not is_no_one(each)] for row in cells
                ]
            named, odd = _mentions(subject, cells)
            has_lists = any(len(row) > 1 for index in group for row in lists[index])
            is_series = len(group) > 1 and name != stem(subject.name)
            shared = sharing(subject, named)
            is_asked = names_nomination(name) and (is_series or has_lists)
            if (shared >= MIN_SHARING or (is_asked and shared)) and (subject.is_key or has_lists or is_asked):
                bonus = (
                    SERIES * (is_series or has_lists)
                    + SERIES * is_asked
                    - 2 * (bool(named.numbers) and not is_series and not has_lists)
                )
                found.append((group, FIRST + SHARED * shared + bonus - 6 * odd, len(group) > 1 or has_lists))
        for group, points, is_several in found:
            if is_several:
                yield Proposal("adjlist", (subject.index, *group), points)
        if len(found) > 1:
            everyone = sorted(index for group, _, _ in found for index in group)
            yield Proposal("adjlist", (subject.index, *everyone), min(points for _, points, _ in found) - 0.1)


def is_no_one(cell: str) -> bool:
    """Whether a cell holds one of the codes that surveys use for no answer."""
    return re.fullmatch(r"0|-\d+|9{2,}|9+8", cell) is not None


def _line_proposals(columns: list[Profile], rows: Cells) -> Iterator[Proposal]:
    """Without a header: each line is a node and its neighbours, perhaps with a relation between them."""
    if len(columns) < 2 or columns[0].is_no_node:
        return
    subject, second = columns[:2]
    cells = [list(filter(None, row[1:])) for row in rows]
    is_ragged = len(set(map(len, cells))) > 1
    if len(columns) == 2:
        lists = [listed_names(cell, subject.values) for cell in second.cells]
        if max(map(len, lists)) > 1 and (shared := sharing(subject, _mentions(subject, lists)[0])) > 0.5:
            yield Proposal("adjlist", (0, 1), FIRST + SHARED * shared + SERIES)
        return
    further, _ = _mentions(subject, [row[1:] for row in cells])
    shared = sharing(subject, further)
    if shared < MIN_SHARING or further.has_fractions or bool(further.numbers) != bool(subject.numbers):
        return
    if not second.values & (subject.values | further.values) and not second.numbers:
        if is_ragged:
            yield Proposal("sif", (), FIRST + SHARED * shared + SERIES)
    elif subject.is_key:
        named, odd = _mentions(subject, cells)
        arcs = {(own, other) for own, row in zip(subject.cells, cells, strict=True) for other in row}
        returned = sum((b, a) in arcs for a, b in arcs if a != b) / len(arcs)
        size = min(1, len(rows) / 6) ** 2
        width = SERIES if is_ragged or not named.numbers else 3 if len(columns) > 3 else (len(rows) > 14) - 2
        points = FIRST + SHARED * min(shared, sharing(subject, named)) + size * (width + 5 * returned**2)
        yield Proposal("adjlist", (), points - 20 * odd * bool(named.numbers))


def describes_nodes(best: Proposal, columns: list[Profile], has_names: bool) -> bool:
    """Whether the best reading is so poor that the table is rather a list of nodes and their attributes."""
    if best.format != "edgelist":
        return False
    first, second = (columns[index] for index in best.columns)
    pairs = [pair for pair in zip(first.cells, second.cells, strict=True) if all(pair)]
    loops = sum(a == b for a, b in pairs)
    is_apart = not first.values & second.values
    has_key = any(column.is_key for column in columns[:2])
    if best.is_named and named_ends([first.name, second.name]):
        return False
    if is_apart and (first.has_fractions or second.has_fractions):
        return True
    if has_key and names_attribute(second.name) and not best.is_named:
        return True
    if not has_key or len(first.cells) < 2:
        return False
    if 2 * loops > len(pairs):
        return True
    if first.is_no_node or second.is_no_node:
        return is_apart or has_names
    if not first.is_key:  # two answers of a questionnaire, on one scale
        return (
            has_names and len(pairs) > 9 and loops > len(pairs) / 8 and len(first.values | second.values) < 12
        )
    if not is_apart or len(second.values) == 1 or best.is_named or (first.numbers and second.numbers):
        return False
    return len(first.cells) > (2 if bool(first.numbers) != bool(second.numbers) else 5)
