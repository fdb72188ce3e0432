"""A user's waves of opinions, from files, tables, mappings or arrays."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from agents.parameters import is_number
from experiments.planning.wording import count, listing
from model.errors import InputError
from model.networks import Network, explain_opinions, read_waves
from network_files.any_table import as_source, is_frame, read_columns
from network_files.basics.options import ReadOptions
from network_files.formats.contents import source_text
from network_files.formats.node_link import parse_json
from network_files.node_rows import ID_NAMES
from network_files.node_values import OpinionReading
from network_files.tables.column_names import names_time, plain_name

_FEWEST_ANSWERS = 5
_MOST_LEVELS = 12


@dataclass(frozen=True)
class Panel:
    """``answers`` has a row for each wave and a column for each node, with NaN where there is no answer.

    Unless they are the ``same_people``, a wave's answers stand in its first columns, in rising order.
    """

    network: Network
    answers: np.ndarray
    same_people: bool
    notes: list[str]

    @property
    def levels(self) -> np.ndarray | None:
        """The answers that could be given, if the scale is short or the numbers have two decimals."""
        given = self.answers[~np.isnan(self.answers)]
        levels = np.unique(given.round(9))
        if 1 < len(levels) <= min(_MOST_LEVELS, len(given) / 4):
            return levels
        return np.arange(101) / 100 if np.array_equal(levels, levels.round(2)) else None


def read_panel(source: Any, network: Network, same_people: bool, options: dict[str, Any]) -> Panel:
    """``source`` is one table of several waves, or a sequence of tables or of single waves."""
    is_one = _is_table(source) or isinstance(source, Mapping) or not isinstance(source, Iterable)
    rows: list[np.ndarray] = []
    notes: list[str] = []
    for part in [source] if is_one else source:
        if not (_is_table(part) or isinstance(part, Iterable)):
            raise InputError(
                "waves must be a file or a DataFrame, or a list that has a file, a sequence or a mapping "
                f"for each wave. It cannot take {part!r}."
            )
        try:
            found = _of_nodes(part, network, options) if same_people else _of_anyone(part, options)
        except InputError as error:  # a sequence is read as a model's opinions are
            raise InputError(str(error).replace("initial_opinions", f"Wave {len(rows) + 1}")) from None
        rows += list(np.atleast_2d(found.values))
        name = os.path.basename(part) + ": " if isinstance(part, str | os.PathLike) else ""  # noqa: PTH119
        notes += [name + note for note in found.notes if same_people or " lacks " not in note]
        if found.strangers:
            notes.append(
                f"{name}Left out {count(len(found.strangers), 'name')} that the network lacks: "
                f"{listing(list(map(repr, found.strangers)), 5)}."
            )
    if len(rows) < 2:
        raise InputError(
            f"A fit needs opinions at two or more times, and these have {len(rows)}. Give a file for each "
            "wave, or one table with a column for each."
        )
    answers = np.array(rows if same_people else [_in_first_columns(row, network) for row in rows])
    has_answer = ~np.isnan(answers)
    for wave in range(1, len(rows)):
        if (has_answer[wave] & has_answer[wave - 1] & has_answer[0]).sum() < _FEWEST_ANSWERS:
            raise InputError(
                f"Wave {wave + 1} and those before it have under {_FEWEST_ANSWERS} people's answers to "
                "compare. If different people answered, give same_people=False, or --different-people."
            )
    return Panel(network, answers, same_people, list(dict.fromkeys(notes)))


def _is_table(source: Any) -> bool:
    is_upload = isinstance(source, tuple) and len(source) == 2 and isinstance(source[0], bytes)
    return is_upload or isinstance(source, str | os.PathLike) or is_frame(source)


def _is_attribute(source: Any) -> bool:
    return isinstance(source, str) and source.startswith("attribute:")


def _of_nodes(part: Any, network: Network, options: dict[str, Any]) -> OpinionReading:
    if _is_table(part) and not _is_attribute(part):
        return read_waves(part, network, **options)
    found = explain_opinions(part, network, missing_opinions="draw", **options)
    return replace(found, notes=found.notes[:-1]) if found.missing else found  # its last note is for a model


def _of_anyone(part: Any, options: dict[str, Any]) -> OpinionReading:
    """Answers without names are read as those of nodes that are numbered for the purpose."""
    of_file = {key: value for key, value in options.items() if not key.startswith(("opinion_", "columns"))}
    of_answers = {key: value for key, value in options.items() if key not in of_file}
    if _is_table(part) and not is_frame(part):
        text = _text_of(part, of_file).lstrip()
        if text.startswith("{") or (text.startswith("[") and not text[1:].lstrip().startswith("{")):
            part = parse_json(text)
    if not _is_table(part):
        values = list(part.values() if isinstance(part, Mapping) else part)
        return _of_nodes(values, _numbered(len(values)), options)
    table = read_columns(part, **of_file)
    headings = table.headings if any(table.headings) else [f"wave{n + 1}" for n in range(len(table.columns))]
    frame = pd.DataFrame(dict(zip(headings, table.columns, strict=True)))
    frame = frame[[name for name in frame.columns if plain_name(name) not in ID_NAMES]]
    times = [name for name in frame.columns if names_time(name) and plain_name(name).isalpha()]
    people = frame.groupby(times[0]).cumcount() if times else frame.index
    frame.insert(0, "id", [f"person {number}" for number in people])
    nodes = _numbered(max(people, default=0) + 1)
    try:
        return read_waves(frame, nodes, **of_answers)
    except InputError as error:
        raise InputError(str(error).replace("DataFrame", table.name, 1)) from None


def _text_of(file: Any, options: dict[str, Any]) -> str:
    source = as_source(file, ReadOptions.from_keywords(options))
    return source_text(source)[0] if str(source.name).lower().endswith(".json") else ""


def _numbered(people: int) -> Network:
    return Network(
        "the answers", [f"person {number}" for number in range(people)], np.zeros((0, 2), np.int32)
    )


def _in_first_columns(row: np.ndarray, network: Network) -> np.ndarray:
    given = np.sort(row[~np.isnan(row)])
    if len(given) > network.node_count:
        raise InputError(
            f"A wave has {len(given):,} answers, but {network.name} has only {network.node_count:,} nodes. "
            "Give a network that stands for everyone who could have been asked."
        )
    return np.append(given, np.full(network.node_count - len(given), np.nan))


def spacing_of(times: Sequence[float] | None, waves: int) -> np.ndarray:
    """When each later wave was taken, counting the time from the first to the second as 1."""
    if times is None:
        return np.arange(1.0, waves)
    listed = list(times) if isinstance(times, Iterable) else []
    is_usable = len(listed) == waves and all(map(is_number, listed)) and np.isfinite(listed).all()
    if not (is_usable and (np.diff(listed) > 0).all()):
        raise InputError(
            f"wave_times must be {waves} rising numbers, one for each wave, such as their years, "
            f"not {times!r}."
        )
    since_first = np.array(listed[1:], float) - listed[0]
    return since_first / since_first[0]
