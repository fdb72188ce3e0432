"""The adaptive edge-weighted Deffuant–Weisbuch model.

Names load on first use, so that ``model.parameters`` can be read without paying for Mesa and Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from model.errors import InputError, RuleError
from model.moved import keep_old_names
from model.version import STREAM_VERSION, __version__

if TYPE_CHECKING:
    from model.adaptive_dw import AdaptiveDWModel
    from model.export import export_state
    from model.networks import Network, load_network
    from model.user_code.rules import Rule, load_rule

__all__ = [
    "STREAM_VERSION",
    "AdaptiveDWModel",
    "InputError",
    "Network",
    "Rule",
    "RuleError",
    "__version__",
    "export_state",
    "load_network",
    "load_rule",
]

_HOMES = {
    "AdaptiveDWModel": "model.adaptive_dw",
    "Network": "model.networks",
    "Rule": "model.user_code.rules",
    "export_state": "model.export",
    "load_network": "model.networks",
    "load_rule": "model.user_code.rules",
}

keep_old_names()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'model' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
