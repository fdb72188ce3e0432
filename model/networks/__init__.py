"""Networks: generators, named data sets, and what ``network_files`` reads.

Importing this loads NumPy only; pandas, SciPy and networkx wait until a network needs them.
"""

from model.networks.datasets import dataset_is_local
from model.networks.loading import load_network, read_network_bytes
from model.networks.names import NETWORK_NAMES, NetworkName, parse_network_name
from model.networks.network import Network, describe_network
from model.networks.opinions import (
    explain_opinion_bytes,
    explain_opinions,
    opinion_attributes,
    read_opinion_bytes,
    read_waves,
    resolve_opinions,
    scalable_attributes,
)
from network_files.basics.choices import Candidate, ChoiceNeeded, Preview
from network_files.basics.options import ReadOptions
from network_files.basics.scales import parse_scale

__all__ = [
    "NETWORK_NAMES",
    "Candidate",
    "ChoiceNeeded",
    "Network",
    "NetworkName",
    "Preview",
    "ReadOptions",
    "dataset_is_local",
    "describe_network",
    "explain_opinion_bytes",
    "explain_opinions",
    "load_network",
    "opinion_attributes",
    "parse_network_name",
    "parse_scale",
    "read_network_bytes",
    "read_opinion_bytes",
    "read_waves",
    "resolve_opinions",
    "scalable_attributes",
]
