"""What each command does. A command takes its flags as arguments and returns the exit status."""

import json
import logging
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from model.errors import InputError

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def run(
    sweep: str | None,
    out: Path | None,
    dry_run: bool,
    sample: int | None,
    workers: int | None,
    scheduler: str | None,
    quiet: bool,
    code: list[str] | None = None,
    shard: str | None = None,
    **values: Any,
) -> int:
    """Run a sweep, or with ``dry_run`` only count it."""
    from experiments.cli.preview import describe
    from experiments.running.runner import check_workers, execute
    from experiments.storage.comparing import compare
    from experiments.storage.request import plans_for

    check_workers(workers, scheduler)
    out = out and out.expanduser()
    fetch = not dry_run and out is not None
    plans, done = plans_for(sweep, _given(values), out, sample, fetch, code or (), shard)
    if dry_run:
        describe(plans, done, out)
        return 0
    if out is None:
        raise InputError("Name a folder for the results with --out DIR, or count the runs with --dry-run.")
    # A job scheduler ends a job with SIGTERM, which should save as much as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    logging.getLogger("distributed.client").disabled = True  # its tracebacks repeat what the report says
    report = execute(plans, out, workers, scheduler, quiet, done)
    if report.statuses or not report.problems:
        print(report.summary)
    for problem in report.problems:
        print(problem, file=sys.stderr)
    if report.interrupted:
        return INTERRUPTED
    if comparison := None if report.stopped_by else compare(plans, out):
        print(comparison.text, file=sys.stderr if comparison.differing else sys.stdout)
    return FAILED if report.problems or (comparison and comparison.differing) else 0


def merge(folders: list[Path], out: Path) -> int:
    """Join shards, or other folders that agree."""
    from experiments.planning.wording import count
    from experiments.storage import merging

    merged = merging.merge([folder.expanduser() for folder in folders], out.expanduser())
    print(f"Added {count(merged.added, 'run')} to {out}.")
    for line in filter(None, (*merged.notices, merged.lacking)):
        print(line, file=sys.stderr)
    return FAILED if merged.lacking else 0


def _given(flags: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value is not None}


def remove(
    folder: Path,
    run_ids: list[str],
    where: list[str] | None,
    drop: list[str] | None,
    dry_run: bool,
    undo: bool = False,
    **values: Any,
) -> int:
    """Take runs out of a folder, drop what was kept of them, or undo the last of these."""
    from experiments.planning.notation import Typed, split_words
    from experiments.planning.wording import count
    from experiments.storage.removal import LAST_REMOVAL, remove_extras, remove_runs, undo_removal

    folder, chosen = folder.expanduser(), _given(values)
    for choice in where or ():
        name, equals, value = choice.partition("=")
        if not equals:
            raise InputError(f"--where takes COLUMN=VALUE, as in status=bailed_out, not {choice!r}.")
        chosen.setdefault(name.strip(), []).append(Typed(value))
    if bool(drop) + undo + bool(chosen or run_ids) > 1:
        raise InputError(f"--{'undo' if undo else 'drop'} acts on the whole folder, so give it alone.")
    if undo:
        number, notices = undo_removal(folder, dry_run)
        what = count(number, "run") if number else "what was dropped"
        print(f"{'Would put' if dry_run else 'Put'} {what} back into {folder}.", *notices, sep="\n")
        return 0
    if drop:
        names = [word.replace("-", "_") for text in drop for word in split_words(text)]
        what, notices = ", ".join(names), remove_extras(folder, names, dry_run)
    else:
        number, notices = remove_runs(folder, run_ids, chosen, dry_run)
        what = count(number, "run")
    print(f"{'Would remove' if dry_run else 'Removed'} {what} from {folder}.", *notices, sep="\n")
    if not dry_run:
        print(f"'remove {folder} --undo' undoes this. Deleting {folder / LAST_REMOVAL} frees the disk space.")
    return 0


def plot(**options: Any) -> int:
    """Draw the figures."""
    from experiments.figures import command

    return command.run(**options)


def claims(folder: Path) -> int:
    """Check the paper's claims."""
    from experiments.claims import command

    return command(folder)


def replay(folder: Path, run_id: str, out: Path | None = None, **code: Any) -> int:
    """Rerun one row."""
    from experiments.cli.replay import replay_run

    result = replay_run(folder.expanduser(), run_id, code, out and out.expanduser())
    print(f"{run_id}: " + ", ".join(f"{name} {value}" for name, value in result.measures.items()))
    print(result.explanation)
    print("Saved", *result.files, sep="\n  ")
    if result.differences:
        print(f"The replay differs from the stored row: {'; '.join(result.differences)}.", file=sys.stderr)
        return FAILED
    print("The replay matches the stored row.")
    return 0


def fit(**flags: Any) -> int:
    """Fit the model to data."""
    from experiments.cli import fit as command

    return 0 if command.run(**flags) else FAILED


def inspect(network: str, **options: Any) -> int:
    """Show how a network was understood."""
    from experiments.planning.networks import generate
    from experiments.planning.setting import OPINION_OPTIONS
    from experiments.planning.values import is_code, whole_number
    from model.networks import describe_network, explain_opinions, load_network
    from model.user_code.loading import load_code

    as_json, given = options.pop("json"), _given(options)
    opinions, seed = given.pop("initial_opinions", None), whole_number("seed", given.pop("seed", 0))
    reading = {name: given.pop(name) for name in OPINION_OPTIONS if name in given}
    if reading and opinions is None:
        raise InputError(f"{next(iter(reading))} says how to read opinions. Give --initial-opinions too.")
    if is_code(network):
        code = load_code(network, "generator of networks")
        loaded = generate(code, seed, given.get("largest_component", False), given.get("directed", False))
    else:
        loaded = load_network(network, seed=seed, **given)
    facts, preview = describe_network(loaded), getattr(loaded, "preview", None)
    if opinions is not None:
        found = explain_opinions(opinions, loaded, **reading)
        facts |= {
            f"{name}_opinion": float(how(found.values[found.values >= 0]))
            for name, how in (("lowest", min), ("highest", max))
        }
        facts["notes"] = [*facts["notes"], *found.notes]
    if as_json:
        print(json.dumps(facts | {"preview": preview and preview.as_dict()}, indent=2))
        return 0
    notes = facts.pop("notes")
    for name, value in facts.items():
        if value is not None and name != "preview":
            print(f"{name.replace('_', ' '):<25}{_readable(value)}")
    for note in notes:
        print(f"{'note':<25}{_readable(note)}")
    if preview:
        print(f"\n{preview}")
    return 0


def _readable(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(_readable, value)) or "none"
    if isinstance(value, str):  # a label from a file must not steer the terminal
        return value if value.isprintable() else repr(value)
    return f"{value:.4g}" if isinstance(value, float) else f"{value:,}"


COMMANDS: dict[str, Callable[..., int]] = {
    command.__name__: command for command in (run, merge, plot, claims, replay, remove, fit, inspect)
}
