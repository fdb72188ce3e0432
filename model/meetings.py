"""The table of meetings: made from a run's log, or read as the contacts that a run is to replay."""

from typing import TYPE_CHECKING, Any

import numpy as np

from model.errors import InputError
from model.networks import Network
from model.nodes import Nodes, row_between
from model.run import Run
from model.state.counters import LOGGED
from network_files.meetings import Meetings, read_meetings
from network_files.tables.node_names import NodeNames

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["COLUMNS", "logged_meetings", "read_contacts", "read_pairs"]

COLUMNS = ("interactions", "first", "second", "compromised", "gap", "weight")


def logged_meetings(run: Run) -> "pd.DataFrame":
    import pandas as pd

    rows = run.log[: run.counters[LOGGED]]
    if not (run.is_logging or len(rows)):
        raise InputError("This run keeps no log of its meetings. Make the model with log_meetings=True.")
    labels = (
        np.arange(len(run.opinions))
        if run.network.is_crowd
        else pd.Series(list(run.network.labels)).to_numpy()
    )
    columns = {name: labels[rows[name]] if name in ("first", "second") else rows[name] for name in COLUMNS}
    return pd.DataFrame(columns)


def read_contacts(source: Any, network: Network, notes: list[str], may_gain_ties: bool = False) -> np.ndarray:
    """The pairs of nodes that meet, in order. Each must have a tie, unless the run may yet give it one."""
    table, pairs = read_pairs(source, network, may_gain_ties)
    notes += table.notes
    return pairs


def read_pairs(
    source: Any, network: Network, may_gain_ties: bool = False, **options: Any
) -> tuple[Meetings, np.ndarray]:
    """A table of meetings, and the two nodes of each. ``options`` are fields of ``ReadOptions``."""
    import pandas as pd

    network.require_edges("it cannot replay contacts")
    nodes, scale = Nodes(network), np.array([network.node_count, 1])
    ties = network.edges @ scale  # sorted, as the edges are

    def have_ties(pairs: np.ndarray) -> np.ndarray:
        return np.isin(np.sort(pairs, axis=1) @ scale, ties)

    def are_tied(one: Any, other: Any) -> bool:
        pair = nodes.find(one), nodes.find(other)
        return None not in pair and row_between(network.edges, *pair) is not None  # type: ignore[arg-type]

    table = read_meetings(source, are_tied, **options)
    codes, names = pd.factorize(np.concatenate([table.first, table.second]), use_na_sentinel=False)
    found = np.array([-1 if (node := nodes.find(name)) is None else node for name in names], np.int64)
    if (found < 0).any():  # a spreadsheet may have turned 7 into 7.0, or 007 into 7
        loose = NodeNames(network.labels)
        for place in np.flatnonzero(found < 0):
            found[place] = -1 if (node := loose.find(str(names[place]))) is None else node
    pairs = np.ascontiguousarray(found[codes].reshape(2, -1).T)

    for row, side in np.argwhere(pairs < 0)[:1]:
        name = (table.first, table.second)[side][row : row + 1].tolist()[0]
        raise InputError(f"{table.name} names {name!r} in line {table.lines[row]}, but {nodes.lack(name)}")
    untied = np.flatnonzero(pairs[:, 0] == pairs[:, 1] if may_gain_ties else ~have_ties(pairs))
    for row in untied[:1]:
        one, other = (network.labels[node] for node in pairs[row])
        more = f" So it is with {len(untied) - 1:,} more." * (len(untied) > 1)
        raise InputError(
            f"{table.name} has {one!r} meet {other!r} in line {table.lines[row]}, but they have no tie in "
            f"{network.name}.{more} Leave such meetings out, or use a network that has their ties."
        )
    return table, pairs
