"""Conversion of a file to a PointSet, with notes on what was guessed, dropped and merged."""

import dataclasses
import io
import os
import zipfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from explorer.data.crs import with_crs
from explorer.data.errors import FileError, printable
from explorer.data.frames import choose_frame
from explorer.data.pointset import PointSet
from explorer.data.reading.formats.detect import SHAPEFILE_START
from explorer.data.reading.formats.gis.vector import SHAPEFILE_PARTS
from explorer.data.reading.formats.grids import ESRI_START
from explorer.data.reading.formats.packing import most_bytes, require_file_size
from explorer.data.reading.frame_kind import frame_kind, note_frame, stated_crs
from explorer.data.reading.notes import Notes
from explorer.data.reading.options import ReadOptions, SuggestedOptions
from explorer.data.reading.roles.choice import Roles, choose_roles
from explorer.data.reading.roles.labels import row_names
from explorer.data.reading.roles.profiles import is_vertical
from explorer.data.reading.rows.cleaning import merge_repeats
from explorer.data.reading.rows.selection import complete_rows, rows_matching
from explorer.data.reading.rows.suspects import (
    find_strays,
    first_within,
    note_close_pairs,
    note_depths,
    note_layers,
)
from explorer.data.reading.table import Table
from explorer.data.value_kinds import find_value_warning
from explorer.engine.arrays import Floats, Indices
from explorer.engine.errors import LimitError
from explorer.engine.runtime.limits import MAX_DIMENSIONS


class ReadResult(NamedTuple):
    points: PointSet
    options: ReadOptions  # a request that gives these points again, with every column named
    dropped: int
    merged: int
    offers: tuple[SuggestedOptions, ...]


def row_filter_text(where: str) -> str:
    """Return a filter such as "date=2020" in the form that is shown to the user, "date = 2020"."""
    return " = ".join(printable(part) for part in where.split("=", 1))


def file_content(path: str | os.PathLike[str]) -> bytes:
    """Return a file's bytes. A shapefile or an ESRI grid is zipped with the files beside it."""
    try:
        size = os.stat(path).st_size
        require_file_size(size)
        with open(path, "rb") as file:
            content = file.read(size or most_bytes() + 1)  # a pipe has no size
        has_sidecars = content.startswith(SHAPEFILE_START) or ESRI_START.match(content)
        return _zip_with_sidecars(Path(path), content) if has_sidecars else content
    except OSError as error:
        raise FileError(f"Cannot read {printable(str(path))}: {error.strerror}.") from error


def _zip_with_sidecars(path: Path, content: bytes) -> bytes:
    """Zip the file with its sidecar files, such as .prj, in the form that an upload has."""
    suffixes = SHAPEFILE_PARTS if content.startswith(SHAPEFILE_START) else (".grid", ".prj")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(f"points{suffixes[0]}", content)
        for suffix in suffixes[1:]:
            beside = (path.with_suffix(each) for each in (suffix, suffix.upper()))
            if found := next(filter(Path.is_file, beside), None):
                require_file_size(found.stat().st_size)
                archive.writestr(f"points{suffix}", found.read_bytes())
    return packed.getvalue()


def to_points(table: Table, request: ReadOptions) -> ReadResult:
    """Choose the columns, select the rows and build the points."""
    notes, on_filter = Notes(), Notes()
    wanted = rows_matching(table, request.where, on_filter)
    roles = choose_roles(table, request, wanted, notes)
    axes = roles.axes
    if len(axes) > MAX_DIMENSIONS:
        raise LimitError(
            f"The points have {len(axes)} coordinates, but the limit is {MAX_DIMENSIONS}."
        )
    notes.extend([*table.notes, *on_filter.texts])

    columns, rows = complete_rows(table, roles.columns, roles.value, wanted, request, notes)
    points = np.column_stack(columns[: len(axes)]) + 0.0  # adding 0.0 turns -0.0 into 0.0
    measured = np.column_stack(columns[len(axes) :])
    if (stray := find_strays(points, rows, request.strays == "drop", notes)) is not None:
        points, measured, rows = points[~stray], measured[~stray], rows[~stray]
    complete = len(rows)

    crs = request.crs or stated_crs(table, axes, points, notes)
    kind = frame_kind(table, axes, points, request.coordinates, crs, notes)
    places = _canonical_longitudes(points) if kind == "lonlat" else points
    if request.merge_within:
        plane = choose_frame(points, kind).to_plane(points)
        places = places[first_within(plane, request.merge_within)]
    first, measured = merge_repeats(places, measured, request.duplicates, notes)
    if first is not None:
        _note_what_differs(table, roles, places, rows, notes)
        points, rows = points[first], rows[first]

    pointset = PointSet(
        points,
        np.ascontiguousarray(measured[:, 0]),
        table.name,
        axes,
        _with_unit(table, roles.value),
        np.ascontiguousarray(measured[:, 1:]) if roles.gradients else None,
        frame=choose_frame(points, kind),
        rows=rows + 1,
        row_names=row_names(table, rows),
        row_filter=row_filter_text(request.where) if request.where else None,
    )
    if warning := find_value_warning(pointset):
        notes.add_warning(warning.text)
    note_close_pairs(pointset, notes)
    note_frame(pointset.frame, axes, points, notes)
    pointset = with_crs(dataclasses.replace(pointset, notes=tuple(notes.texts)), crs)
    dropped, merged = table.row_count - complete, complete - len(rows)
    return ReadResult(pointset, roles.as_options(request), dropped, merged, tuple(notes.offers))


def _with_unit(table: Table, name: str) -> str:
    """Return the column's name, followed by the unit that its cells state."""
    unit = table.column(name).unit
    return f"{name} ({printable(unit)})" if unit and f"({unit})" not in name else name


def _note_what_differs(
    table: Table, roles: Roles, places: Floats, rows: Indices, notes: Notes
) -> None:
    """Name the columns that would have kept the merged rows apart."""
    note_layers(table, roles.columns, places, rows, notes)
    if len(roles.axes) == 2 and not roles.gradients:
        unused = (name for name in table.numeric_columns if name not in roles.columns)
        note_depths(table, [n for n in unused if is_vertical(table, n)], places, rows, notes)


def _canonical_longitudes(points: Floats) -> Floats:
    """Give each place a single longitude: -180 equals 180, and all longitudes meet at a pole."""
    places = points.copy()
    places[:, 0] = np.where(np.abs(points[:, 1]) == 90, 0.0, np.round(points[:, 0] % 360, 11) % 360)
    return places
