"""Lines of delimited text as rows of cells, given the delimiter."""

import csv
import re
from collections.abc import Callable, Iterator
from itertools import chain, islice

from agents.errors import InputError
from network_files.basics.text import NUMBER, numbered_lines, shown

Row = tuple[int, list[str]]
"""A line number and that line's cells, without surrounding spaces or quotes."""
Line = tuple[int, str]

BATCH = 500
SPACES, ALIGNED = " ", "  "
"""Two delimiters that stand for runs: of any white space, and of two or more spaces."""

CARE = '" \t\r\v\f\x1c\x1d\x1e\x1f'
"""Without these, plain text has nothing to unquote or strip."""

WORD = re.compile(r'"((?:[^"\\]|\\.|"")*+)"(?!\S)|"([^"]*)"(?!\S)|(\([^()]{0,80}\)(?!\S)|\S+)')
EDGE_DATA = re.compile(r"""[\s,;|]\{(?:\}|['"]\w+['"]: .*\})\s*$""")
DATA_WEIGHT = re.compile(r"""['"]weight['"]: (?:np\.\w+\()?([-+.\deE]+)""")
PLAIN_EDGE_WITH_DATA = re.compile(
    r"^([-\w.@]++) ([-\w.@]++) \{(?:'weight': (?:np\.\w+\()?([-+.\deE]++)[^#%\n]*)?\}$", re.M
)
REMARK = re.compile(r"(?:(?<=\d)\s#|\s\s#|\t#)(?:\s.*|$)")
SPACED_REMARK = re.compile(r'\s[#%](?:\s[^"]*|$)$')
NUMBERED_REMARK = re.compile(r"^([-+.\d\s,;]*\d)\s+[#%]\D.*")


def split_rows(text: str, delimiter: str, is_row: Callable[[str], bool], remarks: bool) -> Iterator[Row]:
    """Every row that is not blank. ``is_row`` judges lines that begin with # or %."""
    lines = numbered_lines(text)
    while batch := list(islice(lines, BATCH)):
        numbers, texts = zip(*batch, strict=True)
        if rows := _regular_rows(texts, delimiter):
            yield from zip(numbers, rows, strict=True)
        else:
            yield from _careful_rows(iter(batch), lines, delimiter, is_row, remarks)


def _regular_rows(lines: tuple[str, ...], delimiter: str) -> list[list[str]] | None:
    """What ``_careful_rows`` would give, several times faster; or None if any line needs care."""
    block = "\n".join(lines) + "\n"
    if block.endswith("}\n") and delimiter == SPACES:
        found = PLAIN_EDGE_WITH_DATA.findall(block)
        return list(map(list, found)) if len(found) == len(lines) else None
    special = "#%{`\\(" if delimiter == SPACES else "#%{`\\"
    if delimiter == ALIGNED or any(character in block for character in special):
        return None
    if delimiter == SPACES and '"' not in block:
        rows = list(map(str.split, lines))
    elif delimiter == SPACES and ("\t" in block or " \n" in block or block.count('"') % 2):
        return None
    elif block.isascii() and not any(mark in block for mark in CARE if mark != delimiter):
        rows = [line.split(delimiter) for line in lines]
    else:
        try:
            records = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
            rows = [list(map(str.strip, record)) for record in records]
        except (csv.Error, ValueError):
            return None
    is_regular = len(rows) == len(lines) and len(set(map(len, rows))) == 1 < len(rows[0])
    return rows if is_regular and all(map(any, rows)) else None


def plain_columns(block: str, delimiter: str, width: int) -> list[list[str]] | None:
    """The columns of whole lines, without a list for each row; or None unless all are plain and so wide."""
    if delimiter == ALIGNED or any(mark in block for mark in '"#%{`\\\0' + "(" * (delimiter == SPACES)):
        return None
    marked = block.replace("\n", f"{delimiter}\0{delimiter}")
    cells = marked.split() if delimiter == SPACES else marked.split(delimiter)[:-1]
    lines = block.count("\n")
    if len(cells) != lines * (width + 1) or cells[width :: width + 1].count("\0") != lines:
        return None
    return [list(map(str.strip, cells[column :: width + 1])) for column in range(width)]


def _careful_rows(
    batch: Iterator[Line], later: Iterator[Line], delimiter: str, is_row: Callable[[str], bool], remarks: bool
) -> Iterator[Row]:
    for number, line in batch:
        start = line.lstrip()[:1]
        if not start or (start in "#%" and not is_row(line)) or line.startswith("```"):
            continue
        if remarks and ("#" in line[1:] or "%" in line):
            line = NUMBERED_REMARK.sub(r"\1", line)
            if delimiter == SPACES or '"' not in line:
                line = (SPACED_REMARK if delimiter == SPACES else REMARK).sub("", line)
        if data := find_edge_data(line):
            cells = _with_edge_data(line[: data.start()], data[0], delimiter, number)
        elif '"' not in line or delimiter == ALIGNED:
            cells = split_cells(line, delimiter)
        elif delimiter != SPACES:
            cells = _quoted_cells(line, chain(batch, later), delimiter, number)
        elif line.count('"') % 2 and re.search(r'(?:^|\s)"[^"]*$', line):
            raise _open_quote(number)
        else:
            cells = split_words(line)
        if any(cells):
            yield number, cells


def cell_at(cells: list[str], column: int) -> str:
    """A row's cell, which is blank if the row ends before it."""
    return cells[column] if column < len(cells) else ""


def find_edge_data(line: str) -> re.Match[str] | None:
    """The dictionary that networkx writes at the end of an edge's line."""
    return EDGE_DATA.search(line) if "{" in line and line.rstrip().endswith("}") else None


def split_words(line: str) -> list[str]:
    """Split at white space, keeping together what is in double quotes or in brackets."""
    if '"' not in line and "(" not in line:
        return line.split()
    return [
        (quoted.replace('\\"', '"').replace('""', '"') or plain or bare).strip()
        for quoted, plain, bare in WORD.findall(line)
    ]


def split_cells(line: str, delimiter: str) -> list[str]:
    """Split a line that has no quoted delimiter."""
    if delimiter == SPACES or (delimiter == "\t" and "\t" not in line and NUMBER.match(line)):
        return split_words(line)
    if delimiter == ALIGNED:
        return re.split(r"\s{2,}", line.strip())
    return [cell.strip() for cell in line.split(delimiter)]


def _quoted_cells(line: str, rest: Iterator[Line], delimiter: str, number: int) -> list[str]:
    """One record, which goes on into the following lines while a quote is open."""

    def lines() -> Iterator[str]:
        for text in chain([line], (text for _, text in rest)):
            yield text + "\n"
        raise _open_quote(number)

    # R's write.table puts a backslash before a quote, where everyone else doubles it.
    escape = "\\" if re.search(r'\\"[^,;\t"]', line) else None
    try:
        cells = next(csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, escapechar=escape))
    except (csv.Error, ValueError):
        raise _open_quote(number) from None
    return [cell.strip() for cell in cells]


def _open_quote(line: int) -> InputError:
    return InputError(f"line {line} opens a quote that is never closed. Close it, or get the whole file.")


def _with_edge_data(ends: str, data: str, delimiter: str, number: int) -> list[str]:
    """networkx writes an edge's attributes as a Python dictionary. Only a plain weight is taken from it."""
    cells = split_cells(ends, delimiter)
    if len(cells) != 2 or not all(cells):
        raise InputError(
            f"line {number} has {shown(ends)} where two nodes should be. If names contain spaces, "
            "write the file again with commas between the columns."
        )
    weight = DATA_WEIGHT.search(data)
    return [*cells, weight[1] if weight else ""]
