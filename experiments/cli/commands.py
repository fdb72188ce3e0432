"""What each command does. A command takes its flags as arguments and returns the exit status."""

import json
import logging
import signal
import sys
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from model.errors import InputError

if TYPE_CHECKING:
    from experiments.planning.plan import Plan

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def run(
    sweep: str | None,
    out: Path | None,
    dry_run: bool,
    sample: int | None,
    workers: int | None,
    scheduler: str | None,
    quiet: bool,
    **values: Any,
) -> int:
    """Run a sweep, or with ``dry_run`` only count it."""
    from experiments.planning.plan import make_plan
    from experiments.planning.sweep import define_sweep
    from experiments.running.runner import check_workers, execute

    definition = define_sweep(sweep, values)
    check_workers(workers, scheduler)
    if dry_run:
        _describe(make_plan(definition, sample, fetch=False), out)
        return 0
    if out is None:
        raise InputError("Name a folder for the results with --out DIR, or count the runs with --dry-run.")
    # A job scheduler ends a job with SIGTERM, which should save as much as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    logging.getLogger("distributed.client").disabled = True  # its tracebacks repeat what the report says
    report = execute(make_plan(definition, sample), out.expanduser(), workers, scheduler, quiet)
    if report.statuses:
        print(report.summary)
    for problem in report.problems:
        print(problem, file=sys.stderr)
    return INTERRUPTED if report.interrupted else FAILED if report.problems else 0


def _describe(plan: "Plan", out: Path | None) -> None:
    from experiments.running.backlog import Backlog
    from experiments.running.progress import count
    from experiments.storage.folder import check_folder
    from experiments.storage.store import Store
    from model.networks import dataset_is_local

    started = out is not None and check_folder(out, plan)
    sets, runs = Counter[str](), Counter[str]()
    for cell in plan.cells:
        sets[cell.network.label] += 1
        runs[cell.network.label] += len(cell.repeats)
    width = max(map(len, plan.inputs.networks))
    for label, network in plan.inputs.networks.items():
        note = "" if dataset_is_local(network.source.identity) else "  (to be downloaded)"
        size = f"{count(sets[label], 'parameter set'):>20}  {count(runs[label], 'run'):>14}"
        print(f"{label:<{width}}  {size}{note}")
    print(f"{count(plan.runs, 'run')} in all.")
    if out is not None and started:
        with Store(out) as store:
            print(f"{Backlog(plan, store).unfinished:,} still to do in {out}.")


def plot(folder: Path, network: list[str] | None, workers: int | None) -> int:
    """Draw the figures."""
    from experiments.figures.gallery import draw_gallery

    index, figures = draw_gallery(folder, network, workers)
    print(f"Drew {figures:,} figures, each as PNG and PDF. Open {index}")
    return 0


def claims(folder: Path) -> int:
    """Check the paper's claims."""
    from experiments.claims import command

    return command(folder)


def replay(folder: Path, run_id: str, **rules: str | None) -> int:
    """Rerun one row."""
    from experiments.running.replay import replay_run

    result = replay_run(folder, run_id, rules)
    print(f"{run_id}: " + ", ".join(f"{name} {value}" for name, value in result.measures.items()))
    print("Saved", *result.files, sep="\n  ")
    if result.differences:
        print(f"The replay differs from the stored row: {'; '.join(result.differences)}.", file=sys.stderr)
        return FAILED
    print("The replay matches the stored row.")
    return 0


def inspect(network: str, **options: Any) -> int:
    """Show how a network was understood."""
    from model.networks import describe_network, load_network

    as_json = options.pop("json")
    given = {name: value for name, value in options.items() if value is not None}
    facts = describe_network(load_network(network, **given))
    if as_json:
        print(json.dumps(facts, indent=2))
        return 0
    notes = facts.pop("notes")
    for name, value in facts.items():
        print(f"{name.replace('_', ' '):<25}{_readable(value)}")
    for note in notes:
        print(f"{'note':<25}{_readable(note)}")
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
    command.__name__: command for command in (run, plot, claims, replay, inspect)
}
