"""Checks on opinions that a user has given, or has written into the live array."""

import warnings

import numpy as np

from model.errors import InputError, RoundingWarning
from model.run import Run

__all__ = ["check_range", "warn_if_rounding_decides"]

_ROUNDING = 1e-12
_MOST_TIES_TO_LOOK_AT = 2_000_000
_MOST_LEVELS = 10_000  # more are no scale, and among a million some two are c apart by chance


def check_range(run: Run) -> None:
    """``model.opinions`` is the run's own array, so nothing can refuse a wrong value as it is written."""
    opinions = run.opinions
    if len(opinions) and not (opinions[opinions.argmin()] >= 0 and opinions[opinions.argmax()] <= 1):
        wrong = np.flatnonzero(~((opinions >= 0) & (opinions <= 1)))
        others = f", and {len(wrong) - 1:,} more are out of range" * (len(wrong) > 1)
        raise InputError(
            f"The opinion of {run.network.labels[wrong[0]]!r} has been set to {opinions[wrong[0]]:g}"
            f"{others}. Each must be a number in [0, 1]. To cut them off there, set model.opinions = "
            "model.opinions.clip(0, 1)."
        )


def warn_if_rounding_decides(run: Run) -> None:
    """Answers on a scale can lie exactly c apart. Then their last bits say who listens."""
    bounds = np.unique(run.tables.column("confidence_bound")) if run.traits_differ and run.tables else None
    levels = np.unique(run.opinions)
    if len(levels) > _MOST_LEVELS:
        return
    looks_at_ties = run.network.edge_count <= _MOST_TIES_TO_LOOK_AT and not run.network.is_crowd
    for bound in [run.settings["confidence_bound"]] if bounds is None else bounds[:20].tolist():
        above = levels[np.minimum(levels.searchsorted(levels + (bound - _ROUNDING)), len(levels) - 1)]
        pairs = np.column_stack([levels, above])
        if _in_doubt(pairs, bound).any() and looks_at_ties:
            pairs = np.sort(run.opinions[run.edges])
        for low, high in pairs[_in_doubt(pairs, bound)][:1]:
            higher = f", or {min(bound * 1.01, 1):.4g} so that they do" * (bound < 1)
            warnings.warn(
                f"Opinions such as {low:.4g} and {high:.4g} are exactly c = {bound:g} apart, so rounding "
                "decides whether they listen to each other, and reversing the scale may change the result. "
                f"Take c = {bound * 0.99:.4g} so that they do not{higher}.",
                RoundingWarning,
                stacklevel=4,
            )
            return


def _in_doubt(pairs: np.ndarray, bound: float) -> np.ndarray:
    """Halves, quarters and so on have no rounding, so for them the strict < of the rule decides."""
    gaps = pairs[:, 1] - pairs[:, 0]
    is_exact = (gaps == bound) & np.all(pairs * 2**20 % 1 == 0, axis=1)
    return (np.abs(gaps - bound) <= _ROUNDING) & ~is_exact & (bound > _ROUNDING)
