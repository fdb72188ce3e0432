"""Graphviz's DOT language.

pydot, against which this is tested, takes milliseconds an edge, and twice as long for each level of nested
braces: a file of forty bytes keeps it busy for minutes.
"""

import re
from collections.abc import Iterator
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


class _Parser:
    def __init__(self, text: str) -> None:
        self.text, self.tokens = text, _tokens(text)
        self.kind, self.value, self.position = next(self.tokens)
        self.found = DeclaredGraph()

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
        self.accept("strict")
        self.found.directed = self.expect("graph", "digraph").lower() == "digraph"
        self.accept(NAME)
        self.block({"node": {}, "edge": {}}, 0)
        self.accept(";")
        self.expect(END)
        for record in self.found.nodes.values():
            if record.get("label") == "\\N":  # Graphviz's own default: the node's id
                del record["label"]
        return self.found.finish(prefer_labels=False)

    def block(self, outer: dict[str, Attributes], depth: int) -> list[str]:
        """Read statements in braces, and return the nodes that they mention."""
        if depth == MAX_NESTING:
            line = line_at(self.text, self.position)
            raise InputError(f"line {line} is nested more than {MAX_NESTING} deep, which no network needs.")
        defaults = {"graph": {}, "node": dict(outer["node"]), "edge": dict(outer["edge"])}
        mentioned: dict[str, None] = {}
        self.expect("{")
        while not self.accept("}"):
            if (owner := self.kind) in defaults:
                self.accept(owner)
                defaults[owner] |= self.attributes()
                if len(defaults[owner]) > MAX_DEFAULTS:  # every node gets a copy
                    line = line_at(self.text, self.position)
                    raise InputError(f"by line {line} it has more than {MAX_DEFAULTS} default attributes.")
            elif not self.accept(";"):
                mentioned |= dict.fromkeys(self.statement(defaults, depth))
        return list(mentioned)

    def statement(self, defaults: dict[str, Attributes], depth: int) -> list[str]:
        chain = [self.nodes(defaults, depth)]
        while self.accept("--", "->"):
            chain.append(self.nodes(defaults, depth))
        given = self.attributes()
        for node in chain[0] if len(chain) == 1 else ():
            self.found.nodes[node] |= given
        record = defaults["edge"] | given
        way = record.get("dir") if self.found.directed else None
        for tails, heads in pairwise(chain):
            check_size("it", 0, len(self.found.weights) + len(tails) * len(heads))
            if len(self.found.weights) + len(tails) * len(heads) > 100_000 + len(self.text):
                raise InputError("its groups of nodes stand for too many edges. Save it as an edge list.")
            for ends in product(heads, tails) if way == "back" else product(tails, heads):
                self.found.add_edge(*ends, record, "it", True if way in ("both", "none") else None)
        return [node for nodes in chain for node in nodes]

    def nodes(self, defaults: dict[str, Attributes], depth: int) -> list[str]:
        """One end of an edge: a subgraph, or nodes with commas between them."""
        if self.accept("subgraph"):
            self.accept(NAME)
        if self.kind == "{":
            return self.block(defaults, depth + 1)
        names = [self.name()]
        if self.accept("="):  # a setting of the graph
            self.name()
            return []
        while (kind := self.kind) in (":", ","):
            self.accept(kind)
            names += [self.name()][: kind == ","]  # after a colon comes a port
        for name in names:
            if name not in self.found.nodes:
                self.found.nodes[name] = dict(defaults["node"])
        return names

    def attributes(self) -> Attributes:
        given = {}
        while self.accept("["):
            while not self.accept("]"):
                key = self.name()
                given[key] = self.name() if self.accept("=") else "true"
                self.accept(",", ";")
        return given
