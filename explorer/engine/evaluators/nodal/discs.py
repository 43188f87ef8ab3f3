"""A blend of polynomials with weights ((R - d) / (R d))², which are 0 beyond a node's radius R."""

from typing import NamedTuple

import numpy as np

from explorer.engine.arrays import Floats, Indices
from explorer.engine.evaluators.polynomials import (
    Polynomials,
    slope_at,
    squared_distance,
    value_and_terms,
    value_at,
)
from explorer.engine.geometry.blocks import Blocks, Tree, blocks_meeting, bounds_of, box_tree
from explorer.engine.runtime.jit import inlined, kernel
from explorer.engine.runtime.lanes import LANES, Lanes, broadcast, load, maximum, sqrt, store
from explorer.engine.runtime.threads import in_chunks

_LEAST_SQUARE = 1e-120  # a floor on d²; at a node, its own weight then swamps all others


class Discs(NamedTuple):
    """The nodes' discs of influence, in a tree that quickly finds the discs that reach a target."""

    nodes: Indices  # node indices in block order
    centres: Floats
    radii: Floats
    tree: Tree

    @classmethod
    def of(cls, points: Floats, radii: Floats) -> "Discs":
        blocks = Blocks.of(points)
        reach = radii[blocks.places][:, None]
        nodes = blocks.places.ravel()[: len(points)]
        tree = box_tree(blocks.coordinates - reach, blocks.coordinates + reach)
        return cls(nodes, points[nodes], radii[nodes], tree)

    def blend(self, local: Polynomials, targets: Blocks, slopes: bool = False) -> Floats:
        """Return the values, or gradients, at the targets. They are NaN where no disc reaches."""
        blocks, dimensions, _ = targets.coordinates.shape
        out = np.empty((blocks, 1 + dimensions if slopes else 1, LANES))

        def do_chunk(start: int, stop: int) -> None:
            _blend(self, local, targets.coordinates[start:stop], out[start:stop])

        in_chunks(do_chunk, blocks, 2048 // dimensions**2, "Evaluating")
        return targets.unpacked(out[:, 1:] if slopes else out[:, 0])


@inlined
def _closeness(discs: Discs, disc: int, block: Floats) -> tuple[Lanes, Lanes]:
    """Return 1/d - 1/R, whose square is the weight, and 1/d."""
    inverse = 1.0 / sqrt(maximum(squared_distance(block, discs.centres, disc), _LEAST_SQUARE))
    return maximum(inverse - 1 / discs.radii[disc], 0.0), inverse


@kernel
def _blend(discs: Discs, local: Polynomials, targets: Floats, out: Floats) -> None:
    dimensions = targets.shape[1]
    lower, upper = np.empty(dimensions), np.empty(dimensions)
    found, near = np.empty(len(discs.tree.spans), np.int64), np.empty(len(discs.nodes), np.int64)
    scratch = np.empty((len(local.basis.degrees) + dimensions, LANES))
    slopes = np.empty((2 * dimensions, LANES))
    for index in range(len(targets)):
        block, count = targets[index], 0
        bounds_of(targets, index, 0.0, lower, upper)
        for k in range(blocks_meeting(discs.tree, lower, upper, found)):
            for disc in range(found[k] * LANES, min((found[k] + 1) * LANES, len(near))):
                square = 0.0
                for axis in range(dimensions):
                    at = discs.centres[disc, axis]
                    square += max(lower[axis] - at, at - upper[axis], 0.0) ** 2
                near[count] = disc
                count += square < discs.radii[disc] ** 2
        numerator, denominator = broadcast(0.0), broadcast(0.0)
        for k in range(count):
            closeness, _ = _closeness(discs, near[k], block)
            weight = closeness * closeness
            numerator += weight * value_at(local, discs.nodes[near[k]], block, scratch)
            denominator += weight
        surface = numerator / denominator
        store(out[index], 0, surface)
        if out.shape[1] == 1:
            continue
        for row in range(2 * dimensions):
            store(slopes, row, 0.0)
        leftover = broadcast(0.0)  # round-off error only, but the weights' slopes magnify it
        for k in range(count):
            disc, node = near[k], discs.nodes[near[k]]
            closeness, inverse = _closeness(discs, disc, block)
            share = closeness / denominator
            excess = value_and_terms(local, node, block, scratch) - surface
            leftover += share * closeness * excess
            for axis in range(dimensions):
                towards = (discs.centres[disc, axis] - load(block, axis)) * inverse
                rise = 2.0 * share * towards * inverse * inverse
                own = share * closeness * slope_at(local, node, axis, scratch)
                store(slopes, axis, load(slopes, axis) + own + rise * excess)
                store(slopes, dimensions + axis, load(slopes, dimensions + axis) + rise)
        for axis in range(dimensions):
            slope = load(slopes, axis) - leftover * load(slopes, dimensions + axis)
            store(out[index], 1 + axis, slope + 0.0 * surface)  # NaN wherever the value is NaN
