"""NumPy's and SciPy's files, never unpickled; and Parquet, as the text of its table."""

import io
import warnings
from typing import Any

import numpy as np

from agents.errors import InputError
from network_files.basics.limits import check_size
from network_files.basics.matrices import from_array
from network_files.basics.simplify import RawGraph
from network_files.basics.unpacking import Source, check_zip, read_one_of

__all__ = ["numpy_vector", "parquet_text", "read_numpy"]


def read_numpy(source: Source) -> RawGraph:
    """Read a sparse matrix from ``save_npz``, or an array from ``save`` or ``savez``."""
    arrays = _checked_arrays(source)
    notes: list[str] = []
    names = [name for name, array in arrays.items() if array.ndim == 2]
    raw = read_one_of(
        names,
        source.options.member,
        "array",
        lambda name: from_array(arrays[name], 0, source.options.format),
        notes,
    )
    raw.notes += notes
    return raw


def numpy_vector(source: Source) -> Any:
    """The file's only array, such as one of opinions."""
    if len(arrays := _checked_arrays(source)) != 1:
        raise InputError("it does not hold just one array. Save the one that is meant with numpy.save.")
    return arrays.popitem()[1]


def _checked_arrays(source: Source) -> dict[str, Any]:
    if source.data.startswith(b"PK"):
        check_zip(source)
    try:
        with warnings.catch_warnings(action="ignore"):
            return _arrays(source.data)
    except InputError:
        raise
    except Exception as error:  # NumPy evaluates a header as a literal, so that damage can raise anything
        raise InputError(
            "the NumPy file is damaged, or holds Python objects, which could run code. "
            "Save it with numpy.save or scipy.sparse.save_npz."
        ) from error


def _arrays(data: bytes) -> dict[str, Any]:
    from scipy import sparse

    loaded = np.load(io.BytesIO(data), allow_pickle=False)
    if isinstance(loaded, np.ndarray):
        return {"array": loaded}
    if not {"format", "shape", "data"} <= set(loaded):
        return {name: np.asarray(array) for name, array in loaded.items()}
    check_size("it", int(loaded["shape"].max()))
    matrix = sparse.load_npz(io.BytesIO(data))
    if hasattr(matrix, "check_format"):  # SciPy's compiled code trusts the indices
        matrix.check_format(full_check=True)
        if (np.diff(matrix.indptr) < 0).any():
            raise ValueError
    return {"matrix": matrix.tocoo()}


def parquet_text(source: Source) -> str:
    """The table as CSV with a header."""
    try:
        import pyarrow as arrow
        from pyarrow import compute, csv, parquet
    except ImportError:
        raise InputError(
            "it is a Parquet file, which needs pyarrow. Run pip install pyarrow, or save it as CSV."
        ) from None
    try:
        file = parquet.ParquetFile(io.BytesIO(source.data))
        facts = file.metadata
        packed = sum(facts.row_group(group).total_byte_size for group in range(facts.num_row_groups))
        source.allowance.spend(max(packed, 4 * facts.num_rows * facts.num_columns))
        names = [
            f.name
            for f in file.schema_arrow
            if not arrow.types.is_nested(f.type) and not f.name.startswith("__index")
        ]
        # Repeated text is stored once, so its real size is counted before it is spelt out.
        table = parquet.ParquetFile(io.BytesIO(source.data), read_dictionary=names).read(
            names, use_threads=False
        )
        for chunk in (chunk for column in table.columns for chunk in column.chunks):
            if arrow.types.is_dictionary(chunk.type):
                lengths = compute.binary_length(chunk.dictionary).take(chunk.indices)
                source.allowance.spend(compute.sum(lengths).as_py() or 0)
        text = io.BytesIO()
        csv.write_csv(table, text)
        return text.getvalue().decode()
    except InputError:
        raise
    except (arrow.ArrowException, OSError, ValueError, LookupError):
        raise InputError("the Parquet file is cut short or damaged. Download or save it again.") from None
