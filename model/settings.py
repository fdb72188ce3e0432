"""The values of a run's parameters. Each has been checked, alone and with the others."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any, TypeVar

from agents.declarations import Variation
from agents.variations.gatherings import gathering_among
from agents.variations.softness import Softness
from model.catalogue import Catalogue, catalogue
from model.changes import Change, settings_over_time
from model.errors import InputError, NoEffectWarning
from model.parameters import FIRST_RELEASE
from model.user_code.rules import Rule, load_rule

__all__ = ["Settings", "with_declared_keywords"]

Class = TypeVar("Class", bound=type)


class Settings(Mapping[str, Any]):
    """Every parameter's value by name. They never change: ``changed`` gives new ones."""

    def __init__(self, declared: Catalogue, values: dict[str, Any]) -> None:
        self.catalogue, self._values = declared, values
        self.active: list[Variation] = declared.check_together(values)
        """The variations that these values switch on."""

    @classmethod
    def given(
        cls,
        variations: Any,
        given: Mapping[str, Any],
        other_keywords: Iterable[str],
        changes: Iterable[Change] = (),
    ) -> "Settings":
        """The defaults, with what a user gave. A misspelling is also compared with ``other_keywords``."""
        declared = catalogue(variations)
        defaults = declared.defaults
        changed = {
            name: _checked(declared, name, value, other_keywords)
            for name, value in given.items()
            if not (name in defaults and type(value) is type(defaults[name]) and value == defaults[name])
        }
        for name in {"opinion_rule", "weight_rule"} - changed.keys():  # ours, unless someone has edited them
            changed[name] = load_rule(defaults[name], name.removesuffix("_rule"))
        settings = cls(declared, defaults | changed)
        if changed.keys() - FIRST_RELEASE or settings.gathering:
            settings.warn_if_idle(changed, changes)
        return settings

    def changed(self, name: str, value: Any) -> "Settings":
        """These settings with one new value, as in mid-run."""
        parameter, before = self.catalogue.parameters[name], self[name]
        value = _checked(self.catalogue, name, value)
        if parameter.live:
            return Settings(self.catalogue, self._values | {name: value})
        if parameter.is_data(value) or parameter.is_data(before) or value != before:
            raise InputError(f"{name} decides how a run starts, so it cannot change later. Make a new model.")
        return self

    def warn_if_idle(self, names: Iterable[str], changes: Iterable[Change]) -> None:
        """Warn of values that act neither now nor after any of the planned ``changes``.

        The first release took idle values in silence, so only what came later gives a warning.
        """
        declared = self.catalogue
        old = FIRST_RELEASE - {"selection"}  # only its later choices leave anything idle
        known = declared.idle({name: self[name] for name in old}).keys() & FIRST_RELEASE
        now, *later = map(declared.idle, settings_over_time(self._values, changes))
        for name, reason in now.items():
            is_set = name in names and name not in known and self[name] != declared.defaults[name]
            if is_set and all(name in stage for stage in later):
                warnings.warn(f"{name} has no effect here: {reason}.", NoEffectWarning, stacklevel=4)

    @cached_property
    def can_settle(self) -> bool:
        return all(variation.can_settle() for variation in self.active)

    @cached_property
    def is_soft(self) -> bool:
        """Ask this, and not the value of ``softness``, which may be a parameter of a user's."""
        return any(isinstance(variation, Softness) for variation in self.active)

    @cached_property
    def gathering(self) -> str:
        """``"group"`` or ``"round"`` if more than two meet, and otherwise empty."""
        return gathering_among(self.active)

    def as_dict(self, without: Iterable[str] = ()) -> dict[str, Any]:
        values = dict(self._values)
        for name in without:
            del values[name]
        return values

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __contains__(self, name: object) -> bool:
        return name in self._values

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __reduce__(self) -> tuple[Any, ...]:
        """A user's class travels only inside the catalogue."""
        return Settings, (self.catalogue, self._values)


def _checked(declared: Catalogue, name: str, value: Any, others: Iterable[str] = ()) -> Any:
    parameter = declared.parameter(name, others)
    if parameter.kind != "rule":
        return parameter.check(value)
    kind = name.removesuffix("_rule")
    return value if isinstance(value, Rule) and value.kind == kind else load_rule(value, kind)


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
