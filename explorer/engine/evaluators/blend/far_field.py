"""The far field: distant tuples are summed into a box's series, which starts each block's sums."""

import numpy as np

from explorer.engine.arrays import Floats
from explorer.engine.evaluators.blend.buffers import Plan, TreeBuffers
from explorer.engine.evaluators.blend.series import (
    HIGHEST,
    ORDERS,
    RUNS_A_ROW,
    Rectangle,
    add_samples,
    place_points,
    read_series,
    rectangle_of,
)
from explorer.engine.evaluators.blend.sums import BASE, DENOMINATOR, NUMERATOR, Terms, add_terms
from explorer.engine.geometry.blocks import Tree
from explorer.engine.runtime.jit import inlined, inner
from explorer.engine.runtime.lanes import LANES, exp2, load, store

VALUE = np.int64(-1)  # pass as `along` to get the value instead of a derivative


@inlined
def box_rectangle(plan: Plan, tree: Tree, box: int) -> Rectangle:
    return rectangle_of(tree.lower[box], tree.upper[box], plan.across, plan.up)


@inlined
def half_side(rectangle: Rectangle) -> float:
    return max(rectangle.half_width, rectangle.half_height)


@inlined
def usable_orders(plan: Plan, tree: Tree, box: int) -> int:
    """Count the orders whose points are fewer than the box's targets, and distinct as floats."""
    usable, targets = np.int64(0), (tree.spans[box, 1] - tree.spans[box, 0]) * LANES
    rectangle = box_rectangle(plan, tree, box)
    distinct = half_side(rectangle) > 1e-4 * (abs(rectangle.x) + abs(rectangle.y)) + 1e-15
    if plan.use_series and distinct:
        while usable < len(ORDERS) and 1.4 * ORDERS[usable] ** 2 < targets:
            usable += 1
    return usable  # type: ignore[return-value]


@inner
def make_series(
    terms: Terms, plan: Plan, tree: Tree, box: int, depth: int, work: TreeBuffers, top: int
) -> None:
    """Build the box's series, one order after another. The highest absorbs the parent's series."""
    rectangle = box_rectangle(plan, tree, box)
    above = box_rectangle(plan, tree, work.owners[depth])
    # A series of the highest order needs only the second highest in a box of half the size.
    halved = half_side(rectangle) < 0.55 * half_side(above)
    while ORDERS[top] < min(work.orders[depth], ORDERS[-2] if halved else HIGHEST):
        top += 1
    for run in range(HIGHEST * RUNS_A_ROW):
        store(work.series[depth], run, 0.0)
    for axis in range(len(work.block)):
        store(work.block, axis, tree.lower[box, axis])
    for tier in range(top + 1):
        count = _choose_tier(work, depth - 1, tier)
        if count == 0 and tier < top:
            continue
        for part in range((ORDERS[tier] ** 2 + LANES - 1) // LANES):
            place_points(rectangle, tier, part, work.block)
            start_sums(terms, plan, tree, box, depth if tier == top else 0, work, work.block, VALUE)
            add_terms(terms, work.chosen[:count], work.block, work.sums, work.scratch, plan.far_out)
            _keep_samples(work, part, work.bases[box], terms.mu)
        add_samples(tier, work.samples, work.series[depth], work.half_transformed)
    work.orders[depth], work.owners[depth], work.owner_depths[depth] = ORDERS[top], box, depth


@inlined
def _choose_tier(work: TreeBuffers, depth: int, tier: int) -> int:
    """List the tuples that get this order of series in `work.chosen`, and return their number."""
    count = 0
    for position in range(work.counts[depth]):
        work.chosen[count] = work.lists[depth, position]
        count += work.tiers[position] == tier
    return count


@inlined
def _keep_samples(work: TreeBuffers, part: int, base: float, mu: float) -> None:
    """Copy the numerator and denominator to `work.samples`, rescaled to the box's own base."""
    restore = exp2((base - load(work.sums, BASE)) * (mu / 2))
    for which in (NUMERATOR, DENOMINATOR):
        store(work.samples[which], part, load(work.sums, which) * restore)


@inner
def start_sums(
    terms: Terms,
    plan: Plan,
    tree: Tree,
    box: int,
    depth: int,
    work: TreeBuffers,
    at: Floats,
    along: int,
) -> None:
    """Set the sums to the series that applies at this depth, or to its slope along an axis."""
    store(work.sums, NUMERATOR, 0.0)
    store(work.sums, DENOMINATOR, 0.0)
    store(work.sums, BASE, work.bases[box])
    if work.orders[depth] > 0:
        owner, series = work.owners[depth], work.series[work.owner_depths[depth]]
        numerator, denominator = read_series(
            box_rectangle(plan, tree, owner), series, work.orders[depth], at, work.scratch, along
        )
        rescale = 2.0 ** ((work.bases[box] - work.bases[owner]) * terms.mu / 2)
        store(work.sums, NUMERATOR, numerator * rescale)
        store(work.sums, DENOMINATOR, denominator * rescale)
