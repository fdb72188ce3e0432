"""Opinions from a sequence, a mapping, a file or a node attribute, and what to do about those missing."""

import math
import os
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from model.errors import InputError
from model.networks.network import Network
from network_files.basics.choices import Candidate, ChoiceNeeded
from network_files.basics.graph import counted
from network_files.basics.options import ReadOptions
from network_files.basics.scales import Scale, likely_scale, parse_opinion
from network_files.node_values import OpinionOptions, OpinionReading, find_attribute, listed_opinions
from network_files.tables.node_names import near_misses

__all__ = [
    "OpinionReading",
    "bound_for_steps",
    "explain_opinion_bytes",
    "explain_opinions",
    "opinion_attributes",
    "read_opinion_bytes",
    "read_waves",
    "resolve_opinions",
    "scalable_attributes",
]

ATTRIBUTE_PREFIX = "attribute:"
MISSING_OPINIONS = {
    "drop": "the network without them",
    "mean": "the others' mean opinion for them",
    "draw": "a random opinion for each",
}
MAX_NAMED = 10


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
    missing_opinions: str | None = None,
    argument: str = "initial_opinions",
    **options: Any,
) -> OpinionReading:
    """The opinions, with notes that say which column and scale they came from.

    ``source`` is a sequence in node order, a mapping from label to opinion, a file's path or
    ``"attribute:NAME"``, and messages call it ``argument``. ``opinion_scale`` is as for ``parse_scale``.
    In a file, ``opinion_column`` is a name or a number from 1, and ``opinion_rows`` (first, last or mean)
    settles a node with several rows. ``options`` are the fields of ``ReadOptions``.

    Nodes without an opinion are refused, unless ``missing_opinions`` is given. With ``"mean"`` they get the
    others' mean. With ``"drop"`` or ``"draw"`` they get NaN, which a model with the same argument settles.
    """
    wanted = OpinionOptions.of(opinion_scale, opinion_column, opinion_rows)
    is_opinion = argument == "initial_opinions"
    if isinstance(source, str) and source.startswith(ATTRIBUTE_PREFIX):
        name = source.removeprefix(ATTRIBUTE_PREFIX)
        source, argument = find_attribute(name, network), f"The attribute {name!r}"
    if isinstance(source, str | os.PathLike):
        reading, argument = _from_file(source, network, wanted, options), os.path.basename(source)  # noqa: PTH119
    else:
        wanted.refuse_table_options(argument[0].lower() + argument[1:])
        reading = listed_opinions(source, network, argument, wanted.scale)
    return _with_gaps_settled(reading, network, argument, missing_opinions, may_ask=is_opinion)


def _with_gaps_settled(
    reading: OpinionReading, network: Network, what: str, way: str | None, may_ask: bool = True
) -> OpinionReading:
    if way is not None and way not in tuple(MISSING_OPINIONS):
        raise InputError(f"missing_opinions must be drop, mean or draw, not {way!r}.")
    gaps = np.isnan(reading.values)
    if not gaps.any():
        return reading
    missing = [network.labels[node] for node in np.flatnonzero(gaps).tolist()]
    fault = f"{what} has no {'opinion' if may_ask else 'value'} for {_some(missing)}."
    if reading.strangers:
        fault += f" It lists {_some(reading.strangers)}, which the network does not have."
    fault += near_misses(missing, [*reading.strangers, *network.labels])
    if gaps.all() or not may_ask:
        raise InputError(f"{fault} Give one for every node.")
    if way is None:
        ways = [Candidate(words, {"missing_opinions": name}) for name, words in MISSING_OPINIONS.items()]
        raise ChoiceNeeded(f"{fault} Fill the {'gap' if len(missing) == 1 else 'gaps'}, or go on with:", ways)
    values = np.where(gaps, reading.values[~gaps].mean(), reading.values) if way == "mean" else reading.values
    return replace(
        reading,
        values=values,
        missing=np.flatnonzero(gaps).tolist(),
        notes=(*reading.notes, f"{fault} The run uses {MISSING_OPINIONS[way]}."),
    )


def _some(labels: Sequence[Hashable]) -> str:
    more = f" and {len(labels) - MAX_NAMED:,} more" if len(labels) > MAX_NAMED else ""
    return f"node{'s' * (len(labels) > 1)} {', '.join(map(repr, labels[:MAX_NAMED]))}{more}"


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
    missing_opinions: str | None = None,
    **options: Any,
) -> OpinionReading:
    """Like ``explain_opinions``, for a file's content. Nothing is opened or fetched."""
    wanted = OpinionOptions.of(opinion_scale, opinion_column, opinion_rows)
    reading = _from_file((bytes(data), filename), network, wanted, options, max_bytes)
    return _with_gaps_settled(reading, network, filename, missing_opinions)


def read_waves(
    source: Any,
    network: Network,
    *,
    columns: str | Sequence[str | int] | None = None,
    opinion_scale: Any = None,
    opinion_rows: str | None = None,
    max_bytes: int | None = None,
    **options: Any,
) -> OpinionReading:
    """Opinions at several times: ``values`` has a row for each wave, with NaN where a node gave no answer.

    ``source`` is a path, a DataFrame, or a file's content and name. Its waves are columns, which ``columns``
    may name in order; or it has a row for each node and wave. A file with one opinion a node is one wave.
    """
    named = columns.split(",") if isinstance(columns, str) else columns or ()
    wanted = replace(
        OpinionOptions.of(opinion_scale, None, opinion_rows), waves=[str(n).strip() for n in named]
    )
    reading = _from_file(source, network, wanted, options, max_bytes)
    values = np.atleast_2d(reading.values)
    if np.isnan(values).all():
        _with_gaps_settled(replace(reading, values=values[0]), network, "The table of waves", None)
    notes = [f"It lacks {counted(gaps, 'answer')}."] if (gaps := int(np.isnan(values).sum())) else []
    return replace(reading, values=values, names=reading.names or ["1"], notes=(*reading.notes, *notes))


def _from_file(
    file: Any, network: Network, wanted: OpinionOptions, options: dict[str, Any], max_bytes: int | None = None
) -> OpinionReading:
    from network_files.any_table import as_source
    from network_files.opinion_files import read_opinions

    return read_opinions(as_source(file, ReadOptions.from_keywords(options), max_bytes), network, wanted)


def bound_for_steps(opinions: NDArray[np.float64], bound: Any) -> tuple[str, float | None]:
    """Why answers on a short scale would never move, and the bound at which neighbouring answers listen.

    The sentence is empty if they do already, or if agents have bounds of their own.
    """
    steps = np.unique(opinions.round(9))
    if not isinstance(bound, float | int) or not 1 < len(steps) < len(opinions):
        return "", None
    if (gap := float(np.diff(steps).min().round(9))) < bound:
        return "", None
    why = (
        f"Neighbouring answers are {gap:.3g} apart, and agents listen only to those closer than "
        f"c = {bound:g}, so nobody listens to anyone who answered differently."
    )
    return why, (math.floor(round(100 * gap, 6)) + 1) / 100 if gap < 1 else None


def opinion_attributes(network: Network) -> list[str]:
    """The node attributes that give every node a number in [0, 1], and so can serve as opinions."""
    return [
        name
        for name, column in network.attributes.items()
        if all(Scale().opinion(parse_opinion(value)) is not None for value in column)
    ]


def scalable_attributes(network: Network) -> dict[str, str]:
    """The attributes that could serve as opinions on some scale, gaps or not, each with the likely scale."""
    columns = network.attributes.items()
    return {name: str(scale) for name, column in columns if name != "id" and (scale := likely_scale(column))}
