"""Node-link JSON, as networkx, D3, Cytoscape, sigma.js and vis.js write it."""

import json
from functools import lru_cache
from itertools import count, zip_longest
from typing import Any

import numpy as np

from agents.errors import InputError
from network_files.basics.labels import DeclaredGraph
from network_files.basics.matrices import from_array
from network_files.basics.simplify import RawGraph, as_weight
from network_files.basics.text import shown
from network_files.tables.column_names import named_ends, names_partner, numbered_ends

__all__ = ["parse_json", "read_node_link"]

Record = dict[str, Any]
LIST_KEYS = ("links", "connections", "contacts", "following", "imports")
ID_KEYS = ("id", "key", "name", "label")


def parse_json(text: str) -> Any:
    """``json.loads``, with messages for users."""
    try:
        document = json.loads(text)
        if "\\ud" in text or "\\uD" in text:
            json.dumps(document, ensure_ascii=False).encode()  # half a surrogate pair could never be printed
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}, is not valid JSON ({error.msg}). "
            "The file is cut short or damaged: correct it there, or save it again."
        ) from None
    except RecursionError:
        raise InputError(
            "its JSON is nested far deeper than any network needs. Is it the right file?"
        ) from None
    except ValueError:
        raise InputError("its JSON has an impossible number or character. Save it again.") from None
    return document


def read_node_link(text: str) -> RawGraph:
    """Edges may refer to nodes by id, by name or by position."""
    document = parse_json(text)
    if _is_matrix(document):
        return from_array(np.array([list(map(as_weight, row)) for row in document]), 0)
    document = _graph_object(document)
    nodes = _records(document.get("nodes") or [], "nodes")
    if "adjacency" in document:
        links = [
            {**link, "source": node.get("id"), "target": link.get("id")}
            for node, row in zip(nodes, _records(document["adjacency"], "adjacency"), strict=False)
            for link in _records(row.get("id", []), "adjacency")
        ]
    else:
        links = _records(document.get("links") or document.get("edges") or [], "edges")
    ends = [_ends(link) for link in links]
    mentioned = {end for pair in ends for end in pair if end is not None}
    ids = _ids(nodes, mentioned)
    graph = DeclaredGraph(directed=document.get("directed") is True)
    for number, (id, node) in enumerate(zip(ids, nodes, strict=True), 1):
        attributes = {key: value for key, value in node.items() if key != "id"}
        if "id" in node and _text(node["id"]) != id:
            attributes.setdefault("name", _text(node["id"]))
        graph.add_node(id, attributes, f"entry {number} of its nodes")
    for number, ((source, target), link) in enumerate(zip(ends, links, strict=True), 1):
        others = link if "source" in link else link | dict.fromkeys(_end_keys(tuple(link)))
        graph.add_edge(source, target, others, f"entry {number} of its edges")
    raw = graph.finish(prefer_labels=False)
    settings = document.get("options")  # graphology's place for it
    is_undirected = isinstance(settings, dict) and settings.get("type") == "undirected"
    if "directed" not in document and not is_undirected:  # like an edge list, it runs from source to target
        raw.mutual = [link.get("undirected") is True or link.get("directed") is False for link in links]
    return raw


def _is_matrix(document: Any) -> bool:
    """True for a square of numbers, unless it is so small that its rows could be edges."""
    if not isinstance(document, list) or not all(
        isinstance(row, list) and len(row) == len(document) for row in document
    ):
        return False
    values = [value for row in document for value in row]
    is_numeric = len(document) > 1 and all(isinstance(value, int | float) for value in values)
    return is_numeric and (len(document) > 3 or not any(values[:: len(document) + 1]))


def _graph_object(document: Any) -> Record:
    if isinstance(document, list):
        if not (lists := _by_node(document)):
            return {"edges": document}
        document = lists
    elif isinstance(document, dict) and len(document) == 1 and _is_wrapper(*document.values()):
        (document,) = document.values()
    inner = [document.get(key) for key in ("elements", "graph", "data")] if isinstance(document, dict) else []
    for candidate in (document, *inner):
        if isinstance(candidate, dict):
            candidate = {key.lower(): value for key, value in candidate.items()}
            if candidate.keys() & {"links", "edges", "adjacency"}:
                return candidate
    is_of_lists = isinstance(document, dict) and all(isinstance(cells, list) for cells in document.values())
    if is_of_lists and named_ends([key for key in document if len(key) > 1]):  # a table, column by column
        return {"links": [dict(zip(document, row, strict=True)) for row in zip_longest(*document.values())]}
    if isinstance(document, dict) and (links := _listed_neighbours(document)):
        are_records = all(map(_own_list, document.values()))
        return {"nodes": document if are_records else list(document), "links": links}
    raise InputError('its JSON has no list called "links" or "edges". Save the network in node-link form.')


def _is_wrapper(inner: Any) -> bool:
    """True for the dict of lists in ``{"graph": {...}}``."""
    is_of_lists = isinstance(inner, dict) and all(isinstance(others, list) for others in inner.values())
    return is_of_lists and bool(inner) and not {key.lower() for key in inner} & {"links", "edges", "nodes"}


def _own_list(record: Any) -> str | None:
    """The key of a node's neighbours, in a record such as ``{"age": 9, "friends": [...]}``."""
    keys = (
        [key for key, value in record.items() if isinstance(value, list)] if isinstance(record, dict) else []
    )
    return keys[0] if len(keys) == 1 and (names_partner(keys[0]) or keys[0] in LIST_KEYS) else None


def _by_node(entries: list[Any]) -> Record:
    """A list with an entry for each node, by its name or its position; nothing for a list of edges."""
    if all(map(_own_list, entries)):
        named = {str(_text(entry)): entry for entry in entries}
        return named if len(named) == len(entries) and "None" not in named else {}
    are_lists = all(
        isinstance(others, list)
        and all(type(i) is int and 0 <= i < len(entries) and i != node for i in others)
        for node, others in enumerate(entries)
    )
    return (
        dict(zip(map(str, count()), entries, strict=False))
        if are_lists and len(set(map(len, entries))) > 1
        else {}
    )


def _listed_neighbours(document: Record) -> list[Record]:
    """The links of a dict of lists; or of a dict of dicts whose keys are nodes, not attributes."""
    links = []
    for node, others in document.items():
        if not isinstance(others, list | dict):
            return []
        others = others[key] if isinstance(others, dict) and (key := _own_list(others)) else others
        for other in others:
            data = others[other] if isinstance(others, dict) else None
            other, data = other if isinstance(other, list) and len(other) == 2 else (other, data)
            links.append(
                {**(data if isinstance(data, dict) else {"weight": data}), "source": node, "target": other}
            )
    targets = [link["target"] for link in links]
    are_names = all(isinstance(target, str | int) for target in targets) and "nodes" not in document
    is_of_lists = all(isinstance(others, list) for others in document.values())
    return links if are_names and (is_of_lists or document.keys() & set(map(str, targets))) else []


def _records(entries: Any, what: str) -> list[Record]:
    if isinstance(entries, dict):
        return [{**_flat(entry), "id": key} for key, entry in entries.items()]
    if not isinstance(entries, list):
        raise InputError(f"its {what} should be a list, not {shown(entries)}. Save it in node-link form.")
    return [_flat(entry) for entry in entries]


def _flat(entry: Any) -> Record:
    if not isinstance(entry, dict):
        return {"id": entry}
    inner = [entry[key] for key in ("data", "attributes", "metadata") if isinstance(entry.get(key), dict)]
    return {key: value for part in (*inner, entry) for key, value in part.items()}


def _ends(link: Record) -> tuple[str | None, str | None]:
    if "source" not in link and isinstance(pair := link.get("id"), list):
        link.update(zip(("source", "target", "weight"), pair, strict=False))
    source, target = ("source", "target") if "source" in link else _end_keys(tuple(link))
    return _text(link.get(source)), _text(link.get(target))


@lru_cache(maxsize=16)
def _end_keys(keys: tuple[str, ...]) -> tuple[str, str]:
    ends = named_ends(list(keys)) or numbered_ends(list(keys))
    return (keys[ends[0]], keys[ends[1]]) if ends else ("source", "target")


def _text(id: Any) -> str | None:
    if isinstance(id, dict):  # D3 replaces an end by the node itself
        id = next((id[key] for key in (*ID_KEYS, "index") if key in id), None)
    if isinstance(id, float) and id.is_integer():
        id = int(id)
    return None if id is None else str(tuple(id) if isinstance(id, list) else id)


def _ids(nodes: list[Record], mentioned: set[str]) -> list[str | None]:
    """Of the ways to identify nodes, the first that explains the most ends of edges."""
    present = [key for key in ID_KEYS if any(key in node for node in nodes)]
    ways = [[_text(node.get(key)) for node in nodes] for key in present]
    positions: list[str | None] = [str(position) for position in range(len(nodes))]
    if not ways or mentioned <= set(positions):
        ways.append(positions)
    return max(ways, key=lambda ids: len(mentioned.intersection(ids)))
