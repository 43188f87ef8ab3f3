"""How long sweeps and `tune` take, and how the winners compare with SciPy on unseen points."""

from argparse import Namespace
from collections.abc import Iterator

import numpy as np

from benchmarks.report import print_table, timed
from explorer.dashboard.serving.warm_up import warm_the_rest
from explorer.data import PointSet, generate, read_points
from explorer.engine import Multinode, tune
from explorer.engine.tuning.baselines import BASELINES
from explorer.engine.tuning.trials import runner_for
from explorer.engine.tuning.validation import Evaluation, split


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


def _contest(name: str, nodes: PointSet, checks: PointSet) -> list[str]:
    seconds, result = timed(lambda: tune(nodes.points, nodes.values))
    errors = [
        each.fit(nodes.points, nodes.values)(checks.points) - checks.values
        for each in (result.best, *BASELINES[1:])
    ]
    shared = np.isfinite(errors[1])  # inside the hull
    scores = (f"{np.sqrt(np.mean(each[shared] ** 2)):.3g}" for each in errors)
    return [name, f"{seconds:.0f}", f"{result.best.title}: {result.best.setting}", *scores]


def _contests(options: Namespace) -> Iterator[list[str]]:
    yield _contest("Franke, 5,000 nodes", generate("halton", 5000), generate("uniform", 10_000))
    if options.stromboli:
        names = ("Stromboli_nodes", "Stromboli_evaluations")
        nodes, checks = (read_points(options.stromboli / name) for name in names)
        yield _contest("Stromboli, 95,020 nodes", nodes, checks)


def run(options: Namespace) -> None:
    warm_the_rest()
    print_table(
        ("Sweep of 6 r × 8 mu, 5 folds, 2,000 nodes", "Seconds"),
        ((f"Algorithm {algorithm}", f"{_sweep(algorithm):.1f}") for algorithm in (1, 2)),
    )
    header = ("Data", "Seconds", "Winner of `tune`", "Its RMSE", "Clough-Tocher", "RBF")
    print_table(header, _contests(options))
