"""Tell a user's code from the project's and from a library's."""

import os
import site
import sys
import sysconfig
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from model.moved import MOVES

__all__ = [
    "PRIVATE",
    "PROJECT",
    "file_name",
    "first_name",
    "is_known",
    "is_users",
    "namespace_of",
    "package_of",
]

PRIVATE = "user_rule"
"""The name, or the package, of a user's module that ``sys.modules`` does not hold."""

PROJECT = frozenset(
    {"adaptive_dw", "agents", "batch", "dashboard", "experiments", "model", "network_files", "server"}
)
_LIBRARIES = frozenset({"mesa", "networkx", "numba", "numpy", "pandas", "pyarrow", "scipy"})


def namespace_of(value: Any) -> Mapping[str, Any]:
    """The globals of a module, or of the module that defines a function or a class."""
    if isinstance(value, ModuleType):
        return vars(value)
    if isinstance(value, FunctionType) and value.__code__.co_filename != "<string>":
        return value.__globals__
    name = getattr(value, "__module__", None) or PRIVATE
    return vars(sys.modules[name]) if name in sys.modules else {"__name__": name}


def package_of(value: Any) -> str:
    """The top-level package that a module, a function or a class belongs to."""
    return str(namespace_of(value).get("__name__", PRIVATE)).partition(".")[0]


def file_name(module: str, file: str) -> str:
    """A module's file without the folders above its package, which may hold the user's name."""
    path = Path(file)
    depth = (
        module.removeprefix(f"{PRIVATE}.").count(".") + 1 + (path.name == "__init__.py" and module != PRIVATE)
    )
    return "/".join(path.parts[-depth:])


def first_name(value: Any) -> str:
    """The full name of a function or a class. A reader's is that from before its move, so digests stay."""
    module = value.__module__
    if str(module).startswith("network_files."):
        module = next((old for old, home in MOVES.items() if home == module), module)
    return f"{module}.{value.__qualname__}"


def is_known(package: str) -> bool:
    """Whether a package is Python's, the project's, or one that the project is built on."""
    return package in sys.stdlib_module_names or package in PROJECT or package in _LIBRARIES


def is_users(value: Any) -> bool:
    """Whether a module, a function or a class is neither the project's nor part of an installed package."""
    package, namespace = package_of(value), namespace_of(value)
    if package in (PRIVATE, "__main__", "__mp_main__"):
        return True
    place = namespace.get("__file__") or next(iter(namespace.get("__path__", ())), None)
    return not is_known(package) and not (place and _is_installed(place))


@cache
def _is_installed(file: str) -> bool:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    # On Windows the list has the environment's own folder too, and a project may be made right there.
    folders = [os.path.realpath(folder) for folder in folders if folder not in site.PREFIXES]
    path = Path(os.path.realpath(file))
    return "site-packages" in path.parts or any(path.is_relative_to(folder) for folder in folders)
