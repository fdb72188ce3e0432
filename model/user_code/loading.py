"""Load a user's rule, variation, measure or generator, name it by all that it does, and let it travel."""

import os
import pickle
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from model.errors import InputError
from model.user_code.files import run_file
from model.user_code.functions import detached
from model.user_code.origins import PROJECT, is_known, is_users, namespace_of, package_of
from model.user_code.reach import Reach, digest, is_dispatcher
from model.user_code.released import describe
from model.user_code.sealing import is_sealed

__all__ = ["UserCode", "load_code", "names_a_file"]

_FILE = re.compile(r"(?is)(.+\.py)(?::(\w+))?")


@dataclass(frozen=True)
class UserCode:
    """A function or a class as it was when it was loaded. All that it reaches is pickled with it."""

    name: str
    identity: str
    """``name@digest``, the same in every process."""
    fingerprint: str = field(repr=False)
    """A digest of the code and values alone, to name compiled code by."""
    object: Any = field(repr=False, compare=False)
    """A copy, which later changes to the user's modules do not reach."""
    released_identity: str = field(repr=False, compare=False)
    """What a version 1 results folder calls it. That digest covers one file only."""
    sources: dict[str, str] = field(repr=False, compare=False)
    """The text of each of the user's files that it reaches, by name, its own first."""
    unknown: tuple[str, ...] = field(repr=False, compare=False)
    """What the identity cannot cover, as sentences."""
    file: str | None = field(repr=False, compare=False)
    """The full path, if it was named as a file."""
    untyped_identity: str | None = field(default=None, repr=False, compare=False)
    """What version 1.1 called it, if it gives Numba types: that name left them out."""

    def __str__(self) -> str:
        return self.identity

    def __deepcopy__(self, memo: Any) -> "UserCode":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        from model.user_code.parcels import pack

        try:
            parcel = pack(self.object, Reach(self.object).modules)
        except Exception as error:
            raise InputError(
                f"{self.name} cannot be sent to another process ({error}). "
                "Open files, locks and connections inside the function that needs them."
            ) from None
        return _restore, (vars(self) | {"object": parcel},)


def names_a_file(spec: Any) -> bool:
    """Whether ``spec`` has the form ``FILE.py`` or ``FILE.py:NAME``."""
    return isinstance(spec, str | os.PathLike) and bool(_FILE.fullmatch(str(spec)))


def load_code(spec: Any, what: str) -> UserCode:
    """Load a function, a class, ``"FILE.py:NAME"``, a file that defines just one, or a ``UserCode``.

    ``what`` is its role, for messages, such as "opinion rule". A "variation" is a class, all else a function.
    A file is run as Python, so name only files that you trust.
    """
    if isinstance(spec, UserCode):
        return spec
    if isinstance(spec, str | os.PathLike) and (match := _FILE.fullmatch(str(spec))):
        return _from_file(Path(match[1]).expanduser(), match[2], what)
    root = _plain(spec)
    if not callable(root):
        raise InputError(f"The {what} must be a {_kind(what)} or 'FILE.py:NAME', not {spec!r}.")
    name = getattr(_declared(root), "__name__", type(root).__name__).strip("<>")
    reach = Reach(root)
    released = digest(describe(root)) if not isinstance(root, type) else reach.digest

    def whole(reach: Reach) -> str:
        return released if reach.is_plain and isinstance(root, FunctionType) else reach.digest

    return _made(name, root, reach, whole, released)


def _from_file(path: Path, name: str | None, what: str) -> UserCode:
    module = run_file(path, what)
    name = _choose(module, path.name, name, what)
    root, source = _plain(getattr(module, name)), module.__source__
    reach = Reach(root)
    reach.sources = module.__sources__ | reach.sources
    is_covered = len(reach.sources) == 1 and (is_sealed(source) or not reach.reads_values)
    text_has_types = is_sealed(source) and all(one.__globals__ is vars(module) for one in reach.typed)
    untyped = Reach(root, with_types=False) if reach.typed and text_has_types else None

    def whole(reach: Reach) -> str:
        return digest(source if is_covered else source + (untyped or reach).digest)

    return _made(name, root, reach, whole, digest(source), str(path.resolve()))


def _choose(module: ModuleType, filename: str, name: str | None, what: str) -> str:
    kind = _kind(what)
    plural = "classes" if kind == "class" else "functions"
    own = [
        key
        for key, value in vars(module).items()
        if isinstance(_declared(value), type if kind == "class" else FunctionType)
        and namespace_of(_declared(value)).get("__name__") == module.__name__
    ]
    name = own[0] if name is None and len(own) == 1 else name
    if name is None or not callable(getattr(module, name, None)):
        raise InputError(
            f"Name the {what} as {filename}:{kind.upper()}. "
            f"The {plural} in that file are: {', '.join(own) or 'none'}."
        )
    return name


def _made(
    name: str, root: Any, reach: Reach, whole: Callable[[Reach], str], released: str, file: str | None = None
) -> UserCode:
    package = package_of(root) if isinstance(root, FunctionType) and not is_users(root) else ""
    is_library = is_known(package) and package not in PROJECT
    return UserCode(
        name=name,
        identity=f"{name}@{whole(reach)}",
        fingerprint=reach.digest,
        object=root if is_library else detached(root),
        released_identity=f"{name}@{released}",
        sources=reach.sources,
        unknown=tuple(f"{name} {reason}: its identity cannot cover that." for reason in reach.unknown),
        file=file,
        untyped_identity=f"{name}@{whole(Reach(root, with_types=False))}" if reach.typed else None,
    )


def _plain(value: Any) -> Any:
    return value.py_func if is_dispatcher(value) else value


def _declared(value: Any) -> Any:
    """The function under a decorator such as ``@measure``."""
    return getattr(value, "function", value) if package_of(type(value)) == "agents" else _plain(value)


def _kind(what: str) -> str:
    return "class" if what == "variation" else "function"


def _restore(fields: dict[str, Any]) -> UserCode:
    return UserCode(**fields | {"object": pickle.loads(fields["object"])})
