"""What a reader understood of a file, and the readings that the user may choose instead."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from agents.errors import InputError

__all__ = ["Candidate", "ChoiceNeeded", "Column", "Preview"]

CELL_WIDTH = 18


@dataclass(frozen=True)
class Candidate:
    """One way to read a file, which has been tried."""

    description: str
    options: Mapping[str, str]
    """What to add to the options already given, to get this reading."""
    nodes: int | None = None
    edges: int | None = None

    def __str__(self) -> str:
        advice = " ".join(f"{name}={_quoted(value)}" for name, value in self.options.items())
        size = "" if self.nodes is None else f" ({self.nodes:,} nodes, {self.edges:,} edges)"
        return f"{advice} for {self.description}{size}"


@dataclass(frozen=True)
class Column:
    """A table's column, and the part that it plays in the network."""

    number: int
    """Counted from 1, as the option ``columns`` does."""
    name: str
    role: str
    """One of source, target, weight, tie (where 0 is none), direction, attribute and ignored."""


@dataclass(frozen=True)
class Preview:
    """The first rows of a table. ``str`` lays them out for a terminal."""

    columns: tuple[Column, ...]
    rows: tuple[tuple[str, ...], ...]
    has_header: bool
    alternatives: tuple[Candidate, ...] = ()
    """Readings that came close. The network's notes name them too."""

    def as_dict(self) -> dict[str, Any]:
        """The same, as values that JSON can hold."""
        return asdict(self)

    def __str__(self) -> str:
        marks = ["" if column.role == "ignored" else f"[{column.role}]" for column in self.columns]
        names = [f"{column.number} {column.name}" for column in self.columns]
        table = [list(map(_clipped, row)) for row in (marks, names, *self.rows)]
        widths = [max(map(len, cells)) for cells in zip(*table, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
        if ignored := [_clipped(c.name) or f"column {c.number}" for c in self.columns if c.role == "ignored"]:
            lines.append(f"Ignored: {', '.join(ignored)}.")
        return "\n".join(lines)


class ChoiceNeeded(InputError):
    """The input has several readings, or one that must not be guessed. The message lists them."""

    def __init__(
        self, question: str, candidates: Sequence[Candidate], preview: Preview | None = None
    ) -> None:
        super().__init__("\n  ".join([question, *map(str, candidates)]))
        self.question, self.candidates, self.preview = question, tuple(candidates), preview

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.question, self.candidates, self.preview)


def within(place: str, problem: InputError) -> InputError:
    """The same problem, with ``place`` before its message."""
    if isinstance(problem, ChoiceNeeded):
        return ChoiceNeeded(place + _lowered(problem.question), problem.candidates, problem.preview)
    return InputError(place + _lowered(str(problem)))


def _lowered(message: str) -> str:
    return message if message[1:2].isupper() else message[:1].lower() + message[1:]


def _quoted(value: str) -> str:
    return f'"{value}"' if " " in value else value


def _clipped(cell: str) -> str:
    text = "".join(character if character.isprintable() else " " for character in cell.strip())
    return text if len(text) <= CELL_WIDTH else text[: CELL_WIDTH - 1] + "…"
