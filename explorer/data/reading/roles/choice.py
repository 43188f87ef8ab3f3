"""Guesses at which columns hold the coordinates and the value, and whether x and y are degrees."""

import dataclasses

import numpy as np

from explorer.data.errors import FileError, listed, quoted
from explorer.data.frames import degrees_refusal
from explorer.data.reading.names import axis_of, is_id_or_date, numbered_axis, value_rank
from explorer.data.reading.options import ReadOptions
from explorer.data.reading.roles.line import line_columns
from explorer.data.reading.roles.pairs import looks_like_point_id, require_no_other_coordinates
from explorer.data.reading.table import Table
from explorer.engine.arrays import Floats

LONLAT_HINT = 'If x and y are longitude and latitude, set the coordinates to "lonlat".'


def with_columns(table: Table, options: ReadOptions, needs_value: bool = True) -> ReadOptions:
    """Return the options with every column given by name, guessing the columns left unset.

    For points on a line, `y` stays None.
    """
    x, y, value = (c if c is None else table.find(c) for c in (options.x, options.y, options.value))
    extra, gradients = (tuple(map(table.find, c or ())) for c in (options.extra, options.gradients))
    given = dataclasses.replace(options, x=x, y=y, value=value, extra=extra, gradients=gradients)
    if needs_value and (line := line_columns(table, given)):
        return dataclasses.replace(given, x=line[0], value=line[1])
    free = [name for name in table.numeric_columns if name not in (x, y, value, *extra, *gradients)]
    missing = (x is None) + (y is None) + (value is None and needs_value)
    unlabelled = [name for name in free if not _is_not_measurement(table, name)]
    measured = [name for name in unlabelled if not table.column(name).last_resort]
    free = next((each for each in (measured, unlabelled) if len(each) >= missing), free)
    if len(free) < missing:
        needed = "x, y and a value" if needs_value else "x, y"
        raise FileError(
            f"The points need {needed}, but the only columns of numbers "
            f"are {listed(table.numeric_columns) or 'none'}. {_text_hint(table)}"
            + (_line_hint(table) if needs_value else "")
        )
    named = _named_axes(table, free)
    x, y = x or named[0], y or named[1]
    rest = [name for name in free if name not in (x, y)]
    if value is None and needs_value and not (x and y):  # a name such as "value" is no axis
        value = next((name for name in rest if value_rank(name) <= 1), None)
        rest = [name for name in rest if name != value]
    if not (x or y):
        has_spare = len(rest) > (3 if value is None and needs_value else 2)
        if has_spare and looks_like_point_id(table, rest):
            rest = rest[1:]
    if not (x and y):
        require_no_other_coordinates(table, rest, value, needs_value)
    x, y = x or rest.pop(0), y or rest.pop(0)
    if options.extra is None and (numbered_axis(x), numbered_axis(y)) == (1, 2):
        further = [name for name in rest if numbered_axis(name)]
        extra = tuple(further[: len(rest) - (value is None and needs_value)])
        rest = [name for name in rest if name not in extra]
    if value is None and needs_value:
        value = min(
            rest, key=lambda n: (bool(table.axis(n)), value_rank(n), bool(table.column(n).unit))
        )
    coordinates = (x, y, *extra)
    if len(set(coordinates)) < len(coordinates):
        raise FileError(f"The coordinates must be different columns, not {listed(coordinates)}.")
    if gradients and len(gradients) != len(coordinates):
        raise FileError(f"Give one gradient column for each of the {len(coordinates)} coordinates.")
    return dataclasses.replace(options, x=x, y=y, value=value, extra=extra, gradients=gradients)


def _text_hint(table: Table) -> str:
    firsts = [
        (name, str(cells.iloc[0]))
        for name, column in zip(table.columns, table.contents, strict=True)
        if column.numbers is None and len(cells := column.cells.dropna())
    ]
    if not firsts:
        return "Add the missing column."
    # A column whose text starts like a number, such as "12 m", is most likely the intended one.
    name, cell = max(firsts, key=lambda first: first[1].lstrip("+-")[:1].isdigit())
    return f"Column {quoted(name)} holds text such as {quoted(cell)}."


def _line_hint(table: Table) -> str:
    if len(table.numeric_columns) != 2:
        return ""
    x, value = map(quoted, table.numeric_columns)
    return (
        " To read points on a line instead, choose only the x column and the value column "
        f"(--x {x} --value {value})."
    )


def _is_not_measurement(table: Table, name: str) -> bool:
    column = table.column(name)
    numbers = column.numbers
    if column.axis or column.ambiguity or column.limits is not None:
        return False
    if numbers is None or (np.isnan(numbers[:100_000]).all() and np.isnan(numbers).all()):
        return True
    if table.is_named(name):
        return is_id_or_date(name)
    first = name == table.numeric_columns[0]
    return first and bool((numbers % 1 == 0).all() and (np.diff(numbers) > 0).all())


def _named_axes(table: Table, free: list[str]) -> list[str | None]:
    found = {name: axis for name in free if (axis := table.axis(name))}
    # x and y must both be degrees or both be lengths. Lengths win ties, as they need no projection.
    pairs = [
        (-min(found[x].certainty, found[y].certainty), found[x].degrees, k, [x, y])
        for k, x in enumerate(found)
        for y in found
        if (found[x].number, found[y].number) == (0, 1) and found[x].degrees == found[y].degrees
    ]
    if pairs:
        return list(min(pairs)[3])
    sure = {name: axis for name, axis in found.items() if axis.certainty > 1}
    return [next((name for name, axis in sure.items() if axis.number == k), None) for k in (0, 1)]


def guess_coordinates(table: Table, x: str, y: str, points: Floats) -> tuple[str, str]:
    """Return "lonlat" if names and ranges both suggest degrees, else "plane", with any note."""
    axes = table.axis(x), table.axis(y)
    named = all(axis and axis.degrees and axis.number == k for k, axis in enumerate(axes))
    refusal = degrees_refusal(points)
    if named and not refusal:
        return "lonlat", ""
    if named and axes[0] and axes[0].certainty > 1:
        return (
            "plane",
            f"The columns are named longitude and latitude, but are not degrees: {refusal}.",
        )
    if hint := _swap_hint(x, y, points):
        return "plane", hint
    away_from_zero = np.abs(points[:, :2]).min(axis=0).max() > 10
    if not refusal and away_from_zero and (points[:1000, :2] % 1).any():
        return "plane", LONLAT_HINT
    return "plane", ""


def _swap_hint(x: str, y: str, points: Floats) -> str:
    across, up = np.median(np.abs(points[:1000, :2]), axis=0)
    swap = f"If so, swap them (--x {quoted(y)} --y {quoted(x)})."
    if 1e6 < across < 1e7 and 1e5 < up < 1e6:  # as in UTM and most national grids
        return f"The northing seems to come before the easting. {swap}"
    if not axis_of(x) and 10 < across < 90 < up < 180 and (points[:1000, :2] % 1).any():
        return f"The latitude may come before the longitude. {swap}"
    return ""
