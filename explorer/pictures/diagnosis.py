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


class Diagnosis(NamedTuple):
    pairs: Columns
    histogram: tuple[Floats, Indices]  # edges and counts


def diagnose(scene: Scene) -> Diagnosis:
    scores = score_of(scene)
    covered = np.isfinite(scores.residuals)
    observed, residuals = scores.observed[covered], scores.residuals[covered]
    some = np.random.default_rng(0).permutation(len(observed))[:_MOST_DOTS]
    # The outermost bars take in the tails, so that one wild residual leaves the shape readable.
    limit = (float(np.quantile(np.abs(residuals), 0.99)) if len(residuals) else 0) or 1e-16
    counts, edges = np.histogram(np.clip(residuals, -limit, limit), _BINS, (-limit, limit))
    return Diagnosis(
        {"x": observed[some], "y": (observed + residuals)[some]},
        (edges, counts),
    )


@with_geography
def paint_scored_errors(scene: Scene) -> Picture:
    if evaluation_of(scene).checks:
        return paint_against_truth(scene)
    return paint_residuals(scene, residuals_at_nodes(scene), "Held-out residuals")
