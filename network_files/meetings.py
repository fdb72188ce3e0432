"""A table of meetings, or a timed contact list, as pairs of names in the order of their times."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from agents.errors import InputError
from network_files.any_table import Columns, is_frame, read_columns
from network_files.tables.column_names import named_ends, numbered_ends, plain_name

__all__ = ["Meetings", "read_meetings"]

_TIME_HEADINGS = "interactions t time timestamp datetime date times timestep step tick onset when zeit datum"
_OUTCOME_HEADINGS = ("compromised", "compromise", "agreed", "agree", "agreement", "outcome", "success")
_YES = "1 +1 true t yes y wahr ja vrai oui verdadero sí si compromise compromised agree agreed agreement"
_NO = "0 -1 false f no n falsch nein faux non falso disagree disagreed disagreement"
_OUTCOMES = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_ROWS_TRIED = 500
_GROUPED = "\\d{1,3}(?:[.,' \u00a0\u202f]\\d{3})*"
_THOUSANDS = r",(?=\d{3}(?:,\d{3})*\.)"  # before a decimal point, a comma can be nothing else
_YEAR_LAST = r"^(\d\d?)[./-](\d\d?)[./-](\d{4}),?"
_MONTH = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"


@dataclass(frozen=True)
class Meetings:
    """Rows in the order of their times. Those of one time keep the order of the table."""

    name: str
    first: np.ndarray
    second: np.ndarray
    others: dict[str, np.ndarray]
    """The other columns that have headings, such as ``compromised``. From a file, their cells are text."""
    lines: np.ndarray
    """Each row's line in the file, or its row from 1 in a DataFrame or a list."""
    notes: list[str]

    def outcomes(self) -> np.ndarray:
        """Whether each meeting was a compromise."""
        import pandas as pd

        headings = {plain_name(heading): heading for heading in self.others}
        heading = next((headings[name] for name in _OUTCOME_HEADINGS if name in headings), None)
        if heading is None:
            raise InputError(
                f"{self.name} has no column that says how each meeting ended. Head the two agents' columns "
                "first and second, and add one headed compromised, with 1 or 0 in each row."
            )
        codes, cells = pd.factorize(self.others[heading], use_na_sentinel=False)
        outcomes = [_OUTCOMES.get(re.sub(r"[.,]0+$", "", str(cell).strip().casefold())) for cell in cells]
        if None in outcomes:
            row = int(np.argmax(codes == outcomes.index(None)))
            raise InputError(
                f"{self.name} has {str(cells[codes[row]])!r} for {heading} in line {self.lines[row]}. "
                "Write 1, true or yes for a compromise, and 0, false or no for a disagreement."
            )
        return np.array(outcomes, bool)[codes]


def read_meetings(
    source: Any, are_tied: Callable[[Any, Any], bool] | None = None, **options: Any
) -> Meetings:
    """Read a path, a DataFrame, or a list of pairs.

    Where a file has no headings, ``are_tied`` helps to tell its agents' columns from that of the time.
    """
    if is_frame(source) and {"first", "second"} <= set(source.columns):  # ours, which may be long
        headings, columns = (
            list(map(str, source.columns)),
            [source[name].to_numpy() for name in source.columns],
        )
        table = Columns("The table", headings, columns, range(1, len(source) + 1), [])  # type: ignore[arg-type]
    elif isinstance(source, list | np.ndarray) or (isinstance(source, tuple) and not _is_a_file(source)):
        table = _from_pairs(source)
    else:
        table = read_columns(source, **options)
    if len(table.columns) < 2:
        raise InputError(f"{table.name} must have two columns of agents, with a row for each meeting.")

    ends, time = _named_roles(table) if any(table.headings) else _guessed_roles(table, are_tied)
    notes = list(table.notes)
    order = np.arange(len(table.lines))
    if time:
        order = np.argsort(_times(table, time), kind="stable")
    if time and not any(table.headings):
        notes.append(
            f"Took column {time[0] + 1} for the time, and {ends[0] + 1} and {ends[1] + 1} for who met."
        )
    elif not time and len(table.columns) > 2:
        notes.append("No column is headed time, so the meetings are in the order of the rows.")
    first, second = (_array(table.columns[end])[order] for end in ends)
    others = {
        heading: _array(column)[order]
        for place, (heading, column) in enumerate(zip(table.headings, table.columns, strict=True))
        if heading and place not in ends
    }
    return Meetings(table.name, first, second, others, np.asarray(table.lines, np.int64)[order], notes)


def _is_a_file(source: tuple[Any, ...]) -> bool:
    return len(source) == 2 and isinstance(source[0], bytes)


def _from_pairs(pairs: Any) -> Columns:
    rows = pairs.tolist() if isinstance(pairs, np.ndarray) else pairs
    if not all(isinstance(row, list | tuple) and len(row) == 2 for row in rows):
        raise InputError(
            "A list of meetings must hold pairs, such as [('Ann', 'Bo')]. Give times in a table."
        )
    columns = [[row[0] for row in rows], [row[1] for row in rows]]
    return Columns("The list", ["first", "second"], columns, list(range(1, len(rows) + 1)), [])


def _array(cells: Any) -> np.ndarray:
    return cells if isinstance(cells, np.ndarray) else np.fromiter(cells, object, len(cells))


def _named_roles(table: Columns) -> tuple[tuple[int, int], list[int]]:
    """The columns of the two agents, and those of the time: none, one, or a date and a time of day."""
    names = list(map(plain_name, table.headings))
    time = [names.index(name) for name in _TIME_HEADINGS.split() if name in names][:1]
    if {"date", "time"} <= set(names) and time == [names.index("time")]:
        time = [names.index("date"), *time]
    rest = [
        place for place in range(len(names)) if place not in time and names[place] not in _OUTCOME_HEADINGS
    ]
    ends = named_ends(table.headings) or numbered_ends(table.headings)
    if ends and set(ends) <= set(rest):
        return ends, time
    if len(rest) == 2:
        return (rest[0], rest[1]), time
    raise InputError(
        f"{table.name} has the columns {', '.join(table.headings)}, and it is not clear which two say "
        "who met. Head those first and second, and the time, if there is one, time."
    )


def _guessed_roles(
    table: Columns, are_tied: Callable[[Any, Any], bool] | None
) -> tuple[tuple[int, int], list[int]]:
    """The time comes before the two agents, as in SocioPatterns' files, or in the last column."""
    if len(table.columns) == 2:
        return (0, 1), []

    def evidence(ends: tuple[int, int], time: int) -> tuple[int, bool]:
        times = _readings(table.columns[time][:_ROWS_TRIED])[0]
        if np.isnan(times).all():
            return -1, False
        pairs = zip(*(table.columns[end][:_ROWS_TRIED] for end in ends), strict=True)
        return sum(are_tied(*pair) for pair in pairs) if are_tied else 0, _is_in_order(times)

    readings = [((1, 2), 0), ((0, 1), len(table.columns) - 1)]
    scores = [evidence(*reading) for reading in readings]
    if scores[0] == scores[1]:
        raise InputError(
            f"{table.name} has no headings, and it is not clear which column is the time. "
            "Add a first line such as: time first second"
        )
    ends, time = readings[scores.index(max(scores))]
    return ends, [time]


def _times(table: Columns, places: list[int]) -> np.ndarray:
    cells: Any = table.columns[places[0]]
    if len(places) == 2:
        cells = [f"{day} {hour}" for day, hour in zip(cells, table.columns[places[1]], strict=True)]
    times, *others = _readings(cells)
    for row in np.flatnonzero(np.isnan(times))[:1]:
        raise InputError(
            f"{table.name} has {cells[row]!r} for the time in line {table.lines[row]}. Write each time as a "
            "number, as 09:30, or as a date with the year first, such as 2024-03-01 09:30."
        )
    for other in (other for other in others if not np.isnan(other).any()):
        if _is_in_order(other):
            return other
        differing = np.argsort(times, kind="stable") != np.argsort(other, kind="stable")
        if differing.any() and not _is_in_order(times):
            row = int(np.argmax(times != other))
            raise InputError(
                f"{table.name} has {cells[row]!r} for the time in line {table.lines[row]}, which can be read "
                "in two ways. Write dates with the year first, and numbers without marks for thousands."
            )
    return times


def _is_in_order(times: np.ndarray) -> bool:
    return bool(np.all(np.diff(times) >= 0))


def _readings(cells: Sequence[Any]) -> list[np.ndarray]:
    """Each way to read the cells as numbers that sort as the times do, the one with the fewest NaN first.

    There are two where 1,200 may have a decimal comma, or 01/02/2024 may begin with the month.
    """
    import pandas as pd

    column = pd.Series(cells)
    if column.dtype.kind in "iuf":
        return [column.to_numpy(np.float64)]
    text = column.astype(str).str.strip()
    has_decimal_commas = not text.str.contains(".", regex=False).any()
    spellings = [
        text.str.replace(",", ".") if has_decimal_commas else text.str.replace(_THOUSANDS, "", regex=True)
    ]
    if text.str.fullmatch(_GROUPED).all():
        spellings.append(text.str.replace(r"\D", "", regex=True))
    found = [pd.to_numeric(one, errors="coerce").to_numpy(np.float64) for one in spellings]
    if all(np.isnan(numbers).mean() > 0.5 for numbers in found):
        found = _as_dates(text)
    return sorted(found, key=lambda times: np.isnan(times).sum())


def _as_dates(text: Any) -> list[np.ndarray]:
    import pandas as pd

    def seconds(dates: Any, format: str) -> np.ndarray:
        moments = pd.to_datetime(dates, format=format, errors="coerce", utc=True)
        return (moments - pd.Timestamp("2000-01-01", tz="UTC")).dt.total_seconds().to_numpy(np.float64)

    text = text.str.replace(r"(^|\s)(\d):", r"\g<1>0\2:", regex=True).str.replace(
        r"(:\d\d),(\d)", r"\1.\2", regex=True
    )
    if text.str.fullmatch(r"\d\d:\d\d(:\d\d(\.\d+)?)?").mean() > 0.5:
        return [seconds("2000-01-01 " + text, "ISO8601")]
    if text.str.match(_YEAR_LAST).mean() > 0.5:
        orders = (r"\3-\2-\1", r"\3-\1-\2")
        return [seconds(text.str.replace(_YEAR_LAST, order, regex=True), "ISO8601") for order in orders]
    names_months = text.str.contains(_MONTH, case=False) & text.str.contains(r"\d{4}")
    return [
        seconds(text.where(names_months), "mixed") if names_months.mean() > 0.5 else seconds(text, "ISO8601")
    ]
