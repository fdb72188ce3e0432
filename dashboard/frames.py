"""Pack what the browser draws: numbers as JSON, arrays as binary buffers (read by ``static/channel.js``)."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dashboard.controls import network_title
from dashboard.limits import MAX_DRAWN_EDGES
from dashboard.narration import verdict
from dashboard.run import Run
from model.networks import Network, opinion_attributes

WEIGHT_BINS = 20
_RINGS = ("cycle", "small-world", "complete")
_CHARTED = ("interactions", "major_clusters", "minor_clusters", "entropy")


@dataclass
class Reply:
    content: dict[str, Any] = field(default_factory=dict)
    buffers: list[bytes] = field(default_factory=list)

    def attach(self, values: Any, kind: str) -> dict[str, Any]:
        """Send ``values`` as a typed array, and return what stands for it in the JSON."""
        self.buffers.append(np.asarray(values).astype(f"<{kind}", copy=False).tobytes())
        return {"buffer": len(self.buffers) - 1, "kind": kind}


def _sample(network: Network) -> np.ndarray:
    """Random ties to draw, among them one for each agent, so that nobody seems isolated who is not."""
    shuffled = np.random.default_rng(0).permutation(network.edge_count)
    one_each = np.full(network.node_count, shuffled[0])
    one_each[network.edges[shuffled].ravel()] = np.repeat(shuffled, 2)
    needed = np.unique(one_each)
    others = shuffled[~np.isin(shuffled, needed)]
    return np.sort(np.concatenate([needed, others])[: max(MAX_DRAWN_EDGES, len(needed))])


class Scene:
    """The part of the picture that lasts for a whole run: the agents, and the ties that are drawn."""

    def __init__(self, network: Network, name: str) -> None:
        self.network = network
        self.title = network_title(name) or network.name
        self.is_ring = name.partition(":")[0] in _RINGS
        self.drawn: slice | np.ndarray = slice(None)
        if network.edge_count > MAX_DRAWN_EDGES:
            self.drawn = _sample(network)

    def pack(self, reply: Reply) -> dict[str, Any]:
        network = self.network
        return {
            "title": self.title,
            "fingerprint": network.fingerprint,
            "labels": [str(label) for label in network.labels],
            "edge_count": network.edge_count,
            "drawn": reply.attach(network.edges[self.drawn], "u2"),
            "attributes": opinion_attributes(network),
            "is_ring": self.is_ring,
        }

    def pack_frame(self, reply: Reply, run: Run, rows_seen: int) -> dict[str, Any]:
        """The present state of ``run``, and the rows of its history that the browser lacks."""
        model = run.model
        measures, weights = model.measures(), model.weights
        counted = weights if model.activities is None else model.activities
        bins = np.minimum((counted * WEIGHT_BINS).astype(np.intp), WEIGHT_BINS - 1)
        return {
            **{name: measures[name] for name in _CHARTED},
            "verdict": verdict(model, measures),
            "explanation": run.explanation,
            "weight_counts": np.bincount(bins, minlength=WEIGHT_BINS).tolist(),
            "opinions": reply.attach(model.opinions, "f4"),
            "clusters": reply.attach(model.cluster_labels(), "u2"),
            "weights": reply.attach(weights[self.drawn] * 255 + 0.5, "u1"),
            "receptive": reply.attach(model.receptive_edges()[self.drawn], "u1"),
            "first_row": rows_seen,
            "rows": [{name: row[name] for name in _CHARTED} for row in run.rows[rows_seen:]],
            "trajectories": reply.attach(run.trajectories[rows_seen:], "u2"),
        }
