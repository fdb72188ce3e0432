"""Files of initial opinions: a column of nodes and a column of values, however they were saved."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any

import numpy as np

from agents.errors import InputError
from network_files.basics.choices import Candidate, ChoiceNeeded, within
from network_files.basics.graph import SimpleGraph, counted
from network_files.basics.options import ReadOptions
from network_files.basics.scales import Scale, is_missing, likely_scale, parse_opinion
from network_files.basics.text import shown
from network_files.basics.unpacking import NODES, Source, is_numpy, is_workbook, read_unpacked
from network_files.formats.arrays import numpy_vector
from network_files.formats.contents import source_text
from network_files.formats.detection import detect_format
from network_files.formats.node_link import parse_json
from network_files.graph_files import read_bytes
from network_files.node_values import (
    ROW_CHOICES,
    OpinionOptions,
    OpinionReading,
    find_attribute,
    in_node_order,
    listed_values,
    off_scale,
    recased,
    scaled,
    span,
)
from network_files.tables.column_names import plain_name
from network_files.tables.layout import MAX_TITLE_ROWS, UNIT, chosen_columns
from network_files.tables.node_names import NodeNames, naming_column
from network_files.tables.rows import SPACES, Row
from network_files.tables.table import Table, text_table
from network_files.tables.workbooks import read_workbook

__all__ = ["read_opinions"]

JOINTS = {SPACES: " ", ",": ", "}
MAX_COLUMNS_TRIED = 100
OPINION_NAMES = ("opinion", "opinions", "initialopinion", "finalopinion")
ID_NAMES = ("", "id", "label", "name", "index", "unnamed0", "no", "nr")
NO_OPINION = re.compile(r"rank|central|between|closeness|eigen|degree|cluster|male|sex|gender|\bage", re.I)
PAJEK_VECTOR = re.compile(r"(?:\s*+%.*+)*+\s*+\*vertices +\d+(?: *+\n\s*+[-+.\de]++)++\s*+", re.I)
COMBINE: dict[str | None, Callable[[list[float]], float]] = {"last": lambda values: values[-1], "mean": fmean}


def read_opinions(source: Source, network: SimpleGraph, wanted: OpinionOptions) -> OpinionReading:
    """One opinion for each node of ``network``. Rows for other nodes are left out."""
    notes: list[str] = []
    try:
        reading = read_unpacked(
            replace(source, sought=NODES), lambda inner: _read(inner, network, wanted, notes), notes
        )
    except InputError as problem:
        raise within(f"Cannot read opinions from {source.name}: ", problem) from None
    return replace(reading, notes=(*notes, *reading.notes))


def _read(source: Source, network: SimpleGraph, wanted: OpinionOptions, notes: list[str]) -> OpinionReading:
    options = source.options
    if is_workbook(source.data):
        return read_workbook(source, lambda table: _from_table(table, network, options, wanted), notes)
    if is_numpy(source.data):
        wanted.refuse_table_options("a NumPy array")
        values = listed_values(numpy_vector(source), network, "it")
        return OpinionReading(scaled(values, network.labels, "it", wanted.scale))
    text, options, _ = source_text(source)
    format = detect_format(text, source.name, options)
    if format == "json" or re.match(r"\s*\[\s*[-\d.]", text):
        document = parse_json(text)
        if isinstance(document, list) and document and all(isinstance(each, dict) for each in document):
            return _from_table(_records_table(document), network, replace(options, header=True), wanted)
        if not (isinstance(document, dict) and "nodes" in document):
            wanted.refuse_table_options("its JSON")
            values = listed_values(document, network, "it")
            return OpinionReading(scaled(values, network.labels, "it", wanted.scale))
    if format in ("graphml", "gml", "json", "pajek", "gdf", "dot") and not PAJEK_VECTOR.fullmatch(text):
        return _from_graph_file(source, network, wanted)
    names = NodeNames(network.labels)
    table = text_table(text, options, lambda cell: names.find(cell) is not None)
    return _from_table(table, network, options, wanted)


def _records_table(records: list[dict[str, Any]]) -> Table:
    """JSON records as rows, numbered from 1 in place of lines."""
    keys = list(dict.fromkeys(key for record in records for key in record))[:MAX_COLUMNS_TRIED]
    rows = [["" if record.get(key) is None else str(record[key]) for key in keys] for record in records]
    return Table(lambda: enumerate([keys, *rows]), delimiter="\t")


def _from_graph_file(source: Source, network: SimpleGraph, wanted: OpinionOptions) -> OpinionReading:
    replace(wanted, column=None).refuse_table_options("a graph")
    other = read_bytes(source.data, source.name, source.options)
    name = wanted.column or "opinion"
    if wanted.column is None and other.attributes and name not in map(str.casefold, other.attributes):
        candidates = [
            Candidate(span(column), {"opinion_column": key}) for key, column in other.attributes.items()
        ]
        raise ChoiceNeeded(
            "it has no node attribute 'opinion'. Say which holds the opinions:", candidates[:20]
        )
    by_label = dict(zip(other.labels, find_attribute(name, other), strict=True))
    values = scaled(in_node_order(by_label, network, "it"), network.labels, "it", wanted.scale)
    return OpinionReading(values, (f"Opinions are the attribute {name!r}{_on(wanted.scale)}.",))


def _on(scale: Scale | None) -> str:
    return f", on the scale {scale}" if scale else ""


def _cell(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def _from_table(
    table: Table, network: SimpleGraph, options: ReadOptions, wanted: OpinionOptions
) -> OpinionReading:
    rows = list(table.rows())
    if not rows:
        raise InputError("it is empty. Give each node a line with its label and its opinion.")
    names = NodeNames(network.labels)
    if bare := _bare_column(rows, table.delimiter, names):
        return _in_file_order(bare, network, options, wanted)
    respelt = recased(network.labels, {cell for _, cells in rows for cell in cells})
    rows = [(line, [respelt.get(cell, cell) for cell in cells]) for line, cells in rows] if respelt else rows
    if (
        1 < len(rows) < network.node_count == len(set(map(names.find, rows[0][1])) - {None})
    ):  # a column a node
        rows = [(rows[1][0], [_cell(cells, i) for _, cells in rows]) for i in range(len(rows[0][1]))]
    start = _first_data_row(rows, names, options)
    above = [cells for _, cells in rows[:start] if not all(map(UNIT.fullmatch, filter(None, cells)))]
    header, body = list(above[-1]) if above else [], rows[start:]
    if not body:
        raise InputError(f"line {rows[-1][0]} has no opinions below it. Give each node a line.")
    body = _rejoined(body, table.delimiter, header, names)
    width = max(len(cells) for _, cells in body)
    if header and len(header) == width - 1:  # R's write.table leaves the row names without a heading
        header.insert(0, "")
    value = None if wanted.column is None else _named_column(wanted.column, header, width)
    if options.columns is not None:
        label, second = chosen_columns(options.columns, header, width)[:2]
        value = second if value is None else value
    else:
        label, names = _label_column(body, header, min(width, MAX_COLUMNS_TRIED), value, names, network)
    if "target" in map(plain_name, header):  # an exported state goes on to list its edges
        target = list(map(plain_name, header)).index("target")
        body = [row for row in body if not _cell(row[1], target)] or body
    by_node: dict[Any, list[Row]] = {}
    for row in body:
        node = names.find(name := _cell(row[1], label))
        by_node.setdefault(name if node is None else network.labels[node], []).append(row)
    own: list[list[Row]] = in_node_order(by_node, network, "it")
    if value is None:
        value = _value_column(own, header, min(width, MAX_COLUMNS_TRIED), label, wanted)
    opinions = _opinions(own, label, value, wanted)
    which = f", as the {wanted.rows} of each node's rows" if wanted.rows else ""
    nodes = f" The nodes are in column {_title(header, label)}." if label else ""
    note = f"Opinions are in column {_title(header, value)}{_on(wanted.scale)}{which}.{nodes}"
    notes = [
        f"Matched names in another case, such as {shown(a)} with {shown(b)}." for a, b in respelt.items()
    ]
    return OpinionReading(np.array(opinions), (note, *notes[:1]))


def _title(header: list[str], column: int) -> str:
    return f"{column + 1} ({shown(name)})" if (name := _cell(header, column)) else str(column + 1)


def _opinions(own: list[list[Row]], label: int, value: int, wanted: OpinionOptions) -> list[float]:
    """Each node's opinion, from its rows."""
    scale, opinions = wanted.scale or Scale(), []
    for rows in own:
        rows = [row for row in rows if not is_missing(_cell(row[1], value))] or rows
        found = []
        for line, cells in rows:
            if (opinion := scale.opinion(parse_opinion(text := _cell(cells, value)))) is None:
                given = f"the opinion {shown(text)}" if text else "no opinion"
                fault = f"line {line} gives node {shown(_cell(cells, label))} {given}."
                raise off_scale(fault, _values(own, value), wanted.scale)
            found.append(opinion)
        if wanted.rows is None and len(set(found)) > 1:
            other = next(line for (line, _), each in zip(rows, found, strict=True) if each != found[0])
            raise ChoiceNeeded(
                f"lines {rows[0][0]} and {other} give node {shown(_cell(rows[0][1], label))} different "
                "opinions. Keep one, or say which counts:",
                [Candidate(f"the {way} of each node's rows", {"opinion_rows": way}) for way in ROW_CHOICES],
            )
        opinions.append(COMBINE.get(wanted.rows, lambda values: values[0])(found))
    return opinions


def _values(own: list[list[Row]], column: int) -> list[str]:
    """A column's cells, with a blank for a node that has none."""
    cells = ([cell for _, row in rows if not is_missing(cell := _cell(row, column))] for rows in own)
    return [cell for some in cells for cell in some or [""]]


def _bare_column(rows: list[Row], delimiter: str, names: NodeNames) -> list[tuple[int, str]] | None:
    """The cells of a file that has values but no labels: in one column, or in one row."""
    if len(rows) == 1 and len(rows[0][1]) == len(names.exact) > 2:
        return [(rows[0][0], cell) for cell in rows[0][1]]
    joined = [(line, delimiter.join(cells).strip(delimiter)) for line, cells in rows]
    if all(len(list(filter(None, cells))) == 1 for _, cells in rows[len(rows) > 1 :]):
        return joined
    # 0,25 and 0,5 are numbers with a decimal comma, unless they are the opinions of nodes 0 and 1.
    are_decimals = delimiter == "," and all(re.fullmatch(r"-?\d(,\d+)?", text) for _, text in joined[1:])
    firsts, lasts = ({names.find(cells[end]) for _, cells in rows} - {None} for end in (0, -1))
    are_decimals &= len(lasts) < len(names.exact)
    return (
        joined
        if are_decimals and len(rows) - len(names.exact) in (0, 1) and 2 * len(firsts) <= len(names.exact)
        else None
    )


def _in_file_order(
    cells: list[tuple[int, str]], network: SimpleGraph, options: ReadOptions, wanted: OpinionOptions
) -> OpinionReading:
    top = parse_opinion(cells[0][1])
    is_heading = isinstance(top, str) and (wanted.scale or Scale()).opinion(top) is None
    is_heading |= cells[0][1] == "0" and all("." in text for _, text in cells[1:])  # as pandas heads a Series
    if options.header or (options.header is None and is_heading and len(cells) > network.node_count):
        (_, heading), *cells = cells
        _named_column(wanted.column or "1", [heading], 1)
    else:
        _named_column(wanted.column or "1", [], 1)
    if len(cells) != network.node_count:
        raise InputError(
            f"it has one column, of {counted(len(cells), 'value')} for {network.node_count:,} nodes. "
            "Give one for each, or add a column of labels. If it has two, give the option delimiter."
            + " If the first is a heading, give header=yes."
            * (len(cells) == network.node_count + 1)
        )
    own = [[(line, [str(label), text])] for label, (line, text) in zip(network.labels, cells, strict=True)]
    first = ", ".join(map(shown, network.labels[:3]))
    note = f"Opinions are the only column{_on(wanted.scale)}, in the order of the nodes: {first}, …"
    return OpinionReading(np.array(_opinions(own, 0, 1, wanted)), (note,))


def _first_data_row(rows: list[Row], names: NodeNames, options: ReadOptions) -> int:
    """Pass over a title and a header."""
    if options.header is False:
        return 0
    # pandas heads unnamed columns 0 and 1, which is node 0's opinion unless that node comes again.
    top = [cell for cell in rows[0][1] if cell]
    is_numbered = top == ["0", "1"] and any(cells[0] == "0" for _, cells in rows[1:])
    start = int(bool(options.header) or is_numbered or top == ["0"])
    for index in range(start, min(len(rows), MAX_TITLE_ROWS + 1)):
        cells = list(filter(None, rows[index][1]))
        is_heading = any(plain_name(cell) in OPINION_NAMES for cell in cells[1:])
        has_opinion = len(cells) > 1 and any(Scale().opinion(parse_opinion(c)) is not None for c in cells)
        names_node = any(
            names.find(cell) is not None for cell in cells[:2] if cell is cells[0] or cell.isalpha()
        )
        if not is_heading and (names_node or has_opinion):
            return index
    return 1


def _rejoined(body: list[Row], delimiter: str, header: list[str], names: NodeNames) -> list[Row]:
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
    body: list[Row], header: list[str], width: int, value: int | None, names: NodeNames, network: SimpleGraph
) -> tuple[int, NodeNames]:
    """The column that names the most nodes: by their labels, or else by their other ids or names."""
    columns = [
        i for i in range(width) if i != value and plain_name(_cell(header, i)) not in OPINION_NAMES
    ] or [0]

    def share_named(column: int, way: NodeNames = names) -> float:
        return len({way.find(_cell(cells, column)) for _, cells in body} - {None}) / network.node_count

    cells = {i: [_cell(row, i) for _, row in body] for i in columns}
    best = naming_column(cells, lambda column: _cell(header, column), names)
    for key in (key for key in network.attributes if share_named(best) < 0.5 and key.lower() in ID_NAMES):
        ids = NodeNames(network.attributes[key])
        for column in columns:
            if share_named(column, ids) == 1:
                return column, ids
    return best, names


def _named_column(name: str, header: list[str], width: int) -> int:
    names = [cell.casefold() for cell in header]
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= width:
        return int(name) - 1
    if name.strip().casefold() in names:
        return names.index(name.strip().casefold())
    known = f", or one of {', '.join(map(shown, header[:20]))}" if header else ""
    raise InputError(f"it has no column {name!r}. As opinion_column, give a number from 1 to {width}{known}.")


def _value_column(
    own: list[list[Row]], header: list[str], width: int, label: int, wanted: OpinionOptions
) -> int:
    """The column headed ``opinion``, or else the only one that could hold opinions on any scale."""
    columns = {i: cells for i in range(width) if i != label and any(cells := _values(own, i))}
    if not columns:
        raise InputError(
            f"line {own[0][0][0]} has a node but no opinion. If it has both, give the option delimiter."
        )
    named = [i for i in columns if plain_name(_cell(header, i)) in OPINION_NAMES]
    others = [i for i in columns if not header or plain_name(_cell(header, i)) not in ID_NAMES]
    others = [i for i in others or columns if not _counts_rounds(own, i)] or list(columns)
    scales = {i: _fitting_scale(columns[i], wanted.scale) for i in named or others}
    likely = [i for i, scale in scales.items() if scale and not _are_names(columns[i], scale)] or list(scales)
    if len(likely) == 1 and (len(scales) == 1 or not NO_OPINION.search(_cell(header, likely[0]))):
        return likely[0]
    likely = likely if len(likely) > 1 else list(scales)
    candidates = []
    for column in likely:
        name = _cell(header, column)
        is_plain = (
            re.fullmatch(r"[^\W\d][\w.-]*", name)
            and [h.casefold() for h in header].count(name.casefold()) == 1
        )
        advice: dict[str, str] = {"opinion_column": name if is_plain else str(column + 1)}
        if (scale := scales[column]) and scale != (wanted.scale or Scale()):
            advice["opinion_scale"] = str(scale)
        candidates.append(Candidate(f"column {_title(header, column)}: {span(columns[column])}", advice))
    raise ChoiceNeeded("several columns could be the opinions. Head one 'opinion', or say which:", candidates)


def _fitting_scale(cells: Sequence[str], given: Scale | None) -> Scale | None:
    if given and all(given.opinion(parse_opinion(cell)) is not None for cell in cells if cell):
        return given
    numbers = [cell for cell in cells if isinstance(parse_opinion(cell), float)]
    # One stray word must not hand the choice to another column.
    return likely_scale(numbers if 2 * len(numbers) > len(cells) else cells)


def _are_names(cells: Sequence[str], scale: Scale) -> bool:
    return len(scale.words) == len(cells) > 2


def _counts_rounds(own: list[list[Row]], column: int) -> bool:
    """True for a column of times: every node has the same rising series in it."""
    series = {tuple(_cell(cells, column) for _, cells in rows) for rows in own}
    return len(own) > 1 == len(series) and len(set(*series)) == len(own[0]) > 1
