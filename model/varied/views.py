"""What a hook gets as an ``agent`` or a ``tie``: a view of one row of two tables, with a name for each cell.

A view can reach only its own cells, and refuses a value outside a cell's range, so no hook can corrupt memory
or leave a bad number behind. It exists twice: as a class for Python, and as a type of two pointers for Numba.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, models, register_model

from model.errors import did_you_mean
from model.varied.values import Column

__all__ = ["Layout", "View", "ViewType", "compiled_view"]


class Layout(NamedTuple):
    """The cells of a view. Here a column's ``table`` is 0 or 1: the view's first row or its second."""

    noun: str
    cells: tuple[tuple[str, Column], ...]

    def lock_of(self, name: str) -> Column | None:
        """The cell that, unless it is 0, keeps this one as it is: nothing moves a zealot."""
        return dict(self.cells)["is_zealot"] if name == "opinion" else None


class View:
    """For hooks that Numba cannot compile. ``index`` is the agent's number, or the end's."""

    def __init__(self, layout: Layout, first: np.ndarray, second: np.ndarray, index: int) -> None:
        vars(self).update(_layout=layout, _cells=dict(layout.cells), _rows=(first, second), index=int(index))

    def __getattr__(self, name: str) -> Any:
        if name not in self._cells:
            raise AttributeError(f"{self._layout.noun} has no {name!r}.{did_you_mean(name, self._cells)}")
        return float(self._rows[self._cells[name].table][self._cells[name].offset])

    def __setattr__(self, name: str, value: float) -> None:
        self.__getattr__(name)
        cell, lock = self._cells[name], self._layout.lock_of(name)
        if not cell.low <= value <= cell.high:
            raise ValueError(cell.complaint(f"{self._layout.noun}.{name}"))
        if not (lock and self._rows[lock.table][lock.offset]):
            self._rows[cell.table][cell.offset] = value


class ViewType(types.Type):
    def __init__(self, layout: Layout) -> None:
        self.layout, self.cells = layout, dict(layout.cells)
        super().__init__(f"{layout.noun}({', '.join(self.cells)})")

    @property
    def key(self) -> Layout:
        return self.layout


@register_model(ViewType)
class _TwoPointers(models.StructModel):
    def __init__(self, manager: Any, kind: ViewType) -> None:
        row = types.CPointer(types.float64)
        super().__init__(manager, kind, [("first", row), ("second", row), ("index", types.int64)])


@intrinsic
def compiled_view(_: Any, kind: Any, first: Any, first_row: Any, second: Any, index: Any) -> Any:
    """The view of row ``first_row`` of ``first`` and row ``index`` of ``second``."""
    view_type = kind.instance_type
    widths = [sum(cell.table == table for cell in view_type.cells.values()) for table in (0, 1)]

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def row(table: int) -> Any:
            array = context.make_array(signature.args[1 + 2 * table])(
                context, builder, arguments[1 + 2 * table]
            )
            number = arguments[2 + 2 * table]
            return builder.gep(array.data, [builder.mul(number, number.type(widths[table]))])

        view = cgutils.create_struct_proxy(view_type)(context, builder)
        view.first, view.second, view.index = row(0), row(1), arguments[4]
        return view._getvalue()

    return view_type(kind, first, types.int64, second, types.int64), generate


@infer_getattr
class _Attributes(AttributeTemplate):
    key = ViewType

    def generic_resolve(self, kind: ViewType, name: str) -> Any:  # type: ignore[override]
        return types.float64 if name in kind.cells else types.int64 if name == "index" else None


def _address(builder: Any, view: Any, cell: Column) -> Any:
    return builder.gep(builder.extract_value(view, cell.table), [cgutils.intp_t(cell.offset)])


@lower_getattr_generic(ViewType)
def _get(context: Any, builder: Any, kind: ViewType, view: Any, name: str) -> Any:
    if name == "index":
        return builder.extract_value(view, 2)
    return builder.load(_address(builder, view, kind.cells[name]))


@lower_setattr_generic(ViewType)
def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    kind, view = signature.args[0], arguments[0]
    cell, lock = kind.cells[name], kind.layout.lock_of(name)
    value = context.cast(builder, arguments[1], signature.args[1], types.float64)
    below = builder.fcmp_unordered("<", value, value.type(cell.low))  # true of NaN too
    with builder.if_then(
        builder.or_(below, builder.fcmp_ordered(">", value, value.type(cell.high))), likely=False
    ):
        context.call_conv.return_user_exc(
            builder, ValueError, (cell.complaint(f"{kind.layout.noun}.{name}"),)
        )
    address = _address(builder, view, cell)
    if lock:
        locked = builder.fcmp_ordered("!=", builder.load(_address(builder, view, lock)), value.type(0))
        value = builder.select(locked, builder.load(address), value)
    builder.store(value, address)
