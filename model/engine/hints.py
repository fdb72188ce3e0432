"""Hints to the processor and the compiler, for which Numba has no names. They change speed, never results."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from model.engine.jit import kernel

__all__ = ["keep_apart", "prefetch"]


@intrinsic
def _prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        cells = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(cells, [arguments[1]]), cgutils.voidptr_t)
        option = ir.IntType(32)
        to_read, into_every_cache, as_data = option(0), option(3), option(1)
        kind = ir.FunctionType(ir.VoidType(), [address.type, option, option, option])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(hint, [address, to_read, into_every_cache, as_data])

    return types.void(array, types.uint64), generate


@kernel
def prefetch(array: np.ndarray, index: np.uint64) -> None:
    """Start fetching ``array[index]`` into the cache. It is only a hint, so any index is safe."""
    _prefetch(array, index)  # type: ignore[call-arg]


@intrinsic
def _keep_apart(typing_context: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.function.attributes.discard("alwaysinline")  # which Numba hands down from a caller
        builder.function.attributes.add("noinline")
        builder.function.attributes.add("optsize")

    return types.void(), generate


keep_apart: Any = _keep_apart
"""Called in a ``cold_kernel``: neither merge it nor unroll it, so that its loop has all the registers."""
