"""What the order of the meetings says of z₀, γ and δ, and whether it shows that ties adapt."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from agents.rules import RuleParameters, paper_weight
from experiments.fitting.common.estimates import SIGNIFICANCE, Chart, Estimate, p_value
from experiments.fitting.common.unknowns import WEIGHT_PARAMETERS, Unknown
from experiments.fitting.kernels.replay import replay_weights
from experiments.fitting.meetings.log import Log
from experiments.fitting.meetings.profile import Surface, Values

_STARTS = [
    dict(zip(WEIGHT_PARAMETERS, start, strict=True))
    for start in ((0.3, 0.1, 0.7), (0.9, 0.7, 0.9), (0.01, 0.003, 0.9))
]


class TieFit(NamedTuple):
    estimates: dict[str, Estimate]
    adaptive: bool
    sentences: list[str]
    scores: dict[str, float]


class Ties:
    """The log as a sequence of ties. Those that were used are numbered from 0."""

    def __init__(self, log: Log) -> None:
        scale = np.array([log.network.node_count, 1])
        used, self._ties = np.unique(np.sort(log.pairs, axis=1) @ scale, return_inverse=True)
        self._edges = np.searchsorted(log.network.edges @ scale, used)
        self._compromised, self._count = log.compromised, log.network.edge_count

    def likelihood(self, values: Values) -> tuple[float, Values]:
        height, _, slopes = self._replay(values)
        return height, dict(zip(WEIGHT_PARAMETERS, slopes, strict=True))

    def last_weights(self, values: Values) -> np.ndarray:
        """Every edge's weight at the end of the log."""
        weights = np.full(self._count, float(values["initial_weight"]))
        weights[self._edges] = self._replay(values)[1]
        return weights

    def _replay(self, values: Values) -> tuple[float, np.ndarray, np.ndarray]:
        state, slopes = np.empty((len(self._edges), 4)), np.empty(3)
        rule = (float(values[name]) for name in WEIGHT_PARAMETERS)
        height = replay_weights(self._ties, self._compromised, self._count - len(state), *rule, state, slopes)
        return float(height), state[:, 0], slopes

    def fit(self, unknowns: Mapping[str, Unknown], held: Values) -> TieFit:
        surface = Surface(self.likelihood, unknowns, held, WEIGHT_PARAMETERS, _STARTS)
        estimates = surface.estimates()
        gain = surface.height + len(self._ties) * math.log(self._count)
        # The baseline lies on the edge of the ranges, so these degrees of freedom err on the safe side.
        equal = float(chdtrc(max(len(unknowns), 1), 2 * max(gain, 0)))
        unequal = self._chance_under_fixed_weights()
        adaptive = max(equal, unequal) < SIGNIFICANCE
        if adaptive:
            sentence = (
                f"Ties adapt: neither the baseline ({p_value(equal)}) nor fixed ties of unequal strength "
                f"({p_value(unequal)}) account for who met when."
            )
        elif equal < SIGNIFICANCE:
            sentence = (
                "The log does not show that ties adapt. They were not used as in the baseline "
                f"({p_value(equal)}), but fixed ties of unequal strength account for that "
                f"({p_value(unequal)})."
            )
            estimates = {name: one.withdrawn() for name, one in estimates.items()}
        else:
            sentence = (
                f"The log does not show that ties adapt: the baseline accounts for it ({p_value(equal)})."
            )
        if not adaptive:  # z₀ and γ mean something only if weights change
            estimates |= {
                name: one._replace(doubted=True)
                for name, one in estimates.items()
                if name != "decay" or one.high < 1
            }
        return TieFit(estimates, adaptive, [sentence], {"baseline": equal, "fixed unequal ties": unequal})

    def _chance_under_fixed_weights(self) -> float:
        """The p-value of a test that holds for any fixed weights, however unequal.

        With fixed weights every order of the same meetings is as likely as any other. With adaptive ones,
        the ties that end up little used were used mostly at the start. So regress each meeting's tie's
        popularity on the time. Over all orders, (meetings − 1) R² is close to χ².
        """
        popularity = np.log(np.bincount(self._ties))[self._ties]
        if np.ptp(popularity) == 0:
            return 1.0
        popularity -= popularity.mean()
        time = np.arange(len(popularity)) + len(self._edges) / 10
        trends = np.column_stack([time, np.log(time)])
        trends -= trends.mean(axis=0)
        explained = trends @ np.linalg.lstsq(trends, popularity)[0]
        return float(chdtrc(2, (len(time) - 1) * (explained**2).sum() / (popularity**2).sum()))

    def chart(self, values: Values, points: int = 12) -> Chart:
        """How many meetings were on ties that had last disagreed, and how many each model expects."""
        rule = RuleParameters(1.0, 0.5, values["reinforcement"], values["decay"], 0.0)
        weights, has_disagreed = [values["initial_weight"]] * len(self._edges), [False] * len(self._edges)
        total, rows = self._count * values["initial_weight"], []
        weight_of_those = number_of_those = 0.0
        for tie, agreed in zip(self._ties.tolist(), self._compromised.tolist(), strict=True):
            rows.append(
                (has_disagreed[tie], weight_of_those / max(total, 1e-300), number_of_those / self._count)
            )
            old, new = weights[tie], paper_weight(weights[tie], 0.0 if agreed else 1.0, rule)
            total += new - old
            weight_of_those += new * (not agreed) - old * has_disagreed[tie]
            number_of_those += (not agreed) - has_disagreed[tie]
            weights[tie], has_disagreed[tie] = new, not agreed
        curves = dict(zip(("data", "model", "baseline"), np.clip(rows, 0, 1).T, strict=True))
        parts = np.array_split(np.arange(len(rows)), min(points, len(rows)))
        return Chart(
            "Do those who disagreed meet again?",
            "Meetings so far",
            "Share on a tie that last disagreed",
            np.array([part.mean() for part in parts]),
            {label: np.array([curve[part].mean() for part in parts]) for label, curve in curves.items()},
        )
