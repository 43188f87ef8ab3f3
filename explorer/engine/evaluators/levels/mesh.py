"""Values on a regular mesh, with cubic interpolation through four mesh points along each axis."""

from typing import NamedTuple

import numpy as np

from explorer.engine.arrays import Floats, Indices
from explorer.engine.field import Grid
from explorer.engine.runtime.jit import inlined, inner, kernel
from explorer.engine.runtime.threads import in_chunks

# The weights of the points -1, 0, 1 and 2, as coefficients of 1, t, t² and t³.
LAGRANGE = np.array([[0, -2, 3, -1], [6, -3, -6, 3], [0, 6, 3, -3], [0, -1, 0, 1]]) / 6
CATMULL_ROM = np.array([[0, -1, 2, -1], [2, 0, -5, 3], [0, 1, 4, -3], [0, 0, -1, 1]]) / 2


class Mesh(NamedTuple):
    """A regular mesh. Outside the mesh, the value at the nearest edge is used."""

    origin: Floats
    step: float
    shape: Indices
    cubic: Floats

    def read(self, values: Floats, targets: Floats, along: int = -1) -> Floats:
        """Interpolate `values` at the targets, or return the derivative if `along` is an axis."""
        out = np.empty(len(targets))

        def do_chunk(start: int, stop: int) -> None:
            _transfer(self, values.ravel(), targets[start:stop], out[start:stop], along, False)

        in_chunks(do_chunk, len(targets), 20_000)
        return out

    def scatter(self, points: Floats, amounts: Floats) -> Floats:
        """Spread each amount over the mesh points around it. This is the transpose of `read`."""
        values = np.zeros(self.shape)
        _transfer(self, values.ravel(), points, amounts, -1, True)
        return values

    def stencil(self, axis: int, at: float) -> tuple[Indices, Floats]:
        indices, weights = _stencils(self, axis, np.array([at]))
        return indices[0], weights[0]

    def add_raster(self, values: Floats, grid: Grid, raster: Floats) -> None:
        for axis in sorted(set(range(len(self.shape))) - set(grid.axes), reverse=True):
            indices, weights = self.stencil(axis, grid.at[axis])
            values = np.moveaxis(values.take(indices, axis), axis, -1) @ weights
        across, up = grid.axes
        columns, rows = _stencils(self, across, grid.x), _stencils(self, up, grid.y)
        _add_plane(values.ravel(), *_strides(values.shape, across < up), *columns, *rows, raster)


def _strides(shape: tuple[int, ...], x_first: bool) -> tuple[int, int]:
    return (shape[1], 1) if x_first else (1, shape[1])


@inner
def _stencil(
    mesh: Mesh, axis: int, at: float, slope: bool, indices: Indices, weights: Floats
) -> None:
    last = mesh.shape[axis] - 1
    place = (at - mesh.origin[axis]) / mesh.step
    inside = min(max(place, 0.0), last)
    cell = int(inside)
    t = inside - cell
    for k in range(4):
        indices[k] = min(max(cell + k - 1, 0), last)
        constant, linear = mesh.cubic[k, 0], mesh.cubic[k, 1]
        square, cube = mesh.cubic[k, 2], mesh.cubic[k, 3]
        if slope:
            weights[k] = (linear + t * (2 * square + 3 * t * cube)) / mesh.step * (place == inside)
        else:
            weights[k] = constant + t * (linear + t * (square + t * cube))


@kernel
def _stencils(mesh: Mesh, axis: int, places: Floats) -> tuple[Indices, Floats]:
    indices, weights = np.empty((len(places), 4), np.int64), np.empty((len(places), 4))
    for k in range(len(places)):
        _stencil(mesh, axis, places[k], False, indices[k], weights[k])
    return indices, weights


@inlined
def _line(mesh: Mesh, line: int, indices: Indices, weights: Floats) -> tuple[int, float]:
    """Return the start and weight of one of a stencil's 4 ** (d - 1) lines along the last axis."""
    start, weight = 0, 1.0
    for axis in range(len(mesh.shape) - 1):
        k = (line >> 2 * axis) & 3
        start, weight = (start + indices[axis, k]) * mesh.shape[axis + 1], weight * weights[axis, k]
    return start, weight


@kernel
def _transfer(
    mesh: Mesh, values: Floats, points: Floats, amounts: Floats, along: int, to_mesh: bool
) -> None:
    last = points.shape[1] - 1
    indices, weights = np.empty((last + 1, 4), np.int64), np.empty((last + 1, 4))
    for point in range(len(points)):
        for axis in range(last + 1):
            _stencil(mesh, axis, points[point, axis], axis == along, indices[axis], weights[axis])
        total = 0.0
        for line in range(1 << 2 * last):
            start, weight = _line(mesh, line, indices, weights)
            for k in range(4):
                if to_mesh:
                    values[start + indices[last, k]] += weight * weights[last, k] * amounts[point]
                else:
                    total += weight * weights[last, k] * values[start + indices[last, k]]
        if not to_mesh:
            amounts[point] = total


@kernel
def _add_plane(
    values: Floats,
    x_stride: int,
    y_stride: int,
    columns: Indices,
    column_weights: Floats,
    rows: Indices,
    row_weights: Floats,
    raster: Floats,
) -> None:
    """Add the interpolated mesh to `raster`, reusing each mesh row for nearby pixel rows."""
    lines, held = np.empty((4, len(columns))), np.full(4, -1)
    for row in range(len(rows)):
        for k in range(4):
            wanted = rows[row, k]
            slot, weight = wanted % 4, row_weights[row, k]
            if held[slot] != wanted:
                held[slot] = wanted
                for column in range(len(columns)):
                    total = 0.0
                    for i in range(4):
                        place = wanted * y_stride + columns[column, i] * x_stride
                        total += column_weights[column, i] * values[place]
                    lines[slot, column] = total
            for column in range(len(columns)):
                raster[row, column] += weight * lines[slot, column]
