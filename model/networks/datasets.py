"""The paper's five real networks: found on this computer, or downloaded once."""

import os
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_cache_path

from model.errors import InputError
from model.networks.names import DATASET_SIZES, parse_network_name
from model.networks.network import Network
from model.networks.options import ReadOptions

__all__ = ["dataset_files", "dataset_is_local", "load_dataset"]

DATA_VARIABLE = "ADAPTIVE_DW_DATA"
REPOSITORY = "https://nrvis.com/download/data"


@dataclass(frozen=True)
class Dataset:
    """Where a data set is published, and the names that its files go by."""

    urls: tuple[str, ...]
    files: tuple[str, ...]


def _facebook(school: str) -> Dataset:
    files = (f"{school}.mat", f"socfb-{school}.mtx", f"socfb-{school}.zip")
    return Dataset((f"{REPOSITORY}/socfb/socfb-{school}.zip",), files)


DATASETS = {
    "netscience": Dataset(
        (f"{REPOSITORY}/ca/ca-netscience.zip", "https://websites.umich.edu/~mejn/netdata/netscience.zip"),
        ("ca-netscience.mtx", "netscience.gml", "ca-netscience.zip", "netscience.zip"),
    ),
    "caltech": _facebook("Caltech36"),
    "reed": _facebook("Reed98"),
    "swarthmore": _facebook("Swarthmore42"),
    "smith": _facebook("Smith60"),
}


def cache_folder() -> Path:
    """Where downloads are kept."""
    return user_cache_path("adaptive-dw", appauthor=False)


def dataset_files(name: str) -> list[Path]:
    """The data set's files on this computer, in the order in which they are tried."""
    chosen = os.environ.get(DATA_VARIABLE)
    folders = [Path(chosen).expanduser(), cache_folder()] if chosen else [cache_folder()]
    paths = (folder / file for folder in folders for file in DATASETS[name].files)
    return [path for path in paths if os.path.isfile(path)]  # noqa: PTH113 (Path.is_file raises on a locked folder)


def dataset_is_local(name: str) -> bool:
    """Whether the network of this name loads without a download."""
    parsed = parse_network_name(name)
    return parsed is None or not parsed.is_dataset or bool(dataset_files(parsed.kind))


def load_dataset(name: str, download: bool) -> Network:
    """The largest component of a data set, from the first of its files that holds it."""
    problems = []
    for path in dataset_files(name):
        try:
            return _read(name, path)
        except InputError as problem:
            problems.append(f"{path} is not the {name} network. {problem} Replace or delete that file.")
    if problems:
        raise InputError(problems[0])
    dataset = DATASETS[name]
    for url in dataset.urls if download else ():
        from model.networks.downloads import fetch

        try:
            return fetch(url, cache_folder(), lambda path: _read(name, path))
        except InputError as problem:
            problems.append(f" Downloading {url} failed. {problem}")
    raise InputError(
        f"The {name} network is not on this computer.{''.join(problems)} Get "
        f"{dataset.urls[0].rpartition('/')[2]} from {dataset.urls[0]} and put it in {cache_folder()}, "
        f"or in a folder that the environment variable {DATA_VARIABLE} names."
    )


def _read(name: str, path: Path) -> Network:
    from model.networks.formats import read_bytes
    from model.networks.formats.unpacking import read_file

    network = read_bytes(read_file(path), path.name, ReadOptions()).largest_component()
    nodes, edges = DATASET_SIZES[name]
    if (network.node_count, network.edge_count) != (nodes, edges):
        raise InputError(
            f"Its largest component has {network.node_count:,} nodes and {network.edge_count:,} edges, "
            f"not {nodes:,} and {edges:,}."
        )
    # The published files agree on the order of the nodes, but only some have names, weights or attributes.
    return Network(name, range(nodes), network.edges, format="data set")
