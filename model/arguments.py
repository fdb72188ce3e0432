"""Sort the model's keywords: short names become full ones, and a variation's own names go to it."""

from collections.abc import Mapping
from typing import Any

from model.catalogue import Catalogue
from model.errors import InputError

__all__ = ["was_given", "with_full_names"]


def with_full_names(
    given: Mapping[str, Any], declared: Catalogue, defaults: Mapping[str, Any]
) -> dict[str, Any]:
    """``c=0.3`` becomes ``confidence_bound=0.3``. ``defaults`` are the very objects in the signature."""
    full = dict(given)
    for alias in declared.aliases.keys() & given.keys():
        name, value = declared.aliases[alias], full.pop(alias)
        is_given_too = name in given and given[name] is not defaults.get(name, ...)
        if is_given_too and declared.parameters[name].check(given[name]) != value:
            raise InputError(f"{alias} and {name} are two names for one thing. Give one of them.")
        full[name] = value
    return full


def was_given(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are not at their defaults, which are None and False."""
    return {name: value for name, value in options.items() if value is not None and value is not False}
