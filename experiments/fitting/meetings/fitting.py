"""Fit a log of meetings. Its likelihood is a product of two parts, which share no parameter."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from experiments.fitting.common.estimates import about_undetermined
from experiments.fitting.common.result import Fit
from experiments.fitting.common.unknowns import (
    BOUND,
    COMPROMISE,
    SOFTNESS,
    WEIGHT_PARAMETERS,
    Unknown,
    split_given,
)
from experiments.fitting.meetings.bound import Outcomes
from experiments.fitting.meetings.log import Log
from experiments.fitting.meetings.ties import Ties
from experiments.planning.wording import count
from model import AdaptiveDWModel
from model.catalogue import catalogue
from model.errors import InputError

_OPINION_PARAMETERS = (BOUND, COMPROMISE, SOFTNESS)
_NEW_START = {"network", "initial_opinions", "selection", "weight_distribution"}


def fit_meetings(log: Log, opinions: np.ndarray | None, given: Mapping[str, Any], notes: list[str]) -> Fit:
    """``opinions`` are those before the first meeting, if they are known."""
    unknowns, held = _unknowns(given, has_opinions=opinions is not None)
    ties, network = Ties(log), log.network
    agreed = int(log.compromised.sum())
    sentences = [
        f"The log has {count(len(log.pairs), 'meeting')}, with {count(agreed, 'compromise')}, among "
        f"{count(network.node_count, 'agent')} with {count(network.edge_count, 'tie')}."
    ]
    tie_fit = ties.fit(_among(unknowns, WEIGHT_PARAMETERS), {"initial_weight": 1.0} | held)
    estimates, scores = tie_fit.estimates, tie_fit.scores
    sentences += tie_fit.sentences if estimates else []
    outcomes = bound_fit = None
    if opinions is None:
        notes.append(
            "With the starting opinions, as initial_opinions, the log would also give c, μ and softness."
        )
    else:
        outcomes = Outcomes(log, opinions, _among(unknowns, _OPINION_PARAMETERS), held)
        bound_fit = outcomes.fit()
        estimates, scores = bound_fit.estimates | estimates, scores | bound_fit.scores
        sentences += bound_fit.sentences
    best = held | {name: one.unknown.usable(one.best) for name, one in estimates.items()}
    if not tie_fit.adaptive:  # the model must not have what the log does not show
        best |= {name: value for name, value in catalogue().baseline.items() if name in estimates}
    rule = {"initial_weight": 1.0} | best

    def make_model(**changes: Any) -> AdaptiveDWModel:
        arguments: dict[str, Any] = best | {"network": network}
        if outcomes:
            arguments["initial_opinions"] = outcomes.replay(best[COMPROMISE])[0]
        if changes.get(SOFTNESS, best.get(SOFTNESS)):  # such a run never settles
            arguments["duration"] = len(log.pairs)
        if not tie_fit.adaptive and "initial_weight" in estimates:
            del arguments["initial_weight"]
        model = AdaptiveDWModel(**arguments | changes)
        if outcomes and tie_fit.adaptive and not changes.keys() & _NEW_START:
            model.weights = ties.last_weights(rule)
        return model

    return Fit(
        estimates,
        held,
        [*sentences, *about_undetermined(estimates)],
        [*notes, *log.notes],
        adaptive=tie_fit.adaptive,
        explains=bound_fit is None or bound_fit.explains,
        make_chart=lambda: outcomes.chart(best) if outcomes else ties.chart(rule),
        make_model=make_model,
        scores=scores,
        unexplained=bound_fit.unexplained if bound_fit else None,
    )


def _unknowns(given: Mapping[str, Any], has_opinions: bool) -> tuple[dict[str, Unknown], dict[str, Any]]:
    parameters = catalogue().parameters
    ranges, held = split_given(given, parameters)
    names = (*_OPINION_PARAMETERS * has_opinions, *WEIGHT_PARAMETERS)
    for name in (name for name in (*ranges, *held) if name not in names):
        if name in _OPINION_PARAMETERS:
            raise InputError(
                f"A log says nothing of {name} without the starting opinions. Give initial_opinions too."
            )
        raise InputError(
            f"The likelihood of a log covers the paper's model with a soft bound, and {name} is no part of "
            "that. Leave it out, or fit it to waves of opinions."
        )
    whole = {name: Unknown.anywhere(parameters[name]) for name in names if name not in held}
    if (held.get("reinforcement"), held.get("decay")) == (0, 1) and "initial_weight" not in ranges:
        whole.pop("initial_weight", None)
    if not whole:
        raise InputError("Every parameter is held, so there is nothing to fit. Give one of them a range.")
    return whole | ranges, held


def _among(unknowns: Mapping[str, Unknown], names: tuple[str, ...]) -> dict[str, Unknown]:
    return {name: unknowns[name] for name in names if name in unknowns}
