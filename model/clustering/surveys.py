"""The questions about the whole state that Python asks: the clusters, and whether the run has converged."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from model.clustering.bounds import Bounds
from model.clustering.by_distance import has_converged_by_distance, label_by_distance
from model.clustering.clusters import Search, label_into
from model.clustering.stopping import Witness, has_converged
from model.compiling.jit import Entry

__all__ = ["UNDER_ONE_BOUND", "Surveys"]


class Surveys(NamedTuple):
    """The entries for one kind of ``Bounds``."""

    has_converged: Entry
    label_into: Entry
    is_at_rest: Entry

    @classmethod
    def made_by(
        cls, make: Callable[[Callable[..., Any], str], Entry], by_distance: bool = False
    ) -> "Surveys":
        """``make`` gets each function, and the name of its field."""
        functions: list[Any] = [_has_converged, _label_into, _is_at_rest]
        if by_distance:
            functions[:2] = _has_converged_by_distance, _label_by_distance
        return cls(*map(make, functions, cls._fields))


def _has_converged(witness: Witness, opinions: np.ndarray, bounds: Bounds, tolerance: float) -> bool:
    return has_converged(witness, opinions, bounds, tolerance)


def _label_into(search: Search, opinions: np.ndarray, bounds: Bounds, labels: np.ndarray) -> None:
    label_into(search, opinions, bounds, labels)


def _has_converged_by_distance(
    witness: Witness, opinions: np.ndarray, bounds: Bounds, tolerance: float
) -> bool:
    return has_converged_by_distance(witness, bounds, tolerance)


def _label_by_distance(search: Search, opinions: np.ndarray, bounds: Bounds, labels: np.ndarray) -> None:
    label_by_distance(search, bounds, labels)


def _is_at_rest(bounds: Bounds) -> bool:
    return bounds.restless_tie()[0] < 0


UNDER_ONE_BOUND = Surveys.made_by(lambda function, _: Entry(function, patience=0.6))
"""For a ``SharedBound``."""
