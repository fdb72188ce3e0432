"""What the paper says of cycle-like graphs with 1,000 nodes, each of degree k."""

from experiments.claims.catalogue.terms import (
    ADAPTATION,
    BOTH,
    C_ABOVE_HALF,
    HARSH_DECAY,
    LEVEL,
    SMALL_C,
    SMALL_MU,
    SMALL_MU_BEYOND_BASELINE,
    THICK_RINGS,
    THIN_RING,
)
from experiments.claims.method.claim import Claim, against, peak
from experiments.claims.method.rule import (
    CONSENSUS,
    ENTROPY,
    LESS,
    MAJOR,
    MINOR,
    MORE,
    SIMILAR,
    TIME,
    TIME_SPREAD,
    Beyond,
)

_THIN_AGAINST_THICK = against("network", THIN_RING, *THICK_RINGS)
_THINNER = against("network", THICK_RINGS[0], THICK_RINGS[-1])

# fmt: off
CLAIMS = [
    Claim(
        "cycle-10-clusters",
        "In both models at c ≤ 0.2, k = 10 has more major clusters than any other k.",
        MAJOR, _THIN_AGAINST_THICK, MORE,
        {"model": BOTH, "c": SMALL_C}, each="model c",
    ),
    Claim(
        "cycle-degree-clusters",
        "In both models at c ≤ 0.2, major clusters also grow in number as k falls from 200 to 50.",
        MAJOR, _THINNER, MORE,
        {"model": BOTH, "c": SMALL_C}, each="model c",
    ),
    Claim(
        "cycle-10-cluster-peak",
        "For k = 10, the number of major clusters peaks at c = 0.2.",
        MAJOR, peak(0.2), MORE,
        {"network": THIN_RING, "model": BOTH}, each="model mu",
    ),
    Claim(
        "cycle-no-cluster-peak",
        "For k ≥ 50 there is no such peak: c = 0.2 has fewer major clusters than c = 0.1.",
        MAJOR, against("c", 0.2, 0.1), LESS,
        {"network": THICK_RINGS, "model": BOTH}, each="network model",
    ),
    Claim(
        "cycle-consensus",
        "For every k and c ≥ 0.3, runs tend to end in consensus: more than half do.",
        CONSENSUS, LEVEL, Beyond(1, 50),
        {"network": (THIN_RING, *THICK_RINGS), "c": (0.3, 0.4, 0.5, *C_ABOVE_HALF)}, each="network c",
    ),
    Claim(
        "cycle-mu-fewer",
        "For k ≥ 50 at c = 0.1, μ = 0.1 leaves fewer major clusters than a larger μ.",
        MAJOR, SMALL_MU, LESS,
        {"network": THICK_RINGS, "c": 0.1}, each="network",
    ),
    Claim(
        "cycle-decay-fewer",
        "For k ≥ 50 with μ = c = 0.1, a smaller δ tends to leave fewer major clusters.",
        MAJOR, HARSH_DECAY, LESS,
        {"network": THICK_RINGS, "c": 0.1, "mu": 0.1}, each="network", hedged=True,
    ),
    Claim(
        "cycle-mu-sharper",
        "For k ≥ 50 at c = 0.1, μ = 0.1 removes more major clusters with adaptation than without.",
        MAJOR, SMALL_MU_BEYOND_BASELINE, LESS,
        {"network": THICK_RINGS, "c": 0.1}, each="network",
    ),
    Claim(
        "cycle-10-mu-fewer",
        "For k = 10 at c = 0.2, μ = 0.1 leaves slightly fewer major clusters than a larger μ.",
        MAJOR, SMALL_MU, LESS,
        {"network": THIN_RING, "c": 0.2},
    ),
    Claim(
        "cycle-10-mu-baseline",
        "For k = 10 at c = 0.2, μ makes no noticeable difference to the baseline's major clusters.",
        MAJOR, SMALL_MU, SIMILAR,
        {"network": THIN_RING, "model": "baseline", "c": 0.2},
    ),
    Claim(
        "cycle-degree-entropy",
        "In both models at c ≤ 0.2, the entropy grows as k falls, and is highest for k = 10.",
        ENTROPY, [*_THIN_AGAINST_THICK, *_THINNER], MORE,
        {"model": BOTH, "c": SMALL_C}, each="model c",
    ),
    Claim(
        "cycle-10-entropy-falls",
        "For k = 10, the entropy falls from c = 0.1 to 0.2.",
        ENTROPY, against("c", 0.2, 0.1), LESS,
        {"network": THIN_RING, "model": BOTH}, each="model",
    ),
    Claim(
        "cycle-10-minor",
        "For k = 10, there are more minor clusters at c = 0.1 than at 0.2.",
        MINOR, against("c", 0.1, 0.2), MORE,
        {"network": THIN_RING, "model": BOTH}, each="model",
    ),
    Claim(
        "cycle-10-time-peak",
        "For k = 10, adaptive runs are slowest at c = 0.2.",
        TIME, peak(0.2), MORE,
        {"network": THIN_RING}, each="mu delta",
    ),
    Claim(
        "cycle-time-peak",
        "For k ≥ 50, adaptive runs are slowest at c = 0.1.",
        TIME, peak(0.1), MORE,
        {"network": THICK_RINGS}, each="network mu delta",
    ),
    Claim(
        "cycle-faster",
        "For k ≥ 50 at c ≤ 0.2, adaptation shortens convergence.",
        TIME, ADAPTATION, LESS,
        {"network": THICK_RINGS, "c": SMALL_C}, each="network c",
    ),
    Claim(
        "cycle-10-harsh-spread",
        "For k = 10 with δ = 0.1, adaptation makes convergence times vary more, at every c.",
        TIME_SPREAD, ADAPTATION, MORE,
        {"network": THIN_RING, "delta": 0.1}, each="c",
    ),
    Claim(
        "cycle-10-harsh-slower",
        "For k = 10 with δ = c = 0.1, adaptation lengthens convergence.",
        TIME, ADAPTATION, MORE,
        {"network": THIN_RING, "c": 0.1, "delta": 0.1},
    ),
    Claim(
        "cycle-10-mild-faster",
        "For k = 10 with δ ≥ 0.5 and c ≤ 0.2, adaptation shortens convergence.",
        TIME, ADAPTATION, LESS,
        {"network": THIN_RING, "c": SMALL_C, "delta": (0.5, 0.9)}, each="c delta",
    ),
]
# fmt: on
