"""Noticing values that must not be averaged: angles that wrap around, and class codes."""

import re
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from explorer.data.errors import quoted
from explorer.data.pointset import PointSet
from explorer.engine.arrays import Floats

_FEWEST_NODES, _MOST_EXAMINED, _NEIGHBOURS = 8, 2000, 3
_MOST_CLASSES = 25
_ANGLE_NAME = re.compile(
    r"direc|azimut|bearing|heading|aspect|strike|richtung|(?<![a-z])(w?dir|wd|drct)(?![a-z])", re.I
)
_CLASS_NAME = re.compile(
    r"class|categor|land.?(use|cover)|litho|facies|(?<![a-z])(code|type|soil|zone)(?![a-z])", re.I
)


class ValueWarning(NamedTuple):
    text: str
    is_categorical: bool = False


def find_value_warning(points: PointSet) -> ValueWarning | None:
    """Return a warning if the values look like angles that wrap around, or like class codes."""
    if len(points.values) < _FEWEST_NODES:
        return None
    name, values = points.value_name, points.values
    periods = [each for each in (2 * np.pi, 360.0) if _fills_a_turn(values, each)]
    is_whole = bool((values[:_MOST_EXAMINED] % 1 == 0).all())
    codes = np.unique(values) if is_whole else np.empty(0)
    may_be_codes = 2 <= len(codes) <= min(_MOST_CLASSES, len(values) / 3)
    if not (periods or may_be_codes):
        return None

    own, neighbours = _values_of_neighbours(points)
    is_named_angle = bool(_ANGLE_NAME.search(name))
    may_wrap = periods and (is_named_angle or not may_be_codes)
    if may_wrap and _wraps(own, neighbours, periods[0], is_named_angle):
        return ValueWarning(
            f"The values of {quoted(name)} look like angles that wrap around. Interpolating them "
            "gives wrong directions, because 350° and 10° average to 180°. Interpolate their sine "
            "and cosine separately, and combine the two results with arctan2."
        )
    if may_be_codes and (_CLASS_NAME.search(name) or _are_unordered(own, neighbours, codes)):
        return ValueWarning(
            f"The values of {quoted(name)} look like {len(codes)} class codes, and a value between "
            "two codes means nothing. Use the nearest node instead: the Classic method with one "
            "neighbour (--method classic --neighbors 1).",
            is_categorical=True,
        )
    return None


def _fills_a_turn(values: Floats, period: float) -> bool:
    """Return True if the values span most of 0 to `period`, or of the same range about zero."""
    low, high, slack = values.min(), values.max(), 1.001
    fits = (low >= 0 and high <= slack * period) or max(-low, high) <= slack * period / 2
    return bool(fits and high - low > 0.75 * period)


def _values_of_neighbours(points: PointSet) -> tuple[Floats, Floats]:
    """Return the values at both ends of many pairs of neighbouring nodes."""
    plane = points.plane_points
    some = np.arange(len(plane))[:: len(plane) // _MOST_EXAMINED + 1]
    nearest = cKDTree(plane, balanced_tree=False).query(plane[some], _NEIGHBOURS + 1)[1][:, 1:]
    return np.repeat(points.values[some], _NEIGHBOURS), points.values[nearest.ravel()]


def _wraps(own: Floats, neighbours: Floats, period: float, is_named_angle: bool) -> bool:
    """Return True if neighbours are much more alike on a circle than on a line."""
    on_line = np.abs(own - neighbours)
    on_circle = np.minimum(on_line, np.abs(period - on_line))
    jumps = on_line > 0.75 * period
    if is_named_angle:
        return bool((on_line > period / 2).any())
    # One or two spikes among small values jump too, but always from the same high value.
    high_ends = np.unique(np.maximum(own, neighbours)[jumps])
    return len(high_ends) >= 3 and np.mean(on_circle**2) < 0.25 * np.mean(on_line**2)


def _are_unordered(own: Floats, neighbours: Floats, codes: Floats) -> bool:
    """Return True for patches of one value that border on any other, not just the next one."""
    steps = np.abs(np.searchsorted(codes, own) - np.searchsorted(codes, neighbours))
    if np.mean(steps == 0) < 0.5 or not steps.any():
        return False
    if len(codes) <= 3:
        return True
    # Counts and rainfall are mostly zero, and that makes their neighbours equal as well.
    is_mostly_zero = codes[0] == 0 and np.mean(own == 0) > 0.5
    return not is_mostly_zero and bool(np.mean(steps[steps > 0] > 1) > 0.3)
