"""Coasts, borders and a graticule, for data in longitude and latitude."""

from collections.abc import Callable
from functools import wraps

import numpy as np

from explorer.data.examples import world_outlines
from explorer.data.frames import LonLatFrame
from explorer.engine.arrays import Floats
from explorer.pictures.picture import GREY, Picture, Stroke, Ticks
from explorer.pictures.wording import degrees
from explorer.study.box import Box, Pixels
from explorer.study.scene import Scene

_STEPS = (*(k * 10.0**e for e in range(-6, 1) for k in (1, 2, 5)), 10, 20, 30)
_LEAST_KM_FOR_COASTS = 120  # across the window; the outlines are right to a few kilometres
_LONGEST_SEGMENT_KM = 2500  # longer ones leap across the rim of the projection
_RIM_KM = 19_000
_LABEL_PIXELS = 62
_BREAK = np.full((1, 2), np.nan)


def with_geography(paint: Callable[[Scene], Picture]) -> Callable[[Scene], Picture]:
    @wraps(paint)
    def painter(scene: Scene) -> Picture:
        return add_geography(paint(scene), scene)

    return painter


def add_geography(picture: Picture, scene: Scene) -> Picture:
    if not (globe := scene.globe):
        return picture
    key = scene.window, scene.screen
    if not scene.in_degrees:
        lines, picture.ticks = scene.shared(
            "graticule", key, lambda: graticule(globe, scene.window, scene.pixel)
        )
        picture.geography.append(Stroke(lines, GREY, 0.6, 0.5))
    coasts = scene.shared("coasts", key, lambda: _coasts(scene, globe))
    # A light line under a dark one reads on every colour, and in both themes.
    picture.geography += [Stroke(coasts, "#ffffff", 1.6, 0.5), Stroke(coasts, "#23262b", 0.7, 0.85)]
    return picture


def _projected(globe: LonLatFrame, path: Floats) -> Floats:
    places, known = np.full(path.shape, np.nan), np.isfinite(path[:, 0])
    places[known] = globe.to_plane(path[known])
    places[1:][np.hypot(*np.diff(places, axis=0).T) > _LONGEST_SEGMENT_KM] = np.nan
    return places


def _coasts(scene: Scene, globe: LonLatFrame) -> Floats:
    def project() -> Floats:
        places = scene.on_map(_projected(globe, world_outlines()))
        if scene.in_degrees:
            places[1:][np.abs(np.diff(places[:, 0])) > 180] = np.nan
        return places

    window = scene.window
    if max(window.width, window.height) * (111 if scene.in_degrees else 1) < _LEAST_KM_FOR_COASTS:
        return np.empty((0, 2))
    path = scene.shared("projected coasts", (), project)
    near = window.scaled(1.3).contains(path)
    near[1:-1] |= near[:-2] | near[2:]  # a straight border's next corner may be far off
    cells = np.round(np.where(near[:, None], path, np.nan) / (1.5 * scene.pixel / scene.sharpness))
    gaps = np.isnan(cells[:, 0])
    new = np.append(True, (cells[1:] != cells[:-1]).any(axis=1) & ~(gaps[1:] & gaps[:-1]))
    return np.where(gaps[new, None], np.nan, path[new])


def graticule(globe: LonLatFrame, window: Box, pixel: float) -> tuple[Floats, tuple[Ticks, Ticks]]:
    """Meridians and parallels at round degrees, and where they cross the bottom and left edges."""
    places = Pixels(window.scaled(1.1), 16, 16).places()
    places = places[np.hypot(*places.T) < _RIM_KM]
    if len(places) < 2:
        return _BREAK, ({}, {})
    longitudes, latitudes = globe.from_plane(places).T
    middle = np.degrees(np.angle(np.exp(1j * np.radians(longitudes)).mean()))
    longitudes = (longitudes - middle + 180) % 360 + middle - 180
    for pole in (-90.0, 90.0):
        if window.contains(globe.to_plane(np.array([[0.0, pole]])))[0]:
            longitudes, latitudes = np.array([-180.0, 180.0]), np.append(latitudes, pole)
    wanted = max(2.5, min(window.width, window.height) / pixel / 90)
    lines: list[Floats] = []
    ticks: tuple[Ticks, Ticks] = ({}, {})
    for axis, (own, other) in enumerate([(longitudes, latitudes), (latitudes, longitudes)]):
        step = next((each for each in _STEPS if np.ptp(own) / each < 1.8 * wanted), _STEPS[-1])
        along = np.linspace(other.min(), other.max(), 49)
        for value in np.arange(np.ceil(own.min() / step), np.floor(own.max() / step) + 1) * step:
            line = np.column_stack([np.full(len(along), value), along][:: 1 - 2 * axis])
            lines += [line := _projected(globe, line), _BREAK]
            at = _crossing(line, axis, window)
            if at is not None and all(abs(at - k) > _LABEL_PIXELS * pixel for k in ticks[axis]):
                ticks[axis][at] = degrees(value, axis)
    return np.concatenate([_BREAK, *lines]), ticks


def _crossing(line: Floats, axis: int, window: Box) -> float | None:
    """Where along the bottom edge (axis 0) or the left one a line first crosses it."""
    beyond, along = line[:, 1 - axis] - (window.left if axis else window.bottom), line[:, axis]
    low, high = window[2:] if axis else window[:2]
    for k in np.flatnonzero(beyond[:-1] * beyond[1:] < 0):
        at = float(along[k] + (along[k + 1] - along[k]) * beyond[k] / (beyond[k] - beyond[k + 1]))
        if low + 0.03 * (high - low) < at < high - 0.03 * (high - low):
            return at
    return None
