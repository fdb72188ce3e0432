"""From a table of simulations to the parameters of the real waves: approximate Bayesian computation.

A regression learns each parameter from the summaries. Its errors on the simulations that most resemble the
data, each left out of its own prediction, are taken for its error on the data. So a poor regression makes
the intervals wide, and does not make them miss.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh
from scipy.special import ndtr, ndtri

from experiments.fitting.common.estimates import LEVEL
from experiments.fitting.waves.simulations import Table

_FEATURES = 300
_PENALTIES = np.logspace(-1, 4, 11)
_KEPT = (0.5, 0.25, 0.25)  # the share of the simulations that is kept after each regression in turn
_NEIGHBOURS = 200
_FINEST = 0.003  # smaller differences in a summary may come from rounding
_PILED_UP = 0.015


class Posterior(NamedTuple):
    draws: np.ndarray
    """Points that agree with the data, as shares of the ranges."""
    nearest: np.ndarray
    """The rows of the table, from the most to the least like the data."""


def infer(table: Table, observed: np.ndarray) -> Posterior:
    rng = np.random.default_rng(0)
    targets = ndtri(np.clip(table.shares, 1e-4, 1 - 1e-4))  # on this scale no draw can leave its range
    rows = np.arange(len(targets))
    for kept in _KEPT:
        inputs = _standard(np.vstack([observed, table.summaries[rows]]))
        guesses = _regress(_features(inputs, rng), targets[rows])
        order = np.argsort(((guesses[1:] - guesses[0]) ** 2).sum(axis=1))
        order = order[: max(int(kept * len(targets)), 2 * _NEIGHBOURS)]
        rows, guesses = rows[order], guesses[np.append(0, order + 1)]
    count = min(_NEIGHBOURS, len(targets) // 4)
    errors = (targets[rows] - guesses[1:])[:count]
    return Posterior(ndtr(guesses[0] + errors), rows)


def _standard(summaries: np.ndarray) -> np.ndarray:
    return np.clip((summaries - summaries.mean(axis=0)) / np.maximum(summaries.std(axis=0), _FINEST), -5, 5)


def _features(inputs: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The inputs, and random bent functions of them, which let a linear regression follow curves."""
    slopes = rng.normal(size=(inputs.shape[1], _FEATURES)) / np.sqrt(inputs.shape[1])
    features = np.hstack([inputs, np.abs(inputs @ slopes + rng.normal(size=_FEATURES))])
    return features - features[1:].mean(axis=0)


def _regress(features: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Ridge regression. Row 0 is the data's; each other row's guess is made without that row."""
    scales, axes = eigh(features[1:].T @ features[1:], driver="evd")
    rotated, centre = features @ axes, targets.mean(axis=0)
    moments, squares = rotated[1:].T @ (targets - centre), rotated[1:] ** 2
    best, least = np.empty((len(features), targets.shape[1])), np.full(targets.shape[1], np.inf)
    for penalty in _PENALTIES:
        guesses = centre + rotated @ (moments / (scales + penalty)[:, None])
        leverage = squares @ (1 / (scales + penalty)) + 1 / len(targets)
        errors = (targets - guesses[1:]) / (1 - leverage)[:, None]
        guesses[1:], loss = targets - errors, (errors**2).sum(axis=0)
        best[:, loss < least], least = guesses[:, loss < least], np.minimum(loss, least)
    return best


def interval(draws: np.ndarray) -> tuple[float, float, float]:
    """The median and the interval. Where draws pile up against one end of the range, it includes that end."""
    tail = 1 - LEVEL
    low, inner_low, middle, inner_high, high = np.quantile(
        draws, [tail / 2, tail, 0.5, LEVEL, 1 - tail / 2], method="weibull"
    ).tolist()
    if min(low, 1 - high) < _PILED_UP:
        low, high = (0.0, inner_high) if low < 1 - high else (inner_low, 1.0)
    return middle, low, high


def chance_of_such_data(table: Table, observed: np.ndarray, posterior: Posterior) -> float:
    """The share of the most similar simulations whose summaries are as far out as the data's."""
    summaries = np.vstack([observed, table.summaries[posterior.nearest[: 2 * _NEIGHBOURS]]])
    inputs = (summaries - summaries.mean(axis=0)) / np.maximum(summaries.std(axis=0), _FINEST)
    scales, axes = eigh(inputs.T @ inputs / len(inputs))
    distances = ((inputs @ axes) ** 2 / (scales + 0.01)).sum(axis=1)
    return float(np.mean(distances >= distances[0]))
