"""A surface on square cells in the source's own coordinates."""

import math
from typing import NamedTuple

import numpy as np

from explorer.data.masks import NO_MASK, Mask
from explorer.data.pointset import PointSet
from explorer.engine.arrays import Floats
from explorer.engine.errors import ParameterError
from explorer.engine.field import Field, Grid
from explorer.engine.interpolant import Interpolant
from explorer.engine.runtime.jobs import part_of
from explorer.engine.runtime.limits import require_memory, require_raster_size

_CELLS_A_BLOCK = 1 << 20


class Gridded(NamedTuple):
    """`x` and `y` are the cells' centres. Both rise, so row 0 is the southern one."""

    x: Floats
    y: Floats
    values: Floats  # NaN where masked or uncovered
    names: tuple[str, str, str]  # of x, y and the value
    degrees: bool
    description: str
    plane: Grid  # in the source's coordinates
    uncertainty: Floats | None  # like `values`, for a method that has one

    @property
    def steps(self) -> tuple[float, float]:
        return float(np.ptp(self.x) / (len(self.x) - 1)), float(np.ptp(self.y) / (len(self.y) - 1))

    @property
    def uncertainty_name(self) -> str:
        return f"uncertainty of {self.names[2]}"

    @property
    def corner(self) -> tuple[float, float]:
        """The south-western corner of the south-western cell."""
        return float(self.x[0]) - self.steps[0] / 2, float(self.y[0]) - self.steps[1] / 2


def cell_centres(points: PointSet, size: int, axes: tuple[int, int] = (0, 1)) -> list[Floats]:
    """`size` centres from end to end of the longer side, and as many as cover the shorter."""
    if not size >= 2:
        raise ParameterError(f"size must be at least 2, not {size!r}.")
    require_raster_size(size, size)
    lower, upper = (corner[list(axes)] for corner in points.frame.box(points.points))
    extents = upper - lower
    # Axes of unlike units have no square cells.
    steps = extents if points.frame.kind == "rescale" else np.full(2, extents.max())
    centres = []
    for low, extent, step in zip(
        lower, extents, np.where(steps > 0, steps, 1) / (size - 1), strict=True
    ):
        count = max(2, math.ceil(extent / step - 1e-6) + 1)
        centres.append(low + (extent - (count - 1) * step) / 2 + step * np.arange(count))
    return centres


def make_grid(
    points: PointSet,
    surface: Interpolant,
    size: int,
    mask: Mask = NO_MASK,
    axes: tuple[int, int] = (0, 1),
    at: Floats | None = None,
) -> Gridded:
    """Above two dimensions it is the slice through `at`, a point in the source's coordinates."""
    frame, dimensions = points.frame, points.dimensions
    if len({axis for axis in axes if 0 <= axis < dimensions}) != 2:
        raise ParameterError(f"The grid needs two different axes from 0 to {dimensions - 1}.")
    at = np.mean(frame.box(points.points), axis=0) if at is None else np.asarray(at, float)
    if at.shape != (dimensions,):
        raise ParameterError(f"The slice needs a point with {dimensions} coordinates.")
    x, y = cell_centres(points, size, axes)
    fields = [surface, *filter(None, [surface.uncertainty])]
    work = f"A grid of {len(x):,} × {len(y):,}"
    require_memory(28 * len(fields) * len(x) * len(y), work, "Choose a smaller size.")
    layers, rows = np.empty((len(fields), len(y), len(x))), _CELLS_A_BLOCK // len(x)
    for start in range(0, len(y), rows):
        with part_of("Computing the grid", start / len(y), min(1, (start + rows) / len(y))):
            block = Grid(x, y[start : start + rows], axes, at)
            layers[:, start : start + rows] = _on_block(points, fields, mask, block)
    names = (points.axis_names[axes[0]], points.axis_names[axes[1]], points.value_name)
    degrees = frame.kind == "lonlat" and tuple(axes) == (0, 1)
    description = repr(surface.method) + " of the logarithm" * surface.logarithmic
    spread = layers[1] if len(layers) > 1 else None
    return Gridded(x, y, layers[0], names, degrees, description, Grid(x, y, axes, at), spread)


def _on_block(points: PointSet, fields: list[Field], mask: Mask, block: Grid) -> Floats:
    shape = (len(fields), len(block.y), len(block.x))
    targets = points.frame.to_plane(block.points())
    if points.frame.separable:
        x, y = targets[: shape[2], block.axes[0]], targets[:: shape[2], block.axes[1]]
        rasters = [each.raster(x, y, axes=block.axes, at=targets[0]) for each in fields]
        return np.where(mask.hides(points, targets).reshape(shape[1:]), np.nan, rasters)
    shown = np.asarray(np.isfinite(targets).all(axis=1))  # a cell may lie beyond a pole
    shown[shown] = ~mask.hides(points, targets[shown])
    values = np.full((len(fields), len(targets)), np.nan)
    values[:, shown] = [each(targets[shown]) for each in fields]
    return values.reshape(shape)
