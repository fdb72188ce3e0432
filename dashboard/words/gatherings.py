"""A group or a round in plain words, with its own numbers."""

from typing import Any

import numpy as np

from dashboard.words.endings import count
from model import AdaptiveDWModel
from model.gatherings import Gathering

MOST_NAMED = 5
MOST_DRAWN = 3000


def explain_gathering(model: AdaptiveDWModel, event: Gathering, edges: np.ndarray) -> dict[str, Any]:
    """The agents and ties to highlight, and the words. ``edges`` are the ties as they were before it."""
    used = edges[event.edges]
    if model.run_state.settings.gathering == "group":
        agents, ties, parts = event.members.tolist(), used, _group(model, event)
    else:
        agents, ties, parts = [], used[event.receptive], _round(event, len(edges))
    moved = int((model.edges[event.edges] != used).any(axis=1).sum())
    heading, words = _weights(event)
    words += f" Then {count(moved, 'tie')} moved to a stranger." * bool(moved)
    spacing = 1 + len(ties) // MOST_DRAWN
    return {"agents": agents, "ties": ties[::spacing].tolist(), "parts": [*parts, (heading, words)]}


def _group(model: AdaptiveDWModel, event: Gathering) -> list[tuple[str, str]]:
    first, second, *others = (str(model.network.labels[agent]) for agent in event.members)
    joined = ", ".join(others) if len(event.members) <= MOST_NAMED else f"{len(others)} more"
    forming = f"{first} meets {second}." + f" Ties drawn by weight bring in {joined}." * bool(others)
    forming += " No other tie leads out." * (len(event.members) < model.run_state.settings["group_size"])

    before, after = event.opinions_before, event.opinions_after
    span = f"Their opinions span {before.max():.3f} − {before.min():.3f} = {event.gap:.3f}"
    if model.run_state.settings.is_soft:
        verdict = ("Some listen" if event.compromised else "Nobody listens", f"{span}. The bound is soft.")
    elif model.is_varied:
        verdict = (
            "Some listen" if event.compromised else "Too far apart",
            f"{span}, against each one's bound.",
        )
    else:
        heading, relation = ("Close enough", "below") if event.compromised else ("Too far apart", "not below")
        verdict = (heading, f"{span}, {relation} c = {model.confidence_bound:g}.")

    moving = ("Nobody moves", "Their opinions stay.")
    if movers := int((before != after).sum()):
        who = "They move" if movers == len(before) else f"{movers} of {len(before)} move{'s' * (movers == 1)}"
        moving = (
            who,
            f"By 2μ of the way to their mean, {before.mean():.3f}. The span is now {np.ptp(after):.3f}.",
        )
    return [("A group forms", forming), verdict, moving]


def _round(event: Gathering, tie_count: int) -> list[tuple[str, str]]:
    used, steps = len(event.edges), np.abs(event.opinions_after - event.opinions_before)
    ties = "Every tie is used."
    if used < tie_count:
        ties = f"Each tie is used with the chance z / max z: this time {used:,} of {tie_count:,}."
    moving = ("Nobody moves", "Their opinions stay.")
    if movers := int((steps > 1e-12).sum()):
        moving = (
            f"{count(movers, 'agent')} move{'s' * (movers == 1)}",
            f"Each to the mean of itself and those it hears. The longest step is {steps.max():.2g}.",
        )
    heard = f"Someone listens over {count(int(event.receptive.sum()), 'used tie')}, drawn in bold."
    return [("All meet at once", ties), ("Who listens", heard), moving]


def _weights(event: Gathering) -> tuple[str, str]:
    change = event.weights_after - event.weights_before
    if not change.any():
        return "Nothing adapts", "No weight changes."
    stronger, weaker = int((change > 0).sum()), int((change < 0).sum())
    return "The used ties adapt", f"Stronger: {stronger:,}. Weaker: {weaker:,}."
