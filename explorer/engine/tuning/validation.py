"""Errors at points that a fit has not seen: held-out nodes, or check points with a known truth."""

import time
from dataclasses import dataclass
from numbers import Integral
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from explorer.engine.arrays import Floats, Indices
from explorer.engine.errors import LimitError, ParameterError, TooFewNodesError
from explorer.engine.geometry.blocks import halving_order
from explorer.engine.geometry.nodes import Nodes, Samples
from explorer.engine.method import Method
from explorer.engine.runtime.jobs import checkpoint
from explorer.engine.tuning.baselines import Baseline

Candidate = Method | Baseline

_BLOCKS_A_FOLD = 6
_MOST_REFITS = 2000


@dataclass(frozen=True, eq=False)
class Validation:
    """`residuals` are predicted minus `observed`, and NaN at points that were left uncovered.

    In the scores an uncovered point counts as the worst covered one, or as a guess of the mean
    value if that is worse. So leaving out the hard points cannot improve them.
    """

    observed: Floats
    residuals: Floats

    @property
    def uncovered(self) -> int:
        return int((~np.isfinite(self.residuals)).sum())

    @property
    def rmse(self) -> float:
        sizes = self._sizes()
        largest = sizes.max() or 1.0  # the squares of wild errors would overflow
        return float(largest * np.sqrt(np.mean((sizes / largest) ** 2)))

    @property
    def mae(self) -> float:
        """The mean absolute error."""
        return float(self._sizes().mean())

    @property
    def max_error(self) -> float:
        return float(self._sizes().max())

    def _sizes(self) -> Floats:
        """Sorted, so that no score's last digit depends on the order of the folds."""
        sizes, covered = np.abs(self.residuals), np.isfinite(self.residuals)
        guess = np.abs(self.observed - np.sort(self.observed).mean())
        return np.sort(np.where(covered, sizes, np.maximum(guess, sizes[covered].max(initial=0))))


class Result(NamedTuple):
    validation: Validation
    pieces: int | None  # tuples or triangles in the last fit
    seconds: float  # for one fit and its predictions


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Data, and the points to predict: those `held_out` in turn, or else the `checks`."""

    points: Floats
    values: Floats
    gradients: Floats | None = None
    held_out: tuple[Indices, ...] = ()
    checks: tuple[Floats, Floats] | None = None

    @classmethod
    def of(cls, points: ArrayLike, values: ArrayLike, gradients: ArrayLike | None) -> "Evaluation":
        nodes = Nodes.checked(points)
        samples = Samples.on(nodes, values, gradients)
        slopes = None if samples.gradients is None else samples.gradients / nodes.scale
        return cls(nodes.points, samples.values, slopes)

    def holding_out(self, *groups: Indices) -> "Evaluation":
        return Evaluation(self.points, self.values, self.gradients, groups)

    def without(self, nodes: Indices) -> "Evaluation":
        parts = (self.points, self.values, self.gradients)
        points, values, gradients = (x if x is None else np.delete(x, nodes, axis=0) for x in parts)
        return Evaluation(np.asarray(points), np.asarray(values), gradients)

    @property
    def targets(self) -> Floats:
        return self.checks[0] if self.checks else self.points[np.concatenate(self.held_out)]

    @property
    def observed(self) -> Floats:
        return self.checks[1] if self.checks else self.values[np.concatenate(self.held_out)]

    def score(self, candidate: Candidate) -> Result:
        started, predictions = time.perf_counter(), []
        for group in self.held_out or (None,):
            checkpoint()
            seen = self if group is None else self.without(group)
            gradients = seen.gradients if getattr(candidate, "uses_gradients", False) else None
            surface = candidate.fit(seen.points, seen.values, gradients)
            predictions.append(surface(self.targets if group is None else self.points[group]))
        tuples, observed = getattr(surface, "tuples", None), self.observed
        return Result(
            Validation(observed, np.concatenate(predictions) - observed),
            None if tuples is None else len(tuples),
            (time.perf_counter() - started) / len(predictions),
        )


def split(points: Floats, folds: int, seed: int, blocked: bool = False) -> tuple[Indices, ...]:
    """Deal the nodes into folds, one by one or in compact blocks."""
    count = len(points)
    if not isinstance(seed, Integral) or seed < 0:
        raise ParameterError(f"seed must be a whole number of at least 0, not {seed!r:.40}.")
    if not isinstance(folds, Integral) or folds < 2:
        raise ParameterError(f'folds must be at least 2, or "loo", not {folds!r:.40}.')
    if count < folds:
        raise TooFewNodesError(f"{folds} folds need as many nodes, and there are only {count}.")
    block_of = np.arange(count)
    if blocked:
        size = max(1, count // (_BLOCKS_A_FOLD * folds))
        block_of[halving_order(np.array(points, order="C"), size)] = np.arange(count) // size
    fold_of = (np.random.default_rng(seed).permutation(block_of.max() + 1) % folds)[block_of]
    return tuple(np.flatnonzero(fold_of == fold) for fold in range(folds))


def cross_validate(
    method: Method,
    points: ArrayLike,
    values: ArrayLike,
    folds: int | Literal["loo"] = 10,
    seed: int = 0,
    *,
    blocked: bool = False,
    gradients: ArrayLike | None = None,
) -> Validation:
    """Predict each node from a fit that leaves out its fold.

    Parameters
    ----------
    method : Method
    points : array_like (n, d)
        Distinct nodes. For one dimension, pass `x[:, None]`.
    values : array_like (n,)
    folds : int or "loo"
        "loo" leaves out one node at a time.
    seed : int
        Decides the folds.
    blocked : bool
        Make the folds of compact blocks. That is the honest test on survey lines and clusters,
        where a single node's neighbours give it away.
    gradients : array_like (n, d), optional

    Returns
    -------
    Validation
        With `rmse`, `mae`, `max_error`, `uncovered` and `residuals` (n,), predicted less observed.

    Raises
    ------
    InputError
        As `Method.fit` does, and for more folds than nodes.

    Examples
    --------
    >>> from explorer.engine import Classic
    >>> cross_validate(Classic(), [[0], [1], [2]], [0, 1, 2], "loo").residuals.round(6)
    array([ 1.2,  0. , -1.2])
    """
    evaluation = Evaluation.of(points, values, gradients)
    count = len(evaluation.values)
    if folds in ("loo", count) and count > 1:
        predictions = method.fit(
            evaluation.points, evaluation.values, evaluation.gradients
        )._leave_one_out()
        if predictions is not None:
            return Validation(evaluation.values, predictions - evaluation.values)
        if count > _MOST_REFITS:
            raise LimitError(
                f"Leaving out one node at a time takes {count:,} fits of this method; the limit is "
                f"{_MOST_REFITS:,}. Use 10 folds."
            )
    groups = split(evaluation.points, max(count, 2) if folds == "loo" else folds, seed, blocked)
    residuals = np.empty(count)
    residuals[np.concatenate(groups)] = (
        evaluation.holding_out(*groups).score(method).validation.residuals
    )
    return Validation(evaluation.values, residuals)
