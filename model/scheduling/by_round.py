"""Under ``selection="everyone"`` nobody is picked: a round uses each tie with probability z / max z."""

import numpy as np

from model.errors import InputError
from model.scheduling.base import Pick
from model.scheduling.by_hook import HookScheduler

__all__ = ["RoundScheduler"]


class RoundScheduler(HookScheduler):
    """Holds the weights for rounds, as one plain array."""

    name = "round"

    def probabilities(self) -> np.ndarray:
        weights = self.edge_weights()
        return weights if self.stalled else weights / weights.max()

    def _draw(self) -> Pick:
        raise InputError("Under selection 'everyone' no pair is picked. model.interact() does one round.")
