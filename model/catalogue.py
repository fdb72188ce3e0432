"""Every parameter and measure, gathered from the declarations, and what follows from a choice of values.

The model, the flags, the store, the figures and the page all read this. It imports nothing heavy.
"""

import os
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from agents.declarations import Measure, Parameter, Value, Variation
from agents.parameters import UNSET
from agents.variations import built_in
from agents.variations.gatherings import gathering_among
from agents.variations.paper import TRAITS, Paper
from model import measures
from model.errors import InputError, did_you_mean
from model.vetting import changes_weights, check_gathering, vet

__all__ = ["NEW_IN_1_2", "Catalogue", "catalogue"]

NEW_IN_1_2 = frozenset({"softness", "group_size"})
"""Our parameters whose names a user's variation or subclass may have had first."""


class Catalogue:
    """Our variations and a user's. ``settings`` are values by name; one left out has its default."""

    def __init__(self, user_code: tuple[Any, ...] = ()) -> None:
        self.user_code = user_code
        """A ``UserCode`` for each of the user's variations."""
        self.user_variations: tuple[type[Variation], ...] = tuple(code.object for code in user_code)
        self.parameters: dict[str, Parameter] = {}
        self.measures: dict[str, Measure] = dict(measures.MEASURES)
        self.values: dict[str, Value] = dict(TRAITS)
        self.owners: dict[str, type[Variation]] = {}
        """The variation that declares each parameter, value or measure."""
        ours = _not_hidden_by(self.user_variations)
        for variation in (*ours, *self.user_variations):
            if variation is not Paper:  # whose names are the ones that the others must not take
                vet(variation, self)
            self.parameters |= variation.declared(Parameter)
            self.measures |= variation.declared(Measure)
            self.values |= variation.declared(Value)
            for kind in (Parameter, Measure, Value):
                self.owners |= dict.fromkeys(variation.declared(kind), variation)
        self.variations = tuple(sorted((*ours, *self.user_variations), key=lambda one: one.rank))
        self.our_parameters = frozenset(name for name in self.parameters if self.owners[name] in ours)
        """The names of the parameters that no user's variation declares."""
        self.defaults = {name: one.check(one.default) for name, one in self.parameters.items()}
        self.baseline = {
            name: one.baseline for name, one in self.parameters.items() if one.baseline is not UNSET
        }
        """The values that switch adaptive weights off, leaving the Deffuant–Weisbuch model."""
        self.aliases = {one.alias: name for name, one in self.parameters.items() if one.alias != name}

    def __reduce__(self) -> tuple[Any, ...]:
        return catalogue, (self.user_code,)

    def __deepcopy__(self, memo: Any) -> "Catalogue":
        return self

    def parameter(self, name: str, others: Iterable[str] = ()) -> Parameter:
        """The parameter of this name. A misspelling is refused with the nearest of these and ``others``."""
        if name in self.parameters:
            return self.parameters[name]
        if name in self.aliases:
            raise InputError(f"There is no parameter {name!r}. Its full name is {self.aliases[name]!r}.")
        raise InputError(
            f"There is no parameter {name!r}.{did_you_mean(name, [*self.parameters, *others])} "
            "A parameter of your own needs its variation in variations=[...]."
        )

    def check(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """Every parameter's value in its standard form, once each has been checked, and all together."""
        checked = self.defaults | {
            name: self.parameter(name).check(value) for name, value in settings.items()
        }
        self.check_together(checked)
        return checked

    def check_together(self, settings: Mapping[str, Any]) -> list[Variation]:
        """Refuse values that have no meaning together. Returns the variations that are on."""
        try:
            key = tuple(settings.items())
            hash(key)
        except TypeError:  # a value for each agent
            return self._check_together(settings)
        return _checked_before(self, key)

    def _check_together(self, settings: Mapping[str, Any]) -> list[Variation]:
        active = self.active(settings)
        names = [type(variation).__name__ for variation in active]
        for name, variation in zip(names, active, strict=True):
            if objection := variation.objection():
                raise InputError(objection)
            for other, reason in variation.excludes.items():
                if other in names:
                    raise InputError(f"{name} cannot be combined with {other}: {reason}. Leave one out.")
        if gathering := gathering_among(active):
            check_gathering(gathering, active, settings)
        restless = [type(variation) for variation in active if not variation.can_settle()]
        if restless and settings.get("duration") is None:
            raise InputError(self._needs_duration(restless[0]))
        return active

    def active(self, settings: Mapping[str, Any]) -> list[Variation]:
        """The variations that these values switch on, in the order in which they act."""
        return [variation for variation in self._bound(settings) if variation.is_on()]

    def can_settle(self, settings: Mapping[str, Any]) -> bool:
        """Whether a run can converge. If not, it needs a ``duration``."""
        return all(variation.can_settle() for variation in self.active(settings))

    def idle(self, settings: Mapping[str, Any]) -> dict[str, str]:
        """The parameters that have no effect with these values, each with the reason."""
        variations = self._bound(settings)
        idle = {name: (why, one) for one in variations for name, why in one.idle()}
        for one in variations:
            if one.reads != () and one.is_on():
                read = one.reads or [
                    name for name, found in self.parameters.items() if found.live and not found.stopping
                ] + ["initial_weight", "compromise_distribution"]
                idle = {name: entry for name, entry in idle.items() if name not in read or entry[1] is one}
        return {name: why for name, (why, _) in idle.items()}

    def baseline_notes(self, settings: Mapping[str, Any]) -> list[str]:
        """A sentence for each variation that goes on changing weights in the baseline of these values."""
        return [
            f"{type(one).__name__} changes weights in the baseline too, so the baseline is still adaptive. "
            "To switch it off there, give one of its parameters baseline=."
            for one in (self.active(dict(settings) | self.baseline) if self.user_variations else ())
            if changes_weights(type(one)) and self.baseline.keys().isdisjoint(one.declared(Parameter))
        ]

    def measures_for(
        self, settings: Mapping[str, Any], active: list[Variation] | None = None
    ) -> dict[str, Measure]:
        """The measures that a run with these values has: the model's own, and those of what is on."""
        on = {None, *map(type, active or self.active(settings))}
        return {name: found for name, found in self.measures.items() if self.owners.get(name) in on}

    def _bound(self, settings: Mapping[str, Any]) -> list[Variation]:
        full = self.defaults | dict(settings)
        return [variation(full) for variation in self.variations]

    def _needs_duration(self, variation: type[Variation]) -> str:
        own = variation in self.user_variations
        cause = variation.__name__ if own else next(iter(variation.declared(Parameter)))
        advice = " If its runs do come to rest, declare settles = True in it." * (variation.settles is None)
        return (
            f"With {cause} a run never settles, so it needs a duration: the number of interactions to run, "
            f"as in duration=100000 or --duration 1e5.{advice}"
        )


def _not_hidden_by(user_variations: Iterable[type[Variation]]) -> list[type[Variation]]:
    """Ours. One that came after version 1.1 gives way to a user's variation that has taken its name."""
    taken = {name for variation in user_variations for name in variation.declared(object)}
    taken |= {one.alias for variation in user_variations for one in variation.declared(Parameter).values()}
    return [one for one in built_in() if taken.isdisjoint(one.declared(Parameter).keys() & NEW_IN_1_2)]


@lru_cache(maxsize=16)
def _checked_before(found: Catalogue, settings: tuple[tuple[str, Any], ...]) -> list[Variation]:
    """A sweep asks about the same values for each of its repeats."""
    return found._check_together(dict(settings))


def catalogue(variations: Any = ()) -> Catalogue:
    """The catalogue with a user's ``variations``: one or several classes, or names as ``FILE.py:NAME``."""
    if isinstance(variations, Catalogue):
        return variations
    several = isinstance(variations, Iterable) and not isinstance(variations, str | os.PathLike)
    specs = list(variations) if several else [] if variations is None else [variations]
    if not specs:
        return _shared(_Loaded())
    from model.user_code.loading import load_code

    codes = {code.identity: code for code in (load_code(spec, "variation") for spec in specs)}
    for code in codes.values():
        if not (isinstance(code.object, type) and issubclass(code.object, Variation)):
            raise InputError(f"{code.name} is not a variation. Write it as class {code.name}(Variation).")
    return _shared(_Loaded(codes.values()))


class _Loaded(tuple):
    """Users' code, equal when it does the same, so that a process compiles it once."""

    def __eq__(self, other: Any) -> bool:
        same = [(code.identity, code.file) for code in self] == [(code.identity, code.file) for code in other]
        return same and all(a.object is b.object or not a.unknown for a, b in zip(self, other, strict=True))

    def __hash__(self) -> int:
        return hash(tuple(code.identity for code in self))


@lru_cache(maxsize=64)
def _shared(codes: _Loaded) -> Catalogue:
    return Catalogue(tuple(codes))
