"""Errors against a known function, and the order at which they fall with the nodes' spacing."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from explorer.data.pointset import PointSet
from explorer.engine.arrays import Floats
from explorer.engine.method import Method

_ROUNDING = 1e-13  # errors under this say nothing of the order


class Run(NamedTuple):
    spacing: float
    rms: float
    largest: float


def closed_grid(lower: Floats, upper: Floats, side: int | None = None) -> Floats:
    """Check points over a box, its edges included, by default as many as the papers use."""
    side = side or {2: 101, 3: 20}.get(len(lower), 3)
    axes = np.linspace(lower, upper, side).T
    return np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, len(lower))


def measure_errors(method: Method, generated: PointSet, use_gradients: bool = True) -> Run:
    """Over the unit square or cube, wherever the method gives a value."""
    assert generated.truth is not None
    dimensions = generated.dimensions
    targets = closed_grid(np.zeros(dimensions), np.ones(dimensions))
    errors = np.abs(generated.fit(method, use_gradients)(targets) - generated.truth(targets))
    errors = errors[np.isfinite(errors)] if np.isfinite(errors).any() else errors
    spacing = len(generated.values) ** (-1 / dimensions)
    return Run(spacing, float(np.sqrt(np.mean(errors**2))), float(errors.max()))


def fitted_order(runs: Sequence[Run]) -> float | None:
    """The slope of log RMS error against log spacing; None without three runs above rounding."""
    usable = np.array([run[:2] for run in runs if run.rms > _ROUNDING])
    if len(usable) < 3:
        return None
    spacings, errors = np.log(usable).T
    return float(np.polyfit(spacings, errors, 1)[0])
