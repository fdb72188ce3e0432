"""Look inside a user's function: describe all that it depends on, and copy it away from its module."""

import hashlib
from collections.abc import Callable
from numbers import Real
from types import CodeType, FunctionType, ModuleType
from typing import Any

__all__ = ["describe", "detached"]


def _names_in(code: CodeType) -> list[str]:
    inner = [name for part in code.co_consts if isinstance(part, CodeType) for name in _names_in(part)]
    return [*code.co_names, *inner]


def describe(value: Any, parents: tuple[Any, ...] = ()) -> str:
    """Text that changes when a function's code changes, or any constant or helper that it reads."""
    value = getattr(value, "py_func", value)
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, CodeType):
        return repr((value.co_code, value.co_names, [describe(part, parents) for part in value.co_consts]))
    if value is None or isinstance(value, Real | str):
        return repr(value)
    if not isinstance(value, FunctionType):
        import cloudpickle

        try:
            return hashlib.sha256(cloudpickle.dumps(value)).hexdigest()
        except Exception:
            return repr(value)
    if value in parents or (parents and value.__module__ != parents[0].__module__):
        return value.__qualname__
    read = [value.__globals__[name] for name in _names_in(value.__code__) if name in value.__globals__]
    read += [cell.cell_contents for cell in value.__closure__ or ()]
    read += [*(value.__defaults__ or ()), *(value.__kwdefaults__ or {}).values()]
    return repr([describe(part, (*parents, value)) for part in (value.__code__, *read)])


def detached(
    function: Any, wrap: Callable[[Any], Any] = lambda copy: copy, parents: tuple[Any, ...] = ()
) -> Any:
    """A copy of a function and of its helpers from the same module, each passed through ``wrap``.

    The copy keeps the values that its globals have now, as compiled code does.
    """
    if not isinstance(function, FunctionType) or function in parents:
        return function
    if parents and function.__module__ != parents[0].__module__:
        return function
    scope, path = function.__globals__, (*parents, function)
    kept = {name: detached(scope[name], wrap, path) for name in _names_in(function.__code__) if name in scope}
    cells = tuple(type(cell)(detached(cell.cell_contents, wrap, path)) for cell in function.__closure__ or ())
    copy = FunctionType(
        function.__code__, {**kept, "__name__": "user_rule"}, None, function.__defaults__, cells
    )
    copy.__kwdefaults__ = function.__kwdefaults__
    return wrap(copy)
