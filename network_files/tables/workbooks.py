"""Excel workbooks, as one table a sheet."""

import io
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from agents.errors import InputError
from network_files.basics import limits
from network_files.basics.unpacking import Source, check_zip, read_one_of
from network_files.tables.rows import Row
from network_files.tables.table import Table, text_table

__all__ = ["read_workbook"]

T = TypeVar("T")


def read_workbook(source: Source, read: Callable[[Table], T], notes: list[str]) -> T:
    """Apply ``read`` to the sheet that is wanted, or to the only one that makes sense."""
    check_zip(source)
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            sheets = _sheets(source)
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise InputError("the workbook is damaged. Open it in a spreadsheet, and save it again.") from error

    def table(name: str) -> Table:
        return replace(_table(sheets[name], source), name=name)

    source.parts.pop(source.name, None)
    source.parts.update({name: partial(table, name) for name in sheets})
    return read_one_of(
        list(sheets), source.options.member, "sheet", lambda name: read(table(name)), notes, source.sought
    )


def _sheets(source: Source) -> dict[str, list[Row]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True, keep_links=False)
    sheets: dict[str, list[Row]] = {}
    cells_read = 0
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible" and sheet.title != source.options.member:
            continue
        sheet.reset_dimensions()  # some programs state them wrongly
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            cells_read += len(values) + 1
            if cells_read > limits.MAX_SHEET_CELLS:
                raise InputError(f"it has more than {limits.MAX_SHEET_CELLS:,} cells. Save the sheet as CSV.")
            cells = [_text(value) for value in values]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                sheets.setdefault(sheet.title, []).append((line, cells))
    return sheets


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:  # a longer one was rounded
        value = int(value)
    return "" if value is None else str(value).strip()


def _table(rows: list[Row], source: Source) -> Table:
    width = max(len(cells) for _, cells in rows)
    if width == 1:  # a CSV file that the spreadsheet did not split into columns
        lines = dict(rows)
        text = "".join(lines.get(line, [""])[0] + "\n" for line in range(1, rows[-1][0] + 1))
        return text_table(text, source.options)
    kept = [
        (line, cells) for line, cells in rows if not (len(cells) == 1 and cells[0].startswith(("# ", "% ")))
    ]
    return Table(lambda: ((line, cells + [""] * (width - len(cells))) for line, cells in kept))
