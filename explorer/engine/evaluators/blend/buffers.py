"""The settings and preallocated arrays for `descend`, whose inner functions cannot allocate."""

from typing import NamedTuple

import numpy as np

from explorer.engine.arrays import Floats, Indices
from explorer.engine.evaluators.blend.bounds import Bounds
from explorer.engine.evaluators.blend.series import HIGHEST, SeriesErrors
from explorer.engine.evaluators.blend.sums import Terms
from explorer.engine.geometry.blocks import Tree
from explorer.engine.runtime.lanes import LANES


class Plan(NamedTuple):
    log_tolerance: float  # log2 of the error allowed in each box, relative to the values' range
    leaf_blocks: int  # a box with no more blocks of targets than this is not halved
    use_series: bool
    across: int  # the axes of the plane in which series are made
    up: int
    errors: SeriesErrors
    least_square: float  # squared distances count as at least this in the lower bound of Σ w
    far_out: bool  # the targets are so far out that products of distances would overflow


class TreeBuffers(NamedTuple):
    """Working arrays for `descend`. A box's *depth* counts the classified boxes on its path."""

    # By depth
    lists: Indices  # the tuples that were deferred
    counts: Indices  # the length of each list
    series: Floats
    orders: Indices  # the order of the series that applies; 0 if there is none
    owners: Indices  # the box on which that series is defined
    owner_depths: Indices
    # By level of the tree, and by box
    depths: Indices
    bases: Floats  # log2 of an upper bound on the smallest q (see sums.py) at a box's targets
    # By position in the current list
    bounds: Bounds
    tiers: Indices
    chosen: Indices
    # For one block
    block: Floats
    sums: Floats
    scratch: Floats
    samples: Floats
    half_transformed: Floats
    slopes: Floats


def allocate_buffers(terms: Terms, tree: Tree) -> TreeBuffers:
    """Allocate the buffers, and put all tuples in the list for depth 0."""
    (count, _), dimensions = terms.tuples.shape, terms.points.shape[1]
    depths = len(tree.spans).bit_length() + 1
    shares, magnitudes, gap_steps = np.empty((3, count + LANES))
    work = TreeBuffers(
        lists=np.empty((depths, count + LANES), np.int32),
        counts=np.full(depths, count),
        series=np.empty((depths, HIGHEST, 2 * HIGHEST)),
        orders=np.zeros(depths, np.int64),
        owners=np.zeros(depths, np.int64),
        owner_depths=np.zeros(depths, np.int64),
        depths=np.zeros(depths, np.int64),
        bases=np.empty(len(tree.spans)),
        bounds=Bounds(shares, magnitudes, gap_steps, np.empty(LANES, np.int32)),
        tiers=np.empty(count, np.int32),
        chosen=np.empty(count, np.int32),
        block=np.empty((dimensions, LANES)),
        sums=np.empty((3, LANES)),
        scratch=np.empty((max(len(terms.local.basis.degrees) + dimensions, 2 * HIGHEST), LANES)),
        samples=np.empty((2, HIGHEST * HIGHEST)),
        half_transformed=np.empty((HIGHEST, LANES)),
        slopes=np.empty((3 * dimensions, LANES)),
    )
    work.lists[0, :count] = np.arange(count)
    return work
