"""Let a program, or a pickle, import a module under the name that it had in an earlier release."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

__all__ = ["keep_old_names"]

_HOMES: dict[str, str] = {}


class _Forwarder(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, path: Any, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if fullname in _HOMES else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_HOMES[module.__name__])


def keep_old_names(package: str, **homes: str) -> None:
    """Make ``package.old`` the very same module as ``package.new``, for each ``old="new"``."""
    if not _HOMES:
        sys.meta_path.append(_Forwarder())
    _HOMES.update({f"{package}.{old}": f"{package}.{new}" for old, new in homes.items()})
