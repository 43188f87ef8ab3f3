"""Ordinary kriging on one group of m nodes, with a Matérn correlation.

With C the nodes' correlations plus the nugget, C = RᵀR, a = R⁻ᵀ1 and b = R⁻ᵀf:

    mean = aᵀb / aᵀa      q = |b - mean a|²      c = R⁻¹(b - mean a)      s(x) = mean + k(x)ᵀc
"""

import math
from typing import NamedTuple

import numpy as np

from explorer.engine.arrays import Floats, Indices
from explorer.engine.runtime.jit import inlined, inner, kernel
from explorer.engine.runtime.lanes import (
    EXP_SERIES,
    LANES,
    Lanes,
    broadcast,
    load,
    minimum,
    rounded,
    sqrt,
    store,
    two_to_the,
)

JITTER = 1e-11  # added to every nugget, so that C stays positive definite despite round-off
_FARTHEST = 100.0  # distances are capped here, so that correlations never become slow subnormals
_LOG2_E = math.log2(math.e)


class Correlation(NamedTuple):
    """The correlation (1 + linear t + square t²) exp(-t), at unit-frame t = |metric (x - x')|."""

    linear: float
    square: float
    metric: Floats
    nugget: float

    @classmethod
    def matern(
        cls, smoothness: float, length: float, nugget: float, stretch: Floats
    ) -> "Correlation":
        metric = np.ascontiguousarray(stretch * (math.sqrt(2 * smoothness) / length))
        return cls(float(smoothness > 1), (smoothness > 2) / 3, metric, float(nugget))


class KrigingBuffers(NamedTuple):
    """Working arrays for one group, padded to whole runs. R's lower triangle is never read."""

    places: Floats  # (d, width): the nodes' offsets from the first node, times the metric
    upper: Floats  # (m, width): R, with the inverse of each pivot on its diagonal
    pending: Floats  # (2, width): the right sides 1 and f during their substitution
    solved: Floats  # (2, m): a and b - mean a

    @classmethod
    def allocate(cls, size: int, dimensions: int) -> "KrigingBuffers":
        width = size + -size % LANES
        places, upper, pending = (np.zeros((rows, width)) for rows in (dimensions, size, 2))
        return cls(places, upper, pending, np.empty((2, size)))


class Solutions(NamedTuple):
    """The kriging results, with one row for each group of nodes."""

    means: Floats
    misfits: Floats  # q; the group's variance is q / (m - 1)
    penalties: Floats  # ½ ln det C + ½ ln aᵀa
    coefficients: Floats  # (s, m), or (s, 0) if they are not wanted

    @classmethod
    def allocate(cls, count: int, size: int) -> "Solutions":
        return cls(np.empty(count), np.empty(count), np.empty(count), np.empty((count, size)))


@inlined
def distance(places: Floats, node: int, block: Floats, first: int, stride: int) -> Lanes:
    """Return t from a node to a block of points, whose axes are `stride` runs apart in `block`."""
    if len(places) == 2:
        x, y = load(block, first) - places[0, node], load(block, first + stride) - places[1, node]
        return minimum(sqrt(x * x + y * y), _FARTHEST)
    total = broadcast(0.0)
    for axis in range(len(places)):
        offset = load(block, first + axis * stride) - places[axis, node]
        total += offset * offset
    return minimum(sqrt(total), _FARTHEST)


@inlined
def decay(t: Lanes) -> Lanes:
    """Return exp(-t). Even and odd terms are summed separately, so the CPU can overlap them."""
    whole = rounded(t * -_LOG2_E)
    rest = t * -_LOG2_E - whole
    square, even, odd = rest * rest, broadcast(EXP_SERIES[0]), broadcast(EXP_SERIES[1])
    for k in range(2, len(EXP_SERIES) - 1, 2):
        even, odd = even * square + EXP_SERIES[k], odd * square + EXP_SERIES[k + 1]
    return ((even * square + 1.0) + odd * rest) * two_to_the(whole)


@inlined
def correlation_at(model: Correlation, t: Lanes) -> Lanes:
    return ((t * model.square + model.linear) * t + 1.0) * decay(t)


@inner
def place_nodes(model: Correlation, points: Floats, group: Indices, places: Floats) -> None:
    for k in range(len(group)):
        for axis in range(len(places)):
            total = 0.0
            for other in range(len(places)):
                offset = points[group[k], other] - points[group[0], other]
                total += model.metric[axis, other] * offset
            places[axis, k] = total


@inner
def factorise(model: Correlation, work: KrigingBuffers) -> float:
    """Write the Cholesky factor R for `work.places` to `work.upper`, and return ½ ln det C."""
    upper, runs, half_log = work.upper, work.upper.shape[1] // LANES, 0.0
    for row in range(len(upper)):
        for run in range(row // LANES, runs):
            total = correlation_at(model, distance(work.places, row, work.places, run, runs))
            for earlier in range(row):
                total -= load(upper, earlier * runs + run) * upper[earlier, row]
            store(upper, row * runs + run, total)
        pivot = np.sqrt(max(upper[row, row] + model.nugget + JITTER, JITTER))
        for run in range(row // LANES, runs):
            store(upper, row * runs + run, load(upper, row * runs + run) * (1 / pivot))
        upper[row, row] = 1 / pivot
        half_log += np.log(pivot)
    return half_log


@inner
def substitute(values: Floats, group: Indices, work: KrigingBuffers) -> tuple[float, float, float]:
    """Fill `work.solved`, and return the mean, q and aᵀa."""
    upper, pending, solved = work.upper, work.pending, work.solved
    runs, first = upper.shape[1] // LANES, values[group[0]]
    for k in range(pending.shape[1]):
        pending[0, k], pending[1, k] = 1.0, values[group[k]] - first if k < len(group) else 0.0
    for row in range(len(group)):
        for side in range(2):
            solved[side, row] = pending[side, row] * upper[row, row]
            for run in range(row // LANES, runs):
                taken = load(upper, row * runs + run) * solved[side, row]
                store(pending, side * runs + run, load(pending, side * runs + run) - taken)
    precision = product = misfit = 0.0
    for row in range(len(group)):
        precision += solved[0, row] ** 2
        product += solved[0, row] * solved[1, row]
    for row in range(len(group)):
        solved[1, row] -= product / precision * solved[0, row]
        misfit += solved[1, row] ** 2
    return first + product / precision, misfit, precision


@kernel
def solve(
    model: Correlation,
    points: Floats,
    values: Floats,
    groups: Indices,
    work: KrigingBuffers,
    out: Solutions,
) -> None:
    for index in range(len(groups)):
        place_nodes(model, points, groups[index], work.places)
        half_log = factorise(model, work)
        out.means[index], out.misfits[index], precision = substitute(values, groups[index], work)
        out.penalties[index] = half_log + np.log(precision) / 2
        found = out.coefficients[index]
        for row in range(len(found) - 1, -1, -1):
            total = work.solved[1, row]
            for later in range(row + 1, len(found)):
                total -= work.upper[row, later] * found[later]
            found[row] = total * work.upper[row, row]
