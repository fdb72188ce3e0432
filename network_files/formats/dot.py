"""Graphviz's DOT language.

pydot, against which this is tested, takes milliseconds an edge, and twice as long for each level of nested
braces: a file of forty bytes keeps it busy for minutes.
"""

import re
from collections import ChainMap
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import pairwise, product

from agents.errors import InputError
from network_files.basics.labels import DeclaredGraph
from network_files.basics.limits import MAX_NESTING, check_size
from network_files.basics.simplify import RawGraph
from network_files.basics.text import line_at, shown

__all__ = ["read_dot"]

TOKEN = re.compile(
    r"""(?:\s++|//.*+|\#.*+|/\*(?s:.*?)\*/)*+
    (?:"(?P<quoted>(?:[^"\\]++|\\(?s:.))*+)"
    | (?P<word>-?(?:[\w.]|[^\x00-\x7f])++)
    | (?P<mark>->|--|\S|\Z))""",
    re.X,
)
KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
MAX_DEFAULTS = 100
NAME, END = "a name", "the end"
Attributes = dict[str, str]


def read_dot(text: str) -> RawGraph:
    """Nodes go by their ids or, if those are serial numbers, by their labels."""
    return _Parser(text).graph()


def _tokens(text: str) -> Iterator[tuple[str, str, int]]:
    """Each token's kind, text and position."""
    position = 0
    while match := TOKEN.match(text, position):
        position = match.end()
        if (quoted := match["quoted"]) is not None:
            yield NAME, quoted.replace("\\\n", "").replace('\\"', '"'), position
        elif word := match["word"]:
            yield word.lower() if word.lower() in KEYWORDS else NAME, word, position
        elif match["mark"] == "<":  # an HTML label ends where its brackets balance
            depth = 1
            for bracket in re.compile("[<>]").finditer(text, position):
                if not (depth := depth + (1 if bracket[0] == "<" else -1)):
                    break
            yield ("<", "<", position) if depth else (NAME, text[position : bracket.start()], position)
            position = len(text) if depth else bracket.end()
        else:
            yield match["mark"] or END, match["mark"], position


@dataclass
class _Scope:
    """A graph or a subgraph, which keeps its members and its defaults when it is opened again."""

    depth: int = 0
    defaults: dict[str, ChainMap[str, str]] = field(
        default_factory=lambda: {owner: ChainMap() for owner in ("graph", "node", "edge")}
    )
    members: dict[str, None] = field(default_factory=dict)
    inner: dict[str, "_Scope"] = field(default_factory=dict)

    def subgraph(self, name: str | None) -> "_Scope":
        new = _Scope(self.depth + 1, {owner: values.new_child() for owner, values in self.defaults.items()})
        return new if name is None else self.inner.setdefault(name, new)


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.tokens = text, _tokens(text)
        self.kind, self.value, self.position = next(self.tokens)
        self.found = DeclaredGraph()
        self.is_strict = False
        self.edges: dict[object, tuple[tuple[str, str], Attributes]] = {}

    def accept(self, *kinds: str) -> bool:
        if self.kind not in kinds:
            return False
        self.kind, self.value, self.position = next(self.tokens)
        return True

    def expect(self, *kinds: str) -> str:
        value = self.value
        if not self.accept(*kinds):
            fault = "ends" if self.kind == END else f"has {shown(value)}"
            raise InputError(
                f"line {line_at(self.text, self.position)} {fault} where Graphviz needs {kinds[0]}. "
                "Correct that line, or get the whole file."
            )
        return value

    def name(self) -> str:
        value = self.expect(NAME)
        while self.accept("+"):
            value += self.expect(NAME)
        return value

    def graph(self) -> RawGraph:
        self.is_strict = self.accept("strict")
        self.found.directed = self.expect("graph", "digraph").lower() == "digraph"
        self.accept(NAME)
        self.block(_Scope())
        self.accept(";")
        self.expect(END)
        for (tail, head), record in self.edges.values():
            way = record.get("dir") if self.found.directed else None
            ends = (head, tail) if way == "back" else (tail, head)
            self.found.add_edge(*ends, record, "it", True if way in ("both", "none") else None)
        for record in self.found.nodes.values():
            if record.get("label") == "\\N":  # Graphviz's own default: the node's id
                del record["label"]
        return self.found.finish(prefer_labels=False)

    def block(self, scope: _Scope) -> None:
        """Read statements in braces."""
        if scope.depth == MAX_NESTING:
            line = line_at(self.text, self.position)
            raise InputError(f"line {line} is nested more than {MAX_NESTING} deep, which no network needs.")
        self.expect("{")
        while not self.accept("}"):
            if (owner := self.kind) in scope.defaults:
                self.accept(owner)
                scope.defaults[owner].update(self.attributes())
                if len(scope.defaults[owner]) > MAX_DEFAULTS:  # every node gets a copy
                    line = line_at(self.text, self.position)
                    raise InputError(f"by line {line} it has more than {MAX_DEFAULTS} default attributes.")
            elif not self.accept(";"):
                self.statement(scope)

    def statement(self, scope: _Scope) -> None:
        is_subgraph = self.kind in ("subgraph", "{")
        chain = [self.nodes(scope)]
        while self.accept("--", "->"):
            chain.append(self.nodes(scope))
        given = self.attributes()
        for nodes in chain:
            scope.members |= dict.fromkeys(nodes)
        for node in chain[0] if len(chain) == 1 and not is_subgraph else ():
            self.found.nodes[node] |= given
        for tails, heads in pairwise(chain):
            check_size("it", 0, len(self.edges) + len(tails) * len(heads))
            if len(self.edges) + len(tails) * len(heads) > 100_000 + len(self.text):
                raise InputError("its groups of nodes stand for too many edges. Save it as an edge list.")
            for ends in product(tails, heads):
                # In a strict graph, or with the same key, a second statement changes the first edge.
                pair = ends if self.found.directed else frozenset(ends)
                key = pair if self.is_strict else (pair, given["key"]) if "key" in given else len(self.edges)
                self.edges.setdefault(key, (ends, dict(scope.defaults["edge"])))[1].update(given)

    def nodes(self, scope: _Scope) -> Collection[str]:
        """One end of an edge: a subgraph, or nodes with commas between them."""
        name = self.name() if self.accept("subgraph") and self.kind == NAME else None
        if self.kind == "{" or name is not None:
            inner = scope.subgraph(name)
            if self.kind == "{":
                self.block(inner)
            return inner.members
        names = [self.name()]
        if self.accept("="):  # a setting of the graph
            self.name()
            return []
        while (kind := self.kind) in (":", ","):
            self.accept(kind)
            names += [self.name()][: kind == ","]  # after a colon comes a port
        for name in names:
            if name not in self.found.nodes:
                self.found.nodes[name] = dict(scope.defaults["node"])
        return names

    def attributes(self) -> Attributes:
        given = {}
        while self.accept("["):
            while not self.accept("]"):
                key = self.name()
                given[key] = self.name() if self.accept("=") else "true"
                self.accept(",", ";")
        return given
