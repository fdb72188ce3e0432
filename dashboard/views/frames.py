"""Pack what the browser draws: numbers as JSON, arrays as binary buffers (read by ``static/wire.js``)."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dashboard.plans.limits import MAX_DRAWN_EDGES
from dashboard.runs.run import Run, awaited_by, charted
from dashboard.views.controls import network_title
from dashboard.words.endings import progress, verdict
from dashboard.words.waits import waiting
from model import AdaptiveDWModel
from model.networks import Network

WEIGHT_BINS = 20
MOST_LIT = 200
_RINGS = ("cycle", "small-world", "complete")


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
    """The part of the picture that lasts for a whole run: the agents, and the ties that it starts with."""

    def __init__(self, network: Network, name: str, *, by_activity: bool, names: tuple[str, ...]) -> None:
        self.network = network
        self.title = network_title(name) or network.name
        self.is_ring = name.partition(":")[0] in _RINGS
        self.weighs = "Activities" if by_activity else "Tie weights"
        self.labels = names if len(names) == network.node_count else tuple(map(str, network.labels))
        self.drawn: slice | np.ndarray = slice(None)
        if network.edge_count > MAX_DRAWN_EDGES:
            self.drawn = _sample(network)
        self._edited: list[tuple[Network, np.ndarray]] = []

    def pack(self, reply: Reply) -> dict[str, Any]:
        network = self.network
        follows = network.follows
        return {
            "title": self.title,
            "fingerprint": network.fingerprint,
            "labels": list(self.labels),
            "edge_count": network.edge_count,
            "drawn": reply.attach(network.edges[self.drawn], "u2"),
            "follows": None if follows is None else reply.attach(follows[self.drawn], "i1"),
            "is_ring": self.is_ring,
            "weighs": self.weighs,
        }

    def pack_frame(self, reply: Reply, run: Run, rows_seen: int) -> dict[str, Any]:
        """The present state of ``run``, and the rows of its history that the browser lacks."""
        model = run.model
        weights, labels, receptive = model.weights, model.cluster_labels(), model.receptive_edges()
        counted = weights if model.activities is None else model.activities
        bins = np.minimum((counted * WEIGHT_BINS).astype(np.intp), WEIGHT_BINS - 1)
        measures, drawn = charted(model, labels), self._drawn_in(model.network)
        awaited, ending = awaited_by(model, weights, receptive), verdict(model)
        if len(awaited):
            now, cuts = waiting(model, weights, awaited, self.labels), list[float]()
            ending = ending and f"{ending} {now}"
        else:
            now, cuts = progress(model, labels, receptive)
        return {
            **measures,
            "entropy": round(measures["entropy"], 3),
            "now": now,
            "cuts": cuts,
            "awaited": model.edges[awaited[:MOST_LIT]].tolist(),
            "verdict": ending,
            "explanation": run.explanation,
            "weight_counts": np.bincount(bins, minlength=WEIGHT_BINS).tolist(),
            "opinions": reply.attach(model.opinions, "f4"),
            "clusters": reply.attach(labels, "u2"),
            "weights": reply.attach(weights[drawn] * 255 + 0.5, "u1"),
            "receptive": reply.attach(receptive[drawn], "u1"),
            "first_row": rows_seen,
            "rows": [{name: row[name] for name in measures} for row in run.rows[rows_seen:]],
            "trajectories": reply.attach(run.trajectories[rows_seen:], "u2"),
            **self._extras(reply, model, drawn),
        }

    def _extras(self, reply: Reply, model: AdaptiveDWModel, drawn: slice | np.ndarray) -> dict[str, Any]:
        """What variations and edits add to the picture."""
        extras: dict[str, Any] = {}
        if len(self.labels) == 2:
            extras["reach"] = model.node_agents[0].confidence_bound
        ties = model.edges
        if ties is not self.network.edges and not np.array_equal(ties, self.network.edges):
            extras |= {"drawn": reply.attach(ties[drawn], "u2"), "edge_count": len(ties)}
        if self.network.follows is not None:
            follows = model.follows
            extras["follows"] = None if follows is None else reply.attach(follows[drawn], "i1")
        if model.is_varied and (zealots := model.values["is_zealot"]).any():
            extras["zealots"] = reply.attach(zealots, "u1")
        if model.selection == "everyone":
            extras["in_rounds"] = True
        if model.media:
            extras["media"] = np.atleast_1d(model.media_opinion).tolist()
        return extras

    def _drawn_in(self, network: Network) -> slice | np.ndarray:
        """The same sample in a network that was edited by hand, with every tie that is new."""
        if isinstance(self.drawn, slice) or network.fingerprint == self.network.fingerprint:
            return self.drawn
        for edited, drawn in self._edited:
            if edited is network:
                return drawn
        now, then = (one.edges @ np.array([network.node_count, 1]) for one in (network, self.network))
        drawn = np.flatnonzero(~np.isin(now, np.delete(then, self.drawn)))
        self._edited = [(network, drawn), *self._edited[:1]]
        return drawn
