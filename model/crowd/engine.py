"""Run code on a crowd. The loop and the witness are those of any run; sorting replaces the graph's search."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from model.compiling.jit import Entry
from model.crowd.plain_loop import MARKS, plain_loop
from model.crowd.ranking import Ranking, outline_of
from model.crowd.rounds import hold_round, take_means
from model.engine.meetings import bound_at
from model.engine.program import Features, program_with
from model.gatherings import Gathering
from model.state.counters import COMPROMISES, INTERACTIONS
from model.state.ties import NO_END
from model.stepping import Engine

__all__ = ["CrowdEngine"]


class CrowdEngine(Engine):
    _last_order: np.ndarray | None = None  # rounds mostly keep the agents in order

    # Meetings of two.

    @property
    def loop(self) -> Entry:
        run, settings = self.run, self.run.settings
        if settings.gathering:
            return take_means
        is_varied = run.tables or settings.is_soft or settings["opinion_rule"].identity != "paper"
        return super().loop if is_varied or run.is_logging else plain_loop

    def _arguments_of(self, loop: Entry, most: int) -> tuple[Any, ...]:
        if loop is not plain_loop:
            return super()._arguments_of(loop, most)
        run = self.run
        tolerance = run.settings["tolerance"] if run.end_time is None else 0.0
        arrays = run.stream, run.opinions, run.counters, run.witness
        return np.empty(MARKS, bool), *arrays, self._bounds, run.rule_parameters, tolerance, most

    def prepare(self, with_loop: bool) -> None:
        run = self.run
        if with_loop and not run.settings.gathering:
            self.loop.prepare(*self._arguments_of(self.loop, 0))
        if run.settings.can_settle:
            self._surveys.has_converged.prepare(run.witness, run.opinions, self._bounds, 0.0)

    # Rounds.

    def advance(self, most: int) -> bool:
        """In rounds, hold just one, so that the stopping rule is asked after each."""
        run = self.run
        if not run.settings.gathering:
            return super().advance(most)
        if self.has_hook("instead") and self.guarded(self.context.call_instead):
            run.counters[INTERACTIONS] += 1
            return True
        outcome = hold_round(self.ranking(), run.opinions, run.counters)
        if not (outcome.moved or run.acting):  # then every later round is the same, and need only be counted
            run.counters[[INTERACTIONS, COMPROMISES]] += most - 1, (most - 1) * outcome.compromised
        return True

    def gather(self, first_end: int = NO_END) -> Gathering:
        """It uses every tie, and can list none."""
        run, before = self.run, self.run.opinions.copy()
        outcome = hold_round(self.ranking(), run.opinions, run.counters)
        return Gathering(
            members=np.arange(len(before)),
            edges=np.zeros(0, np.int64),
            opinions_before=before,
            opinions_after=run.opinions.copy(),
            weights_before=np.zeros(0),
            weights_after=np.zeros(0),
            receptive=np.zeros(0, bool),
            gap=math.nan,
            compromised=outcome.compromised,
        )

    # Questions about the state.

    def end_bounds(self) -> np.ndarray:
        return self.run.edges  # which refuses

    def ranking(self) -> Ranking:
        ranking = Ranking(self.run.opinions, self._agents_bounds(), self._last_order)
        if self.run.settings.gathering:
            self._last_order = ranking.order
        return ranking

    def _agents_bounds(self) -> np.ndarray:
        """One for each agent, or one for all."""
        if not self.run.tables:
            return np.array([self.run.settings["confidence_bound"]], np.float64)
        bounds = np.empty(len(self.run.opinions))
        self.guarded(_bounds_entry(self.program.features), self.context, bounds)
        return bounds[:1] if bounds.min() == bounds.max() else bounds

    def _is_without_witness(self) -> bool:
        """A path among a few of the agents is as good a witness as any, and far quicker to find."""
        run, bounds = self.run, self._agents_bounds()
        few, tolerance = outline_of(run.opinions, bounds), run.settings["tolerance"]
        path = Ranking(run.opinions[few], bounds[few] if len(bounds) > 1 else bounds).path_across(tolerance)
        path = self.ranking().path_across(tolerance) if path is None else few[path]
        if path is not None:
            run.witness.path[: len(path)], run.witness.length[0] = path, len(path)
        return path is None


@lru_cache(maxsize=128)
def _bounds_entry(features: Features) -> Entry:
    return program_with(features).entry(_fill_bounds, recipe=(_bounds_entry, features))


def _fill_bounds(context: Any, bounds: np.ndarray) -> None:
    for agent in range(len(bounds)):
        bounds[agent] = bound_at(context, 0, agent)
