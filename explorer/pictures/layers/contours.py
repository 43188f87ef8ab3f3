"""Contour lines of a raster."""

from collections.abc import Iterable

import contourpy
import numpy as np

from explorer.data.colours import robust_range
from explorer.engine.arrays import Floats
from explorer.study.box import Pixels

_ROUND_LEVELS = 12


def round_levels(heights: Floats) -> Floats:
    """Return about a dozen round values that span the heights."""
    finite = heights[np.isfinite(heights)]
    low, high = robust_range(finite) if finite.size else (0.0, 0.0)
    if not high - low > 1e-9 * max(abs(low), abs(high)):
        return np.empty(0)
    rough = (high - low) / _ROUND_LEVELS
    steps = 10 ** np.floor(np.log10(rough)) * np.array([1, 2, 5, 10])
    step = steps[np.abs(np.log(steps / rough)).argmin()]
    return np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step


def contour_path(
    pixels: Pixels, heights: Floats, levels: Iterable[float], every: int = 1
) -> Floats:
    """Return the contours as one path. With `every` above 1 it skips cells, and is shorter."""
    tracer = contourpy.contour_generator(
        pixels.x[::every],
        pixels.y[::every],
        heights[::every, ::every],
        line_type="ChunkCombinedNan",
    )
    paths = [np.empty((0, 2))]
    for level in levels:
        if (path := tracer.lines(level)[0][0]) is not None:
            paths += [np.asarray(path), np.full((1, 2), np.nan)]
    # Rounding to a small part of a cell makes most bytes zero, so that they compress well.
    grain = 2.0 ** np.floor(np.log2(pixels.box.width / pixels.columns / 16))
    return np.round(np.concatenate(paths) / grain) * grain
