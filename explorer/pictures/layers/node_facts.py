"""The name, value and residual of each node, which the tooltip under the pointer shows."""

from typing import NamedTuple

import numpy as np

from explorer.engine.arrays import Floats
from explorer.engine.errors import InputError
from explorer.pictures.layers.nodes import MOST_MARKERS, in_view
from explorer.study.inputs.fit import Fit
from explorer.study.inputs.window import Window
from explorer.study.scoring.scores import Scoring


class NodeFacts(NamedTuple):
    places: Floats
    names: list[str]
    observed: Floats
    residuals: Floats
    residual_meaning: str


def node_facts(fit: Fit, scoring: Scoring, *windows: Window) -> NodeFacts:
    """Return the facts of the nodes that any of these windows draws as single markers."""
    points, seen = fit.source.points, (in_view(window).nodes for window in windows)
    drawn = [each for each in seen if len(each) <= MOST_MARKERS]
    nodes = np.unique(np.concatenate([[], *drawn])).astype(int)
    meaning, residuals = "", np.full(len(nodes), np.nan)
    try:
        if scoring.uses_truth:
            meaning = "surface − observed"
            residuals = fit.surface(points.plane_points[nodes]) - points.values[nodes]
        else:
            meaning, residuals = (
                "error when held out",
                scoring.residuals_at_nodes(fit.method)[nodes],
            )
    except InputError:
        pass
    names = [points.node_name(node) for node in nodes.tolist()]
    return NodeFacts(
        windows[0].slice.places[nodes], names, points.values[nodes], residuals, meaning
    )
