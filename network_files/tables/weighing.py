"""Weigh the ways to read a table by the graphs that they give.

Each reading earns points: for ends that share a set of names, for headings that call them ends, and for
standing first, as ends mostly do. It loses points for columns that look like times, scores or flags, and for
giving loops or loose ends. A reading that leads by ``MARGIN`` is taken; otherwise the user is asked.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

from network_files.tables.column_names import (
    is_heading,
    may_be_interval,
    named_ends,
    names_attribute,
    names_key,
    names_nomination,
    names_partner,
    names_row_number,
    numbered_ends,
    plain_name,
    stem,
)
from network_files.tables.node_names import is_no_one
from network_files.tables.profiles import Profile, listed_names, rises, sharing
from network_files.tables.table import is_number

__all__ = [
    "MARGIN",
    "SURE_LISTS",
    "Proposal",
    "describes_nodes",
    "is_in_networkx_order",
    "propose",
    "why_no_ties",
]

MARGIN = 1.5
SHARED, FIRST, NAMED, NUMBERED, SERIES = 5.5, 3.5, 8.0, 3.0, 4.0
"""Points for: sharing all names; standing first; Source and Target; node1 and node2; Friend 1, 2, …"""
SPELL = 1.0
"""Points for From and To, where they may be the start and the end of a spell."""
SURE_LISTS = 10.0
"""Lists of neighbours with so many points are no matrix, even if they happen to fill a square."""
MIN_SHARING = 0.3
MAX_PROPOSALS = 8
MAX_COLUMNS_PAIRED = 12
Cells = list[list[str]]
Ends = tuple[int, ...]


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
    named = _named_pairs(columns, names or [])
    priors = _priors(columns, named, bool(names))
    pairs = {ends: [columns[end] for end in ends] for ends in priors}
    found = [
        Proposal("edgelist", ends, prior + _result_points(*pairs[ends]), ends in named)
        for ends, prior in priors.items()
    ]
    if lists and len(rows) > 1 and NAMED not in named.values():
        found += _survey_proposals(columns) if names else _line_proposals(columns, rows)
    elif lists and len(rows) > 1:
        found += _several_targets(columns, *max(named, key=named.__getitem__))
    best = sorted(found, key=lambda proposal: -proposal.points)[:MAX_PROPOSALS]
    edges = [pairs[each.columns] for each in best if each.format == "edgelist"]
    idle = [
        ends
        for better, worse in combinations(edges, 2)
        for ends in ([worse] if _describes(worse, better) else [better] * _describes(better, worse))
        if named.get((ends[0].index, ends[1].index)) != NAMED
    ]
    return [each for each in best if each.format != "edgelist" or pairs[each.columns] not in idle]


def _priors(columns: list[Profile], named: dict[Ends, float], has_names: bool) -> dict[Ends, float]:
    """The pairs of columns that could be the ends, with their points for position and for headings."""
    filled = [column for column in columns if column.values]
    usable = [
        c for c in filled if not c.is_no_node and not (has_names and len(filled) > 2 and c.is_row_number)
    ]
    leading = filled[:2]
    are_decimal_ids = (
        len(leading) == 2 and leading[0].has_fractions and not has_names and sharing(*leading) > 0.5
    )
    if len(usable) > 1 and not are_decimal_ids:
        leading = usable[:2]
    points: dict[Ends, float] = {
        (first.index, second.index): 0.0
        for first, second in combinations(usable[:MAX_COLUMNS_PAIRED], 2)
        if sharing(first, second) >= MIN_SHARING
    }
    if len(leading) == 2:
        front = leading[0].index, leading[1].index
        behind = tuple(column.index for column in usable[2:4])
        points[front] = FIRST + NUMBERED * (
            names_partner(leading[1].name) and not names_nomination(leading[1].name)
        )
        if behind in points and (named.get(front) == SPELL or (not has_names and _are_spells(usable[:4]))):
            points[behind] = FIRST
        elif behind and sharing(*leading) < 0.1 and (leading[0].may_be_time or leading[1].may_be_time):
            points[front[leading[0].may_be_time], behind[0]] = 1.5
    for ends, bonus in named.items():
        points[ends] = bonus + points.pop(tuple(sorted(ends)), 0)
    return points


def _are_spells(columns: list[Profile]) -> bool:
    """Whether four columns could be a start and an end, in order of time, and then two nodes."""
    start, end, first, second = columns
    in_order = start.numbers == sorted(start.numbers) and rises(start, end) and not rises(first, second)
    has_loops = any(a == b for a, b in zip(first.cells, second.cells, strict=True))
    if not in_order or has_loops:
        return False
    are_short = (
        sum(end.numbers) / len(end.numbers) - sum(start.numbers) / len(start.numbers)
        < (max(end.numbers) - start.numbers[0]) / 4
    )
    return are_short and 2 * len(first.values & second.values) > len(first.values)


def _named_pairs(columns: list[Profile], names: list[str]) -> dict[Ends, float]:
    """Pairs of headings that speak of an edge's ends. Those that could bound a spell say little."""
    found: dict[Ends, float] = {}
    left = names[: len(columns)]
    while ends := named_ends(left):
        first, second = (columns[end] for end in ends)
        if first.is_no_node or second.is_no_node or (may_be_interval(first.name) and rises(first, second)):
            found[ends] = SPELL
        elif len(first.cells) < 4 or len(first.values | second.values) > 2 or not first.is_flag:
            found[ends] = NUMBERED if NAMED in found.values() else NAMED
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
    points -= 4 * (1 - len(pairs) / len(first.cells))  # an edge has both its ends
    uses = Counter(second.present)
    if not loops and shared >= MIN_SHARING:  # unrelated columns would have met by chance
        points += min(2, max(0, sum(uses[cell] for cell in first.present) / len(pairs) - 2))
    if len(pairs) > 3 and len(first.values | second.values) <= 2:
        points -= NAMED
    for column in (first, second):
        points -= 4 * column.is_no_node
        points -= column.may_be_time * (2.5 if shared < 0.1 else 1)
        points -= 1.5 * (column.counts_rows and shared < MIN_SHARING and len(column.values) > 2)
    points -= 2 * (first.index > 0 and first.counts_rows and _are_groups(first, second))
    points -= 0.5 * (bool(first.numbers) != bool(second.numbers))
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


def _mentions(subject: Profile, cells: Cells) -> tuple[Profile, float]:
    """All whom the rows name, as one column; and the share of rows that name someone twice, or themselves."""
    odd = sum(len({own, *row}) <= len(row) for own, row in zip(subject.cells, cells, strict=True))
    return Profile(-1, "", [name for row in cells for name in row]), odd / len(cells)


def _survey_proposals(columns: list[Profile]) -> Iterator[Proposal]:
    """Under a header: one column says who answers, and some of the others whom they name."""
    series: defaultdict[str, list[Profile]] = defaultdict(list)
    for column in columns:
        may_hold_lists = column.has_fractions and "," in "".join(column.values)
        if (may_hold_lists or not column.is_no_node) and not column.is_row_number:
            series[stem(column.name)].append(column)
    answers: set[int] = set()
    for subject in [c for c in columns if c.name and not c.is_no_node and len(c.values) > 1][:MAX_PROPOSALS]:
        if subject.index in answers or (subject.index and len(series.get(stem(subject.name), ())) > 1):
            continue
        groups = ([column for column in group if column is not subject] for group in series.values())
        found = [proposal for group in groups if group and (proposal := _nominations(subject, group))]
        yield from (proposal for proposal in found if proposal.is_named or len(proposal.columns) > 2)
        # All the questions together are a rival, unless one plainly asks for friends.
        # Any small numbers could name rows, so there more is needed.
        asks = any(len(each.columns) > 2 or names_partner(columns[each.columns[1]].name) for each in found)
        if len(found) > 1 and (asks or not subject.counts_rows):
            everyone = sorted(index for proposal in found for index in proposal.columns[1:])
            points = min(max(proposal.points for proposal in found), FIRST + SHARED + SERIES - 1)
            yield Proposal("adjlist", (subject.index, *everyone), points)
            answers.update(everyone if not subject.counts_rows else ())


def _several_targets(columns: list[Profile], source: int, target: int) -> Iterator[Proposal]:
    """Under Source and Target too, a row may name several: in one cell, or under Target 2 and so on."""
    subject, first = columns[source], columns[target]
    group = [column for column in columns if stem(column.name) == stem(first.name) and column is not subject]
    known = subject.values | {cell for cell in first.values if len(listed_names(cell, ())) == 1}
    lists = [
        names
        for cell in first.values - subject.values
        if len(names := listed_names(cell, subject.values)) > 1
    ]
    has_lists = 2 * sum(known.issuperset(names) for names in lists) > max(len(lists), 2)
    if (has_lists or (len(group) > 1 and subject.is_key)) and (proposal := _nominations(subject, group)):
        yield replace(proposal, points=proposal.points + NAMED + SERIES)


def _nominations(subject: Profile, group: list[Profile]) -> Proposal | None:
    """Columns with like headings, as the answers of ``subject``. It ``is_named`` if cells hold lists."""
    split = {cell: listed_names(cell, subject.values) for column in group for cell in {*column.values, ""}}
    split = {
        cell: [(subject.roster.matches(n) or [n])[0] for n in some if n in subject.values or not is_no_one(n)]
        for cell, some in split.items()
    }
    rows = zip(*(column.cells for column in group), strict=True)
    named, odd = _mentions(subject, [[name for cell in row for name in split[cell]] for row in rows])
    topic, shared = stem(group[0].name), sharing(subject, named)
    has_lists = any(len(some) > 1 for some in split.values())
    is_asked = names_nomination(topic) and (len(group) > 1 or has_lists)
    # Under id, node1, node2, the id is more likely an edge's.
    is_pair = len(group) == 2 and subject.counts_rows and (is_heading(topic) or len(topic) < 2)
    is_pair = is_pair and (names_row_number(subject.name) or not subject.name) and all(group[1].cells)
    is_series = len(group) > 1 and topic != stem(subject.name) and (is_asked or not is_pair)
    if not (shared >= MIN_SHARING or (is_asked and shared)) or not (subject.is_key or has_lists or is_asked):
        return None
    form = SERIES * (1 + is_asked) if is_series or has_lists else -2 * bool(named.numbers)
    columns = (subject.index, *(column.index for column in group))
    return Proposal("adjlist", columns, FIRST + SHARED * shared + form - 6 * odd, has_lists)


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
    numbered = sum(map(is_number, further.present)) / max(len(further.present), 1)
    if shared < MIN_SHARING or further.has_fractions or abs(numbered - bool(subject.numbers)) > 0.3:
        return
    if not second.values & (subject.values | further.values) and not second.numbers:
        if is_ragged:
            yield Proposal("sif", (), FIRST + SHARED * shared + SERIES)
    elif subject.is_key:
        named, odd = _mentions(subject, cells)
        arcs = {(own, other) for own, row in zip(subject.cells, cells, strict=True) for other in row}
        returned = sum((b, a) in arcs for a, b in arcs if a != b) / len(arcs)
        shared = (
            min(shared, sharing(subject, named))
            if is_ragged
            else min(sharing(subject, c) for c in columns[1:] if c.values)
        )
        size = min(1, len(rows) / 6) ** 2
        width = SERIES if is_ragged or not named.numbers else 3 if len(columns) > 3 else (len(rows) > 14) - 2
        if named.numbers and not is_ragged and len(subject.values) < len(rows):
            width = 0  # lists have one line a node, while times repeat
        points = FIRST + SHARED * shared + size * (width + 5 * returned**2)
        yield Proposal("adjlist", (), points - (20 if named.numbers else 8) * odd)


def _are_groups(rows: Profile, column: Profile) -> bool:
    """Whether a few numbers beside those of the rows stand for groups, and not for parents in a tree."""
    count, size = len(column.values), len(rows.cells)
    is_label = column.name.lower().endswith("target")  # as machine learning has it
    if (
        count < 2
        or not 0 < len(column.numbers) == len(rows.numbers)
        or (names_partner(column.name) and not is_label)
    ):
        return False
    steps = [value - row for row, value in zip(rows.numbers, column.numbers, strict=True)]
    are_codes = min(column.numbers) <= 1 and max(column.numbers) - min(column.numbers) <= count
    has_no_root = column.values <= rows.values
    if rows.counts_rows:  # where parents come before their children, and only the root may be its own
        if count <= size / 6 and has_no_root:
            return True
        is_no_tree = max(steps) > 0 or 0 in steps[1:]
    else:
        is_no_tree = len(rows.values) == size and (
            has_no_root or 0 in steps or not column.values & rows.values
        )
    return are_codes and (is_label or is_no_tree) and count <= size / 2.5


def is_in_networkx_order(first: Profile, second: Profile) -> bool:
    """Whether two columns list each edge once, from its lower end, among nodes numbered without a gap."""
    pairs, nodes = list(zip(first.numbers, second.numbers, strict=False)), {*first.numbers, *second.numbers}
    is_ordered = first.numbers == sorted(first.numbers) and all(a < b for a, b in pairs)
    return is_ordered and len(set(pairs)) == len(first.cells) and min(nodes) <= 1 and max(nodes) <= len(nodes)


def why_no_ties(best: Proposal, columns: list[Profile]) -> str:
    """Why the best reading is too poor to be taken unasked; empty if it is good enough."""
    if best.format != "edgelist":
        return ""
    first, second = ends = [columns[index] for index in best.columns]
    if named_ends([first.name, second.name]) or (is_heading(stem(first.name)) and sharing(*ends) > 0):
        return ""
    pairs = [pair for pair in zip(first.cells, second.cells, strict=True) if all(pair)]
    values, is_apart = first.values | second.values, not first.values & second.values
    if any(end.is_no_node for end in ends) and (is_apart or first.name) and len(pairs) > 2:
        return "one of the two likeliest columns holds dates or amounts"
    if is_apart and first.numbers and not second.numbers and second.is_key and len(pairs) > 2:
        return "it looks like a list of things, each with a number"
    if is_apart and first.name and first.numbers and second.numbers and second.is_key and len(pairs) > 3:
        return (
            "" if names_partner(second.name) or is_heading(second.name) else "its numbers look like amounts"
        )
    if not (first.numbers and second.numbers) or len(pairs) < 8 or names_partner(second.name):
        return ""
    loops = sum(a == b for a, b in pairs)
    meets_by_chance = loops > 1 and loops > len(pairs) / len(values) / 3
    if first.name:
        are_round = math.gcd(*map(int, first.numbers + second.numbers)) >= 5
        is_repeated = meets_by_chance and len(set(map(frozenset, pairs))) < 0.8 * len(pairs)
        is_repeated &= len(set(pairs)) < len(pairs)
        are_scores = are_round or is_repeated or (len(values) > 1.15 * len(pairs) and not is_apart)
    else:
        is_one_scale = all(len(column.values - values) < 2 < len(column.values) for column in columns)
        are_scores = meets_by_chance and len(columns) > 2 and len(values) < 12 and is_one_scale
    return "its numbers look like answers or amounts" * are_scores


def describes_nodes(best: Proposal, columns: list[Profile]) -> bool:
    """Whether the best reading is so poor that the table is rather a list of nodes and their attributes."""
    if best.format != "edgelist":
        return False
    first, second = ends = [columns[index] for index in best.columns]
    may_be_degrees = bool(first.numbers) and plain_name(first.name).startswith("out") and first.index > 0
    if best.is_named and named_ends([first.name, second.name]) and not may_be_degrees:
        return False
    pairs = [pair for pair in zip(first.cells, second.cells, strict=True) if all(pair)]
    loops = sum(a == b for a, b in pairs) / max(len(pairs), 1)
    is_apart = not first.values & second.values
    if is_apart and (first.has_fractions or second.has_fractions):
        return True
    key = columns[columns[0].is_no_node]  # a survey's first column is often the time of the answer
    if not key.is_key:
        return False
    others = [end for end in ends if end is not key]
    is_coded = second.values - {"0"} <= first.values or is_apart
    if (first.counts_rows or first is key) and is_coded and _are_groups(first, second):
        return True
    if key is first and names_key(key.name) and names_attribute(second.name):
        return True
    is_about_people = key not in ends and is_heading(key.name) and not key.numbers and bool(first.numbers)
    if may_be_degrees:
        return key not in ends and (is_about_people or sum(first.numbers) == sum(second.numbers))
    if (
        is_about_people
        and not best.is_named
        and not names_row_number(key.name)
        and not is_heading(first.name)
    ):
        return True
    if names_partner(second.name) and loops <= 0.5:
        return False
    if not best.is_named and sharing(first, second) < 0.7:
        is_listed = names_key(key.name) and key is first
        is_flagged = (
            bool(second.name)
            and len(pairs) > 3
            and any(end.is_flag and len(end.values) > 1 for end in others)
        )
        if (
            is_listed
            or is_flagged
            or any(names_attribute(end.name) or (end.name and end.is_no_node) for end in others)
        ):
            return True
    if len(pairs) > 1 and (loops > 0.5 or (is_apart and any(end.is_no_node for end in others))):
        return True
    if not first.is_key:  # two answers of a questionnaire, on one scale
        is_series = sum(stem(column.name) == stem(first.name) for column in columns) > 2
        is_odd = (is_series and len(pairs) > 5) or (loops > 0.1 and len(pairs) > 9)
        is_odd = (is_odd and names_key(key.name)) or (is_about_people and loops > 0)
        return is_odd and len(first.values | second.values) < 12
    if key.counts_rows and len(pairs) > 5 and len(first.values | second.values) >= 1.8 * len(pairs):
        return not best.is_named  # lone pairs
    if not is_apart or len(second.values) == 1 or best.is_named or (first.numbers and second.numbers):
        return False
    return len(pairs) > (2 if bool(first.numbers) != bool(second.numbers) else 5)
