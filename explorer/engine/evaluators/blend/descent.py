"""Evaluation of S = Σ w P / Σ w by descending a tree of boxes over the targets.

In each box a tuple is dropped, summed into the box's series at the lowest order that suffices, or
deferred to the box's halves. docs/evaluator.md derives the error bound and has a worked example.
"""

import numpy as np

from explorer.engine.arrays import Floats, Indices
from explorer.engine.evaluators.blend.bounds import DEFERRED, DROPPED, assign_tiers, measure
from explorer.engine.evaluators.blend.buffers import Plan, TreeBuffers
from explorer.engine.evaluators.blend.far_field import (
    box_rectangle,
    half_side,
    make_series,
    usable_orders,
)
from explorer.engine.evaluators.blend.near_field import evaluate_block
from explorer.engine.evaluators.blend.series import Rectangle
from explorer.engine.evaluators.blend.sums import Terms, product_of_squares
from explorer.engine.geometry.blocks import Tree, box_after
from explorer.engine.runtime.jit import inlined, inner, kernel
from explorer.engine.runtime.lanes import broadcast, max_of_lanes, minimum

_SLOPE_OF_LOG2 = 1.4427  # the tangent to log2 at 1 is an upper bound of log2


@kernel
def descend(
    terms: Terms,
    plan: Plan,
    targets: Floats,
    tree: Tree,
    nearby: Indices,
    work: TreeBuffers,
    out: Floats,
) -> None:
    """Fill `out` (blocks, 2 or 2 + d, LANES) for `targets` (blocks, d, LANES).

    `nearby` (blocks, k) lists some tuples near each block.
    """
    _find_bases(terms, plan, targets, tree, nearby, work.bases)
    box = np.int64(0)  # a plain 0 would have every callee compiled a second time, for that literal
    while True:
        level = int(np.log2(box + 1.5)) + 1
        leaf = tree.spans[box, 1] - tree.spans[box, 0] <= plan.leaf_blocks
        depth = work.depths[level - 1]
        parent_was_skipped = level > 1 and depth == work.depths[level - 2]
        if leaf or parent_was_skipped or not _is_oblong(box_rectangle(plan, tree, box)):
            depth += 1
            _classify_tuples(terms, plan, tree, box, depth, work)
        work.depths[level] = depth
        if not leaf:
            box = 2 * box + 1
            continue
        for block in range(tree.spans[box, 0], tree.spans[box, 1]):
            evaluate_block(terms, plan, tree, box, depth, work, targets[block], out[block])
        box = box_after(box)
        if box == 0:
            return


@inlined
def _is_oblong(rectangle: Rectangle) -> bool:
    """Return True if the box is far from square. Classifying there would remove few tuples."""
    return not 0.7 < rectangle.half_width / rectangle.half_height < 1.42


@inner
def _find_bases(
    terms: Terms, plan: Plan, targets: Floats, tree: Tree, nearby: Indices, bases: Floats
) -> None:
    """Fill `bases` with each box's lower bound of Σ w, from one nearby tuple at each target."""
    for box in range(len(bases) - 1, -1, -1):
        start, stop = tree.spans[box, 0], tree.spans[box, 1]
        if stop - start > 1:
            bases[box] = max(bases[2 * box + 1], bases[2 * box + 2])
        elif stop > start:
            least = broadcast(np.inf)
            for row in nearby[start]:
                product, power = product_of_squares(terms, row, targets[start], plan.least_square)
                least = minimum(least, power + (product - 1.0) * _SLOPE_OF_LOG2)
            bases[box] = np.ceil(max_of_lanes(least))


@inner
def _classify_tuples(
    terms: Terms, plan: Plan, tree: Tree, box: int, depth: int, work: TreeBuffers
) -> None:
    count, rows, bounds = work.counts[depth - 1], work.lists[depth - 1], work.bounds
    half, usable = half_side(box_rectangle(plan, tree, box)), usable_orders(plan, tree, box)
    measure(terms, rows, count, tree.lower[box], tree.upper[box], work.bases[box], half, bounds)
    highest = assign_tiers(bounds, count, plan.errors, usable, plan.log_tolerance, work.tiers)
    _inherit(work, depth)
    if highest != DROPPED:
        make_series(terms, plan, tree, box, depth, work, highest)


@inlined
def _inherit(work: TreeBuffers, depth: int) -> None:
    """Copy the deferred tuples, their bounds and the series from the depth above to `depth`."""
    kept, shares = 0, work.bounds.shares
    for position in range(work.counts[depth - 1]):
        work.lists[depth, kept], shares[kept] = work.lists[depth - 1, position], shares[position]
        kept += work.tiers[position] == DEFERRED
    work.counts[depth] = kept
    work.orders[depth], work.owners[depth] = work.orders[depth - 1], work.owners[depth - 1]
    work.owner_depths[depth] = work.owner_depths[depth - 1]
