"""An exported state's network, and the values on its ties, which a ``Network`` does not hold."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from model.errors import InputError
from model.networks.loading import read_network_bytes
from model.networks.network import Network
from model.networks.options import ReadOptions
from model.networks.simplify import as_weight
from model.networks.state_version import check_state_version

__all__ = ["read_export"]

Link = tuple[int, int, dict[str, Any]]


def read_export(path: Path) -> tuple[Network, dict[str, np.ndarray]]:
    """The values are in the network's edge order, where an edge's source is its first node."""
    from model.networks.formats.text import decode
    from model.networks.formats.unpacking import read_file

    data = read_file(path)
    network = read_network_bytes(data, path.name)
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
        network = read_network_bytes(data, path.name, directed=True)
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
    from model.networks.formats.tables import text_table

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
