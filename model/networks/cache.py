"""A per-process cache of networks, so that a sweep builds or reads each one once."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable

from model.networks.network import Network

BYTES_PER_OBJECT = 64


class NetworkCache:
    """Keeps the most recently used networks, within a number of entries and an estimate of their bytes."""

    def __init__(self, max_bytes: int = 2**28, max_entries: int = 64) -> None:
        self.max_bytes = max_bytes
        self.max_entries = max_entries
        self._entries: OrderedDict[Hashable, tuple[Network, int]] = OrderedDict()
        self._bytes = 0
        self._lock = threading.Lock()

    def get(self, key: Hashable, build: Callable[[], Network]) -> Network:
        """The network stored under ``key``, built first if need be."""
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
        network = build()  # unlocked: one tab's slow file must not hold up the others
        size = _size(network)
        with self._lock:
            if size <= self.max_bytes and key not in self._entries:
                self._entries[key] = network, size
                self._bytes += size
                while self._bytes > self.max_bytes or len(self._entries) > self.max_entries:
                    self._bytes -= self._entries.popitem(last=False)[1][1]
        return network


def _size(network: Network) -> int:
    if network.is_crowd:
        return 0
    columns = len(network.attributes) + (not isinstance(network.labels, range))
    arrays = (network.edges, network.edge_weights, network.follows, *network.edge_attributes.values())
    return (
        sum(array.nbytes for array in arrays if array is not None)
        + columns * network.node_count * BYTES_PER_OBJECT
    )
