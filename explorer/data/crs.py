"""Coordinate reference systems. Nodes and grids keep theirs, and are never reprojected."""

import dataclasses
import re
from typing import TYPE_CHECKING

from explorer.data.errors import quoted
from explorer.data.frames import degrees_refusal
from explorer.data.pointset import PointSet
from explorer.engine.errors import ParameterError

if TYPE_CHECKING:
    import pyproj

WGS84 = "EPSG:4326"
# PROJ's own strings and WKT's extensions can name files, so they are not taken.
_ALLOWED = re.compile(
    r"[0-9]{4,6}|[A-Z_]+:[\w+]+|urn:ogc:def:crs:[\w:.]+|https?://www\.opengis\.net/def/crs/[\w/.]+"
    r"|[A-Z_]+\s*\[(?!.*(PARAMETERFILE|nadgrids|geoidgrids|init=|PROJ-based)).*\]",
    re.IGNORECASE | re.DOTALL,
)


def parse_crs(text: object) -> "pyproj.CRS":
    import pyproj  # slow to import

    try:
        if _ALLOWED.fullmatch(stated := str(text).strip()):
            return pyproj.CRS(int(stated) if stated.isdecimal() else stated).to_2d()
    except pyproj.exceptions.CRSError:
        pass
    raise ParameterError(
        f"There is no reference system {quoted(text)}. Give its code, as in EPSG:28992, or its WKT."
    )


def crs_name(text: object) -> str:
    """Return the reference system's EPSG code if it has one, or else its WKT."""
    crs = parse_crs(text)
    if crs.equals(WGS84, ignore_axis_order=True):
        return WGS84
    return f"EPSG:{code}" if (code := crs.to_epsg()) else crs.to_wkt()


def with_crs(points: PointSet, text: str | None) -> PointSet:
    """Return the points with this reference system, unless their coordinates contradict it."""
    if not text:
        return points
    if points.dimensions == 1:
        raise ParameterError("A reference system is for maps, and these points lie on a line.")
    crs = parse_crs(text)
    if crs.is_geographic and (refusal := degrees_refusal(points.points)):
        raise ParameterError(
            f"{quoted(crs.name)} is in degrees, and these coordinates are not: {refusal}. "
            "Give the reference system that the coordinates already use."
        )
    if not crs.is_geographic and points.frame.kind == "lonlat":
        raise ParameterError(
            f"{quoted(crs.name)} is not in degrees, and these coordinates are. "
            "Give the reference system that the coordinates already use."
        )
    return dataclasses.replace(points, crs=crs_name(text))
