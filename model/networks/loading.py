"""One way in for every kind of network: a name, a path, a networkx graph or an upload."""

import difflib
import os
import stat
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from model.errors import InputError
from model.networks.cache import NetworkCache
from model.networks.crowd import Crowd
from model.networks.datasets import dataset_files, load_dataset
from model.networks.generators import generate
from model.networks.names import BUILT_IN, NETWORK_NAMES, NetworkName, parse_network_name
from model.networks.network import Network
from model.parameters import check_count
from network_files.basics.graph import DIRECTIONS_IGNORED, RELATIONS_FUSED
from network_files.basics.options import ReadOptions
from network_files.basics.simplify import as_weight, from_networkx, no_directions, simplify
from network_files.basics.state_version import check_state_version
from network_files.basics.text import decode

__all__ = ["load_network", "read_export", "read_network_bytes"]

_cache = NetworkCache()


def load_network(
    source: Any,
    *,
    seed: int | None = None,
    largest_component: bool = False,
    directed: bool = False,
    download: bool = True,
    **options: Any,
) -> Network:
    """Load a network by name or path; from a networkx or igraph graph; or from a DataFrame or a matrix.

    ``seed`` fixes a random graph. With ``download=False`` a published data set must be on this computer.
    With ``directed``, the arc A → B means that A follows B. ``options`` are the fields of ``ReadOptions``.
    A ``Network`` is passed through, with any directions that it has.

    >>> load_network("cycle:10:4")
    Network('cycle:10:4', 10 nodes, 20 edges)
    """
    nodes = _node_table(options)
    reading = ReadOptions.from_keywords(options)
    if seed is not None:
        seed = check_count("network_seed", seed, maximum=2**128 - 1)
    name = parse_network_name(source) if isinstance(source, str) else None
    if name is not None:
        if idle := reading.for_files():
            raise InputError(
                f"{name.canonical} is no file, so the option {idle[0]} cannot apply. Leave it out."
            )
        if directed:
            raise no_directions(f"The network {name.canonical}", "only a file or a graph of your own has any")
        network = _named(name, seed, download)
    elif isinstance(source, str | os.PathLike):
        network = _from_file(source, reading, largest_component and nodes is None, directed)
        for note in network.notes:
            if note.startswith(RELATIONS_FUSED):
                warnings.warn(f"{network.name}: {note}", stacklevel=2)
        if nodes is None:
            return network
    elif isinstance(source, Network):
        if directed and source.follows is None:
            raise InputError(
                f"{source.name} was loaded without directions. Load it again with directed=True, "
                "or leave out the option directed."
            )
        network = source
    else:
        from network_files.objects import from_object

        network = Network.of(from_object(source, reading, directed))
    if nodes is None and reading.nodes not in (None, "none"):
        raise InputError(f"The option nodes names {reading.nodes!r}, which is not a file. Check the path.")
    return _finished(network, nodes, reading, largest_component)


def read_network_bytes(
    data: bytes,
    filename: str,
    *,
    largest_component: bool = False,
    directed: bool = False,
    max_bytes: int | None = None,
    node_table: tuple[bytes, str] | None = None,
    **options: Any,
) -> Network:
    """Read a file's content, such as an upload. ``filename`` is only a name: nothing is opened or fetched.

    ``max_bytes`` replaces the limit on the size of the file, packed and unpacked. The option ``nodes`` can
    only name a part of this file; a separate table comes as ``node_table``, its content and its name.
    """
    from network_files.graph_files import read_bytes

    reading = ReadOptions.from_keywords(options | {"nodes": "none"} if node_table else options)
    network = Network.of(read_bytes(bytes(data), filename, reading, max_bytes, directed))
    return _finished(network, node_table, reading, largest_component, max_bytes)


def read_export(path: Path) -> tuple[Network, dict[str, NDArray[np.float64]]]:
    """An exported state's network, and the values on its ties."""
    from network_files.basics.unpacking import read_file

    data = read_file(path)
    network = read_network_bytes(data, path.name)
    is_text = network.format in ("edgelist", "graphml", "gexf") and data[:2] != b"\x1f\x8b"
    if not (is_text and check_state_version(decode(data, None)[0])):
        raise InputError(
            f"{path.name} is not a state as export_state writes it. Give it as a model's network."
        )
    if DIRECTIONS_IGNORED in network.notes:
        network = read_network_bytes(data, path.name, directed=True)
    columns = network.edge_attributes.items()
    return network, {key: np.array(list(map(as_weight, column))) for key, column in columns}


def _node_table(options: dict[str, Any]) -> tuple[bytes, str] | None:
    """If the option ``nodes`` is a separate table, take it out of ``options`` and return its content."""
    nodes: Any = options.get("nodes")
    if hasattr(nodes, "to_csv") and hasattr(nodes, "columns"):
        table = (
            nodes.to_csv(
                index=any(nodes.index.names) or nodes.index.dtype.kind not in "iu" or nodes.shape[1] == 1
            ).encode(),
            "DataFrame",
        )
    elif isinstance(nodes, str | os.PathLike) and os.path.isfile(path := os.path.expanduser(nodes)):  # noqa: PTH111, PTH113 (these never raise)
        from network_files.basics.unpacking import read_file

        table = read_file(Path(path)), Path(path).name
    else:
        return None
    options["nodes"] = "none"
    return table


def _finished(
    network: Network,
    nodes: tuple[bytes, str] | None,
    options: ReadOptions,
    largest_component: bool,
    max_bytes: int | None = None,
) -> Network:
    if nodes is not None:
        network.require_edges("it cannot take a table of nodes")
        from network_files.basics.unpacking import Source
        from network_files.node_tables import join_file

        network = Network.of(join_file(network, Source.of(bytes(nodes[0]), nodes[1], options, max_bytes)))
    return network.largest_component() if largest_component else network


def _named(name: NetworkName, seed: int | None, download: bool) -> Network:
    if name.is_dataset:
        if files := dataset_files(name.kind):
            return _cache.get((name.kind, _stamp(files[0])), lambda: load_dataset(name.kind, download))
        return load_dataset(name.kind, download)
    if name.is_crowd:
        return Crowd(name.nodes)
    if name.kind in BUILT_IN:
        return _cache.get(name.kind, lambda: _built_in(name.kind))

    def build() -> Network:
        return Network(name.canonical, range(name.nodes), generate(name, seed))

    if name.is_random and seed is None:
        return build()
    return _cache.get((name.canonical, seed if name.is_random else None), build)


def _built_in(name: str) -> Network:
    import networkx as nx

    graph = {
        "karate": nx.karate_club_graph,
        "lesmis": nx.les_miserables_graph,
        "florentine": nx.florentine_families_graph,
    }[name]()
    return Network.of(replace(simplify(from_networkx(graph), name, "built-in"), notes=()))


def _from_file(
    source: "str | os.PathLike[str]", options: ReadOptions, largest_component: bool, directed: bool
) -> Network:
    text = os.fspath(source)
    try:
        path = Path(text).expanduser()
        stamp = _stamp(path)
    except PermissionError:
        raise InputError(f"The network file {text!r} cannot be opened. Check its permissions.") from None
    except (OSError, ValueError, RuntimeError):
        raise InputError(_unknown(text)) from None

    def build() -> Network:
        from network_files.basics.unpacking import read_file
        from network_files.graph_files import read_bytes

        network = Network.of(read_bytes(read_file(path), path.name, options, directed=directed))
        return network.largest_component() if largest_component else network

    if not stat.S_ISREG(path.stat().st_mode):
        return build()
    return _cache.get((stamp, options, bool(largest_component), bool(directed)), build)


def _stamp(path: Path) -> tuple[Any, ...]:
    """Changes whenever the file does."""
    status = path.stat()
    return path.absolute(), status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _unknown(text: str) -> str:
    by_kind = {name.partition(":")[0]: name for name in NETWORK_NAMES}
    near = difflib.get_close_matches(text.lower().partition(":")[0], by_kind, n=1)
    guess = f" Did you mean {by_kind[near[0]]}?" if near else ""
    if "," in text and text.lower().partition(",")[0].partition(":")[0] in by_kind:
        guess = " Give several networks one by one, not joined by commas."
    return (
        f"The network {text!r} is neither a file nor a known name.{guess} "
        f"Give a file's path, or one of {', '.join(NETWORK_NAMES)}."
    )
