"""A model's state as a file for a spreadsheet, Gephi or networkx, which ``load_state`` reads back."""

import csv
import io
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from agents.declarations import AgentValue, TieValue, Value
from model.errors import InputError
from model.networks.loading import read_export
from network_files.basics.labels import distinct_labels
from network_files.basics.simplify import as_weight
from network_files.basics.state_version import STATE_VERSION, state_mark

if TYPE_CHECKING:
    from model.adaptive_dw import AdaptiveDWModel

__all__ = ["EXPORT_FORMATS", "export_state", "load_state", "spreadsheet_text", "state_bytes"]

EXPORT_FORMATS = ("csv", "graphml", "gexf")
OWN_HEADINGS = (
    "kind",
    "source",
    "target",
    "opinion",
    "cluster",
    "activity",
    "weight",
    "receptive",
    "type",
    "format",
    "id",
    "label",
)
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
    """Write ties, opinions, weights and declared values to ``path``: a .csv, .graphml or .gexf."""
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
    model.network.require_edges("it cannot be exported, though numpy.save can keep model.opinions")
    texts = [UNWRITABLE.sub("\ufffd", str(label)).strip() or "(blank)" for label in model.network.labels]
    labels = distinct_labels(texts, range(len(texts)), [])
    nodes = {"opinion": model.opinions.tolist(), "cluster": model.cluster_labels().tolist()}
    if model.activities is not None:
        nodes["activity"] = model.activities.tolist()
    values = _kept_values(model)
    for name, array in values.items():
        if isinstance(model.catalogue.values[name], AgentValue):
            nodes[_heading(name)] = (array.astype(int) if name == "is_zealot" else array).tolist()
    ends, links = _links(model, values)
    directed = model.follows is not None
    # The paper's model keeps to the first version, which every release reads.
    mark = state_mark(STATE_VERSION if values or directed else 1)
    pairs = [(labels[i], labels[j]) for i, j in ends.tolist()]
    tables = _Tables(labels, nodes, pairs, links, directed, mark)
    return _csv(tables) if kind == "csv" else _xml(kind, tables)


class _Tables(NamedTuple):
    labels: list[str]
    nodes: dict[str, list[Any]]
    pairs: list[tuple[str, str]]
    links: dict[str, list[Any]]
    directed: bool
    mark: str


def _heading(name: str) -> str:
    return f"value_{name}" if name.lower() in OWN_HEADINGS else name


def _kept_values(model: "AdaptiveDWModel") -> dict[str, np.ndarray]:
    """Those of the variations that act, and any that agents or ties have of their own."""
    settings = model.settings
    acting = {name for variation in model.catalogue.active(settings) for name in variation.declared(Value)}
    kept = {}
    for name, value in model.catalogue.values.items() if model.is_varied else ():
        usual = settings.get(name, value.start)
        is_own = not isinstance(usual, str) and (model.values[name] != usual).any()
        if (name in acting or is_own) and not (name == "listens" and model.follows is not None):
            kept[name] = model.values[name]
    return kept


def _links(
    model: "AdaptiveDWModel", values: dict[str, np.ndarray]
) -> tuple[np.ndarray, dict[str, list[Any]]]:
    """The ties as they are now. On a directed network each follower has a row, and is its source."""
    follows = np.ones(len(model.edges), np.int8) if model.follows is None else model.follows
    ties, side = np.nonzero(np.column_stack([follows >= 0, follows <= 0]))
    links = {"weight": model.weights[ties], "receptive": model.receptive_edges()[ties]}
    for name, array in values.items():
        if isinstance(model.catalogue.values[name], TieValue):
            links[_heading(name)] = array[ties]
        elif array.ndim == 2:
            links[f"source_{name}"], links[f"target_{name}"] = array[ties, side], array[ties, 1 - side]
    ends = np.column_stack([model.edges[ties, side], model.edges[ties, 1 - side]])
    return ends, {name: column.tolist() for name, column in links.items()}


def _csv(tables: _Tables) -> bytes:
    """One row for each node, with no target, and then one for each edge."""
    links = tables.links | {"receptive": list(map(int, tables.links["receptive"]))}
    if tables.directed:
        links["type"] = ["Directed"] * len(tables.pairs)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["kind", "source", "target", *tables.nodes, *links, "format"])
    for index, (label, *values) in enumerate(zip(tables.labels, *tables.nodes.values(), strict=True)):
        mark = "" if index else tables.mark
        writer.writerow(["node", spreadsheet_text(label), "", *values, *[""] * len(links), mark])
    for pair, *values in zip(tables.pairs, *links.values(), strict=True):
        writer.writerow(["edge", *map(spreadsheet_text, pair), *[""] * len(tables.nodes), *values, ""])
    return text.getvalue().encode("utf-8-sig")  # Excel takes a file without the mark for a local code page


def _xml(kind: str, tables: _Tables) -> bytes:
    import networkx as nx

    graph = nx.DiGraph() if tables.directed else nx.Graph()
    graph.graph["id" if kind == "graphml" else "name"] = tables.mark
    for label, *values in zip(tables.labels, *tables.nodes.values(), strict=True):
        graph.add_nodes_from([(label, dict(zip(tables.nodes, values, strict=True)))])
    for pair, *values in zip(tables.pairs, *tables.links.values(), strict=True):
        graph.add_edges_from([(*pair, dict(zip(tables.links, values, strict=True)))])
    file = io.BytesIO()
    (nx.write_graphml_xml if kind == "graphml" else nx.write_gexf)(graph, file)
    return file.getvalue()


def load_state(path: "str | os.PathLike[str]", **parameters: Any) -> "AdaptiveDWModel":
    """A new model, at t = 0, with an export's ties, directions, opinions, weights and declared values.

    An export holds no parameters, so give them here, with any ``variations`` of your own.
    """
    from model.adaptive_dw import AdaptiveDWModel

    target = Path(path).expanduser()
    network, links = read_export(target)
    if taken := parameters.keys() & {"network", "initial_opinions"}:
        raise InputError(f"The exported state has its own {taken.pop()}. Leave that argument out.")
    if "activity" in network.attributes:
        parameters.setdefault("selection", "node")
    model = AdaptiveDWModel(network=network, **parameters, initial_opinions="attribute:opinion")
    found = {key: np.array(list(map(as_weight, column))) for key, column in network.attributes.items()}
    found = {key: column for key, column in (found | links).items() if key.lower() not in OWN_HEADINGS}
    if model.activities is None:
        model.weights = np.zeros(0) if network.edge_weights is None else network.edge_weights
    elif "activity" in network.attributes:
        model.activities = np.array(list(map(as_weight, network.attributes["activity"])))
    else:
        raise InputError(
            f"{target.name} has weights on ties, which selection 'node' cannot use. Leave it out."
        )
    model.opinions = "attribute:opinion"  # zealots were placed anew
    for name in model.catalogue.values:
        if f"source_{name}" in found:
            model.values[name] = np.column_stack([found.pop(f"source_{name}"), found.pop(f"target_{name}")])
        elif _heading(name) in found:
            model.values[name] = found.pop(_heading(name))
        elif name == "is_zealot" and model.values[name].any():
            raise InputError(
                f"{target.name} has no zealots. Set agent.is_zealot on the loaded model instead."
            )
    if found:
        raise InputError(
            f"{target.name} has values that no variation declares: {', '.join(found)}. "
            "Give the variations that it was run with."
        )
    return model
