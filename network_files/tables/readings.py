"""Read a table in the way that clearly fits best, or ask. Advice is tried before it is given."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from agents.errors import InputError
from network_files.basics.choices import Candidate, ChoiceNeeded
from network_files.basics.options import ReadOptions
from network_files.basics.simplify import RawGraph, simplify
from network_files.tables.column_names import named_ends
from network_files.tables.edge_lists import NEIGHBOURS, read_edge_list
from network_files.tables.groups import check_groups, propose_within_groups, with_groups
from network_files.tables.layout import MAX_COLUMNS_TRIED, Layout, below_title, find_layout
from network_files.tables.list_forms import read_list_form
from network_files.tables.long_form import widened
from network_files.tables.matrix_tables import read_matrix
from network_files.tables.neighbour_lists import read_neighbour_table
from network_files.tables.rows import SPACES, Row
from network_files.tables.surveys import read_survey
from network_files.tables.table import Table, is_number
from network_files.tables.ties import check_codes, select_ties
from network_files.tables.weighing import (
    MARGIN,
    SURE_LISTS,
    Proposal,
    describes_nodes,
    is_in_networkx_order,
    propose,
    why_no_ties,
)

__all__ = ["Reading", "read_table"]

Reading = tuple[RawGraph, str]
"""A graph, and the name of the format that it was found in."""
BOTH_ENDS = re.compile(r"(.+?) (?:\([^()]+\)|->|--|→) (.+)")
MAX_CANDIDATES = 5
SENTENCE = re.compile(r"(?:\b[a-zß-ÿ']+ ){2}[a-zß-ÿ]+\b.*[.!?:,]$|\w \w+ (?:the|is|are|you|will) \w")


def read_table(table: Table, options: ReadOptions) -> Reading:
    """Read an edge list, a matrix or lists of neighbours."""
    try:
        raw, format, others = _read(table, options)
    except ChoiceNeeded as doubt:
        for whole in (each for each in doubt.candidates[:1] if "groups" in each.options):
            with suppress(ChoiceNeeded):  # a fault in one class is named, lest only the others be offered
                _read(table, replace(options, **whole.options))
        if candidates := _tried(table, options, doubt.candidates):
            raise ChoiceNeeded(f"{doubt.question} It can be read with:", candidates, doubt.preview) from None
        raise InputError(doubt.question) from None
    if raw.preview and table.is_short and (alternatives := _tried(table, options, others)):
        raw.preview = replace(raw.preview, alternatives=tuple(alternatives))
        raw.notes += [f"If that is not what is meant, give {candidate}." for candidate in alternatives]
    return raw, format


def _tried(
    table: Table, options: ReadOptions, candidates: Iterable[Candidate], depth: int = 0
) -> list[Candidate]:
    """Those that give edges, each with its size. One that raises a question brings its answers."""
    found: list[Candidate] = []
    for candidate in list(candidates)[:MAX_CANDIDATES]:
        try:
            network = simplify(_read(table, replace(options, **candidate.options))[0], "", "")
        except ChoiceNeeded as doubt:
            answers = (
                Candidate(
                    f"{candidate.description}, {each.description}", {**candidate.options, **each.options}
                )
                for each in doubt.candidates
                if all(
                    candidate.options.get(name, value) == value or name == "columns"
                    for name, value in each.options.items()
                )
            )
            found += _tried(table, options, answers, depth + 1) if depth < 2 else []
        except InputError:
            continue
        else:
            if network.edge_count and all(each.options != candidate.options for each in found):
                found.append(replace(candidate, nodes=network.node_count, edges=network.edge_count))
    return found


def _read(whole: Table, options: ReadOptions) -> tuple[RawGraph, str, list[Candidate]]:
    """The graph, its format, and the readings that came close."""
    is_free = options.format in (None, "adjlist") and options.columns is None and not options.header
    if is_free and (raw := read_list_form(whole)):
        return select_ties(raw, options.ties), "adjlist", []
    if options.format in ("adjlist", "sif") and options.columns is None:
        return select_ties(read_neighbour_table(whole, options), options.ties), options.format, []
    table = below_title(whole, options)
    is_open = options.format is None and options.columns is None
    if is_open and whole.has_edge_data:  # networkx wrote it, so there is nothing to weigh
        options = replace(options, columns="1,2,3", header=False, ties=options.ties or "all")
    elif is_open and _is_prose(whole, table):
        raise InputError(
            "it holds sentences, not a table of ties. Check that it is the right file or, if it is one, "
            "give the option format."
        )
    may_be_matrix = options.format == "matrix" or (options.format is None and options.columns is None)
    if may_be_matrix and not _lists_neighbours(table, options) and (raw := read_matrix(table, options)):
        check_codes(raw, options.ties)
        return select_ties(raw, options.ties), "matrix", []
    table = _with_ends_apart(table)
    wide = widened(table, options)
    layout = find_layout(wide, options)
    if options.groups not in (None, "none"):
        layout = with_groups(layout, str(options.groups))
    others: list[Candidate] = []
    is_survey = options.format == "adjlist"
    if options.columns is None:
        best, others = _weighed(layout, options)
        if not best.columns:
            top = [cell for cell in whole.sample[0][1] if cell]
            is_lone_node = len(top) == 1 and " " not in top[0]  # which only looked like a title
            raw, format, _ = _read(
                whole if is_lone_node else table,
                replace(options, **_candidate(best, layout).options),
            )
            return raw, format, others
        is_survey = best.format == "adjlist"
        layout = replace(layout, chosen=best.columns) if is_survey else layout.with_ends(best.columns)
    if options.groups is None:
        check_groups(layout, is_survey)
    if is_survey:
        return select_ties(read_survey(layout, options), options.ties), "adjlist", others
    return read_edge_list(layout, options), "edgelist", others


def _is_prose(table: Table, untitled: Table) -> bool:
    """Whether many lines are sentences, and do not just end with a remark in a table's last column."""
    rows = [cells for _, cells in table.sample]
    is_mostly_title = len(rows) > 2 * len(untitled.sample) > 2 and not any(map(is_number, rows[-1]))
    if is_mostly_title and table.delimiter == SPACES and any(cells[-1][-1:] in ".!?" for cells in rows):
        return True
    is_even = len(rows) > 1 and len({len(cells) for cells in rows[len(rows) // 2 - 1 :]}) == 1
    if is_even and len(rows[-1]) > 2:
        return False
    joint = " " if table.delimiter == SPACES else ", "
    lines = [joint.join(cells)[:300].strip() for cells in rows]
    return 3 * sum(bool(SENTENCE.search(line)) for line in lines if not line[:1].isdigit()) > len(rows)


def _lists_neighbours(table: Table, options: ReadOptions) -> bool:
    width = max(len(cells) for _, cells in table.sample)
    if options.format is not None or not 3 < width <= MAX_COLUMNS_TRIED or not table.is_short:
        return False
    (corner, *top), *body = (cells for _, cells in table.sample)
    is_framed = len(set(top) & {cells[0] for cells in body}) > 0.8 * min(len(top), len(body))
    if (
        is_framed
        and not is_number(corner)
        and all(len(cells) == width and corner not in cells for cells in body)
    ):
        return False
    layout = find_layout(table, options)
    best = propose(layout.profiles, layout.names, layout.body, lists=True)[:1]
    return any(each.format == "adjlist" and each.points >= SURE_LISTS for each in best)


def _weighed(layout: Layout, options: ReadOptions) -> tuple[Proposal, list[Candidate]]:
    is_free = options.format is None
    proposals = propose_within_groups(layout, lists=is_free)
    best, *rivals = proposals or [Proposal("edgelist", (0, 1), 0)]
    if proposals and is_free and describes_nodes(best, layout.profiles):
        is_binary = len(layout.profiles) > 2 and all(column.is_flag for column in layout.profiles[1:])
        raise ChoiceNeeded(
            f"from line {layout.line} on it looks like a table of nodes: it has one column of nodes, but an "
            "edge has two ends. Give the file of edges, with this one as the option nodes or as opinions. "
            "If it does list edges, name their two ends with the option columns.",
            [Candidate("its rows and columns as different nodes", {"format": "matrix"})] * is_binary,
            layout.preview(),
        )
    if proposals and is_free and (reason := why_no_ties(best, layout.profiles)):
        raise ChoiceNeeded(
            f"it may hold no ties at all: {reason}. Check that it is the right file.",
            [_candidate(proposal, layout) for proposal in proposals[:3]],
            layout.preview(),
        )
    close = [rival for rival in rivals if best.points - rival.points < MARGIN]
    is_front_in_all = all(min(each.columns, default=0) < 2 for each in (best, *close))
    if close and is_front_in_all and not layout.names and is_in_networkx_order(*layout.profiles[:2]):
        return Proposal("edgelist", (0, 1), 0), []
    if close:
        raise ChoiceNeeded(
            f"from line {layout.line} on, it is not clear which columns hold the ties.",
            [_candidate(proposal, layout) for proposal in (best, *close)],
            layout.preview(),
        )
    others = [
        _candidate(rival, layout) for rival in rivals[:2] if best.points - rival.points < 2 * MARGIN - 0.1
    ]
    has_more_words = not layout.names and any(
        c.values and not c.numbers and not c.is_no_node for c in layout.profiles[2:]
    )
    if is_free and best.format == "edgelist" and best.columns == (0, 1) and has_more_words:
        others.append(NEIGHBOURS)
    return best, others


def _candidate(proposal: Proposal, layout: Layout) -> Candidate:
    if not proposal.columns:
        relations = Candidate("a node, a relation and its neighbours on each line", {"format": "sif"})
        return NEIGHBOURS if proposal.format == "adjlist" else relations
    first, *others = map(layout.title, proposal.columns)
    if proposal.format == "adjlist":
        options = {"format": "adjlist", "columns": ",".join(str(index + 1) for index in proposal.columns)}
        return Candidate(f"ties from column {first} to all named in {', '.join(others)}", options)
    return Candidate(
        f"ties between the columns {first} and {others[0]}",
        {"columns": layout.with_ends(proposal.columns).option()},
    )


def _with_ends_apart(table: Table) -> Table:
    """Cytoscape's edge table has only a name such as ``Ann (knows) Bo``. Give its ends two more columns."""
    header, *body = (cells for _, cells in table.sample)
    is_even = len({len(cells) for cells in (header, *body)}) == 1
    columns = range(len(header)) if body and is_even and not named_ends(header) else ()
    both = next((i for i in columns if all(BOTH_ENDS.fullmatch(cells[i][:500]) for cells in body)), None)
    if both is None or BOTH_ENDS.fullmatch(header[both][:500]):
        return table

    def rows() -> Iterator[Row]:
        for line, cells in table.rows():
            match = BOTH_ENDS.fullmatch("".join(cells[both : both + 1])[:500])
            if not match and cells != header:
                raise InputError(
                    f"line {line} does not name an edge's two ends as the others do. Correct it."
                )
            yield line, [*cells, *(match.groups() if match else ("source", "target"))]

    return replace(table, rows=rows, text="")
