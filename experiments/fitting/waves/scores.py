"""How well the fitted model predicts the later waves from the first, beside two accounts with no model."""

import numpy as np

from experiments.fitting.common.estimates import Chart
from experiments.fitting.waves.panel import Panel

MODEL, STILL, DRIFT = "model", "nothing changes", "drift to the mean"

_SHARES = (np.arange(100) + 0.5) / 100


def prediction_errors(panel: Panel, runs: np.ndarray) -> dict[str, float]:
    """Root mean square errors: of each person's opinion or, if people differ, of each percentile.

    The model predicts the mean of its ``runs``. In the drift, everyone moves by one share of the way to the
    first wave's mean, and that share is the best for each wave.
    """
    answers = panel.answers
    if not panel.same_people:
        answers, runs = _percentiles(answers), _percentiles(runs)
    first, later = answers[0], answers[1:]
    is_scored = ~np.isnan(first + later)
    pull = np.where(is_scored, np.nanmean(first) - first, 0)
    shares = np.nansum((later - first) * pull, axis=1) / np.maximum((pull**2).sum(axis=1), 1e-12)
    predictions = {
        MODEL: runs.mean(axis=0)[1:],
        STILL: first,
        DRIFT: first + np.clip(shares, 0, 1)[:, None] * pull,
    }
    return {name: float(np.sqrt(np.mean((later - one)[is_scored] ** 2))) for name, one in predictions.items()}


def _percentiles(waves: np.ndarray) -> np.ndarray:
    return np.moveaxis(np.nanquantile(waves, _SHARES, axis=-1), 0, -1)


def last_wave_chart(panel: Panel, runs: np.ndarray, bins: int = 15) -> Chart:
    levels = panel.levels
    places = levels if levels is not None and len(levels) <= bins else (np.arange(bins) + 0.5) / bins

    def shares(wave: np.ndarray) -> np.ndarray:
        given = wave[~np.isnan(wave)]
        return np.bincount(
            np.searchsorted((places[1:] + places[:-1]) / 2, given), minlength=len(places)
        ) / len(given)

    simulated = np.array([shares(run[-1]) for run in runs])
    curves = {
        "data": shares(panel.answers[-1]),
        MODEL: simulated.mean(axis=0),
        STILL: shares(panel.answers[0]),
    }
    band = np.quantile(simulated, [0.025, 0.975], axis=0)
    return Chart("The last wave", "Opinion", "Share of the answers", places, curves, band)
