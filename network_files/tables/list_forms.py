"""Lists of neighbours whose form gives them away, so that there is nothing to weigh."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import zip_longest

from agents.errors import InputError
from network_files.basics.simplify import RawGraph, as_weight
from network_files.tables.edge_labels import with_final_labels
from network_files.tables.layout import Layout
from network_files.tables.neighbour_lists import from_lists
from network_files.tables.profiles import listed_names
from network_files.tables.rows import ALIGNED, SPACES
from network_files.tables.table import Table, is_number

__all__ = ["read_list_form"]

MARKED = re.compile(r"([^:]{1,200}?) ?(:|->|=>|→|(?<= )[-–]{1,2}(?= |$))(.*)")
WEIGHTED = re.compile(r"(\d+)[,:](\d+(?:\.\d+)?)")
Cells = list[list[str]]
Splitter = Callable[[list[str]], list[str] | None]
"""Turns a row into a node and its neighbours, or gives None if the row has another form."""


def read_list_form(table: Table) -> RawGraph | None:
    """The graph, if every row has one of these forms."""
    sample = [cells for _, cells in table.sample]
    if len(sample) < 2:
        return None
    if table.is_short and _lists_in_columns(sample):
        columns = zip_longest(*(cells for _, cells in table.rows()), fillvalue="")
        return _read(table, (list(filter(None, cells)) for cells in columns), "Each column is")
    weights: list[float] = []
    for split, what in (
        (_marked(sample, table.delimiter), "Each line is"),
        (_counted(sample), "Apart from the count in column 2, each line is"),
        (_padded(sample), "Apart from the zeros that fill it, each line is"),
        (_weighted(sample, weights), "With a weight after each neighbour, each line is"),
    ):
        if split:
            return _read(table, _split_rows(table, split), what, weights)
    return None


def _split_rows(table: Table, split: Splitter) -> Iterator[list[str]]:
    for line, cells in table.rows():
        if not (names := split(cells)):
            raise InputError(f"line {line} does not list a node's neighbours as the others do. Correct it.")
        yield names


def _read(table: Table, rows: Iterable[list[str]], what: str, weights: list[float] | None = None) -> RawGraph:
    lists = [names for names in rows if names]
    raw = from_lists(((own, others) for own, *others in lists), weights or None)
    roles = dict.fromkeys(range(max(map(len, lists))), "target") | {0: "source"}
    raw.preview = Layout(table, None, None, lists).preview(roles)
    raw.notes += [*table.notes, f"{what} a node and its neighbours."]
    return with_final_labels(raw)


def _share_known(rows: list[list[str] | None]) -> float:
    """The share of the neighbours that have a row; 0 unless each row is of the form, for another node."""
    lists = list(filter(None, rows))
    owners, named = {names[0] for names in lists}, {name for names in lists for name in names[1:]}
    return len(owners & named) / len(named) if named and len(owners) == len(rows) else 0


def _marked(sample: Cells, delimiter: str) -> Splitter | None:
    """Lines such as ``Ann: Bo, Cy`` and ``1 -> [2, 3]``."""
    joint = " " if delimiter in (SPACES, ALIGNED) else ","
    heads = [MARKED.fullmatch(joint.join(cells)) for cells in sample]
    if not all(heads) or len({head[2] for head in heads if head}) > 1:
        return None
    owners = {head[1]: None for head in heads if head}
    if any("," in owner for owner in owners):
        return None
    is_spaced = not any(" " in owner for owner in owners) and not any("," in h[3] for h in heads if h)

    def split(cells: list[str]) -> list[str] | None:
        if not (head := MARKED.fullmatch(joint.join(cells))):
            return None
        rest = head[3].strip(", ")
        return [head[1], *(rest.strip("[]{}").split() if is_spaced else listed_names(rest, owners))]

    is_plain = all(head[2] == ":" and head[3][:1] in ("", " ", ",") for head in heads if head)
    rows = list(map(split, sample))
    has_lists = (
        any(len(names) > 2 for names in rows if names) and len({len(names or ()) for names in rows}) > 1
    )
    return split if (is_plain or has_lists) and _share_known(rows) > (0 if is_plain else 0.5) else None


def _counted(sample: Cells) -> Splitter | None:
    """Lines that give the number of neighbours before them."""

    def split(cells: list[str]) -> list[str] | None:
        own, *others = filter(None, cells)
        return [own, *others[1:]] if others[:1] == [str(len(others) - 1)] else None

    rows = list(map(split, sample))
    return split if len({len(names or ()) for names in rows}) > 2 and _share_known(rows) else None


def _padded(sample: Cells) -> Splitter | None:
    """Numbered lists that zeros fill to one length."""

    def split(cells: list[str]) -> list[str] | None:
        names = [cell for cell in cells if cell != "0"]
        is_list = cells[: len(names)] == names and len(set(names)) == len(names)
        return names if is_list and all(map(str.isdecimal, cells)) else None

    rows = list(map(split, sample))
    is_filled = len(set(map(len, sample))) == 1 and len(sample[0]) > 3 and len(sample) > 5
    lengths = {len(names or ()) for names in rows}
    is_ragged = max(lengths) - min(lengths) > 1
    return split if is_filled and is_ragged and _share_known(rows) > 0.8 else None


def _weighted(sample: Cells, weights: list[float]) -> Splitter | None:
    """Lines such as ``1  4:0.5  7:2``. The splitter collects the weights."""

    def split(cells: list[str]) -> list[str] | None:
        own, *others = filter(None, cells)
        found = [match for cell in others if (match := WEIGHTED.fullmatch(cell))]
        weights.extend(as_weight(match[2]) for match in found)
        return [own, *(match[1] for match in found)] if len(found) == len(others) else None

    rows = list(map(split, sample))
    weights.clear()
    return split if len({len(names or ()) for names in rows}) > 2 and _share_known(rows) > 0.8 else None


def _lists_in_columns(sample: Cells) -> bool:
    """True for a row of all the names, with each one's choices below it."""
    top, *below = sample
    named = [cell for cells in below for cell in cells if cell]
    is_roster = len(sample) < len(top) == len(set(top)) > 5 and all(top) and not any(map(is_number, top))
    is_full = sum(map(bool, below[0])) >= 0.8 * len(top)
    return is_roster and is_full and sum(map(set(top).__contains__, named)) >= 0.9 * len(named)
