"""Delimited text as a table: finding the delimiter, and telling comments from rows."""

import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from agents.errors import InputError
from network_files.basics.graph import counted
from network_files.basics.options import ReadOptions
from network_files.basics.text import NUMBER, numbered_lines, shown
from network_files.tables.column_names import named_ends
from network_files.tables.rows import (
    ALIGNED,
    SPACED_REMARK,
    SPACES,
    Row,
    find_edge_data,
    plain_columns,
    split_cells,
    split_rows,
)

__all__ = ["Table", "is_number", "text_table"]

SAMPLE_ROWS = 200
SPREAD_ROWS = 1500
BLOCK = 2**16
GROUPED = re.compile(r'(?<![^\s,;|])"(?:[^"]|"")*+"|\([^()"\n]{0,80}\)')


@dataclass
class Table:
    """Rows that can be gone through more than once, from text or from a spreadsheet."""

    rows: Callable[[], Iterator[Row]]
    comments: list[str] = field(default_factory=list)
    """The comments above the first row, without their marks."""
    delimiter: str = ","
    notes: list[str] = field(default_factory=list)
    unfinished_line: int | None = None
    """The last line's number, if no line ending follows it."""
    text: str = ""
    """What the rows were split from, if they are still its lines cell for cell."""
    split: Callable[[str], Iterator[Row]] | None = None
    """Makes rows of any part of ``text``."""
    name: str = ""
    """The sheet that it is on."""

    @cached_property
    def sample(self) -> list[Row]:
        return list(islice(self.rows(), SAMPLE_ROWS))

    @cached_property
    def _top(self) -> list[Row]:
        return list(islice(self.rows(), SPREAD_ROWS + 1)) if len(self.sample) == SAMPLE_ROWS else self.sample

    @property
    def is_short(self) -> bool:
        return len(self._top) <= SPREAD_ROWS

    @property
    def has_edge_data(self) -> bool:
        """Whether its first rows end with the dictionaries that networkx writes."""
        lines = self.text[:BLOCK].split("\n")
        top = [lines[line - 1] for line, _ in self.sample[:20] if line <= len(lines)]
        return bool(top) and all(map(find_edge_data, top))

    def spread(self) -> list[list[str]]:
        """The first rows and some from all over the rest, since the top of a sorted table is not typical."""
        rest: list[Row] = []
        if not self.is_short and self.text and self.split:
            lines = self.text.split("\n")[self._top[-1][0] :]
            with suppress(InputError):  # a line from within a quoted cell
                rest = list(self.split("\n".join(lines[:: len(lines) // SPREAD_ROWS + 1])))
        return [cells for _, cells in self._top + rest]

    def without_first(self, count: int) -> "Table":
        """The table below its title."""
        if not count:
            return self
        first = shown(" ".join(self.sample[0][1]))
        notes = [*self.notes, f"Skipped {counted(count, 'line')} above the table: {first}."]
        return replace(self, rows=lambda: islice(self.rows(), count, None), notes=notes)

    def without_margins(self) -> "Table":
        """The table without the empty columns to its left."""
        margin = min(next(i for i, cell in enumerate(cells) if cell) for _, cells in self.sample)
        if not margin:
            return self

        def rows() -> Iterator[Row]:
            return ((line, cells if any(cells[:margin]) else cells[margin:]) for line, cells in self.rows())

        return replace(self, rows=rows, text="")

    def columns_from(self, line: int, width: int) -> Iterator[list[list[str]] | None]:
        """The columns from this line on, a block of rows at a time; None for a block that needs care."""
        body = self.text.split("\n", line - 1)[-1].rstrip("\n") + "\n"
        start = 0
        while start < len(body):
            end = body.find("\n", start + BLOCK) + 1 or len(body)
            yield plain_columns(body[start:end], self.delimiter, width)
            start = end

    def numbers_from(self, line: int) -> NDArray[np.float64] | None:
        """The rows from this line on, read by NumPy; or None unless all are plain numbers, equally many."""
        body = self.text.split("\n", line - 1)[-1].replace(" {}\n", "\n").encode()
        separators = f"{self.delimiter}\n \t".encode()
        if not body or self.delimiter not in (SPACES, "\t", ",", ";"):
            return None
        if body.translate(None, b"0123456789." + separators):
            return None
        codes = np.frombuffer(b"\n" + body, np.uint8)
        zeros = np.flatnonzero(codes[:-1] == ord("0"))
        if (
            np.isin(codes[zeros - 1], list(separators)) & np.isin(codes[zeros + 1], list(b"0123456789"))
        ).any():
            return None  # 007 is a name
        try:
            delimiter = None if self.delimiter == SPACES else self.delimiter
            return np.loadtxt(io.BytesIO(body), delimiter=delimiter, ndmin=2)
        except ValueError:
            return None


def is_number(cell: str) -> bool:
    """Whether a cell spells a number, with a decimal point or comma."""
    return NUMBER.fullmatch(cell) is not None


def text_table(text: str, options: ReadOptions, is_name: Callable[[str], bool] | None = None) -> Table:
    """Split text into a table. ``is_name`` recognises nodes, where they are known already."""
    delimiter = options.delimiter
    if declared := re.match(r'"?sep=(.)"?[,;]*\n', text, re.I):  # Excel's way to name the delimiter
        delimiter, text = delimiter or declared[1], text[declared.end() - 1 :]
    if (
        text.find('"ImportId"', 0, 2**20) > 0
    ):  # Qualtrics has a row of codes above its questions, and one below
        text = re.sub(r'^"?\{"+ImportId"+:.*', "", text[max(text.find("\n"), 0) :], count=1, flags=re.M)
    content = (line for _, line in numbered_lines(text) if line.strip())
    head = [line.lstrip(" ")[:20_000] for line in islice(content, 5 * SAMPLE_ROWS)]
    marks = () if options.comments is False else ("#", "%")
    plain = [line for line in head if not line.lstrip().startswith(marks)]
    delimiter = delimiter or _find_delimiter(
        (plain if len(plain) > 1 else plain + _marked(head))[:SAMPLE_ROWS]
    )
    comments = []
    for line in head:
        if not line.lstrip().startswith(marks):
            break
        comments.append(line.strip().lstrip("#%").strip())

    notes: list[str] = []
    is_row = _marked_row_test(text, plain, delimiter, options.comments, is_name, notes)
    unfinished = None if text.endswith("\n") else text.count("\n") + 1
    remarks = options.comments is not False
    split = partial(split_rows, delimiter=delimiter, is_row=is_row, remarks=remarks)
    return Table(lambda: split(text), comments, delimiter, notes, unfinished, text, split)


def _marked(lines: list[str]) -> list[str]:
    return [line for line in lines if re.match(r"\s*[#%]\w", line)]


def _find_delimiter(lines: list[str]) -> str:
    lines = [line[: data.start()] if (data := find_edge_data(line)) else line for line in lines]
    lines = [SPACED_REMARK.sub("", line) for line in lines]
    lines = GROUPED.sub("x", "\n".join(lines)).split("\n")
    scores = {}
    for rank, delimiter in enumerate("\t;,|"):
        counts = [line.rstrip(" \t").count(delimiter) for line in lines]
        present = [count for count in counts if count]
        below_title = len(counts) - next((i for i, count in enumerate(counts) if count), 0)
        if present and (len(present) >= len(counts) / 2 or 1 < len(present) == below_title):
            scores[delimiter] = len(present), Counter(present).most_common(1)[0][1], -rank
    if not scores:
        is_aligned = _is_even([re.split(r"\s{2,}", line.strip()) for line in lines])
        numeric = all(map(is_number, lines[-1].split()))
        return ALIGNED if is_aligned and not numeric and not _is_even([x.split() for x in lines]) else SPACES
    best = max(scores, key=scores.__getitem__)
    # A title can hold a comma, but hardly a tab or a semicolon on every line below it.
    for delimiter in "\t;":
        if best == "," and delimiter in scores and _fills_table(lines, delimiter):
            best = delimiter
    words = [line.split() for line in lines]
    if best == "," and all(len(row) > 1 and all(is_number(w) for w in row if "," in w) for row in words):
        with_commas = [word for row in words for word in row if "," in word]
        if all(re.search(r"\d,\d", word) for word in with_commas):
            return SPACES
    if best == "\t" and _is_even(words[-20:]):
        cells = [line.strip().split("\t") for line in lines[-20:]]
        numbers_share_cell = any(
            " " in c.strip() and all(map(is_number, c.split())) for r in cells for c in r
        )
        if numbers_share_cell or not _is_even(cells):
            return SPACES
    return best


def _fills_table(lines: list[str], delimiter: str) -> bool:
    first = next(i for i, line in enumerate(lines) if delimiter in line)
    body = lines[first:]
    commas_agree = len({line.count(",") for line in lines}) == 1
    return _is_even([line.split(delimiter) for line in body]) and not (first and commas_agree)


def _is_even(rows: list[list[str]]) -> bool:
    return len({len(row) for row in rows}) == 1 and len(rows[0]) > 1


def _marked_row_test(
    text: str,
    plain: list[str],
    delimiter: str,
    comments: bool | str | None,
    is_name: Callable[[str], bool] | None,
    notes: list[str],
) -> Callable[[str], bool]:
    """Decide which lines that begin with # or % are rows after all, as those of a hashtag network are."""
    if comments is not None:
        return lambda line: not comments
    if is_name is not None:
        return lambda line: is_name(split_cells(line, delimiter)[0])
    rows = [split_cells(GROUPED.sub("x", line), delimiter) for line in plain]
    widths = {len(row) for row in rows}

    def could_be_row(line: str) -> bool:
        cells = split_cells(GROUPED.sub("x", line), delimiter)
        fits = len(cells) in widths or (not widths and len(cells) > 1)
        return fits and re.match(r"[#%]\w", cells[0]) is not None

    marked = (match for match in re.finditer(r"^[ \t]*[#%]\w.*", text, re.M) if could_be_row(match[0]))
    doubtful = list(islice(marked, SAMPLE_ROWS))
    if not doubtful or (rows and all(map(is_number, rows[-1][:2]))):
        return lambda line: False
    below_header = delimiter != SPACES and bool(plain) and bool(named_ends(split_cells(plain[0], delimiter)))
    below_header = below_header and doubtful[-1].start() > text.find(plain[0])
    second_cells = [row[1] for row in rows + [split_cells(m[0], delimiter) for m in doubtful] if len(row) > 1]
    example = shown(doubtful[-1][0])
    if below_header or any(re.match(r"[#%]\w", cell) for cell in second_cells):
        notes.append(f"Lines such as {example} are taken as rows. If they are comments, give comments=yes.")
        return could_be_row
    notes.append(f"Lines such as {example} are taken as comments. If they are edges, give comments=no.")
    return lambda line: False
