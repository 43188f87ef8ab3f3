"""Benchmark of the time that sweeps and `tune` take, and of the winners' errors against SciPy's."""

from argparse import Namespace
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.report import print_table, timed
from explorer.data import PointSet, generate
from explorer.engine import Multinode, suggest, tune
from explorer.engine.compiling.exercises import do_all as compile_everything
from explorer.engine.tuning.baselines import BASELINES
from explorer.engine.tuning.folds import split
from explorer.engine.tuning.trials import runner_for
from explorer.engine.tuning.validation import Evaluation


def _sweep(algorithm: int) -> float:
    nodes = generate("halton", 2000)
    evaluation = Evaluation.of(nodes.points, nodes.values, None).holding_out(
        *split(nodes.points, 5, 0)
    )
    powers = (1, 1.5, 2, 3, 4, 5, 6, 8)
    settings = [Multinode(r=r, mu=mu, algorithm=algorithm) for r in range(1, 7) for mu in powers]
    with runner_for(evaluation) as runner:
        seconds, trials = timed(lambda: list(runner.trials(settings)))
    assert not any(trial.failure for trial in trials)
    return seconds


def _tune_against_scipy(name: str, nodes: PointSet, checks: PointSet) -> list[str]:
    seconds, result = timed(lambda: tune(nodes.points, nodes.values))
    errors = [
        each.fit(nodes.points, nodes.values)(checks.points) - checks.values
        for each in (result.best, *BASELINES[1:])
    ]
    shared = np.isfinite(errors[1])  # inside the hull
    scores = (f"{np.sqrt(np.mean(each[shared] ** 2)):.3g}" for each in errors)
    return [name, f"{seconds:.0f}", f"{result.best.title}: {result.best.setting}", *scores]


def _suggestions() -> Iterator[list[str]]:
    checks = generate("uniform", 10_000, seed=1)
    sets = [("halton", 3000), *((layout, 10_000) for layout in ("halton", "lattice", "lines"))]
    for layout, count in [*sets, ("uniform", 1_000_000)]:
        nodes = generate(layout, count)
        seconds, method = timed(partial(suggest, nodes.points, nodes.values))
        error = np.sqrt(np.mean((nodes.fit(method)(checks.points) - checks.values) ** 2))
        setting = f"{method.title}: {method.setting}"
        yield [f"Franke, {layout}, {count:,} nodes", f"{seconds:.2f}", setting, f"{error:.1e}"]


def run(options: Namespace) -> None:
    compile_everything()
    print_table(
        ("Sweep of 6 r × 8 mu, 5 folds, 2,000 nodes", "Seconds"),
        ((f"Algorithm {algorithm}", f"{_sweep(algorithm):.1f}") for algorithm in (1, 2)),
    )
    header = ("Data", "Seconds", "Winner of `tune`", "Its RMSE", "Clough-Tocher", "RBF")
    franke = generate("halton", 5000), generate("uniform", 10_000)
    print_table(header, [_tune_against_scipy("Franke, 5,000 nodes", *franke)])
    print_table(("`suggest` on", "Seconds", "It suggests", "RMS error"), _suggestions())
