"""Pack what is kept of a finished run's agents, ties and meetings. Agents go by their numbers."""

import json
from collections.abc import Mapping
from hashlib import sha256
from typing import Any

import numpy as np
import pandas as pd

from experiments.planning.extras import MEETINGS, WEIGHTS_OF, Extras
from experiments.planning.source import plain_labels
from experiments.storage.runs import encode
from model import AdaptiveDWModel


def kept_at_the_end(model: AdaptiveDWModel, extras: Extras, labels: dict[str, bytes]) -> dict[str, bytes]:
    """The content of each part. ``labels`` gains the network's labels, by their digest."""
    kept = {}
    if "opinions" in extras.keep:
        clusters = model.cluster_labels().astype(np.int32)
        kept["opinions"] = encode_columns({"opinion": model.opinions, "cluster": clusters})
    if "meetings" in extras.keep:
        kept[MEETINGS] = _meetings(model)
    if part := extras.snapshots_part:
        kept |= _snapshots(model.snapshots, part)
    if kept and (names := plain_labels(model.network)) != range(len(model.opinions)):
        text = json.dumps(list(names)).encode()
        labels[digest := sha256(text).hexdigest()[:16]] = text
        kept["labels"] = digest.encode()
    return kept


def encode_columns(columns: Mapping[str, np.ndarray]) -> bytes:
    """Equally long arrays, as one table."""
    length = len(next(iter(columns.values())))
    table = np.empty(length, [(name, values.dtype, values.shape[1:]) for name, values in columns.items()])
    for name, values in columns.items():
        table[name] = values
    return encode(table)


def _meetings(model: AdaptiveDWModel) -> bytes:
    log, nodes = model.meetings(), pd.Index(list(model.network.labels), tupleize_cols=False)
    ends = {name: nodes.get_indexer(log[name]).astype(np.int32) for name in ("first", "second")}
    return encode_columns({name: log[name].to_numpy() for name in log.columns} | ends)


def _snapshots(snapshots: Mapping[int, Any], part: str) -> dict[str, bytes]:
    """The opinions, with a row for each time; and the weights, with one for each time and tie."""
    times, taken = np.array(list(snapshots)), list(snapshots.values())
    opinions = {
        "time": times,
        "interactions": np.array([one.interactions for one in taken]),
        "opinions": np.array([one.opinions for one in taken]),
    }
    if taken[0].edges is None:  # a network too large to list its ties
        return {part: encode_columns(opinions)}
    edges = np.concatenate([one.edges for one in taken]).astype(np.int32)
    weights = {
        "time": np.repeat(times, [len(one.edges) for one in taken]),
        "first": edges[:, 0],
        "second": edges[:, 1],
        "weight": np.concatenate([one.weights for one in taken]),
    }
    return {part: encode_columns(opinions), WEIGHTS_OF + part: encode_columns(weights)}
