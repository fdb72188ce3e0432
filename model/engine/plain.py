"""The engine for agents who all share c and μ. ``model.varied.engine`` answers the same calls."""

from typing import Any

import numpy as np

from agents.rules import is_receptive
from model.engine import loop
from model.engine.adjacency import adjacency_of
from model.engine.clusters import label_clusters, new_search
from model.engine.stopping import StoppingRule
from model.scheduling.scheduler import Meeting

__all__ = ["PlainEngine"]


class PlainEngine:
    may_interrupt = False
    """Whether anything can happen instead of a meeting."""

    compiled = True
    moves = 0
    """How many times a tie has moved."""

    def __init__(self, model: Any) -> None:
        self._model = model
        self.edges = model.network.edges
        self.adjacency = adjacency_of(self.edges, model.network.node_count)
        self.tally = np.zeros(2, np.int64)
        self._search = new_search(self.adjacency)
        self._stopping = StoppingRule(self._search)

    # One interaction, in the order of these calls.

    def interrupt(self) -> Any:
        """What happened instead of a meeting, if anything did."""
        return None

    def begin(self, meeting: Meeting, gap: float) -> bool:
        """Whether this meeting is a compromise."""
        return is_receptive(gap, self._model.confidence_bound)

    def new_weight(self, weight: float, gap: float) -> float:
        return self._model.weight_rule(weight, gap, self._model.rule_parameters)

    def new_opinion(self, agent: Any, other: Any) -> float:
        return self._model.opinion_rule(agent.opinion, other.opinion, self._model.rule_parameters)

    def finish(self) -> None:
        """What follows a meeting."""

    # Many interactions, and questions about the state.

    def run(self, limit: int, tolerance: float) -> bool:
        """Do up to ``limit`` interactions. False if a rule's value was refused, and that one left undone."""
        model, scheduler = self._model, self._model.scheduler
        run = loop.compiled_loop(scheduler.__class__, model.opinion_rule, model.weight_rule)
        ending = run(
            scheduler.state,
            scheduler.stream,
            model.opinions,
            self.tally,
            self._stopping.witness,
            model.rule_parameters,
            tolerance,
            limit,
        )
        if ending == loop.CONVERGED:
            self._stopping.remember(model.opinions, model.confidence_bound, tolerance)
        return ending != loop.REFUSED

    def prepare(self) -> None:
        self.run(0, 0.0)

    def has_converged(self, tolerance: float) -> bool:
        return self._stopping.holds(self._model.opinions, self._model.confidence_bound, tolerance)

    def labels(self) -> np.ndarray:
        return label_clusters(self._search, self._model.opinions, self._model.confidence_bound)

    def end_bounds(self) -> np.ndarray:
        return np.broadcast_to(self._model.confidence_bound, self.edges.shape)

    def reaches(self) -> np.ndarray:
        """The larger bound of each tie, or one for all."""
        return np.array([self._model.confidence_bound])

    def only_compromises(self) -> bool:
        """Whether nothing but compromise can change the opinions, the ties or how far they reach."""
        return True
