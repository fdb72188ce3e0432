"""Run identifiers and seeds. Each is a hash of what the run is, so no order or worker count can move it.

Users publish these numbers: the text that is hashed must never change.
"""

from hashlib import blake2b

from experiments.planning.setting import STOPPING, Setting
from model.errors import InputError
from model.parameters import SEED_LIMIT

# A setting added later must join the hashed text only when it differs from its default.
_DYNAMICS = tuple(name for name in Setting._fields if name not in STOPPING)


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


def interaction_seed(seed: int, network: str, setting: Setting, repeat: int) -> int:
    """The seed of the draws. It ignores the stopping rule, so a later bailout extends the same run."""
    return _seed("interactions", seed, network, repeat, *(getattr(setting, name) for name in _DYNAMICS))


def cell_id(network: str, setting: Setting) -> str:
    """Name one parameter set on one network. The letter stops a spreadsheet from reading a number."""
    return "r" + _digest(network, *setting).hex()[:14]


def run_id(cell: str, repeat: int) -> str:
    """Name one run."""
    return f"{cell}-{repeat}"


def split_run_id(text: str) -> tuple[str, int]:
    """Undo ``run_id``."""
    cell, _, repeat = text.strip().rpartition("-")
    if not (cell and repeat.isdecimal() and len(repeat) < 12):
        raise InputError(f"{text!r} is not a run id. Copy one from the run_id column of results.csv.")
    return cell, int(repeat)
