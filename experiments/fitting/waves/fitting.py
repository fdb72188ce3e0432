"""Fit waves of opinions, and say how far the fit can be trusted."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from agents.parameters import Count
from experiments.fitting.common.estimates import SIGNIFICANCE, Estimate, about_undetermined, p_value
from experiments.fitting.common.result import Fit
from experiments.fitting.common.unknowns import BOUND, COMPROMISE, WEIGHT_PARAMETERS, Unknown, split_given
from experiments.fitting.waves.inference import Posterior, chance_of_such_data, infer, interval
from experiments.fitting.waves.panel import Panel
from experiments.fitting.waves.scores import DRIFT, MODEL, STILL, last_wave_chart, prediction_errors
from experiments.fitting.waves.simulations import INTERACTIONS, Simulator, Start, Survey, Table
from experiments.fitting.waves.summaries import quotable, summarise
from experiments.planning.wording import count
from model import AdaptiveDWModel
from model.catalogue import Catalogue
from model.errors import InputError, NoEffectWarning

_PER_AGENT = (0.1, 100)  # the interactions between two waves, unless the user says
_PREDICTIVE_RUNS = 60
_BETTER = 0.95  # the model does better than a rival if its error is under this share of the rival's
_NEARLY = 0.1  # a value this near to the one that switches a mechanism off is no evidence of the mechanism

_BETWEEN_WAVES = Count(None, 1)
_BETWEEN_WAVES.__set_name__(Count, INTERACTIONS)


def simulator_for(
    panel: Panel, spacing: np.ndarray, given: Mapping[str, Any], declared: Catalogue
) -> Simulator:
    """The paper's five parameters and the time are fitted unless held, and others if given a range."""
    ranges, held = split_given(given, declared.parameters | {INTERACTIONS: _BETWEEN_WAVES})
    for name in (
        name for name in (*ranges, *held) if name != INTERACTIONS and declared.parameters[name].stopping
    ):
        raise InputError(
            f"A fit decides when its runs end, so leave {name} out. The time between waves is interactions."
        )
    nodes = panel.network.node_count
    usual = {
        name: Unknown.anywhere(declared.parameters[name]) for name in (BOUND, COMPROMISE, *WEIGHT_PARAMETERS)
    }
    fewest, most = (max(round(each * nodes), 1) for each in _PER_AGENT)
    usual[INTERACTIONS] = Unknown(_BETWEEN_WAVES, fewest, most, by_factors=True)
    unknowns = {name: one for name, one in usual.items() if name not in held} | ranges

    middle = held | {name: one.usable(one.value_at(0.5)) for name, one in unknowns.items()}
    middle["duration"] = middle.pop(INTERACTIONS)
    for name, reason in declared.idle(declared.check(middle)).items():
        if name in ranges:
            raise InputError(f"{name} cannot be fitted, since it has no effect: {reason}.")
        unknowns.pop(name, None)
    if not unknowns:
        raise InputError("Every parameter is held, so there is nothing to fit. Give one of them a range.")
    held |= {"variations": list(declared.user_code)} if declared.user_code else {}
    start = Start(panel.answers[0], panel.same_people)
    return Simulator(panel.network, start, Survey.like(panel, spacing), unknowns, held)


def fit_waves(
    panel: Panel,
    simulator: Simulator,
    table: Table,
    seed: int,
    notes: list[str],
    run_count: int = _PREDICTIVE_RUNS,
) -> Fit:
    """``run_count`` more runs, with values that agree with the data, make the model's prediction."""
    observed = summarise(panel.answers, simulator.survey.edges)
    posterior, rng = infer(table, observed), np.random.default_rng(seed)
    estimates = {
        name: Estimate(one, *one.value_at(np.array(interval(draws))).tolist())
        for (name, one), draws in zip(simulator.unknowns.items(), posterior.draws.T, strict=True)
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NoEffectWarning)  # of a value that a draw has made idle
        runs = np.array([simulator.answers(draw, rng) for draw in posterior.draws[:run_count]])
    scores, chance = prediction_errors(panel, runs), chance_of_such_data(table, observed, posterior)

    people = "the same people" if panel.same_people else "people who are not followed"
    sentences = [
        f"{count(len(table.shares), 'simulation')} on {panel.network.name} were compared with "
        f"{len(panel.answers)} waves of {people}."
    ]
    explains, adaptive = chance >= SIGNIFICANCE, False
    if explains:
        adaptive = _shows_adaptation(estimates)
        sentences += _about_scores(scores)
        if bound := estimates.get(BOUND):
            draws = bound.unknown.value_at(posterior.draws[:, list(estimates).index(BOUND)])
            if doubt := _doubt_about_bound(panel, draws, scores):
                estimates[BOUND] = bound._replace(doubted=True)
                sentences.append(f"The waves do not show a confidence bound, since {doubt}.")
        if estimates.keys() & {"reinforcement", "decay"}:
            sentences.append(
                "Ties that adapt fit the waves better than equal, fixed ties."
                if adaptive
                else "The waves do not show that ties adapt."
            )
    else:
        estimates = {name: one.withdrawn() for name, one in estimates.items()}
        sentences.append(
            f"The model cannot produce these data within the ranges searched ({p_value(chance)}), "
            "so it gives no estimates."
        )
        sentences += [*_about_misfit(panel, table, observed, posterior), *_about_scores(scores)]

    best = {**simulator.held, **{name: one.unknown.usable(one.best) for name, one in estimates.items()}}

    def make_model(**changes: Any) -> AdaptiveDWModel:
        arguments: dict[str, Any] = best | {
            "network": panel.network,
            "initial_opinions": Start(panel.answers[-1], panel.same_people),
        }
        arguments["duration"] = arguments.pop(INTERACTIONS)
        return AdaptiveDWModel(**arguments | changes)

    return Fit(
        estimates,
        {name: value for name, value in simulator.held.items() if name != "variations"},
        [*sentences, *about_undetermined(estimates)],
        [*notes, *panel.notes, *_assumptions(panel)],
        adaptive=adaptive,
        explains=explains,
        make_chart=lambda: last_wave_chart(panel, runs),
        make_model=make_model,
        scores=scores,
    )


def _doubt_about_bound(panel: Panel, draws: np.ndarray, scores: Mapping[str, float]) -> str | None:
    """A bound that few pairs of people exceed acts almost as none."""
    answers = np.nanquantile(panel.answers[0], np.linspace(0, 1, 200))
    gaps = np.abs(answers[:, None] - answers)
    wide = min(np.quantile(gaps, 0.95), (1 - _NEARLY) * gaps.max())
    if np.mean(draws > wide) >= SIGNIFICANCE:
        return "one that almost nobody exceeds fits them too"
    return "a drift predicts them better" if scores[DRIFT] < _BETTER * scores[MODEL] else None


def _shows_adaptation(estimates: Mapping[str, Estimate]) -> bool:
    """Weights never change if δ = 1, and either γ = 0 or z₀ = 1. The intervals must be clear of that."""
    start, gain, decay = map(estimates.get, WEIGHT_PARAMETERS)
    weakens = decay and decay.identified and decay.high < 1 - _NEARLY
    strengthens = gain and gain.identified and gain.low > _NEARLY and not (start and start.high > 1 - _NEARLY)
    return bool(weakens or strengthens)


def _about_scores(scores: Mapping[str, float]) -> list[str]:
    rivals = {STILL: "supposing that nothing changes", DRIFT: "a drift to the mean"}
    unbeaten = [words for name, words in rivals.items() if not scores[MODEL] < _BETTER * scores[name]]
    return [
        f"In predicting the later waves from the first, the model's error is {scores[MODEL]:.3f}, against "
        f"{scores[STILL]:.3f} if nothing changes and {scores[DRIFT]:.3f} for a drift to the mean.",
        f"So it does no better than {' or '.join(unbeaten)}." if unbeaten else "So it does better than both.",
    ]


def _about_misfit(panel: Panel, table: Table, observed: np.ndarray, posterior: Posterior) -> list[str]:
    """Quote the plain summary that lies furthest outside those of the most similar simulations."""
    similar = table.summaries[posterior.nearest[: len(posterior.draws)]]
    low, high = similar.min(axis=0), similar.max(axis=0)
    outside = np.maximum(low - observed, observed - high) / (high - low + 0.01)
    words = quotable(len(observed), len(panel.answers), panel.same_people)
    place = max(words, key=lambda place: outside[place])
    shown = [f"{round(values[place], 3) + 0:.3f}" for values in (observed, low, high)]
    return [
        f"For example, between waves {words[place]} {shown[0]}; "
        f"the most similar simulations give {shown[1]} to {shown[2]}."
    ] * bool(outside[place] > 0.05)


def _assumptions(panel: Panel) -> list[str]:
    notes = ["Every run starts at the first wave, with equal weights. Answers are taken to have no error."]
    if gaps := int(np.isnan(panel.answers[0]).sum()):
        notes.append(
            f"In each run, {count(gaps, 'agent')} with no first answer got one drawn from the others'."
        )
    if (levels := panel.levels) is not None:
        notes.append(f"Simulated answers are rounded to {len(levels)} levels, as the real ones are.")
    return notes
