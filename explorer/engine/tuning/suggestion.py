"""Choosing a sensible first method for new data, without a search.

The choice is `Kernel`, unless the nodes leave no wide gaps and polynomials clearly beat it at
held-out nodes. Large sets are judged by clumps of neighbours, which keep the nodes' true spacing.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from explorer.engine.arrays import Floats, Indices
from explorer.engine.errors import InputError
from explorer.engine.geometry.neighbours import nearest
from explorer.engine.geometry.nodes import Measurements, Nodes, Samples, as_arrays
from explorer.engine.logarithm import LogScale
from explorer.engine.method import Method
from explorer.engine.methods import checked_method
from explorer.engine.methods.classic import Classic
from explorer.engine.methods.kernel import Kernel
from explorer.engine.methods.multinode import Multinode

_FEWEST_TO_TEST = 20
_CLUMPS, _CLUMP_SIZE = 20, 100
_WIDE_GAP = 1.2  # relative to a node's seventh neighbour; random nodes stay under 1
_ROUGH = 0.03  # No polynomial is tried if kriging's error exceeds this share of the spread.
_CLEARLY = 2.0  # A polynomial method must have an error this many times smaller to be chosen.
# Smaller errors, relative to the largest value, are round-off. Polynomials lose more digits.
_KRIGING_ROUNDING, _POLYNOMIAL_ROUNDING = 1e-14, 1e-12
_DEGREES, _LARGEST_TUPLE = (2, 4, 6), 36
_COVER_FROM = 20_000  # From this many nodes on, one tuple per node is slow.
_MOST_KRIGED_ABOVE_3D = 20_000


class Suggestion(NamedTuple):
    method: Method
    reason: str


def suggest(points: ArrayLike | Measurements, values: ArrayLike | None = None) -> Method:
    """Choose a method for the data: `Kernel` for measurements, `Multinode` for exact values.

    It tests a few thousand nodes at most, and the choice does not depend on the order of the rows.

    Parameters
    ----------
    points : array_like (n, d) or PointSet
    values : array_like (n,)
        Left out with a `PointSet`, which has its own.

    Returns
    -------
    Method

    Raises
    ------
    InputError
        Only for data that no method takes, such as duplicate nodes or NaN.

    Examples
    --------
    >>> from explorer.data import generate
    >>> exact, noisy = generate("halton", 3000), generate("halton", 3000, noise=0.02)
    >>> [suggest(each.points, each.values).title for each in (exact, noisy)]
    ['Multinode', 'Kernel']
    """
    return suggestion(*as_arrays(points, values)[:2]).method


def method_for(given: object, points: ArrayLike, values: ArrayLike, log: bool = False) -> Method:
    """Return the method that `given` stands for: itself, its key, or "auto" for the suggestion."""
    return checked_method(given) or suggestion(points, values, log).method


def suggestion(points: ArrayLike, values: ArrayLike, log: bool = False) -> Suggestion:
    given = Samples.on(Nodes.checked(points), values)
    order = given.nodes.order_by_position  # so that the order of the rows cannot change the choice
    nodes = Nodes.checked(given.nodes.points.take(order, axis=0))
    samples = Samples.on(nodes, given.values[order])
    if log:
        samples = Samples.on(nodes, LogScale.of(samples.values).forward(samples.values, None)[0])
    if nodes.count < _FEWEST_TO_TEST:
        return Suggestion(Kernel(), "It is a safe choice when there are too few nodes to test.")
    safe: Method = Kernel()
    if nodes.dimensions > 3 and nodes.count > _MOST_KRIGED_ABOVE_3D:
        safe = Classic(neighbors=4 * nodes.dimensions)  # the patches' overlaps would multiply
    widest_gap, on_a_lattice = _layout(nodes)
    if widest_gap > _WIDE_GAP:
        return Suggestion(safe, "The nodes leave wide gaps, where polynomials could swing wildly.")
    test = _Test(samples)
    least = test.error(Kernel())
    if least == math.inf:
        return Suggestion(Classic(), "Kernel would need too much memory for these data.")
    if least >= _ROUGH * test.spread:
        return Suggestion(safe, "The values are noisy or rough, so polynomials would overshoot.")
    found, last = (
        Suggestion(safe, "In a test on held-out nodes, polynomials were not clearly better."),
        math.inf,
    )
    # On a lattice every search for a tuple has to widen, so the fewer tuples the better.
    algorithm = 2 if on_a_lattice or nodes.count >= _COVER_FROM else 1
    for method in (Multinode(r=r, algorithm=algorithm) for r in _DEGREES):
        size = method.min_nodes(nodes.dimensions)
        rounding = _KRIGING_ROUNDING if found.method is safe else _POLYNOMIAL_ROUNDING
        if size > min(_LARGEST_TUPLE, nodes.count / 3) or least <= rounding:
            break
        if not (error := test.error(method)) < last:
            break
        if _CLEARLY * error < least:
            reason = (
                f"The values are smooth, and polynomials of degree {method.r} predicted held-out "
                "nodes best."
            )
            found, least = Suggestion(method, reason), error
        last = error
    return found


class _Test:
    """Clumps of nodes with a few inner ones held out. Errors are shares of the largest value."""

    def __init__(self, samples: Samples) -> None:
        nodes, random = samples.nodes, np.random.default_rng(0)
        drawn = random.choice(nodes.count, min(nodes.count, 2000), replace=False)
        count = min(_CLUMPS, nodes.count // 6)
        # A quarter of the clumps go where the values are least smooth, because a cliff is easily
        # missed and makes polynomials oscillate.
        spans = _roughness(samples, drawn)
        seeds = np.concatenate(
            [drawn[np.argsort(-spans)[: count // 4]], drawn[: count - count // 4]]
        )
        clumps = nearest(nodes, seeds, _CLUMP_SIZE)[1]
        held_out = np.unique(clumps[:, ::9][:, : np.clip(nodes.count // 400, 1, 5)])
        whole = nodes.count <= _CLUMPS * _CLUMP_SIZE
        seen = np.setdiff1d(np.arange(nodes.count) if whole else clumps, held_out)
        values = samples.values / (np.abs(samples.values).max() or 1.0)
        self._seen = nodes.points[seen], values[seen]
        self._held_out = nodes.points[held_out], values[held_out]
        self.spread = float(values.std())

    def error(self, method: Method) -> float:
        try:
            errors = method.fit(*self._seen)(self._held_out[0]) - self._held_out[1]
        except InputError:
            return math.inf
        return float(np.sqrt(np.mean(errors**2)))


def _roughness(samples: Samples, chosen: Indices) -> Floats:
    """Return how much each chosen node's value stands out from the values around it."""
    if samples.nodes.dimensions > 1:
        around = samples.values[nearest(samples.nodes, chosen, 4)[1]]
        return np.abs(around[:, 0] - around.mean(axis=1))
    # On a line a kink is one point, which random clumps would miss, so look for changes of slope.
    order = np.argsort(samples.nodes.unit[:, 0])
    steps = np.maximum(np.diff(samples.nodes.unit[order, 0]), 1e-100)
    bends = np.zeros(len(order))
    bends[order[1:-1]] = np.abs(np.diff(np.diff(samples.values[order]) / steps))
    return bends[chosen]


def _layout(nodes: Nodes) -> tuple[float, bool]:
    """Return the widest gaps' size relative to nearby spacing, and True for a lattice."""
    random = np.random.default_rng(0)
    one, other = nodes.unit[random.integers(nodes.count, size=(2, 500))]
    gaps, rims = nodes.tree.query(one + random.random((len(one), 1)) * (other - one))
    distances = np.maximum(nearest(nodes, rims, 8)[0], 1e-100)
    ties = np.isclose(distances[:, 1], distances[:, 2], rtol=1e-3, atol=0)
    return float(np.quantile(gaps / distances[:, -1], 0.99)), bool(ties.mean() > 0.5)
