"""NumPy's arrays and SciPy's sparse matrices, checked and put into the native module's form."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._program import Rows

Floats = NDArray[np.float64]


def floats(name: str, given: Any) -> Floats:
    try:
        array = np.asarray(given)
        if array.dtype.kind != "c":
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError):
        pass
    raise ValueError(f"`{name}` must be a dense array of real numbers")


def vector(name: str, given: Any, length: int | None = None) -> Floats:
    """Dimensions of length 1 are dropped."""
    array = floats(name, given)
    if array.ndim > 1 and array.size not in array.shape:
        raise ValueError(f"`{name}` must have one dimension, but its shape is {array.shape}")
    if length not in (None, array.size):
        raise ValueError(f"`{name}` must have {length} entries, but has {array.size}")
    return array.reshape(-1)


def costs(given: Any) -> Floats:
    array = vector("c", given)
    if array.size == 0 or not np.isfinite(array).all():
        raise ValueError("`c` must hold finite numbers, and at least one")
    return array


def broadcast(name: str, given: Any, length: int) -> bytes:
    array = floats(name, given)
    return array.tobytes() * length if array.size == 1 else vector(name, array, length).tobytes()


def kinds(integrality: Any, length: int) -> bytes:
    if integrality is None:
        return bytes(length)
    array = floats("integrality", integrality)
    if not {0, 1, 2, 3}.issuperset(array.ravel().tolist()):
        raise ValueError("`integrality` must hold only 0, 1, 2 and 3")
    if array.size == 1:
        return array.astype(np.uint8).tobytes() * length
    return vector("integrality", array, length).astype(np.uint8).tobytes()


def matrix(name: str, given: Any, width: int | None = None) -> Any:
    """A sparse matrix as CSR, or anything else as a dense one. One dimension makes one row."""
    if hasattr(given, "tocsr"):
        array = (given if given.ndim == 2 else given.reshape(1, -1)).tocsr()
    else:
        array = floats(name, given)
        if array.ndim < 2:
            array = array.reshape(1, -1) if array.size else array.reshape(0, width or 0)
    if array.ndim != 2 or width not in (None, array.shape[1]):
        raise ValueError(f"`{name}` must have two dimensions and {width} columns, but its shape is {array.shape}")
    return array


def rows(name: str, array: Any, lower: bytes, upper: bytes) -> Rows:
    """`array` is a result of `matrix`."""
    if isinstance(array, np.ndarray):
        return Rows(lower, upper, array.tobytes(), None)
    starts, columns = (part.astype(np.int64, copy=False).tobytes() for part in (array.indptr, array.indices))
    return Rows(lower, upper, floats(name, array.data).tobytes(), (starts, columns))


def bound_pairs(bounds: Any, length: int) -> tuple[Floats, Floats]:
    """`linprog`'s bounds: a pair for all columns or for each, in which None is no bound."""
    if hasattr(bounds, "lb"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    array = floats("bounds", () if bounds is None else bounds)
    if array.size in (0, 2):
        array = np.tile(array.reshape(-1) if array.size else (0.0, np.inf), (length, 1))
    if array.shape != (length, 2):
        raise ValueError(f"`bounds` must be one pair or {length} pairs, but its shape is {array.shape}")
    # These take the other number where one is NaN, which None has become.
    return np.fmax(array[:, 0], -np.inf), np.fmin(array[:, 1], np.inf)


def from_bytes(data: bytearray | None) -> Floats | None:
    return None if data is None else np.frombuffer(data, np.float64)
