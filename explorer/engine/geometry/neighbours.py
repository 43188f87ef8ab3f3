"""Nearest nodes, and neighbours from farther away for nodes whose nearest all lie on one line."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

from explorer.engine.arrays import Floats, Indices
from explorer.engine.geometry.nodes import Nodes
from explorer.engine.runtime.jobs import checkpoint

_COARSENING = 1.3


def nearest(nodes: Nodes, seeds: Indices, count: int, norm: float = 2) -> tuple[Floats, Indices]:
    """Distances and indices (k, count) of the nodes nearest to each seed, itself first."""
    count = min(count, nodes.count)
    distances, found = nodes.tree.query(nodes.unit[seeds], count, p=norm)
    return distances.reshape(-1, count), found.reshape(-1, count)


class ThinnedNodes:
    """Some of the nodes, no two in one cell of a mesh."""

    def __init__(self, nodes: Nodes, kept: Indices) -> None:
        self._nodes, self._kept = nodes, kept
        self._tree = cKDTree(nodes.unit[kept], balanced_tree=False)

    def around(self, seeds: Indices, count: int) -> Indices:
        """(k, count + 1): each seed, then the nearest other nodes of this set."""
        found = self._kept[self._tree.query(self._nodes.unit[seeds], count + 1)[1]]
        others = np.where(found[:, :1] == seeds[:, None], found[:, 1:], found[:, :-1])
        return np.column_stack([seeds, others])


def thinned_sets(nodes: Nodes, fewest: int) -> Iterator[ThinnedNodes]:
    """Ever smaller sets of more than `fewest` nodes.

    A fixed number of neighbours in these reaches as far as ever more neighbours among all nodes,
    at a fixed cost. Thinning by cells takes nodes from crowded lines and keeps the lonely ones.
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
    """The positions, in order, of the rows that are the first with their set of nodes."""
    ordered = np.ascontiguousarray(np.sort(groups, axis=1))
    as_bytes = ordered.view(f"V{ordered.itemsize * ordered.shape[1]}")
    return np.sort(np.unique(as_bytes, return_index=True)[1])
