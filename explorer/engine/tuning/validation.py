"""Errors at points that a fit has not seen: held-out nodes, or check points with a known truth."""

import time
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from explorer.engine.arrays import Floats, Indices
from explorer.engine.errors import LimitError, ParameterError, TooFewNodesError
from explorer.engine.geometry.blocks import halving_order
from explorer.engine.geometry.nodes import Nodes, Samples
from explorer.engine.logarithm import LogScale, log_refusal
from explorer.engine.method import Method
from explorer.engine.runtime.jobs import part_of
from explorer.engine.tuning.baselines import Baseline

Candidate = Method | Baseline

_BLOCKS_A_FOLD = 6
_MOST_REFITS = 2000
_FOLDS = 10
_ONE_AT_A_TIME_UP_TO = 40  # nodes: a small set cannot spare a tenth
_NODES_FITTED = 30_000  # over all folds of the usual evaluation, so that it can follow a slider
_MOST_HELD_OUT = 5000
_TIE_STANDARD_ERRORS = 2.0  # the best of many settings is ahead by one through luck alone
_ALWAYS_A_TIE = 1.02  # two very like settings differ significantly by what does not matter
_WIDEST_TIE = 1.25  # one wild error has a standard error as large as itself, and is no tie
_ROUNDING = 1e-12  # of the values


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

    @property
    def standard_error(self) -> float:
        """Of `rmse`: how much it would vary between such sets of points."""
        return _standard_error(np.sort(self._influences()))

    def ties_with(self, best: "Validation") -> bool:
        """Whether this score, at the same points, is not clearly worse than that one."""
        lag = self.rmse - best.rmse
        if self.rmse <= _ALWAYS_A_TIE * best.rmse + _ROUNDING * np.abs(self.observed).max():
            return True
        paired = _standard_error(self._influences() - best._influences())
        return lag <= _TIE_STANDARD_ERRORS * paired and self.rmse <= _WIDEST_TIE * best.rmse

    def _influences(self) -> Floats:
        """To first order, `rmse` varies as their mean does."""
        sizes = self._unsorted_sizes()
        return sizes * (sizes / (2 * self.rmse or 1.0))

    def _sizes(self) -> Floats:
        """Sorted, so that no score's last digit depends on the order of the folds."""
        return np.sort(self._unsorted_sizes())

    def _unsorted_sizes(self) -> Floats:
        sizes, covered = np.abs(self.residuals), np.isfinite(self.residuals)
        guess = np.abs(self.observed - np.sort(self.observed).mean())
        return np.where(covered, sizes, np.maximum(guess, sizes[covered].max(initial=0)))


def _standard_error(terms: Floats) -> float:
    largest = float(np.abs(terms).max()) or 1.0
    return largest * float(np.std(terms / largest)) / max(1, len(terms) - 1) ** 0.5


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
    log: bool = False  # fit the logarithm; errors are in the values' own unit all the same

    @classmethod
    def of(
        cls, points: ArrayLike, values: ArrayLike, gradients: ArrayLike | None, log: bool = False
    ) -> "Evaluation":
        nodes = Nodes.checked(points)
        samples = Samples.on(nodes, values, gradients)
        if log and (refusal := log_refusal(samples.values)):
            raise ParameterError(refusal)
        slopes = None if samples.gradients is None else samples.gradients / nodes.scale
        return cls(nodes.points, samples.values, slopes, log=log)

    def holding_out(self, *groups: Indices) -> "Evaluation":
        return replace(self, held_out=groups, checks=None)

    def on_usual_folds(self, blocked: bool = False, seed: int = 0) -> "Evaluation":
        """The folds behind every score that the page and the commands show."""
        count = len(self.values)
        if count < 2:
            raise TooFewNodesError("Scoring needs at least 2 nodes. Add some.")
        folds = int(np.clip(count // _MOST_HELD_OUT, _FOLDS, 1000))
        groups = split(
            self.points, count if count <= _ONE_AT_A_TIME_UP_TO else folds, seed, blocked
        )
        return self.holding_out(*groups[: max(1, _NODES_FITTED // count)])

    def without(self, nodes: Indices) -> "Evaluation":
        points, values = (np.delete(each, nodes, axis=0) for each in (self.points, self.values))
        gradients = None if self.gradients is None else np.delete(self.gradients, nodes, axis=0)
        return Evaluation(points, values, gradients, log=self.log)

    @property
    def targets(self) -> Floats:
        return self.checks[0] if self.checks else self.points[np.concatenate(self.held_out)]

    @property
    def observed(self) -> Floats:
        return self.checks[1] if self.checks else self.values[np.concatenate(self.held_out)]

    def basis(self, blocked: bool = False) -> str:
        """Completes "Scored ..."."""
        count, how = len(self.observed), " in blocks" * blocked
        if self.checks:
            return f"against the truth at {count:,} grid points"
        if count < len(self.values):
            return f"at {count:,} nodes held out{how}"
        if count == len(self.held_out):
            return "by leaving out one node at a time"
        return f"by {len(self.held_out)}-fold cross-validation{how}"

    def score(self, candidate: Candidate) -> Result:
        started, predictions = time.perf_counter(), []
        for done, group in enumerate(groups := self.held_out or (None,)):
            with part_of("Scoring", done / len(groups), (done + 1) / len(groups)):
                seen = self if group is None else self.without(group)
                targets = self.targets if group is None else self.points[group]
                predicted, pieces = seen._predict(candidate, targets)
            predictions.append(predicted)
        observed = self.observed
        return Result(
            Validation(observed, np.concatenate(predictions) - observed),
            pieces,
            (time.perf_counter() - started) / len(predictions),
        )

    def _predict(self, candidate: Candidate, targets: Floats) -> tuple[Floats, int | None]:
        data = self.values, self.gradients if getattr(candidate, "uses_gradients", False) else None
        scale = LogScale.of(self.values) if self.log else None
        surface = candidate.fit(self.points, *(scale.forward(*data) if scale else data))
        predicted, tuples = surface(targets), getattr(surface, "tuples", None)
        return scale.back(predicted) if scale else predicted, None if tuples is None else len(
            tuples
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
    log: bool = False,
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
    log : bool
        Fit the values' logarithm. The errors stay in the values' own unit.

    Returns
    -------
    Validation
        With `rmse` and its `standard_error`, `mae`, `max_error`, `uncovered`, and `residuals` (n,):
        predicted minus observed.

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
    evaluation = Evaluation.of(points, values, gradients, log)
    count = len(evaluation.values)
    if folds in ("loo", count) and count > 1:
        whole = method.fit(evaluation.points, evaluation.values, evaluation.gradients)
        predictions = None if log else whole._leave_one_out()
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
