"""Array types, and the checks that turn a caller's input into them."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from explorer.engine.errors import NonFiniteError, ShapeError

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.integer]


def as_finite(data: ArrayLike, name: str) -> Floats:
    """Return a C-ordered float64 copy of the data, or refuse data that are not all finite."""
    if np.ma.is_masked(data):
        raise NonFiniteError(f"The {name} have masked entries. Leave those rows out.")
    try:
        given = np.asarray(data)
        if given.dtype.kind == "c":
            raise TypeError("they are complex")
        array = np.array(given, dtype=np.float64, order="C")
        if given.dtype.kind in "mM":
            array[np.isnat(given)] = np.nan
    except (TypeError, ValueError) as error:
        raise ShapeError(f"The {name} must be an array of real numbers: {error}.") from error
    if not np.isfinite(array).all():
        finite_rows = np.isfinite(np.atleast_1d(array))
        bad = np.flatnonzero(~finite_rows.reshape(len(finite_rows), -1).all(axis=1))
        raise NonFiniteError(
            f"The {name} hold NaN or infinity in {len(bad):,} of {len(finite_rows):,} rows, "
            f"first in row {bad[0]}. Leave those rows out or correct them."
        )
    array += 0.0  # turns -0.0 into 0.0, so that equal numbers have equal bytes
    return array


def require_shape(array: Floats, shape: tuple[int, ...], name: str) -> Floats:
    if array.shape != shape:
        raise ShapeError(f"The {name} must have shape {shape}, not {array.shape}.")
    return array


def read_only(array: NDArray) -> NDArray:
    """Lock an array that the cache shares between callers."""
    array.flags.writeable = False
    return array
