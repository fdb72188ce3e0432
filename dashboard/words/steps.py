"""One interaction in plain words, with its own numbers."""

from typing import Any, NamedTuple

from agents.variations.softness import chance_of_listening
from dashboard.words.gatherings import explain_gathering
from model import AdaptiveDWModel, Rule
from model.adaptive_dw import Interaction, Interruption
from model.gatherings import Gathering


class Listener(NamedTuple):
    """One of the two agents, as it was before they met."""

    bound: float
    compromise: float


def explain(model: AdaptiveDWModel, *, briefly: bool) -> tuple[Any, dict[str, Any]]:
    """Do one interaction. Returns it, with the agents to highlight and a heading and words for each part."""
    chances, bounds = model.scheduler.probabilities(), model.end_bounds().copy()
    edges = model.edges.copy()
    event = model.interact()
    if isinstance(event, Gathering):
        return event, explain_gathering(model, event, edges)
    if not isinstance(event, Interaction):
        return event, _interruption(model, event)
    agents = [int(event.first), int(event.second)]
    ends = dict(zip(edges[event.edge].tolist(), bounds[event.edge].tolist(), strict=True))
    pair = [Listener(ends[agent], model.node_agents[agent].compromise) for agent in agents]
    if briefly:
        return event, {"agents": agents, "parts": _briefly(event, pair[0].bound)}
    before, after = set(agents), set(model.edges[event.edge].tolist())
    parts = [
        _pick(model, event, chances[event.edge]),
        _compare(model, event, pair),
        _opinions(model, event, pair),
        _weights(model, event) if before == after else _moved(model, before, after),
    ]
    return event, {"agents": agents, "parts": parts}


def _briefly(step: Interaction, bound: float) -> list[tuple[str, str]]:
    """For the guided start, which has no formulas."""
    gap = f"They were {abs(step.opinions_before[0] - step.opinions_before[1]):.2f} apart, and c is {bound:g}."
    if not step.compromised:
        return [("Too far apart", gap), ("Nobody moves", "Neither one listens.")]
    return [
        ("Close enough", gap),
        ("Both give ground", f"{_moves(step.opinions_before, step.opinions_after, '.2f')}."),
    ]


def _interruption(model: AdaptiveDWModel, event: Interruption | None) -> dict[str, Any]:
    if event is None or event.agent < 0:
        return {"agents": [], "parts": [("No meeting", "A variation acted instead, and nobody moved.")]}
    label, before, after = model.network.labels[event.agent], event.opinion_before, event.opinion_after
    move = f"stays at {before:.3f}" if before == after else f"moves: {before:.3f} → {after:.3f}"
    cause = model.catalogue.variations
    summary = next((one.summary() for one in cause if one.__name__ == event.cause), "A variation acted.")
    return {
        "agents": [int(event.agent)],
        "parts": [("No meeting", summary), (event.cause, f"{label} {move}.")],
    }


def _moved(model: AdaptiveDWModel, before: set[int], after: set[int]) -> tuple[str, str]:
    old, new = (
        " and ".join(str(model.network.labels[agent]) for agent in sorted(pair)) for pair in (before, after)
    )
    return "The tie moves", f"It joined {old}, and now joins {new}."


def _pick(model: AdaptiveDWModel, interaction: Interaction, chance: float) -> tuple[str, str]:
    first, second = (model.network.labels[agent] for agent in (interaction.first, interaction.second))
    if _users_have(model, "choose_tie", "accepts"):
        return "Your variation picks", f"{first} meets {second}."
    odds = f"{100 * chance:.2g}%" if chance < 0.995 else "100%"
    if model.activities is not None:
        return "Pick by activity", f"{first} meets {second}. This pair had a chance of {odds}."
    if model.selection == "similar":
        return "Pick by likeness", f"The feed brings {first} and {second} together, with a chance of {odds}."
    weight = interaction.weights_before[0]
    return (
        "Pick a tie",
        f"{first} meets {second}. Chance z / Σz = {weight:.3g} / {weight / chance:,.4g} = {odds}.",
    )


def _compare(model: AdaptiveDWModel, interaction: Interaction, pair: list[Listener]) -> tuple[str, str]:
    first, second = interaction.opinions_before
    gap, bound = abs(first - second), pair[0].bound
    verdict = "Someone listens" if interaction.compromised else "Nobody listens"
    if _users_have(model, "distance", "is_compromise"):
        return verdict, f"Their opinions are {gap:.3f} apart, and your variation decides."
    if model.run_state.settings.is_soft:
        bound = max(one.bound for one in pair)
        chance = chance_of_listening(gap, bound, model.run_state.settings["softness"])
        odds = f": a chance of {chance:.0%} to listen" * (bound > 0)
        return verdict, f"Gap {gap:.3f}, against a soft bound of {bound:.3g}{odds}."
    if bound != pair[1].bound:
        heading = ("Too far apart", "Only one listens", "Close enough")[sum(gap < one.bound for one in pair)]
        return heading, f"Gap {gap:.3f}, against their own bounds of {bound:.3g} and {pair[1].bound:.3g}."
    # Rounding must not show a gap that seems to be on the wrong side of c.
    shown = _digits(interaction)
    digits = next((d for d in range(shown, 17) if (round(gap, d) < bound) == (gap < bound)), 17)
    name = "c =" if bound == model.confidence_bound else "their bound,"
    heading, relation = ("Close enough", "<") if gap < bound else ("Too far apart", "≥")
    return (
        heading,
        f"Gap |{first:.{shown}f} − {second:.{shown}f}| = {gap:.{digits}f} {relation} {name} {bound:g}.",
    )


def _opinions(model: AdaptiveDWModel, interaction: Interaction, pair: list[Listener]) -> tuple[str, str]:
    moves = _moves(interaction.opinions_before, interaction.opinions_after, f".{_digits(interaction)}f")
    if _rule_name(model.opinion_rule) != "paper":
        return "Your opinion rule", f"{moves}."
    (one, other), (first, second) = interaction.opinions_before, interaction.opinions_after
    if abs(first - second) > abs(one - other):
        return "They move apart", f"{moves}."
    if interaction.compromised:
        alike = pair[0] == pair[1] and not model.catalogue.user_variations
        return (
            ("They compromise", f"By μ = {pair[0].compromise:g} × gap: {moves}.")
            if alike
            else ("They move", f"{moves}.")
        )
    if (one, other) != (first, second):
        return "They move", f"{moves}."
    return "Nobody moves", f"Their opinions stay at {first:.3f} and {second:.3f}."


def _weights(model: AdaptiveDWModel, interaction: Interaction) -> tuple[str, str]:
    before, after = interaction.weights_before, interaction.weights_after
    rule = _rule_name(model.weight_rule)
    if rule not in ("paper", "engagement") or _users_have(model, "weigh"):
        return "Your weight rule", f"{_moves(before, after, '.3g')}."
    if (rule, model.reinforcement, model.decay) == ("paper", 0, 1):
        return "Nothing adapts", "In the baseline, weights never change."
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


def _users_have(model: AdaptiveDWModel, *hooks: str) -> bool:
    return any(hook in one.hooks() for one in model.catalogue.user_variations for hook in hooks)


def _digits(interaction: Interaction) -> int:
    """Enough decimals for a small gap to show."""
    first, second = interaction.opinions_before
    return 4 if abs(first - second) < 0.01 else 3


def _rule_name(rule: Rule) -> str:
    return "own" if rule.is_custom else rule.name


def _moves(before: tuple[float, ...], after: tuple[float, ...], style: str) -> str:
    return " and ".join(f"{old:{style}} → {new:{style}}" for old, new in zip(before, after, strict=True))
