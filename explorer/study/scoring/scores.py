"""The one evaluation by which every tab scores a method, whatever part of the map is in view."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from explorer.data.masks import Mask
from explorer.data.synthetic.convergence import closed_grid
from explorer.engine.arrays import Floats, Indices
from explorer.engine.errors import InputError
from explorer.engine.method import Method
from explorer.engine.tuning.folds import NO_GROUPS, find_optimism, natural_groups
from explorer.engine.tuning.trials import Trial, trial_of
from explorer.engine.tuning.validation import Candidate, Evaluation, Validation
from explorer.study.caching import shared
from explorer.study.source import Source


@dataclass(frozen=True)
class Scoring:
    """How methods are scored on some data: against the true function, or by cross-validation."""

    source: Source
    kind: str = "auto"  # a choice of the setting `score`
    use_gradients: bool = True
    log: bool = False

    @property
    def uses_truth(self) -> bool:
        return self.kind == "auto" and self.source.points.truth is not None

    @shared
    def evaluation(self) -> Evaluation:
        source, points = self.source, self.source.points
        gradients = points.plane_gradients if self.use_gradients else None
        data = Evaluation(points.plane_points, points.values, gradients, log=self.log)
        if not self.uses_truth:
            return data.on_usual_folds(self.kind == "blocks", groups=self.groups())
        targets = closed_grid(source.lower, source.upper)
        truth = np.asarray(source.truth(targets))
        return replace(data, checks=(targets[np.isfinite(truth)], truth[np.isfinite(truth)]))

    def basis(self) -> str:
        """Return the words that complete the sentence "Errors are measured …"."""
        return self.evaluation().basis()

    def groups(self) -> Indices | None:
        """Return each node's group if whole groups are to be held out."""
        if self.kind != "groups":
            return None
        if (groups := _natural_groups(self.source)) is None:
            raise InputError(f'{NO_GROUPS} Choose another option under "Score by".')
        return groups

    @shared
    def trial(self, candidate: Candidate) -> Trial:
        return trial_of(self.evaluation(), candidate)

    def score(self, method: Method) -> Validation:
        """Return a method's errors, or raise `InputError` if it cannot be scored."""
        trial = self.trial(method)
        if trial.validation is None:
            raise InputError(trial.failure)
        return trial.validation

    def residuals_at_nodes(self, method: Method) -> Floats:
        """Return each node's cross-validation residual, or NaN if the node was never held out."""
        residuals = np.full(len(self.source.points.values), np.nan)
        residuals[np.concatenate(self.evaluation().held_out)] = self.score(method).residuals
        return residuals


@shared
def _natural_groups(source: Source) -> Indices | None:
    return natural_groups(source.points.plane_points)


class ScoreAdvice(NamedTuple):
    """Why a score is optimistic, and the value of the setting `score` that is more honest."""

    warning: str
    label: str = ""
    score: str = ""


@shared
def score_advice(scoring: Scoring, mask: Mask) -> ScoreAdvice | None:
    evaluation, hides = scoring.evaluation(), partial(mask.hides, scoring.source.points)
    optimism = find_optimism(evaluation.points, evaluation.held_out, hides)
    if optimism is None:
        return None
    if scoring.kind != "groups" and _natural_groups(scoring.source) is not None:
        advice = "Holding out whole groups, such as clusters or boreholes, is a fairer test."
        return ScoreAdvice(f"{optimism.explanation} {advice}", "Score by whole groups", "groups")
    if not evaluation.fold_kind:
        advice = "Holding out blocks of neighbouring nodes is a fairer test."
        return ScoreAdvice(f"{optimism.explanation} {advice}", "Score by blocks", "blocks")
    return ScoreAdvice(optimism.explanation)
