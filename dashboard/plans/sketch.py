"""Starting opinions from a sketch: one digit for the height of each bar of a histogram."""

import numpy as np

BARS = 20


# The saved Python copies this function's source.
def sketched(digits: str, agents: int, seed: int) -> np.ndarray:
    """Opinions whose histogram has a bar for each digit, as tall as that digit."""
    rng = np.random.default_rng([seed, 1])
    below = np.cumsum([0, *map(int, digits)])
    ranks = (rng.permutation(agents) + rng.random(agents)) / agents
    return np.interp(ranks * below[-1], below, np.linspace(0, 1, len(below)))
