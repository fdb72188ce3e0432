"""Make the model of one row, from its parameter set and the parcels that the planner sent."""

import pickle
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from experiments.planning import seeds
from experiments.planning.contacts import CONTACTS
from experiments.planning.networks import generate
from experiments.planning.setting import DIRECTED, FRESH, OPINIONS, PAPER_RULE, VARIATIONS, Setting
from experiments.running.tasks import MEASURES, Slice
from model import AdaptiveDWModel, Network, load_network
from model.catalogue import Catalogue, catalogue
from model.networks.cache import NetworkCache
from model.user_code.loading import UserCode

# Every cell goes through all of its repeats' graphs, which may be more than the model's own cache keeps.
_networks = NetworkCache(max_bytes=2**27, max_entries=2048)


def build_model(piece: Slice, repeat: int, parcels: Mapping[str, bytes]) -> AdaptiveDWModel:
    """The model at its start. One step runs it to its end."""
    source, declared = piece.source, _catalogue(*(parcels[key] for key in piece.inputs.get(VARIATIONS, ())))
    arguments = dict(_arguments(piece.setting, declared))
    for name in arguments.keys() & piece.inputs.keys():
        value = _unpack(parcels[piece.inputs[name][0]])
        if name != VARIATIONS and arguments[name] == piece.setting[name]:
            arguments[name] = value.object if isinstance(value, UserCode) else value
        if piece.setting[name] == PAPER_RULE:  # opening its parcel has shown that ours is as published
            del arguments[name]
    if source.opinions:
        arguments[OPINIONS] = _unpack(parcels[source.opinions])
    if isinstance(given := arguments.get(OPINIONS), np.ndarray) and np.isnan(given).any():
        arguments["missing_opinions"] = "draw"  # the planner has settled the gaps that are not to be drawn
    graph, for_graph, for_opinions = seeds.start_of(source, piece.setting, repeat)
    graph_seed = seeds.network_seed(piece.seed, for_graph, graph)
    network = _network(piece, graph_seed, parcels)
    if CONTACTS in arguments:
        labels = pd.Series(list(network.labels)).to_numpy()
        arguments[CONTACTS] = pd.DataFrame(labels[arguments[CONTACTS]], columns=["first", "second"])
    return AdaptiveDWModel(
        network,
        **arguments,
        interactions_per_step=None,
        log_meetings="meetings" in piece.extras.keep,
        snapshots=piece.extras.snapshots or None,
        network_seed=graph_seed,
        opinion_seed=seeds.opinion_seed(piece.seed, for_opinions, repeat),
        interaction_seed=seeds.interaction_seed(piece.seed, source.identity, piece.setting, repeat, declared),
    )


def measures_of(piece: Slice, parcels: Mapping[str, bytes]) -> dict[str, Any]:
    """The user's measures, by column."""
    keys = piece.inputs.get(MEASURES, ())
    return {name: _unpack(parcels[key]).object for name, key in zip(piece.extras.measures, keys, strict=True)}


@lru_cache(maxsize=64)
def _arguments(setting: Setting, declared: Catalogue) -> dict[str, Any]:
    """A design keeps values that have no effect, which the model would warn of or refuse."""
    arguments = setting.canonical(declared)._asdict()
    arguments.pop(FRESH, None)
    return arguments | {VARIATIONS: declared} if VARIATIONS in arguments else arguments


def _network(piece: Slice, seed: int, parcels: Mapping[str, bytes]) -> Network:
    source, directed = piece.source, bool(piece.setting.get(DIRECTED))
    key = piece.inputs.get("network", [source.parcel])[0]
    sent = _unpack(parcels[key]) if key else None
    if isinstance(sent, Network):
        return sent

    def build() -> Network:
        if sent:
            return generate(sent, seed, source.largest_component, directed)
        return load_network(source.identity, seed=seed, largest_component=source.largest_component)

    return _networks.get((source, seed, directed), build)


@lru_cache(maxsize=16)
def _catalogue(*parcels: bytes) -> Catalogue:
    return catalogue([_unpack(parcel) for parcel in parcels])


@lru_cache(maxsize=64)
def _unpack(parcel: bytes) -> Any:
    """Open what the planner sent, once: a network, code, or a value for each agent."""
    return pickle.loads(parcel)
