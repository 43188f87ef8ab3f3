"""The map from a source's own coordinates to the plane in which distances are measured."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from explorer.engine.arrays import Floats
from explorer.engine.errors import ParameterError

EARTH_RADIUS_KM = 6371.0
_TOLERABLE_STRETCH = 1.05
_STEP_DEGREES = 1e-4  # for central differences: both truncation and rounding stay near 1e-10
_WORTH_WRAPPING_DEGREES = 60.0  # worldwide data keep the file's own seam
_POLAR_LATITUDE = 45.0  # Data that are centred nearer to the equator do not surround a pole.


@dataclass(frozen=True)
class Frame:
    """Converts coordinates to the plane. This base class is for lengths, which need no change.

    Wherever a method takes `points`, they are (n, d) in the source's own coordinates.
    """

    kind: ClassVar[str] = "plane"
    separable: ClassVar[bool] = True  # a grid in the source's coordinates is a grid in the plane

    def to_plane(self, points: Floats) -> Floats:
        return points

    def from_plane(self, plane_points: Floats) -> Floats:
        return plane_points

    def gradients_to_plane(self, points: Floats, gradients: Floats) -> Floats:
        return gradients

    def gradients_from_plane(self, points: Floats, plane_gradients: Floats) -> Floats:
        return plane_gradients

    def plane_names(self, axis_names: tuple[str, ...]) -> tuple[str, ...]:
        """Return the labels of the plane's axes."""
        return axis_names

    def box(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the lower and upper corner of the points, in the source's coordinates."""
        # NumPy is many times quicker along one long column than across many short rows.
        lower, upper = np.array([(column.min(), column.max()) for column in points.T]).T
        return lower, upper


@dataclass(frozen=True)
class RescaledFrame(Frame):
    """Scales each axis to run from 0 to 1, for coordinates in different units."""

    kind: ClassVar[str] = "rescale"

    lower: tuple[float, ...]
    extent: tuple[float, ...]

    def to_plane(self, points: Floats) -> Floats:
        return (points - np.array(self.lower)) / np.array(self.extent)

    def from_plane(self, plane_points: Floats) -> Floats:
        return plane_points * np.array(self.extent) + np.array(self.lower)

    def gradients_to_plane(self, points: Floats, gradients: Floats) -> Floats:
        return gradients * np.array(self.extent)

    def gradients_from_plane(self, points: Floats, plane_gradients: Floats) -> Floats:
        return plane_gradients / np.array(self.extent)

    def plane_names(self, axis_names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(f"{name} (rescaled)" for name in axis_names)


@dataclass(frozen=True)
class LonLatFrame(Frame):
    """Projects degrees on WGS 84 to kilometres, by an azimuthal equidistant projection.

    Further coordinates pass through unchanged. Gradients in the source are per degree.
    """

    kind: ClassVar[str] = "lonlat"
    separable: ClassVar[bool] = False

    longitude: float
    latitude: float
    west: float = -180.0  # the source's longitudes run for 360 degrees from here

    def to_plane(self, points: Floats) -> Floats:
        return self._project(points, inverse=False)

    def from_plane(self, plane_points: Floats) -> Floats:
        points = self._project(plane_points, inverse=True)
        points[..., 0] = (points[..., 0] - self.west) % 360 + self.west
        return points

    def gradients_to_plane(self, points: Floats, gradients: Floats) -> Floats:
        turned = np.array(gradients, dtype=np.float64)
        turned[:, :2] = np.linalg.solve(self._km_per_degree(points), turned[:, :2, None])[..., 0]
        return turned

    def gradients_from_plane(self, points: Floats, plane_gradients: Floats) -> Floats:
        turned = np.array(plane_gradients, dtype=np.float64)
        turned[:, :2] = (self._km_per_degree(points) @ turned[:, :2, None])[..., 0]
        return turned

    def plane_names(self, axis_names: tuple[str, ...]) -> tuple[str, ...]:
        return ("east (km)", "north (km)", *axis_names[2:])

    def box(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the box in degrees. Across the date line it runs on, as in 170 to 190."""
        lower, upper = super().box(points)
        if pole := self.enclosed_pole(points):
            lower[:2] = self.west, min(lower[1], pole)
            upper[:2] = self.west + 360, max(upper[1], pole)
        elif upper[0] - lower[0] > 180:
            longitudes = np.sort((points[:, 0] - self.west) % 360 + self.west)
            widest = int(np.diff(longitudes).argmax())
            west, east = longitudes[widest + 1], longitudes[widest] + 360
            if east - west < upper[0] - lower[0] - _WORTH_WRAPPING_DEGREES:
                turn = 360 if east > 360 else 0
                lower[0], upper[0] = west - turn, east - turn
        return lower, upper

    def enclosed_pole(self, points: Floats) -> float | None:
        """Return the latitude, 90 or -90, of a pole that the points lie all around."""
        if abs(self.latitude) < _POLAR_LATITUDE:
            return None
        longitudes = np.sort(points[:, 0] % 360)
        widest_gap = np.diff(longitudes, append=longitudes[0] + 360).max()
        return float(np.copysign(90, self.latitude)) if widest_gap < 180 else None

    def reach_km(self, points: Floats) -> float:
        """Return the great-circle distance from the centre to the farthest point."""
        centre = _directions(np.array([[self.longitude, self.latitude]]))[:, 0]
        cosine = (centre @ _directions(points)).min()
        return EARTH_RADIUS_KM * float(np.arccos(np.clip(cosine, -1, 1)))

    def stretch_warning(self, points: Floats) -> str:
        """Return a warning if a flat map distorts these points badly, and otherwise no text."""
        reach = self.reach_km(points)
        angle = min(reach / EARTH_RADIUS_KM, 3.1)
        if angle <= np.sin(angle) * _TOLERABLE_STRETCH:
            return ""
        return (
            f"The area is too large for a flat map. At its edge, {reach:,.0f} km from the "
            f"centre, distances are stretched by {angle / np.sin(angle) - 1:.0%}. "
            "Split the data into smaller regions."
        )

    def _project(self, points: Floats, inverse: bool) -> Floats:
        from pyproj import Proj  # slow to import, and only degrees need it

        projection = Proj(
            proj="aeqd", lon_0=self.longitude, lat_0=self.latitude, ellps="WGS84", units="km"
        )
        mapped = np.array(points, dtype=np.float64)
        rows = mapped.reshape(-1, mapped.shape[-1])
        # pyproj mistakes an array of one element for a scalar.
        first, second = rows[0, :2] if len(rows) == 1 else (rows[:, 0], rows[:, 1])
        rows[:, 0], rows[:, 1] = projection(first, second, inverse=inverse)
        return rows.reshape(mapped.shape)

    def _km_per_degree(self, points: Floats) -> Floats:
        """Return the derivatives (n, 2, 2) of east and north by longitude and by latitude."""
        places = np.array(points[:, :2], dtype=np.float64)
        places[:, 1] = places[:, 1].clip(-90 + 2 * _STEP_DEGREES, 90 - 2 * _STEP_DEGREES)
        steps = np.eye(2) * _STEP_DEGREES
        changes = self.to_plane(places[:, None] + steps) - self.to_plane(places[:, None] - steps)
        return changes / (2 * _STEP_DEGREES)


FRAMES: dict[str, type[Frame]] = {kind.kind: kind for kind in (Frame, LonLatFrame, RescaledFrame)}


@dataclass(frozen=True, eq=False)
class FramedNodes:
    """Nodes in their source's coordinates, with the frame that leads to the plane of their fit."""

    frame: Frame
    points: Floats

    def to_plane(self, targets: Floats) -> Floats:
        if isinstance(self.frame, LonLatFrame) and (refusal := degrees_refusal(targets)):
            raise ParameterError(
                f"The targets must be longitude and latitude, in that order, but {refusal}."
            )
        return self.frame.to_plane(targets)

    def mix_up_warning(self, targets: Floats) -> str:
        """Warn of targets that all lie among the nodes' degrees, a tiny part of the plane."""
        places = targets[:, :2]
        if not isinstance(self.frame, LonLatFrame) or not places.any():
            return ""
        lower, upper = self._surroundings
        past_west = (places[:, 0] - lower[0]) % 360
        is_near = (past_west <= upper[0] - lower[0]) & (np.abs(places[:, 0]) <= 360)
        if not (is_near & (places[:, 1] >= lower[1]) & (places[:, 1] <= upper[1])).all():
            return ""
        return (
            "These targets look like longitude and latitude, but this call takes kilometres in the "
            "plane of the fit. For targets in degrees, use fit.predict(targets)."
        )

    @cached_property
    def _surroundings(self) -> tuple[Floats, Floats]:
        lower, upper = (corner[:2] for corner in self.frame.box(self.points))
        margin = (upper - lower).max() / 2
        return np.maximum(lower - margin, (-np.inf, -90)), np.minimum(upper + margin, (np.inf, 90))


def choose_frame(points: Floats, kind: str) -> Frame:
    """Return the coordinate transform of this kind ("plane", "lonlat" or "rescale")."""
    if kind == "plane":
        return Frame()
    if kind == "rescale":
        lower, upper = Frame().box(points)
        extent = np.where(upper > lower, upper - lower, 1.0)
        return RescaledFrame(tuple(lower.tolist()), tuple(extent.tolist()))
    if kind != "lonlat":
        raise ParameterError(f"coordinates must be {' or '.join(FRAMES)}, not {kind!r:.40}.")
    if refusal := degrees_refusal(points):
        raise ParameterError(
            f"These coordinates are not longitude and latitude: {refusal}. "
            'Check that x is the longitude, or set coordinates to "plane".'
        )
    # Unlike a mean of degrees, the mean direction works across the date line and around a pole.
    x, y, z = _directions(points).mean(axis=1)
    longitude, latitude = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).tolist()
    west = 0.0 if points[:, 0].max() > 180 and points[:, 0].min() >= 0 else -180.0
    return LonLatFrame(round(longitude, 6), round(latitude, 6), west)


def degrees_refusal(points: Floats) -> str | None:
    """Return why the first two coordinates cannot be degrees, or None if they can."""
    if points.shape[1] < 2:
        return "there is only one coordinate"
    for name, column, limit in (("x", points[:, 0], 360), ("y", points[:, 1], 90)):
        if np.abs(column).max() > limit:
            span = f"from {column.min():.8g} to {column.max():.8g}"
            return f"{name} runs {span}, which is beyond ±{limit}"
    return None


def _directions(points: Floats) -> Floats:
    """Return the unit vectors (3, n) from the Earth's centre to the points."""
    longitude, latitude = np.radians(points[:, 0]), np.radians(points[:, 1])
    ring = np.cos(latitude)
    return np.array([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
