"""The page's controls as data. Those of the model's parameters follow from their declarations."""

from typing import Any

from agents.declarations import Parameter
from dashboard.inputs.uploads import read_options
from dashboard.lessons import CARDS
from dashboard.plans import limits
from dashboard.plans.axes import choices_of, slider_range
from dashboard.plans.settings import OWN_RULE, Settings, optional_variations
from dashboard.plans.sketch import BARS
from dashboard.plans.switches import title_of
from dashboard.views.links import labels_of, worded
from dashboard.words.terms import PAPER, TERMS
from model.networks import dataset_is_local
from model.networks.names import DATASET_SIZES, FIELDS

_OPINIONS = {
    "uniform": "Evenly spread",
    "normal:0.5:0.15": "Mostly moderate",
    "camps:2:0.08": "Two camps",
    "camps:3:0.05": "Three camps",
    "beta:0.4:0.4": "Mostly extreme",
    "communities:0.08": "By community",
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


def describe_page(settings: Settings, rules: dict[str, Any]) -> dict[str, Any]:
    """Everything that the browser needs once, to build its panels."""
    offered = settings.offered
    optional = optional_variations(offered)
    core = {name: one for name, one in offered.parameters.items() if offered.owners[name] not in optional}
    learning = [name for name in core if name in offered.baseline]
    first = [name for name, one in core.items() if one.live and slider_range(one) and name not in learning]
    rest = [name for name in core if name not in first + learning]
    controls = {name: _control(settings, one, rules.get(name)) for name, one in offered.parameters.items()}
    return {
        "controls": controls | _own_controls(settings),
        "first": first,
        "folds": [
            {"title": "How ties learn", "controls": learning},
            {"title": "More settings", "controls": ["seed", *rest]},
        ],
        "variations": [
            {
                "name": variation.__name__,
                "title": title_of(variation),
                "help": variation.summary(),
                "controls": list(variation.declared(Parameter)),
            }
            for variation in optional
        ],
        "measures": [
            {"name": name, "label": one.label, "help": one.help}
            for name, one in offered.measures.items()
            if one.kind != "text"
        ],
        "networks": [_network(name, *words) for name, words in _NETWORKS.items()],
        "read_options": read_options(),
        "cards": [card.describe() for card in CARDS.values()],
        "terms": TERMS,
        "paper": PAPER,
        "sketch_bars": BARS,
        "max_upload_bytes": limits.MAX_UPLOAD_BYTES,
    }


def network_title(name: str) -> str | None:
    """What the menu calls the network ``name``, if it is on the menu."""
    titles = {example.partition(":")[0]: label for example, (label, _) in _NETWORKS.items()}
    return titles.get(name.partition(":")[0])


def sentence(words: str, settings: Settings) -> str:
    """A declaration's line, as the page shows it."""
    words = worded(words, settings)
    return words and f"{words[0].upper()}{words[1:].removesuffix('.')}."


def _control(settings: Settings, parameter: Parameter, own_rule: Any) -> dict[str, Any]:
    choices = choices_of(parameter) | ({OWN_RULE: f"Your rule: {own_rule.name}"} if own_rule else {})
    return {
        "name": parameter.name,
        "label": parameter.label,
        "symbol": parameter.symbol if len(parameter.symbol) < 3 else "",
        "help": sentence(parameter.help, settings),
        "default": parameter.plain(settings.default(parameter.name)),
        "range": slider_range(parameter),
        "options": _options(choices) or None,
        "free": parameter.kind == "distribution",
        "numeric": parameter.kind in ("number", "count") and parameter.low >= 0,
    }


def _own_controls(settings: Settings) -> dict[str, Any]:
    labels = labels_of(settings.offered)
    axes = {name: one.label for name, one in settings.offered.parameters.items()}
    controls: dict[str, dict[str, Any]] = {
        "opinions": {"help": "What the agents think before they meet.", "options": _options(_OPINIONS)},
        "seed": {"help": "The same seed gives the same run.", "numeric": True},
        "axis": {"help": "The setting that changes from left to right.", "options": _options(axes)},
        "span": {"help": ""},
        "repeats": {"help": "", "numeric": True},
        "against": {"help": "Both sides start from the same people."},
    }
    return {
        name: {"name": name, "label": labels[name], "default": settings.default(name), **control}
        for name, control in controls.items()
    }


def _options(choices: dict[Any, str]) -> list[tuple[str, str]]:
    """As JavaScript writes each value."""
    return [
        (str(value).lower() if isinstance(value, bool) else value, text) for value, text in choices.items()
    ]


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
