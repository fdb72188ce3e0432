"""Read values as people type them, and give messages in the words that the page shows."""

import re
from collections.abc import Mapping
from typing import Any

from agents.parameters import read_number
from model.errors import InputError

LONGEST_VALUE = 1000
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:([,. '])\d{3})(?:\1\d{3})*")
_PAGE_PHRASES = {
    "Leave out the option directed": "Switch directions off",
    "leave out the option directed": "switch directions off",
    "True or False, or 1 or 0": "1 or 0",
    "True or False": "yes or no",
    " or None": " or left empty",
    "as in [0.1, 0.9] or '0.1+0.9'": "as in 0.1+0.9",
    "divide it by N": "divide it by how many there are in all",
}


def read_typed(value: Any, *, whole: bool = False) -> Any:
    """A number if the text is one, with a decimal point or comma; otherwise the text, to be checked.

    Only a ``whole`` number can have marks between its thousands, so 1,000 is never a doubtful case.

    >>> read_typed("0,25"), read_typed("1,000", whole=True), read_typed("er:50:0,2")
    (0.25, 1000, 'er:50:0.2')
    """
    if not isinstance(value, str):
        return value
    if len(value) > LONGEST_VALUE:
        raise InputError(f"A value can have at most {LONGEST_VALUE:,} characters.")
    text = value.strip()
    if whole and _THOUSANDS.fullmatch(text):
        text = re.sub(r"\D", "", text)
    elif not text.startswith(("[", "attribute:")):
        text = re.sub(r"(?<![^\d:+-]),(?=\d)", ".", text)
    return read_number(text)


def as_typed(message: str, typed: Any) -> str:
    """A refusal that ends with a number, with that number as it was typed.

    >>> as_typed("seed must be small, not 1000000000000.0.", "1e12")
    'seed must be small, not 1e12.'
    """
    if not isinstance(typed, str):
        return message
    return re.sub(r"(?<=, not )[-+\d.e]+(?=\.( |$))", lambda _: typed.strip()[:80], message, count=1)


def in_page_words(message: str, labels: Mapping[str, str]) -> str:
    """``message`` with the labels of controls in place of their names in Python. Quoted text is left."""

    def relabel(match: re.Match[str]) -> str:
        word = match[0]
        is_subject = match.start() == 0 and message.startswith((" must ", " has no effect"), match.end())
        return labels[word] if word in labels and ("_" in word or is_subject) else word

    for python, page in _PAGE_PHRASES.items():
        message = message.replace(python, page)
    return re.sub(r"(?<!\w)'[^']*'|(?<![\w.-])\w+(?![\w=]|\.\w)", relabel, message)
