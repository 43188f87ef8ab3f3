"""One setting's errors: predicted against observed, their histogram and their map."""

from typing import NamedTuple

import numpy as np

from explorer.engine.arrays import Floats, Indices
from explorer.pictures.error import paint_against_truth, paint_residuals
from explorer.pictures.layers.geography import with_geography
from explorer.pictures.picture import Columns, Picture
from explorer.study.scene import Scene
from explorer.study.scoring.scores import evaluation_of, residuals_at_nodes, score_of

_MOST_DOTS = 3000
_BINS = 41
_WILD = 4  # A residual this many times the 99th percentile would flatten the histogram.


class Diagnosis(NamedTuple):
    pairs: Columns
    histogram: tuple[Floats, Indices]  # edges and counts
    beyond: Floats  # the residuals that lie outside the histogram


def diagnose(scene: Scene) -> Diagnosis:
    scores = score_of(scene)
    covered = np.isfinite(scores.residuals)
    observed, residuals = scores.observed[covered], scores.residuals[covered]
    sizes = np.abs(residuals)
    some = np.random.default_rng(0).permutation(len(sizes))[:_MOST_DOTS]
    some = np.union1d(some, np.argsort(sizes)[-20:])  # the worst points are always drawn
    limit = 1e-16
    if sizes.any():
        limit = float(min(sizes.max(), _WILD * np.quantile(sizes, 0.99) or np.inf))
    counts, edges = np.histogram(residuals, _BINS, (-limit, limit))
    pairs = {"x": observed[some], "y": (observed + residuals)[some]}
    return Diagnosis(pairs, (edges, counts), residuals[sizes > limit])


@with_geography
def paint_scored_errors(scene: Scene) -> Picture:
    if evaluation_of(scene).checks:
        return paint_against_truth(scene)
    return paint_residuals(scene, residuals_at_nodes(scene), "Held-out residuals")
