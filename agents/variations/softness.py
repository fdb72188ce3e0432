"""A soft bound, after Lenti, Monti and De Francisci Morales (2024).

The engine draws one number for each meeting, and holds it against ``chance_of_listening`` at each end.
"""

import math

from agents.declarations import Parameter, Variation

_LARGEST_EXPONENT = 700.0  # Python refuses to overflow


def chance_of_listening(gap: float, bound: float, softness: float) -> float:
    """1 / (1 + exp((gap − b) / softness))"""
    return 1.0 / (1.0 + math.exp(min((gap - bound) / softness, _LARGEST_EXPONENT)))


class Softness(Variation):
    """The bound is a slope, not a cliff: agents listen less often the further apart they are."""

    rank, reads, settles = 26, (), False

    softness = Parameter(0.0, help="over how wide a range of gaps the chance of listening falls")

    def is_on(self) -> bool:
        return bool(self.softness > 0)
