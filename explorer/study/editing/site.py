"""Giving the data a boundary or validation points, and taking them away again."""

from contextlib import suppress

from explorer.data.crs import with_crs
from explorer.data.opening import boundary_in
from explorer.data.pointset import PointSet
from explorer.data.site.validation import ValidationFile
from explorer.engine.errors import InputError
from explorer.study.source import Source


def placed_points(source: Source, crs: str) -> PointSet:
    """Return the points with the reference system that was typed on the page, if one was."""
    if source.dimensions == 1:  # A reference system may be left over from earlier points.
        return source.points
    return with_crs(source.points, crs)


def with_boundary(source: Source, crs: str, name: str, content: bytes) -> Source:
    boundary = boundary_in(content, name)
    boundary.require_suits(placed_points(source, crs))
    return source.changed(boundary=boundary)


def with_validation(source: Source, crs: str, name: str, content: bytes) -> Source:
    file = ValidationFile.read(content, name, source.points, source.read_options)
    changed = source.changed(validation=file)
    validation_points(changed, crs)  # This raises if the file does not suit the data.
    return changed


def validation_points(source: Source, crs: str) -> PointSet:
    if source.validation is None:
        raise InputError("There are no validation points. Open a file of them first.")
    columns = source.table.columns if source.table else ()
    return source.validation.points_for(placed_points(source, crs), source.read_options, columns)


def with_boundary_of(earlier: Source | None, source: Source) -> Source:
    """Give new data the earlier data's boundary if it suits them, as for a repeated survey."""
    if earlier and earlier.boundary and not source.boundary:
        with suppress(InputError):
            earlier.boundary.require_suits(source.points)
            return source.changed(boundary=earlier.boundary)
    return source
