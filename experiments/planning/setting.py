"""One parameter set, in the form that names it, and its baseline. Both follow from the declarations."""

import re
from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache
from types import MappingProxyType
from typing import Any

from agents.declarations import Distribution, Parameter
from agents.distributions import FIELDS, parse_distribution
from experiments.planning.changes import CHANGES, SweptChanges, known_changes, without_changes_to
from experiments.planning.contacts import CONTACTS, SweptContacts
from model.catalogue import NEW_IN_1_2, Catalogue, catalogue
from model.changes import settings_over_time
from model.errors import InputError

# The text of every run's id and seed begins with these, in this order. Any other parameter joins it only
# when it is not at its default, so that a new declaration moves no published number.
ALWAYS_NAMED = (
    *("confidence_bound", "compromise", "initial_weight", "reinforcement", "decay", "engagement"),
    *("weight_distribution", "weight_rule", "opinion_rule", "selection", "tolerance", "max_interactions"),
)
SEEDS = ("network_seed", "opinion_seed", "interaction_seed")
PAPER_RULE = "paper"

# What a sweep itself must understand: when to observe a run, how to read a network, and what to load.
DURATION, DIRECTED, OPINIONS, VARIATIONS = "duration", "directed", "initial_opinions", "variations"
FRESH = "fresh_starts"
"""In a setting, the number of the design's point whose own graphs and opinions it has."""
WEIGHTS = "weight_distribution"
OPINION_OPTIONS = {
    "opinion_scale": "the scale of given opinions, such as 1:5, -1:1 or left:centre:right",
    "opinion_column": "the column of a file of opinions, by name or number",
    "opinion_rows": "for a node with several rows of opinions: first | last | mean",
    "missing_opinions": "for nodes that have no opinion: drop | mean | draw",
}


class _Opinions(Distribution):
    """The model's ``initial_opinions``, as something to sweep."""

    def __init__(self) -> None:
        super().__init__(help="where opinions start")
        self.choices = tuple(":".join((kind, *fields)) for kind, fields in FIELDS.items())  # type: ignore[assignment]
        self.default = self.neutral = "uniform"
        self.__set_name__(type(self), OPINIONS)

    def _standard(self, value: Any) -> Any:
        if not isinstance(value, str):
            return super()._standard(value)
        law = parse_distribution(value)
        if law is None:  # a missing file is reported when it is read, unless it looks like a misspelt law
            is_misspelt = re.fullmatch(r"equal|(?!attribute:)\w+(:[\d.]+)+", value)
            return None if is_misspelt else value
        return self.default if law == parse_distribution(self.default) else str(law)


@lru_cache(maxsize=64)
def parameters_of(declared: Catalogue) -> dict[str, Parameter]:
    """What a sweep can vary, by name."""
    own = {name: one for name, one in declared.parameters.items() if name not in OPINION_OPTIONS}
    return own | {OPINIONS: _Opinions(), CHANGES: SweptChanges(declared), CONTACTS: SweptContacts()}


@lru_cache(maxsize=64)
def defaults_of(declared: Catalogue) -> dict[str, Any]:
    """Each parameter's default, as a table shows it."""
    return {name: one.plain(one.check(one.default)) for name, one in parameters_of(declared).items()}


class Setting(Mapping[str, Any]):
    """The model's arguments other than the network and the seeds, as numbers and text.

    One of our parameters that is left out has its default. Code and data appear as ``name@digest``.
    """

    __slots__ = ("_hash", "_values")
    _fields = ALWAYS_NAMED
    _field_defaults = MappingProxyType({name: catalogue().defaults[name] for name in ALWAYS_NAMED})

    def __init__(self, *first: Any, **values: Any) -> None:
        defaults = defaults_of(catalogue())
        values |= zip(ALWAYS_NAMED, first, strict=False)
        self._values = {name: values.pop(name, defaults[name]) for name in ALWAYS_NAMED}
        maybe_users = NEW_IN_1_2 if VARIATIONS in values else ()  # the planner leaves ours out
        self._values |= {
            name: values[name]
            for name in sorted(values)
            if values[name] != defaults.get(name, ...) or name in maybe_users
        }
        self._hash = hash(tuple(self._values.items()))

    def __getitem__(self, name: str | int | slice) -> Any:
        return self._values[name] if isinstance(name, str) else tuple(self._values.values())[name]

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_"):
            for values in (self._values, defaults_of(catalogue())):
                if name in values:
                    return values[name]
        raise AttributeError(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Setting) and self._values == other._values

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._values,)

    def __repr__(self) -> str:
        return f"Setting({', '.join(f'{name}={value!r}' for name, value in self._values.items())})"

    def _asdict(self) -> dict[str, Any]:
        return dict(self._values)

    def _replace(self, **changes: Any) -> "Setting":
        return Setting(**self._values | changes)

    @property
    def order(self) -> tuple:
        """Sorts settings as the tables list them."""
        items = list(self._values.items())
        others = ((name, str(type(value) is str), value or 0) for name, value in items[len(ALWAYS_NAMED) :])
        return (*(value for _, value in items[: len(ALWAYS_NAMED)]), *others)

    @property
    def is_baseline(self) -> bool:
        """Whether weights never change."""
        return self.baseline() == self

    def checked(self, declared: Catalogue) -> dict[str, Any]:
        """The declared parameters' values as variations expect them. Data stays a name."""
        return {
            name: _checked(declared.parameters[name], value) if isinstance(value, str) else value
            for name, value in self._values.items()
            if name in declared.parameters and name != OPINIONS
        }

    def stages(self, declared: Catalogue) -> list[dict[str, Any]]:
        """All the declared parameters' values: at the start, and after each planned change."""
        return settings_over_time(
            declared.defaults | self.checked(declared), known_changes(self.changes, declared)
        )

    def idle(self, declared: Catalogue | None = None) -> dict[str, str]:
        """The parameters that have no effect here at any time, each with the reason."""
        first, *later = map((declared or catalogue()).idle, self.stages(declared or catalogue()))
        return {name: why for name, why in first.items() if all(name in stage for stage in later)}

    def canonical(self, declared: Catalogue | None = None, pinned: Collection[str] = ()) -> "Setting":
        """Fix each parameter that has no effect at its neutral value, so that equal runs are run once."""
        parameters = parameters_of(declared or catalogue())
        idle = [parameters[name] for name in self.idle(declared) if name in parameters and name not in pinned]
        return self._replace(**{one.name: one.plain(one.check(one.neutral)) for one in idle})

    def baseline(self, declared: Catalogue | None = None, off: Mapping[str, Any] | None = None) -> "Setting":
        """The same setting with adaptation switched off, by the values ``off`` or the declared ones."""
        declared = declared or catalogue()
        off = declared.baseline if off is None else off
        changes = without_changes_to(off, self.changes, declared)
        if changes == self.changes and all(self.get(name, ...) == value for name, value in off.items()):
            return self
        fixed = self._replace(**off, changes=changes)
        if CHANGES in fixed:  # nor is there a point in changing what only adaptive weights read
            fixed = fixed._replace(changes=without_changes_to(fixed.idle(declared), changes, declared))
        return fixed.canonical(declared)


def _restore(values: dict[str, Any]) -> Setting:
    return Setting(**values)


@lru_cache(maxsize=4096)
def _checked(parameter: Parameter, text: str) -> Any:
    try:
        return parameter.check(text)
    except InputError:
        return text
