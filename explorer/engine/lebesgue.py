"""The Lebesgue function of any method that is linear in its values."""

from collections.abc import Callable

import numpy as np

from explorer.engine.arrays import Floats
from explorer.engine.field import Field, Grid
from explorer.engine.geometry.nodes import Nodes
from explorer.engine.runtime.jobs import part_of

_EXACT_UP_TO = 400
_GROUPS = 97


class Lebesgue(Field):
    """The sum of all nodes' absolute cardinal functions, or a lower bound if `exact` is False.

    A large set is split into groups of nodes that lie far apart, with one fit per group. A group's
    cardinal functions hardly overlap, so little cancels inside the absolute value.
    """

    def __init__(self, nodes: Nodes, response: Callable[[Floats], Field]) -> None:
        super().__init__(nodes)
        self._response = response
        self.exact = nodes.count <= _EXACT_UP_TO

    def _values(self, targets: Floats) -> Floats:
        return self._total(lambda field: field._values(targets))

    def _raster(self, grid: Grid) -> Floats:
        return self._total(lambda field: field._raster(grid))

    def _total(self, evaluate: Callable[[Field], Floats]) -> Floats:
        groups = self._nodes.count if self.exact else _GROUPS
        tree_order = self._nodes.tree.indices

        def magnitude(group: int) -> Floats:
            values = np.zeros(self._nodes.count)
            values[tree_order[group::groups]] = 1.0
            with part_of(
                "Adding up the influence of every node", group / groups, (group + 1) / groups
            ):
                return np.abs(evaluate(self._response(values)))

        total = magnitude(0)
        for group in range(1, groups):
            total += magnitude(group)
        return total
