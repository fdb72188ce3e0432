"""What people and programs call the columns of an edge list."""

import re
import unicodedata
from itertools import combinations

__all__ = ["is_heading", "is_total", "named_ends", "named_weight", "numbered_ends", "plain_name"]

PAIRED_WORDS = """
    source/target from/to src/dst src/dest src/tgt src/trg src/target source/destination source/dest
    source/sink origin/destination origin/dest orig/dest start/end head/tail sender/receiver
    sender/recipient ego/alter parent/child follower/followee follower/followed citing/cited
    caller/callee first/second left/right out/in row/col row/column winner/loser predator/prey
    exporter/importer u/v i/j von/nach von/zu quelle/ziel origen/destino origem/destino fuente/destino
    source/cible van/naar источник/цель
"""
NODE_WORDS = """
    id node vertex name label user person actor agent character friend friends author coauthor neighbor
    neighbour partner student member group item contact follows nominator nominee respondent employee
    manager advisor gene protein country city page word company club event movie knows who whom type date
    time weight
"""
WEIGHT_WORDS = "weight weights edgeweight value strength count freq frequency w n gewicht peso poids v3 x3 2"
END_NAMES = [pair.split("/") for pair in PAIRED_WORDS.split()]
COMMON_PAIRS = END_NAMES.index(["start", "end"])
"""The pairs before this one mean an edge's ends even within a longer name."""
WORD_BREAK = re.compile(r"[\W_]|(?<=[a-z])(?=[A-Z])")
HEADINGS = frozenset(NODE_WORDS.split()).union(name for pair in END_NAMES for name in pair if len(name) > 1)
FILLER = re.compile(r"^(?:node|vertex|id|edge)(?=.)|(?<=.)(?:nodeid|node|vertex|id|name|label|index|user)$")
NUMBERED = re.compile(r"(.*?)(0|1|2|a|b|x|y|i|j|one|two)")
SUCCESSORS = {"0": "1", "1": "2", "a": "b", "x": "y", "i": "j", "one": "two"}


def plain_name(cell: str) -> str:
    """A column's name without case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", cell[:80]).casefold())


def _core(cell: str) -> str:
    return FILLER.sub("", plain_name(cell))


def named_ends(cells: list[str]) -> tuple[int, int] | None:
    """The columns with a pair of names such as Source and Target, or from_city and to_city."""
    for names in (list(map(plain_name, cells[:50])), list(map(_core, cells[:50]))):
        for first, second in END_NAMES:
            if first in names and second in names:
                return names.index(first), names.index(second)
    phrases = [WORD_BREAK.sub(" ", cell[:80]).lower().split() for cell in cells[:50]]
    for first, second in END_NAMES[:COMMON_PAIRS]:
        for index, words in enumerate(phrases):
            partner = [second if word == first else word for word in words]
            if first in words and partner in phrases:
                return index, phrases.index(partner)
    return None


def numbered_ends(cells: list[str]) -> tuple[int, int] | None:
    """The columns with a pair of names such as node1 and node2, or Person A and Person B."""
    parts = [NUMBERED.fullmatch(plain_name(cell).removesuffix("id")) for cell in cells[:50]]
    for (i, first), (j, second) in combinations(enumerate(parts), 2):
        if first and second and first[1] and first[1] == second[1] and SUCCESSORS.get(first[2]) == second[2]:
            return i, j
    return None


def named_weight(cells: list[str]) -> int | None:
    """The column whose name says that it holds weights."""
    names = list(map(plain_name, cells))
    return next((names.index(name) for name in WEIGHT_WORDS.split() if name in names), None)


def is_total(cell: str) -> bool:
    """Whether a cell labels a spreadsheet's row or column of sums."""
    return plain_name(cell) in ("total", "totals", "grandtotal", "sum", "summe", "gesamt")


def is_heading(cell: str) -> bool:
    """Whether a cell is a word that often heads a column of nodes."""
    return plain_name(cell) in HEADINGS or _core(cell) in HEADINGS
