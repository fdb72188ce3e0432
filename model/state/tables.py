"""The values that agents, ties and ends of ties carry: three tables, with a column for each value."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from agents.declarations import AgentValue, EndValue, TieValue, Value
from model.errors import InputError
from model.initial import branch_for, draw_values
from model.networks import Network
from model.networks.opinions import ATTRIBUTE_PREFIX
from model.state.ties import Ties
from network_files.basics.simplify import as_weight

__all__ = [
    "AGENT",
    "END",
    "FROM_THE_MODEL",
    "TIE",
    "Column",
    "Renewal",
    "Tables",
    "check_tie_attributes",
    "columns_of",
]

AGENT, TIE, END = range(3)
_KINDS = (AgentValue, TieValue, EndValue)

FROM_THE_MODEL = ("confidence_bound", "compromise")
"""The agents' values that follow the model's parameter, until an agent is given one of its own."""


class Column(NamedTuple):
    table: int
    offset: int
    low: float
    high: float

    def complaint(self, name: str) -> str:
        return f"{name} must stay a number from {self.low:g} to {self.high:g}"


class Renewal(NamedTuple):
    """What the values of a moved tie become. NaN keeps the old one."""

    ties: np.ndarray
    ends: np.ndarray
    sources: np.ndarray  # end value → the column of its agent that it copies, or −1


def columns_of(values: Mapping[str, Value]) -> dict[str, Column]:
    """Where each declared value is kept. The agents' values come first."""
    return {
        name: Column(table, offset, float(values[name].low), float(values[name].high))
        for table, kind in enumerate(_KINDS)
        for offset, name in enumerate(name for name in values if isinstance(values[name], kind))
    }


class Tables:
    """A row for each agent, tie and end. While all are alike, one row of each table stands for them all."""

    def __init__(self, declared: Mapping[str, Value], rows: tuple[int, int, int]) -> None:
        self.columns = columns_of(declared)
        widths = [sum(one.table == table for one in self.columns.values()) for table in (AGENT, TIE, END)]
        self.arrays = [np.zeros(shape) for shape in zip(rows, widths, strict=True)]
        self.has_own = {name: np.zeros(rows[AGENT], bool) for name in FROM_THE_MODEL}
        self.renewal = Renewal(
            np.full(widths[TIE], np.nan), np.full(widths[END], np.nan), np.full(widths[END], -1)
        )

    @classmethod
    def for_all_alike(cls, declared: Mapping[str, Value], settings: Mapping[str, Any]) -> "Tables":
        """Just what a meeting reads when no hook acts."""
        tables = cls(declared, (1, 1, 2))
        for name in FROM_THE_MODEL:
            tables.column(name)[:] = settings[name]
        return tables

    @classmethod
    def at_the_start(
        cls, declared: Mapping[str, Value], settings: Mapping[str, Any], network: Network, seed: int
    ) -> "Tables":
        """Every value as its declaration starts it. ``seed`` is the run's ``opinion_seed``."""
        tables = cls(declared, (network.node_count, network.edge_count, 2 * network.edge_count))
        for name, column in tables.columns.items():
            start, cells = declared[name].start, tables.column(name)
            if name in FROM_THE_MODEL:
                cells[:] = settings[name]
            elif isinstance(start, str) and start in tables.columns:
                tables.renewal.sources[column.offset] = tables.columns[start].offset
                cells[:] = tables.column(start)[network.edges]
            elif isinstance(start, str) and start.startswith(ATTRIBUTE_PREFIX):
                nearest_zero = np.clip(0, column.low, column.high)  # for a tie that was made later
                cells[:] = nearest_zero
                with suppress(
                    InputError
                ):  # the weights are gone once ties change, and the old values carry on
                    cells[:] = np.nan_to_num(_tie_attribute(name, start, network), nan=nearest_zero)
            elif isinstance(start, str):
                drawn = draw_values(start, name, cells.size, branch_for(seed, name), column.low, column.high)
                cells[:] = drawn.reshape(cells.shape)
            else:
                cells[:] = start
                if column.table != AGENT:
                    tables.renewal[column.table - TIE][column.offset] = start
        return tables

    def column(self, name: str) -> np.ndarray:
        """The cells of one value, of shape (N,), (m,) or, for the ends of ties, (m, 2)."""
        table, offset, _, _ = self.columns[name]
        cells = self.arrays[table][:, offset]
        return cells.reshape(-1, 2) if table == END else cells

    def assign(self, name: str, which: Any, values: Any, ties: Ties, *, own: bool = True) -> None:
        """Set some cells of a column. Ends that started as a copy of an agent's value start again."""
        column = self.columns[name]
        if not np.all((values >= column.low) & (values <= column.high)):
            raise InputError(f"{column.complaint(name)}.")
        self.column(name)[which] = values
        if name in FROM_THE_MODEL and own:
            self.has_own[name][which] = True
        if column.table == AGENT:
            for copy in np.flatnonzero(self.renewal.sources == column.offset):
                ends = _ends_of(which, ties)
                self.arrays[END][ends, copy] = self.column(name)[ties.edges.ravel()[ends]]

    def take_over(self, old: "Tables", rows_then: np.ndarray, rows_now: np.ndarray, ties: Ties) -> None:
        """Carry on from the tables of other ties. Their ``rows_then`` are the same ties as ``rows_now``."""
        for name, column in self.columns.items():
            if column.table == AGENT:
                self.assign(name, slice(None), old.column(name), ties)
            else:
                self.column(name)[rows_now] = old.column(name)[rows_then]
        self.has_own = old.has_own


def check_tie_attributes(declared: Mapping[str, Value], network: Network) -> None:
    """A value that starts from an attribute needs a number in its range on every tie."""
    for name, value in declared.items():
        if isinstance(value.start, str) and value.start.startswith(ATTRIBUTE_PREFIX):
            cells = _tie_attribute(name, value.start, network)
            for tie in np.flatnonzero(~(np.isfinite(cells) & (cells >= value.low) & (cells <= value.high))):
                one, other = (network.labels[node] for node in network.edges[tie])
                raise InputError(
                    f"{name} starts from {value.start}, but the tie between {one!r} and {other!r} has "
                    f"{'no number' if np.isnan(cells[tie]) else f'{cells[tie]:g}'} there. "
                    f"Give every tie a number from {value.low:g} to {value.high:g}."
                )


def _tie_attribute(name: str, start: str, network: Network) -> np.ndarray:
    """The numbers that ``start`` names. An exported state has them under the value's own name."""
    columns = {key.casefold(): values for key, values in network.edge_attributes.items()}
    if network.edge_weights is not None:
        columns.setdefault("weight", network.edge_weights)
    wanted = start.removeprefix(ATTRIBUTE_PREFIX).strip().casefold()
    wanted = name.casefold() if {"receptive", name.casefold()} <= columns.keys() else wanted
    if wanted not in columns:
        raise InputError(
            f"{name} starts from {start}, which the ties of {network.name} do not have. "
            f"Their attributes: {', '.join(map(repr, columns)) or 'none'}."
        )
    return np.array(list(map(as_weight, columns[wanted].tolist())), np.float64)


def _ends_of(nodes: Any, ties: Ties) -> np.ndarray:
    starts, _, stops = ties.adjacency
    if isinstance(nodes, int):
        return ties.ends[starts[nodes] : stops[nodes]]
    chosen = np.zeros(len(stops), bool)
    chosen[nodes] = True
    return np.flatnonzero(chosen[ties.edges.ravel()])
