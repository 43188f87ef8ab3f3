"""Rasters as bytes that the connection's compression shrinks to a tenth. unpack.js reads them.

Values are rounded to a power of ten, finer than half a step of the palette. Each is then stored as
its difference from what its three neighbours below and to the left predict, which is near zero.

The bytes are four float64 (rows, columns, the unit, and the count of units that is taken off), then
planes of one byte a cell: 1 where there is no value, and the differences' bytes, lowest first.
"""

import math

import numpy as np
from numpy.typing import NDArray

from explorer.engine.arrays import Floats
from explorer.pictures.picture import Scale

_MIN_LEVELS = 512
_OFF_THE_SCALE = 2**27  # units; four of these, doubled, fit in 32 bits


def pack(values: Floats, scale: Scale) -> NDArray[np.uint8]:
    unit = 10.0 ** math.floor(math.log10((scale.high - scale.low) / _MIN_LEVELS))
    offset, missing = round(scale.low / unit), np.isnan(values)
    with np.errstate(over="ignore"):
        counts = np.rint(np.where(missing, 0, values / unit - offset))
    counts = counts.clip(-_OFF_THE_SCALE, _OFF_THE_SCALE).astype(np.int32)
    zero = np.int32(0)
    differences = np.diff(np.diff(counts, axis=0, prepend=zero), axis=1, prepend=zero).ravel()
    unsigned = ((differences << 1) ^ (differences >> 31)).astype("<u4")  # 0, -1, 1, -2, ...
    planes = unsigned.view(np.uint8).reshape(-1, 4).T[: (int(unsigned.max()).bit_length() + 7) // 8]
    header = np.array([*values.shape, unit, offset], "<f8").view(np.uint8)
    return np.concatenate([header, missing.ravel(), planes.ravel()])
