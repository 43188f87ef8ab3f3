"""The one evaluation by which every tab scores a setting, whatever is in view."""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from explorer.data.synthetic.convergence import closed_grid
from explorer.engine.arrays import Floats, Indices
from explorer.engine.errors import InputError
from explorer.engine.tuning.folds import NO_GROUPS, find_optimism, natural_groups
from explorer.engine.tuning.trials import Trial, trial_of
from explorer.engine.tuning.validation import Candidate, Evaluation, Validation
from explorer.study.scene import DRAWINGS, Scene


def evaluation_key(scene: Scene) -> Hashable:
    settings = scene.settings
    return scene.source.key, settings.score, settings.gradients, settings.log


def evaluation_of(scene: Scene) -> Evaluation:
    """Against the truth at a grid over the data's box, if it is known; or else by folds."""

    def compute() -> Evaluation:
        points, settings = scene.points, scene.settings
        gradients = points.plane_gradients if settings.gradients else None
        data = Evaluation(points.plane_points, points.values, gradients, log=settings.log)
        if settings.score != "auto" or not points.truth:
            return data.on_usual_folds(settings.score == "blocks", groups=groups_of(scene))
        targets = closed_grid(scene.source.lower, scene.source.upper)
        truth = np.asarray(scene.truth(targets))
        return replace(data, checks=(targets[np.isfinite(truth)], truth[np.isfinite(truth)]))

    return DRAWINGS.get("evaluation", evaluation_key(scene), compute)


def basis_of(scene: Scene) -> str:
    """Return the words that follow "Scored"."""
    return evaluation_of(scene).basis()


def _natural_groups(scene: Scene) -> Indices | None:
    return DRAWINGS.get(
        "groups", scene.source.key, lambda: natural_groups(scene.points.plane_points)
    )


def groups_of(scene: Scene) -> Indices | None:
    """Return each node's group if whole groups are to be held out."""
    if scene.settings.score != "groups":
        return None
    if (groups := _natural_groups(scene)) is None:
        raise InputError(
            f"{NO_GROUPS} Under Score by, choose random folds or folds of blocks instead."
        )
    return groups


class ScoreAdvice(NamedTuple):
    """Why a score is optimistic, and the value of the setting `score` that is more honest."""

    warning: str
    label: str = ""
    score: str = ""


def score_advice(scene: Scene) -> ScoreAdvice | None:
    def compute() -> ScoreAdvice | None:
        evaluation, hides = evaluation_of(scene), partial(scene.mask.hides, scene.points)
        optimism = find_optimism(evaluation.points, evaluation.held_out, hides)
        if optimism is None:
            return None
        if scene.settings.score != "groups" and _natural_groups(scene) is not None:
            advice = "Holding out whole boreholes, lines or clusters is the fairer test."
            return ScoreAdvice(
                f"{optimism.explanation} {advice}", "Score by whole groups", "groups"
            )
        if not evaluation.fold_kind:
            advice = "Holding out blocks of neighbouring nodes is the fairer test."
            return ScoreAdvice(f"{optimism.explanation} {advice}", "Score by blocks", "blocks")
        return ScoreAdvice(optimism.explanation)

    return DRAWINGS.get("score advice", (evaluation_key(scene), scene.mask), compute)


def trial_in(scene: Scene, candidate: Candidate) -> Trial:
    key = (evaluation_key(scene), candidate)
    return DRAWINGS.get("trial", key, lambda: trial_of(evaluation_of(scene), candidate))


def score_of(scene: Scene) -> Validation:
    """That of the current setting."""
    trial = trial_in(scene, scene.settings.method)
    if trial.validation is None:
        raise InputError(trial.failure)
    return trial.validation


def residuals_at_nodes(scene: Scene) -> Floats:
    """For a scene that is scored by folds. NaN at the nodes that were not held out."""
    residuals = np.full(len(scene.points.values), np.nan)
    residuals[np.concatenate(evaluation_of(scene).held_out)] = score_of(scene).residuals
    return residuals
