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
from model.engine.code_cache import CodeCache

__all__ = ["KERNEL_OPTIONS", "cold_kernel", "entry", "kernel"]

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so Numba's runtime is left out, and reference counting with it.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
KERNEL_OPTIONS: Any = {"forceinline": True, **_OPTIONS}


def kernel(function: Function) -> Function:
    """Let compiled code call ``function``, merged into its caller."""
    return register_jitable(**KERNEL_OPTIONS)(function)


def cold_kernel(function: Function) -> Function:
    """Let compiled code call ``function``, which is too large or too rarely needed to merge."""
    return register_jitable(**_OPTIONS)(function)


def entry(function: Callable[..., Any], variant: str = "", *, cached: bool = True, **options: Any) -> Any:
    """Compile ``function`` on its first call from Python. It runs without the GIL.

    The code is cached under the function's name and a digest of every source file that may be compiled in.
    ``variant`` must name all else that it depends on: what a closure holds, and any code of a user's.
    """
    name = f"{function.__module__}.{function.__qualname__} {variant} {_source_digest()}"
    named = FunctionType(function.__code__, function.__globals__, closure=function.__closure__)
    # Machine code from several processes meets in one, where equal names would be taken for equal code.
    named.__qualname__ = f"{function.__name__}_{hashlib.sha256(name.encode()).hexdigest()[:12]}"
    compiled: Any = njit(named, nogil=True, **_OPTIONS | options)
    if cached:
        compiled._cache = CodeCache(name)
    return compiled


@cache
def _source_digest() -> str:
    model, agents = Path(__file__).parent.parent, Path(rules.__file__).parent
    ours = [path.read_bytes() for path in sorted(model.glob("*/*.py"))]
    equations = [path.read_bytes() for path in sorted(agents.rglob("*.py"))]
    compiled = [source for source in ours if b"engine.jit import" in source or b"numba.extending" in source]
    return hashlib.sha256(b"".join(equations + compiled)).hexdigest()[:16]


for _rule in (rules.is_receptive, rules.paper_opinion, rules.paper_weight, rules.engagement_weight):
    kernel(_rule)
