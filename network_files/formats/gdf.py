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


def read_gdf(text: str) -> RawGraph:
    """An edge is undirected, unless its column ``directed`` says otherwise."""
    graph = DeclaredGraph()
    section, keys = "", [""]
    for number, line in numbered_lines(text):
        if heading := re.match(r"\s*(node|edge)def>", line, re.I):
            section = heading[1].lower()
            keys = [
                re.sub(r"\s+\w+(?:\(\d+\))?(?:\s+default\s.*)?$", "", key[:200])
                for key in _cells(line[heading.end() :])
            ]
            continue
        if not line.strip() or (not section and line.lstrip()[0] in "#%"):
            continue
        cells, ends = _cells(line), 1 if section == "node" else 2
        if not section or len(cells) < ends or not all(cells[:ends]):
            raise InputError(
                f"line {number} has {shown(line)}, which is no row of a GDF table. Correct that line."
            )
        record = {key: cell for key, cell in zip(keys[ends:], cells[ends:], strict=False) if cell}
        if section == "node":
            graph.add_node(cells[0], record, f"line {number}")
        else:
            is_arc = record.get("directed", "").lower() in ("true", "1")
            graph.add_edge(cells[0], cells[1], record, f"line {number}", not is_arc)
    return graph.finish(prefer_labels=False)


def _cells(line: str) -> list[str]:
    return [
        (single or double.replace('""', '"') or bare).strip()
        for single, double, bare in CELL.findall(" " + line)
    ]
