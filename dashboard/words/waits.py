"""The sentence under a run that is waiting at dormant ties."""

from collections.abc import Sequence

import numpy as np

from model import AdaptiveDWModel

_TOO_RARE_TO_COUNT = 1e12


def waiting(model: AdaptiveDWModel, weights: np.ndarray, awaited: np.ndarray, names: Sequence[str]) -> str:
    """``awaited`` are the rows of the ties that it is waiting for."""
    chance = weights[awaited].sum() / max(weights.sum(), np.finfo(float).tiny)
    if len(awaited) == 1:
        one, other = (names[agent][:24] for agent in model.edges[awaited[0]])
        ties, who = f"the dormant tie between {one} and {other}", "They"
    else:
        ties, who = f"{len(awaited):,} dormant ties", "Their agents"
    if chance == 0:
        meet = "can never meet again"
    elif chance < 1 / _TOO_RARE_TO_COUNT:
        meet = "hardly ever meet"
    else:
        meet = f"get about one meeting in {float(f'{1 / chance:.1g}'):,.0f}"
    return (
        f"The run is waiting: it would have settled but for {ties}, lit in green. "
        f"{who} are now closer than c, but {meet}."
    )
