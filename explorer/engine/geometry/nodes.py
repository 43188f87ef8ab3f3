"""Validated nodes and their values, scaled to the unit frame in which every method works."""

import math
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import cKDTree

from explorer.engine.arrays import Floats, Indices, as_finite, read_only, require_shape
from explorer.engine.errors import DuplicateNodesError, LimitError, ShapeError, TooFewNodesError
from explorer.engine.runtime.cache import CACHE, digest
from explorer.engine.runtime.limits import MAX_DIMENSIONS, require_node_count


class Nodes:
    """Distinct, finite points, and their coordinates in the *unit frame*.

    `unit` is `(points - origin) / scale`, with a largest extent between 0.7 and 1.5. The scale is
    a power of two and the origin is moved only where subtraction is exact, so no digit is lost:
    ties stay ties, and results depend neither on the unit of length nor on a survey offset.
    """

    def __init__(self, points: Floats, key: bytes) -> None:
        _require_distinct(points)
        self.key = key
        self.points: Floats = read_only(points)
        self.count, self.dimensions = points.shape
        lower = np.array([column.min() for column in points.T])
        upper = np.array([column.max() for column in points.T])
        nearest_zero = np.clip(0.0, lower, upper)
        self.origin: Floats = np.where(upper - lower <= np.abs(nearest_zero), nearest_zero, 0.0)
        extent = float((upper - lower).max())
        self.scale = 2.0 ** round(math.log2(extent)) if extent > 0 else 1.0
        self.unit: Floats = self.to_unit(points)
        self.lower, self.upper = self.to_unit(lower), self.to_unit(upper)
        # The round-off error of a coordinate, in the unit frame. It grows with distance from zero.
        self.rounding = float(np.spacing(np.abs([lower, upper]).max()) / self.scale)

    @staticmethod
    def checked(points: ArrayLike) -> "Nodes":
        array = as_finite(points, "points")
        if array.size == 0:
            raise TooFewNodesError("There are no nodes. Give at least one point.")
        if array.ndim != 2:
            raise ShapeError(
                f"The points must have shape (n, d), not {array.shape}. "
                "For one dimension, pass x[:, None]."
            )
        if array.shape[1] > MAX_DIMENSIONS:
            raise LimitError(
                f"The points have {array.shape[1]:,} dimensions; the limit is {MAX_DIMENSIONS}. "
                "Each row must be one point."
            )
        require_node_count(len(array))
        key = digest(array)
        return CACHE.get("nodes", key, lambda: Nodes(array, key))

    @property
    def tree(self) -> cKDTree:
        """Return the cached KD-tree of `unit`."""
        return CACHE.get("tree", self.key, lambda: cKDTree(self.unit, balanced_tree=False))

    @property
    def ranks(self) -> Indices:
        """Return each node's position in the KD-tree's order, which keeps neighbours together."""

        def invert() -> Indices:
            ranks = np.empty(self.count, np.int32)
            ranks[self.tree.indices] = np.arange(self.count)
            return ranks

        return CACHE.get("ranks", self.key, invert)

    @property
    def order_by_position(self) -> Indices:
        """Return the nodes sorted by their first coordinate, then by the second, and so on."""

        def sort() -> Indices:
            order = np.argsort(self.points[:, 0])  # far quicker than sorting by every coordinate
            if not np.diff(self.points[order, 0]).all():
                order = np.lexsort(self.points.T[::-1])
            return order.astype(np.int32)

        return CACHE.get("order", self.key, sort)

    def to_unit(self, points: Floats) -> Floats:
        return (points - self.origin) / self.scale


@dataclass(frozen=True, eq=False)
class Samples:
    """Nodes with their values and, if given, their gradients in the unit frame."""

    nodes: Nodes
    values: Floats
    gradients: Floats | None
    key: bytes

    @staticmethod
    def on(nodes: Nodes, values: ArrayLike, gradients: ArrayLike | None = None) -> "Samples":
        checked = require_shape(as_finite(values, "values"), (nodes.count,), "values")
        slopes = None
        if gradients is not None:
            slopes = as_finite(gradients, "gradients") * nodes.scale
            require_shape(slopes, nodes.points.shape, "gradients")
        return Samples(nodes, checked, slopes, nodes.key + digest(checked, slopes))


@runtime_checkable
class Measurements(Protocol):
    """The part of `explorer.data.PointSet` that the engine needs."""

    values: Floats

    @property
    def plane_points(self) -> Floats: ...

    @property
    def plane_gradients(self) -> Floats | None: ...


def as_arrays(
    points: ArrayLike | Measurements, values: ArrayLike | None, gradients: ArrayLike | None = None
) -> tuple[ArrayLike, ArrayLike, ArrayLike | None]:
    """Return the points, values and gradients, whether they came as arrays or as a `PointSet`."""
    if not isinstance(points, Measurements):
        if values is None:
            raise ShapeError("The values are missing. Give them after the points.")
        return points, values, gradients
    if values is not None or gradients is not None:
        raise ShapeError(
            "A PointSet has its own values and gradients, so give no others. Give any later "
            "arguments by name, as in seed=1."
        )
    return points.plane_points, points.values, points.plane_gradients


def may_repeat(points: Floats) -> bool:
    """Return True if two rows may be equal, and False if all rows are certainly different."""
    # Sorting a hash of each row is ten times faster than sorting the rows, and hashes seldom clash.
    hashes = np.zeros(len(points), np.uint64)
    for column in points.view(np.uint64).T:
        hashes = (hashes ^ column) * np.uint64(0x9E3779B97F4A7C15)
        hashes ^= hashes >> np.uint64(29)
    hashes.sort()
    return bool((hashes[1:] == hashes[:-1]).any())


def _require_distinct(points: Floats) -> None:
    if not may_repeat(points):
        return
    order = np.lexsort(points.T)
    repeats = np.flatnonzero((points[order[1:]] == points[order[:-1]]).all(axis=1))
    if len(repeats):
        first, second = order[repeats[0]], order[repeats[0] + 1]
        place = ", ".join(f"{coordinate:.10g}" for coordinate in points[first])
        more = f", and {len(repeats) - 1:,} more repeat an earlier node" if len(repeats) > 1 else ""
        raise DuplicateNodesError(
            f"Nodes {first} and {second} are duplicates, both at ({place}){more}. "
            "Merge repeated locations, for example by their mean."
        )
