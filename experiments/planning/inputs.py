"""Load a sweep's code and per-agent values once, name them, and pack them for workers that share no files."""

import os
import pickle
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from agents.declarations import Parameter
from experiments.planning.contacts import CONTACTS
from experiments.planning.setting import DIRECTED, OPINION_OPTIONS, OPINIONS, VARIATIONS, Setting
from experiments.planning.source import Source
from model.errors import InputError
from model.networks import Network, explain_opinions, parse_network_name
from model.user_code.loading import UserCode, load_code
from model.user_code.rules import load_rule

MEASURE = "measure"


@dataclass
class NetworkInput:
    """One network of a sweep: how workers get it, and what the store records about it."""

    label: str
    source: Source
    facts: dict[str, Any]
    effort: float  # a guess at its runs' cost, relative to other networks'
    nodes: int = 0
    sample: Network | None = None  # the network itself, or one of its random graphs
    notes: list[str] = field(default_factory=list)
    edges: float = 0  # or their expected number


class Inputs:
    """Everything that a sweep reads. ``stored`` is what the folder has on record, by ``input_key``."""

    def __init__(
        self, stored: Mapping[str, Any] | None = None, stored_networks: Collection[str] = ()
    ) -> None:
        self.stored_networks = stored_networks
        self.networks: dict[str, NetworkInput] = {}
        self.records: dict[str, dict[str, Any]] = {}  # about a user's code and values, by ``input_key``
        self.parcels: dict[str, bytes] = {}
        self.attachments: dict[tuple[str, str], Any] = {}  # copies for the store, by kind and name
        self.lengths: dict[str, int] = {}  # of the given values and contacts, by identity
        self.notices: list[str] = []
        self._stored = stored or {}

    def send(self, key: str, value: Any) -> str:
        """Make a parcel of a value."""
        if key not in self.parcels:
            self.parcels[key] = pickle.dumps(value)
        return key

    def parcels_of(self, label: str, setting: Setting) -> dict[str, list[str]]:
        """The parcels that stand for some of the model's arguments in one cell."""
        found = {
            name: [key]
            for name, value in setting.items()
            if isinstance(value, str) and (key := input_key(name, value)) in self.parcels
        }
        if VARIATIONS in setting:
            found[VARIATIONS] = [input_key(VARIATIONS, identity) for identity in setting[VARIATIONS].split()]
        if (directed := input_key(DIRECTED, label)) in self.parcels and setting.get(DIRECTED):
            found["network"] = [directed]
        return found

    def add_rule(self, argument: str, spec: Any) -> str:
        """Load a rule, and return what the tables call it. Ours travel too: a worker's may be edited."""
        rule = load_rule(spec, argument.removesuffix("_rule"))
        if rule.code is None:
            self.send(input_key(argument, rule.identity), rule)
            return rule.identity
        return self._add(argument, rule.code, rule, name=rule.name, source=rule.source)

    def add_code(self, argument: str, spec: Any, what: str) -> str:
        """Load a variation, a generator or a function that draws values, and return its identity."""
        code = load_code(spec, what)
        return self._add(argument, code, code)

    def add_measure(self, name: str, code: UserCode) -> None:
        key = self.send(input_key(MEASURE, name), code)
        self.records[key] = _record(MEASURE, code) | {"column": name}
        self.notices += code.unknown

    def _add(self, argument: str, code: UserCode, value: Any, **facts: Any) -> str:
        identity = self._earlier_name(argument, code) or code.identity
        key = self.send(input_key(argument, identity), value)
        self.records[key] = _record(argument, code) | facts | {"identity": identity, "covers": code.identity}
        self.notices += code.unknown
        return identity

    def _earlier_name(self, argument: str, code: UserCode) -> str | None:
        """A name from an earlier version, which covered less. It stays, now tied to all of the code."""
        for name in (code.released_identity, code.untyped_identity):
            if not (name and (record := self._stored.get(input_key(argument, name)))):
                continue
            if "covers" not in record and name != code.identity:  # version 1.0 digested one file
                self.notices.append(
                    f"This folder's record of {code.name} does not cover the other files and values that it "
                    "reads. They are taken to be unchanged, and are checked from now on."
                )
            if record.get("covers", code.identity) == code.identity or is_untyped_record(record, code):
                return name
        return None

    def add_values(self, parameter: Parameter, spec: Any, network: NetworkInput, reading: Mapping) -> str:
        """Read a value for each agent, and return what the tables call them."""
        values = read_values(parameter, spec, network, reading)
        if reading.get("missing_opinions") == "drop" and np.isnan(values).any():
            raise InputError(
                "missing_opinions 'drop' changes the network, so it takes one source of opinions. "
                "Run each source as a sweep of its own, or choose mean or draw."
            )
        return self._add_data(parameter.name, spec, values)

    def add_contacts(self, spec: Any, network: NetworkInput, may_gain_ties: bool) -> str:
        """Read who meets, as pairs of node numbers, and return what the tables call them."""
        from model.meetings import read_contacts

        name = parse_network_name(network.label) if network.facts["origin"] == "name" else None
        if network.facts["origin"] == "generator" or (name and name.is_random):
            raise InputError(
                f"{network.label} is drawn at random, so it may lack the ties of given contacts. "
                "Give the network on which they met."
            )
        if network.sample is None:  # a dry run opens no data set
            return self._add_data(CONTACTS, spec, np.zeros((0, 2), int))
        return self._add_data(
            CONTACTS, spec, read_contacts(spec, network.sample, network.notes, may_gain_ties)
        )

    def _add_data(self, argument: str, spec: Any, values: np.ndarray) -> str:
        is_text = isinstance(spec, str | os.PathLike)
        name = (
            "values" if not is_text else str(spec) if str(spec).startswith("attribute:") else Path(spec).name
        )
        identity = f"{name}@{digest_of(values)}"
        key = self.send(input_key(argument, identity), values)
        self.records[key] = {"argument": argument, "name": name, "identity": identity, "data": True}
        self.attachments["values", key] = values
        self.lengths[identity] = len(values)
        return identity


def input_key(argument: str, identity: str) -> str:
    """Name a user's code or values, which could serve as more than one argument."""
    return f"{argument} {identity}"


def is_untyped_record(record: Mapping[str, Any], code: UserCode) -> bool:
    """Whether version 1.1 wrote this of the code, whose text shows that its types for Numba are the same."""
    if record.get("covers", record["identity"]) != code.untyped_identity:
        return False
    own, *others = code.sources.values() or [""]
    # A rule's record has only the rule's own lines of its file.
    has_own = bool(code.file) or (own != "" and own == record["source"])
    return has_own and set(others) == set(record["other_sources"].values())


def digest_of(values: np.ndarray) -> str:
    return sha256(values.astype("<f8").tobytes()).hexdigest()[:16]


def _record(argument: str, code: UserCode) -> dict[str, Any]:
    source, *others = code.sources.items() or [("", "")]
    return {
        "argument": argument,
        "name": code.name,
        "identity": code.identity,
        "file": code.file and without_home(code.file),
        "source": source[1],
        "other_sources": dict(others),
        "not_covered": list(code.unknown),
    } | ({"untyped": code.untyped_identity} if code.untyped_identity else {})


def without_home(text: str) -> str:
    """Write the user's home folder as ~, since results are shared."""
    home = os.path.expanduser("~")  # noqa: PTH111  (Path.home can raise)
    for folder in sorted({home, os.path.realpath(home)}, key=len, reverse=True):
        if len(Path(folder).parts) > 1:
            text = text.replace(folder + os.sep, "~" + os.sep)
    return text


def read_values(parameter: Parameter, spec: Any, entry: NetworkInput, reading: Mapping) -> np.ndarray:
    """A file, sequence, mapping or attribute as an array in node order."""
    if entry.facts["origin"] == "generator" or (entry.source.graphs != 1 and entry.source.largest_component):
        raise InputError(
            f"{entry.label} may have other nodes in each graph, so given values for {parameter.name} cannot "
            "apply. Use a distribution, or a function of the network."
        )
    if entry.sample is None:  # a dry run opens no data set
        return np.zeros(0)
    options = {
        name: reading[name] for name in OPINION_OPTIONS if name in reading and parameter.name == OPINIONS
    }
    values = _explained(spec, entry, options | {"argument": parameter.name}, reading.get("encoding"))
    for extreme in (np.nanmin(values), np.nanmax(values)):
        if not parameter.low <= extreme <= parameter.high or (
            parameter.above_low and extreme == parameter.low
        ):
            raise InputError(
                f"{parameter.name} has the value {extreme:g}. Each must be in {parameter.interval}."
            )
    return values


def _explained(spec: Any, entry: NetworkInput, options: dict[str, Any], encoding: str | None) -> np.ndarray:
    """The reading options are the network file's, but two files from one computer share a code page."""
    assert entry.sample is not None
    found = None
    try:
        found = explain_opinions(spec, entry.sample, **options)
    except InputError as error:
        if encoding:
            with suppress(InputError):
                found = explain_opinions(spec, entry.sample, encoding=encoding, **options)
        if found is None and "the option " in str(error) and "the option opinion_" not in str(error):
            raise InputError(
                f"{error} A sweep's options are for its network files, so here save the values as a UTF-8 "
                "CSV file of two columns."
            ) from None
        if found is None:
            raise
    entry.notes += found.notes
    return found.values
