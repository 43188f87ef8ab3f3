"""Masjukov's filter: (1 + 2τ²) b_i - τ² (b_(i-1) + b_(i+1)) = a_i, solved twice along each axis."""

import numpy as np

from explorer.engine.arrays import Floats
from explorer.engine.runtime.jit import kernel
from explorer.engine.runtime.lanes import LANES, broadcast, load, store

_NEGLIGIBLE = 1e-280  # added to every value, so that tails never decay into slow subnormal floats


def smooth(values: Floats, tau: float) -> Floats:
    """Filter a C-ordered mesh in place. `tau` is in mesh steps, and edge values repeat outside."""
    for axis, length in enumerate(values.shape):
        _filter_lines(values.ravel(), length, int(np.prod(values.shape[axis + 1 :])), tau * tau)
    return values


@kernel
def _filter_lines(values: Floats, length: int, stride: int, coupling: float) -> None:
    # Each pivot is stored as its excess over the coupling, to avoid cancellation error.
    inverse, excess = np.empty(length), 1.0
    for i in range(length):
        inverse[i] = 1 / (excess + coupling) if i < length - 1 else 1 / excess
        excess = 1 + coupling * excess * inverse[i]
    lines = len(values) // length
    strip, starts = np.empty((length, LANES)), np.empty(LANES, np.uint64)
    for first in range(0, lines, LANES):
        for lane in range(LANES):
            line = min(first + lane, lines - 1)
            starts[lane] = line // stride * stride * length + line % stride
        side_by_side = starts[LANES - 1] - starts[0] == LANES - 1 and stride >= LANES
        for i in range(length):
            if side_by_side:
                store(strip, i, load(values[np.int64(starts[0]) + i * stride :], 0))
            else:
                for lane in range(LANES):
                    strip[i, lane] = values[starts[lane] + np.uint64(i * stride)]
        for _ in range(2):
            carried = broadcast(0.0)
            for i in range(length):
                carried = (load(strip, i) + _NEGLIGIBLE) * inverse[i] + carried * (
                    coupling * inverse[i]
                )
                store(strip, i, carried)
            for i in range(length - 2, -1, -1):
                carried = load(strip, i) + carried * (coupling * inverse[i])
                store(strip, i, carried)
        for i in range(length):
            if side_by_side:
                store(values[np.int64(starts[0]) + i * stride :], 0, load(strip, i))
            else:
                for lane in range(LANES):
                    values[starts[lane] + np.uint64(i * stride)] = strip[i, lane]
