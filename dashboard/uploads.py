"""Read what a browser uploads. A file's name is only ever a label."""

from typing import Any

from dashboard.limits import MAX_EDGES, MAX_NODES, MAX_UNPACKED_BYTES, MAX_UPLOAD_BYTES, check_size
from dashboard.sources import Opinions, Upload
from model import InputError, Network
from model.networks import (
    ReadOptions,
    parse_network_name,
    read_network_bytes,
    read_opinion_bytes,
    resolve_opinions,
)


def is_name(network: Any) -> bool:
    return isinstance(network, str) and parse_network_name(network) is not None


def read_network(request: dict[str, Any]) -> Upload:
    data, filename = _file(request)
    options = dict(request.get("options") or {})
    ReadOptions.from_keywords(options)  # refuses any other keyword, such as a larger limit
    if request.get("largest_component"):
        options["largest_component"] = True
    network = read_network_bytes(data, filename, max_bytes=MAX_UNPACKED_BYTES, **options)
    if not _fits(network) and _fits(network.largest_component()):
        raise InputError(
            f"{filename} has {_size(network)}; the page takes up to {MAX_NODES:,} and {MAX_EDGES:,}. "
            "Tick “Keep only the largest component”, which fits, or run all of it with batch.py."
        )
    check_size(filename, network.node_count, network.edge_count)
    return Upload(network, filename, options)


def read_opinions(request: dict[str, Any], network: Network) -> Opinions:
    if "attribute" in request:
        source = f"attribute:{request['attribute']}"
        return Opinions(resolve_opinions(source, network), source)
    data, filename = _file(request)
    return Opinions(read_opinion_bytes(data, filename, network, max_bytes=MAX_UNPACKED_BYTES), filename)


def summary(network: Network) -> list[str]:
    """How a file was understood, and what was changed."""
    control = "Initial weights, under More settings, is “The network's own”"
    notes = [note.replace("weight_distribution is 'network'", control) for note in network.notes]
    return [f"Read {network.name} as {network.format}: {_size(network)}.", *notes]


def _size(network: Network) -> str:
    return f"{network.node_count:,} agents and {network.edge_count:,} ties"


def _fits(network: Network) -> bool:
    return network.node_count <= MAX_NODES and network.edge_count <= MAX_EDGES


def _file(request: dict[str, Any]) -> tuple[bytes, str]:
    filename = str(request["filename"])[-200:]
    data = b"".join(request["buffers"])
    if len(data) > MAX_UPLOAD_BYTES:
        raise InputError(
            f"{filename} is larger than the page's limit of {MAX_UPLOAD_BYTES // 10**6} MB. "
            "Zip it, or use it with batch.py."
        )
    return data, filename
