"""Packs rasters into bytes that the WebSocket compresses to a tenth. unpack.js reads them.

Each value is rounded to a whole number of units. The unit is a power of ten, finer than half a step
of the palette. We store its difference from (left + below - below left), which is near zero.

The bytes start with four float64: rows, columns, unit, and an offset in units. Planes of one byte
per cell follow: a mask that is 1 for missing values, then the differences' bytes, lowest first.
"""

import math

import numpy as np
from numpy.typing import NDArray

from explorer.engine.arrays import Floats
from explorer.pictures.picture import Scale

_MIN_LEVELS = 512
_OFF_THE_SCALE = 2**27  # counts are clipped to this, so that a doubled difference fits in 32 bits


def pack(values: Floats, scale: Scale) -> NDArray[np.uint8]:
    unit = 10.0 ** math.floor(math.log10((scale.high - scale.low) / _MIN_LEVELS))
    offset, missing = round(scale.low / unit), np.isnan(values)
    with np.errstate(over="ignore"):
        counts = np.rint(np.where(missing, 0, values / unit - offset))
    counts = counts.clip(-_OFF_THE_SCALE, _OFF_THE_SCALE).astype(np.int32)
    zero = np.int32(0)
    differences = np.diff(np.diff(counts, axis=0, prepend=zero), axis=1, prepend=zero).ravel()
    unsigned = ((differences << 1) ^ (differences >> 31)).astype("<u4")  # zigzag encoding
    planes = unsigned.view(np.uint8).reshape(-1, 4).T[: (int(unsigned.max()).bit_length() + 7) // 8]
    header = np.array([*values.shape, unit, offset], "<f8").view(np.uint8)
    return np.concatenate([header, missing.ravel(), planes.ravel()])
