"""The runs that the paper speaks of, picked out of any table of results and arranged for pairing."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.storage.columns import columns_of

LATE = 2
"""The second reading of a bailout puts its convergence this many powers of ten after the limit."""

_COLUMNS = ["confidence_bound", "compromise", "initial_weight", "reinforcement", "decay"]


class Cell(NamedTuple):
    """One parameter set on one network, in the paper's symbols. The defaults are the baseline's."""

    network: str
    c: float
    mu: float
    z0: float = 1.0
    gamma: float = 0.0
    delta: float = 1.0


def bailout_time(network: str) -> int:
    """When the paper gives up on a run."""
    return 10**10 if network == "cycle:1000:10" else 10**8


class NetworkRuns:
    """One network's runs, as a matrix for each measure: a row a parameter set, a column a repeat."""

    def __init__(self, network: str, table: pd.DataFrame) -> None:
        rows, cells = pd.MultiIndex.from_frame(table[_COLUMNS]).factorize()
        columns, repeats = pd.factorize(table["repeat"])
        self._row = {Cell(network, *cell): row for row, cell in enumerate(cells)}

        # Repeats on one random graph are not independent, so the graph is the unit there.
        unit = np.empty(len(repeats), int)
        unit[columns] = table["graph" if network.startswith("er:") else "repeat"]
        self.unit = np.unique(unit, return_inverse=True)[1]

        self._matrices = {}
        for measure, readings in _readings(table, bailout_time(network)).items():
            # One more row, left empty, stands for every parameter set that was not run.
            matrix = np.full((2, len(cells) + 1, len(repeats)), np.nan)
            matrix[:, rows, columns] = readings
            self._matrices[measure] = matrix

    def __contains__(self, cell: Cell) -> bool:
        return cell in self._row

    def values(self, measure: str, cells: Sequence[Cell]) -> np.ndarray:
        """An array of (reading, cell, repeat), with NaN where there is no value."""
        return self._matrices[measure][:, [self._row.get(cell, -1) for cell in cells]]


def _readings(table: pd.DataFrame, limit: int) -> dict[str, np.ndarray]:
    """Each measure of each run, under two readings of the runs that did not converge by the limit."""
    interactions = table["interactions"].to_numpy(float)
    converged = (table["status"] == "converged").to_numpy() & (interactions <= limit)
    time = np.log10(np.where(converged, interactions.clip(min=1), limit))
    states = {
        "major": table["major_clusters"],
        "minor": table["minor_clusters"],
        "entropy": table["entropy"],
        "consensus": 100 * (table["major_clusters"] == 1),
    }
    return {
        "time": np.array([time, time + LATE * ~converged]),
        "bailouts": np.array([100.0 * ~converged] * 2),
        **{name: np.array([state, np.where(converged, state, np.nan)]) for name, state in states.items()},
    }


def _is_the_papers_model(results: pd.DataFrame) -> pd.Series:
    """Whether every parameter but those of the paper's grid, and the limit, is at its default or blank."""
    usual = pd.Series(True, results.index)
    for name, column in columns_of(results).items():
        # The paper's rules do not read the engagement, whose column then holds 0.
        if column.role == "parameter" and name not in (*_COLUMNS, "max_interactions", "engagement"):
            usual &= results[name].isna() | results[name].isin([column.default, ""])
    return usual


def paper_runs(results: pd.DataFrame) -> pd.DataFrame:
    """The rows that the paper's model, tolerance and bailout time would have given, each run once."""
    table = results[_is_the_papers_model(results)]
    cell = ["network", *_COLUMNS]
    # The seeds ignore the limit, so a row with a later limit is the same run, seen for longer.
    table = table.sort_values("max_interactions", kind="stable")
    table = table.drop_duplicates([*cell, "repeat"], keep="last")
    limits = table["network"].map({name: bailout_time(name) for name in table["network"].unique()})
    cut_short = (table["status"] == "bailed_out") & (table["interactions"] < limits.astype(float))
    # To leave out only the runs that were cut short would keep the fast ones, so their whole set goes.
    return table[~cut_short.groupby([table[name] for name in cell]).transform("any").astype(bool)]


def arrange(runs: pd.DataFrame) -> dict[str, NetworkRuns]:
    """The result of ``paper_runs``, by network."""
    return {str(network): NetworkRuns(str(network), table) for network, table in runs.groupby("network")}
