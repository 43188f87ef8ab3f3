"""`Blend`, the field Σ w P / Σ w. It chooses tolerances and divides the targets among the cores."""

import math
from typing import NamedTuple

import numpy as np

from explorer.engine.arrays import Floats, Indices
from explorer.engine.evaluators.blend.buffers import Plan, allocate_buffers
from explorer.engine.evaluators.blend.descent import descend
from explorer.engine.evaluators.blend.series import series_errors
from explorer.engine.evaluators.blend.sums import Terms
from explorer.engine.evaluators.polynomials import Polynomials, constants
from explorer.engine.field import Field, Grid
from explorer.engine.geometry.blocks import Blocks, box_tree, raster_by_blocks, unpack
from explorer.engine.geometry.nodes import Nodes
from explorer.engine.runtime.jit import kernel
from explorer.engine.runtime.lanes import LANES
from explorer.engine.runtime.threads import CORES, in_chunks

# Tolerances are fractions of the values' range. The bounds are loose, so true errors are far less.
_CALL_TOLERANCE = 5e-11
_RASTER_TOLERANCE = 5e-8
_STEEP_TOLERANCE = 5e-13
_NEARBY_TUPLES = 3  # tried for a block's lower bound of Σ w, as one small tuple may lie far off
_STEEP = 24  # mu * m from which weights fall so fast that dropping tuples is enough
_LEAST_MU = 1e-9  # below this all weights are equal within round-off, and logarithms would overflow


class Pieces(NamedTuple):
    """Tuples and their polynomials, which are fitted to `(value - middle) / span`.

    The arrays that kernels read are sorted with neighbours together, to avoid CPU cache misses.
    """

    tuples: Indices  # in the method's own order
    rows: Indices  # (s,): each tuple's row in the sorted `corners`, `local` and `degree_sums`
    points: Floats
    corners: Indices  # the tuples, as positions among `points`
    tuple_of_node: Indices  # (n,): for each node, the row of a tuple with a large weight near it
    local: Polynomials
    degree_sums: Floats
    middle: float
    span: float

    @classmethod
    def of(
        cls, nodes: Nodes, tuples: Indices, local: Polynomials, middle: float, span: float
    ) -> "Pieces":
        ranks, points = nodes.ranks, nodes.unit.take(nodes.tree.indices, axis=0)
        order = np.argsort(ranks[tuples[:, 0]], kind="stable")
        rows = np.empty(len(tuples), np.int32)
        rows[order] = np.arange(len(tuples))
        corners = ranks[tuples.take(order, axis=0)]
        local = Polynomials(local.basis, *(each.take(order, axis=0) for each in local[1:]))
        tuple_of_node = _closest_tuples(points, corners, local.centres, local.radii)[ranks]
        starts = np.searchsorted(local.basis.degrees, np.arange(local.basis.degree + 1))
        degree_sums = np.add.reduceat(np.abs(local.coefficients), starts, axis=1)
        return cls(tuples, rows, points, corners, tuple_of_node, local, degree_sums, middle, span)

    @classmethod
    def single_nodes(cls, nodes: Nodes, values: Floats) -> "Pieces":
        """Return the pieces of Shepard's original method: each node alone, with its value."""
        middle, span = middle_and_span(values)
        local = constants(nodes.unit, np.ones(nodes.count), (values - middle) / span)
        singles = np.arange(nodes.count, dtype=np.int32)[:, None].copy()
        return cls.of(nodes, singles, local, middle, span)


@kernel
def _closest_tuples(points: Floats, tuples: Indices, centres: Floats, radii: Floats) -> Indices:
    tuple_of_node, least = np.zeros(len(points), np.int32), np.full(len(points), np.inf)
    for row in range(len(tuples)):
        for node in tuples[row]:
            square = radii[row] ** 2 / 2
            for axis in range(points.shape[1]):
                square += (points[node, axis] - centres[row, axis]) ** 2
            if square < least[node]:
                tuple_of_node[node], least[node] = row, square
    return tuple_of_node


def middle_and_span(values: Floats) -> tuple[float, float]:
    """Return a shift and a scale that map the values into ±1/2, making errors relative to range."""
    low, high = float(values.min()), float(values.max())
    return low / 2 + high / 2, min(high - low, 1e308) or 1.0


class Blend(Field):
    """The field Σ w P / Σ w. If `values` is given, it returns exactly these at the nodes."""

    def __init__(self, nodes: Nodes, pieces: Pieces, mu: float, values: Floats | None) -> None:
        super().__init__(nodes)
        self._pieces, self._node_values = pieces, values
        mu = max(mu, _LEAST_MU)
        self._terms = Terms(pieces.points, pieces.corners, pieces.local, pieces.degree_sums, mu)
        self._steepness = mu * pieces.tuples.shape[1]

    def _values(self, targets: Floats) -> Floats:
        return self._block_values(Blocks.of(targets), _CALL_TOLERANCE, self._own_plane)

    def _raster(self, grid: Grid) -> Floats:
        return raster_by_blocks(
            grid, lambda band: self._block_values(band, _RASTER_TOLERANCE, grid.axes)
        )

    def gradients(self, targets: Floats) -> Floats:
        return self._evaluate(Blocks.of(targets), _STEEP_TOLERANCE, self._own_plane, slopes=True)

    @property
    def _own_plane(self) -> tuple[int, int] | None:
        return (0, 1) if self._nodes.dimensions == 2 else None

    def _block_values(
        self, blocks: Blocks, tolerance: float, plane: tuple[int, int] | None
    ) -> Floats:
        return self._evaluate(blocks, tolerance, plane, slopes=False)[:, 0]

    def _restore(self, targets: Floats, results: Floats) -> Floats:
        """Convert the kernel's results to values, or gradients, in the data's own unit."""
        if results.shape[1] > 2:
            return results[:, 2:] * self._pieces.span
        values = results[:, :1] * self._pieces.span + self._pieces.middle
        if self._node_values is not None and (hits := results[:, 1] > 0).any():
            block, lane = np.nonzero(hits)
            gaps, nodes = self._nodes.tree.query(targets[block, :, lane])
            exact = gaps == 0
            values[block[exact], 0, lane[exact]] = self._node_values[nodes[exact]]
        return values

    def _plan(self, tolerance: float, plane: tuple[int, int] | None, slopes: bool) -> Plan:
        nodes, terms, steep = self._nodes, self._terms, self._steepness >= _STEEP
        use_series, (across, up) = plane is not None and not steep, plane or (0, 0)
        leaf_targets = 256 if use_series else 64 if terms.tuples.shape[1] <= 10 else 128
        return Plan(
            log_tolerance=math.log2(_STEEP_TOLERANCE if steep else tolerance),
            leaf_blocks=leaf_targets // LANES,
            use_series=use_series,
            across=across,
            up=up,
            errors=series_errors(min(self._steepness, _STEEP) + terms.local.basis.degree),
            # Near a node, the gradient depends on tuples that are negligible for the value.
            least_square=1e-6 * nodes.count ** (-2 / nodes.dimensions) if slopes else 1e-30,
            far_out=False,
        )

    def _evaluate(
        self, blocks: Blocks, tolerance: float, plane: tuple[int, int] | None, slopes: bool
    ) -> Floats:
        nodes, terms, plan = self._nodes, self._terms, self._plan(tolerance, plane, slopes)
        size, prunes = terms.tuples.shape[1], plan.use_series or self._steepness >= _STEEP
        answers = np.empty((blocks.size, nodes.dimensions if slopes else 1))
        work = blocks.size * terms.tuples.size
        # Each part starts from all tuples, so fewer parts are faster, but slower to cancel.
        wanted = min(work / 4e6, max(8 * CORES, blocks.size / 65536))
        parts = blocks.subtrees(wanted if prunes else max(wanted, work / 5e8))
        search = nodes.tree
        near = np.arange(min(_NEARBY_TUPLES, nodes.count) if 1 < size <= 10 else 1) + 1

        def evaluate_part(index: int, _: int) -> None:
            targets = blocks.coordinates[parts[index]]
            tree = box_tree(targets, targets)
            middles = (targets[:, :, 0] + targets[:, :, -1]) / 2
            nearby = self._pieces.tuple_of_node[search.query(middles, near, eps=0.5)[1]]
            far_out = bool(max(-tree.lower[0].min(), tree.upper[0].max()) > 1e8)
            buffers = allocate_buffers(terms, tree)
            own_plan = plan._replace(far_out=far_out)
            results = np.empty((len(targets), 2 + nodes.dimensions if slopes else 2, LANES))
            descend(terms, own_plan, targets, tree, nearby, buffers, results)
            unpack(blocks.places[parts[index]], self._restore(targets, results), answers)

        in_chunks(evaluate_part, len(parts), 1, "Evaluating")
        return answers
