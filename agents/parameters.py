"""The kinds of parameter. A declaration gives a keyword, its check, a flag, a column and a control."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

from agents.distributions import parse_distribution
from agents.errors import InputError, did_you_mean

__all__ = [
    "Choice",
    "Count",
    "Distribution",
    "Flag",
    "Numbers",
    "Parameter",
    "check_count",
    "is_number",
    "read_number",
]

LARGEST_COUNT = 2**63 - 1
UNSET: Any = ...


def is_number(value: Any) -> bool:
    return type(value) is float or (isinstance(value, Real) and not isinstance(value, bool))


def read_number(text: str) -> Any:
    """Text that is no number stays text, for a parameter's own check to take or refuse."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            pass
    return text


def check_count(name: str, value: Any, minimum: int = 0, maximum: int = LARGEST_COUNT) -> int:
    """Return a whole number such as ``100`` or ``1e8`` as an int, or raise an ``InputError`` naming it."""
    whole = is_number(value) and (isinstance(value, Integral) or float(value).is_integer())
    if whole and minimum <= int(value) <= maximum:
        return int(value)
    raise InputError(f"{name} must be a whole number from {minimum} to {maximum}, not {value!r}.")


class Parameter:
    """A number from ``low`` to ``high``, declared in a ``Variation``. Its name is the attribute's.

    ``label`` names it on the page and in figures, and ``alias`` is a short flag and link key.
    ``live``: it may change in mid-run. ``stopping``: it decides only when a run ends, not what happens in it.
    ``baseline`` is its value in the baseline model, if that has one of its own, and ``neutral`` the value
    that a sweep records where it has no effect. ``above_low`` leaves ``low`` out; ``optional`` allows None.
    """

    kind = "number"
    choices: tuple[str, ...] = ()

    def __init__(
        self,
        default: Any,
        low: float = 0.0,
        high: float = 1.0,
        *,
        help: str = "",
        symbol: str = "",
        label: str = "",
        alias: str = "",
        live: bool = True,
        stopping: bool = False,
        above_low: bool = False,
        optional: bool = False,
        baseline: Any = UNSET,
        neutral: Any = UNSET,
    ) -> None:
        self.default, self.low, self.high, self.above_low = default, low, high, above_low
        self.help, self.symbol, self.label, self.alias = help, symbol, label, alias
        self.live, self.stopping, self.optional = live, stopping, optional
        self.baseline, self.neutral = baseline, default if neutral is UNSET else neutral
        self.name = ""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name
        self.symbol, self.alias = self.symbol or name, self.alias or name
        self.label = self.label or name.replace("_", " ").capitalize()

    def __get__(self, variation: Any, owner: type | None = None) -> Any:
        return self if variation is None else variation.settings[self.name]

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name}={self.default!r}, {self.allowed})"

    @property
    def zero_allowed(self) -> bool:
        return self._holds(0)

    @property
    def interval(self) -> str:
        """The range as mathematics writes it, such as ``(0, 0.5]``."""
        start = "(−∞" if math.isinf(self.low) else f"{'(' if self.above_low else '['}{self.low:g}"
        return f"{start}, {'∞)' if math.isinf(self.high) else f'{self.high:g}]'}"

    @property
    def allowed(self) -> str:
        """What it takes, in words that follow "must be"."""
        return f"a number in {self.interval}{' or None' * self.optional}"

    def check(self, value: Any) -> Any:
        """Return the standard form of ``value``, or raise an ``InputError`` that names the parameter."""
        if self.optional and (value is None or (isinstance(value, str) and value.lower() == "none")):
            return None
        standard = self._standard(value)
        if standard is None:
            raise InputError(f"{self.name} must be {self.allowed}, not {value!r}.{self._hint(value)}")
        return standard

    def plain(self, value: Any) -> Any:
        """A checked value as a number, a truth value, text or None, which ``check`` takes back."""
        return value

    def is_data(self, value: Any) -> bool:
        """Whether a checked value is a file, code or a value for each agent, and so has no plain form."""
        return False

    def _standard(self, value: Any) -> Any:
        # Adding 0.0 turns -0.0, a second spelling of zero, into 0.0.
        return float(value) + 0.0 if self._holds(value) else None

    def _holds(self, value: Any) -> bool:
        inside = is_number(value) and max(self.low, -1e308) <= value <= min(self.high, 1e308)
        return inside and not (self.above_low and value == self.low)

    def _hint(self, value: Any) -> str:
        return did_you_mean(value, self.choices) if isinstance(value, str) else ""


class Count(Parameter):
    """A whole number. ``1e8`` is one."""

    kind = "count"

    def __init__(self, default: Any, low: int = 0, high: int = LARGEST_COUNT, **more: Any) -> None:
        super().__init__(default, low, high, **more)

    @property
    def allowed(self) -> str:
        return f"a whole number from {self.low} to {self.high}{', or None' * self.optional}"

    def _standard(self, value: Any) -> Any:
        return check_count(self.name, value, int(self.low), int(self.high))


class Numbers(Parameter):
    """One number or several: a sequence, or text such as ``0.1+0.9``. A hook always sees an array."""

    kind = "numbers"

    @property
    def allowed(self) -> str:
        return f"a number in {self.interval}, or several, as in [0.1, 0.9] or '0.1+0.9'"

    def plain(self, value: Any) -> Any:
        return "+".join(map(repr, value)) if isinstance(value, tuple) else value

    def _standard(self, value: Any) -> Any:
        if isinstance(value, str):
            try:
                value = [float(part) for part in value.replace("+", " ").split()]
            except ValueError:
                return None
        several = isinstance(value, Iterable) and not isinstance(value, Mapping | bytes)
        numbers = tuple(
            map(super()._standard, value if several and getattr(value, "ndim", 1) != 0 else [value])
        )
        return None if None in numbers or not numbers else numbers[0] if len(numbers) == 1 else numbers


class Flag(Parameter):
    """True or False."""

    kind = "flag"
    allowed = "True or False"

    def __init__(self, default: bool = False, **more: Any) -> None:
        super().__init__(default, **more)

    def _standard(self, value: Any) -> Any:
        words = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
        return words.get(str(value).lower())


class Choice(Parameter):
    """One of a few words. The first is the default."""

    kind = "choice"

    def __init__(self, choices: Sequence[str], *, live: bool = False, **more: Any) -> None:
        super().__init__(choices[0], live=live, **more)
        self.choices = tuple(choices)

    @property
    def allowed(self) -> str:
        return f"{', '.join(map(repr, self.choices[:-1]))} or {self.choices[-1]!r}"

    def _standard(self, value: Any) -> Any:
        return str(value) if isinstance(value, str) and value in self.choices else None


class Distribution(Parameter):
    """A value for each agent: ``equal``, a law to draw from, or the values themselves."""

    kind = "distribution"
    choices = ("equal", "uniform:LOW:HIGH", "two:A:B:SHARE", "normal:MEAN:SD", "beta:A:B")

    def __init__(self, low: float = 0.0, high: float = 1.0, **more: Any) -> None:
        super().__init__("equal", low, high, live=False, **more)

    @property
    def allowed(self) -> str:
        return (
            f"{', '.join(self.choices)}, or values in {self.interval}: "
            "a sequence, a mapping, a file that exists or attribute:NAME"
        )

    def is_data(self, value: Any) -> bool:
        """Text that names no law is a file's name. ``attribute:NAME`` is plain."""
        if not isinstance(value, str):
            return True
        return not (value == "equal" or value.startswith("attribute:") or self._law(value))

    def _standard(self, value: Any) -> Any:
        if isinstance(value, str):
            if value == "equal" or value.startswith("attribute:"):
                return value
            law = self._law(value)
            return str(law) if law else value if os.path.exists(os.path.expanduser(value)) else None  # noqa: PTH110, PTH111
        return value if isinstance(value, Iterable | os.PathLike) or callable(value) else None

    def _law(self, text: str) -> Any:
        return parse_distribution(text, self.name, self.low, self.high, above_low=self.above_low)
