"""Turn the model's arguments into a run at t = 0."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from agents.declarations import Flag
from model.catalogue import Catalogue
from model.changes import Change, settings_over_time
from model.crowd.engine import CrowdEngine
from model.crowd.run import CrowdRun
from model.engine.hooks import hooks_of
from model.errors import InputError
from model.initial import starting_opinions, steps_notes
from model.meetings import read_contacts
from model.networks import Network, load_network
from model.run import Run
from model.settings import Settings
from model.state.tables import check_tie_attributes
from model.stepping import Engine

__all__ = ["LOG_MEETINGS", "Start", "start_run", "with_full_names"]

LOG_MEETINGS = Flag()
LOG_MEETINGS.name = "log_meetings"

_READING = ("opinion_scale", "opinion_column", "opinion_rows", "missing_opinions")


class Start(NamedTuple):
    engine: Engine
    notes: list[str]
    changes: tuple[Change, ...]
    measure_names: tuple[str, ...]
    arguments: dict[str, Any]
    """With the parameters and the seeds, these give the same start again without reading any file."""


def with_full_names(
    given: Mapping[str, Any], declared: Catalogue, defaults: Mapping[str, Any]
) -> dict[str, Any]:
    """``c=0.3`` becomes ``confidence_bound=0.3``. ``defaults`` are the very objects in the signature."""
    full = dict(given)
    for alias in declared.aliases.keys() & given.keys():
        name, value = declared.aliases[alias], full.pop(alias)
        is_given_too = name in given and given[name] is not defaults.get(name, ...)
        if is_given_too and declared.parameters[name].check(given[name]) != value:
            raise InputError(f"{alias} and {name} are two names for one thing. Give one of them.")
        full[name] = value
    return full


def start_run(
    network: Any, settings: Settings, seeds: list[int], initial_opinions: Any, options: Mapping[str, Any]
) -> Start:
    """``options`` are the keywords that were given and are no parameters, such as ``opinion_scale``."""
    network_seed, opinion_seed, interaction_seed = seeds
    if settings["directed"] or not isinstance(network, Network):
        network = load_network(network, seed=network_seed, directed=settings["directed"])
    network = network if settings["directed"] else network.undirected()
    notes = list(network.notes_for(weights_used=settings["weight_distribution"] == "network"))
    if (settings["reinforcement"], settings["decay"]) == (0, 1):
        notes += settings.catalogue.baseline_notes(settings)

    reading = {name: options.get(name) for name in _READING}
    opinions = starting_opinions(initial_opinions, network, opinion_seed, notes, **reading)
    if reading["missing_opinions"] == "drop":
        network, opinions = network.keeping(kept := ~np.isnan(opinions)), opinions[kept]
    if reading["opinion_scale"] is not None:
        notes += steps_notes(opinions, settings["confidence_bound"])
    check_tie_attributes(settings.catalogue.values, network)

    changes: tuple[Change, ...] = options["changes"]
    arguments = {name: options[name] for name in options.keys() - {*_READING, "changes"}}
    arguments |= {"changes": changes} if changes else {}
    arguments |= {
        "network": network,
        "initial_opinions": None if initial_opinions is None else opinions.copy(),
    }

    contacts = None
    if "contacts" in options:
        contacts = read_contacts(options["contacts"], network, notes, _may_gain_ties(settings, changes))
    kind_of_run, kind_of_engine = (CrowdRun, CrowdEngine) if network.is_crowd else (Run, Engine)
    run = kind_of_run(settings, network, opinions, opinion_seed, interaction_seed, contacts)
    run.is_logging = "log_meetings" in options and LOG_MEETINGS.check(options["log_meetings"])
    return Start(kind_of_engine(run), notes, changes, _measure_names(settings, changes), arguments)


def _measure_names(settings: Settings, changes: tuple[Change, ...]) -> tuple[str, ...]:
    """The model's own, and those of every variation that is on now or that a change switches on."""
    names = settings.catalogue.measures_for(settings, settings.active)
    for stage in settings_over_time(settings.as_dict(), changes) if changes else ():
        names |= settings.catalogue.measures_for(stage)
    return tuple(names)


def _may_gain_ties(settings: Settings, changes: Iterable[Change]) -> bool:
    places = [settings.catalogue.variations.index(type(variation)) for variation in settings.active]
    hooks = (hook for place in places for hook in hooks_of(settings.catalogue, place))
    is_planned = any(change.name in ("tie", "rewiring") for change in changes)
    return is_planned or any(hook.scan.may_use("rewire", "reconnect") for hook in hooks)
