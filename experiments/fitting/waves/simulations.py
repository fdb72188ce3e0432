"""Simulated surveys: one sweep, whose design is drawn from the ranges and whose measure is the summaries."""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import qmc

from experiments.api import run_sweep
from experiments.fitting.common.unknowns import Unknown
from experiments.fitting.waves.panel import Panel
from experiments.fitting.waves.summaries import summarise
from model import AdaptiveDWModel, Network

INTERACTIONS = "interactions"
"""The unknown that says how many interactions lie between the first two waves."""

_MOST_TIES = 20_000  # summaries of more would take longer than the runs


@dataclass(frozen=True)
class Start:
    """A wave's answers as initial opinions. Whoever gave none gets one of the others'."""

    answers: np.ndarray
    same_people: bool

    def __call__(self, network: Network, rng: np.random.Generator) -> np.ndarray:
        opinions, gaps = self.answers.copy(), np.isnan(self.answers)
        if gaps.any():  # with uneven chances, since a sample only roughly shows the whole
            given = opinions[~gaps]
            opinions[gaps] = rng.choice(given, gaps.sum(), p=rng.dirichlet(np.ones(len(given))))
        return opinions if self.same_people else rng.permutation(opinions)


@dataclass(frozen=True)
class Survey:
    """Asks a run's agents what the real survey asked. It holds no answer from after the first wave."""

    first: np.ndarray
    has_answer: np.ndarray
    spacing: np.ndarray
    levels: np.ndarray | None
    edges: np.ndarray | None

    @classmethod
    def like(cls, panel: Panel, spacing: np.ndarray) -> "Survey":
        edges = panel.network.edges.astype(np.int64) if panel.same_people else None
        if edges is not None and len(edges) > _MOST_TIES:
            edges = np.random.default_rng(0).choice(edges, _MOST_TIES, replace=False)
        return cls(panel.answers[0], ~np.isnan(panel.answers[1:]), spacing, panel.levels, edges)

    def answers(self, model: AdaptiveDWModel) -> np.ndarray:
        """Every wave, from a run that has ended at the second. A copy of it goes on to the later ones."""
        waves = [model.opinions.copy()]
        if len(self.spacing) > 1:
            times = [round(model.settings["duration"] * share) for share in self.spacing[1:].tolist()]
            model = model.fork()
            model.duration = times[-1]
            for time in times:
                model.advance(time - model.interactions)
                waves.append(model.opinions.copy())
        later = np.array(waves)
        if self.edges is None:
            later = np.random.default_rng(model.opinion_seed).permuted(later, axis=1)
        if self.levels is not None:
            later = self.levels[np.searchsorted((self.levels[1:] + self.levels[:-1]) / 2, later)]
        return np.vstack([self.first, np.where(self.has_answer, later, np.nan)])

    def __call__(self, model: AdaptiveDWModel) -> str:
        """The summaries, as the text of one column of the sweep."""
        return " ".join(map("{:.5f}".format, summarise(self.answers(model), self.edges).tolist()))


class Table(NamedTuple):
    """For each simulation: how far through its range each unknown was, and the summaries."""

    shares: np.ndarray
    summaries: np.ndarray


@dataclass(frozen=True)
class Simulator:
    """Runs that start at the first wave. ``held`` has the model's arguments that are not ``unknowns``."""

    network: Network
    start: Start
    survey: Survey
    unknowns: Mapping[str, Unknown]
    held: Mapping[str, Any]

    def arguments(self, shares: np.ndarray) -> dict[str, Any]:
        """The unknowns' values at one point, as the model names them."""
        pairs = zip(self.unknowns.items(), shares.tolist(), strict=True)
        return _for_model({name: one.usable(one.value_at(share)) for (name, one), share in pairs})

    def sweep(self, count: int, seed: int, out: Any, **running: Any) -> Table:
        """A longer design begins with a shorter one, so a folder can be extended."""
        shares = qmc.Halton(len(self.unknowns), seed=seed).random(count)
        held: dict[str, Any] = {
            name: [value] for name, value in _for_model(self.held).items() if name != "variations"
        }
        with TemporaryDirectory(prefix="adaptive-dw-") if out is None else nullcontext(out) as folder:
            results = run_sweep(
                out=folder,
                network=self.network,
                design=pd.DataFrame(map(self.arguments, shares)),
                initial_opinions=self.start,
                measures={"summaries": self.survey},
                variations=self.held.get("variations"),
                fresh_starts=True,
                repeats=1,
                seed=seed,
                only_asked=True,
                **held,
                **running,
            )
        texts = results.sort_values("point")["summaries"]
        return Table(shares, np.array([text.split() for text in texts], float))

    def answers(self, shares: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """The waves of one more run, made in this process."""
        arguments = _for_model(self.held) | self.arguments(shares)
        model = AdaptiveDWModel(
            self.network, initial_opinions=self.start, rng=int(rng.integers(2**32)), **arguments
        )
        model.advance(arguments["duration"])
        return self.survey.answers(model)


def _for_model(values: Mapping[str, Any]) -> dict[str, Any]:
    return {"duration" if name == INTERACTIONS else name: value for name, value in values.items()}
