"""Load and check a sweep's networks: names of ours, files, graphs and generators."""

import json
import os
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from experiments.planning.changes import known_changes
from experiments.planning.inputs import Inputs, NetworkInput, digest_of, input_key, read_values, without_home
from experiments.planning.setting import DIRECTED, OPINIONS, WEIGHTS, Setting, parameters_of
from experiments.planning.source import Source, portable
from experiments.planning.sweep import Block
from experiments.planning.values import agents_named, is_code, is_contacts, is_values
from model.catalogue import Catalogue
from model.crowd.admission import admit_changes
from model.errors import InputError
from model.networks import Network, NetworkName, load_network, parse_network_name
from model.networks.crowd import Crowd
from model.user_code.loading import UserCode, load_code
from network_files.basics.limits import MAX_EDGES

READ_OTHERWISE = (
    "had other edges: the file has changed, or this version or these options read it in another way. So it "
    "cannot be extended from this file. The stored runs still open, plot and replay from the folder's own "
    "copy, and 'run --out' with no network resumes on that copy."
)


def add_network(inputs: Inputs, spec: Any, block: Block, fetch: bool = True) -> NetworkInput:
    """With ``fetch`` off, no published data set is opened or downloaded."""
    spec = spec.name if isinstance(spec, Crowd) else spec
    name = parse_network_name(spec) if isinstance(spec, str) else None
    opinions, notes = None, []
    if (
        block.opinion_reading.get("missing_opinions") == "drop"
        and has_own_opinions(block)
        and not is_code(spec)
    ):
        whole = _named(Inputs(), name, block, fetch) if name else _own(Inputs(), spec, block)
        known = len(whole.notes)
        opinions, notes = _own_opinions(whole, block), whole.notes[known:]
    if opinions is not None and not (kept := ~np.isnan(opinions)).all():
        if name and name.is_random:
            raise InputError(
                f"missing_opinions 'drop' needs a fixed network, not {name.canonical}. Choose mean or draw."
            )
        entry, opinions = _own(inputs, whole.sample if name else spec, block, kept), opinions[kept]
    elif name:
        entry = _named(inputs, name, block, fetch)
    else:
        entry = _generated(inputs, spec, block) if is_code(spec) else _own(inputs, spec, block)
    if entry.sample is not None and _uses_weights(block):
        from model.initial import starting_weights

        starting_weights("network", entry.sample, "edge", 0)  # raises now what every run would raise
    if has_own_opinions(block) and entry.facts["origin"] != "generator":
        opinions = _own_opinions(entry, block) if opinions is None else opinions
        entry.notes += notes
        if len(opinions):
            inputs.attachments["opinions", entry.label] = opinions
            entry.source = entry.source._replace(opinions=inputs.send(digest_of(opinions), opinions))
    source = entry.source
    entry.facts = {"fingerprint": None, **entry.facts, "graphs": source.graphs}
    entry.facts |= {"largest_component": source.largest_component, OPINIONS: source.opinions}
    earlier = inputs.networks.setdefault(entry.label, entry)
    if earlier.source != entry.source:
        raise InputError(
            f"{entry.label} appears in two blocks with different graphs, largest_component or "
            "initial_opinions. Make them agree, or run the blocks into separate folders."
        )
    earlier.facts |= {key: value for key, value in entry.facts.items() if key not in earlier.facts}
    earlier.sample = earlier.sample or entry.sample
    return earlier


def refuse_what_a_crowd_cannot_run(network: NetworkInput, setting: Setting, declared: Catalogue) -> None:
    """Say now what each of its runs would say."""
    name = parse_network_name(network.label) if network.facts["origin"] == "name" else None
    crowd = Crowd(name.nodes) if name and name.is_crowd else network.sample
    if isinstance(crowd, Crowd):
        changes = known_changes(setting.changes, declared)
        admit_changes(crowd, declared, setting.stages(declared)[0], changes)


def _own_opinions(entry: NetworkInput, block: Block) -> np.ndarray:
    parameter = parameters_of(block.declared)[OPINIONS]
    return read_values(parameter, block.values[OPINIONS][0], entry, block.reading | block.opinion_reading)


def has_own_opinions(block: Block) -> bool:
    """Opinions that are the only ones given belong to the network: they change no run's id or seeds."""
    given = block.values.get(OPINIONS, [])
    return len(given) == 1 and is_values(parameters_of(block.declared)[OPINIONS], given[0])


def generate(code: UserCode, seed: int, largest_component: bool, directed: bool = False) -> Network:
    """One graph from a user's generator."""
    try:
        graph = code.object(seed)
    except Exception as error:
        raise InputError(
            f"The generator {code.name} raised {type(error).__name__}: {error}. "
            f"It must take a seed and return a graph: def {code.name}(seed)."
        ) from None
    return _loaded(graph, seed=seed, largest_component=largest_component, directed=directed)


def _loaded(spec: Any, **options: Any) -> Network:
    network = load_network(spec, **options)
    return network if options.get("directed") else network.undirected()


def _uses_weights(block: Block) -> bool:
    return "network" in block.all_values(WEIGHTS)


def _named(inputs: Inputs, name: NetworkName, block: Block, fetch: bool) -> NetworkInput:
    label = name.canonical
    if any(block.all_values(DIRECTED)):
        load_network(label, directed=True)  # says that it has no directions
    source = Source(label, block.graphs if name.is_random else 1, None, block.largest_component)
    effort = guess_effort(name.nodes, name.expected_edges, name)
    entry = NetworkInput(label, source, {"origin": "name"}, effort, name.nodes)
    entry.edges = 0 if name.is_crowd else name.expected_edges
    if name.is_dataset:
        # Already one component, so asking for the largest is the same sweep.
        entry.source = source._replace(largest_component=False)
        if fetch:
            send_network(inputs, entry, load_network(label))
    elif _uses_weights(block) or any(
        is_values(one, value) or agents_named(one, value) or is_contacts(one, value)
        for one in parameters_of(block.declared).values()
        for value in block.all_values(one.name)
    ):
        entry.sample = load_network(label, seed=0, largest_component=block.largest_component)
    return entry


def _generated(inputs: Inputs, spec: Any, block: Block) -> NetworkInput:
    code = load_code(spec, "generator of networks")
    directed = any(block.all_values(DIRECTED))
    one, other = (generate(code, 0, block.largest_component, directed) for _ in range(2))
    if one.fingerprint != other.fingerprint:
        raise InputError(
            f"The generator {code.name} gave two different graphs for one seed, so runs could be neither "
            "paired nor replayed. Draw from the seed alone, as in networkx.gnp_random_graph(n, p, seed=seed)."
        )
    label = inputs.add_code("network", code, "generator of networks")
    source = Source(label, block.graphs, input_key("network", label), block.largest_component)
    effort = guess_effort(one.node_count, one.edge_count)
    return NetworkInput(
        label, source, {"origin": "generator"}, effort, one.node_count, one, edges=one.edge_count
    )


def _own(inputs: Inputs, spec: Any, block: Block, kept: np.ndarray | None = None) -> NetworkInput:
    """``kept`` marks the nodes that stay, if those without an opinion are dropped."""
    is_path = isinstance(spec, str | os.PathLike)
    options = {"largest_component": block.largest_component, **block.reading}
    try:
        network = _loaded(spec, **options)
        if is_path and not network.edge_count:
            raise InputError(
                f"{Path(spec).name} gave {network.node_count:,} nodes and no edges, so nobody could meet. "
                "Give the file of ties; the command 'inspect' shows how a file is read."
            )
    except InputError as error:
        if is_path and os.path.isfile(spec) and Path(spec).name in inputs.stored_networks:  # noqa: PTH113
            raise InputError(f"{error}\nThe folder's {Path(spec).name} {READ_OTHERWISE}") from None
        raise
    network = network if kept is None else network.keeping(kept)
    source = Source(f"fingerprint {network.fingerprint}", 1, None, block.largest_component)
    label = Path(spec).name if is_path else network.name
    taken = label in inputs.networks and inputs.networks[label].source.identity != source.identity
    if taken or _looks_like_a_name(label):
        label = str(spec) if is_path and taken else f"{label}@{network.fingerprint[:8]}"
    facts: dict[str, Any] = {"origin": "graph"}
    if is_path:
        path = without_home(str(Path(spec).expanduser().absolute()))
        facts = {"origin": "file", "path": path, "reading": {k: str(v) for k, v in block.reading.items()}}
    entry = NetworkInput(label, source, facts, guess_effort(network.node_count, network.edge_count))
    entry.notes += network.notes_for(weights_used=_uses_weights(block))
    inputs.attachments["network", label] = send_network(inputs, entry, network)
    if any(directions := block.all_values(DIRECTED)):
        # The seeds stay those of the undirected network, so that runs with and without directions pair up.
        arcs = load_network(spec, directed=True, **options)
        arcs = inputs.attachments[DIRECTED, label] = portable(arcs if kept is None else arcs.keeping(kept))
        inputs.send(input_key(DIRECTED, label), arcs)
        entry.facts[DIRECTED] = arcs.fingerprint
        entry.notes = [
            *([] if all(directions) else entry.notes),
            *arcs.notes_for(weights_used=_uses_weights(block)),
        ]
    return entry


def send_network(inputs: Inputs, entry: NetworkInput, network: Network) -> Network:
    """Make a parcel of a network that workers cannot build."""
    copy = portable(network)
    entry.sample, entry.nodes, entry.edges = network, network.node_count, network.edge_count
    entry.source = entry.source._replace(parcel=inputs.send(input_key("network", entry.label), copy))
    entry.facts |= {
        "nodes": network.node_count,
        "edges": network.edge_count,
        "fingerprint": network.fingerprint,
    }
    return copy


def node_digest(network: Network) -> str:
    """Covers what the fingerprint leaves out, and a user's code may read: labels and attributes."""
    text = json.dumps([list(network.labels), network.attributes], sort_keys=True)
    return sha256(text.encode()).hexdigest()[:16]


def tie_digest(network: Network) -> str:
    """Covers the ties' attributes, from which a user's variation may start."""
    columns = {key: list(map(str, values.tolist())) for key, values in network.edge_attributes.items()}
    text = json.dumps(columns, sort_keys=True).replace('"None"', '"nan"')  # as a stored copy has a gap
    return sha256(text.encode()).hexdigest()[:16]


def _looks_like_a_name(label: str) -> bool:
    try:
        return parse_network_name(label) is not None
    except InputError:
        return True


def guess_effort(nodes: int, edges: float, name: NetworkName | None = None) -> float:
    """A rough count of interactions, used only until some runs have been timed."""
    degree = max(2 * edges / nodes, 1)
    # Opinions are slow to travel round a ring, and to reach the least connected nodes of a real network.
    ring = 40 * nodes / degree if name and name.kind == "cycle" else 0
    uneven = 5 if name is None or name.is_dataset else 1
    return uneven * nodes * (100 + 3000 / degree + ring) + min(edges, MAX_EDGES)  # a crowd lists none
