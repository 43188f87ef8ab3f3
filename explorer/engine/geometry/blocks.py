"""Blocks of `LANES` nearby points, and a tree of bounding boxes with which kernels skip blocks.

The tree is implicit: box 0 holds all blocks, and boxes 2k + 1 and 2k + 2 hold the halves of box k.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from explorer.engine.arrays import Floats, Indices
from explorer.engine.field import Field, Grid
from explorer.engine.geometry.nodes import Nodes
from explorer.engine.runtime.jit import inlined, inner, kernel
from explorer.engine.runtime.lanes import LANES

_TILE_COLUMNS, _TILE_ROWS = LANES // 4, 4
_PIXELS_A_BAND = 1 << 21
_FARTHEST = 1e100  # squared distances must not overflow


class Blocks(NamedTuple):
    """Points grouped into blocks of `LANES` neighbours. The last point pads the last block."""

    coordinates: Floats  # (blocks, d, LANES)
    places: Indices  # (blocks, LANES): each point's position in the input
    size: int

    @classmethod
    def of(cls, points: Floats) -> "Blocks":
        points = np.clip(points, -_FARTHEST, _FARTHEST)
        order = halving_order(points.copy(), LANES)
        places = np.append(order, np.full(-len(order) % LANES, order[-1])).reshape(-1, LANES)
        return cls(np.ascontiguousarray(points[places].transpose(0, 2, 1)), places, len(points))

    @classmethod
    def of_grid(cls, grid: Grid) -> "Blocks":
        x, y = np.clip(grid.x, -_FARTHEST, _FARTHEST), np.clip(grid.y, -_FARTHEST, _FARTHEST)
        corners = np.stack(np.meshgrid(x[::_TILE_COLUMNS], y[::_TILE_ROWS]), axis=-1)
        order = halving_order(corners.reshape(-1, 2), 1)
        coordinates, places = _tiles(x, y, grid.axes, grid.at, order)
        return cls(coordinates, places, len(x) * len(y))

    def unpacked(self, results: Floats) -> Floats:
        """Return `results` (blocks, LANES) or (blocks, c, LANES) in the input points' order."""
        by_column = np.ascontiguousarray(results).reshape(len(results), -1, LANES)
        unpacked = np.empty((self.size, by_column.shape[1]))
        unpack(self.places, by_column, unpacked)
        return unpacked.reshape(self.size, *results.shape[1:-1])

    def subtrees(self, wanted: float) -> list[slice]:
        """Split the blocks into whole subtrees: at least `wanted`, if there are enough blocks."""
        ends = np.array([0, len(self.places)])
        while len(ends) - 1 < min(wanted, len(self.places)):
            ends = np.union1d(ends, (ends[1:] + ends[:-1]) // 2)
        return list(map(slice, ends[:-1].tolist(), ends[1:].tolist()))


@kernel
def unpack(places: Indices, results: Floats, out: Floats) -> None:
    for block in range(len(places)):
        for column in range(out.shape[1]):
            for lane in range(LANES):
                out[places[block, lane], column] = results[block, column, lane]


def raster_by_blocks(grid: Grid, evaluate: Callable[[Blocks], Floats]) -> Floats:
    rows = _PIXELS_A_BAND // len(grid.x)
    if len(grid.y) <= rows:
        return evaluate(Blocks.of_grid(grid)).reshape(-1, len(grid.x))
    values = np.empty((len(grid.y), len(grid.x)))
    for start in range(0, len(grid.y), rows):
        band = Blocks.of_grid(grid._replace(y=grid.y[start : start + rows]))
        values[start : start + rows] = evaluate(band).reshape(-1, len(grid.x))
    return values


class BlockField(Field):
    """A field that wraps a function of `Blocks` of unit-frame targets."""

    def __init__(self, nodes: Nodes, evaluate: Callable[[Blocks], Floats]) -> None:
        super().__init__(nodes)
        self._evaluate = evaluate

    def _values(self, targets: Floats) -> Floats:
        return self._evaluate(Blocks.of(targets))

    def _raster(self, grid: Grid) -> Floats:
        return raster_by_blocks(grid, self._evaluate)


class Tree(NamedTuple):
    spans: Indices  # (boxes, 2): the first block and the one after the last; equal if unused
    lower: Floats  # (boxes, d)
    upper: Floats


@kernel
def box_tree(lower: Floats, upper: Floats) -> Tree:
    """Build the tree of boxes from each point's lower and upper corner (blocks, d, LANES)."""
    blocks, dimensions, _ = lower.shape
    size = 1
    while size < 2 * blocks - 1:
        size = 2 * size + 1
    spans = np.zeros((size, 2), np.int64)
    low, high = np.empty((size, dimensions)), np.empty((size, dimensions))
    spans[0, 1] = blocks
    for box in range(size):
        start, stop = spans[box, 0], spans[box, 1]
        if stop - start > 1:
            spans[2 * box + 1, 0], spans[2 * box + 2, 1] = start, stop
            spans[2 * box + 1, 1] = spans[2 * box + 2, 0] = (start + stop) // 2
    for box in range(size - 1, -1, -1):
        start, stop = spans[box, 0], spans[box, 1]
        for axis in range(dimensions):
            least, most = np.inf, -np.inf
            if stop - start > 1:
                least = min(low[2 * box + 1, axis], low[2 * box + 2, axis])
                most = max(high[2 * box + 1, axis], high[2 * box + 2, axis])
            elif stop > start:
                for lane in range(LANES):
                    least = min(least, lower[start, axis, lane])
                    most = max(most, upper[start, axis, lane])
            low[box, axis], high[box, axis] = least, most
    return Tree(spans, low, high)


@inlined
def bounds_of(coordinates: Floats, block: int, margin: float, lower: Floats, upper: Floats) -> None:
    for axis in range(len(lower)):
        least, most = np.inf, -np.inf
        for lane in range(LANES):
            least = min(least, coordinates[block, axis, lane])
            most = max(most, coordinates[block, axis, lane])
        lower[axis], upper[axis] = least - margin, most + margin


@inner
def blocks_meeting(tree: Tree, lower: Floats, upper: Floats, found: Indices) -> int:
    """Write the blocks that overlap the box (`lower`, `upper`) to `found`; return their count."""
    count, box = 0, 0
    while True:
        meets = True
        for axis in range(len(lower)):
            meets &= (tree.lower[box, axis] <= upper[axis]) & (tree.upper[box, axis] >= lower[axis])
        if meets and tree.spans[box, 1] - tree.spans[box, 0] > 1:
            box = 2 * box + 1
            continue
        if meets:
            found[count] = tree.spans[box, 0]
            count += 1
        box = box_after(box)
        if box == 0:
            return count


@inlined
def box_after(box: int) -> int:
    """Return the next box in depth-first order that is not inside `box`, or 0 at the end."""
    while box > 0 and box % 2 == 0:
        box = box // 2 - 1
    return box + 1 if box > 0 else 0


@kernel
def halving_order(points: Floats, unit: int) -> Indices:
    """Sort the points in place by halving each box across its longest side; return the order."""
    order = np.arange(len(points))
    waiting = [(0, (len(points) + unit - 1) // unit)]
    while len(waiting):
        first, last = waiting.pop()
        if last - first < 2:
            continue
        middle = (first + last) // 2
        start, stop = first * unit, min(last * unit, len(points))
        longest, across = -1.0, 0
        for axis in range(points.shape[1]):
            least, most = np.inf, -np.inf
            for k in range(start, stop):
                least, most = min(least, points[k, axis]), max(most, points[k, axis])
            if most - least > longest:
                longest, across = most - least, axis
        _partition(points, order, across, start, stop - 1, middle * unit)
        waiting.append((first, middle))
        waiting.append((middle, last))
    return order


@inner
def _partition(points: Floats, order: Indices, axis: int, low: int, high: int, rank: int) -> None:
    """Reorder by quickselect, so that no point before `rank` exceeds a later one along `axis`."""
    while low < high:
        pivot, left, right = points[rank, axis], low, high
        while left <= right:
            while points[left, axis] < pivot:
                left += 1
            while points[right, axis] > pivot:
                right -= 1
            if left <= right:
                order[left], order[right] = order[right], order[left]
                for k in range(points.shape[1]):
                    points[left, k], points[right, k] = points[right, k], points[left, k]
                left, right = left + 1, right - 1
        if right < rank:
            low = left
        if rank < left:
            high = right


@kernel
def _tiles(
    x: Floats, y: Floats, axes: tuple[int, int], at: Floats, order: Indices
) -> tuple[Floats, Indices]:
    coordinates = np.empty((len(order), len(at), LANES))
    places = np.empty((len(order), LANES), np.int64)
    across = (len(x) + _TILE_COLUMNS - 1) // _TILE_COLUMNS
    for block in range(len(order)):
        top, left = order[block] // across * _TILE_ROWS, order[block] % across * _TILE_COLUMNS
        for axis in range(len(at)):
            for lane in range(LANES):
                coordinates[block, axis, lane] = at[axis]
        for lane in range(LANES):
            row = min(top + lane // _TILE_COLUMNS, len(y) - 1)
            column = min(left + lane % _TILE_COLUMNS, len(x) - 1)
            coordinates[block, axes[0], lane], coordinates[block, axes[1], lane] = x[column], y[row]
            places[block, lane] = row * len(x) + column
    return coordinates, places
