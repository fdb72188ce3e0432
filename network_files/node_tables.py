"""A table of nodes, joined to a network: it brings nodes without ties, and attributes such as opinions."""

import re
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from agents.errors import InputError
from network_files.any_table import with_table
from network_files.basics.choices import within
from network_files.basics.graph import SimpleGraph, counted
from network_files.basics.labels import tidy_label
from network_files.basics.limits import check_size
from network_files.basics.options import ReadOptions
from network_files.basics.scales import is_missing
from network_files.basics.simplify import attribute_columns
from network_files.basics.text import shown
from network_files.basics.unpacking import MAX_PARTS_TRIED, NODES, Source
from network_files.tables.column_names import is_heading, is_total, named_ends, plain_name, stem
from network_files.tables.edge_labels import node_number
from network_files.tables.layout import MAX_COLUMNS_TRIED, MAX_TITLE_ROWS
from network_files.tables.node_names import NodeNames, naming_column
from network_files.tables.rows import cell_at
from network_files.tables.table import SPREAD_ROWS, Table

__all__ = ["join_file", "join_part"]


def join_part(network: SimpleGraph, source: Source, used: str) -> SimpleGraph:
    """Join the part of an archive or workbook that the option ``nodes`` names, or else the one that fits."""
    wanted = source.options.nodes
    parts = {name: part for name, part in source.parts.items() if name != used}
    short = {name: PurePosixPath(name).name.lower() for name in parts}

    def joined(name: str, is_sure: bool) -> SimpleGraph:
        part = parts[name]()
        return (
            _join(network, part, name, is_sure)
            if isinstance(part, Table)
            else _join_file(network, part, is_sure)
        )

    if wanted is not None:
        if wanted.lower() == "none":
            return network
        if not (name := next((n for n in parts if wanted.lower() in (n.lower(), short[n])), None)):
            known = f" Its other parts are {', '.join(map(shown, list(parts)[:12]))}." if parts else ""
            raise InputError(
                f"the option nodes names {wanted!r}, which is neither a file nor a part of it.{known}"
            )
        return joined(name, is_sure=True)
    named = [name for name in parts if NODES.search(short[name])]
    named = [name for name in named if re.match("nodes|vertices", short[name])] or named
    found, notes = {}, []
    for name in (named or list(parts))[:MAX_PARTS_TRIED]:
        try:
            found[name] = joined(name, is_sure=bool(named))
        except InputError as problem:
            notes += [str(within(f"{name!r} is not joined as a table of nodes: ", problem))] * bool(named)
    if len(found) == 1:
        return found.popitem()[1]
    if found:
        notes = [f"Several parts list the nodes: {', '.join(map(repr, found))}. The option nodes joins one."]
    return replace(network, notes=(*network.notes, *notes))


def join_file(network: SimpleGraph, source: Source) -> SimpleGraph:
    """Join a separate file of nodes."""
    try:
        return _join_file(network, source, is_sure=True)
    except InputError as problem:
        raise within(f"Cannot read nodes from {source.name}: ", problem) from None


def _join_file(network: SimpleGraph, source: Source, is_sure: bool) -> SimpleGraph:
    # The other options describe the table of edges; but two files from one computer share a code page.
    source = replace(source, options=ReadOptions(encoding=source.options.encoding), parts={}, sought=NODES)
    return with_table(source, lambda table, _: _join(network, table, source.name, is_sure), [])


def _join(network: SimpleGraph, table: Table, name: str, is_sure: bool) -> SimpleGraph:
    """Unless it ``is_sure`` to be meant, the table must have a header and name every node."""
    names = NodeNames(network.labels)
    rows = list(table.rows())
    width = min(max((len(cells) for _, cells in rows), default=0), MAX_COLUMNS_TRIED)
    sample = rows[:: len(rows) // SPREAD_ROWS + 1]
    titles = _header(table, 0, MAX_TITLE_ROWS if is_sure else 1)[0] if rows else []
    columns = {column: [cell_at(cells, column) for _, cells in sample] for column in range(width or 1)}
    key = naming_column(columns, partial(cell_at, titles), names)
    found = [names.find(cell_at(cells, key)) for _, cells in rows]
    ids = [cell for cell in columns[key] if not is_missing(cell)]
    is_key = len(set(ids)) > 0.85 * len(ids) and len(set(found)) > network.node_count / 2
    if is_sure and titles and not is_key and (numbered := _numbered(table, titles, network)):
        return _join(network, numbered, name, is_sure)
    matched = len(set(found) - {None})
    if 2 * matched <= network.node_count:
        raise InputError(f"no column names most of the network's nodes, such as {shown(network.labels[0])}.")
    header, start = _header(table, key, next(i for i, node in enumerate(found) if node is not None))
    if key in (named_ends(header) or ()) or (
        not is_sure and (matched < network.node_count or not header or matched < 3)
    ):
        raise InputError("it does not have one row for each node.")
    records: dict[Any, dict[str, str]] = {}
    nameless: list[int] = []
    for (line, cells), node in zip(rows[start:], found[start:], strict=True):
        label = tidy_label(cell_at(cells, key))
        if node is None and (is_missing(label) or is_total(label)):
            nameless += [line] * is_missing(label)
            continue
        titles = [*header, *[""] * len(cells)]
        record = {titles[i] or f"column {i + 1}": cell for i, cell in enumerate(cells) if cell and i != key}
        if records.setdefault(label if node is None else node, record) != record:
            raise InputError(
                f"line {line} lists the node {shown(label)} a second time. Keep one row for each."
            )
    lone = [label for label in records if isinstance(label, str)]
    unlisted = [label for node, label in enumerate(network.labels) if node not in records]
    if len(lone) == len(unlisted) > 0:
        raise InputError(
            f"it lacks the node {shown(unlisted[0])} and has {shown(lone[0])} instead. "
            "Spell and number the nodes alike in both tables."
        )
    attributes = attribute_columns([records.get(node, {}) for node in (*range(network.node_count), *lone)])
    listed = f" and the attributes {', '.join(map(shown, list(attributes)[:12]))}" if attributes else ""
    notes = [f"Joined the table of nodes {name!r}: {counted(len(lone), 'node')} without ties{listed}."]
    notes += table.notes
    if nameless:
        notes.append(f"Passed over {counted(len(nameless), 'row')} without an id, from line {nameless[0]}.")
    if unlisted:
        notes.append(f"It has no row for {counted(len(unlisted), 'node')}, such as {shown(unlisted[0])}.")
    earlier = {key: (*values, *[None] * len(lone)) for key, values in network.attributes.items()}
    return _with_nodes(
        replace(network, attributes=earlier | attributes, notes=(*network.notes, *notes)), lone
    )


def _numbered(table: Table, titles: list[str], network: SimpleGraph) -> Table | None:
    """With a column of row numbers, for edges that count the rows of a table without ids, as D3's do."""
    rows = list(table.rows())
    numbers = [label for label in network.labels if isinstance(label, int)]
    has_ids = any(plain_name(title).endswith(("id", "index", "node")) for title in titles)
    if has_ids or rows[0][1] != titles or len(numbers) < network.node_count:
        return None
    base = min(numbers)
    if base not in (0, 1) or not len(rows) - 2 >= max(numbers) - base >= base * (len(rows) - 2):
        return None
    ids = ["id", *map(str, range(base, len(rows) - 1 + base))]
    rows = [(line, [id, *cells]) for id, (line, cells) in zip(ids, rows, strict=True)]
    return Table(lambda: iter(rows), notes=[f"It has no ids, so its rows count from {base}."])


def _header(table: Table, key: int, first_match: int) -> tuple[list[str], int]:
    """The header and the number of rows above the nodes, the first of which may be without ties."""
    top = [cells for _, cells in table.sample[: min(first_match, MAX_TITLE_ROWS)]]
    width = len(table.sample[min(first_match, len(table.sample) - 1)][1])
    full = [
        i
        for i, cells in enumerate(top)
        if len(cells) >= width - 1 and 2 * sum(map(bool, cells)) > min(width, 3)
    ]
    named = [i for i, cells in enumerate(top) if any(cells[key : key + 1]) and is_heading(stem(cells[key]))]
    for index in [*(i for i in named if i in full), *named, *full][:1]:
        if node_number(cell_at(top[index], key)) is None:
            return [""] * (len(top[index]) == width - 1) + top[index], index + 1
    commented = re.split(r"\s*[,;\t]\s*", table.comments[-1]) if table.comments else []
    return commented if len(commented) == width > 1 else [], 0


def _with_nodes(network: SimpleGraph, names: list[str]) -> SimpleGraph:
    """Add nodes, whose attributes are there already. Numbered nodes that were in order stay so."""
    if not names:
        return network
    check_size("it", network.node_count + len(names))
    numbers = list(map(node_number, names))
    labels: list[Any] = list(network.labels)
    if (
        None in numbers
        or len({*labels, *numbers}) < len(labels) + len(names)
        or not all(isinstance(label, int) for label in labels)
    ):
        return replace(network, labels=(*labels, *names))
    if labels != sorted(labels):
        return replace(network, labels=(*labels, *numbers))
    labels += numbers
    order = sorted(range(len(labels)), key=labels.__getitem__)
    attributes = {key: tuple(values[node] for node in order) for key, values in network.attributes.items()}
    edges = np.argsort(order).astype(np.int32)[network.edges]
    return replace(network, labels=tuple(sorted(labels)), edges=edges, attributes=attributes)
