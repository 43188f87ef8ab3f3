"""Errors against a known function, and their order of convergence as the node spacing shrinks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from explorer.data.pointset import PointSet
from explorer.engine.arrays import Floats
from explorer.engine.method import Method

_ROUND_OFF = 1e-13  # smaller errors are round-off, and say nothing about the order


class Run(NamedTuple):
    spacing: float
    rms: float
    largest: float


def closed_grid(lower: Floats, upper: Floats, side: int | None = None) -> Floats:
    """Return a grid of points over a box and its edges, by default as fine as in the papers."""
    side = side or {1: 2001, 2: 101, 3: 20}.get(len(lower), 3)
    axes = np.linspace(lower, upper, side).T
    return np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, len(lower))


def measure_errors(method: Method, generated: PointSet, use_gradients: bool = True) -> Run:
    """Measure the errors over the unit square or cube, wherever the method gives a value."""
    assert generated.truth is not None
    dimensions = generated.dimensions
    targets = closed_grid(np.zeros(dimensions), np.ones(dimensions))
    errors = np.abs(generated.fit(method, use_gradients)(targets) - generated.truth(targets))
    errors = errors[np.isfinite(errors)] if np.isfinite(errors).any() else errors
    spacing = len(generated.values) ** (-1 / dimensions)
    return Run(spacing, float(np.sqrt(np.mean(errors**2))), float(errors.max()))


def fitted_order(runs: Sequence[Run]) -> float | None:
    """Return the slope of log RMS error on log spacing. None if under 3 runs exceed round-off."""
    usable = np.array([run[:2] for run in runs if run.rms > _ROUND_OFF])
    if len(usable) < 3:
        return None
    spacings, errors = np.log(usable).T
    return float(np.polyfit(spacings, errors, 1)[0])
