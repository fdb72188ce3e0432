"""Initial opinions from a sequence, a mapping, a file or a node attribute."""

import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from model.networks.network import Network
from network_files.basics.options import ReadOptions
from network_files.basics.scales import Scale, is_missing, likely_scale, parse_opinion
from network_files.node_values import OpinionOptions, OpinionReading, find_attribute, listed_values, scaled

__all__ = [
    "explain_opinion_bytes",
    "explain_opinions",
    "opinion_attributes",
    "read_opinion_bytes",
    "resolve_opinions",
    "scalable_attributes",
]

ATTRIBUTE_PREFIX = "attribute:"


def resolve_opinions(source: Any, network: Network, **options: Any) -> NDArray[np.float64]:
    """A new array with one opinion in [0, 1] for each node, in node order. See ``explain_opinions``."""
    return explain_opinions(source, network, **options).values


def explain_opinions(
    source: Any,
    network: Network,
    *,
    opinion_scale: Any = None,
    opinion_column: str | int | None = None,
    opinion_rows: str | None = None,
    argument: str = "initial_opinions",
    **options: Any,
) -> OpinionReading:
    """The opinions, with notes that say which column and scale they came from.

    ``source`` is a sequence in node order, a mapping from label to opinion, a file's path or
    ``"attribute:NAME"``, and messages call it ``argument``. ``opinion_scale`` is as for ``parse_scale``.
    In a file, ``opinion_column`` is a name or a number from 1, and ``opinion_rows`` (first, last or mean)
    settles a node with several rows. ``options`` are the fields of ``ReadOptions``.
    """
    wanted = OpinionOptions.of(opinion_scale, opinion_column, opinion_rows)
    if isinstance(source, str) and source.startswith(ATTRIBUTE_PREFIX):
        name = source.removeprefix(ATTRIBUTE_PREFIX)
        values, argument = find_attribute(name, network), f"The attribute {name!r}"
    elif isinstance(source, str | os.PathLike):
        from network_files.basics.unpacking import read_file

        return _from_file(read_file(Path(source).expanduser()), Path(source).name, network, wanted, options)
    else:
        values = listed_values(source, network, argument)
    wanted.refuse_table_options(argument[0].lower() + argument[1:])
    return OpinionReading(scaled(values, network.labels, argument, wanted.scale))


def read_opinion_bytes(data: bytes, filename: str, network: Network, **options: Any) -> NDArray[np.float64]:
    """Read the content of a file of opinions, such as an upload. See ``explain_opinion_bytes``."""
    return explain_opinion_bytes(data, filename, network, **options).values


def explain_opinion_bytes(
    data: bytes,
    filename: str,
    network: Network,
    *,
    max_bytes: int | None = None,
    opinion_scale: Any = None,
    opinion_column: str | int | None = None,
    opinion_rows: str | None = None,
    **options: Any,
) -> OpinionReading:
    """Like ``explain_opinions``, for a file's content. Nothing is opened or fetched."""
    wanted = OpinionOptions.of(opinion_scale, opinion_column, opinion_rows)
    return _from_file(bytes(data), filename, network, wanted, options, max_bytes)


def _from_file(
    data: bytes,
    filename: str,
    network: Network,
    wanted: OpinionOptions,
    options: dict[str, Any],
    max_bytes: int | None = None,
) -> OpinionReading:
    from network_files.basics.unpacking import Source
    from network_files.opinion_files import read_opinions

    return read_opinions(
        Source.of(data, filename, ReadOptions.from_keywords(options), max_bytes), network, wanted
    )


def opinion_attributes(network: Network) -> list[str]:
    """The node attributes that give every node a number in [0, 1], and so can serve as opinions."""
    return [
        name
        for name, column in network.attributes.items()
        if all(Scale().opinion(parse_opinion(value)) is not None for value in column)
    ]


def scalable_attributes(network: Network) -> dict[str, str]:
    """The attributes that could serve as opinions on some scale, each with the likely scale."""
    whole = (item for item in network.attributes.items() if not any(map(is_missing, item[1])))
    return {name: str(scale) for name, column in whole if name != "id" and (scale := likely_scale(column))}
