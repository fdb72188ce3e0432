"""A property that gives way to an attribute of the same name."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

__all__ = ["fallback"]

Result = TypeVar("Result")


class fallback(Generic[Result]):
    """For names, such as ``grid``, that a user's subclass may already use for something of its own."""

    def __init__(self, function: Callable[[Any], Result]) -> None:
        self._function, self.__doc__ = function, function.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> Result:
        return self if instance is None else self._function(instance)  # type: ignore[return-value]
