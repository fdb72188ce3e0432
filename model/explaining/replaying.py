"""Go through a run again on copies, since a model keeps no record of its past."""

import math
from collections.abc import Collection, Iterator
from typing import NamedTuple, NoReturn

import numpy as np

from model.adaptive_dw import AdaptiveDWModel
from model.errors import InputError
from model.explaining.waiting import awaited_ties, starts_unequal, why_it_cannot_wait

__all__ = ["Awaited", "Pair", "Replay", "Stretch"]

Pair = tuple[int, int]
"""A tie by its two nodes, the smaller first. Its row may change when other ties come or go."""

_MEETINGS_AT_A_TIME = 2**18


class Awaited(NamedTuple):
    weight: float
    starting_weight: float


class Stretch(NamedTuple):
    """The interactions from one look to the next, and the ties that the run was waiting for at the first."""

    start: int
    end: int
    compromises: int
    awaited: dict[Pair, Awaited]


class Replay:
    """A model's run so far or, if it has not begun, its whole run. The model itself stays as it is."""

    def __init__(self, model: AdaptiveDWModel) -> None:
        _refuse_if_it_cannot_wait(model)
        has_begun = model.interactions > 0
        # Where there is a past to compare with, a step or an event that changed the run is found out.
        may_act_in_steps = model._takes_real_steps or model._quiet_steps() < math.inf
        if model._agents_step or (may_act_in_steps and not has_begun):
            raise InputError(
                "This run cannot be explained: a replay takes no steps, so it would miss what your own step "
                "or scheduled event does. Write that as a variation or as changes=."
            )
        self._start = _restarted(model) if has_begun else model.fork()
        self._start.log_meetings, self._start.running = False, True
        self._starting_weights = self._start.weights if starts_unequal(self._start) else None
        self.last = model if has_begun else self._start.fork()
        """The model at the end of the replay."""
        if not has_begun:
            self.last.advance(2**63 - 1)
        self.end = self.last.interactions

    def stretches(self, looks: int) -> Iterator[Stretch]:
        """The run in at most so many even parts. Raises ``InputError`` if it cannot be replayed."""
        copy = self._start.fork()
        looks = min(looks, self.end)
        for look in range(1, looks + 1):
            _refuse_if_it_cannot_wait(copy)
            start, compromises, awaited = copy.interactions, copy.compromises, self._awaited_by(copy)
            end = self.end * look // looks
            if copy.advance(end - start) < end - start:
                _refuse_as_edited()
            yield Stretch(start, end, copy.compromises - compromises, awaited)
        if not _are_alike(copy, self.last):
            _refuse_as_edited()

    def _awaited_by(self, copy: AdaptiveDWModel) -> dict[Pair, Awaited]:
        starts = self._starting_weights
        if starts is not None and not np.array_equal(copy.edges, self._start.edges):
            raise InputError(
                "This run cannot be explained: its ties both start with unequal weights and come and go, so "
                "it is not clear which have faded. Leave out one of the two."
            )
        starts = np.broadcast_to(
            copy.run_state.settings["initial_weight"] if starts is None else starts, len(copy.edges)
        )
        weights = copy.weights
        if not (has_faded := weights < starts).any():
            return {}
        rows = awaited_ties(copy, has_faded, copy.receptive_edges())
        ties = zip(copy.edges[rows].tolist(), weights[rows].tolist(), starts[rows].tolist(), strict=True)
        return {(i, j): Awaited(weight, start) for (i, j), weight, start in ties}

    def meetings_over(self, pairs: Collection[Pair]) -> dict[Pair, np.ndarray]:
        """The rows that the log of meetings would have for each of these ties."""
        copy = self._start.fork()
        copy.run_state.take_log()
        copy.log_meetings = True
        nodes = len(copy.opinions)
        keys = np.array([i * nodes + j for i, j in pairs])
        is_an_end = np.isin(np.arange(nodes), list(pairs))
        found = []
        while copy.advance(min(self.end - copy.interactions, _MEETINGS_AT_A_TIME)):
            rows = copy.run_state.take_log()
            rows = rows[is_an_end[rows["first"]] & is_an_end[rows["second"]]]
            found.append(rows[np.isin(_keys_of(rows, nodes), keys)])
        rows = np.concatenate(found)
        tie_of_row = _keys_of(rows, nodes)
        return {pair: rows[tie_of_row == key] for pair, key in zip(pairs, keys, strict=True)}


def _keys_of(rows: np.ndarray, nodes: int) -> np.ndarray:
    first, second = rows["first"].astype(np.int64), rows["second"].astype(np.int64)
    return np.minimum(first, second) * nodes + np.maximum(first, second)


def _restarted(model: AdaptiveDWModel) -> AdaptiveDWModel:
    try:
        start = model.restarted()
    except TypeError:
        raise InputError(
            f"This run cannot be explained: a {type(model).__name__} cannot be made again from the model's "
            "arguments. Call explain before you run it."
        ) from None
    if model.interactions > start.run_state.settings["max_interactions"]:  # it bailed out, and was let go on
        start.max_interactions = model.interactions
    return start


def _are_alike(one: AdaptiveDWModel, other: AdaptiveDWModel) -> bool:
    def state(model: AdaptiveDWModel) -> tuple:
        tolerance = model.run_state.settings["tolerance"]
        return model.opinions, model.weights, model.edges, model.compromises, tolerance

    return all(map(np.array_equal, state(one), state(other)))


def _refuse_if_it_cannot_wait(model: AdaptiveDWModel) -> None:
    if reason := why_it_cannot_wait(model):
        raise InputError(f"This run cannot be explained: {reason}.")


def _refuse_as_edited() -> NoReturn:
    raise InputError(
        "This run cannot be explained: its seeds give another run, so it was edited by hand or forked with a "
        "new seed. Give the edits as changes=, or make them at the start and call explain before you run it."
    )
