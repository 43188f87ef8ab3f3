"""Renka's rules (ACM Algorithms 660 and 661) for each node's radii and quadratic."""

from typing import NamedTuple

import numpy as np

from explorer.engine.arrays import Floats, Indices
from explorer.engine.evaluators.nodal.least_squares import (
    add_neighbour,
    clear,
    damp,
    least_pivot,
    solve,
    unknowns,
)
from explorer.engine.geometry.neighbours import nearest
from explorer.engine.geometry.nodes import Samples
from explorer.engine.runtime.jit import inner, kernel
from explorer.engine.runtime.threads import in_chunks

PLAIN, WIDENED, DAMPED, REFUSED, ACROSS, _UNDECIDED = range(6)  # the outcomes of a node's fit

_TIE = 1e-5  # squared distances within this relative gap are tied, and are kept or cut together
_MIN_PIVOT = 0.01


class NodalFits(NamedTuple):
    coefficients: Floats  # (n, p), in units of `scales`
    scales: Floats
    fit_radii: Floats
    blend_radii: Floats
    counts: Indices  # the number of neighbours in each fit
    outcomes: Indices


def fit_nodes(samples: Samples, nq: int, nw: int) -> NodalFits:
    nodes = samples.nodes
    count = nodes.count
    limit = min(max(40 if nodes.dimensions <= 3 else 100, nq, nw), count - 1)
    coefficients = np.empty((count, unknowns(nodes.dimensions)))
    fits = NodalFits(coefficients, *np.empty((3, count)), *np.empty((2, count), np.int32))
    tree_order = nodes.tree.indices

    def do_chunk(start: int, stop: int) -> None:
        seeds = tree_order[start:stop]
        # Most fits need to see only one extra neighbour, so trying that first halves the search.
        for width in (min(max(nq, nw) + 1, limit), limit):
            distances, groups = nearest(nodes, seeds, width + 1)
            _fit(nodes.unit, samples.values, distances, groups, nq, nw, limit, fits)
            seeds = seeds[fits.outcomes[seeds] == _UNDECIDED]

    in_chunks(do_chunk, count, 100_000 // limit + 1, "Fitting quadratics")
    return fits


@inner
def _tied_count(distances: Floats, least: int, limit: int) -> int:
    """Return the first count >= `least` that splits no tie, or 0 if `distances` is too short."""
    for count in range(least, len(distances) - 1):
        if 1 - (distances[count] / distances[count + 1]) ** 2 >= _TIE:
            return count
    return limit if len(distances) - 1 == limit else 0


@inner
def _radius(distances: Floats, count: int, limit: int) -> float:
    return distances[count + 1] if count < limit else np.sqrt(1.1) * distances[limit]


@kernel
def _fit(
    points: Floats,
    values: Floats,
    all_distances: Floats,
    groups: Indices,
    nq: int,
    nw: int,
    limit: int,
    fits: NodalFits,
) -> None:
    size = fits.coefficients.shape[1]
    factor = np.empty((size + 1, size + 1))
    for k in range(len(groups)):
        node, distances = groups[k, 0], all_distances[k]
        count, blended = _tied_count(distances, nq, limit), _tied_count(distances, nw, limit)
        fits.outcomes[node] = _UNDECIDED
        if count == 0 or blended == 0:
            continue
        total = 0.0
        for i in range(1, count + 1):
            total += distances[i] ** 2
        h, added, outcome, radius = np.sqrt(total / count), 0, PLAIN, 0.0
        clear(factor)
        while count > 0:
            radius = _radius(distances, count, limit)
            for i in range(added + 1, count + 1):  # earlier rows keep the weights that they had
                weight = (radius - distances[i]) / (radius * distances[i])
                add_neighbour(factor, points, values, node, groups[k, i], h, weight)
            if radius * least_pivot(factor) >= _MIN_PIVOT:
                break
            if count == limit:
                damp(factor, points.shape[1], 1.0)
                outcome = DAMPED if radius * least_pivot(factor) >= _MIN_PIVOT else REFUSED
                break
            step = 2 if outcome == PLAIN and blended > count else 1
            added, count, outcome = count, _tied_count(distances, count + step, limit), WIDENED
        if count > 0:
            solve(factor, fits.coefficients[node])
            fits.scales[node], fits.fit_radii[node], fits.counts[node] = h, radius, count
            fits.blend_radii[node] = _radius(distances, blended, limit)
            fits.outcomes[node] = outcome
