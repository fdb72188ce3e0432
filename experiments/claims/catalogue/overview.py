"""What the paper's abstract and summary of results say of whole groups of networks."""

from experiments.claims.catalogue.terms import (
    ADAPTATION,
    C_TO_HALF,
    DENSE,
    FACEBOOK,
    HARSH_DECAY,
    SMALL_C,
    SMALL_ER,
    SMALL_MU,
    SMALL_MU_BEYOND_BASELINE,
    SPARSE,
    SPARSE_ER,
    THIN_RING,
)
from experiments.claims.method.claim import Claim
from experiments.claims.method.rule import LESS, MAJOR, MORE, SIMILAR, TIME, TIME_SPREAD

_NOT_NETSCIENCE = (*DENSE, SMALL_ER, SPARSE_ER, THIN_RING, *FACEBOOK)

# fmt: off
CLAIMS = [
    Claim(
        "dense-faster",
        "On dense graphs at c = 0.1, adaptation tends to shorten convergence.",
        TIME, ADAPTATION, LESS,
        {"network": DENSE, "c": 0.1}, each="network", hedged=True,
    ),
    Claim(
        "sparse-slower",
        "The abstract, which sets no condition on δ: on sparse graphs at small c, adaptation lengthens "
        "convergence.",
        TIME, ADAPTATION, MORE,
        {"network": SPARSE, "c": SMALL_C}, each="network delta",
    ),
    Claim(
        "sparse-harsh-slower",
        "On sparse graphs with δ = 0.1, adaptation tends to lengthen convergence at small and moderate c.",
        TIME, ADAPTATION, MORE,
        {"network": SPARSE, "c": C_TO_HALF, "delta": 0.1}, each="network c", hedged=True,
    ),
    Claim(
        "sparse-harsh-spread",
        "On sparse graphs with δ = 0.1, adaptation tends to make convergence times vary more, at every c.",
        TIME_SPREAD, ADAPTATION, MORE,
        {"network": SPARSE, "delta": 0.1}, each="network c", hedged=True,
    ),
    Claim(
        "sparse-decay",
        "On sparse graphs at small and moderate c, convergence is slower with δ = 0.1 than with δ = 0.9.",
        TIME, HARSH_DECAY, MORE,
        {"network": SPARSE, "c": C_TO_HALF}, each="network c",
    ),
    Claim(
        "sparse-mild-faster",
        "On sparse graphs at small and moderate c, δ = 0.9 converges sooner than the baseline.",
        TIME, ADAPTATION, LESS,
        {"network": SPARSE, "c": C_TO_HALF, "delta": 0.9}, each="network c z0",
    ),
    Claim(
        "sparse-mild-faster-small-c",
        "On sparse graphs at small c, δ = 0.9 converges sooner than the baseline.",
        TIME, ADAPTATION, LESS,
        {"network": SPARSE, "c": SMALL_C, "delta": 0.9}, each="network c",
    ),
    Claim(
        "mu-fewer",
        "With adaptation at small c, μ = 0.1 usually leaves fewer major clusters than a larger μ, "
        "NetScience apart.",
        MAJOR, SMALL_MU, LESS,
        {"network": _NOT_NETSCIENCE, "c": SMALL_C}, each="network", hedged=True,
    ),
    Claim(
        "mu-baseline",
        "In the baseline at small c, the number of major clusters tends to be much the same for every μ.",
        MAJOR, SMALL_MU, SIMILAR,
        {"network": _NOT_NETSCIENCE, "model": "baseline", "c": SMALL_C}, each="network", hedged=True,
    ),
    Claim(
        "mu-needs-adaptation",
        "At small c, μ = 0.1 usually removes more major clusters with adaptation than without.",
        MAJOR, SMALL_MU_BEYOND_BASELINE, LESS,
        {"network": _NOT_NETSCIENCE, "c": SMALL_C}, each="network", hedged=True,
    ),
]
# fmt: on
