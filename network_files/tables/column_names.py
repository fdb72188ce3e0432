"""What people and programs call the columns of an edge list."""

import re
import unicodedata
from itertools import permutations

PAIRED_WORDS = """
    source/target from/to src/dst src/dest src/tgt src/trg src/target source/destination source/dest
    source/sink origin/destination origin/dest orig/dest start/end head/tail sender/receiver
    sender/recipient ego/alter parent/child follower/followee follower/followed citing/cited
    caller/callee first/second left/right out/in row/col row/column winner/loser send/receive predator/prey
    exporter/importer home/away u/v i/j von/nach von/zu quelle/ziel origen/destino origem/destino
    fuente/destino source/cible van/naar источник/цель
"""
NODE_WORDS = """
    id node vertex name label user person actor agent character friend friends author coauthor neighbor
    neighbour partner student member group item contact contacts follows nominator nominee respondent employee
    manager advisor gene protein country city page word company club event movie knows who whom type date
    time weight
"""
WEIGHT_WORDS = "weight weights edgeweight value strength count freq frequency w n gewicht peso poids v3 x3 2"
TIME_WORDS = """
    time times timestamp timestep datetime date year month week day hour onset terminus duration wave round
    period tick trial datum zeit
"""
MEASURE_WORDS = "weight weights score count rating amount strength value age distance frequency t ts"
ATTRIBUTE_WORDS = """
    label name pos age gender sex group class community cluster party type category department grade colour
    color size degree opinion leaning ideology score lat lon latitude longitude
"""
OCCASION_WORDS = """
    type kind relation relationship layer tie interaction sign rank choice order variable question
    season episode scene chapter book term semester phase step frame snapshot t
"""
CLASS = re.compile(
    r"(?:class(?:room|e)?|school|klas(?:se)?|village|homeroom)(?:id|n[or]|num(?:ber)?|name|code)?"
)
NOMINATION = re.compile(r"friend|nomin|choice|alter|neighbo|pick|freund|ami[eg]?[oa]?s?$|vriend")
ORDINAL = re.compile(
    r"\d+(?:st|nd|rd|th)?|best|first|second|third|fourth|fifth|other|another|one|two|three|[a-e]"
)
PARTNER_WORDS = "parent manager boss supervisor advisor mentor partner follows contact knows to by target"
NAME_PARTS = ("firstname givenname forename vorname prénom", "lastname surname familyname nachname nom")
TIE_WORDS = "tie ties tied link linked edge connected friend friends friendship knows"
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
            if first in names and second in names and not (first == "first" and "third" in names):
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
    for (i, first), (j, second) in permutations(enumerate(parts), 2):
        if first and second and first[1] and first[1] == second[1] and SUCCESSORS.get(first[2]) == second[2]:
            return min(i, j), max(i, j)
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


def stem(cell: str) -> str:
    """What the headings of a series have in common: ``friend`` for Friend 1 and for Second friend."""
    return " ".join(word for word in _words(cell) if not ORDINAL.fullmatch(word))


def _words(cell: str) -> list[str]:
    return (
        re.sub(r"(?<=[^\W\d])(?=\d)|(?<=\d)(?=[A-Z]{3})", " ", WORD_BREAK.sub(" ", cell[:200]))
        .lower()
        .split()
    )


def _is_about(cell: str, vocabulary: str) -> bool:
    """A long heading is a survey's question, which may mention anything."""
    words = _words(cell)
    return 0 < len(words) < 4 and words[-1] in vocabulary.split()


def names_time(cell: str) -> bool:
    """Whether a heading speaks of times."""
    return _is_about(stem(cell), TIME_WORDS) and not names_nomination(cell)


def names_measure(cell: str) -> bool:
    """Whether a heading speaks of amounts."""
    return _is_about(cell, MEASURE_WORDS)


def names_attribute(cell: str) -> bool:
    """Whether a heading speaks of something that a node has."""
    return plain_name(cell) in ATTRIBUTE_WORDS.split()


def names_key(cell: str) -> bool:
    """Whether a heading is what a table of nodes would call its first column."""
    return plain_name(cell) in ("id", "name", "node", "nodeid", "vertex", "label", "index", "key")


def name_parts(cells: list[str]) -> tuple[int, int] | None:
    """The columns of a first name and a last name."""
    names = list(map(plain_name, cells))
    first, last = ([names.index(word) for word in words.split() if word in names] for words in NAME_PARTS)
    return (first[0], last[0]) if first and last else None


def names_class(cell: str) -> bool:
    """Whether a heading speaks of a group within which people may be numbered."""
    return CLASS.fullmatch(plain_name(cell)) is not None


def names_occasion(cell: str) -> bool:
    """Whether a heading speaks of a time or a kind of tie, of which the same people may have several."""
    return _is_about(stem(cell).removesuffix(" id"), OCCASION_WORDS)


def names_partner(cell: str) -> bool:
    """Whether a heading speaks of someone to whom a row's node is tied."""
    return names_nomination(cell) or any(word in PARTNER_WORDS.split() for word in _words(cell))


def names_tie(cell: str) -> bool:
    """Whether a heading asks if there is a tie."""
    return _is_about(cell, TIE_WORDS)


def names_nomination(cell: str) -> bool:
    """Whether a heading asks a survey's respondents to name someone."""
    return NOMINATION.search(stem(cell)) is not None


def names_row_number(cell: str) -> bool:
    """Whether a heading could stand over the numbers of the rows."""
    return plain_name(cell) in (
        "id",
        "index",
        "row",
        "edge",
        "edgeid",
        "no",
        "nr",
        "x",
        "1",
        "rowid",
        "unnamed0",
    )


def may_be_interval(cell: str) -> bool:
    """Whether the heading of an edge's first end could as well be that of a spell's start."""
    return _core(cell) in ("from", "start", "first", "left", "in", "out", "von", "van")
