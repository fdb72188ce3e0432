"""Data from the model word for word, made without any of the product's code."""

import math

import numpy as np
import pandas as pd


def literal_run(
    edges: np.ndarray,
    opinions: np.ndarray,
    steps: int,
    rng: np.random.Generator,
    *,
    confidence_bound: float,
    compromise: float,
    initial_weight: float | np.ndarray = 1.0,
    reinforcement: float = 0.0,
    decay: float = 1.0,
    softness: float = 0.0,
    waves: int = 2,
) -> tuple[pd.DataFrame, np.ndarray]:
    """The log of ``steps`` meetings between each two waves, and the opinions at each wave."""
    x, z = opinions.tolist(), np.ones(len(edges)) * initial_weight
    ends, rows, answers = edges.tolist(), [], [opinions.tolist()]
    sums = z.cumsum()
    for step, (pick, luck) in enumerate(rng.random((steps * (waves - 1), 2)).tolist(), 1):
        if sums[-1] > 0:
            edge = int(sums.searchsorted(pick * sums[-1], "right"))
            i, j = ends[edge]
            beyond = abs(x[i] - x[j]) - confidence_bound
            agree = luck < 1 / (1 + math.exp(min(beyond / softness, 700))) if softness else beyond < 0
            if agree:
                x[i], x[j] = x[i] + compromise * (x[j] - x[i]), x[j] + compromise * (x[i] - x[j])
            if (reinforcement, decay) != (0, 1):
                z[edge] = z[edge] + reinforcement * (1 - z[edge]) if agree else decay * z[edge]
                sums = z.cumsum()
            rows.append((i, j, agree))
        if step % steps == 0:
            answers.append(list(x))
    return pd.DataFrame(rows, columns=["first", "second", "compromised"]), np.array(answers)
