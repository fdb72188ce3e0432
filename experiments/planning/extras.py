"""What a sweep keeps of each run besides the model's own measures."""

import inspect
from collections.abc import Collection, Mapping
from hashlib import sha256
from typing import Any, NamedTuple

from agents.parameters import is_number
from experiments.planning.notation import Typed, Written, read_count, read_numbers, split_words
from experiments.planning.values import several, split_code, whole_number
from model.errors import InputError, did_you_mean
from model.parameters import check_count

KEYS = ("measures", "keep", "burn_in", "snapshots")
KEEPABLE = ("opinions", "history", "meetings")
# The names of these parts have a space, which the name of a user's measure cannot have.
MEETINGS, SNAPSHOTS, WEIGHTS_OF = "all meetings", "all snapshots", "weights of "
PART_NAMES = {"meetings": MEETINGS, "snapshots": SNAPSHOTS}
BURN_IN, AVERAGE = "burn_in", "_average"
NEEDS_DURATION = "burn_in averages measures up to the end of a run, so it needs a duration."
EXPLAINING = ("waiting_share", "disagreement_share")
BINS = 50
STEPS = 100
"""A run with a duration is recorded at this many even steps, and averaged over as many."""


class Extras(NamedTuple):
    """A user's measures by name, some of ``KEEPABLE``, when averages begin, and the snapshots' times."""

    measures: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    burn_in: float | None = None
    snapshots: tuple[int, ...] = ()

    @property
    def snapshots_part(self) -> str | None:
        """Each set of times is a part of its own, so that asking for other times loses none."""
        return (
            f"{SNAPSHOTS}+{sha256(repr(self.snapshots).encode()).hexdigest()[:8]}" if self.snapshots else None
        )

    @property
    def parts(self) -> list[str]:
        """The things that a run may have or lack. One that rests on two others joins their names."""
        over_time = ["history"] * ("history" in self.keep) + [BURN_IN] * (self.burn_in is not None)
        both = [f"{kind}+{name}" for kind in over_time for name in self.measures]
        kept = [PART_NAMES.get(name, name) for name in self.keep]
        kept += [SNAPSHOTS, self.snapshots_part] if self.snapshots_part else []
        return list(dict.fromkeys([*self.measures, *kept, *over_time, *both]))

    def joined(self, other: "Extras") -> "Extras":
        return Extras(
            tuple(sorted({*self.measures, *other.measures})),
            tuple(sorted({*self.keep, *other.keep})),
            self.burn_in if other.burn_in is None else other.burn_in,
            tuple(sorted({*self.snapshots, *other.snapshots})),
        )

    def without(self, names: Collection[str]) -> "Extras":
        """Less the parts of these names."""
        return Extras(
            tuple(name for name in self.measures if name not in names),
            tuple(name for name in self.keep if PART_NAMES.get(name, name) not in names),
            None if BURN_IN in names else self.burn_in,
            () if SNAPSHOTS in names else self.snapshots,
        )

    def start_of_average(self, duration: int) -> int:
        """A burn-in below 1 is a share of the duration."""
        burn_in = self.burn_in or 0
        return round(burn_in * duration) if burn_in < 1 else int(burn_in)


def read_extras(table: Mapping[str, Any]) -> tuple[Extras, dict[str, Any]]:
    """Check a sweep's ``KEYS``. Also returns the code of each measure."""
    measures = _measures(table.get("measures", ()))
    keep = [word for item in _listed("keep", table.get("keep", ())) for word in split_words(str(item))]
    for word in keep:
        if word not in KEEPABLE:
            raise InputError(f"keep takes {', '.join(KEEPABLE)}, not {word!r}.{did_you_mean(word, KEEPABLE)}")
    burn_in, times = _burn_in(table.get(BURN_IN)), _times(table.get("snapshots", ()))
    return Extras(tuple(sorted(measures)), tuple(sorted(set(keep))), burn_in, times), measures


def _times(given: Any) -> tuple[int, ...]:
    times = []
    for item in _listed("snapshots", given):
        times += read_numbers("snapshots", item, [], whole=True) if isinstance(item, str) else [item]
    return tuple(sorted({whole_number("Each time of snapshots", time) for time in times}))


def _listed(key: str, value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else several(key, value)


def _burn_in(value: Any) -> float | None:
    if value is None:
        return None
    if isinstance(value, Typed | Written):
        value = read_count(BURN_IN, value)
    if is_number(value) and 0 < value < 1:
        return float(value)
    try:
        return check_count(BURN_IN, value)
    except InputError:
        raise InputError(
            f"burn_in must be a number of interactions or a share of the duration, like 0.5, not {value!r}."
        ) from None


def explaining_measure(name: str) -> Any:
    """One of ``EXPLAINING``. It is not among the model's own measures, since it may take a replay."""
    from model.explaining import explanation

    return getattr(explanation, name)


def _spelt_out(name: Any, spec: Any) -> list[tuple[Any, Any]]:
    """``explain``, as a word or as the function, stands for all of its measures."""
    word = spec.strip() if isinstance(spec, str) else None
    if word == "explain" or getattr(spec, "__module__", None) == "model.explaining.explanation":
        word = word or spec.__name__
    if word == "explain" and name is None:
        return [(None, explaining_measure(one)) for one in EXPLAINING]
    return [(name, explaining_measure(word) if word in EXPLAINING else spec)]


def _measures(given: Any) -> dict[str, Any]:
    if isinstance(given, Mapping):
        named: list[tuple[Any, Any]] = list(given.items())
    else:
        listed = (
            split_code(item) if isinstance(item, Typed) else [item] for item in _listed("measures", given)
        )
        named = [(None, spec) for specs in listed for spec in specs]
    measures: dict[str, Any] = {}
    for name, spec in (one for pair in named for one in _spelt_out(*pair)):
        from model.user_code.loading import load_code

        code = load_code(spec, "measure")
        name = name or getattr(code.object, "name", code.name)
        if name == "lambda" or not (isinstance(name, str) and name.isidentifier()):
            raise InputError(
                f"A measure's name becomes a column, so it must be one word, not {name!r}. "
                "Name it as in measures={'spread': lambda model: ...}."
            )
        if measures.setdefault(name, code).identity != code.identity:
            raise InputError(f"Two measures are called {name}. Rename one.")
        try:
            inspect.signature(getattr(code.object, "function", code.object)).bind(None)
        except (TypeError, ValueError):
            raise InputError(f"A measure takes one argument: def {name}(model).") from None
    return measures
