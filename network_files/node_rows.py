"""Find each node's rows in a table of opinions: by a column of names or, without one, by their order."""

import re
from dataclasses import dataclass, field
from itertools import dropwhile

from agents.errors import InputError
from network_files.basics.graph import SimpleGraph, counted
from network_files.basics.options import ReadOptions
from network_files.basics.scales import Scale, is_missing, parse_opinion
from network_files.basics.text import shown
from network_files.node_values import OpinionOptions, recased
from network_files.tables.column_names import is_heading, plain_name
from network_files.tables.layout import MAX_TITLE_ROWS, are_units, chosen_columns, find_column
from network_files.tables.node_names import NodeNames, naming_column
from network_files.tables.profiles import Profile
from network_files.tables.rows import SPACES, Row, cell_at
from network_files.tables.table import Table

__all__ = ["ID_NAMES", "OPINION_NAMES", "NodeRows", "node_rows"]

JOINTS = {SPACES: " ", ",": ", "}
MAX_COLUMNS_TRIED = 100
OPINION_NAMES = ("opinion", "opinions", "initialopinion", "finalopinion")
ID_NAMES = ("", "id", "label", "name", "index", "unnamed0", "no", "nr")


@dataclass
class NodeRows:
    """A table, sorted by the nodes of a network. Columns count from 0."""

    header: list[str]
    own: list[list[Row]]
    """Each node's rows, in node order. A node may have none."""
    width: int
    label: int | None
    """The column that names the nodes, if one does."""
    chosen: int | None
    """The column of opinions, if the user named it."""
    notes: list[str]
    strangers: list[str] = field(default_factory=list)
    """The names in it that the network lacks."""

    def title(self, column: int) -> str:
        return f"{column + 1} ({shown(name)})" if (name := cell_at(self.header, column)) else str(column + 1)

    def answers(self) -> dict[int, list[str]]:
        """The cells that are not blank, in each column that has some and does not name the nodes."""
        rows = [cells for some in self.own for _, cells in some]
        columns = (i for i in range(min(self.width, MAX_COLUMNS_TRIED)) if i != self.label)
        found = {i: [cell for row in rows if not is_missing(cell := cell_at(row, i))] for i in columns}
        return {column: cells for column, cells in found.items() if cells}


def node_rows(table: Table, network: SimpleGraph, options: ReadOptions, wanted: OpinionOptions) -> NodeRows:
    """Rows for nodes that the network lacks are left out."""
    rows = list(table.rows())
    if not rows:
        raise InputError("it is empty. Give each node a line with its label and its opinion.")
    names = NodeNames(network.labels)
    has_columns = wanted.waves is not None or bool(re.fullmatch(r"[2-9]|\d\d+", wanted.column or ""))
    if bare := _bare_column(rows, table.delimiter, names, has_columns):
        if found := _in_file_order(bare, network, options, wanted):
            return found
        raise InputError(
            f"it has one column, of {counted(len(bare), 'value')} for {network.node_count:,} nodes. "
            "Give one for each, or add a column of labels. If it has two, give the option delimiter."
            + " If the first is a heading, give header=yes."
            * (len(bare) == network.node_count + 1)
        )
    respelt = recased(network.labels, {cell for _, cells in rows for cell in cells})
    rows = [(line, [respelt.get(cell, cell) for cell in cells]) for line, cells in rows] if respelt else rows
    has_a_column_a_node = 1 < len(rows) < network.node_count == len(set(map(names.find, rows[0][1])) - {None})
    if has_a_column_a_node:
        rows = [(rows[1][0], [cell_at(cells, i) for _, cells in rows]) for i in range(len(rows[0][1]))]
    start = _first_data_row(rows, names, options)
    above = [cells for _, cells in rows[:start] if not are_units(cells)]
    header, body = list(above[-1]) if above else [], rows[start:]
    if not body:
        raise InputError(f"line {rows[-1][0]} has no opinions below it. Give each node a line.")
    body = _rejoined(body, table.delimiter, header, names)
    width = max(len(cells) for _, cells in body)
    if header and len(header) == width - 1:  # R's write.table leaves the row names without a heading
        header.insert(0, "")
    chosen = None if wanted.column is None else find_column(wanted.column, header, width, "opinion_column")
    if options.columns is not None:
        label, second = chosen_columns(options.columns, header, width)[:2]
        chosen = second if chosen is None else chosen
    else:
        label, names = _label_column(body, header, min(width, MAX_COLUMNS_TRIED), chosen, names, network)
    if "target" in map(plain_name, header):  # an exported state goes on to list its edges
        target = list(map(plain_name, header)).index("target")
        body = [row for row in body if not cell_at(row[1], target)] or body
    found = NodeRows(header, [[] for _ in network.labels], width, label, chosen, [])
    for row in body:
        if (node := names.find(name := cell_at(row[1], label))) is not None:
            found.own[node].append(row)
        elif not is_missing(name):
            found.strangers.append(name)
    may_lack_ids = options.columns is None and len(body) <= network.node_count and not all(found.own)
    untitled = list(dropwhile(lambda row: not any(row[1][1:]), rows))
    below = body if start < 2 else untitled[1:]  # without ids, the first answers may have passed for a title
    if may_lack_ids and untitled and not any(_may_be_ids(i, header, below, names) for i in range(width)):
        return _in_file_order(untitled, network, options, wanted) or found
    found.notes += [f"The nodes are in column {found.title(label)}."] * bool(label)
    for typed, name in list(respelt.items())[:1]:
        found.notes.append(f"Matched names in another case, such as {shown(typed)} with {shown(name)}.")
    return found


def _may_be_ids(index: int, header: list[str], body: list[Row], names: NodeNames) -> bool:
    """Answers repeat, and have neither order nor large numbers. Ids that do not fit the network are ids."""
    column = Profile(index, cell_at(header, index), [cell_at(cells, index) for _, cells in body])
    if is_heading(column.name) or plain_name(column.name) in ID_NAMES[1:]:
        return True
    if column.has_fractions or not column.values:
        return False
    known = {names.find(cell) for cell in column.values} - {None}
    if len(column.numbers) < len(column.present):
        return bool(known) or column.is_key
    is_sorted = len(column.values) > 2 and column.numbers == sorted(column.numbers)
    return is_sorted or max(column.numbers) > 100 or (column.is_key and 2 * len(known) > len(body))


def _in_file_order(
    rows: list[Row], network: SimpleGraph, options: ReadOptions, wanted: OpinionOptions
) -> NodeRows | None:
    """A row for each node, where a blank line between two others is a node without an answer."""
    top, scale = rows[0][1], wanted.scale or Scale()
    words = [cell for cell in top if isinstance(parse_opinion(cell), str) and not is_missing(cell)]
    is_worded = any(scale.opinion(word) is None for word in words)
    is_worded &= len(rows) > network.node_count or not any(top[0] in cells for _, cells in rows[1:])
    is_numbered = (
        len(rows) > network.node_count
        and (  # as pandas heads a Series, or as years head waves
            (top == ["0"] and all("." in cells[0] for _, cells in rows[1:]))
            or (len(top) > 1 and all(re.fullmatch(r"(19|20)\d\d", cell) for cell in top))
        )
    )
    has_header = options.header or (options.header is None and (is_worded or is_numbered))
    spans = [len(rows), rows[-1][0] - rows[0][0] + 1]
    has_header = has_header and (options.header or network.node_count + 1 in spans)
    header, body = (top, rows[1:]) if has_header else ([], rows)
    if len(body) < network.node_count == spans[1] - bool(has_header):
        by_line = dict(body)
        body = [(line, by_line.get(line, [])) for line in range(rows[0][0], rows[-1][0] + 1)][bool(header) :]
    if len(body) != network.node_count:
        return None
    width = max(len(cells) for _, cells in body)
    chosen = None if wanted.column is None else find_column(wanted.column, header, width, "opinion_column")
    note = (
        f"It has no ids, so its rows go to the nodes in order: {', '.join(map(shown, network.labels[:3]))}, …"
    )
    return NodeRows(header, [[row] for row in body], width, None, 0 if width == 1 else chosen, [note])


def _bare_column(rows: list[Row], delimiter: str, names: NodeNames, has_columns: bool) -> list[Row] | None:
    """The cells of a file that has values but no labels: in one column, or in one row."""
    if len(rows) == 1 and len(rows[0][1]) == len(names.exact) > 2:
        return [(rows[0][0], [cell]) for cell in rows[0][1]]
    joined = [(line, [delimiter.join(cells).strip(delimiter)]) for line, cells in rows]
    if all(len(list(filter(None, cells))) == 1 for _, cells in rows[len(rows) > 1 :]):
        return joined
    # 0,25 and 0,5 are numbers with a decimal comma, unless they are the opinions of nodes 0 and 1.
    are_decimals = delimiter == "," and all(re.fullmatch(r"-?\d(,\d+)?", text) for _, (text,) in joined[1:])
    firsts, lasts = ({names.find(cells[end]) for _, cells in rows} - {None} for end in (0, -1))
    are_decimals &= len(lasts) < len(names.exact) and not has_columns
    return (
        joined
        if are_decimals and len(rows) - len(names.exact) in (0, 1) and 2 * len(firsts) <= len(names.exact)
        else None
    )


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
        i for i in range(width) if i != value and plain_name(cell_at(header, i)) not in OPINION_NAMES
    ] or [0]

    def share_named(column: int, way: NodeNames = names) -> float:
        return len({way.find(cell_at(cells, column)) for _, cells in body} - {None}) / network.node_count

    cells = {i: [cell_at(row, i) for _, row in body] for i in columns}
    best = naming_column(cells, lambda column: cell_at(header, column), names)
    for key in (key for key in network.attributes if share_named(best) < 0.5 and key.lower() in ID_NAMES):
        ids = NodeNames(network.attributes[key])
        for column in columns:
            if share_named(column, ids) == 1:
                return column, ids
    return best, names
