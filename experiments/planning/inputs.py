"""Load a sweep's networks, opinions and rules once, and pack them for workers that share no files."""

import io
import json
import os
import pickle
from contextlib import suppress
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from experiments.planning.setting import BUILT_IN_RULES
from experiments.planning.sweep import Block
from experiments.running.tasks import Source
from model.errors import InputError
from model.networks import Network, NetworkName, load_network, parse_network_name, resolve_opinions


@dataclass
class NetworkInput:
    """One network of a sweep: how workers get it, and what the store records about it."""

    label: str
    source: Source
    facts: dict[str, Any]
    effort: float  # a guess at its runs' cost, relative to other networks'
    notes: tuple[str, ...] = ()
    attachments: dict[str, Any] = field(default_factory=dict)


class Inputs:
    """Everything that a sweep reads. With ``fetch`` off, no published data set is opened or downloaded."""

    def __init__(self, fetch: bool = True) -> None:
        self.networks: dict[str, NetworkInput] = {}
        self.rules: dict[str, dict[str, Any]] = {}  # facts about each rule that is a user's own
        self.parcels: dict[str, bytes] = {}
        self._fetch = fetch

    def add_rule(self, argument: str, spec: Any) -> str:
        """Load a rule, and return what the tables call it."""
        if isinstance(spec, str) and spec in BUILT_IN_RULES[argument]:
            return spec
        from model.user_code.rules import load_rule

        rule = load_rule(spec, argument.removesuffix("_rule"))
        if rule.is_custom:
            key = rule_key(argument, rule.identity)
            file = Path(str(spec).removesuffix(f":{rule.name}")) if _is_path(spec) else None
            self.parcels[key] = pickle.dumps(rule)
            self.rules[key] = {
                "argument": argument,
                "name": rule.name,
                "identity": rule.identity,
                "file": file and str(file.expanduser().resolve()),
                "source": rule.source,
            }
        return rule.identity

    def add_network(self, spec: Any, block: Block) -> NetworkInput:
        """Load and check one of a block's networks."""
        name = parse_network_name(spec) if isinstance(spec, str) else None
        entry = self._named(name, block) if name else self._own(spec, block)
        earlier = self.networks.setdefault(entry.label, entry)
        if earlier.source != entry.source:
            raise InputError(
                f"{entry.label} appears in two blocks with different graphs, largest_component or "
                "initial_opinions. Make them agree, or run the blocks into separate folders."
            )
        return earlier

    def _named(self, name: NetworkName, block: Block) -> NetworkInput:
        label = name.canonical
        source = Source(label, block.graphs if name.is_random else 1, None, block.largest_component)
        entry = NetworkInput(
            label, source, {"origin": "name"}, _effort(name.nodes, name.expected_edges, name)
        )
        if name.is_random and block.largest_component and block.initial_opinions is not None:
            raise InputError(
                f"The largest component of {label} has other nodes in each graph, so initial_opinions "
                "cannot apply. Leave out one of the two."
            )
        if name.is_dataset:
            # Already one component, so asking for the largest is the same sweep.
            entry.source = source._replace(largest_component=False)
            return self._finish(entry, load_network(label) if self._fetch else None, block, send=True)
        needed = block.initial_opinions is not None or "network" in block.values["weight_distribution"]
        network = load_network(label, seed=0, largest_component=block.largest_component) if needed else None
        return self._finish(entry, network, block, send=False)

    def _own(self, spec: Any, block: Block) -> NetworkInput:
        network = load_network(spec, largest_component=block.largest_component, **block.reading)
        source = Source(f"fingerprint {network.fingerprint}", 1, None, block.largest_component)
        label = Path(spec).name if _is_path(spec) else network.name
        taken = label in self.networks and self.networks[label].source.identity != source.identity
        if taken or _looks_like_a_name(label):
            label = str(spec) if _is_path(spec) and taken else f"{label}@{network.fingerprint[:8]}"
        facts: dict[str, Any] = {"origin": "graph"}
        if _is_path(spec):
            facts = {
                "origin": "file",
                "path": str(Path(spec).expanduser().absolute()),
                "reading": block.reading,
            }
        entry = NetworkInput(
            label, source, facts, _effort(network.node_count, network.edge_count), network.notes
        )
        entry.attachments["network"] = network
        return self._finish(entry, network, block, send=True)

    def _finish(self, entry: NetworkInput, network: Network | None, block: Block, send: bool) -> NetworkInput:
        if network is not None:
            if "network" in block.values["weight_distribution"]:
                from model.initial import starting_weights

                starting_weights("network", network, "edge", 0)  # raises now what every run would raise
            if block.initial_opinions is not None:
                opinions = entry.attachments["opinions"] = _opinions(block, network)
                digest = sha256(opinions.astype("<f8").tobytes()).hexdigest()[:16]
                self.parcels[digest] = pickle.dumps(opinions)
                entry.source = entry.source._replace(opinions=digest)
            if send:
                # Labels stay behind: they play no part in a run, and may be objects of the caller's own.
                bare = Network(network.name, range(network.node_count), network.edges, network.edge_weights)
                self.parcels[network.fingerprint] = pickle.dumps(bare)
                entry.source = entry.source._replace(parcel=network.fingerprint)
                entry.facts |= {"nodes": network.node_count, "edges": network.edge_count}
        source = entry.source
        entry.facts |= {
            "fingerprint": source.parcel,
            "graphs": source.graphs,
            "largest_component": source.largest_component,
            "initial_opinions": source.opinions,
        }
        return entry


def _opinions(block: Block, network: Network) -> np.ndarray:
    """The reading options are the network file's, but two files from one computer share a code page."""
    try:
        return resolve_opinions(block.initial_opinions, network)
    except InputError as error:
        problem = str(error)
    if "encoding" in block.reading:
        with suppress(InputError):
            return resolve_opinions(block.initial_opinions, network, encoding=block.reading["encoding"])
    if "the option " in problem:
        problem += (
            " A sweep's options are for its network files, so here save the opinions as a UTF-8 CSV file "
            "of two columns."
        )
    raise InputError(problem)


def rule_key(argument: str, identity: str) -> str:
    """Name a user's rule, which could serve as both kinds."""
    return f"{argument} {identity}"


def _is_path(spec: Any) -> bool:
    return isinstance(spec, str | os.PathLike)


def _looks_like_a_name(label: str) -> bool:
    try:
        return parse_network_name(label) is not None
    except InputError:
        return True


def _effort(nodes: int, edges: float, name: NetworkName | None = None) -> float:
    """A rough count of interactions, used only until some runs have been timed."""
    degree = max(2 * edges / nodes, 1)
    # Opinions are slow to travel round a ring, and to reach the least connected nodes of a real network.
    ring = 40 * nodes / degree if name and name.kind == "cycle" else 0
    uneven = 5 if name is None or name.is_dataset else 1
    return uneven * nodes * (100 + 3000 / degree + ring) + edges


def pack(value: Network | np.ndarray) -> bytes:
    """A network or opinions as a compressed NumPy archive. It holds no pickle, so it is safe to open."""
    arrays: dict[str, Any] = {"opinions": value}
    if isinstance(value, Network):
        labels = [label if isinstance(label, int) else str(label) for label in value.labels]
        arrays = {"edges": value.edges, "labels": np.frombuffer(json.dumps(labels).encode(), np.uint8)}
        if value.edge_weights is not None:
            arrays["weights"] = value.edge_weights
    archive = io.BytesIO()
    np.savez_compressed(archive, **arrays)
    return archive.getvalue()


def unpack(content: bytes, name: str) -> Any:
    """Undo ``pack``."""
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        if "opinions" in arrays:
            return arrays["opinions"]
        labels = tuple(json.loads(arrays["labels"].tobytes()))
        return Network(name, labels, arrays["edges"], arrays.get("weights"), format="stored")
