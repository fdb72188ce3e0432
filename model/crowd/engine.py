"""Run code on a crowd. The loop and the witness are those of any run; sorting replaces the graph's search."""

from functools import lru_cache
from typing import Any

import numpy as np

from model.compiling.jit import Entry
from model.crowd.plain_loop import MARKS, plain_loop
from model.crowd.ranking import Ranking, outline_of
from model.engine.meetings import bound_at
from model.engine.program import Features, program_with
from model.stepping import Engine

__all__ = ["CrowdEngine"]


class CrowdEngine(Engine):
    @property
    def loop(self) -> Entry:
        run = self.run
        is_plain = run.settings["opinion_rule"].identity == "paper" and not (run.tables or run.is_logging)
        return plain_loop if is_plain else super().loop

    def _arguments_of(self, loop: Entry, most: int) -> tuple[Any, ...]:
        if loop is not plain_loop:
            return super()._arguments_of(loop, most)
        run = self.run
        tolerance = run.settings["tolerance"] if run.end_time is None else 0.0
        arrays = run.stream, run.opinions, run.counters, run.witness
        return np.empty(MARKS, bool), *arrays, self._bounds, run.rule_parameters, tolerance, most

    def prepare(self, with_loop: bool) -> None:
        run = self.run
        if with_loop:
            self.loop.prepare(*self._arguments_of(self.loop, 0))
        if run.settings.can_settle:
            self._surveys.has_converged.prepare(run.witness, run.opinions, self._bounds, 0.0)

    def end_bounds(self) -> np.ndarray:
        return self.run.edges  # which refuses

    def ranking(self) -> Ranking:
        return Ranking(self.run.opinions, self._agents_bounds())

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
        path = Ranking(run.opinions, bounds).path_across(tolerance) if path is None else few[path]
        if path is not None:
            run.witness.path[: len(path)], run.witness.length[0] = path, len(path)
        return path is None


@lru_cache(maxsize=128)
def _bounds_entry(features: Features) -> Entry:
    return program_with(features).entry(_fill_bounds, recipe=(_bounds_entry, features))


def _fill_bounds(context: Any, bounds: np.ndarray) -> None:
    for agent in range(len(bounds)):
        bounds[agent] = bound_at(context, 0, agent)
