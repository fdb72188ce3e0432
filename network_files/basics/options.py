"""The options that settle an ambiguous file, stated once for Python, the flags and the page."""

import codecs
import os
import re
from dataclasses import dataclass, field, fields
from typing import Any

from agents.errors import InputError

__all__ = ["FORMATS", "ReadOptions"]

FORMATS = (
    *("edgelist", "matrix", "adjlist", "gml", "graphml", "gexf", "pajek", "mtx", "mat", "json"),
    *("dl", "dot", "gal", "gdf", "lgl", "metis", "multiline", "sif"),
)
DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "pipe": "|"}
ANSWERS = {"yes": True, "true": True, "no": False, "false": False}


def _option(help: str, choices: tuple[str, ...] | None = None) -> Any:
    return field(default=None, metadata={"help": help, "choices": choices})


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. None lets the content decide, and every option can be given as text.

    Each of ``dataclasses.fields(ReadOptions)`` has ``help`` and ``choices`` in its metadata.
    """

    format: str | None = _option("how the file is laid out", FORMATS)
    header: bool | str | None = _option("whether a table's first row names its columns", ("yes", "no"))
    delimiter: str | None = _option("what separates columns: comma, semicolon, tab, space or one character")
    columns: str | None = _option(
        "the columns of an edge's ends and weight, by name or number: from,to or 2,3,4; "
        "with the format adjlist, those of a person and of all whom they name"
    )
    comments: bool | str | None = _option("whether # and % begin comments in a table", ("yes", "no"))
    encoding: str | None = _option("the text encoding, such as utf-8, cp1250 or shift_jis")
    member: str | None = _option("which file of a zip, sheet of a workbook, variable or relation")
    ties: str | None = _option("which values stand for a tie: all, nonzero, or codes such as 1,11")
    nodes: str | None = _option("a table of nodes to join: a file, a part of the zip or workbook, or none")
    groups: str | None = _option(
        "the column within which people are numbered, such as class; class:4b for one of them; or none"
    )
    nobody: str | None = _option("the numbers that name nobody in a survey, such as 0,99; or none")

    def __post_init__(self) -> None:
        for option in fields(self):
            value = getattr(self, option.name)
            if value is not None:
                object.__setattr__(self, option.name, _standard(option.name, value))

    @classmethod
    def from_keywords(cls, keywords: dict[str, Any]) -> "ReadOptions":
        """Like the constructor, but an unknown option is refused with an ``InputError``."""
        known = [option.name for option in fields(cls)]
        for name in keywords:
            if name not in known:
                raise InputError(f"{name!r} is not a reading option. The options are {', '.join(known)}.")
        return cls(**keywords)

    def for_files(self) -> list[str]:
        """The names of those that are set, apart from the two that a table of nodes uses."""
        names = (option.name for option in fields(self) if option.name not in ("nodes", "encoding"))
        return [name for name in names if getattr(self, name) is not None]


def _standard(name: str, value: Any) -> Any:
    if name in ("header", "comments"):
        if str(value).lower() not in ANSWERS:
            raise InputError(f"{name} must be yes or no, not {value!r}.")
        return ANSWERS[str(value).lower()]
    if name in ("columns", "ties", "groups", "nobody") and isinstance(value, list | tuple):
        value = ",".join(map(str, value))
    elif (name in ("ties", "groups", "nobody") and isinstance(value, int | float)) or (
        name == "nodes" and isinstance(value, os.PathLike)
    ):
        value = str(value)
    if not isinstance(value, str) or not value:
        raise InputError(f"{name} must be text, not {value!r}.")
    if name == "format":
        value = value.lower()
        if value not in FORMATS:
            raise InputError(f"format must be one of {', '.join(FORMATS)}, not {value!r}.")
    elif name == "delimiter":
        value = DELIMITERS.get(value.lower(), value)
        if len(value) != 1 or value in '"\r\n':
            raise InputError(
                f"delimiter must be comma, semicolon, tab, space or one character, not {value!r}."
            )
    elif name == "columns" and "," not in value:
        raise InputError(f"columns must name two or more columns, such as from,to or 2,3,4, not {value!r}.")
    elif name == "ties":
        value = value.lower().replace(" ", "")
        if not re.fullmatch(r"all|nonzero|-?\d+(\.\d+)?(,-?\d+(\.\d+)?)*", value):
            raise InputError(f"ties must be all, nonzero, or values such as 1,11, not {value!r}.")
    elif name == "encoding":
        try:
            "a".encode(value)
        except (LookupError, ValueError):
            raise InputError(f"encoding must be a name such as utf-8 or cp1252, not {value!r}.") from None
        value = codecs.lookup(value).name
    return value
