"""Networks that are already in Python: of networkx, igraph, pandas, SciPy or NumPy."""

from dataclasses import replace
from typing import Any

import numpy as np

from agents.errors import InputError
from network_files.any_table import is_frame
from network_files.basics.choices import within
from network_files.basics.graph import SimpleGraph
from network_files.basics.labels import distinct_labels
from network_files.basics.matrices import from_array
from network_files.basics.options import ReadOptions
from network_files.basics.simplify import RawGraph, as_weight, attribute_columns, from_networkx, simplify
from network_files.formats.contents import with_known_header
from network_files.tables.readings import read_table
from network_files.tables.table import text_table
from network_files.tables.ties import select_ties

__all__ = ["from_object"]


def from_object(source: Any, options: ReadOptions, directed: bool) -> SimpleGraph:
    """Libraries are recognised by their classes' homes, so that none is imported for another's sake."""
    homes = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    if "networkx" in homes and hasattr(source, "is_directed"):
        name, format, read = str(source.name or "networkx graph"), "networkx", lambda: from_networkx(source)
    elif "igraph" in homes and hasattr(source, "get_edgelist"):
        name, format, read = "igraph graph", "igraph", lambda: _from_igraph(source)
    elif is_frame(source):
        name, format, read = "DataFrame", "pandas", lambda: _from_frame(source, options)
    elif homes & {"numpy", "scipy"} and getattr(source, "ndim", 0) == 2:
        name, format, read = "matrix", "array", lambda: _from_array(source, options)
    else:
        raise InputError(
            "network must be a name such as 'karate', a path, a networkx or igraph graph, "
            f"a DataFrame of edges, a matrix or a Network, not {type(source).__name__}."
        )
    try:
        raw = read()
        # A sweep gives its options to all its networks, so this is no reason to refuse one.
        used = {"pandas": options.for_files(), "array": ["ties", "format"]}.get(format, ["ties"])
        raw.notes += [
            f"The option {key} has no effect on it." for key in options.for_files() if key not in used
        ]
        if options.ties is not None and format != "pandas":
            raw = select_ties(raw, options.ties)
        return simplify(raw, name, format, directed)
    except InputError as problem:
        raise within(f"Cannot read the {name}: ", problem) from None


def _from_igraph(graph: Any) -> RawGraph:
    attributes = attribute_columns([vertex.attributes() for vertex in graph.vs])
    weights = list(map(as_weight, graph.es["weight"])) if "weight" in graph.es.attributes() else None
    directed = graph.is_directed()
    raw = RawGraph(
        range(graph.vcount()), graph.get_edgelist(), weights, directed, attributes, [], not directed
    )
    raw.edge_attributes = attribute_columns([edge.attributes() | {"weight": None} for edge in graph.es])
    if names := attributes.pop("name", None) or attributes.pop("_nx_name", None):
        names = tuple(node if name is None else name for node, name in enumerate(names))
        is_distinct = len(set(names)) == len(names)
        raw.labels = names if is_distinct else distinct_labels(list(map(str, names)), raw.labels, raw.notes)
    return raw


def _from_frame(frame: Any, options: ReadOptions) -> RawGraph:
    """A frame is read as its CSV file would be. Its index counts only if it holds names."""
    if (
        len(frame) > 1
        and len(frame) == frame.shape[1]
        and set(frame.index) == set(frame.columns)
        and options.columns is None
    ):
        is_plain = list(frame.columns) == list(range(len(frame)))  # as a few edges without headings are too
        options = (
            options if is_plain and len(frame) < 4 else replace(options, format=options.format or "matrix")
        )
        has_names = not is_plain or options.format == "matrix"
    else:
        has_names = any(frame.index.names) or frame.index.dtype.kind not in "iu"
    options = with_known_header(options)
    return read_table(text_table(frame.to_csv(index=has_names, lineterminator="\n"), options), options)[0]


def _from_array(matrix: Any, options: ReadOptions) -> RawGraph:
    return from_array(np.asarray(matrix) if isinstance(matrix, np.ndarray) else matrix, 0, options.format)
