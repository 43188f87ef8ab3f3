"""Bounds on each tuple's effect in a box, which decide whether it is dropped or approximated.

All sizes are base-2 logarithms. docs/evaluator.md has the formula.
"""

from typing import NamedTuple

import numpy as np

from explorer.engine.arrays import Floats, Indices
from explorer.engine.evaluators.blend.series import GAP_STEPS, ORDERS, STEPS_AN_OCTAVE, SeriesErrors
from explorer.engine.evaluators.blend.sums import FACTORS, Terms
from explorer.engine.runtime.jit import inlined, inner
from explorer.engine.runtime.lanes import (
    LANES,
    LOG2_SLACK,
    Lanes,
    any_below,
    broadcast,
    gather,
    if_zero,
    log2_from_below,
    maximum,
    minimum,
    sqrt,
    store,
)

DROPPED, DEFERRED = -1, len(ORDERS)  # a tier between these two is an index into ORDERS
_FIRST_SHARE = -4.0  # log2 of the fraction of the tolerance that one tuple may use at first


class Bounds(NamedTuple):
    """Bounds on the tuples in one box, indexed by position in the list of tuples."""

    shares: Floats  # the most that w (1 + |P|) can be, over the lower bound of Σ w
    magnitudes: Floats  # the most that 1 + |P| can be
    gap_steps: Floats  # the gap from the box to the tuple's nodes; negative if too near for series
    corners: Indices  # working memory


@inlined
def _squared_gap(points: Floats, rows: Indices, lower: Floats, upper: Floats) -> Lanes:
    total = broadcast(0.0)
    for axis in range(len(lower)):
        at = gather(points, rows, axis)
        gap = maximum(maximum(lower[axis] - at, at - upper[axis]), 0.0)
        total += gap * gap
    return total


@inner
def measure(
    terms: Terms,
    rows: Indices,
    count: int,
    lower: Floats,
    upper: Floats,
    base: float,
    half_width: float,
    out: Bounds,
) -> None:
    """Write bounds for the first `count` tuples of `rows` to `out`. `rows` needs LANES of padding.

    A tuple more than eight radii away is measured by its enclosing ball, and others node by node.
    """
    local, size, diagonal = terms.local, terms.tuples.shape[1], 0.0
    for axis in range(len(lower)):
        diagonal += (upper[axis] - lower[axis]) ** 2
    diagonal, log_width = np.sqrt(diagonal), np.log2(half_width + 1e-300)
    for position in range(count, count + LANES):
        rows[position] = rows[0]
    for run in range((count + LANES - 1) // LANES):
        run_rows = rows[run * LANES :]
        square = _squared_gap(local.centres, run_rows, lower, upper)
        magnitude, by_node = broadcast(0.0), False
        reach = magnitude
        if size > 1:
            distance, radius = sqrt(square), gather(local.radii, run_rows, 0)
            reach, by_node = (distance + diagonal) / radius, any_below(distance, 8.0 * radius)
            square = (distance - radius) * (distance - radius)
        for degree in range(local.basis.degree, -1, -1):
            magnitude = magnitude * reach + gather(terms.degree_sums, run_rows, degree)
        if by_node:
            log_product, square = _gaps_to_nodes(terms, run_rows, lower, upper, out.corners)
        else:
            log_product = _log2_or_minus_infinity(square) * size
        log_magnitude = log2_from_below(magnitude + 1.0) + LOG2_SLACK
        store(out.shares, run, (base - log_product) * (terms.mu / 2) + log_magnitude)
        store(out.magnitudes, run, log_magnitude)
        steps = (log2_from_below(square) / 2.0 - log_width) * STEPS_AN_OCTAVE
        store(out.gap_steps, run, minimum(steps, GAP_STEPS - 1))


@inlined
def _gaps_to_nodes(
    terms: Terms, rows: Indices, lower: Floats, upper: Floats, corners: Indices
) -> tuple[Lanes, Lanes]:
    """Return log2 of the product of a tuple's squared node-to-box gaps, and the least of them."""
    size, log_product, least = terms.tuples.shape[1], broadcast(0.0), broadcast(np.inf)
    for first in range(0, size, FACTORS):
        product = broadcast(1.0)
        for corner in range(first, min(first + FACTORS, size)):
            for lane in range(LANES):
                corners[lane] = terms.tuples[np.uint32(rows[lane]), np.uint32(corner)]
            to_node = _squared_gap(terms.points, corners, lower, upper)
            product, least = product * to_node, minimum(least, to_node)
        log_product += _log2_or_minus_infinity(product)
    return log_product, least


@inlined
def _log2_or_minus_infinity(x: Lanes) -> Lanes:
    return if_zero(maximum(x - 1e-290, 0.0), -np.inf, log2_from_below(x))


@inner
def assign_tiers(
    bounds: Bounds, count: int, errors: SeriesErrors, usable: int, tolerance: float, tiers: Indices
) -> int:
    """Give each tuple the cheapest tier that keeps the sum of errors within the tolerance.

    A tier says how a tuple is treated: dropped, put in a series of some order, or summed exactly.

    A series whose error relative to the tuple's own weight is within the tolerance is always
    allowed, as those weights add up to at most Σ w. Return the highest series tier, or DROPPED.
    """
    allowance = tolerance + _FIRST_SHARE
    while True:
        highest, spent = DROPPED, 0.0
        for position in range(count):
            share = bounds.shares[position]
            tier, cost = (DROPPED, share) if share < allowance else (DEFERRED, -np.inf)
            if usable > 0 and share >= allowance and bounds.gap_steps[position] >= 0:
                step = np.uint32(bounds.gap_steps[position])
                absolute = relative = 0
                for option in range(len(ORDERS)):
                    absolute += share + errors.of_largest[step, option] >= allowance
                    relative += (
                        bounds.magnitudes[position] + errors.of_own[step, option] >= tolerance
                    )
                if min(absolute, relative) < usable:
                    tier = min(absolute, relative)
                    highest = max(highest, tier)
                    cost = share + errors.of_largest[step, tier] if absolute < relative else -np.inf
            tiers[position] = tier
            spent += _exp2_from_above(cost - tolerance)
        if spent <= 1:
            return highest
        allowance -= np.log2(spent) + 0.5


@inlined
def _exp2_from_above(x: float) -> float:
    return np.int64((max(x, -1000.0) + 1023) * 2.0**52).view(np.float64)
