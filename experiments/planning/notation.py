"""Values as people type them: lists, ranges, fields in braces, and numbers with marks for thousands."""

import math
import re
from decimal import Decimal
from itertools import product
from typing import Any

from agents.parameters import read_number
from model.errors import InputError

MOST_VALUES = 1_000_000

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"
_RANGE = re.compile(rf"({_NUMBER}):({_NUMBER})(?::(x?)({_NUMBER}))?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([,.'’ \u00a0\u202f])\d{3}(?:\1\d{3})*")
_BRACES = re.compile(r"\{([^{}]*)\}")


class Typed(str):
    """Text from the command line, which may list several values."""


class Written(float):
    """A number from a file that remembers its spelling, since 1.000 may have meant a thousand."""

    text: str

    @classmethod
    def read(cls, text: str) -> "Written":
        number = cls(text)
        number.text = text
        return number


def read_count(name: str, value: Any) -> Any:
    """A whole number, with or without marks for thousands. Anything else comes back as it was.

    >>> read_count("repeats", "1,000"), read_count("repeats", "1.000.000"), read_count("repeats", "1e3")
    (1000, 1000000, 1000.0)
    """
    text = value.text if isinstance(value, Written) else value
    if not isinstance(text, str):
        return value
    if not (marked := _THOUSANDS.fullmatch(text := text.strip())):
        return read_number(text)
    digits = text.replace(marked[1], "")
    if text.count(".") == 1:
        raise InputError(f"{name} {text} could mean {digits} or {float(text):g}. Write it without the point.")
    return int(digits)


def read_numbers(name: str, text: str, notices: list[str], whole: bool = False) -> list[Any]:
    """The values in a list such as ``0.1,0.2`` or ``0,0.1:0.5:0.1``, whose commas must be separators.

    >>> read_numbers("decay", "0,0.1:0.3:0.1", []), read_numbers("duration", "1,000,000", [], whole=True)
    ([0, 0.1, 0.2, 0.3], [1000000])
    """
    words = [word.strip() for word in text.split(",")]
    padded = any(re.fullmatch(r"0\d+", word) for word in words[1:])
    if whole and len(words) > 1 and _THOUSANDS.fullmatch(text.strip()):
        if padded and _is_one_number(words):
            return [read_count(name, text)]
        if padded or len(words[0]) == 1:
            raise InputError(
                f"{name} {text} could be one number or a list. Write numbers without marks for thousands, "
                "such as 1500000 or 1.5e6."
            )
    elif padded:
        raise InputError(
            f"{name} {text} seems to have a decimal comma or marks for thousands, and commas separate "
            "values here. Write a list such as 0.01,0.05 or 1000,2000."
        )
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}" if whole else r"\d+,\d+", text.strip()):
        one = text.replace(",", "" if whole else ".")
        notices.append(f"{name} {text} is read as two values, {' and '.join(words)}. For one, write {one}.")
    read = (lambda word: read_count(name, word)) if whole else read_number
    return [value for word in words for value in read_range(name, word) or [read(word)]]


def _is_one_number(groups: list[str]) -> bool:
    """100,000,200,000 is more likely two numbers than one; after a group of zeros, only zeros are sure."""
    return len(groups) <= 3 or set(groups[2:]) == {"000"}


def read_range(name: str, text: str) -> list[Any] | None:
    """The values of ``START:STOP:STEP``, with both ends; a step such as ``x10`` multiplies.

    >>> read_range("c", "0.1:0.35:0.1"), read_range("duration", "1e2:1e4:x10"), read_range("c", "0.1")
    ([0.1, 0.2, 0.3], [100, 1000, 10000], None)
    """
    if not (match := _RANGE.fullmatch(text.strip())):
        return None
    advice = "Write START:STOP:STEP in rising order, such as 0.1:0.5:0.1, or 10:1000:x10 to multiply."
    if match[4] is None:
        raise InputError(f"The range {text} of {name} has no step. {advice}")
    start, stop, step = (Decimal(match[group]) for group in (1, 2, 4))
    multiplies = bool(match[3])
    if not multiplies and _is_step_first(start, stop, step):
        raise InputError(
            f"The range {text} of {name} seems to have its step in the middle, as in NetLogo and MATLAB. "
            f"Here the step comes last: write {match[1]}:{match[4]}:{match[2]}."
        )
    if stop < start or (step <= 1 or start <= 0 if multiplies else step <= 0):
        raise InputError(f"The range {text} of {name} never reaches its end. {advice}")
    steps = (stop / start).ln() / step.ln() + Decimal("1e-20") if multiplies else (stop - start) / step
    if steps >= MOST_VALUES:
        raise InputError(f"The range {text} of {name} has over {MOST_VALUES:,} values. Take a longer step.")
    if 0 < steps < 1:
        raise InputError(f"The range {text} of {name} passes its end in one step. {advice}")
    values = (start * step**k if multiplies else start + step * k for k in range(int(steps) + 1))
    return [int(value) if value == int(value) else float(value) for value in values]


def _is_step_first(start: Decimal, second: Decimal, third: Decimal) -> bool:
    """Whether START:STEP:STOP gives several values, and more than START:STOP:STEP does."""
    if second <= 0 or third < start + second:
        return False
    return third <= 0 or math.floor((third - start) / second) > math.floor((second - start) / third)


def split_words(text: str) -> list[str]:
    """Split at the commas that are outside braces.

    >>> split_words("equal, uniform:0:{0.2,0.3}")
    ['equal', 'uniform:0:{0.2,0.3}']
    """
    return [word.strip() for word in re.split(r",(?![^{}]*\})", text)]


def expand_fields(name: str, text: str, notices: list[str]) -> list[str]:
    """Every combination of the fields that are listed in braces.

    >>> expand_fields("network", "er:{10,20}:{0.1:0.2:0.1}", [])
    ['er:10:0.1', 'er:10:0.2', 'er:20:0.1', 'er:20:0.2']
    """
    if not re.match(r"\s*[\w-]+:[^\\/]*$", text):  # a path may have braces of its own
        return [text]
    return expand_braces(name, text, notices)


def expand_braces(name: str, text: str, notices: list[str]) -> list[str]:
    """Likewise, in text that cannot be a path."""
    parts = _BRACES.split(text)
    choices = [
        [str(value) for value in _field_values(name, part, notices)] if at % 2 else [part]
        for at, part in enumerate(parts)
    ]
    if math.prod(map(len, choices)) > MOST_VALUES:
        raise InputError(f"{name} {text} has over {MOST_VALUES:,} combinations. Give fewer values.")
    return ["".join(combination) for combination in product(*choices)]


def _field_values(name: str, text: str, notices: list[str]) -> list[Any]:
    if re.search(r"(?<![\d.])[1-9]\d{0,2}\.000(?![\d.])", text):
        raise InputError(f"{name} has the field {{{text}}}. Write numbers without marks for thousands.")
    # {100,200} is how fields are meant to be listed, so only a pair that begins with 0 gets a notice.
    return read_numbers(name, text, notices if text.startswith("0,") else [])
