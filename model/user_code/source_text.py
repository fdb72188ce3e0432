"""Read a file that someone typed, such as a rule or a sweep, however their editor saved it."""

import re

__all__ = ["decode_source"]


def decode_source(data: bytes) -> str:
    """The text of UTF-8, UTF-16 or Windows-1252 bytes, with every line ending as a line feed."""
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    return re.sub(r"\r\n?", "\n", text)
