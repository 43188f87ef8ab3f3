"""Numbers that stand for "no data": those that always do, and those that only seem to."""

import re

import numpy as np

from explorer.engine.arrays import Floats

_FILLS = (1e20, 1e21)  # fill values of climate models and GSLIB, unless all the data are so large
_NO_DATA = 1e30  # GSLIB writes 1e31, Surfer 1.70141e38 and NetCDF 9.97e36
_COMMON = (-9.0, -99.0, -99.9, -99.99, -999.0, -999.25, -999.9, -999.99, -9999.0, -9999.9,
           -99999.0, -999999.0, -32767.0, -32768.0, 99.0, 999.0, 999.9, 9999.0, 9999.9, 99999.0,
           32767.0, 65535.0)  # fmt: skip
# Agencies make up further markers from runs of one digit, such as -998.8888, -9998 and -777.7.
_DIGITS = re.compile("9{2,}8*|98{3,}|9{3,}[0-9]|8{3,}|7{3,}|6{3,}")
_MOST_AT_AN_END, _SAMPLE, _NEIGHBOURS = 5, 5000, 5


def is_marker(numbers: Floats, marker: float) -> np.ndarray:
    """Flag the numbers that equal `marker`, also in single precision (-999.9 is -999.900024)."""
    single = float(np.float32(marker)) if abs(marker) < _NO_DATA else marker
    return (numbers == marker) | (np.abs(numbers - single) <= 1e-8 * abs(single))


def is_present(numbers: Floats, missing: tuple[float, ...]) -> np.ndarray:
    """Flag the numbers that are data: not NaN, not a fill value and not listed in `missing`."""
    sizes = np.abs(numbers)
    present = sizes < _NO_DATA
    if ((sizes > 1e19) & present).any():
        fills = np.logical_or.reduce([is_marker(sizes, fill) for fill in _FILLS])
        present &= ~(fills & (sizes[present & ~fills].max(initial=0) < 1e15))
    for marker in missing:
        present &= ~is_marker(numbers, marker)
    return present


def suspected_markers(numbers: Floats) -> dict[float, int]:
    """Return the numbers such as -9999 that seem to mean "no data", each with its count."""
    if not len(numbers):
        return {}
    found = _at_the_ends(numbers) + _frequent(numbers)
    return {marker: int(is_marker(numbers, marker).sum()) for marker in sorted(set(found))}


def without_markers(numbers: Floats) -> Floats:
    for marker in suspected_markers(numbers):
        numbers = numbers[~is_marker(numbers, marker)]
    return numbers


def _as_marker(number: float) -> float | None:
    """Return the "no data" marker that the number looks like, ignoring round-off, or None."""
    for written in (f"{number:.12g}", str(np.float32(np.clip(number, -1e30, 1e30)))):
        marker = float(written)
        digits = f"{abs(marker):.12g}".replace(".", "")
        is_like_one = marker in _COMMON or (abs(marker) > 88 and _DIGITS.fullmatch(digits))
        if is_like_one and is_marker(np.array(number), marker):
            return marker
    return None


def _at_the_ends(numbers: Floats) -> list[float]:
    """Return the markers that a gap separates from the lowest or the highest other numbers."""
    counts, others = {}, numbers
    for end in (np.min, np.max):
        for _ in range(_MOST_AT_AN_END):
            if not len(others) or (marker := _as_marker(float(end(others)))) is None:
                break
            hits = is_marker(others, marker)
            counts[marker], others = int(hits.sum()), others[~hits]
    if not counts or not len(others):
        return []
    low, high = others.min(), others.max()
    steps = np.diff(np.unique(others[:: len(others) // _SAMPLE + 1]))

    def is_apart(marker: float) -> bool:
        gap = max(low - marker, marker - high)
        if marker in _COMMON and (gap > 0.25 * (high - low) or marker < -9 < 0 <= low):
            return True
        # Heights span so much that -999 is not far from them, but nothing lies in between.
        is_telling = counts[marker] > 1 or (marker in _COMMON and abs(marker) >= 999)
        near = steps[: 2 * _NEIGHBOURS] if marker < low else steps[-2 * _NEIGHBOURS :]
        is_beyond = len(near) > _NEIGHBOURS and gap > 4 * np.median(near)
        return is_telling and bool(is_beyond or marker < -9 < 0 <= low)

    return list(filter(is_apart, counts))


def _frequent(numbers: Floats) -> list[float]:
    """Return the markers that lie among the real numbers, but repeat far more often than those."""
    levels, counts = np.unique(numbers[:: len(numbers) // _SAMPLE + 1], return_counts=True)
    if len(levels) <= 2 * _NEIGHBOURS:
        return []
    # A humidity of 99 is frequent and real.
    repeated = np.flatnonzero((counts >= 3) & ((levels < -88) | (levels > 990)))
    found = []
    for k in repeated[np.argsort(-counts[repeated])[:20]]:
        around = np.delete(
            counts[max(k - _NEIGHBOURS, 0) : k + _NEIGHBOURS + 1], min(k, _NEIGHBOURS)
        )
        if counts[k] >= 3 * around.max() and (marker := _as_marker(float(levels[k]))):
            found.append(marker)
    return found
