"""GraphML and GEXF, in any version and under any namespace.

networkx accepts only some namespaces, refuses a mix of directed and undirected edges, and names no line.
"""

import re
from typing import Any
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl, Locator

from defusedxml import DefusedXmlException
from defusedxml.expatreader import create_parser

from agents.errors import InputError
from network_files.basics.labels import DeclaredGraph
from network_files.basics.limits import MAX_NESTING
from network_files.basics.simplify import RawGraph

__all__ = ["read_xml_graph"]

DECLARATION = re.compile(r"\A(\s*)<\?xml[^>\n]*\?>")
NUMERIC_TYPES = {"int": int, "integer": int, "long": int, "float": float, "double": float}
MUTUAL = dict.fromkeys(("directed", "true", "1"), False) | dict.fromkeys(
    ("undirected", "mutual", "false", "0"), True
)


def read_xml_graph(text: str) -> tuple[RawGraph, str]:
    """Return the graph, and which of the two formats it was in."""
    parser = create_parser(forbid_external=False)
    parser.setFeature("http://xml.org/sax/features/external-general-entities", False)
    reader = _Reader(parser)
    parser.setContentHandler(reader)
    try:
        # The text is decoded already, and the declaration is an error after a blank line.
        parser.feed(DECLARATION.sub(r"\1", text))
        parser.close()
    except SAXParseException as error:
        raise InputError(
            f"line {error.getLineNumber()} is not valid XML ({error.getMessage()}). "
            "The file is cut short or damaged: correct that line, or save the file again."
        ) from None
    except DefusedXmlException:
        raise InputError(
            f"line {parser.getLineNumber()} defines an XML entity, which could expand without limit. "
            "Remove the DOCTYPE."
        ) from None
    return reader.graph.finish(prefer_labels=reader.format == "gexf"), reader.format


def _is_mutual(given: dict[str, str]) -> bool | None:
    """What a graph or an edge says of its direction, if anything."""
    words = (given.get(key, "").lower() for key in ("edgedefault", "defaultedgetype", "directed", "type"))
    return next((MUTUAL[word] for word in words if word in MUTUAL), None)


class _Reader(ContentHandler):
    """Both formats list nodes and edges, whose attributes refer to keys declared earlier."""

    def __init__(self, locator: Locator) -> None:
        super().__init__()
        self.locator = locator
        self.graph = DeclaredGraph()
        self.format = ""
        self.graphs = 0
        self.open: list[tuple[str, dict[str, str], dict[str, Any]]] = []
        self.text: list[str] = []
        self.keys: dict[tuple[str, str], dict[str, str]] = {}
        self.defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}

    @property
    def where(self) -> str:
        return f"line {self.locator.getLineNumber()}"

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        tag, given = name.rpartition(":")[2], dict(attrs.items())
        if not self.open:
            self.format = tag.lower()
            if self.format not in ("graphml", "gexf"):
                raise InputError(
                    f"{self.where} begins <{tag[:40]}>, not GraphML or GEXF. Is it the right file?"
                )
        if len(self.open) == MAX_NESTING:
            raise InputError(f"{self.where} is nested more than {MAX_NESTING} deep, which no network needs.")
        if tag == "hyperedge":
            raise InputError(f"{self.where} has a hyperedge, but the model needs edges between two nodes.")
        self.graphs += tag == "graph" and len(self.open) == 1
        if self.graphs > 1:
            raise InputError(f"{self.where} begins a second graph. Keep one graph in a file.")
        record = {}
        if tag in self.defaults:
            record = self.defaults[tag] | {key: given[key] for key in ("label", "weight") if key in given}
        if tag == "node":
            self.graph.add_node(given.get("id"), record, self.where)
        if tag == "graph":
            self.graph.directed |= _is_mutual(given) is False
        self.open.append((tag, given, record))
        self.text = []

    def characters(self, content: str) -> None:
        self.text.append(content)

    def endElement(self, name: str) -> None:
        tag, given, record = self.open.pop()
        text, self.text = "".join(self.text), []
        if tag == "edge":
            graphs = (given for tag, given, _ in reversed(self.open) if tag == "graph")  # the nearest first
            mutual = next((way for way in map(_is_mutual, (given, *graphs)) if way is not None), None)
            self.graph.add_edge(given.get("source"), given.get("target"), record, self.where, mutual)
        elif tag == "default":
            self.open[-1][1]["default"] = text
        elif tag == "key":
            self._declare(given.get("for", "all"), given)
        elif tag == "attribute":
            self._declare(self.open[-1][1].get("class", "node"), given)
        elif tag == "data" and text.strip():
            self._set(given.get("key", ""), text)
        elif tag == "attvalue":
            self._set(given.get("for", given.get("id", "")), given.get("value", ""))
        elif tag == "NodeLabel" and text.strip():  # yEd keeps a node's label among its graphics
            self._set("label", text.strip())

    def _declare(self, domain: str, key: dict[str, str]) -> None:
        for owner, defaults in self.defaults.items():
            if domain in (owner, "all"):
                self.keys[owner, key.get("id", "")] = key
                if "default" in key:
                    defaults.update([self._entry(owner, key.get("id", ""), key["default"])])

    def _set(self, key: str, text: str) -> None:
        for tag, _, record in reversed(self.open):
            if tag in self.defaults:
                record.update([self._entry(tag, key, text)])
            if tag in ("node", "edge", "graph", "port"):
                return

    def _entry(self, owner: str, id: str, text: str) -> tuple[str, Any]:
        key = self.keys.get((owner, id), {})
        name = key.get("attr.name") or key.get("title") or id
        try:
            return name, NUMERIC_TYPES.get(key.get("attr.type") or key.get("type", ""), str)(text)
        except ValueError:
            return name, text
