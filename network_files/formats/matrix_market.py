"""Matrix Market. SciPy refuses Network Repository's files, whose banner and size line are often altered."""

import math
import re
from array import array
from collections.abc import Iterator

import numpy as np

from agents.errors import InputError
from network_files.basics.limits import check_size
from network_files.basics.matrices import from_numbered_entries
from network_files.basics.simplify import RawGraph, as_weight
from network_files.basics.text import numbered_lines, shown, whole_number

__all__ = ["has_size_line", "read_matrix_market"]

COMMENTED_SIZES = re.compile(r"^%+[ \t]*(\d+[ \t]+\d+[ \t]+\d+)[ \t]*$", re.M)
Lines = Iterator[tuple[int, list[str]]]


def _content(text: str) -> Lines:
    for number, line in numbered_lines(text):
        if (words := line.split()) and words[0][0] not in "%#":
            yield number, words


def has_size_line(text: str) -> bool:
    """Whether text without a banner opens with ``N N m``, and has just m more lines."""
    lines = _content(text)
    words = next(lines, (0, []))[1]
    is_square = len(words) == 3 and words[0] == words[1] and all(w.isdecimal() and len(w) < 12 for w in words)
    return is_square and int(words[0]) > 1 and sum(1 for _ in lines) == int(words[2]) > 1


def read_matrix_market(text: str) -> RawGraph:
    """Read the coordinate or the array form."""
    banner = text.lstrip().partition("\n")[0].lower()
    lines = _content(text)
    number, words = next(lines, (text.count("\n") + 1, []))
    if "array" in banner:
        return _read_array(banner, number, words, lines)
    commented = COMMENTED_SIZES.search(text, 0, 2**16)
    if commented and (len(words) != 3 or sum(1 for _ in _content(text)) == float(commented[1].split()[2])):
        lines, words = _content(text), commented[1].split()
    height, width, expected = _sizes(number, words, 3)
    check_size(f"by line {number} it", max(height, width), expected / 2)
    rows, columns, values = array("q"), array("q"), array("d")
    limit, zero_line = (height, width), 0
    for number, words in lines:
        if len(words) < 2:
            raise InputError(
                f"line {number} has {shown(words[0])}, but needs a row and a column. Correct it."
            )
        row, column = (whole_number(word, number, "a row or column number") for word in words[:2])
        if not zero_line and 0 in (row, column):
            zero_line = number
        if not (0 <= row <= limit[0] and 0 <= column <= limit[1]):
            raise InputError(
                f"line {number} lies outside the {height:,} by {width:,} matrix. Correct that line."
            )
        rows.append(row)
        columns.append(column)
        values.append(_value(words[2:4] if "complex" in banner else words[2:3], number))
    if len(rows) != expected:
        raise InputError(
            f"it ends on line {number} after {len(rows):,} entries, but announces {expected:,}. "
            "Get the whole file, or correct the size line."
        )
    if zero_line and (max(rows) == height or max(columns) == width):
        raise InputError(f"line {zero_line} has a 0, but rows and columns count from 1. Correct that line.")
    base = 0 if zero_line else 1
    raw = from_numbered_entries((height, width), np.asarray(rows) - base, np.asarray(columns) - base, values)
    if "symmetric" in banner or "hermitian" in banner:
        raw.directed, raw.mutual = False, True
    if zero_line:
        raw.labels = range(len(raw.labels))
    if "pattern" in banner:
        raw.weights = None
    return raw


def _sizes(line: int, words: list[str], count: int) -> list[int]:
    sizes = [whole_number(word, line, "the size of the matrix") for word in words]
    if len(sizes) != count or min(sizes) < 0:
        raise InputError(
            f"line {line} should give the size of the matrix in {count} numbers. "
            "Correct it, or give format=edgelist if the file is a plain list of edges."
        )
    return sizes


def _value(words: list[str], line: int) -> float:
    parts = [as_weight(word) for word in words] or [1.0]
    if any(math.isnan(part) and word.lower() != "nan" for part, word in zip(parts, words, strict=False)):
        raise InputError(f"line {line} has {shown(' '.join(words))} where a number should be. Correct it.")
    return math.hypot(*parts) if len(parts) > 1 else parts[0]


def _read_array(banner: str, number: int, words: list[str], lines: Lines) -> RawGraph:
    """The values run down the columns: of the lower triangle only, unless the matrix is general."""
    height, width = _sizes(number, words, 2)
    check_size(f"by line {number} it", max(height, width))
    values = array("d")
    for number, words in lines:
        values.append(_value(words[:2], number))
    triangle, skew = "symmetric" in banner or "hermitian" in banner, int("skew" in banner)
    expected = height * (height + 1 - 2 * skew) // 2 if triangle else height * width
    if len(values) != expected or (triangle and height != width):
        raise InputError(
            f"it ends on line {number} after {len(values):,} of {expected:,} values. Is it whole?"
        )
    columns, rows = np.triu_indices(height, skew) if triangle else np.divmod(np.arange(expected), height or 1)
    present = np.flatnonzero(values)
    raw = from_numbered_entries((height, width), rows[present], columns[present], np.asarray(values)[present])
    raw.mutual = raw.mutual or triangle
    return raw
