"""One value for each node, from a mapping or an attribute, brought from its scale to [0, 1]."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agents.errors import InputError
from network_files.basics.choices import Candidate, ChoiceNeeded
from network_files.basics.graph import SimpleGraph, counted
from network_files.basics.scales import (
    Scale,
    is_missing,
    likely_scale,
    parse_opinion,
    parse_scale,
)

__all__ = ["OpinionOptions", "OpinionReading", "find_attribute", "listed_opinions", "off_scale", "span"]

ROW_CHOICES = ("first", "last", "mean")


@dataclass(frozen=True)
class OpinionOptions:
    """What the user said about a source of opinions."""

    scale: Scale | None = None
    column: str | None = None
    rows: str | None = None
    waves: Sequence[str] | None = None
    """None for opinions at one time; else the columns of the waves, or none to have them found."""

    @classmethod
    def of(cls, scale: Any, column: Any, rows: Any) -> "OpinionOptions":
        if rows is not None and str(rows).lower() not in ROW_CHOICES:
            raise InputError(f"opinion_rows must be first, last or mean, not {rows!r}.")
        return cls(parse_scale(scale), None if column is None else str(column), rows and str(rows).lower())

    def refuse_table_options(self, what: str) -> None:
        """For a source that has one value a node, and so no columns or rows to choose from."""
        for name, value in (("opinion_column", self.column), ("opinion_rows", self.rows)):
            if value is not None:
                raise InputError(f"{name} applies to a table in a file, and {what} is none. Leave it out.")


@dataclass(frozen=True, eq=False)
class OpinionReading:
    """Opinions in node order, and sentences that say where in their source they were found."""

    values: NDArray[np.float64]
    """NaN for a node without an answer."""
    notes: tuple[str, ...] = ()
    strangers: Sequence[Hashable] = field(default=(), repr=False)
    """The names in the source that the network lacks."""
    missing: Sequence[int] = field(default=(), repr=False)
    """The nodes that had no answer, once their gaps are settled."""
    names: Sequence[str] = ()
    """What the waves are called, if ``values`` has a row for each."""


def listed_opinions(source: Any, network: SimpleGraph, what: str, scale: Scale | None) -> OpinionReading:
    """The opinions of a sequence, or of a mapping from labels, or from labels as text."""
    if isinstance(source, Mapping) or _is_labelled_series(source, network):
        by_label = dict(source.items())
        by_text = {str(label).strip(): value for label, value in by_label.items()}
        by_text |= {label: by_text.pop(text) for text, label in recased(network.labels, by_text).items()}
        given = [by_label.get(label, by_text.get(str(label).strip())) for label in network.labels]
        known = {str(label).strip() for label in network.labels}
        strangers = [text for text in by_text if text not in known]
        return OpinionReading(_scaled(given, network.labels, what, scale), strangers=strangers)
    if not isinstance(source, Iterable) or isinstance(source, Set | bytes) or getattr(source, "ndim", 1) != 1:
        raise InputError(
            f"{what} must be a sequence of numbers, a mapping from label to opinion, a path or "
            f"'attribute:NAME', not this {type(source).__name__}."
        )
    values = source if isinstance(source, np.ndarray) else list(source)
    if len(values) != network.node_count:
        raise InputError(
            f"{what} has {counted(len(values), 'value')}, but the network has "
            f"{counted(network.node_count, 'node')}. Give one for each node."
        )
    return OpinionReading(_scaled(values, network.labels, what, scale))


def _is_labelled_series(source: Any, network: SimpleGraph) -> bool:
    """A pandas Series goes by its index, unless that merely counts rows of a network with other labels."""
    if not (hasattr(source, "items") and getattr(source, "ndim", 0) == 1):
        return False
    index = list(source.index)
    return index != list(range(len(index))) or set(index) == set(network.labels)


def recased(labels: Sequence[Hashable], written: Collection[str]) -> dict[str, str]:
    """Each spelling that differs only in case from one label, and that label, if it has no other."""
    texts = [str(label).strip() for label in labels]
    if not (absent := [text for text in texts if text not in written]):
        return {}
    uses = Counter(map(str.casefold, texts)) + Counter(map(str.casefold, written))
    spelling = {text.casefold(): text for text in set(written).difference(texts)}
    return {spelling[key]: text for text in absent if (key := text.casefold()) in spelling and uses[key] == 2}


def find_attribute(name: str, network: SimpleGraph) -> list[Any]:
    """A node attribute's values, with numbers read from text."""
    matches = [key for key in network.attributes if key.casefold() == name.strip().casefold()]
    if name not in network.attributes and len(matches) != 1:
        known = ", ".join(map(repr, network.attributes)) or "none"
        raise InputError(f"{network.name} has no node attribute {name!r}. Its attributes: {known}.")
    column = network.attributes[name if name in network.attributes else matches[0]]
    return list(map(parse_opinion, column))


def _scaled(
    values: Sequence[Any] | NDArray[Any], labels: Sequence[Hashable], what: str, scale: Scale | None
) -> NDArray[np.float64]:
    """A new array of opinions. The first value that is not on the scale is named."""
    numeric = isinstance(values, np.ndarray) and values.dtype.kind in "fiu"
    if numeric and scale is None and 0 <= np.min(values) <= np.max(values) <= 1:
        return np.abs(np.array(values, np.float64))  # -0.0 would be a second spelling of zero
    opinions = list(map((scale or Scale()).answer, values))
    if None in opinions:
        node = opinions.index(None)
        value = values[node].item() if isinstance(values[node], np.generic) else values[node]
        raise off_scale(
            f"{what} gives node {labels[node]!r} {repr(value).removesuffix('.0')}.", values, scale
        )
    return np.array(opinions, np.float64)


def off_scale(fault: str, values: Sequence[Any] | NDArray[Any], scale: Scale | None) -> InputError:
    """The refusal of a value, which proposes a scale if one holds them all."""
    rule = f"That is not on the scale {scale}." if scale else "An opinion is a number in [0, 1]."
    likely = likely_scale(values) if all(isinstance(value, Hashable) for value in values) else None
    if likely is None or likely in (scale, Scale()):
        return InputError(f"{fault} {rule}")
    proposals = [Candidate(likely.described(), {"opinion_scale": str(likely)})]
    numbers = map(parse_opinion, () if likely.words else values)
    steps = {number for number in numbers if likely.opinion(number) is not None}
    if len(steps) > 2 and min(steps) in (0, 1) and max(steps) % 1 == 0:  # a less usual scale, such as 0 to 6
        exact = Scale(min(steps), max(steps))
        proposals += [Candidate(exact.described(), {"opinion_scale": str(exact)})] * (exact != likely)
    return ChoiceNeeded(f"{fault} {rule} Say which scale the values are on; the likely one:", proposals)


def span(values: Sequence[Any] | NDArray[Any]) -> str:
    """What a column holds, in a few words."""
    numbers = [parse_opinion(value) for value in values if not is_missing(value)]
    if numbers and not any(isinstance(number, str | bool) for number in numbers):
        return f"values from {min(numbers):g} to {max(numbers):g}"
    return "words"
