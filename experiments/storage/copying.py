"""Copy from one store into another, for a merge, a rerun, a removal and its undoing. The caller commits."""

import json
from collections.abc import Collection, Mapping
from functools import cache

from experiments.planning.seeds import run_id
from experiments.storage.runs import BOOKKEEPING, differences, number_parts, wider_kind
from experiments.storage.store import INPUT, Store, quoted
from model.errors import InputError

Chosen = Mapping[str, set[int] | None]
"""Some runs: the repeats of each cell id, or None for all of that cell's."""


def copy_description(source: Store, target: Store) -> None:
    """Copy what the runs mean: the seed, inputs, parameter sets and design. The two must agree on it."""
    ours, theirs = target.facts("sweep"), source.facts("sweep")
    for name in theirs.keys() & {"seed", "stream_version", "burn_in"}:
        target.set_fact("sweep", name, theirs[name])
    target.set_fact("sweep", "named", sorted({*ours.get("named", ()), *theirs.get("named", ())}))
    for kind in (INPUT, "column", "idle"):
        known = target.facts(kind)
        for name, fact in source.facts(kind).items():
            if name not in known:
                target.set_fact(kind, name, fact)
    networks = target.facts("network")
    fuller = set()  # the copies that have the labels and attributes which a user's code reads
    for label, facts in source.facts("network").items():
        known = networks.get(label, {})
        fuller |= {label} if {"node_digest", "tie_digest"} & (facts.keys() - known.keys()) else set()
        target.set_fact("network", label, facts | known)
    for kind, name, content in source.db.execute("SELECT * FROM attachments"):
        held = target.attachment(kind, name)
        if held is None or name in fuller or (kind == "design" and len(content) > len(held)):
            target.attach(kind, name, content)
    target.add_cells(source.cells())
    target.add_points(source.points())
    target.mark_removed(source.db.execute("SELECT * FROM removed"))


def copy_runs(
    source: Store, target: Store, chosen: Chosen | None = None, kept: Collection[str] | None = None
) -> int:
    """Copy runs and the asking for them, and return how many are new. ``kept`` limits what is kept of them.

    A run that is in both must be the same in both, and gains the parts that it lacked.
    """
    copier = _RunCopier(source, target, kept)
    chosen = dict.fromkeys(cell.id for cell in source.cells()) if chosen is None else chosen
    for cell, repeats, extras in source.asked():
        if cell in chosen:
            target.ask([(cell, repeats)], extras)
    number = sum(copier.copy(cell, repeats) for cell, repeats in chosen.items())
    target.add_deals(source.deals())
    target.add_failures(failure for failure in source.failures() if failure[0] in chosen)
    for table in ("failures", "removed"):
        target.db.execute(
            f"DELETE FROM {table} WHERE EXISTS "
            f"(SELECT 1 FROM runs WHERE (cell, repeat) = ({table}.cell, {table}.repeat))"
        )
    return number


class _RunCopier:
    """Each store numbers its parts and its commands in its own way, so those are translated."""

    def __init__(self, source: Store, target: Store, kept: Collection[str] | None) -> None:
        self._source, self._target, self._kept = source, target, kept
        self._names = [name for name in source.run_columns() if name not in ("repeat", *BOOKKEEPING)]
        for name in self._names:
            if name not in target.run_columns():
                target.db.execute(f"ALTER TABLE runs ADD COLUMN {quoted(name)}")
        kinds = target.facts("kind")
        for name, kind in source.facts("kind").items():
            target.set_fact("kind", name, wider_kind(kind, kinds.get(name, kind)))
        theirs = source.facts("part")
        ours = number_parts(target, theirs)
        self._parts = cache(
            lambda bits: sum(1 << ours[name] for name, at in theirs.items() if bits >> at & 1)
        )
        self._invocations = _copy_invocations(source, target)

    def copy(self, cell: str, repeats: set[int] | None) -> int:
        source, target, columns = self._source, self._target, [quoted(name) for name in self._names]
        there, torn, new = set(target.finished(cell)), source.torn.get(cell, ()), 0
        query = (
            f"SELECT repeat, cpu_seconds, invocation, parts, {', '.join(columns)} FROM runs WHERE cell = ?"
        )
        for batch in source.batches(query, cell):
            rows = [row for row in batch if repeats is None or row[0] in repeats]
            for repeat, _, _, _, *values in rows:
                if repeat in there:
                    self._check_same(cell, repeat, values)
                else:
                    new += 1
            target.db.executemany(
                f"INSERT INTO runs (cell, repeat, cpu_seconds, invocation, parts, {', '.join(columns)}) "
                f"VALUES (?, ?, ?, ?, ?{', ?' * len(columns)}) ON CONFLICT (cell, repeat) DO UPDATE SET "
                "parts = parts | excluded.parts, "
                + ", ".join(f"{name} = coalesce({name}, excluded.{name})" for name in columns),
                (
                    (
                        cell,
                        k,
                        seconds,
                        self._invocations.get(command),
                        0 if k in torn else self._parts(parts),
                        *values,
                    )
                    for k, seconds, command, parts, *values in rows
                ),
            )
        target.db.executemany(
            "INSERT OR IGNORE INTO kept VALUES (?, ?, ?, ?)",
            (
                row
                for row in source.db.execute("SELECT * FROM kept WHERE cell = ?", (cell,))
                if (repeats is None or row[1] in repeats) and (self._kept is None or row[2] in self._kept)
            ),
        )
        return new

    def _check_same(self, cell: str, repeat: int, values: list) -> None:
        given = {name: value for name, value in zip(self._names, values, strict=True) if value is not None}
        if found := differences(given, self._target.run(cell, repeat) or {}):
            raise InputError(
                f"{self._source.folder} has another result for the run {run_id(cell, repeat)} ({found[0]}). "
                "Nothing was changed. Find the right one with 'replay', and remove the other."
            )


def _copy_invocations(source: Store, target: Store) -> dict[int, int]:
    """The target's number for each of the source's commands. Copying twice adds none."""

    def text(record: dict) -> str:
        return json.dumps(record | {"id": None})

    known = {text(record): record["id"] for record in target.invocations()}
    numbers = {}
    for record in source.invocations():
        if text(record) not in known:
            number = target.begin_invocation(record["started"], record["definition"], record["versions"])
            target.update_invocation(number, record["workers"], record["runs"], record["wall_seconds"])
            known[text(record)] = number
        numbers[record["id"]] = known[text(record)]
    return numbers
