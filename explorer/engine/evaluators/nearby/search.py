"""Weighted means of the nodes that a search finds around each target.

The targets are handled in blocks of `LANES`, which the processor computes with single instructions.
A whole block descends a tree of the nodes' bounding boxes at once. For each target, the first pass
keeps the k smallest squared distances, but not the nodes that they belong to. The second pass adds
up the nodes that are no farther than the k-th distance. Neither pass branches for a single target.
"""

import math
from typing import NamedTuple

import numpy as np

from explorer.engine.arrays import Floats, Indices
from explorer.engine.field import Field, Grid
from explorer.engine.geometry.blocks import Blocks, Tree, box_tree, raster_by_blocks
from explorer.engine.geometry.nodes import Nodes
from explorer.engine.runtime.cache import CACHE
from explorer.engine.runtime.jit import inlined, inner, kernel
from explorer.engine.runtime.lanes import (
    LANES,
    Lanes,
    any_below,
    broadcast,
    exp2,
    exponent,
    if_zero,
    load,
    log2_near_one,
    mantissa,
    maximum,
    minimum,
    store,
)
from explorer.engine.runtime.threads import in_chunks

UNLIMITED = 1e250  # a squared radius beyond every squared distance
_LEFT_OUT = 1e300  # stands for the squared distance of a node that must not count
_MOST_RANKED = 200  # with more neighbours than this, SciPy's tree is quicker
_TIE = 1 + 1e-14  # Two squared distances count as equal if their ratio is at most this.
_DEEPEST = 64  # the size of the stack of boxes that wait to be searched


class Rule(NamedTuple):
    """The settings that decide which nodes are averaged at a target, and with what weights.

    Lengths are in the coordinates of `Nodes.unit`.
    """

    mu: float
    neighbors: int = 0  # 0 means no limit
    squared_radius: float = UNLIMITED
    min_neighbors: int = 1
    squared_smoothing: float = 0.0
    leaves_out_own: bool = False  # a node at the target itself does not count

    @property
    def searches(self) -> bool:
        """Whether a number of neighbours or a radius limits the nodes that are used."""
        return self.neighbors > 0 or self.squared_radius < UNLIMITED


class _NodeTree(NamedTuple):
    """The nodes, sorted into a binary tree of bounding boxes."""

    order: Indices  # the node at each row of `points`
    points: Floats  # each leaf of `boxes` holds `LANES` rows
    boxes: Tree

    @classmethod
    def of(cls, nodes: Nodes) -> "_NodeTree":
        blocks = Blocks.of(nodes.unit)
        order = blocks.places.ravel()[: nodes.count]
        boxes = box_tree(blocks.coordinates, blocks.coordinates)
        return cls(order, nodes.unit.take(order, axis=0), boxes)


class NearbyMeans(Field):
    """The weighted mean of given values at the nodes, which is NaN where too few nodes count."""

    def __init__(self, nodes: Nodes, values: Floats, rule: Rule) -> None:
        super().__init__(nodes)
        self._rule = rule
        self._tree = CACHE.get("boxes", nodes.key, lambda: _NodeTree.of(nodes))
        # Sums of huge values could overflow, and dividing by a power of two loses no digit.
        self._unit = math.ldexp(1, math.frexp(np.abs(values).max())[1] - 1)
        self._scaled = values / self._unit
        self._sorted_values = self._scaled[self._tree.order]

    def _values(self, targets: Floats) -> Floats:
        return self._evaluate(Blocks.of(targets))

    def _raster(self, grid: Grid) -> Floats:
        return raster_by_blocks(grid, self._evaluate)

    def gradients(self, targets: Floats) -> Floats:
        return self._evaluate(Blocks.of(targets), slopes=True)

    def _evaluate(self, targets: Blocks, slopes: bool = False) -> Floats:
        """Return the means (k,), or their gradients (k, d)."""
        blocks, dimensions, _ = targets.coordinates.shape
        rule, out = self._rule, np.empty((blocks, 1 + dimensions if slopes else 1, LANES))

        def do_chunk(start: int, stop: int) -> None:
            part, results = targets.coordinates[start:stop], out[start:stop]
            tied = np.ones((len(part), LANES))
            if rule.neighbors <= _MOST_RANKED:
                _search_and_add(self._tree, self._sorted_values, rule, part, results, tied)
            if tied.any():
                block, lane = np.nonzero(tied)
                results[block, :, lane] = self._by_kd_tree(part[block, :, lane], out.shape[1])

        cost = 20 * rule.neighbors**1.5 or self._nodes.count / 20  # of one block, very roughly
        in_chunks(do_chunk, blocks, int(min(4e5 / cost, 1024)), "Evaluating")
        return targets.unpacked(out[:, 1:] if slopes else out[:, 0]) * self._unit

    def _by_kd_tree(self, targets: Floats, columns: int) -> Floats:
        """Evaluate targets one by one. Where nodes tie for the last place, SciPy's tree decides."""
        count = self._rule.neighbors + self._rule.leaves_out_own
        found = self._nodes.tree.query(targets, count)[1].reshape(-1, count)
        out = np.empty((len(targets), columns))
        _add_found(self._nodes.unit, self._scaled, self._rule, targets, found, out)
        return out


@kernel
def _search_and_add(
    tree: _NodeTree, values: Floats, rule: Rule, targets: Floats, out: Floats, tied: Floats
) -> None:
    """Write the means of the blocks of targets to `out`.

    `tied` is set to 1 for a target whose last neighbour is as far away as the next node.
    """
    last = rule.neighbors - 1
    least = np.empty((rule.neighbors + 1, LANES))
    found, waiting = np.empty(len(values), np.int64), np.empty(_DEEPEST, np.int64)
    beyond = np.nextafter(rule.squared_radius, np.inf)
    for index in range(len(targets)):
        for rank in range(len(least)):
            store(least, rank, beyond)
        count = _search(tree, rule, targets[index], beyond, least, waiting, found)
        limit = broadcast(rule.squared_radius)
        if rule.neighbors:
            limit = minimum(limit, load(least, last))
        _add(tree.points, values, rule, targets[index], found[:count], limit, out[index])
        for lane in range(LANES):
            following = least[last + 1, lane]
            is_tied = last >= 0 and following < beyond and following <= least[last, lane] * _TIE
            tied[index, lane] = is_tied


@kernel
def _add_found(
    points: Floats, values: Floats, rule: Rule, targets: Floats, found: Indices, out: Floats
) -> None:
    """Write to `out` each target's mean of the nodes that its row of `found` lists."""
    block, results = np.empty((targets.shape[1], LANES)), np.empty((out.shape[1], LANES))
    for index in range(len(targets)):
        for axis in range(len(block)):
            store(block, axis, targets[index, axis])
        _add(points, values, rule, block, found[index], broadcast(rule.squared_radius), results)
        for column in range(len(results)):
            out[index, column] = results[column, 0]


@inner
def _search(
    tree: _NodeTree,
    rule: Rule,
    block: Floats,
    beyond: float,
    least: Floats,
    waiting: Indices,
    found: Indices,
) -> int:
    """Write to `found` the nodes that may count for a target of the block, and return how many.

    `least` receives each target's smallest squared distances, in order. `waiting` is scratch space.
    """
    boxes, reach, count, top = tree.boxes, broadcast(beyond), 0, 0
    waiting[0] = 0
    while top >= 0:
        box = waiting[top]
        top -= 1
        if not any_below(_square_to_box(boxes, box, block), reach):
            continue
        first = boxes.spans[box, 0]
        if boxes.spans[box, 1] - first > 1:
            # The nearer half goes first, so that the reach shrinks early.
            swap = _is_second_half_nearer(boxes, box, block)
            waiting[top + 1], waiting[top + 2] = 2 * box + 2 - swap, 2 * box + 1 + swap
            top += 2
            continue
        for row in range(first * LANES, min((first + 1) * LANES, len(tree.points))):
            square = _square_to_node(tree.points, row, block, rule)
            if any_below(square, reach):
                found[count] = row
                count += 1
                if rule.neighbors:
                    reach = _insert(least, square)
    return count


@inlined
def _insert(least: Floats, square: Lanes) -> Lanes:
    """Put `square` into the sorted rows of `least`, drop the largest, and return the last row."""
    for rank in range(len(least)):
        held = load(least, rank)
        store(least, rank, minimum(held, square))
        square = maximum(held, square)
    return load(least, len(least) - 1)


@inlined
def _squared(offset: Lanes) -> Lanes:
    """Return the square, rounded before it is added to anything.

    `maximum` keeps the compiler from fusing the multiplication with an addition. The different
    round-off error could move a node across the search radius.
    """
    return maximum(offset * offset, 0.0)


@inlined
def _square_to_node(points: Floats, row: int, block: Floats, rule: Rule) -> Lanes:
    total = _squared(load(block, 0) - points[row, 0])
    for axis in range(1, len(block)):
        total += _squared(load(block, axis) - points[row, axis])
    return if_zero(total, _LEFT_OUT, total) if rule.leaves_out_own else total


@inlined
def _square_to_box(boxes: Tree, box: int, block: Floats) -> Lanes:
    total = broadcast(0.0)
    for axis in range(len(block)):
        at = load(block, axis)
        total += _squared(at - minimum(maximum(at, boxes.lower[box, axis]), boxes.upper[box, axis]))
    return total


@inlined
def _is_second_half_nearer(boxes: Tree, box: int, block: Floats) -> int:
    lead = 0.0
    for axis in range(len(block)):
        at, first, second = (block[axis, 0] + block[axis, LANES - 1]) / 2, 2 * box + 1, 2 * box + 2
        lead += max(boxes.lower[first, axis] - at, at - boxes.upper[first, axis], 0.0) ** 2
        lead -= max(boxes.lower[second, axis] - at, at - boxes.upper[second, axis], 0.0) ** 2
    return int(lead > 0)


@inlined
def _one_if_within(square: Lanes, limit: Lanes) -> Lanes:
    return if_zero(maximum(square - limit, 0.0), 1.0, 0.0)


@inlined
def _weight(rule: Rule, square: Lanes, nearest: Lanes) -> Lanes:
    """Return a weight relative to that of the nearest node, which cannot overflow."""
    softened = square + rule.squared_smoothing
    ratio = if_zero(softened, 1.0, (nearest + rule.squared_smoothing) / softened)
    if rule.mu == 2:
        return ratio
    power = exp2((exponent(ratio) + log2_near_one(mantissa(ratio))) * (rule.mu / 2))
    return if_zero(ratio, 0.0, power)


@inner
def _add(
    points: Floats,
    values: Floats,
    rule: Rule,
    block: Floats,
    rows: Indices,
    limit: Lanes,
    out: Floats,
) -> None:
    """Write the mean of the rows within `limit` to `out`, then its gradient if there is room."""
    nearest = broadcast(UNLIMITED)
    for row in rows:
        nearest = minimum(nearest, _square_to_node(points, row, block, rule))
    total, weights, used = broadcast(0.0), broadcast(0.0), broadcast(0.0)
    for row in rows:
        square = _square_to_node(points, row, block, rule)
        counts = _one_if_within(square, limit)
        weight = _weight(rule, square, nearest) * counts
        total, weights, used = total + weight * values[row], weights + weight, used + counts
    # As in GDAL, a target right at a node takes that node's value, however few nodes are near.
    lacking = if_zero(
        nearest + rule.squared_smoothing, 0.0, maximum(rule.min_neighbors - used, 0.0)
    )
    mean = if_zero(lacking, total / weights, np.nan)
    store(out, 0, mean)
    if len(out) > 1:
        _add_slopes(points, values, rule, block, rows, limit, nearest, weights, out)


@inner
def _add_slopes(
    points: Floats,
    values: Floats,
    rule: Rule,
    block: Floats,
    rows: Indices,
    limit: Lanes,
    nearest: Lanes,
    weights: Lanes,
    out: Floats,
) -> None:
    """Write the gradient of the mean to the rows of `out` after the first.

    The gradient is Σ (f - S) ∇w / Σ w, for the values f, the weights w and the mean S.
    """
    mean, leftover = load(out, 0), broadcast(0.0)
    for axis in range(len(block)):
        store(out, 1 + axis, 0.0 * mean)  # NaN wherever the mean is NaN
    # Near a node, ∇w magnifies the round-off error of the mean. The first pass measures that error.
    for is_second_pass in (False, True):
        for row in rows:
            square = _square_to_node(points, row, block, rule)
            share = _weight(rule, square, nearest) * _one_if_within(square, limit) / weights
            if not is_second_pass:
                leftover += share * (values[row] - mean)
                continue
            pull = share * ((values[row] - mean) - leftover) * rule.mu
            pull /= maximum(square + rule.squared_smoothing, 1e-300)
            for axis in range(len(block)):
                towards = points[row, axis] - load(block, axis)
                store(out, 1 + axis, load(out, 1 + axis) + pull * towards)
