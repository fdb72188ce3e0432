"""The stopping rule of the paper's model as one number: the *slack* that the witness's leashes have left.

The slack starts at c. A compromise uses up its gap times the *tautness* of its two nodes, which is 0 off the
witness, and on it such that one node would use up all the slack by walking to the end of its leash.

Invariant: while the slack is positive no leash is broken, so the run has not converged.
"""

import numpy as np

from agents.rules import RuleParameters
from model.clustering.stopping import Witness
from model.compiling.jit import kernel

__all__ = ["let_go", "slack_used", "take_hold"]


@kernel
def take_hold(tautness: np.ndarray, witness: Witness, opinions: np.ndarray, p: RuleParameters) -> float:
    """Set the tautness of the witness's nodes, and return the full slack."""
    most_per_gap = 2 * p.compromise  # a node moves μ of the gap, and rounding can at most double a step
    for place in range(witness.length[0]):
        node = np.uint64(witness.path[place])
        leash = witness.leashes[node]
        left = np.float64(max(leash["reach"] - abs(opinions[node] - leash["centre"]), 0.0))
        tautness[node] = p.confidence_bound * most_per_gap / left
    return p.confidence_bound


@kernel
def let_go(tautness: np.ndarray, witness: Witness) -> None:
    """Undo ``take_hold``, before the witness changes."""
    for place in range(witness.length[0]):
        tautness[np.uint64(witness.path[place])] = 0.0


@kernel
def slack_used(tautness: np.ndarray, i: int, j: int, gap: float) -> float:
    """What a compromise takes from the slack. It may be NaN, so always ask whether some slack is left."""
    return gap * (tautness[i] + tautness[j])
