"""UCINET's DL files: full and half matrices, edge lists and node lists, of one mode or two."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from agents.errors import InputError
from network_files.basics.labels import distinct_labels, typed_labels
from network_files.basics.limits import MAX_UNLISTED, check_size
from network_files.basics.matrices import from_entries
from network_files.basics.simplify import RawGraph, as_weight
from network_files.basics.text import line_at, numbered_lines, shown
from network_files.basics.unpacking import read_one_of
from network_files.tables.table import is_number

__all__ = ["read_ucinet"]

WORD = re.compile(r""""([^"]*)"|'([^']*)'(?![^\s,])|([^\s,]+)""")
LABELS = re.compile(r"\b(?:(row|col|column|matrix|level) {1,9})?labels {0,9}(?::|(embedded) {0,9}:?)", re.I)
SETTING = re.compile(r"^[ \t]*(?:format|diagonal|n[rcm]?[ \t]*=)\b.*", re.I | re.M)
SHORT_FORMS = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf"}
Line = tuple[int, list[str]]


@dataclass
class _Side:
    """The nodes of the rows, or of the columns."""

    count: int
    names: list[str]
    is_embedded: bool
    places: dict[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if len(self.names) > self.count:
            raise InputError(
                f"it has {len(self.names):,} labels for {self.count:,} nodes. Quote any with spaces."
            )
        self.places = {name.casefold(): place for place, name in enumerate(self.names)}

    def find(self, word: str, line: int) -> int:
        if not self.is_embedded and word.isdecimal() and len(word) < 10:
            place = int(word) - 1
        elif (place := self.places.setdefault(word.casefold(), len(self.names))) == len(self.names):
            self.names.append(word)
        if not 0 <= place < self.count:
            raise InputError(
                f"line {line} has {shown(word)}, which is not one of its {self.count:,} nodes. Correct it."
            )
        return place

    def labels(self, start: int) -> list[str]:
        return [*self.names, *map(str, range(start + len(self.names), start + self.count))]


def read_ucinet(text: str, member: str | None) -> RawGraph:
    """Read the file's matrix or, of several, the one that ``member`` names."""
    if not (data := re.search(r"\bdata[ \t]*:", text, re.I) or re.search(r"(?im)^data$", text)):
        raise InputError(f"it ends on line {line_at(text, len(text))} without 'data:'. Get the whole file.")
    settings, *parts = LABELS.split(text[: data.start()])
    lists: dict[str, list[str]] = {}
    embedded = set()
    for side, is_embedded, rest in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        side = (side or "").lower()[:3]
        embedded |= {side} if is_embedded else set()
        settings += " " + (rest if is_embedded else " ".join(SETTING.findall(rest)))
        lists[side] = lists.get(side, []) if is_embedded else _words(SETTING.sub("", rest))
    settings = " ".join(re.sub("[=,]", " ", settings).lower().split())
    sizes = {key: int(value) for key, value in re.findall(r"\b(n[rcm]?) (\d{1,12})\b", settings)}
    height, width, matrices = (
        sizes.get("nr", sizes.get("n", 0)),
        sizes.get("nc", sizes.get("n", 0)),
        sizes.get("nm", 1),
    )
    check_size("it", height + width * ("nc" in sizes))
    if (
        not height
        or not width
        or max(height, width) > MAX_UNLISTED + len(text)
        or not 0 < matrices <= len(text)
    ):
        raise InputError("its heading gives no possible size, such as N=12. Correct it.")
    form = next(iter(re.findall(r"\bformat (\w+)", settings)), "fullmatrix")
    form = re.sub(r"^el", "edgelist", re.sub(r"^nl", "nodelist", SHORT_FORMS.get(form, form)))
    is_one_mode = form.endswith(("1", "half")) or (
        height == width and not form.endswith("2") and "nc" not in sizes
    )
    row_names, column_names = lists.get("row") or lists.get("", []), lists.get("col", [])
    if is_one_mode:
        rows = columns = _Side(max(height, width), row_names or column_names, bool(embedded))
    else:
        rows = _Side(height, row_names, bool(embedded & {"", "row"}))
        columns = _Side(width, column_names, bool(embedded & {"", "col"}))
    above = line_at(text, data.end()) - 1
    lines = [(above + n, words) for n, line in numbered_lines(text[data.end() :]) if (words := _words(line))]

    def read(name: str) -> RawGraph:
        if form in ("fullmatrix", "upperhalf", "lowerhalf"):
            has_diagonal = "diagonal absent" not in settings
            raw = _matrix(lines, form, rows, columns, has_diagonal, embedded, names.index(name), matrices)
        elif form in ("edgelist1", "edgelist2", "nodelist1", "nodelist2", "edgelist", "nodelist"):
            raw = _lists(lines, form.startswith("node"), rows, columns, names.index(name))
        else:
            raise InputError(f"its format {shown(form)} is not read. In UCINET, save it as a full matrix.")
        labels = rows.labels(1) + (columns.labels(height + 1) if columns is not rows else [])
        if (
            columns is not rows
            and not form.endswith("2")
            and rows.names == columns.names != []
            and height == width
        ):
            i, j = np.reshape(raw.pairs, (-1, 2)).T  # the two sides have the same labels, so they are one
            raw = from_entries(range(height), i, j - height, np.nan_to_num(np.asarray(raw.weights), nan=1))
            labels = labels[:height]
        raw.labels = typed_labels(distinct_labels(labels, range(1, len(labels) + 1), raw.notes))
        return raw

    names = lists.get("mat") or lists.get("lev") or []
    names = (
        names
        if len(set(names)) == len(names) == matrices
        else [str(number + 1) for number in range(matrices)]
    )
    notes: list[str] = []
    raw = read(names[0]) if matrices == 1 else read_one_of(names, member, "relation", read, notes)
    raw.notes += notes
    return raw


def _words(text: str) -> list[str]:
    return ["".join(groups).strip() for groups in WORD.findall(text)]


def _lists(lines: list[Line], is_node_list: bool, rows: _Side, columns: _Side, wanted: int) -> RawGraph:
    offset = 0 if columns is rows else rows.count
    pairs, weights, matrix = [], [], 0
    for line, (first, *others) in lines:
        if first in ("!", "|"):  # the end of one relation
            matrix += 1
            continue
        node = rows.find(first, line)
        weight = math.nan if is_node_list or len(others) < 2 else as_weight(others[1])
        for other in others if is_node_list else others[:1]:
            pair = node, offset + columns.find(other, line)
            if matrix == wanted and weight != 0:
                pairs.append(pair)
                weights.append(weight)
    return RawGraph((), pairs, weights)


def _matrix(
    lines: list[Line],
    form: str,
    rows: _Side,
    columns: _Side,
    has_diagonal: bool,
    embedded: set[str],
    wanted: int,
    matrices: int,
) -> RawGraph:
    """Values run on from line to line, so only their number tells where a row ends."""
    words = ((line, word) for line, some in lines for word in some if word != "!")

    def take() -> tuple[str, int]:
        if (entry := next(words, None)) is None:
            raise InputError(
                f"its matrix is cut short on line {lines[-1][0] if lines else 1}. Get the whole file."
            )
        return entry[1], entry[0]

    entries = []
    for matrix in range(matrices):
        heads = (
            [columns.find(*take()) for _ in range(columns.count)]
            if embedded & {"", "col"}
            else range(columns.count)
        )
        for row in range(rows.count):
            node = rows.find(*take()) if embedded & {"", "row"} else row
            for column in range(
                row * (form == "upperhalf"),
                min(row + 1, columns.count) if form == "lowerhalf" else columns.count,
            ):
                if column == row and not has_diagonal and columns is rows:
                    continue
                word, line = take()
                if word != "0" and not is_number(word) and word.lower() not in (".", "na"):
                    raise InputError(
                        f"line {line} has {shown(word)} where the matrix needs a number. Correct it."
                    )
                if word != "0" and matrix == wanted:
                    entries.append((node, heads[column], as_weight(word)))
    if surplus := next(words, None):
        raise InputError(
            f"line {surplus[0]} goes on after the matrix is full. Correct the size in its heading."
        )
    i, j, values = np.reshape(entries, (-1, 3)).T
    offset = 0 if columns is rows else rows.count
    raw = from_entries(range(offset + columns.count), i, j + offset, values)
    raw.mutual = raw.mutual or form != "fullmatrix"
    return raw
