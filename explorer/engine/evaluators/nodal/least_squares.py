"""A QR factorisation, updated one row at a time, that fits a quadratic through a node.

`factor` is (p + 1, p + 1): R with the right-hand side, and below them the row being added.
The columns are u_a u_b in the order 11, 12, 22, 13, ..., then u_1 to u_d, where u = (x - node) / h.
"""

import numpy as np

from explorer.engine.arrays import Floats
from explorer.engine.runtime.jit import inner


def unknowns(dimensions: int) -> int:
    return dimensions * (dimensions + 3) // 2


@inner
def clear(factor: Floats) -> None:
    for row in range(len(factor)):
        for column in range(len(factor)):
            factor[row, column] = 0.0


@inner
def add_neighbour(
    factor: Floats, points: Floats, values: Floats, node: int, other: int, h: float, weight: float
) -> None:
    last, dimensions, column = len(factor) - 1, points.shape[1], 0
    linear = last - dimensions
    for b in range(dimensions):
        offset = (points[other, b] - points[node, b]) / h
        factor[last, linear + b] = offset * weight
        for a in range(b + 1):
            factor[last, column] = factor[last, linear + a] * offset
            column += 1
    factor[last, last] = (values[other] - values[node]) * weight
    _rotate_in(factor)


@inner
def damp(factor: Floats, dimensions: int, weight: float) -> None:
    """Add rows that pull each second-degree coefficient towards zero."""
    last = len(factor) - 1
    for damped in range(last - dimensions):
        for column in range(last + 1):
            factor[last, column] = weight if column == damped else 0.0
        _rotate_in(factor)


@inner
def least_pivot(factor: Floats) -> float:
    least = np.inf
    for row in range(len(factor) - 1):
        least = min(least, abs(factor[row, row]))
    return least


@inner
def solve(factor: Floats, solution: Floats) -> None:
    last = len(factor) - 1
    for row in range(last - 1, -1, -1):
        total = factor[row, last]
        for column in range(row + 1, last):
            total -= factor[row, column] * solution[column]
        solution[row] = total / factor[row, row]


@inner
def _rotate_in(factor: Floats) -> None:
    last = len(factor) - 1
    for row in range(last):
        above, below = factor[row, row], factor[last, row]
        length = np.sqrt(above * above + below * below)
        if below == 0 or length == 0:
            continue
        cosine, sine = above / length, below / length
        factor[row, row] = length
        for column in range(row + 1, last + 1):
            above, below = factor[row, column], factor[last, column]
            factor[row, column] = cosine * above + sine * below
            factor[last, column] = cosine * below - sine * above
