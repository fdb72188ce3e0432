"""Initial opinions from a sequence, a mapping, a two-column file or a node attribute."""

import os
import unicodedata
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from model.errors import InputError
from model.networks.network import Network, counted
from model.networks.options import ReadOptions

__all__ = ["opinion_attributes", "read_opinion_bytes", "resolve_opinions"]

ATTRIBUTE_PREFIX = "attribute:"


def resolve_opinions(source: Any, network: Network, **options: Any) -> NDArray[np.float64]:
    """Return a new array with one opinion in [0, 1] for each node, in node order.

    ``source`` is a sequence in node order, a mapping from label to opinion, the path of a file of labels and
    opinions, or ``"attribute:NAME"``. ``options`` are the fields of ``ReadOptions``, and apply to a file.
    """
    if isinstance(source, str) and source.startswith(ATTRIBUTE_PREFIX):
        return _from_attribute(source.removeprefix(ATTRIBUTE_PREFIX), network)
    if isinstance(source, str | os.PathLike):
        from model.networks.formats.unpacking import read_file

        return read_opinion_bytes(read_file(Path(source).expanduser()), Path(source).name, network, **options)
    if isinstance(source, Mapping) or _is_labelled_series(source, network):
        return _checked(in_node_order(dict(source.items()), network, "initial_opinions"), network.labels)
    if not isinstance(source, Iterable) or isinstance(source, Set | bytes) or getattr(source, "ndim", 1) != 1:
        raise InputError(
            "initial_opinions must be a sequence of numbers, a mapping from label to opinion, a path or "
            f"'attribute:NAME', not this {type(source).__name__}."
        )
    values = source if isinstance(source, np.ndarray) else list(source)
    if len(values) != network.node_count:
        raise InputError(
            f"initial_opinions has {counted(len(values), 'value')}, but the network has "
            f"{counted(network.node_count, 'node')}. Give one for each node."
        )
    return _checked(values, network.labels)


def read_opinion_bytes(
    data: bytes, filename: str, network: Network, *, max_bytes: int | None = None, **options: Any
) -> NDArray[np.float64]:
    """Read the content of a file of opinions, such as an upload. Nothing is opened or fetched."""
    from model.networks.formats.unpacking import Source
    from model.networks.opinion_files import read_opinions

    return read_opinions(
        Source.of(bytes(data), filename, ReadOptions.from_keywords(options), max_bytes), network
    )


def opinion_attributes(network: Network) -> list[str]:
    """The node attributes that give every node a number in [0, 1], and so can serve as opinions."""
    return [
        name
        for name, column in network.attributes.items()
        if all(is_opinion(parse_opinion(v)) for v in column)
    ]


def is_opinion(value: Any) -> bool:
    """Whether ``value`` is a number in [0, 1]."""
    return isinstance(value, Real) and not isinstance(value, bool) and not value < 0 and value <= 1


def in_node_order(by_label: Mapping[Any, Any], network: Network, what: str) -> list[Any]:
    """Look up each node by its label, or by its label as text. Entries for other nodes are left out."""
    by_text = {str(label): value for label, value in by_label.items()}
    values = [by_label.get(label, by_text.get(str(label))) for label in network.labels]
    missing = [label for label, value in zip(network.labels, values, strict=True) if value is None]
    if missing:
        known = set(map(str, network.labels))
        strangers = [label for label in by_label if str(label) not in known]
        hint = f" It lists {_some(strangers)}, which the network does not have." if strangers else ""
        raise InputError(f"{what} has no opinion for {_some(missing)}.{hint} Give one for every node.")
    return values


def _some(labels: Sequence[Hashable]) -> str:
    more = f" and {len(labels) - 5:,} more" if len(labels) > 5 else ""
    return f"node{'s' * (len(labels) > 1)} {', '.join(map(repr, labels[:5]))}{more}"


def _is_labelled_series(source: Any, network: Network) -> bool:
    """A pandas Series goes by its index, unless that merely counts rows of a network with other labels."""
    if not (hasattr(source, "items") and getattr(source, "ndim", 0) == 1):
        return False
    index = list(source.index)
    return index != list(range(len(index))) or set(index) == set(network.labels)


def _from_attribute(name: str, network: Network) -> NDArray[np.float64]:
    matches = [key for key in network.attributes if key.casefold() == name.strip().casefold()]
    if name not in network.attributes and len(matches) != 1:
        known = ", ".join(map(repr, network.attributes)) or "none"
        raise InputError(f"{network.name} has no node attribute {name!r}. Its attributes: {known}.")
    column = network.attributes[name if name in network.attributes else matches[0]]
    by_label = dict(zip(network.labels, map(parse_opinion, column), strict=True))
    what = f"The attribute {name!r}"
    return _checked(in_node_order(by_label, network, what), network.labels, what)


def parse_opinion(value: Any) -> Any:
    """Read text such as ``0.25``, ``0,25`` or ``25%`` as a number. Anything else comes back unchanged."""
    if not isinstance(value, str):
        return value
    text = unicodedata.normalize("NFKC", value).strip().replace(",", ".").replace("−", "-")
    try:
        return float(Decimal(text[:-1].strip()) / 100) if text.endswith("%") else float(text)
    except (ValueError, ArithmeticError):
        return value


def _checked(
    values: Sequence[Any] | NDArray[Any], labels: Sequence[Hashable], what: str = "initial_opinions"
) -> NDArray[np.float64]:
    numeric = isinstance(values, np.ndarray) and values.dtype.kind in "fiu"
    if not (numeric and 0 <= np.min(values) <= np.max(values) <= 1):
        for label, value in zip(labels, values, strict=True):
            if not is_opinion(value):
                shown = value.item() if isinstance(value, np.generic) else value
                raise InputError(f"{what} gives node {label!r} {shown!r}. An opinion is a number in [0, 1].")
    return np.abs(np.array(values, np.float64))  # -0.0 would be a second spelling of zero
