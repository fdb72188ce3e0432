"""Load again the inputs of stored runs. Code in a folder is a record, and is never run."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from experiments.planning.extras import EXPLAINING, explaining_measure
from experiments.planning.inputs import MEASURE, Inputs, NetworkInput, input_key, is_untyped_record
from experiments.planning.networks import guess_effort, send_network
from experiments.planning.plan import Cell
from experiments.planning.setting import DIRECTED, OPINIONS, VARIATIONS, parameters_of
from experiments.planning.source import Source, unpack
from experiments.storage.folder import inputs_for
from experiments.storage.store import INPUT, Store, StoredCell
from model.catalogue import catalogue
from model.errors import InputError
from model.networks import load_network, parse_network_name
from model.user_code.loading import UserCode, load_code
from model.version import STREAM_VERSION


class Recall:
    """Loads the inputs of stored cells. ``moved`` says where code is now, by argument or under "code".

    With ``trusting``, a function that had no file, and so has no text to match, is taken on its name.
    """

    def __init__(self, store: Store, moved: Mapping[str, Sequence[str]], trusting: bool = False) -> None:
        self._store, self._moved, self._trusting = store, moved, trusting
        self._records, self._networks = store.facts(INPUT), store.facts("network")
        self._loaded: set[tuple[str, str]] = set()
        self.inputs: Inputs = inputs_for(store)

    def cell(self, cell: StoredCell, repeats: Sequence[int]) -> Cell:
        """A stored cell, with everything loaded that a worker needs for it."""
        for name, value in cell.setting.items():
            for identity in value.split() if name == VARIATIONS else [value] * isinstance(value, str):
                if (name, identity) not in self._loaded:
                    self._loaded.add((name, identity))
                    self._load(name, identity)
        if cell.network not in self.inputs.networks:
            self.inputs.networks[cell.network] = self._network(cell.network)
        return Cell(self.inputs.networks[cell.network], cell.setting, repeats)

    def measure(self, name: str) -> UserCode:
        record = self._records[input_key(MEASURE, name)]
        if record["name"] in EXPLAINING and not record["file"]:
            ours = load_code(explaining_measure(record["name"]), MEASURE)
            if ours.identity == record["identity"]:
                return ours
        code = load_code(self._find(record), MEASURE)
        if code.identity != record["identity"] and not is_untyped_record(record, code):
            raise InputError(
                f"The measure {name} has changed since the sweep ran. To measure every run again, give "
                f"--measure FILE.py:{record['name']}."
            )
        return code

    def _load(self, argument: str, identity: str) -> None:
        key, parameter = input_key(argument, identity), parameters_of(catalogue()).get(argument)
        record, is_rule = self._records.get(key), parameter is not None and parameter.kind == "rule"
        name = identity.partition("@")[0]
        if is_rule and parameter and name in parameter.choices and not (record and record["file"]):
            if self.inputs.add_rule(argument, name) != identity:
                raise InputError(
                    f"agents/rules.py is not as it was when the sweep ran with the {argument} {identity}. "
                    "Restore that file."
                )
        elif record and record.get("data"):
            self.inputs.send(key, values := unpack(self._store.attachment("values", key) or b"", key))
            self.inputs.lengths[identity] = len(values)
        elif record:
            spec, what = (
                self._find(record),
                "variation" if argument == VARIATIONS else f"function for {argument}",
            )
            found = (
                self.inputs.add_rule(argument, spec)
                if is_rule
                else self.inputs.add_code(argument, spec, what)
            )
            if found != identity and (record["file"] or not self._trusting):
                raise InputError(f"{spec} has changed since the sweep ran. {_remedy(record)}")
            self.inputs.parcels[key] = self.inputs.parcels[input_key(argument, found)]

    def _find(self, record: dict[str, Any]) -> str:
        """The file that the user names, or else the one that the sweep was given."""
        name, meant = record["name"], [str(spec) for spec in self._moved.get(record["argument"], ())]
        given = [*meant, *map(str, self._moved.get("code", ()))]
        named = [spec for spec in given if spec.endswith(f":{name}")]
        files = [spec for spec in given if spec.lower().endswith(".py")]
        files.sort(key=lambda spec: Path(spec).name != Path(record["file"] or "").name)
        if not record["file"] and not named and len(meant) == 1:
            return meant[0]
        recorded = (
            [f"{record['file']}:{name}"]
            if record["file"] and Path(record["file"]).expanduser().is_file()
            else []
        )
        if candidates := [*named, *(f"{file}:{name}" for file in files), *recorded]:
            return candidates[0]
        raise InputError(f"The sweep used {record['identity']}, whose file is not here. {_remedy(record)}")

    def _network(self, label: str) -> NetworkInput:
        facts, inputs = self._networks[label], self.inputs
        source = Source(label, facts["graphs"], None, facts["largest_component"])
        entry = NetworkInput(label, source, dict(facts), 1e5, facts.get("nodes", 0))
        if copy := self._store.attachment("network", label):
            network = inputs.attachments["network", label] = unpack(copy, label)
            entry.source = source._replace(identity=f"fingerprint {facts['fingerprint']}")
            entry.effort = guess_effort(network.node_count, network.edge_count)
            send_network(inputs, entry, network)
        elif facts["origin"] == "generator":
            self._load("network", label)
            entry.source = source._replace(parcel=input_key("network", label))
        elif name := parse_network_name(label):
            entry.effort, entry.nodes = guess_effort(name.nodes, name.expected_edges, name), name.nodes
            entry.edges = 0 if name.is_crowd else name.expected_edges
            if (
                name.is_dataset
                and send_network(inputs, entry, load_network(label)).fingerprint != facts["fingerprint"]
            ):
                raise InputError(
                    f"This computer's {label} differs from the sweep's. Use the file that the sweep used."
                )
        if copy := self._store.attachment(DIRECTED, label):
            inputs.send(input_key(DIRECTED, label), unpack(copy, label))
        if copy := self._store.attachment("opinions", label):
            entry.source = entry.source._replace(opinions=inputs.send(facts[OPINIONS], unpack(copy, label)))
        return entry


def check_stream(store: Store) -> None:
    """Refuse to run again what another random stream gave."""
    if (used := store.facts("sweep")["stream_version"]) != STREAM_VERSION:
        raise InputError(
            f"This sweep used random stream {used}, and this program has {STREAM_VERSION}. Run it with the "
            "version of adaptive-dw that its provenance.json names."
        )


def _remedy(record: dict[str, Any]) -> str:
    argument = record["argument"]
    flag = f"--{argument.replace('_', '-')} (to replay) or --code" if argument.endswith("_rule") else "--code"
    call = "" if record["file"] else " To resume a sweep that was begun in Python, repeat that call."
    return f"Give the original with {flag} FILE.py:{record['name']}; provenance.json has its source.{call}"
