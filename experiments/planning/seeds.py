"""Run identifiers and seeds. Each is a hash of what the run is, so no order or worker count can move it.

Users publish these numbers: the text that is hashed must never change.
"""

from collections.abc import Collection
from functools import lru_cache
from hashlib import blake2b

from experiments.planning.changes import CHANGES
from experiments.planning.setting import ALWAYS_NAMED, FRESH, Setting
from experiments.planning.source import Source
from model.catalogue import Catalogue, catalogue
from model.errors import InputError
from model.parameters import SEED_LIMIT


def _digest(*parts: object) -> bytes:
    return blake2b("\n".join(map(str, parts)).encode(errors="replace"), digest_size=8).digest()


def _seed(*parts: object) -> int:
    return int.from_bytes(_digest(*parts), "big") % SEED_LIMIT


def network_seed(seed: int, network: str, graph: int) -> int:
    """The seed of a network's ``graph``-th random graph."""
    return _seed("network", seed, network, graph)


def opinion_seed(seed: int, network: str, repeat: int) -> int:
    """The seed of the initial opinions, which every parameter set shares."""
    return _seed("opinions", seed, network, repeat)


def start_of(source: Source, setting: Setting, repeat: int) -> tuple[int, str, str]:
    """A run's graph number, and what to call its network in ``network_seed`` and in ``opinion_seed``."""
    if FRESH not in setting:
        return source.graph(repeat), source.identity, source.identity
    own = f"{source.identity} at point {setting[FRESH]}"
    if source.graphs:  # the points take turns on a given number of graphs
        return source.graph(setting[FRESH] + repeat), source.identity, own
    return repeat, own, own


def interaction_seed(
    seed: int, network: str, setting: Setting, repeat: int, declared: Catalogue | None = None
) -> int:
    """The seed of the draws. It ignores when a run stops and its changes, so runs agree until they part."""
    return _seed("interactions", seed, network, repeat, _dynamics(setting, declared or catalogue()))


def cell_id(network: str, setting: Setting) -> str:
    """Name one parameter set on one network. The letter stops a spreadsheet from reading a number."""
    return "r" + _digest(network, _text(setting)).hex()[:14]


@lru_cache(maxsize=64)
def _dynamics(setting: Setting, declared: Catalogue) -> str:
    return _text(
        setting, [CHANGES, *(name for name, parameter in declared.parameters.items() if parameter.stopping)]
    )


def _text(setting: Setting, left_out: Collection[str] = ()) -> str:
    return "\n".join(
        str(value) if name in ALWAYS_NAMED else f"{name}={value}"
        for name, value in setting.items()
        if name not in left_out
    )


def run_id(cell: str, repeat: int) -> str:
    """Name one run."""
    return f"{cell}-{repeat}"


def split_run_id(text: str) -> tuple[str, int]:
    """Undo ``run_id``."""
    cell, _, repeat = text.strip().rpartition("-")
    if not (cell and repeat.isdecimal() and len(repeat) < 12):
        raise InputError(f"{text!r} is not a run id. Copy one from the run_id column of results.csv.")
    return cell, int(repeat)
