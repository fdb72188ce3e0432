"""Draw an item with probability weight / Σ weights, and change a weight, in constant expected time.

Items lie in slots, sorted into tiers by their weight as a share of a ``ceiling``. Picture each item as a cell
as wide as the largest share of its tier, filled as far as its own share. One random dart falls on the row of
cells. If it hits a filled part, that item is drawn; if not, another is thrown. Cells are over half full.

Invariants:
- tier t is the slots ``starts[t]`` up to ``starts[t + 1]``, and ``top`` is the first tier that is not empty;
- ``area`` is the total width of all cells;
- no weight exceeds the ceiling, and ``area`` is 0 only when every weight is.
"""

from typing import NamedTuple

import numpy as np

from model.compiling.hints import keep_small
from model.compiling.jit import cold_kernel, entry, kernel
from model.state.random_stream import Stream, as_fraction, full_product, random_bits

__all__ = [
    "NEARLY_FULL",
    "Urn",
    "dart_at",
    "dart_at_top_tier",
    "draw_slot",
    "is_empty",
    "is_shallow",
    "is_top_heavy",
    "new_urn",
    "set_weight",
    "set_weight_in_any_tier",
    "share_in",
    "weights_by_item",
]

# Tier t holds the shares in (2⁻ᵗ⁻¹, 2⁻ᵗ], with two exceptions:
FAINT = 24  # every positive share up to 2⁻²⁴
ZERO = FAINT + 1  # weight 0, whose cells have no width

# Widths are whole numbers, so sums of them are exact.
_TOP_BITS = FAINT + 1
WIDTHS = np.append(1 << (_TOP_BITS - np.arange(ZERO, dtype=np.int64)), 0)
_SHARES = WIDTHS / WIDTHS[0]
NEARLY_FULL = 1 - 2.0**-_TOP_BITS
# Early in a run darts fall all over these tiers, so a branch that chose between them would be unpredictable.
_BUSY_TIERS = 4
_BITS_OF_ONE = int(np.float64(1).view(np.int64))

# All that an interaction needs of its edge comes in one cache line.
SLOT = np.dtype([("first", np.uint32), ("second", np.uint32), ("weight", np.float64)], align=True)
GAUGE = np.dtype([("area", np.int64), ("ceiling", np.float64), ("top", np.int64)], align=True)


class Urn(NamedTuple):
    """Weighted items, each of which carries a pair of nodes."""

    slots: np.ndarray
    item_in: np.ndarray  # slot → item
    slot_of: np.ndarray  # item → slot
    starts: np.ndarray  # tier → its first slot
    cursors: np.ndarray  # scratch space for sorting
    gauge: np.ndarray  # one GAUGE record


def new_urn(pairs: np.ndarray, weights: np.ndarray | float, may_grow: bool) -> Urn:
    """An urn with one item for each row of ``pairs``.

    ``may_grow`` affects speed, not probabilities: weights that never grow can have the heaviest as their
    ceiling, and then darts at equal weights never miss.
    """
    count = len(pairs)
    urn = Urn(
        slots=np.empty(count, SLOT),
        item_in=np.arange(count, dtype=np.uint32),
        slot_of=np.arange(count, dtype=np.uint32),
        starts=np.zeros(ZERO + 2, np.int64),
        cursors=np.zeros(ZERO + 2, np.int64),
        gauge=np.zeros(1, GAUGE),
    )
    _fill(urn, pairs, np.array(weights, dtype=np.float64, ndmin=1), may_grow)
    return urn


def weights_by_item(urn: Urn) -> np.ndarray:
    """A copy of the weights, in the items' own order."""
    return urn.slots["weight"][urn.slot_of]


@kernel
def is_empty(urn: Urn) -> bool:
    """Whether every weight is 0."""
    return urn.gauge[0]["area"] == 0


@kernel
def draw_slot(urn: Urn, stream: Stream) -> tuple[Stream, np.uint64]:
    """Throw darts until one hits. The urn must not be empty."""
    while True:
        stream, bits = random_bits(stream)
        slot, depth = dart_at_top_tier(bits, urn.gauge[0]["area"])
        if slot >= np.uint64(urn.starts[1]):  # in a long run tier 0 gets nearly every dart
            slot, depth = dart_at(urn, bits)
        if depth < share_in(urn, slot):
            return stream, slot


@kernel
def dart_at(urn: Urn, bits: np.uint64) -> tuple[np.uint64, float]:
    """The slot that these bits fall on, and how deep: they hit if the share in that slot is greater."""
    whole, fraction = full_product(bits, np.uint64(urn.gauge[0]["area"]))
    dart, tier, passed, end = int(np.int64(whole)), 0, 0, 0
    for upper in range(_BUSY_TIERS):
        area = (urn.starts[upper + 1] - urn.starts[upper]) << (_TOP_BITS - upper)
        end += area
        beyond = (end - 1 - dart) >> 63  # all ones if dart ≥ end
        tier, passed = tier - beyond, passed + (area & beyond)
    dart -= passed
    if tier == _BUSY_TIERS:
        tier = max(tier, urn.gauge[0]["top"])
        while dart >= _tier_area(urn, tier):
            dart -= _tier_area(urn, tier)
            tier += 1
    return _cell_under(dart, fraction, tier, urn.starts[np.uint64(tier)])


@kernel
def dart_at_top_tier(bits: np.uint64, area: int) -> tuple[np.uint64, float]:
    """The same as ``dart_at`` if the slot is in tier 0. If it is not, neither is the one returned."""
    whole, fraction = full_product(bits, np.uint64(area))
    return _cell_under(int(np.int64(whole)), fraction, 0, 0)


@kernel
def is_shallow(bits: np.uint64, area: int) -> bool:
    """Whether a dart at tier 0 is less deep than ``NEARLY_FULL``. This is cheaper to know than its depth."""
    whole, _ = full_product(bits, np.uint64(area))
    return bool(~whole & np.uint64(2**_TOP_BITS - 1))


@kernel
def share_in(urn: Urn, slot: np.uint64) -> float:
    """The weight in a slot, as a share of the ceiling."""
    return urn.slots[slot]["weight"] / urn.gauge[0]["ceiling"]


@kernel
def is_top_heavy(urn: Urn) -> bool:
    """Whether tier 0 has at least 3/4 of the area."""
    area = urn.gauge[0]["area"]
    return _tier_area(urn, 0) >= area - (area >> 2)


@kernel
def set_weight(urn: Urn, slot: np.uint64, weight: float) -> None:
    """Change the weight in a slot. Any item may be in another slot afterwards."""
    if np.int64(slot) < urn.starts[1] and weight <= urn.gauge[0]["ceiling"] < weight + weight:
        urn.slots[slot]["weight"] = weight
    else:
        set_weight_in_any_tier(urn, slot, weight)


@kernel
def set_weight_in_any_tier(urn: Urn, slot: np.uint64, weight: float) -> None:
    """``set_weight`` without its guess that the item stays in tier 0, which is costly when often wrong."""
    ceiling = urn.gauge[0]["ceiling"]
    before = urn.slots[slot]["weight"]
    urn.slots[slot]["weight"] = weight
    if weight > ceiling:
        _sort(urn, min(1.0, 1.5 * weight))  # with room to grow, and the weight still in tier 0
        return
    old, new = _tier(before, ceiling), _tier(weight, ceiling)
    if old != new:
        _change_tier(urn, slot, old, new)
        _lower_ceiling_if_faint(urn)


@kernel
def _tier(weight: float, ceiling: float) -> np.uint64:
    if weight == 0:
        return np.uint64(ZERO)
    # Positive doubles sort as their bit patterns do, and 2⁵² patterns make one halving.
    halvings = int(_BITS_OF_ONE - np.float64(weight / ceiling).view(np.int64)) >> 52
    return np.uint64(min(halvings, FAINT))


@kernel
def _tier_area(urn: Urn, tier: int) -> int:
    return (urn.starts[np.uint64(tier + 1)] - urn.starts[np.uint64(tier)]) * WIDTHS[np.uint64(tier)]


@kernel
def _cell_under(dart: int, fraction: np.uint64, tier: int, start: int) -> tuple[np.uint64, float]:
    """The slot at ``dart + fraction / 2⁶⁴`` from a tier's start, and the share that fills it that far."""
    bits = np.uint64(_TOP_BITS - tier)
    within = (np.uint64(dart) << (np.uint64(64) - bits)) | (fraction >> bits)
    return np.uint64(start) + (np.uint64(dart) >> bits), as_fraction(within) * _SHARES[np.uint64(tier)]


@kernel
def _swap(urn: Urn, a: np.uint64, b: np.uint64) -> None:
    one, other = urn.slots[a], urn.slots[b]
    one["first"], other["first"] = other["first"], one["first"]
    one["second"], other["second"] = other["second"], one["second"]
    one["weight"], other["weight"] = other["weight"], one["weight"]
    urn.item_in[a], urn.item_in[b] = urn.item_in[b], urn.item_in[a]
    urn.slot_of[urn.item_in[a]], urn.slot_of[urn.item_in[b]] = a, b


@kernel
def _change_tier(urn: Urn, slot: np.uint64, old: np.uint64, new: np.uint64) -> None:
    """Cross one border at a time: swap with the item at the border, then shift the border past it."""
    gauge, tier, goal = urn.gauge[0], np.int64(old), np.int64(new)
    while tier != goal:
        if tier < goal:
            tier += 1
            urn.starts[np.uint64(tier)] -= 1
            border = np.uint64(urn.starts[np.uint64(tier)])
        else:
            border = np.uint64(urn.starts[np.uint64(tier)])
            urn.starts[np.uint64(tier)] += 1
            tier -= 1
        if border != slot:
            _swap(urn, slot, border)
            slot = border
    gauge["area"] += WIDTHS[new] - WIDTHS[old]
    gauge["top"] = min(gauge["top"], goal)
    _skip_empty_tiers(urn)


@kernel
def _skip_empty_tiers(urn: Urn) -> None:
    gauge = urn.gauge[0]
    while gauge["top"] < ZERO and urn.starts[np.uint64(gauge["top"] + 1)] == 0:
        gauge["top"] += 1


@kernel
def _lower_ceiling_if_faint(urn: Urn) -> None:
    """Faint cells may be nearly unfilled, so darts would miss without end if those were most of the area."""
    gauge = urn.gauge[0]
    if gauge["top"] > 0 and 2 * _tier_area(urn, FAINT) > gauge["area"]:
        _sort(urn, _heaviest(urn))


@cold_kernel
def _heaviest(urn: Urn) -> float:
    keep_small()
    heaviest = 0.0
    for slot in range(len(urn.slots)):
        heaviest = max(heaviest, urn.slots[slot]["weight"])
    return heaviest


@cold_kernel
def _sort(urn: Urn, ceiling: float) -> None:
    """Sort all items into the tiers of a new ceiling, in place, by counting."""
    keep_small()
    starts, cursors = urn.starts, urn.cursors
    cursors[:] = 0
    for slot in range(len(urn.slots)):
        cursors[_tier(urn.slots[slot]["weight"], ceiling)] += 1
    _lay_out_tiers(urn, ceiling)
    for tier in range(ZERO + 1):
        while cursors[tier] < starts[tier + 1]:
            home = _tier(urn.slots[cursors[tier]]["weight"], ceiling)
            _swap(urn, np.uint64(cursors[tier]), np.uint64(cursors[home]))
            cursors[home] += 1


@cold_kernel
def _lay_out_tiers(urn: Urn, ceiling: float) -> None:
    """Turn the tiers' sizes, given in ``cursors``, into their starts, and set the gauge to match."""
    gauge = urn.gauge[0]
    gauge["area"], gauge["ceiling"], gauge["top"] = 0, ceiling, 0
    for tier in range(ZERO + 1):
        urn.starts[tier + 1] = urn.starts[tier] + urn.cursors[tier]
        urn.cursors[tier] = urn.starts[tier]
        gauge["area"] += _tier_area(urn, tier)
    _skip_empty_tiers(urn)


@entry
def _fill(urn: Urn, pairs: np.ndarray, weights: np.ndarray, may_grow: bool) -> None:
    """Load the items, with a weight each or one for all."""
    equal = len(weights) == 1
    for item in range(len(pairs)):
        slot = urn.slots[item]
        slot["first"], slot["second"], slot["weight"] = (
            pairs[item, 0],
            pairs[item, 1],
            weights[0 if equal else item],
        )
    if equal:  # one tier, so nothing to sort
        ceiling = 1.0 if may_grow else weights[0]
        urn.cursors[_tier(weights[0], ceiling)] = len(pairs)
        _lay_out_tiers(urn, ceiling)
    else:
        _sort(urn, 1.0 if may_grow else _heaviest(urn))
    _lower_ceiling_if_faint(urn)
