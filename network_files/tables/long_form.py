"""Surveys with a row for each answer, as tidyr's pivot_longer and pandas' melt write them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, pairwise

from network_files.basics.choices import Candidate, ChoiceNeeded
from network_files.basics.options import ReadOptions
from network_files.tables.column_names import named_ends, names_nomination, numbered_ends, plain_name, stem
from network_files.tables.layout import MAX_COLUMNS_TRIED, Layout, find_layout
from network_files.tables.profiles import Profile, sharing
from network_files.tables.rows import Row
from network_files.tables.table import Table
from network_files.tables.weighing import MIN_SHARING

__all__ = ["widened"]

QUESTION_HEADINGS = ("name", "variable", "key", "question")


def widened(table: Table, options: ReadOptions) -> Table:
    """A long survey with a row for each person, to be weighed like any other; any other table as it is.

    Each question's column comes after the file's own, so that those keep their numbers.
    """
    top, width = table.sample[0][1], max(len(cells) for _, cells in table.sample)
    own = {*map(str.casefold, top), *(str(number + 1) for number in range(width))}
    is_settled = options.columns and own.issuperset(map(str.strip, options.columns.casefold().split(",")))
    if is_settled or options.format == "edgelist" or len(table.sample) < 3 or width < 3:
        return table
    if named_ends(top) or (numbered_ends(top) and not any(map(names_nomination, top))):
        return table
    layout = find_layout(table, ReadOptions(header=options.header))
    if not (found := _long_columns(layout)):
        return table
    header = layout.header or []
    _, question, answer = found
    if not header or (answer.numbers and not any(map(names_nomination, question.values))):
        who, what, whom = (column.index + 1 for column in found)
        raise ChoiceNeeded(
            f"from line {layout.line} on, the column {layout.title(question.index)} may hold a survey's "
            "questions, or nodes.",
            [
                Candidate("questions", {"format": "adjlist", "columns": f"{who},{whom}"}),
                Candidate("nodes", {"columns": f"{who},{what},{whom}"}),
            ],
            layout.preview(),
        )
    people: dict[tuple[str, ...], tuple[int, dict[str, str]]] = {}
    questions: dict[str, None] = {}
    moved = {question.index, answer.index, *[0] * layout.profiles[0].is_row_number}
    kept = [index for index in range(len(header)) if index not in moved]
    for line, cells in islice(table.rows(), 1, None):
        if cells != header:
            row = cells + [""] * (len(header) - len(cells))
            asked, given = row[question.index], row[answer.index]
            answers = people.setdefault(tuple(map(row.__getitem__, kept)), (line, {}))[1]
            answers[asked] = f"{answers[asked]};{given}" if asked in answers else given
            questions[asked] = None
    if len(questions) > MAX_COLUMNS_TRIED - len(header):
        return table

    def rows() -> Iterator[Row]:
        yield layout.line, [*header, *questions]
        for person, (line, answers) in people.items():
            about = dict(zip(kept, person, strict=True))
            cells = [about.get(index, "") for index in range(len(header))]
            yield line, cells + [answers.get(asked, "") for asked in questions]

    note = f"It has a row for each answer, so each value of {layout.title(question.index)} was made a column."
    return replace(table, rows=rows, text="", notes=[*table.notes, note])


def _long_columns(layout: Layout) -> tuple[Profile, Profile, Profile] | None:
    """The columns of who answers, of a series such as Friend 1, Friend 2, and of who is named."""
    columns = layout.profiles
    value = next((column for column in columns if plain_name(column.name) == "value"), None)
    for question, answer in (
        [(c, value) for c in columns if c is not value] if value else pairwise(columns[1:])
    ):
        if question.numbers or question.is_no_node or not 1 < len(question.values) < MAX_COLUMNS_TRIED:
            continue
        stems = list(map(stem, question.values))
        series = {topic for topic in stems if stems.count(topic) > 1}
        is_titled = plain_name(question.name) in QUESTION_HEADINGS and plain_name(answer.name) == "value"
        is_balanced = max(uses := Counter(question.cells).values()) < 1.2 * min(uses)  # all were asked all
        if not ((is_titled and (series or is_balanced)) or any(map(names_nomination, series))):
            continue
        others = [column for column in columns if column not in (question, answer) and column.values]
        others = [column for column in others if not (layout.header and column.is_row_number)]
        if not others or any(question.values & column.values for column in (answer, *others)):
            continue
        people = len(set(zip(*(column.cells for column in others), strict=True)))
        # Other questions, such as an age, may be among the answers.
        asks = [names_nomination(cell) for cell in question.cells]
        named = Profile(-1, "", [c for c, a in zip(answer.cells, asks, strict=True) if a or not any(asks)])
        for subject in others:
            is_known = sharing(subject, named) >= MIN_SHARING or (any(asks) and subject.values & named.values)
            if is_known and len(subject.values) >= 0.85 * people and not subject.is_no_node:
                is_edge_list = {subject.index, answer.index} == {0, 1} and not answer.numbers
                return None if is_edge_list else (subject, question, answer)
    return None
