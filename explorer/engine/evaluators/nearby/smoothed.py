"""The mean of all nodes with the weights (d² + s²) ** (-mu / 2), where s is the smoothing.

Add an axis on which every node is at 0 and every target is at s. The distance between them is then
sqrt(d² + s²), so the fast evaluator for unsmoothed weights can compute the mean.
"""

import numpy as np

from explorer.engine.arrays import Floats
from explorer.engine.evaluators.blend.evaluator import Blend, Pieces
from explorer.engine.field import Field, Grid
from explorer.engine.geometry.nodes import Nodes
from explorer.engine.runtime.cache import CACHE


class _HoveringBlend(Blend):
    @property
    def _own_plane(self) -> tuple[int, int] | None:
        """All targets have the same height, so those of a map still share one plane."""
        return (0, 1) if self._nodes.dimensions == 3 else None


class SmoothedMeans(Field):
    def __init__(self, nodes: Nodes, values: Floats, mu: float, smoothing: float) -> None:
        super().__init__(nodes)
        key = nodes.key + b"lifted"
        lifted = CACHE.get("nodes", key, lambda: Nodes(_with_column(nodes.points, 0.0), key))
        self._blend = _HoveringBlend(lifted, Pieces.single_nodes(lifted, values), mu, None)
        self._height = smoothing

    def _values(self, targets: Floats) -> Floats:
        return self._blend._values(_with_column(targets, self._height))

    def _raster(self, grid: Grid) -> Floats:
        return self._blend._raster(grid._replace(at=np.append(grid.at, self._height)))

    def gradients(self, targets: Floats) -> Floats:
        return self._blend.gradients(_with_column(targets, self._height))[:, :-1]


def _with_column(points: Floats, value: float) -> Floats:
    return np.column_stack([points, np.full(len(points), value)])
