"""Turn settings into a model, using only what is already in memory or installed with the server."""

import gc
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dashboard.limits import check_size
from dashboard.settings import OWN_RULE, UPLOAD, Settings
from model import AdaptiveDWModel, InputError, Network, load_network
from model.networks import dataset_is_local, parse_network_name
from model.parameters import BASELINE, PARAMETERS

MODEL_SETTINGS = (*PARAMETERS, "max_interactions", "weight_distribution", "selection")
RULE_SETTINGS = ("weight_rule", "opinion_rule")
_LARGE = 20_000


@dataclass(frozen=True)
class Upload:
    """A tab's own network, and how it was read."""

    network: Network
    filename: str | None
    options: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Opinions:
    """Initial opinions for one network, and the ``initial_opinions`` argument that names their source."""

    values: np.ndarray
    source: str


@dataclass(frozen=True)
class Sources:
    """What a run needs and a link cannot carry."""

    rules: dict[str, Any] = field(default_factory=dict)
    upload: Upload | None = None
    opinions: Opinions | None = None

    def build(self, settings: Settings, *, baseline: bool = False) -> AdaptiveDWModel:
        """A model at t = 0. The baseline has the same seeds, and so the same graph and opinions."""
        arguments = {name: getattr(settings, name) for name in MODEL_SETTINGS}
        arguments |= {name: self._rule(name, getattr(settings, name)) for name in RULE_SETTINGS}
        model = AdaptiveDWModel(
            network=self._network(settings.network),
            initial_opinions=self._opinions(settings.opinions),
            rng=settings.seed,
            **(arguments | BASELINE if baseline else arguments),
        )
        if model.network.edge_count > _LARGE:
            gc.collect()  # dropped models are reference cycles, and Python does not know how much they weigh
        return model

    def _rule(self, name: str, choice: str) -> Any:
        if choice != OWN_RULE:
            return choice
        if name not in self.rules:
            raise InputError(
                f"This server has no {name.replace('_', ' ')} of its own. "
                f"Start it with --{name.replace('_', '-')} FILE.py:FUNCTION."
            )
        return self.rules[name]

    def _opinions(self, choice: str) -> np.ndarray | None:
        if choice != UPLOAD:
            return None
        if self.opinions is None:
            raise InputError("No initial opinions have been uploaded in this tab. Upload them first.")
        return self.opinions.values

    def _network(self, name: str) -> Network | str:
        if name == UPLOAD:
            if self.upload is None:
                raise InputError("No network has been uploaded in this tab. Upload a file first.")
            check_size(
                self.upload.network.name, self.upload.network.node_count, self.upload.network.edge_count
            )
            return self.upload.network
        parsed = parse_network_name(name)
        if parsed is None or not parsed.is_dataset:
            return name
        if not dataset_is_local(name):
            raise InputError(
                f"The data set {name} is not on the server, and the page never downloads. "
                f"Fetch it there once with: python batch.py inspect {name}"
            )
        return load_network(name, download=False)
