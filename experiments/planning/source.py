"""How a worker gets a network, and how a results folder keeps a copy of one."""

import io
import json
from dataclasses import replace
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from model.networks import Network


class Source(NamedTuple):
    """``parcel`` (a network or a user's generator) and ``opinions`` name parcels that the planner sends."""

    identity: str  # what the seeds depend on: a name of ours, a file's fingerprint or a generator's identity
    graphs: int | None  # how many graphs the repeats share; None gives each repeat its own
    parcel: str | None = None
    largest_component: bool = False
    opinions: str | None = None

    def graph(self, repeat: int) -> int:
        """Which graph a repeat runs on."""
        return repeat % self.graphs if self.graphs else repeat


def plain_labels(network: "Network") -> Any:
    """Labels may be objects of the caller's own, which neither a worker nor a file can hold."""
    if isinstance(network.labels, range):
        return network.labels
    return tuple(int(label) if isinstance(label, Integral) else str(label) for label in network.labels)


def portable(network: "Network") -> "Network":
    """The network with only numbers and text for its labels and attributes."""
    attributes = {str(key): tuple(map(_plain, values)) for key, values in network.attributes.items()}
    return replace(network, labels=plain_labels(network), attributes=attributes)


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    return str(value)


def pack(value: Any) -> bytes:
    """A ``portable`` network or a value for each node, as a NumPy archive without pickles: safe to open."""
    import numpy as np

    arrays: dict[str, Any] = {"opinions": value}
    if not isinstance(value, np.ndarray):
        texts = {"labels": list(value.labels), "attributes": dict(value.attributes)}
        if value.edge_attributes:
            columns = value.edge_attributes.items()
            texts["edge_attributes"] = {key: [*map(_plain, values.tolist())] for key, values in columns}
        arrays = {name: np.frombuffer(json.dumps(text).encode(), np.uint8) for name, text in texts.items()}
        arrays |= {"edges": value.edges, "weights": value.edge_weights, "follows": value.follows}
    archive = io.BytesIO()
    np.savez_compressed(archive, **{name: array for name, array in arrays.items() if array is not None})
    return archive.getvalue()


def unpack(content: bytes, name: str) -> Any:
    """Undo ``pack``."""
    import numpy as np

    from model.networks import Network

    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        if "opinions" in arrays:
            return arrays["opinions"]
        columns = json.loads(arrays["edge_attributes"].tobytes()) if "edge_attributes" in arrays else {}
        return Network(
            name,
            tuple(json.loads(arrays["labels"].tobytes())),
            arrays["edges"],
            arrays.get("weights"),
            format="stored",
            attributes=json.loads(arrays["attributes"].tobytes()) if "attributes" in arrays else {},
            follows=arrays.get("follows"),
            edge_attributes={key: np.array(values, object) for key, values in columns.items()},
        )
