"""Surveys: a row for each person, and columns in which they name others."""

from collections import Counter, defaultdict
from collections.abc import Collection
from functools import cached_property
from itertools import chain, islice, pairwise
from statistics import median

from agents.errors import InputError
from network_files.basics.choices import Candidate, ChoiceNeeded
from network_files.basics.options import ReadOptions
from network_files.basics.scales import MISSING
from network_files.basics.simplify import RawGraph, as_weight, attribute_columns
from network_files.basics.text import listed, shown
from network_files.tables.column_names import is_total, name_parts
from network_files.tables.edge_labels import first_row_notes, node_number, with_final_labels
from network_files.tables.layout import Layout
from network_files.tables.neighbour_lists import Neighbours, from_lists
from network_files.tables.node_names import Roster, is_no_one, near_misses
from network_files.tables.profiles import listed_names
from network_files.tables.rows import cell_at
from network_files.tables.table import is_number

__all__ = ["read_survey"]


def read_survey(layout: Layout, options: ReadOptions) -> RawGraph:
    """The columns that name nobody become attributes, since each row is about one node."""
    table, (own, *named) = layout.table, layout.chosen
    header = layout.header or []
    rows = layout.data_rows()
    if len(rows) > 1 and any(is_total(cell_at(rows[-1][1], index)) for index in (0, own)):
        del rows[-1]
    parts = name_parts(header) or ()
    whose = parts if own in parts else (own,)
    names = [_joined(cells, whose) for _, cells in rows]
    answers = _Answers(list(filter(None, names)))
    extra = [(i, name) for i, name in enumerate(header) if name and i not in (*whose, *named)]
    choices = []
    for name, (line, cells) in zip(names, rows, strict=True):
        given = [cell_at(cells, i) for i in named] + cells[len(header) :] * (named[-1] == len(header) - 1)
        choices.append(answers.meant(given, name, line))
    codes = _codes_for_nobody(answers.known, choices, options.nobody)
    lists: list[Neighbours] = []
    records: dict[str, dict[str, str]] = {}
    lines: defaultdict[str, list[int]] = defaultdict(list)
    for name, (line, cells), chosen in zip(names, rows, choices, strict=True):
        others = [layout.full_name(other, cells) for other in chosen if other not in codes]
        if name := layout.full_name(name, cells):
            lists.append((name, others))
            lines[name].append(line)
            records.setdefault(name, {}).update((key, cells[i]) for i, key in extra if cell_at(cells, i))
        elif others:
            raise InputError(f"line {line} names {shown(others[0])}, but not who answered. Complete it.")
    raw = from_lists([*((name, []) for name in records), *lists])
    raw.attributes = attribute_columns([records.get(str(label), {}) for label in raw.labels])
    roles = dict.fromkeys(whose, "source") | dict.fromkeys(named, "target")
    raw.preview = layout.preview(dict.fromkeys(dict(extra), "attribute") | roles)
    titles = ", ".join(map(layout.title, named))
    raw.notes += [
        *table.notes,
        f"Ties run from the column {layout.title(own)} to all who are named in {titles}.",
    ]
    if answers.respelt:
        pairs = ", ".join(f"{shown(a)} with {shown(b)}" for a, b in islice(answers.respelt.items(), 3))
        raw.notes.append(f"Matched {len(answers.respelt):,} other spellings or short forms, such as {pairs}.")
    if codes:
        raw.notes.append(f"Took {', '.join(sorted(codes)[:5])} to mean that nobody was named.")
    if twice := [name for name in lines if len(lines[name]) > 1]:
        raw.notes.append(
            f"{listed(twice)} answered more than once. All whom they named count; their other answers, "
            f"such as an opinion, are their last (for {shown(twice[0])}, on line {lines[twice[0]][-1]})."
            + " If different people share these numbers, give the option groups."
            * is_number(twice[0])
        )
    if strangers := raw.labels[len(records) :]:
        slips = near_misses(strangers, records)
        raw.notes.append(f"Named, but without a row of their own: {listed(strangers)}.{slips}")
    if not header and options.header is None:
        raw.notes += first_row_notes(layout.line, raw)
    return with_final_labels(raw)


def _joined(cells: list[str], columns: tuple[int, ...]) -> str:
    return " ".join(cells[i] for i in columns if i < len(cells) and cells[i])


def _codes_for_nobody(subjects: Collection[str], choices: list[list[str]], option: str | None) -> set[str]:
    """The answers that name nobody. A number such as 998 is an id if those round it are."""
    uses = Counter(chain.from_iterable(choices))
    plain = {name: name.removesuffix(".0") for name in uses}
    codes = {
        name
        for name in uses
        if is_no_one(plain[name]) and name not in subjects and plain[name] not in subjects
    }
    numbered = {name for name in codes if is_number(name)}
    if option is not None:
        return (codes - numbered) | {
            name for name in uses if plain[name] in option.replace(" ", "").split(",")
        }
    ids = sorted({number for name in {*subjects, *uses} - codes if (number := node_number(name)) is not None})
    step = median(b - a for a, b in pairwise(ids)) if len(ids) > 2 else 0
    most = max((count for name, count in uses.items() if name not in codes), default=0)
    for code in sorted(numbered):
        offsets = [id - as_weight(code) for id in ids]
        is_filler = uses[code] > 2 * most or any(names.count(code) > 1 for names in choices)
        if is_filler or not any(-3 * step <= offset < 0 for offset in offsets):
            continue
        if step > 2 or not any(0 < offset <= 3 for offset in offsets):
            numbers = ",".join(sorted(map(plain.__getitem__, numbered)))
            others = ",".join(sorted(plain[name] for name in numbered if as_weight(name) < ids[0]))
            raise ChoiceNeeded(
                f"{code} may be someone's id, or a code for nobody.",
                [
                    Candidate("someone", {"nobody": others or "none"}),
                    Candidate("nobody", {"nobody": numbers}),
                ],
            )
        codes.remove(code)
    return codes


class _Answers:
    """Finds whom the answers mean, and remembers what that took."""

    def __init__(self, subjects: list[str]) -> None:
        self.known = dict.fromkeys(subjects)
        self.plain = {name for name in subjects if name.lower() not in MISSING}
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
            found += matches or [typed]
            if matches:
                self.respelt[typed] = matches[0]
        return found
