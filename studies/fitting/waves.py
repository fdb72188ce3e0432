"""How honest the fit to waves is: ``python -m studies.fitting.waves``.

A fit's simulations depend on the network and the first wave alone. So the data sets of a study share those,
and one sweep serves them all.
"""

import os
from typing import Any

import numpy as np
import pandas as pd

from adaptive_dw import Fit, catalogue, load_network
from experiments.fitting.api import SIMULATIONS
from experiments.fitting.waves.fitting import fit_waves, simulator_for
from experiments.fitting.waves.panel import read_panel, spacing_of
from studies.fitting.literal import literal_run
from studies.fitting.scoring import against_truth, report, show


class Study:
    """``given`` holds parameters, or gives them ranges, as in ``fit``."""

    def __init__(
        self, name: str, waves: int, same_people: bool = True, simulations: int = SIMULATIONS, **given: Any
    ) -> None:
        self.network, self.rng = load_network(name, seed=7), np.random.default_rng(7)
        self.first, self.waves, self.same_people = (
            self.rng.random(self.network.node_count),
            waves,
            same_people,
        )
        panel = read_panel([self.first] * waves, self.network, same_people, {})
        self.simulator = simulator_for(panel, spacing_of(None, waves), given, catalogue())
        self.table = self.simulator.sweep(simulations, 0, None, workers=1, progress=False)

    def fit(self, answers: np.ndarray, runs: int = 20) -> Fit:
        """With a third of the usual predictive ``runs``, to save time."""
        panel = read_panel(answers, self.network, self.same_people, {})
        return fit_waves(panel, self.simulator, self.table, 0, [], runs)

    def literal(self, **chosen: Any) -> tuple[np.ndarray, dict[str, Any]]:
        """Waves, and the values that made them. Those not ``chosen`` are drawn from the ranges searched."""
        unknowns = self.simulator.unknowns.items()
        truth = {name: one.usable(one.value_at(self.rng.random())) for name, one in unknowns}
        truth |= dict(self.simulator.held) | chosen
        rule = {name: value for name, value in truth.items() if name != "interactions"}
        start = self.first if self.same_people else self.rng.permutation(self.first)
        return literal_run(
            self.network.edges, start, truth["interactions"], self.rng, waves=self.waves, **rule
        )[1], truth

    def coverage(self, count: int, runs: int = 20) -> tuple[pd.DataFrame, int]:
        """Also how many of these data sets the model was wrongly said to be unable to produce."""
        fits = [(self.fit(answers, runs), truth) for answers, truth in (self.literal() for _ in range(count))]
        return report([against_truth(*pair) for pair in fits]), sum(not one.explains for one, _ in fits)

    def drift(self) -> np.ndarray:
        """No network and no bound: everyone moves a share of the way to the mean, with a little noise."""
        answers, share = [self.first], self.rng.uniform(0.1, 0.5)
        for _ in range(self.waves - 1):
            last = answers[-1]
            answers.append(
                np.clip(last + share * (last.mean() - last) + self.rng.normal(0, 0.05, len(last)), 0, 1)
            )
        return np.array(answers)

    def false_claims(self, count: int) -> pd.Series:
        self.rng, rows = np.random.default_rng(8), []
        for _ in range(count):
            unbounded, drifting = self.fit(self.literal(confidence_bound=1)[0]), self.fit(self.drift())
            fixed = self.literal(confidence_bound=self.rng.uniform(0.1, 0.4), reinforcement=0, decay=1)[0]
            rows.append(
                {
                    "a bound, from c = 1": unbounded.table.identified["confidence_bound"],
                    "a bound, from a drift": drifting.table.identified["confidence_bound"],
                    "adaptive, from fixed ties": self.fit(fixed).adaptive,
                }
            )
        return pd.DataFrame(rows).sum()


def main() -> None:
    for same_people, waves, count in ((True, 3, 200), (False, 2, 200)):
        study = Study("er:100:0.1", waves, same_people)
        table, refused = study.coverage(count)
        people = "the same people" if same_people else "answers alone"
        show(f"{count} data sets, {waves} waves of {people} ({refused} called impossible)", table)
        show("False claims among 50 data sets", study.false_claims(50))
    print(f"{sum(os.times()[:4]):.0f} processor seconds")


if __name__ == "__main__":
    main()
