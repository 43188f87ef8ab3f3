"""Chebyshev series on a rectangle, which approximate what distant tuples add to Σ w P and Σ w."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from explorer.engine.arrays import Floats
from explorer.engine.runtime.jit import inlined, inner
from explorer.engine.runtime.lanes import LANES, Lanes, broadcast, load, store

ORDERS = (5, 8, 11, 13, 16)  # points per side; their squares nearly fill whole blocks
HIGHEST = ORDERS[-1]
STEPS_AN_OCTAVE = 4
# A weight's error moves the surface S in proportion to |P - S|, which is small for a tuple with
# most of the weight, so at most a quarter of the error shows. Less than half of that remains,
# because few tuples lie both in the worst direction and at the low end of their gap step.
_ERROR_FACTOR = 1 / 10
GAP_STEPS = 40  # the number of tabulated gaps between tuple and box, from half its width up


def _points(order: int) -> Floats:
    return np.cos(np.pi * (np.arange(order) + 0.5) / order)


def _padded_tables() -> tuple[Floats, Floats]:
    points, transforms = np.zeros((len(ORDERS), HIGHEST)), np.zeros((len(ORDERS), HIGHEST, HIGHEST))
    for tier, order in enumerate(ORDERS):
        points[tier, :order] = _points(order)
        vandermonde = chebyshev.chebvander(_points(order), order - 1)
        transforms[tier, :order, :order] = np.linalg.inv(vandermonde)
    return points, transforms


_POINTS, _TRANSFORMS = _padded_tables()
# The numerator's and the denominator's series lie side by side, in rows of 16 + 16.
RUNS_A_ROW = 2 * HIGHEST // LANES
_SIDE_BY_SIDE = np.einsum("tjk,ab->tkabj", _TRANSFORMS, np.eye(2)).copy()


class SeriesErrors(NamedTuple):
    """Tables of log2 of a series' error for one tuple, indexed by gap step and order."""

    of_largest: Floats  # relative to the tuple's largest weight in the box
    of_own: Floats  # relative to the tuple's weight at the same place


@lru_cache(maxsize=256)
def series_errors(steepness: float) -> SeriesErrors:
    """Measure the error of interpolating distance ** -steepness, for a node in line or beside."""
    gaps = 2.0 ** (np.arange(GAP_STEPS) / STEPS_AN_OCTAVE)

    def weights(along: Floats) -> Floats:
        offsets = along[:, None]
        ratios = [
            1 + (1 - offsets) / gaps,
            *(np.hypot(1, (offsets - at) / gaps) for at in (0, 0.7)),
        ]
        return np.array(ratios) ** -steepness

    checked = np.cos(np.linspace(0, np.pi, 65))
    exact = weights(checked)
    errors = np.empty((len(ORDERS), *exact.shape))
    for tier, order in enumerate(ORDERS):
        reading = chebyshev.chebvander(checked, order - 1) @ _TRANSFORMS[tier, :order, :order]
        errors[tier] = np.abs(reading @ weights(_points(order)) - exact) + 1e-16
    worst = (np.log2(each.max(axis=(1, 2)) * _ERROR_FACTOR) for each in (errors, errors / exact))
    of_largest, of_own = (np.maximum.accumulate(each[::-1])[::-1].T for each in worst)
    return SeriesErrors(np.ascontiguousarray(of_largest), np.ascontiguousarray(of_own))


class Rectangle(NamedTuple):
    """A rectangle in the plane of two axes."""

    across: int
    up: int
    x: float
    y: float
    half_width: float
    half_height: float


@inlined
def rectangle_of(lower: Floats, upper: Floats, across: int, up: int) -> Rectangle:
    width, height = upper[across] - lower[across], upper[up] - lower[up]
    least = 1e-3 * max(width, height)  # targets on one line still need a second direction
    x, y = lower[across] + width / 2, lower[up] + height / 2
    return Rectangle(across, up, x, y, max(width, least) / 2, max(height, least) / 2)


@inner
def place_points(rectangle: Rectangle, tier: int, part: int, block: Floats) -> None:
    """Write one batch of a series' Chebyshev points to `block`. `part` numbers the batches."""
    order = ORDERS[tier]
    for lane in range(LANES):
        point = min(part * LANES + lane, order * order - 1)
        block[rectangle.across, lane] = (
            rectangle.x + rectangle.half_width * _POINTS[tier, point // order]
        )
        block[rectangle.up, lane] = (
            rectangle.y + rectangle.half_height * _POINTS[tier, point % order]
        )


@inner
def add_samples(tier: int, samples: Floats, series: Floats, half_transformed: Floats) -> None:
    """Add to `series` the two series that interpolate `samples` (2, 256) at Chebyshev points."""
    order = ORDERS[tier]
    for run in range(RUNS_A_ROW):
        for i in range(order):
            total = broadcast(0.0)
            for k in range(order):
                for which in range(run, run + 2 // RUNS_A_ROW):
                    row = (tier * HIGHEST + k) * 2 + which
                    total += (
                        load(_SIDE_BY_SIDE, row * RUNS_A_ROW + run) * samples[which, i * order + k]
                    )
            store(half_transformed, i, total)
        for i in range(order):
            total = load(series, i * RUNS_A_ROW + run)
            for k in range(order):
                total += load(half_transformed, k) * _TRANSFORMS[tier, i, k]
            store(series, i * RUNS_A_ROW + run, total)


@inner
def read_series(
    rectangle: Rectangle, series: Floats, order: int, block: Floats, scratch: Floats, along: int
) -> tuple[Lanes, Lanes]:
    """Evaluate both series at a block, or their derivatives if `along` is a rectangle's axis."""
    x, y = load(block, rectangle.across), load(block, rectangle.up)
    _fill_terms(x, rectangle.x, rectangle.half_width, along == rectangle.across, scratch)
    _fill_terms(y, rectangle.y, rectangle.half_height, along == rectangle.up, scratch[HIGHEST:])
    first, second = broadcast(0.0), broadcast(0.0)
    for i in range(order):
        first_row, second_row = broadcast(0.0), broadcast(0.0)
        for j in range(order):
            term = load(scratch, HIGHEST + j)
            first_row += term * series[i, j]
            second_row += term * series[i, HIGHEST + j]
        first += first_row * load(scratch, i)
        second += second_row * load(scratch, i)
    return first, second


@inner
def _fill_terms(x: Lanes, middle: float, half: float, slope: bool, scratch: Floats) -> None:
    """Fill `scratch` with Chebyshev's T_k(x), or its derivative k U_(k-1)(x), by one recurrence."""
    x = (x - middle) * (1 / half)
    before, term = (broadcast(0.0), broadcast(1 / half)) if slope else (broadcast(1.0), x)
    store(scratch, 0, before)
    for k in range(1, HIGHEST):
        store(scratch, k, term * (k if slope else 1))
        before, term = term, 2.0 * x * term - before
