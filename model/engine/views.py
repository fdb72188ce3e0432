"""What a hook gets as an ``agent`` or a ``tie``: a view of one row of two tables, with a name for each cell.

A view can reach only its own cells, and refuses a value outside a cell's range, so no hook can corrupt memory
or leave a bad number behind. This is the view for Python; ``compiled_views.py`` has its twin for Numba.
"""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any, ClassVar, NamedTuple

import numpy as np

from model.errors import did_you_mean
from model.state.tables import AGENT, END, TIE, Column

__all__ = ["Layout", "View", "earlier_layout", "layouts_of", "view_class"]


class Layout(NamedTuple):
    """The cells of a view. Here a column's ``table`` is 0 or 1: the view's first row or its second.

    The view with some ``index`` has, in each table, the row ``index >> shift``.
    """

    noun: str
    cells: tuple[tuple[str, Column], ...]
    shifts: tuple[int, int]

    def lock_of(self, name: str) -> Column | None:
        """The cell that, unless it is 0, keeps this one as it is: nothing moves a zealot."""
        return dict(self.cells)["is_zealot"] if name == "opinion" else None


_TO_ROW_0 = 63


def layouts_of(columns: Mapping[str, Column], all_alike: bool, lists_ties: bool) -> tuple[Layout, Layout]:
    """That of an agent, whose index is its node, and that of a tie, whose index is one of its ends."""

    def cells(table: int, row: int) -> list[tuple[str, Column]]:
        return [(name, one._replace(table=row)) for name, one in columns.items() if one.table == table]

    agent = (("opinion", Column(0, 0, 0.0, 1.0)), *cells(AGENT, 1))
    tie = (*cells(TIE, 0), *cells(END, 1))
    tie_shifts = (1, 0) if lists_ties and not all_alike else (_TO_ROW_0, _TO_ROW_0)
    return Layout("agent", agent, (0, _TO_ROW_0 if all_alike else 0)), Layout("tie", tie, tie_shifts)


class _EarlierCell(Column):
    """Its range is empty, so it refuses every value."""

    def complaint(self, name: str) -> str:
        return f"{name} is how things were before the meeting, so it cannot be set"


def earlier_layout(layout: Layout) -> Layout:
    """That of a copy of one view's cells, which can only be read."""
    cells = tuple((name, _EarlierCell(cell.table, cell.offset, math.inf, 0.0)) for name, cell in layout.cells)
    return Layout(f"{layout.noun}_before", cells, (_TO_ROW_0, _TO_ROW_0))


class View:
    layout: ClassVar[Layout]
    __slots__ = ("_tables", "index")

    def __init__(self, first: np.ndarray, second: np.ndarray, index: int) -> None:
        self._tables, self.index = (first, second), int(index)

    def __getattr__(self, name: str) -> Any:
        known = dict(self.layout.cells)
        raise AttributeError(f"{self.layout.noun} has no {name!r}.{did_you_mean(name, known)}")

    def __repr__(self) -> str:
        cells = ", ".join(f"{name}={getattr(self, name)!r}" for name, _ in self.layout.cells)
        return f"{self.layout.noun}({self.index}: {cells})"

    @property
    def _addresses(self) -> tuple[int, int, int]:
        """For a compiled hook that Python calls: where the two tables start, and the index."""
        return self._tables[0].ctypes.data, self._tables[1].ctypes.data, self.index


@cache
def view_class(layout: Layout) -> type[View]:
    cells = {name: _cell(layout, name, cell) for name, cell in layout.cells}
    return type(layout.noun, (View,), {"layout": layout, "__slots__": (), **cells})


def _cell(layout: Layout, name: str, cell: Column) -> property:
    table, offset, shift, lock = cell.table, cell.offset, layout.shifts[cell.table], layout.lock_of(name)
    width = sum(other.table == table for _, other in layout.cells)

    def get(view: View) -> float:
        return view._tables[table].item((view.index >> shift) * width + offset)

    def put(view: View, value: float) -> None:
        if not cell.low <= value <= cell.high:
            raise ValueError(cell.complaint(f"{layout.noun}.{name}"))
        if not (lock and view.is_zealot):
            view._tables[table].flat[(view.index >> shift) * width + offset] = value

    return property(get, put)
