"""Numbers and lists as they appear in messages."""

from collections.abc import Sequence


def duration(seconds: float) -> str:
    """Such as ``42 s``, ``17 min`` or ``3.5 h``."""
    if seconds < 100:
        return f"{seconds:.0f} s" if seconds >= 10 else f"{seconds:.1f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def size(count: float) -> str:
    """Bytes, as in ``40 kB`` or ``1.2 GB``."""
    unit = min(max(len(str(int(count))) - 1, 3) // 3, 4)
    return f"{float(f'{count / 1000**unit:.2g}'):,g} {' kMGT'[unit]}B"


def count(number: int, noun: str) -> str:
    """Such as ``1 run`` or ``1,200 runs``."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(values: Sequence[object], most: int = 8) -> str:
    """Such as ``0.1, 0.2 and 30 more``."""
    rest = f" and {len(values) - most:,} more" if len(values) > most else ""
    return ", ".join(map(str, values[:most])) + rest
