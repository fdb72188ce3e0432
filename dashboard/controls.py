"""The page's controls as data: each one's plain name, symbol and line of help."""

from dataclasses import asdict, fields
from typing import Any

from dashboard import limits
from dashboard.lessons import LESSONS
from dashboard.settings import LIVE, OWN_RULE, Settings
from model.networks import ReadOptions, dataset_is_local
from model.networks.names import DATASET_SIZES, FIELDS
from model.parameters import PARAMETERS

_SLIDERS = {
    "confidence_bound": ("Confidence bound", "Agents listen only when closer than this."),
    "compromise": ("Compromise", "The share of the gap that each one moves."),
    "reinforcement": ("Reinforcement", "How much agreeing strengthens a tie."),
    "decay": ("Decay factor", "The share of a tie left after disagreeing."),
    "engagement": ("Engagement", "How much disagreeing strengthens a tie."),
    "initial_weight": ("Initial weight", "The strength that every tie starts with."),
}
_NETWORKS = {
    "er:120:0.08": ("Random network", "Erdős–Rényi: any pair is tied by chance."),
    "complete:60": ("Complete network", "Everyone is tied to everyone."),
    "cycle:100:6": ("Ring (cycle-like)", "Everyone is tied to their k nearest."),
    "sbm:120:0.15:0.01": ("Two communities", "Many ties inside each half, few across."),
    "small-world:100:6:0.1": ("Small world", "A ring with some ties rewired at random."),
    "scale-free:150:3": ("Scale-free", "A few hubs hold many of the ties."),
    "karate": ("Karate club", "Zachary's 34 club members (1977)."),
    "lesmis": ("Les Misérables", "Characters who share a chapter (Knuth)."),
    "florentine": ("Florentine families", "Marriages among 15 families (Padgett)."),
    "netscience": ("NetScience", "Co-authors in network science (Newman)."),
    **{
        name: (f"Facebook: {name.title()}", "From Traud, Mucha and Porter's Facebook100.")
        for name in DATASET_SIZES
        if name != "netscience"
    },
}
_FIELD_NAMES = {
    "N": "Agents",
    "k": "Degree",
    "m": "New ties",
    "p_in": "Inside",
    "p_out": "Across",
    "p": "Chance",
}


def describe_page(rules: dict[str, Any]) -> dict[str, Any]:
    """Everything that the browser needs once, to build its panels."""
    return {
        "controls": [control | {"live": control["name"] in LIVE} for control in _controls(rules)],
        "defaults": asdict(Settings()),
        "networks": [_network(name, *words) for name, words in _NETWORKS.items()],
        "read_options": [{"name": option.name, **option.metadata} for option in fields(ReadOptions)],
        "lessons": [asdict(lesson) for lesson in LESSONS],
        "max_upload_bytes": limits.MAX_UPLOAD_BYTES,
    }


def network_title(name: str) -> str | None:
    """What the menu calls the network ``name``, if it is on the menu."""
    titles = {example.partition(":")[0]: label for example, (label, _) in _NETWORKS.items()}
    return titles.get(name.partition(":")[0])


def _controls(rules: dict[str, Any]) -> list[dict[str, Any]]:
    own = {name: {OWN_RULE: f"Your rule: {rule.name}"} for name, rule in rules.items()}
    weight_rules = {
        "paper": "The paper's rule",
        "engagement": "Engagement feed",
        **own.get("weight_rule", {}),
    }
    spreads = {
        "equal": "All equal to z₀",
        "uniform": "Uniform",
        "exponential": "Exponential",
        "pareto": "Pareto",
        "network": "The network's own",
    }
    selections = {"edge": "A tie, by its weight", "node": "Agents, by activity"}
    controls = [
        *(_slider(name, *words) for name, words in _SLIDERS.items()),
        _control("seed", "Seed", "The same seed gives the same run.", "main"),
        _control(
            "weight_rule", "Ties adapt", "In a feed, quarrels strengthen ties too.", options=weight_rules
        ),
        _control("selection", "Who meets", "What is drawn for each interaction.", options=selections),
        _control(
            "weight_distribution", "Initial weights", "Unequal ones are scaled into (0, 1].", options=spreads
        ),
        _control("tolerance", "Tolerance", "Stop when every cluster is narrower than this."),
        _control("max_interactions", "Time limit", "Give up after this many interactions."),
    ]
    if "opinion_rule" in own:
        choices = {"paper": "Bounded confidence", **own["opinion_rule"]}
        controls.append(_control("opinion_rule", "Opinions move", "What a meeting does.", options=choices))
    return controls


def _control(name: str, label: str, help: str, group: str = "more", **extra: Any) -> dict[str, Any]:
    return {"name": name, "label": label, "help": help, "group": group, **extra}


def _slider(name: str, label: str, help: str) -> dict[str, Any]:
    parameter = PARAMETERS[name]
    low = 0 if parameter.zero_allowed else 0.01
    return _control(name, label, help, "main", symbol=parameter.symbol, range=[low, parameter.high])


def _network(name: str, label: str, help: str) -> dict[str, Any]:
    kind = name.partition(":")[0]
    return {
        "kind": kind,
        "example": name,
        "label": label,
        "help": help,
        "fields": [{"symbol": field, "label": _FIELD_NAMES[field]} for field in FIELDS.get(kind, ())],
        "available": kind not in DATASET_SIZES or dataset_is_local(kind),
    }
