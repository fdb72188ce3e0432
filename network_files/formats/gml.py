"""GML. networkx refuses files with a repeated edge, a repeated or missing label, or non-ASCII text."""

import html
import re
from typing import Any

from agents.errors import InputError
from network_files.basics.labels import DeclaredGraph
from network_files.basics.limits import MAX_NESTING
from network_files.basics.simplify import RawGraph
from network_files.basics.text import shown

__all__ = ["read_gml"]

# A quote ends a string only before white space or a bracket, since some programs leave inner quotes bare.
TOKEN = re.compile(r'\n|#.*|"(?:[^"]++|"(?![\s\]]|$))*+"|[\[\]]|[^\s\[\]]+')
KEY = re.compile(r"[^\W\d][\w.:-]*")
ENTITY = re.compile(r"&(?:#[0-9]{1,7}|#x[0-9a-fA-F]{1,6}|\w{2,8});")


def read_gml(text: str) -> RawGraph:
    """Read the file's one ``graph [ … ]``."""
    graph = DeclaredGraph()
    record: dict[str, Any] = {}
    open_lists: list[tuple[str, int, dict[str, Any]]] = []
    key, line, graphs = None, 1, 0
    previous = ("", 0)
    for match in TOKEN.finditer(text):
        token = match[0]
        if token == "\n":
            line += 1
        elif token[0] == "#":
            continue
        elif key is None and token == "]" and open_lists:
            name, start, outer = open_lists.pop()
            path = [entry[0] for entry in open_lists] + [name]
            graphs += path == ["graph"]
            if graphs > 1:
                raise InputError(f"line {start} begins a second graph. Keep one graph in a file.")
            _close(graph, path, record, f"line {start}")
            record = outer
        elif key is None:
            if token not in "[]" and not KEY.fullmatch(token) and _is_split_key(record, previous, line):
                start_of_key, rest = record.popitem()
                record[f"{start_of_key} {rest}"] = _value(token)
                line += token.count("\n")
                continue
            if not KEY.fullmatch(token):
                raise InputError(f"line {line} has {shown(token)} where GML needs a key. Correct that line.")
            key = token
        elif token == "[":
            if len(open_lists) == MAX_NESTING:
                raise InputError(
                    f"line {line} is nested more than {MAX_NESTING} deep, which no network needs."
                )
            open_lists.append((key.lower(), line, record))
            key, record = None, {}
        elif token == "]" or (token[0] == '"' and (len(token) == 1 or token[-1] != '"')):
            raise InputError(f"line {line} has no complete value for {shown(key)}. Correct that line.")
        else:
            record[key], key, previous = _value(token), None, (token, line)
            line += token.count("\n")
    if open_lists or key:
        raise InputError(
            f"it ends on line {line} with a list still open, so it is cut short. Get the whole file."
        )
    if not graphs:
        raise InputError(f"it ends on line {line} without a 'graph [ … ]'. Check the option format.")
    return graph.finish(prefer_labels=True)


def _is_split_key(record: dict[str, Any], previous: tuple[str, int], line: int) -> bool:
    """Gephi can write ``Modularity Class 2``, whose second word has just been taken for a value."""
    word, its_line = previous
    return its_line == line and KEY.fullmatch(word) is not None and list(record.values())[-1:] == [word]


def _close(graph: DeclaredGraph, path: list[str], record: dict[str, Any], where: str) -> None:
    if path == ["graph", "node"]:
        graph.add_node(record.pop("id", record.get("label")), record, where)
    elif path == ["graph", "edge"]:
        graph.add_edge(record.get("source"), record.get("target"), record, where)
    elif path == ["graph"]:
        graph.directed = record.get("directed") == 1


def _value(token: str) -> Any:
    if token[0] == '"':
        return ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])
    for convert in (int, float):
        try:
            return convert(token)
        except ValueError:
            continue
    return token
