"""Keep compiled code on disk, so that each loop is compiled once for each machine.

Numba's own cache notices edits only to a function's own file, cannot name a closure the same way twice, and
probes its folder in a way that hangs on a read-only Windows install. Here the caller names the code, and one
file holds one version of it, so processes that compile at the same time cannot mix anything up.
"""

import hashlib
import os
import pickle
import sys
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

__all__ = ["CodeCache", "cache_folder"]

MOST_FILES = 2000
"""Each edit of a user's rule leaves a few files of about 100 kB. Past this number the oldest go."""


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


class CodeCache(NullCache):
    """What a Numba dispatcher asks of its cache. ``name`` must change whenever the code would."""

    def __init__(self, name: str) -> None:
        self._name = name

    def load_overload(self, sig: Any, target_context: Any) -> CompileResult | None:
        target_context.refresh()
        if path := self._path(sig, target_context.codegen()):
            with suppress(OSError, ValueError):  # missing or damaged: compile it again
                data = path.read_bytes()
                if hashlib.sha256(data[32:]).digest() == data[:32]:
                    return CompileResult._rebuild(target_context, *pickle.loads(data[32:]))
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
        key = repr((self._name, str(sig), codegen.magic_tuple(), numba.__version__, sys.version))
        return folder and folder / hashlib.sha256(key.encode()).hexdigest()[:24]
