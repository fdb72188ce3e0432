"""The paper's groups of networks, and the comparisons that it makes again and again."""

from experiments.claims.method.claim import Contrast, against

COMPLETE = ("complete:100", "complete:200", "complete:1000")
SMALL_ER, DENSE_ER, SPARSE_ER = "er:100:0.1", "er:1000:0.1", "er:1000:0.01"
THIN_RING = "cycle:1000:10"
THICK_RINGS = ("cycle:1000:50", "cycle:1000:100", "cycle:1000:200")
FACEBOOK = ("caltech", "reed", "swarthmore", "smith")

DENSE = (*COMPLETE, DENSE_ER, *THICK_RINGS)
SPARSE = (SPARSE_ER, THIN_RING, "netscience", *FACEBOOK)

BOTH = ("adaptive", "baseline")
SMALL_C = (0.1, 0.2)
C_TO_HALF = (0.1, 0.2, 0.3, 0.4, 0.5)
C_ABOVE_HALF = (0.6, 0.7, 0.8, 0.9)

LEVEL: list[Contrast] = [[(1, {})]]
ADAPTATION = against("model", "adaptive", "baseline")
SMALL_MU = against("mu", 0.1, (0.3, 0.5))
HARSH_DECAY = against("delta", 0.1, 0.9)
SMALL_MU_BEYOND_BASELINE: list[Contrast] = [
    [
        (1, {"model": "adaptive", "mu": 0.1}),
        (-1, {"model": "adaptive", "mu": (0.3, 0.5)}),
        (-1, {"model": "baseline", "mu": 0.1}),
        (1, {"model": "baseline", "mu": (0.3, 0.5)}),
    ]
]
