"""Files that list each node's neighbours: adjacency lists, class surveys, SIF, METIS and LGL."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from model.errors import InputError
from model.networks.formats.column_names import is_total
from model.networks.formats.edge_labels import first_row_notes, with_final_labels
from model.networks.formats.layout import Layout, repeatable
from model.networks.formats.profiles import listed_names
from model.networks.formats.rows import DATA_WEIGHT, find_edge_data
from model.networks.formats.tables import Table, is_number
from model.networks.formats.text import numbered_lines, shown, whole_number
from model.networks.formats.weighing import is_no_one
from model.networks.limits import check_size
from model.networks.options import ReadOptions
from model.networks.simplify import RawGraph, as_weight, attribute_columns

__all__ = [
    "is_lgl",
    "is_metis",
    "is_multiline",
    "read_lgl",
    "read_metis",
    "read_multiline",
    "read_neighbour_table",
]

Neighbours = tuple[str, list[str]]
METIS_SIZES = re.compile(
    r"(?:\s*+%.*+)*+\s*+(\d{1,9})[ \t]+(\d{1,12})(?:[ \t]+([01]{1,3})(?:[ \t]+(\d))?)?[ \t]*\n"
)


def _graph(lists: Iterable[Neighbours], weights: list[float] | None = None) -> RawGraph:
    position: dict[str, int] = {}
    pairs: list[int] = []
    for name, others in lists:
        node = position.setdefault(name, len(position))
        for other in others:
            pairs += node, position.setdefault(other, len(position))
    return RawGraph(list(position), pairs, weights)


def read_neighbour_table(table: Table, layout: Layout | None, options: ReadOptions) -> RawGraph:
    """Each row is a node and its neighbours: in the columns of ``layout``, or else in all its cells."""
    if layout is not None:
        return _read_survey(table, layout, options)
    if not table.sample:
        raise InputError("it is empty, or holds only comments. Check that it is the right file.")
    is_sif = options.format == "sif"

    def lists() -> Iterator[Neighbours]:
        for line, cells in islice(table.rows(), bool(options.header), None):
            name, *others = filter(None, cells)
            if is_sif and len(others) == 1:
                raise InputError(f"line {line} has a node and a relation, but no second node. Complete it.")
            name, _, first = (
                name.removesuffix(":").partition(": ") if has_colons else (name.removesuffix(":"), "", "")
            )
            yield name, others[1:] if is_sif else [first.strip(), *others] if first else others

    has_colons = all(":" in cells[0] for _, cells in table.sample)
    raw = _graph(lists())
    rows = [cells for _, cells in table.sample]
    whole = Layout(table, rows[0] if options.header else None, None, rows[bool(options.header) :])
    raw.preview = whole.preview(
        {0: "source"} | dict.fromkeys(range(1 + is_sif, max(map(len, rows))), "target")
    )
    raw.notes += table.notes
    return with_final_labels(raw)


def _read_survey(table: Table, layout: Layout, options: ReadOptions) -> RawGraph:
    """The columns that name nobody become attributes, since each row is about one node."""
    own, *named = layout.chosen
    header = layout.header or []
    rows = [row for row in islice(table.rows(), bool(header), None) if row[1] != repeatable(header)]
    if len(rows) > 1 and is_total("".join(rows[-1][1][own : own + 1])):
        del rows[-1]
    subjects = dict.fromkeys("".join(cells[own : own + 1]) for _, cells in rows)
    subjects.pop("", None)
    are_numbered = all(map(is_number, subjects))
    extra = [(i, name) for i, name in enumerate(header) if name and i not in layout.chosen]
    spellings: dict[str, str | None] = {}
    for name in subjects:  # answers are typed by hand
        spellings[_folded(name)] = None if _folded(name) in spellings else name
    lists, records, codes, respelt = [], {}, set(), set()
    for line, cells in rows:
        answers = [cells[i] for i in named if i < len(cells)]
        answers += cells[len(header) :] if named[-1] == len(header) - 1 else []
        typed = [name for cell in answers for name in listed_names(cell, subjects)]
        others = [name if name in subjects else spellings.get(_folded(name)) or name for name in typed]
        respelt |= {(name, meant) for name, meant in zip(typed, others, strict=True) if name != meant}
        if not (name := "".join(cells[own : own + 1])):
            if others:
                raise InputError(f"line {line} names {shown(others[0])}, but not who answered. Complete it.")
            continue
        codes |= {other for other in others if are_numbered and other not in subjects and is_no_one(other)}
        lists.append((name, [other for other in others if other not in codes]))
        records[name] = {key: cells[i] for i, key in extra if i < len(cells) and cells[i]}
    raw = _graph([*((name, []) for name in subjects), *lists])
    raw.attributes = attribute_columns([records.get(str(label), {}) for label in raw.labels])
    roles = {own: "source"} | dict.fromkeys(named, "target")
    raw.preview = layout.preview(dict.fromkeys(dict(extra), "attribute") | roles)
    titles = ", ".join(map(layout.title, named))
    raw.notes += [
        *table.notes,
        f"Ties run from the column {layout.title(own)} to all who are named in {titles}.",
    ]
    if respelt:
        raw.notes.append(
            "Matched names whatever their case and spaces, such as {!r} with {!r}.".format(*min(respelt))
        )
    if codes:
        raw.notes.append(f"Took {', '.join(sorted(codes)[:5])} to mean that nobody was named.")
    if strangers := raw.labels[len(subjects) :]:
        raw.notes.append(
            f"{len(strangers):,} of those named have no row of their own, such as {shown(strangers[0])}."
        )
    if not header and options.header is None:
        raw.notes += first_row_notes(layout.line, raw)
    return with_final_labels(raw)


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def is_metis(text: str, extension: str) -> bool:
    """Whether a line of sizes opens lists in which every tie is given from both of its ends."""
    sizes = METIS_SIZES.match(text)
    if not sizes:
        return False
    top = [line.split() for line in text[sizes.end() :][:10_000].split("\n")[:-1] if line[:1] != "%"]
    if extension in ("graph", "metis") and len(set(map(len, filter(None, top)))) > 1:
        return True
    if not int(sizes[1]) - 1 <= text.count("\n", sizes.end()) <= int(sizes[1]) + text.count("%") + 9:
        return False
    if top and not sizes[3] and "1" in top[0]:
        return False
    try:
        return np.size(read_metis(text, is_trial=True).pairs) > 2
    except InputError:
        return False


def read_metis(text: str, is_trial: bool = False) -> RawGraph:
    """Line k below the sizes lists the neighbours of node k. An empty line is a lone node."""
    if not (sizes := METIS_SIZES.match(text)):
        raise InputError("it does not begin with the numbers of nodes and edges, as METIS does.")
    count, declared, kinds = int(sizes[1]), int(sizes[2]), (sizes[3] or "").zfill(3)
    check_size("it", count, declared)
    skipped, step = int(kinds[0]) + int(kinds[1]) * int(sizes[4] or 1), 1 + int(kinds[2])
    above = text.count("\n", 0, sizes.end())
    lines = [(n + above, line) for n, line in numbered_lines(text[sizes.end() :]) if line.lstrip()[:1] != "%"]
    ends: list[int] = []
    weights: list[float] = []
    degrees: list[int] = []
    for number, line in lines:
        words = line.split()[skipped:]
        others = [whole_number(word, number, "a node's number") for word in words[::step]]
        if words and (
            len(words) % step or len(degrees) >= count or not 1 <= min(others) <= max(others) <= count
        ):
            raise InputError(
                f"line {number} does not list the neighbours of one of {count:,} nodes. Correct it."
            )
        ends += others
        weights += map(as_weight, words[1::2] if step == 2 else ())
        degrees.append(len(others))
    i, j = np.repeat(np.arange(len(degrees)), degrees), np.array(ends, np.int64) - 1
    is_whole = len(j) in (declared, 2 * declared) or (
        is_trial and len(j) > 10
    )  # then it is METIS, but damaged
    if not is_whole or (i == j).any() or (np.sort(i * count + j) != np.sort(j * count + i)).any():
        raise InputError(
            f"it ends on line {above + len(lines)} without listing each of its {declared:,} edges from both "
            "ends, as METIS does. Get the whole file or, if it is not METIS, give the option format."
        )
    pairs, values = np.column_stack((i, j))[i < j], np.array(weights)[i < j] if step == 2 else None
    return RawGraph(range(1, count + 1), pairs, values, mutual=True, why_mutual="METIS has none")


def is_lgl(text: str, extension: str) -> bool:
    """Whether lines such as ``# Ann`` head lists of neighbours, and are not comments in an edge list."""
    lines = [line.split() for line in text[:100_000].split("\n")[:2000] if line.strip()]
    lines = lines[:-1] if len(text) > 100_000 else lines
    heads = {words[-1] for words in lines if words[0] == "#"}
    below = [words for words in lines if words[0] != "#"]
    fits = all(len(words) == 2 for words in lines if words[0] == "#") and bool(below) and lines[0][0] == "#"
    if not fits or not all(len(words) == 1 or (len(words) == 2 and is_number(words[1])) for words in below):
        return False
    if extension == "lgl" or (
        len(heads) > 1 and not any(len(words) > 1 or re.search("[,;|]", words[0]) for words in below)
    ):
        return True
    pairs = np.reshape(read_lgl("\n".join(map(" ".join, lines))).pairs, (-1, 2))
    return (
        len(heads & {words[0] for words in below}) > max(1, len(heads) / 3)
        and (pairs[:, 0] != pairs[:, 1]).all()
    )


def read_lgl(text: str) -> RawGraph:
    """``# Ann`` is followed by Ann's neighbours, one a line, each perhaps with a weight."""
    lists: list[Neighbours] = []
    weights = []
    for number, line in numbered_lines(text):
        if not (words := line.split()):
            continue
        if len(words) == 2 and words[0] == "#":
            lists.append((words[1], []))
        elif lists and words[0] != "#" and len(words) <= 2 and all(map(is_number, words[1:])):
            lists[-1][1].append(words[0])
            weights.append(as_weight("".join(words[1:])))
        else:
            raise InputError(f"line {number} has {shown(line)} where LGL needs one node. Correct that line.")
    raw = with_final_labels(_graph(lists, weights))
    raw.mutual, raw.why_mutual = True, "LGL has none"
    return raw


def is_multiline(text: str, extension: str) -> bool:
    """Whether it opens as networkx's multiline adjacency list does: a degree, then a dictionary."""
    return (
        re.match(
            r"(?:#.*+\n)*+(?:[^{\n]+ 0[ \t]*\n)*+[^{\n]+ [1-9]\d*[ \t]*\n[^{\n]+ \{.*\}[ \t]*$",
            text[:100_000],
            re.M,
        )
        is not None
    )


def read_multiline(text: str) -> RawGraph:
    """A line with a node and its degree is followed by that many neighbours, one a line."""
    lists: list[Neighbours] = []
    weights, awaited, number = [], 0, 0
    for number, line in numbered_lines(text):
        if not line.strip() or line.startswith("#"):
            continue
        if awaited:
            data = find_edge_data(line)
            weight = DATA_WEIGHT.search(data[0]) if data else None
            lists[-1][1].append(line[: data.start() if data else None].strip())
            weights.append(as_weight(weight[1]) if weight else math.nan)
            awaited -= 1
        else:
            name, _, degree = line.strip().rpartition(" ")
            awaited = abs(whole_number(degree if name else "none", number, "a node's degree"))
            lists.append((name, []))
    if awaited:
        raise InputError(
            f"it ends on line {number} among the neighbours of {shown(lists[-1][0])}. Get the whole file."
        )
    return with_final_labels(_graph(lists, weights))
