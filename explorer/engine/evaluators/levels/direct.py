"""The levels of Masjukov's direct method: sums of bumps, approximated on meshes for large sets."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import correlate1d

from explorer.engine.arrays import Floats, Indices
from explorer.engine.errors import LimitError
from explorer.engine.evaluators.levels.bumps import Centres, profile
from explorer.engine.evaluators.levels.mesh import LAGRANGE, Mesh
from explorer.engine.field import Field, Grid
from explorer.engine.geometry.blocks import Blocks
from explorer.engine.geometry.neighbours import nearest
from explorer.engine.geometry.nodes import Nodes
from explorer.engine.runtime.jobs import checkpoint
from explorer.engine.runtime.lanes import LANES
from explorer.engine.runtime.limits import require_memory
from explorer.engine.runtime.threads import in_chunks

EXACT_UP_TO = 2000
_STEPS = 16  # mesh steps per length tau
_MOST_CELLS = 30_000_000
_MOST_LEVELS = 5000
_MOST_PAIRS = 3e12  # bump-node pairs; this many take some minutes
# These costs are relative to evaluating one bump at one node.
_CELL_COST, _STENCIL_COST = 40, 8


class ExactLevel(NamedTuple):
    centres: Centres
    heights: Floats
    tau: float

    def at(self, targets: Blocks, points: Floats, along: int) -> Floats:
        return targets.unpacked(
            self.centres.sums(self.heights, self.tau, targets.coordinates, along)
        )

    def add_raster(self, grid: Grid, raster: Floats) -> None:
        self.centres.add_raster(self.heights, self.tau, grid, raster)


class MeshedLevel(NamedTuple):
    mesh: Mesh
    values: Floats

    def at(self, targets: Blocks, points: Floats, along: int) -> Floats:
        return self.mesh.read(self.values, points, along)

    def add_raster(self, grid: Grid, raster: Floats) -> None:
        self.mesh.add_raster(self.values, grid, raster)


Level = ExactLevel | MeshedLevel


class LevelSum(Field):
    def __init__(self, nodes: Nodes, levels: Sequence[Level], offset: float) -> None:
        super().__init__(nodes)
        self._levels, self._offset = levels, offset

    def _values(self, targets: Floats) -> Floats:
        return self._total(Blocks.of(targets), targets, -1) + self._offset

    def gradients(self, targets: Floats) -> Floats:
        blocks = Blocks.of(targets)
        return np.column_stack([self._total(blocks, targets, a) for a in range(targets.shape[1])])

    def _total(self, blocks: Blocks, targets: Floats, along: int) -> Floats:
        total = np.zeros(len(targets))
        for done, level in enumerate(self._levels):
            checkpoint("Adding levels", done / len(self._levels))
            total += level.at(blocks, targets, along)
        return total

    def _raster(self, grid: Grid) -> Floats:
        columns = len(grid.x)
        raster = np.full((len(grid.y), columns + -columns % LANES), self._offset)

        def do_chunk(start: int, stop: int) -> None:
            for level in self._levels:
                checkpoint()
                level.add_raster(grid._replace(y=grid.y[start:stop]), raster[start:stop])

        in_chunks(do_chunk, len(grid.y), 2 * LANES, "Adding levels")
        return raster[:, :columns]


def node_gaps(nodes: Nodes) -> Floats:
    """Return each node's distance to its nearest neighbour, in the max-norm as bumps are square."""
    if nodes.count == 1:
        return np.full(1, np.inf)
    gaps, tree_order = np.empty(nodes.count), nodes.tree.indices

    def do_chunk(start: int, stop: int) -> None:
        gaps[tree_order[start:stop]] = nearest(nodes, tree_order[start:stop], 2, np.inf)[0][:, 1]

    in_chunks(do_chunk, nodes.count, 5000)
    return gaps


def level_scales(tau0: float, gamma: float, gaps: Floats) -> Floats:
    """Return the scales, down to the first that is below every gap and so leaves no residual."""
    span = math.log(min(gaps.min(), 2 * tau0)) - math.log(tau0)
    count = max(1, math.floor(span / math.log(gamma)) + 2)
    if count > _MOST_LEVELS:
        raise LimitError(
            f"Telling the two closest nodes apart would take {count:,} levels; the limit is "
            f"{_MOST_LEVELS:,}. Lower gamma or tau0, or merge nodes that nearly coincide."
        )
    return tau0 * gamma ** np.arange(count)


class _ActiveNodes(NamedTuple):
    """The nodes that may still have a residual, in the order of their blocks."""

    nodes: Indices
    coordinates: Floats
    centres: Centres

    @classmethod
    def of(cls, points: Floats, chosen: Indices) -> "_ActiveNodes":
        blocks = Blocks.of(points[chosen])
        return cls(
            chosen[blocks.places.ravel()[: len(chosen)]], blocks.coordinates, Centres.of(blocks)
        )


def build_levels(nodes: Nodes, values: Floats, scales: Floats, gaps: Floats) -> list[Level]:
    _require_capacity(nodes, scales, gaps)
    residuals, levels = values.copy(), list[Level]()
    active = _ActiveNodes.of(nodes.unit, np.arange(nodes.count))
    for done, tau in enumerate(scales.tolist()):
        checkpoint("Fitting levels", done / len(scales))
        left = residuals[active.nodes]
        mesh = _cheaper_mesh(active, tau) if nodes.count > EXACT_UP_TO else None
        level, fitted = _meshed(active, left, tau, mesh) if mesh else _exact(active, left, tau)
        levels.append(level)
        residuals[active.nodes] = left - fitted
        # An exact level leaves no residual at a node that no other bump reaches.
        unsettled = active.nodes[gaps[active.nodes] <= tau]
        if not mesh and 0 < len(unsettled) < 0.7 * len(active.nodes):
            active = _ActiveNodes.of(nodes.unit, unsettled)
    return levels


def _exact(active: _ActiveNodes, residuals: Floats, tau: float) -> tuple[Level, Floats]:
    def at_nodes(heights: Floats) -> Floats:
        return active.centres.sums(heights, tau, active.coordinates).ravel()[: len(heights)]

    heights = residuals / at_nodes(np.ones(len(residuals)))
    return ExactLevel(active.centres, heights, tau), at_nodes(heights)


def _meshed(
    active: _ActiveNodes, residuals: Floats, tau: float, mesh: Mesh
) -> tuple[Level, Floats]:
    """Return a meshed level and its node values, read from the mesh so that residuals are exact."""
    points, taps = active.centres.points, profile(np.arange(1 - _STEPS, _STEPS) / _STEPS)

    def convolved(heights: Floats) -> Floats:
        values = mesh.scatter(points, heights)
        for axis in range(values.ndim):
            checkpoint()
            correlate1d(values, taps, axis, values, mode="constant")
        return values

    values = convolved(residuals / mesh.read(convolved(np.ones(len(points))), points))
    return MeshedLevel(mesh, values), mesh.read(values, points)


def _mesh_shape(extent: Floats, tau: float) -> Floats:
    return np.ceil(extent / tau * _STEPS) + 2 * _STEPS + 9  # padded with zeros on all sides


def _cheaper_mesh(active: _ActiveNodes, tau: float) -> Mesh | None:
    points, tree = active.centres
    count, dimensions = points.shape
    shape = _mesh_shape(tree.upper[0] - tree.lower[0], tau)
    cells = float(shape.prod())
    if dimensions > 3 or cells > _MOST_CELLS:
        return None
    # Each block's own box gives the density there, so that clusters count in full.
    leaves = np.flatnonzero(np.diff(tree.spans)[:, 0] == 1)
    sides = np.maximum(tree.upper[leaves] - tree.lower[leaves], tau / 100)
    pairs = LANES * np.minimum(LANES * (1 + 2 * tau / sides).prod(axis=1), count).sum()
    if pairs < dimensions * _CELL_COST * cells + _STENCIL_COST * 4**dimensions * count:
        return None
    step = tau / _STEPS
    return Mesh(tree.lower[0] - (_STEPS + 4) * step, step, shape.astype(np.int64), LAGRANGE)


def _require_capacity(nodes: Nodes, scales: Floats, gaps: Floats) -> None:
    extent, count = nodes.upper - nodes.lower, nodes.count
    unsettled = np.searchsorted(np.sort(gaps), scales)
    reached = count * np.minimum(2 * scales[:, None] / np.maximum(extent, 1e-300), 1).prod(axis=1)
    cells = np.array([_mesh_shape(extent, max(tau, 1e-9)).prod() for tau in scales])
    meshed = (
        (nodes.dimensions <= 3) & (cells < _MOST_CELLS) & (cells * _CELL_COST < count * reached)
    )
    work = f"{len(scales):,} levels on {count:,} nodes"
    require_memory(8 * np.where(meshed, cells, 1.5 * unsettled).sum(), work, "Lower gamma.")
    if (count * reached[~meshed]).sum() > _MOST_PAIRS:
        raise LimitError(
            f"{work} in {nodes.dimensions}-D would take many minutes. "
            "Use fewer nodes, or lower gamma or tau0."
        )
