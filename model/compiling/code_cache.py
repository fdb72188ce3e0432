"""Keep compiled code on disk, so that each loop is compiled once for each machine.

Numba's own cache notices edits only to a function's own file, cannot name a closure the same way twice, and
probes its folder in a way that hangs on a read-only Windows install. Here the caller names the code, and one
file holds one version of it, so processes that compile at the same time cannot mix anything up.
"""

import ast
import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.serialize import dumps

__all__ = ["CodeCache", "cache_folder", "source_digest"]

MOST_FILES = 2000
"""Each edit of a user's rule leaves a few files of about 100 kB. Past this number the oldest go."""

_ROOT = Path(__file__).parents[2]
_COMPILED_FOLDERS = (
    "agents",
    *(f"model/{name}" for name in ("clustering", "compiling", "crowd", "engine", "scheduling", "state")),
    "experiments/fitting/kernels",
)
_COMPILED_FILES = ("model/user_code/rules.py",)

# Numba's settings that decide only what it prints, where it keeps files, or how many threads it may use.
_HARMLESS_SETTINGS = ("CACHE", "COLOR", "DEBUG_CACHE", "DUMP", "FULL_TRACEBACKS", "NUM_THREADS", "SHOW_HELP")
_LONGEST_WAIT = 120  # seconds, for another process that compiles the same code


@cache
def cache_folder() -> Path | None:
    """``NUMBA_CACHE_DIR``, the installation or the user's cache: the first that can be written to."""
    from platformdirs import user_cache_path

    chosen = os.environ.get("NUMBA_CACHE_DIR")
    folders = [Path(__file__).parent / "__pycache__", user_cache_path("adaptive-dw", appauthor=False)]
    for parent in [Path(chosen), *folders] if chosen else folders:
        with suppress(OSError):
            folder = parent / "compiled"
            folder.mkdir(parents=True, exist_ok=True)
            probe = folder / uuid.uuid4().hex[:12]
            probe.write_bytes(b"")
            probe.unlink()
            return folder
    return None


@cache
def source_digest() -> str:
    """A digest of what our compiled source says. Comments, docstrings and layout play no part."""
    files = [file for folder in _COMPILED_FOLDERS for file in sorted((_ROOT / folder).rglob("*.py"))]
    sources = [file.read_bytes() for file in (*files, *(_ROOT / name for name in _COMPILED_FILES))]
    # Parsing takes a tenth of a second, so the answer is kept under a digest of the bytes.
    folder, name = cache_folder(), hashlib.sha256(b"".join([*sources, sys.version.encode()])).hexdigest()[:24]
    with suppress(OSError):
        if folder and len(known := (folder / name).read_text("ascii", "replace")) == 16:
            return known
    digest = hashlib.sha256("".join(map(_meaning_of, sources)).encode()).hexdigest()[:16]
    with suppress(OSError):
        if folder:
            (folder / name).write_text(digest, "ascii")
    return digest


def _meaning_of(source: bytes) -> str:
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body = [
                line
                for line in node.body
                if not (isinstance(line, ast.Expr) and isinstance(line.value, ast.Constant))
            ]
    return ast.dump(tree)


def _settings_of_numba() -> list[tuple[str, str]]:
    """Those that may change the code, whether a variable, a file or the program itself has set them."""
    return [
        (name, repr(value))
        for name, value in sorted(vars(numba.config).items())
        if name.isupper()
        and isinstance(value, int | str | tuple | None)
        and not any(word in name for word in _HARMLESS_SETTINGS)
    ]


class CodeCache(NullCache):
    """What a Numba dispatcher asks of its cache. ``name`` must change whenever the code would."""

    def __init__(self, name: str) -> None:
        self._name = name

    def has_a_folder(self) -> bool:
        return cache_folder() is not None

    def holds(self, signature: tuple[Any, ...]) -> bool:
        return self._read(signature, cpu_target.target_context.codegen()) is not None

    @contextmanager
    def lock(self, signature: tuple[Any, ...]) -> Iterator[None]:
        """While one process compiles this code, the others wait and then load it."""
        from filelock import FileLock

        with ExitStack() as stack:
            if path := self._path(signature, cpu_target.target_context.codegen()):
                with suppress(OSError, NotImplementedError):  # without a lock, work is only done twice
                    stack.enter_context(FileLock(path.with_suffix(".lock"), timeout=_LONGEST_WAIT))
            yield

    def load_overload(self, sig: Any, target_context: Any) -> CompileResult | None:
        target_context.refresh()
        data = self._read(sig, target_context.codegen())
        return None if data is None else CompileResult._rebuild(target_context, *pickle.loads(data))

    def _read(self, sig: Any, codegen: Any) -> bytes | None:
        if path := self._path(sig, codegen):
            with suppress(OSError):  # missing or damaged: compile it again
                data = path.read_bytes()
                if hashlib.sha256(data[32:]).digest() == data[:32]:
                    return data[32:]
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        path = self._path(sig, cres.codegen)
        if path is None or cres.library.has_dynamic_globals:  # those are addresses in this process
            return
        data = dumps(cres._reduce())
        partial = path.with_name(uuid.uuid4().hex[:12])
        with suppress(OSError):  # a full disk costs time, not results
            partial.write_bytes(hashlib.sha256(data).digest() + data)
            partial.replace(path)
            files = list(path.parent.iterdir())
            if len(files) > MOST_FILES:
                for old in sorted(files, key=os.path.getmtime)[: MOST_FILES // 4]:
                    old.unlink()

    def _path(self, sig: Any, codegen: Any) -> Path | None:
        folder = cache_folder()
        key = repr(
            (
                self._name,
                str(sig),
                codegen.magic_tuple(),
                numba.__version__,
                sys.version,
                _settings_of_numba(),
            )
        )
        return folder and folder / hashlib.sha256(key.encode()).hexdigest()[:24]
