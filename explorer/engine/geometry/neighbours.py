"""Nearest-neighbour searches, and wider searches for nodes whose neighbours lie on one line."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

from explorer.engine.arrays import Floats, Indices
from explorer.engine.geometry.nodes import Nodes
from explorer.engine.runtime.jobs import checkpoint

_COARSENING = 1.3


def nearest(nodes: Nodes, seeds: Indices, count: int, norm: float = 2) -> tuple[Floats, Indices]:
    """Return the distances and indices (k, count) of each seed's nearest nodes, the seed first."""
    count = min(count, nodes.count)
    distances, found = nodes.tree.query(nodes.unit[seeds], count, p=norm)
    return distances.reshape(-1, count), found.reshape(-1, count)


class ThinnedNodes:
    """A subset of the nodes, with at most one node in each cell of a mesh."""

    def __init__(self, nodes: Nodes, kept: Indices) -> None:
        self._nodes, self._kept = nodes, kept
        self._tree = cKDTree(nodes.unit[kept], balanced_tree=False)

    def around(self, seeds: Indices, count: int) -> Indices:
        """Return indices (k, count + 1): each seed, then its nearest other nodes in the subset."""
        found = self._kept[self._tree.query(self._nodes.unit[seeds], count + 1)[1]]
        others = np.where(found[:, :1] == seeds[:, None], found[:, 1:], found[:, :-1])
        return np.column_stack([seeds, others])


def thinned_sets(nodes: Nodes, fewest: int) -> Iterator[ThinnedNodes]:
    """Yield smaller and smaller subsets of the nodes, each with more than `fewest` nodes.

    The same number of neighbours reaches farther in each subset, at no extra cost. Thinning by
    cells removes nodes from crowded lines and keeps isolated nodes.
    """
    kept = np.arange(nodes.count)
    gaps = nearest(nodes, kept[:: nodes.count // 200 + 1], 2)[0][:, -1]
    cell, yielded = max(float(np.quantile(gaps, 0.25)), 1e-15), nodes.count
    while len(kept) > fewest:
        checkpoint()
        cell *= _COARSENING
        keys = np.zeros(len(kept), np.int64)
        for column in ((nodes.unit[kept] - nodes.lower) / cell).astype(np.int64).T:
            keys = keys * 6364136223846793005 + column
        kept = kept[np.unique(keys, return_index=True)[1]]
        if fewest < len(kept) < 0.85 * yielded:
            yielded = len(kept)
            yield ThinnedNodes(nodes, kept)


def distinct_rows(groups: Indices) -> Indices:
    """Return the sorted indices of the rows that do not repeat an earlier row's set of nodes."""
    ordered = np.ascontiguousarray(np.sort(groups, axis=1))
    as_bytes = ordered.view(f"V{ordered.itemsize * ordered.shape[1]}")
    return np.sort(np.unique(as_bytes, return_index=True)[1])
