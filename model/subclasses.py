"""A user's subclass may be older than a name of the model, and use that name for something of its own."""

import dis
import warnings
from collections.abc import Callable, Iterable
from functools import cache
from types import FunctionType
from typing import Any, Generic, TypeVar

from model.catalogue import NEW_IN_1_2, Catalogue
from model.errors import NoEffectWarning
from model.parameters import FIRST_RELEASE

__all__ = ["fallback", "names_set_anywhere", "parameters_kept_by", "stated_by_property"]

Result = TypeVar("Result")


class fallback(Generic[Result]):
    """A property that gives way to an attribute of the same name."""

    def __init__(self, function: Callable[[Any], Result]) -> None:
        self._function, self.__doc__ = function, function.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> Result:
        return self if instance is None else self._function(instance)  # type: ignore[return-value]


def parameters_kept_by(cls: Any, declared: Catalogue, given: Iterable[str]) -> frozenset[str]:
    """The parameters' names that a subclass uses for something of its own, each with a warning."""
    taken = _names_set_at_the_start(cls) | (names_set_anywhere(cls) & NEW_IN_1_2 & declared.our_parameters)
    kept = taken.intersection(declared.parameters).difference(FIRST_RELEASE, given)
    for name in kept:
        warnings.warn(
            f"{cls.__name__} keeps {name} as an attribute of its own, which the model does not read. "
            f"For the model's {name}, pass {name}= to super().__init__.",
            NoEffectWarning,
            stacklevel=3,
        )
    return kept


@cache
def _names_set_at_the_start(cls: Any) -> frozenset[str]:
    """Those that the user's classes define in their bodies, or assign in ``__init__``.

    Only the code can tell. When ``self.noise = 0.1`` runs, it looks the same in ``__init__``, where it means
    the subclass's own, as in any other method, where it sets the model's parameter.
    """
    bodies = _bodies_by_users(cls)
    return frozenset().union(*bodies, *(_assigned_in(body.get("__init__")) for body in bodies))


@cache
def names_set_anywhere(cls: Any) -> frozenset[str]:
    """Those that the user's classes define in their bodies, or assign in any method."""
    bodies = _bodies_by_users(cls)
    return frozenset().union(*bodies, *(_assigned_in(part) for body in bodies for part in body.values()))


@cache
def stated_by_property(cls: Any) -> frozenset[str]:
    """Those that the user's classes compute whenever they are read."""
    bodies = _bodies_by_users(cls)
    return frozenset(name for body in bodies for name, part in body.items() if isinstance(part, property))


def _bodies_by_users(cls: type) -> list[dict[str, Any]]:
    ours = ("model.", "mesa.", "builtins.", "typing.")
    return [dict(vars(base)) for base in cls.__mro__ if not f"{base.__module__}.".startswith(ours)]


def _assigned_in(function: Any) -> set[str]:
    steps = dis.get_instructions(function) if isinstance(function, FunctionType) else ()
    return {step.argval for step in steps if step.opname == "STORE_ATTR"}
