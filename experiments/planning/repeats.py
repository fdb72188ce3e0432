"""Sets of repeats, as rising sequences. A range stays a range where it can, since it may be very long."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import takewhile
from typing import Any


def is_from_zero(repeats: Sequence[int]) -> bool:
    """Whether these are 0, 1, 2 and so on, without a gap."""
    return not repeats or repeats[-1] == len(repeats) - 1


def union(one: Sequence[int], other: Sequence[int]) -> Sequence[int]:
    for first, second in ((one, other), (other, one)):
        if not second or (is_from_zero(first) and second[-1] < len(first)):
            return first
    return sorted({*one, *other})


def covers(one: Sequence[int], other: Sequence[int]) -> bool:
    return len(union(one, other)) == len(one)


def has(repeats: Sequence[int], repeat: int) -> bool:
    at = bisect_left(repeats, repeat)
    return at < len(repeats) and repeats[at] == repeat


def split_at_first_gap(repeats: Sequence[int]) -> tuple[int, list[int]]:
    """How many of 0, 1, 2 and so on there are in a row, and the repeats after those."""
    if is_from_zero(repeats):
        return len(repeats), []
    below = sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], enumerate(repeats)))
    return below, list(repeats[below:])


def missing(wanted: Sequence[int], finished: Iterable[int]) -> Iterator[Sequence[int]]:
    """The stretches of ``wanted`` that are not in ``finished``, which must rise too."""
    start = 0
    for repeat in finished:
        at = bisect_left(wanted, repeat, start)
        if at < len(wanted) and wanted[at] == repeat:
            if at > start:
                yield wanted[start:at]
            start = at + 1
    if start < len(wanted):
        yield wanted[start:]


def count_missing(wanted: Sequence[int], finished: Iterable[int]) -> int:
    return sum(map(len, missing(wanted, finished)))


def without(repeats: Sequence[int], removed: Collection[int]) -> Sequence[int]:
    """The repeats that are not removed. Only the removed ones take memory."""
    gaps = sorted(repeat for repeat in removed if has(repeats, repeat))
    return _WithGaps(repeats, gaps) if gaps else repeats


class _WithGaps(Sequence[int]):
    def __init__(self, whole: Sequence[int], gaps: list[int]) -> None:
        self._whole, self._gaps = whole, gaps
        self._left_before = [bisect_left(whole, gap) - number for number, gap in enumerate(gaps)]

    def __len__(self) -> int:
        return len(self._whole) - len(self._gaps)

    def __getitem__(self, index: Any) -> Any:
        chosen = range(len(self))[index]
        if isinstance(chosen, int):
            return self._whole[self._place(chosen)]
        if not chosen:
            return range(0)
        part = self._whole[self._place(chosen[0]) : self._place(chosen[-1]) + 1]
        gaps = self._gaps[bisect_left(self._gaps, part[0]) : bisect_left(self._gaps, part[-1])]
        return _WithGaps(part, gaps) if gaps else part

    def _place(self, index: int) -> int:
        return index + bisect_right(self._left_before, index)
