"""A site's boundary, outside which the surface is not shown or exported."""

import json
from dataclasses import dataclass

import numpy as np
import shapely
import shapely.affinity
from numpy.typing import NDArray

from explorer.data.crs import parse_crs
from explorer.data.errors import FileError, quoted
from explorer.data.frames import LonLatFrame, degrees_refusal
from explorer.data.pointset import PointSet
from explorer.engine.arrays import Floats
from explorer.engine.errors import LimitError
from explorer.engine.runtime.jobs import checkpoint

MOST_CORNERS = 100_000
_PLACES_PER_BLOCK = 200_000
_LONGEST_EDGE_DEGREES = 0.25  # An edge that is straight in degrees is curved on the flat map.
_ROUNDING = 1e-12  # relative to the coordinates, so that a node on the boundary stays inside


@dataclass(frozen=True)
class Boundary:
    """Polygons in the first two of the data's own coordinates. They may have holes."""

    name: str
    # Shapely's indexed shapes are not safe to share between threads, so only their bytes are kept.
    wkb: bytes
    crs: str | None = None  # the reference system, if the file stated one

    @classmethod
    def of(cls, shapes: list[shapely.Geometry], name: str, crs: str | None) -> "Boundary":
        """Join all polygons among the shapes. Without polygons, closed lines are filled."""
        flat = shapely.force_2d(np.array(shapes, object))
        corners = shapely.get_coordinates(flat)
        if len(corners) > MOST_CORNERS:
            raise LimitError(
                f"The boundary has {len(corners):,} corners, but the limit is {MOST_CORNERS:,}. "
                "Simplify it in a GIS, or keep only the part near the data."
            )
        if not (np.abs(corners) < 1e100).all():
            raise FileError(f"Some coordinates of the boundary {quoted(name)} are not numbers.")
        parts = _single_parts(flat)
        # A ring that crosses itself becomes the areas that it encloses.
        areas = _single_parts(shapely.make_valid(parts[shapely.get_dimensions(parts) == 2]))
        area = shapely.union_all(areas[shapely.get_dimensions(areas) == 2])
        if area.is_empty:
            area = shapely.build_area(shapely.union_all(parts[shapely.get_dimensions(parts) == 1]))
        if area.is_empty:
            raise FileError(
                f"The file {quoted(name)} holds no polygon, so it cannot be a boundary. "
                "Export the site's outline as a layer of polygons."
            )
        return cls(name, shapely.to_wkb(shapely.normalize(area)), crs)

    @property
    def shape(self) -> shapely.Geometry:
        return shapely.from_wkb(self.wkb)

    def contains(self, points: PointSet, places: Floats) -> NDArray[np.bool_]:
        """Flag the places that are inside the boundary or on its edge.

        `places` has a row for each place, in the data's own coordinates.
        """
        shape = self._repeated_around_globe(points)
        if points.frame.kind != "plane":  # Converting the places has added round-off error.
            shape = shape.buffer(_ROUNDING * np.abs(shape.bounds).max(), join_style="mitre")
        shapely.prepare(shape)
        inside = np.zeros(len(places), bool)
        for start in range(0, len(places), _PLACES_PER_BLOCK):
            checkpoint()
            block = slice(start, start + _PLACES_PER_BLOCK)
            inside[block] = shapely.intersects_xy(shape, places[block, 0], places[block, 1])
        return inside

    def outline(self, points: PointSet) -> Floats:
        """Return the rings in the plane of the fit, as one path (k, 2) with NaN between them."""
        shape = self.shape
        if _is_in_degrees(points):
            shape = shape.segmentize(_LONGEST_EDGE_DEGREES)
        rings = shapely.get_rings(shapely.get_parts(shape))
        corners, ring_of_corner = shapely.get_coordinates(rings, return_index=True)
        whole = np.zeros((len(corners), points.dimensions))
        whole[:, :2] = corners
        places = points.frame.to_plane(whole)[:, :2]
        return np.insert(places, np.flatnonzero(np.diff(ring_of_corner)) + 1, np.nan, axis=0)

    def require_suits(self, points: PointSet) -> None:
        """Raise a FileError if the boundary is in another reference system or misses the data."""
        if points.dimensions == 1:
            raise FileError("A boundary is for maps, and these points lie on a line.")
        self._require_same_system(points)
        lower, upper = (corner[:2] for corner in points.frame.box(points.points))
        if self._repeated_around_globe(points).intersects(
            shapely.envelope(shapely.multipoints([lower, upper]))
        ):
            return
        left, bottom, right, top = self.shape.bounds
        advice = "Check that both are in the same reference system, with x before y."
        if not _is_in_degrees(points) and not degrees_refusal(shapely.get_coordinates(self.shape)):
            advice = "If the boundary is in degrees, export it in the data's reference system."
        raise FileError(
            f"The boundary {quoted(self.name)} misses the data. It runs from "
            f"({left:.10g}, {bottom:.10g}) to ({right:.10g}, {top:.10g}), and the data run from "
            f"({lower[0]:.10g}, {lower[1]:.10g}) to ({upper[0]:.10g}, {upper[1]:.10g}). {advice}"
        )

    def notes(self, points: PointSet, has_extent: bool = False) -> list[str]:
        """Return sentences on nodes outside the boundary, and on parts of it without data."""
        notes, count = [], len(points.values)
        if outside := int((~self.contains(points, points.points)).sum()):
            lie = "lies" if outside == 1 else "lie"
            notes.append(
                f"{outside:,} of the {count:,} nodes {lie} outside the boundary. "
                "The fit still uses all of them."
            )
        lower, upper = (corner[:2] for corner in points.frame.box(points.points))
        covered = self._repeated_around_globe(points).intersection(shapely.box(*lower, *upper))
        if (beyond := 1 - covered.area / self.shape.area) > 0.001 and not has_extent:
            left, bottom, right, top = self.shape.bounds
            notes.append(
                f"{beyond:.1%} of the boundary's area lies beyond the box around the nodes. "
                "An exported grid covers that part only if you give it an extent. The boundary's "
                f"own extent is {left:.10g}, {right:.10g}, {bottom:.10g}, {top:.10g}."
            )
        return notes

    def as_geojson(self) -> bytes:
        document = shapely.geometry.mapping(self.shape)
        if self.crs:
            document["crs"] = {"type": "name", "properties": {"name": self.crs}}
        return json.dumps(document).encode()

    def _repeated_around_globe(self, points: PointSet) -> shapely.Geometry:
        """Return the shape, with copies 360° to each side if the data are in degrees.

        The copies are needed because 200° east is also 160° west.
        """
        shape = self.shape
        if not _is_in_degrees(points):
            return shape
        turns = [shapely.affinity.translate(shape, turn) for turn in (-360, 0, 360)]
        return shapely.union_all(turns)

    def _require_same_system(self, points: PointSet) -> None:
        """Raise a FileError if the boundary states a reference system that is not the data's."""
        if not self.crs:
            return
        theirs = parse_crs(self.crs)
        if points.crs:
            ours = parse_crs(points.crs)
            is_same, data = theirs.equals(ours, ignore_axis_order=True), f"in {ours.name}"
        elif _is_in_degrees(points):
            is_same, data = theirs.is_geographic, "in degrees"
        else:
            is_same = not (theirs.is_geographic and degrees_refusal(points.points))
            data = "not in degrees"
        if not is_same:
            raise FileError(
                f"The boundary {quoted(self.name)} is in the reference system "
                f"{quoted(theirs.name)}, but the data are {data}. Export the boundary in the "
                "data's reference system."
            )


def _is_in_degrees(points: PointSet) -> bool:
    return isinstance(points.frame, LonLatFrame)


def _single_parts(shapes: np.ndarray) -> np.ndarray:
    """Return the points, lines and polygons of shapes that may be nested collections."""
    while (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        shapes = shapely.get_parts(shapes)
    return shapes
