"""Where a grid's cells lie, in the data's own coordinates."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from explorer.data.crs import parse_crs
from explorer.data.errors import quoted
from explorer.data.frames import LonLatFrame
from explorer.data.pointset import PointSet
from explorer.engine.arrays import Floats
from explorer.engine.errors import ParameterError
from explorer.engine.runtime.limits import require_raster_size

_FEWEST_CELLS = 16
_MOST_CELLS_AROUND = 16_000_000
_WHOLE = 1e-6  # A number of cells that is this close to a whole number is whole.


class Cells(NamedTuple):
    """The size and placing of a grid's cells."""

    size: int = 512  # the number of cells along the longer side
    side: float | None = None  # the side of a cell in the data's unit, which replaces `size`
    square: bool = False  # keep cells square even if the axes have different units
    placed: bool = False  # give longitudes from -180 to 180, as a GIS expects
    extent: Sequence[float] | None = None  # the outer edges: left, right, bottom and top


def cell_centres(points: PointSet, cells: Cells, axes: tuple[int, int] = (0, 1)) -> list[Floats]:
    """Return the x and y of cells that cover the points. Edges lie at multiples of a given side."""
    size, side = cells.size, cells.side
    if len({axis for axis in axes if 0 <= axis < points.dimensions}) != 2:
        raise ParameterError(
            f"The grid needs two different axes from 0 to {points.dimensions - 1}."
        )
    if not size >= 2 or not (side is None or 0 < side < math.inf):
        raise ParameterError(f"size must be at least 2, and cell above 0, not {side or size!r}.")
    require_raster_size(size, size)
    lower, upper = (corner[list(axes)] for corner in points.frame.box(points.points))
    if cells.extent is not None:
        return _within_extent(points, cells, lower, upper)
    extents = upper - lower
    if side and side > extents.max() > 0:
        unit = _unit_name(points, axes)
        raise ParameterError(
            f"A cell of {side:g} is larger than the data, which span {extents[0]:.4g} by "
            f"{extents[1]:.4g}. Give the cell's side in {unit}."
        )
    if pole := _enclosed_pole(points, axes):
        return _around_a_pole(pole, -180.0 if cells.placed else lower[0], extents[1], cells)
    if is_wrapped(points, cells, axes) and (lower[0] < 180 < upper[0] or lower[0] < -180):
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


def _within_extent(points: PointSet, cells: Cells, lower: Floats, upper: Floats) -> list[Floats]:
    """Return the centres of cells that fill the extent exactly. The data span the given corners."""
    starts, ends = _checked_extent(points, cells.extent, lower, upper).T
    sides = ends - starts
    step = cells.side or sides.max() / cells.size
    counts = np.minimum(sides / step, 1e15)
    if (np.abs(counts - counts.round()) > _WHOLE).any() and (cells.side or cells.square):
        right, top = starts + np.ceil(counts - _WHOLE) * step
        raise ParameterError(
            f"The extent is {sides[0]:.10g} by {sides[1]:.10g}, which is not a whole number of "
            f"square cells of {step:.10g}. Choose a cell size that divides both sides, or move the "
            f"right edge to {right:.12g} and the top edge to {top:.12g}."
        )
    if points.frame.kind == "rescale" and not (cells.side or cells.square):
        counts = np.full(2, cells.size)  # Axes of unlike units have no square cells.
    columns, rows = counts.round().astype(int).tolist()
    if min(columns, rows) < 2:
        raise ParameterError("The extent must hold at least 2 cells each way. Use smaller cells.")
    require_raster_size(columns, rows)
    return [
        start + (np.arange(count) + 0.5) * (side / count)
        for start, side, count in zip(starts, sides, (columns, rows), strict=True)
    ]


def _checked_extent(points: PointSet, extent: object, lower: Floats, upper: Floats) -> Floats:
    """Return the extent as one row for each axis, or raise if it is malformed or misplaced."""
    try:
        edges = np.array(extent, float).reshape(2, 2)
    except (TypeError, ValueError):
        edges = np.full((2, 2), np.nan)
    if not ((np.abs(edges) < 1e100).all() and (edges[:, 0] < edges[:, 1]).all()):
        raise ParameterError(
            "The extent must be four numbers in the order left, right, bottom, top, with left "
            f"below right and bottom below top, not {extent!r:.80}."
        )
    turns = (0, -360, 360) if isinstance(points.frame, LonLatFrame) else (0,)
    shifts = np.array([[turn, 0] for turn in turns])
    if not ((edges[:, 0] <= upper + shifts) & (edges[:, 1] >= lower + shifts)).all(axis=1).any():
        raise ParameterError(
            f"The extent misses the data, which run from {lower[0]:.10g} to {upper[0]:.10g} across "
            f"and from {lower[1]:.10g} to {upper[1]:.10g} upwards. Give the extent in the order "
            "left, right, bottom, top."
        )
    return edges


def _unit_name(points: PointSet, axes: tuple[int, int]) -> str:
    if points.frame.kind == "lonlat" and min(axes) < 2:
        return "degrees (0.01 degree of latitude is about 1.1 km)"
    if points.crs:
        return f"the unit of the reference system, {parse_crs(points.crs).axis_info[0].unit_name}"
    return f"the unit of {quoted(points.axis_names[axes[0]])}"


def _enclosed_pole(points: PointSet, axes: tuple[int, int]) -> float | None:
    if isinstance(points.frame, LonLatFrame) and tuple(axes) == (0, 1):
        return points.frame.enclosed_pole(points.points)
    return None


def _around_a_pole(pole: float, west: float, latitudes: float, cells: Cells) -> list[Floats]:
    """Return centres that cover every longitude, in rows whose last edge is the pole itself."""
    side = cells.side or 360 / cells.size
    columns, rows = (max(2, math.ceil(span / side - 1e-9)) for span in (360, latitudes))
    require_raster_size(columns, rows)
    from_pole = (np.arange(rows) + 0.5) * side
    return [west + (np.arange(columns) + 0.5) * side, np.sort(pole - np.sign(pole) * from_pole)]


def _aligned(lower: Floats, upper: Floats, side: float) -> list[Floats]:
    first = np.floor(lower / side)
    counts = np.minimum(np.maximum(2, np.floor(upper / side) - first + 1), 1e15).astype(int)
    require_raster_size(*counts.tolist())
    return [(start + 0.5 + np.arange(n)) * side for start, n in zip(first, counts, strict=True)]


def is_wrapped(points: PointSet, cells: Cells, axes: tuple[int, int]) -> bool:
    """Return True if the grid's longitudes may have to be moved to run from -180 to 180."""
    in_degrees = points.frame.kind == "lonlat" and tuple(axes) == (0, 1)
    if cells.extent is not None:  # The user has chosen the longitudes.
        return False
    return cells.placed and in_degrees and not _enclosed_pole(points, axes)


def _side_around_the_globe(extents: Floats, cells: Cells) -> float:
    """Return a cell side that divides 360, as a grid across the date line spans the globe."""
    least = math.sqrt(360 * extents[1] / _MOST_CELLS_AROUND)
    side = cells.side or max(extents.max() / (cells.size - 1), least)
    return 360 / max(2, round(360 / side))
