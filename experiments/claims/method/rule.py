"""The verdict rule: from an interval to a check's outcome, and from a claim's outcomes to its verdict."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from experiments.claims.method.estimates import Interval, widened


class Outcome(StrEnum):
    """What one check says of its claim."""

    FOR = "for"
    AGAINST = "against"
    OPEN = "open"


class Verdict(StrEnum):
    """What all of a claim's checks say."""

    HOLDS = "holds"
    IN_PART = "holds in part"
    FAILS = "does not hold"
    TOO_LITTLE = "too little data"


class Measure(NamedTuple):
    """What is compared, and how small a difference a reader of the paper's plots would not notice."""

    column: str
    unit: str
    least: float
    least_share: float = 0.0  # of the level that is compared with, where that is more than ``least``
    spread: bool = False
    step: float = 0.0  # of a count: runs that all agree must not give an interval of no width

    def negligible(self, level: float) -> float:
        """The largest difference from ``level`` that does not count."""
        return max(self.least, self.least_share * abs(level))


TIME = Measure("time", "log₁₀ T", 0.05)
TIME_SPREAD = Measure("time", "SD of log₁₀ T", 0.01, 0.1, spread=True)
MAJOR = Measure("major", "major clusters", 0.25, 0.05, step=1)
MAJOR_SPREAD = Measure("major", "SD of major clusters", 0.05, 0.1, spread=True)
MINOR = Measure("minor", "minor clusters", 0.25, 0.05, step=1)
ENTROPY = Measure("entropy", "entropy", 0.05, 0.05)
CONSENSUS = Measure("consensus", "% consensus", 0.0, step=100)
BAILOUTS = Measure("bailouts", "% bailouts", 0.0, step=100)


def _outcome(supported: bool, refuted: bool) -> Outcome:
    return Outcome.FOR if supported else Outcome.AGAINST if refuted else Outcome.OPEN


@dataclass(frozen=True)
class Beyond:
    """The effect lies above ``bound`` (sign 1) or below it (sign -1).

    An interval that allows no more than a negligible effect on that side counts against.
    """

    sign: int
    bound: float = 0.0

    def judge(self, interval: Interval, negligible: float) -> Outcome:
        worst, best = sorted(self.sign * (end - self.bound) for end in interval[1:])
        return _outcome(worst > 0, best < negligible)

    def __str__(self) -> str:
        return f"{'>' if self.sign > 0 else '<'} {self.bound:g}"


@dataclass(frozen=True)
class Similar:
    """The effect is within twice the negligible difference. To find no difference is not enough."""

    def judge(self, interval: Interval, negligible: float) -> Outcome:
        band = 2 * negligible
        _, low, high = interval
        return _outcome(-band < low and high < band, low > band or high < -band)

    def __str__(self) -> str:
        return "≈ 0"


@dataclass(frozen=True)
class Matches:
    """The paper's ``number``, itself from a sample, is within sampling error, and that error is below it."""

    number: float

    def judge(self, interval: Interval, negligible: float) -> Outcome:
        _, low, high = widened(interval)
        inside = low <= self.number <= high
        return _outcome(inside and (interval.high - interval.low) / 2 < self.number, not inside)

    def __str__(self) -> str:
        return f"≈ {self.number:g}"


Expectation = Beyond | Similar | Matches
MORE, LESS, SIMILAR = Beyond(1), Beyond(-1), Similar()


def every(outcomes: Iterable[Outcome]) -> Outcome:
    """The outcome of comparisons that must all be true, as for a peak."""
    seen = set(outcomes)
    return _outcome(seen == {Outcome.FOR}, Outcome.AGAINST in seen)


def verdict(outcomes: Iterable[Outcome], *, hedged: bool) -> Verdict:
    """A claim's verdict. A check with no runs is open. ``hedged``: the paper says "tends to" or "usually"."""
    counts = Counter(outcomes)
    decided = counts[Outcome.FOR] + counts[Outcome.AGAINST]
    if not decided or decided < counts[Outcome.OPEN]:
        return Verdict.TOO_LITTLE
    if counts[Outcome.AGAINST] <= (decided / 4 if hedged else 0):
        return Verdict.HOLDS
    return Verdict.FAILS if counts[Outcome.FOR] <= decided / 4 else Verdict.IN_PART
