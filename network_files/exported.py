"""An exported state's network, and the values on its ties."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from agents.errors import InputError
from network_files.basics.graph import SimpleGraph
from network_files.basics.options import ReadOptions
from network_files.basics.simplify import as_weight
from network_files.basics.state_version import check_state_version
from network_files.basics.text import decode
from network_files.basics.unpacking import read_file
from network_files.graph_files import read_bytes
from network_files.tables.table import text_table

__all__ = ["read_state"]

Link = tuple[int, int, dict[str, Any]]


def read_state(path: Path) -> tuple[SimpleGraph, dict[str, np.ndarray]]:
    """The values are in the network's edge order, where an edge's source is its first node."""
    data = read_file(path)
    network = read_bytes(data, path.name, ReadOptions())
    text = (
        decode(data, None)[0]
        if network.format in ("edgelist", "graphml", "gexf") and data[:2] != b"\x1f\x8b"
        else ""
    )
    if not check_state_version(text):
        raise InputError(
            f"{path.name} is not a state as export_state writes it. Give it as a model's network."
        )
    links = list(_csv_links(text) if network.format == "edgelist" else _xml_links(data, network.format))
    if any(record.get("type") == "Directed" for _, _, record in links):
        network = read_bytes(data, path.name, ReadOptions(), directed=True)
    rows = {(i, j): row for row, (i, j) in enumerate(network.edges.tolist())}
    columns: dict[str, np.ndarray] = {}
    for i, j, record in links:
        for key, value in record.items() if i != j else ():
            end, mark, name = key.partition("_")
            if i > j and mark and end in ("source", "target"):
                key = f"{'target' if end == 'source' else 'source'}_{name}"
            if key not in columns:
                columns[key] = np.full(len(rows), np.nan)
            columns[key][rows[min(i, j), max(i, j)]] = as_weight(value)
    return network, columns


def _csv_links(text: str) -> Iterator[Link]:
    header, *rows = (cells for _, cells in text_table(text, ReadOptions(comments=False)).rows())
    nodes: dict[str, int] = {}
    for cells in rows:
        record = {key: cell for key, cell in zip(header, cells, strict=False) if cell}
        ends = [nodes.setdefault(record[end], len(nodes)) for end in ("source", "target") if end in record]
        if len(ends) == 2:
            yield ends[0], ends[1], record


def _xml_links(data: bytes, format: str) -> Iterator[Link]:
    import networkx as nx

    graph = (nx.read_graphml if format == "graphml" else nx.read_gexf)(io.BytesIO(data))
    nodes = {label: node for node, label in enumerate(graph)}
    for source, target, record in graph.edges(data=True):
        yield nodes[source], nodes[target], record | {"type": "Directed" * graph.is_directed()}
