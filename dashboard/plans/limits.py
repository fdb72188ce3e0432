"""What one tab may ask of a laptop that serves a whole room, and what all visitors may ask of a host."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass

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
MAX_EXPERIMENT_ROUNDS = 10**4
CLOSED_TAB_LIFETIME = "2m"
SMALL_NETWORK = 10_000
"""Up to this many agents and ties together, a network is allowed even when memory is short."""

memory_is_short: ContextVar[Callable[[], bool]] = ContextVar("memory_is_short", default=lambda: False)
"""The server sets this while it answers a request. A notebook has no such limit."""


@dataclass(frozen=True)
class Limits:
    """A client is an IP address, which a whole class may share."""

    tabs: int = 150
    tabs_each: int = 100
    memory_mb: int = 2000
    idle_minutes: float = 0
    """0 never closes an idle tab."""
    requests_a_second: int = 200
    """For each tab. Playing while dragging a slider makes about 100."""
    visits_a_minute: int = 600
    """Documents and sockets, for each client. Opening the page takes three."""
    upload_mb_an_hour: int = 200
    """For each client. A smaller file counts as 1 MB."""


def check_size(name: str, nodes: float, edges: float) -> None:
    """Refuse a network that is too large for the page."""
    if nodes > MAX_NODES or edges > MAX_EDGES:
        raise InputError(
            f"{name} has {nodes:,.0f} agents and {edges:,.0f} ties; the page takes up to {MAX_NODES:,} and "
            f"{MAX_EDGES:,}. Choose a smaller network, or run this one with batch.py."
        )
    if nodes + edges > SMALL_NETWORK and memory_is_short.get()():
        raise InputError(
            f"The server is too busy for a network as large as {name} just now. "
            "Choose a smaller one, or try again later."
        )
