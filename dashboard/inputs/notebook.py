"""A notebook's arguments as settings. Unlike a browser's, they may be paths, graphs, arrays and code."""

from dataclasses import replace
from typing import Any

import numpy as np

from agents.distributions import parse_distribution
from dashboard.inputs.sources import Opinions, Sources, Upload
from dashboard.inputs.uploads import OPINION_OPTIONS
from dashboard.plans.limits import MAX_CHANGES
from dashboard.plans.settings import OWN_RULE, UPLOAD, Settings, fresh_seed, is_live, offer
from model import AdaptiveDWModel, InputError, load_network, load_rule
from model.changes import read_changes
from model.networks import parse_network_name, resolve_opinions

_PASSED_ON = ("network_seed", "opinion_seed", "interaction_seed", "agent_class")


def first_settings(rules: dict[str, Any], variations: Any) -> Settings:
    """What a tab starts with: a fresh seed, and all the code that the user gave."""
    offered = offer(variations)
    names = ",".join(variation.__name__ for variation in offered.user_variations)
    return Settings(seed=fresh_seed(), variations=names, offered=offered).changed(
        dict.fromkeys(rules, OWN_RULE)
    )


def read_arguments(network: Any, arguments: dict[str, Any]) -> tuple[Settings, Sources]:
    """``arguments`` are those of ``AdaptiveDWModel``, and the page's own settings."""
    values = dict(arguments)
    changes = values.pop("changes", None)
    settings, sources = _read_start(network, values)
    return _with_changes(settings, sources, changes), sources


def _with_changes(settings: Settings, sources: Sources, source: Any) -> Settings:
    """The page numbers its agents, and counts a parameter that is changed at t = 0 as a starting value."""
    changes = read_changes(source, settings.known)
    if len(changes) > MAX_CHANGES:
        raise InputError(f"The page shows a run with at most {MAX_CHANGES} changes.")
    index_of = sources.build(settings).index_of if any(change.is_edit for change in changes) else int
    numbered = []
    for change in changes:
        if change.is_edit:
            agents = [index_of(agent) for agent in change.agents]
            numbered.append(change._replace(value=(*agents, *change.value[len(agents) :])))
        elif change.time == 0:
            settings = settings.changed({change.name: change.value})
        elif is_live(settings, change.name):
            numbered.append(change)
        else:
            raise InputError(f"On the page, {change.name} must stay the same through a run.")
    return replace(settings, changes=tuple(numbered))


def _read_start(network: Any, values: dict[str, Any]) -> tuple[Settings, Sources]:
    if (rng := values.pop("rng", None)) is not None:
        if values.get("seed") is not None:
            raise InputError("seed is another name for rng. Give only one of them.")
        values["seed"] = int(rng.integers(2**32)) if isinstance(rng, np.random.Generator) else rng
    if values.get("seed") is None:
        values.pop("seed", None)
    if values.pop("interactions_per_step", 1) != 1 or values.pop("agent_reporters", None):
        raise InputError(
            "The page has its own speed and history: leave out interactions_per_step and agent_reporters."
        )
    settings = first_settings({}, values.pop("variations", ()))
    fixed = {name: value for name in _PASSED_ON if (value := values.pop(name, None)) is not None}
    rules: dict[str, Any] = {}
    for name in values.keys() & settings.offered.parameters.keys():
        parameter = settings.offered.parameters[name]
        if parameter.kind == "rule":
            rule = load_rule(values[name], name.removesuffix("_rule"))
            values[name] = OWN_RULE if rule.is_custom else rule.name
            rules |= {name: rule} if rule.is_custom else {}
        elif parameter.is_data(values[name]):
            fixed[name] = values.pop(name)
    opinions = values.pop("initial_opinions", None)
    options = {name: value for name in OPINION_OPTIONS if (value := values.pop(name, None)) is not None}
    sources = Sources(rules, fixed=fixed)
    if isinstance(network, str) and parse_network_name(network):
        values["network"] = network
    elif network is not None:
        directed = values.setdefault("directed", getattr(network, "follows", None) is not None)
        seed = values.get("seed", settings.seed)
        loaded = load_network(network(seed) if callable(network) else network, directed=bool(directed))
        sources = replace(sources, upload=Upload(loaded, None, {"directed": True} if directed else {}))
        values["network"] = UPLOAD
    settings = settings.changed(values)
    if isinstance(opinions, str) and parse_distribution(opinions) and not options:
        return settings.changed({"opinions": opinions}), sources
    if opinions is None and not options:
        return settings, sources
    model = AdaptiveDWModel(**sources.arguments(settings) | {"initial_opinions": opinions, **options})
    has_gaps = "missing_opinions" in options
    start = (
        resolve_opinions(opinions, sources.whole_network(settings), **options)
        if has_gaps
        else model.opinions.copy()
    )
    given = Opinions(start, opinions if isinstance(opinions, str) else None, options, settings.network)
    return settings.changed({"opinions": UPLOAD}), replace(sources, opinions=given)
