"""The choice of the variables that place a NetCDF variable on a map, and of its grid mapping."""

import re
import warnings
from collections.abc import Mapping
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, NamedTuple

from explorer.data.errors import quoted
from explorer.data.reading.formats.parsed import LengthUnit
from explorer.data.reading.names import (
    WEAK_HINT,
    axis_of,
    is_only_an_axis_name,
)
from explorer.data.reading.notes import Notes

if TYPE_CHECKING:
    import xarray

Variables = Mapping[str, "xarray.Variable"]
_DEGREES = tuple(re.compile(f"degrees?[_ ]?({side})", re.I) for side in ("east|e", "north|n"))
_METRES = {
    r"m|met(er|re)s?": 1.0,
    r"km|kilomet(er|re)s?": 1000.0,
    r"cm|centimet(er|re)s?": 0.01,
    r"ft|f(oo|ee)t|international f(oo|ee)t": 0.3048,
    r"us survey f(oo|ee)t|us ft|ft ?us": 1200 / 3937,
}
_WKT_KEYS = ("crs_wkt", "spatial_ref", "esri_pe_string")
_CODE_KEYS = ("epsg_code", "EPSG_code", "epsg")


class Kind(Enum):
    """What a pair of axes measures: degrees, lengths on a map, or degrees about a rotated pole."""

    DEGREES = auto()
    PROJECTED = auto()
    ROTATED = auto()


class Placement(NamedTuple):
    axes: tuple[str, str]  # the names of the variables that hold x and y
    in_degrees: bool
    crs: str | None = None
    unit: LengthUnit | None = None


def axis_pairs(key: str, variables: Variables) -> dict[Kind, tuple[str, str]]:
    """Return each kind of x and y that lies along the dimensions of the variable `key`."""
    own = variables[key]
    listed = str(own.attrs.get("coordinates", "")).split()
    candidates = []
    for name, each in variables.items():
        is_coordinate = name in listed or each.dims == (name,)
        fits = each.ndim and each.dtype.kind in "fiu" and set(each.dims) <= set(own.dims)
        if fits and (axis := _axis(name, each.attrs, is_coordinate)):
            kind, number, certainty = axis
            rank = is_coordinate, certainty, bool(axis_of(name))
            candidates.append((rank, (kind, number), name))
    # The best candidate for each axis is sorted last, and so replaces the others.
    best = {axis: name for _, axis, name in sorted(candidates, key=lambda each: each[0])}
    complete = [kind for kind in Kind if (kind, 0) in best and (kind, 1) in best]
    pairs = {kind: (best[kind, 0], best[kind, 1]) for kind in complete}
    return {kind: pair for kind, pair in pairs.items() if key not in pair}


def _axis(name: str, attributes: dict, is_coordinate: bool) -> tuple[Kind, int, int] | None:
    """Return a coordinate's kind, 0 for x or 1 for y, and how sure the evidence is."""
    standard, units = str(attributes.get("standard_name")), str(attributes.get("units")).strip()
    for number, (letter, angle) in enumerate([("x", "longitude"), ("y", "latitude")]):
        if standard == f"grid_{angle}" or name == f"r{angle[:3]}":
            return Kind.ROTATED, number, 3
        if standard.startswith(f"projection_{letter}"):
            return Kind.PROJECTED, number, 3
        if standard == angle:
            return Kind.DEGREES, number, 3
        if _DEGREES[number].fullmatch(units):
            return Kind.DEGREES, number, 2
    named = axis_of(name)
    if named and (is_only_an_axis_name(name) or (is_coordinate and named.certainty > WEAK_HINT)):
        return Kind.DEGREES if named.degrees else Kind.PROJECTED, named.number, 1
    if (letter := str(attributes.get("axis")).upper()) in ("X", "Y"):
        return Kind.PROJECTED, "XY".index(letter), 0
    return None


def find_placement(key: str, variables: Variables, notes: Notes) -> Placement | None:
    """Return the best x and y for the variable `key`, or None if the file shows none."""
    pairs = axis_pairs(key, variables)
    mappings = {kind: _mapping(key, pair, variables) for kind, pair in pairs.items()}
    for kind in (Kind.DEGREES, Kind.PROJECTED):
        # Rotated axes are often named lon and lat, or x and y. Only the mapping gives them away.
        are_axes = kind in pairs and all(variables[name].dims == (name,) for name in pairs[kind])
        if are_axes and _is_rotated(mappings[kind]) and Kind.ROTATED not in pairs:
            pairs[Kind.ROTATED], mappings[Kind.ROTATED] = pairs.pop(kind), mappings[kind]
    if pair := pairs.get(Kind.PROJECTED):
        mapping = mappings[Kind.PROJECTED]
        unit = _length_unit(variables[pair[0]], mapping)
        are_indices = unit is None and not variables[pair[0]].attrs.get("standard_name")
        is_projection = mapping and not _is_rotated(mapping) and not _is_geographic(mapping)
        if len(pairs) == 1 or (is_projection and not are_indices):
            if unit != _length_unit(variables[pair[1]], mapping):
                unit = LengthUnit(" and ".join(_units(variables[name]) for name in pair), None)
            return Placement(pair, False, _crs(mapping, unit, notes), unit)
    if pair := pairs.get(Kind.DEGREES):
        mapping = mappings[Kind.DEGREES]
        return Placement(
            pair, True, _crs(mapping, None, notes) if _is_geographic(mapping) else None
        )
    if pair := pairs.get(Kind.ROTATED):
        mapping = mappings[Kind.ROTATED]
        if not (crs := _crs(mapping, None, notes) if _is_rotated(mapping) else None):
            notes.add(
                "The coordinates are degrees about a rotated pole, and the file does not say where "
                "that pole is. They were read as plain x and y, with no place on the Earth."
            )
        return Placement(pair, False, crs)
    return None


def _mapping(key: str, axes: tuple[str, str], variables: Variables) -> dict[str, Any]:
    """Return the attributes of the grid mapping that the variable names for these axes."""
    stated = str(variables[key].attrs.get("grid_mapping", "")).strip()
    if ":" in stated:  # the long form, as in "osgb: x y wgs84: lat lon"
        entries = re.findall(r"(\S+?)\s*:([^:]*?)(?=\s\S+\s*:|$)", stated)
        names = [name for name, listed in entries if set(axes) <= set(listed.split())]
    elif stated:
        names = [stated]
    else:  # Some writers name no mapping, and then a single one is unambiguous.
        marks = {"grid_mapping_name", *_WKT_KEYS}
        names = [name for name, each in variables.items() if marks & each.attrs.keys()]
    if len(names) != 1:
        return {}
    # A mapping that is named but absent gets a note later, as one that cannot be read.
    return variables[names[0]].attrs if names[0] in variables else {"grid_mapping_name": names[0]}


def _wkt(mapping: dict[str, Any]) -> str:
    return next((text for key in _WKT_KEYS if (text := str(mapping.get(key, "")).strip())), "")


def _is_rotated(mapping: dict[str, Any]) -> bool:
    named = mapping.get("grid_mapping_name") == "rotated_latitude_longitude"
    return named or bool(re.match(r"GEOG.*DERIVINGCONVERSION", _wkt(mapping), re.DOTALL))


def _is_geographic(mapping: dict[str, Any]) -> bool:
    named = mapping.get("grid_mapping_name") == "latitude_longitude"
    return (named or _wkt(mapping).startswith("GEOG")) and not _is_rotated(mapping)


def _units(variable: "xarray.Variable") -> str:
    return str(variable.attrs.get("units", "")).strip()


def _length_unit(variable: "xarray.Variable", mapping: dict[str, Any]) -> LengthUnit | None:
    """Return the unit of an axis, such as "km" or "100 m", or None for degrees or no unit."""
    units = _units(variable)
    if units in ("", "1") or units.startswith("degree"):
        return None
    if re.fullmatch("rad(ians?)?", units) and "perspective_point_height" in mapping:
        return LengthUnit(units, float(mapping["perspective_point_height"]))  # a satellite's scan
    multiple, name = re.findall(r"^([0-9]+(?:\.[0-9]+)?)?\s*(.*)", units.replace("_", " "))[0]
    sizes = (size for pattern, size in _METRES.items() if re.fullmatch(pattern, name.lower()))
    metres = next(sizes, None)
    return LengthUnit(units, metres and metres * float(multiple or 1))


def _crs(mapping: dict[str, Any], unit: LengthUnit | None, notes: Notes) -> str | None:
    """Return the mapping's WKT or code, or else build WKT from its parameters."""
    import pyproj  # slow to import

    if not mapping:
        return None
    codes = (str(mapping[key]) for key in _CODE_KEYS if key in mapping)
    if stated := _wkt(mapping) or next(codes, ""):
        return stated
    # PROJ reads some names as definitions, which could name files, so only plain words pass.
    parameters = {
        key: each
        for key, each in mapping.items()
        if not isinstance(each, str) or re.fullmatch(r"[\w ,.()/-]+", each)
    }
    try:
        for key in parameters.keys() & {"false_easting", "false_northing"}:
            # CF gives these in the unit of the axes, and pyproj takes metres.
            parameters[key] = float(parameters[key]) * ((unit and unit.metres) or 1)
        with warnings.catch_warnings(action="ignore"):
            return pyproj.CRS.from_cf(parameters).to_wkt()
    except (pyproj.exceptions.CRSError, KeyError, TypeError, ValueError):
        notes.add(
            f"The file's grid mapping, {quoted(mapping.get('grid_mapping_name', ''))}, is "
            "incomplete or not known, so the points have no reference system."
        )
        return None
