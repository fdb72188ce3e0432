"""Go through a model's run on a copy, since a model keeps no record of its past opinions."""

from collections.abc import Iterator
from copy import deepcopy
from typing import TYPE_CHECKING, Any

import numpy as np

from agents.parameters import check_count
from model.errors import InputError

if TYPE_CHECKING:
    from model import AdaptiveDWModel


def checked(model: Any) -> "AdaptiveDWModel":
    from model import AdaptiveDWModel

    if not isinstance(model, AdaptiveDWModel):
        raise InputError(f"This draws an AdaptiveDWModel, not a {type(model).__name__}.")
    return model


def follow(model: "AdaptiveDWModel", moments: int, interactions: float | None) -> Iterator["AdaptiveDWModel"]:
    """One copy of the model, at up to ``moments`` times from first to last. The model itself stays as it is.

    The span is the next ``interactions`` if they are given; otherwise the run so far; and for a model that
    has not begun, its whole run.
    """
    replayed = interactions is None and checked(model).interactions > 0
    if replayed:
        copy, end = model.restarted(), model.interactions
    else:
        copy, scout = deepcopy(checked(model)), deepcopy(model)
        scout.advance(
            model.max_interactions if interactions is None else check_count("interactions", interactions)
        )
        end = scout.interactions
    start = copy.interactions
    # A run that converges spends most of its time on the last small gaps.
    if model.duration is None and start == 0 and end > 100 * len(model.opinions):
        times = np.geomspace(max(len(model.opinions) / 10, 1), end, moments - 1)
    else:
        times = np.linspace(start, end, moments)
    yield copy
    later = sorted(time for time in {round(time) for time in times[:-1]} | {end} if time > start)
    yield from (copy for _ in copy.advance_through(later))
    if replayed and not np.array_equal(copy.opinions, model.opinions):
        raise InputError(
            "This model was changed during its run, so its past cannot be replayed. To draw what happens "
            "next, give interactions=N before you advance it."
        )
