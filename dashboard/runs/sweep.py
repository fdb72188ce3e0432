"""The page's experiment: repeated runs along one parameter, done a few milliseconds at a time."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dashboard.inputs.sources import Sources
from dashboard.plans.axes import axis_values, choices_of
from dashboard.plans.limits import MAX_EXPERIMENT_INTERACTIONS, MAX_EXPERIMENT_ROUNDS
from dashboard.plans.settings import Settings
from dashboard.plans.switches import Side, sides
from dashboard.runs.budget import Pacer, expired
from dashboard.words.endings import clusters_of
from model import AdaptiveDWModel, InputError

_LEAST_GROUP = 0.01
_BINS = 40


class Job(NamedTuple):
    point: int
    side: int
    repeat: int
    seed: int


def _longest(point: Settings) -> int:
    """The limit of an experiment's run. It is short only if both sides go in rounds."""
    in_rounds = point["selection"] == "everyone" and point.against != "Rounds"
    return MAX_EXPERIMENT_ROUNDS if in_rounds else MAX_EXPERIMENT_INTERACTIONS


class Sweep:
    """Covers every value once before repeating any, so that a rough curve appears early and then firms up."""

    def __init__(self, settings: Settings, sources: Sources) -> None:
        self.settings, self.sources = settings, sources
        self.limit = min(settings["max_interactions"], _longest(settings))
        self.values = [settings.check(settings.axis, value) for value in axis_values(settings)]
        if settings.network != "upload" or not sources.upload or sources.upload.network.edge_weights is None:
            self.values = [value for value in self.values if value != "network"]  # it has no weights to use
        points = [settings.changed({settings.axis: value}) for value in self.values]
        supplied = sources.supplied(*points)
        self.points: list[list[Side]] = [
            sides(self._limited(one.changed(supplied)), settings) for one in points
        ]
        """The two sides at each value."""
        # Each point has a seed of its own, shared by its two sides.
        count = len(self.values)
        seeds = np.random.SeedSequence(settings.seed).generate_state(settings.repeats * count).tolist()
        self.plan = [
            Job(i % count, side, i // count, seed) for i, seed in enumerate(seeds) for side in (0, 1)
        ]
        self.rows: list[dict[str, Any]] = []
        self._groups: list[list[tuple[float, float]]] = []
        self._model: AdaptiveDWModel | None = None
        self._pacer = Pacer()

    @property
    def size(self) -> int:
        return len(self.plan)

    @property
    def idle(self) -> str | None:
        """Why the axis makes no difference, if it makes none."""
        reasons = [side.settings.known.idle(side.settings.parameters) for side, _ in self.points]
        return reasons[0][self.settings.axis] if all(self.settings.axis in one for one in reasons) else None

    def try_each_choice(self) -> None:
        """Find out now, and not halfway through, that a choice does not suit this network."""
        if choices_of(self.settings.offered.parameters[self.settings.axis]):
            for side, _ in self.points:
                self.sources.build(side.settings)

    def settings_of(self, run: int) -> Settings:
        job = self.plan[run]
        return replace(self.points[job.point][job.side].settings, seed=job.seed)

    def advance(self, runs: int, deadline: float) -> None:
        """Finish ``runs`` more, or work until the deadline. The next call picks up a long run."""
        goal = min(self.size, len(self.rows) + runs)
        while len(self.rows) < goal:
            model = self._model = self._model or self.sources.build(self.settings_of(len(self.rows)))
            self._pacer.advance(model, MAX_EXPERIMENT_INTERACTIONS)
            if not model.running:
                point, side, repeat, seed = self.plan[len(self.rows)]
                key, _, settings = self.points[point][side]
                job = {self.settings.axis: settings.parameters.get(self.settings.axis), "model": key}
                job |= {"repeat": repeat, "seed": seed}
                # The other side may hold the axis still, as the baseline does δ. This says where its dot is.
                self.rows.append(job | model.measures() | {"plotted_at": self.values[point]})
                self._groups.append(final_groups(model))
                self._model = None
            if expired(deadline):
                return

    def pack(self, rows_seen: int) -> dict[str, Any]:
        """The finished runs that the browser lacks."""
        parameter = self.settings.offered.parameters[self.settings.axis]
        words = choices_of(parameter)
        return {
            "size": self.size,
            "limit": self.limit,
            "label": parameter.label + f" {parameter.symbol}" * (parameter.symbol != parameter.name),
            "ticks": [words.get(value) or f"{value:.4g}" for value in self.values],
            "first_row": rows_seen,
            "rows": [self._pack_run(run) for run in range(rows_seen, len(self.rows))],
        }

    def _pack_run(self, run: int) -> dict[str, Any]:
        row = self.rows[run]
        # A graph with no edges has a mean weight of NaN, which JSON cannot carry.
        numbers = {name: row.get(name) for name in self.settings.offered.measures}
        measures = {
            name: float(f"{value:.5g}")
            for name, value in numbers.items()
            if isinstance(value, int | float) and math.isfinite(value)
        }
        ended = row["status"] in ("converged", "finished")
        has_value = row[self.settings.axis] == row["plotted_at"]
        facts = {"ended": ended, "has_value": has_value, "groups": self._groups[run], "measures": measures}
        return self.plan[run]._asdict() | facts

    def _limited(self, point: Settings) -> Settings:
        if point["duration"] is None:
            return point.changed({"max_interactions": min(point["max_interactions"], _longest(point))})
        if point["duration"] > _longest(point):
            raise InputError(
                f"An experiment's runs last at most {_longest(point):,} interactions. "
                "Shorten the duration, or use batch.py."
            )
        return point


def final_groups(model: AdaptiveDWModel) -> list[tuple[float, float]]:
    """The (opinion, share) of each group: clusters if the run settled, and otherwise a histogram's bars."""
    opinions = model.opinions
    labels = model.cluster_labels()
    if model.status != "converged" or np.bincount(labels).max() < 5 * _LEAST_GROUP * len(opinions):
        labels = np.minimum((opinions * _BINS).astype(np.intp), _BINS - 1)
    groups = clusters_of(opinions, labels, _LEAST_GROUP)
    return [(round(opinion, 3), round(size / len(opinions), 3)) for size, opinion in groups]
