"""A surface on square cells in the source's own coordinates."""

import math
from typing import NamedTuple

import numpy as np

from explorer.data.crs import WGS84
from explorer.data.masks import NO_MASK, Mask
from explorer.data.pointset import PointSet
from explorer.engine.arrays import Floats
from explorer.engine.errors import ParameterError
from explorer.engine.field import Field, Grid
from explorer.engine.interpolant import Interpolant
from explorer.engine.runtime.jobs import part_of
from explorer.engine.runtime.limits import require_memory, require_raster_size

_CELLS_A_BLOCK = 1 << 20
_FEWEST_CELLS = 16
_MOST_CELLS_AROUND = 16_000_000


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
    crs: str | None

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


class Cells(NamedTuple):
    """How a grid is to be cut."""

    size: int = 512  # centres from end to end of the longer side
    side: float | None = None  # or the side of a cell, in the source's unit
    square: bool = False  # even on axes of unlike units
    placed: bool = False  # for a GIS, which wants longitudes from -180 to 180


def cell_centres(points: PointSet, cells: Cells, axes: tuple[int, int] = (0, 1)) -> list[Floats]:
    """Enough to cover the points. Cells of a given side have their edges at its multiples."""
    size, side = cells.size, cells.side
    if not size >= 2 or not (side is None or 0 < side < math.inf):
        raise ParameterError(f"size must be at least 2, and cell above 0, not {side or size!r}.")
    require_raster_size(size, size)
    lower, upper = (corner[list(axes)] for corner in points.frame.box(points.points))
    extents = upper - lower
    if _is_wrapped(points, cells, axes) and (lower[0] < 180 < upper[0] or lower[0] < -180):
        side = _side_around_the_globe(extents, cells)
        lower, upper = lower + np.array([180, 0]), upper + np.array([180, 0])
        x, y = _aligned(lower, upper, side)
        return [x[: round(360 / side)] - 180, y]
    if side:
        return _aligned(lower, upper, side)
    # Axes of unlike units have no square cells.
    oblong = points.frame.kind == "rescale" and not cells.square
    steps = np.where(extents > 0, extents, 1) if oblong else np.full(2, extents.max() or 1)
    centres = []
    for low, extent, step in zip(lower, extents, steps / (size - 1), strict=True):
        count = max(2, math.ceil(extent / step - 1e-6) + 1)
        centres.append(low + (extent - (count - 1) * step) / 2 + step * np.arange(count))
    if points.frame.kind == "rescale" and min(map(len, centres)) < min(size, _FEWEST_CELLS):
        raise ParameterError(
            "This format has square cells, and one axis is too short for them. Use .nc or .tif."
        )
    return centres


def _aligned(lower: Floats, upper: Floats, side: float) -> list[Floats]:
    first = np.floor(lower / side)
    counts = np.minimum(np.maximum(2, np.floor(upper / side) - first + 1), 1e15).astype(int)
    require_raster_size(*counts.tolist())
    return [(start + 0.5 + np.arange(n)) * side for start, n in zip(first, counts, strict=True)]


def _is_wrapped(points: PointSet, cells: Cells, axes: tuple[int, int]) -> bool:
    return cells.placed and points.frame.kind == "lonlat" and tuple(axes) == (0, 1)


def _side_around_the_globe(extents: Floats, cells: Cells) -> float:
    """A grid across the date line spans all longitudes, in a whole number of cells."""
    least = math.sqrt(360 * extents[1] / _MOST_CELLS_AROUND)
    side = cells.side or max(extents.max() / (cells.size - 1), least)
    return 360 / max(2, round(360 / side))


def _from_the_date_line(x: Floats, layers: Floats) -> tuple[Floats, Floats]:
    """With longitudes from -180 to 180. What lay across it is at both ends."""
    count = round(360 / (np.ptp(x) / (len(x) - 1)))
    require_memory(
        16 * layers[..., 0].size * count, "A grid around the globe", "Choose larger cells."
    )
    whole = np.full((*layers.shape[:2], count), np.nan)
    whole[..., np.floor((x + 180) * count / 360).astype(int) % count] = layers
    return (np.arange(count) + 0.5) * 360 / count - 180, whole


def make_grid(
    points: PointSet,
    surface: Interpolant,
    cells: Cells,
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
    x, y = cell_centres(points, cells, axes)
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
    if _is_wrapped(points, cells, axes):
        west, east = (corner[0] for corner in frame.box(points.points))
        if west >= 180:
            x = x - 360
        elif east > 180 or west < -180:
            x, layers = _from_the_date_line(x, layers)
    spread = layers[1] if len(layers) > 1 else None
    crs = (points.crs or (WGS84 if degrees else None)) if tuple(axes) == (0, 1) else None
    return Gridded(x, y, layers[0], names, degrees, description, Grid(x, y, axes, at), spread, crs)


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
