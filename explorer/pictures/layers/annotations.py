"""Text on a map, and the scale bar and north arrow of a figure."""

import math
from collections.abc import Sequence

import numpy as np

from explorer.data.crs import parse_crs
from explorer.data.reading.names import axis_of
from explorer.engine.arrays import Floats
from explorer.pictures.layers import styles
from explorer.pictures.picture import Labels, Layer, Paths, Polygon
from explorer.study.box import Box
from explorer.study.caching import shared
from explorer.study.inputs.window import Window

_BREAK = np.full((1, 2), np.nan)
_LETTER_WIDTH, _LINE_HEIGHT = 6.6, 13  # in pixels, as are the next three
_MARGIN = 8
_ARROW_ROOM = 24, 42
_SMALLEST_MAP = 110
_ARROW = np.array([[0, 11], [-5.5, -11], [0, -6], [5.5, -11]])
_UNITS = {"metre": "m", "kilometre": "km", "foot": "ft", "US survey foot": "US ft"}


def text_layers(window: Window, places: Floats, texts: Sequence[str], name: str) -> list[Layer]:
    """Write texts on light backings, so that they can be read on any colour."""
    if not texts:
        return []
    boxes = [
        _box_around(window, place, _LETTER_WIDTH * len(text) + 3, _LINE_HEIGHT)
        for place, text in zip(places, texts, strict=True)
    ]
    backings = np.concatenate([part for box in boxes for part in (box.outline, _BREAK)])[:-1]
    return [
        Polygon("backing", backings, styles.TEXT_BACKING),
        Labels(name, places, styles.MAP_TEXT, texts),
    ]


def scale_bar_and_arrow(window: Window) -> list[Layer]:
    """Return what a printed map of projected data needs, in the corners with the fewest nodes."""
    plane, points = window.slice, window.slice.source.points
    crs = window.crs or points.crs
    if not _is_projected(window, crs) or min(window.screen[:2]) < _SMALLEST_MAP:
        return []
    if plane.globe:
        return _scale_bar(window, "km")
    if not crs:
        return _scale_bar(window, "map units")
    unit = parse_crs(crs).axis_info[0].unit_name
    return _scale_bar(window, _UNITS.get(unit, unit)) + _north_arrow(window, crs)


def _is_projected(window: Window, crs: str | None) -> bool:
    """Return True if the map is a plan view, on which a length means the same everywhere."""
    plane, points = window.slice, window.slice.source.points
    if plane.axes != (0, 1) or plane.aspect != 1 or plane.in_degrees or plane.is_flipped:
        return False
    if plane.globe:
        return not plane.globe.stretch_warning(points.points)
    if crs:
        return points.frame.kind == "plane" and parse_crs(crs).is_projected
    axes = [axis_of(name) for name in points.axis_names[:2]]
    # Without a reference system, only the columns' names and size tell that this is a survey.
    is_survey = all(axis and not axis.degrees for axis in axes) and plane.source.extent > 10
    return is_survey and points.frame.kind == "plane" and not plane.source.is_made_up


def _scale_bar(window: Window, unit: str) -> list[Layer]:
    rough = window.box.width / 3.5
    power = 10.0 ** math.floor(math.log10(rough))
    length = max(k * power for k in (1, 2, 5) if k == 1 or k * power <= rough)
    text = f"{length / 1000:,g} km" if unit == "m" and length >= 1000 else f"{length:,.10g} {unit}"
    width = max(length / window.pixel, _LETTER_WIDTH * len(text)) + 10
    room = _emptiest_corner(window, width, 27, at_top=False)
    (x, y), tick = room.at(0.5, 0.2), 4 * window.pixel
    left, right = x - length / 2, x + length / 2
    bar = np.array([[left, y + tick], [left, y], [right, y], [right, y + tick]])
    return [
        Polygon("backing", room.outline, styles.TEXT_BACKING),
        Paths("scale-bar", bar, styles.SCALE_BAR),
        Labels("scale-text", np.array([room.at(0.5, 0.66)]), styles.MAP_TEXT, [text]),
    ]


def _north_arrow(window: Window, crs: str) -> list[Layer]:
    room = _emptiest_corner(window, *_ARROW_ROOM, at_top=True)
    east, north = _direction_of_north(crs, window.box.at(0.5, 0.5))
    if not np.isfinite(east):
        return []
    arrow = _ARROW @ np.array([[north, -east], [east, north]]) * window.pixel + room.at(0.5, 0.33)
    return [
        Polygon("backing", room.outline, styles.TEXT_BACKING),
        Polygon("north-arrow", arrow, styles.NORTH_ARROW),
        Labels("north-text", np.array([room.at(0.5, 0.8)]), styles.MAP_TEXT, ["N"]),
    ]


@shared
def _direction_of_north(crs: str, place: tuple[float, float]) -> tuple[float, float]:
    """Return the unit vector towards true north, which can differ from the grid's north."""
    from pyproj import Transformer  # slow to import

    projected = parse_crs(crs)
    to_degrees = Transformer.from_crs(projected, projected.geodetic_crs, always_xy=True)
    longitude, latitude = to_degrees.transform(*place)
    x, y = to_degrees.transform(longitude, latitude + 1e-4, direction="INVERSE")
    east, north = x - place[0], y - place[1]
    length = math.hypot(east, north)
    return (east / length, north / length) if 0 < length < math.inf else (math.nan, math.nan)


def _emptiest_corner(window: Window, width: float, height: float, at_top: bool) -> Box:
    """Return a box of so many pixels in the left or right corner, whichever covers fewer nodes."""
    box, inward = window.box, (np.array([width, height]) / 2 + _MARGIN) * window.pixel_sides
    y = box.top - inward[1] if at_top else box.bottom + inward[1]
    corners = [
        _box_around(window, np.array([x, y]), width, height)
        for x in (box.right - inward[0], box.left + inward[0])
    ]
    return min(corners, key=lambda each: each.scaled(1.5).contains(window.slice.places).sum())


def _box_around(window: Window, place: Floats, width: float, height: float) -> Box:
    return Box.around(place[None]).resized(*(np.array([width, height]) * window.pixel_sides))
