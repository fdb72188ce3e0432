"""Files of initial opinions: a column of nodes and a column of numbers, however they were saved."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from model.errors import InputError
from model.networks.formats.column_names import plain_name
from model.networks.formats.detection import detect_format, refuse_foreign_binary
from model.networks.formats.labels import tidy_label
from model.networks.formats.layout import MAX_TITLE_ROWS, MISSING, chosen_columns
from model.networks.formats.node_link import parse_json
from model.networks.formats.rows import SPACES, Row
from model.networks.formats.tables import Table, text_table
from model.networks.formats.text import decode, shown
from model.networks.formats.unpacking import Source, is_workbook, read_unpacked
from model.networks.formats.workbooks import read_workbook
from model.networks.network import Network
from model.networks.opinions import in_node_order, is_opinion, parse_opinion, resolve_opinions
from model.networks.options import ReadOptions
from model.networks.state_version import check_state_version

__all__ = ["read_opinions"]

Opinions = NDArray[np.float64]
JOINTS = {SPACES: " ", ",": ", "}
MAX_COLUMNS_TRIED = 100
OPINION_NAMES = ("opinion", "opinions", "initialopinion", "finalopinion")


def read_opinions(source: Source, network: Network) -> Opinions:
    """One opinion for each node of ``network``. Rows for other nodes are left out."""
    try:
        return read_unpacked(source, lambda inner: _read(inner, network), [])
    except InputError as problem:
        raise InputError(f"Cannot read opinions from {source.name}: {problem}") from None


def _read(source: Source, network: Network) -> Opinions:
    options = source.options
    if is_workbook(source.data):
        return read_workbook(source, lambda table: _from_table(table, network, options), [])
    refuse_foreign_binary(source.data)
    text, _ = decode(source.data, options.encoding)
    if check_state_version(text):
        options = replace(options, comments=False)
    format = detect_format(text, source.name)
    if format == "json" or re.match(r"\s*\[\s*[\d.]", text):
        document = parse_json(text)
        if not (isinstance(document, dict) and "nodes" in document):
            return resolve_opinions(document, network)
    if format in ("graphml", "gml", "json", "pajek"):
        return _from_graph_file(source, network)
    names = _Names(network.labels)
    return _from_table(text_table(text, options, lambda cell: names.find(cell) is not None), network, options)


def _from_graph_file(source: Source, network: Network) -> Opinions:
    from model.networks.formats import read_bytes

    other = read_bytes(source.data, source.name, source.options)
    opinions = resolve_opinions("attribute:opinion", other)
    return resolve_opinions(dict(zip(other.labels, opinions, strict=True)), network)


class _Names:
    """Finds the node that a cell names: exactly or, failing that, as a spreadsheet may have changed it."""

    def __init__(self, labels: Sequence[Any]) -> None:
        self.exact = {str(label): node for node, label in enumerate(labels)}
        self.loose: dict[str, int | None] = {}
        for label, node in self.exact.items():
            key = self._loosened(label)
            self.loose[key] = None if key in self.loose else node

    def find(self, cell: str) -> int | None:
        for text in (tidy_label(cell), cell):
            if text in self.exact:
                return self.exact[text]
        return self.loose.get(self._loosened(cell))

    @staticmethod
    def _loosened(label: str) -> str:
        text = " ".join(unicodedata.normalize("NFKC", label).replace("’", "'").split())
        number = re.fullmatch(r"0*(\d+)(?:[.,]0+)?", text)
        return number[1] if number else text


def _cell(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def _from_table(table: Table, network: Network, options: ReadOptions) -> Opinions:
    rows = list(table.rows())
    if not rows:
        raise InputError("it is empty. Give each node a line with its label and its opinion.")
    names = _Names(network.labels)
    start = _first_data_row(rows, names, options)
    header, body = list(rows[start - 1][1]) if start else [], rows[start:]
    if not body:
        raise InputError(f"line {rows[-1][0]} has no opinions below it. Give each node a line.")
    body = _rejoined(body, table.delimiter, header, names)
    width = max(len(cells) for _, cells in body)
    if header and len(header) == width - 1:  # R's write.table leaves the row names without a heading
        header.insert(0, "")
    if options.columns is not None:
        label, value = chosen_columns(options.columns, header, width)[:2]
    else:
        width = min(width, MAX_COLUMNS_TRIED)
        label, names = _label_column(body, header, width, names, network)
        value = _value_column(body, header, width, label)
    found: dict[Any, tuple[int, float]] = {}
    has_targets = "target" in map(plain_name, header)
    for line, cells in body:
        name, text = _cell(cells, label), _cell(cells, value)
        node = names.find(name)
        if node is None:
            found.setdefault(name, (line, 0.0))  # kept for the message about missing nodes
        elif text or not has_targets:  # an exported state goes on to list its edges
            opinion = _opinion(text, name, line)
            first_line, earlier = found.setdefault(network.labels[node], (line, opinion))
            if earlier != opinion:
                raise InputError(
                    f"lines {first_line} and {line} give node {shown(name)} different opinions. Keep one."
                )
    return np.array(in_node_order({key: entry[1] for key, entry in found.items()}, network, "it"))


def _opinion(text: str, name: str, line: int) -> float:
    opinion = parse_opinion(text)
    if not isinstance(opinion, float) or not 0 <= opinion <= 1:
        given = f"the opinion {shown(text)}" if text else "no opinion"
        raise InputError(f"line {line} gives node {shown(name)} {given}. An opinion is a number in [0, 1].")
    return abs(opinion)


def _first_data_row(rows: list[Row], names: _Names, options: ReadOptions) -> int:
    """Pass over a title and a header."""
    if options.header is False:
        return 0
    # pandas heads unnamed columns 0 and 1, which is node 0's opinion unless that node comes again.
    top = [cell for cell in rows[0][1] if cell]
    is_numbered = top == ["0", "1"] and any(cells[0] == "0" for _, cells in rows[1:])
    start = int(bool(options.header) or is_numbered or top == ["0"])
    for index in range(start, min(len(rows), MAX_TITLE_ROWS + 1)):
        first, *others = filter(None, rows[index][1])
        is_heading = any(plain_name(cell) in OPINION_NAMES for cell in others)
        is_swapped = _is_opinion(first) and bool(others)
        if not is_heading and (names.find(first) is not None or any(map(_is_opinion, others)) or is_swapped):
            return index
    return 1


def _is_opinion(cell: str) -> bool:
    return is_opinion(parse_opinion(cell))


def _rejoined(body: list[Row], delimiter: str, header: list[str], names: _Names) -> list[Row]:
    """Mend unquoted cells that the delimiter cut in two: a name with spaces, or a decimal comma."""
    wide = [cells for _, cells in body if len(cells) > 2]
    has_split_decimals = all(re.fullmatch(r"0,\d*|1,0*", ",".join(cells[1:])) for cells in wide)
    has_split_decimals &= delimiter == "," and len(header) < 3
    mended = []
    for line, cells in body:
        if has_split_decimals and len(cells) == 3:
            cells = [cells[0], f"{cells[1]}.{cells[2]}"]
        elif len(cells) > 2 and names.find(name := JOINTS.get(delimiter, "\0").join(cells[:-1])) is not None:
            cells = [name, cells[-1]]
        mended.append((line, cells))
    return mended


def _label_column(
    body: list[Row], header: list[str], width: int, names: _Names, network: Network
) -> tuple[int, _Names]:
    """The column that names the most nodes: by their labels, or else by their ids in the network's file."""
    columns = [i for i in range(width) if plain_name(_cell(header, i)) not in OPINION_NAMES] or [0]

    def share_named(column: int, way: _Names = names) -> float:
        return len({way.find(_cell(cells, column)) for _, cells in body} - {None}) / network.node_count

    # Row numbers under a blank heading can pass for nodes, so they are the last resort.
    if header[:1] == [""] and width > 2 and max(map(share_named, columns[1:]), default=0) > 0.5:
        del columns[0]
    best = max(columns, key=share_named)
    if share_named(best) < 1 and "id" in network.attributes:
        ids = _Names(network.attributes["id"])
        for column in columns:
            if share_named(column, ids) == 1 and share_named(best) < 0.5:
                return column, ids
    return best, names


def _value_column(body: list[Row], header: list[str], width: int, label: int) -> int:
    shares = {}
    for column in range(width):
        cells = [_cell(row, column) for _, row in body if _cell(row, column).lower() not in MISSING]
        if cells and column != label:
            shares[column] = sum(map(_is_opinion, cells)) / len(cells)
    if not shares:
        raise InputError(
            f"line {body[0][0]} has one column, but needs two: a node's label and its opinion. "
            "If it has two, give the option delimiter."
        )
    if len(shares) > 1 and header[:1] == [""]:
        shares.pop(0, None)
    likely = [i for i in shares if plain_name(_cell(header, i)) in OPINION_NAMES]
    likely = likely or [i for i, share in shares.items() if share == 1]
    if len(likely) > 1:
        raise InputError(
            f"columns {likely[0] + 1} and {likely[1] + 1} could both be the opinions. "
            f"Head one of them 'opinion', or give the option columns={label + 1},{likely[0] + 1}."
        )
    return likely[0] if likely else max(shares, key=shares.__getitem__)
