"""Masjukov's iterative method on a mesh, where each level is a tridiagonal filter."""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from explorer.engine.arrays import Floats, Indices
from explorer.engine.evaluators.levels.mesh import CATMULL_ROM, Mesh
from explorer.engine.evaluators.levels.smoothing import smooth
from explorer.engine.evaluators.levels.surface import (
    LevelledSurface,
    levels_parameter,
    ratio_parameter,
)
from explorer.engine.field import Field, Grid
from explorer.engine.geometry.nodes import Nodes, Samples
from explorer.engine.method import Method, Order
from explorer.engine.parameters import parameter
from explorer.engine.runtime.cache import CACHE
from explorer.engine.runtime.jobs import checkpoint
from explorer.engine.runtime.limits import require_memory
from explorer.engine.runtime.threads import CORES, in_parallel

_SETTLED = 1e-10  # stop at residuals this small, relative to the largest deviation from the mean
_NEGLIGIBLE = 1e-250  # the offset that the filter adds to avoid subnormal floats stays below this
_FINEST = 1e-4  # in mesh steps; a level this fine shrinks the residuals by a factor of 1e-7


@dataclass(frozen=True)
class IterativeMesh(Method):
    """The iterative method with the nodes moved onto a mesh, in two or three dimensions.

    The values are matched at the moved nodes, and averaged where nodes share a mesh point. Outside
    the nodes' bounding box, the value at the nearest edge is used.

    Parameters
    ----------
    gamma : float, 0.1 to 0.99
        The ratio of each level's scale to the previous scale. Higher is smoother and slower.
    size : int or None
        The number of mesh points along the longest side. None puts several between adjacent nodes.
    levels : int or None
        The most levels to use. Stopping early smooths. None continues until the values are matched.

    Raises
    ------
    ParameterError
        If a parameter is out of range.
    LimitError
        From `fit`, if the mesh exceeds the memory budget.

    Examples
    --------
    >>> points = [[0, 0], [1, 0], [0, 1], [1, 1]]
    >>> IterativeMesh(size=33).fit(points, [1, 2, 3, 4])([[0.5, 0.5], [1, 0]]).round(6)
    array([2.5, 2. ])
    """

    gamma: float = ratio_parameter()
    size: int | None = parameter(
        None,
        int,
        "Mesh size",
        "The number of mesh points along the longest side. A finer mesh moves the nodes less, but "
        "is slower.",
        low=3,
        high=8192,
        none_means="automatic",
        slider=(9, 1025, 8),
        sweep=(None, 33, 65, 129, 257),
        advanced=True,
    )
    levels: int | None = levels_parameter()

    key = "iterative-mesh"
    title = "Iterative, on a mesh"
    summary = (
        "A faster form of Iterative for large data sets. It first moves each node to the nearest "
        "point of a regular grid, called the mesh."
    )
    formula = r"(1+2\tau^2)\,b_i-\tau^2(b_{i-1}+b_{i+1})=a_i"
    source = "A. V. and V. V. Masjukov, Multiscale modification of Shepard's method, section 4"
    dimensions = range(2, 4)

    @classmethod
    def _dimension_advice(cls, dimensions: int) -> str:
        reason = (
            "The mesh is only there to save time, and a line is quick without one."
            if dimensions == 1
            else "A mesh in so many dimensions would not fit in memory."
        )
        return f"{reason} Iterative is the same idea without a mesh."

    @property
    def degree(self) -> int:
        return 0

    def order(self, dimensions: int) -> Order:
        return Order(None)

    def min_nodes(self, dimensions: int) -> int:
        return 1

    def _fit(self, samples: Samples) -> "_MeshSurface":
        nodes = samples.nodes
        size = self.size or _usual_size(nodes)
        snapped = CACHE.get("mesh", (nodes.key, size), lambda: _snap(nodes, size))
        scales = (size - 1) * self.gamma ** np.arange(math.log(_FINEST / size, self.gamma))
        return _MeshSurface(self, samples, snapped, scales[: self.levels])


def _usual_size(nodes: Nodes) -> int:
    """Return a mesh size with several steps between nodes, capped to keep sliders responsive."""
    least, most, steps = (8, 11, 5) if nodes.dimensions == 2 else (6, 7, 4)
    wanted = steps * nodes.count ** (1 / nodes.dimensions)
    if nodes.dimensions == 2 and nodes.count > 400:
        least += 1
    return 2 ** min(max(math.ceil(math.log2(wanted)), least), most) + 1


class _Snapped(NamedTuple):
    mesh: Mesh
    cells: Indices  # the occupied mesh points, flattened
    cell_of: Indices  # each node's index into `cells`
    occupancy: Indices  # the number of nodes at each occupied mesh point
    farthest_move: float

    def smoothed(self, amounts: Floats | float, tau: float) -> Floats:
        values = np.zeros(self.mesh.shape)
        values.ravel()[self.cells] = amounts
        return smooth(values, tau)


def _snap(nodes: Nodes, size: int) -> _Snapped:
    extent = nodes.upper - nodes.lower
    step = (float(extent.max()) or 1.0) / (size - 1)
    shape = np.ceil(extent / step - 1e-9).astype(np.int64) + 1
    work = f"A mesh of {' × '.join(f'{side:,}' for side in shape)} points"
    require_memory(8 * (3 + CORES) * math.prod(shape.tolist()), work, "Lower the mesh size.")
    places = (nodes.unit - nodes.lower) / step
    nearest = np.floor(places + (0.5 - 1e-9)).astype(np.int64)  # a tie falls one way in any unit
    flat = np.ravel_multi_index(tuple(nearest.T), tuple(shape))
    cells, cell_of, occupancy = np.unique(flat, return_inverse=True, return_counts=True)
    move = step * float(np.linalg.norm(places - nearest, axis=1).max())
    return _Snapped(Mesh(nodes.lower, step, shape, CATMULL_ROM), cells, cell_of, occupancy, move)


class _OnMesh(Field):
    def __init__(self, nodes: Nodes, mesh: Mesh, values: Floats) -> None:
        super().__init__(nodes)
        self.mesh, self.values = mesh, values

    def _values(self, targets: Floats) -> Floats:
        return self.mesh.read(self.values, targets)

    def _raster(self, grid: Grid) -> Floats:
        raster = np.zeros((len(grid.y), len(grid.x)))
        self.mesh.add_raster(self.values, grid, raster)
        return raster


class _MeshSurface(LevelledSurface):
    def __init__(
        self, method: IterativeMesh, samples: Samples, snapped: _Snapped, taus: Floats
    ) -> None:
        nodes, self._snapped = samples.nodes, snapped
        offset = float(samples.values.mean())
        self._means = np.bincount(snapped.cell_of, samples.values - offset) / snapped.occupancy
        require_memory(
            8 * len(taus) * len(snapped.cells),
            f"{len(taus):,} levels",
            "Lower gamma or the mesh size.",
        )
        self._heights, total, settled = self._iterate(nodes, taus)
        self._taus = taus[: len(self._heights)]
        super().__init__(method, samples, self._taus * snapped.mesh.step, offset)
        self._whole = _OnMesh(nodes, snapped.mesh, total + offset)
        self.notes = self._describe(settled)

    def _iterate(self, nodes: Nodes, taus: Floats) -> tuple[list[Floats], Floats, bool]:
        snapped, residuals = self._snapped, self._means.copy()
        enough = max(_SETTLED * np.abs(residuals).max(), _NEGLIGIBLE)
        heights, total = [], np.zeros(snapped.mesh.shape)

        def divisors(tau: float) -> Floats:
            key = (nodes.key, snapped.mesh.step, tau)
            return CACHE.get(
                "divisors", key, lambda: snapped.smoothed(1.0, tau).take(snapped.cells)
            )

        for level, tau in enumerate(taus):
            checkpoint("Adding levels", level / len(taus))
            heights.append(residuals / divisors(tau))
            # The next level's divisors do not depend on this one, so another core makes them.
            correction, _ = in_parallel(
                partial(snapped.smoothed, heights[-1], tau),
                partial(divisors, taus[min(level + 1, len(taus) - 1)]),
            )
            total += correction
            residuals -= correction.take(snapped.cells)
            if np.abs(residuals).max() <= enough:
                return heights, total, True
        return heights, total, False

    def _describe(self, settled: bool) -> tuple[str, ...]:
        nodes, snapped = self._nodes, self._snapped
        shape = " × ".join(f"{side:,}" for side in snapped.mesh.shape)
        misfit = np.abs(self._values(nodes.unit) - self._samples.values).max()
        misfit = 0.0 if misfit <= _NEGLIGIBLE else misfit
        notes = [
            f"The nodes were moved by up to {snapped.farthest_move * nodes.scale:.2g} onto a mesh "
            f"of {shape} points. The surface misses their values by up to {misfit:.2g}."
        ]
        if not settled:
            notes[0] += " The levels were stopped early, which smooths the values."
        if shared := snapped.occupancy[snapped.occupancy > 1].sum():
            notes.append(
                f"{shared:,} nodes share a mesh point with another node, so their values are "
                "averaged."
            )
        return tuple(notes)

    def _values(self, targets: Floats) -> Floats:
        return self._whole._values(targets)

    def _raster(self, grid: Grid) -> Floats:
        return self._whole._raster(grid)

    def _gradients(self, targets: Floats) -> Floats:
        mesh, values = self._whole.mesh, self._whole.values
        return np.column_stack([mesh.read(values, targets, a) for a in range(targets.shape[1])])

    def _sum(self, start: int, stop: int) -> _OnMesh:
        def add_up() -> Floats:
            total = np.full(self._snapped.mesh.shape, 0.0 if start else self._offset)
            for level in range(start, stop):
                checkpoint("Adding levels", level / stop)
                total += self._snapped.smoothed(self._heights[level], self._taus[level])
            return total

        key = (self.method, self._samples.key, start, stop)
        return _OnMesh(self._nodes, self._snapped.mesh, CACHE.get("partial sum", key, add_up))

    def _residuals_after(self, count: int) -> Floats:
        snapped = self._snapped
        fitted = self._sum(0, count).values.take(snapped.cells) - self._offset
        return (self._means - fitted)[snapped.cell_of]

    def _level_values(self, point: Floats) -> Floats:
        """Return each level's value. The filter is symmetric, so it is applied to the stencil."""
        mesh = self._snapped.mesh
        occupied = np.unravel_index(self._snapped.cells, tuple(mesh.shape))
        stencils = [mesh.stencil(axis, at) for axis, at in enumerate(point)]
        values = np.empty(self.piece_count)
        for level, (heights, tau) in enumerate(zip(self._heights, self._taus, strict=True)):
            for side, stencil, places in zip(mesh.shape, stencils, occupied, strict=True):
                weights: Floats = np.bincount(*stencil, minlength=side).astype(float)
                heights = heights * smooth(weights, tau)[places]
            values[level] = heights.sum()
        return values

    def _weight(self, piece: int, node: int) -> Field:
        snapped = self._snapped
        own = np.arange(len(snapped.cells)) == snapped.cell_of[node]
        bump = snapped.smoothed(own.astype(float), self._taus[piece])
        return _OnMesh(self._nodes, snapped.mesh, bump / bump.take(snapped.cells).sum())
