"""All methods and SciPy's interpolators, scored on the same points."""

from collections.abc import Hashable
from functools import partial
from importlib import import_module

import numpy as np
import pandas as pd

from explorer.engine.errors import InputError
from explorer.engine.methods import METHODS
from explorer.engine.runtime.cache import CACHE
from explorer.engine.runtime.jobs import part_of
from explorer.engine.tuning.baselines import BASELINES
from explorer.engine.tuning.validation import Candidate, Evaluation, Result, Validation
from explorer.study.scene import DRAWINGS, Scene
from explorer.study.scoring.basis import evaluation_key, scoring

COLUMNS = (
    "Method",
    "Setting",
    "Max error",
    "Mean error",
    "RMS error",
    "Tuples",
    "Seconds",
    "Remark",
)


def comparison_key(scene: Scene) -> Hashable:
    return evaluation_key(scene), scene.settings.method, scene.settings.rival


def _attempt(evaluation: Evaluation, candidate: Candidate) -> Result | str:
    import_module("scipy.interpolate")  # here, so that it is no part of a baseline's time
    try:
        with CACHE.afresh():
            return evaluation.score(candidate)
    except InputError as refusal:
        return str(refusal)


def compare_all(scene: Scene) -> tuple[pd.DataFrame, str]:
    """The table, best first, and a sentence on how it was scored."""
    evaluation, basis = scoring(scene)
    chosen = (scene.settings.method, scene.settings.rival)
    others = [kind() for kind in METHODS.values() if kind not in map(type, chosen)]
    candidates: list[Candidate] = list(dict.fromkeys([*chosen, *others, *BASELINES]))
    results = {}
    for done, each in enumerate(candidates):
        with part_of("Scoring every method", done / len(candidates), (done + 1) / len(candidates)):
            key = (evaluation_key(scene), each)
            results[each] = DRAWINGS.get("result", key, partial(_attempt, evaluation, each))
    # Two of SciPy's give nothing outside the hull, where everyone's errors are largest.
    linear = results[BASELINES[0]]
    shared = np.ones(len(evaluation.observed), bool)
    if isinstance(linear, Result) and np.isfinite(linear.validation.residuals).any():
        shared = np.isfinite(linear.validation.residuals)
    rows = []
    for each, result in results.items():
        title = each.title + "".join(
            f" ({mark})" for mark, m in zip("AB", chosen, strict=True) if m == each
        )
        if isinstance(result, str):
            rows.append((title, each.setting, *[np.nan] * 5, result))
            continue
        scores = Validation(evaluation.observed[shared], result.validation.residuals[shared])
        remark = f"{scores.uncovered:,} uncovered, counted as its worst" if scores.uncovered else ""
        if getattr(each, "uses_gradients", False) and evaluation.gradients is not None:
            remark = "is given the gradients too"
        errors = (scores.max_error, scores.mae, scores.rmse)
        rows.append((title, each.setting, *errors, result.pieces or np.nan, result.seconds, remark))
    left_out = f", less {(~shared).sum():,} outside the nodes' hull" if not shared.all() else ""
    table = pd.DataFrame(rows, columns=COLUMNS).sort_values("RMS error", kind="stable")
    return table.reset_index(drop=True), f"Scored {basis}{left_out}."
