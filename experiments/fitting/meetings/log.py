"""A user's table of meetings, as the nodes that met and whether they compromised."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from model.errors import InputError
from model.meetings import read_pairs
from model.networks import Network, load_network
from network_files.basics.labels import typed_labels
from network_files.meetings import Meetings, read_meetings


@dataclass(frozen=True)
class Log:
    """``pairs``, ``compromised`` and ``lines`` have an entry for each meeting, in the order of time."""

    network: Network
    pairs: np.ndarray
    compromised: np.ndarray
    lines: np.ndarray
    notes: list[str]


def read_log(source: Any, network: Network | None, reading: dict[str, Any]) -> Log:
    """Without a network, the pairs that met are one."""
    notes = []
    if network is None:
        network = _network_of(_not_empty(read_meetings(source, **reading)))
        notes.append(
            "The pairs that met are taken for the whole network. That assumes that every tie was used at "
            "least once. Ties that never were would bias the estimates, so give the network if you can."
        )
    table, pairs = read_pairs(source, network, **reading)
    compromised = _not_empty(table).outcomes()
    return Log(network, pairs, compromised, table.lines, [*notes, *table.notes, *_about_gaps(table)])


def _not_empty(table: Meetings) -> Meetings:
    if not len(table.lines):
        raise InputError(f"{table.name} has no meetings. Give a row for each.")
    return table


def _about_gaps(table: Meetings) -> list[str]:
    """The model's own log counts the interactions, so it shows when some are missing."""
    times = pd.to_numeric(table.others.get("interactions", [0]), errors="coerce")
    if not (lacking := np.max(times) - len(table.lines)) > 0:
        return []
    return [
        f"By its column interactions, the log lacks {lacking:,.0f} of the run's interactions. The fit "
        "assumes that it has every one from the start, so the intervals may miss."
    ]


def _network_of(table: Meetings) -> Network:
    import networkx as nx

    codes, cells = pd.factorize(np.concatenate([table.first, table.second]), use_na_sentinel=False)
    names = [cell.item() if hasattr(cell, "item") else cell for cell in cells]
    if all(isinstance(name, str) for name in names):
        names = list(typed_labels(names))
    graph = nx.Graph(name=f"the network of {table.name}")
    pairs = np.unique(codes.reshape(2, -1).T, axis=0).tolist()
    is_named = [not (pd.isna(name) is True or name == "") for name in names]
    graph.add_edges_from((names[i], names[j]) for i, j in pairs if is_named[i] and is_named[j])
    return load_network(graph)
