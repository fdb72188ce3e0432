"""The paper's five real networks: found on this computer, or downloaded once."""

import os
from dataclasses import dataclass
from pathlib import Path

from model.errors import InputError
from model.networks.names import DATASET_SIZES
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


def dataset_files(name: str) -> list[Path]:
    """The data set's files on this computer, in the order in which they are tried."""
    folder = Path(os.environ.get(DATA_VARIABLE, "."))
    return [folder / file for file in DATASETS[name].files if (folder / file).is_file()]


def dataset_is_local(name: str) -> bool:
    """Whether ``name`` loads without a download."""
    return name not in DATASET_SIZES or bool(dataset_files(name))


def load_dataset(name: str, download: bool) -> Network:
    raise InputError(f"{name} is not on this computer. {ReadOptions}")
