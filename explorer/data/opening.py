"""Opening a file of points or of saved work from Python."""

import dataclasses
import os
from pathlib import Path
from typing import Any

from explorer.data.crs import with_crs
from explorer.data.errors import FileError, listed, quoted
from explorer.data.pointset import PointSet
from explorer.data.reading.formats.detect import read_table
from explorer.data.reading.options import ColumnName, ReadOptions
from explorer.data.reading.points import file_content, row_filter_text, to_points
from explorer.data.work import is_work, load_work


def read_points(
    path: str | os.PathLike[str],
    x: ColumnName | None = None,
    y: ColumnName | None = None,
    value: ColumnName | None = None,
    **options: Any,
) -> PointSet:
    """Read a file of points, or saved work.

    Incomplete rows are dropped and repeated locations merged; the result's `notes` say so.
    Two columns of numbers are read as points on a line: the position `x`, then the `value`.

    Parameters
    ----------
    path : str or path-like
    x, y, value : str or int, optional
        A column's name, or its position from 0. By default the column is guessed.
    **options
        `extra`, `gradients`, `missing`, `duplicates`, `coordinates`, `decimal`, `encoding`,
        `sheet`, `where`, `below_limit`, `strays`, `merge_within` and `crs`, as docs/files.md
        describes.

    Returns
    -------
    PointSet

    Raises
    ------
    FileError
        If the file cannot be read, lacks the columns, or is ambiguous about which to use.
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
        return with_options_for_work(load_work(content)[0], chosen)
    return to_points(read_table(content, Path(path).name, chosen), chosen).points


def with_options_for_work(points: PointSet, options: ReadOptions) -> PointSet:
    """Apply `crs` to saved work, and refuse options that would need the original table."""
    if points.dimensions == 1 and options.y is not None:
        raise FileError("This saved work holds points on a line, so it has no y column.")
    saved = [*zip("xy", points.axis_names, strict=False), ("value", points.value_name)]
    for role, name in saved:
        wanted = getattr(options, role)
        spellings = name.casefold(), name.casefold().rpartition(" (")[0]  # perhaps without its unit
        if isinstance(wanted, str) and not (wanted.isdecimal() or wanted.casefold() in spellings):
            raise FileError(
                f"This saved work has {quoted(name)} as its {role}, and holds no other columns. "
                f"To use {quoted(wanted)}, open the original file."
            )
    if options.where and row_filter_text(options.where) != points.row_filter:
        raise FileError("The rows of saved work cannot be filtered. Open the original file.")
    names = ("extra", "missing", "coordinates", "below_limit", "strays", "merge_within")
    if unused := [name for name in names if getattr(options, name) != getattr(ReadOptions, name)]:
        note = f"These options were ignored, because the file is saved work: {listed(unused)}."
        points = dataclasses.replace(points, notes=(*points.notes, note))
    return with_crs(points, options.crs)
