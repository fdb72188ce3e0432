"""How version 1 of the results store named a function. Its folders resume only while this stays as it is."""

import hashlib
from numbers import Real
from types import CodeType, FunctionType, ModuleType
from typing import Any

__all__ = ["describe"]


def _names_in(code: CodeType) -> list[str]:
    inner = [name for part in code.co_consts if isinstance(part, CodeType) for name in _names_in(part)]
    return [*code.co_names, *inner]


def describe(value: Any, parents: tuple[Any, ...] = ()) -> str:
    """A function as text: its bytecode, and the constants and helpers that it reads in its module."""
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
