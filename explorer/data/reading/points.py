"""Conversion of a file to a PointSet, with notes on what was guessed, dropped and merged."""

import dataclasses
import io
import os
import zipfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from explorer.data.crs import parse_crs, with_crs
from explorer.data.errors import FileError, listed, printable, quoted
from explorer.data.frames import Frame, LonLatFrame, choose_frame, degrees_refusal
from explorer.data.pointset import PointSet
from explorer.data.reading.formats.detect import SHAPEFILE_START
from explorer.data.reading.formats.gis.vector import SHAPEFILE_PARTS
from explorer.data.reading.formats.grids import ESRI_START
from explorer.data.reading.formats.packing import most_bytes, require_file_size
from explorer.data.reading.notes import Notes
from explorer.data.reading.options import ReadOptions, SuggestedOptions
from explorer.data.reading.roles.choice import LONLAT_HINT, guess_coordinates, with_columns
from explorer.data.reading.rows.cleaning import merge_repeats
from explorer.data.reading.rows.selection import complete_rows
from explorer.data.reading.rows.suspects import (
    find_strays,
    first_within,
    note_close_pairs,
    note_layers,
)
from explorer.data.reading.table import Table
from explorer.data.value_kinds import find_value_warning
from explorer.engine.arrays import Floats, Indices
from explorer.engine.errors import LimitError
from explorer.engine.runtime.limits import MAX_DIMENSIONS

_MAX_ASPECT_RATIO = 50


class ReadResult(NamedTuple):
    points: PointSet
    options: ReadOptions  # with the guessed columns filled in
    dropped: int
    merged: int
    offers: tuple[SuggestedOptions, ...]


def row_filter_text(where: str) -> str:
    return " = ".join(printable(part) for part in where.split("=", 1))


def file_content(path: str | os.PathLike[str]) -> bytes:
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


def to_points(table: Table, given: ReadOptions) -> ReadResult:
    options = with_columns(table, given)
    axes = tuple(map(str, (options.x, options.y, *(options.extra or ()))))
    if options.y is None:
        axes = axes[:1]
    if len(axes) > MAX_DIMENSIONS:
        raise LimitError(
            f"The points have {len(axes)} coordinates, but the limit is {MAX_DIMENSIONS}."
        )
    used = (*axes, str(options.value), *map(str, options.gradients))
    notes = Notes()
    notes.extend([_guess_note(table, given, options), *table.notes])

    columns, rows = complete_rows(table, used, options, notes)
    points = np.column_stack(columns[: len(axes)]) + 0.0  # adding 0.0 turns -0.0 into 0.0
    measured = np.column_stack(columns[len(axes) :])
    if (stray := find_strays(points, rows, options.strays == "drop", notes)) is not None:
        points, measured, rows = points[~stray], measured[~stray], rows[~stray]
    complete = len(rows)

    crs = options.crs or _crs_of(table, axes, points)
    kind = _frame_kind(table, options, crs, points, notes)
    places = _canonical_longitudes(points) if kind == "lonlat" else points
    if options.merge_within:
        plane = choose_frame(points, kind).to_plane(points)
        places = places[first_within(plane, options.merge_within)]
    first, measured, note = merge_repeats(places, measured, options.duplicates)
    if first is not None:
        notes.add(note)
        note_layers(table, used, places, rows, notes)
        points, rows = points[first], rows[first]

    frame = choose_frame(points, kind)
    value_name, unit = str(options.value), table.column(str(options.value)).unit
    if unit and f"({unit})" not in value_name:
        value_name += f" ({printable(unit)})"
    pointset = PointSet(
        points,
        np.ascontiguousarray(measured[:, 0]),
        table.name,
        axes,
        value_name,
        np.ascontiguousarray(measured[:, 1:]) if options.gradients else None,
        frame=frame,
        rows=rows + 1,
        row_names=row_names(table, rows),
        row_filter=row_filter_text(options.where) if options.where else None,
    )
    if warning := find_value_warning(pointset):
        notes.add_warning(warning.text)
    note_close_pairs(pointset, notes)
    notes.extend(_frame_notes(frame, points))
    pointset = with_crs(dataclasses.replace(pointset, notes=tuple(filter(None, notes.texts))), crs)
    dropped, merged = table.row_count - complete, complete - len(rows)
    return ReadResult(pointset, options, dropped, merged, tuple(notes.offers))


def _crs_of(table: Table, axes: tuple[str, ...], points: Floats) -> str | None:
    """Return the file's coordinate reference system if it applies to the chosen columns."""
    own = [name for name in table.columns if table.column(name).axis] or axes[:2]
    if len(axes) == 1 or not table.crs or not set(axes[:2]) <= set(own):
        return None
    if parse_crs(table.crs).is_geographic:
        return None if degrees_refusal(points) else table.crs
    return None if (axis := table.axis(axes[0])) and axis.degrees else table.crs


def _frame_kind(
    table: Table, options: ReadOptions, crs: str | None, points: Floats, notes: Notes
) -> str:
    if options.y is None and options.coordinates == "lonlat":
        raise FileError("Longitude and latitude need two columns, but these points lie on a line.")
    if options.coordinates != "auto":
        return options.coordinates
    if options.y is None:
        return "plane"
    kind, note = guess_coordinates(table, str(options.x), str(options.y), points)
    if crs and parse_crs(crs).is_geographic and not degrees_refusal(points):
        return "lonlat"
    if not crs or note != LONLAT_HINT:
        notes.add(note)
    return kind


def row_names(table: Table, rows: Indices) -> NDArray[np.object_] | None:
    """Return the first text column whose cells mostly differ, as names do but categories do not."""
    for column in table.contents:
        first = column.cells.iloc[:200]
        if column.numbers is None and first.nunique() > len(first) / 2:
            return column.cells.iloc[rows].to_numpy(object)
    return None


def _guess_note(table: Table, given: ReadOptions, options: ReadOptions) -> str:
    if options.y is None:
        return (
            f"The data were read as points on a line: {quoted(options.x)} is the position, and "
            f"{quoted(options.value)} is the value."
        )
    roles = [role for role in ("x", "y", "value") if getattr(given, role) is None]
    guesses = [f"{role} is {quoted(getattr(options, role))}" for role in roles]
    if options.extra and given.extra is None:
        guesses.append(f"{listed(options.extra)} are coordinates too")  # type: ignore[arg-type]
    used = {options.x, options.y, options.value, *(options.extra or ()), *options.gradients}
    others = [name for name in table.numeric_columns if name not in used]
    more = f" There are also numbers in {listed(others, 5)}." if others else ""
    if table.row_count in (2, 3) and len(others) > 1 and not any(table.labels):
        labels = "x and f" if table.row_count == 2 else "x, y and f"
        more += f" If each column is a point, begin the rows with the names {labels}."
    return f"Guessed that {', '.join(guesses)}.{more}" if guesses else ""


def _canonical_longitudes(points: Floats) -> Floats:
    """Give each place a single longitude: -180 equals 180, and all longitudes meet at a pole."""
    places = points.copy()
    places[:, 0] = np.where(np.abs(points[:, 1]) == 90, 0.0, np.round(points[:, 0] % 360, 11) % 360)
    return places


def _frame_notes(frame: Frame, points: Floats) -> list[str]:
    if isinstance(frame, LonLatFrame):
        notes = [
            "Longitude and latitude were converted to kilometres on a flat map (an equidistant "
            "projection) centred at "
            f"({frame.longitude:.4g}, {frame.latitude:.4g})."
        ]
        return [*notes, frame.stretch_warning(points)]
    extents = [float(np.ptp(column)) for column in points.T]
    if frame.kind == "plane" and max(extents) > _MAX_ASPECT_RATIO * min(extents) > 0:
        return [
            f"One axis is {max(extents) / min(extents):,.0f} times as long as another. If their "
            'units differ, set the coordinates to "rescale".'
        ]
    return ["Each axis is rescaled to run from 0 to 1."] if frame.kind == "rescale" else []
