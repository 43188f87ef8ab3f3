"""All methods and SciPy's interpolators, scored on the same points."""

from collections.abc import Sequence
from importlib import import_module

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from explorer.engine.method import Method
from explorer.engine.methods import METHODS
from explorer.engine.runtime.cache import CACHE
from explorer.engine.runtime.jobs import part_of
from explorer.engine.tuning.baselines import baselines_for
from explorer.engine.tuning.trials import Trial, ties_among, trial_of
from explorer.engine.tuning.validation import Candidate, Evaluation, Validation
from explorer.study.caching import shared
from explorer.study.scoring.scores import Scoring

_ERRORS = {
    "RMS error": "rmse",
    "Standard error": "standard_error",
    "Mean absolute error": "mae",
    "Bias": "bias",
    "Max error": "max_error",
}
_LEAST_COMMON_SHARE = 0.5  # A method may not shrink the common points to less than this.


@shared
def _timed_trial(scoring: Scoring, candidate: Candidate) -> Trial:
    import_module("scipy.interpolate")  # so that the import is not counted in a baseline's time
    evaluation = scoring.evaluation()
    with CACHE.afresh():
        return trial_of(evaluation, candidate)


def compare_all(scoring: Scoring, chosen: tuple[Method, Method]) -> tuple[pd.DataFrame, str]:
    """Return a table of all methods, best first, and a sentence on how they were scored."""
    dimensions = scoring.source.dimensions
    undefined = [kind for kind in METHODS.values() if dimensions not in kind.dimensions]
    skipped = {*undefined, *map(type, chosen)}
    others = [kind() for kind in METHODS.values() if kind not in skipped]
    candidates: list[Candidate] = [*dict.fromkeys(chosen), *others, *baselines_for(dimensions)]
    trials = []
    for done, each in enumerate(candidates):
        with part_of("Scoring every method", done / len(candidates), (done + 1) / len(candidates)):
            trials.append(_timed_trial(scoring, each))
    table, basis = ranked_table(trials, scoring.evaluation(), chosen)
    if undefined:
        where = "on a line" if dimensions == 1 else f"in {dimensions} dimensions"
        titles = "; ".join(kind.title for kind in undefined)
        basis += f" These methods do not work {where}, and are left out: {titles}."
    return table, basis


def common_points(trials: Sequence[Trial], count: int) -> NDArray[np.bool_]:
    """Return True for the test points that all methods cover, ignoring very patchy methods."""
    common = np.ones(count, bool)
    coverages = [np.isfinite(t.validation.residuals) for t in trials if t.validation]
    for covered in sorted(coverages, key=np.count_nonzero, reverse=True):
        if (common & covered).mean() >= _LEAST_COMMON_SHARE:
            common &= covered
    return common


def ranked_table(
    trials: Sequence[Trial], evaluation: Evaluation, chosen: tuple[Method, Method]
) -> tuple[pd.DataFrame, str]:
    """Rank the trials on their common points. Return the table and a sentence on those points."""
    common = common_points(trials, len(evaluation.observed))
    fair = {trial.candidate: _restricted(trial, common) for trial in trials}
    ranked = sorted(trials, key=lambda trial: (fair[trial.candidate].rmse, bool(trial.failure)))
    tied, rows = ties_among(fair.values()), []
    for trial in ranked:
        candidate, scores = trial.candidate, fair[trial.candidate].row()
        marks = "".join(f" ({k})" for k, m in zip("AB", chosen, strict=True) if m == candidate)
        row: dict[str, object] = {"Method": candidate.title + marks, "Setting": candidate.setting}
        row |= {column: scores[name] for column, name in _ERRORS.items()}
        coverage = np.isfinite(trial.validation.residuals).mean() if trial.validation else np.nan
        row["Coverage (%)"] = np.floor(1000 * coverage) / 10  # so that 100 means every point
        if not common.all():
            row["RMS at all points"] = trial.rmse if coverage == 1 else np.nan

        remarks = [trial.failure] if trial.failure else []
        if trial.validation and not fair[candidate].validation:
            remarks.append("has a value at too few points to be ranked")
        if candidate in tied:
            remarks.append("best" if trial is ranked[0] else "about as good as the best")
        if getattr(candidate, "uses_gradients", False) and evaluation.gradients is not None:
            remarks.append("also uses the data's gradients")
        row["Tuples"] = trial.pieces or np.nan
        row["Seconds"] = float(f"{trial.seconds:.2g}") or np.nan
        rows.append(row | {"Remark": "; ".join(remarks)})

    basis = f"Errors are measured {evaluation.basis()}."
    if not common.all():
        basis += (
            f" The ranking uses the {common.sum():,} of these {len(common):,} points at which "
            "every ranked method has a value."
        )
    return pd.DataFrame(rows), basis


def _restricted(trial: Trial, common: NDArray[np.bool_]) -> Trial:
    """Score a trial at the common points only. It has no score unless it covers all of them."""
    if trial.validation is None or not np.isfinite(trial.validation.residuals[common]).all():
        return Trial(trial.candidate)
    scores = Validation(trial.validation.observed[common], trial.validation.residuals[common])
    return Trial(trial.candidate, scores, scores.rmse)
