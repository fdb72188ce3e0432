"""MATLAB files, of which only numeric and sparse matrices are read, also inside a struct.

SciPy's compiled reader for versions 5 to 7 can crash the interpreter on a damaged file, and unpacks without
limit, so those versions are read here.
"""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from agents.errors import InputError
from network_files.basics.limits import MAX_NESTING
from network_files.basics.matrices import from_array
from network_files.basics.simplify import RawGraph
from network_files.basics.unpacking import Allowance, Source, read_one_of

__all__ = ["read_matlab"]

NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
MATRIX, COMPRESSED = 14, 15
STRUCT_CLASS, SPARSE_CLASS, NUMERIC_CLASSES = 2, 5, range(6, 16)
USUAL_NAMES = ("a", "adj", "adjacency", "network", "w")
Element = tuple[int, memoryview]


def read_matlab(source: Source) -> RawGraph:
    """Read the file's adjacency matrix or, if it has none, a two- or three-column list of edges."""
    if source.data.startswith(b"MATLAB 7."):
        raise InputError("MATLAB 7.3 files are not read. In MATLAB, use save('network.mat', 'A', '-v7').")
    try:
        variables = _variables(source)
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, OverflowError, MemoryError, struct.error, zlib.error):
        raise InputError("the MATLAB file is cut short or damaged. Download or save it again.") from None
    names = list(variables)
    if source.options.member is None:
        square = [name for name in names if variables[name].shape[0] == variables[name].shape[1] > 1]
        usual = [name for name in square if name.rpartition(".")[2].lower() in USUAL_NAMES]
        names = usual or square or [name for name in names if min(variables[name].shape) > 1]
    notes: list[str] = []
    raw = read_one_of(
        names, source.options.member, "matrix variable", lambda name: from_array(variables[name], 1), notes
    )
    raw.notes += notes
    return raw


def _variables(source: Source) -> dict[str, Any]:
    if 0 in source.data[:4]:  # version 4 has no header, and SciPy reads it in Python
        from scipy.io import loadmat
        from scipy.io.matlab import MatReadError

        try:
            with warnings.catch_warnings(action="ignore"):
                loaded = loadmat(io.BytesIO(source.data))
        except (MatReadError, OSError):
            raise ValueError from None
        return {
            name: value for name, value in loaded.items() if value.dtype.kind in "fiu" and value.ndim == 2
        }
    order = {b"IM": "<", b"MI": ">"}[source.data[126:128]]
    variables: dict[str, Any] = {}
    for kind, content in _elements(memoryview(source.data)[128:], order):
        if kind == COMPRESSED:
            ((kind, content),) = _elements(_inflated(content, source.allowance), order)
        if kind != MATRIX:
            raise ValueError
        variables.update(_matrices(content, order, ""))
    variables.pop("", None)  # MATLAB's own workspace for objects
    return variables


def _inflated(content: memoryview, allowance: Allowance) -> memoryview:
    stream = zlib.decompressobj()
    data = stream.decompress(content, max(allowance.limit - allowance.used, 0) + 1)
    allowance.spend(len(data))
    if not stream.eof:
        raise ValueError
    return memoryview(data)


def _elements(data: memoryview, order: str) -> Iterator[Element]:
    """Each element is a type, a size and the content. A small one packs all three into eight bytes."""
    position = 0
    while position < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, position)
        if kind >> 16:
            kind, size, start, position = kind & 0xFFFF, min(kind >> 16, 4), position + 4, position + 8
        else:
            start = position + 8
            position = start + size + (0 if kind == COMPRESSED else -size % 8)
        if start + size > len(data):
            raise ValueError
        yield kind, data[start : start + size]


def _matrices(content: memoryview, order: str, path: str) -> Iterator[tuple[str, Any]]:
    def numbers(element: Element) -> np.ndarray:
        return np.frombuffer(element[1], order + NUMBER_TYPES[element[0]])

    parts = list(_elements(content, order))
    kind = int(numbers(parts[0])[0]) & 0xFF if parts else None
    if kind not in (STRUCT_CLASS, SPARSE_CLASS, *NUMERIC_CLASSES):
        return
    shape = tuple(numbers(parts[1]).tolist())
    name = path or bytes(parts[2][1]).decode("latin-1")
    if kind == STRUCT_CLASS and math.prod(shape) == 1 and path.count(".") < MAX_NESTING:
        length, fields = int(numbers(parts[3])[0]), bytes(parts[4][1])
        for index, (_, value) in enumerate(parts[5:]):
            field = fields[index * length : (index + 1) * length].rstrip(b"\0").decode("latin-1")
            yield from _matrices(value, order, f"{name}.{field}")
    elif kind == SPARSE_CLASS:
        starts = numbers(parts[4]).astype(np.int64)
        count = int(starts[-1])
        rows = numbers(parts[3])[:count].astype(np.int64)
        if count != len(rows) or starts[0] or (np.diff(starts) < 0).any():
            raise ValueError
        # MATLAB marks a logical matrix's one-byte values as doubles.
        values = np.frombuffer(parts[5][1], "u1") if len(parts[5][1]) == count else numbers(parts[5])[:count]
        columns = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        height, width = shape
        yield name, sparse.coo_array((values.astype(np.float64), (rows, columns)), shape=(height, width))
    elif kind in NUMERIC_CLASSES and len(shape) == 2:
        values = numbers(parts[3])
        yield name, values.astype(values.dtype.newbyteorder("=")).reshape(shape, order="F")
