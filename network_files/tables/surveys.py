"""Surveys: a row for each person, and columns in which they name others."""

from functools import cached_property
from itertools import islice

from agents.errors import InputError
from network_files.basics.options import ReadOptions
from network_files.basics.scales import MISSING
from network_files.basics.simplify import RawGraph, attribute_columns
from network_files.basics.text import shown
from network_files.tables.column_names import is_total, name_parts, names_class
from network_files.tables.edge_labels import first_row_notes, with_final_labels
from network_files.tables.layout import Layout, repeatable
from network_files.tables.neighbour_lists import Neighbours, from_lists
from network_files.tables.node_names import Roster, is_no_one
from network_files.tables.profiles import listed_names
from network_files.tables.rows import Row
from network_files.tables.table import Table, is_number

__all__ = ["read_survey"]


def read_survey(table: Table, layout: Layout, options: ReadOptions) -> RawGraph:
    """The columns that name nobody become attributes, since each row is about one node."""
    own, *named = layout.chosen
    header = layout.header or []
    repeated = repeatable(header)
    rows = [row for row in islice(table.rows(), bool(header), None) if row[1] != repeated]
    if len(rows) > 1 and is_total(_joined(rows[-1][1], (own,))):
        del rows[-1]
    parts = name_parts(header) or ()
    whose = parts if own in parts else (own,)
    names = [_joined(cells, whose) for _, cells in rows]
    _refuse_reused_numbers(names, rows, header)
    subjects = list(filter(None, dict.fromkeys(names)))
    answers = _Answers(subjects)
    extra = [(i, name) for i, name in enumerate(header) if name and i not in (*whose, *named)]
    lists: list[Neighbours] = [(name, []) for name in subjects]
    records = {}
    for name, (line, cells) in zip(names, rows, strict=True):
        given = [cells[i] for i in named if i < len(cells)]
        given += cells[len(header) :] if named[-1] == len(header) - 1 else []
        others = answers.meant(given, name, line)
        if name:
            lists.append((name, others))
            records[name] = {key: cells[i] for i, key in extra if i < len(cells) and cells[i]}
        elif others:
            raise InputError(f"line {line} names {shown(others[0])}, but not who answered. Complete it.")
    raw = from_lists(lists)
    raw.attributes = attribute_columns([records.get(str(label), {}) for label in raw.labels])
    roles = dict.fromkeys(whose, "source") | dict.fromkeys(named, "target")
    raw.preview = layout.preview(dict.fromkeys(dict(extra), "attribute") | roles)
    titles = ", ".join(map(layout.title, named))
    raw.notes += [
        *table.notes,
        f"Ties run from the column {layout.title(own)} to all who are named in {titles}.",
    ]
    raw.notes += answers.notes()
    if repeats := len(lists) - 2 * len(subjects):
        raw.notes.append(f"{repeats:,} of its rows repeat a name. All of a name's answers count.")
    if strangers := raw.labels[len(subjects) :]:
        raw.notes.append(
            f"{len(strangers):,} of those named have no row of their own, such as {shown(strangers[0])}."
        )
    if not header and options.header is None:
        raw.notes += first_row_notes(layout.line, raw)
    return with_final_labels(raw)


def _joined(cells: list[str], columns: tuple[int, ...]) -> str:
    return " ".join(cells[i] for i in columns if i < len(cells) and cells[i])


def _refuse_reused_numbers(names: list[str], rows: list[Row], header: list[str]) -> None:
    """Where each class counts its pupils from 1, different people would become one."""
    for column, title in enumerate(header):
        if names_class(title) and all(map(is_number, filter(None, names))):
            people = {(name, _joined(cells, (column,))) for name, (_, cells) in zip(names, rows, strict=True)}
            if len(people) > 1.2 * len(set(names)):
                raise InputError(
                    f"the same numbers stand for people in more than one {shown(title)}. "
                    "Give each its own file, or each person their own number."
                )


class _Answers:
    """Finds whom the answers mean, and remembers what that took."""

    def __init__(self, subjects: list[str]) -> None:
        self.known = dict.fromkeys(subjects)
        self.plain = {name for name in subjects if name.lower() not in MISSING}
        self.codes: set[str] = set()
        self.respelt: dict[str, str] = {}

    @cached_property
    def roster(self) -> Roster:
        return Roster(self.known)

    def meant(self, cells: list[str], subject: str, line: int) -> list[str]:
        found = list(filter(None, cells))
        if self.plain.issuperset(found):
            return found
        found = []
        for typed in (name for cell in cells for name in listed_names(cell, self.known)):
            if typed in self.known:
                found.append(typed)
                continue
            matches = self.roster.matches(typed)
            matches = [name for name in matches if name != subject] or matches
            if len(matches) > 1:
                raise InputError(
                    f"line {line} names {shown(typed)}, who may be {shown(matches[0])} or "
                    f"{shown(matches[1])}. Write the name in full."
                )
            if not matches and is_no_one(typed):
                self.codes.add(typed)
                continue
            found += matches or [typed]
            if matches:
                self.respelt[typed] = matches[0]
        return found

    def notes(self) -> list[str]:
        notes = []
        if self.respelt:
            pairs = ", ".join(f"{shown(a)} with {shown(b)}" for a, b in islice(self.respelt.items(), 3))
            notes.append(f"Matched {len(self.respelt):,} other spellings or short forms, such as {pairs}.")
        if self.codes:
            notes.append(f"Took {', '.join(sorted(self.codes)[:5])} to mean that nobody was named.")
        return notes
