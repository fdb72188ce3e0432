"""What is measured in a state. Each declaration gives an attribute, a column and a figure's label."""

from numbers import Real
from typing import Any

from agents.declarations import Measure, measure
from model.errors import RuleError

__all__ = ["MEASURES", "count_major", "entropy_of", "take_measure"]


def count_major(sizes: Any) -> int:
    """How many clusters hold strictly more than 1% of the nodes, given an array of their sizes."""
    return int((sizes * 100 > sizes.sum()).sum())


def entropy_of(sizes: Any) -> float:
    """−Σ p ln p over all clusters' shares p of the nodes."""
    import numpy as np  # not at the top: a command line reads this module to print its help

    shares = sizes / sizes.sum()
    return abs(float((shares * np.log(shares)).sum()))


@measure(kind="count")
def interactions(model: Any) -> int:
    """The time t: every interaction so far, whatever its outcome."""
    return model.interactions


@measure(kind="text")
def status(model: Any) -> str:
    """Whether the run is running, converged, finished, stalled or bailed_out."""
    return model.status


@measure(kind="count")
def major_clusters(model: Any) -> int:
    """Clusters with strictly more than 1% of the agents. One is consensus, and more is fragmentation."""
    return count_major(model.cluster_sizes())


@measure(kind="count")
def minor_clusters(model: Any) -> int:
    """Clusters with at most 1% of the agents."""
    sizes = model.cluster_sizes()
    return len(sizes) - count_major(sizes)


@measure
def entropy(model: Any) -> float:
    """−Σ p ln p over all clusters' shares p of the agents."""
    return entropy_of(model.cluster_sizes())


@measure(kind="count")
def effective_edges(model: Any) -> int:
    """The number of ties on which at least one end is receptive."""
    return model.tie_statistics().receptive


@measure
def mean_weight(model: Any) -> float:
    """The mean weight of the ties, or the mean activity under selection 'node'. NaN with no ties."""
    return model.scheduler.mean_weight()


@measure(label="Share of compromises")
def compromise_share(model: Any) -> float:
    """The share of all interactions so far that were compromises; 0 before the first."""
    return model.compromises / max(model.interactions, 1)


@measure
def mean_opinion(model: Any) -> float:
    """The mean of the opinions."""
    return float(model.opinions.sum()) / len(model.opinions)


@measure(label="Spread of opinions (SD)")
def opinion_sd(model: Any) -> float:
    """The standard deviation of the opinions, over N."""
    return float(model.opinions.std())


@measure(label="Mean gap over ties")
def edge_gap(model: Any) -> float:
    """The mean gap between the two opinions on a tie, over all ties. NaN with no ties."""
    return model.tie_statistics().mean_gap


@measure(label="Share in the largest cluster")
def largest_cluster(model: Any) -> float:
    """The share of the agents that the largest cluster holds."""
    return int(model.cluster_sizes().max()) / len(model.opinions)


@measure(label="Effective number of clusters")
def effective_clusters(model: Any) -> float:
    """N² / Σ size²: the number of equal clusters that would be as concentrated."""
    return len(model.opinions) ** 2 / int((model.cluster_sizes() ** 2).sum())


@measure(label="Clusters are final", kind="flag")
def final(model: Any) -> bool:
    """True only when the clusters provably cannot change, however long the run goes on."""
    return model.clusters_are_final()


MEASURES = {name: found for name, found in globals().items() if isinstance(found, Measure)}


def take_measure(declared: Measure, model: Any) -> Any:
    """One of ours as it is, or a variation's with a check of what it gives."""
    name = declared.name
    if MEASURES.get(name) is declared:
        return declared.function(model)
    try:
        value = declared(model)
    except Exception as error:
        raise RuleError(f"The measure {name} raised {type(error).__name__}: {error}. Mend it.") from error
    value = value.item() if getattr(value, "shape", None) == () else value
    if not isinstance(value, Real | str):
        raise RuleError(f"The measure {name} must return one number, not a {type(value).__name__}.")
    return value
