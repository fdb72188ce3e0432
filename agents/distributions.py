"""The laws that starting values are drawn from, such as ``two:0.1:0.3:0.5``. ``model.initial`` draws them."""

import math
from typing import NamedTuple

from agents.errors import InputError

__all__ = ["FIELDS", "OPINIONS_ONLY", "Law", "parse_distribution"]

FIELDS = {
    "uniform": ("LOW", "HIGH"),
    "two": ("A", "B", "SHARE"),
    "normal": ("MEAN", "SD"),
    "beta": ("A", "B"),
    "camps": ("K", "SD"),
    "communities": ("SD",),
}
OPINIONS_ONLY = ("camps", "communities")


class Law(NamedTuple):
    kind: str
    numbers: tuple[float, ...]

    def __str__(self) -> str:
        return ":".join([self.kind, *(repr(number).removesuffix(".0") for number in self.numbers)])


def parse_distribution(
    text: str,
    name: str = "initial_opinions",
    low: float = 0.0,
    high: float = 1.0,
    *,
    above_low: bool = False,
) -> Law | None:
    """The law that ``text`` names for values from ``low`` to ``high``, or None if it is something else.

    >>> str(parse_distribution("Two:0.10:.3:0.5"))
    'two:0.1:0.3:0.5'
    """
    kind, *parts = (part.strip() for part in text.lower().split(":"))
    if kind not in FIELDS:
        return None
    if kind in OPINIONS_ONLY and name != "initial_opinions":
        raise InputError(f"{name} cannot be {kind}, which is for opinions. Try two:A:B:SHARE.")
    if kind == "uniform" and not parts and math.isfinite(high - low):
        return Law(kind, (float(low), float(high)))
    form = ":".join([kind, *FIELDS[kind]])
    try:
        numbers = tuple(float(part) + 0.0 for part in parts)
    except ValueError:
        numbers = ()
    if len(numbers) != len(FIELDS[kind]) or not all(map(math.isfinite, numbers)):
        raise InputError(f"{name} {text!r} must have the form {form}, with a point in each decimal.")
    law = Law(kind, numbers)
    if need := _unmet_need(law, low, high, above_low):
        raise InputError(f"{name} {text!r} is out of range: in {form}, {need}.")
    return law


def _unmet_need(law: Law, low: float, high: float, above_low: bool) -> str | None:
    def inside(value: float) -> bool:
        return low <= value <= high and not (above_low and value == low)

    span = f"{'(' if above_low else '['}{low:g}, {high:g}]"
    first, last = law.numbers[0], law.numbers[-1]
    if law.kind == "uniform":
        met, need = low <= first <= last and inside(last), f"LOW ≤ HIGH, and both must lie in {span}"
    elif law.kind == "two":
        met = inside(first) and inside(law.numbers[1]) and 0 <= last <= 1
        need = f"A and B must lie in {span}, and SHARE in [0, 1]"
    elif law.kind == "normal":
        met, need = inside(first) and 0 <= last <= 10, f"MEAN must lie in {span}, and SD in [0, 10]"
    elif law.kind == "beta":
        met, need = min(first, last) > 0, "A and B must be above 0"
    elif law.kind == "camps":
        met = first.is_integer() and 1 <= first <= 10**6 and 0 <= last <= 10
        need = "K must be a whole number from 1, and SD lie in [0, 10]"
    else:
        met, need = 0 <= last <= 10, "SD must lie in [0, 10]"
    return None if met else need
