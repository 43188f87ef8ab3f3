"""The test on which the Tune and Compare tabs score settings."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from explorer.engine.errors import TooFewNodesError
from explorer.engine.tuning.validation import Evaluation, split
from explorer.study.scene import Scene
from explorer.study.scoring.errors import check_points

_FOLDS = 5
_ONE_FOLD_FROM = 10_000  # nodes: one fold then has points enough, and five are slow
_MOST_HELD_OUT = 5000


class Scoring(NamedTuple):
    evaluation: Evaluation
    basis: str  # completes "Scored ..."


def evaluation_key(scene: Scene) -> Hashable:
    return scene.source.key, scene.settings.score, scene.settings.gradients


def scoring(scene: Scene) -> Scoring:
    points, settings = scene.points, scene.settings
    count = len(points.values)
    if count < _FOLDS:
        raise TooFewNodesError(f"Scoring needs at least {_FOLDS} nodes. Add some.")
    data = (
        points.plane_points,
        points.values,
        points.plane_gradients if settings.gradients else None,
    )
    if settings.score == "auto" and points.truth:
        checks = check_points(scene)
        return Scoring(
            Evaluation(*data, checks=checks), f"against the truth at {len(checks[1]):,} grid points"
        )
    blocked = settings.score == "blocks"
    how = " in blocks" * blocked
    if count < _ONE_FOLD_FROM:
        folds = split(data[0], _FOLDS, 0, blocked)
        return Scoring(Evaluation(*data, folds), f"by {_FOLDS}-fold cross-validation{how}")
    fold = split(data[0], int(np.clip(count // _MOST_HELD_OUT, 10, 1000)), 0, blocked)[0]
    return Scoring(Evaluation(*data, (fold,)), f"at {len(fold):,} nodes held out{how}")
