"""The decision whether x and y are degrees or lengths, with notes on what follows from it."""

import numpy as np

from explorer.data.crs import parse_crs
from explorer.data.errors import FileError, quoted
from explorer.data.frames import Frame, LonLatFrame, degrees_refusal
from explorer.data.reading.names import FROM_FORMAT, WEAK_HINT, axis_of
from explorer.data.reading.notes import Notes
from explorer.data.reading.options import SuggestedOptions
from explorer.data.reading.table import Table
from explorer.engine.arrays import Floats

_MAX_ASPECT_RATIO = 50


def stated_crs(table: Table, axes: tuple[str, ...], points: Floats, notes: Notes) -> str | None:
    """Return the file's coordinate reference system if it applies to the chosen columns."""
    own = [name for name in table.columns if table.column(name).axis] or axes[:2]
    if len(axes) == 1 or not table.crs or not set(axes[:2]) <= set(own):
        return None
    crs, axis = parse_crs(table.crs), table.axis(axes[0])
    if not crs.is_geographic:
        return None if axis and axis.degrees else table.crs
    if refusal := degrees_refusal(points):
        notes.add(
            f"The file's reference system, {quoted(crs.name)}, was ignored, because it is in "
            f"degrees and the coordinates are not: {refusal}."
        )
    return None if refusal else table.crs


def frame_kind(
    table: Table, axes: tuple[str, ...], points: Floats, wanted: str, crs: str | None, notes: Notes
) -> str:
    """Return the kind of coordinates: "plane", "lonlat" or "rescale".

    If `wanted` is "auto", the kind is "lonlat" when the numbers can be degrees and the names or the
    reference system say that they are. Otherwise it is "plane".
    """
    if len(axes) == 1 and wanted == "lonlat":
        raise FileError("Longitude and latitude need two columns, but these points lie on a line.")
    if wanted != "auto":
        return wanted
    if len(axes) == 1:
        return "plane"
    x, y = table.axis(axes[0]), table.axis(axes[1])
    named = all(axis and axis.degrees and axis.number == k for k, axis in enumerate((x, y)))
    refusal = degrees_refusal(points)
    if not refusal and (named or (crs and parse_crs(crs).is_geographic)):
        return "lonlat"
    if named and x and x.certainty > WEAK_HINT:
        notes.add(f"The columns are named longitude and latitude, but are not degrees: {refusal}.")
        return "plane"
    is_placed_by_the_file = bool(crs and x and x.number == 0 and x.certainty == FROM_FORMAT)
    if not is_placed_by_the_file and (doubt := _doubt_about_order(axes[0], points)):
        notes.add(
            f"{doubt} If so, swap them (--x {quoted(axes[1])} --y {quoted(axes[0])}).",
            SuggestedOptions("Swap x and y", {"x": axes[1], "y": axes[0]}),
        )
    if not (refusal or crs) and _may_be_degrees(points):
        notes.add('If x and y are longitude and latitude, set the coordinates to "lonlat".')
    return "plane"


def _may_be_degrees(points: Floats) -> bool:
    """Return True if the numbers have fractions and one axis stays more than 10 away from 0."""
    return bool((points[:1000, :2] % 1).any() and np.abs(points[:, :2]).min(axis=0).max() > 10)


def _doubt_about_order(x: str, points: Floats) -> str:
    """Return a sentence if the numbers suggest that x and y are swapped, and otherwise ""."""
    sizes = np.abs(points[:1000, :2])
    across, up = np.median(sizes, axis=0)
    if 1e6 < across < 1e7 and 1e5 < up < 1e6:  # as in UTM and most national grids
        return "The northing seems to come before the easting."
    widest, highest = np.quantile(sizes, 0.9, axis=0)
    is_global = widest < 90 < highest <= 180 and (points[:1000, :2] < -10).any(axis=0).all()
    is_in_europe = sizes[:, 0].min() > 35 and widest < 71 and highest < 30
    suits = 10 < across < 90 < up < 180 or is_global or is_in_europe
    if not axis_of(x) and suits and (sizes % 1).any():
        return "The latitude may come before the longitude."
    return ""


def note_frame(frame: Frame, axes: tuple[str, ...], points: Floats, notes: Notes) -> None:
    """Add notes on how the coordinates were converted, and on axes whose units may differ."""
    if isinstance(frame, LonLatFrame):
        notes.add(
            "Longitude and latitude were converted to kilometres on a flat map (an equidistant "
            f"projection) centred at ({frame.longitude:.4g}, {frame.latitude:.4g})."
        )
        if len(axes) > 2:
            notes.add(
                f"One unit of {quoted(axes[2])} counts as much as one kilometre on the map. To "
                'give each axis the same weight, set the coordinates to "rescale".'
            )
        if warning := frame.stretch_warning(points):
            notes.add(warning)
    elif frame.kind == "rescale":
        notes.add("Each axis is rescaled to run from 0 to 1.")
    else:
        extents = [float(np.ptp(column)) for column in points.T]
        if max(extents) > _MAX_ASPECT_RATIO * min(extents) > 0:
            notes.add(
                f"One axis is {max(extents) / min(extents):,.0f} times as long as another. If "
                'their units differ, set the coordinates to "rescale".'
            )
