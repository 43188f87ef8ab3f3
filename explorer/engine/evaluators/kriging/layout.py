"""The nodes as the kernel method sees them when it decides which nodes are neighbours."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from explorer.engine.arrays import Floats, Indices
from explorer.engine.geometry.nodes import Nodes
from explorer.engine.runtime.cache import CACHE, digest

_ONE_GROUP_UP_TO, _GROUP_SIZE = 160, 64
_USUAL_GROUPS, _MOST_GROUPS = 24, 96
_NODES_FOR_A_GROUP = 1000  # Beside the fit of a large set, a steadier estimate costs little.
_MOST_CANDIDATES = 5000


class Layout(NamedTuple):
    """Nodes sorted by position, so that nothing depends on the order of a file's rows.

    Each axis is multiplied by a power of two, which loses no digit.
    """

    key: bytes
    order: Indices  # the node at each row of `points`
    factors: Floats
    points: Floats
    tree: cKDTree

    @classmethod
    def of(cls, nodes: Nodes, scales: ArrayLike = 1.0) -> "Layout":
        factors = np.exp2(np.round(np.log2(scales))) * np.ones(nodes.dimensions)
        key = nodes.key + digest(factors)

        def arrange() -> Layout:
            order = nodes.order_by_position
            points = nodes.unit.take(order, axis=0) * factors
            return cls(key, order, factors, points, cKDTree(points, balanced_tree=False))

        return CACHE.get("layout", key, arrange)

    def thinned(self, count: int) -> "Layout":
        """Return the layout of `count` of the nodes. The golden ratio spreads them evenly."""
        shares = np.arange(count) * ((math.sqrt(5) - 1) / 2) % 1
        rows = np.unique((shares * len(self.order)).astype(int))
        points = self.points[rows]
        tree = cKDTree(points, balanced_tree=False)
        return Layout(self.key + digest(rows), self.order[rows], self.factors, points, tree)

    def nearest(self, places: Floats, count: int) -> Indices:
        """Return the rows (k, count) of `points` that are nearest to each place."""
        return self.tree.query(places, count)[1].reshape(-1, count)

    def groups(self, most: int | None = None) -> Indices:
        """Return groups of neighbouring nodes (s, m) from all over. A small set is one group."""
        count = len(self.order)
        if count <= _ONE_GROUP_UP_TO:
            return self.order[None].copy()
        most = most or min(max(count // _NODES_FOR_A_GROUP, _USUAL_GROUPS), _MOST_GROUPS)
        candidates = self.thinned(_MOST_CANDIDATES) if count > _MOST_CANDIDATES else self
        seeds = _spread_seeds(candidates.points, min(most, math.ceil(2 * count / _GROUP_SIZE)))
        return self.order[self.nearest(np.array(seeds), _GROUP_SIZE)]


def _spread_seeds(points: Floats, count: int) -> list[Floats]:
    """Cut the points into `count` compact parts of equal size, and return a point of each."""
    lower, upper = points.min(axis=0), points.max(axis=0)
    if count == 1:
        return [points[np.square(points - (lower + upper) / 2).sum(axis=1).argmin()]]
    points = points[np.argsort(points[:, (upper - lower).argmax()], kind="stable")]
    half = count // 2
    cut = len(points) * half // count
    return _spread_seeds(points[:cut], half) + _spread_seeds(points[cut:], count - half)
