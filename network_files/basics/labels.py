"""What to call the nodes of a file."""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from agents.errors import InputError
from network_files.basics.graph import counted
from network_files.basics.simplify import RawGraph, as_weight, attribute_columns
from network_files.basics.text import shown

__all__ = ["DeclaredGraph", "distinct_labels", "tidy_label", "typed_labels"]

INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
GUARDED = re.compile(r"'+(?:[=+\-@\t\r]|\s+[=+\-@])")
SERIAL = re.compile(r"n?[0-9]+(?:::n[0-9]+)*")
WEIGHT_KEYS = ("weight", "Weight", "value", "Edge Weight")
EDGE_FORM = frozenset(("source", "target", "from", "to", "id", "key", "directed", "undirected", "dir"))


def typed_labels(names: Sequence[str]) -> Sequence[Hashable]:
    """Integers if every name is one, exactly as Python would write it; so ``007`` keeps them all text."""
    return [int(name) for name in names] if all(map(INTEGER.fullmatch, names)) else names


def tidy_label(cell: str) -> str:
    """A table's cell without invisible differences, or the apostrophe that ``spreadsheet_text`` adds."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).replace("\xa0", " ").strip("\u200b\u200e\u200f") or cell
    return cell[1:] if cell[:1] == "'" and GUARDED.match(cell) else cell


def distinct_labels(names: Sequence[str], ids: Sequence[object], notes: list[str]) -> list[str]:
    """Tell apart different nodes of the same name, by adding their ids."""
    uses = Counter(names)
    labels = list(names)
    repeated = [index for index, name in enumerate(names) if uses[name] > 1]
    for index in repeated:
        while labels[index] in uses:
            labels[index] += f" ({ids[index]})"
        uses[labels[index]] = 1
    if repeated:
        notes.append(
            f"{len(repeated):,} nodes share labels, and got their ids: {shown(labels[repeated[0]])}."
        )
    return labels


def _label_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():  # igraph stores every number as a double
        value = int(value)
    return "" if value is None else str(value)


@dataclass
class DeclaredGraph:
    """Collects a file that declares nodes by id and refers to them in edges: GML, GraphML, GEXF or JSON."""

    nodes: dict[str, dict[str, Any]] = field(default_factory=dict)
    ends: list[str] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)
    directed: bool = False
    mutual: list[bool | None] = field(default_factory=list)
    """For each edge: whether it runs both ways, or None if it does as the graph says."""
    others: list[dict[str, Any]] = field(default_factory=list)
    """For each edge, its attributes apart from its ends, its direction and its weight."""

    def add_node(self, id: Any, attributes: dict[str, Any], where: str) -> None:
        if id is None:
            raise InputError(f"{where} has a node without an id. Give it one.")
        if str(id) in self.nodes:
            raise InputError(f"{where} declares the node {shown(id)} a second time. Give each its own id.")
        self.nodes[str(id)] = attributes

    def add_edge(
        self, source: Any, target: Any, attributes: dict[str, Any], where: str, mutual: bool | None = None
    ) -> None:
        if source is None or target is None:
            raise InputError(f"{where} has an edge without a source or a target. Give it both.")
        self.ends += str(source), str(target)
        self.mutual.append(mutual)
        weight = next((key for key in WEIGHT_KEYS if key in attributes), "")
        self.weights.append(as_weight(attributes.get(weight)))
        self.others.append({k: v for k, v in attributes.items() if k != weight and k not in EDGE_FORM})

    def _match_padded_ids(self) -> None:
        """An undeclared end that differs from a declared id only by spaces around it means that node."""
        if strangers := set(self.ends) - self.nodes.keys():
            bare = {id.strip(): id for id in self.nodes}
            meant = {end: bare[end.strip()] for end in strangers if end.strip() in bare}
            self.ends = [meant.get(end, end) for end in self.ends]

    def finish(self, prefer_labels: bool) -> RawGraph:
        """Nodes take their labels or names if ``prefer_labels``, or if the ids are mere serial numbers."""
        notes = []
        self._match_padded_ids()
        undeclared = [id for id in dict.fromkeys(self.ends) if id not in self.nodes]
        if undeclared and self.nodes:
            added = counted(len(undeclared), "node")
            notes.append(f"Added {added} that only edges mention, such as {shown(undeclared[0])}.")
        self.nodes.update((id, {}) for id in undeclared)
        names = ids = list(self.nodes)
        records = list(self.nodes.values())
        attributes = attribute_columns(records)
        for key in (
            ("label", "name", "Label", "Name") if prefer_labels or all(map(SERIAL.fullmatch, ids)) else ()
        ):
            given = list(map(_label_text, attributes.get(key, ())))
            if any(given):
                names = distinct_labels([name or id for name, id in zip(given, ids, strict=True)], ids, notes)
                del attributes[key]
                break
        if names != ids:
            attributes.setdefault("id", tuple(typed_labels(ids)))
        position = {id: index for index, id in enumerate(ids)}
        pairs = [position[id] for id in self.ends]
        mutual = [not self.directed if way is None else way for way in self.mutual] or not self.directed
        directed = self.directed or False in self.mutual
        raw = RawGraph(typed_labels(names), pairs, self.weights, directed, attributes, notes, mutual)
        return replace(raw, edge_attributes=attribute_columns(self.others))
