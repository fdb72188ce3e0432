"""The paper's five real networks: found on this computer, or downloaded once."""

import os
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_cache_path

from model.errors import InputError
from model.networks.names import DATASET_SIZES, parse_network_name
from model.networks.network import Network
from network_files.basics.options import ReadOptions

__all__ = ["dataset_files", "dataset_is_local", "load_dataset"]

DATA_VARIABLE = "ADAPTIVE_DW_DATA"
REPOSITORY = "https://nrvis.com/download/data"
CONSENT_VARIABLE = "ADAPTIVE_DW_LARGE_DOWNLOADS"
ALL_SCHOOLS = "facebook100.zip"
ALL_SCHOOLS_MB = 207
MAX_DEPTH, MAX_FOLDERS = 3, 500
"""How far below a folder to look, which may be someone's whole home."""


@dataclass(frozen=True)
class Dataset:
    """Where a data set is published, and the names that its files go by."""

    urls: tuple[str, ...]
    files: tuple[str, ...]


def _facebook(school: str) -> Dataset:
    files = (f"{school}.mat", f"socfb-{school}.mtx", f"socfb-{school}.zip", ALL_SCHOOLS)
    archive = "https://archive.org/download/oxford-2005-facebook-matrix"
    return Dataset((f"{REPOSITORY}/socfb/socfb-{school}.zip", f"{archive}/{ALL_SCHOOLS}"), files)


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
    return [path for folder in folders for path in _nearest(folder, DATASETS[name].files)]


def _nearest(top: Path, files: tuple[str, ...]) -> list[Path]:
    """The files in a folder or else in the folders below it, as unpacking an archive leaves them."""
    level = [top]
    for _ in range(MAX_DEPTH + 1):
        paths = (folder / file for file in files for folder in level)
        if found := [path for path in paths if os.path.isfile(path)]:  # noqa: PTH113 (Path.is_file raises on a locked folder)
            return found
        below: list[Path] = []
        for folder in level:
            with suppress(OSError), os.scandir(folder) as entries:
                below += (Path(e.path) for e in entries if e.is_dir() and not e.name.startswith((".", "__")))
        level = sorted(below)[:MAX_FOLDERS]
    return []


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

        if url.endswith(ALL_SCHOOLS) and not _may_fetch_all_schools(url):
            problems.append(
                f" It is also in {url}, which has {ALL_SCHOOLS_MB} MB: to download that, "
                f"set the environment variable {CONSENT_VARIABLE} to yes."
            )
            continue
        try:
            return fetch(url, cache_folder(), lambda path: _read(name, path))
        except InputError as problem:
            problems.append(f" Downloading {url} failed. {problem}")
    raise InputError(
        f"The {name} network is not on this computer.{''.join(problems)} Get "
        f"{dataset.urls[0].rpartition('/')[2]} from {dataset.urls[0]} and put it in {cache_folder()}, "
        f"or in a folder that the environment variable {DATA_VARIABLE} names."
    )


def _may_fetch_all_schools(url: str) -> bool:
    """Ask, if someone is there to answer: a server's thread or a sweep's worker must not wait for a key."""
    answer = os.environ.get(CONSENT_VARIABLE)
    has_terminal = all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stdout))
    if answer is None and has_terminal and threading.current_thread() is threading.main_thread():
        with suppress(EOFError):
            answer = input(
                f"The usual host failed. Download all schools ({ALL_SCHOOLS_MB} MB) from {url}? [y/N] "
            )
    return str(answer).strip().lower() in ("y", "yes", "1", "true")


def _read(name: str, path: Path) -> Network:
    from network_files.basics.unpacking import read_file
    from network_files.graph_files import read_bytes

    options = ReadOptions(member=DATASETS[name].files[0] if path.name == ALL_SCHOOLS else None, nodes="none")
    network = Network.of(read_bytes(read_file(path), path.name, options)).largest_component()
    nodes, edges = DATASET_SIZES[name]
    if (network.node_count, network.edge_count) != (nodes, edges):
        raise InputError(
            f"Its largest component has {network.node_count:,} nodes and {network.edge_count:,} edges, "
            f"not {nodes:,} and {edges:,}."
        )
    # The published files agree on the order of the nodes, but only some have names, weights or attributes.
    return Network(name, range(nodes), network.edges, format="data set")
