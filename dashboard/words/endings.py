"""A run's state, and how it ended, in sentences that give sizes and agree with the picture.

They go by the opinions themselves. The paper's count of major clusters alone would call 238 splinters and
one cluster of four a consensus.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from model import AdaptiveDWModel
from model.measures import count_major
from model.networks.opinions import bound_for_steps

AGREEMENT = 0.05
"""Opinions within this of one another look like one."""
NEARLY_ALL = 0.9
CAMP = 0.05
MOST_LISTED = 5
MOST_BRIDGES = 60
_BINS = 50


class Group(NamedTuple):
    size: int
    opinion: float


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def clusters_of(opinions: np.ndarray, labels: np.ndarray, least_share: float) -> list[Group]:
    """The groups that ``labels`` mark and that hold ``least_share`` of the agents, largest first."""
    sizes, sums = np.bincount(labels), np.bincount(labels, opinions)
    large = np.flatnonzero((sizes >= least_share * len(labels)) & (sizes > 0))
    return sorted((Group(int(sizes[i]), float(sums[i] / sizes[i])) for i in large), reverse=True)


def band_cuts(opinions: np.ndarray) -> list[float]:
    """The opinions that lie between visible bands, or none while most agents are outside any band."""
    counts = np.bincount(np.minimum((opinions * _BINS).astype(np.intp), _BINS - 1), minlength=_BINS)
    smooth = np.convolve(counts, (0.25, 0.5, 0.25), "same")
    dense = np.flatnonzero(smooth >= 1.5 * len(opinions) / _BINS).tolist()
    if counts[dense].sum() < 0.65 * len(opinions):
        return []
    cuts, start = [], 0
    for left, right in pairwise(dense):
        if right - left > 3 and (valley := smooth[left:right]).min() <= 0.5 * len(opinions) / _BINS:
            cut = left + int(np.flatnonzero(valley == valley.min()).mean())
            if min(counts[start:cut].sum(), counts[cut:].sum()) >= max(3, CAMP * len(opinions)):
                cuts.append((cut + 0.5) / _BINS)
                start = cut
    return cuts


def progress(model: AdaptiveDWModel, labels: np.ndarray, receptive: np.ndarray) -> tuple[str, list[float]]:
    """The state of a run that goes on, and the cuts between bands if the ties across them are to be bold."""
    opinions = model.opinions
    if len(opinions) == 2:
        close = "close enough to listen to each other" if receptive.any() else "too far apart to listen"
        return f"They are {abs(opinions[0] - opinions[1]):.2f} apart: {close}.", []
    if model.interactions == 0:
        return "Each dot is an agent, and its colour is its opinion. Press Play, and tied agents meet.", []
    sizes = sorted(np.bincount(labels).tolist(), reverse=True)
    large = [size for size in sizes if size >= CAMP * len(opinions)]
    if cuts := band_cuts(opinions):
        bands = np.searchsorted(cuts, opinions).take(model.edges)
        bridges = int(np.count_nonzero((bands[:, 0] != bands[:, 1]) & receptive))
        if bridges:
            bold = bridges <= MOST_BRIDGES
            but = f"but {count(len(large), 'large cluster')}" if len(large) <= len(cuts) else "not yet apart"
            ties = f"{count(bridges, 'tie')} across the bands{', drawn in bold,' * bold}"
            still = f"still join{'s' * (bridges == 1)} agents who are closer than c"
            return f"{len(cuts) + 1} bands of opinion, {but}: {ties} {still}.", cuts * int(bold)
    if not large:
        return f"{count(len(sizes), 'small cluster')}, the largest of {count(sizes[0], 'agent')}.", []
    rest = f", and {count(len(sizes) - len(large), 'small one')}" * (len(sizes) > len(large))
    is_wide = len(large) == 1 and opinions.std() > 0.1
    chained = " Chains of ties closer than c hold it together." if is_wide else ""
    return f"{count(len(large), 'cluster')} of {_sizes(large)} agents{rest}.{chained}", []


def verdict(model: AdaptiveDWModel) -> str | None:
    """How the run ended, as "Heading: sentences", or None while it goes on."""
    if model.running:
        return None
    heading, state = _state(model)
    time = _time_of(model)
    if model.status == "converged":
        why, wider = (
            ("", None) if model.interactions else bound_for_steps(model.opinions, model.confidence_bound)
        )
        advice = f" {why}" * bool(why) + f" Try c = {wider}." * bool(wider)
        return f"{heading}: {state}. Settled after {time}.{advice}"
    if model.status == "stalled":
        return f"Stalled: {state}. After {time} every weight is 0, so nobody meets any more."
    if model.status == "bailed_out" and model.tolerance > 0:
        return f"Not settled: {state}. The run reached its limit of {time}."
    return (
        f"Time is up: {state}. The run lasted {time}."
        if ". " in state
        else f"Time is up: {state}, after {time}."
    )


def race(models: Sequence[AdaptiveDWModel], titles: Sequence[str]) -> str | None:
    """Who won, and by how much, once both sides have ended."""
    if any(model.running for model in models):
        return None
    if winner := quicker(models):
        index, loser = winner - 1, models[2 - winner]
        time, other = models[index].interactions, loser.interactions
        start = f"“{titles[index]}” settled first, in {_time_of(models[index])}"
        if loser.selection != models[index].selection and "everyone" in (one.selection for one in models):
            return (
                f"One side took {_time_of(models[index])} and the other {_time_of(loser)}: different clocks."
            )
        if loser.status != "converged":
            return f"{start}. The other side had not settled when it stopped, after {other:,}."
        ratio = other / max(time, 1)
        margin = f"{ratio:,.1f} times as fast" if ratio >= 1.5 else f"{other - time:,} fewer"
        return f"{start} against {other:,}: {margin}."
    if all(model.status == "converged" for model in models):
        return f"A dead heat: both sides settled after {_time_of(models[0])}."
    means, spreads = zip(*((model.opinions.mean(), model.opinions.std()) for model in models), strict=True)
    stalls = [
        f"“{title}” stalled after {_time_of(model)}"
        for model, title in zip(models, titles, strict=True)
        if model.status == "stalled"
    ]
    start = ", and ".join(stalls) or "Neither side stopped early"
    return (
        f"{start}. The mean opinion is {means[0]:.2f} on the left and {means[1]:.2f} on "
        f"the right, and the spread (SD) is {spreads[0]:.2f} against {spreads[1]:.2f}."
    )


def quicker(models: Sequence[AdaptiveDWModel]) -> int:
    """1 or 2 for the side that settled first, or 0 for neither."""
    first, second = (model.interactions if model.status == "converged" else np.inf for model in models)
    return 0 if first == second else 1 if first < second else 2


def _time_of(model: AdaptiveDWModel) -> str:
    return count(model.interactions, "round" if model.selection == "everyone" else "interaction")


def _state(model: AdaptiveDWModel) -> tuple[str, str]:
    opinions, labels = model.opinions, model.cluster_labels()
    total, sizes = len(opinions), np.bincount(labels)
    agreed = largest_agreement(opinions)
    if agreed.size == total:
        who = {1: "the one agent is", 2: "both agents agree,"}.get(total, f"all {total:,} agents agree,")
        apart = f", though in {len(sizes):,} clusters that do not hear one another" * (len(sizes) > 1)
        return "Consensus", f"{who} near {agreed.opinion:.2f}{apart}"
    most = f"{agreed.size:,} of {total:,} agents agree, near {agreed.opinion:.2f}"
    if agreed.size >= NEARLY_ALL * total:
        major = count_major(sizes)
        return "Near consensus", most + f" (the paper would count {major} major clusters)" * (major != 1)
    camps = clusters_of(opinions, labels, CAMP)
    inside = sum(camp.size for camp in camps)
    if _are_wide(opinions, labels, np.flatnonzero(sizes >= CAMP * total)):
        return "No agreement yet", _spread(opinions)
    if 2 * inside < total:
        return (
            "Fragmentation",
            f"{len(sizes):,} clusters, the largest with {sizes.max():,} of {total:,} agents",
        )
    others = f"{count(total - inside, 'other agent')} in {count(len(sizes) - len(camps), 'small cluster')}"
    rest = f", and {others}" * (inside < total)
    alike = _why_alike(model, labels) if len(camps) <= MOST_LISTED else ""
    return "Fragmentation" if len(camps) > 1 else "A majority", f"{_groups(camps, 'camp')}{rest}{alike}"


def _why_alike(model: AdaptiveDWModel, labels: np.ndarray) -> str:
    """The reason that two camps with one opinion are not one camp, if there are such."""
    sizes = np.bincount(labels)
    means = np.bincount(labels, model.opinions) / np.maximum(sizes, 1)
    camps = sorted(np.flatnonzero(sizes >= CAMP * len(labels)), key=lambda camp: means[camp])
    pairs = [pair for pair in pairwise(camps) if means[pair[1]] - means[pair[0]] < AGREEMENT]
    if not pairs:
        return ""
    ends = np.sort(labels[model.edges], axis=1)
    tied = any((ends == sorted(pair)).all(axis=1).any() for pair in pairs)
    why = "they do not listen to each other" if tied else "no tie joins them"
    return f". Camps that think alike are apart because {why}"


def largest_agreement(opinions: np.ndarray) -> Group:
    ordered = np.sort(opinions)
    reach = np.searchsorted(ordered, ordered + AGREEMENT, "right") - np.arange(len(ordered))
    first = int(reach.argmax())
    return Group(int(reach[first]), float(ordered[first : first + reach[first]].mean()))


def _are_wide(opinions: np.ndarray, labels: np.ndarray, clusters: Iterable[int]) -> bool:
    return any(opinions[labels == cluster].std() > AGREEMENT for cluster in clusters)


def _spread(opinions: np.ndarray) -> str:
    if cuts := band_cuts(opinions):
        return _groups(clusters_of(opinions, np.searchsorted(cuts, opinions), 0), "band")
    low, high = np.quantile(opinions, (0.1, 0.9))
    return f"8 in 10 of the {len(opinions):,} agents lie between {low:.2f} and {high:.2f}"


def _groups(groups: Sequence[Group], noun: str) -> str:
    words = f"{count(len(groups), noun)} of {_sizes([group.size for group in groups])}"
    words += " agent each" if groups[0].size == 1 else " agents"
    if len(groups) > MOST_LISTED:
        return words
    return f"{words}, near {_listed([f'{group.opinion:.2f}' for group in groups])}"


def _sizes(sizes: Sequence[int]) -> str:
    if sizes[0] == 1 or (len(sizes) > MOST_LISTED and sizes[0] == sizes[-1]):
        return f"{sizes[0]:,}"
    return (
        f"{sizes[-1]:,} to {sizes[0]:,}" if len(sizes) > MOST_LISTED else _listed([f"{n:,}" for n in sizes])
    )


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
