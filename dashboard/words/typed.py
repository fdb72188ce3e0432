"""Read values as people type them, and give messages in the words that the page shows."""

import re
from collections.abc import Mapping
from typing import Any

from model.errors import InputError

LONGEST_VALUE = 1000
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:([,. '])\d{3})(?:\1\d{3})*")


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
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text


def in_page_words(message: str, labels: Mapping[str, str]) -> str:
    """``message`` with the labels of controls in place of their names in Python. Quoted text is left."""

    def relabel(match: re.Match[str]) -> str:
        word = match[0]
        is_subject = match.start() == 0 and message.startswith(" must ", match.end())
        return labels[word] if word in labels and ("_" in word or is_subject) else word

    return re.sub(r"(?<!\w)'[^']*'|(?<![\w.-])\w+(?![\w=]|\.\w)", relabel, message)
