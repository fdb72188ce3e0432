"""Evaluate claims against runs."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from experiments.claims.method.claim import Choice, Claim, Contrast
from experiments.claims.method.estimates import Estimate, Interval, combine, jackknife
from experiments.claims.method.rule import (
    BAILOUTS,
    CONSENSUS,
    Beyond,
    Measure,
    Outcome,
    Verdict,
    every,
    verdict,
)
from experiments.claims.method.runs import Cell, NetworkRuns

Runs = Mapping[str, NetworkRuns]


class Comparison(NamedTuple):
    """One contrast of one check, measured."""

    contrast: Contrast
    estimate: Estimate
    interval: Interval
    outcome: Outcome


class Check(NamedTuple):
    """One part of a claim. ``weakest`` is its least favourable comparison, or None with too few runs."""

    choice: Choice
    outcome: Outcome
    weakest: Comparison | None


@dataclass(frozen=True)
class Finding:
    """What the runs say of one claim."""

    claim: Claim
    checks: list[Check]
    sets_covered: int
    sets_run: int

    @property
    def verdict(self) -> Verdict:
        return verdict((check.outcome for check in self.checks), hedged=self.claim.hedged)

    @property
    def counts(self) -> tuple[int, ...]:
        """How many checks are for, against and open."""
        counts = Counter(check.outcome for check in self.checks)
        return tuple(counts[outcome] for outcome in Outcome)

    @property
    def effect(self) -> Interval | None:
        """The mean of the checks' effects. It describes; only the checks decide."""
        estimates = [check.weakest.estimate for check in self.checks if check.weakest]
        if not estimates:
            return None
        return _possible(self.claim, combine([(1 / len(estimates), each) for each in estimates]).interval())


def examine(claim: Claim, runs: Runs) -> Finding:
    """Make every check of a claim."""
    checks = []
    covered: set[Cell] = set()
    for choice in claim.checks():
        comparisons = []
        for contrast in claim.contrasts:
            matches = list(dict.fromkeys(claim.matched_cells(choice, contrast)))
            covered.update(*matches)
            comparisons.append(_compare(claim, contrast, matches, runs))
        outcome = every(each.outcome if each else Outcome.OPEN for each in comparisons)
        checks.append(Check(choice, outcome, _weakest(claim, [each for each in comparisons if each])))
    return Finding(claim, checks, len(covered), sum(_was_run(cell, runs) for cell in covered))


def _was_run(cell: Cell, runs: Runs) -> bool:
    return cell.network in runs and cell in runs[cell.network]


def _weakest(claim: Claim, comparisons: list[Comparison]) -> Comparison | None:
    sign = claim.expected.sign if isinstance(claim.expected, Beyond) else 0
    rank = [Outcome.AGAINST, Outcome.OPEN, Outcome.FOR]

    def strength(comparison: Comparison) -> tuple[int, float]:
        value = comparison.interval.value
        return rank.index(comparison.outcome), sign * value if sign else -abs(value)

    return min(comparisons, key=strength, default=None)


def _compare(
    claim: Claim, contrast: Contrast, matches: list[tuple[Cell, ...]], runs: Runs
) -> Comparison | None:
    matches = [cells for cells in matches if all(_was_run(cell, runs) for cell in cells)]
    terms = _estimates(claim.measure, list(zip(*matches, strict=True)), runs) if matches else None
    if terms is None:
        return None
    estimate = combine([(sign, term) for (sign, _), term in zip(contrast, terms, strict=True)])
    interval = estimate.interval()
    negligible = claim.measure.negligible(terms[-1].value[0])
    outcome = claim.expected.judge(interval, negligible)
    return Comparison(contrast, estimate, _possible(claim, interval), outcome)


def _possible(claim: Claim, interval: Interval) -> Interval:
    """A share of runs is shown within 0 to 100%."""
    if claim.measure in (BAILOUTS, CONSENSUS) and len(claim.contrasts[0]) == 1:
        return Interval(interval.value, max(interval.low, 0.0), min(interval.high, 100.0))
    return interval


def _estimates(measure: Measure, sides: Sequence[Sequence[Cell]], runs: Runs) -> list[Estimate] | None:
    """One estimate for each term, from the repeats that all terms on its network have."""
    networks = [cells[0].network for cells in sides]
    values = [runs[cells[0].network].values(measure.column, cells) for cells in sides]
    missing: dict[str, np.ndarray] = {}
    for network, side in zip(networks, values, strict=True):
        missing[network] = missing.get(network, False) | np.isnan(side)

    estimates = []
    for network, cells, side in zip(networks, sides, values, strict=True):
        paired = np.where(missing[network], np.nan, side)
        # A baseline run is matched with many adaptive ones, but is still one run.
        run_count = sum(dict(zip(cells, (~missing[network][0]).sum(axis=1), strict=True)).values())
        least_error = measure.step / max(run_count, 1)
        estimate = jackknife(
            network, paired, runs[network].unit, spread=measure.spread, least_error=least_error
        )
        if estimate is None:
            return None
        estimates.append(estimate)
    return estimates
