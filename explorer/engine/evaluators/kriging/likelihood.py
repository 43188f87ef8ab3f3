"""Estimation of one correlation for all patches, by restricted maximum likelihood (REML).

Each group of nodes has its own mean and variance, so that rough areas do not dominate the sum.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from explorer.engine.arrays import Floats, Indices
from explorer.engine.evaluators.kriging.layout import Layout
from explorer.engine.evaluators.kriging.local import Correlation, KrigingBuffers, Solutions, solve
from explorer.engine.geometry.nodes import Nodes
from explorer.engine.runtime.cache import CACHE, digest
from explorer.engine.runtime.jobs import checkpoint
from explorer.engine.runtime.threads import in_parallel

SMOOTHNESSES = (0.5, 1.5, 2.5)
FEWEST_NODES = 10  # with fewer nodes, the likelihood often mistakes the field for noise
_LENGTHS = (1 / 50, 10)  # the bounds on the length, in diagonals of a group's bounding box
LOG_NUGGETS = (-22.0, 3.0)
_FLAT_GROUP = 0.01  # this fraction of the mean q is added to each q, so a flat lake cannot dominate
_ANISOTROPIC_FROM = 150  # with fewer nodes, an estimated direction would only fit the noise
_MOST_STRETCH = 1.2
_GAIN_FOR_A_DIRECTION = 2.0  # the gain in log likelihood required per entry of `strain`
_NEGLIGIBLE = 0.05  # in log likelihood


class MaternModel(NamedTuple):
    """The correlation's parameters in the unit frame. `strain` is the free part of log(stretch)."""

    smoothness: float
    length: float
    nugget: float
    strain: tuple[float, ...] = ()
    scales: tuple[float, ...] = ()  # if given, each axis is multiplied by its scale first
    assumed: bool = False  # the data were uninformative, so unset parameters took their defaults

    def stretch(self, dimensions: int) -> Floats:
        """Return the anisotropy matrix. Its logarithm has zero trace, so it preserves volumes."""
        if not self.strain:
            return np.eye(dimensions)
        logarithm = np.zeros((dimensions, dimensions))
        logarithm[np.tril_indices(dimensions)] = (*self.strain, 0.0)
        logarithm[-1, -1] = -logarithm.trace()
        rates, axes = np.linalg.eigh(logarithm)
        return (axes * np.exp(rates)) @ axes.T

    def metric(self, dimensions: int) -> Floats:
        """Return the matrix that turns an offset into one whose size is compared with `length`."""
        return self.stretch(dimensions) * (self.scales or 1.0)

    def decay(self, distances: Floats) -> Floats:
        """Return the correlation at distances that are measured by `metric`."""
        linear, square, rate, _ = Correlation.matern(*self[:3], np.ones(1))
        t = rate * distances
        return (1 + linear * t + square * t * t) * np.exp(-t)

    def correlation(self, dimensions: int) -> Correlation:
        return Correlation.matern(*self[:3], self.metric(dimensions))


class Scored(NamedTuple):
    loss: float  # minus the log likelihood
    model: MaternModel


class Likelihood:
    def __init__(
        self, nodes: Nodes, values: Floats, groups: Indices, scales: tuple[float, ...] = ()
    ) -> None:
        self._nodes, self._values, self.groups = nodes, values, groups
        # Groups overlap, so the sum counts a node's evidence this many times.
        self.repeats = groups.size / len(np.unique(groups))
        diagonals = np.linalg.norm(np.ptp(nodes.unit[groups], axis=1) * (scales or 1.0), axis=1)
        self.size = max(float(np.median(diagonals)), 1e-30) if nodes.count > 1 else 1.0
        self.is_informative = nodes.count >= FEWEST_NODES and bool(
            np.ptp(values[groups], axis=1).max() > 1e-100
        )

    def __call__(self, model: MaternModel) -> Scored:
        checkpoint("Estimating smoothness and noise")
        (count, size), dimensions = self.groups.shape, self._nodes.dimensions
        out, work = Solutions.allocate(count, 0), KrigingBuffers.allocate(size, dimensions)
        solve(model.correlation(dimensions), self._nodes.unit, self._values, self.groups, work, out)
        misfits = out.misfits + _FLAT_GROUP * out.misfits.mean()
        return Scored(float(((size - 1) / 2 * np.log(misfits) + out.penalties).sum()), model)


def estimate(
    nodes: Nodes,
    values: Floats,
    smoothness: float | None,
    length: float | None,
    nugget: float | None,
    isotropic: bool,
    scales: tuple[float, ...],
    layout: Layout,
) -> MaternModel:
    """Estimate the parameters that are None, and the anisotropy if the data clearly show any."""
    likelihood = Likelihood(nodes, values, CACHE.get("groups", layout.key, layout.groups), scales)
    free = length is None, nugget is None
    guess = MaternModel(smoothness or 0.5, length or likelihood.size, nugget or 0.0, scales=scales)
    may_stretch = not isotropic and nodes.dimensions in (2, 3) and nodes.count >= _ANISOTROPIC_FROM
    if not likelihood.is_informative or not (smoothness is None or any(free) or may_stretch):
        return guess._replace(assumed=not likelihood.is_informative)

    def best_with(each: float, data: bytes) -> Scored:
        start = guess._replace(smoothness=each)
        key = (layout.key, data, start, free)
        return CACHE.get("likelihood", key, lambda: _best_isotropic(likelihood, start, free))

    data, tried = digest(values), (smoothness,) if smoothness else SMOOTHNESSES
    best = min(in_parallel(*(partial(best_with, each, data) for each in tried)))
    if may_stretch:
        entries = nodes.dimensions * (nodes.dimensions + 1) // 2 - 1
        stretched = _refined(likelihood, best.model._replace(strain=(0.0,) * entries), free)
        if best.loss - stretched.loss > _GAIN_FOR_A_DIRECTION * entries * likelihood.repeats:
            best = stretched
    if nugget is None:
        exact = likelihood(best.model._replace(nugget=0.0))
        best = exact if exact.loss < best.loss + _NEGLIGIBLE else best
    return best.model


def _best_isotropic(likelihood: Likelihood, guess: MaternModel, free: Sequence[bool]) -> Scored:
    lengths = likelihood.size * np.array([0.1, 0.5, 3]) if free[0] else [guess.length]
    nuggets = np.exp([-14, -7, -3, 0]) if free[1] else [guess.nugget]
    starts = (guess._replace(length=each, nugget=nugget) for each in lengths for nugget in nuggets)
    return _refined(likelihood, min(map(likelihood, starts)).model, free)


def _refined(likelihood: Likelihood, start: MaternModel, free: Sequence[bool]) -> Scored:
    """Improve `start` by Nelder-Mead over the strain and the logs of the free length and nugget."""
    size, entries = likelihood.size, len(start.strain)
    chosen = np.array([*free, *[True] * entries])
    if not chosen.any():
        return likelihood(start)
    first = np.array([math.log(start.length / size), math.log(start.nugget or 1), *start.strain])
    bounds = np.array([np.log(_LENGTHS), LOG_NUGGETS, *[(-_MOST_STRETCH, _MOST_STRETCH)] * entries])
    steps = np.array([0.7, 2.0, *[0.3] * entries])

    def model_at(numbers: Floats) -> MaternModel:
        whole = first.copy()
        whole[chosen] = numbers
        return MaternModel(
            start.smoothness,
            size * math.exp(whole[0]) if free[0] else start.length,
            math.exp(whole[1]) if free[1] else start.nugget,
            tuple(whole[2:].tolist()),
            start.scales,
        )

    found = minimum(
        lambda numbers: likelihood(model_at(numbers)).loss,
        first[chosen],
        steps[chosen],
        bounds[chosen],
    )
    return likelihood(model_at(found))


def minimum(
    loss: Callable[[Floats], float], first: Floats, steps: Floats, bounds: Floats
) -> Floats:
    """Return the numbers within `bounds` (k, 2) that Nelder-Mead finds, starting from `first`."""
    first = first.clip(*bounds.T)
    inwards = np.where(first + steps > bounds[:, 1], -steps, steps)
    options = {
        "initial_simplex": np.vstack([first, first + np.diag(inwards)]),
        "xatol": 0.1,
        "fatol": _NEGLIGIBLE,
        "maxfev": 60 * len(first),
    }
    return minimize(loss, first, method="Nelder-Mead", bounds=bounds, options=options).x
