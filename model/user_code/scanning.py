"""Read from a rule's or a hook's code what it may do, and whether Python would compute it as Numba does.

A run moves from Python to compiled code whenever that is ready, so the two must agree to the last bit. They
do for arithmetic, and for the functions that both take from the system's library. They do not for ``**``,
for NumPy's functions, or for much else. Every doubt counts as a difference, which costs only time.
"""

import builtins
import dis
import math
import sys
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from types import CodeType, FunctionType, ModuleType, SimpleNamespace
from typing import Any

from model.user_code.functions import detached
from model.user_code.origins import is_users, package_of
from model.user_code.reach import is_dispatcher, members_of
from model.user_code.reading import WHOLE, Reads, reads_of

__all__ = ["Scan", "like_compiled", "scan"]

_MATH = "atan ceil copysign cos exp expm1 fabs floor isfinite isinf isnan log log1p sin sqrt tanh"
_BUILT_IN = "abs bool enumerate float int len max min print range zip ValueError"
_SAME = [*map(vars(math).get, _MATH.split()), *map(vars(builtins).get, _BUILT_IN.split())]

_DIFFERENT_OPERATORS = ("**", "**=", "<<", "<<=", "@")
_DIFFERENT_STEPS = ("UNARY_INVERT", "BUILD_LIST", "BUILD_MAP", "BUILD_SET", "BUILD_STRING", "MAKE_FUNCTION")
_METHODS_OF_ARRAYS = frozenset({"astype", "cumsum", "dot", "mean", "prod", "round", "std", "sum", "var"})
_LARGE = 2**31  # Python's whole numbers never wrap round


@dataclass
class Scan:
    """What a function does, with all the helpers that it calls."""

    reads: set[str] = field(default_factory=set)
    """The attributes that it reads or calls."""
    sets: set[str] = field(default_factory=set)
    """The attributes that it sets."""
    uses_math: bool = False
    is_same_in_python: bool = True
    is_opaque: bool = False
    """Whether it reaches code that cannot be read, and so may do anything."""

    def may_use(self, *names: str) -> bool:
        return self.is_opaque or not self.reads.isdisjoint(names)

    def may_set(self, *names: str) -> bool:
        return self.is_opaque or not self.sets.isdisjoint(names)

    @property
    def may_change_things(self) -> bool:
        return bool(self.sets) or self.may_use("rewire", "reconnect")


def scan(function: Any, methods: Mapping[str, Any] = {}, only_in_python: Collection[str] = ()) -> Scan:
    """``methods`` are those that it may call on ``self``; compiled code lacks ``only_in_python``."""
    scanner = _Scanner(methods)
    scanner.value(function, {})
    found = scanner.found
    if found.is_opaque or found.may_use(*only_in_python, *_METHODS_OF_ARRAYS):
        found.is_same_in_python = False
    return found


class _Scanner:
    def __init__(self, methods: Mapping[str, Any]) -> None:
        self.found, self._methods = Scan(), methods
        self._seen: set[Any] = set()
        self._open: list[Any] = []

    def value(self, value: Any, reads: Reads) -> None:
        found, numpy = self.found, sys.modules["numpy"]
        if value is None or type(value) in (bool, float, str, numpy.float64):
            return
        if type(value) is int:
            found.is_same_in_python &= abs(value) < _LARGE
        elif type(value) is numpy.ndarray:
            found.is_same_in_python &= value.dtype in (float, bool)
        elif isinstance(value, tuple | frozenset):
            for part in value:
                self.value(part, {})
        elif isinstance(value, CodeType):
            self._code(value)
        elif isinstance(value, ModuleType) and WHOLE not in reads:
            for member, deeper in members_of(value, reads).values():
                self.value(member, deeper)
        elif any(value is same for same in _SAME):
            found.uses_math |= value.__module__ == "math"
        elif is_dispatcher(value):
            found.is_same_in_python = False
            self.value(value.py_func, {})
        elif isinstance(value, FunctionType) and (is_users(value) or package_of(value) == "agents"):
            self._function(value)
        else:
            found.is_same_in_python = False
            home = str(getattr(value, "__module__", None) or type(value).__module__).partition(".")[0]
            found.is_opaque |= home not in ("math", "numpy") and value not in (round, sum, pow, divmod)

    def _function(self, function: FunctionType) -> None:
        self.found.is_same_in_python &= function not in self._open  # one that calls itself is not compiled
        if function in self._seen:
            return
        self._seen.add(function)
        self._open.append(function)
        self._code(function.__code__)
        for name, reads in reads_of(function).items():
            self.value(function.__globals__.get(name, vars(builtins).get(name)), reads)
        cells = [cell.cell_contents for cell in function.__closure__ or () if cell != type(cell)()]
        self.value((*cells, function.__defaults__, *(function.__kwdefaults__ or {}).values()), {})
        self._open.pop()

    def _code(self, code: CodeType) -> None:
        found = self.found
        self.value(code.co_consts, {})
        for step in dis.get_instructions(code):
            if step.opname == "STORE_ATTR":
                found.sets.add(step.argval)
            found.is_opaque |= step.opname in ("IMPORT_NAME", "STORE_GLOBAL")
            if step.opname in _DIFFERENT_STEPS or step.argrepr in _DIFFERENT_OPERATORS:
                found.is_same_in_python = False
            if step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
                found.reads.add(step.argval)
                if step.argval in self._methods:
                    self._function(self._methods[step.argval])


def like_compiled(function: Any) -> Any:
    """A copy in which ``math`` gives infinity or NaN, as compiled code does, where Python would raise."""
    return detached(function, _with_lenient_math) if scan(function).uses_math else function


def _with_lenient_math(function: FunctionType) -> FunctionType:
    scope = function.__globals__
    for name, value in list(scope.items()):
        if value is math:
            scope[name] = _LENIENT_MATH
        elif getattr(value, "__module__", None) == "math":
            scope[name] = getattr(_LENIENT_MATH, value.__name__)
    return function


def _lenient(name: str) -> Callable[..., float]:
    strict = getattr(math, name)

    def lenient(number: float, *more: float) -> float:
        try:
            return strict(number, *more)
        except OverflowError:
            return math.inf
        except ValueError:
            return -math.inf if (name, number) in (("log", 0), ("log1p", -1)) else math.nan

    return lenient


_LENIENT_MATH = SimpleNamespace(
    **vars(math) | {name: _lenient(name) for name in ("cos", "exp", "expm1", "log", "log1p", "sin", "sqrt")}
)
