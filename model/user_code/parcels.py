"""Pickle a user's code by value, for a process that has none of the user's files."""

import io
import sys
import threading
from collections.abc import Callable, Iterable
from functools import lru_cache
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from model.user_code.functions import BUILTINS
from model.user_code.origins import PRIVATE

__all__ = ["pack"]

_PACKING = threading.Lock()


def pack(value: Any, modules: Iterable[str]) -> bytes:
    """Pickle a ``detached`` copy, and by value whatever else it holds of the user's ``modules``."""
    with _PACKING, io.BytesIO() as parcel:
        names = (set(modules) & set(sys.modules)) - cloudpickle.list_registry_pickle_by_value()
        for name in names:
            cloudpickle.register_pickle_by_value(sys.modules[name])
        try:
            _Pickler(parcel).dump(value)
        finally:
            for name in names:
                cloudpickle.unregister_pickle_by_value(sys.modules[name])
        return parcel.getvalue()


class _Pickler(cloudpickle.Pickler):
    """Keeps what cloudpickle loses.

    That is modules that import each other, imports inside a function, lru_cache, and the order of a class's
    body, in which a variation's values are laid out and drawn.
    """

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] == PRIVATE:
            return _home, (value.__name__,), _contents(vars(value)), None, None, _fill_module
        if isinstance(value, FunctionType) and value.__globals__.get("__builtins__") is BUILTINS:
            cells = {
                place: cell.cell_contents
                for place, cell in enumerate(value.__closure__ or ())
                if cell != CellType()
            }
            names = ("__defaults__", "__dict__", "__doc__", "__kwdefaults__", "__module__", "__name__")
            state = cells, {name: getattr(value, name) for name in names}
            return (
                _function,
                (value.__code__, value.__globals__["__home__"]),
                state,
                None,
                None,
                _fill_function,
            )
        if hasattr(type(value), "cache_info") and value.__module__ == "model.user_code.functions":
            return _cached, (value.__wrapped__, value.cache_parameters())
        recipe = super().reducer_override(value)
        if isinstance(value, type) and isinstance(recipe, tuple) and len(recipe) > 2:
            body, *others = recipe[2]
            ordered = {name: body[name] for name in vars(value) if name in body} | body
            return *recipe[:2], (ordered, *others), *recipe[3:]
        return recipe


def _contents(scope: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in scope.items() if name != "__builtins__"}


def _home(name: str) -> ModuleType:
    home = ModuleType(name)
    vars(home)["__builtins__"] = BUILTINS
    return home


def _fill_module(home: ModuleType, contents: dict[str, Any]) -> None:
    vars(home).update(contents)


def _function(code: CodeType, home: ModuleType) -> FunctionType:
    return FunctionType(code, vars(home), closure=tuple(CellType() for _ in code.co_freevars))


def _fill_function(function: Any, state: tuple[dict[int, Any], dict[str, Any]]) -> None:
    cells, attributes = state
    for place, value in cells.items():
        function.__closure__[place].cell_contents = value
    for name, value in attributes.items():
        setattr(function, name, value)


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    return lru_cache(**options)(function)
