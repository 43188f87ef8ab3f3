"""From a file to points, with notes on all that was guessed, dropped and merged on the way."""

import math
import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from explorer.data.errors import FileError, counted, listed, printable, quoted
from explorer.data.frames import EARTH_RADIUS_KM, Frame, LonLatFrame, choose_frame
from explorer.data.pointset import PointSet
from explorer.data.reading.cleaning import (
    is_present,
    merge_repeats,
    summary_labels,
    suspected_sentinels,
)
from explorer.data.reading.formats.detect import read_table
from explorer.data.reading.formats.packing import most_bytes, require_file_size
from explorer.data.reading.options import ColumnName, ReadOptions
from explorer.data.reading.roles import guess_coordinates, with_columns
from explorer.data.reading.table import Table
from explorer.data.work import is_work, load_work
from explorer.engine.arrays import Floats, Indices
from explorer.engine.errors import LimitError
from explorer.engine.runtime.limits import MAX_DIMENSIONS

_UNLIKE_EXTENTS = 50
_TOLERABLE_STRETCH = 1.05


class Reading(NamedTuple):
    points: PointSet
    options: ReadOptions  # with the columns that were guessed
    dropped: int
    merged: int
    sentinels: tuple[float, ...]  # suspected, and still among the points


def read_points(
    path: str | os.PathLike[str],
    x: ColumnName | None = None,
    y: ColumnName | None = None,
    value: ColumnName | None = None,
    **options: Any,
) -> PointSet:
    """Read a file of points, or saved work.

    Incomplete rows are dropped and repeated locations merged; the result's `notes` say so.

    Parameters
    ----------
    path : str or path-like
    x, y, value : str or int, optional
        A column's name, or its position from 0. None is guessed.
    **options
        `extra`, `gradients`, `missing`, `duplicates`, `coordinates`, `decimal`, `encoding` and
        `sheet`, as docs/files.md describes.

    Returns
    -------
    PointSet

    Raises
    ------
    FileError
        If the file cannot be read, or lacks the columns.
    ParameterError, LimitError
        For a bad option, or a file that is too large.

    Examples
    --------
    >>> with open("wells.csv", "w") as file:
    ...     print("x;y;depth", "0;0;1,5", "1;0;2,5", "0;1;4", sep="\\n", file=file)
    >>> read_points("wells.csv").values
    array([1.5, 2.5, 4. ])
    """
    chosen, content = ReadOptions(x, y, value, **options), file_content(path)
    if is_work(content):
        return load_work(content)[0]
    return to_points(read_table(content, Path(path).name, chosen), chosen).points


def file_content(path: str | os.PathLike[str]) -> bytes:
    try:
        size = os.stat(path).st_size
        require_file_size(size)
        with open(path, "rb") as file:
            return file.read(size or most_bytes() + 1)  # a pipe has no size
    except OSError as error:
        raise FileError(f"Cannot read {printable(str(path))}: {error.strerror}.") from error


def to_points(table: Table, given: ReadOptions) -> Reading:
    options = with_columns(table, given)
    axes = tuple(map(str, (options.x, options.y, *(options.extra or ()))))
    if len(axes) > MAX_DIMENSIONS:
        raise LimitError(f"{len(axes)} coordinates are more than the limit of {MAX_DIMENSIONS}.")
    used = (*axes, str(options.value), *map(str, options.gradients))
    notes = [_guess_note(table, given, options), *table.notes]
    columns, rows = _complete_rows(table, used, options.missing, notes)
    dropped = table.row_count - len(rows)
    sentinels = _note_sentinels(used, columns, notes)
    points = np.column_stack(columns[: len(axes)]) + 0.0  # -0.0 and 0.0 are one place

    kind = options.coordinates
    if kind == "auto":
        kind, note = guess_coordinates(table, axes[0], axes[1], points)
        notes.append(note)
    places = _one_name_a_place(points) if kind == "lonlat" else points
    first, measured, note = merge_repeats(
        places, np.column_stack(columns[len(axes) :]), options.duplicates
    )
    merged, points = len(points) - len(measured), points if first is None else points[first]
    rows = rows if first is None else rows[first]
    frame = choose_frame(points, kind)
    notes += [note, *_frame_notes(frame, points)]
    pointset = PointSet(
        points,
        np.ascontiguousarray(measured[:, 0]),
        table.name,
        axes,
        str(options.value),
        np.ascontiguousarray(measured[:, 1:]) if options.gradients else None,
        tuple(filter(None, notes)),
        frame,
        rows=rows + 1,
        row_names=_row_names(table, rows),
    )
    return Reading(pointset, options, dropped, merged, sentinels)


def to_targets(table: Table, like: PointSet, missing: tuple[float, ...] = ()) -> Floats:
    """Every row's coordinates, by the names that `like` has if possible; NaN where incomplete."""
    folded = {name.casefold() for name in table.numeric_columns if table.is_named(name)}
    names: tuple[Any, ...] = like.axis_names
    if not folded >= {name.casefold() for name in names}:
        guess = with_columns(table, ReadOptions(), needs_value=False)
        further = [name for name in table.numeric_columns if name not in (guess.x, guess.y)]
        names = (guess.x, guess.y, *(guess.extra or further))[: like.dimensions]
    if len(names) < like.dimensions:
        raise FileError(
            f"The targets need {like.dimensions} coordinates: {listed(like.axis_names)}."
        )
    targets = np.column_stack([table.numbers(table.find(name)) for name in names])
    targets[~is_present(targets, missing).all(axis=1)] = np.nan
    if isinstance(like.frame, LonLatFrame) and (np.abs(targets[:, :2]) > (360, 90)).any():
        raise FileError("The targets must be longitude and latitude in degrees, as the nodes are.")
    return targets


def _row_names(table: Table, rows: Indices) -> NDArray[np.object_] | None:
    """The first column of text in which most cells differ, as names do and categories do not."""
    for column in table.contents:
        first = column.cells.iloc[:200]
        if column.numbers is None and first.nunique() > len(first) / 2:
            return column.cells.iloc[rows].to_numpy(object)
    return None


def _guess_note(table: Table, given: ReadOptions, options: ReadOptions) -> str:
    roles = [role for role in ("x", "y", "value") if getattr(given, role) is None]
    guesses = [f"{role} is {quoted(getattr(options, role))}" for role in roles]
    if options.extra and given.extra is None:
        guesses.append(f"{listed(options.extra)} are coordinates too")  # type: ignore[arg-type]
    used = {options.x, options.y, options.value, *(options.extra or ()), *options.gradients}
    others = [name for name in table.numeric_columns if name not in used]
    more = f" Other columns of numbers: {listed(others, 5)}." if others else ""
    return f"Guessed that {', '.join(guesses)}.{more}" if guesses else ""


def _complete_rows(
    table: Table, used: tuple[str, ...], missing: tuple[float, ...], notes: list[str]
) -> tuple[list[Floats], Indices]:
    summaries = summary_labels(table)
    if summaries:
        notes.append(
            f"Left out the rows {listed(summaries)} at the end, as they sum up the others."
        )
    columns = [table.numbers(name)[: table.row_count - len(summaries)] for name in used]
    present = [is_present(column, missing) for column in columns]
    complete = np.logical_and.reduce(present)
    notes += [f"Column {quoted(n)} {table.column(n).note}." for n in used if table.column(n).note]
    dropped = int((~complete).sum())
    if not complete.any():
        raise FileError(f"No row has numbers in all of {listed(used)}. Choose other columns.")
    if dropped:
        gappy = [name for name, each in zip(used, present, strict=True) if not each.all()]
        words = list(dict.fromkeys(word for name in gappy for word in table.column(name).words))
        notes.append(
            f"Dropped {dropped:,} of {counted(len(complete), 'row')} for a missing number in "
            f"{listed(gappy)}."
            + (f" Cells such as {listed(words, 4)} count as missing." if words else "")
        )
        columns = [column[complete] for column in columns]
    return columns, np.flatnonzero(complete)


def _note_sentinels(
    used: tuple[str, ...], columns: list[Floats], notes: list[str]
) -> tuple[float, ...]:
    found = []
    for name, column in zip(used, columns, strict=True):
        for sentinel, count in suspected_sentinels(column).items():
            found.append(sentinel)
            notes.append(
                f"{quoted(name)} is {sentinel:g} in {counted(count, 'row')}, far from its other "
                f"numbers. If that means no data, name it as missing (--missing={sentinel:g})."
            )
    return tuple(dict.fromkeys(found))


def _one_name_a_place(points: Floats) -> Floats:
    """-180 and 180 are one meridian, and at a pole all longitudes meet."""
    places = points.copy()
    places[:, 0] = np.where(np.abs(points[:, 1]) == 90, 0.0, np.round(points[:, 0] % 360, 11) % 360)
    return places


def _frame_notes(frame: Frame, points: Floats) -> list[str]:
    if isinstance(frame, LonLatFrame):
        notes = [
            "Longitude and latitude are fitted in kilometres, in an equidistant projection about "
            f"({frame.longitude:.4g}, {frame.latitude:.4g})."
        ]
        reach = frame.reach_km(points)
        angle = min(reach / EARTH_RADIUS_KM, 3.1)
        if angle > math.sin(angle) * _TOLERABLE_STRETCH:
            notes.append(
                f"The area is too large for a plane: it reaches {reach:,.0f} km from its centre, "
                f"where distances are stretched by {angle / math.sin(angle) - 1:.0%}. "
                "Interpolate smaller regions apart."
            )
        return notes
    extents = [float(np.ptp(column)) for column in points.T]
    if frame.kind == "plane" and max(extents) > _UNLIKE_EXTENTS * min(extents) > 0:
        return [
            f"One axis is {max(extents) / min(extents):,.0f} times as long as another. If their "
            'units differ, set the coordinates to "rescale".'
        ]
    return ["Each axis is rescaled to run from 0 to 1."] if frame.kind == "rescale" else []
