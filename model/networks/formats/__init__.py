"""Readers of network files. Each gives a ``RawGraph``; none opens a file, evaluates or unpickles anything."""

import re
from dataclasses import replace

from model.errors import InputError
from model.networks.choices import within
from model.networks.formats.detection import detect_format, refuse_foreign_binary
from model.networks.formats.edge_lists import read_adjacency_list, read_edge_list
from model.networks.formats.gml import read_gml
from model.networks.formats.layout import below_title
from model.networks.formats.matrix_market import read_matrix_market
from model.networks.formats.matrix_tables import read_matrix
from model.networks.formats.node_link import read_node_link
from model.networks.formats.pajek import read_pajek
from model.networks.formats.tables import Table, text_table
from model.networks.formats.text import decode
from model.networks.formats.unpacking import Source, is_workbook, read_unpacked
from model.networks.formats.workbooks import read_workbook
from model.networks.formats.xml_graphs import read_xml_graph
from model.networks.network import Network
from model.networks.options import ReadOptions
from model.networks.simplify import RawGraph, simplify
from model.networks.state_version import check_state_version

__all__ = ["read_bytes"]

Reading = tuple[RawGraph, str]
"""A graph, and the name of the format that it was found in."""


def read_bytes(
    data: bytes, filename: str, options: ReadOptions, max_bytes: int | None = None, directed: bool = False
) -> Network:
    """Read the content of a network file in any of the formats."""
    source = Source.of(data, filename, options, max_bytes)
    notes: list[str] = []
    try:
        raw, format = read_unpacked(source, _read, notes)
        raw.notes[:0] = notes
        return simplify(raw, filename, format, directed)
    except InputError as problem:
        raise within(f"Cannot read {filename}: ", problem) from None


def _read(source: Source) -> Reading:
    data, options = source.data, source.options
    notes: list[str] = []
    is_old_matlab = source.name.lower().endswith(".mat") and data[:4].count(0) > 1 and data[:2] != b"\xff\xfe"
    if is_workbook(data):
        raw, format = read_workbook(source, lambda table: _read_table(table, options), notes)
        format = f"xlsx {format}"
    elif options.format == "mat" or re.match(rb"MATLAB \d\.\d MAT", data) or is_old_matlab:
        from model.networks.formats.matlab import read_matlab

        raw, format = read_matlab(source), "mat"
    else:
        refuse_foreign_binary(data)
        text, notes = decode(data, options.encoding)
        if check_state_version(text):
            source = replace(source, options=replace(options, comments=False))
        raw, format = _read_text(text, source)
    raw.notes[:0] = notes
    return raw, format


def _read_text(text: str, source: Source) -> Reading:
    options = source.options
    format = options.format or detect_format(text, source.name)
    match format:
        case "graphml" | "gexf":
            return read_xml_graph(text)
        case "gml":
            return read_gml(text), format
        case "pajek":
            return read_pajek(text, options.member), format
        case "mtx":
            return read_matrix_market(text), format
        case "json":
            return read_node_link(text), format
        case "adjlist":
            options = replace(options, format=format)
    return _read_table(text_table(text, options), options)


def _read_table(table: Table, options: ReadOptions) -> Reading:
    table = below_title(table, options)
    if options.format == "adjlist":
        return read_adjacency_list(table, options), "adjlist"
    may_be_matrix = options.format == "matrix" or (options.format is None and options.columns is None)
    if may_be_matrix and (raw := read_matrix(table, options)):
        return raw, "matrix"
    return read_edge_list(table, options), "edgelist"
