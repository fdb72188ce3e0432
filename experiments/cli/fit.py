"""The command ``fit``. It imports nothing heavy until it runs."""

import argparse
import signal
import sys
from dataclasses import fields
from pathlib import Path
from typing import Any

from agents.parameters import read_number
from experiments.planning.notation import Typed, split_words
from model.errors import InputError

_PICTURES = (".png", ".pdf", ".svg")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "A parameter's flag holds it (--mu 0.1), or fits it in a range (--noise 0:0.2)."
    add = parser.add_argument
    add("network", nargs="?", metavar="NETWORK", help="a name or a file; without it, the pairs that met")
    add("--network-seed", type=Typed, metavar="S", help="which random graph the data belong to")
    add("--figure", type=Path, metavar="FILE.png", help="save the figure, as PNG, PDF or SVG")
    add("--table", type=Path, metavar="FILE.csv", help="save the table")
    purpose = "an option for reading the meetings or waves, as in member=Sheet2"
    add("--reading", action="append", metavar="OPTION=VALUE", help=purpose)

    add = parser.add_argument_group("from a log of meetings").add_argument
    add("--meetings", metavar="FILE", help="a table with the columns first, second and compromised")
    add("--initial-opinions", metavar="FILE|attribute:NAME", help="these add c, mu and softness to the fit")

    add = parser.add_argument_group("from waves of opinions").add_argument
    add(
        "--waves",
        nargs="+",
        action="extend",
        metavar="FILE",
        help="one table of them all, or a file for each",
    )
    purpose = "use only each wave's answers, and not who gave them"
    add("--different-people", dest="same_people", action="store_false", help=purpose)
    add("--wave-times", metavar="T,T,...", help="when each wave was taken (default: at even steps)")
    purpose = "the number between the first two waves, or a range (default: 0.1 to 100 for each agent)"
    add("--interactions", type=Typed, action="append", metavar="N|LOW:HIGH", help=purpose)
    purpose = "a variation of your own; its parameters become flags"
    add("--variation", "--variations", type=Typed, action="append", metavar="FILE.py:NAME", help=purpose)
    add("--simulations", type=Typed, metavar="N", help="more make the intervals narrower (default: 4000)")
    add("--seed", type=Typed, metavar="S", help="the simulations' seed (default: 0)")
    add("--out", metavar="DIR", help="keep the simulations here, so that the same command resumes")
    add("--workers", type=Typed, metavar="N", help="local processes (default: every core)")
    add("--scheduler", metavar="ADDRESS", help="a Dask scheduler, such as tcp://HOST:8786")
    add("--quiet", dest="progress", action="store_false", help="show no progress")


def run(figure: Path | None, table: Path | None, **flags: Any) -> bool:
    """Fit, print and save. Returns whether every simulation could be done."""
    from experiments.api import SweepError
    from experiments.fitting.api import fit

    figure, table = figure and figure.expanduser(), table and table.expanduser()
    if figure and figure.suffix.lower() not in _PICTURES:
        raise InputError(f"--figure needs a name that ends in {', '.join(_PICTURES)}, not {figure.name}.")
    for path in filter(None, (figure, table)):
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"Cannot write {path}. Name a file in a folder that exists.")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        result = fit(**_arguments({name: value for name, value in flags.items() if value is not None}))
    except SweepError as error:
        print(error, file=sys.stderr)
        return False
    print(result)
    if table:
        result.table.to_csv(table)
    if figure:
        import matplotlib

        from experiments.figures.style import figure_style

        matplotlib.use("agg")
        with figure_style():
            result.plot().savefig(figure)
    return True


def _arguments(flags: dict[str, Any]) -> dict[str, Any]:
    """Those of ``fit``. As in the other commands, the flags for reading files are the network's."""
    from experiments.fitting.api import load_one_network
    from network_files.basics.options import ReadOptions

    for name, value in flags.items():
        if isinstance(value, list) and name not in ("waves", "reading", "variation"):
            if len(value) > 1:
                raise InputError(f"{name} is given twice. Give one value to hold it, or LOW:HIGH to fit it.")
            flags[name] = value[0]
    if "wave_times" in flags:
        flags["wave_times"] = [read_number(word) for word in split_words(flags["wave_times"])]
    options = [option.partition("=") for option in flags.pop("reading", ())]
    if not all(equals for _, equals, _ in options):
        raise InputError("--reading takes OPTION=VALUE, as in member=Sheet2 or delimiter=tab.")
    flags["reading"] = {name.strip(): value for name, _, value in options}
    flags["variations"] = flags.pop("variation", None)
    names = ("largest_component", *(option.name for option in fields(ReadOptions)))
    if of_network := {name: flags.pop(name) for name in names if name in flags}:
        if "network" not in flags:
            raise InputError(
                f"--{next(iter(of_network)).replace('_', '-')} is for the network, and none is given. "
                "For the file of meetings, use --reading OPTION=VALUE."
            )
        flags["network"] = load_one_network(flags["network"], flags.get("network_seed"), flags, **of_network)
    return flags
