"""Readers of network files. Each gives a ``RawGraph``; none opens a file, evaluates or unpickles anything."""

import re
from dataclasses import replace

import numpy as np

from agents.errors import InputError
from network_files.basics.choices import within
from network_files.basics.graph import SimpleGraph
from network_files.basics.options import ReadOptions
from network_files.basics.simplify import RawGraph, simplify
from network_files.basics.state_version import check_state_version
from network_files.basics.unpacking import Source, is_numpy, is_workbook, read_unpacked
from network_files.formats.arrays import read_numpy
from network_files.formats.contents import is_parquet, source_text
from network_files.formats.detection import detect_format
from network_files.formats.dot import read_dot
from network_files.formats.gdf import read_gdf
from network_files.formats.gml import read_gml
from network_files.formats.matrix_market import read_matrix_market
from network_files.formats.node_link import read_node_link
from network_files.formats.pajek import read_pajek
from network_files.formats.ucinet import read_ucinet
from network_files.formats.xml_graphs import read_xml_graph
from network_files.node_tables import join_part
from network_files.tables.neighbour_lists import read_gal, read_lgl, read_metis, read_multiline
from network_files.tables.readings import Reading, read_table
from network_files.tables.table import Table, text_table
from network_files.tables.ties import check_codes, lists_all_pairs, select_ties
from network_files.tables.workbooks import read_workbook

__all__ = ["read_bytes"]

READERS = {
    "dot": read_dot,
    "gal": read_gal,
    "gdf": read_gdf,
    "gml": read_gml,
    "json": read_node_link,
    "lgl": read_lgl,
    "metis": read_metis,
    "mtx": read_matrix_market,
    "multiline": read_multiline,
}
READERS_OF_SEVERAL = {"dl": read_ucinet, "pajek": read_pajek}


def read_bytes(
    data: bytes, filename: str, options: ReadOptions, max_bytes: int | None = None, directed: bool = False
) -> SimpleGraph:
    """Read the content of a network file in any of the formats."""
    source = Source.of(data, filename, options, max_bytes)
    notes: list[str] = []
    try:
        raw, format = read_unpacked(source, _read, notes)
        raw.notes[:0] = notes
        # A sweep gives its options to all its files, so this is no reason to refuse one.
        if options.member and not source.parts and format not in ("mat", "numpy", *READERS_OF_SEVERAL):
            raw.notes.append("It has no parts, so the option member has no effect.")
        if options.groups not in (None, "none") and not format.endswith(("edgelist", "adjlist")):
            raw.notes.append("It is no table of people, so the option groups has no effect.")
        if options.nobody is not None and not format.endswith("adjlist"):
            raw.notes.append("It is no survey, so the option nobody has no effect.")
        return join_part(simplify(raw, filename, format, directed), source, raw.part)
    except InputError as problem:
        raise within(f"Cannot read {filename}: ", problem) from None


def _read(source: Source) -> Reading:
    data, options = source.data, source.options
    notes: list[str] = []
    is_old_matlab = source.name.lower().endswith(".mat") and data[:4].count(0) > 1 and data[:2] != b"\xff\xfe"
    if is_workbook(data):
        raw, format = read_workbook(source, lambda table: _read_sheet(table, options), notes)
    elif options.format == "mat" or re.match(rb"MATLAB \d\.\d MAT", data) or is_old_matlab:
        from network_files.formats.matlab import read_matlab

        raw, format = select_ties(read_matlab(source), options.ties), "mat"
    elif is_numpy(data):
        raw, format = select_ties(read_numpy(source), options.ties), "numpy"
    else:
        text, options, notes = source_text(source)
        raw, format = _read_text(text, source.name, options)
        raw = _as_exported(raw) if check_state_version(text) else raw
        format = f"parquet {format}" if is_parquet(data) else format
    raw.notes[:0] = notes
    raw.part = raw.part or source.name
    return raw, format


def _as_exported(raw: RawGraph) -> RawGraph:
    """An export has directions only if it says so, and both arcs of a mutual tie show its one weight."""
    if not np.ndim(raw.mutual):
        return replace(raw, mutual=True, why_mutual="it is the state of an undirected model")
    if raw.weights is None or np.all(raw.mutual):
        return raw
    firsts = np.unique(np.sort(np.reshape(raw.pairs, (-1, 2))), axis=0, return_index=True)[1]
    weights = np.zeros(np.size(raw.weights))
    weights[firsts] = np.asarray(raw.weights)[firsts]
    return replace(raw, weights=weights, directed=True)


def _read_sheet(table: Table, options: ReadOptions) -> Reading:
    raw, format = read_table(table, options)
    raw.part = table.name
    return raw, f"xlsx {format}"


def _read_text(text: str, name: str, options: ReadOptions) -> Reading:
    format = options.format or detect_format(text, name, options)
    if format in ("graphml", "gexf"):
        raw, format = read_xml_graph(text)
    elif format in READERS_OF_SEVERAL:
        raw = READERS_OF_SEVERAL[format](text, options.member)
    elif format in READERS:
        raw = READERS[format](text)
    else:
        options = replace(options, format=None if format == "table" else format)
        if format == "sif":  # a tab anywhere makes spaces part of the names
            options = replace(options, delimiter=options.delimiter or ("\t" if "\t" in text else " "))
        return read_table(text_table(text, options), options)
    if format == "dl":
        check_codes(raw, options.ties)
    marks_ties = format == "json" and raw.weights is not None and set(np.unique(raw.weights)) == {0, 1}
    return select_ties(
        raw, options.ties or ("nonzero" if marks_ties and lists_all_pairs(raw) else None)
    ), format
