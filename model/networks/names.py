"""The names of generated, built-in and published networks, such as ``er:100:0.1`` and ``karate``."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from model.errors import InputError
from network_files.basics.limits import MAX_EDGES, check_size

__all__ = ["LARGEST_LISTED", "NETWORK_NAMES", "NetworkName", "parse_network_name"]

LARGEST_LISTED = 10_000
"""The largest complete graph with a list of edges. A larger one is a crowd. Seeds' runs depend on this."""

GENERATED = {
    "complete": "complete:100",
    "er": "er:100:0.1",
    "cycle": "cycle:100:10",
    "sbm": "sbm:100:0.2:0.01",
    "small-world": "small-world:100:6:0.1",
    "scale-free": "scale-free:100:3",
}
"""An example of each kind."""

FIELDS = {
    "complete": ("N",),
    "er": ("N", "p"),
    "cycle": ("N", "k"),
    "sbm": ("N", "p_in", "p_out"),
    "small-world": ("N", "k", "p"),
    "scale-free": ("N", "m"),
}
BUILT_IN = {"karate": (34, 78), "lesmis": (77, 254), "florentine": (15, 20)}
DATASET_SIZES = {
    "netscience": (379, 914),
    "caltech": (762, 16_651),
    "reed": (962, 18_812),
    "swarthmore": (1_657, 61_049),
    "smith": (2_970, 97_133),
}
NETWORK_NAMES = (*(":".join((kind, *fields)) for kind, fields in FIELDS.items()), *BUILT_IN, *DATASET_SIZES)


@dataclass(frozen=True)
class NetworkName:
    """What a name says about a network, without building it."""

    canonical: str
    kind: str
    is_random: bool
    is_dataset: bool
    nodes: int
    expected_edges: float
    arguments: tuple[Any, ...] = ()

    @property
    def is_crowd(self) -> bool:
        return self.kind == "complete" and self.nodes > LARGEST_LISTED


@lru_cache(maxsize=256)
def parse_network_name(text: str) -> NetworkName | None:
    """Return None if ``text`` is not one of our names; raise ``InputError`` if it is one, wrongly filled in.

    >>> parse_network_name("ER:1e2:.10").canonical
    'er:100:0.1'
    """
    kind, *parts = (part.strip() for part in text.lower().split(":"))
    kind = kind.replace("_", "-")
    sizes = BUILT_IN.get(kind) or DATASET_SIZES.get(kind)
    if sizes and not parts:
        return NetworkName(kind, kind, False, kind in DATASET_SIZES, *sizes)
    if kind not in FIELDS:
        return None
    try:
        if len(parts) != len(FIELDS[kind]):
            raise InputError(f"it needs {' and '.join(FIELDS[kind])}")
        arguments = tuple(map(_argument, FIELDS[kind], parts))
        edges = _expected_edges(kind, *arguments)
    except InputError as problem:
        pattern = ":".join((kind, *FIELDS[kind]))
        raise InputError(
            f"The network {text!r} cannot be built: {problem}. Write {pattern}, such as {GENERATED[kind]}."
        ) from None
    check_size(f"The network {text!r}", arguments[0], 0 if kind == "complete" else edges)
    canonical = ":".join((kind, *(repr(value).removesuffix(".0") for value in arguments)))
    is_random = kind not in ("complete", "cycle")
    return NetworkName(canonical, kind, is_random, False, arguments[0], edges, arguments)


def _argument(field: str, text: str) -> Any:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if field.startswith("p"):
        if not 0 <= value <= 1:
            raise InputError(f"{field} must be a probability in [0, 1], not {text!r}")
        return abs(value)
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
        raise InputError(f"{field} is {text}, which may have a thousands mark; write it without one")
    least = 0 if field == "k" else 1
    if not (value.is_integer() and value >= least):
        raise InputError(f"{field} must be a whole number of at least {least}, not {text!r}")
    if value > 1e18:
        raise InputError(f"{field} is far beyond the limit on a network's size")
    return int(value)


def _expected_edges(kind: str, nodes: Any, *rest: Any) -> float:
    pairs = nodes * (nodes - 1) // 2
    if kind == "complete":
        return pairs
    if kind == "er":
        return pairs * rest[0]
    if kind == "sbm":
        across = (nodes // 2) * (nodes - nodes // 2)
        return (pairs - across) * rest[0] + across * rest[1]
    if kind == "scale-free":
        if rest[0] >= nodes:
            raise InputError("m must be less than N")
        return rest[0] * (nodes - rest[0])
    degree = rest[0]
    if degree % 2 or degree >= nodes:
        raise InputError("k must be even and less than N, since a node has k/2 neighbours on each side")
    edges = nodes * degree // 2
    free = nodes - 1 - degree
    if kind == "small-world" and free and edges <= MAX_EDGES < edges * rest[1] * nodes / free / 2:
        raise InputError("k is so near N that rewiring would take too long")
    return edges
