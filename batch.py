"""The command line for experiments. Try ``python batch.py --help``."""

import io
import os
import sqlite3
import sys
from collections.abc import Sequence

from experiments.running.tasks import THREAD_LIMITS


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    for name, limit in THREAD_LIMITS.items():  # before NumPy loads: idle BLAS threads spin on our cores
        os.environ.setdefault(name, limit)
    for stream in (sys.stdout, sys.stderr):  # a legacy code page has no Greek letters
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")

    from experiments.cli.commands import BAD_INPUT, COMMANDS, FAILED, INTERRUPTED
    from experiments.cli.flags import make_parser
    from model.errors import InputError

    try:
        arguments = sys.argv[1:] if arguments is None else arguments
        parser = make_parser(arguments)
        options = vars(parser.parse_args(arguments))
        command = options.pop("command")
        if command is None:
            parser.print_help()
            return BAD_INPUT
        return COMMANDS[command](**options)
    except (InputError, OSError, sqlite3.Error) as error:
        from experiments.storage.folder import trouble

        remedy = f". {trouble(error)}" if isinstance(error, sqlite3.OperationalError) else ""
        print(f"Error: {error}{remedy}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return INTERRUPTED


if __name__ == "__main__":
    sys.exit(main())
