"""Named tuples with methods that Numba can call, so that the same code runs compiled and in Python."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from numba import types
from numba.extending import models, overload_method, register_model, typeof_impl

from model.compiling.jit import KERNEL_OPTIONS

__all__ = ["give_own_type", "offer_methods", "with_compiled_methods"]

Class = TypeVar("Class", bound=type)


class _PassedWhole(models.TupleModel):
    """Numba would pass each number inside as an argument of its own, which is slow to compile."""

    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    def from_argument(self, builder: Any, value: Any) -> Any:
        return value


def give_own_type(tuple_class: Any) -> None:
    """Make Numba tell this class from all other tuples. Its name must identify it and its methods."""
    name = tuple_class.__name__
    numba_type = type(f"{name}Type", (types.NamedTuple,), {"__module__": __name__})
    # Cached code names the two classes, so they must be found under those names in every process.
    tuple_class.__module__, tuple_class.__qualname__, tuple_class._numba_class = __name__, name, numba_type
    globals().update({name: tuple_class, numba_type.__name__: numba_type})
    register_model(numba_type)(_PassedWhole)
    typeof_impl.register(tuple_class)(
        lambda value, context: numba_type([typeof_impl(field, context) for field in value], tuple_class)
    )


def offer_methods(tuple_class: Any, methods: Mapping[str, Callable[..., Any]]) -> None:
    """Let compiled code call these as methods of a class that has its own type."""
    for name, function in methods.items():
        _offer(tuple_class._numba_class, name, function)


def with_compiled_methods(tuple_class: Class) -> Class:
    """For a ``NamedTuple`` whose public methods Numba can compile as they stand."""
    give_own_type(tuple_class)
    methods = {name: part for name, part in vars(tuple_class).items() if inspect.isfunction(part)}
    offer_methods(tuple_class, {name: part for name, part in methods.items() if name[0] != "_"})
    return tuple_class


def _offer(numba_type: type, name: str, function: Callable[..., Any]) -> None:
    def choose(*arguments: Any, **named: Any) -> Callable[..., Any]:
        return function

    choose.__signature__ = inspect.signature(function)  # type: ignore[attr-defined]
    overload_method(numba_type, name, jit_options=KERNEL_OPTIONS, strict=False)(choose)  # type: ignore[call-arg]
