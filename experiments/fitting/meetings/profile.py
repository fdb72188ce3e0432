"""The maximum of a likelihood, and each parameter's profile interval."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import ndtri

from experiments.fitting.common.estimates import LEVEL, Estimate
from experiments.fitting.common.unknowns import Unknown

Values = Mapping[str, float]
Likelihood = Callable[[Values], tuple[float, Values]]
"""From every parameter's value to the log-likelihood, and its derivative along each axis of the search."""

_REACH = float(ndtri((1 + LEVEL) / 2))  # an interval ends where √(2 × the loss of log-likelihood) is this
_CLOSE_ENOUGH = 0.01
_SMALLEST = 1e-9  # stands for 0 on a logarithmic axis
_RESPONSIVE = math.log(1e-4)  # further down such an axis the likelihood may be too flat to climb
_FIRST_STEP = 0.03


class Peak(NamedTuple):
    height: float
    point: np.ndarray


class Surface:
    """A likelihood over the ``unknowns``, of which the ``logged`` ones are searched by their logarithms.

    The search sets out from each of ``starts``, since there may be several peaks.
    """

    def __init__(
        self,
        likelihood: Likelihood,
        unknowns: Mapping[str, Unknown],
        held: Values,
        logged: Sequence[str],
        starts: Sequence[Values],
    ) -> None:
        self._likelihood, self._unknowns, self._held = likelihood, unknowns, held
        self._names = list(unknowns)
        self._is_logged = np.array([name in logged for name in unknowns], bool)
        self._low = self._point({name: one.low for name, one in unknowns.items()})
        self._high = self._point({name: one.high for name, one in unknowns.items()})
        self._starts = [np.clip(self._point(start), self._low, self._high) for start in starts]
        self._peaks = sorted(map(self._climb, self._starts), key=lambda peak: -peak.height)
        self.height = self._peaks[0].height
        self.best = self._values(self._peaks[0].point)

    def estimates(self) -> dict[str, Estimate]:
        return {name: self._estimate(axis) for axis, name in enumerate(self._names)}

    def _estimate(self, axis: int) -> Estimate:
        unknown = self._unknowns[self._names[axis]]
        plausible = [peak.point for peak in self._peaks if self._distance(peak) < _REACH]
        lowest, highest = (pick(plausible, key=lambda point: point[axis]) for pick in (min, max))

        def value(place: float) -> float:
            if place <= self._low[axis] or place >= self._high[axis]:
                return unknown.low if place <= self._low[axis] else unknown.high
            return math.exp(place) if self._is_logged[axis] else float(place)

        low, high = self._end(axis, lowest, self._low[axis]), self._end(axis, highest, self._high[axis])
        return Estimate(unknown, value(self._peaks[0].point[axis]), value(low), value(high))

    def _end(self, axis: int, inside: np.ndarray, limit: float) -> float:
        """Go from a plausible point towards the limit, refitting the others, to the interval's end."""
        for _ in range(3):
            end = self._follow_ridge(axis, inside, limit)
            if end == limit or len(self._names) == 1:
                break
            other = self._climb(self._starts[0], axis, end)  # another ridge may go further
            if self._distance(other) > _REACH - 5 * _CLOSE_ENOUGH:
                break
            inside = other.point
        return end

    def _follow_ridge(self, axis: int, inside: np.ndarray, limit: float) -> float:
        origin = near = float(inside[axis])

        @cache
        def excess(place: float) -> float:
            nonlocal inside
            start = np.where(self._is_logged, np.maximum(inside, _RESPONSIVE), inside)
            peak = self._climb(inside if place == origin else start, axis, place)
            beyond = self._distance(peak) - _REACH
            if beyond < 1:
                inside = peak.point
            return 0.0 if abs(beyond) < _CLOSE_ENOUGH else beyond

        step = math.copysign(_FIRST_STEP, limit - origin)
        while near != limit:
            far = limit if abs(step) >= abs(limit - origin) else origin + step
            if excess(far) >= 0:
                return near if excess(near) >= 0 else brentq(excess, near, far, xtol=1e-9, disp=False)
            # The distance grows about in proportion to the step.
            near, step = far, step * min(max(1.02 * _REACH / (excess(far) + _REACH + 1e-9), 1.2), 8)
        return limit

    def _distance(self, peak: Peak) -> float:
        return math.sqrt(2 * max(self.height - peak.height, 0))

    def _climb(self, start: np.ndarray, fixed_axis: int = -1, place: float = 0.0) -> Peak:
        point = np.clip(start, self._low, self._high)
        is_free = np.arange(len(point)) != fixed_axis
        point[~is_free] = place

        def cost(free: np.ndarray) -> tuple[float, np.ndarray]:
            point[is_free] = free
            height, slopes = self._likelihood(self._values(point))
            return -height, -np.array([slopes[name] for name in self._names])[is_free]

        if not is_free.any():
            return Peak(-cost(point[is_free])[0], point)
        bounds = list(zip(self._low[is_free], self._high[is_free], strict=True))
        options = {"ftol": 1e-10, "gtol": 1e-3}
        found = minimize(cost, point[is_free], jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        point[is_free] = found.x
        return Peak(-float(found.fun), point)

    def _point(self, values: Values) -> np.ndarray:
        point = np.array([values[name] for name in self._names], float)
        return np.where(self._is_logged, np.log(np.maximum(point, _SMALLEST)), point)

    def _values(self, point: np.ndarray) -> dict[str, float]:
        values = np.where(self._is_logged, np.exp(point), point).tolist()
        return {**self._held, **dict(zip(self._names, values, strict=True))}
