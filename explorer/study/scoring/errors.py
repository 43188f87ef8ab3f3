"""How wrong the current surface is, measured the same way whatever is in view."""

from typing import NamedTuple

import numpy as np

from explorer.data.synthetic.convergence import closed_grid
from explorer.engine.arrays import Floats
from explorer.engine.runtime.jobs import checkpoint
from explorer.engine.tuning.validation import cross_validate
from explorer.study.scene import DRAWINGS, Scene

_EVERY_NODE_UP_TO = 3000  # beyond this, ten fits are too slow for a slider
_MOST_HELD_OUT = 5000


class Errors(NamedTuple):
    errors: Floats  # predicted minus known; NaN where uncovered or not tried
    tried: int
    basis: str

    @property
    def covered(self) -> Floats:
        return self.errors[np.isfinite(self.errors)]


def check_points(scene: Scene) -> tuple[Floats, Floats]:
    """The points of a closed grid over the data's box at which the truth is known, and that."""

    def compute() -> tuple[Floats, Floats]:
        source = scene.source
        targets = closed_grid(source.lower, source.upper)
        truth = np.asarray(scene.truth(targets))
        return targets[np.isfinite(truth)], truth[np.isfinite(truth)]

    return DRAWINGS.get("check points", scene.source.key, compute)


def against_truth(scene: Scene) -> Errors:
    def compute() -> Errors:
        targets, truth = check_points(scene)
        basis = f"against the truth at {len(truth):,} grid points"
        return Errors(scene.surface(targets) - truth, len(truth), basis)

    return DRAWINGS.get("errors", scene.fit_key, compute)


def held_out(scene: Scene) -> Errors:
    """A residual for each node that was left out of a fit."""

    def compute() -> Errors:
        checkpoint("Holding out nodes")
        method, points = scene.settings.method, scene.points
        places, values, count = points.plane_points, points.values, len(points.values)
        used = method.uses_gradients and scene.settings.gradients
        gradients = points.plane_gradients if used else None
        if count <= _EVERY_NODE_UP_TO:
            folds = count if count <= 40 else 10  # a small set cannot spare a tenth
            result = cross_validate(method, places, values, folds, gradients=gradients)
            return Errors(result.residuals, count, f"by {folds}-fold cross-validation")
        out = np.zeros(count, bool)
        out[np.random.default_rng(0).choice(count, min(count // 10, _MOST_HELD_OUT), False)] = True
        fit = method.fit(places[~out], values[~out], None if gradients is None else gradients[~out])
        residuals = np.full(count, np.nan)
        residuals[out] = fit(places[out]) - values[out]
        return Errors(residuals, int(out.sum()), f"at {out.sum():,} held-out nodes")

    return DRAWINGS.get("held out", scene.fit_key, compute)


def errors_of(scene: Scene) -> Errors:
    return against_truth(scene) if scene.points.truth else held_out(scene)
