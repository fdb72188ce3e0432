"""Ben-Naim, Krapivsky and Redner's three onsets, which are for infinitely many agents, in ever larger crowds.

python -m studies.variations.onsets [--agents N ...] [--repeats N]

Each run is the baseline with μ = 0.5, for 200 interactions an agent. The values of c lie 0.004 apart, with
the published one midway between two. The table has, for each c, how many runs show the event at their end.
"""

import argparse
from collections.abc import Callable, Sequence

import numpy as np

from adaptive_dw import BASELINE, AdaptiveDWModel

SWEEPS = 200
OFFSETS = 0.004 * (np.arange(4, -4, -1) - 0.5)


def has_a_minor_cluster(model: AdaptiveDWModel) -> bool:
    return model.minor_clusters > 0


def has_split(model: AdaptiveDWModel) -> bool:
    return model.largest_cluster <= 0.8


def has_a_new_centre(model: AdaptiveDWModel) -> bool:
    """Someone holds a middle opinion, apart from the major clusters on either side."""
    central = np.abs(model.opinions - 0.5) <= 0.05
    if not (central.any() and has_split(model)):
        return False
    labels = model.cluster_labels()
    return bool(central[labels == labels[central][0]].all())


ONSETS: dict[str, tuple[float, Callable[[AdaptiveDWModel], bool]]] = {
    "A minor cluster": (0.5, has_a_minor_cluster),
    "The centre splits": (0.267, has_split),
    "A new centre": (0.222, has_a_new_centre),
}


def last_state(agents: int, bound: float, repeat: int) -> AdaptiveDWModel:
    seed = np.random.SeedSequence([agents, round(bound * 1000), repeat])
    model = AdaptiveDWModel(
        f"complete:{agents}", bound, compromise=0.5, duration=SWEEPS * agents, rng=seed, **BASELINE
    )
    model.advance(model.duration)
    return model


def main(agents: Sequence[int], repeats: int) -> None:
    for name, (published, shows) in ONSETS.items():
        bounds = (published + OFFSETS).round(3).tolist()
        print(f"\n{name}, published at c = {published}; runs out of {repeats}")
        print(f"{'Agents':>10}", *(f"{bound:6.3f}" for bound in bounds))
        for size in agents:
            counts = [sum(shows(last_state(size, c, repeat)) for repeat in range(repeats)) for c in bounds]
            print(f"{size:10,}", *(f"{count:6}" for count in counts), flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--agents", type=int, nargs="+", default=[20_000, 1_000_000], metavar="N")
    parser.add_argument("--repeats", type=int, default=5, metavar="N")
    main(**vars(parser.parse_args()))
