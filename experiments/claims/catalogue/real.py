"""What the paper says of the NetScience and Facebook100 networks."""

from experiments.claims.catalogue.terms import (
    ADAPTATION,
    BOTH,
    C_ABOVE_HALF,
    C_TO_HALF,
    FACEBOOK,
    LEVEL,
    SMALL_MU,
)
from experiments.claims.method.claim import Claim, against, peak
from experiments.claims.method.rule import (
    CONSENSUS,
    ENTROPY,
    LESS,
    MAJOR,
    MAJOR_SPREAD,
    MORE,
    SIMILAR,
    TIME,
    TIME_SPREAD,
    Beyond,
)

# fmt: off
NETSCIENCE_CLAIMS = [
    Claim(
        "netscience-decline",
        "In both models, major clusters fall in number from c = 0.2 to 0.5.",
        MAJOR, against("c", 0.5, 0.2), LESS,
        {"network": "netscience", "model": BOTH}, each="model mu",
    ),
    Claim(
        "netscience-consensus",
        "Both models reach consensus for c ≥ 0.5: over nine runs in ten do.",
        CONSENSUS, LEVEL, Beyond(1, 90),
        {"network": "netscience", "model": BOTH, "c": (0.5, *C_ABOVE_HALF)}, each="model c",
    ),
    Claim(
        "netscience-cluster-peak",
        "In both models, the number of major clusters peaks at c = 0.2.",
        MAJOR, peak(0.2), MORE,
        {"network": "netscience", "model": BOTH}, each="model mu",
    ),
    Claim(
        "netscience-entropy-falls",
        "In both models the entropy has no such peak: it falls from c = 0.1 to 0.2, and on to 0.5.",
        ENTROPY, [*against("c", 0.2, 0.1), *against("c", 0.5, 0.2)], LESS,
        {"network": "netscience", "model": BOTH}, each="model mu",
    ),
    Claim(
        "netscience-fragmentation",
        "With c = 0.2 and z₀ = 0.1, adaptation fragments opinion more (the entropy is higher), for every μ,"
        " γ and δ.",
        ENTROPY, ADAPTATION, MORE,
        {"network": "netscience", "c": 0.2, "z0": 0.1}, each="mu gamma delta",
    ),
    Claim(
        "netscience-mu-fewer",
        "At c = 0.3 with γ or δ at 0.5, μ = 0.1 leaves fewer major clusters than a larger μ, for every z₀.",
        MAJOR, SMALL_MU, LESS,
        {"network": "netscience", "c": 0.3}, each="z0",
        only=lambda cell: 0.5 in (cell.gamma, cell.delta),
    ),
    Claim(
        "netscience-mu-baseline",
        "At c = 0.3, μ makes no noticeable difference to the baseline's major clusters.",
        MAJOR, SMALL_MU, SIMILAR,
        {"network": "netscience", "model": "baseline", "c": 0.3},
    ),
    Claim(
        "netscience-time-peak",
        "Adaptive runs get slower up to c = 0.3 and are slowest near it (0.4 may tie), for every z₀.",
        TIME, peak(0.3, near=0.4), MORE,
        {"network": "netscience"}, each="z0",
    ),
    Claim(
        "netscience-baseline-peak",
        "Baseline runs get slower up to c = 0.3 and are slowest near it (0.4 may tie).",
        TIME, peak(0.3, near=0.4), MORE,
        {"network": "netscience", "model": "baseline"},
    ),
    Claim(
        "netscience-harsh-spread",
        "With δ = 0.1 and c ≤ 0.6, adaptation makes convergence times vary more.",
        TIME_SPREAD, ADAPTATION, MORE,
        {"network": "netscience", "c": (*C_TO_HALF, 0.6), "delta": 0.1}, each="c",
    ),
]
# fmt: on

# fmt: off
FACEBOOK_CLAIMS = [
    Claim(
        "facebook-mu-entropy",
        "For c ≤ 0.5, the entropy is lower for μ = 0.1 than for a larger μ.",
        ENTROPY, SMALL_MU, LESS,
        {"network": FACEBOOK, "c": C_TO_HALF}, each="network c",
    ),
    Claim(
        "facebook-cluster-spread",
        "In both models on Caltech, Reed and Swarthmore, the number of major clusters varies most at c = "
        "0.1 and 0.3.",
        MAJOR_SPREAD, peak(0.1, 0.3), MORE,
        {"network": FACEBOOK[:3], "model": BOTH}, each="network model",
    ),
    Claim(
        "smith-cluster-spread",
        "In the baseline on Smith, the number of major clusters varies most at c = 0.1.",
        MAJOR_SPREAD, peak(0.1), MORE,
        {"network": "smith", "model": "baseline"},
    ),
    Claim(
        "facebook-baseline-falls",
        "The baseline converges a little sooner at c = 0.3 than at 0.1.",
        TIME, against("c", 0.3, 0.1), LESS,
        {"network": FACEBOOK, "model": "baseline"}, each="network",
    ),
    Claim(
        "facebook-baseline-flat",
        "From c = 0.3 to 0.9, the baseline's convergence time changes little.",
        TIME, against("c", 0.9, 0.3), SIMILAR,
        {"network": FACEBOOK, "model": "baseline"}, each="network",
    ),
    Claim(
        "facebook-adaptive-rises",
        "With δ ≥ 0.5, adaptive runs tend to take longer at c = 0.3 than at 0.1.",
        TIME, against("c", 0.3, 0.1), MORE,
        {"network": FACEBOOK, "delta": (0.5, 0.9)}, each="network delta", hedged=True,
    ),
]
# fmt: on
