"""All methods and SciPy's interpolators, scored on the same points."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from explorer.engine.method import Method
from explorer.engine.methods import METHODS
from explorer.engine.runtime.cache import CACHE
from explorer.engine.runtime.jobs import part_of
from explorer.engine.tuning.baselines import baselines_for
from explorer.engine.tuning.trials import Trial, trial_of
from explorer.engine.tuning.validation import Candidate, Evaluation, Validation
from explorer.study.caching import shared
from explorer.study.inputs.fit import Fit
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


class Entry(NamedTuple):
    """One row of the table, before it is ranked."""

    trial: Trial
    log: bool = False
    marks: str = ""  # "A" or "B" for the visitor's own settings


def compare_all(scoring: Scoring, first: Method, rival: Fit) -> tuple[pd.DataFrame, str]:
    """Return a table of all methods, best first, and a sentence on how they were scored.

    Only the rival may have a transform of its own. All errors are in the data's own unit.
    """
    dimensions = scoring.source.dimensions
    undefined = [kind for kind in METHODS.values() if dimensions not in kind.dimensions]
    chosen = {"A": (first, scoring.log), "B": (rival.method, rival.log)}
    skipped = {*undefined, *(type(each) for each, _ in chosen.values())}
    others: list[Candidate] = [kind() for kind in METHODS.values() if kind not in skipped]
    settings: list[tuple[Candidate, bool]] = [*dict.fromkeys(chosen.values())]
    settings += [(each, scoring.log) for each in (*others, *baselines_for(dimensions))]
    entries = []
    for done, (candidate, log) in enumerate(settings):
        marks = "".join(mark for mark, each in chosen.items() if each == (candidate, log))
        with part_of("Scoring every method", done / len(settings), (done + 1) / len(settings)):
            entries.append(Entry(_timed_trial(replace(scoring, log=log), candidate), log, marks))
    table, basis = ranked_table(entries, scoring.evaluation())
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


def ranked_table(entries: Sequence[Entry], evaluation: Evaluation) -> tuple[pd.DataFrame, str]:
    """Rank the trials on their common points. Return the table and a sentence on those points."""
    common = common_points([entry.trial for entry in entries], len(evaluation.observed))
    ranked = sorted(
        ((entry, _restricted(entry.trial, common)) for entry in entries),
        key=lambda pair: (pair[1].rmse, bool(pair[0].trial.failure)),
    )
    best, rows = ranked[0][1], []
    for (trial, log, marks), fair in ranked:
        candidate, scores = trial.candidate, fair.row()
        row: dict[str, object] = {
            "Method": candidate.title + "".join(f" ({mark})" for mark in marks),
            "Setting": candidate.setting,
            "Transform": "logarithm" if log else "none",
        }
        row |= {column: scores[name] for column, name in _ERRORS.items()}
        coverage = np.isfinite(trial.validation.residuals).mean() if trial.validation else np.nan
        row["Coverage (%)"] = np.floor(1000 * coverage) / 10  # so that 100 means every point
        if not common.all():
            row["RMS at all points"] = trial.rmse if coverage == 1 else np.nan

        remarks = [trial.failure] if trial.failure else []
        if trial.validation and not fair.validation:
            remarks.append("has a value at too few points to be ranked")
        if fair.ties_with(best):
            remarks.append("best" if fair is best else "about as good as the best")
        if getattr(candidate, "uses_gradients", False) and evaluation.gradients is not None:
            remarks.append("also uses the data's gradients")
        row["Tuples"] = trial.pieces or np.nan
        row["Seconds"] = float(f"{trial.seconds:.2g}") or np.nan
        rows.append(row | {"Remark": "; ".join(remarks), "Folds": _kind_of_folds(evaluation)})

    basis = f"Errors are measured {evaluation.basis()}."
    if not common.all():
        basis += (
            f" The ranking uses the {common.sum():,} of these {len(common):,} points at which "
            "every ranked method has a value."
        )
    return pd.DataFrame(rows), basis


def _kind_of_folds(evaluation: Evaluation) -> str:
    if evaluation.checks:
        return (
            f"none ({'validation points' if evaluation.checks_are_measured else 'true function'})"
        )
    is_one_at_a_time = len(evaluation.held_out) == len(evaluation.values)
    return evaluation.fold_kind or ("one node at a time" if is_one_at_a_time else "random")


def _restricted(trial: Trial, common: NDArray[np.bool_]) -> Trial:
    """Score a trial at the common points only. It has no score unless it covers all of them."""
    if trial.validation is None or not np.isfinite(trial.validation.residuals[common]).all():
        return Trial(trial.candidate)
    scores = Validation(trial.validation.observed[common], trial.validation.residuals[common])
    return Trial(trial.candidate, scores, scores.rmse)
