"""The random numbers that choose who meets: SFC64, giving the same bits as NumPy's generator of that name.

The state is a tuple that each call returns anew, so that a compiled loop keeps it in registers. Between
calls from Python it rests in an array.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from model.compiling.jit import KERNEL_OPTIONS, kernel

__all__ = [
    "Stream",
    "as_fraction",
    "full_product",
    "load_stream",
    "new_stream",
    "next_number",
    "position",
    "random_bits",
    "save_stream",
    "uniform",
]

Stream = tuple[np.uint64, np.uint64, np.uint64, np.uint64]

_1, _3, _11, _24, _40 = (np.uint64(number) for number in (1, 3, 11, 24, 40))


def new_stream(seed: np.random.SeedSequence) -> np.ndarray:
    """The four words of a freshly seeded generator."""
    return np.array(np.random.SFC64(seed).state["state"]["state"], dtype=np.uint64)


@kernel
def random_bits(stream: Stream) -> tuple[Stream, np.uint64]:
    """The next state, and 64 random bits."""
    a, b, c, counter = stream
    bits = a + b + counter
    return (b ^ (b >> _11), c + (c << _3), ((c << _24) | (c >> _40)) + bits, counter + _1), bits


@kernel
def position(stream: Stream) -> int:
    """A count that each draw raises by 1."""
    return int(np.int64(stream[3]))


@kernel
def uniform(stream: Stream) -> tuple[Stream, float]:
    """The next state, and a double in [0, 1)."""
    stream, bits = random_bits(stream)
    return stream, as_fraction(bits)


@kernel
def as_fraction(bits: np.uint64) -> float:
    """bits / 2⁶⁴, cut to the 53 bits of a double."""
    return float(np.int64(bits >> _11)) * 2.0**-53


@intrinsic
def _full_product(typing_context: Any, a: Any, b: Any) -> Any:
    """One machine instruction, for which Numba has no name."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word, double_word = ir.IntType(64), ir.IntType(128)
        product = builder.mul(*(builder.zext(factor, double_word) for factor in arguments))
        halves = builder.lshr(product, double_word(64)), product
        return context.make_tuple(
            builder, signature.return_type, [builder.trunc(half, word) for half in halves]
        )

    return types.UniTuple(types.uint64, 2)(types.uint64, types.uint64), generate


def full_product(a: np.uint64, b: np.uint64) -> tuple[np.uint64, np.uint64]:
    """The high and low words of a × b."""
    high, low = divmod(int(a) * int(b), 2**64)
    return np.uint64(high), np.uint64(low)


@overload(full_product, jit_options=KERNEL_OPTIONS, strict=False)
def _compiled_full_product(a: Any, b: Any) -> Any:
    return lambda a, b: _full_product(a, b)  # type: ignore[call-arg]


@kernel
def load_stream(words: np.ndarray) -> Stream:
    return words[0], words[1], words[2], words[3]


@kernel
def next_number(words: np.ndarray) -> float:
    """A double in [0, 1), from a stream that rests in its array."""
    stream, number = uniform(load_stream(words))
    save_stream(words, stream)
    return number


@kernel
def save_stream(words: np.ndarray, stream: Stream) -> None:
    words[0], words[1], words[2], words[3] = stream
