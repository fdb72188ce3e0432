"""Tables with one edge a row."""

import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, count, cycle, islice
from operator import itemgetter
from sys import intern
from typing import Any

import numpy as np

from agents.errors import InputError
from network_files.basics.choices import Candidate, ChoiceNeeded, Preview
from network_files.basics.graph import counted
from network_files.basics.labels import INTEGER
from network_files.basics.options import ReadOptions
from network_files.basics.scales import MISSING
from network_files.basics.simplify import RawGraph, as_weight, attribute_columns
from network_files.basics.text import shown
from network_files.tables.column_names import is_total
from network_files.tables.edge_labels import first_row_notes, with_final_labels
from network_files.tables.layout import Layout, repeatable
from network_files.tables.rows import BATCH, SPACES, Row, cell_at
from network_files.tables.table import SAMPLE_ROWS, Table, is_number
from network_files.tables.ties import check_codes, select_ties, tie_column

__all__ = ["NEIGHBOURS", "read_edge_list"]

NEIGHBOURS = Candidate("a node and its neighbours on each line", {"format": "adjlist"})
EXTRA_IGNORED = Candidate("edges, with the extra columns ignored", {"format": "edgelist"})
DIRECTIONS = (["Directed"], ["Undirected"])
MUTUAL = ("undirected", "mutual", "both", "false")
OTHER_DATA = re.compile(r"""['"](?!weight['"])([\w -]+)['"]: (?:np\.\w+\()?(?:'([^']*)'|([-+.\w]+))""")
DECLARED_EDGES = re.compile(r"Nodes: \d+,? Edges: (\d{1,12})|(\d{1,12}) \d+ \d+")


def read_edge_list(layout: Layout, options: ReadOptions) -> RawGraph:
    """Read a row as an edge or, if it has one end only, as a node and its attributes."""
    if len(layout.chosen) > 3:
        raise InputError("the option columns takes two ends and a weight. For more, add format=adjlist.")
    table = _with_full_names(_filled_down(layout.table, layout), layout)
    found = _Collector(table, layout, options)
    if not found.add_numbers(table) and not found.add_plain(table):
        found = _Collector(table, layout, options)
        rows = islice(table.rows(), layout.first_row, None)
        while batch := list(islice(rows, BATCH)):
            found.add(batch)
    names, ends, lone = list(found.position), np.asarray(found.pairs, np.int32), found.lone
    if not names:
        raise InputError(f"line {layout.line} is a header with no edges below it. Get the whole file.")
    if not len(ends) and "opinion" not in (layout.header or []):
        raise _one_end(*next(iter(lone.values())))
    weights = None if layout.weight is None else found.weights
    mutual = np.frombuffer(found.mutual, bool) if found.mutual else _says_undirected(table)
    raw = RawGraph(names, ends, weights, _says_directed(table), mutual=mutual)
    headings = [*(layout.names or []), *[""] * len(layout.profiles)]
    raw.edge_attributes = {headings[i] or f"column {i + 1}": values for i, values in found.others.items()}
    if table.has_edge_data and OTHER_DATA.search(table.text) and not lone:
        raw.edge_attributes = attribute_columns(list(_edge_data(table)))
    roles = dict(zip(layout.chosen, ("source", "target", "weight"), strict=False))
    if options.ties is None and (column := tie_column(raw, layout)) is not None:
        layout = replace(layout, chosen=(*layout.chosen[:2], column))
        raw = read_edge_list(layout, replace(options, ties="nonzero"))
        check_codes(raw, None, columns=layout.option())
        raw.notes.append(
            f"It lists all pairs, so a 0 in the column {layout.title(column)} is no tie. "
            "If it is one, give ties=all."
        )
        return raw
    heading = "".join(column.name for column in layout.profiles if column.index == layout.weight)
    check_codes(raw, options.ties, is_sparse=True, heading=heading)
    if options.ties not in (None, "all") and layout.weight is not None:
        roles[layout.weight] = "tie"
    if found.kind is not None and any(cells[found.kind :][:1] in DIRECTIONS for cells in layout.body):
        roles.setdefault(found.kind, "direction")
    if lone:
        roles = dict.fromkeys(_add_lone_nodes(raw, names, lone, layout), "attribute") | roles
    raw.preview = layout.preview(dict.fromkeys(found.others, "attribute") | roles)
    raw.notes[:0] = [*table.notes, *_layout_notes(layout, raw.preview), *_count_notes(table, len(ends) // 2)]
    if layout.header is None and options.header is None and not lone:
        if _opens_with_sizes(names, ends):
            notes = [*layout.table.notes, "The first line gives the numbers of nodes and edges."]
            below = replace(layout, header=layout.body[0], body=layout.body[1:])
            return read_edge_list(replace(below, table=replace(layout.table, notes=notes)), options)
        raw.notes += first_row_notes(layout.line, raw)
    if len(ends) == len(names) > 10 and options.columns is None:
        raw.notes.append("No node has more than one tie. Check that it is not a table of nodes and values.")
    elif not layout.names and options.columns is None and _may_be_groups(layout):
        raw.notes.append("It gives a tree with few hubs. Check that it is not a table of nodes and groups.")
    if found.two_mode:
        raw.notes.append("The file is two-mode, so its two columns number different nodes: left and right.")
    return select_ties(with_final_labels(raw, keep_order=len(lone) == len(names)), options.ties)


def _edge_data(table: Table) -> Iterator[dict[str, str]]:
    """The plain values in the dictionaries that networkx writes, apart from the weight."""
    lines = table.text.split("\n")
    for line, _ in table.rows():
        yield {key: text or number for key, text, number in OTHER_DATA.findall(lines[line - 1])}


def _with_full_names(table: Table, layout: Layout) -> Table:
    def rows() -> Iterator[Row]:
        for line, cells in table.rows():
            ends = () if cells == layout.header else layout.chosen[:2]
            yield line, [layout.full_name(cell, cells) if i in ends else cell for i, cell in enumerate(cells)]

    return replace(table, rows=rows, text="") if layout.groups else table


def _may_be_groups(layout: Layout) -> bool:
    if len(layout.profiles) != 2:
        return False
    first, second = layout.profiles
    return first.counts_rows and bool(second.numbers) and 1 < len(second.values) <= len(first.values) / 2.5


def _filled_down(table: Table, layout: Layout) -> Table:
    """People write a name once beside all whom it is tied to, as do a spreadsheet's merged cells."""
    source, target = layout.chosen[:2]
    rows = [cells for cells in layout.body if len(cells) > max(source, target) and cells[target]]
    names = [cells[source] for cells in rows if cells[source]]
    blanks = len(rows) - len(names)
    if blanks < max(2, len(rows) / 5) or not rows[0][source] or len(set(names)) < len(names):
        return table

    def filled() -> Iterator[Row]:
        above = ""
        for line, cells in table.rows():
            if len(cells) > max(source, target):
                above = cells[source] or above
                cells = [*cells[:source], above, *cells[source + 1 :]] if cells[target] else cells
            yield line, cells

    note = f"A blank in the column {layout.title(source)} stands for the name above it."
    return replace(table, rows=filled, text="", notes=list(dict.fromkeys([*table.notes, note])))


class _Collector:
    """Numbers the nodes in order of appearance, and gathers the edges between them."""

    def __init__(self, table: Table, layout: Layout, options: ReadOptions) -> None:
        self.layout, self.repeated = layout, repeatable(layout.header)
        self.widths = _Widths(table, layout, options)
        self.unfinished_line = table.unfinished_line
        self.two_mode = any(comment.startswith("bip ") for comment in table.comments[:1])  # KONECT's mark
        self.position: defaultdict[str, int] = defaultdict(count().__next__)
        self.pairs, self.weights = array("i"), array("d")
        self.lone: dict[str, Row] = {}
        marks = [column.flags for column in layout.profiles if column.index == layout.weight]
        self.words = marks[0] if marks and options.ties not in (None, "all") else {}
        self.mutual = bytearray()
        names = [name.lower() for name in layout.header or []]
        self.kind = next(
            (names.index(name) for name in ("type", "directed", "direction") if name in names), None
        )
        others = (
            c for c in layout.profiles if c.values and c.index not in layout.chosen and not c.is_row_number
        )
        self.others: dict[int, Any] = {
            c.index: [] for c in others if not c.values <= {"Directed", "Undirected"}
        }

    def add_numbers(self, table: Table) -> bool:
        """Take a long table of plain numbers all at once. Return False if it is anything else."""
        if len(table.sample) < SAMPLE_ROWS or self.two_mode:
            return False
        line, cells = table.sample[self.layout.first_row]
        self.widths.check(line, cells)
        numbers = table.numbers_from(line)
        (source, target), weight = self.layout.chosen[:2], self.layout.weight
        if numbers is None or max(source, target, weight or 0, *self.others) >= numbers.shape[1]:
            return False
        ends = numbers[:, [source, target]].ravel()
        if ends.max() >= 2**53 or (ends != np.floor(ends)).any():
            return False
        nodes, firsts, places = np.unique(ends.astype(np.int64), return_index=True, return_inverse=True)
        order = np.argsort(firsts)
        self.position.update(zip(map(str, nodes[order].tolist()), count()))
        self.pairs.frombytes(np.argsort(order).astype(np.int32)[places].tobytes())
        if weight is not None:
            self.weights.frombytes(numbers[:, weight].tobytes())
        self.others = {column: numbers[:, column] for column in self.others}
        return True

    def add_plain(self, table: Table) -> bool:
        """Take a long table of whole edges a column at a time. Return False on meeting anything else."""
        if table.is_short:
            return False
        line, cells = table.sample[self.layout.first_row]
        source, target = self.layout.chosen[:2]
        if not self.widths.check(line, cells) or max(
            *self.layout.chosen, self.kind or 0, *self.others
        ) >= len(cells):
            return False
        for columns in table.columns_from(line, len(cells)):
            if columns is None or (self.repeated and self.repeated[source] in columns[source]):
                return False
            names = columns[source] * 2
            names[::2], names[1::2] = columns[source], columns[target]
            if not all(names):
                return False
            self._add_edges(names, columns.__getitem__)
        return True

    def add(self, batch: list[Row]) -> None:
        """Take any rows."""
        rows = [cells for _, cells in batch]
        is_even = len(set(map(len, rows))) == 1
        if not (is_even and self.widths.check(*batch[0])):
            for row in batch:
                self.widths.check(*row)
        get_ends = itemgetter(*self.layout.chosen[:2])
        names = list(chain.from_iterable(map(get_ends, rows)))
        if all(names) and self.repeated not in rows:
            self._add_edges(names, partial(_texts, rows))
            return
        for line, cells in batch:
            if not all(ends := get_ends(cells)):
                self._add_node("".join(ends), line, cells)
            elif cells != self.repeated:
                self._add_edges(ends, partial(_texts, [cells]))

    def _add_edges(self, names: Sequence[str], texts_in: Callable[[int], list[str]]) -> None:
        if self.two_mode:
            names = [f"{side} {name}" for side, name in zip(cycle(("left", "right")), names)]
        self.pairs.extend(map(self.position.__getitem__, names))
        for index, kept in self.others.items():
            kept += map(intern, texts_in(index))
        if self.kind is not None:
            kinds = texts_in(self.kind)
            self.mutual.extend(map({kind: kind.lower() in MUTUAL for kind in set(kinds)}.__getitem__, kinds))
        if (column := self.layout.weight) is not None:
            texts = texts_in(column)
            values = {text: self.words.get(text.lower(), as_weight(text)) for text in set(texts)}
            self.weights.extend(map(values.__getitem__, texts))

    def _add_node(self, name: str, line: int, cells: list[str]) -> None:
        if name in ("", "-") or (is_total(name) and self.pairs):
            return
        is_cut_short = line == self.unfinished_line and not any(cells[self.layout.chosen[1] + 1 :])
        if is_cut_short and self.pairs and not self.lone:
            raise _one_end(line, cells)
        _ = self.position[name]  # looking a node up gives it a number
        self.lone[name] = line, cells


def _texts(rows: list[list[str]], column: int) -> list[str]:
    if column < min(map(len, rows)):
        return list(map(itemgetter(column), rows))
    return [cell_at(cells, column) for cells in rows]


class _Widths:
    """Refuses rows whose number of cells shows that the table is not what it was taken for."""

    def __init__(self, table: Table, layout: Layout, options: ReadOptions) -> None:
        self.spaced = table.delimiter == SPACES
        self.header = layout.header
        self.needed = max(layout.chosen[:2]) + 1
        is_listing = not layout.names and options.format is None and bool(layout.body)
        self.advice = [NEIGHBOURS] * (
            is_listing and (layout.profiles[0].is_key or not layout.profiles[0].numbers)
        )
        is_konect = any(comment.startswith(("sym ", "asym ", "bip ")) for comment in table.comments)
        self.trusted = options.format == "edgelist" or options.columns is not None or is_konect
        self.seen: dict[int, Row] = {}

    def check(self, line: int, cells: list[str]) -> bool:
        """Return whether other rows of this width need no check."""
        if len(cells) < self.needed:
            raise _one_end(line, cells, self.advice)
        if self.trusted:
            return True
        if self.header is not None:
            if len(cells) <= len(self.header):
                return True
            extra = [cell for cell in cells[len(self.header) :] if cell]
            if extra and not (all(map(is_number, cells)) and len(self.header) == self.needed):
                raise ChoiceNeeded(
                    f"line {line} has {len(cells)} columns, but the header has {len(self.header)}. "
                    "If names contain the delimiter, put them in double quotes.",
                    [EXTRA_IGNORED],
                )
            return False
        while len(cells) > self.needed and not cells[-1] and len(cells) not in self.seen and self.seen:
            cells = cells[:-1]
        self.seen.setdefault(len(cells), (line, cells))
        narrow, wide = self.seen[min(self.seen)], self.seen[max(self.seen)]
        has_words = not all(is_number(cell) or cell.lower() in MISSING for cell in wide[1][len(narrow[1]) :])
        lists_nodes = len(narrow[1]) == 2 and len(wide[1]) > 3 and len(self.seen) > 2
        if lists_nodes or (has_words and len(narrow[1]) == 2 and (self.spaced or len(wide[1]) > 3)):
            raise ChoiceNeeded(
                f"line {wide[0]} has {len(wide[1])} columns, but line {narrow[0]} has 2. "
                "If names contain the delimiter, put them in double quotes.",
                [*self.advice, EXTRA_IGNORED],
            )
        return True


def _one_end(line: int, cells: list[str], advice: Sequence[Candidate] = ()) -> InputError:
    return ChoiceNeeded(
        f"line {line} has {shown(' '.join(cells))}, but an edge needs two nodes. Complete or remove it. "
        "If the columns were not told apart, give the option delimiter.",
        advice,
    )


def _layout_notes(layout: Layout, preview: Preview) -> list[str]:
    if not layout.header and len(preview.columns) < 3:
        return []
    first, second = map(layout.title, layout.chosen[:2])
    header = f"Line {layout.line} is a header. " if layout.header else ""
    units = f"Line {layout.table.sample[1][0]} is skipped as a row of units. " if layout.first_row > 1 else ""
    return [f"{header}{units}Edges run between the columns {first} and {second}."]


def _count_notes(table: Table, rows: int) -> list[str]:
    """SNAP and KONECT state how many edges follow, which is the only sign of a file cut between lines."""
    for comment in table.comments:
        if (match := DECLARED_EDGES.fullmatch(comment)) and rows < (declared := int(match[1] or match[2])):
            return [f"The file announces {declared:,} edges but lists {rows:,}. It may be cut short."]
    return []


def _says_directed(table: Table) -> bool:
    in_comment = any(comment.lower().startswith(("asym", "directed")) for comment in table.comments)
    return in_comment or any("Directed" in cells[2:] for _, cells in table.sample)


def _says_undirected(table: Table) -> bool:
    return any(comment.lower().startswith(("sym ", "undirected")) for comment in table.comments)


def _opens_with_sizes(names: list[str], ends: np.ndarray) -> bool:
    if len(ends) < 20 or not all(map(INTEGER.fullmatch, names[:2])) or 1 in ends[2:]:
        return False
    return int(names[1]) == len(ends) // 2 - 1 and int(names[0]) == len(names) - 1 - (0 not in ends[2:])


def _add_lone_nodes(raw: RawGraph, names: list[str], lone: dict[str, Row], layout: Layout) -> list[int]:
    """Return the columns that hold their attributes."""
    columns = [(i, name) for i, name in enumerate(layout.header or []) if i not in layout.chosen]
    cells = [lone[name][1] if name in lone else [] for name in names]
    records = [{name: row[i] for i, name in columns if i < len(row) and row[i]} for row in cells]
    raw.attributes = attribute_columns(records)
    first_line = next(iter(lone.values()))[0]
    raw.notes.append(
        f"Took {counted(len(lone), 'row')} with one end as nodes, the first on line {first_line}."
    )
    return [i for i, name in columns if name in raw.attributes]
