"""What the pointer shows of each node."""

import numpy as np

from explorer.engine.errors import InputError
from explorer.pictures.layers.nodes import MOST_GLYPHS, in_view
from explorer.pictures.picture import Columns
from explorer.study.scene import Scene
from explorer.study.scoring.scores import evaluation_of, residuals_at_nodes


def node_facts(*windows: Scene) -> tuple[Columns, str]:
    """For the nodes in those windows that draw them singly; and what their residuals are."""
    scene, points = windows[0], windows[0].points
    seen = (in_view(window).nodes for window in windows)
    nodes = np.unique(
        np.concatenate([[], *(each for each in seen if len(each) <= MOST_GLYPHS)])
    ).astype(int)
    meaning, residuals = "", np.full(len(nodes), np.nan)
    try:
        if evaluation_of(scene).checks:
            meaning = "surface − observed"
            residuals = scene.surface(points.plane_points[nodes]) - points.values[nodes]
        else:
            meaning, residuals = "held-out residual", residuals_at_nodes(scene)[nodes]
    except InputError:
        pass
    x, y = scene.places[nodes].T
    names = [points.node_name(node) for node in nodes.tolist()]
    return {
        "x": x,
        "y": y,
        "name": names,
        "observed": points.values[nodes],
        "residual": residuals,
    }, meaning
