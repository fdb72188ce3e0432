"""What the meetings' outcomes say of c, μ and the softness, once the starting opinions are known.

Given μ, the log fixes every opinion at every time, and so the gap at each meeting.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import bisect
from scipy.special import chdtrc, expit, xlogy

from experiments.fitting.common.estimates import SIGNIFICANCE, Chart, Estimate, number, p_value
from experiments.fitting.common.unknowns import BOUND, COMPROMISE, SOFTNESS, Unknown
from experiments.fitting.kernels.replay import replay_opinions
from experiments.fitting.meetings.log import Log
from experiments.fitting.meetings.profile import Surface, Values
from experiments.planning.wording import count, listing
from model.catalogue import catalogue

_STARTS = [{BOUND: 0.3, COMPROMISE: compromise, SOFTNESS: 0.05} for compromise in (0.25, 0.03, 0.12, 0.45)]
_GRID = 101


class BoundFit(NamedTuple):
    estimates: dict[str, Estimate]
    explains: bool
    sentences: list[str]
    scores: dict[str, float]
    unexplained: pd.DataFrame


class Outcomes:
    """The log's outcomes, to be explained by ``unknowns`` and ``held`` among c, μ and the softness."""

    def __init__(self, log: Log, opinions: np.ndarray, unknowns: Mapping[str, Unknown], held: Values) -> None:
        self._log, self._opinions, self._unknowns, self._held = log, opinions, unknowns, held
        self._agreed, self._disagreed = np.flatnonzero(log.compromised), np.flatnonzero(~log.compromised)
        self._signs = np.where(log.compromised, 1.0, -1.0)

    def replay(self, compromise: float) -> tuple[np.ndarray, np.ndarray]:
        """The last opinions; and two rows, the gaps and their derivatives by μ."""
        state = np.array([self._opinions, np.zeros_like(self._opinions)])
        gaps = np.empty((2, len(self._signs)))
        replay_opinions(self._log.pairs, self._log.compromised, float(compromise), state, gaps)
        return np.clip(state[0], 0, 1), gaps

    def likelihood(self, values: Values) -> tuple[float, Values]:
        """A meeting is a compromise with probability 1 / (1 + exp((gap − c) / softness))."""
        gaps, slopes = self.replay(values[COMPROMISE])[1]
        odds = self._signs * (values[BOUND] - gaps) / values[SOFTNESS]  # of what happened, as logarithms
        small = np.exp(-np.minimum(np.abs(odds), 100))
        surprise = np.where(odds > 0, small, 1.0) / (1 + small)
        pull = surprise * self._signs / values[SOFTNESS]
        height = np.minimum(odds, 0).sum() - np.log1p(small).sum()
        return height, {
            BOUND: pull.sum(),
            COMPROMISE: -(pull * slopes).sum(),
            SOFTNESS: -(surprise * odds).sum(),
        }

    def fit(self) -> BoundFit:
        hard = self._hard_estimates()
        if self._held.get(SOFTNESS) == 0:
            return self._fit_hard(hard)
        exact = hard and {name: one.best for name, one in hard.items()} | {SOFTNESS: 0.0}
        starts = [*_STARTS, exact] if exact and SOFTNESS in self._unknowns else _STARTS
        surface = Surface(self.likelihood, self._unknowns, self._held, [SOFTNESS], starts)
        estimates, sentences = surface.estimates(), []
        unexplained = self._unexplained(hard, surface.best[COMPROMISE])
        if SOFTNESS in estimates and hard and estimates[SOFTNESS].unknown.low == 0:
            sentences.append(_hard_sentence(hard))
            estimates[SOFTNESS] = estimates[SOFTNESS]._replace(best=0.0, low=0.0)
            for name in hard.keys() & estimates.keys():
                one, soft = hard[name], estimates[name]
                estimates[name] = one._replace(low=min(one.low, soft.low), high=max(one.high, soft.high))
        elif SOFTNESS in estimates and not hard:
            sentences.append(_unexplained_sentence(unexplained, len(self._signs)))

        gain = surface.height - self._height_without_gaps()
        chance = float(chdtrc(max(len(self._unknowns) - 1, 1), 2 * max(gain, 0)))
        is_mixed = len(self._agreed) > 0 < len(self._disagreed)
        # Whoever holds the softness asserts that there is a bound, and only strong evidence overrules that.
        is_refuted = chdtrc(1, 2 * max(-gain, 0)) < SIGNIFICANCE
        if is_mixed and (chance >= SIGNIFICANCE if SOFTNESS in estimates else is_refuted):
            sentences = [
                "The log shows no confidence bound: one chance of compromise, whatever the gap, accounts for "
                f"the outcomes ({p_value(chance)})."
            ]
            estimates = {name: one.withdrawn() for name, one in estimates.items()}
        return self._finished(estimates, sentences, {"no bound": chance}, unexplained)

    def _fit_hard(self, hard: dict[str, Estimate] | None) -> BoundFit:
        if hard:
            estimates = {name: hard[name] for name in self._unknowns}
            return self._finished(estimates, [_hard_sentence(hard)], {}, self._unexplained(hard, 0))
        compromise = _highest(lambda value: -self._best_bound(value)[1], *self._range(COMPROMISE))
        best = {BOUND: self._best_bound(compromise)[0], COMPROMISE: compromise}
        estimates = {
            name: Estimate(one, best[name], 0, 0).withdrawn() for name, one in self._unknowns.items()
        }
        unexplained = self._unexplained(None, compromise)
        sentences = [
            _unexplained_sentence(unexplained, len(self._signs)),
            "Check those and the starting opinions, or let the softness be fitted.",
        ]
        return BoundFit(estimates, False, sentences, {}, unexplained)

    def _finished(
        self,
        estimates: dict[str, Estimate],
        sentences: list[str],
        scores: dict[str, float],
        unexplained: pd.DataFrame,
    ) -> BoundFit:
        """An interval for c that reaches 1 allows that there is no bound at all."""
        bound = estimates.get(BOUND)
        if bound and not bound.doubted and (bound.high >= 1 or not len(self._disagreed)):
            sentences = [
                f"The log shows no confidence bound: if there is one, it is above {number(bound.low)}."
            ]
            estimates = {name: one._replace(doubted=True) for name, one in estimates.items()}
        return BoundFit(estimates, True, sentences, scores, unexplained)

    def _height_without_gaps(self) -> float:
        counts = np.array([len(self._agreed), len(self._disagreed)])
        return float(xlogy(counts, counts / counts.sum()).sum())

    # A hard bound explains the log if it is above every compromise's gap, and not above any other.

    def _range(self, name: str) -> tuple[float, float]:
        if name in self._held:
            return self._held[name], self._held[name]
        return self._unknowns[name].low, self._unknowns[name].high

    def _room(self, compromise: float) -> tuple[float, float]:
        """With this μ, c must be above the first number, and at most the second."""
        gaps, (low, high) = self.replay(compromise)[1][0], self._range(BOUND)
        below_low = np.nextafter(low, -1)
        return gaps[self._agreed].max(initial=below_low), gaps[self._disagreed].min(initial=high)

    def _margin(self, compromise: float) -> float:
        above, at_most = self._room(compromise)
        return at_most - above

    def _hard_estimates(self) -> dict[str, Estimate] | None:
        """The span of all the c and μ with which a hard bound explains every meeting, if any do."""
        lowest, highest = self._range(COMPROMISE)
        grid = np.unique(np.linspace(lowest, highest, _GRID))
        grid = np.union1d(grid, _highest(self._margin, lowest, highest))
        if not len(fitting := np.flatnonzero([self._margin(value) > 0 for value in grid])):
            return None

        def edge(inside: int, outside: int) -> float:
            if not 0 <= outside < len(grid):
                return float(grid[inside])
            return bisect(lambda value: 1 if self._margin(value) > 0 else -1, grid[inside], grid[outside])

        low, high = edge(fitting[0], fitting[0] - 1), edge(fitting[-1], fitting[-1] + 1)
        grid = np.union1d(np.linspace(low, high, _GRID), grid[fitting])
        rooms = np.array([self._room(value) for value in grid])
        widths = np.maximum(rooms[:, 1] - rooms[:, 0], 0)
        middle = np.searchsorted(np.cumsum(widths / widths.max()), (widths / widths.max()).sum() / 2)
        near = np.convolve(widths > 0, np.ones(3))[1:-1] > 0  # the span must reach between the grid's points
        found = {
            BOUND: (
                float(rooms[middle].mean()),
                max(float(rooms[near, 0].min()), 0.0),
                float(rooms[near, 1].max()),
            ),
            COMPROMISE: (float(grid[middle]), low, high),
        }
        return {
            name: Estimate(Unknown(catalogue().parameters[name], *self._range(name)), best, low, high)
            for name, (best, low, high) in found.items()
        }

    def _best_bound(self, compromise: float) -> tuple[float, int]:
        """The hard bound that gets the fewest meetings wrong with this μ, and how many that is."""
        gaps = self.replay(compromise)[1][0]
        bounds = np.clip(np.append(np.sort(gaps), math.inf), *self._range(BOUND))
        agreed, disagreed = np.sort(gaps[self._agreed]), np.sort(gaps[self._disagreed])
        wrong = len(agreed) - np.searchsorted(agreed, bounds) + np.searchsorted(disagreed, bounds)
        return float(bounds[wrong.argmin()]), int(wrong.min())

    def _unexplained(self, hard: dict[str, Estimate] | None, compromise: float) -> pd.DataFrame:
        log, gaps = self._log, self.replay(compromise)[1][0]
        is_wrong = (gaps < self._best_bound(compromise)[0]) != log.compromised
        rows = np.flatnonzero(is_wrong & (hard is None))
        first, second = ([log.network.labels[node] for node in ends] for ends in log.pairs[rows].T.tolist())
        columns = {"first": first, "second": second, "compromised": log.compromised[rows], "gap": gaps[rows]}
        return pd.DataFrame({"line": log.lines[rows]} | columns)

    def chart(self, values: Values, bins: int = 40) -> Chart:
        gaps, softness = self.replay(values[COMPROMISE])[1][0], values[SOFTNESS]
        chances = expit((values[BOUND] - gaps) / softness) if softness else gaps < values[BOUND]
        places = np.minimum((gaps * bins).astype(int), bins - 1)
        sizes = np.bincount(places)
        means = [
            np.bincount(places, one)[sizes > 0] / sizes[sizes > 0]
            for one in (gaps, self._log.compromised, chances)
        ]
        curves = {"data": means[1], "model": means[2]}
        return Chart(
            "Who compromised?", "Gap in opinion before the meeting", "Share of compromises", means[0], curves
        )


def _highest(function: Callable[[float], float], low: float, high: float) -> float:
    """Where a rough function is highest, by ever finer grids."""
    for points in (_GRID, *[11] * 8):
        grid = np.unique(np.linspace(low, high, points))
        place = int(np.argmax([function(value) for value in grid]))
        low, high = grid[max(place - 1, 0)], grid[min(place + 1, len(grid) - 1)]
    return float(grid[place])


def _hard_sentence(hard: dict[str, Estimate]) -> str:
    if hard[BOUND].unknown.low == hard[BOUND].unknown.high:  # it is held
        return "A hard bound explains every meeting."
    return f"A hard bound explains every meeting, and it must then lie from {hard[BOUND].span}."


def _unexplained_sentence(unexplained: pd.DataFrame, meetings: int) -> str:
    first = unexplained.iloc[:3]
    named = [
        f"{one} and {other} in line {line}"
        for line, one, other in first[["line", "first", "second"]].itertuples(index=False)
    ]
    return (
        f"No hard bound explains every meeting. The best gets {len(unexplained):,} of "
        f"{count(meetings, 'meeting')} wrong, beginning with {listing(named)}."
    )
