"""A named tuple with methods that Numba can call, so that a hook's ``self`` is the same in both speeds."""

import inspect
from collections import namedtuple
from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import models, overload_method, register_model, typeof_impl

from model.engine.jit import KERNEL_OPTIONS

__all__ = ["new_run_class"]


def new_run_class(
    name: str, fields: list[str], body: dict[str, Any], compiled: dict[str, Callable[..., Any]]
) -> Any:
    """``body`` has the methods for Python and ``compiled`` those for Numba. ``name`` must identify them."""
    base = namedtuple("Fields", fields)  # type: ignore[misc]
    run_class = type(f"Run_{name}", (base,), body | {"compiled": compiled, "__module__": __name__})
    run_type = type(f"RunType_{name}", (types.NamedTuple,), {"__module__": __name__})
    # Cached code names the two classes, so they must be found under those names in every process.
    globals().update({run_class.__name__: run_class, run_type.__name__: run_type})
    register_model(run_type)(models.TupleModel)
    typeof_impl.register(run_class)(
        lambda run, context: run_type([typeof_impl(field, context) for field in run], run_class)
    )
    for method, function in compiled.items():
        _offer(run_type, method, function)
    return run_class


def _offer(run_type: type, name: str, function: Callable[..., Any]) -> None:
    def choose(*arguments: Any, **named: Any) -> Callable[..., Any]:
        return function

    choose.__signature__ = inspect.signature(function)  # type: ignore[attr-defined]
    overload_method(run_type, name, jit_options=KERNEL_OPTIONS, strict=False)(choose)  # type: ignore[call-arg]
