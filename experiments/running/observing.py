"""Follow a run to its end, and take from it what the sweep's extras ask for."""

import math
from collections.abc import Iterator, Mapping
from heapq import merge
from itertools import count, tee
from numbers import Integral, Real
from typing import Any

import numpy as np

from experiments.planning.extras import AVERAGE, BINS, BURN_IN, STEPS
from experiments.planning.setting import DURATION
from experiments.running.keeping import encode_columns, kept_at_the_end
from experiments.running.tasks import Slice
from experiments.storage.runs import Row, encode
from model import AdaptiveDWModel, RuleError

_TIMES_A_DECADE = 10
_FOR_EVER = 2**63 - 1


class Observer:
    """``labels`` gains the node labels of each network whose agents are kept, by their digest."""

    def __init__(self, piece: Slice, measures: Mapping[str, Any], labels: dict[str, bytes]) -> None:
        self._extras, self._measures, self._labels = piece.extras, measures, labels
        self._duration = piece.setting.get(DURATION)
        self._has_work = bool(piece.extras.parts)
        self._averaged: list[int] = []
        if piece.extras.burn_in is not None and self._duration is not None:
            start = piece.extras.start_of_average(self._duration)
            self._averaged = _even_steps(start, self._duration)[1:]

    def follow(self, model: AdaptiveDWModel, row: Row) -> None:
        """With extras, run the model here, and leave it as one that batch_run finds already over."""
        if not self._has_work:
            return
        was_running = model.running
        history, density, samples = self._run(model)
        if was_running:
            model.datacollector.collect(model)
        if history:
            self._keep_history(row, history, density)
        row.kept.update(kept_at_the_end(model, self._extras, self._labels))
        if samples:
            row.values[BURN_IN] = self._extras.start_of_average(self._duration or 0)
            for name in _numeric(samples):
                if name != "interactions":
                    row.values[name + AVERAGE] = sum(_number(sample[name]) for sample in samples) / len(
                        samples
                    )
        row.values.update(self._own(model))

    def _run(self, model: AdaptiveDWModel) -> tuple[list[dict], list[np.ndarray], list[dict]]:
        history: list[dict] = []
        density, samples, reading = [], [], dict[str, Any]()
        stops, uses = tee(
            merge(
                ((time, True) for time in self._history_times()), ((time, False) for time in self._averaged)
            )
        )
        for _, (_, is_history) in zip(model.advance_through(time for time, _ in stops), uses, strict=False):
            if reading.get("interactions") != model.interactions:
                reading = model.measures() | self._own(model)
            if not is_history:
                samples.append(reading)
            is_last = "history" in self._extras.keep and not model.running
            if (is_history or is_last) and not (history and history[-1] is reading):
                history.append(reading)
                density.append(np.histogram(model.opinions, BINS, (0, 1))[0])
        samples += [reading] * (len(self._averaged) - len(samples))  # a run that has stalled stays as it is
        model.advance(_FOR_EVER)
        return history, density, samples

    def _history_times(self) -> Iterator[int]:
        """The same in every run of a sweep, so that runs can be averaged. A run's own end comes last."""
        if "history" not in self._extras.keep:
            return
        if self._duration is not None:
            yield from _even_steps(0, self._duration)
        else:
            yield 0
            yield from (min(round(10 ** (step / _TIMES_A_DECADE)), _FOR_EVER) for step in count())

    def _own(self, model: AdaptiveDWModel) -> dict[str, Any]:
        return {name: _measured(name, function, model) for name, function in self._measures.items()}

    def _keep_history(self, row: Row, history: list[dict], density: list[np.ndarray]) -> None:
        columns = {
            name: np.array([_number(reading[name]) for reading in history]) for name in _numeric(history)
        }
        for name in self._measures.keys() & columns.keys():
            row.kept[f"history+{name}"] = encode(columns.pop(name))
        row.kept["history"] = encode_columns(columns)
        row.kept["density"] = encode(np.array(density, np.uint32))


def _even_steps(start: int, end: int) -> list[int]:
    return sorted({start + (end - start) * step // STEPS for step in range(STEPS + 1)})


def _numeric(readings: list[dict]) -> list[str]:
    return [name for name in readings[0] if not any(isinstance(reading[name], str) for reading in readings)]


def _number(value: Any) -> Any:
    return math.nan if value is None else value


def _measured(name: str, function: Any, model: AdaptiveDWModel) -> Any:
    """A user's measure, as a value that SQLite keeps."""
    try:
        value = function(model)
    except Exception as error:
        cause = f"{type(error).__name__}: {str(error).rstrip('.')}"
        raise RuleError(f"The measure {name} raised {cause}. Mend it.") from error
    value = value.item() if getattr(value, "ndim", None) == 0 else value
    if value is None or type(value) is bool:
        return value
    if isinstance(value, str):
        return str(value)
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) and abs(int(value)) <= _FOR_EVER else float(value)
    raise RuleError(
        f"The measure {name} must return one number or word, not a {type(value).__name__}. Write a measure "
        "for each value; for every agent's opinion, use keep='opinions'."
    )
