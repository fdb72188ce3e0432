"""A model's state as a file for a spreadsheet, Gephi or networkx, which ``load_network`` reads back."""

import csv
import io
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from model.errors import InputError
from model.networks.formats.labels import distinct_labels
from model.networks.state_version import STATE_MARK

if TYPE_CHECKING:
    from model.adaptive_dw import AdaptiveDWModel

__all__ = ["EXPORT_FORMATS", "export_state", "spreadsheet_text", "state_bytes"]

EXPORT_FORMATS = ("csv", "graphml", "gexf")
FORMULA = re.compile(r"'*(?:[=+\-@\t\r]|\s+[=+\-@])")
PLAIN_NUMBER = re.compile(r"-[0-9]+(?:\.[0-9]+)?")
UNWRITABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def spreadsheet_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula.

    >>> spreadsheet_text("=1+1"), spreadsheet_text("Ada"), spreadsheet_text("-3")
    ("'=1+1", 'Ada', '-3')
    """
    return f"'{text}" if FORMULA.match(text) and not PLAIN_NUMBER.fullmatch(text) else text


def export_state(model: "AdaptiveDWModel", path: "str | os.PathLike[str]") -> Path:
    """Write opinions, clusters and weights to ``path``, which ends in .csv, .graphml or .gexf."""
    target = Path(path).expanduser()
    data = state_bytes(model, target.suffix)
    partial = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(data)
            partial.replace(target)  # a failed write leaves an earlier export as it was
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror}. Close it, or choose another place."
        ) from None
    return target


def state_bytes(model: "AdaptiveDWModel", format: str) -> bytes:
    """The content of the file that ``export_state`` writes, for one of ``EXPORT_FORMATS``."""
    kind = str(format).lower().removeprefix(".")
    if kind not in EXPORT_FORMATS:
        raise InputError(f"A state is exported as .csv, .graphml or .gexf, not {format!r}.")
    texts = [UNWRITABLE.sub("\ufffd", str(label)).strip() or "(blank)" for label in model.network.labels]
    labels = distinct_labels(texts, range(len(texts)), [])
    nodes = {"opinion": model.opinions.tolist(), "cluster": model.cluster_labels().tolist()}
    if model.activities is not None:
        nodes["activity"] = model.activities.tolist()
    edges = zip(model.edges.tolist(), model.weights.tolist(), model.receptive_edges().tolist(), strict=True)
    links = ((labels[i], labels[j], weight, receptive) for (i, j), weight, receptive in edges)
    return _csv(labels, nodes, links) if kind == "csv" else _xml(kind, labels, nodes, links)


Links = Iterator[tuple[str, str, float, bool]]


def _csv(labels: list[str], nodes: dict[str, list[Any]], links: Links) -> bytes:
    """One row for each node, with no target, and then one for each edge."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["kind", "source", "target", *nodes, "weight", "receptive", "format"])
    for index, (label, *values) in enumerate(zip(labels, *nodes.values(), strict=True)):
        writer.writerow(["node", spreadsheet_text(label), "", *values, "", "", "" if index else STATE_MARK])
    blanks = [""] * len(nodes)
    for first, second, weight, receptive in links:
        writer.writerow(
            ["edge", spreadsheet_text(first), spreadsheet_text(second), *blanks, weight, int(receptive), ""]
        )
    return text.getvalue().encode("utf-8-sig")  # Excel takes a file without the mark for a local code page


def _xml(kind: str, labels: list[str], nodes: dict[str, list[Any]], links: Links) -> bytes:
    import networkx as nx

    graph = nx.Graph(id=STATE_MARK) if kind == "graphml" else nx.Graph(name=STATE_MARK)
    for label, *values in zip(labels, *nodes.values(), strict=True):
        graph.add_node(label, **dict(zip(nodes, values, strict=True)))
    graph.add_edges_from(
        (i, j, {"weight": weight, "receptive": receptive}) for i, j, weight, receptive in links
    )
    file = io.BytesIO()
    (nx.write_graphml_xml if kind == "graphml" else nx.write_gexf)(graph, file)
    return file.getvalue()
