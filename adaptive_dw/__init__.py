"""Study and teach the adaptive edge-weighted Deffuant–Weisbuch model of opinion dynamics.

>>> import adaptive_dw
>>> model = adaptive_dw.AdaptiveDWModel("karate", confidence_bound=1, rng=1)
>>> model.run_model()
>>> model.status
'converged'

Every name in the manual is here, and loads on first use. ``__init__.pyi`` lists them.
"""

import ast as _ast
from importlib import import_module as _import_module
from pathlib import Path as _Path
from typing import Any as _Any

from adaptive_dw import search_path as _search_path

_HOMES = {
    alias.name: str(statement.module)
    for statement in _ast.parse(_Path(__file__).with_suffix(".pyi").read_bytes()).body
    if isinstance(statement, _ast.ImportFrom)
    for alias in statement.names
}
__all__ = sorted(name for name in _HOMES if not name.startswith("_"))

if not _search_path.is_command():
    _search_path.check("agents")


def __getattr__(name: str) -> _Any:
    if name not in _HOMES:
        from difflib import get_close_matches

        nearest = "".join(f" Did you mean {match}?" for match in get_close_matches(name, __all__, 1))
        raise AttributeError(f"adaptive_dw has no {name!r}.{nearest}")
    _search_path.check(_HOMES[name].partition(".")[0])
    value = globals()[name] = getattr(_import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return sorted(_HOMES)
