"""The views of ``views.py`` for Numba: two pointers and an index. A list of views is made row by row."""

import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl, lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, intrinsic, lower_builtin, models, overload, register_model, unbox

from model.compiling.jit import KERNEL_OPTIONS
from model.engine.views import Layout
from model.state.tables import Column

__all__ = ["ViewType", "compiled_view", "compiled_views"]

_ROW = types.CPointer(types.float64)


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
        super().__init__(manager, kind, [("first", _ROW), ("second", _ROW), ("index", types.int64)])


def _view(context: Any, builder: Any, kind: ViewType, tables: Any, index: Any) -> Any:
    """The view with this index, given pointers to the starts of its two tables."""
    rows = []
    for table, shift in enumerate(kind.layout.shifts):
        width = sum(cell.table == table for cell in kind.cells.values())
        row = builder.lshr(index, index.type(shift)) if shift < 63 else index.type(0)
        rows.append(builder.gep(tables[table], [builder.mul(row, index.type(width))]))
    view = cgutils.create_struct_proxy(kind)(context, builder)
    view.first, view.second, view.index = *rows, index
    return view._getvalue()


def _starts(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """Pointers to the cells of each array among the arguments."""
    return [
        context.make_array(kind)(context, builder, value).data
        for kind, value in zip(signature.args, arguments, strict=True)
        if isinstance(kind, types.Array)
    ]


@intrinsic
def compiled_view(_: Any, kind: Any, first: Any, second: Any, index: Any) -> Any:
    view_type = kind.instance_type

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _view(
            context, builder, view_type, _starts(context, builder, signature, arguments), arguments[3]
        )

    return view_type(kind, first, second, types.int64), generate


@unbox(ViewType)
def _from_python(kind: ViewType, view: Any, c: Any) -> Any:
    addresses = c.pyapi.object_getattr_string(view, "_addresses")
    first, second, index = (c.pyapi.long_as_longlong(c.pyapi.tuple_getitem(addresses, n)) for n in range(3))
    c.pyapi.decref(addresses)
    tables = [c.builder.inttoptr(address, c.context.get_value_type(_ROW)) for address in (first, second)]
    return NativeValue(_view(c.context, c.builder, kind, tables, index))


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


# Several views, such as an agent's neighbours. They can be gone through, counted and indexed.


class _ViewsType(types.SimpleIterableType):
    def __init__(self, item: ViewType) -> None:
        self.item = item
        super().__init__(f"list of {item}", _WalkType(self))

    @property
    def key(self) -> Any:
        return self.item


class _WalkType(types.SimpleIteratorType):
    def __init__(self, views: _ViewsType) -> None:
        self.views = views
        super().__init__(f"walk over {views.item}", views.item)

    @property
    def key(self) -> Any:
        return self.yield_type


@register_model(_ViewsType)
class _TablesAndIndices(models.StructModel):
    def __init__(self, manager: Any, kind: _ViewsType) -> None:
        indices = ("indices", types.CPointer(types.uint32))
        super().__init__(manager, kind, [("first", _ROW), ("second", _ROW), indices, ("count", types.int64)])


@register_model(_WalkType)
class _ViewsAndPlace(models.StructModel):
    def __init__(self, manager: Any, kind: _WalkType) -> None:
        place = ("place", types.EphemeralPointer(types.int64))
        super().__init__(manager, kind, [("views", kind.views), place])


@intrinsic
def compiled_views(_: Any, kind: Any, first: Any, second: Any, indices: Any) -> Any:
    """The views with these ``indices``, an array of uint32 without gaps."""
    views_type = _ViewsType(kind.instance_type)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        views = cgutils.create_struct_proxy(views_type)(context, builder)
        views.first, views.second, views.indices = _starts(context, builder, signature, arguments)
        views.count = context.make_array(indices)(context, builder, arguments[3]).nitems
        return views._getvalue()

    return views_type(kind, first, second, indices), generate


def _item(context: Any, builder: Any, kind: _ViewsType, value: Any, place: Any) -> Any:
    views = cgutils.create_struct_proxy(kind)(context, builder, value)
    index = builder.zext(builder.load(builder.gep(views.indices, [place])), place.type)
    return _view(context, builder, kind.item, (views.first, views.second), index)


@lower_builtin("getiter", _ViewsType)
def _start_walk(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    walk = cgutils.create_struct_proxy(signature.return_type)(context, builder)
    walk.views, walk.place = arguments[0], cgutils.alloca_once_value(builder, cgutils.intp_t(0))
    return walk._getvalue()


@lower_builtin("iternext", _WalkType)
@iternext_impl(RefType.UNTRACKED)
def _walk_on(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    walk = cgutils.create_struct_proxy(signature.args[0])(context, builder, arguments[0])
    place = builder.load(walk.place)
    has_more = builder.icmp_signed("<", place, builder.extract_value(walk.views, 3))
    result.set_valid(has_more)
    with builder.if_then(has_more):
        result.yield_(_item(context, builder, signature.args[0].views, walk.views, place))
        builder.store(builder.add(place, place.type(1)), walk.place)


@intrinsic
def _count(_: Any, views: Any) -> Any:
    return types.int64(views), lambda context, builder, signature, values: builder.extract_value(values[0], 3)


@intrinsic
def _unchecked_item(_: Any, views: Any, place: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _item(context, builder, views, *arguments)

    return views.item(views, types.int64), generate


@overload(len, jit_options=KERNEL_OPTIONS, strict=False)
def _length(views: Any) -> Any:
    return (lambda views: _count(views)) if isinstance(views, _ViewsType) else None  # type: ignore[call-arg]


@overload(operator.getitem, jit_options=KERNEL_OPTIONS, strict=False)
def _indexed(views: Any, place: Any) -> Any:
    def item(views: Any, place: int) -> Any:
        if not -len(views) <= place < len(views):
            raise IndexError("list index out of range")
        return _unchecked_item(views, place + len(views) if place < 0 else place)  # type: ignore[call-arg]

    return item if isinstance(views, _ViewsType) and isinstance(place, types.Integer) else None
