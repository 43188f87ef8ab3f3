"""The check of a file's reference system, and conversions that make x and y agree with it."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from explorer.data.crs import WGS84, crs_name, has_plain_degrees, is_for_maps, parse_crs
from explorer.data.errors import quoted
from explorer.data.reading.formats.parsed import LengthUnit
from explorer.data.reading.names import FROM_FORMAT, Axis
from explorer.data.reading.notes import Notes
from explorer.data.reading.table import Column, Table
from explorer.engine.errors import ParameterError

if TYPE_CHECKING:
    import pyproj

_DEGREE_LABELS = ("longitude", "latitude")


def with_reference_system(
    table: Table, unit: LengthUnit | None, chosen_crs: str | None, notes: Notes
) -> Table:
    """Return the table with a usable system or none. `table.crs` is the one that the file states.

    `unit` is the stated unit of x and y, and `chosen_crs` is the system that the user gave.
    """
    crs = _usable(table.crs, notes)
    table = replace(table, crs=crs_name(table.crs) if crs else None)
    if crs and crs.is_geographic and not has_plain_degrees(crs):
        table = _in_true_degrees(table, crs, notes)
    elif unit:
        table = _in_unit_of(table, unit, parse_crs(chosen_crs) if chosen_crs else crs, notes)
    in_degrees = bool(table.crs and crs and crs.is_geographic)
    labels, contents = list(table.labels), list(table.contents)
    for position, column in enumerate(contents):
        if axis := column.axis:
            # A column of angles keeps its degrees, even beside a projected system.
            degrees = in_degrees or axis.degrees
            contents[position] = replace(column, axis=axis._replace(degrees=degrees))
            if axis.certainty == FROM_FORMAT and not labels[position]:
                labels[position] = (_DEGREE_LABELS if degrees else "xyz")[axis.number]
    return replace(table, labels=labels, contents=contents)


def _usable(stated: str | None, notes: Notes) -> "pyproj.CRS | None":
    """Parse the stated reference system. If it cannot place a map, add a note and return None."""
    if not stated:
        return None
    try:
        crs = parse_crs(stated)
    except ParameterError:
        notes.add(f"The file's reference system, {quoted(stated)}, is not known.")
        return None
    # GeoPackage reserves the numbers 0 and -1 for "undefined", and GDAL names them so.
    if crs.name.replace("_", " ").removeprefix("GCS ").startswith("Undefined "):
        notes.add("The file says that its reference system is undefined.")
        return None
    if not is_for_maps(crs):
        notes.add(
            f"The file's reference system, {quoted(crs.name)}, was ignored, because it is a "
            f"{crs.type_name} and not a system for maps."
        )
        return None
    return crs


def _axis_positions(table: Table) -> list[int]:
    """Return the positions of x and y, or nothing unless the format or the names show both."""
    found = [
        (axis.certainty, position, axis.number)
        for position, name in enumerate(table.columns)
        if (axis := table.axis(name)) and name in table.numeric_columns
    ]
    surest = {number: position for _, position, number in sorted(found)}
    return [surest[0], surest[1]] if len(surest) == 2 else []


def _in_true_degrees(table: Table, crs: "pyproj.CRS", notes: Notes) -> Table:
    """Convert grads, or degrees about a rotated pole, which would otherwise pass for degrees."""
    from pyproj import Transformer  # slow to import

    kind = "degrees about a rotated pole" if crs.is_derived else f"{crs.axis_info[0].unit_name}s"
    if not (positions := _axis_positions(table)):
        notes.add(
            f"The file's reference system is in {kind}, and was ignored. To have the coordinates "
            "converted to degrees, name their columns x and y."
        )
        return replace(table, crs=None)
    transformer = Transformer.from_crs(crs, WGS84, always_xy=True)
    converted = transformer.transform(
        *(table.numbers(table.columns[k]).tolist() for k in positions)
    )
    labels, contents = list(table.labels), list(table.contents)
    for number, position in enumerate(positions):
        labels[position] = _DEGREE_LABELS[number]
        degrees = np.where(np.isfinite(converted[number]), converted[number], np.nan)
        contents[position] = replace(Column.of(degrees), axis=Axis(number, True, FROM_FORMAT))
    notes.add(f"Converted the coordinates from {kind} to longitude and latitude on WGS 84.")
    return replace(table, labels=labels, contents=contents, crs=WGS84)


def _in_unit_of(table: Table, unit: LengthUnit, crs: "pyproj.CRS | None", notes: Notes) -> Table:
    """Convert x and y from their stated unit to the unit of a projected reference system."""
    if crs is None:
        if unit.metres not in (1, None):
            notes.add(f"The file gives x and y in the unit {quoted(unit.name)}.")
        return table
    wanted = crs.axis_info[0]
    if crs.is_geographic or unit.name == wanted.unit_name:
        return table
    if unit.metres is None:
        notes.add(
            f"The file gives x and y in the unknown unit {quoted(unit.name)}, so its reference "
            "system was ignored."
        )
        return replace(table, crs=None)
    factor = unit.metres / wanted.unit_conversion_factor
    if math.isclose(factor, 1, rel_tol=1e-9):
        return table
    contents = list(table.contents)
    for position in _axis_positions(table):
        scaled = Column.of(factor * table.numbers(table.columns[position]))
        contents[position] = replace(scaled, axis=contents[position].axis)
    notes.add(
        f"Converted x and y from the unit {quoted(unit.name)} to {quoted(wanted.unit_name)}, "
        "which is the unit of the reference system."
    )
    return replace(table, contents=contents)
