"""What the paper says of complete graphs."""

from experiments.claims.catalogue.terms import ADAPTATION, BOTH, COMPLETE, SMALL_C, SMALL_MU
from experiments.claims.method.claim import Claim, against
from experiments.claims.method.rule import ENTROPY, LESS, MAJOR, MORE, SIMILAR, TIME, TIME_SPREAD

_SMALL, _LARGE = COMPLETE[:2], COMPLETE[2]

# fmt: off
CLAIMS = [
    Claim(
        "complete-size",
        "The number of major clusters is much the same with 100, 200 and 1,000 nodes.",
        MAJOR, [*against("network", _LARGE, *_SMALL), *against("network", *_SMALL)], SIMILAR,
        {}, each="c mu",
    ),
    Claim(
        "complete-mu-fewer",
        "With 100 or 200 nodes and c ≤ 0.2, μ = 0.1 leaves fewer major clusters than a larger μ.",
        MAJOR, SMALL_MU, LESS,
        {"network": _SMALL, "c": SMALL_C}, each="network c",
    ),
    Claim(
        "complete-mu-baseline",
        "With 100 or 200 nodes and c ≤ 0.2, the baseline has about as many major clusters for every μ.",
        MAJOR, SMALL_MU, SIMILAR,
        {"network": _SMALL, "model": "baseline", "c": SMALL_C}, each="network c",
    ),
    Claim(
        "complete-faster",
        "With 100 or 200 nodes and c = 0.1, adaptation usually shortens convergence, unless z₀ = δ = 0.9.",
        TIME, ADAPTATION, LESS,
        {"network": _SMALL, "c": 0.1}, each="network z0 delta", hedged=True,
        only=lambda cell: (cell.z0, cell.delta) != (0.9, 0.9),
    ),
    Claim(
        "complete-no-gain",
        "With 100 or 200 nodes, c = 0.1 and z₀ = δ = 0.9, adaptation takes about as long as the baseline.",
        TIME, ADAPTATION, SIMILAR,
        {"network": _SMALL, "c": 0.1, "z0": 0.9, "delta": 0.9}, each="network",
    ),
    Claim(
        "complete-1000-clusters",
        "With 1,000 nodes, adaptation leaves about as many major clusters as the baseline.",
        MAJOR, ADAPTATION, SIMILAR,
        {"network": _LARGE}, each="c mu",
    ),
    Claim(
        "complete-1000-spread",
        "In both models, convergence times vary more with 1,000 nodes than with 100 or 200.",
        TIME_SPREAD, against("network", _LARGE, *_SMALL), MORE,
        {"model": BOTH}, each="model",
    ),
    Claim(
        "complete-entropy",
        "Adaptation hardly changes the entropy, for any size, γ and δ.",
        ENTROPY, ADAPTATION, SIMILAR,
        {"network": COMPLETE}, each="network c gamma delta",
    ),
]
# fmt: on
