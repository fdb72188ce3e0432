"""The numbers by which simulated waves are compared with the real ones."""

from itertools import pairwise

import numpy as np

_MOVED = 0.002  # a smaller change may be rounding
_GAPS = np.array([0.03, 0.06, 0.1, 0.15, 0.2, 0.25, 0.3, 0.36, 0.43, 0.5, 0.6, 0.75, 1.01])
_STEP_QUANTILES = np.array([0.1, 0.25, 0.5, 0.75, 0.9, 0.97, 1])
_END_QUANTILES = np.array([0, 0.03, 0.1, 0.25, 0.5])
_BINS = 100
_PAIR_GAPS = np.array([0, 1, 3, 6, 10, 15, 20, 25, 30, 36, 43, 50, 60, 75])  # in bins
_MOST_PERIODS = 3

# The summaries that a message may quote, by their places among those of one period.
_OF_ANYONE = {0: "the mean opinion changed by", 1: "the opinions' standard deviation changed by"}
_OF_PEOPLE = {
    -3: "the share of people who moved was",
    -2: "people moved on average by",
    -1: "opinions strayed from a straight line through the earlier ones by",
}


def summarise(answers: np.ndarray, edges: np.ndarray | None) -> np.ndarray:
    """Describe each change from wave to wave. Without ``edges``, nobody is followed from one to the next.

    Many waves are averaged into a few periods, so that the numbers stay few.
    """
    rows = []
    for before, after in pairwise(answers):
        rows.append(_of_distributions(before, after))
        if edges is not None:
            rows[-1] = np.concatenate([rows[-1], _of_ties(before, after, edges), _of_people(before, after)])
    periods = np.array_split(np.array(rows), min(len(rows), _MOST_PERIODS))
    return np.concatenate([period.mean(axis=0) for period in periods])


def quotable(count: int, waves: int, same_people: bool) -> dict[int, str]:
    """Words for some of ``count`` summaries, by their places."""
    width = count // min(waves - 1, _MOST_PERIODS)
    words = _OF_ANYONE | (_OF_PEOPLE if same_people else {})
    return {start + place % width: text for start in range(0, count, width) for place, text in words.items()}


def _quantiles(values: np.ndarray, shares: np.ndarray) -> np.ndarray:
    return np.sort(values)[np.rint(shares * (len(values) - 1)).astype(int)]


def _of_distributions(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """How far the ends drew in, and how far apart two people now are. Camps lie about 2c apart."""
    before, after = before[~np.isnan(before)], after[~np.isnan(after)]
    shares = np.concatenate([_END_QUANTILES, 1 - _END_QUANTILES[:-1]])
    counts = np.bincount(np.minimum((after * _BINS).astype(int), _BINS - 1), minlength=_BINS) / len(after)
    pairs = np.correlate(counts, counts, "full")[_BINS - 1 :]
    moments = [after.mean() - before.mean(), after.std() - before.std()]
    return np.concatenate([moments, _quantiles(after, shares), np.sqrt(np.add.reduceat(pairs, _PAIR_GAPS))])


def _of_ties(before: np.ndarray, after: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """For each size of gap: how many ties have it now, how far such ties closed, and how hard they pulled."""
    has_both = ~np.isnan(before + after)
    first, second = edges[has_both[edges[:, 0]] & has_both[edges[:, 1]]].T
    old, new = before[second] - before[first], after[second] - after[first]
    size, nodes = len(_GAPS), len(before)
    old_bin = np.searchsorted(_GAPS, np.abs(old))
    now = np.bincount(np.searchsorted(_GAPS, np.abs(new)), minlength=size) / max(len(old), 1)
    closed = np.bincount(old_bin, np.abs(old) - np.abs(new), size) / (
        np.bincount(old_bin, minlength=size) + 1
    )

    # If c were each of the gaps in turn, a person's move would follow the pull of the neighbours within it.
    cells = np.concatenate([old_bin * nodes + first, old_bin * nodes + second])
    pulls = np.bincount(cells, np.concatenate([old, -old]), size * nodes).reshape(size, nodes).cumsum(axis=0)
    pulls = pulls / np.maximum(
        np.bincount(cells, minlength=size * nodes).reshape(size, nodes).cumsum(axis=0), 1
    )
    moves = np.where(has_both, after - before, 0)
    lengths = np.sqrt((pulls**2).sum(axis=1) * (moves**2).sum())
    agreement = (pulls * moves).sum(axis=1) / np.maximum(lengths, 1e-12)
    return np.concatenate([np.sqrt(now), closed, agreement, agreement - agreement.max()])


def _of_people(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """How many moved, how far, and how much of it a steady drift would leave unexplained."""
    has_both = ~np.isnan(before + after)
    old, new = before[has_both] - before[has_both].mean(), after[has_both] - after[has_both].mean()
    steps = np.abs(after - before)[has_both]
    slope = (old * new).sum() / max((old**2).sum(), 1e-12)
    moved = steps[steps > _MOVED]
    sizes = _quantiles(moved if len(moved) else steps, _STEP_QUANTILES)
    return np.append(sizes, [slope, len(moved) / len(steps), steps.mean(), (new - slope * old).std()])
