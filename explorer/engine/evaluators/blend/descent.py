"""Evaluation by descending the tree of targets, settling each tuple as early as its bound allows.

In each box a tuple is dropped, summed into the box's series at the lowest order that suffices, or
handed on. What that costs is measured against a lower bound of Σ w at the box's targets.
"""

from typing import NamedTuple

import numpy as np

from explorer.engine.arrays import Floats, Indices
from explorer.engine.evaluators.blend.bounds import (
    DEFERRED,
    DROPPED,
    Bounds,
    assign_tiers,
    measure,
)
from explorer.engine.evaluators.blend.series import (
    HIGHEST,
    ORDERS,
    RUNS_A_ROW,
    Rectangle,
    SeriesErrors,
    add_samples,
    place_points,
    read_series,
    rectangle_of,
)
from explorer.engine.evaluators.blend.sums import (
    AT_A_NODE,
    BASE,
    DENOMINATOR,
    NUMERATOR,
    Terms,
    add_slopes,
    add_terms,
    product_of_squares,
)
from explorer.engine.geometry.blocks import Tree, box_after
from explorer.engine.runtime.jit import inner, kernel
from explorer.engine.runtime.lanes import (
    LANES,
    broadcast,
    exp2,
    exponent,
    load,
    max_of_lanes,
    minimum,
    store,
)

_VALUE = np.int64(-1)  # in place of the axis of a slope
_SLOPE_OF_LOG2 = 1.4427  # its tangent at 1 lies above it


class Plan(NamedTuple):
    log_tolerance: float
    leaf_blocks: int
    use_series: bool
    across: int
    up: int
    errors: SeriesErrors
    least_square: float  # squared distances count as at least this in the lower bound of Σ w
    careful: bool


class Workspace(NamedTuple):
    """Working memory. What belongs to a box is indexed by its depth: the number of boxes
    down to it that were settled.
    """

    lists: Indices  # the tuples handed on
    counts: Indices
    series: Floats
    orders: Indices  # of the series that applies; 0 if there is none
    owners: Indices  # the box on which it is defined
    owner_depths: Indices
    depths: Indices  # by level of the tree
    bases: Floats  # by box: log2 of a q that some tuple stays under at each of its targets
    bounds: Bounds
    tiers: Indices
    chosen: Indices
    block: Floats
    sums: Floats
    terms: Floats
    samples: Floats
    halfway: Floats
    slopes: Floats


def allocate_workspace(terms: Terms, tree: Tree) -> Workspace:
    (count, _), dimensions = terms.tuples.shape, terms.points.shape[1]
    depths = len(tree.spans).bit_length() + 1
    orders, owners, owner_depths, by_level = np.zeros((4, depths), np.int64)
    shares, heights, gap_steps = np.empty((3, count + LANES))
    work = Workspace(
        np.empty((depths, count + LANES), np.int32),
        np.full(depths, count),
        np.empty((depths, HIGHEST, 2 * HIGHEST)),
        orders,
        owners,
        owner_depths,
        by_level,
        np.empty(len(tree.spans)),
        Bounds(shares, heights, gap_steps, np.empty(LANES, np.int32)),
        np.empty(count, np.int32),
        np.empty(count, np.int32),
        np.empty((dimensions, LANES)),
        np.empty((3, LANES)),
        np.empty((max(len(terms.local.basis.degrees) + dimensions, 2 * HIGHEST), LANES)),
        np.empty((2, HIGHEST * HIGHEST)),
        np.empty((HIGHEST, LANES)),
        np.empty((3 * dimensions, LANES)),
    )
    work.lists[0, :count] = np.arange(count)
    return work


@kernel
def descend(
    terms: Terms,
    plan: Plan,
    targets: Floats,
    tree: Tree,
    nearby: Indices,
    work: Workspace,
    out: Floats,
) -> None:
    """`nearby` names some tuples near each block. `out` is (blocks, 2 or 2 + d, LANES).

    Its rows get the value, a positive number at a node, and if there is room the gradient.
    """
    _find_bases(terms, plan, targets, tree, nearby, work.bases)
    box = np.int64(0)  # a plain 0 would have every callee compiled a second time, for that literal
    while True:
        level = int(np.log2(box + 1.5)) + 1
        leaf = tree.spans[box, 1] - tree.spans[box, 0] <= plan.leaf_blocks
        # An oblong box settles little that its parent could not, so it is left to its halves.
        depth, rectangle = (
            work.depths[level - 1],
            rectangle_of(tree.lower[box], tree.upper[box], plan.across, plan.up),
        )
        oblong = not 0.7 < rectangle.half_width / rectangle.half_height < 1.42
        if leaf or not oblong or (level > 1 and depth == work.depths[level - 2]):
            depth += 1
            _classify_tuples(terms, plan, tree, box, depth, work, rectangle)
        work.depths[level] = depth
        if not leaf:
            box = 2 * box + 1
            continue
        for block in range(tree.spans[box, 0], tree.spans[box, 1]):
            _evaluate_block(terms, plan, tree, box, depth, work, targets[block], out[block])
        box = box_after(box)
        if box == 0:
            return


@inner
def _find_bases(
    terms: Terms, plan: Plan, targets: Floats, tree: Tree, nearby: Indices, bases: Floats
) -> None:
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
    terms: Terms,
    plan: Plan,
    tree: Tree,
    box: int,
    depth: int,
    work: Workspace,
    rectangle: Rectangle,
) -> None:
    half = max(rectangle.half_width, rectangle.half_height)
    # The points of a series must be fewer than the targets, and distinct in floating point.
    usable, targets = np.int64(0), (tree.spans[box, 1] - tree.spans[box, 0]) * LANES
    if plan.use_series and half > 1e-4 * (abs(rectangle.x) + abs(rectangle.y)) + 1e-15:
        while usable < len(ORDERS) and 1.4 * ORDERS[usable] ** 2 < targets:
            usable += 1
    count, rows, bounds = work.counts[depth - 1], work.lists[depth - 1], work.bounds
    measure(terms, rows, count, tree.lower[box], tree.upper[box], work.bases[box], half, bounds)
    highest = assign_tiers(bounds, count, plan.errors, usable, plan.log_tolerance, work.tiers)
    kept = 0
    for position in range(count):
        work.lists[depth, kept], bounds.shares[kept] = rows[position], bounds.shares[position]
        kept += work.tiers[position] == DEFERRED
    work.counts[depth] = kept
    work.orders[depth], work.owners[depth] = work.orders[depth - 1], work.owners[depth - 1]
    work.owner_depths[depth] = work.owner_depths[depth - 1]
    if highest != DROPPED:
        _make_series(terms, plan, tree, box, depth, work, rectangle, highest)


@inner
def _make_series(
    terms: Terms,
    plan: Plan,
    tree: Tree,
    box: int,
    depth: int,
    work: Workspace,
    rectangle: Rectangle,
    top: int,
) -> None:
    """Sum each tier on its points. The highest also takes over the series of the boxes above."""
    # What needed the highest order in a box needs no more than the next in one of half the size.
    owner = work.owners[depth]
    above = rectangle_of(tree.lower[owner], tree.upper[owner], plan.across, plan.up)
    halved = max(rectangle.half_width, rectangle.half_height) < 0.55 * max(
        above.half_width, above.half_height
    )
    while ORDERS[top] < min(work.orders[depth], ORDERS[-2] if halved else HIGHEST):
        top += 1
    for run in range(HIGHEST * RUNS_A_ROW):
        store(work.series[depth], run, 0.0)
    for axis in range(len(work.block)):
        store(work.block, axis, tree.lower[box, axis])
    for tier in range(top + 1):
        count = 0
        for position in range(work.counts[depth - 1]):
            work.chosen[count] = work.lists[depth - 1, position]
            count += work.tiers[position] == tier
        if count == 0 and tier < top:
            continue
        for part in range((ORDERS[tier] ** 2 + LANES - 1) // LANES):
            place_points(rectangle, tier, part, work.block)
            _start_sums(
                terms, plan, tree, box, depth if tier == top else 0, work, work.block, _VALUE
            )
            add_terms(terms, work.chosen[:count], work.block, work.sums, work.terms, plan.careful)
            restore = exp2((work.bases[box] - load(work.sums, BASE)) * (terms.mu / 2))
            for which in (NUMERATOR, DENOMINATOR):
                store(work.samples[which], part, load(work.sums, which) * restore)
        add_samples(tier, work.samples, work.series[depth], work.halfway)
    work.orders[depth], work.owners[depth], work.owner_depths[depth] = ORDERS[top], box, depth


@inner
def _start_sums(
    terms: Terms,
    plan: Plan,
    tree: Tree,
    box: int,
    depth: int,
    work: Workspace,
    at: Floats,
    along: int,
) -> None:
    """Set the sums to the series that applies at this depth, or to its slope along an axis."""
    store(work.sums, NUMERATOR, 0.0)
    store(work.sums, DENOMINATOR, 0.0)
    store(work.sums, BASE, work.bases[box])
    if work.orders[depth] > 0:
        owner = work.owners[depth]
        rectangle = rectangle_of(tree.lower[owner], tree.upper[owner], plan.across, plan.up)
        series = work.series[work.owner_depths[depth]]
        numerator, denominator = read_series(
            rectangle, series, work.orders[depth], at, work.terms, along
        )
        rescale = 2.0 ** ((work.bases[box] - work.bases[owner]) * terms.mu / 2)
        store(work.sums, NUMERATOR, numerator * rescale)
        store(work.sums, DENOMINATOR, denominator * rescale)


@inner
def _evaluate_block(
    terms: Terms,
    plan: Plan,
    tree: Tree,
    box: int,
    depth: int,
    work: Workspace,
    at: Floats,
    out: Floats,
) -> None:
    """Sum the heaviest tuples first: their Σ w is a far better bound for dropping the others."""
    sums, half, count = work.sums, terms.mu / 2, work.counts[depth]
    _start_sums(terms, plan, tree, box, depth, work, at, _VALUE)
    far_numerator, far_denominator = load(sums, NUMERATOR), load(sums, DENOMINATOR)
    log_count = np.log2(count + 1.0)
    ceiling, floor, used = np.inf, 0.0, 0
    for _ in range(2):
        first = used
        for position in range(count):
            if floor < work.bounds.shares[position] <= ceiling:
                work.chosen[used] = work.lists[depth, position]
                used += 1
        add_terms(terms, work.chosen[first:used], at, sums, work.terms, plan.careful)
        raised = (work.bases[box] - load(sums, BASE)) * half
        least = -max_of_lanes(0.0 - exponent(load(sums, DENOMINATOR)) - raised) - 0.5
        ceiling, floor = floor, plan.log_tolerance - log_count
        floor += max(least, 0.0) if len(out) == 2 else 0.0
    denominator = load(sums, DENOMINATOR)
    surface = load(sums, NUMERATOR) / denominator
    store(out, 0, surface)
    store(out, 1, raised - AT_A_NODE / 2)
    if len(out) == 2:
        return

    dimensions, slopes, fade = len(at), work.slopes, exp2(0.0 - raised)
    for row in range(2 * dimensions):
        store(slopes, row, 0.0)
    leftover = add_slopes(terms, work.chosen[:used], at, sums, work.terms, slopes)
    leftover += (far_numerator - surface * far_denominator) * fade
    for axis in range(dimensions):
        _start_sums(terms, plan, tree, box, depth, work, at, axis)
        far_rise = load(sums, DENOMINATOR) * fade
        total = load(slopes, axis) + load(sums, NUMERATOR) * fade - surface * far_rise
        rise = (load(slopes, dimensions + axis) + far_rise) / denominator
        store(out, 2 + axis, (total - leftover * rise) / denominator)
