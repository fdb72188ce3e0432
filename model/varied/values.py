"""The values that agents, ties and ends of ties carry: three tables, with a column for each value."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from agents.declarations import AgentValue, EndValue, TieValue, Value
from model.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from model.varied.engine import VariedEngine

__all__ = ["AGENT", "END", "TIE", "Column", "Values", "columns_of"]

AGENT, TIE, END = range(3)
_KINDS = (AgentValue, TieValue, EndValue)


class Column(NamedTuple):
    table: int
    offset: int
    low: float
    high: float

    def complaint(self, name: str) -> str:
        return f"{name} must stay a number from {self.low:g} to {self.high:g}"


def columns_of(values: Mapping[str, Value]) -> dict[str, Column]:
    """Where each declared value is kept."""
    return {
        name: Column(table, offset, float(values[name].low), float(values[name].high))
        for table, kind in enumerate(_KINDS)
        for offset, name in enumerate(name for name in values if isinstance(values[name], kind))
    }


class Values(Mapping[str, np.ndarray]):
    """``model.values``: an array for each declared value, of shape (N,), (m,) or, for ends of ties, (m, 2).

    The arrays are read-only except in a variation's ``start``. Assign a whole one, or set ``agent.NAME``.
    """

    def __init__(self, model: Any) -> None:
        self._model = model

    def __iter__(self) -> Iterator[str]:
        return iter(self._model._catalogue.values)

    def __len__(self) -> int:
        return len(self._model._catalogue.values)

    def __getitem__(self, name: str) -> np.ndarray:
        model, known = self._model, self._model._catalogue.values
        if name not in known:
            raise KeyError(f"No variation declares the value {name!r}.{did_you_mean(name, known)}")
        if model.is_varied:
            engine: VariedEngine = model._engine
            array = engine.column(name)
            array.flags.writeable = engine.starting
            return array
        start = known[name].start  # nothing has changed any of them, so they need no table
        shape = [(len(model.opinions),), (len(model.edges),), (len(model.edges), 2)][
            columns_of(known)[name].table
        ]
        return np.broadcast_to(
            float(model._settings.get(start if isinstance(start, str) else name, start)), shape
        )

    def __setitem__(self, name: str, values: Any) -> None:
        shape, array = self[name].shape, np.asarray(values)
        if array.dtype.kind not in "biuf" or array.shape not in ((), shape):
            raise InputError(f"values[{name!r}] must be one number, or numbers in an array of shape {shape}.")
        self._model._vary().assign(name, slice(None), array)
