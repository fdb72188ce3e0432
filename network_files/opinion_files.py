"""Files of opinions, at one time or in several waves. A node without an answer gets NaN."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from statistics import fmean

import numpy as np

from agents.errors import InputError
from network_files.any_table import json_table
from network_files.basics.choices import Candidate, ChoiceNeeded, within
from network_files.basics.graph import SimpleGraph
from network_files.basics.options import ReadOptions
from network_files.basics.scales import Scale, likely_scale, parse_opinion
from network_files.basics.text import shown
from network_files.basics.unpacking import NODES, Source, is_numpy, is_workbook, read_unpacked
from network_files.formats.arrays import numpy_vector
from network_files.formats.contents import source_text
from network_files.formats.detection import detect_format
from network_files.formats.node_link import parse_json
from network_files.graph_files import read_bytes
from network_files.node_rows import ID_NAMES, OPINION_NAMES, NodeRows, node_rows
from network_files.node_values import (
    ROW_CHOICES,
    OpinionOptions,
    OpinionReading,
    find_attribute,
    listed_opinions,
    off_scale,
    span,
)
from network_files.tables.column_names import names_attribute, names_time, plain_name, stem
from network_files.tables.layout import find_column
from network_files.tables.node_names import NodeNames
from network_files.tables.rows import Row, cell_at
from network_files.tables.table import Table, is_number, text_table
from network_files.tables.workbooks import read_workbook

__all__ = ["read_opinions"]

NO_OPINION = re.compile(r"rank|central|between|closeness|eigen|degree|cluster|male|sex|gender|\bage", re.I)
PAJEK_VECTOR = re.compile(r"(?:\s*+%.*+)*+\s*+\*vertices +\d+(?: *+\n\s*+[-+.\de]++)++\s*+", re.I)
COMBINE: dict[str | None, Callable[[list[float]], float]] = {"last": lambda values: values[-1], "mean": fmean}


def read_opinions(source: Source, network: SimpleGraph, wanted: OpinionOptions) -> OpinionReading:
    """An opinion for each node of ``network``; or a row of them for each wave, if waves are ``wanted``."""
    notes: list[str] = []
    try:
        read = partial(_read, network=network, wanted=wanted, notes=notes)
        reading = read_unpacked(replace(source, sought=NODES), read, notes)
    except InputError as problem:
        raise within(f"Cannot read opinions from {source.name}: ", problem) from None
    return replace(reading, notes=(*notes, *reading.notes))


def _read(source: Source, network: SimpleGraph, wanted: OpinionOptions, notes: list[str]) -> OpinionReading:
    def from_table(table: Table, options: ReadOptions = source.options) -> OpinionReading:
        found = node_rows(table, network, options, wanted)
        if not any(found.own):
            raise InputError(f"it names none of the network's nodes, such as {shown(network.labels[0])}.")
        return (_one_wave if wanted.waves is None else _waves)(found, network, wanted)

    if is_workbook(source.data):
        return read_workbook(source, from_table, notes)
    if is_numpy(source.data):
        wanted.refuse_table_options("a NumPy array")
        return listed_opinions(numpy_vector(source), network, "it", wanted.scale)
    text, options, _ = source_text(source)
    format = detect_format(text, source.name, options)
    if records := json_table(text):
        return from_table(records, replace(options, header=True))
    if format == "json" or re.match(r"\s*\[\s*[-\d.]", text):
        document = parse_json(text)
        if not (isinstance(document, dict) and "nodes" in document):
            wanted.refuse_table_options("its JSON")
            return listed_opinions(document, network, "it", wanted.scale)
    if format in ("graphml", "gml", "json", "pajek", "gdf", "dot") and not PAJEK_VECTOR.fullmatch(text):
        return _from_graph_file(source, network, wanted)
    names = NodeNames(network.labels)
    return from_table(text_table(text, options, lambda cell: names.find(cell) is not None), options)


def _from_graph_file(source: Source, network: SimpleGraph, wanted: OpinionOptions) -> OpinionReading:
    replace(wanted, column=None).refuse_table_options("a graph")
    other = read_bytes(source.data, source.name, source.options)
    name = wanted.column or "opinion"
    if wanted.column is None and other.attributes and name not in map(str.casefold, other.attributes):
        candidates = [
            Candidate(span(column), {"opinion_column": key}) for key, column in other.attributes.items()
        ]
        raise ChoiceNeeded(
            "it has no node attribute 'opinion'. Say which holds the opinions:", candidates[:20]
        )
    by_label = dict(zip(other.labels, find_attribute(name, other), strict=True))
    reading = listed_opinions(by_label, network, "it", wanted.scale)
    return replace(reading, notes=(f"Opinions are the attribute {name!r}{_on(wanted.scale)}.",))


def _on(scale: Scale | None) -> str:
    return f", on the scale {scale}" if scale else ""


def _one_wave(found: NodeRows, network: SimpleGraph, wanted: OpinionOptions) -> OpinionReading:
    column = _value_column(found, wanted) if found.chosen is None else found.chosen
    which = f", as the {wanted.rows} of each node's rows" if wanted.rows else ""
    note = f"Opinions are in column {found.title(column)}{_on(wanted.scale)}{which}."
    opinions = _opinions(found.own, column, network, wanted, found.answers().get(column, []))
    return OpinionReading(np.array(opinions), (note, *found.notes), found.strangers)


def _waves(found: NodeRows, network: SimpleGraph, wanted: OpinionOptions) -> OpinionReading:
    """Each wave is a column; or, where nodes have several rows, a value in a column of times."""
    answers = found.answers()
    columns = [find_column(name, found.header, found.width, "columns") for name in wanted.waves or ()]
    times = [i for i in answers if names_time(cell_at(found.header, i)) or _counts_rounds(found.own, i)]
    if times and len(columns) < 2 and max(map(len, found.own)) > 1:
        column, time = columns[0] if columns else _value_column(found, wanted, times[0]), times[0]
        names = list(dict.fromkeys(cell_at(cells, time) for _, cells in sorted(chain(*found.own))))
        names = sorted(names, key=parse_opinion) if all(map(is_number, names)) else names
        waves = [([[r for r in own if cell_at(r[1], time) == n] for own in found.own], column) for n in names]
        note = f"Opinions are in column {found.title(column)}, and their waves in column {found.title(time)}"
    else:
        columns = columns or _wave_columns(found, answers)
        names = [cell_at(found.header, column) or str(column + 1) for column in columns]
        waves = [(found.own, column) for column in columns]
        note = f"The waves are the columns {', '.join(map(found.title, columns))}"
    cells = [cell for column in {column for _, column in waves} for cell in answers.get(column, [])]
    values = np.array([_opinions(own, column, network, wanted, cells) for own, column in waves])
    return OpinionReading(values, (f"{note}{_on(wanted.scale)}.", *found.notes), found.strangers, names=names)


def _wave_columns(found: NodeRows, answers: dict[int, list[str]]) -> list[int]:
    """The one series of headings such as wave1 and wave2; or else the one or two columns of opinions."""
    series: dict[str, list[int]] = {}
    for column, cells in answers.items():
        name = cell_at(found.header, column)
        is_id = found.header and plain_name(name) in ID_NAMES
        is_fact = NO_OPINION.search(name) or (names_attribute(name) and plain_name(name) not in OPINION_NAMES)
        if likely_scale(cells) and not is_id and not is_fact:
            series.setdefault(stem(name), []).append(column)
    several = [columns for columns in series.values() if len(columns) > 1]
    if len(several) > 1 or not series or (not several and len(series) > 2):
        raise InputError("it is not clear which columns are the waves. Name them, in order, as columns.")
    columns = several[0] if several else sorted(chain(*series.values()))
    return sorted(
        columns, key=lambda i: list(map(int, re.findall(r"\d+", cell_at(found.header, i) * bool(several))))
    )


def _opinions(
    own: list[list[Row]], column: int, network: SimpleGraph, wanted: OpinionOptions, answers: list[str]
) -> list[float]:
    """Each node's opinion, from its rows. All the ``answers`` show what scale to propose."""
    scale, opinions = wanted.scale or Scale(), []
    for label, rows in zip(network.labels, own, strict=True):
        found: list[tuple[int, float]] = []
        for line, cells in rows:
            if (opinion := scale.answer(parse_opinion(text := cell_at(cells, column)))) is None:
                fault = f"line {line} gives node {shown(label)} the opinion {shown(text)}."
                raise off_scale(fault, answers, wanted.scale)
            found += [] if math.isnan(opinion) else [(line, opinion)]
        if wanted.rows is None and (others := [line for line, each in found if each != found[0][1]]):
            raise ChoiceNeeded(
                f"lines {found[0][0]} and {others[0]} give node {shown(label)} different "
                "opinions. Keep one, or say which counts:",
                [Candidate(f"the {way} of each node's rows", {"opinion_rows": way}) for way in ROW_CHOICES],
            )
        combine = COMBINE.get(wanted.rows, lambda values: values[0])
        opinions.append(combine([opinion for _, opinion in found]) if found else math.nan)
    return opinions


def _value_column(found: NodeRows, wanted: OpinionOptions, time: int | None = None) -> int:
    """The column headed ``opinion``, or else the only one that could hold opinions on any scale."""
    header, columns = found.header, {i: cells for i, cells in found.answers().items() if i != time}
    if not columns:
        line = min(chain(*found.own))[0]
        raise InputError(f"line {line} has a node but no opinion. If it has both, give the option delimiter.")
    named = [i for i in columns if plain_name(cell_at(header, i)) in OPINION_NAMES]
    others = [i for i in columns if not header or plain_name(cell_at(header, i)) not in ID_NAMES]
    others = [i for i in others or columns if not _counts_rounds(found.own, i)] or list(columns)
    scales = {i: _fitting_scale(columns[i], wanted.scale) for i in named or others}
    likely = [i for i, scale in scales.items() if scale and not _are_names(columns[i], scale)] or list(scales)
    if len(likely) == 1 and (len(scales) == 1 or not NO_OPINION.search(cell_at(header, likely[0]))):
        return likely[0]
    likely = likely if len(likely) > 1 else list(scales)
    candidates = []
    for column in likely:
        name = cell_at(header, column)
        is_plain = (
            re.fullmatch(r"[^\W\d][\w.-]*", name)
            and [h.casefold() for h in header].count(name.casefold()) == 1
        )
        advice: dict[str, str] = {"opinion_column": name if is_plain else str(column + 1)}
        if (scale := scales[column]) and scale != (wanted.scale or Scale()):
            advice["opinion_scale"] = str(scale)
        held = scale.described() if scale and "opinion_scale" in advice else span(columns[column])
        candidates.append(Candidate(f"column {found.title(column)}: {held}", advice))
    raise ChoiceNeeded("several columns could be the opinions. Head one 'opinion', or say which:", candidates)


def _fitting_scale(cells: Sequence[str], given: Scale | None) -> Scale | None:
    if given and all(given.answer(parse_opinion(cell)) is not None for cell in cells):
        return given
    return likely_scale(cells)


def _are_names(cells: Sequence[str], scale: Scale) -> bool:
    return len(scale.words) == len(cells) > 2


def _counts_rounds(own: list[list[Row]], column: int) -> bool:
    """True for a column of times: every node has the same rising series in it."""
    series = {tuple(cell_at(cells, column) for _, cells in rows) for rows in own if rows}
    return len(own) > 1 == len(series) and len(set(*series)) == max(map(len, own)) > 1
