"""Read what a browser uploads. A file's name is only ever a label."""

from dataclasses import asdict
from typing import Any

from dashboard.inputs.sources import Opinions, Upload
from dashboard.plans.limits import MAX_EDGES, MAX_NODES, MAX_UNPACKED_BYTES, MAX_UPLOAD_BYTES, check_size
from model import InputError, Network
from model.networks import (
    ChoiceNeeded,
    ReadOptions,
    explain_opinion_bytes,
    explain_opinions,
    read_network_bytes,
)

OPINION_OPTIONS = ("opinion_scale", "opinion_column", "opinion_rows")


def read_network(request: dict[str, Any]) -> Upload:
    """The first buffer is the network. A second one is its table of nodes, called ``nodes_filename``."""
    data, filename = _file(request["filename"], request["buffers"][:1])
    options = dict(request.get("options") or {})
    ReadOptions.from_keywords(options)  # refuses any other keyword, such as a larger limit
    options |= {name: True for name in ("largest_component", "directed") if request.get(name)}
    table: dict[str, Any] = {}
    if request.get("nodes_filename"):
        options.pop("nodes", None)
        table["node_table"] = _file(request["nodes_filename"], request["buffers"][1:])
    network = read_network_bytes(data, filename, max_bytes=MAX_UNPACKED_BYTES, **table, **options)
    if table:
        options["nodes"] = table["node_table"][1]
    if not _fits(network) and _fits(network.largest_component()):
        raise InputError(
            f"{filename} has {_size(network)}; the page takes up to {MAX_NODES:,} and {MAX_EDGES:,}. "
            "Tick “Keep only the largest component”, which fits, or run all of it with batch.py."
        )
    check_size(filename, network.node_count, network.edge_count)
    return Upload(network, filename, options)


def read_opinions(request: dict[str, Any], network: Network) -> tuple[Opinions, list[str]]:
    """The opinions, and notes on which column and scale they came from."""
    given = dict(request.get("options") or {})
    options: dict[str, Any] = {name: str(given[name]) for name in OPINION_OPTIONS if given.get(name)}
    if "attribute" in request:
        source = f"attribute:{request['attribute']}"
        reading = explain_opinions(source, network, **options)
    else:
        data, source = _file(request["filename"], request["buffers"])
        reading = explain_opinion_bytes(data, source, network, max_bytes=MAX_UNPACKED_BYTES, **options)
    return Opinions(reading.values, source, options), list(reading.notes)


def summary(network: Network, *, weights_used: bool) -> dict[str, Any]:
    """How a file was understood, what was changed, and a table's first rows."""
    control = "Starting weights, in the variation Unequal weights, is “Network”"
    notes = [
        note.replace("weight_distribution is 'network'", control)
        for note in network.notes_for(weights_used=weights_used)
    ]
    preview = network.preview.as_dict() if network.preview else None
    return {
        "notices": [f"Read {network.name} as {network.format}: {_size(network)}.", *notes],
        "reading": {"preview": preview, "candidates": preview["alternatives"] if preview else []},
    }


def question(choice: ChoiceNeeded) -> dict[str, Any]:
    """A file with several readings is not guessed at: each becomes a button."""
    preview = choice.preview.as_dict() if choice.preview else None
    candidates = [asdict(candidate) for candidate in choice.candidates]
    return {"error": choice.question, "reading": {"preview": preview, "candidates": candidates}}


def _size(network: Network) -> str:
    return f"{network.node_count:,} agents and {network.edge_count:,} ties"


def _fits(network: Network) -> bool:
    return network.node_count <= MAX_NODES and network.edge_count <= MAX_EDGES


def _file(name: Any, buffers: list[Any]) -> tuple[bytes, str]:
    filename, data = str(name)[-200:], b"".join(buffers)
    if len(data) > MAX_UPLOAD_BYTES:
        raise InputError(
            f"{filename} is larger than the page's limit of {MAX_UPLOAD_BYTES // 10**6} MB. "
            "Zip it, or use it with batch.py."
        )
    return data, filename
