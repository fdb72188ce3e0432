"""Turn settings into a model, using only what is already in memory or installed with the server."""

import gc
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from dashboard.plans.limits import check_size
from dashboard.plans.settings import OWN_RULE, UPLOAD, VERSION_1, Settings
from dashboard.plans.sketch import sketched
from model import AdaptiveDWModel, InputError, Network, load_network
from model.networks import dataset_is_local, parse_network_name

MEETINGS_SUPPLIED = 200
"""A run that can never settle, and has no duration, lasts this many interactions for each agent."""
_LARGE = 20_000


@dataclass(frozen=True)
class Upload:
    """A tab's own network, and the arguments of ``load_network`` that read it."""

    network: Network
    filename: str | None
    options: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Opinions:
    """Initial opinions for one network, and the model's arguments that name their source."""

    values: np.ndarray
    """NaN for an agent whom the option ``missing_opinions`` settles."""
    source: str | None
    options: dict[str, Any] = field(default_factory=dict)
    network: str = UPLOAD
    """The setting of the network that they belong to. They wait while another one is shown."""

    @property
    def title(self) -> str:
        name = self.source or "Your own"
        return f"“{name.removeprefix('attribute:')}”" if name.startswith("attribute:") else name


@dataclass(frozen=True)
class Sources:
    """What a run needs and a link cannot carry."""

    rules: dict[str, Any] = field(default_factory=dict)
    upload: Upload | None = None
    opinions: Opinions | None = None
    fixed: dict[str, Any] = field(default_factory=dict)
    """A notebook's arguments that no control can hold, such as a bound for each agent."""

    def agents(self, settings: Settings) -> int:
        network = self._network(settings.network)
        name = parse_network_name(network) if isinstance(network, str) else None
        return name.nodes if name else load_network(network).node_count

    def whole_network(self, settings: Settings) -> Network:
        """The agents for whom opinions are read, with any who would be left out for having none."""
        return load_network(self._network(settings.network), seed=0)

    def opinions_for(self, settings: Settings) -> Opinions | None:
        return self.opinions if self.opinions and self.opinions.network == settings.network else None

    def supplied(self, *runs: Settings) -> dict[str, Any]:
        """What the page adds so that these runs end, and end together."""
        first = runs[0]
        if first["duration"] is not None:
            return {}
        if all(run.known.can_settle(stage) for run in runs for stage in run.stages()):
            return {}
        per_meeting = 1 if all(run["selection"] == "everyone" for run in runs) else self.agents(first)
        return {"duration": min(MEETINGS_SUPPLIED * per_meeting, first["max_interactions"])}

    def parameters(self, settings: Settings) -> dict[str, Any]:
        """The model's parameters. It warns of an idle one, unless the first release let that pass."""
        idle = set.intersection(*(set(settings.known.idle(stage)) for stage in settings.stages()))
        old = settings.known.idle({name: settings[name] for name in VERSION_1})
        kept = {
            name: value
            for name, value in settings.parameters.items()
            if name in old.keys() & VERSION_1 or name not in idle
        }
        return kept | self.supplied(settings)

    def arguments(self, settings: Settings) -> dict[str, Any]:
        """The model's arguments. Two runs with one seed have the same graph and the same opinions."""
        arguments = self.parameters(settings)
        for name, value in arguments.items():
            if settings.known.parameters[name].kind == "rule":
                arguments[name] = self._rule(name, value)
        arguments |= {"network": self._network(settings.network), "variations": settings.known}
        if settings.opinions == UPLOAD and self.opinions:
            arguments["missing_opinions"] = self.opinions.options.get("missing_opinions")
        return arguments | {"initial_opinions": self._opinions(settings), "rng": settings.seed} | self.fixed

    def build(self, settings: Settings) -> AdaptiveDWModel:
        """A model at t = 0."""
        model = AdaptiveDWModel(**self.arguments(settings))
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

    def _opinions(self, settings: Settings) -> np.ndarray | str | None:
        kind, _, digits = settings.opinions.partition(":")
        if kind == "sketch":
            return sketched(digits, self.agents(settings), settings.seed)
        if kind != UPLOAD:
            return None if settings.opinions == "uniform" else settings.opinions
        if (opinions := self.opinions_for(settings)) is None:
            raise InputError("No initial opinions have been uploaded in this tab. Upload them first.")
        return opinions.values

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
