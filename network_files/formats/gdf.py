"""GDF, as GUESS and Gephi write it: a table of nodes, and then one of edges."""

import re

from agents.errors import InputError
from network_files.basics.labels import DeclaredGraph
from network_files.basics.simplify import RawGraph
from network_files.basics.text import numbered_lines, shown

__all__ = ["read_gdf"]

CELL = re.compile(
    r"""(?:^|,)\s*+(?:'((?:[^']++|(?<![,\s])'(?!\s*+(?:,|$)))*+)'\s*+(?=,|$)|"((?:[^"]|"")*+)"\s*+(?=,|$)|([^,]*+))"""
)
COLUMN = re.compile(r"""(?:'[^']*+'|"[^"]*+"|\([\d, ]*+\)|[^,])++""")
MAX_COLUMNS = 1000


def read_gdf(text: str) -> RawGraph:
    """An edge is undirected, unless its column ``directed`` says otherwise."""
    graph = DeclaredGraph()
    section = ""
    defaults: dict[str, str] = {}
    for number, line in numbered_lines(text):
        if heading := re.match(r"\s*(node|edge)def>", line, re.I):
            section = heading[1].lower()
            columns = COLUMN.findall(line[heading.end() :])
            defaults = dict(map(_column, columns[:MAX_COLUMNS]))
            continue
        if not line.strip() or (not section and line.lstrip()[0] in "#%"):
            continue
        record = defaults | {key: cell for key, cell in zip(defaults, _cells(line), strict=False) if cell}
        ends = [record.pop(key) for key in list(record)[: 1 + (section == "edge")]]
        if len(ends) < 1 + (section == "edge") or not all(ends):
            raise InputError(
                f"line {number} has {shown(line)}, which is no row of a GDF table. Correct that line."
            )
        record = {key: cell for key, cell in record.items() if cell}
        if section == "node":
            graph.add_node(ends[0], record, f"line {number}")
        else:
            is_arc = record.get("directed", "").lower() in ("true", "1")
            graph.add_edge(ends[0], ends[1], record, f"line {number}", not is_arc)
    return graph.finish(prefer_labels=False)


def _column(declaration: str) -> tuple[str, str]:
    """The name and the default in a declaration such as ``weight DOUBLE default 3``."""
    name, *default = re.split(r"(?i)\s+default\s+", declaration.strip()[:200], maxsplit=1)
    name = re.sub(r"\s+\w+\s*(?:\([\d, ]+\))?$", "", name)
    value = "".join(default).strip("'\"")
    return name.strip("'\""), "" if value.lower() == "null" else value


def _cells(line: str) -> list[str]:
    return [
        (single or double.replace('""', '"') or bare).strip()
        for single, double, bare in CELL.findall(" " + line)
    ]
