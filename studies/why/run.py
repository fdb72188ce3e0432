"""The runs behind docs/why.md. A second call resumes.

python -m studies.why.run DIR [--workers N]
"""

import argparse
from pathlib import Path
from typing import Any

from adaptive_dw import explain, run_sweep
from studies.why.graphs import core_of, fringed, sample_of, uneven
from studies.why.remedies import Floor, Revival

SEED = 2026
BOUNDS = [0.1, 0.3]
# The paper's harshest decay, at which it reports both the speed-up and the slow-down.
SETTING = {
    "confidence_bound": BOUNDS,
    "compromise": 0.3,
    "initial_weight": 0.1,
    "reinforcement": 0.1,
    "decay": 0.1,
}

# The paper's fifteen networks, and one more, with the number of pairs of runs that their costs allow.
SPARSE = {
    **dict.fromkeys(["er:100:0.1", "er:200:0.03", "netscience"], 60),
    **dict.fromkeys(["er:1000:0.01", "caltech", "reed"], 24),
    **dict.fromkeys(["cycle:1000:10", "swarthmore", "smith"], 10),
}
DENSE = {
    **dict.fromkeys(["complete:100", "complete:200"], 100),
    **dict.fromkeys(["er:1000:0.1", "cycle:1000:200"], 30),
    **dict.fromkeys(["cycle:1000:50", "cycle:1000:100", "complete:1000"], 20),
}

REMEDIES: dict[str, dict[str, Any]] = {
    "revived": {"revival": True},
    "floor at z0": {"floor": 0.1},
    "floor at z0/10": {"floor": 0.01},
    # Every receptive tie then weighs z₀, so the compromises follow the baseline's law exactly.
    "revived, not reinforced": {"revival": True, "reinforcement": 0.0},
}

# The corners of the paper's grid, short of its mildest decay and its widest bounds.
GRID = {
    "network": ["er:1000:0.01", "netscience", "caltech"],
    "confidence_bound": [0.1, 0.3, 0.5],
    "compromise": [0.1, 0.5],
    "initial_weight": [0.1, 0.9],
    "reinforcement": [0.1, 0.9],
    "decay": [0.1, 0.5],
    "repeats": 5,
}

TRAINING: list[Any] = [
    *(f"er:{nodes}:{degree / (nodes - 1):.4g}" for nodes in (200, 800) for degree in (6, 12, 24, 48)),
    *(f"cycle:{nodes}:{degree}" for nodes in (200, 400) for degree in (6, 16, 48)),
    *(f"scale-free:{nodes}:{links}" for nodes in (200, 800) for links in (3, 6, 12, 24)),
    *(uneven(nodes, degree) for nodes in (200, 800) for degree in (12, 24, 48)),
]
PAPERS = [name for name in (*SPARSE, *DENSE) if name != "er:200:0.03"]
_MOST_TIES_EXPLAINED = 200_000


def other_graphs() -> list[Any]:
    """With the paper's networks, these test the property that the training graphs choose."""
    cut = [change(name) for name in ("caltech", "reed") for change in (core_of, sample_of)]
    return ["karate", "lesmis", "small-world:400:10:0.1", "sbm:400:0.1:0.01", "er:800:0.06", fringed, *cut]


def waiting(model: Any) -> float | None:
    """Forty looks are enough for a mean over runs. A baseline run cannot wait."""
    if model.decay == 1 or len(model.edges) > _MOST_TIES_EXPLAINED:
        return None
    return explain(model, looks=40).waiting_share


def sweeps() -> dict[str, dict[str, Any]]:
    """Each sweep by its folder. All have one seed, so a network's k-th repeat starts alike in all of them."""
    varied = {"variations": [Revival, Floor]}
    return {
        "plain": SETTING | {"block": _blocks(SPARSE | DENSE), "measures": [waiting]},
        "remedies": SETTING
        | varied
        | {
            "block": [block | remedy for block in _blocks(SPARSE) for remedy in REMEDIES.values()],
            "baseline": False,
        },
        "graphs": SETTING | {"network": [*TRAINING, *other_graphs()], "repeats": 30},
        "grid": GRID | varied | {"revival": [False, True]},
    }


def _blocks(repeats: dict[str, int]) -> list[dict[str, Any]]:
    return [{"network": name, "repeats": count} for name, count in repeats.items()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    for name, sweep in sweeps().items():
        run_sweep(sweep | {"seed": SEED}, arguments.folder / name, workers=arguments.workers)


if __name__ == "__main__":
    main()
