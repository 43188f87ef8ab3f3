"""Masks that hide a surface outside a boundary or the convex hull, or far from any node."""

from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import ConvexHull, Delaunay, QhullError

from explorer.data.pointset import PointSet
from explorer.data.site.boundary import Boundary
from explorer.engine.arrays import Floats
from explorer.engine.errors import DegenerateNodesError, LimitError, ParameterError
from explorer.engine.geometry.nodes import Nodes
from explorer.engine.runtime.cache import CACHE
from explorer.engine.runtime.threads import in_chunks

_ON_THE_EDGE = 1e-9  # of the nodes' extent: points on the hull stay visible despite rounding
# A hull's facets multiply with the dimension. These counts take Qhull a few seconds.
_MOST_HULL_NODES = {4: 500_000, 5: 20_000, 6: 1000, 7: 150, 8: 70, 9: 45, 10: 35}
_FEWEST_FOR_GAPS, _MOST_TRIANGULATED = 20, 10_000


@dataclass(frozen=True)
class Mask:
    """Hides places outside the nodes' convex `hull` or the `boundary`, or far from every node.

    The distance is in the units of the plane: kilometres for longitude and latitude.
    """

    hull: bool = False
    distance: float | None = None
    boundary: Boundary | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "hull", bool(self.hull))
        if self.distance is None:
            return
        if not isinstance(self.distance, Real) or not 0 < self.distance < np.inf:
            raise ParameterError(
                f"The mask's distance must be a number above 0, not {self.distance!r:.40}."
            )
        object.__setattr__(self, "distance", float(self.distance))

    def __bool__(self) -> bool:
        return self.hull or self.distance is not None or self.boundary is not None

    def hides(self, pointset: PointSet, plane_targets: Floats) -> NDArray[np.bool_]:
        """Return True for each of `plane_targets` (k, d) that the mask hides."""
        hidden = np.zeros(len(plane_targets), dtype=bool)
        if not self or len(hidden) == 0:
            return hidden
        nodes = Nodes.checked(pointset.plane_points)
        targets = nodes.to_unit(np.asarray(plane_targets, dtype=np.float64))
        if self.hull:
            hidden = outside_hull(nodes, plane_targets)
        if self.boundary:
            hidden |= ~self.boundary.contains(pointset, pointset.frame.from_plane(plane_targets))
        if self.distance is not None and not hidden.all():
            shown = ~hidden
            hidden[shown] = _farther(nodes, targets[shown], self.distance / nodes.scale)
        return hidden


NO_MASK = Mask()


def usual_gap(pointset: PointSet) -> float | None:
    """Return a mask distance that spans the ordinary gaps between nodes, but not large voids.

    It is the 90th percentile of the Delaunay triangles' longest sides. Unlike the distance to a
    nearest neighbour, that spans the gap between survey lines. It is None without triangles.
    On a line, the intervals between neighbouring nodes take the place of the triangles.
    """
    if pointset.dimensions > 3 or len(pointset.values) < _FEWEST_FOR_GAPS:
        return None
    nodes = Nodes.checked(pointset.plane_points)

    def measure() -> float | None:
        if nodes.dimensions == 1:
            intervals = np.diff(np.sort(nodes.unit[:, 0]))
            return float(f"{np.quantile(intervals, 0.9) * nodes.scale:.2g}")
        some = np.random.default_rng(0).permutation(nodes.count)[:_MOST_TRIANGULATED]
        points = nodes.unit[some] - nodes.unit[some[0]]
        try:
            corners = points[Delaunay(points).simplices]
        except QhullError:
            return None
        longest = np.linalg.norm(corners[:, :, None] - corners[:, None], axis=3).max(axis=(1, 2))
        return float(f"{np.quantile(longest, 0.9) * nodes.scale:.2g}")

    return CACHE.get("usual gap", nodes.key, measure)


def _farther(nodes: Nodes, targets: Floats, distance: float) -> NDArray[np.bool_]:
    tree, bound = nodes.tree, distance * (1 + _ON_THE_EDGE)

    def search(start: int, stop: int) -> NDArray[np.bool_]:
        # Any node within reach settles it, and a rough search finds one far sooner.
        chunk = targets[start:stop]
        rough = tree.query(chunk, eps=1.0, distance_upper_bound=2 * bound)[0]
        far = rough > bound
        unsure = far & np.isfinite(rough)
        far[unsure] = np.isinf(tree.query(chunk[unsure], distance_upper_bound=bound)[0])
        return far

    return np.concatenate(in_chunks(search, len(targets), 8192, "Masking"))


def outside_hull(nodes: Nodes, points: Floats) -> NDArray[np.bool_]:
    """Return True for each of the points (k, d) that lies outside the nodes' convex hull."""
    targets = nodes.to_unit(np.asarray(points, dtype=np.float64))
    if len(targets) == 0:
        return np.zeros(0, bool)
    if nodes.dimensions == 1:
        return ((targets < nodes.lower) | (targets > nodes.upper))[:, 0]
    corners, facets = CACHE.get("hull", nodes.key, lambda: _hull(nodes))
    if nodes.dimensions == 2:
        return _outside_polygon(corners, targets)

    def test(start: int, stop: int) -> NDArray[np.bool_]:
        heights = targets[start:stop] @ facets[:, :-1].T + facets[:, -1]
        return heights.max(axis=1) > _ON_THE_EDGE

    return np.concatenate(in_chunks(test, len(targets), 1_000_000 // len(facets), "Masking"))


def _hull(nodes: Nodes) -> tuple[Floats, Floats]:
    """Return the hull's corners, anticlockwise in two dimensions, and its facets' equations."""
    most = _MOST_HULL_NODES.get(nodes.dimensions, nodes.count)
    if nodes.count > most:
        raise LimitError(
            f"In {nodes.dimensions} dimensions the convex hull is limited to {most:,} nodes, but "
            f"there are {nodes.count:,}. Mask by distance instead."
        )
    try:
        hull = ConvexHull(nodes.unit)
    except QhullError as error:
        raise DegenerateNodesError(
            "The nodes lie on one line or plane, so their convex hull is flat. "
            "Mask by distance instead."
        ) from error
    return nodes.unit[hull.vertices], hull.equations


def _outside_polygon(corners: Floats, targets: Floats) -> NDArray[np.bool_]:
    """Return True for targets outside a convex polygon, testing only the edge that each faces."""
    middle = corners.mean(axis=0)
    angles = np.arctan2(*(corners - middle).T[::-1])
    order = np.argsort(angles)
    corners = corners[order]
    edges = np.roll(corners, -1, axis=0) - corners
    edges /= np.hypot(*edges.T)[:, None]
    facing = np.searchsorted(angles[order], np.arctan2(*(targets - middle).T[::-1])) - 1
    offsets = targets - corners[facing]
    return edges[facing, 1] * offsets[:, 0] - edges[facing, 0] * offsets[:, 1] > _ON_THE_EDGE
