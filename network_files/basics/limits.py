"""Sizes beyond which input is refused at once, all far above real use."""

from agents.errors import InputError

MAX_NODES = 10_000_000
MAX_EDGES = 50_000_000
MAX_FILE_BYTES = 2**30
MAX_UNPACKED_BYTES = 2**30
MAX_PACKING_RATIO = 250
"""Holds above ``RATIO_FREE_BYTES``. Edge lists pack about 4 to 1, and a bomb about 1,000 to 1."""
RATIO_FREE_BYTES = 2**26
MAX_ARCHIVE_DEPTH = 3
MAX_NESTING = 100
MAX_UNLISTED = 1_000_000
"""Each node of a labelled file costs a string, so a tiny file may not announce millions."""
MAX_SHEET_CELLS = 20_000_000


def check_size(what: str, nodes: float, edges: float = 0) -> None:
    """Refuse a network that is too large, before any memory is set aside for it."""
    for count, limit, unit in ((nodes, MAX_NODES, "nodes"), (edges, MAX_EDGES, "edges")):
        if count > limit:
            raise InputError(
                f"{what} would have {round(count):,} {unit}; the limit is {limit:,}. Use a smaller network."
            )
