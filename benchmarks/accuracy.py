"""Benchmark of held-out errors on real surveys, relative to global kriging on the same splits."""

import re
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from pykrige.ok import OrdinaryKriging
from scipy.spatial import cKDTree
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

from benchmarks.layers import ThinSet, thin_sets
from benchmarks.report import print_table, timed
from explorer.data import PointSet, load_example, read_points
from explorer.engine import Iterative, Kernel, Multinode, suggest, tune
from explorer.engine.arrays import Floats
from explorer.engine.compiling.exercises import do_all as compile_everything
from explorer.engine.tuning.baselines import BASELINES

_SURVEYS = {
    "meuse.txt": "zinc",
    "walker.dat": "V variable, concentration in ppm",
    "Scotland_Temperatures.csv": "January_temp",
    "Oise_Thickness.csv": "Thickness",
    "CatalogoEstacoesAutomaticas.csv": "VL_ALTITUDE",
    "temp_obs.txt": "temp",
}
_SMALL = 600  # up to this many nodes, all five folds are used and kriging sees every node at once

Predict = Callable[[Floats, Floats, Floats], Floats]


def _gaussian_process(
    points: Floats, values: Floats, targets: Floats, per_axis: bool = False
) -> Floats:
    """Krige with Matérn 1/2 or 3/2 plus noise, by maximum likelihood (on a sample if large)."""
    origin, extent = points.mean(axis=0), np.ptp(points, axis=0)
    extent, length = (extent, np.full(len(extent), 0.1)) if per_axis else (extent.max(), 0.1)
    points, targets = (points - origin) / extent, (targets - origin) / extent
    scores, sample = (values - values.mean()) / values.std(), np.arange(len(points))
    if len(points) > _SMALL:
        scattered = np.random.default_rng(0).permutation(len(points))[:165]
        sample = np.union1d(scattered[15:], cKDTree(points).query(points[scattered[:15]], 32)[1])
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        fits = [
            GaussianProcessRegressor(
                ConstantKernel() * Matern(length, (1e-4, 100), nu) + WhiteKernel(0.1, (1e-8, 10))
            ).fit(points[sample], scores[sample])
            for nu in (0.5, 1.5)
        ]
    best = max(fits, key=lambda fit: fit.log_marginal_likelihood_value_)
    whole = GaussianProcessRegressor(best.kernel_, optimizer=None).fit(points, scores)
    return whole.predict(targets) * values.std() + values.mean()


def _pykrige(points: Floats, values: Floats, targets: Floats) -> Floats:
    """Predict with PyKrige, which fits an exponential variogram by weighted least squares."""
    kriging = OrdinaryKriging(*points.T, values, "exponential", nlags=20, weight=True)
    nearby = {"backend": "loop", "n_closest_points": 64} if len(points) > _SMALL else {}
    return np.asarray(kriging.execute("points", *targets.T, **nearby)[0])


_METHODS: dict[str, Predict] = {
    "PyKrige": _pykrige,
    "`suggest`": lambda x, f, at: suggest(x, f).fit(x, f)(at),
    "`tune`": lambda x, f, at: tune(x, f).best.fit(x, f)(at),
    "`Iterative()`": lambda x, f, at: Iterative().fit(x, f)(at),
    "`Multinode()`": lambda x, f, at: Multinode().fit(x, f)(at),
}


def _interval_half_width(points: Floats, values: Floats, targets: Floats) -> Floats:
    """Return half the width of the Kernel method's 95% interval at each target."""
    spread = Kernel().fit(points, values).uncertainty
    assert spread
    return 1.96 * spread(targets)


def _held_out(nodes: PointSet, predict: Predict) -> Floats:
    points, values = nodes.plane_points, nodes.values
    parts = np.array_split(np.random.default_rng(7).permutation(len(values)), 5)
    return np.concatenate(
        [
            predict(np.delete(points, part, 0), np.delete(values, part), points[part])
            for part in parts[: 5 if len(values) < _SMALL else 2]
        ]
    )


def _errors(nodes: PointSet, predict: Predict) -> Floats:
    predicted = _held_out(nodes, predict)
    order = np.random.default_rng(7).permutation(len(nodes.values))
    return predicted - nodes.values[order[: len(predicted)]]


def _rms(errors: Floats) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def _rows(sets: list[PointSet]) -> Iterator[list[str]]:
    ratios, held = [], []
    for nodes in sets:
        kriging = _rms(_errors(nodes, _gaussian_process))
        ratios.append([_rms(_errors(nodes, each)) / kriging for each in _METHODS.values()])
        errors = _errors(nodes, lambda x, f, at: Kernel().fit(x, f)(at))
        held.append(np.abs(errors) <= _held_out(nodes, _interval_half_width))
        start = [nodes.name, f"{len(nodes.values):,}", f"{kriging:.4g}"]
        yield [*start, *(f"{ratio:.3f}" for ratio in ratios[-1]), f"{held[-1].mean():.1%}"]
    means = (f"**{mean:.3f}**" for mean in np.exp(np.log(ratios).mean(axis=0)))
    yield ["Geometric mean", "", "", *means, f"**{np.concatenate(held).mean():.1%}** of all"]


def _thin_row(thin: ThinSet) -> list[str]:
    """Score a thin set on five parts, each made of whole profiles."""
    name, points, values, groups = thin
    parts = np.random.default_rng(7).permutation(groups.max() + 1)[groups] % 5

    def error(predict: Predict) -> float:
        held_out = (parts == part for part in range(5))
        errors = [predict(points[~k], values[~k], points[k]) - values[k] for k in held_out]
        return _rms(np.concatenate(errors))

    kriging = error(partial(_gaussian_process, per_axis=True))
    scaled = error(lambda x, f, at: Kernel().fit(x, f)(at))
    unscaled = error(lambda x, f, at: Kernel(isotropic=True).fit(x, f)(at))
    found = re.search("scales of (.*) before", " ".join(Kernel().fit(points, values).notes))
    ratios = (f"{each / kriging:.3f}" for each in (scaled, unscaled))
    return [name, f"{len(values):,}", f"{kriging:.3g}", *ratios, found[1] if found else "none"]


def _stromboli(folder: Path) -> Iterator[list[str]]:
    nodes, checks = (read_points(folder / f"Stromboli_{name}") for name in ("nodes", "evaluations"))
    rbf = BASELINES[-1]
    predictors = {name: _METHODS[name] for name in ("`suggest`", "`tune`")}
    for name, predict in (predictors | {rbf.title: lambda x, f, at: rbf.fit(x, f)(at)}).items():
        seconds, found = timed(partial(predict, nodes.points, nodes.values, checks.points))
        yield [name, f"{_rms(found - checks.values):.3f}", f"{seconds:.1f}"]


def run(options: Namespace) -> None:
    compile_everything()
    surveys = _SURVEYS.items() if options.surveys else ()
    sets = [read_points(options.surveys / name, value=value) for name, value in surveys]
    sets += [load_example("temperature"), load_example("terrain")]
    print_table(("Set", "Nodes", "Kriging's RMSE", *_METHODS, "In the 95% interval"), _rows(sets))
    kernels = "`Kernel()`", "`Kernel(isotropic=True)`"
    header = "Thin set", "Nodes", "Kriging's RMSE", *kernels, "Scales"
    print_table(header, map(_thin_row, thin_sets()))
    if options.stromboli:
        print_table(("Stromboli's check points", "RMSE", "Seconds"), _stromboli(options.stromboli))
