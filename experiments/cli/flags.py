"""The command line's grammar. It imports nothing heavy, so that help appears at once."""

import argparse
import difflib
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from agents.declarations import Parameter
from experiments.cli.fit import add_arguments as add_fit_flags
from experiments.figures.command import add_arguments as add_plot_flags
from experiments.planning.notation import Typed
from experiments.planning.setting import OPINION_OPTIONS, parameters_of
from experiments.planning.sweep import DEFAULT_REPEATS, declared_by, presets, reading_options, variations_in
from experiments.planning.values import NUMERIC
from model.catalogue import Catalogue, catalogue
from model.errors import InputError
from model.version import __version__

_EXAMPLES = """examples:
  %(prog)s run --out results/first
  %(prog)s run --out results/mine --network er:200:0.05 my.gexf --c 0.1:0.5:0.1 --repeats 20
  %(prog)s run paper --dry-run
  %(prog)s plot results/first

exit status: 0 done; 1 a run failed, differs or is missing, or a worker died; 2 bad input; 130 interrupted"""
_NETWORK_HELP = "a name such as karate, complete:100, er:100:0.1, cycle:1000:10 or caltech, or a file"
_CODE_HELP = "where the folder's own code is now, if it has moved"
_LISTED: dict[str, Any] = {"type": Typed, "action": "append"}
_NETWORKS: dict[str, Any] = {"nargs": "+", "action": "extend", "metavar": "NAME"}


class _Parser(argparse.ArgumentParser):
    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Refuse an unknown flag here, in the command's own parser, which knows the near misses."""
        options, unknown = super().parse_known_args(args and self._joined(args), namespace)
        if unknown:
            near = difflib.get_close_matches(unknown[0].partition("=")[0], self._option_string_actions, n=1)
            if near or unknown[0].startswith("--"):
                guess = f" Did you mean {near[0]}?" if near else f" See '{self.prog} --help'."
                own = " A parameter of your own needs its --variation." * self.prog.endswith((" run", " fit"))
                raise InputError(f"Unknown flag {unknown[0]}.{guess}{own}")
            self.error(f"Unexpected {unknown[0]!r}. Write a list of values without spaces, such as 0.1,0.2")
        return options, unknown

    def _joined(self, words: Sequence[str]) -> list[str]:
        """Let a value begin with a minus, and a flag take the several names that a shell makes of braces."""
        joined: list[str] = []
        flag, takes_more = "", False
        for word in words:
            action = self._option_string_actions.get(joined[-1]) if joined else None
            if action and action.nargs is None and not re.match(r"-(?![\d.])", word):
                flag, takes_more = joined[-1], action.metavar in ("NAME", "FILE.py:NAME")
                joined[-1] += f"={word}"
            elif action and action.nargs == "?" and (word in presets() or word.endswith(".toml")):
                joined[-1:] = f"{joined[-1]}={action.const}", word
            elif takes_more and ":" in word[2:] and not word.startswith("-") and not word.endswith(".toml"):
                joined.append(f"{flag}={word}")
            else:
                takes_more = False
                joined.append(word)
        return joined

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")


def make_parser(arguments: Sequence[str] = ()) -> argparse.ArgumentParser:
    """The parser of every command. The variations that ``arguments`` name bring flags of their own."""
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

    catalogues = _catalogues(arguments)
    runs_first = list(arguments[:1]) == ["run"]
    _add_run_flags(command("run", "run a sweep, or resume or extend one"), catalogues * runs_first)

    merge = command("merge", "join shards, or other result folders that agree, into one folder")
    merge.add_argument("folders", type=Path, nargs="+", metavar="DIR", help="these are left as they are")
    merge.add_argument(
        "--out", type=_folder, required=True, metavar="DIR", help="a new folder, or one to add to"
    )

    add_plot_flags(command("plot", "draw a sweep's figures, with an index.html to browse them"))

    claims = command("claims", "check the paper's claims against a sweep")
    claims.add_argument("folder", type=Path, metavar="DIR")

    replay = command("replay", "rerun one row exactly; save its trajectory plot and final state")
    replay.add_argument("folder", type=Path, metavar="DIR")
    replay.add_argument("run_id", metavar="RUN_ID", help="from the run_id column of results.csv")
    replay.add_argument("--out", type=Path, metavar="FOLDER", help="default: DIR/replays/RUN_ID")
    replay.add_argument("--code", "--variation", action="append", metavar="FILE.py:NAME", help=_CODE_HELP)
    for name, parameter in catalogue().parameters.items():
        if parameter.kind == "rule":
            replay.add_argument(_flag(name), metavar="FILE.py:FUNCTION", help="likewise, for this rule")

    _add_remove_flags(command("remove", "take runs, or what was kept of them, out of a folder"))

    fit = command("fit", "estimate the parameters from a log of meetings, or from waves of opinions")
    add_fit_flags(fit)
    _add_reading_flags(fit)
    for parameter in (catalogues[0] if catalogues and not runs_first else catalogue()).parameters.values():
        if taken := [flag for flag in _flags(parameter) if flag in fit._option_string_actions]:
            raise InputError(
                f"{taken[0]} is already a flag of 'fit'. Rename your parameter {parameter.name}."
            )
        _add_parameter(fit, parameter, argparse.SUPPRESS)

    inspect = command("inspect", "show how a network is understood")
    inspect.add_argument("network", metavar="NETWORK", help=_NETWORK_HELP)
    inspect.add_argument("--json", action="store_true", help="print JSON")
    inspect.add_argument("--seed", type=Typed, default=0, metavar="S", help="for a random graph (default: 0)")
    inspect.add_argument("--directed", action="store_true", help="keep the directions")
    inspect.add_argument(
        "--initial-opinions", metavar="FILE|attribute:NAME", help="show how these are read too"
    )
    _add_reading_flags(inspect)
    return parser


def _folder(text: str) -> Path:
    if not text.strip():  # as from a variable that was never set
        raise argparse.ArgumentTypeError("it is empty. For the current folder, write a point")
    return Path(text)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _catalogues(arguments: Sequence[str]) -> list[Catalogue]:
    """Those of the variations in the flags or, failing that, in the sweep file."""
    if list(arguments[:1]) not in (["run"], ["fit"]):
        return []
    early = _Parser(add_help=False, allow_abbrev=False)
    early.add_argument("--variation", "--variations", **_LISTED, metavar="FILE.py:NAME")
    given = argparse.ArgumentParser.parse_known_args(early, early._joined(arguments))[0].variation
    if given:
        return [declared_by(given)]
    files = [Path(word).expanduser() for word in arguments if word.lower().endswith(".toml")]
    return [found for file in files if file.is_file() for found in variations_in(file)]


def _add_run_flags(run: argparse.ArgumentParser, catalogues: list[Catalogue]) -> None:
    run.add_argument(
        "sweep",
        nargs="?",
        metavar="PRESET|FILE.toml|FOLDER",
        help=f"one of {', '.join(presets())}, or a file, which flags override; or a result folder, whose "
        "sweep is done afresh and compared. Without it, and without a network or parameter, the "
        "folder's own sweep resumes, or else quick runs",
    )
    run.add_argument("--out", type=_folder, metavar="DIR", help="the folder for the results")
    run.add_argument("--dry-run", action="store_true", help="check the sweep, and count its runs and bytes")
    run.add_argument("--code", action="append", metavar="FILE.py:NAME", help=_CODE_HELP)

    table = run.add_argument_group("the table")
    purpose = f"{_NETWORK_HELP}; several as er:{{100,200}}:0.1; a generator as FILE.py:FUNCTION"
    table.add_argument("--network", **_NETWORKS, help=purpose)
    purpose = "a variation of your own; its parameters become flags"
    table.add_argument("--variation", "--variations", **_LISTED, metavar="FILE.py:NAME", help=purpose)
    table.add_argument("--design", metavar="FILE.csv", help="one parameter set a row, kept in that order")
    for flag, purpose in (
        ("--repeats", f"runs of each parameter set (default: {DEFAULT_REPEATS})"),
        ("--graphs", "random graphs that the repeats share (default: one for each repeat)"),
        ("--seed", "the sweep's seed (default: 0)"),
        ("--sample", "run only this many rows, drawn at random from the table"),
    ):
        table.add_argument(flag, type=Typed, metavar="N", help=purpose)
    purpose = "add the runs without adaptation (the default, except with a design)"
    table.add_argument("--baseline", action=argparse.BooleanOptionalAction, help=purpose)

    purpose = "give each point of the design its own graphs and initial opinions (default: shared)"
    table.add_argument("--fresh-starts", action=argparse.BooleanOptionalAction, help=purpose)

    kept = run.add_argument_group(
        "what is kept", "Adding one of these to a folder reruns the runs that lack it."
    )
    purpose = "a function of the finished model, whose name becomes a column; or explain"
    kept.add_argument("--measure", "--measures", **_LISTED, metavar="FILE.py:NAME", help=purpose)
    kept.add_argument(
        "--keep",
        **_LISTED,
        metavar="WHAT",
        help="opinions at the end, history of the measures, or all meetings",
    )
    purpose = (
        "also average each measure over time, after this many interactions or this share of the duration"
    )
    kept.add_argument("--burn-in", type=Typed, metavar="N", help=purpose)

    purpose = "keep opinions and weights at these times, such as 0,1000 or 0:1e4:1e3"
    kept.add_argument("--snapshots", **_LISTED, metavar="T", help=purpose)

    where = run.add_argument_group("where to run")
    where.add_argument("--workers", type=Typed, metavar="N", help="local processes (default: every core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler, such as tcp://HOST:8786")
    where.add_argument("--shard", metavar="K/N", help="do only part K of N, from 1, into a folder of its own")
    where.add_argument("--quiet", action="store_true", help="show no progress")

    values = run.add_argument_group(
        "parameters",
        "Each takes a list such as 0.1,0.2, a range such as 0.1:0.5:0.1, or fields such as "
        "normal:0.2:{0.05,0.1}. Every combination runs.",
    )
    _add_reading_flags(run)
    for name, parameter in {
        k: v for one in (catalogue(), *catalogues) for k, v in parameters_of(one).items()
    }.items():
        if taken := [flag for flag in _flags(parameter) if flag in run._option_string_actions]:
            raise InputError(f"{taken[0]} is already a flag of 'run'. Rename your parameter {name}.")
        _add_parameter(values, parameter, _help(parameter))


def _flags(parameter: Parameter) -> list[str]:
    return list(dict.fromkeys(map(_flag, (parameter.name, parameter.alias))))


def _add_parameter(group: Any, parameter: Parameter, purpose: str) -> None:
    if parameter.kind == "flag":
        form: dict[str, Any] = {"nargs": "?", "const": Typed("true"), "metavar": "yes,no"}
    else:
        form = {"metavar": "N" if parameter.kind == "count" else "X" if parameter.kind in NUMERIC else "NAME"}
    group.add_argument(*_flags(parameter), dest=parameter.name, **_LISTED, **form, help=purpose)


def _help(parameter: Parameter) -> str:
    """In ASCII, which every console can print."""
    default = parameter.default
    default = f"{default:g}" if type(default) in (int, float) else str(default).lower()
    files = {"rule": ["FILE.py:FUNCTION"], "distribution": ["FILE", "attribute:NAME", "FILE.py:FUNCTION"]}
    allowed = " | ".join([*parameter.choices, *files.get(parameter.kind, ())])
    if parameter.kind in NUMERIC and parameter.kind != "count":
        allowed = parameter.interval.replace("∞", "inf").replace("−", "-")
    return f"{parameter.help} ({allowed}{', ' * bool(allowed)}default {default})".replace("%", "%%")


def _add_remove_flags(remove: argparse.ArgumentParser) -> None:
    remove.epilog = "Any parameter's flag selects too, as in --c 0.1,0.2. A run must match all that is given."
    remove.add_argument("folder", type=Path, metavar="DIR")
    remove.add_argument("run_ids", nargs="*", metavar="RUN_ID", help="from the run_id column of results.csv")
    remove.add_argument("--network", **_NETWORKS, help="the runs on these networks")
    remove.add_argument("--variation", **_LISTED, metavar="NAME", help="the runs with this variation")
    purpose = "the runs with these values in any column, as in status=bailed_out"
    remove.add_argument("--where", nargs="+", action="extend", metavar="COLUMN=VALUE", help=purpose)
    purpose = "keep the runs, and drop a measure of your own, burn_in, snapshots or something kept"
    remove.add_argument("--drop", **_LISTED, metavar="WHAT", help=purpose)
    remove.add_argument("--dry-run", action="store_true", help="only show what would go")
    remove.add_argument("--undo", action="store_true", help="put back what the last removal took")
    for parameter in parameters_of(catalogue()).values():
        _add_parameter(remove, parameter, argparse.SUPPRESS)


def _add_reading_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading files", "A file's content decides, unless it is ambiguous.")
    group.add_argument(
        "--largest-component", action="store_true", default=None, help="keep only the largest component"
    )
    for option in reading_options():
        choices = option.metadata["choices"]
        purpose = option.metadata["help"] + (f": {' | '.join(choices)}" if choices else "")
        group.add_argument(_flag(option.name), help=purpose.replace("%", "%%"))
    for name, purpose in OPINION_OPTIONS.items():
        group.add_argument(_flag(name), help=purpose)
