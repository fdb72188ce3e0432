"""How the project uses Numba: small ``kernel`` functions, joined and cached behind an ``entry``."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar

from numba import njit
from numba.extending import register_jitable

from agents import rules

__all__ = ["cold_kernel", "entry", "kernel"]

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so Numba's runtime is left out, and reference counting with it.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Let compiled code call ``function``, merged into its caller."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def cold_kernel(function: Function) -> Function:
    """Let compiled code call ``function``, which is too large or too rarely needed to merge."""
    return register_jitable(**_OPTIONS)(function)


def entry(function: Callable[..., Any], variant: str = "", *, cached: bool = True) -> Callable[..., Any]:
    """Compile ``function`` on its first call from Python. It runs without the GIL.

    Numba names a cache file after the function, and notices edits only to that function's own file. So the
    name is extended by the ``variant`` of a closure and by a digest of everything that may be compiled in.
    """
    named = FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
    named.__qualname__ = f"{function.__name__}_{variant}_{_source_digest()}"
    try:
        return njit(named, cache=cached, nogil=True, **_OPTIONS)
    except RuntimeError:  # Numba found no folder that it may write to
        return njit(named, nogil=True, **_OPTIONS)


@cache
def _source_digest() -> str:
    here = Path(__file__)
    sources = [path.read_bytes() for path in sorted(here.parent.glob("*.py"))]
    compiled = [source for source in sources if b"from model.jit import" in source]
    digest = hashlib.sha256(b"".join([here.read_bytes(), Path(rules.__file__).read_bytes(), *compiled]))
    return digest.hexdigest()[:10]


for _rule in (rules.is_receptive, rules.paper_opinion, rules.paper_weight, rules.engagement_weight):
    kernel(_rule)
