"""Tables with one edge a row, and adjacency lists with one node a row."""

import re
from array import array
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import chain, count, cycle, islice, takewhile
from operator import itemgetter
from typing import Any

import numpy as np

from model.errors import InputError
from model.networks.formats.column_names import is_total
from model.networks.formats.labels import INTEGER, tidy_label
from model.networks.formats.layout import MISSING, Layout, find_layout
from model.networks.formats.rows import BATCH, SPACES, Row
from model.networks.formats.tables import SAMPLE_ROWS, Table, is_number
from model.networks.formats.text import shown
from model.networks.network import counted
from model.networks.options import ReadOptions
from model.networks.simplify import RawGraph, as_weight, attribute_columns

__all__ = ["read_adjacency_list", "read_edge_list"]

WHOLE_FLOAT = re.compile(r"-?(?:0|[1-9]\d{0,17})[.,]0+|-?\d(?:\.\d{1,20})?[eE]\+[01]\d")
"""How NumPy, R and spreadsheets may write a node's number: 3.0, 1e+05, 3.000000e+00."""
MUTUAL = ("undirected", "mutual", "both", "false")
DECLARED_EDGES = re.compile(r"Nodes: \d+,? Edges: (\d{1,12})|(\d{1,12}) \d+ \d+")


def read_edge_list(table: Table, options: ReadOptions) -> RawGraph:
    """Read a row as an edge or, if it has one end only, as a node and its attributes."""
    layout = find_layout(table, options)
    found = _Collector(table, layout, options)
    if not found.add_numbers(table):
        rows = islice(table.rows(), layout.first_row, None)
        while batch := list(islice(rows, BATCH)):
            found.add(batch)
    names, ends, lone = list(found.position), np.asarray(found.pairs, np.int32), found.lone
    if not names:
        raise InputError(f"line {table.sample[0][0]} is a header with no edges below it. Get the whole file.")
    if not len(ends) and "opinion" not in (layout.header or []):
        raise _one_end(*next(iter(lone.values())))
    notes = [*table.notes, *_layout_notes(table, layout), *_count_notes(table, len(ends) // 2)]
    if layout.header is None and options.header is None and not lone:
        if _opens_with_sizes(names, ends):
            table.notes.append("The first line gives the numbers of nodes and edges.")
            return read_edge_list(table, replace(options, header=True))
        notes += _doubts_about_first_row(table.sample[0][0], names, ends)
    if found.two_mode:
        notes.append("The file is two-mode, so its two columns number different nodes: left and right.")
    weights = None if layout.weight is None else found.weights
    raw = RawGraph(names, ends, weights, _says_directed(table), notes=notes)
    raw.mutual = found.mutual or _says_undirected(table)
    if lone:
        _add_lone_nodes(raw, names, lone, layout)
    return _with_final_labels(raw, keep_order=len(lone) == len(names))


class _Collector:
    """Numbers the nodes in order of appearance, and gathers the edges between them."""

    def __init__(self, table: Table, layout: Layout, options: ReadOptions) -> None:
        self.layout = layout
        self.widths = _Widths(table, layout, options)
        self.unfinished_line = table.unfinished_line
        self.two_mode = any(comment.startswith("bip ") for comment in table.comments[:1])  # KONECT's mark
        self.position: defaultdict[str, int] = defaultdict(count().__next__)
        self.pairs, self.weights = array("i"), array("d")
        self.lone: dict[str, Row] = {}
        self.mutual: list[bool] = []
        names = [name.lower() for name in layout.header or []]
        self.kind = next(
            (names.index(name) for name in ("type", "directed", "direction") if name in names), None
        )

    def add_numbers(self, table: Table) -> bool:
        """Take a long table of plain numbers all at once. Return False if it is anything else."""
        if len(table.sample) < SAMPLE_ROWS or self.two_mode:
            return False
        line, cells = table.sample[self.layout.first_row]
        self.widths.check(line, cells)
        numbers = table.numbers_from(line)
        source, target, weight = self.layout.source, self.layout.target, self.layout.weight
        if numbers is None or max(source, target, weight or 0) >= numbers.shape[1]:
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
        return True

    def add(self, batch: list[Row]) -> None:
        """Take any rows."""
        rows = [cells for _, cells in batch]
        is_even = len(set(map(len, rows))) == 1
        if not (is_even and self.widths.check(*batch[0])):
            for row in batch:
                self.widths.check(*row)
        get_ends = itemgetter(self.layout.source, self.layout.target)
        names = list(chain.from_iterable(map(get_ends, rows)))
        if all(names) and self.layout.header not in rows:
            self._add_edges(names, rows)
            return
        for line, cells in batch:
            if not all(ends := get_ends(cells)):
                self._add_node("".join(ends), line, cells)
            elif cells != self.layout.header:  # files joined end to end repeat it
                self._add_edges(ends, [cells])

    def _add_edges(self, names: Sequence[str], rows: list[list[str]]) -> None:
        if self.two_mode:
            names = [f"{side} {name}" for side, name in zip(cycle(("left", "right")), names)]
        self.pairs.extend(map(self.position.__getitem__, names))
        if self.kind is not None:
            self.mutual += ("".join(cells[self.kind : self.kind + 1]).lower() in MUTUAL for cells in rows)
        if (column := self.layout.weight) is not None:
            texts = [cells[column] if column < len(cells) else "" for cells in rows]
            values = {text: as_weight(text) for text in set(texts)}
            self.weights.extend(map(values.__getitem__, texts))

    def _add_node(self, name: str, line: int, cells: list[str]) -> None:
        if name in ("", "-") or (is_total(name) and self.pairs):
            return
        is_cut_short = line == self.unfinished_line and not any(cells[self.layout.target + 1 :])
        if is_cut_short and self.pairs and not self.lone:
            raise _one_end(line, cells)
        _ = self.position[name]  # looking a node up gives it a number
        self.lone[name] = line, cells


class _Widths:
    """Refuses rows whose number of cells shows that the table is not what it was taken for."""

    def __init__(self, table: Table, layout: Layout, options: ReadOptions) -> None:
        self.spaced = table.delimiter == SPACES
        self.header = layout.header
        self.needed = max(layout.source, layout.target) + 1
        is_konect = any(comment.startswith(("sym ", "asym ", "bip ")) for comment in table.comments)
        self.trusted = options.format == "edgelist" or options.columns is not None or is_konect
        self.seen: dict[int, Row] = {}

    def check(self, line: int, cells: list[str]) -> bool:
        """Return whether other rows of this width need no check."""
        if len(cells) < self.needed:
            raise _one_end(line, cells)
        if self.trusted:
            return True
        if self.header is not None:
            if len(cells) <= len(self.header):
                return True
            extra = [cell for cell in cells[len(self.header) :] if cell]
            if extra and not (all(map(is_number, cells)) and len(self.header) == self.needed):
                raise InputError(
                    f"line {line} has {len(cells)} columns, but the header has {len(self.header)}. "
                    "Put names that contain the delimiter in double quotes, "
                    "or give format=edgelist to ignore extra columns."
                )
            return False
        while len(cells) > self.needed and not cells[-1] and len(cells) not in self.seen and self.seen:
            cells = cells[:-1]
        self.seen.setdefault(len(cells), (line, cells))
        narrow, wide = self.seen[min(self.seen)], self.seen[max(self.seen)]
        has_words = not all(is_number(cell) or cell.lower() in MISSING for cell in wide[1][len(narrow[1]) :])
        lists_nodes = len(narrow[1]) == 2 and len(wide[1]) > 3 and len(self.seen) > 2
        if lists_nodes or (has_words and len(narrow[1]) == 2 and (self.spaced or len(wide[1]) > 3)):
            raise InputError(
                f"line {wide[0]} has {len(wide[1])} columns, but line {narrow[0]} has 2. "
                "If names contain the delimiter, put them in double quotes. If a line lists a node and its "
                "neighbours, give format=adjlist. To ignore the extra columns, give format=edgelist."
            )
        return True


def _one_end(line: int, cells: list[str]) -> InputError:
    return InputError(
        f"line {line} has {shown(' '.join(cells))}, but an edge needs two nodes. Complete or remove it. "
        "If the columns were not told apart, give the option delimiter; if a line lists a node and its "
        "neighbours, give format=adjlist."
    )


def _layout_notes(table: Table, layout: Layout) -> list[str]:
    names = layout.header or []
    width = len(table.sample[-1][1])
    if not names and width < 3:
        return []
    first, second = (shown(names[i]) if i < len(names) else i + 1 for i in (layout.source, layout.target))
    header = f"Line {table.sample[0][0]} is a header. " if names else ""
    units = f"Line {table.sample[1][0]} is skipped as a row of units. " if layout.first_row > 1 else ""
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


def _doubts_about_first_row(line: int, names: list[str], ends: np.ndarray) -> list[str]:
    """Two words that never come again are either a header in words unknown here, or an edge on its own."""
    if len(ends) < 4 or ends[1] != 1 or ends[2:].min() < 2 or any(map(is_number, names[:2])):
        return []
    pair = f"{shown(names[0])} and {shown(names[1])}"
    lone_pairs = (np.bincount(ends)[ends].reshape(-1, 2) == 1).all(axis=1).sum()
    are_words = all(len(name) > 2 and not any(map(str.isdigit, name)) for name in names[:2])
    if lone_pairs == 1 and are_words and len(ends) > 12:
        raise InputError(
            f"line {line} may be a header or an edge, since {pair} appear nowhere else. "
            "Say which with the option header=yes or header=no."
        )
    return [f"Line {line} is taken as an edge, though {pair} appear nowhere else. If not, give header=yes."]


def _add_lone_nodes(raw: RawGraph, names: list[str], lone: dict[str, Row], layout: Layout) -> None:
    ends = (layout.source, layout.target, layout.weight)
    columns = [(i, name) for i, name in enumerate(layout.header or []) if i not in ends]
    cells = [lone[name][1] if name in lone else [] for name in names]
    records = [{name: row[i] for i, name in columns if i < len(row) and row[i]} for row in cells]
    raw.attributes = attribute_columns(records)
    first_line = next(iter(lone.values()))[0]
    raw.notes.append(
        f"Took {counted(len(lone), 'row')} with one end as nodes, the first on line {first_line}."
    )


def _with_final_labels(raw: RawGraph, keep_order: bool = False) -> RawGraph:
    """Merge spellings of one name. Sort numbered nodes, so that the order of rows does not matter."""
    names = list(map(tidy_label, map(str, raw.labels)))
    numbers = list(takewhile(lambda number: number is not None, map(_node_number, names)))
    keys: list[Any] = numbers if len(numbers) == len(names) else names
    labels = list(dict.fromkeys(keys))
    if keys is names:
        raw.notes += _lookalike_notes(labels) + _missing_value_notes(labels)
    elif not keep_order:
        labels.sort()
    place = {label: index for index, label in enumerate(labels)}
    renumbered = np.array([place[key] for key in keys], np.int32)
    firsts = np.unique(renumbered, return_index=True)[1].tolist() if raw.attributes else []
    attributes = {key: tuple(column[i] for i in firsts) for key, column in raw.attributes.items()}
    return replace(
        raw, labels=labels, pairs=renumbered[np.asarray(raw.pairs, np.int32)], attributes=attributes
    )


def _node_number(name: str) -> int | None:
    if INTEGER.fullmatch(name):
        return int(name)
    value = Decimal(name.replace(",", ".")) if WHOLE_FLOAT.fullmatch(name) else None
    return int(value) if value is not None and value == int(value) else None


def _lookalike_notes(labels: list[str]) -> list[str]:
    seen: dict[str, str] = {}
    for label in labels:
        other = seen.setdefault(label.casefold().replace("’", "'").replace("–", "-").replace(" ", ""), label)
        if other != label:
            return [
                f"Names that are nearly the same stay different nodes: {shown(other)} and {shown(label)}."
            ]
    return []


def _missing_value_notes(labels: list[str]) -> list[str]:
    """R writes a missing end as NA, which would silently join everyone who named nobody."""
    return [
        f"{shown(label)} is taken as a node's name. If it marks a missing value, empty those cells."
        for label in ("NA", "NaN", "nan", "N/A", "#N/A", "NULL")
        if label in labels
    ]


def read_adjacency_list(table: Table, options: ReadOptions) -> RawGraph:
    """Each row is a node followed by its neighbours."""
    position: dict[str, int] = {}
    pairs = array("i")
    for _, cells in islice(table.rows(), bool(options.header), None):
        name, *others = filter(None, cells)
        node = position.setdefault(name.removesuffix(":"), len(position))
        for other in others:
            pairs.extend((node, position.setdefault(other, len(position))))
    return _with_final_labels(RawGraph(list(position), pairs, notes=list(table.notes)))
