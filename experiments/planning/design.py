"""A design: one parameter set a row, kept in its order and with every digit."""

import csv
import io
import os
import re
from collections.abc import Callable, Iterable, Mapping
from itertools import dropwhile
from pathlib import Path
from typing import Any

from agents.declarations import Parameter
from agents.parameters import read_number
from experiments.planning.notation import read_count
from experiments.planning.values import NUMERIC, checked_value, is_blank
from model.errors import InputError
from model.user_code.source_text import decode_source

_ROW_NUMBERS = ("", "point", "index", "Unnamed: 0")


def read_design(
    source: Any, parameters: Mapping[str, Parameter], standard_name: Callable[[str], str]
) -> list[dict[str, Any]]:
    """The checked rows of a DataFrame, a CSV file, a dict of columns or a list of dicts."""

    def name_of(title: str) -> str:
        return standard_name(title if title in parameters else title.strip().lower().replace(" ", "_"))

    is_file = isinstance(source, str | os.PathLike)
    header, rows = _read_file(Path(source).expanduser(), name_of) if is_file else _read_table(source)
    what = Path(source).name if is_file else "The design"
    if not rows:
        raise InputError(f"{what} has no rows. Give the parameters' names, and then one set a row.")
    columns: dict[str, int] = {}
    for at, title in enumerate(header):
        if title in _ROW_NUMBERS and _counts_rows(title, [row[at] for row in rows]):
            continue
        if not isinstance(title, str) or not isinstance(read_number(title), str):
            raise InputError(
                f"{what} does not name its columns. Call each after its parameter, as in "
                "pandas.DataFrame(samples, columns=problem['names'])."
            )
        try:
            name = name_of(title)
        except InputError as error:
            raise InputError(
                f"{what} has a column {title!r}, but each column must be a parameter. If it holds remarks "
                f"or results, remove it. {error}"
            ) from None
        if name not in parameters and name != "network":
            raise InputError(f"{what} has a column {title}, but only parameters and network may have one.")
        if name in columns:
            raise InputError(f"{what} has two columns for {name}. Keep one.")
        columns[name] = at
    if not columns:
        raise InputError(f"{what} has no column for a parameter. Call each column after one.")
    points = []
    for point, row in enumerate(rows):
        try:
            points.append({name: _value(parameters.get(name), row[at]) for name, at in columns.items()})
        except InputError as error:
            raise InputError(f"{what}, point {point}: {error}") from None
    return points


def _counts_rows(title: str, cells: list[Any]) -> bool:
    """Whether a column is an index that pandas or R wrote. One called point must agree with ours."""
    if title == "point":
        return [read_number(str(cell)) for cell in cells] == list(range(len(cells)))
    return all(str(cell).isdecimal() or cell == "" for cell in cells)


def _value(parameter: Parameter | None, cell: Any) -> Any:
    if parameter and isinstance(cell, str) and parameter.kind in NUMERIC:
        cell = read_count(parameter.name, cell) if parameter.kind == "count" else cell
        cell = (
            read_number(re.sub(r"^(-?\d+),(\d+([eE][-+]?\d+)?)$", r"\1.\2", cell))
            if type(cell) is str
            else cell
        )
    if is_blank(cell) and not (parameter and parameter.optional):
        raise InputError(
            f"{parameter.name if parameter else 'network'} is blank. Give a value at every point."
        )
    if parameter is None:
        return cell
    return checked_value(parameter, None if is_blank(cell) else cell)


def _read_table(source: Any) -> tuple[list[Any], list[Any]]:
    if hasattr(source, "itertuples"):
        return list(source.columns), list(source.itertuples(index=False, name=None))
    if isinstance(source, Mapping):
        columns = list(source.values())
        if all(hasattr(column, "__len__") and len(column) == len(columns[0]) for column in columns):
            return list(source), list(zip(*columns, strict=True))
    elif isinstance(source, Iterable):
        rows = list(source)
        if all(isinstance(row, Mapping) and row.keys() == rows[0].keys() for row in rows):
            header = list(rows[0]) if rows else []
            return header, [[row[name] for name in header] for row in rows]
    raise InputError(
        "design must be a table with a column for each parameter: a CSV file, a dict of equally long lists, "
        "or a DataFrame such as pandas.DataFrame(samples, columns=problem['names'])."
    )


def _refuse_title(what: str, lines: list[str], name_of: Callable[[str], str]) -> None:
    """The first line is a title if one just below it names more parameters."""

    def known(cell: str) -> bool:
        try:
            return bool(name_of(cell.strip(' "')))
        except InputError:
            return False

    cells = (re.split(r"[;\t,|]" if re.search(r"[;\t,|]", line) else " ", line) for line in lines[:6])
    counts = [sum(map(known, row[:100])) for row in cells]
    if max(counts) > counts[0]:
        title = lines[0].strip(' \t,;"')[:60]
        raise InputError(
            f"{what} has a title, {title!r}, above the parameters' names. Remove the lines above the "
            "names, or put a # before each."
        )


def _read_file(path: Path, name_of: Callable[[str], str]) -> tuple[list[Any], list[Any]]:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read the design {path}: {error.strerror}. Check the path.") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x93NUMPY")):
        raise InputError(f"{path.name} is not text. Save the design as a CSV file.")
    lines = [line for line in decode_source(data).rstrip("\x1a").splitlines() if line.strip(' \t,;"')]
    # Further down, a # may begin a spreadsheet's error, and skipping that row would shift every later point.
    lines = list(dropwhile(lambda line: re.match(r'\s*"?(#|sep=)', line), lines))
    if not lines:
        return [], []
    _refuse_title(path.name, lines, name_of)
    # Names hold no separator, so the first line shows which one is meant, and a comma elsewhere is decimal.
    delimiter = next((mark for mark in ";\t,|" if mark in lines[0]), None)
    if delimiter is None:
        lines, delimiter = [" ".join(line.split()) for line in lines], " "
    try:
        reader = csv.reader(io.StringIO("\n".join(lines)), delimiter=delimiter, skipinitialspace=True)
        header, *rows = ([cell.strip() for cell in row] for row in reader)
    except csv.Error as error:
        raise InputError(f"{path.name} is not a table ({error}). Save the design as a CSV file.") from None
    for point, row in enumerate(rows):
        if len(row) < len(header) and not any(header[len(row) :]):
            row += [""] * (len(header) - len(row))
        if len(row) < len(header) or any(row[len(header) :]):
            raise InputError(
                f"{path.name}, point {point}: {len(row)} values for {len(header)} columns. Give one for each "
                "column; between commas, write decimals with a point."
            )
    return header, rows
