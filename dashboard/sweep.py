"""The page's experiment: repeated runs over a range of c, done a few milliseconds at a time."""

from dataclasses import replace
from typing import Any

import numpy as np

from dashboard.budget import Pacer, expired
from dashboard.limits import MAX_EXPERIMENT_INTERACTIONS
from dashboard.settings import Settings
from dashboard.sources import Sources
from model import AdaptiveDWModel

BOUNDS = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5)
_CHARTED = ("confidence_bound", "model", "repeat", "status", "interactions", "major_clusters", "entropy")


class Sweep:
    """Covers every c once before repeating any, so that a rough curve appears early and then firms up."""

    def __init__(self, settings: Settings, sources: Sources) -> None:
        self.limit = min(settings.max_interactions, MAX_EXPERIMENT_INTERACTIONS)
        self.rows: list[dict[str, Any]] = []
        self._settings = replace(settings, max_interactions=self.limit)
        self._sources = sources
        # Each point has a seed of its own, shared by its adaptive run and its baseline.
        seeds = np.random.SeedSequence(settings.seed).generate_state(settings.repeats * len(BOUNDS)).tolist()
        points = [(repeat, bound) for repeat in range(settings.repeats) for bound in BOUNDS]
        self._plan = [
            {"confidence_bound": bound, "model": model, "repeat": repeat, "seed": seed}
            for (repeat, bound), seed in zip(points, seeds, strict=True)
            for model in ("adaptive", "baseline")
        ]
        self._model: AdaptiveDWModel | None = None
        self._pacer = Pacer()

    @property
    def size(self) -> int:
        return len(self._plan)

    def advance(self, runs: int, deadline: float) -> None:
        """Finish ``runs`` more, or work until the deadline. The next call picks up a long run."""
        goal = min(self.size, len(self.rows) + runs)
        while len(self.rows) < goal:
            job = self._plan[len(self.rows)]
            if self._model is None:
                settings = replace(self._settings, confidence_bound=job["confidence_bound"], seed=job["seed"])
                self._model = self._sources.build(settings, baseline=job["model"] == "baseline")
            self._pacer.advance(self._model, self.limit)
            if not self._model.running:
                self.rows.append(job | self._model.measures())
                self._model = None
            if expired(deadline):
                return

    def pack(self, rows_seen: int) -> dict[str, Any]:
        """The finished runs that the browser lacks."""
        # Not every measure: a graph with no edges has a mean weight of NaN, which JSON cannot carry.
        rows = [{name: row[name] for name in _CHARTED} for row in self.rows[rows_seen:]]
        return {"size": self.size, "limit": self.limit, "first_row": rows_seen, "rows": rows}
