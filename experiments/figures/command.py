"""The ``plot`` command. Its flags import nothing heavy, so that help appears at once."""

import argparse
from pathlib import Path
from typing import Any

from model.errors import InputError

FORMATS = ("png", "pdf", "svg")


def _words(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]


def _whole(text: str) -> int | str:
    """Anything else stays text, for the check of workers to refuse by name."""
    return int(text) if text.isdecimal() else text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the folder and every flag."""
    parser.add_argument("folder", type=Path, metavar="DIR")
    listed: dict[str, Any] = {"type": _words, "action": "extend"}
    what = parser.add_argument_group(
        "what is drawn",
        "Any column of results.csv will do. What you leave out is chosen from what was swept.",
    )
    what.add_argument(
        "--kind",
        default="line",
        metavar="KIND",
        help="line (default) | heatmap | bifurcation (needs run --keep opinions) | history (--keep history)",
    )
    what.add_argument("--x", metavar="COLUMN", help="the horizontal axis")
    what.add_argument(
        "--y", **listed, metavar="MEASURE", help="one or more; in a history, 'opinion' is the density"
    )
    what.add_argument(
        "--by", metavar="COLUMN", help="a curve for each value, a heatmap's other axis, or none"
    )
    what.add_argument("--panels", **listed, metavar="ACROSS[,DOWN]", help="a panel for each value, or none")
    what.add_argument("--paired", action=argparse.BooleanOptionalAction, help="draw adaptive minus baseline")
    what.add_argument(
        "--where", nargs="+", action="extend", metavar="COLUMN=VALUE", help="only these runs, as in c=0.1,0.2"
    )
    what.add_argument("--network", nargs="+", action="extend", metavar="NAME", help="only these networks")

    files = parser.add_argument_group("the files")
    files.add_argument("--out", type=Path, metavar="FOLDER", help="where they go (default: DIR/figures)")
    files.add_argument("--format", **listed, metavar="NAME", help="of png, pdf and svg (default: png,pdf)")
    files.add_argument("--no-title", dest="title", action="store_false", help="leave the title out")
    files.add_argument(
        "--no-footnote", dest="footnote", action="store_false", help="leave the caption to index.html"
    )
    files.add_argument("--workers", type=_whole, metavar="N", help="processes (default: every core)")


def run(
    folder: Path,
    network: list[str] | None = None,
    workers: int | None = None,
    *,
    where: list[str] | None = None,
    out: Path | None = None,
    format: list[str] | None = None,
    title: bool = True,
    footnote: bool = True,
    **request: Any,
) -> int:
    """Draw the figures, and return the exit status."""
    from experiments.figures.gallery import Files, draw_gallery
    from experiments.figures.views import Request

    choices: dict[str, list[str]] = {}
    for choice in where or ():
        name, equals, values = choice.partition("=")
        if not equals:
            raise InputError(f"--where takes COLUMN=VALUE, as in decay=0.1, not {choice!r}.")
        choices.setdefault(name.strip(), []).extend(_words(values))
    formats = tuple(dict.fromkeys(name.lower().lstrip(".") for name in format or FORMATS[:2]))
    if unknown := [name for name in formats if name not in FORMATS]:
        raise InputError(f"--format takes {', '.join(FORMATS)}, not {unknown[0]!r}.")
    files = Files(out, formats, title, footnote)
    index, figures = draw_gallery(folder, network, workers, Request(**request), choices, files, report=print)
    each = " and ".join(formats).upper().replace(" AND ", " and ")
    print(f"Drew {figures:,} {'figure,' if figures == 1 else 'figures, each'} as {each}. Open {index}")
    return 0
