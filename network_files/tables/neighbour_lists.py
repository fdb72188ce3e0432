"""Files that list each node's neighbours: adjacency lists, SIF, METIS, LGL and GAL."""

import itertools
import math
import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from agents.errors import InputError
from network_files.basics.limits import check_size
from network_files.basics.options import ReadOptions
from network_files.basics.simplify import RawGraph, as_weight
from network_files.basics.text import numbered_lines, shown, whole_number
from network_files.tables.column_names import named_ends, numbered_ends
from network_files.tables.edge_labels import with_final_labels
from network_files.tables.layout import Layout
from network_files.tables.rows import DATA_WEIGHT, find_edge_data
from network_files.tables.table import Table, is_number

__all__ = [
    "Neighbours",
    "from_lists",
    "is_gal",
    "is_lgl",
    "is_metis",
    "is_multiline",
    "read_gal",
    "read_lgl",
    "read_metis",
    "read_multiline",
    "read_neighbour_table",
]

Neighbours = tuple[str, list[str]]
GAL_SIZE = re.compile(r"\s*+(?:0[ \t]+(\d{1,9})[ \t]+.*[^\W\d].*|(\d{1,9})[ \t]*)\n")
METIS_SIZES = re.compile(
    r"(?:\s*+%.*+)*+\s*+(\d{1,9})[ \t]+(\d{1,12})(?:[ \t]+([01]{1,3})(?:[ \t]+(\d))?)?[ \t]*\n"
)


def from_lists(lists: Iterable[Neighbours], weights: list[float] | None = None) -> RawGraph:
    """The graph of each node's neighbours, with the nodes in order of appearance."""
    position: defaultdict[str, int] = defaultdict(itertools.count().__next__)
    owners, degrees, named = array("i"), array("i"), array("i")
    for name, others in lists:
        owners.append(position[name])
        degrees.append(len(others))
        named.extend(map(position.__getitem__, others))
    return RawGraph(list(position), np.column_stack((np.repeat(owners, degrees), named)).ravel(), weights)


def read_neighbour_table(table: Table, options: ReadOptions) -> RawGraph:
    """Each row is a node and its neighbours, with a relation between them in SIF."""
    if not table.sample:
        raise InputError("it is empty, or holds only comments. Check that it is the right file.")
    is_sif = options.format == "sif"
    rows = [cells for _, cells in table.sample]
    has_header = bool(options.header) or (is_sif and options.header is None and _heads_sif(rows[0]))

    def lists() -> Iterator[Neighbours]:
        for line, cells in itertools.islice(table.rows(), has_header, None):
            name, *others = filter(None, cells)
            if is_sif and len(others) == 1:
                raise InputError(f"line {line} has a node and a relation, but no second node. Complete it.")
            yield name.removesuffix(":"), others[is_sif:]

    raw = from_lists(lists())
    whole = Layout(table, rows[0] if has_header else None, None, rows[has_header:])
    raw.preview = whole.preview(
        {0: "source"} | dict.fromkeys(range(1 + is_sif, max(map(len, rows))), "target")
    )
    raw.notes += table.notes
    return with_final_labels(raw)


def _heads_sif(cells: list[str]) -> bool:
    is_titled = len(cells) > 2 and re.fullmatch(r"(?i)(?:interaction|relation|edge)?.?(?:type)?", cells[1])
    return bool(is_titled) and (named_ends(cells) or numbered_ends(cells)) == (0, 2)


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


def _lgl_words(line: str) -> list[str]:
    """The mark # needs no space after it."""
    return re.sub(r"^\s*#", "# ", line).split()


def is_lgl(text: str, extension: str) -> bool:
    """Whether lines such as ``# Ann`` head lists of neighbours, and are not comments in an edge list."""
    lines = [_lgl_words(line) for line in text[:100_000].split("\n")[:2000] if line.strip()]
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
        if not (words := _lgl_words(line)):
            continue
        if len(words) == 2 and words[0] == "#":
            lists.append((words[1], []))
        elif lists and words[0] != "#" and len(words) <= 2 and all(map(is_number, words[1:])):
            lists[-1][1].append(words[0])
            weights.append(as_weight("".join(words[1:])))
        else:
            raise InputError(f"line {number} has {shown(line)} where LGL needs one node. Correct that line.")
    raw = with_final_labels(from_lists(lists, weights))
    raw.mutual, raw.why_mutual = True, "LGL has none"
    return raw


def is_gal(text: str, extension: str) -> bool:
    """Whether it has GeoDa's line of size, and then its extension or its whole form."""
    if not GAL_SIZE.match(text):
        return False
    try:
        return extension == "gal" or np.size(read_gal(text).pairs) > 4
    except InputError:
        return False


def read_gal(text: str) -> RawGraph:
    """Below the number of nodes, a line with a node and its degree is followed by a line of neighbours."""
    if not (size := GAL_SIZE.match(text)):
        raise InputError("it does not begin with the number of nodes, as GAL does.")
    lines = ((number, line.split()) for number, line in numbered_lines(text) if line.strip())
    number, _ = next(lines)
    lists: dict[str, list[str]] = {}
    for number, words in lines:
        if len(words) != 2 or words[0] in lists:
            raise InputError(f"line {number} does not give a new node and its degree, as in GAL. Correct it.")
        degree = whole_number(words[1], number, "a node's degree")
        lists[words[0]] = next(lines, (0, []))[1] if degree else []
        if len(lists[words[0]]) != degree:
            raise InputError(f"line {number} is not followed by {degree:,} neighbours. Correct it.")
    raw, declared = from_lists(lists.items()), int(size[1] or size[2])
    if not len(lists) == len(raw.labels) == declared:
        raise InputError(
            f"it ends on line {number} without listing exactly {declared:,} nodes. Get the whole file."
        )
    return with_final_labels(raw)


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
    return with_final_labels(from_lists(lists, weights))
