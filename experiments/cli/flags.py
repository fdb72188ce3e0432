"""The command line's grammar. It imports nothing heavy, so that help appears at once."""

import argparse
import difflib
import re
from pathlib import Path
from typing import Any, NoReturn

from experiments.planning.setting import BUILT_IN_RULES
from experiments.planning.sweep import DEFAULT_REPEATS, presets, reading_options
from model.errors import InputError
from model.parameters import PARAMETERS, SELECTIONS, WEIGHT_DISTRIBUTIONS
from model.version import __version__

_EXAMPLES = """examples:
  %(prog)s run --out results/first
  %(prog)s run --out results/mine --network er:200:0.05 my.gexf --c 0.1,0.2,0.3 --repeats 20
  %(prog)s run paper --dry-run
  %(prog)s plot results/first

exit status: 0 done; 1 a run failed, a worker died or the sweep had to stop; 2 bad input; 130 interrupted"""
_NETWORK_HELP = "a name such as karate, complete:100, er:100:0.1, cycle:1000:10 or caltech, or a file"


class _Parser(argparse.ArgumentParser):
    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Refuse an unknown flag here, in the command's own parser, which knows the near misses."""
        options, unknown = super().parse_known_args(args, namespace)
        if unknown:
            near = difflib.get_close_matches(unknown[0].partition("=")[0], self._option_string_actions, n=1)
            if near:
                raise InputError(f"Unknown flag {unknown[0]}. Did you mean {near[0]}?")
            self.error(f"Unexpected {unknown[0]!r}. Write a list of values without spaces, such as 0.1,0.2")
        return options, unknown

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def _number(text: str) -> Any:
    """Text that is no number stays text, for the sweep's own check to refuse by name."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            pass
    return text


def _words(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]


def _rules(text: str) -> list[str]:
    """A comma ends a rule only after a whole one, so that a path may contain commas."""
    whole = "|".join((*BUILT_IN_RULES["weight_rule"], r".+?\.py(?::\w+)?", ".+"))
    return re.findall(rf"\s*({whole})\s*(?:,|$)", text) or [text]


def _numbers(text: str) -> list[Any]:
    return [_number(word) for word in _words(text)]


def make_parser() -> argparse.ArgumentParser:
    """The parser of every command."""
    parser = _Parser(
        description="Experiments with the adaptive edge-weighted Deffuant-Weisbuch model.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"adaptive-dw {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        # An abbreviation that works today would break when a flag is added.
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    _add_run_flags(command("run", "run a sweep, or resume or extend one"))

    plot = command("plot", "draw a sweep's figures, with an index.html to browse them")
    plot.add_argument("folder", type=Path, metavar="DIR")
    plot.add_argument("--network", nargs="+", action="extend", metavar="NAME", help="draw only these")
    plot.add_argument("--workers", type=_number, metavar="N", help="processes (default: every core)")

    claims = command("claims", "check the paper's claims against a sweep")
    claims.add_argument("folder", type=Path, metavar="DIR")

    replay = command("replay", "rerun one row exactly; save its trajectory plot and final state")
    replay.add_argument("folder", type=Path, metavar="DIR")
    replay.add_argument("run_id", metavar="RUN_ID", help="from the run_id column of results.csv")
    for name in BUILT_IN_RULES:
        replay.add_argument(_flag(name), metavar="FILE.py:FUNCTION", help="where the run's own rule is now")

    inspect = command("inspect", "show how a network is understood")
    inspect.add_argument("network", metavar="NETWORK", help=_NETWORK_HELP)
    inspect.add_argument("--json", action="store_true", help="print JSON")
    inspect.add_argument(
        "--seed", type=_number, default=0, metavar="S", help="for a random graph (default: 0)"
    )
    _add_reading_flags(inspect)
    return parser


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _add_run_flags(run: argparse.ArgumentParser) -> None:
    run.add_argument(
        "sweep",
        nargs="?",
        metavar="PRESET|FILE.toml",
        help=f"one of {', '.join(presets())}, or a file; flags override it. "
        "Without it, and without a network or parameter, quick runs",
    )
    run.add_argument("--out", type=Path, metavar="DIR", help="the folder for the results")
    run.add_argument("--dry-run", action="store_true", help="check the sweep and count its runs")

    table = run.add_argument_group("the table")
    table.add_argument("--network", nargs="+", action="extend", metavar="NAME", help=_NETWORK_HELP)
    for flag, purpose in (
        ("--repeats", f"runs of each parameter set (default: {DEFAULT_REPEATS})"),
        ("--graphs", "random graphs that the repeats share (default: one for each repeat)"),
        ("--seed", "the sweep's seed (default: 0)"),
        ("--sample", "run only this many rows, drawn at random from the table"),
    ):
        table.add_argument(flag, type=_number, metavar="N", help=purpose)
    table.add_argument(
        "--baseline", action=argparse.BooleanOptionalAction, help="add the runs without adaptation (default)"
    )
    table.add_argument(
        "--initial-opinions", metavar="FILE|attribute:NAME", help="instead of uniform random opinions"
    )

    values = run.add_argument_group(
        "parameters", "Each takes a list, such as 0.1,0.2. Every combination runs."
    )

    def listed(*flags: str, kind: Any, metavar: str, purpose: str) -> None:
        values.add_argument(*flags, type=kind, action="extend", metavar=metavar, help=purpose)

    for name, parameter in PARAMETERS.items():
        # In ASCII, which every console can print.
        limits = f"{parameter.interval.replace('∞', 'inf')}, default {parameter.default:g}"
        purpose = f"{parameter.help} ({limits})"
        listed(_flag(name), _flag(parameter.alias), kind=_numbers, metavar="X", purpose=purpose)
    listed("--max-interactions", kind=_numbers, metavar="N", purpose="the bailout time (default 1e8)")
    for name, choices in (
        ("weight_distribution", (*WEIGHT_DISTRIBUTIONS, "pareto:SHAPE")),
        ("selection", SELECTIONS),
        *((name, (*names, "FILE.py:FUNCTION")) for name, names in BUILT_IN_RULES.items()),
    ):
        purpose = f"{' | '.join(choices)} (default {choices[0]})"
        listed(
            _flag(name), kind=_rules if name in BUILT_IN_RULES else _words, metavar="NAME", purpose=purpose
        )
    _add_reading_flags(run)

    where = run.add_argument_group("where to run")
    where.add_argument("--workers", type=_number, metavar="N", help="local processes (default: every core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler, such as tcp://HOST:8786")
    where.add_argument("--quiet", action="store_true", help="show no progress")


def _add_reading_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("network files", "A file's content decides, unless it is ambiguous.")
    group.add_argument(
        "--largest-component", action="store_true", default=None, help="keep only the largest component"
    )
    for option in reading_options():
        choices = option.metadata["choices"]
        purpose = option.metadata["help"] + (f": {' | '.join(choices)}" if choices else "")
        group.add_argument(_flag(option.name), help=purpose.replace("%", "%%"))
