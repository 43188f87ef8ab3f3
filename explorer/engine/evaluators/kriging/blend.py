"""The blend Σ w s / Σ w of the patches' kriging models: its values, gradients and variances."""

from typing import NamedTuple

import numpy as np

from explorer.engine.arrays import Floats, Indices
from explorer.engine.evaluators.kriging.local import (
    Correlation,
    KrigingBuffers,
    Solutions,
    correlation_at,
    decay,
    distance,
    factorise,
    place_nodes,
    solve,
    substitute,
)
from explorer.engine.evaluators.kriging.patches import Patches
from explorer.engine.geometry.blocks import Blocks, Tree, blocks_meeting, box_tree
from explorer.engine.runtime.jit import inlined, inner, kernel
from explorer.engine.runtime.lanes import (
    LANES,
    Lanes,
    broadcast,
    load,
    max_of_lanes,
    maximum,
    minimum,
    store,
)
from explorer.engine.runtime.threads import CORES, in_chunks

VALUES, GRADIENTS, VARIANCES, WEIGHTS = range(4)  # the choices for `asked`
_SUM, _WEIGHT = 0, 1  # the first rows of a block's sums; d rows each of Σ ∇(w s) and Σ ∇w follow


class PatchModels(NamedTuple):
    points: Floats
    values: Floats
    patches: Patches
    model: Correlation
    solutions: Solutions

    @classmethod
    def of(
        cls, points: Floats, values: Floats, patches: Patches, model: Correlation
    ) -> "PatchModels":
        count, size = patches.members.shape
        solutions = Solutions.allocate(count, size)

        def do_chunk(start: int, stop: int) -> None:
            work = KrigingBuffers.allocate(size, points.shape[1])
            out = Solutions(*(each[start:stop] for each in solutions))
            solve(model, points, values, patches.members[start:stop], work, out)

        in_chunks(do_chunk, count, 200, "Fitting the patches")
        return cls(points, values, patches, model, solutions)

    def single_patch(self, patch: int) -> "PatchModels":
        """Return the model of one patch alone, with a weight of 1 everywhere."""
        one = self.patches.only(patch)
        endless = np.full_like(one.ends, np.inf)
        return self._replace(
            patches=one._replace(starts=-endless, ends=endless),
            solutions=Solutions(*(each[patch : patch + 1] for each in self.solutions)),
        )

    def evaluate(self, targets: Blocks, asked: int = VALUES) -> Floats:
        """Return values, variances or Σ w with shape (k,), or gradients with shape (k, d)."""
        blocks, dimensions, _ = targets.coordinates.shape
        sums = np.zeros((blocks, 2 + 2 * dimensions if asked == GRADIENTS else 2, LANES))
        parts = targets.subtrees(min(blocks / 32, max(8 * CORES, blocks / 1024)))

        def add_part(index: int, _: int) -> None:
            part = targets.coordinates[parts[index]]
            work = KrigingBuffers.allocate(self.patches.members.shape[1], dimensions)
            _add_patches(self, part, box_tree(part, part), asked, work, sums[parts[index]])

        in_chunks(add_part, len(parts), 1, "Evaluating")
        total, weight = sums[:, _SUM], sums[:, _WEIGHT]
        if asked != GRADIENTS:
            return targets.unpacked(weight if asked == WEIGHTS else total / weight)
        rises, weight_rises = np.split(sums[:, 2:], 2, axis=1)
        surface = (total / weight)[:, None]
        return targets.unpacked((rises - surface * weight_rises) / weight[:, None])


@kernel
def _add_patches(
    fit: PatchModels, targets: Floats, tree: Tree, asked: int, work: KrigingBuffers, sums: Floats
) -> None:
    """Add every patch to `sums`. Patches are the outer loop, so each is prepared only once."""
    patches, dimensions = fit.patches, targets.shape[1]
    found = np.empty(len(tree.spans), np.int64)
    placed, slopes = np.empty((dimensions, LANES)), np.empty((dimensions, LANES))
    scratch = np.empty((len(work.upper), LANES))
    for patch in range(len(patches.members)):
        group, ready, precision = patches.members[patch], False, 1.0
        for k in range(blocks_meeting(tree, patches.starts[patch], patches.ends[patch], found)):
            block, out = targets[found[k]], sums[found[k]]
            weight = _weight(patches, patch, block, np.int64(-1))
            if not max_of_lanes(weight) > 0:
                continue
            store(out, _WEIGHT, load(out, _WEIGHT) + weight)
            if asked == WEIGHTS:
                continue
            if not ready:
                place_nodes(fit.model, fit.points, group, work.places)
                if asked == VARIANCES:
                    factorise(fit.model, work)
                    precision = substitute(fit.values, group, work)[2]
                ready = True
            _place_targets(fit, group, block, placed)
            if asked == VARIANCES:
                local = _variance(fit, patch, work, precision, placed, scratch)
            else:
                local = _value(fit, patch, work.places, placed, scratch)
            store(out, _SUM, load(out, _SUM) + weight * local)
            if asked == GRADIENTS:
                _slopes(fit, patch, work.places, placed, slopes)
                _add_gradient(fit, patch, block, weight, local, slopes, out)


@inner
def _weight(patches: Patches, patch: int, block: Floats, along: int) -> Lanes:
    """Return the product over the axes of 6t⁵ - 15t⁴ + 10t³, or its derivative along one axis."""
    product = broadcast(1.0)
    for axis in range(len(block)):
        at, steepness = load(block, axis), patches.steepness[patch, axis]
        rising = _within_unit((at - patches.starts[patch, axis]) * steepness)
        falling = _within_unit((patches.ends[patch, axis] - at) * steepness)
        if axis == along:
            up, down = rising * (1.0 - rising), falling * (1.0 - falling)
            product *= (up * up - down * down) * (30 * steepness)
        else:
            t = minimum(rising, falling)
            product *= t * t * t * ((t * 6.0 - 15.0) * t + 10.0)
    return product


@inlined
def _within_unit(t: Lanes) -> Lanes:
    return minimum(maximum(t, 0.0), 1.0)


@inner
def _place_targets(fit: PatchModels, group: Indices, block: Floats, placed: Floats) -> None:
    for axis in range(len(block)):
        total = broadcast(0.0)
        for other in range(len(block)):
            offset = load(block, other) - fit.points[group[0], other]
            total += offset * fit.model.metric[axis, other]
        store(placed, axis, total)


@inner
def _value(fit: PatchModels, patch: int, places: Floats, placed: Floats, t: Floats) -> Lanes:
    """Return the patch's prediction. Two short loops let the CPU overlap their iterations."""
    coefficients, total = fit.solutions.coefficients[patch], broadcast(0.0)
    for node in range(len(coefficients)):
        store(t, node, distance(places, node, placed, 0, 1))
    for node in range(len(coefficients)):
        total += correlation_at(fit.model, load(t, node)) * coefficients[node]
    return total + fit.solutions.means[patch]


@inner
def _slopes(fit: PatchModels, patch: int, places: Floats, placed: Floats, out: Floats) -> None:
    """Write the gradient along the metric's axes to `out`. A cone's tip at a node has slope 0."""
    coefficients, model = fit.solutions.coefficients[patch], fit.model
    for axis in range(len(out)):
        store(out, axis, 0.0)
    for node in range(len(coefficients)):
        t = distance(places, node, placed, 0, 1)
        cone = (model.linear - 1) / maximum(t, 1e-100)
        pull = (cone + (2 * model.square - model.linear) - t * model.square) * decay(t)
        for axis in range(len(out)):
            offset = (load(placed, axis) - places[axis, node]) * coefficients[node]
            store(out, axis, load(out, axis) + pull * offset)


@inner
def _add_gradient(
    fit: PatchModels,
    patch: int,
    block: Floats,
    weight: Lanes,
    local: Lanes,
    slopes: Floats,
    out: Floats,
) -> None:
    dimensions = len(block)
    for axis in range(dimensions):
        own, rise = broadcast(0.0), _weight(fit.patches, patch, block, axis)
        for other in range(dimensions):
            own += load(slopes, other) * fit.model.metric[other, axis]
        store(out, 2 + axis, load(out, 2 + axis) + weight * own + rise * local)
        store(out, 2 + dimensions + axis, load(out, 2 + dimensions + axis) + rise)


@inner
def _variance(
    fit: PatchModels, patch: int, work: KrigingBuffers, precision: float, placed: Floats, z: Floats
) -> Lanes:
    """Return the variance q / (m - 1) (1 + nugget - zᵀz + (1 - zᵀa)² / aᵀa), where z = R⁻ᵀk."""
    explained, shortfall, size = broadcast(0.0), broadcast(1.0), len(work.upper)
    for node in range(size):
        total = correlation_at(fit.model, distance(work.places, node, placed, 0, 1))
        for earlier in range(node):
            total -= load(z, earlier) * work.upper[earlier, node]
        total *= work.upper[node, node]
        store(z, node, total)
        explained += total * total
        shortfall -= total * work.solved[0, node]
    share = (1 + fit.model.nugget) - explained + shortfall * shortfall / precision
    return maximum(share, 0.0) * (fit.solutions.misfits[patch] / (size - 1))
