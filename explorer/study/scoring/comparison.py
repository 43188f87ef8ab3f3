"""All methods and SciPy's interpolators, scored on the same points."""

from collections.abc import Hashable
from functools import partial
from importlib import import_module

import numpy as np
import pandas as pd

from explorer.engine.methods import METHODS
from explorer.engine.runtime.cache import CACHE
from explorer.engine.runtime.jobs import part_of
from explorer.engine.tuning.baselines import BASELINES
from explorer.engine.tuning.trials import Trial, ties_among, trial_of
from explorer.engine.tuning.validation import Candidate, Evaluation
from explorer.study.scene import DRAWINGS, Scene
from explorer.study.scoring.scores import basis_of, evaluation_key, evaluation_of

_ERRORS = {
    "RMS error": "rmse",
    "Standard error": "standard_error",
    "Mean error": "mae",
    "Max error": "max_error",
}


def comparison_key(scene: Scene) -> Hashable:
    return evaluation_key(scene), scene.settings.method, scene.settings.rival


def _timed_trial(evaluation: Evaluation, candidate: Candidate) -> Trial:
    import_module("scipy.interpolate")  # here, so that it is no part of a baseline's time
    with CACHE.afresh():
        return trial_of(evaluation, candidate)


def compare_all(scene: Scene) -> tuple[pd.DataFrame, str]:
    """The table, best first, and a sentence on how it was scored."""
    evaluation, chosen = evaluation_of(scene), (scene.settings.method, scene.settings.rival)
    others = [kind() for kind in METHODS.values() if kind not in map(type, chosen)]
    candidates: list[Candidate] = list(dict.fromkeys([*chosen, *others, *BASELINES]))
    trials = []
    for done, each in enumerate(candidates):
        with part_of("Scoring every method", done / len(candidates), (done + 1) / len(candidates)):
            key, compute = (evaluation_key(scene), each), partial(_timed_trial, evaluation, each)
            trials.append(DRAWINGS.get("timed trial", key, compute))
    trials.sort(key=lambda trial: trial.rmse)
    tied, rows = ties_among(trials), []
    for trial in trials:
        each, scores = trial.candidate, trial.row()
        marks = "".join(f" ({mark})" for mark, m in zip("AB", chosen, strict=True) if m == each)
        remarks = [
            trial.failure,
            ("best" if trial is trials[0] else "ties with best") * (each in tied),
            f"no value at {scores['uncovered']:,}" if scores["uncovered"] else "",
            "given gradients"
            * (getattr(each, "uses_gradients", False) and evaluation.gradients is not None),
        ]
        rows.append(
            {"Method": each.title + marks, "Setting": each.setting}
            | {column: scores[name] for column, name in _ERRORS.items()}
            | {"Tuples": trial.pieces or np.nan, "Seconds": float(f"{trial.seconds:.2g}") or np.nan}
            | {"Remark": "; ".join(filter(None, remarks))}
        )
    gaps = any(trial.validation and trial.validation.uncovered for trial in trials)
    rule = " A point without a value counts as a method's worst." * gaps
    return pd.DataFrame(rows), f"Scored {basis_of(scene)}.{rule}"
