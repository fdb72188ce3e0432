"""An interaction, and the end of a run, in plain words with their own numbers."""

from typing import Any

from experiments.running.progress import count
from model import AdaptiveDWModel, Rule
from model.adaptive_dw import Interaction


def explain(
    model: AdaptiveDWModel, interaction: Interaction, chance: float, baseline: bool
) -> dict[str, Any]:
    """The two agents to highlight, and a heading and a sentence for each of the four parts of a step."""
    parts = [
        _pick(model, interaction, chance),
        _compare(model, interaction),
        _opinions(model, interaction),
        _weights(model, interaction, baseline),
    ]
    return {"agents": [int(interaction.first), int(interaction.second)], "parts": parts}


def verdict(model: AdaptiveDWModel, measures: dict[str, Any]) -> str | None:
    """How the run ended, or None while it goes on."""
    if model.running:
        return None
    major, minor = measures["major_clusters"], measures["minor_clusters"]
    clusters = count(major, "major cluster") + (f" and {count(minor, 'minor one')}" if minor else "")
    after = f"after {count(model.interactions, 'interaction')}"
    if model.status == "bailed_out" and model.tolerance == 0:
        return f"Time is up: {clusters} {after}."
    if model.status == "bailed_out":
        return f"Not settled: the run reached its limit {after}, with {clusters}."
    if model.status == "stalled":
        return f"Stalled: every weight is 0, so nobody meets any more. It stopped {after}, with {clusters}."
    outcome = {0: "No major cluster", 1: "Consensus"}.get(major, "Fragmentation")
    return f"{outcome}: {clusters if major else count(minor, 'minor cluster')} {after}."


def _pick(model: AdaptiveDWModel, interaction: Interaction, chance: float) -> tuple[str, str]:
    first, second = (model.network.labels[agent] for agent in (interaction.first, interaction.second))
    odds = f"{100 * chance:.2g}%" if chance < 0.995 else "100%"
    if model.activities is not None:
        return "Pick by activity", f"{first} meets {second}. This pair had a chance of {odds}."
    weight = interaction.weights_before[0]
    return (
        "Pick a tie",
        f"{first} meets {second}. Chance z / Σz = {weight:.3g} / {weight / chance:,.4g} = {odds}.",
    )


def _compare(model: AdaptiveDWModel, interaction: Interaction) -> tuple[str, str]:
    first, second = interaction.opinions_before
    gap, bound = abs(first - second), model.confidence_bound
    # Rounding must not show a gap that seems to be on the wrong side of c.
    shown = _digits(interaction)
    digits = next((d for d in range(shown, 17) if (round(gap, d) < bound) == (gap < bound)), 17)
    heading, relation = ("Close enough", "<") if gap < bound else ("Too far apart", "≥")
    return (
        heading,
        f"Gap |{first:.{shown}f} − {second:.{shown}f}| = {gap:.{digits}f} {relation} c = {bound:g}.",
    )


def _opinions(model: AdaptiveDWModel, interaction: Interaction) -> tuple[str, str]:
    moves = _moves(interaction.opinions_before, interaction.opinions_after, f".{_digits(interaction)}f")
    if _rule_name(model.opinion_rule) != "paper":
        return "Your opinion rule", f"{moves}."
    if interaction.compromised:
        return "They compromise", f"By μ = {model.compromise:g} × gap: {moves}."
    first, second = interaction.opinions_after
    return "Nobody moves", f"Their opinions stay at {first:.3f} and {second:.3f}."


def _weights(model: AdaptiveDWModel, interaction: Interaction, baseline: bool) -> tuple[str, str]:
    before, after = interaction.weights_before, interaction.weights_after
    rule = _rule_name(model.weight_rule)
    if baseline:
        return "Nothing adapts", "In the baseline, weights never change."
    if rule not in ("paper", "engagement"):
        return "Your weight rule", f"{_moves(before, after, '.3g')}."
    trend = (sum(after) > sum(before)) - (sum(after) < sum(before))
    if len(before) == 2:
        return f"Activities {('stay', 'rise', 'fall')[trend]}", f"{_moves(before, after, '.3g')}."
    style = ".4g" if before[0] > 0.9 else ".3g"  # near 1, a rise is small
    weight = f"{before[0]:{style}}"
    if interaction.compromised:
        formula = f"z + γ(1 − z) = {weight} + {model.reinforcement:g} × (1 − {weight})"
    elif rule == "engagement":
        formula = f"z + η(1 − z) = {weight} + {model.engagement:g} × (1 − {weight})"
    else:
        formula = f"δz = {model.decay:g} × {weight}"
    return f"The tie {('stays', 'strengthens', 'weakens')[trend]}", f"{formula} = {after[0]:{style}}."


def _digits(interaction: Interaction) -> int:
    """Enough decimals for a small gap to show."""
    first, second = interaction.opinions_before
    return 4 if abs(first - second) < 0.01 else 3


def _rule_name(rule: Rule) -> str:
    return "own" if rule.is_custom else rule.name


def _moves(before: tuple[float, ...], after: tuple[float, ...], style: str) -> str:
    return " and ".join(f"{old:{style}} → {new:{style}}" for old, new in zip(before, after, strict=True))
