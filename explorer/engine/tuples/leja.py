"""Gaussian elimination on Vandermonde matrices, to pick discrete Leja points and to interpolate."""

import numpy as np

from explorer.engine.arrays import Floats, Indices
from explorer.engine.evaluators.polynomials import Basis
from explorer.engine.runtime.jit import inner, kernel
from explorer.engine.runtime.lanes import (
    LANES,
    absolute,
    broadcast,
    load,
    max_of_lanes,
    maximum,
    store,
)

_TIE = 1e-9  # relative tolerance, so that round-off does not decide between a lattice's pivots


@kernel
def pick(
    points: Floats, groups: Indices, counts: Indices, terms: Basis
) -> tuple[Indices, Floats, Floats]:
    """Pick a tuple of m Leja points from the first `counts` candidates of each group.

    Return the tuples, the absolute pivots, and an estimate of the largest coefficient for values of
    ±1. A group starts with its seed, and is sorted in place by distance and then by node index.
    """
    size, dimensions = terms.powers.shape
    tuples, pivots = np.empty((len(groups), size), np.int32), np.empty((len(groups), size))
    matrix = np.empty((size + 1 + dimensions) * _runs(groups.shape[1]) * LANES)
    distances, centre = np.empty(groups.shape[1]), np.empty(dimensions)
    upper, solution, growth = np.empty((size, size)), np.empty(size), np.empty(len(groups))
    for index in range(len(groups)):
        group = groups[index, : counts[index]]
        _sort_by_distance(points, group, distances)
        radius = 0.0
        for axis in range(dimensions):
            total = 0.0
            for node in group:
                total += points[node, axis] - points[group[0], axis]
            centre[axis] = points[group[0], axis] + total / len(group)
            for node in group:
                radius = max(radius, abs(points[node, axis] - centre[axis]))
        runs = _runs(len(group))
        _vandermonde(points, group, centre, radius, terms, matrix)
        for column in range(size):
            row = _pivot_row(matrix, column, runs)
            tuples[index, column] = group[row]
            pivots[index, column] = abs(matrix[column * runs * LANES + row])
            _eliminate(matrix, column, row, size, runs, upper[column])
        growth[index] = _inverse_norm(upper, solution)
    return tuples, pivots, growth


@kernel
def interpolate(
    points: Floats, values: Floats, tuples: Indices, centres: Floats, radii: Floats, terms: Basis
) -> Floats:
    """Return each tuple's polynomial coefficients (s, m). Its nodes must be in `pick`'s order."""
    size, dimensions = terms.powers.shape
    runs = _runs(size)
    matrix = np.empty((size + 1 + dimensions) * runs * LANES)
    upper, coefficients = np.empty((size, size + 1)), np.empty((len(tuples), size))
    for index in range(len(tuples)):
        _vandermonde(points, tuples[index], centres[index], radii[index], terms, matrix)
        for row in range(runs * LANES):
            matrix[size * runs * LANES + row] = values[tuples[index, row]] if row < size else 0.0
        for row in range(size):
            _eliminate(matrix, row, row, size + 1, runs, upper[row])
        for row in range(size - 1, -1, -1):
            total = upper[row, size]
            for column in range(row + 1, size):
                total -= upper[row, column] * coefficients[index, column]
            coefficients[index, row] = total / upper[row, row]
    return coefficients


@inner
def _inverse_norm(upper: Floats, solution: Floats) -> float:
    """Estimate the norm of `upper`'s inverse by solving with worst-case signs, as LINPACK does."""
    most = 0.0
    for row in range(len(upper) - 1, -1, -1):
        total = 0.0
        for column in range(row + 1, len(upper)):
            total -= upper[row, column] * solution[column]
        if upper[row, row] == 0:
            return np.inf
        solution[row] = (total + np.copysign(1.0, total)) / upper[row, row]
        most = max(most, abs(solution[row]))
    return most


@inner
def _runs(rows: int) -> int:
    return (rows + LANES - 1) // LANES


@inner
def _sort_by_distance(points: Floats, group: Indices, distances: Floats) -> None:
    """Sort `group` by distance from its seed. Insertion sort suits its nearly sorted input."""
    seed = group[0]
    for k in range(len(group)):
        node, square = group[k], 0.0
        for axis in range(points.shape[1]):
            square += (points[node, axis] - points[seed, axis]) ** 2
        # Ties on a lattice stay ties in any unit of length, despite round-off error.
        while k > 1 and (
            distances[k - 1] > square * (1 + _TIE)
            or (distances[k - 1] >= square * (1 - _TIE) and group[k - 1] > node)
        ):
            distances[k], group[k] = distances[k - 1], group[k - 1]
            k -= 1
        distances[k], group[k] = square, node


@inner
def _vandermonde(
    points: Floats, group: Indices, centre: Floats, radius: float, terms: Basis, matrix: Floats
) -> None:
    """Fill `matrix` with the Vandermonde columns, a spare one and the axes, zero-padded to runs."""
    size, runs = len(terms.degrees), _runs(len(group))
    for axis in range(len(centre)):
        store(matrix, (size + 2 + axis) * runs - 1, 0.0)
        for row in range(len(group)):
            offset = points[group[row], axis] - centre[axis]
            matrix[(size + 1 + axis) * runs * LANES + row] = offset / radius
    store(matrix, runs - 1, 0.0)
    for row in range(len(group)):
        matrix[row] = 1.0
    for column in range(1, size):
        axis = terms.factors[column]
        for run in range(runs):
            lower = load(matrix, terms.lowered[column, axis] * runs + run)
            store(matrix, column * runs + run, lower * load(matrix, (size + 1 + axis) * runs + run))


@inner
def _pivot_row(matrix: Floats, column: int, runs: int) -> int:
    sizes = broadcast(0.0)
    for run in range(runs):
        sizes = maximum(absolute(load(matrix, column * runs + run)), sizes)
    enough, row = max_of_lanes(sizes) * (1 - _TIE), 0
    while abs(matrix[column * runs * LANES + row]) < enough:
        row += 1
    return row


@inner
def _eliminate(
    matrix: Floats, column: int, row: int, columns: int, runs: int, upper: Floats
) -> None:
    """Copy the pivot row to `upper`, and eliminate `column` from all rows, including that row."""
    for later in range(column, columns):
        upper[later] = matrix[later * runs * LANES + row]
    if upper[column] == 0:
        return
    for run in range(runs):
        multiples = load(matrix, column * runs + run) / upper[column]
        for later in range(column + 1, columns):
            at = later * runs + run
            store(matrix, at, load(matrix, at) - multiples * upper[later])
