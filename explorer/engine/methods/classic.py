"""Shepard's original method, also called inverse distance weighting (IDW)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from explorer.engine.arrays import Floats, Indices
from explorer.engine.evaluators.blend.evaluator import Pieces, middle_and_span
from explorer.engine.evaluators.blend.surface import BlendSurface
from explorer.engine.evaluators.polynomials import constants
from explorer.engine.field import Field, FunctionField, Grid
from explorer.engine.geometry.neighbours import nearest
from explorer.engine.geometry.nodes import Samples
from explorer.engine.method import Method, Order
from explorer.engine.methods.power import power
from explorer.engine.parameters import parameter
from explorer.engine.runtime.cache import CACHE
from explorer.engine.runtime.jit import kernel
from explorer.engine.runtime.threads import in_chunks
from explorer.engine.sketch import Marks, Rings, Sketch

_MOST_PAIRED_NODES = 10_000  # the leave-one-out shortcut needs the distance of every pair of nodes


@dataclass(frozen=True)
class Classic(Method):
    """Inverse distance weighting (IDW), in 1 to 10 dimensions. It stays within the values' range.

    Parameters
    ----------
    mu : float, above 0 and at most 50
        A node's weight is its distance to the power -mu.
    neighbors : int or None
        The number of nearest nodes to use. None uses all nodes.

    Raises
    ------
    ParameterError
        If a parameter is out of range.

    Examples
    --------
    >>> points = [[0, 0], [1, 0], [0, 1], [1, 1]]
    >>> Classic(mu=2).fit(points, [1, 2, 3, 4])([[0.5, 0.5], [1, 0]]).round(6)
    array([2.5, 2. ])
    """

    mu: float = power(2.0, sweep=(1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 6.0, 8.0))
    neighbors: int | None = parameter(
        None,
        int,
        "Neighbours k",
        "How many of the nearest nodes are averaged. With only a few, the result is more local "
        "but has jumps.",
        low=1,
        high=10_000,
        none_means="all nodes",
        slider=(1, 50, 1),
        sweep=(None, 4, 8, 16, 32),
    )

    key = "classic"
    title = "Classic"
    summary = (
        "Inverse distance weighting (IDW): a mean of the nodes' values, in which nearer nodes "
        "have more weight."
    )
    formula = r"S=\frac{\sum w_i\,f_i}{\sum w_i},\; w_i=|x-x_i|^{-\mu}"
    source = "Shepard (1968)"

    @property
    def is_blend(self) -> bool:
        return self.neighbors is None

    @property
    def degree(self) -> int:
        return 0

    def order(self, dimensions: int) -> Order:
        if self.neighbors:
            return Order(1)
        return Order(1, f"mu > {dimensions + 1}", self.mu > dimensions + 1)

    def min_nodes(self, dimensions: int) -> int:
        return 1

    def _fit(self, samples: Samples) -> BlendSurface:
        pieces = CACHE.get("polynomials", (samples.key, self.key), lambda: _single_nodes(samples))
        if self.neighbors is None or self.neighbors >= samples.nodes.count:
            return _AllNodes(self, samples, pieces, self.mu)
        return _NearestNodes(self, samples, pieces, self.neighbors)


def _single_nodes(samples: Samples) -> Pieces:
    nodes = samples.nodes
    middle, span = middle_and_span(samples.values)
    local = constants(nodes.unit, np.ones(nodes.count), (samples.values - middle) / span)
    return Pieces.of(
        nodes, np.arange(nodes.count, dtype=np.int32)[:, None].copy(), local, middle, span
    )


class _AllNodes(BlendSurface):
    piece_name = "node"

    def _sketch(self, piece: int, node: int) -> Sketch:
        caption = "Every node pulls the estimate towards its own value, most strongly nearby."
        return Sketch(caption, (Marks("selected", f"node {piece:,}", np.array([piece])),))

    def _leave_one_out(self) -> Floats | None:
        nodes = self._nodes
        if not 1 < nodes.count <= _MOST_PAIRED_NODES:
            return None

        def do_chunk(start: int, stop: int) -> Floats:
            distances = cdist(nodes.unit[start:stop], nodes.unit)
            distances[np.arange(stop - start), np.arange(start, stop)] = np.inf
            return _shares(distances, self._mu) @ self._samples.values

        return np.concatenate(in_chunks(do_chunk, nodes.count, 100))


class _NearestNodes(_AllNodes):
    def __init__(self, method: Classic, samples: Samples, pieces: Pieces, count: int) -> None:
        super().__init__(method, samples, pieces, method.mu)
        self._count = count

    def _over_neighbours(
        self, targets: Floats, combine: Callable[[Floats, Indices, Floats, Floats], Floats]
    ) -> Floats:
        tree, count = self._nodes.tree, self._count

        def do_chunk(start: int, stop: int) -> Floats:
            part = np.clip(targets[start:stop], -1e100, 1e100)
            distances, found = (each.reshape(-1, count) for each in tree.query(part, count))
            return combine(part, found, _shares(distances, self._mu), distances)

        return np.concatenate(in_chunks(do_chunk, len(targets), 100_000 // count + 1, "Evaluating"))

    def _mean_of(self, values: Floats, targets: Floats) -> Floats:
        return self._over_neighbours(
            targets, lambda _, found, shares, __: np.einsum("kn,kn->k", shares, values[found])
        )

    def _values(self, targets: Floats) -> Floats:
        return self._mean_of(self._samples.values, targets)

    def _raster(self, grid: Grid) -> Floats:
        return Field._raster(self, grid)

    def _gradients(self, targets: Floats) -> Floats:
        def slopes(part: Floats, found: Indices, shares: Floats, distances: Floats) -> Floats:
            rises = self._samples.values[found] - self._samples.values[found[:, :1]]
            rises -= (shares * rises).sum(axis=1, keepdims=True)
            pulls = self._mu * shares * rises / np.maximum(distances**2, 1e-300)
            return np.einsum("kn,knd->kd", pulls, self._nodes.unit[found] - part[:, None])

        return self._over_neighbours(targets, slopes)

    def _log_weights(self, point: Floats) -> Floats:
        found = np.atleast_1d(self._nodes.tree.query(point, self._count)[1])
        logs = np.full(self._nodes.count, -np.inf)
        logs[found] = super()._log_weights(point)[found]
        return logs

    def _weight(self, piece: int, node: int) -> Field:
        chosen = np.zeros(self._nodes.count)
        chosen[piece] = 1.0
        return FunctionField(self._nodes, lambda targets: self._mean_of(chosen, targets))

    def _sketch(self, piece: int, node: int) -> Sketch:
        nodes = self._nodes
        distances, found = nearest(nodes, np.array([piece]), self._count)
        used = f"{self._count:,} nearest nodes" if self._count > 1 else "nearest node"
        layers = (
            Rings(
                "detail",
                "distance that they span",
                nodes.points[[piece]],
                distances[:, -1] * nodes.scale,
            ),
            Marks("detail", used, found[0]),
            Marks("selected", f"node {piece:,}", np.array([piece])),
        )
        caption = (
            f"Each estimate uses only the {used}. The estimate "
            "jumps wherever a different node becomes near enough to count."
        )
        return Sketch(caption, layers)

    def _leave_one_out(self) -> Floats:
        def do_chunk(start: int, stop: int) -> Floats:
            distances, found = nearest(self._nodes, np.arange(start, stop), self._count + 1)
            shares = _shares(distances[:, 1:].copy(), self._mu)
            return (shares * self._samples.values[found[:, 1:]]).sum(axis=1)

        return np.concatenate(in_chunks(do_chunk, self._nodes.count, 100_000 // self._count + 1))


@kernel
def _shares(distances: Floats, mu: float) -> Floats:
    """Return inverse-distance weights that add up to one in each row."""
    shares = np.empty_like(distances)
    for row in range(len(distances)):
        least, total = np.inf, 0.0
        for distance in distances[row]:
            least = min(least, distance)
        for k, distance in enumerate(distances[row]):
            ratio = 1.0 if distance == least else least / distance
            shares[row, k] = ratio * ratio if mu == 2 else ratio**mu
            total += shares[row, k]
        for k in range(distances.shape[1]):
            shares[row, k] /= total
    return shares
