"""``model.values``: the arrays of what agents and ties carry, by name."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from agents.declarations import AgentValue
from model.errors import InputError, did_you_mean
from model.run import Run
from model.state.tables import columns_of

__all__ = ["Values"]


class Values(Mapping[str, np.ndarray]):
    """An array for each declared value, of shape (N,), (m,) or, for ends of ties, (m, 2).

    The arrays are read-only except in a variation's ``start``. Assign a whole one, or set ``agent.NAME``.
    """

    def __init__(self, run: Run) -> None:
        self._run, self._declared = run, run.settings.catalogue.values

    def __iter__(self) -> Iterator[str]:
        return iter(self._declared)

    def __len__(self) -> int:
        return len(self._declared)

    def __getitem__(self, name: str) -> np.ndarray:
        run = self._run
        if name not in self._declared:
            raise KeyError(f"No variation declares the value {name!r}.{did_you_mean(name, self._declared)}")
        if not isinstance(self._declared[name], AgentValue):
            run.network.require_edges(f"it has no array of {name}")
        start = self._declared[name].start
        start = run.settings.get(start, start) if isinstance(start, str) else run.settings.get(name, start)
        if run.tables or isinstance(start, str):
            array = run.own_tables().column(name)
            array.flags.writeable = run.is_starting
            return array
        nodes, ties = (
            len(run.opinions),
            run.network.edge_count,
        )  # nothing has changed any, so they need no table
        return np.broadcast_to(
            float(start), [(nodes,), (ties,), (ties, 2)][columns_of(self._declared)[name].table]
        )

    def __setitem__(self, name: str, values: Any) -> None:
        shape, array = self[name].shape, np.asarray(values)
        if array.dtype.kind not in "biuf" or array.shape not in ((), shape):
            raise InputError(f"values[{name!r}] must be one number, or numbers in an array of shape {shape}.")
        self._run.set_values(name, array)
