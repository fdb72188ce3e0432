"""What the paper says of Erdős–Rényi graphs, including how often runs bail out."""

from experiments.claims.catalogue.terms import (
    ADAPTATION,
    BOTH,
    C_ABOVE_HALF,
    C_TO_HALF,
    DENSE,
    DENSE_ER,
    FACEBOOK,
    HARSH_DECAY,
    LEVEL,
    SMALL_C,
    SMALL_ER,
    SMALL_MU,
    SPARSE_ER,
    THIN_RING,
)
from experiments.claims.method.claim import Claim, against
from experiments.claims.method.rule import (
    BAILOUTS,
    ENTROPY,
    LESS,
    MAJOR,
    MORE,
    SIMILAR,
    TIME,
    TIME_SPREAD,
    Beyond,
    Matches,
)

_LARGE = (DENSE_ER, SPARSE_ER)
_OTHERS = (*DENSE, SMALL_ER, THIN_RING, "netscience", *FACEBOOK)

# fmt: off
CLAIMS = [
    Claim(
        "er-density-clusters",
        "G(1000, 0.1) ends with more major clusters than G(1000, 0.01).",
        MAJOR, against("network", DENSE_ER, SPARSE_ER), MORE,
        {},
    ),
    Claim(
        "er-mu-fewer",
        "With 1,000 nodes and c = 0.1, μ = 0.1 leaves fewer major clusters than a larger μ.",
        MAJOR, SMALL_MU, LESS,
        {"network": _LARGE, "c": 0.1}, each="network",
    ),
    Claim(
        "er-mu-baseline",
        "With 1,000 nodes and small c, μ makes no noticeable difference to the baseline's major clusters.",
        MAJOR, SMALL_MU, SIMILAR,
        {"network": _LARGE, "model": "baseline", "c": SMALL_C}, each="network c",
    ),
    Claim(
        "er-decay-fewer",
        "With 1,000 nodes and μ = c = 0.1, a smaller δ leaves fewer major clusters.",
        MAJOR, HARSH_DECAY, LESS,
        {"network": _LARGE, "c": 0.1, "mu": 0.1}, each="network",
    ),
    Claim(
        "er-weight-fewer",
        "On G(1000, 0.1) with μ = c = 0.1, a smaller z₀ leaves fewer major clusters.",
        MAJOR, against("z0", 0.1, 0.9), LESS,
        {"network": DENSE_ER, "c": 0.1, "mu": 0.1},
    ),
    Claim(
        "er-mu-entropy",
        "With 1,000 nodes and c = 0.1, the entropy too is lower for μ = 0.1.",
        ENTROPY, SMALL_MU, LESS,
        {"network": _LARGE, "c": 0.1}, each="network",
    ),
    Claim(
        "er-mu-entropy-baseline",
        "With 1,000 nodes and small c, the baseline's entropy is much the same for every μ.",
        ENTROPY, SMALL_MU, SIMILAR,
        {"network": _LARGE, "model": "baseline", "c": SMALL_C}, each="network c",
    ),
    Claim(
        "er-dense-faster",
        "On G(1000, 0.1) at c = 0.1, adaptation shortens convergence for every γ and δ.",
        TIME, ADAPTATION, LESS,
        {"network": DENSE_ER, "c": 0.1}, each="gamma delta",
    ),
    Claim(
        "er-dense-spread",
        "On G(1000, 0.1) with z₀ = 0.1, μ ≥ 0.3 and c ≤ 0.5, adaptation makes convergence times vary more.",
        TIME_SPREAD, ADAPTATION, MORE,
        {"network": DENSE_ER, "c": C_TO_HALF, "mu": (0.3, 0.5), "z0": 0.1}, each="c mu",
    ),
    Claim(
        "er-harsh-spread",
        "On G(1000, 0.01) with δ = 0.1, adaptation makes convergence times vary more, at every c.",
        TIME_SPREAD, ADAPTATION, MORE,
        {"network": SPARSE_ER, "delta": 0.1}, each="c",
    ),
    Claim(
        "er-harsh-slower",
        "On G(1000, 0.01) with δ = 0.1 and c ≤ 0.5, adaptation lengthens convergence.",
        TIME, ADAPTATION, MORE,
        {"network": SPARSE_ER, "c": C_TO_HALF, "delta": 0.1}, each="c",
    ),
    Claim(
        "er-decay",
        "On G(1000, 0.01) at c ≤ 0.2, convergence is slower with δ = 0.1 than with δ = 0.9.",
        TIME, HARSH_DECAY, MORE,
        {"network": SPARSE_ER, "c": SMALL_C}, each="c",
    ),
    Claim(
        "er-mild-faster",
        "On G(1000, 0.01) with δ = 0.9 and c ≤ 0.2, adaptation shortens convergence.",
        TIME, ADAPTATION, LESS,
        {"network": SPARSE_ER, "c": SMALL_C, "delta": 0.9}, each="c",
    ),
    Claim(
        "er-low-weight-slower",
        "On G(1000, 0.01) with z₀ = 0.1 and c ≥ 0.3, adaptation lengthens convergence a little, for every "
        "δ.",
        TIME, ADAPTATION, MORE,
        {"network": SPARSE_ER, "c": (0.3, 0.4, 0.5, *C_ABOVE_HALF), "z0": 0.1}, each="c delta",
    ),
    Claim(
        "er-100-harsh-slower",
        "G(100, 0.1) behaves like G(1000, 0.01): δ = 0.1 lengthens convergence for c ≤ 0.5.",
        TIME, ADAPTATION, MORE,
        {"network": SMALL_ER, "c": C_TO_HALF, "delta": 0.1}, each="c",
    ),
    Claim(
        "er-100-mild-faster",
        "G(100, 0.1) behaves like G(1000, 0.01): δ = 0.9 shortens convergence for c ≤ 0.2.",
        TIME, ADAPTATION, LESS,
        {"network": SMALL_ER, "c": SMALL_C, "delta": 0.9}, each="c",
    ),
    Claim(
        "bailouts-all",
        "On G(1000, 0.01), 0.22% of all runs bail out.",
        BAILOUTS, LEVEL, Matches(0.22),
        {"network": SPARSE_ER, "model": BOTH},
    ),
    Claim(
        "bailouts-worst",
        "On G(1000, 0.01) with c = γ = δ = 0.1, 6.56% of runs bail out.",
        BAILOUTS, LEVEL, Matches(6.56),
        {"network": SPARSE_ER, "c": 0.1, "gamma": 0.1, "delta": 0.1},
    ),
    Claim(
        "bailouts-where",
        "On G(1000, 0.01), bailouts come with δ = 0.1 and c ≤ 0.2: elsewhere, under one run in 10,000.",
        BAILOUTS, LEVEL, Beyond(-1, 0.01),
        {"network": SPARSE_ER, "model": BOTH},
        only=lambda cell: cell.delta != 0.1 or cell.c > 0.2,
    ),
    Claim(
        "bailouts-most",
        "G(1000, 0.01) has a larger share of bailouts than any other network.",
        BAILOUTS, against("network", SPARSE_ER, *_OTHERS), MORE,
        {"model": BOTH},
    ),
]
# fmt: on
