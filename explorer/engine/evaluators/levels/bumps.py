"""Exact sums of bumps c w((x - centre) / tau), where w multiplies `profile` over the axes."""

from typing import NamedTuple

import numpy as np

from explorer.engine.arrays import Floats, Indices
from explorer.engine.field import Grid
from explorer.engine.geometry.blocks import Blocks, Tree, blocks_meeting, bounds_of, box_tree
from explorer.engine.runtime.jit import inlined, inner, kernel
from explorer.engine.runtime.lanes import LANES, Lanes, absolute, broadcast, load, maximum, store
from explorer.engine.runtime.threads import in_chunks


def profile(t: Floats) -> Floats:
    """Return φ(t) = 5 (1 - |t|)⁴ - 4 (1 - |t|)⁵ for |t| < 1, and 0 elsewhere."""
    rest = np.maximum(1 - np.abs(t), 0)
    return rest**4 * (5 - 4 * rest)


class Centres(NamedTuple):
    """The bumps' centres in block order. Any `heights` passed in must be in the same order."""

    points: Floats
    tree: Tree

    @classmethod
    def of(cls, blocks: Blocks) -> "Centres":
        coordinates = blocks.coordinates
        points = coordinates.transpose(0, 2, 1).reshape(-1, coordinates.shape[1])[: blocks.size]
        return cls(np.ascontiguousarray(points), box_tree(coordinates, coordinates))

    def sums(self, heights: Floats, tau: float, targets: Floats, along: int = -1) -> Floats:
        """Return the sum of the bumps (blocks, LANES), or its derivative if `along` is an axis."""
        out = np.empty((len(targets), LANES))

        def do_chunk(start: int, stop: int) -> None:
            _sums(self, heights, tau, targets[start:stop], along, out[start:stop])

        reached = 100 + len(heights) * min(1.0, 2 * tau) ** targets.shape[1]
        in_chunks(do_chunk, len(targets), int(30_000 / reached) + 1)
        return out

    def add_raster(self, heights: Floats, tau: float, grid: Grid, raster: Floats) -> None:
        """Add the bumps to `raster`, whose width must be padded to a multiple of LANES."""
        x = np.append(grid.x, np.full(-len(grid.x) % LANES, grid.x[-1]))
        _add_raster(self, heights, tau, x, grid.y, grid.axes, grid.at, raster)


@inlined
def _bump(offset: Lanes, shrink: float) -> Lanes:
    rest = maximum(1.0 - absolute(offset) * shrink, 0.0)
    square = rest * rest
    return square * square * (5.0 - 4.0 * rest)


@inner
def _inside(centres: Centres, lower: Floats, upper: Floats, found: Indices, near: Indices) -> int:
    count = 0
    for k in range(blocks_meeting(centres.tree, lower, upper, found)):
        for centre in range(found[k] * LANES, min((found[k] + 1) * LANES, len(near))):
            inside = True
            for axis in range(len(lower)):
                at = centres.points[centre, axis]
                inside &= (lower[axis] <= at) & (at <= upper[axis])
            near[count] = centre
            count += inside
    return count


@kernel
def _sums(
    centres: Centres, heights: Floats, tau: float, targets: Floats, along: int, out: Floats
) -> None:
    dimensions, shrink = targets.shape[1], 1 / tau
    lower, upper = np.empty(dimensions), np.empty(dimensions)
    found, near = np.empty(len(centres.tree.spans), np.int32), np.empty(len(heights), np.int32)
    for block in range(len(targets)):
        bounds_of(targets, block, tau, lower, upper)
        total = broadcast(0.0)
        for k in range(_inside(centres, lower, upper, found, near)):
            term = broadcast(heights[near[k]])
            for axis in range(dimensions):
                offset = load(targets, block * dimensions + axis) - centres.points[near[k], axis]
                if axis == along:
                    rest = maximum(1.0 - absolute(offset) * shrink, 0.0)
                    term *= (offset * shrink) * rest * rest * rest * (-20 * shrink)
                else:
                    term *= _bump(offset, shrink)
            total += term
        store(out, block, total)


@kernel
def _add_raster(
    centres: Centres,
    heights: Floats,
    tau: float,
    x: Floats,
    y: Floats,
    axes: tuple[int, int],
    at: Floats,
    raster: Floats,
) -> None:
    """Add the bumps to `raster` by one matrix product per tile, as each bump is separable."""
    (across, up), runs, shrink = axes, len(x) // LANES, 1 / tau
    lower, upper = at - tau, at + tau
    found, near = np.empty(len(centres.tree.spans), np.int32), np.empty(len(heights), np.int32)
    rows, batch = np.empty(LANES), 48
    by_column, by_row = np.empty((batch, LANES)), np.empty((batch, LANES))
    for top in range(0, len(y), LANES):
        height = min(LANES, len(y) - top)
        for lane in range(LANES):
            rows[lane] = y[top + min(lane, height - 1)]
        lower[up], upper[up] = rows[0] - tau, rows[-1] + tau
        for run in range(runs):
            lower[across], upper[across] = x[run * LANES] - tau, x[run * LANES + LANES - 1] + tau
            count = _inside(centres, lower, upper, found, near)
            for first in range(0, count, batch):
                size = min(batch, count - first)
                for k in range(size):
                    centre = near[first + k]
                    term = _bump(load(x, run) - centres.points[centre, across], shrink)
                    for axis in range(len(at)):
                        if axis != across and axis != up:
                            term *= _bump(
                                broadcast(at[axis] - centres.points[centre, axis]), shrink
                            )
                    store(by_column, k, term * heights[centre])
                    store(by_row, k, _bump(load(rows, 0) - centres.points[centre, up], shrink))
                for row in range(0, height, 2):  # two rows at once share their loads
                    second = min(row + 1, height - 1)
                    one = load(raster, (top + row) * runs + run)
                    two = load(raster, (top + second) * runs + run)
                    for k in range(size):
                        column = load(by_column, k)
                        one += column * by_row[k, row]
                        two += column * by_row[k, second]
                    store(raster, (top + row) * runs + run, one)
                    store(raster, (top + second) * runs + run, two)
