"""Where a surface has left its data behind: outside the hull, far from nodes, or out of range."""

from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import ConvexHull, QhullError

from explorer.data.pointset import PointSet
from explorer.engine.arrays import Floats
from explorer.engine.errors import DegenerateNodesError, LimitError, ParameterError
from explorer.engine.geometry.nodes import Nodes
from explorer.engine.runtime.cache import CACHE
from explorer.engine.runtime.threads import in_chunks

_ON_THE_EDGE = 1e-9  # of the nodes' extent: points on the hull stay visible despite rounding
# A hull's facets multiply with the dimension. These counts take Qhull a few seconds.
_MOST_HULL_NODES = {4: 500_000, 5: 20_000, 6: 1000, 7: 150, 8: 70, 9: 45, 10: 35}
_VISIBLE_OVERSHOOT = 0.01  # of the data's range


@dataclass(frozen=True)
class Mask:
    """Hides what is outside the nodes' convex `hull`, or farther than `distance` from any node.

    The distance is in the units of the plane: kilometres for longitude and latitude.
    """

    hull: bool = False
    distance: float | None = None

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
        return self.hull or self.distance is not None

    def hides(self, pointset: PointSet, plane_targets: Floats) -> NDArray[np.bool_]:
        """For each of `plane_targets` (k, d), whether it is masked."""
        hidden = np.zeros(len(plane_targets), dtype=bool)
        if not self or len(hidden) == 0:
            return hidden
        nodes = Nodes.checked(pointset.plane_points)
        targets = nodes.to_unit(np.asarray(plane_targets, dtype=np.float64))
        if self.hull:
            hidden = _outside_hull(nodes, targets)
        if self.distance is not None and not hidden.all():
            shown = ~hidden
            hidden[shown] = _farther(nodes, targets[shown], self.distance / nodes.scale)
        return hidden


NO_MASK = Mask()


def overshoot_note(values: ArrayLike, surface_values: ArrayLike) -> str | None:
    """A sentence if the surface leaves the range of the data by more than 1% of that range."""
    data, surface = np.asarray(values), np.asarray(surface_values)
    surface = surface[np.isfinite(surface)]
    if surface.size == 0:
        return None
    low, high = data.min(), data.max()
    slack = max(_VISIBLE_OVERSHOOT * (high - low), 1e-7 * max(abs(low), abs(high)))
    # Enough digits to tell the ends apart, also for heights such as 1000.01 to 1000.02.
    digits = 4 + int(np.log10(max(1.0, abs(high) / (high - low)))) if high > low else 8
    excesses = []
    if surface.min() < low - slack:
        excesses.append(f"falls to {_rounded(surface.min(), digits)}")
    if surface.max() > high + slack:
        excesses.append(f"rises to {_rounded(surface.max(), digits)}")
    if not excesses:
        return None
    return (
        f"The surface {' and '.join(excesses)}, while the data run from "
        f"{_rounded(low, digits)} to {_rounded(high, digits)}."
    )


def _rounded(number: float, digits: int) -> str:
    return f"{number:.{max(digits, 6) if 1e3 <= abs(number) < 1e6 else digits}g}"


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


def _outside_hull(nodes: Nodes, targets: Floats) -> NDArray[np.bool_]:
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
    """The corners, anticlockwise in two dimensions, and the facets' equations."""
    most = _MOST_HULL_NODES.get(nodes.dimensions, nodes.count)
    if nodes.count > most:
        raise LimitError(
            f"In {nodes.dimensions} dimensions the hull mask takes at most {most:,} nodes, and "
            f"there are {nodes.count:,}. Mask by distance instead."
        )
    try:
        hull = ConvexHull(nodes.unit)
    except QhullError as error:
        raise DegenerateNodesError(
            "The nodes lie on one line or plane, so their hull has no inside. "
            "Mask by distance instead."
        ) from error
    return nodes.unit[hull.vertices], hull.equations


def _outside_polygon(corners: Floats, targets: Floats) -> NDArray[np.bool_]:
    """Each target is tested against the one edge that it faces from the polygon's middle."""
    middle = corners.mean(axis=0)
    angles = np.arctan2(*(corners - middle).T[::-1])
    order = np.argsort(angles)
    corners = corners[order]
    edges = np.roll(corners, -1, axis=0) - corners
    edges /= np.hypot(*edges.T)[:, None]
    facing = np.searchsorted(angles[order], np.arctan2(*(targets - middle).T[::-1])) - 1
    offsets = targets - corners[facing]
    return edges[facing, 1] * offsets[:, 0] - edges[facing, 0] * offsets[:, 1] > _ON_THE_EDGE
