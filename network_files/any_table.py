"""Any table of a user's, however it was saved, as headings and columns."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any, TypeVar

from agents.errors import InputError
from network_files.basics.choices import within
from network_files.basics.options import ReadOptions
from network_files.basics.unpacking import Source, is_workbook, read_file, read_unpacked
from network_files.formats.contents import source_text, with_known_header
from network_files.formats.node_link import parse_json
from network_files.tables.layout import MAX_COLUMNS_TRIED, below_title, find_column, find_layout
from network_files.tables.table import Table, text_table
from network_files.tables.workbooks import read_workbook

__all__ = ["Columns", "as_source", "is_frame", "json_table", "read_columns", "with_table"]

T = TypeVar("T")


@dataclass(frozen=True)
class Columns:
    """A table's cells as text. A blank cell is empty, and so is the heading of a column that has none."""

    name: str
    headings: list[str]
    columns: list[list[str]]
    lines: list[int]
    """Each row's line in the file, for messages."""
    notes: list[str]

    def find(self, column: str | int) -> int:
        """The position of the column with this heading, or this number from 1."""
        return find_column(str(column), self.headings, len(self.columns))


def read_columns(table: Any, *, max_bytes: int | None = None, **options: Any) -> Columns:
    """Read a path, a DataFrame, or a file's content and name. ``options`` are fields of ``ReadOptions``."""
    source = as_source(table, ReadOptions.from_keywords(options), max_bytes)
    notes: list[str] = []

    def read(whole: Table, options: ReadOptions) -> Columns:
        layout = find_layout(below_title(whole, options), ReadOptions(header=options.header))
        rows = layout.data_rows()
        columns = list(zip_longest(layout.names or [], *(cells for _, cells in rows), fillvalue=""))
        while not any(columns[-1]):
            columns.pop()
        headings, cells = [column[0] for column in columns], [list(column[1:]) for column in columns]
        return Columns(source.name, headings, cells, [line for line, _ in rows], layout.table.notes)

    try:
        found = with_table(source, read, notes)
    except InputError as problem:
        raise within(f"Cannot read {source.name}: ", problem) from None
    return replace(found, notes=[*notes, *found.notes])


def is_frame(source: Any) -> bool:
    """Whether this is a pandas DataFrame."""
    return hasattr(source, "to_csv") and hasattr(source, "columns")


def as_source(table: Any, options: ReadOptions, max_bytes: int | None = None) -> Source:
    """A path, a DataFrame, or a file's content and name. A frame's index counts only if it holds names."""
    if is_frame(table):
        has_names = any(table.index.names) or table.index.dtype.kind not in "iu"
        table, options = (table.to_csv(index=has_names).encode(), "DataFrame"), with_known_header(options)
    elif isinstance(table, str | os.PathLike):
        table = read_file(Path(table).expanduser()), Path(table).name
    elif not (isinstance(table, tuple) and len(table) == 2 and isinstance(table[0], bytes)):
        raise InputError(f"A table must be a path or a DataFrame, not {type(table).__name__}.")
    data, name = table
    return Source.of(data, name, options, max_bytes)


def with_table(source: Source, read: Callable[[Table, ReadOptions], T], notes: list[str]) -> T:
    """Apply ``read`` to the table in a file, and to the options that the file's kind settles."""

    def read_inner(inner: Source) -> T:
        if is_workbook(inner.data):
            return read_workbook(inner, lambda table: read(table, inner.options), notes)
        text, options, decoding = source_text(inner)
        notes.extend(decoding)
        if records := json_table(text):
            return read(records, replace(options, header=True))
        return read(text_table(text, options), options)

    return read_unpacked(source, read_inner, notes)


def json_table(text: str) -> Table | None:
    """A list of JSON records as rows, numbered from 1 in place of lines; None for any other text."""
    records = parse_json(text) if re.match(r"\s*\[\s*\{", text) else None
    if not records or not all(isinstance(record, dict) for record in records):
        return None
    keys = list(dict.fromkeys(key for record in records for key in record))[: 2 * MAX_COLUMNS_TRIED]
    rows = [["" if record.get(key) is None else str(record[key]) for key in keys] for record in records]
    return Table(lambda: (row for row in enumerate([keys, *rows]) if any(row[1])), delimiter="\t")
