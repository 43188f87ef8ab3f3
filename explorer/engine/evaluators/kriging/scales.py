"""A scale for each axis, for data that are far wider than deep, such as boreholes.

Layers of rock or water change much faster downwards than sideways. A long, narrow valley is just as
thin but has no such layers, so the likelihood decides whether the axes are scaled.
"""

import math
from functools import partial

import numpy as np

from explorer.engine.arrays import Floats, Indices
from explorer.engine.evaluators.kriging.layout import Layout
from explorer.engine.evaluators.kriging.likelihood import (
    FEWEST_NODES,
    LOG_NUGGETS,
    SMOOTHNESSES,
    Likelihood,
    MaternModel,
    Scored,
    minimum,
)
from explorer.engine.geometry.nodes import Nodes
from explorer.engine.runtime.threads import in_parallel

_THIN = 4.0  # An axis is thin if the widest axis is more than this many times as wide.
_FLAT = 1e-12  # Along an axis with no more extent than this, there is nothing to scale.
_GROUPS_PER_LAYOUT, _SPARSE_NODES = 8, 256
_SHORTEST = 1e-3  # the shortest length scale, as a multiple of the thinnest axis's extent
_LONGEST = 30.0  # the longest length scale, as a multiple of the widest axis's extent
_GAIN_PER_SCALE = 4.0  # the gain in log likelihood required for each axis after the first
_LEAST_CONTRAST = 2.0  # Milder differences are left to the search for a direction.
_PROBED_NODES, _NEAR_NODES = 200, 5
_STEEP = 4.0  # Nodes that span this many times more downwards than sideways lie in one borehole.


def estimate_scales(nodes: Nodes, values: Floats) -> tuple[float, ...]:
    """Return each axis's scale, which is 1 for the widest, or () if the axes need no scales."""
    if (extents := _extents_if_thin(nodes)) is None:
        return ()
    likelihood = Likelihood(nodes, values, _near_and_far_groups(nodes, extents))
    if not likelihood.is_informative:
        return ()
    fits = in_parallel(*(partial(_fits, likelihood, extents, each) for each in SMOOTHNESSES))
    alike, scaled = (min(each) for each in zip(*fits, strict=True))
    scales = scaled.model.scales
    needed = _GAIN_PER_SCALE * (nodes.dimensions - 1) * likelihood.repeats
    is_clear = alike.loss - scaled.loss > needed and max(scales) > _LEAST_CONTRAST * min(scales)
    return scales if is_clear else ()


def layout_across_boreholes(nodes: Nodes, scales: tuple[float, ...]) -> Layout:
    """Return the scaled nodes, with a thin axis stretched until neighbours lie sideways too.

    Otherwise a local fit may use the nodes of only one densely sampled borehole, and the surface
    would have a seam where the next borehole takes over.
    """
    layout = Layout.of(nodes, scales or 1.0)
    if (extents := _extents_if_thin(nodes)) is None:
        return layout
    is_down = np.arange(nodes.dimensions) == extents.argmin()
    some = slice(None, None, nodes.count // _PROBED_NODES + 1)
    while True:
        near = layout.points[layout.nearest(layout.points[some], _NEAR_NODES)]
        spans = np.ptp(near, axis=1)
        down, sideways = spans[:, is_down][:, 0], spans[:, ~is_down].max(axis=1)
        is_in_one_hole = (_STEEP * sideways < down) & (down < extents.max())
        if is_in_one_hole.mean() <= 0.5:
            return layout
        layout = Layout.of(nodes, layout.factors * (1 + is_down))


def _extents_if_thin(nodes: Nodes) -> Floats | None:
    """Return the nodes' extent along each axis, or None if no axis is thin or nodes are too few."""
    extents = nodes.upper - nodes.lower
    extents = np.where(extents > _FLAT, extents, extents.max())
    is_thin = nodes.count >= FEWEST_NODES and extents.max() > _THIN * extents.min()
    return extents if is_thin else None


def _near_and_far_groups(nodes: Nodes, extents: Floats) -> Indices:
    """Return the groups of neighbouring nodes from which the likelihood is computed.

    A whole group may lie in one densely sampled borehole and say nothing about sideways change. So
    large data also get groups from a sparse sample of the nodes.
    """
    cube = Layout.of(nodes, extents.max() / extents)
    if nodes.count < 2 * _SPARSE_NODES:
        return cube.groups()
    layouts = cube, cube.thinned(_SPARSE_NODES)
    return np.vstack([each.groups(_GROUPS_PER_LAYOUT) for each in layouts])


def _fits(likelihood: Likelihood, extents: Floats, smoothness: float) -> tuple[Scored, Scored]:
    """Fit two models: one with a common length scale, and one with a length scale for each axis."""

    def scored(numbers: Floats) -> Scored:
        """Score the logarithms of the nugget and of one or all lengths."""
        lengths = np.exp(numbers[1:]) * np.ones(len(extents))
        length = float(lengths[extents.argmax()])
        scales = tuple((length / lengths).tolist())
        return likelihood(MaternModel(smoothness, length, math.exp(numbers[0]), scales=scales))

    def best(*shapes: Floats) -> Scored:
        """Minimise the loss, starting from the best fraction of one of these sets of lengths."""
        starts = [
            np.array([nugget, *np.log(share * shape)])
            for shape in shapes
            for share in (0.05, 0.3)
            for nugget in (-7, -2)
        ]
        first = min(starts, key=lambda numbers: scored(numbers).loss)
        steps = np.array([2.0, *[1.0] * len(shapes[0])])
        span = np.log([_SHORTEST * extents.min(), _LONGEST * extents.max()])
        bounds = np.array([LOG_NUGGETS, *[span] * len(shapes[0])])
        return scored(minimum(lambda numbers: scored(numbers).loss, first, steps, bounds))

    thinnest, widest = extents.min(keepdims=True), extents.max(keepdims=True)
    return best(thinnest, widest), best(extents, thinnest.repeat(len(extents)))
