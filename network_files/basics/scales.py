"""The scale on which a source gives its opinions, such as 1 to 5, or left, centre and right."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

from agents.errors import InputError

__all__ = ["Scale", "is_missing", "likely_scale", "parse_opinion", "parse_scale", "word_places"]

MISSING = frozenset(("", "na", "nan", "n/a", "#n/a", "null", "none", "-", "?", "."))
RANGE = re.compile(r"(.+?)\s*(?::|\.\.+|\sto\s|–|;|(?<=\d)-(?=\d))\s*(.+)")
USUAL_RANGES = (
    (-1, 1),
    (1, 5),
    (1, 7),
    (1, 10),
    (0, 10),
    (-2, 2),
    (-3, 3),
    (-5, 5),
    (-10, 10),
    (0, 100),
    (-100, 100),
)
POLES = {
    -1: "left liberal democrat disagree oppose opposed against no false low negative dissatisfied unlikely",
    0: "centre center middle moderate neutral neither independent undecided unsure maybe medium sometimes",
    1: "right conservative republican agree support favor favour for yes true high positive satisfied likely",
}
STRENGTHS = {
    4: "extremely completely totally",
    3: "strongly strong very far",
    1: "somewhat slightly lean leaning leans mildly rather centre center moderately",
}
"""A pole on its own has the strength 2."""
FREQUENCIES = {"never": -3, "rarely": -2, "seldom": -2, "often": 2, "always": 3}
MAX_WORDS = 12
NO_ANSWER = re.compile(
    r"-?(?:9+8?|77+|88+)|absent|<na>|dk|refused|no answer|no opinion|(?:i )?do(?:n.?t| not) know|prefer not.*"
)
"""The codes and words by which a survey records that someone gave no answer."""


@dataclass(frozen=True)
class Scale:
    """Maps a source's values to [0, 1]. ``str`` gives text that ``parse_scale`` takes back."""

    low: float = 0.0
    high: float = 1.0
    """Less than ``low`` on a reversed scale."""
    words: tuple[tuple[str, float], ...] = ()

    def __str__(self) -> str:
        if not self.words:
            return f"{_short(self.low)}:{_short(self.high)}"
        names = [word for word, _ in self.words]
        if self.words == _evenly_spaced(names) and not all(
            isinstance(parse_opinion(n), float) for n in names
        ):
            return ":".join(names)
        return ":".join(f"{word}={_short(value)}" for word, value in self.words)

    def opinion(self, value: Any) -> float | None:
        """Where ``value`` lies in [0, 1], or None if it is not on the scale."""
        if self.words:
            return dict(self.words).get(_word(value))
        if not _is_number(value) or not min(self.low, self.high) <= value <= max(self.low, self.high):
            return None
        return abs((float(value) - self.low) / (self.high - self.low))  # -0.0 would be a second zero

    def answer(self, value: Any) -> float | None:
        """Like ``opinion``, but NaN for a blank, and for a mark of no answer that is not on the scale."""
        opinion = self.opinion(value)
        if opinion is None and (is_missing(value) or NO_ANSWER.fullmatch(_word(value))):
            may_need_a_scale = self == Scale() and _is_number(value) and value > 0
            return None if may_need_a_scale else math.nan
        return opinion

    def described(self) -> str:
        """In words that say what choosing it does."""
        if not self.words:
            return f"a scale from {_short(self.low)} to {_short(self.high)}"
        names = [word for word, _ in self.words]
        return f"the {'' if word_places(names) else 'alphabetical '}order {', '.join(names)}"


def parse_scale(spec: Any) -> Scale | None:
    """Read ``"1:5"``, ``(-1, 1)``, words in order as ``"left:centre:right"``, or ``{"no": 0, "yes": 1}``.

    >>> str(parse_scale("-1 to 1")), parse_scale("Left, Centre, Right").opinion("centre")
    ('-1:1', 0.5)
    """
    if spec is None or isinstance(spec, Scale):
        return spec
    parts: list[Any] = []
    if isinstance(spec, Mapping):
        parts = [f"{_word(word)}={value}" for word, value in spec.items()]
    elif isinstance(spec, str):
        ends = RANGE.fullmatch(spec.strip()) if len(spec) < 100 else None
        is_range = ends is not None and all(_is_number(parse_opinion(end)) for end in ends.groups())
        parts = list(ends.groups()) if ends and is_range else spec.split(":" if ":" in spec else ",")
    elif isinstance(spec, Iterable):
        parts = list(spec)
    numbers = [number for number in map(parse_opinion, parts) if _is_number(number)]
    if len(parts) == len(numbers) == 2 and 0 < abs(numbers[1] - numbers[0]) < math.inf:
        return Scale(float(numbers[0]), float(numbers[1]))
    words = _evenly_spaced(list(map(_word, parts))) if len(parts) > 1 and not numbers else ()
    if parts and all("=" in str(part) for part in parts):
        split = (str(part).rpartition("=") for part in parts)
        words = tuple((_word(word), parse_opinion(value)) for word, _, value in split)
    if (
        words
        and len(dict(words)) == len(words)
        and all(w and Scale().opinion(v) is not None for w, v in words)
    ):
        return Scale(words=words)
    raise InputError(
        "opinion_scale must be the two ends of a scale, such as 1:5 or -1:1; words in order, such as "
        f"left:centre:right; or words with values in [0, 1], such as no=0:unsure=0.4:yes=1. Not {spec!r}."
    )


def likely_scale(values: Iterable[Any]) -> Scale | None:
    """A usual scale that holds all of ``values``. It is only ever proposed: 2 to 4 may be part of 1 to 5."""
    present = {parse_opinion(value) for value in values if not is_missing(value)}
    numbers = set(filter(_is_number, present))
    present -= {word for word in present - numbers if NO_ANSWER.fullmatch(_word(word))}
    if 2 * len(numbers) > len(present):  # one stray word must not hide the scale
        steps = {number for number in numbers if number == 9 or not NO_ANSWER.fullmatch(_word(number))}
        numbers = steps if len(steps) > 1 and min(steps) >= 0 and max(steps) <= 10 else numbers
        low, high = min(numbers), max(numbers)
        usual = ((0, 1), *USUAL_RANGES, (math.floor(low), math.floor(high) + (high % 1 > 0 or low == high)))
        return Scale(*next((a, b) for a, b in usual if a <= low and high <= b))
    words = set(map(_word, present))
    if not 1 < len(words) <= MAX_WORDS or any(map(_is_number, present)):
        return None
    places = word_places(words)
    with suppress(InputError):
        return parse_scale(places or sorted(words))
    return None


def word_places(words: Iterable[str]) -> dict[str, float]:
    """Where answers such as ``strongly agree`` lie, if all are known. Unused answers keep their places."""
    ranks = {word: _rank(word) for word in words}
    known = {word: rank for word, rank in ranks.items() if rank is not None}
    steps = sorted({sign * rank for rank in known.values() for sign in (-1, 1)})
    if len(known) < len(ranks) or len(set(known.values())) < 2:
        return {}
    return {
        word: steps.index(known[word]) / (len(steps) - 1) for word in sorted(known, key=known.__getitem__)
    }


def _rank(answer: str) -> int | None:
    words = re.findall(r"\w+", answer)
    poles = [pole for pole, names in POLES.items() for word in words if word in names.split()]
    if answer in FREQUENCIES or "neither" in words:
        return FREQUENCIES.get(answer, 0)
    if not poles or {-1, 1} <= set(poles) or {"not", "t", "opinion"} & set(words):
        return None
    strength = next((rank for rank, names in STRENGTHS.items() if set(words) & set(names.split())), 2)
    return max(poles, key=abs) * strength


def parse_opinion(value: Any) -> Any:
    """Read text such as ``0.25``, ``0,25``, ``25%`` or ``0x1p-2`` as a number. Anything else is unchanged."""
    if not isinstance(value, str):
        return value
    text = unicodedata.normalize("NFKC", value).strip().replace(",", ".").replace("−", "-")
    if labelled := re.match(r"-?\d+(?= ?[(=] ?[^\W\d]| [-–] [^\W\d]|[.)] [^\W\d])", text):  # 5 (very much)
        text = labelled[0]
    try:
        if re.match(r"[-+]?0x.*p", text, re.I):  # graph-tool writes its floats exactly, in hexadecimal
            return float.fromhex(text)
        return float(Decimal(text[:-1].strip()) / 100) if text.endswith("%") else float(text)
    except (ValueError, ArithmeticError):
        return value


def is_missing(value: Any) -> bool:
    """Whether a value is one of the ways to write that there is none."""
    return value is None or str(value).strip().lower() in MISSING


def _is_number(value: Any) -> bool:
    is_real = isinstance(value, Real) and not isinstance(value, bool)
    return is_real and abs(value) < 1e300


def _word(value: Any) -> str:
    number = parse_opinion(value)
    text = _short(number) if _is_number(number) else unicodedata.normalize("NFKC", str(value))
    return " ".join(re.sub("[:=]", " ", text).casefold().split())


def _short(number: float) -> str:
    return repr(float(number)).removesuffix(".0")


def _evenly_spaced(words: list[str]) -> tuple[tuple[str, float], ...]:
    return tuple((word, place / max(len(words) - 1, 1)) for place, word in enumerate(words))
