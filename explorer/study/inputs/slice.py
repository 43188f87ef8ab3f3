"""The plane that a map shows. A "point" has all d coordinates, and a "place" has the map's two."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from explorer.data.frames import LonLatFrame
from explorer.data.pointset import PointSet
from explorer.engine.arrays import Floats
from explorer.engine.field import Field
from explorer.study.box import Box, Pixels
from explorer.study.caching import lazy, shared
from explorer.study.source import Source


@dataclass(frozen=True)
class Slice:
    source: Source
    axes: tuple[int, int] = (0, 1)  # the data's axes that are drawn across and up
    through: tuple[float, ...] | None = None  # a point of the slice; by default the data's middle
    exaggeration: float = 1.0
    is_flipped: bool = False  # True if the vertical axis runs downwards

    in_degrees = False  # True if places are longitude and latitude, not projected kilometres
    is_line = False

    @property
    def at(self) -> Floats:
        return np.array(self.through or self.source.middle)

    @property
    def aspect(self) -> float | None:
        """How many times longer a unit is drawn upwards than across."""
        return self.exaggeration

    @property
    def globe(self) -> LonLatFrame | None:
        """The projection, if the map's axes stand for longitude and latitude."""
        frame = self.source.frame
        return frame if isinstance(frame, LonLatFrame) and self.axes == (0, 1) else None

    @property
    def axis_labels(self) -> tuple[str, str]:
        names = self.source.points.axis_names if self.globe else self.source.axis_names
        if self.globe and names[0].startswith("geometry.coordinates"):  # as GeoJSON names them
            return "longitude", "latitude"
        return names[self.axes[0]], names[self.axes[1]]

    @property
    def shape(self) -> float:
        """The ratio of the data's width to their height, as they are drawn."""
        return self.data_box.width / (self.data_box.height * (self.aspect or 1))

    @property
    def data_box(self) -> Box:
        return Box.around(self.flatten(np.array([self.source.lower, self.source.upper])))

    def overview(self, extrapolate: bool = False) -> Box:
        """Return the data's box with a margin, which is wide if the surface is drawn beyond it."""
        if self.boundary is None:
            return self.data_box.scaled(1.6 if extrapolate else 1.04)
        corners = self.boundary[np.isfinite(self.boundary[:, 0])]
        site = Box.around(corners)
        if max(site.width / self.data_box.width, site.height / self.data_box.height) < 0.5:
            return site.scaled(1.15)  # A small site within a large survey fills the map.
        site = Box.around(np.concatenate([corners, self.data_box.outline]))
        # The whole of a much larger boundary, such as a country's, would make the data tiny.
        return (site.within(self.data_box.scaled(2)) or site).scaled(1.04)

    @lazy
    def boundary(self) -> Floats | None:
        """The outline (k, 2) of the site's boundary, if there is one and this is a plan view."""
        if self.source.boundary is None or set(self.axes) != {0, 1}:
            return None
        return _boundary_outline(self)

    @lazy
    def places(self) -> Floats:
        """The places (n, 2) of the nodes."""
        return _node_places(self)

    def flatten(self, points: Floats) -> Floats:
        """Return the places (k, 2) of points (k, d)."""
        return points[:, self.axes]

    def lift(self, places: ArrayLike) -> Floats:
        """Return the points (k, d) of the slice that lie at places (k, 2)."""
        flat = np.reshape(places, (-1, 2))
        points = np.tile(self.at, (len(flat), 1))
        points[:, self.axes] = flat
        return points

    def dots(self, points: PointSet) -> Floats:
        """Return the places (n, 2) at which these nodes are drawn."""
        return self.flatten(points.plane_points)

    def on_map(self, path: Floats) -> Floats:
        """Return the places of a path (k, 2) that is given in the units of the fit."""
        return path

    def depth(self, points: Floats) -> Floats:
        """Return each point's distance from the slice."""
        return np.linalg.norm(np.delete(points - self.at, self.axes, axis=1), axis=1)

    def nearness(self, points: Floats) -> Floats:
        """Return 1 for points on the slice, falling to 0 for points too far from it to be drawn."""
        if self.source.dimensions <= 2:
            return np.ones(len(points))
        return np.clip(1 - self.depth(points) / _visible_depth(self), 0, 1)

    def raster(self, field: Field, pixels: Pixels) -> Floats:
        return field.raster(pixels.x, pixels.y, axes=self.axes, at=self.at).to_numpy()


@shared
def _node_places(plane: Slice) -> Floats:
    return plane.flatten(plane.source.points.plane_points)


@shared
def _visible_depth(plane: Slice) -> float:
    """Return a distance from the slice within which lie enough nodes to fill a map."""
    depths = plane.depth(plane.source.points.plane_points)
    wanted = round(2 * len(depths) ** (2 / plane.source.dimensions))
    rank = min(len(depths), max(30, wanted)) - 1
    return 1.2 * float(np.partition(depths, rank)[rank]) or 1e-9


@shared
def _boundary_outline(plane: Slice) -> Floats:
    assert plane.source.boundary
    return plane.on_map(plane.source.boundary.outline(plane.source.points))[:, plane.axes]
