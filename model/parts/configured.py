"""The model's parameters as keywords and attributes, all from the catalogue."""

import dis
import inspect
import warnings
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any, TypeVar

from agents.declarations import Variation
from model.catalogue import Catalogue, catalogue
from model.errors import InputError, NoEffectWarning
from model.parameters import FIRST_RELEASE, check_count
from model.parts.fallback import fallback
from model.user_code.rules import Rule, load_rule

__all__ = ["SEEDS", "Configured", "with_declared_keywords"]

Class = TypeVar("Class", bound=type)

SEEDS = ("network_seed", "opinion_seed", "interaction_seed")


class Configured:
    """Setting a parameter checks it and acts at once, or is refused."""

    _catalogue: Catalogue
    _settings: dict[str, Any]

    @cached_property
    def _active(self) -> list[Variation]:
        return self._catalogue.active(self._settings)

    def __getstate__(self: Any) -> dict[str, Any]:
        """A user's class travels only inside the catalogue."""
        return {name: part for name, part in super().__getstate__().items() if name != "_active"}  # type: ignore[attr-defined]

    @fallback
    def catalogue(self) -> Catalogue:
        """The declarations of this model's parameters, values and measures."""
        return self._catalogue

    @fallback
    def settings(self) -> dict[str, Any]:
        """A copy of every parameter's present value."""
        return dict(self._settings)

    def _configure(self: Any, variations: Any, given: dict[str, Any]) -> None:
        found = catalogue(variations)
        defaults, keywords = found.defaults, _keywords(self.__class__)
        changed = {
            name: _checked(found, name, value, keywords)
            for name, value in given.items()
            if not (name in defaults and type(value) is type(defaults[name]) and value == defaults[name])
        }
        for name in {"opinion_rule", "weight_rule"} - changed.keys():  # ours, unless someone has edited them
            changed[name] = _checked(found, name, defaults[name])
        self._settings = defaults | changed
        self._active = found.check_together(self._settings)
        if changed.keys() - FIRST_RELEASE:
            _warn_of_idle(found, self._settings, changed)
        self._own_names = _names_of_its_own(self.__class__) & (defaults.keys() - FIRST_RELEASE - given.keys())
        for name in self._own_names:
            warnings.warn(
                f"{type(self).__name__} keeps {name} as an attribute of its own, which the model does not "
                f"read. For the model's {name}, pass {name}= to super().__init__.",
                NoEffectWarning,
                stacklevel=3,
            )
        vars(self).update(
            {name: value for name, value in self._settings.items() if name not in self._own_names}
        )
        self._catalogue = found

    def __setattr__(self, name: str, value: Any) -> None:
        ready = self.__dict__.get("_ready")
        if name == "interactions_per_step":
            value = None if value is None else check_count(name, value, 1)
        elif ready and name in self._settings and name not in self._own_names:
            value = self._change(name, value)
        elif ready and name in SEEDS and value != getattr(self, name):
            raise InputError(f"{name} has done its work by now. Give it when you make the model.")
        object.__setattr__(self, name, value)

    def _change(self, name: str, value: Any) -> Any:
        parameter, before = self._catalogue.parameters[name], self._settings[name]
        value = _checked(self._catalogue, name, value)
        if not parameter.live:
            if parameter.is_data(value) or parameter.is_data(before) or value != before:
                raise InputError(
                    f"{name} decides how a run starts, so it cannot change later. Make a new model."
                )
            return value
        settings = self._settings | {name: value}
        active = self._catalogue.check_together(settings)
        self._take_up(name, settings, active)
        _warn_of_idle(self._catalogue, settings, {name: value})
        return value

    def _take_up(self, name: str, settings: dict[str, Any], active: list[Variation]) -> None:
        raise NotImplementedError


def _checked(found: Catalogue, name: str, value: Any, others: tuple[str, ...] = ()) -> Any:
    parameter = found.parameter(name, others)
    if parameter.kind != "rule":
        return parameter.check(value)
    kind = name.removesuffix("_rule")
    return value if isinstance(value, Rule) and value.kind == kind else load_rule(value, kind)


def _warn_of_idle(found: Catalogue, settings: dict[str, Any], given: dict[str, Any]) -> None:
    """The first release took idle values in silence, so only what came later gives a warning."""
    known = found.idle({name: settings[name] for name in FIRST_RELEASE}).keys() & FIRST_RELEASE
    for name, reason in found.idle(settings).items():
        if name in given and name not in known and given[name] != found.defaults[name]:
            warnings.warn(f"{name} has no effect here: {reason}.", NoEffectWarning, stacklevel=4)


@cache
def _keywords(cls: Any) -> tuple[str, ...]:
    return ("seed", *inspect.signature(cls).parameters)


@cache
def _names_of_its_own(cls: Any) -> frozenset[str]:
    """A subclass written before a parameter existed may use that name, such as ``noise``, itself."""
    names: set[str] = set()
    for base in cls.__mro__:
        if issubclass(base, Configured) and not base.__module__.startswith("model."):
            code = getattr(vars(base).get("__init__"), "__code__", None)
            steps = dis.get_instructions(code) if code else ()
            names |= {*vars(base), *(step.argval for step in steps if step.opname == "STORE_ATTR")}
    return frozenset(names)


def with_declared_keywords(cls: Class) -> Class:
    """Show every declared parameter in the class's signature and docstring, for ``help`` and for editors."""
    init: Callable[..., None] = cls.__init__  # type: ignore[misc]
    signature, declared = inspect.signature(init), catalogue().parameters
    *written, rest = signature.parameters.values()
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=parameter.default)
        for name, parameter in declared.items()
        if name not in signature.parameters
    ]
    init.__signature__ = signature.replace(parameters=[*written, *added, rest])  # type: ignore[attr-defined]
    lines = [f"    {name}: {parameter.help}; {parameter.allowed}" for name, parameter in declared.items()]
    cls.__doc__ = "\n".join([inspect.cleandoc(cls.__doc__ or ""), "", "Parameters:", *lines])
    return cls
