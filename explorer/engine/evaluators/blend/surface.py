"""The interpolant of the methods that blend polynomials on tuples by inverse distances."""

import numpy as np

from explorer.engine.arrays import Floats, Indices, read_only
from explorer.engine.evaluators.blend.evaluator import Blend, Pieces
from explorer.engine.evaluators.polynomials import constants
from explorer.engine.field import Field, FunctionField, Grid
from explorer.engine.geometry.nodes import Nodes, Samples
from explorer.engine.interpolant import Interpolant
from explorer.engine.method import Method
from explorer.engine.sketch import BlendTerms, Marks, Outlines, Probe, Sketch


def enclosing_balls(nodes: Nodes, tuples: Indices) -> tuple[Floats, Floats]:
    """Return each tuple's barycentre, and the distance from there to its farthest node."""
    corners = nodes.unit[tuples.T]
    centres = corners.mean(axis=0)
    corners -= centres
    return centres, np.sqrt(np.einsum("msd,msd->ms", corners, corners).max(axis=0))


class BlendSurface(Interpolant):
    piece_name = "tuple"

    def __init__(self, method: Method, samples: Samples, pieces: Pieces, mu: float) -> None:
        super().__init__(method, samples)
        self._pieces, self._mu = pieces, mu
        self._blend = Blend(samples.nodes, pieces, mu, samples.values)
        self.piece_count = len(pieces.tuples)
        if pieces.tuples.shape[1] > 1:
            self.tuples = read_only(pieces.tuples.view())

    def blend_terms(self) -> BlendTerms:
        nodes, pieces, local = self._nodes, self._pieces, self._pieces.local
        coefficients = local.coefficients[pieces.rows] * pieces.span
        coefficients[:, 0] += pieces.middle
        balls = local.centres[pieces.rows], local.radii[pieces.rows]
        return BlendTerms(
            nodes.origin, nodes.scale, pieces.tuples, local.basis.powers, *balls, coefficients
        )

    def _values(self, targets: Floats) -> Floats:
        return self._blend._values(targets)

    def _raster(self, grid: Grid) -> Floats:
        return self._blend._raster(grid)

    def _gradients(self, targets: Floats) -> Floats:
        return self._blend.gradients(targets)

    def _log_weights(self, point: Floats) -> Floats:
        """Return log weights. At a node, omit the zero distance and tuples without that node."""
        distances = np.linalg.norm(self._nodes.unit - point, axis=1)
        tuples = self._pieces.tuples
        logs = -self._mu * np.log(np.where(distances > 0, distances, 1))[tuples].sum(axis=1)
        if distances.min() == 0:
            logs[~(tuples == distances.argmin()).any(axis=1)] = -np.inf
        return logs

    def _probe(self, point: Floats) -> Probe:
        logs = self._log_weights(point)
        weights = np.exp(logs - logs.max())
        pieces = np.flatnonzero(weights > 1e-40)
        pieces = pieces[np.argsort(-weights[pieces], kind="stable")]
        return Probe(pieces, weights[pieces] / weights.sum(), self._local_at(pieces, point[None]))

    def _piece_at(self, point: Floats) -> int:
        return int(self._log_weights(point).argmax())

    def _piece_nodes(self, piece: int) -> Indices:
        return self._pieces.tuples[piece].copy()

    def _weight(self, piece: int, node: int) -> Field:
        chosen = np.zeros(self.piece_count)
        chosen[self._pieces.rows[piece]] = 1.0
        pieces = self._pieces
        local = constants(pieces.local.centres, pieces.local.radii, chosen)
        indicator = pieces._replace(
            local=local, degree_sums=local.coefficients, middle=0.0, span=1.0
        )
        return Blend(self._nodes, indicator, self._mu, None)

    def _local(self, piece: int) -> Field:
        return FunctionField(self._nodes, lambda targets: self._local_at(piece, targets))

    def _local_at(self, rows: Indices | int, points: Floats) -> Floats:
        pieces = self._pieces
        return pieces.local.values(pieces.rows[rows], points) * pieces.span + pieces.middle

    def _sketch(self, piece: int, node: int) -> Sketch:
        tuples, name = self._pieces.tuples, self.piece_name
        degree = self._pieces.local.basis.degree
        shape = f"polynomial of degree {degree}"
        if degree == 1 and self._nodes.dimensions <= 2:
            shape = "straight line" if self._nodes.dimensions == 1 else "plane"
        subject = f"Each of the {len(tuples):,} {name}s" if len(tuples) > 1 else f"The only {name}"
        caption = f"{subject} has a {shape} that passes through its {tuples.shape[1]} values."
        layers = (
            Outlines("context", f"other {name}s", tuples),
            Outlines("selected", f"{name} {piece:,}", tuples[[piece]]),
            Marks("selected", "its nodes", tuples[piece]),
        )
        return Sketch(caption, layers)
