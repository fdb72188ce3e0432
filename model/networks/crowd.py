"""A complete graph that is too large for a list of edges. ``model/crowd`` runs the model on it."""

import hashlib
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from model.errors import InputError
from model.networks.names import LARGEST_LISTED
from model.networks.network import Network

__all__ = ["Crowd"]


class Crowd(Network):
    """Everyone is tied to everyone. Whatever asks for the ``edges`` is refused."""

    is_crowd = True
    notes = ("It is a crowd: it keeps no list of ties, and runs only with fixed, equal weights.",)

    def __init__(self, node_count: int) -> None:
        vars(self).update(
            name=f"complete:{node_count}", labels=range(node_count), attributes={}, edge_attributes={}
        )

    def __post_init__(self) -> None:
        """It has no arrays to protect."""

    def refusal(self, what_fails: str) -> InputError:
        return InputError(
            f"{self.name} is a crowd: it keeps no list of its {self.edge_count:,} ties, so {what_fails}. "
            f"For that, use complete:{LARGEST_LISTED} or less, or a sparse network."
        )

    def require_edges(self, what_fails: str) -> NoReturn:
        raise self.refusal(what_fails)

    @property
    def edges(self) -> NDArray[np.int32]:  # type: ignore[override]
        raise self.refusal("its edges and weights cannot be read, drawn or changed one by one")

    @property
    def edge_count(self) -> int:
        return self.node_count * (self.node_count - 1) // 2

    @property
    def fingerprint(self) -> str:  # type: ignore[override]
        return hashlib.sha256(f"a crowd of {self.node_count}".encode()).hexdigest()[:16]

    def components(self) -> NDArray[np.int32]:
        return np.zeros(self.node_count, np.int32)

    def keeping(self, kept: NDArray[np.bool_], *notes: str) -> Network:
        if not kept.all():
            raise self.refusal("none of its agents can be left out")
        return self

    def to_networkx(self) -> Any:
        raise self.refusal("it cannot be made a networkx graph")
