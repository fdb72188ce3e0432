"""Solara's HTML document, with a language, pinch zoom, and words for as long as the page is not there."""

import re
from functools import cache
from html import escape
from pathlib import Path

TITLE = "Adaptive opinion dynamics"

_HERE = Path(__file__).parent
_VIEWPORT = '<meta name="viewport" content="width=device-width, initial-scale=1">'
_WAITING = """
<div id="dw-loading" role="status">Loading…<noscript> This page needs JavaScript.</noscript></div>
<div id="dw-notice" role="status"></div>
"""


def _head() -> str:
    style, script = ((_HERE / name).read_text(encoding="utf-8") for name in ("boot.css", "boot.js"))
    return f"{_VIEWPORT}<style>{style}</style><script>{script}</script>"


@cache
def page_document(root_path: str) -> str:
    from solara.server import server

    document = server.read_root("/", root_path) or ""
    for pattern, new in (
        (r"<html>", '<html lang="en">'),
        (r'<meta name="viewport"[^>]*>', _head()),
        (r"(?=<div id=\"app\")", _WAITING),
    ):
        if not (found := re.search(pattern, document)):
            raise RuntimeError(f"This version of Solara has no {pattern} in its document.")
        document = document[: found.start()] + new + document[found.end() :]
    return document


@cache
def board_document() -> str:
    template = (_HERE.parent / "classroom" / "static" / "board.html").read_text(encoding="utf-8")
    return template.replace("<!-- head -->", _head()).replace("<!-- waiting -->", _WAITING)


def message_document(words: str) -> str:
    return (
        f'<!doctype html><html lang="en"><title>{TITLE}</title>{_VIEWPORT}<main>{escape(words)}</main></html>'
    )
