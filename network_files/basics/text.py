"""Bytes to text: the one place that deals with encodings and line endings."""

import codecs
import re
from collections.abc import Iterator, Sequence

from agents.errors import InputError

__all__ = ["NUMBER", "decode", "line_at", "listed", "numbered_lines", "shown", "whole_number"]

NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?", re.ASCII)

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w-]+)")
BINARY = re.compile(r"[\x00-\x08\x0e-\x1b\ud800-\udfff]")
BLOCK = 2**20


def decode(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """Return the text with ``\\n`` for every line ending, and a note if its encoding had to be assumed."""
    notes = []
    encoding = encoding or _evident_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding or _is_damaged_utf8(data):
            before = data[: getattr(error, "start", 0)].decode("latin-1")
            raise InputError(
                f"line {line_at(before, len(before))} is not valid {encoding or 'utf-8'} text. The file is "
                "damaged or in another encoding: save it as UTF-8, or give the option encoding."
            ) from None
        text = _windows_text(data)
        example = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
        notes.append(
            f"The file is not UTF-8, so it was read as Windows-1252. If {example[0] if example else ''!r} "
            "looks wrong, give the option encoding, such as cp1250, cp1251 or mac_roman."
        )
    text = text.replace("\ufeff", "").rstrip("\x1a")
    for ending in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(ending, "\n")
    if "\n" not in text:
        text = text.replace("\x85", "\n").replace("\u2028", "\n")
    if found := BINARY.search(text):
        raise InputError(
            f"line {line_at(text, found.start())} holds binary data. The file is damaged, or is not a "
            "network file: save it again as CSV or GraphML."
        )
    return text, notes


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if max(even, odd) > 1 + min(len(data), 4000) / 20 + 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    if declared := DECLARED.match(data):
        name = declared[1].decode()
        try:
            # An editor that saves as UTF-8 leaves the old declaration in place.
            if "<".encode(name) == b"<" and not _is_utf8(data) and codecs.lookup(name).name != "utf-8":
                return name
        except (LookupError, UnicodeError):
            return None
    return None


def _is_utf8(data: bytes) -> bool:
    return data.decode("utf-8", "ignore").encode() == data


def _is_damaged_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken > broken


def _windows_text(data: bytes) -> str:
    """Windows-1252, keeping its five unassigned bytes distinct as Windows itself does."""
    table = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)}
    return data.decode("latin-1").translate(table)


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line with its number, split a block at a time to keep memory small."""
    start, number = 0, 1
    while start < len(text):
        end = text.find("\n", start + BLOCK)
        end = len(text) if end < 0 else end
        lines = text[start:end].split("\n")
        yield from enumerate(lines, number)
        start, number = end + 1, number + len(lines)


def line_at(text: str, position: int) -> int:
    """The number of the line that holds ``text[position]``."""
    return text.count("\n", 0, position) + 1


def shown(value: object) -> str:
    """A piece of a file, quoted and short enough for a message."""
    text = str(value).strip()
    return repr(text if len(text) <= 60 else text[:60] + "…")


def listed(values: Sequence[object], most: int = 12) -> str:
    """The first few, each as ``shown``."""
    return ", ".join(map(shown, values[:most])) + f" and {len(values) - most:,} more" * (len(values) > most)


def whole_number(text: str, line: int, meaning: str) -> int:
    """Read a count or a node's number, also when it is written as ``3.0`` or ``1e+05``."""
    try:
        value = float(text)
    except ValueError:
        value = 0.5
    if not value.is_integer() or abs(value) > 2**53:
        raise InputError(f"line {line} has {shown(text)} where {meaning} should be. Correct that line.")
    return int(value)
