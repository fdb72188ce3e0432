"""Copy a user's code away from its modules, so that it keeps the values that it reads now."""

import builtins
import copy
import sys
from collections.abc import Callable
from functools import lru_cache, partial
from types import CellType, FunctionType, GetSetDescriptorType, MemberDescriptorType, ModuleType
from typing import Any

from model.user_code.origins import PRIVATE, is_users, package_of
from model.user_code.reach import Reach, is_dispatcher, is_followed, members_of
from model.user_code.reading import WHOLE, Import, Reads, imports_in, reads_of, wording
from model.user_code.released import describe

__all__ = ["BUILTINS", "describe", "detached"]


def _import(name: str, scope: Any = None, local: Any = None, fromlist: Any = (), level: int = 0) -> Any:
    kept = (
        (scope or {}).get("__imports__", {}).get(Import(name, tuple(fromlist) if fromlist else None, level))
    )
    return kept or builtins.__import__(name, scope, local, fromlist, level)


_SLOTS = (GetSetDescriptorType, MemberDescriptorType)

BUILTINS = {**vars(builtins), "__import__": _import}
"""The built-ins of a copy, with which an import inside it finds the copy of a user's module."""


def detached(function: Any, wrap: Callable[[Any], Any] | None = None) -> Any:
    """A copy of a function, or a class, and of every helper of the user's that it reaches.

    Each copy of a function is passed through ``wrap``, helpers first. The project's and libraries' functions
    are left alone. A helper that calls itself is not wrapped: compiled, it could overflow the stack.
    What ``wrap`` gets has a ``__qualname__`` of its own, so its machine code is safe to keep on disk.
    """
    root = function.py_func if is_dispatcher(function) else function
    copier = _Copier(root, wrap)
    result = copier.copy_class(root) if isinstance(root, type) else copier.copy(root)
    return wrap(result) if wrap and id(root) in copier.recursive else result


class _Copier:
    def __init__(self, root: Any, wrap: Callable[[Any], Any] | None) -> None:
        self.recursive: set[int] = set()
        self._root, self._wrap = root, wrap
        self._digest = Reach(root).digest if wrap else ""
        self._copies: dict[int, Any] = {}  # by the id of the original, which the root keeps alive
        self._unfinished: set[int] = set()
        self._homes: dict[int, ModuleType] = {}

    def copy(self, value: Any, reads: Reads | None = None) -> Any:
        if isinstance(value, ModuleType):
            return self._module(value, reads or {WHOLE: {}}) if is_followed(value, self._root) else value
        if id(value) in self._copies:
            self.recursive |= {id(value)} & self._unfinished
            return self._copies[id(value)]
        if is_dispatcher(value):
            return self._dispatcher(value) if is_followed(value.py_func, self._root) else value
        if isinstance(value, FunctionType):
            return self._function(value) if is_followed(value, self._root) else value
        self._copies[id(value)] = value
        self._copies[id(value)] = self._holder(value)
        return self._copies[id(value)]

    def copy_class(self, cls: type) -> type:
        if not is_users(cls):
            return cls
        bases = tuple(self._copies.get(id(base)) or self.copy_class(base) for base in cls.__bases__)
        body = {name: part for name, part in vars(cls).items() if not isinstance(part, _SLOTS)}
        twin = self._copies[id(cls)] = type(cls)(cls.__name__, bases, body | {"__module__": PRIVATE})
        for name, part in body.items():
            if (copied := self.copy(part)) is not part:
                setattr(twin, name, copied)
        return twin

    def _home(self, namespace: Any) -> ModuleType:
        """The copy of a module, which starts empty and gets only what is read."""
        if id(namespace) not in self._homes:
            name = str(namespace.get("__name__", PRIVATE)).removeprefix(PRIVATE).removeprefix(".")
            home = self._homes[id(namespace)] = ModuleType(f"{PRIVATE}.{name}".removesuffix("."))
            vars(home).update(__builtins__=BUILTINS, __home__=home, __wordings__={}, __imports__={})
        return self._homes[id(namespace)]

    def _module(self, module: ModuleType, reads: Reads) -> ModuleType:
        home = self._home(vars(module))
        if id(module) not in self._unfinished or WHOLE not in reads:
            self._unfinished |= {id(module)} if WHOLE in reads else set()
            for name, (value, deeper) in members_of(module, reads).items():
                setattr(home, name, self.copy(value, deeper))
        return home

    def _function(self, function: FunctionType) -> Any:
        twin = self._copies[id(function)] = self._shell(function)
        self._unfinished.add(id(function))
        self._fill(twin, function)
        self._unfinished.remove(id(function))
        if self._wrap and id(function) not in self.recursive:
            self._copies[id(function)] = self._wrap(twin)
        return self._copies[id(function)]

    def _dispatcher(self, dispatcher: Any) -> Any:
        """A new one with its author's options: the old one may hold code compiled with older values."""
        twin = self._shell(dispatcher.py_func)
        options = dispatcher.targetoptions | {"boundscheck": True}
        fresh = self._copies[id(dispatcher)] = type(dispatcher)(twin, dispatcher.locals, options)
        self._fill(twin, dispatcher.py_func)
        if not dispatcher._can_compile:  # its author gave the types, to which arguments are converted
            for signature in dispatcher.nopython_signatures:
                fresh.compile(signature)
            fresh.disable_compile()
        return fresh

    def _shell(self, function: FunctionType) -> FunctionType:
        scope, code = vars(self._home(function.__globals__)), function.__code__
        cells = tuple(CellType() for _ in code.co_freevars)
        twin = FunctionType(code, scope, function.__name__, function.__defaults__, cells)
        twin.__doc__, twin.__kwdefaults__ = function.__doc__, function.__kwdefaults__
        scope["__wordings__"][code] = wording(function)
        # Numba imports this module when it loads cached code, and takes equal names for equal code.
        twin.__module__ = __name__
        if self._wrap:
            twin.__qualname__ = f"{function.__name__.strip('<>')}_{self._digest}_{len(self._copies)}"
        return twin

    def _fill(self, twin: FunctionType, function: FunctionType) -> None:
        scope, old, reads = twin.__globals__, function.__globals__, reads_of(function)
        if reads.keys() & {"eval", "exec", "globals"}:
            scope.update({name: old[name] for name in old if name not in scope and name[:2] != "__"})
        for name in reads:
            if name in old and name != "__name__":
                scope[name] = self.copy(old[name], reads[name])
        for statement, module in imports_in(function).items():
            if is_followed(module, self._root):
                scope["__imports__"][statement] = self.copy(module)
        for cell, original in zip(twin.__closure__ or (), function.__closure__ or (), strict=True):
            if original != CellType():
                cell.cell_contents = self.copy(original.cell_contents)
        twin.__defaults__ = self.copy(function.__defaults__)
        twin.__kwdefaults__ = self.copy(function.__kwdefaults__)
        vars(twin).update(self.copy(vars(function)))

    def _holder(self, value: Any) -> Any:
        """Arrays are copied. Other data is shared, unless it holds something that is copied."""
        if _is_array(value):
            return value.copy(order="K")
        if type(value) in (tuple, list) or (isinstance(value, tuple) and hasattr(value, "_make")):
            parts = [self.copy(part) if isinstance(value, tuple) else self._item(part) for part in value]
            return value if _same(parts, value) else getattr(value, "_make", type(value))(parts)
        if type(value) is dict:
            parts = [self._item(part) for part in value.values()]
            return value if _same(parts, value.values()) else dict(zip(value, parts, strict=True))
        if isinstance(value, staticmethod | classmethod):
            return type(value)(self.copy(value.__func__))
        if isinstance(value, partial):
            return partial(self.copy(value.func), *self.copy(value.args), **self.copy(value.keywords))
        if isinstance(value, type) or not hasattr(value, "__dict__"):
            return value
        if hasattr(value, "cache_parameters") and is_users(value.__wrapped__):
            return lru_cache(**value.cache_parameters())(self.copy(value.__wrapped__))
        is_open = is_users(type(value)) or package_of(type(value)) == "agents"
        if not is_open or (state := self.copy(vars(value))) is vars(value):
            return value
        twin = copy.copy(value)
        vars(twin).update(state)
        return twin

    def _item(self, value: Any) -> Any:
        """Compiled code cannot read a list or a dict, and its owner may want to see what a function adds."""
        return value if _is_array(value) else self.copy(value)


def _is_array(value: Any) -> bool:
    return "numpy" in sys.modules and type(value) is sys.modules["numpy"].ndarray


def _same(ones: Any, others: Any) -> bool:
    return all(one is other for one, other in zip(ones, others, strict=True))
