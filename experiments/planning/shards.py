"""Split a sweep into shards that take about equal time, and that agree on the split without talking.

Runs differ in cost by a factor of a million, and mostly by their network and parameter set. So each network's
runs are dealt like cards: repeat 0 of every parameter set, then repeat 1, and so on. More repeats only
continue the deal, and so never move a run to another shard.
"""

import math
import random
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from experiments.planning.repeats import is_from_zero
from model.errors import InputError

MOST_SHARDS = 100_000


class Shard(NamedTuple):
    """Part ``number`` of ``total``, counting from 1."""

    number: int
    total: int

    def __str__(self) -> str:
        return f"{self.number}/{self.total}"


def read_shard(given: Any) -> Shard | None:
    """From ``"K/N"`` or ``(K, N)``."""
    if given is None:
        return None
    text = "/".join(map(str, given)) if isinstance(given, tuple | list) else str(given)
    match = re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", text)
    if not (match and 1 <= int(match[1]) <= int(match[2]) <= MOST_SHARDS):
        raise InputError(
            f"shard must be K/N, such as 3/8, not {text!r}. K counts from 1 to N, and N is at most "
            f"{MOST_SHARDS:,}."
        )
    return Shard(int(match[1]), int(match[2]))


class Deal(NamedTuple):
    """How one cell's repeats go round the shards: where the first goes, and how far each moves on."""

    shards: int
    first: int
    stride: int

    def shard_of(self, repeat: int) -> int:
        """The shard's number. Whenever the stride has come full circle the deal slips one place.

        So any ``shards`` repeats in a row reach every shard once.
        """
        slips = repeat % self.shards * math.gcd(self.stride, self.shards) // self.shards
        return (self.first + repeat * self.stride + slips) % self.shards + 1

    def share(self, repeats: Sequence[int], number: int) -> Sequence[int]:
        """Those of the repeats that go to one shard."""
        if not is_from_zero(repeats):
            return [repeat for repeat in repeats if self.shard_of(repeat) == number]
        common = math.gcd(self.stride, self.shards)
        circle = self.shards // common
        strides, slips = divmod((number - 1 - self.first) % self.shards, common)
        first = slips * circle + strides * pow(self.stride // common, -1, circle) % circle
        return range(first, len(repeats), self.shards)


def deal(cells: Iterable[tuple[str, str]], shards: int) -> dict[str, Deal]:
    """The deal of each cell, by its id, from (id, network) in the order of the tables."""
    by_network = defaultdict[str, list[str]](list)
    for cell, network in cells:
        by_network[network].append(cell)
    deals = {}
    for number, ids in enumerate(by_network.values()):
        start = number * max(shards, len(by_network)) // len(by_network)
        for lap in (ids[at : at + shards] for at in range(0, len(ids), shards)):
            # Or a grid whose last axis has one value for each shard would give each shard one value.
            turn = int(random.Random(lap[0]).random() * shards) if len(lap) == shards else 0
            for place, cell in enumerate(lap):
                deals[cell] = Deal(shards, (start + turn + place) % shards, len(ids) % shards)
    return deals
