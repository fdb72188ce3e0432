"""What one tab may ask of a laptop that serves a whole room."""

from model.errors import InputError

MAX_NODES = 10_000
MAX_EDGES = 200_000
MAX_DRAWN_EDGES = 5_000
MAX_UPLOAD_BYTES = 10_000_000
MAX_UNPACKED_BYTES = 50_000_000
MAX_INTERACTIONS = 10**10
MAX_CHANGES = 100
MAX_REPEATS = 50
MAX_EXPERIMENT_INTERACTIONS = 10**7
CLOSED_TAB_LIFETIME = "2m"


def check_size(name: str, nodes: float, edges: float) -> None:
    """Refuse a network that is too large for the page."""
    if nodes > MAX_NODES or edges > MAX_EDGES:
        raise InputError(
            f"{name} has {nodes:,.0f} agents and {edges:,.0f} ties; the page takes up to {MAX_NODES:,} and "
            f"{MAX_EDGES:,}. Choose a smaller network, or run this one with batch.py."
        )
