"""The triangular method raised to order 3 by gradients. docs/methods.md lists our own choices."""

from dataclasses import dataclass

import numpy as np

from explorer.engine.arrays import Floats, Indices
from explorer.engine.evaluators.blend.surface import BlendSurface
from explorer.engine.evaluators.nodal.gradients import estimate_gradients
from explorer.engine.geometry.nodes import Samples
from explorer.engine.methods.triangular import Triangular
from explorer.engine.runtime.cache import CACHE
from explorer.engine.runtime.threads import in_parallel


@dataclass(frozen=True)
class EnhancedTriangular(Triangular):
    """The triangular method with a quadratic on each triangle, from given or estimated gradients.

    The order is 3 when `mu` > 5/3. The values are interpolated; the gradients are not.

    Parameters
    ----------
    mu : float, above 0 and at most 50
        A triangle's weight is the product of its corners' distances, each to the power -mu.
    triangulation : "delaunay" or "compact"
        "compact" gives each node its best triangle, and so has a third as many triangles.

    Raises
    ------
    ParameterError
        If a parameter is out of range.
    TooFewNodesError
        From `fit`, if gradients must be estimated from fewer than 6 nodes.

    Examples
    --------
    >>> points = [[0, 0], [1, 0], [0, 1], [1, 1]]
    >>> slopes = [[0, 0], [2, 0], [0, 0], [2, 0]]  # of x squared
    >>> EnhancedTriangular().fit(points, [0, 1, 0, 1], slopes)([[0.5, 0.2]]).round(6)
    array([0.25])
    """

    key = "enhanced"
    title = "Enhanced triangular"
    summary = (
        "Like Triangular, but uses the gradient (slope) at each node to bend each triangle's "
        "plane into a polynomial of degree 2."
    )
    formula = r"P_t=\sum_{v\in t}\lambda_v\left(f_v+\frac{1}{2}\nabla f_v\cdot(x-v)\right)"
    source = "Dell'Accio, Di Tommaso, Nouisser and Zerroudi (2018), reconstructed"
    uses_gradients = True

    @classmethod
    def _dimension_advice(cls, dimensions: int) -> str:
        return f"{cls._why_no_triangles(dimensions)} Multinode with r = 2 also blends quadratics."

    @property
    def degree(self) -> int:
        return 2

    def _fit(self, samples: Samples) -> BlendSurface:
        # Triangulating uses one core, so estimate the gradients meanwhile. Both results are cached.
        in_parallel(lambda: self._triangles(samples.nodes), lambda: _gradients(samples))
        return super()._fit(samples)

    def _local_terms(
        self, samples: Samples, triangles: Indices, barycentric: Floats, rises: Floats
    ) -> tuple[Floats, tuple[str, ...]]:
        gradients, notes = _gradients(samples)
        corners, slopes = samples.nodes.unit[triangles.T], gradients[triangles.T]
        terms = np.zeros((6, len(triangles)))
        terms[:3] = (barycentric * rises).sum(axis=1)
        for a, b in ((0, 1), (1, 2), (2, 0)):
            bulge = ((corners[a] - corners[b]) * (slopes[b] - slopes[a])).sum(axis=1) / 2
            (a1, ay, ax), (b1, by, bx) = barycentric[:, a] * bulge, barycentric[:, b]
            terms += [
                a1 * b1,
                a1 * by + ay * b1,
                a1 * bx + ax * b1,
                ay * by,
                ax * by + ay * bx,
                ax * bx,
            ]
        return terms, notes


def _gradients(samples: Samples) -> tuple[Floats, tuple[str, ...]]:
    if samples.gradients is not None:
        return samples.gradients, ()
    return CACHE.get("gradients", samples.key, lambda: estimate_gradients(samples))
