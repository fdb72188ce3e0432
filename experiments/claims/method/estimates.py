"""Means and standard deviations with jackknife intervals, which leave out one independent unit at a time.

A unit is a repeat, or a graph where repeats share one. Leaving it out of every parameter set at once keeps
the pairing: for a difference of means the result is the paired t interval. Networks have seeds of their own,
so their variances add, with Welch's degrees of freedom.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

CONFIDENCE = 0.95
FEWEST_UNITS = 5


class Interval(NamedTuple):
    """An effect and its confidence interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Estimate:
    """A statistic under each of the two readings of unconverged runs; every array's first axis is that."""

    value: np.ndarray
    influence: dict[str, np.ndarray]  # by network: how far each unit moves the value; squares sum to variance
    units: dict[str, int]
    least_error: float = 0.0

    def interval(self) -> Interval:
        """The first reading's value, in an interval that spans both readings' intervals."""
        parts = np.array([(moves**2).sum(axis=1) for moves in self.influence.values()])
        freedoms = np.array([self.units[network] - 1 for network in self.influence])
        variance = parts.sum(axis=0)
        shares = (parts + 1e-30) / (parts + 1e-30).sum(axis=0)
        freedom = 1 / (shares**2 / freedoms[:, None]).sum(axis=0)
        margin = stdtrit(freedom, (1 + CONFIDENCE) / 2) * np.maximum(np.sqrt(variance), self.least_error)
        low, high = (self.value - margin).min(), (self.value + margin).max()
        return Interval(float(self.value[0]), float(low), float(high))


def combine(terms: Sequence[tuple[float, Estimate]]) -> Estimate:
    """A weighted sum of estimates, which may share their runs."""
    influence: dict[str, np.ndarray] = {}
    units: dict[str, int] = {}
    for weight, estimate in terms:
        for network, moves in estimate.influence.items():
            influence[network] = influence.get(network, 0) + weight * moves
            units[network] = min(units.get(network, estimate.units[network]), estimate.units[network])
    value = np.sum([weight * estimate.value for weight, estimate in terms], axis=0)
    least_error = max(abs(weight) * estimate.least_error for weight, estimate in terms)
    return Estimate(value, influence, units, least_error)


def jackknife(
    network: str, values: np.ndarray, unit: np.ndarray, *, spread: bool, least_error: float = 0.0
) -> Estimate | None:
    """The mean over parameter sets of their means, or with ``spread`` their pooled standard deviation.

    ``values`` is (reading, parameter set, repeat) with NaN for no value, and ``unit`` numbers each repeat's
    unit. Returns None when fewer than ``FEWEST_UNITS`` units have a value.
    """
    present = ~np.isnan(values)
    filled = np.where(present, values, 0.0)
    order = np.argsort(unit)
    starts = np.unique(unit[order], return_index=True)[1]
    by_unit = np.add.reduceat(np.array([present, filled, filled**2])[..., order], starts, axis=-1)
    used = by_unit[0].any(axis=1)
    units = used.sum(axis=1, keepdims=True)
    if units.min() < FEWEST_UNITS:
        return None

    totals = by_unit.sum(axis=-1, keepdims=True)
    statistic = _deviation if spread else _mean
    with np.errstate(invalid="ignore", divide="ignore"):
        whole, without = statistic(*totals), statistic(*(totals - by_unit))
    if not np.isfinite(without).all():
        return None
    centre = (without * used).sum(axis=1, keepdims=True) / units
    moves = (without - centre) * used * np.sqrt((units - 1) / units)
    return Estimate(whole[:, 0], {network: moves}, {network: int(units.min())}, least_error)


def _mean(count: np.ndarray, total: np.ndarray, _squares: np.ndarray) -> np.ndarray:
    return np.where(count > 0, total / count, 0).sum(axis=1) / (count > 0).sum(axis=1)


def _deviation(count: np.ndarray, total: np.ndarray, squares: np.ndarray) -> np.ndarray:
    variances = np.where(count > 1, (squares - total**2 / count) / (count - 1), 0).clip(min=0)
    return np.sqrt(variances.sum(axis=1) / (count > 1).sum(axis=1))


def widened(interval: Interval) -> Interval:
    """The interval for another sample of the same size, whose error adds to ours."""
    value, low, high = interval
    return Interval(value, value - math.sqrt(2) * (value - low), value + math.sqrt(2) * (high - value))
