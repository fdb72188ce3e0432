"""Tables that number the people within each class, so that one number stands for several people."""

import re
from dataclasses import replace
from itertools import combinations, groupby

from agents.errors import InputError
from network_files.basics.choices import Candidate, ChoiceNeeded
from network_files.basics.text import shown
from network_files.tables.column_names import (
    named_ends,
    names_class,
    names_nomination,
    names_occasion,
    names_time,
)
from network_files.tables.layout import Layout, find_column
from network_files.tables.profiles import Profile
from network_files.tables.weighing import MAX_PROPOSALS, Proposal, propose

__all__ = ["check_groups", "propose_within_groups", "with_groups"]

Columns = tuple[Profile, ...]
OCCASION = re.compile(r"(?i)(?:q|t|w|wave|time) ?\d+|pre|post|before|after|spring|autumn|fall")


def with_groups(layout: Layout, option: str) -> Layout:
    """Apply the option ``groups``: its columns and, after a colon, the one group to keep."""
    names, _, wanted = option.partition(":")
    groups = tuple(
        find_column(name, layout.names, len(layout.profiles), "groups") for name in names.split(",")
    )
    layout, table = replace(layout, groups=groups), layout.table
    if not wanted:
        return layout
    rows = list(table.rows())
    top, body = rows[: layout.first_row], rows[layout.first_row :]
    kept = [row for row in body if layout.group_of(row[1]).casefold() == wanted.strip().casefold()]
    if not kept:
        known = list(dict.fromkeys(shown(layout.group_of(cells)) for _, cells in body))
        raise InputError(f"it has no group {wanted!r}. Its groups are {', '.join(known[:20])}.")

    notes = [*table.notes, f"Kept the group {shown(wanted)}: {len(kept):,} of {len(body):,} rows."]
    return replace(
        layout, table=replace(table, rows=lambda: iter(top + kept), text="", notes=notes), is_one_group=True
    )


def propose_within_groups(layout: Layout, lists: bool) -> list[Proposal]:
    """As ``propose``, but a survey's ids may repeat if they do so in different groups."""

    def weighed(groups: Columns, own: Profile | None = None) -> list[Proposal]:
        columns = replace(layout).profiles if groups else layout.profiles  # a copy, to be told what is known
        for group in groups:
            columns[group.index].is_no_node = True
        if own:
            columns[own.index].is_key = True
        return propose(columns, layout.names, layout.body, lists)

    given = tuple(layout.profiles[index] for index in layout.groups)
    surveys = []
    for own in layout.profiles[:MAX_PROPOSALS] if lists and layout.names else ():
        groups = given if given and _is_key(layout, given, own) else _survey_groups(layout, own)
        found = weighed(groups, own) if groups else []
        if found and found[0].columns[:1] == (own.index,) and _is_survey(layout, found[0], groups):
            surveys.append(found)
    return max(surveys, key=lambda found: found[0].points) if surveys else weighed(given)


def _is_survey(layout: Layout, reading: Proposal, groups: Columns) -> bool:
    """Whether people come before those whom they name: in a series of columns, or in one such as Friend."""
    own, *named = reading.columns
    is_nomination = names_nomination(layout.profiles[named[0]].name) and groups[0].index < own
    return own < min(named) and (reading.format == "adjlist" or is_nomination)


def check_groups(layout: Layout, is_survey: bool) -> None:
    """Ask, if the ids in the chosen columns seem to start again in each group."""
    if not layout.names or max(layout.chosen) >= len(layout.profiles):
        return
    own = layout.profiles[layout.chosen[0]]
    groups = _survey_groups(layout, own)
    if not is_survey and not (
        groups and _is_survey(layout, Proposal("edgelist", layout.chosen[:2], 0), groups)
    ):
        groups = _tie_groups(layout, own)
    if groups:
        option = ",".join(str(group.index + 1) for group in groups)
        titles = " and ".join(layout.title(group.index) for group in groups)
        values = dict.fromkeys(map("-".join, zip(*(group.cells for group in groups), strict=True)))
        alone = [Candidate(f"only {shown(value)}", {"groups": f"{option}:{value}"}) for value in values]
        raise ChoiceNeeded(
            f"the same numbers come in more than one {titles}, so different people may share one. "
            "If they are the same people, give groups=none.",
            [Candidate(f"each {titles} as separate people", {"groups": option}), *alone],
            layout.preview(),
        )


def _distinct(*columns: Profile) -> int:
    return len(set(zip(*(column.cells for column in columns), strict=True)))


def _is_key(layout: Layout, groups: Columns, own: Profile) -> bool:
    """Whether the groups are needed to give each id one row, or one in each wave."""
    rows = len(own.cells)
    waves = [c for c in layout.profiles if names_time(c.name) and len(c.values) < min(8, rows / 3)][:1]
    return _distinct(*waves, *groups, own) >= max(0.9 * rows, 1.2 * _distinct(*waves, own))


def _possible_groups(layout: Layout, own: Profile) -> list[Profile]:
    """Names are taken to be unique. A time or a kind of tie divides rows, but not people."""
    are_numbered = not own.is_no_node and sum(not re.search(r"\d", id) for id in own.values) < 2
    if not are_numbered or len(own.values) < 3 or names_nomination(own.name) or names_class(own.name):
        return []
    ends = (*layout.chosen, own.index, *(named_ends(layout.names or []) or ()))
    return [
        column
        for column in layout.profiles
        if column.index not in ends and column.name and not names_nomination(column.name)
        if 1 < len(column.values) <= len(own.cells) / 3 and len(column.present) > 0.9 * len(own.cells)
        if not column.is_no_node and not names_occasion(column.name)
        if not all(names_nomination(cell) or OCCASION.fullmatch(cell) for cell in column.values)
    ]


def _survey_groups(layout: Layout, own: Profile) -> Columns:
    """The one or two columns within whose values each id has one row, unless a fact stays with each id."""
    columns = [] if own.is_key else _possible_groups(layout, own)
    columns.sort(key=lambda column: (not names_class(column.name), len(column.values)))
    tried: list[Columns] = [*combinations(columns, 1), *combinations(columns[:6], 2)]
    groups = next((some for some in tried if _is_key(layout, some, own)), ())
    facts = (
        c for c in layout.profiles if c is not own and c.index not in layout.chosen and len(c.values) > 1
    )
    if groups and names_class(groups[0].name):
        return groups
    return () if any(_distinct(own, fact) == len(own.values) > 5 for fact in facts) else groups


def _tie_groups(layout: Layout, own: Profile) -> Columns:
    """Columns that divide the rows into blocks: headed as classes, or with the same pairs in several."""
    ends = own, layout.profiles[layout.chosen[1]]
    may_restart = min(own.numbers, default=2) <= 1
    columns = [
        column
        for column in _possible_groups(layout, own)
        if names_class(column.name) or (may_restart and _distinct(column, *ends) > _distinct(*ends))
    ]
    for groups in (tuple(columns[:2]), *combinations(columns, 1)) if columns else ():
        blocks = [key for key, _ in groupby(zip(*(column.cells for column in groups), strict=True))]
        are_blocks = len(blocks) == len(set(blocks)) <= len(own.cells) / 4
        if are_blocks and _distinct(*groups, own) > 1.2 * len(own.values):
            return groups
    return ()
