"""Hints to the processor and the compiler, for which Numba has no names. They change speed, never results."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, overload, type_callable

from model.compiling.jit import KERNEL_OPTIONS

__all__ = ["keep_small", "prefetch"]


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


def prefetch(array: np.ndarray, index: np.uint64) -> None:
    """Start fetching ``array[index]`` into the cache. It is only a hint, so any index is safe."""


@overload(prefetch, jit_options=KERNEL_OPTIONS, strict=False)
def _compiled_prefetch(array: Any, index: Any) -> Any:
    return lambda array, index: _prefetch(array, index)  # type: ignore[call-arg]


def keep_small() -> None:
    """Called in a ``cold_kernel``: do not unroll its loops, so that they have all the registers."""


@type_callable(keep_small)
def _type_of_keep_small(context: Any) -> Any:
    return lambda: types.void


@lower_builtin(keep_small)
def _compiled_keep_small(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.function.attributes.add("optsize")
    return context.get_dummy_value()
