"""The model and its published variations, one to a file. A file added here is found by itself."""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from agents.declarations import Variation

__all__ = ["built_in"]


@cache
def built_in() -> tuple[type[Variation], ...]:
    """Every variation in this folder, in the order in which they act."""
    modules = [import_module(f"{__name__}.{found.name}") for found in iter_modules(__path__)]
    classes = [
        value
        for module in modules
        for value in vars(module).values()
        if isinstance(value, type) and issubclass(value, Variation) and value.__module__ == module.__name__
    ]
    return tuple(sorted(classes, key=lambda variation: variation.rank))
