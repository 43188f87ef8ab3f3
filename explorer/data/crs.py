"""Coordinate reference systems. Nodes and grids keep theirs, and are never reprojected."""

import dataclasses
import math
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
    """Return the reference system's EPSG code if it is exactly that system, or else its WKT."""
    crs = parse_crs(text)
    # PROJ counts an unknown datum as equal to any on its ellipsoid, which may be 200 m away.
    candidate = 4326 if crs.equals(WGS84, ignore_axis_order=True) else crs.to_epsg()
    if candidate and (crs.to_epsg(100) == candidate or _is_same(crs, parse_crs(candidate))):
        return f"EPSG:{candidate}"
    return crs.to_wkt()


def _is_same(one: "pyproj.CRS", other: "pyproj.CRS") -> bool:
    """Return True if two systems differ only in their names and in the order of their axes."""
    datums = {each.datum and each.datum.name.removesuffix(" ensemble") for each in (one, other)}
    return len(datums) == 1 and one.equals(other, ignore_axis_order=True)


def is_for_maps(crs: "pyproj.CRS") -> bool:
    """Return False for a system without x and y on a map, such as a vertical or geocentric one."""
    return crs.is_projected or crs.is_geographic or crs.is_engineering


def has_plain_degrees(crs: "pyproj.CRS") -> bool:
    """Return False for a geographic system in another unit, or with a rotated pole."""
    in_degrees = math.isclose(crs.axis_info[0].unit_conversion_factor, math.radians(1))
    return in_degrees and not crs.is_derived


def with_crs(points: PointSet, text: str | None) -> PointSet:
    """Return the points with this reference system, unless their coordinates contradict it."""
    if not text:
        return points
    if points.dimensions == 1:
        raise ParameterError("A reference system is for maps, and these points lie on a line.")
    crs = parse_crs(text)
    if not is_for_maps(crs):
        raise ParameterError(
            f"{quoted(crs.name)} is a {crs.type_name}, which cannot place x and y on a map. "
            "Give a projected or geographic system, as in EPSG:28992."
        )
    if crs.is_geographic and not has_plain_degrees(crs):
        raise ParameterError(
            f"{quoted(crs.name)} does not give longitude and latitude in ordinary degrees. "
            "Convert the coordinates to degrees, or to a projected system."
        )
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
