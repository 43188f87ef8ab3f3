"""Evaluation of one block in a leaf box: the far-field series plus each deferred tuple."""

import numpy as np

from explorer.engine.arrays import Floats
from explorer.engine.evaluators.blend.buffers import Plan, TreeBuffers
from explorer.engine.evaluators.blend.far_field import VALUE, start_sums
from explorer.engine.evaluators.blend.sums import (
    AT_A_NODE,
    BASE,
    DENOMINATOR,
    NUMERATOR,
    Terms,
    add_slopes,
    add_terms,
)
from explorer.engine.geometry.blocks import Tree
from explorer.engine.runtime.jit import inlined, inner
from explorer.engine.runtime.lanes import Lanes, exp2, exponent, load, max_of_lanes, store


@inner
def evaluate_block(
    terms: Terms,
    plan: Plan,
    tree: Tree,
    box: int,
    depth: int,
    work: TreeBuffers,
    at: Floats,
    out: Floats,
) -> None:
    """Write to `out`'s rows the value, a flag that is positive at a node, and optionally ∇S."""
    sums, dimensions, with_slopes = work.sums, len(at), len(out) > 2
    start_sums(terms, plan, tree, box, depth, work, at, VALUE)
    far_numerator, far_denominator = load(sums, NUMERATOR), load(sums, DENOMINATOR)
    used, raised = _add_deferred(terms, plan, box, depth, work, at, with_slopes)
    denominator = load(sums, DENOMINATOR)
    surface = load(sums, NUMERATOR) / denominator
    store(out, 0, surface)
    store(out, 1, raised - AT_A_NODE / 2)
    if not with_slopes:
        return

    # ∇S = Σ ∇(w (P - S)) / Σ w. `fade` rescales the far field to the final base of the sums.
    slopes, fade = work.slopes, exp2(0.0 - raised)
    for row in range(2 * dimensions):
        store(slopes, row, 0.0)
    leftover = add_slopes(terms, work.chosen[:used], at, sums, work.scratch, slopes)
    leftover += (far_numerator - surface * far_denominator) * fade
    for axis in range(dimensions):
        start_sums(terms, plan, tree, box, depth, work, at, axis)
        far_rise = load(sums, DENOMINATOR) * fade
        total = load(slopes, axis) + load(sums, NUMERATOR) * fade - surface * far_rise
        rise = (load(slopes, dimensions + axis) + far_rise) / denominator
        store(out, 2 + axis, (total - leftover * rise) / denominator)


@inlined
def _add_deferred(
    terms: Terms, plan: Plan, box: int, depth: int, work: TreeBuffers, at: Floats, with_slopes: bool
) -> tuple[int, Lanes]:
    """Add the deferred tuples to the sums, heaviest first, as their Σ w lets more be dropped.

    Return how many of `work.chosen` were summed, and log2 of the factor by which the sums were
    scaled down to stay finite.
    """
    sums, count = work.sums, work.counts[depth]
    log_count = np.log2(count + 1.0)
    ceiling, floor, used = np.inf, 0.0, 0
    for _ in range(2):
        first = used
        for position in range(count):
            if floor < work.bounds.shares[position] <= ceiling:
                work.chosen[used] = work.lists[depth, position]
                used += 1
        add_terms(terms, work.chosen[first:used], at, sums, work.scratch, plan.far_out)
        raised = (work.bases[box] - load(sums, BASE)) * (terms.mu / 2)
        least = -max_of_lanes(0.0 - exponent(load(sums, DENOMINATOR)) - raised) - 0.5
        ceiling, floor = floor, plan.log_tolerance - log_count
        floor += 0.0 if with_slopes else max(least, 0.0)
    return used, raised
