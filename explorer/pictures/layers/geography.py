"""A site's boundary and, for data in longitude and latitude, coasts, borders and a graticule."""

from typing import NamedTuple

import numpy as np

from explorer.data.examples import world_outlines
from explorer.data.frames import LonLatFrame
from explorer.engine.arrays import Floats
from explorer.pictures.layers.styles import BOUNDARY, COAST
from explorer.pictures.picture import Paths, Ticks
from explorer.pictures.wording import degrees
from explorer.study.box import Box, Pixels
from explorer.study.caching import shared
from explorer.study.inputs.slice import Slice
from explorer.study.inputs.window import Window

_STEPS = (*(k * 10.0**e for e in range(-6, 1) for k in (1, 2, 5)), 10, 20, 30)
_LEAST_KM_FOR_COASTS = 120  # In a smaller window, the outlines' errors of a few km would show.
_LONGEST_SEGMENT_KM = 2500  # A longer segment has jumped across the rim of the projection.
_RIM_KM = 19_000
_LABEL_PIXELS = 62
_BREAK = np.full((1, 2), np.nan)


def coast_layers(window: Window) -> list[Paths]:
    return [Paths("geography", _coasts_in_view(window), style) for style in COAST]


def boundary_layers(window: Window) -> list[Paths]:
    if window.slice.boundary is None:
        return []
    outline = _thinned(window, window.slice.boundary)
    return [Paths("boundary", outline, style) for style in BOUNDARY]


def _projected(globe: LonLatFrame, path: Floats) -> Floats:
    places, known = np.full(path.shape, np.nan), np.isfinite(path[:, 0])
    places[known] = globe.to_plane(path[known])
    places[1:][np.hypot(*np.diff(places, axis=0).T) > _LONGEST_SEGMENT_KM] = np.nan
    return places


@shared
def _all_coasts(plane: Slice) -> Floats:
    assert plane.globe
    places = plane.on_map(_projected(plane.globe, world_outlines()))
    if plane.in_degrees:
        places[1:][np.abs(np.diff(places[:, 0])) > 180] = np.nan
    return places


@shared
def _coasts_in_view(window: Window) -> Floats:
    box, km_per_unit = window.box, 111 if window.slice.in_degrees else 1
    if max(box.width, box.height) * km_per_unit < _LEAST_KM_FOR_COASTS:
        return np.empty((0, 2))
    path = _all_coasts(window.slice)
    near = box.scaled(1.3).contains(path)
    near[1:-1] |= near[:-2] | near[2:]  # A straight border's next corner may be far away.
    return _thinned(window, np.where(near[:, None], path, np.nan))


def _thinned(window: Window, path: Floats) -> Floats:
    """Return the path with about one corner per pixel, and with no repeated breaks."""
    cells = np.round(path / (1.5 * window.pixel / window.sharpness))
    gaps = np.isnan(cells[:, 0])
    new = np.append(True, (cells[1:] != cells[:-1]).any(axis=1) & ~(gaps[1:] & gaps[:-1]))
    return path[new]


class Graticule(NamedTuple):
    lines: Floats
    ticks: tuple[Ticks, Ticks]
    labels: list[tuple[str, Floats]]  # for maps whose edges the lines do not reach


@shared
def graticule(globe: LonLatFrame, window: Box, pixel: float) -> Graticule:
    """Return meridians and parallels at round degrees, and their ticks on the window's edges."""
    places = Pixels(window.scaled(1.1), 16, 16).places()
    places = places[np.hypot(*places.T) < _RIM_KM]
    if len(places) < 2:
        return Graticule(_BREAK, ({}, {}), [])
    longitudes, latitudes = globe.from_plane(places).T
    middle = np.degrees(np.angle(np.exp(1j * np.radians(longitudes)).mean()))
    longitudes = (longitudes - middle + 180) % 360 + middle - 180
    for pole in (-90.0, 90.0):
        if window.contains(globe.to_plane(np.array([[0.0, pole]])))[0]:
            longitudes, latitudes = np.array([-180.0, 180.0]), np.append(latitudes, pole)
    wanted = max(2.5, min(window.width, window.height) / pixel / 90)
    lines: list[Floats] = []
    ticks: tuple[Ticks, Ticks] = ({}, {})
    labels: list[tuple[str, Floats]] = []
    for axis, (own, other) in enumerate([(longitudes, latitudes), (latitudes, longitudes)]):
        step = next((each for each in _STEPS if np.ptp(own) / each < 1.8 * wanted), _STEPS[-1])
        along = np.linspace(other.min(), other.max(), 49)
        for value in np.arange(np.ceil(own.min() / step), np.floor(own.max() / step) + 1) * step:
            fixed = np.full(len(along), value)
            line = _projected(globe, np.column_stack((along, fixed) if axis else (fixed, along)))
            lines += [line, _BREAK]
            at = _crossing(line, axis, window)
            if at is not None and all(abs(at - k) > _LABEL_PIXELS * pixel for k in ticks[axis]):
                ticks[axis][at] = degrees(value, axis)
            place = _label_place(
                line, window, [at for _, at in labels], _LABEL_PIXELS * pixel * 0.6
            )
            if place is not None:
                labels.append((degrees(value, axis), place))
    return Graticule(np.concatenate([_BREAK, *lines]), ticks, labels)


def _label_place(line: Floats, window: Box, taken: list[Floats], room: float) -> Floats | None:
    """Return the middle of a line, if it is in view and has room between the other labels."""
    place = line[len(line) // 2]
    is_free = all(np.hypot(*(place - other)) > room for other in taken)
    return place if is_free and window.scaled(0.92).contains(place[None])[0] else None


def _crossing(line: Floats, axis: int, window: Box) -> float | None:
    """Return where a line first crosses the bottom edge (axis 0) or the left edge (axis 1)."""
    beyond, along = line[:, 1 - axis] - (window.left if axis else window.bottom), line[:, axis]
    low, high = window[2:] if axis else window[:2]
    for k in np.flatnonzero(beyond[:-1] * beyond[1:] < 0):
        at = float(along[k] + (along[k + 1] - along[k]) * beyond[k] / (beyond[k] - beyond[k + 1]))
        if low + 0.03 * (high - low) < at < high - 0.03 * (high - low):
            return at
    return None
