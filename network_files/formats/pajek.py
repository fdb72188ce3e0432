"""Pajek networks and projects. networkx misreads the list forms, and every section after the first."""

import math
import re
from array import array
from collections.abc import Hashable, Sequence
from itertools import takewhile
from typing import Any

import numpy as np

from agents.errors import InputError
from network_files.basics.choices import Candidate, Preview
from network_files.basics.graph import RELATIONS_FUSED
from network_files.basics.labels import distinct_labels, typed_labels
from network_files.basics.limits import MAX_UNLISTED, check_size
from network_files.basics.matrices import from_entries
from network_files.basics.simplify import RawGraph, as_weight, attribute_columns
from network_files.basics.text import listed, numbered_lines, shown, whole_number
from network_files.basics.unpacking import read_one_of
from network_files.tables.rows import split_words
from network_files.tables.table import is_number

__all__ = ["read_pajek"]

Line = tuple[int, str]
Section = tuple[int, list[str], list[Line]]
"""A line number, the words of a heading such as ``*Vertices 12``, and the lines below it."""

LINKS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
NODE_DATA = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
SHAPES = ("ellipse", "box", "diamond", "triangle", "cross", "empty")


def read_pajek(text: str, member: str | None) -> RawGraph:
    """``member`` names a relation or, in a .paj project, ``network`` or ``network/relation``."""
    networks: dict[str, list[Section]] = {}
    sections: list[Section] = []
    for number, line in numbered_lines(text):
        line = line.strip()
        if line.startswith("*"):
            keyword, *words = split_words("*" + line[1:].lstrip().replace(":", " :", 1))
            if keyword.lower() == "*network" or not networks:
                name = " ".join(words) if keyword.lower() == "*network" else ""
                sections = networks[name if name and name not in networks else str(len(networks) + 1)] = []
            sections.append((number, [keyword.lower(), *words], []))
        elif line and line[0] not in "%#" and sections:
            sections[-1][2].append((number, line))
    notes: list[str] = []
    if len(networks) == 1:
        raw = _network(sections, None if member in networks and not str(member).isdecimal() else member)
    else:
        network, _, relation = (member, "", "") if member in networks else (member or "").partition("/")
        raw = read_one_of(
            list(networks),
            network or None,
            "Pajek network",
            lambda name: _network(networks[name], relation or None, f"{name}/"),
            notes,
        )
    raw.notes += notes
    return raw


def _network(sections: list[Section], wanted: str | None, prefix: str = "") -> RawGraph:
    reader = _Reader()
    node_data = None
    has_links = any(words[0] in LINKS for _, words, _ in sections)
    for number, (keyword, *words), lines in sections:
        if keyword in NODE_DATA:
            node_data = " ".join(words) or keyword[1:]
        elif keyword == "*vertices" and node_data is not None:
            if len(lines) == reader.count:
                reader.vectors[node_data] = tuple(as_weight(line) for _, line in lines)
        elif keyword == "*vertices":
            reader.read_vertices(number, words, lines, has_links)
        elif keyword == "*matrix":
            reader.read_matrix(number, lines, reader.relation_of(words))
        elif keyword in LINKS:
            reader.directed |= keyword.startswith("*arcs") and bool(lines)
            reader.read_links(lines, reader.relation_of(words), is_list=keyword.endswith("list"))
            reader.mark_new_links(mutual=keyword.startswith("*edges"))
        elif keyword not in ("*network", "*description"):
            raise InputError(f"line {number} begins {shown(keyword)}, which is no Pajek section. Correct it.")
    if len(reader.names) < reader.count and reader.names and not has_links:
        last = max(lines[-1][0] for _, _, lines in sections if lines)
        raise InputError(
            f"it ends on line {last}, among the vertices, so it is cut short. Get the whole file."
        )
    return _one_relation(reader.finish(), reader.relations, reader.relation_names, wanted, prefix)


def _one_relation(
    raw: RawGraph, numbers: list[str], names: dict[str, str], wanted: str | None, prefix: str
) -> RawGraph:
    """Keep the relation that is wanted. Without one, all count, as they did in 1.0."""
    links = [names.get(number, number) for number in numbers]
    known = list(dict.fromkeys(links))
    if wanted is not None and any(known):
        name = names.get(wanted, wanted).casefold()
        if name not in map(str.casefold, [*known, *names.values()]):
            raise InputError(
                f"it has no relation {wanted!r}. Set the option member to one of {listed(known)}."
            )
        raw = raw.with_edges(np.array([link.casefold() == name for link in links]))
        raw.notes.append(f"Read the relation {shown(names.get(wanted, wanted))}, of {listed(known)}.")
    elif wanted is not None:
        raw.notes.append("It has no relations, so the option member has no effect.")
    elif len(known) > 1:
        choices = (Candidate(f"only {shown(name)}", {"member": prefix + name}) for name in known[:12] if name)
        raw.preview, raw.edge_attributes = Preview((), (), False, tuple(choices)), {"relation": links}
        raw.notes.append(
            f"{RELATIONS_FUSED}, {listed(known)}, which all count as ties alike. "
            f"To read one, give member={prefix}{max(known, key=bool)}."
        )
    return raw


class _Reader:
    def __init__(self) -> None:
        self.count = 0
        self.is_declared = False
        self.first_mode = 0
        self.base = 1
        self.names: dict[int, str] = {}
        self.by_name: dict[str, int] = {}
        self.records: dict[int, dict[str, Any]] = {}
        self.vectors: dict[str, Sequence[Any]] = {}
        self.pairs, self.weights = array("i"), array("d")
        self.directed = False
        self.mutual: list[bool] = []
        self.relations: list[str] = []
        self.relation_names: dict[str, str] = {}

    def relation_of(self, words: list[str]) -> str:
        """The number in a heading such as ``*Arcs :2 "dislikes"``, whose name is remembered."""
        number, name = re.findall(r"^(?::\s*(\d*))?\s*([^%]*)", " ".join(words))[0]
        if number and name:
            self.relation_names[number] = name.strip()
        return str(number or name.strip())

    def mark_new_links(self, mutual: bool) -> None:
        self.mutual += [mutual] * (len(self.weights) - len(self.mutual))

    def read_vertices(self, number: int, words: list[str], lines: list[Line], has_links: bool) -> None:
        if self.count:
            raise InputError(
                f"line {number} begins a second network. Keep one in a file, or name each *Network."
            )
        sizes = [
            whole_number(word, number, "the number of vertices") for word in words[:2] if word[:1] not in "%#"
        ]
        self.count, self.first_mode = [*(sizes or [len(lines)]), 0][:2]
        self.is_declared = True
        if not 0 <= self.first_mode <= self.count:
            raise InputError(f"line {number} has an impossible number of vertices. Correct that line.")
        check_size(f"by line {number} it", self.count)
        self.base = 0 if lines and lines[0][1].split()[0] == "0" else 1
        for line, text in lines:
            id, *rest = split_words(text)
            node = self._node(id, line)
            if node in self.names:
                raise InputError(f"line {line} declares vertex {id} a second time. Correct that line.")
            if text.count('"') > 2 and rest and rest[0].startswith('"'):  # quotes inside the label
                rest = [text[text.index('"') + 1 : text.rindex('"')]]
            elif rest and text.count('"') == 1 and rest[0].startswith('"'):
                if not has_links:
                    raise InputError(f"line {line} opens a quote that is never closed. Get the whole file.")
                label = takewhile(
                    lambda word: not re.fullmatch(r"\d\.\d+", word), text.partition('"')[2].split()
                )
                rest = [" ".join(label)]  # it ends with the line, or where the coordinates begin
            self.names[node] = rest[0] if rest and rest[0] else id
            shape = next((i for i, word in enumerate(rest) if i and word in SHAPES), len(rest))
            if extras := rest[shape + 1 :]:
                self.records[node] = dict(zip(extras[::2], extras[1::2], strict=False))
        self.by_name = {name: node for node, name in self.names.items()}

    def read_links(self, lines: list[Line], relation: str, is_list: bool) -> None:
        for line, text in lines:
            words = split_words(text)
            own = words.pop(0)[:-1] if words[0].endswith(":") else relation
            if len(words) < 2 - is_list:
                raise InputError(
                    f"line {line} has {shown(text)}, but an edge needs two vertices. Correct it."
                )
            node = self._node(words[0], line)
            weighted = not is_list and len(words) > 2 and is_number(words[2])
            for other in words[1:] if is_list else words[1:2]:
                self.pairs.extend((node, self._node(other.removeprefix("-") if is_list else other, line)))
                self.weights.append(as_weight(words[2]) if weighted else math.nan)
                self.relations.append(own)

    def read_matrix(self, number: int, lines: list[Line], relation: str) -> None:
        if not self.is_declared:
            self.count = len(lines)
        height, width = self.first_mode or self.count, self.count - self.first_mode
        rows = []
        for line, text in lines:
            rows.append(np.array([as_weight(word) for word in text.split()]))
            if np.isnan(rows[-1]).any():
                raise InputError(f"line {line} has {shown(text)} where the matrix needs numbers. Correct it.")
        values = np.concatenate([*rows, []])
        if len(values) != height * width:
            raise InputError(
                f"the matrix below line {number} has {len(values):,} "
                f"values, not {height:,} by {width:,}. Check that the file is whole."
            )
        i, j = np.nonzero(matrix := values.reshape(height, width))
        raw = from_entries(range(self.count), i, j + self.first_mode, matrix[i, j])
        self.pairs.extend(np.ravel(raw.pairs).tolist())
        self.weights.extend(np.ravel(raw.weights if raw.weights is not None else []).tolist())
        self.relations += [relation] * (len(self.weights) - len(self.relations))
        self.directed |= raw.directed
        self.mark_new_links(bool(raw.mutual))

    def _node(self, word: str, line: int) -> int:
        if not word.isdecimal() and word in self.by_name:
            return self.by_name[word]
        node = whole_number(word, line, "a vertex number") - self.base
        if not self.is_declared and node >= self.count:
            check_size(f"by line {line} it", node + 1)
            self.count = node + 1
        if not 0 <= node < self.count:
            raise InputError(
                f"line {line} refers to vertex {word}, but they run from {self.base} to "
                f"{self.count - 1 + self.base}. Correct that line, or the count after *Vertices."
            )
        return node

    def finish(self) -> RawGraph:
        notes: list[str] = []
        ids = range(self.base, self.count + self.base)
        labels: Sequence[Hashable] = ids
        attributes = dict(self.vectors)
        if self.count > MAX_UNLISTED + len(self.names) and self.names:
            raise InputError(
                f"it lists only {len(self.names):,} of {self.count:,} vertices. Check *Vertices."
            )
        if self.names:
            names = [self.names.get(node) or str(id) for node, id in enumerate(ids)]
            labels = typed_labels(distinct_labels(names, ids, notes))
            attributes |= attribute_columns([self.records.get(node, {}) for node in range(self.count)])
            attributes.setdefault("id", ids)
        return RawGraph(
            labels, self.pairs, self.weights, self.directed, attributes, notes, self.mutual, "it has no arcs"
        )
